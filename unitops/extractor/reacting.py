"""Liquid reactions in the well-mixed bulk of one of an extractor's two liquids."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from thermo_adapters import System
from thermo_adapters.arrays import Array
from thermo_adapters.cautions import Caution
from thermo_adapters.errors import located
from unitops.correlations.base import Notes
from unitops.extractor.description import ExtractorDescription
from unitops.extractor.mixer import DropContact, TrainState
from unitops.reactions.liquid_reaction import is_catalysed
from unitops.reactions.reaction_set import ReactionSet, most_made, reachable

_SEED = 1e-4
"""Of the most that can be made of a component: what is fed of it while the reactions are off."""
_FAST_HATTA = 0.5


@dataclass(frozen=True, eq=False)
class MixerReactions:
    """The reactions that can go, at the pressure `P`."""

    unit: ExtractorDescription
    reactions: ReactionSet
    P: float

    @classmethod
    def of(
        cls, unit: ExtractorDescription, system: System, fed: Array, P: float, notes: Notes
    ) -> tuple[MixerReactions | None, Any]:
        """None if nothing reacts, and which components are `fed` or made."""
        if not unit.reactions:
            return None, fed > 0
        with located("reactions"):
            given = ReactionSet.bind(unit.reactions, system, fed)
        given = given.chosen(
            [unit.catalyst != 0 or not is_catalysed(r, unit.catalyst) for r in given.reactions]
        )
        present = reachable([given], fed > 0)
        notes.warn(*given.warnings(present))
        working = given.among(present)
        return (cls(unit, working, P) if working.members else None), present

    @property
    def side(self) -> int:
        """The place of the liquid that reacts."""
        return self.unit.INLETS.index(self.unit.reacting_liquid)

    def seed(self, feeds: Array) -> Array:
        """A trace of each component that is made but not fed, to add to the `feeds`."""
        fed, seed = feeds.sum(axis=0), np.zeros(feeds.shape)
        seed[self.side] = np.where(fed > 0, 0.0, _SEED * most_made(self.reactions.stoichiometry, fed))
        return seed

    def _volume(self, contact: DropContact) -> Array:
        return np.asarray(self.unit.volume * (contact.mix.holdup if self.side else 1 - contact.mix.holdup))

    def _amounts(self, contact: DropContact) -> Array:
        catalyst, reactions = self.unit.catalyst, self.reactions
        per_catalyst = [is_catalysed(each, catalyst) for each in reactions.reactions]
        amounts = np.where(per_catalyst, catalyst or 0.0, self._volume(contact)[..., None])
        return np.where(reactions.at_equilibrium, 1.0, self.unit.factor("rate_constant") * amounts)

    def _state(self, state: TrainState, contact: DropContact) -> tuple[Array, Array, Array]:
        return state.T, np.full_like(state.T, self.P), contact.bulk[self.side]

    def damkoehler_numbers(self, state: TrainState, contact: DropContact) -> Array:
        """Of each reaction, with a unit rate for one at equilibrium."""
        slopes = np.abs(self.reactions.stiffness(*self._state(state, contact)))
        return np.asarray((self._amounts(contact) * slopes).mean(axis=0) / state.flows[self.side, 0].sum())

    def reacted(
        self, state: TrainState, contact: DropContact, lost: Array, slowed: Array | None = None
    ) -> tuple[Array, Array]:
        """Each reaction's mol/s by the balances, and the residual of its law.

        `lost` is what enters less what leaves, of each liquid. `slowed` multiplies the rates.
        """
        reactions = self.reactions
        by_rate = self._amounts(contact) * reactions.rates(*self._state(state, contact))
        if slowed is not None:
            by_rate = by_rate * slowed
        extents = reactions.extents(-lost.sum(axis=0), by_rate)
        return extents, np.where(reactions.at_equilibrium & (slowed is None), 0.0, extents) - by_rate

    def disclose(self, notes: Notes, state: TrainState, contact: DropContact, made: Array) -> None:
        """Warn where a reactant that crosses the film would react in it. `made` is by stage."""
        T, P, x = self._state(state, contact)
        system, side = self.reactions.system, self.side
        diffusivity = system.liquid_properties(T, P, x).diffusivities[:, :, np.argmax(x.mean(axis=0))]
        held = x * (contact.concentration[side] * self._volume(contact))[:, None]
        hatta = np.sqrt(np.maximum(-made, 0.0) / held * diffusivity) / contact.effective_k()[side]
        hatta = np.where(contact.interface[side] > 1.1 * x, hatta, 0.0).max(axis=0)
        if hatta.max() > _FAST_HATTA:
            notes.warn(
                Caution(
                    f"{system.names[hatta.argmax()]} reacts fast enough to do so in the film (Hatta number "
                    f"{hatta.max():.2g}). It only reacts in the bulk here, so the real transfer is faster. "
                    "Take the conversion as a lower bound.",
                    float(np.hypot(1, hatta.max())) - 1,
                )
            )
