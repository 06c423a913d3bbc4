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
from unitops.column.ladder import from_nothing, grown, promising, settle, swept
from unitops.column.newton import newton
from unitops.column.problem import Problem
from unitops.column.search import Attempt, Search
from unitops.column.seed import Sweeps
from unitops.column.simplified import shortened
from unitops.column.specs import TOP
from unitops.column.stages import LIQUID, State
from unitops.column.stand_in import reflux_spec, top_rate

_PATIENCE = 250.0
"""The work that each phase of a search may take without closing in."""
_NEAR_MISS = 0.3
"""A miss this small, on the scale of the specifications, may be a coarse mesh's."""

Solved = tuple[Problem, Evaluation]


def converge(problem: Problem, guess: State | None, effort: Effort) -> Solved:
    """The solution, from `guess` if that works and else from nothing, and the mesh that it is on."""
    hunt, flooded = _Hunt(problem, effort), []
    try:
        for at in hunt.solutions(guess):
            for candidate in itertools.chain([at], hunt.with_less_reflux(at)):
                if is_acceptable(hunt.problem, candidate):
                    return hunt.problem, candidate
                flooded.append((hunt.problem, candidate))
    finally:
        effort.allow(math.inf)
    if flooded:
        return min(flooded, key=lambda solution: worst_flood(*solution))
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

    def solutions(self, guess: State | None) -> Iterator[Evaluation]:
        cascade, effort = self.problem.cascade, self.effort
        if guess is not None:
            if (at := settle(cascade, guess, effort)) is not None:
                yield at
            if cascade.specs:
                yield from self._near(guess)
        effort.allow(math.inf)
        for sweeps in promising(cascade, effort):
            if effort.spent:
                break
            if (start := from_nothing(sweeps, effort)) is None:
                continue
            if sweeps.cascade is cascade:
                yield start
                return
            yield from self._from_stand_in(sweeps, start)
            if (nearest := self.search.nearest) is not None and not self.search.rank(nearest)[0]:
                break
        yield from self._on_finer_meshes()

    def _from_stand_in(self, sweeps: Sweeps, start: Evaluation) -> Iterator[Evaluation]:
        cascade, effort = self.problem.cascade, self.effort
        if cascade.separations and cascade.is_rated:
            if (at := newton(cascade, start.state, effort, 20, patience=2)) is not None:
                yield at
            for scouted in self._scouted(sweeps):
                yield from self._near(scouted.state)
        self._allow(0)
        yield from self.search.solutions(start, widely=True)

    def _scouted(self, sweeps: Sweeps) -> Iterator[Evaluation]:
        """Where Murphree stages meet the specifications, or come nearest: a cheaper and smoother search."""
        cascade = self.problem.cascade
        self._allow(60)
        start = grown(sweeps, cascade.count / 3 if sweeps.moved > 0.1 else 1.0, self.effort)
        if start is None:
            return
        scout = Search(shortened(sweeps, 1.0)[1].cascade.with_specs(*cascade.specs), self.effort)
        seen: list[Evaluation] = []
        for at in itertools.islice(scout.solutions(start, widely=True), 4):
            if any(np.allclose(at.state.ratios, other.state.ratios, atol=1e-3) for other in seen):
                continue
            seen.append(at)
            left = self.effort.limit - self.effort.work
            yield at
            self.effort.allow(left)
        if scout.nearest is not None and not scout.nearest.arrived:
            yield scout.nearest.at

    def _near(self, state: State) -> Iterator[Evaluation]:
        """The first solution downhill from the flows of `state`."""
        held = _held(self.problem.cascade, state)
        self._allow(60)
        if (start := settle(held, state, self.effort)) is not None:
            yield from itertools.islice(self.search.solutions(start, widely=False), 1)

    def with_less_reflux(self, at: Evaluation) -> Iterator[Evaluation]:
        """Solutions below the reflux of `at`, which floods, if the specifications leave the reflux free."""
        cascade, search = self.problem.cascade, self.search
        if cascade.separations < 2:
            return
        ratio, flood = np.exp(search.reflux.place(at)), worst_flood(self.problem, at)
        search.reflux.most = min(search.reflux.most, float(np.log(max((ratio + 1) * 2 / flood - 1, 1.0))), search.reflux.place(at) - 0.05)
        reflux = reflux_spec(np.log(max((ratio + 1) * 0.7 / flood - 1, min(ratio / 3, 0.7))))
        self._allow(60)
        held = cascade.with_specs(reflux, search.top_rate.kept(at))
        if (start := from_nothing(swept(held, self.effort), self.effort)) is not None:
            yield from search.solutions(start, widely=True)

    def _on_finer_meshes(self) -> Iterator[Evaluation]:
        """A near miss counts only once a finer mesh misses alike."""
        for _ in range(4):
            coarse, search, before = self.problem, self.search, self.search.nearest
            if before is None or before.arrived or before.miss > _NEAR_MISS or coarse.refined() is coarse:
                return
            self.problem = coarse.refined()
            self.search = Search(self.problem.cascade, self.effort)
            yield from self._near(self.problem.guess_from(coarse, before.at))
            if (after := self.search.nearest) is None:
                self.problem, self.search = coarse, search
            if after is None or _agree(before, after):
                return

    def _allow(self, steps: int) -> None:
        self.effort.allow(max(_PATIENCE, steps * step_cost(self.problem.cascade)))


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
