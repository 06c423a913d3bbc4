"""What rules out specifications whatever the flows, so that a long search for them is of no use."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from thermo_adapters.arrays import Array
from thermo_adapters.errors import SolveError
from unitops.column.model.cascade import Cascade
from unitops.column.model.residuals import Evaluation
from unitops.column.model.specifications import (
    BOTTOM,
    TOP,
    MassRateSpec,
    PuritySpec,
    RateSpec,
    RecoverySpec,
    Spec,
    TemperatureSpec,
    YieldSpec,
)
from unitops.column.model.state import LIQUID

_MARGIN = 1e-6
"""Of the feed: the balances must be missed by more than a specification's own tolerance."""
_CLEARLY_LIGHTER = 1.1
"""A relative volatility that unequal rates of diffusion do not reverse."""
_ABOVE_BOILING = 50.0
"""K: more than an azeotrope, or more pressure drop, adds to the highest boiling point."""


def obstacle(cascade: Cascade, solved: Sequence[Evaluation]) -> str | None:
    """The cause and its remedy, for a message. `solved` are this column's solutions under any flows."""
    if cascade.reactants or cascade.settler:
        return None
    if (words := _too_hot(cascade, solved[0])) is not None or len(cascade.specs) != 2:
        return words
    first, second = cascade.specs
    if _breaks_the_balances(cascade):
        return (
            f"The material balance is the limit: no split of the feeds meets both {first.name} and "
            f"{second.name}, whatever the stages or reflux. Change either, or take off another product."
        )
    if isinstance(first, RecoverySpec | YieldSpec) and isinstance(second, RecoverySpec | YieldSpec):
        sinking, rising = sorted([first, second], key=_share_to_top)
        down, up = sinking.component, rising.component
        # Beside side draws, a recovery at one end only bounds that at the other.
        is_bound = not cascade.withdrawn or (sinking.stage, rising.stage) == (BOTTOM, TOP)
        if is_bound and all(_is_lighter(cascade, at, down, up) for at in solved):
            light, heavy = cascade.system.names[down], cascade.system.names[up]
            return (
                f"On every stage {light} is more volatile than {heavy}, so the top takes the larger share of "
                f"the {light}. Exchange the two, or add an entrainer."
            )
    return None


def _share_to_top(spec: Spec) -> float:
    return spec.value if spec.stage == TOP else 1 - spec.value


def _is_lighter(cascade: Cascade, at: Evaluation, one: int, other: int) -> bool:
    """Whether `one` is the more volatile throughout, and the feeds' places do not make up for that."""
    to_top = at.ends[TOP].flows / cascade.fed
    is_volatile = (at.k_values[:, one] > _CLEARLY_LIGHTER * at.k_values[:, other]).all()
    return bool(is_volatile and to_top[one] > to_top[other])


def _too_hot(cascade: Cascade, at: Evaluation) -> str | None:
    """If a temperature is specified well above the boiling point of every component."""
    system = cascade.system
    wanted = max((spec.value for spec in cascade.specs if isinstance(spec, TemperatureSpec)), default=0.0)
    if wanted < at.stages.T.max() + _ABOVE_BOILING or system.is_speciated or system.is_salt.any():
        return None
    P, boiling_points = float(at.stages.P[-1, LIQUID]), {}
    for index in np.argsort(at.k_values[-1]):
        with suppress(SolveError):
            boiling_points[index] = system.flash(np.eye(len(cascade.fed))[index], P=P, vapor_fraction=0).T
        if not boiling_points:  # the least volatile has none
            return None
    heaviest = max(boiling_points, key=boiling_points.__getitem__)
    if wanted < boiling_points[heaviest] + _ABOVE_BOILING:
        return None
    return (
        f"The liquid is at its boiling point, and even pure {system.names[heaviest]} boils at about "
        f"{boiling_points[heaviest]:.4g} K. Ask for less, or raise the pressure."
    )


def _breaks_the_balances(cascade: Cascade) -> bool:
    """Whether no split of each component between the two products meets both specifications.

    They are linear in the splits, so what can be had is a polygon with one pair of sides for each component.
    Side draws, of whatever composition, widen it.
    """
    fed, sides, centre, drawn = cascade.fed, [], [], []
    for spec in cascade.specs:
        if (equation := _on_its_product(spec, fed)) is None:
            return False
        weights, value = equation
        sides.append(weights * fed * (1 if spec.stage == TOP else -1))
        centre.append(weights @ fed / 2 - value)
        drawn.append(cascade.withdrawn * np.abs(weights).max())
    along = np.array(sides).T
    normals = np.concatenate([along, along[:, ::-1] * (1, -1)])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True) + 1e-300
    reach = np.abs(normals @ along.T).sum(1) / 2 + np.abs(normals) @ drawn
    return bool((np.abs(normals @ centre) > reach + _MARGIN).any())


def _on_its_product(spec: Spec, fed: Array) -> tuple[Array, float] | None:
    """The specification as `weights @ flows = value`, of order one. None if it is not of that kind."""
    if isinstance(spec, RateSpec):
        return np.full(len(fed), 1 / (spec.scale * spec.basis)), spec.goal
    if isinstance(spec, MassRateSpec):
        return np.array(spec.molar_masses) / spec.scale, spec.goal
    if not isinstance(spec, PuritySpec | RecoverySpec | YieldSpec):
        return None
    own = np.eye(len(fed))[spec.component]
    if isinstance(spec, PuritySpec):
        return (own - spec.value) * spec.weights / (fed @ spec.weights), 0.0
    return own / fed[spec.component], spec.value
