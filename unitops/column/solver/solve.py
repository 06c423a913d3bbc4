"""Solves a column: converges its equations, and refines the meshes of its beds."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from thermo_adapters import Stream
from thermo_adapters.arrays import Array
from thermo_adapters.cautions import LARGE, MODERATE, Caution
from thermo_adapters.errors import Flooded, NotConverged, SolveError, SpecUnreachable
from thermo_adapters.flash.batched import temperature_at_enthalpy
from thermo_adapters.two_liquid_system import TwoLiquidSystem, is_gap_doubted, may_split
from unitops.column.model.cascade import Cascade
from unitops.column.model.layout import Draw, Plan
from unitops.column.model.mesh import change
from unitops.column.model.problem import Problem
from unitops.column.model.residuals import Evaluation, evaluate, spec_residuals
from unitops.column.model.section import RateSection
from unitops.column.model.specifications import BOTTOM, TOP
from unitops.column.model.state import LIQUID, VAPOR, State
from unitops.column.solver.budget import Budget
from unitops.column.solver.cold_start import first_guess, solve_steady_state
from unitops.column.solver.decanter_start import bottom_fractions, converge_decanter, decants, lean_solution
from unitops.column.solver.diagnostics import check_condenser
from unitops.column.solver.flooding import check_flooding
from unitops.column.solver.spec_search.second_solution import in_order_of_merit, main_duty, second_solution
from unitops.column.solver.spec_search.strategy import converge, is_acceptable

_FEWEST_SEGMENTS = 6
_COOLING_WATER = 293.15  # K


@dataclass(frozen=True, eq=False)
class Solution:
    """A converged column."""

    problem: Problem
    at: Evaluation
    iterations: int = 0
    unsettled: bool = False
    """Whether a bed reached the most segments before its mesh stopped mattering."""
    other: Evaluation | None = None
    """A second solution under the same specifications, on the first mesh."""

    @property
    def plan(self) -> Plan:
        return self.problem.plan

    @property
    def cascade(self) -> Cascade:
        return self.problem.cascade

    def diameter(self, section: int) -> float:
        """A section's diameter, as given or as sized. Equilibrium stages have none."""
        if not isinstance(self.plan.sections[section], RateSection):
            return math.nan
        return self.problem.contact(self.at, section).diameter

    @property
    def intercooler_duties(self) -> dict[str, float]:
        """The W that each intercooler adds, by its place."""
        by_stage = dict(zip(self.cascade.cooled_stages.tolist(), self.at.cooling.tolist(), strict=True))
        counts = self.problem.counts
        return {str(p): by_stage[self.plan.entered(counts, p, LIQUID)] for p in self.plan.intercoolers}

    @cached_property
    def unstable(self) -> NDArray[np.intp]:
        """The stages whose liquid would split further than it has been let."""
        stages, system = self.at.stages, self.cascade.system
        T, P, x = stages.T[:, LIQUID], stages.P_interface, stages.fractions[:, LIQUID]
        is_aqueous = (
            system.is_speciated and (~(system.is_reactive | system.is_gas | system.is_salt)).sum() == 1
        )
        if isinstance(system, TwoLiquidSystem):
            if (
                system.is_gas.any()
            ):  # the test leaves them out, which moves a saturated liquid off the binodal
                return np.zeros(0, dtype=np.intp)
            x = system.liquid.split(T, P := stages.P[:, LIQUID], x).fractions[:, 0]
        return np.flatnonzero(not is_aqueous and system.liquid_splits(T, P, x))

    @property
    def pumparound_duties(self) -> dict[str, float]:
        """The W that each pumparound adds, by its name."""
        return dict(zip(self.plan.pumparounds, map(float, self.at.link_duties), strict=True))

    @cached_property
    def pumparound_temperatures(self) -> dict[str, tuple[float, float]]:
        """The K at which each pumparound is drawn, and at which it returns as a liquid under pressure."""
        stages, found = self.at.stages, {}
        for (name, duty), link in zip(self.pumparound_duties.items(), self.cascade.links, strict=True):
            at = link.source, LIQUID
            enthalpy = stages.enthalpy[at] / stages.totals[at] + duty / link.rate
            liquid = [(self.cascade.system.liquid, stages.fractions[at])]
            returned = link.T or temperature_at_enthalpy(liquid, stages.T[at], stages.P[at], enthalpy)
            found[name] = float(stages.T[at]), float(returned)
        return found

    @property
    def warnings(self) -> list[str]:
        """What the solver knows that the engineer should."""
        found: list[str] = [
            Caution(
                f"The liquid reaches the intercooler at {place} colder than it leaves, so it is heated, by "
                f"{duty / 1000:.3g} kW. Leave that intercooler out, or lower its temperature.",
                MODERATE,
            )
            for place, duty in self.intercooler_duties.items()
            if duty > 0
        ]
        for name, (drawn, returned) in self.pumparound_temperatures.items():
            if self.plan.pumparounds[name].T is not None and returned > drawn:
                found.append(
                    Caution(
                        f"Pumparound {name!r} is drawn at {drawn:.5g} K, colder than it returns, so it "
                        "heats the column. If it is meant to cool, lower its T.",
                        LARGE,
                    )
                )
            elif self.plan.pumparounds[name].T is None and returned < min(drawn, _COOLING_WATER):
                found.append(
                    Caution(
                        f"Pumparound {name!r} must return at {returned:.4g} K to remove its duty, which "
                        "cooling water cannot reach. Raise its rate.",
                        LARGE,
                    )
                )
        if self.other is not None and self.cascade.has_decanter:
            own, other = bottom_fractions(self.at), bottom_fractions(self.other)
            found.append(
                Caution(
                    "Another steady state meets the same specifications, with a mole fraction of "
                    f"{other[own.argmax()]:.4g} {self.cascade.system.names[own.argmax()]} in the bottom "
                    f"product instead of {own.max():.4g}. They differ in the entrainer that the column "
                    "holds, so control that, by a temperature in the stripping section.",
                    2 * LARGE,
                )
            )
        elif self.other is not None:
            cascade, fed = self.cascade, self.plan.fed.sum()
            top, ratio = self.other.ends[TOP].flows.sum(), math.exp(self.other.state.ratios[TOP])
            reflux = f" and a reflux ratio of {ratio:.3g}" if cascade.has_condenser else ""
            times = main_duty(cascade, self.other) / main_duty(cascade, self.at)
            found.append(
                Caution(
                    f"Another solution meets the same specifications, with {top / fed:.1%} of the feed as "
                    f"top product{reflux}. It needs {times:.3g} times the duty of this one. To get it, "
                    "specify those flows, or pass their result as `start`.",
                    2 * LARGE,
                )
            )
        return found

    def products(self) -> dict[str, Stream]:
        """The top, bottom and side products, in the feeds' own system."""
        return {name: stream.restated(self.plan.stated[0].system) for name, stream in self._products.items()}

    @property
    def speciation_heat(self) -> float:
        """The W by which the streams gain more enthalpy in their own system than in the one solved."""
        given = sum(s.enthalpy_flow for s in self.products().values())
        solved = sum(s.enthalpy_flow for s in self._products.values())
        fed = sum(s.enthalpy_flow for s in self.plan.stated) - sum(
            s.enthalpy_flow for _, s in self.plan.feeds
        )
        return float(given - solved - fed)

    @cached_property
    def _products(self) -> dict[str, Stream]:
        plan, at, stages = self.plan, self.at, self.at.stages

        def stream(stage: int, phase: int, flows: Array) -> Stream:
            everything = np.zeros(len(plan.fed))
            everything[plan.present] = flows
            if phase == VAPOR:
                everything[plan.system.is_salt] = 0.0
            T, P = float(stages.T[stage, phase]), float(stages.P[stage, phase])
            return plan.system.phase_stream(everything, T, P, "vapor" if phase == VAPOR else "liquid")

        vapor_fraction, top = plan.distillate_vapor_fraction, at.ends[TOP].flows
        outlets = {"top": stream(0, LIQUID if vapor_fraction == 0 else VAPOR, top)}
        if vapor_fraction is not None and 0 < vapor_fraction < 1:
            outlets["top"] = stream(0, VAPOR, stages.flows[0, VAPOR])
            outlets["top_liquid"] = stream(0, LIQUID, stages.flows[0, LIQUID] * (1 - at.passed[0, LIQUID]))
        if (condensate := at.ends[TOP].condensate) is not None:
            liquids = {} if vapor_fraction == 1 else {[*outlets][-1]: condensate.distillate}
            for name, drawn in (liquids | ({"water": condensate.water} if plan.free_water else {})).items():
                # The enthalpy is the settled liquid's, even if a third liquid would form in it.
                outlets[name] = replace(stream(0, LIQUID, drawn[:-1]), enthalpy_flow=float(drawn[-1]))
        outlets["bottom"] = stream(-1, LIQUID, at.ends[BOTTOM].flows)
        for name, (place, phase, rate) in plan.draws.items():
            stage = plan.left(self.problem.counts, place, phase)
            outlets[name] = stream(stage, phase, rate * stages.fractions[stage, phase])
        return outlets


