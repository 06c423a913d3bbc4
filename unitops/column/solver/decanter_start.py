"""From no guess to the steady state of a decanter column that does the separation.

Such a column often has two at the same flows. In one the entrainer reaches down to the last stages and keeps
the water out of the bottoms; in the other it has withdrawn to the top. The first is reached from a
column that is full of reflux, as in a plant. The second is then looked for from one that has next to none.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from thermo_adapters.arrays import Array
from thermo_adapters.errors import NotConverged
from thermo_adapters.flash.two_liquids import Liquids
from unitops.column.model.cascade import Cascade
from unitops.column.model.problem import Problem
from unitops.column.model.residuals import Evaluation
from unitops.column.model.specifications import (
    BOTTOM,
    TOP,
    DecanterSpec,
    RateSpec,
    RecoverySpec,
    ShareSpec,
    Spec,
)
from unitops.column.model.state import LIQUID, VAPOR, State
from unitops.column.solver.budget import Budget, step_cost
from unitops.column.solver.cold_start import pseudo_transient, solve_steady_state, transient_steps
from unitops.column.solver.diagnostics import out_of_reach
from unitops.column.solver.flow_specs import boilup_spec, top_rate
from unitops.column.solver.newton import newton
from unitops.column.solver.reacted_feeds import with_reacted_feeds
from unitops.column.solver.reactive_start import as_murphree
from unitops.column.solver.simplified import calibrated
from unitops.column.solver.solution_curve import SolutionCurve, blended
from unitops.column.solver.spec_search.history import SearchHistory
from unitops.numerics.arrays import normalized

_TOP_RATES = (0.9, 0.3, 0.1)
"""To start from, as multiples of the one that uses up a component of the feeds."""
_SHORT = 0.95
"""An entrainer that runs out before this share of the next component is too short for the first."""
_STEPS_PER_START, _STEPS_TO_SPECS, _STEPS_FOR_ANOTHER = 60, 220, 10
_MOSTLY_SURPLUS = 1.5
"""The logit of the entrainer's share in the bottoms, above which it does not limit the top rate."""
_AMPLE_BOILUP = 1.0
"""The logarithm of a reactive column's boil-up ratio over that of its start, in which less has reacted."""
_LEAST_STEP = 0.02
"""Of the way from a surplus of entrainer to none."""
_USED_UP, _NEARLY_USED_UP = 1e-3, 0.05
"""Shares of the entrainer that are left in the bottoms."""
_NEAR_PLAIT, _LAST_DROPS = 0.15, 0.005
"""The decanter is about to lose a liquid if their mole fractions are this alike, or one is this little."""
_DISTINCT = 1e-4
"""In a mole fraction of the bottom product."""


_Start = tuple[Cascade, Evaluation]
"""The column as Murphree stages, perhaps under other specifications, and a rough solution of that."""


def decants(at: Evaluation, cascade: Cascade) -> bool:
    """Whether the decanter, if there is one, has two liquids."""
    return not cascade.has_decanter or bool(_liquids(at, cascade).are_two[0])


def _liquids(at: Evaluation, cascade: Cascade) -> Liquids:
    assert cascade.settler is not None
    T, P, x = (each[:, LIQUID] for each in (at.stages.T, at.stages.P, at.stages.fractions))
    return cascade.settler.liquid.split(T, P, x)


def converge_decanter(problem: Problem, budget: Budget) -> tuple[Problem, Evaluation]:
    """The solution, or the error that says how near the column came."""
    cascade, history = problem.cascade, SearchHistory(problem, budget)
    for start in _starts(cascade, budget):
        # A reactive column's curve is long, as a front crosses it for each component that runs out.
        with budget.at_most((3 if cascade.zones else 1) * _STEPS_TO_SPECS * step_cost(cascade)):
            at = _to_specs(cascade, start, budget)
        if at is not None and history.record(at).meets_specs:
            return problem, at
        if at is not None:
            raise out_of_reach(problem, history.record(at), cause=_limit(cascade, at))
    raise NotConverged(
        "no steady state was found in which the condensate is two liquids. The top product takes entrainer "
        "with it, so feed more of that; or cool the decanter, reflux the other liquid, or add stages.",
        "decanter",
        iterations=budget.iterations,
    )


def _limit(cascade: Cascade, at: Evaluation) -> str | None:
    """What stops a column from going further than `at`, if it is the decanter."""
    entrainer, liquids = _entrainer(cascade, at), _liquids(at, cascade)
    name, left = cascade.system.names[entrainer], at.ends[BOTTOM].flows[entrainer]
    if np.ptp(liquids.fractions[0], axis=0).max() < _NEAR_PLAIT or liquids.shares[0].min() < _LAST_DROPS:
        return (
            "Beyond that the condensate is one liquid. Cool the decanter, add stages above the feed, or "
            f"feed more {name}."
        )
    if len(cascade.fed) > 2 and not cascade.zones and left < _NEARLY_USED_UP * cascade.fed[entrainer]:
        return f"There the top product takes about all the {name} fed. Feed more, or cool the decanter."
    return None


