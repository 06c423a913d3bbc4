"""From a guess, or from none, to a solution under any specifications, or to the reason why there is none."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

from unitops.column.model.cascade import Cascade
from unitops.column.model.problem import Problem
from unitops.column.model.residuals import Evaluation
from unitops.column.model.specifications import RateSpec
from unitops.column.model.state import LIQUID, State
from unitops.column.solver.budget import Budget, step_cost
from unitops.column.solver.cold_start import (
    FLASH_MESHES,
    cold_start,
    from_flash,
    initial_guesses,
    solve_steady_state,
    swept_guess,
    transient_steps,
)
from unitops.column.solver.diagnostics import no_solution, out_of_reach
from unitops.column.solver.flooding import worst_flood
from unitops.column.solver.flow_specs import BESIDE_CUT, on_flows_of, safest
from unitops.column.solver.obstacles import obstacle
from unitops.column.solver.reactive_start import reactive_starts
from unitops.column.solver.spec_search.history import SearchHistory
from unitops.column.solver.spec_search.homotopy import approach, homotopy
from unitops.column.solver.spec_search.search import from_other_cuts, search

_BUDGET, _LEAST_STEPS = 240.0, 70
"""The work that a search may take without closing in, and the Newton steps that it may take in any case."""
_OTHER_CUTS, _OBSTRUCTED = 0.35, 0.55
"""Shares of that: for restarts from other top rates, and for the nearest to what an obstacle rules out."""
_ONE_FLOW, _COLD_STARTS = 480.0, 4
"""A search in one flow may take this much work, and any search this many times that of its start."""
_REACTING = 800.0
"""The same for a column with reactions, whose purities have narrow peaks."""
_STARTS = 1650.0
"""The least work for all the starts from nothing."""
_COLD_STEPS, _COLD_STEPS_WITHOUT_RATE = 100, 50
"""The Newton steps of a cold start, beyond its time steps; and all its steps if no rate is specified."""
_FINER_MESHES = 4
_SAME_RATIOS = 1e-4
_NEAR_MISS = 0.3
"""A residual norm this small may be a coarse mesh's."""


def solution_near(problem: Problem, state: State, budget: Budget) -> Evaluation | None:
    """The first solution downhill from the flows of `state`."""
    with budget.at_most(math.inf):
        return next(SpecSearch(problem, budget).near(state), None)


def is_acceptable(problem: Problem, at: Evaluation) -> bool:
    """Whether to look no further. A purity that floods the column or drains a draw may be met otherwise."""
    cascade = problem.cascade
    return not cascade.separations or (
        worst_flood(problem, at) <= 1 and not cascade.overdrawn(at.stages.totals, at.draws).any()
    )


