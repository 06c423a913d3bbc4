"""The liquid reactions of one section, and how much catalyst or liquid they have."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from thermo_adapters import System
from thermo_adapters.arrays import Array
from unitops.reactions.liquid_reaction import is_catalysed
from unitops.reactions.reaction_set import ReactionSet, least_throughput, most_moles, reachable


@dataclass(frozen=True, eq=False)
class ReactionZone:
    """`catalyst` (kg) and `holdup` (m3) are for each stage, or for each m3 of packing."""

    reactions: ReactionSet
    catalyst: float | None
    holdup: float | None
    """None for that of the hydraulics."""
    factor: float = 1.0
    """On every rate."""
    slowed: Array | None = None
    """On the way to a solution: what multiplies each rate, or the mol/s for a unit of driving force."""
    fixed: Array | None = None
    """On the way to a solution: the `amounts` of other stages, which these stand in for."""

    @cached_property
    def is_catalysed(self) -> NDArray[np.bool_]:
        """For each reaction, whether its rate is per kg of catalyst."""
        return np.array([is_catalysed(each, self.catalyst) for each in self.reactions.reactions], dtype=bool)

    @property
    def can_go(self) -> NDArray[np.bool_]:
        """For each reaction, whether it has any of what its rate is per."""
        has_amount = np.where(self.is_catalysed, self.catalyst != 0, self.holdup != 0)
        return np.asarray(has_amount | self.reactions.at_equilibrium)

    def solved_in(self, system: System) -> ReactionZone:
        """The same reactions, with the activities that this system of the present components gives."""
        return replace(self, reactions=replace(self.reactions, solved_in=system))

    def amounts(self, size: Array, liquid: Array | float) -> Array:
        """`(..., stages, reactions)`: what turns each of `ReactionSet.rates` into mol/s.

        `size` is each stage's m3 of packing, or one, and `liquid` is the m3 that its hydraulics hold.
        """
        held = liquid if self.holdup is None else self.holdup * size
        amounts = self.factor * np.where(
            self.is_catalysed, (self.catalyst or 0.0) * size[..., None], np.asarray(held)[..., None]
        )
        amounts = np.where(self.reactions.at_equilibrium, 1.0, amounts if self.fixed is None else self.fixed)
        return amounts if self.slowed is None else amounts * self.slowed


@dataclass(frozen=True, eq=False)
class ColumnReactions:
    """A column's liquid reactions, by section. Arrays cover all of its system's components."""

    given: Mapping[int, ReactionZone]
    working: Mapping[int, ReactionZone]
    """With only the reactions that can go, over only the components that are `present`."""
    fed: Array
    present: NDArray[np.bool_]
    """Fed, or made."""

    @classmethod
    def of(cls, given: Mapping[int, ReactionZone], fed: Array) -> ColumnReactions:
        sets = {index: zone.reactions.chosen(zone.can_go) for index, zone in given.items()}
        present = reachable(list(sets.values()), fed > 0)
        working = {
            index: replace(zone, reactions=reactions)
            for index, zone in given.items()
            if (reactions := sets[index].among(present)).members
        }
        return cls(given, working, fed, present)

    @cached_property
    def reacts(self) -> NDArray[np.bool_]:
        """Which components are made or used up."""
        reacts = np.zeros(len(self.fed), dtype=bool)
        for zone in self.working.values():
            reacts |= zone.reactions.reacts
        return reacts

    @property
    def least_throughput(self) -> Array:
        """The least mol/s that each component's balance is held to."""
        return least_throughput(self.reacts, self.fed)

    @cached_property
    def most_moles(self) -> float:
        """The most mol/s that can leave the column."""
        return most_moles([zone.reactions for zone in self.working.values()], self.fed)
