"""A column as its equations see it: a row of stages with feeds, draws, two ends and their specifications."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from thermo_adapters import System
from thermo_adapters.arrays import Array
from unitops.column.model.decanter import Settler
from unitops.column.model.links import Link
from unitops.column.model.rate_stage import RateStages
from unitops.column.model.reaction_zone import ReactionZone
from unitops.column.model.specifications import FlowSpec, Spec
from unitops.column.model.state import LIQUID, StageModel
from unitops.reactions.reaction_set import most_made

NO_VAPOR = 1e-20
"""The vapour fraction of a total condenser's product: not zero, so that the vapour has a composition."""

MOST_DRAWN = 0.999
"""A side draw takes at most this share of its phase. A solution that needs more is refused."""


class StageGroup(NamedTuple):
    """A run of stages with one model."""

    where: slice
    model: StageModel


@dataclass(frozen=True, eq=False, kw_only=True)
class Cascade:
    """Stage 0 is the condenser and the last is the reboiler, where the column has them."""

    system: System
    groups: tuple[StageGroup, ...]
    feeds: Array
    """`(stages, 2, n + 1)`: the mol/s of each component and the W that join each entering phase."""
    feed_T: Array
    """`(stages, 2)`: the temperature of those feeds, for a first guess."""
    draws: Array
    """`(stages, 2)`: the mol/s drawn off each leaving phase, by side draws and by `links`."""
    links: tuple[Link, ...] = ()
    intercooler_T: Array
    """`(stages,)`: the temperature that the entering liquid is brought to, or zero."""
    pressure: float
    pressure_at_top: bool
    """Whether `pressure` is that of the vapour leaving the top, or else entering the bottom."""
    distillate_vapor_fraction: float | None
    """None without a condenser."""
    settler: Settler | None = None
    """What divides the condenser's liquid, where that is two."""
    free_water: float = 0.0
    """The mol/s that the settler is likely to draw, for a first guess."""
    has_reboiler: bool
    specs: tuple[Spec, ...]
    """One for each of the condenser and the reboiler."""

    @property
    def count(self) -> int:
        return len(self.feeds)

    @property
    def has_condenser(self) -> bool:
        return self.distillate_vapor_fraction is not None

    @property
    def has_decanter(self) -> bool:
        return self.settler is not None and self.settler.shares is not None

    @cached_property
    def fed(self) -> Array:
        """The mol/s of each component in all feeds."""
        return np.asarray(self.feeds[..., :-1].sum(axis=(0, 1)))

    @cached_property
    def throughput(self) -> Array:
        """The mol/s of each component that its balance is held to: its feed, or what may be made of it."""
        most = np.where(self.fed > 0, self.fed, 1e-30 * self.fed.sum())
        for _, model in self.groups:
            if (reaction := model.reaction) is not None:
                made, used = reaction.stoichiometry, [reaction.solute, reaction.reactant]
                most = np.maximum(most, made * np.min(self.fed[used] / -made[used]))
        return most_made(self.stoichiometry, most) if self.zones else most

    @cached_property
    def zones(self) -> list[tuple[slice, StageModel, ReactionZone]]:
        """The runs of stages that have liquid reactions."""
        return [(where, model, model.zone) for where, model in self.groups if model.zone is not None]

    @cached_property
    def stoichiometry(self) -> Array:
        """`(reactions, n)`: the different reactions of all the `zones`."""
        rows = [row for _, _, zone in self.zones for row in zone.reactions.stoichiometry]
        return np.unique(rows, axis=0) if rows else np.zeros((0, len(self.fed)))

    @cached_property
    def changes_moles(self) -> bool:
        return bool(self.zones and self.stoichiometry.sum(axis=1).any())

    @cached_property
    def is_rated(self) -> bool:
        """Whether any stage is rate-based."""
        return any(isinstance(model, RateStages) for _, model in self.groups)

    @cached_property
    def shares_thermo(self) -> bool:
        """Whether one call for each phase serves the balances and the films of all stages."""
        return self.is_rated and self.system.liquid.is_explicit and self.system.vapor.is_explicit

    @cached_property
    def inlet_shares(self) -> Array | None:
        """`(stages, 1)`: each one's `liquid_inlet_share`, or None if none has any."""
        shares = np.zeros((self.count, 1))
        for where, model in self.groups:
            shares[where] = model.liquid_inlet_share
        return shares if shares.any() else None

    @cached_property
    def reactants(self) -> list[int]:
        """The components that a reaction can use up."""
        own = [model.reaction.reactant for _, model in self.groups if model.reaction is not None]
        return own + np.flatnonzero(self.stoichiometry.any(axis=0)).tolist() if self.zones else own

    @cached_property
    def has_draws(self) -> bool:
        return bool(self.draws.any())

    @cached_property
    def returned(self) -> Array:
        """`(stages,)`: the mol/s of liquid that links bring to each stage."""
        returned = np.zeros(self.count)
        for link in self.links:
            returned[link.destination] += link.rate
        return returned

    @cached_property
    def withdrawn(self) -> float:
        """The mol/s that leave in neither the top nor the bottom product."""
        return float(self.draws.sum() - self.returned.sum()) + self.free_water

    @cached_property
    def cooled_stages(self) -> NDArray[np.intp]:
        return np.flatnonzero(self.intercooler_T)

    @cached_property
    def pressure_weights(self) -> Array:
        weights = np.zeros(self.count)
        for where, model in self.groups:
            weights[where] = model.pressure_weight
        return weights

    @cached_property
    def stage_shares(self) -> Array:
        """Each stage's share of the column's length, with a section as long as it has stages."""
        shares = np.ones(self.count)
        for where, model in self.groups:
            if isinstance(model, RateStages):
                shares[where] = model.shares(where.stop - where.start) * (where.stop - where.start)
        return shares / self.count

    @property
    def separations(self) -> int:
        """How many of the specifications ask for more than flows."""
        return sum(not isinstance(spec, FlowSpec) for spec in self.specs)

    @property
    def at_total_reflux(self) -> bool:
        return any(spec.is_total_reflux for spec in self.specs)

    def draws_at(self, T: Array, P: Array, fractions: Array) -> tuple[list[Array], Array]:
        """The links' mol/s, and `draws` with them, where the leaving phases are in these states."""
        rates, draws = [], self.draws
        for link in self.links:
            at = (..., link.source, LIQUID)
            rates.append(link.molar_rate(self.system, T[at], P[at], fractions[..., link.source, LIQUID, :]))
            if link.unit != "mol/s":
                draws = draws + np.zeros(T.shape)
                draws[at] += rates[-1] - link.rate
        return rates, draws

    def undrawn(self, totals: Array, draws: Array | None = None) -> Array:
        """The share of each leaving phase that the side draws leave."""
        return np.asarray(1 - np.minimum((self.draws if draws is None else draws) / totals, MOST_DRAWN))

    def overdrawn(self, totals: Array, draws: Array | None = None) -> NDArray[np.bool_]:
        """For each leaving phase, whether the side draws ask for more than it can give."""
        return (self.draws if draws is None else draws) > MOST_DRAWN * totals

    def with_specs(self, *specs: Spec) -> Cascade:
        return replace(self, specs=specs)
