"""An earlier solution as a start: how far it is from the column at hand, and how much work it is worth."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from thermo_adapters import Stream
from unitops.column.model.layout import Plan
from unitops.column.model.problem import Problem
from unitops.column.model.residuals import Evaluation, evaluate, spec_residuals
from unitops.column.model.specifications import RateSpec, ShareSpec, Spec
from unitops.column.solver.budget import Budget, step_cost
from unitops.column.solver.cold_start import first_problem, solve_steady_state
from unitops.column.solver.decanter_start import decants
from unitops.column.solver.newton import newton
from unitops.column.solver.solution import Solution
from unitops.column.solver.spec_search.strategy import is_acceptable, solution_near

_NEAR = 0.3
"""The most that a near start differs by: as a share of a feed, or in the logarithm of a size or a ratio."""
_KELVIN = 100.0
"""What counts as a difference of one in a feed's temperature."""
_SHARE, _LOGIT = 0.1, 1.5
"""The most that its purities, recoveries and products' shares differ by, and the logits of the first two."""
_SHARE_OF_COLD = 0.35
_LEAST_STEPS, _LEAST_SEARCH_STEPS = 10, 20
"""What a near start may always take: with specifications that only set flows, and with others."""
_TOO_FEW_STEPS = 7
"""A distant start that would be allowed fewer than this is not tried."""


@dataclass(frozen=True, eq=False)
class WarmStart:
    """`earlier` carried over to `problem`, where it is `guess`."""

    earlier: Solution
    problem: Problem
    guess: Evaluation
    is_near: bool
    """A near start passes on its meshes, its liquids and its steady state. Any other only saves work."""

    @classmethod
    def of(cls, plan: Plan, earlier: Solution) -> WarmStart | None:
        """None if `earlier` has other unknowns."""
        if not _fits(plan, earlier.plan):
            return None
        if _is_alike(plan, earlier.plan):
            splits = earlier.plan.two_liquids and plan.can_split and not plan.two_liquids
            problem = _on_earlier_meshes(replace(plan, two_liquids=True) if splits else plan, earlier)
            guess = _carried_over(earlier, problem)
            if all(_is_nearly_met(spec, guess) for spec in problem.cascade.specs):
                return cls(earlier, problem, guess, is_near=True)
        problem = first_problem(plan)
        return cls(earlier, problem, _carried_over(earlier, problem), is_near=False)

    def briefly(self, budget: Budget) -> Evaluation | None:
        """The solution, if it takes a fraction of the steps that the last start from nothing took."""
        cascade, steps = self.problem.cascade, _SHARE_OF_COLD * self.earlier.cold_steps
        if self.is_near:
            steps = max(steps, _LEAST_SEARCH_STEPS if cascade.separations else _LEAST_STEPS)
            with budget.capped(steps * step_cost(cascade)):
                return self.thoroughly(budget)
        # From afar, a decanter column may settle in the steady state that does not do the separation.
        if steps < _TOO_FEW_STEPS or cascade.has_decanter:
            return None
        with budget.capped(steps * step_cost(cascade)):
            return self._accepted(newton(cascade, self.guess, budget, max_iterations=12, max_stalls=1))

    def thoroughly(self, budget: Budget) -> Evaluation | None:
        """The solution, by any way that leads to it from here."""
        cascade = self.problem.cascade
        at = self._accepted(solve_steady_state(cascade, self.guess, budget))
        if at is None and cascade.specs and not cascade.has_decanter:
            at = self._accepted(solution_near(self.problem, self.guess.state, budget))
        return at

    def _accepted(self, at: Evaluation | None) -> Evaluation | None:
        is_good = at is not None and is_acceptable(self.problem, at) and decants(at, self.problem.cascade)
        return at if is_good else None


def _fits(plan: Plan, other: Plan) -> bool:
    return (
        other.system.names == plan.system.names
        and np.array_equal(other.present, plan.present)
        and [section.STAGE for section in other.sections] == [section.STAGE for section in plan.sections]
        and (other.distillate_vapor_fraction is None) == (plan.distillate_vapor_fraction is None)
        and (other.decanter is None) == (plan.decanter is None)
        and (other.reboiler == "none") == (plan.reboiler == "none")
    )


def _is_alike(plan: Plan, other: Plan) -> bool:
    """Whether the two have much the same length, pressure and feeds."""
    if len(plan.stated) != len(other.stated) or abs(math.log(plan.pressure / other.pressure)) > _NEAR:
        return False
    ours, theirs = (sum(section.first_count() for section in each.sections) for each in (plan, other))
    if abs(ours - theirs) > max(_NEAR * min(ours, theirs), 2):
        return False
    # A small feed, such as a make-up, is judged against a share of all the feeds.
    least = 0.1 * float(plan.fed.sum())
    return all(_differs_by(a, b, least) <= _NEAR for a, b in zip(plan.stated, other.stated, strict=True))


def _differs_by(one: Stream, other: Stream, least: float) -> float:
    if one is other:
        return 0.0
    flow = max(one.flow, other.flow)
    state = max(abs(one.T - other.T) / _KELVIN, abs(one.vapor_fraction - other.vapor_fraction))
    return max(float(np.abs(one.molar_flows - other.molar_flows).sum()), state * flow) / max(flow, least)


def _is_nearly_met(spec: Spec, guess: Evaluation) -> bool:
    measure = float(spec.measure(guess))
    if isinstance(spec, ShareSpec):
        return abs(measure - spec.goal) <= _LOGIT and abs(spec.aimed_at(measure).value - spec.value) <= _SHARE
    return abs(measure - spec.goal) <= (_SHARE if isinstance(spec, RateSpec) else _NEAR)


def _on_earlier_meshes(plan: Plan, earlier: Solution) -> Problem:
    """Half the earlier mesh, so that refining it once shows that mesh still to be enough."""
    counts = zip(plan.sections, first_problem(plan).counts, earlier.problem.counts, strict=True)
    return Problem(plan, tuple(max(was // 2, n) if section.refines else n for section, n, was in counts))


def _carried_over(earlier: Solution, problem: Problem) -> Evaluation:
    """If only the specifications have moved, the earlier residuals still hold.

    They must have moved: a user's correlation may have changed unseen, and only a step would show that.
    """
    is_same = problem.counts == earlier.problem.counts and problem.plan.differs_only_in_specs(earlier.plan)
    if is_same and np.abs(spec_residuals(problem.cascade, earlier.at)).max(initial=0.0) > 1e-6:
        return earlier.at
    guess = evaluate(problem.cascade, problem.guess_from(earlier.problem, earlier.at))
    return guess._replace(jacobian=earlier.at.jacobian)