class SpecSearch:
    """The ways to a solution, in the order of their cost. `problem` moves to finer meshes if it has to."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self._budget = problem, budget
        self.history = SearchHistory(problem, budget)
        self.rejected: list[tuple[Problem, Evaluation]] = []

    def converge(self, guess: State | None) -> tuple[Problem, Evaluation]:
        """The solution, from the flows of `guess` or else from nothing, and the mesh that it is on."""
        with self._budget.at_most(math.inf):
            for at in self._solutions(guess):
                if is_acceptable(self.problem, at):
                    return self.problem, at
                self._reject(at)
            if self.rejected:
                return min(self.rejected, key=lambda solution: worst_flood(*solution))
        if (nearest := self.history.nearest()) is None:
            raise no_solution(self.problem, self._budget.iterations)
        raise out_of_reach(self.problem, nearest, cause=self._obstacle())

    def may_need_two_liquids(self) -> bool:
        """Whether a search that failed with one liquid is worth repeating with two.

        That is if its nearest column would split, or if it came close and any column on the way would.
        """
        history, system = self.history, self.problem.cascade.system
        if history.best is None or history.best.meets_specs:
            return True
        solved = history.best.at, *(history.known.values() if history.is_close else ())
        return self._obstacle() is None and any(
            system.liquid_splits(each.T[:, LIQUID], each.P_interface, each.fractions[:, LIQUID]).any()
            for each in (at.stages for at in solved)
        )

    def _solutions(self, guess: State | None) -> Iterator[Evaluation]:
        if guess is not None and self.problem.cascade.specs:
            yield from self.near(guess)
        if self.problem.cascade.zones:
            yield from self._from_reacted_feeds()
            yield from self._on_finer_meshes()
            return
        self._budget.allow(
            2 * FLASH_MESHES * transient_steps(self.problem.cascade) * step_cost(self.problem.cascade)
        )
        if (found := from_flash(self.problem, self._budget)) is not None:
            yield from self._from_plant_specs(*found)
        if found is None or self.history.best is None or self.history.best.misses_flow_spec:
            yield from self._from_cold_start()
        if self._obstacle() is not None:
            return
        if self.problem.cascade.separations == 2 and self.history.best is not None and not self.rejected:
            self._renew_budget(2 * _OTHER_CUTS if self.history.is_close else _OTHER_CUTS)
            yield from from_other_cuts(self.history, self.history.best.at)
        yield from self._on_finer_meshes()

    def _reject(self, at: Evaluation) -> None:
        """Note a solution that is not acceptable. The search goes on, below any reflux that would flood."""
        history = self.history
        if history.is_beside_rejected(at, _SAME_RATIOS):
            return
        self.rejected.append((self.problem, at))
        history.rejected.append(at)
        if self.problem.cascade.has_condenser and (flood := worst_flood(self.problem, at)) > 1:
            history.reflux.avoid_flood(at, flood)
        history.extend_budget()

    def near(self, state: State) -> Iterator[Evaluation]:
        """The first solution downhill from the flows of `state`."""
        self._renew_budget()
        if (
            start := solve_steady_state(on_flows_of(self.problem.cascade, state), state, self._budget)
        ) is not None:
            yield from itertools.islice(search(self.history, start, is_global=False), 1)

    def _from_plant_specs(self, problem: Problem, start: Evaluation) -> Iterator[Evaluation]:
        """From a reacting column that is solved on `problem`, perhaps under other specifications."""
        self.problem, budget = problem, self._budget
        self.history = history = SearchHistory(problem, budget)
        self._renew_budget()
        if history.record(start).meets_specs:
            yield start
        elif (at := homotopy(history.cascade, start, budget, on_step=history.record)) is not None:
            yield at
        else:
            yield from search(history, start, is_global=True)

    def _from_reacted_feeds(self) -> Iterator[Evaluation]:
        """The same for a column with liquid reactions, from each start until one has the right flows."""
        for mesh, start in reactive_starts(self.problem, self._budget):
            if mesh is not self.problem:
                self.problem, self.history = mesh, SearchHistory(mesh, self._budget)
            history = self.history
            self._renew_budget()
            if history.record(start).meets_specs:
                yield start
            elif not history.cascade.separations:
                if (at := homotopy(history.cascade, start, self._budget, on_step=history.record)) is not None:
                    yield at
                self._renew_budget()
            yield from search(history, start, is_global=True)
            if history.cascade.separations and history.best is not None and not history.best.misses_flow_spec:
                # A purity often has a narrow peak against the top rate, which the search can step over.
                self._renew_budget()
                nearest = history.best.at
                if (
                    at := homotopy(history.cascade, nearest, self._budget, on_step=history.record)
                ) is not None:
                    yield at
                return

    def _from_cold_start(self) -> Iterator[Evaluation]:
        """A search from the first surrogate that solves, or from several until one has the right flows."""
        cascade, budget = self.problem.cascade, self._budget
        budget.allow(max(4 * _cold_start_work(cascade), _STARTS))
        for sweeps in initial_guesses(cascade, budget):
            before = budget.work
            with budget.at_most(_cold_start_work(sweeps.cascade)):
                start = cold_start(self.problem, sweeps, budget)
            if start is not None and sweeps.cascade is cascade:
                yield start
                return
            if start is not None:
                self._renew_budget()
                budget.extend(_COLD_STARTS * (budget.work - before))
                yield from self._search(start)
            if budget.exhausted or (self.history.best is not None and not self.history.best.misses_flow_spec):
                break
        has_one_flow = len(cascade.specs) == 2 and cascade.separations == 1
        if budget.exhausted and self.history.best is None and has_one_flow:
            # Every start kept that flow, which may itself be what cannot be had.
            self._renew_budget()
            if (start := cold_start(self.problem, swept_guess(safest(cascade), budget), budget)) is not None:
                yield from self._search(start)

    def _search(self, start: Evaluation) -> Iterator[Evaluation]:
        """Everywhere; or briefly, for the nearest value, if an obstacle is seen and stays in sight."""
        cascade = self.problem.cascade
        is_beside = not cascade.separations and self.history.record(start).residual_norm < BESIDE_CUT
        if is_beside and (at := approach(cascade, start, self._budget)) is not None:
            yield at
        if obstacle(cascade, [start]) is not None:
            with self._budget.capped(_OBSTRUCTED * self._allowance):
                found = next(search(self.history, start, is_global=True), None)
            if found is None and self._obstacle() is not None:
                return
            yield from () if found is None else (found,)
            self._renew_budget()
        yield from search(self.history, start, is_global=True)

    def _obstacle(self) -> str | None:
        if (best := self.history.best) is None or best.meets_specs:
            return None
        return obstacle(self.problem.cascade, [best.at, *self.history.known.values()])

    def _on_finer_meshes(self) -> Iterator[Evaluation]:
        """A near miss counts only once a finer mesh misses alike."""
        for _ in range(_FINER_MESHES):
            coarse, history, before = self.problem, self.history, self.history.best
            if before is None or before.meets_specs or (finer := coarse.refined()) is coarse:
                return
            if before.residual_norm > _NEAR_MISS and not history.bracketed:
                return
            self.problem, self.history = finer, SearchHistory(finer, self._budget)
            yield from self.near(finer.guess_from(coarse, before.at))
            if (after := self.history.best) is None:
                self.problem, self.history = coarse, history
                return
            # Each further mesh has a quarter of the error, which would then leave most of the miss.
            if (
                abs(after.residual_norm - before.residual_norm) < 0.5 * after.residual_norm
                and not self.history.bracketed
            ):
                return

    @property
    def _allowance(self) -> float:
        return max(_BUDGET, _LEAST_STEPS * step_cost(self.problem.cascade))

    def _renew_budget(self, share: float = 1.0) -> None:
        # A search in one flow comes to an end by itself, so it can be trusted with more.
        cascade = self.problem.cascade
        least = 0.0 if cascade.separations == 2 else _ONE_FLOW
        if cascade.zones or cascade.system.is_speciated:
            least = share * _REACTING
        self._budget.allow(max(share * self._allowance, least))


def _cold_start_work(cascade: Cascade) -> float:
    """What a solve from nothing may take. Flows with no rate among them are better sought by way of one."""
    if not cascade.specs:
        return math.inf
    has_rate = cascade.at_total_reflux or any(isinstance(spec, RateSpec) for spec in cascade.specs)
    return (_COLD_STEPS + transient_steps(cascade) if has_rate else _COLD_STEPS_WITHOUT_RATE) * step_cost(
        cascade
    )
