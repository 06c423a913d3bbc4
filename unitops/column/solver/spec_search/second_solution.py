"""Looks for a second column that meets the same specifications, and chooses between the two.

A middle component's purity peaks against the top rate, and an extractive column's against the reflux. A
purity below the peak is then met on either side of it.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from thermo_adapters.arrays import Array
from unitops.column.model.cascade import Cascade
from unitops.column.model.problem import Problem
from unitops.column.model.residuals import Evaluation
from unitops.column.model.specifications import BOTTOM, TOP, FlowSpec, PuritySpec, RateSpec, ShareSpec
from unitops.column.solver.budget import Budget, step_cost
from unitops.column.solver.flow_specs import top_rate
from unitops.column.solver.newton import newton
from unitops.column.solver.spec_search.continuation import solve_at
from unitops.column.solver.spec_search.history import SearchHistory
from unitops.column.solver.spec_search.search import search
from unitops.column.solver.spec_search.strategy import is_acceptable

_MOST_STEPS = 120
_LEAST_PRODUCT = 0.01
"""Of both products. A solution with less of one is no alternative."""
_SHARP_ERROR = 0.05
"""How far a sharp split may miss the other specification for a top rate to be worth a trial."""
_REFLUX_STEPS = (0.2, 0.5, 0.5, 0.7, 0.7, 0.7)
"""Down in ln(reflux ratio)."""
_DISTINCT = 0.02
"""In the logarithm of the reflux ratio or of top over bottom."""
_CLEARLY = 0.01
"""A residual smaller than this has no sign to go by."""


def second_solution(problem: Problem, at: Evaluation, budget: Budget) -> Evaluation | None:
    """Another acceptable solution than `at`, if a short search where one is likely finds it."""
    cascade = problem.cascade
    if not cascade.separations or len(cascade.fed) < 3 or cascade.at_total_reflux:
        return None
    history = SearchHistory(problem, budget)
    with budget.at_most(_MOST_STEPS * step_cost(cascade)):
        for start in _starts(history, at):
            found = next(search(history, start, is_global=False), None)
            if found is not None and _differ(history, at, found) and is_acceptable(problem, found):
                return found
    return None


def in_order_of_merit(cascade: Cascade, one: Evaluation, other: Evaluation) -> tuple[Evaluation, Evaluation]:
    """The lower duty first, unless that one alone loses most of a component whose purity is specified."""

    def merit(at: Evaluation) -> tuple[bool, float]:
        loses = any(
            at.ends[spec.stage].flows[spec.component] < 0.5 * cascade.fed[spec.component]
            for spec in cascade.specs
            if isinstance(spec, PuritySpec) and spec.value > 0.5
        )
        return loses, float(f"{main_duty(cascade, at):.6g}")

    first, second = sorted([one, other], key=merit)
    return first, second


def main_duty(cascade: Cascade, at: Evaluation) -> float:
    """The reboiler's W, or else what the condenser removes."""
    return abs(float(at.ends[BOTTOM if cascade.has_reboiler else TOP].duty))


def _differ(history: SearchHistory, one: Evaluation, other: Evaluation) -> bool:
    variables = history.top_rate, history.reflux
    return any(abs(each.coordinate(one) - each.coordinate(other)) > _DISTINCT for each in variables)


def _starts(history: SearchHistory, at: Evaluation) -> Iterator[Evaluation]:
    cascade = history.cascade
    held = (history.reflux.held_at(at),) if len(cascade.specs) == 2 else ()
    for share in _across_the_peak(cascade, at):
        if (start := solve_at(history, top_rate(cascade, share), held, at)) is not None:
            yield start
    reflux_is_free = all(isinstance(s, RateSpec) or not isinstance(s, FlowSpec) for s in cascade.specs)
    if held and reflux_is_free and (start := _below_the_peak(history, at)) is not None:
        yield start


def _across_the_peak(cascade: Cascade, at: Evaluation) -> Iterator[float]:
    """The top's shares at which a sharp split meets a purity on the other side of its peak from `at`."""
    if any(isinstance(spec, RateSpec) for spec in cascade.specs):
        return
    top, bottom = at.ends[TOP].flows, at.ends[BOTTOM].flows
    whole, order = (top + bottom) / (top + bottom).sum(), np.argsort(bottom / top)
    lighter = np.empty(len(whole))
    lighter[order] = np.cumsum(whole[order]) - whole[order]
    shares = np.linspace(_LEAST_PRODUCT, 1 - _LEAST_PRODUCT, 981)
    sharp = np.clip(shares[:, None] - lighter, 0.0, whole)
    products = {TOP: sharp, BOTTOM: whole - sharp}

    def excess(spec: ShareSpec) -> Array:
        flows = products[spec.stage]
        if isinstance(spec, PuritySpec):
            own = flows[:, spec.component] * spec.weights[spec.component]
            return np.asarray(own / (flows @ spec.weights) - spec.value)
        return np.asarray(flows[:, spec.component] / whole[spec.component] - spec.value)

    curves = [excess(spec) for spec in cascade.specs if isinstance(spec, ShareSpec)]
    for curve in curves:
        roots = np.flatnonzero(curve[:-1] * curve[1:] < 0)
        if len(roots) == 2:
            root = roots[int(top.sum() / (top + bottom).sum() < shares[curve.argmax()])]
            if all(abs(other[root]) < _SHARP_ERROR for other in curves if other is not curve):
                yield float(shares[root])


def _below_the_peak(history: SearchHistory, at: Evaluation) -> Evaluation | None:
    """A column with too little reflux, if one with a little less than `at` separates better than it must."""
    cascade, rate = history.cascade, history.top_rate.held_at(at)
    wanted = [spec for spec in cascade.specs if isinstance(spec, ShareSpec)]
    if len(wanted) < cascade.separations:
        return None
    unseparated = at._replace(
        ends={
            key: end._replace(flows=cascade.fed * end.flows.sum() / cascade.fed.sum())
            for key, end in at.ends.items()
        }
    )
    better = [math.copysign(1, spec.goal - float(spec.measure(unseparated))) for spec in wanted]
    for count, step in enumerate(_REFLUX_STEPS):
        # A reactive column's conversion falls off steeply below its best reflux.
        for share in (1.0, 0.4, 0.15) if cascade.zones else (1.0,):
            less = cascade.with_specs(history.reflux.spec(history.reflux.coordinate(at) - share * step), rate)
            if (lower := newton(less, at, history.budget, max_iterations=10, max_stalls=1)) is not None:
                break
        else:
            return None
        at = lower
        surplus = min(way * (float(s.measure(at)) - s.goal) for way, s in zip(better, wanted, strict=True))
        if surplus < (0.0 if count else _CLEARLY):
            return at if count else None
    return None
