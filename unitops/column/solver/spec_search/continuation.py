"""Continuation in one flow, with one specification held, until the column meets another.

A column on given flows nearly always solves, where Newton's method on a purity does so only from close by.
So flows are tried in turn, and Newton's method is tried from the solutions that come nearer.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

import numpy as np

from unitops.column.model.residuals import Evaluation
from unitops.column.model.specifications import RateSpec, Spec, TemperatureSpec
from unitops.column.solver.budget import step_cost
from unitops.column.solver.cold_start import cold_start, swept_guess, transient_steps
from unitops.column.solver.flow_specs import BESIDE_CUT, has_next_to_no_reflux
from unitops.column.solver.newton import TOLERANCE, newton
from unitops.column.solver.reactive_start import solved_afresh
from unitops.column.solver.spec_search.bracketing import Bracketer, Sample
from unitops.column.solver.spec_search.front import Front
from unitops.column.solver.spec_search.history import SearchHistory
from unitops.column.solver.spec_search.homotopy import homotopy
from unitops.column.solver.spec_search.variables import SearchVariable

_MOST_POINTS, _INNER_POINTS = 40, 4
"""On a branch, and in a search by the top rate for one point of it."""
_SAME_POINT, _SAME_ZERO, _SAME_RATIOS = 1e-8, 1e-6, 0.05
"""Differences in logarithms that count as none."""
_RETRY, _RETRY_IN_BRACKET = 0.3, 2.0
"""Newton's method is tried again from a residual below this multiple of the one it last failed from."""
_FRONT_BRACKET, _LEAST_FRONT = 8 * BESIDE_CUT, 0.3
"""A bracket narrower than the first holds a front if its ends differ by the second, in stages' worth."""
_JUMP_SLOPE = 500.0
"""A residual that changes faster than this across a bracket has jumped."""
_NEAR_SHARE = 0.08
"""A top rate further than this share of the feed from a known one is solved afresh."""
BEYOND_NEWTON = 10.0
"""Newton's method is not tried from a residual above this."""

Steps = Iterator[Evaluation | None]
"""A search in progress: the solutions as they are found, and None wherever it may be set aside."""


def continue_to(
    history: SearchHistory,
    variable: SearchVariable,
    held: tuple[Spec, ...],
    sought: Spec,
    start: Evaluation,
    *,
    is_global: bool,
) -> Steps:
    """The solutions that meet `sought` as well as `held`, which `start` meets already."""
    branch = _Branch(history, held, sought, variable.bracketer(start, is_global=is_global))
    x: float | None = variable.coordinate(start)
    at: Evaluation | None = start
    zeros: list[float] = []
    this_branch = variable.held_at(start).name, *held
    while x is not None:
        zero = branch.visit(x, at)
        for (flow, *others), other in history.known.items():
            # Another search may have been along this branch.
            if (flow.name, *others) == this_branch and branch.bracketer.is_new(
                there := variable.coordinate(other), _SAME_POINT
            ):
                branch.record(there, other)
        if zero is None and variable is history.top_rate:
            zero = branch.across_a_front()
        if zero is None:
            zero = branch.by_homotopy(failed_at=x if at is None else None)
        if zero is not None and all(abs(variable.coordinate(zero) - other) > _SAME_ZERO for other in zeros):
            zeros.append(variable.coordinate(history.record(zero).at))
            yield zero
            if variable is history.reflux:  # that solution may have flooded
                branch.bracketer.lower_ceiling(history.reflux.most)
            branch.mark_zero(zeros[-1], zero)
        yield None
        if (x := branch.next_x()) is not None:
            at = solve_at(history, variable.spec(x), held, branch.solved[branch.bracketer.nearest(x).x])


def solve_at(
    history: SearchHistory, flow: Spec, held: tuple[Spec, ...], near: Evaluation
) -> Evaluation | None:
    """The solution with `flow` and `held` met: from `near`, or else by a surer and slower way."""
    if (at := history.known.get(key := (flow, *held))) is not None:
        return at
    cascade, budget = history.cascade.with_specs(*held, flow), history.budget
    accuracy = history.accuracy_near(near)
    # With next to no reflux a column dries out, and a start from nothing only takes long to show that.
    is_dry = has_next_to_no_reflux(cascade.specs)
    if not isinstance(flow, RateSpec) or abs(float(flow.measure(near)) - flow.goal) < _NEAR_SHARE:
        at = newton(cascade, near, budget, max_iterations=10, max_stalls=1 + is_dry, accuracy=accuracy)
    if at is None and not (budget.exhausted or is_dry):
        if cascade.separations:
            if (start := solve_at(history, flow, (history.top_rate.held_at(near),), near)) is not None:
                steps = continue_to(history, history.top_rate, (flow,), held[0], start, is_global=False)
                at = next((zero for zero in itertools.islice(steps, _INNER_POINTS) if zero is not None), None)
        elif cascade.zones:
            with budget.at_most(transient_steps(cascade) * step_cost(cascade)):
                at = solved_afresh(history.problem, cascade, budget)
        elif not (sweeps := swept_guess(cascade, budget)).is_surely_starved:
            with budget.at_most(transient_steps(cascade) * step_cost(cascade)):
                at = cold_start(history.problem, sweeps, budget, accuracy=accuracy)
    if at is not None and accuracy:
        at = history.keep_rough(at, cascade)
    if at is not None and not cascade.separations:  # a separation can be met on several branches
        history.known[key] = at
    return at