def solve_plan(plan: Plan, start: object = None) -> Solution:
    """The solution, or `SolveError`. `start` is an earlier result: one that does not fit is ignored."""
    earlier = getattr(start, "_solution", None)
    if not (isinstance(earlier, Solution) and _fits(plan, earlier.plan)):
        earlier = None
    if plan.two_liquids or not plan.can_split:
        return _solve(plan, earlier)
    if earlier is not None and earlier.plan.two_liquids:
        return _solve(replace(plan, two_liquids=True), earlier)
    # Most columns have one liquid, which is the cheaper to solve for.
    try:
        solution = _solve(plan, earlier)
    except SolveError as error:
        if isinstance(error, Flooded) or not may_split(plan.solved_system, [s.T for s in plan.stated]):
            raise
        try:
            return _solve(replace(plan, two_liquids=True), None)
        except SolveError as second:
            raise (second if isinstance(second, SpecUnreachable | Flooded) else error) from None
    if solution.unstable.size and not _has_false_gap(solution):
        with suppress(NotConverged):  # the result then warns of its one liquid
            return _solve(replace(plan, two_liquids=True), solution, iterations=solution.iterations)
    return solution


def _has_false_gap(solution: Solution) -> bool:
    stages, unstable = solution.at.stages, solution.unstable
    T, P = (float(np.median(each[unstable, LIQUID])) for each in (stages.T, stages.P))
    return is_gap_doubted(solution.cascade.system, T, P)


