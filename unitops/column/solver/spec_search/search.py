"""Finds the reflux and the top rate at which a column meets its specifications: which to move, and whence."""

from __future__ import annotations

import itertools
import math
from collections import deque
from collections.abc import Iterator, Sequence

import numpy as np

from unitops.column.model.residuals import Evaluation
from unitops.column.model.specifications import TOP, FlowSpec, RateSpec, RatioSpec, Spec
from unitops.column.solver.budget import step_cost
from unitops.column.solver.flow_specs import ample_reflux
from unitops.column.solver.newton import newton
from unitops.column.solver.spec_search.bracketing import Sample
from unitops.column.solver.spec_search.continuation import BEYOND_NEWTON, Steps, continue_to, solve_at
from unitops.column.solver.spec_search.history import Attempt, SearchHistory
from unitops.column.solver.spec_search.homotopy import homotopy
from unitops.column.solver.spec_search.variables import PROBE, Boilup, SearchVariable

_STEPS_PER_TURN, _REFLUX_STEPS = 50, 5
_OTHER_CUTS, _SAME_CUT = 4, 0.1
"""The top rates to start again from, and how far each must be, in ln(top / bottom), from the best so far."""
_REFLUX_SHIFTS = (1.5, 3.0, -1.2)
"""From the first reflux ratio, in its logarithm."""


def search(history: SearchHistory, start: Evaluation, *, is_global: bool) -> Iterator[Evaluation]:
    """The solutions found from `start`, one under any flows. Unless `is_global`, only by going downhill."""
    specs = history.cascade.specs
    if len(specs) == 1:
        steps = continue_to(history, history.top_rate, (), specs[0], start, is_global=is_global)
    elif history.cascade.at_total_reflux:
        sought, held = sorted(specs, key=lambda spec: spec.is_total_reflux)
        steps = continue_to(history, Boilup(), (held,), sought, start, is_global=is_global)
    elif history.cascade.separations < 2:
        held, sought = sorted(
            specs, key=lambda spec: (not isinstance(spec, FlowSpec), not _is_variable(spec))
        )
        steps = _holding(history, held, sought, start, is_global=is_global)
    else:
        steps = _two_separations(history, start, is_global=is_global)
    return (at for at in steps if at is not None and history.record(at).meets_specs)


def _is_variable(spec: Spec) -> bool:
    return isinstance(spec, RateSpec) or (isinstance(spec, RatioSpec) and spec.stage == TOP)


def _holding(
    history: SearchHistory, held: Spec, sought: Spec, start: Evaluation, *, is_global: bool
) -> Steps:
    """Meet `held` by the variable that governs it, and keep it met while the other seeks `sought`."""
    variables: tuple[SearchVariable, ...] = history.top_rate, history.reflux
    first, second = (
        variables[::-1] if isinstance(held, FlowSpec) and not isinstance(held, RateSpec) else variables
    )
    for met in continue_to(history, first, (second.held_at(start),), held, start, is_global=is_global):
        yield None
        if met is None:
            continue
        yield from continue_to(history, second, (held,), sought, met, is_global=is_global)
        if isinstance(held, FlowSpec):
            return


def _two_separations(history: SearchHistory, start: Evaluation, *, is_global: bool) -> Steps:
    """From `start`, and if `is_global` from other refluxes and top rates too."""
    yield from _from_nearby(history, start)
    if not is_global:
        return
    # Too little reflux may meet neither separation at any top rate, and too much may flood.
    for shift in _REFLUX_SHIFTS:
        x = history.reflux.coordinate(start) + shift
        reflux = history.reflux.spec(x if x < history.reflux.most else history.reflux.clear_of_flood)
        if (there := solve_at(history, reflux, (history.top_rate.held_at(start),), start)) is not None:
            yield from _from_nearby(history, there)
        if shift == _REFLUX_SHIFTS[0]:
            # Efficiency peaks against the load, so what can be met may lie between two of these refluxes.
            if history.best is not None and (best := _at_best_reflux(history, history.best)) is not None:
                yield from _from_nearby(history, best)
            yield from _in_either_order(history, start, is_global=True)


def from_other_cuts(history: SearchHistory, best: Evaluation) -> Iterator[Evaluation]:
    """Homotopies to two separations from other top rates, as a search can stay on the wrong side of a cut."""
    cascade, top_rate = history.cascade, history.top_rate
    xs = (x for x in top_rate.restarts() if abs(x - top_rate.coordinate(best)) > _SAME_CUT)
    starts = [history.record(best)]
    for x in itertools.islice(xs, _OTHER_CUTS):
        rate = top_rate.spec(x)
        if (at := solve_at(history, rate, (ample_reflux(cascade, rate.goal, 1.0),), best)) is not None:
            starts.append(history.record(at))
    for start in sorted(starts, key=lambda attempt: attempt.residual_norm):
        with history.budget.at_most(_STEPS_PER_TURN * step_cost(cascade)):
            at = homotopy(cascade, start.at, history.budget, on_step=history.record)
        if at is not None:
            yield at


def _at_best_reflux(history: SearchHistory, start: Attempt) -> Evaluation | None:
    """A column with a smaller residual at the top rate of `start`, if a few steps in the reflux find one."""
    bracketer, held = (
        history.reflux.bracketer(start.at, is_global=False),
        (history.top_rate.held_at(start.at),),
    )
    bracketer.add(Sample(history.reflux.coordinate(start.at), start.residual_norm))
    best = start
    for x in itertools.islice(iter(bracketer.next_x, None), _REFLUX_STEPS):
        at = solve_at(history, history.reflux.spec(x), held, best.at)
        attempt = None if at is None else history.record(at)
        bracketer.add(Sample(x, math.nan if attempt is None else attempt.residual_norm))
        if attempt is not None and attempt.residual_norm < best.residual_norm:
            best = attempt
    return None if best is start else best.at


def _from_nearby(history: SearchHistory, start: Evaluation) -> Steps:
    """Newton's method, and then descents."""
    if (attempt := history.record(start)).meets_specs:
        yield start
    elif np.abs(attempt.residuals).max() < BEYOND_NEWTON and not history.is_beside_rejected(start):
        yield newton(history.cascade, start, history.budget, max_iterations=20, max_stalls=2)
    yield from _in_either_order(history, start, is_global=False)


def _in_either_order(history: SearchHistory, start: Evaluation, *, is_global: bool) -> Steps:
    """The top rate meets one separation and the reflux the other: first the one it has the better hold on."""
    residuals = history.record(start).residuals
    beside = history.top_rate.spec(history.top_rate.coordinate(start) + PROBE)
    probed = solve_at(history, beside, (history.reflux.held_at(start),), start)
    hold = np.ones(2) if probed is None else np.abs(history.record(probed).residuals - residuals)
    first, second = (history.cascade.specs[i] for i in np.argsort(-hold / (np.abs(residuals) + PROBE)))
    orders = (first, second), (second, first)
    searches = [_holding(history, held, sought, start, is_global=is_global) for held, sought in orders]
    return _round_robin(history, searches)


def _round_robin(history: SearchHistory, searches: Sequence[Steps]) -> Steps:
    """Each search goes on for as long as it gains, and then gives way to the next."""
    waiting, budget = deque(searches), history.budget
    while waiting:
        steps, record, until = waiting.popleft(), None, 0.0
        for step in steps:
            yield step
            if record != history.best_halved:
                record, until = (
                    history.best_halved,
                    budget.work + _STEPS_PER_TURN * step_cost(history.cascade),
                )
            if budget.work > until:
                waiting.append(steps)
                break
