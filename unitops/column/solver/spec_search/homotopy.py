"""Moves the values of a solved column's specifications to those that it is to meet."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from thermo_adapters.arrays import Array
from unitops.column.model.cascade import Cascade
from unitops.column.model.residuals import Evaluation, spec_residuals
from unitops.column.solver.budget import Budget
from unitops.column.solver.newton import newton

_FIRST_STEP, _LEAST_STEP = 1.0, 0.01
"""In the largest residual of a specification."""
_FIRST_SHARE, _MOST_SHARE, _LEAST_SHARE = 0.2, 0.7, 0.01
"""Of the residuals: what a step of an approach leaves."""
_MOST_APPROACHES = 20
_AT_CUT, _SETTLED = 1e-7, 1e-3
"""A rate at a sharp cut may be missed by the first share, once the ratios move by less than the second."""


def homotopy(
    cascade: Cascade, at: Evaluation, budget: Budget, *, on_step: Callable[[Evaluation], object]
) -> Evaluation | None:
    """The solution of `cascade` from `at`, one under other specifications, in steps that halve and double.

    It passes turning points in the flows, as long as the specified figures keep changing the same way.
    """
    step = _FIRST_STEP
    while step > _LEAST_STEP and not budget.exhausted:
        residuals = spec_residuals(cascade, at)
        distance = float(np.abs(residuals).max())
        left = residuals * max(1 - step / distance, 0.0) if distance else residuals
        there = _short_of(cascade, left, at, budget)
        if there is None:
            step = min(step, distance) / 4
        elif distance <= step:
            return there
        else:
            on_step(there)
            at, step = there, 2 * step
    return None


def approach(cascade: Cascade, at: Evaluation, budget: Budget) -> Evaluation | None:
    """The same from just beside a sharp cut, in steps that each leave a share of the residuals.

    A composition front there moves by as many stages for each tenfold step nearer to the cut.
    """
    share, moved, tolerances = 0.0, np.inf, [spec.TOLERANCE for spec in cascade.specs]
    for _ in range(_MOST_APPROACHES):
        residuals = spec_residuals(cascade, at)
        if (is_met := np.abs(residuals) < tolerances).all():
            return at
        if (there := _short_of(cascade, np.where(is_met, 0.0, share * residuals), at, budget)) is not None:
            moved = np.abs(there.state.ratios - at.state.ratios).max()
            at, share = there, share**1.5 if share > _LEAST_SHARE else 0.0
        elif (share := share**0.5 or _FIRST_SHARE) > _MOST_SHARE:
            break
    within = _AT_CUT * np.abs([spec.goal for spec in cascade.specs]) + tolerances
    return at if moved < _SETTLED and (np.abs(spec_residuals(cascade, at)) < within).all() else None


def _short_of(cascade: Cascade, left: Array, near: Evaluation, budget: Budget) -> Evaluation | None:
    """The solution that leaves these residuals of the specifications."""
    aims = (s.aimed_at(s.goal + rest) if rest else s for s, rest in zip(cascade.specs, left, strict=True))
    return newton(cascade.with_specs(*aims), near, budget, max_iterations=10, max_stalls=2)