def _solve(plan: Plan, earlier: Solution | None, *, iterations: int = 0) -> Solution:
    budget = Budget(iterations=iterations)
    with np.errstate(all="ignore"):
        problem = _first_problem(plan, earlier)
        try:
            solution = _solved(problem, earlier, budget)
        except SolveError:
            # Far above flooding the equations may have no solution, and the flood is the better message.
            if not (problem.cascade.separations or plan.decanter):
                guess = first_guess(problem.cascade)
                if guess.flows.max() < 1e12 * plan.fed.sum():  # a guess at total reflux can run away
                    check_flooding(problem, evaluate(problem.cascade, guess), beyond=1.3)
            raise
        check_flooding(solution.problem, solution.at, beyond=1.3)  # no mesh would cure that
        other = _other(solution, earlier, budget)
        if other is not None and earlier is None:
            at, other = (
                sorted([solution.at, other], key=lambda each: -bottom_fractions(each).max())
                if plan.decanter
                else in_order_of_merit(solution.cascade, solution.at, other)
            )
            solution = Solution(solution.problem, at)
        solution, unsettled = _refined(solution, budget)
        check_flooding(solution.problem, solution.at)
        check_condenser(solution.cascade, solution.at)
        _check_draws(solution)
        _check_decanter(solution)
    return Solution(solution.problem, solution.at, budget.iterations, unsettled, other)