def lean_solution(cascade: Cascade, at: Evaluation, budget: Budget) -> Evaluation | None:
    """Another steady state than `at`, if a few steps from a column with little entrainer find one."""
    if len(cascade.fed) < 3 or cascade.zones or not cascade.has_reboiler:
        return None
    entrainer, spec = _entrainer(cascade, at), cascade.specs[-1]
    if isinstance(spec, ShareSpec) and spec.component == entrainer:
        return None
    if at.ends[BOTTOM].flows[entrainer] < _USED_UP * cascade.fed[entrainer]:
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


def _to_specs(cascade: Cascade, start: _Start, budget: Budget) -> Evaluation | None:
    """The solution of `cascade`; or else the nearest that it came, if any."""
    simple, at = _boiled_up(cascade, start, budget) if cascade.zones else start
    if cascade.is_rated:
        specs = simple.specs
        if specs != cascade.specs:
            with budget.at_most(_STEPS_TO_SPECS * step_cost(simple)):
                curve = _curve(simple.with_specs(*cascade.specs), at, budget, rough=True)
                root = curve.root(first=_entrainer(cascade, at))
            if root is not None and (found := _newton(cascade, root.state, budget)) is not None:
                return found
            held, near = next(curve.nearest())
            # Where a reaction is complete the curve is flat, and its nearest point could be anywhere.
            if not cascade.zones and (
                found := _newton(cascade.with_specs(*held), near.state, budget, rough=True)
            ):
                return _along_curve(cascade, found, budget)
        found = solve_steady_state(cascade.with_specs(*specs), at.state, budget)
        if found is None or not decants(found, cascade):
            return None
        return found if specs == cascade.specs else _along_curve(cascade, found, budget)
    return (
        _newton(cascade, at, budget) if simple.specs == cascade.specs else _along_curve(cascade, at, budget)
    )


def _boiled_up(cascade: Cascade, start: _Start, budget: Budget) -> _Start:
    """A reactive column at its own boil-up or an ample one. On the way there fronts cross the whole of it."""
    simple, at = start
    if simple.specs == cascade.specs or _is_by_heat(simple):
        return start
    boilup = boilup_spec(at.state.ratios[BOTTOM] + _AMPLE_BOILUP)
    simple = simple.with_specs(cascade.specs[0], cascade.specs[-1] if _is_by_heat(cascade) else boilup)
    there = _by_dynamics(simple, at, budget)
    return start if there is None else (simple, there)


def _is_by_heat(cascade: Cascade) -> bool:
    return not (cascade.separations or any(isinstance(spec, RateSpec) for spec in cascade.specs))


def _along_curve(cascade: Cascade, at: Evaluation, budget: Budget) -> Evaluation | None:
    curve = _curve(cascade, at, budget)
    if (found := curve.root(first=_entrainer(cascade, at))) is not None:
        return found
    budget.extend(_STEPS_PER_START * step_cost(cascade))
    if _is_by_heat(cascade) and (found := _by_dynamics(cascade, next(curve.nearest())[1], budget)):
        return _newton(cascade, found, budget)
    budget.extend(_STEPS_PER_START * step_cost(cascade))
    # The last points before a plait point may not solve exactly.
    spread = (point for rank, point in enumerate(curve.nearest()) if rank in (0, 1, 3, 7, 15))
    exact = (_newton(cascade.with_specs(*held), near, budget) for held, near in spread)
    return next((at for at in exact if at is not None), None)


def _by_dynamics(cascade: Cascade, guess: State | Evaluation, budget: Budget) -> Evaluation | None:
    steps = transient_steps(cascade) if cascade.zones else _STEPS_PER_START
    with budget.at_most(steps * step_cost(cascade)):
        at = pseudo_transient(cascade, guess, budget)
    return at if at is not None and decants(at, cascade) else None


def _curve(cascade: Cascade, at: Evaluation, budget: Budget, *, rough: bool = False) -> SolutionCurve:
    return SolutionCurve(cascade, at, budget, is_valid=lambda each: decants(each, cascade), rough=rough)


def _newton(
    cascade: Cascade, guess: State | Evaluation, budget: Budget, *, rough: bool = False
) -> Evaluation | None:
    at = newton(cascade, guess, budget, max_iterations=12, max_stalls=2, rough=rough)
    return at if at is not None and decants(at, cascade) else None


def _top_rates(plain: Cascade) -> Array:
    """For each component, the mol/s of likely top product that would use it up."""
    assert plain.settler is not None
    product = plain.settler.likely_streams[1]
    is_taken = product > 0.01
    is_taken[_likely_entrainer(plain)] = True
    return np.where(is_taken, plain.fed / product, np.inf)


def _likely_entrainer(plain: Cascade) -> int:
    assert plain.settler is not None
    return int(np.argmax(plain.settler.likely_streams[0] - normalized(plain.fed)))


