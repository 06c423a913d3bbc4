"""From a guess, or from none, to a solution under any specifications, or to the reason why there is none."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

import numpy as np

from unitops.column.cascade import Cascade
from unitops.column.effort import Effort, step_cost
from unitops.column.equations import Evaluation
from unitops.column.failures import no_solution, out_of_reach
from unitops.column.flooding import worst_flood
from unitops.column.ladder import from_nothing, promising, settle, swept, travel_steps
from unitops.column.problem import Problem
from unitops.column.search import Attempt, Search
from unitops.column.specs import TOP, TOTAL_REFLUX
from unitops.column.stages import LIQUID, State
from unitops.column.stand_in import reflux_spec, top_rate

_PATIENCE = 400.0
"""The work that each phase of a search may take without closing in."""
_NEAR_MISS = 0.3
"""A miss this small, on the scale of the specifications, may be a coarse mesh's."""

Solved = tuple[Problem, Evaluation]


def converge(problem: Problem, guess: State | None, effort: Effort) -> Solved:
    """The solution, from `guess` if that works and else from nothing, and the mesh that it is on."""
    hunt = _Hunt(problem, effort)
    try:
        for at in hunt.solutions(guess):
            if is_acceptable(hunt.problem, at):
                return hunt.problem, at
            hunt.reject(at)
    finally:
        effort.allow(math.inf)
    if hunt.flooded:
        return min(hunt.flooded, key=lambda solution: solution[0])[1:]
    if hunt.search.nearest is None:
        raise no_solution(problem)
    raise out_of_reach(hunt.problem, hunt.search.nearest)


def is_acceptable(problem: Problem, at: Evaluation) -> bool:
    """Whether to look no further. A purity that floods the column may also be met by flows that do not."""
    return not problem.cascade.separations or worst_flood(problem, at) <= 1


class _Hunt:
    """The ways to a solution, in the order of their cost. `problem` moves to finer meshes if it has to."""

    def __init__(self, problem: Problem, effort: Effort) -> None:
        self.problem, self.effort = problem, effort
        self.search = Search(problem.cascade, effort)
        self.flooded: list[tuple[float, Problem, Evaluation]] = []

    def solutions(self, guess: State | None) -> Iterator[Evaluation]:
        cascade, effort = self.problem.cascade, self.effort
        if guess is not None and cascade.specs:
            yield from self._near(guess)
        effort.allow(math.inf)
        for sweeps in promising(cascade, effort):
            if effort.spent:
                break
            has_rate = any(spec.kind == "rate" or spec.value == TOTAL_REFLUX for spec in sweeps.cascade.specs)
            steps = math.inf if not cascade.specs else 100 + travel_steps(cascade) if has_rate else 50
            with effort.at_most(steps * step_cost(cascade)):
                start = from_nothing(sweeps, effort)
            if start is None:
                continue
            if sweeps.cascade is cascade:
                yield start
                return
            self._allow(60)
            yield from self.search.solutions(start, widely=True)
            if (nearest := self.search.nearest) is not None and not self.search.rank(nearest)[0]:
                break
        yield from self._with_less_reflux()
        yield from self._on_finer_meshes()

    def _near(self, state: State) -> Iterator[Evaluation]:
        """The first solution downhill from the flows of `state`."""
        held = _held(self.problem.cascade, state)
        self._allow(60)
        if (start := settle(held, state, self.effort)) is not None:
            yield from itertools.islice(self.search.solutions(start, widely=False), 1)

    def reject(self, at: Evaluation) -> None:
        """Note a solution that floods. The search goes on, below the reflux at which it would still flood."""
        flood, reflux = worst_flood(self.problem, at), self.search.reflux
        self.flooded.append((flood, self.problem, at))
        if self.problem.cascade.has_condenser:
            reflux.most = min(reflux.most, _eased(at, flood / 2), reflux.place(at) - 0.05)
        self.search.encourage()

    def _with_less_reflux(self) -> Iterator[Evaluation]:
        """Two purities that the balances tie together hold over a range of reflux, not all of it flooded."""
        cascade, search = self.problem.cascade, self.search
        if cascade.separations < 2 or not self.flooded:
            return
        flood, _, at = min(self.flooded, key=lambda solution: solution[0])
        self._allow(60)
        held = cascade.with_specs(reflux_spec(_eased(at, flood / 0.8)), search.top_rate.kept(at))
        if (start := from_nothing(swept(held, self.effort), self.effort)) is not None:
            yield from search.solutions(start, widely=True)

    def _on_finer_meshes(self) -> Iterator[Evaluation]:
        """A near miss counts only once a finer mesh misses alike."""
        for _ in range(4):
            coarse, search, before = self.problem, self.search, self.search.nearest
            if before is None or before.arrived or (before.miss > _NEAR_MISS and not search.straddled) or coarse.refined() is coarse:
                return
            self.problem = coarse.refined()
            self.search = Search(self.problem.cascade, self.effort)
            yield from self._near(self.problem.guess_from(coarse, before.at))
            if (after := self.search.nearest) is None:
                self.problem, self.search = coarse, search
            if after is None or (_agree(before, after) and not self.search.straddled):
                return

    def _allow(self, steps: int) -> None:
        self.effort.allow(max(_PATIENCE, steps * step_cost(self.problem.cascade)))


def _eased(at: Evaluation, times: float) -> float:
    """The logarithm of the reflux ratio at which about `times` less vapour would rise."""
    ratio = math.exp(at.state.ratios[TOP])
    return math.log(max((ratio + 1) / times - 1, min(ratio / 3, 0.7)))


def _agree(coarse: Attempt, fine: Attempt) -> bool:
    """Whether further meshes, each with a quarter of the error, would leave most of the miss."""
    return abs(fine.miss - coarse.miss) < 0.5 * fine.miss


def _held(cascade: Cascade, state: State) -> Cascade:
    """The cascade with the reflux ratio and the bottom rate of `state`."""
    share = 1 - state.flows[-1, LIQUID].sum() / (cascade.fed.sum() - cascade.draws[:-1].sum())
    reflux = reflux_spec(state.ratios[TOP])
    return cascade.with_specs(
        *(reflux, top_rate(cascade, float(np.clip(share, 1e-6, 1 - 1e-6))))[-len(cascade.specs) :]
    )
