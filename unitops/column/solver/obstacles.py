"""What rules out a pair of specifications whatever the flows, so that a long search for them is of no use."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from thermo_adapters.arrays import Array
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
    YieldSpec,
)

_MARGIN = 1e-6
"""Of the feed: the balances must be missed by more than a specification's own tolerance."""
_CLEARLY_LIGHTER = 1.1
"""A relative volatility that unequal rates of diffusion do not reverse."""


def obstacle(cascade: Cascade, solved: Iterable[Evaluation]) -> str | None:
    """The cause and its remedy, for a message. `solved` are this column's solutions under any flows."""
    if len(cascade.specs) != 2 or cascade.reactants or cascade.settler:
        return None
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
        has_one_feed = cascade.feeds.any(axis=(1, 2)).sum() == 1
        if is_bound and has_one_feed and all(_is_lighter(at, down, up) for at in solved):
            light, heavy = cascade.system.names[down], cascade.system.names[up]
            return (
                f"On every stage {light} is more volatile than {heavy}, so the top takes the larger share of "
                f"the {light}. Exchange the two, or add an entrainer."
            )
    return None


def _share_to_top(spec: Spec) -> float:
    return spec.value if spec.stage == TOP else 1 - spec.value


def _is_lighter(at: Evaluation, one: int, other: int) -> bool:
    return bool((at.k_values[:, one] > _CLEARLY_LIGHTER * at.k_values[:, other]).all())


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