class _Branch:
    """A branch of solutions, on which `held` is met throughout and `sought` gives the residual."""

    def __init__(
        self, history: SearchHistory, held: tuple[Spec, ...], sought: Spec, bracketer: Bracketer
    ) -> None:
        self._history, self._held, self._sought, self.bracketer = history, held, sought, bracketer
        self._target = history.cascade.with_specs(*held, sought)
        self.solved: dict[float, Evaluation] = {}
        self._tried, self._visits = math.inf, 0
        self._fronts: list[tuple[float, float]] = []
        self._homotopy_tried = False

    def next_x(self) -> float | None:
        """None when there is nowhere left to look, or no budget left."""
        return (
            None if self._history.budget.exhausted or self._visits > _MOST_POINTS else self.bracketer.next_x()
        )

    def record(self, x: float, at: Evaluation) -> float:
        """Keep a solution, and return the size of its residual."""
        residual = float(self._sought.measure(at)) - self._sought.goal
        self.bracketer.add(Sample(x, residual))
        self.solved[x] = self._history.record(at).at
        return abs(residual)

    def mark_zero(self, x: float, at: Evaluation) -> None:
        """Keep a solution that meets `sought`, so as to look for the next."""
        if x <= self.bracketer.bounds[1]:
            self.bracketer.add(Sample(x, 0.0))
        self.solved[x], self._tried = at, math.inf

    def visit(self, x: float, at: Evaluation | None) -> Evaluation | None:
        """Keep a solution or a failure. Returns a solution that meets `sought`, if this one leads to it."""
        history = self._history
        self._visits += 1
        if at is None:
            self.bracketer.add(Sample(x, math.nan))
            return None
        if (residual := self.record(x, at)) < TOLERANCE:
            return at
        closing = any(x in (low.x, high.x) for low, high in self.bracketer.brackets())
        if closing and set(self._target.specs) == set(history.cascade.specs):
            history.extend_budget()
            history.bracketed = True
        is_met = residual < self._sought.TOLERANCE
        if not (is_met or residual < (_RETRY_IN_BRACKET if closing else _RETRY) * self._tried):
            return None
        if not (is_met or closing) and (residual > BEYOND_NEWTON or history.is_beside_rejected(at)):
            return None
        self._tried = residual
        exact = closing and isinstance(self._sought, TemperatureSpec)  # which follows the pressure drop
        zero = newton(
            self._target,
            at,
            history.budget,
            max_iterations=20,
            max_stalls=1 + (self._visits == 1),
            full_jacobian=exact,
        )
        # Chasing the last digits of a specification that hardly depends on the flows can lead far away.
        if is_met and (
            zero is None or not np.allclose(zero.state.ratios, at.state.ratios, atol=_SAME_RATIOS)
        ):
            return at
        return zero

    def across_a_front(self) -> Evaluation | None:
        """The solution between two top rates so near that a front's position tells them apart better."""
        for low, high in self.bracketer.brackets():
            is_new = not any(start <= low.x and high.x <= end for start, end in self._fronts)
            if is_new and high.x - low.x < _FRONT_BRACKET:
                self._fronts.append((low.x, high.x))
                return self._by_front(self.solved[low.x], self.solved[high.x])
        return None

    def by_homotopy(self, *, failed_at: float | None) -> Evaluation | None:
        """The solution from either end of a bracket that the flow cannot close. It is tried once.

        The column may not solve at a flow inside, or its ends may be on different branches of steady states.
        """
        history = self._history
        if self._homotopy_tried or set(self._target.specs) != set(history.cascade.specs):
            return None
        for low, high in self.bracketer.brackets():
            is_jump = min(abs(low.residual), abs(high.residual)) > _JUMP_SLOPE * (high.x - low.x)
            if is_jump or (failed_at is not None and low.x < failed_at < high.x):
                self._homotopy_tried = True
                for end in sorted([low, high], key=lambda sample: abs(sample.residual)):
                    history.extend_budget()
                    zero = homotopy(self._target, self.solved[end.x], history.budget, on_step=history.record)
                    if zero is not None:
                        return zero
                break
        return None

    def _by_front(self, light: Evaluation, heavy: Evaluation) -> Evaluation | None:
        front, held = Front(light, heavy), self._history.cascade.with_specs(*self._held)
        if abs(front.span) < _LEAST_FRONT:
            return None
        branch = _Branch(self._history, self._held, self._sought, Bracketer((0.0, 1.0), probe=0.5))
        branch.record(0.0, light)
        branch.record(1.0, heavy)
        while (x := branch.next_x()) is not None and (brackets := branch.bracketer.brackets()):
            low, high = (point.x for point in brackets[0])
            share = (x - low) / (high - low)
            there = front.between(held, branch.solved[low], branch.solved[high], share, self._history.budget)
            if there is not None and not low < (x := front.coordinate(there)) < high:
                return None
            if (zero := branch.visit(x, there)) is not None:
                return zero
        return None