def _other(solution: Solution, earlier: Solution | None, budget: Budget) -> Evaluation | None:
    """A second solution. A warm start looks for one only where the earlier solve had one."""
    if (earlier is not None and earlier.other is None) or not is_acceptable(solution.problem, solution.at):
        return None
    if solution.plan.decanter:
        return lean_solution(solution.cascade, solution.at, budget)
    return second_solution(solution.problem, solution.at, budget)


def _fits(plan: Plan, other: Plan) -> bool:
    return (
        other.system.names == plan.system.names
        and np.array_equal(other.present, plan.present)
        and [section.STAGE for section in other.sections] == [section.STAGE for section in plan.sections]
        and (other.distillate_vapor_fraction is None) == (plan.distillate_vapor_fraction is None)
        and (other.decanter is None) == (plan.decanter is None)
        and (other.reboiler == "none") == (plan.reboiler == "none")
    )


def _first_problem(plan: Plan, earlier: Solution | None) -> Problem:
    counts = [section.first_count() for section in plan.sections]
    if plan.system.is_speciated:  # each segment costs some ten times as much
        counts = [
            max(count // 2, _FEWEST_SEGMENTS) if section.refines else count
            for section, count in zip(plan.sections, counts, strict=True)
        ]
    if earlier is not None:
        for index, (section, was) in enumerate(zip(plan.sections, earlier.problem.counts, strict=True)):
            # Half the earlier mesh, so that refining it once shows that mesh still to be enough.
            if section.refines:
                counts[index] = max(was // 2, counts[index])
    return Problem(plan, tuple(counts))


def _solved(problem: Problem, earlier: Solution | None, budget: Budget) -> Solution:
    if earlier is None:
        return _converged(problem, None, budget)
    guess = problem.guess_from(earlier.problem, earlier.at)
    at = solve_steady_state(
        problem.cascade, earlier.at if _is_respecified(problem, earlier) else guess, budget
    )
    if at is not None and is_acceptable(problem, at) and decants(at, problem.cascade):
        return Solution(problem, at)
    return _converged(problem, guess, budget)


def _converged(problem: Problem, guess: State | None, budget: Budget) -> Solution:
    if problem.plan.decanter:
        return Solution(*converge_decanter(problem, budget))
    return Solution(*converge(problem, guess, budget))


def _is_respecified(problem: Problem, earlier: Solution) -> bool:
    """Whether only the specifications have moved, so that the first step can use the earlier residuals.

    They must have moved: a user's correlation may have changed unseen, and only a step would show that.
    """
    if problem.counts != earlier.problem.counts or not problem.plan.differs_only_in_specs(earlier.plan):
        return False
    return bool(np.abs(spec_residuals(problem.cascade, earlier.at)).max(initial=0.0) > 1e-6)


def _refined(solution: Solution, budget: Budget) -> tuple[Solution, bool]:
    """Double the segments of the beds until that no longer matters. Also says if it still does."""
    while (finer := solution.problem.refined()) is not solution.problem:
        coarse, guess = solution, finer.guess_from(solution.problem, solution.at)
        at = solve_steady_state(finer.cascade, guess, budget)
        if at is not None and (is_acceptable(finer, at) or not is_acceptable(coarse.problem, coarse.at)):
            solution = Solution(finer, at)
        else:
            solution = _converged(finer, guess, budget)
        if _mesh_change(coarse, solution) <= 1:
            return solution, False
    return solution, any(section.refines for section in solution.plan.sections)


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
    draws |= {("pumparounds", name): Draw(p.draw, LIQUID, p.rate) for name, p in plan.pumparounds.items()}
    for key, (place, phase, rate) in draws.items():
        stage = plan.left(solution.problem.counts, place, phase)
        if solution.cascade.overdrawn(totals)[stage, phase]:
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
