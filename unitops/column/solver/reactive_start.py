"""From no guess to a column with liquid reactions, under specifications that only set flows.

The first guess has the reactions well advanced, so of several steady states it leads to one that converts.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import fields, replace

import numpy as np

from thermo_adapters.arrays import Array
from thermo_adapters.errors import NotConverged
from thermo_adapters.two_liquid_system import is_gap_doubted, may_split
from unitops.column.model.cascade import Cascade, StageGroup
from unitops.column.model.equilibrium_stage import MurphreeStages
from unitops.column.model.problem import Problem
from unitops.column.model.rate_stage import RateStages
from unitops.column.model.reacting_specs import SplitSpec
from unitops.column.model.reacting_stages import amounts
from unitops.column.model.residuals import Evaluation, evaluate
from unitops.column.model.specifications import RateSpec, Spec
from unitops.column.model.state import LIQUID, VAPOR, State
from unitops.column.solver.budget import Budget, step_cost
from unitops.column.solver.cold_start import (
    cold_start,
    initial_guesses,
    pseudo_transient,
    solve_steady_state,
    swept_guess,
    transient_steps,
)
from unitops.column.solver.flow_specs import on_flows_of
from unitops.column.solver.initial_guess import Sweeps
from unitops.column.solver.newton import newton
from unitops.column.solver.reacted_feeds import with_reacted_feeds

_MOST_SURROGATES, _MOST_SEGMENTS, _STEPS_PER_MESH, _FINER_MESHES = 4, 40, 60, 2
_FIRST_DAMKOEHLER, _LAST_DAMKOEHLER = 0.03, 1e5
"""Of a whole section. Beyond the last, the reactions are given their full speed."""
_LITTLE_CONVERSION = 0.02


def reactive_starts(problem: Problem, budget: Budget) -> Iterator[tuple[Problem, Evaluation]]:
    """Solutions under the column's own flows or else the likeliest others, each with the mesh it is on."""
    meshes = [problem]
    while (coarser := meshes[0].coarsened(_MOST_SEGMENTS)) is not meshes[0]:
        meshes.insert(0, coarser)
    yield from _by_way_of(meshes, budget)
    if len(meshes) == 1 and (finer := problem.refined()) is not problem:
        yield from _by_way_of([finer], budget)


def _by_way_of(meshes: list[Problem], budget: Budget) -> Iterator[tuple[Problem, Evaluation]]:
    """From each surrogate, a solution on the first mesh that is carried to the last."""
    cascade, put_off = meshes[0].cascade, []
    work = 4 * transient_steps(cascade) * step_cost(cascade)
    for sweeps in itertools.islice(initial_guesses(with_reacted_feeds(cascade), budget), _MOST_SURROGATES):
        budget.allow(work)
        attempt = _ReactiveStart(mesh := meshes[0], cascade, sweeps, budget)
        at = attempt.directly(mesh)
        # A long segment can react more of a component than there is, and then only a finer mesh solves.
        for _ in range(_FINER_MESHES if len(meshes) == 1 else 0):
            if at is None and mesh is not (mesh := mesh.refined()):
                at = attempt.directly(mesh)
        if at is not None and len(meshes) == 1:
            yield mesh, at
        elif at is None and cascade.separations:  # any flows will do to search from
            put_off.append(attempt)
        else:
            yield from _carried(meshes, at or attempt.thoroughly(), budget)
    for attempt in put_off:
        budget.allow(work)
        yield from _carried(meshes, attempt.thoroughly(), budget)


def _carried(
    meshes: list[Problem], at: Evaluation | None, budget: Budget
) -> Iterator[tuple[Problem, Evaluation]]:
    for coarse, fine in itertools.pairwise(meshes):
        if at is not None:
            budget.allow(_STEPS_PER_MESH * step_cost(fine.cascade))
            guess = fine.guess_from(coarse, at)
            cascade = on_flows_of(fine.cascade, guess) if fine.cascade.specs else fine.cascade
            at = solve_steady_state(cascade, guess, budget)
    if at is not None:
        yield meshes[-1], at


def solved_afresh(problem: Problem, cascade: Cascade, budget: Budget) -> Evaluation | None:
    """The solution of `cascade`, which is that of `problem` under specifications that only set flows."""
    if budget.exhausted or (sweeps := swept_guess(with_reacted_feeds(cascade), budget)).is_surely_starved:
        return None
    attempt = _ReactiveStart(problem, cascade, sweeps, budget)
    return attempt.directly(problem) or attempt.thoroughly()


