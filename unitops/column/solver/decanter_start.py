"""From no guess to the steady state of a decanter column that does the separation.

Such a column often has two at the same flows. In one the entrainer reaches down to the last stages and keeps
the water out of the bottoms; in the other it has withdrawn to the top. The first is reached from a
column that is full of reflux, as in a plant. The second is then looked for from one that has next to none.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from thermo_adapters.arrays import Array
from thermo_adapters.errors import SolveError
from unitops.column.model.cascade import Cascade
from unitops.column.model.problem import Problem
from unitops.column.model.residuals import Evaluation
from unitops.column.model.specifications import (
    BOTTOM,
    TOP,
    DecanterSpec,
    FlowSpec,
    PuritySpec,
    RateSpec,
    Spec,
)
from unitops.column.model.state import LIQUID, VAPOR
from unitops.column.solver.budget import Budget, step_cost
from unitops.column.solver.cold_start import solve_steady_state
from unitops.column.solver.diagnostics import out_of_reach
from unitops.column.solver.flow_specs import top_rate
from unitops.column.solver.newton import newton
from unitops.column.solver.reacted_feeds import with_reacted_feeds
from unitops.column.solver.simplified import calibrated, shortened
from unitops.column.solver.spec_search.history import SearchHistory
from unitops.column.solver.spec_search.homotopy import homotopy
from unitops.numerics.arrays import normalized

_TOP_RATES = (0.9, 0.5, 1.2, 0.2)
"""To start from, as multiples of the one that uses up a component of the feeds."""
_STEPS_PER_START, _STEPS_TO_SPECS, _STEPS_FOR_ANOTHER = 60, 200, 10
_FIRST_STEP, _LEAST_STEP, _LONGEST_STEP = 0.5, 0.004, 2.0
"""In the logit of the entrainer in the bottoms."""
_DISTINCT = 1e-4
"""In a mole fraction of the bottom product."""


def decants(at: Evaluation, cascade: Cascade) -> bool:
    """Whether the decanter, if there is one, has two liquids."""
    if not cascade.has_decanter or cascade.settler is None:
        return True
    stages = at.stages
    return bool(
        cascade.settler.liquid.split(*(a[:, LIQUID] for a in (stages.T, stages.P, stages.fractions))).are_two[
            0
        ]
    )


def converge_decanter(problem: Problem, budget: Budget) -> tuple[Problem, Evaluation]:
    """The solution, or the error that says how near the column came."""
    cascade, history = problem.cascade, SearchHistory(problem, budget)
    for surrogate in _surrogates(cascade):
        with budget.at_most(_STEPS_PER_START * step_cost(cascade)):
            start = _from_full_column(surrogate, budget)
        if start is None:
            continue
        if history.record(start).meets_specs:
            return problem, start
        with budget.at_most(_STEPS_TO_SPECS * step_cost(cascade)):
            at = _to_specs(history, start)
        if at is not None:
            return problem, at
        break
    if history.best is not None:
        raise out_of_reach(problem, history.best)
    raise SolveError(
        "no steady state was found in which the condensate is two liquids. The top product takes entrainer "
        "with it, so feed more of that; or cool the decanter, reflux the other liquid, or add stages.",
        "decanter",
    )


def lean_solution(cascade: Cascade, at: Evaluation, budget: Budget) -> Evaluation | None:
    """Another steady state than `at`, if a few steps from a column with little entrainer find one."""
    if len(cascade.fed) < 3 or cascade.zones or not any(isinstance(spec, RateSpec) for spec in cascade.specs):
        return None
    entrainer = _entrainer(cascade, at)
    if at.ends[BOTTOM].flows[entrainer] < 1e-3 * cascade.fed[entrainer]:
        return None
    lowest_feed = int(np.flatnonzero(cascade.feeds[:-1].any(axis=(1, 2))).max(initial=0))
    lean = at.stages.fractions[:, LIQUID].copy()
    lean[:, entrainer] *= 0.1 ** np.maximum(np.arange(cascade.count) - lowest_feed, 0.0).clip(max=30)
    guess = calibrated(cascade, x=normalized(lean)).state()
    other = newton(cascade, guess, budget, max_iterations=_STEPS_FOR_ANOTHER, max_stalls=3)
    if other is None or not decants(other, cascade):
        return None
    return other if np.abs(bottom_fractions(other) - bottom_fractions(at)).max() > _DISTINCT else None


def bottom_fractions(at: Evaluation) -> Array:
    """The bottom product's mole fractions. The better of two steady states has the purer."""
    return normalized(at.ends[BOTTOM].flows)


def purer_first(at: Evaluation, other: Evaluation) -> tuple[Evaluation, Evaluation]:
    """Two steady states, the better first. Where a purity is specified, they stay in this order."""
    is_purer = bottom_fractions(other).max() > bottom_fractions(at).max() + _DISTINCT / 10
    return (other, at) if is_purer else (at, other)


def other_state_words(cascade: Cascade, at: Evaluation, other: Evaluation) -> str:
    """The warning that `other` meets the specifications of `at`."""
    own, others = bottom_fractions(at), bottom_fractions(other)
    k = own.argmax() if abs(others - own)[own.argmax()] > _DISTINCT else (others - own).argmax()
    return (
        f"Another steady state meets the same specifications, with a mole fraction of {others[k]:.4g} "
        f"{cascade.system.names[k]} in the bottom product instead of {own[k]:.4g}. They differ in the "
        "entrainer that the column holds, so control that, by a temperature in the stripping section."
    )


