"""The unknowns of a cascade, and the view of them that a stage model works on.

A stage with n components has 4n + 5 unknowns: for the vapour and then the liquid leaving it, n flows, a
temperature and a pressure; the interface's mole fractions on both sides; and the interface temperature.
The vapour leaves at the stage's top pressure and the liquid at its bottom pressure.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from copy import copy
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from thermo_adapters.arrays import Array
from unitops.column.model.reaction_zone import ReactionZone

if TYPE_CHECKING:
    from unitops.reactions.reaction import BoundReaction
    from unitops.transfer.interface import FilmEnds

VAPOR, LIQUID = 0, 1
"""Positions on the phase axis."""


class State(NamedTuple):
    """A value for every unknown. Leading axes, if any, are a batch of trial states."""

    values: Array
    """`(..., stages, 4n + 5)`."""
    ratios: Array
    """`(..., ends)`: the logarithms of the reflux ratio and the boil-up ratio, where the column has them."""

    @classmethod
    def of(
        cls, flows: Array, T: Array, P: Array, interface: Array, T_interface: Array, ratios: Array
    ) -> State:
        """A state from its parts, each with the shape of the property of the same name."""
        count, _, n = flows.shape
        state = cls(np.empty((count, 4 * n + 5)), ratios)
        state.flows[...], state.T[...], state.P[...] = flows, T, P
        state.interface[...], state.T_interface[...] = interface, T_interface
        return state

    @classmethod
    def like(cls, other: State, flat: Array) -> State:
        """The stages' values and then the ratios in `flat`, in the shape of `other`."""
        return cls(flat[: other.values.size].reshape(other.values.shape), flat[other.values.size :])

    @property
    def components(self) -> int:
        return int(self.values.shape[-1] - 5) // 4

    @property
    def bulk(self) -> Array:
        """`(..., stages, 2, n + 2)`: flows, temperature and pressure of each leaving phase."""
        shape = self.values.shape
        size = (shape[-1] + 3) // 4
        return self.values[..., : 2 * size].reshape(*shape[:-1], 2, size)

    @property
    def flows(self) -> Array:
        return self.bulk[..., :-2]

    @property
    def T(self) -> Array:
        return self.bulk[..., -2]

    @property
    def P(self) -> Array:
        return self.bulk[..., -1]

    @property
    def interface(self) -> Array:
        """`(..., stages, 2, n)`."""
        n = self.components
        return self.values[..., 2 * n + 4 : -1].reshape(*self.values.shape[:-1], 2, n)

    @property
    def T_interface(self) -> Array:
        return self.values[..., -1]

    def copy(self) -> State:
        return State(self.values.copy(), self.ratios.copy())


class Outlets(NamedTuple):
    """The part of `Stages` that the unknowns give directly."""

    flows: Array
    T: Array
    interface: Array
    T_interface: Array
    P_interface: Array


class Stages(NamedTuple):
    """Some stages with what enters them. Arrays are `(..., stages, 2, n)`, or shorter from the right."""

    flows: Array
    totals: Array
    fractions: Array
    T: Array
    P: Array
    enthalpy: Array
    """W leaving in each phase."""
    flows_in: Array
    enthalpy_in: Array
    interface: Array
    T_interface: Array
    P_interface: Array

    def part(self, where: slice) -> Stages:
        """The stages in `where`."""
        batch = self.T_interface.ndim - 1
        index = (slice(None),) * batch + (where,) if batch else where
        return Stages._make([array[index] for array in self])


class Closure(NamedTuple):
    """A stage model's own equations."""

    rows: Array
    """`(..., stages, 2, n + 1)`: for each phase, n composition residuals and one of temperature."""
    pressure_drop: Array | float
    overpressure: Array | None = None
    """`(..., stages, n)`: y - K x at the interface, where a reaction is too slow for equilibrium."""
    solute_balance: Array | None = None
    """The liquid's balance of unreacted solute, mol/s, where the stage has a `reaction`."""


class StageModel(ABC):
    """How the two phases on a run of like stages relate to the interface between them."""

    pressure_weight = 0.0
    """Where the interface's pressure lies between the stage's top (0) and bottom (1)."""
    has_films = False
    liquid_inlet_share = 0.0
    """How much of the liquid whose properties count is inlet liquid."""
    zone: ReactionZone | None = None
    """The reactions in the liquid's bulk, if any."""

    def with_zone(self, zone: ReactionZone | None) -> Self:
        """The same stages with these reactions."""
        model = copy(self)
        vars(model)["zone"] = zone
        return model

    @property
    def is_ideal(self) -> bool:
        """Whether the phases leave as they are at the interface, with no pressure drop and no reaction."""
        return False

    @property
    def reaction(self) -> BoundReaction | None:
        """The reaction in the liquid, if any."""
        return None

    def coefficients(self, stages: Stages, ends: FilmEnds | None = None) -> Any:
        """Whatever is costly to compute and changes slowly, so that a Jacobian may hold it fixed.

        `ends` is their thermodynamics, if that is known already.
        """
        return None

    def held(self, stages: Stages, coefficients: Any) -> Any:
        """The `coefficients` of `stages` for use at states nearby, with any slopes that are cheap."""
        return coefficients

    @abstractmethod
    def closure(self, stages: Stages, coefficients: Any) -> Closure:
        """The residuals."""