class _ReactiveStart:
    """The ways from `sweeps` to a solution of `cascade`, which is that of `problem` under other flows.

    Rate-based stages cost several times as much, so Murphree stages go first in their place.
    """

    def __init__(self, problem: Problem, cascade: Cascade, sweeps: Sweeps, budget: Budget) -> None:
        self._problem, self._cascade, self._budget = problem, cascade, budget
        own, wanted = {(spec.name, spec.value): spec for spec in cascade.specs}, sweeps.cascade.specs
        self._split = tuple(_as_split(cascade, spec) for spec in wanted)
        self._specs = tuple(own.get((s.name, s.value), _as_split(cascade, s)) for s in wanted)
        self._guess = sweeps.state()
        self._simple = self._on_murphree_stages(as_murphree(cascade, sweeps))

    def _on_murphree_stages(self, simple: Cascade) -> Evaluation | None:
        """By Newton's method, or else by the column's dynamics."""
        budget, given, split = self._budget, simple.with_specs(*self._specs), simple.with_specs(*self._split)
        at = newton(given, self._guess, budget, max_iterations=25, max_stalls=4, rough=self._cascade.is_rated)
        if at is not None:
            return at
        with budget.at_most(transient_steps(simple) * step_cost(simple)):
            at = pseudo_transient(split, self._guess, budget)
        if at is None:
            return None
        if (exact := newton(given, at, budget, max_iterations=8, max_stalls=1)) is None:
            self._specs = self._split
        return exact or at

    def directly(self, mesh: Problem) -> Evaluation | None:
        """By Newton's method from the Murphree stages, on the problem's own mesh or a finer one."""
        if self._simple is None or not self._cascade.is_rated:
            return self._simple
        guess = self._simple.state if mesh is self._problem else mesh.guess_from(self._problem, self._simple)
        return newton(
            mesh.cascade.with_specs(*self._specs), guess, self._budget, max_iterations=12, max_stalls=2
        )

    def thoroughly(self) -> Evaluation | None:
        """By the dynamics of the rate-based stages, or by speeding the reactions up from next to none."""
        cascade, budget = self._cascade.with_specs(*self._split), self._budget
        if not cascade.is_rated:
            return _from_slow(self._problem, cascade, budget)
        if self._simple is not None:
            _check_one_liquid(self._problem, self._simple)
        guess = self._guess if self._simple is None else self._simple.state
        # A steep front moves the transfer coefficients too much for them to be held.
        with budget.at_most(2 * transient_steps(cascade) * step_cost(cascade)):
            at = pseudo_transient(cascade, guess, budget, full_jacobian=True)
        return at or _from_slow(self._problem, cascade, budget)


def _check_one_liquid(problem: Problem, at: Evaluation) -> None:
    """Leave for the solve with two liquids at once, as films inside a spinodal seldom converge with one."""
    plan, system, stages = problem.plan, problem.cascade.system, at.stages
    if plan.two_liquids or not plan.can_split or not may_split(system, [s.T for s in plan.stated]):
        return
    T, P = stages.T[:, LIQUID], stages.P_interface
    splits = np.asarray(system.liquid_splits(T, P, stages.fractions[:, LIQUID]))
    if splits.any() and not is_gap_doubted(system, float(np.median(T[splits])), float(P[0])):
        raise NotConverged(
            "no steady state was found, and the liquid splits in two. Try two_liquids = false, or "
            "equilibrium stages."
        )


def _from_slow(problem: Problem, cascade: Cascade, budget: Budget) -> Evaluation | None:
    if budget.exhausted:
        return None
    slow = swept_guess(with_reacted_feeds(cascade, _LITTLE_CONVERSION), budget)
    start = cold_start(problem, slow, budget)
    return start and _speeded_up(cascade, start.state, budget)


def _as_split(cascade: Cascade, spec: Spec) -> Spec:
    if not (isinstance(spec, RateSpec) and cascade.changes_moles):
        return spec
    return SplitSpec(**{entry.name: getattr(spec, entry.name) for entry in fields(spec)})


def _speeded_up(cascade: Cascade, state: State, budget: Budget) -> Evaluation | None:
    """Continuation in the most that any reaction's Damkoehler number may be."""
    at, limit, growth, reached = evaluate(cascade, state), _FIRST_DAMKOEHLER, 5.0, 0.0
    numbers = _damkoehler_numbers(cascade, at)
    while growth > 1.2 and not budget.exhausted:
        slowed = _slowed(cascade, numbers, limit)
        with budget.at_most(transient_steps(cascade) * step_cost(cascade)):
            there = solve_steady_state(slowed, at.state, budget)
        if there is None and not reached:
            return None
        if there is None:
            growth = growth**0.4
        elif slowed is cascade:
            return there
        else:
            at, reached, growth = there, limit, growth**1.3
        limit = reached * growth
    return None


def _damkoehler_numbers(cascade: Cascade, at: Evaluation) -> dict[int, Array]:
    """By group, those of each reaction over the whole section, at the speed that `amounts` gives it."""
    numbers = {}
    for index, (where, model) in enumerate(cascade.groups):
        if (zone := model.zone) is not None:
            stages = at.stages.part(where)
            slopes = zone.reactions.stiffness(
                stages.T[:, LIQUID], stages.P_interface, stages.fractions[:, LIQUID]
            )
            amount = amounts(model, zone, stages, at.coefficients[index])
            numbers[index] = (np.abs(slopes) * amount).sum(axis=0) / cascade.fed.sum()
    return numbers


def _slowed(cascade: Cascade, numbers: dict[int, Array], limit: float) -> Cascade:
    groups, is_slowed = list(cascade.groups), False
    for index, each in numbers.items():
        where, model = groups[index]
        assert model.zone is not None
        is_fast = model.zone.reactions.at_equilibrium | (each > limit)
        is_slowed |= bool(is_fast.any())
        zone = replace(model.zone, slowed=np.where(is_fast, limit / np.maximum(each, 1e-300), 1.0))
        groups[index] = StageGroup(where, model.with_zone(zone))
    return replace(cascade, groups=tuple(groups)) if is_slowed and limit < _LAST_DAMKOEHLER else cascade


def as_murphree(cascade: Cascade, sweeps: Sweeps) -> Cascade:
    """With the Murphree stages of `sweeps` for the rate-based ones, and as much catalyst or liquid."""
    if not cascade.is_rated:
        return cascade
    stages, groups = evaluate(replace(cascade, groups=()), sweeps.state()).stages, []
    drops = sweeps.P[:, LIQUID] - sweeps.P[:, VAPOR]
    for where, model in cascade.groups:
        if isinstance(model, RateStages):
            if (zone := model.zone) is not None:
                part = stages.part(where)
                zone = replace(zone, fixed=amounts(model, zone, part, model.coefficients(part)))
            model = MurphreeStages(sweeps.efficiency[where], drops[where], as_guess=True).with_zone(zone)
        groups.append(StageGroup(where, model))
    return replace(cascade, groups=tuple(groups))