def _entrainer(cascade: Cascade, at: Evaluation) -> int:
    """The component that the reflux has most in excess of the bottom product."""
    condensate = at.ends[TOP].condensate
    assert condensate is not None
    return int(np.argmax(normalized(condensate.reflux[:-1]) - bottom_fractions(at)))


def _to_specs(history: SearchHistory, at: Evaluation) -> Evaluation | None:
    """Along the branch of `at`, by the entrainer in the bottoms, which goes on where the flows turn back."""
    cascade, budget = history.cascade, history.budget
    decanter, sought = cascade.specs
    weights = (1.0,) * len(cascade.fed)
    trace = PuritySpec(name="", stage=BOTTOM, value=0.5, component=_entrainer(cascade, at), weights=weights)

    def solved(spec: Spec, near: Evaluation) -> Evaluation | None:
        found = newton(cascade.with_specs(decanter, spec), near, budget, max_iterations=12, max_stalls=2)
        return history.record(found).at if found is not None and decants(found, cascade) else None

    def miss(at: Evaluation) -> float:
        return float(sought.measure(at)) - sought.goal

    step, turned = -_FIRST_STEP, False
    while abs(step) > _LEAST_STEP and not budget.exhausted:
        if (there := solved(trace.aimed_at(float(trace.measure(at)) + step), at)) is None:
            step /= 3
        elif miss(there) * miss(at) <= 0:
            if (found := solved(sought, min(at, there, key=lambda each: abs(miss(each))))) is not None:
                return found
            step /= 3
        elif abs(miss(there)) < abs(miss(at)) - sought.TOLERANCE:
            ahead = step * miss(there) / (miss(at) - miss(there))
            if abs(ahead) < _LONGEST_STEP and (found := solved(sought, there)) is not None:
                return found
            at, step, turned = there, float(np.clip(3 * step, -_LONGEST_STEP, _LONGEST_STEP)), True
        else:
            step, turned = -step / (3 if turned else 1), True
    if isinstance(sought, FlowSpec) and not isinstance(sought, RateSpec):
        found = solve_steady_state(cascade, at, budget)
        if found is not None and decants(found, cascade):
            return found
    # Where a purity hangs on the last of the water, the entrainer has all but stopped moving.
    at = (
        homotopy(cascade, at, budget, on_step=lambda each: decants(each, cascade) and history.record(each))
        or at
    )
    return at if decants(at, cascade) and history.record(at).meets_specs else None


def _most_top(plain: Cascade) -> float:
    """The mol/s of likely top product that use up a component of the feeds."""
    assert plain.settler is not None
    product = plain.settler.likely_streams[1]
    return float(np.min(plain.fed[product > 0.01] / product[product > 0.01]))


def _surrogates(cascade: Cascade) -> Iterator[Cascade]:
    """The column under likely top rates. Its own rate comes before those, and its own duty after."""
    decanter, *others = cascade.specs
    if is_by_rate := all(isinstance(spec, RateSpec) for spec in others):
        yield cascade
    if others:
        plain = with_reacted_feeds(cascade)
        share = _most_top(plain) / (plain.fed.sum() - plain.withdrawn)
        for multiple in _TOP_RATES:
            yield cascade.with_specs(decanter, top_rate(cascade, min(multiple * share, 1 - 0.03 / multiple)))
    if not (is_by_rate or cascade.separations):
        yield cascade


def _from_full_column(cascade: Cascade, budget: Budget) -> Evaluation | None:
    """From liquids that are the likely reflux with the feeds above them, by way of Murphree stages."""
    settler = cascade.settler
    assert settler is not None
    plain = with_reacted_feeds(cascade)
    rate = next((spec for spec in plain.specs if isinstance(spec, RateSpec)), None)
    top = _most_top(plain)
    if not plain.has_reboiler:
        top = min(top, plain.feeds[:, VAPOR, :-1].sum() / (1 + settler.likely_ratio) or top)
    if rate is not None:
        top = rate.basis * (rate.value if rate.stage == TOP else rate.scale - rate.value)
    # A feed to the decanter is mostly reflux, on top of what the overhead gives.
    joining, (returned, product) = plain.feeds[0, :, :-1].sum(0), settler.likely_streams
    ratio = settler.likely_ratio + max(joining.sum() / top - 1, 0.0)
    liquid = top * ratio * returned + np.cumsum(plain.feeds[..., :-1].sum(1), axis=0) - joining
    liquid[0] += top * product
    decanter = DecanterSpec(likely_ratio=ratio)
    sweeps = calibrated(plain.with_specs(decanter, *plain.specs[1:]), x=normalized(liquid))
    guess = sweeps.state()
    if cascade.is_rated or cascade.zones:
        simple = solve_steady_state(shortened(sweeps, 1.0)[1].cascade, guess, budget)
        if simple is None or not decants(simple, cascade):
            return None
        guess = simple.state
    at = solve_steady_state(cascade, guess, budget)
    return at if at is not None and decants(at, cascade) else None
