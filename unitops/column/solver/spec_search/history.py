"""What a search for a column's specifications has solved, and its best attempt."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from thermo_adapters.arrays import Array
from unitops.column.model.cascade import Cascade
from unitops.column.model.problem import Problem
from unitops.column.model.residuals import Evaluation, spec_residuals
from unitops.column.model.specifications import FlowSpec, Spec
from unitops.column.solver.budget import Budget, step_cost
from unitops.column.solver.newton import newton
from unitops.column.solver.spec_search.variables import Reflux, TopRate

_STEPS_PER_GAIN, _STEPS_PER_DISTANT_GAIN = 120, 40
"""A search that is closing in may always take this many more Newton steps."""
_CLOSE, _WORK_WHEN_CLOSE = 2.0, 350.0
"""A residual norm below which a solution is likely, and the least work that halving it then earns."""
_DISTANT, _ROUGH = 0.1, 1e-4
"""A column whose residual norm is above the first is only solved to this accuracy."""
_BESIDE_REJECTED = 0.35
"""In the logarithms of the ratios: from so near, Newton's method only finds a rejected solution again."""


class Attempt(NamedTuple):
    """A solution under other specifications, and how near it is to the column's own."""

    at: Evaluation
    residuals: Array
    """What is left of each specification, on the scale of its `measure`."""
    missed: tuple[bool, ...]
    misses_flow_spec: bool
    """Whether it misses a flow as well as a separation, which is then not clearly to blame."""

    @property
    def meets_specs(self) -> bool:
        return not any(self.missed)

    @property
    def residual_norm(self) -> float:
        return float(np.linalg.norm(self.residuals))


class SearchHistory:
    """The record of one search, on one mesh, for the specifications of `problem`."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.cascade, self.budget = problem, problem.cascade, budget
        self.top_rate, self.reflux = TopRate(self.cascade), Reflux(self.cascade)
        self.known: dict[tuple[Spec, ...], Evaluation] = {}
        """Solutions by their flows: the one that was moved, and then any that was held."""
        self.best: Attempt | None = None
        self.best_halved = math.inf
        """The last residual norm that halved the one before."""
        self.bracketed = False
        """Whether it has been on both sides of the specifications, so that a solution is likely."""
        self.rejected: list[Evaluation] = []
        """Solutions that flood, or drain a draw."""
        self._rough: dict[int, tuple[Evaluation, Cascade]] = {}
        """By identity, those that are only roughly solved, and for what."""

    @property
    def is_close(self) -> bool:
        """Whether it has come so near that a solution is likely."""
        return self.bracketed or self.best_halved < _CLOSE

    def is_beside_rejected(self, at: Evaluation, distance: float = _BESIDE_REJECTED) -> bool:
        """Whether `at` has much the flows of a solution that would not do."""
        return any(np.abs(at.state.ratios - each.state.ratios).max() < distance for each in self.rejected)

    def accuracy_near(self, at: Evaluation) -> float:
        """How well to solve a neighbour of `at`: far from the specifications, it only shows the way."""
        return _ROUGH if np.linalg.norm(spec_residuals(self.cascade, at)) > _DISTANT else 0.0

    def keep_rough(self, at: Evaluation, cascade: Cascade) -> Evaluation | None:
        """Note a rough solution of `cascade`. One that is near the specifications is solved in full."""
        if not self.accuracy_near(at):
            return _in_full(cascade, at, self.budget)
        self._rough[id(at)] = at, cascade
        return at

    def nearest(self) -> Attempt | None:
        """The best attempt, solved in full."""
        if self.best is None or (rough := self._rough.get(id(self.best.at))) is None:
            return self.best
        at = _in_full(rough[1], rough[0], Budget())
        return self.best if at is None else self._attempt(at)

    def record(self, at: Evaluation) -> Attempt:
        """Compare `at` with the best so far. Halving the residual norm extends the budget."""
        attempt, best = self._attempt(at), self.best
        if best is None or (attempt.misses_flow_spec, attempt.residual_norm) < (
            best.misses_flow_spec,
            best.residual_norm,
        ):
            self.best = attempt
        if attempt.residual_norm < 0.5 * self.best_halved:
            self.best_halved = attempt.residual_norm
            if self.is_close:
                self.budget.extend(_WORK_WHEN_CLOSE)
                self.extend_budget()
            self.budget.extend(_STEPS_PER_DISTANT_GAIN * step_cost(self.cascade))
        return attempt

    def extend_budget(self) -> None:
        """Let the search go on a while longer."""
        self.budget.extend(_STEPS_PER_GAIN * step_cost(self.cascade))

    def _attempt(self, at: Evaluation) -> Attempt:
        specs, residuals = self.cascade.specs, spec_residuals(self.cascade, at)
        if (rough := self._rough.get(id(at))) is not None:
            residuals[[spec in rough[1].specs for spec in specs]] = 0.0
        missed = tuple(
            not abs(residual) < spec.TOLERANCE for spec, residual in zip(specs, residuals, strict=True)
        )
        off_flows = any(off and isinstance(spec, FlowSpec) for spec, off in zip(specs, missed, strict=True))
        return Attempt(at, residuals, missed, off_flows and self.cascade.separations > 0)


def _in_full(cascade: Cascade, rough: Evaluation, budget: Budget) -> Evaluation | None:
    return newton(cascade, rough, budget, max_iterations=8, max_stalls=2)