def _starts(cascade: Cascade, budget: Budget) -> Iterator[_Start]:
    """Solutions on Murphree stages, under the column's own rate or likely ones, the cheapest ways first."""
    guesses, cost = [], step_cost(cascade)
    for surrogate in _surrogates(cascade):
        simple, guess = _full_column(surrogate, budget)
        guesses.append((simple, guess))
        at = _newton(simple, guess, budget, rough=True)
        if at is None and cascade.zones and _is_by_heat(simple):
            at = _by_dynamics(*guesses.pop(), budget)
        if at is not None:
            yield simple, at
    with budget.at_most(2 * _STEPS_PER_START * cost):
        found = _from_surplus(cascade, budget)
    if found is not None:
        yield found
    for simple, guess in guesses[:2]:
        if (at := _by_dynamics(simple, guess, budget)) is not None:
            yield simple, at


def _surrogates(cascade: Cascade) -> Iterator[Cascade]:
    """The column under likely top rates. Its own rate comes first, and its own duty last unless it reacts."""
    decanter, *others = cascade.specs
    if cascade.zones and others:
        yield cascade if _is_by_heat(cascade) else cascade.with_specs(decanter, _ample_boilup(cascade))
    if is_by_rate := all(isinstance(spec, RateSpec) for spec in others):
        yield cascade
    if others:
        plain = with_reacted_feeds(cascade)
        rates = _top_rates(plain)
        is_short = rates[_likely_entrainer(plain)] < _SHORT * np.sort(rates)[1]
        for multiple in _TOP_RATES[int(is_short and len(rates) > 2) :]:
            share = multiple * rates.min() / (plain.fed.sum() - plain.withdrawn)
            yield cascade.with_specs(decanter, top_rate(cascade, min(share, 1 - 0.03 / multiple)))
    if not (is_by_rate or cascade.zones) and _is_by_heat(cascade):
        yield cascade


def _ample_boilup(cascade: Cascade) -> Spec:
    """Enough to carry over all of the likely top product."""
    plain = with_reacted_feeds(cascade)
    assert plain.settler is not None
    top = min(_top_rates(plain).min(), 0.9 * plain.fed.sum())
    return boilup_spec(
        np.log(top * (1 + plain.settler.likely_ratio) / (plain.fed.sum() - top)) + _AMPLE_BOILUP
    )


def _from_surplus(cascade: Cascade, budget: Budget) -> _Start | None:
    """By way of a column with plenty of entrainer. As that goes, the top rate is held until it must fall."""
    if len(cascade.fed) < 3 or not cascade.has_reboiler or cascade.zones:
        return None
    entrainer, rates, decanter = _likely_entrainer(cascade), _top_rates(cascade), cascade.specs[0]
    top = min(0.6 * np.delete(rates, entrainer).min(), 0.5 * cascade.fed.sum())
    own, pure = cascade.fed[entrainer], np.eye(len(rates))[entrainer]
    most = max(4 * top * own / rates[entrainer], 0.1 * cascade.fed.sum(), 2 * own)
    T, P = np.array(cascade.feed_T.max()), np.array(cascade.pressure)
    make_up = np.append(pure, cascade.system.liquid.enthalpy(T, P, pure))

    def with_surplus(column: Cascade, left: float) -> Cascade:
        feeds = cascade.feeds.copy()
        feeds[0, LIQUID] += own * ((most / own) ** left - 1) * make_up
        return replace(column, feeds=feeds)

    rich = with_surplus(cascade, 1.0)
    simple, guess = _full_column(rich.with_specs(decanter, top_rate(rich, top / rich.fed.sum())), budget)
    if (at := _newton(simple, guess, budget, rough=True)) is None:
        return None
    share = RecoverySpec(name="", stage=BOTTOM, value=0.5, component=entrainer)
    path, step = [(1.0, at)], 0.2
    while path[-1][0] > 0:
        (before, earlier), (left, at) = path[max(len(path) - 2, 0)], path[-1]
        step = min(step, left)
        if (odds := float(share.measure(at))) < _MOSTLY_SURPLUS:
            simple = simple.with_specs(decanter, share.aimed_at(odds))
        guess = blended(earlier.state, at.state, 1 + step / (before - left or np.inf))
        if (there := _newton(with_surplus(simple, left - step), guess, budget, rough=True)) is not None:
            path.append((left - step, there))
        elif step < _LEAST_STEP:
            return None
        step *= 0.3 if there is None else 1.5
    return with_surplus(simple, 0.0), path[-1][1]


def _full_column(cascade: Cascade, budget: Budget) -> tuple[Cascade, State]:
    """The column as Murphree stages, with liquids that are the likely reflux and the feeds above them."""
    settler = cascade.settler
    assert settler is not None
    plain = with_reacted_feeds(cascade)
    rate = next((spec for spec in plain.specs if isinstance(spec, RateSpec)), None)
    top = float(_top_rates(plain).min())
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
    if rate is None and plain.has_reboiler and sweeps.totals[0, LIQUID] > top * (1 + ratio):
        # What is boiled up beyond that top product can only come back as reflux.
        most = top_rate(plain, min(_TOP_RATES[0] * top / plain.fed.sum(), 0.97))
        sweeps = calibrated(plain.with_specs(most, *plain.specs[1:]), x=normalized(liquid))
    guess = sweeps.state()
    if cascade.zones and (at := _newton(as_murphree(plain, sweeps), guess, budget, rough=True)) is not None:
        guess = at.state
    return as_murphree(cascade, sweeps), guess
