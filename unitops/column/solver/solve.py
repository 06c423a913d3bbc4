"""Solves a column: converges its equations, and refines the meshes of its beds."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from thermo_adapters.errors import Flooded, NotConverged, SolveError, SpecUnreachable
from thermo_adapters.two_liquid_system import is_gap_doubted, may_split
from unitops.column.model.layout import Draw, Plan
from unitops.column.model.mesh import change
from unitops.column.model.problem import Problem
from unitops.column.model.residuals import Evaluation, evaluate, spec_residuals
from unitops.column.model.state import LIQUID, State
from unitops.column.solver.budget import Budget, step_cost
from unitops.column.solver.cold_start import first_guess, first_problem, solve_steady_state
from unitops.column.solver.decanter_start import converge_decanter, decants, lean_solution, purer_first
from unitops.column.solver.diagnostics import check_condenser
from unitops.column.solver.flooding import check_flooding
from unitops.column.solver.flow_specs import on_flows_of
from unitops.column.solver.solution import Solution
from unitops.column.solver.spec_search.second_solution import in_order_of_merit, second_solution
from unitops.column.solver.spec_search.strategy import SpecSearch, is_acceptable
from unitops.column.solver.warm_start import WarmStart

__all__ = ["Solution", "solve_plan"]

_RESUMED_STEPS = 200
"""The most that a warm start may take after a start from nothing has failed."""
_RETRY, _RETRIED_STEPS = 150.0, 40
"""The work, or else the steps, allowed with two liquids of an equation of state after one has failed. Their
test for a split makes a step up to ten times dearer than it is counted."""
_DRIFT, _NO_HOLD = 0.01, 1e-4
"""A change in the logarithm of a ratio, and a residual so small that the specifications do not fix it."""


def solve_plan(plan: Plan, start: object = None) -> Solution:
    """The solution, or `SolveError`. `start` is an earlier result: one that does not fit is ignored.

    A warm start that does not soon converge gives way to a start from nothing, and is resumed if that fails.
    """
    earlier, budget = getattr(start, "_solution", None), Budget()
    with np.errstate(all="ignore"):
        warm = WarmStart.of(plan, earlier) if isinstance(earlier, Solution) else None
        if warm is not None and (at := warm.briefly(budget)) is not None:
            return _with_its_liquids(_continued(warm, at, budget), budget)
        try:
            solution = _from_nothing(plan, budget)
        except SolveError as error:
            if warm is None or (isinstance(error, Flooded) and not warm.problem.cascade.separations):
                raise
            with budget.capped(_RESUMED_STEPS * step_cost(warm.problem.cascade)):
                at = warm.thoroughly(budget)
            if at is None:
                raise
            solution = _continued(warm, at, budget)
        return _with_its_liquids(solution, budget)


def _from_nothing(plan: Plan, budget: Budget) -> Solution:
    """Most columns have one liquid, which is the cheaper to solve for."""
    problem = first_problem(plan)
    searcher = SpecSearch(problem, budget)
    try:
        return _cold(searcher, budget)
    except SolveError as error:
        if plan.two_liquids or not plan.can_split or isinstance(error, Flooded):
            raise
        if not may_split(plan.solved_system, [s.T for s in plan.stated]):
            raise
        if isinstance(error, SpecUnreachable) and not searcher.may_need_two_liquids():
            raise
        try:
            most = max(_RETRY, _RETRIED_STEPS * step_cost(problem.cascade))
            with budget.capped(math.inf if plan.system.liquid.has_activity_model else most):
                return _cold(SpecSearch(first_problem(replace(plan, two_liquids=True)), budget), budget)
        except SolveError as second:
            raise (second if isinstance(second, SpecUnreachable | Flooded) else error) from None


def _with_its_liquids(solution: Solution, budget: Budget) -> Solution:
    """`solution`, or the one with two liquids if its own would split."""
    plan = solution.plan
    if plan.two_liquids or not plan.can_split or not solution.unstable.size or _has_false_gap(solution):
        return solution
    warm = WarmStart.of(replace(plan, two_liquids=True), solution)
    assert warm is not None
    with suppress(NotConverged):  # the result then warns of its one liquid
        if (at := warm.thoroughly(budget)) is None:
            return _cold(SpecSearch(warm.problem, budget), budget)
        return _continued(warm, at, budget)
    return solution


def _has_false_gap(solution: Solution) -> bool:
    stages, unstable = solution.at.stages, solution.unstable
    T, P = (float(np.median(each[unstable, LIQUID])) for each in (stages.T, stages.P))
    return is_gap_doubted(solution.cascade.system, T, P)


def _cold(searcher: SpecSearch, budget: Budget) -> Solution:
    problem, before = searcher.problem, budget.work
    try:
        found = converge_decanter(problem, budget) if problem.plan.decanter else searcher.converge(None)
    except SolveError:
        # Far above flooding the equations may have no solution, and the flood is the better message.
        if not (problem.cascade.separations or problem.plan.decanter):
            guess = first_guess(problem.cascade)
            if guess.flows.max() < 1e12 * problem.plan.fed.sum():  # a guess at total reflux can run away
                check_flooding(problem, evaluate(problem.cascade, guess), beyond=1.3)
        raise
    steps = (budget.work - before) / step_cost(problem.cascade)
    return _finished(Solution(found[0], found[1], cold_steps=steps), None, budget)


def _continued(warm: WarmStart, at: Evaluation, budget: Budget) -> Solution:
    solution = Solution(warm.problem, at, cold_steps=warm.earlier.cold_steps)
    return _finished(solution, warm.earlier if warm.is_near else None, budget)


def _finished(first: Solution, near: Solution | None, budget: Budget) -> Solution:
    """The better of two solutions, or the one that continues `near`, on meshes that are fine enough."""
    check_flooding(first.problem, first.at, beyond=1.3)  # no mesh would cure that
    solution, other = first, _other(first, near, budget)
    if other is not None and near is None:
        at, other = (
            purer_first(first.at, other)
            if first.plan.decanter
            else in_order_of_merit(first.cascade, first.at, other)
        )
        solution = Solution(first.problem, at)
    solution, unsettled = _refined(solution, budget)
    check_flooding(solution.problem, solution.at)
    check_condenser(solution.cascade, solution.at)
    _check_draws(solution)
    _check_decanter(solution)
    return Solution(solution.problem, solution.at, budget.iterations, unsettled, other, first.cold_steps)


def _other(solution: Solution, near: Solution | None, budget: Budget) -> Evaluation | None:
    """A second solution. From a `near` one it is sought only if that had one."""
    if (near is not None and near.other is None) or not is_acceptable(solution.problem, solution.at):
        return None
    if solution.plan.decanter:
        return lean_solution(solution.cascade, solution.at, budget)
    return second_solution(solution.problem, solution.at, budget)


def _refined(solution: Solution, budget: Budget) -> tuple[Solution, bool]:
    """Double the segments of the beds until that no longer matters. Also says if it still does."""
    while (finer := solution.problem.refined()) is not solution.problem:
        coarse, guess = solution, finer.guess_from(solution.problem, solution.at)
        at = solve_steady_state(finer.cascade, guess, budget)
        if at is not None and (is_acceptable(finer, at) or not is_acceptable(coarse.problem, coarse.at)):
            solution = Solution(finer, at)
        elif finer.plan.decanter:
            solution = Solution(*converge_decanter(finer, budget))
        elif at is None and (same := _on_the_same_flows(finer, guess, budget)) is not None:
            if _mesh_change(coarse, same) <= 1:  # a finer mesh may yet miss a purity at its very peak
                return coarse, False
            solution = Solution(*SpecSearch(finer, budget).converge(same.at.state))
        else:
            solution = Solution(*SpecSearch(finer, budget).converge(guess))
        if _mesh_change(coarse, solution) <= 1:
            return solution, False
        if at is not None and _has_only_drifted(coarse, solution, guess, budget):
            return solution, False
    return solution, any(section.refines for section in solution.plan.sections)


def _on_the_same_flows(finer: Problem, guess: State, budget: Budget) -> Solution | None:
    """The solution with the reflux and the top rate of `guess`, where the specifications leave those free."""
    if not finer.cascade.separations or finer.plan.decanter:
        return None
    at = solve_steady_state(on_flows_of(finer.cascade, guess), guess, budget)
    return None if at is None else Solution(finer, at)


def _has_only_drifted(coarse: Solution, fine: Solution, guess: State, budget: Budget) -> bool:
    """Whether the meshes differ only in flows that the specifications have next to no hold on."""
    if fine.cascade.count != len(guess.values) or fine.cascade.separations < 2:
        return False
    if np.abs(fine.at.state.ratios - guess.ratios).max() < _DRIFT:
        return False
    if (same := _on_the_same_flows(fine.problem, guess, budget)) is None:
        return False
    return np.abs(spec_residuals(fine.cascade, same.at)).max() < _NO_HOLD and _mesh_change(coarse, same) <= 1


def _mesh_change(coarse: Solution, fine: Solution) -> float:
    return change(coarse.cascade, coarse.at, fine.at, coarse.problem.spans, fine.problem.spans)


def _check_decanter(solution: Solution) -> None:
    decanter, boils_at = solution.plan.decanter, float(solution.at.stages.T_interface[0])
    if decanter is not None and decanter.T is not None and boils_at < decanter.T:
        raise SolveError(
            f"{decanter.T:.5g} K is above the condensate's bubble point, {boils_at:.5g} K.", "decanter", "T"
        )
    if not decants(solution.at, solution.cascade):
        raise SolveError("its condensate is one liquid. Cool it, or feed more entrainer.", "decanter")


def _check_draws(solution: Solution) -> None:
    plan, totals = solution.plan, solution.at.stages.totals
    draws = {("side_draws", name): draw for name, draw in plan.draws.items()}
    for name, pumparound in plan.pumparounds.items():
        draws["pumparounds", name] = Draw(pumparound.draw, LIQUID, solution.pumparound_rates[name])
    for key, (place, phase, rate) in draws.items():
        stage = plan.left(solution.problem.counts, place, phase)
        if solution.cascade.overdrawn(totals, solution.at.draws)[stage, phase]:
            raise SolveError(
                f"{rate:.6g} mol/s is more than can be drawn: {totals[stage, phase]:.6g} mol/s of that phase "
                f"leave {solution.problem.stage_name(stage)}. Draw less, or raise the reflux or boil-up.",
                *key,
                "rate",
            )
    for name, (drawn, returned) in solution.pumparound_temperatures.items():
        if plan.pumparounds[name].T is None and not returned > drawn / 2:
            raise SolveError(
                f"is more than its liquid, drawn at {drawn:.5g} K, can give up. Raise the rate.",
                "pumparounds",
                name,
                "duty",
            )
