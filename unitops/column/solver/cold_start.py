"""From no guess to a solution, under specifications that only set flows.

Such a column nearly always has one. The ways to it are tried in the order of their cost.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from unitops.column.model.cascade import Cascade
from unitops.column.model.layout import Plan
from unitops.column.model.problem import Problem
from unitops.column.model.residuals import Evaluation
from unitops.column.model.specifications import (
    BOTTOM,
    TOP,
    DutySpec,
    RateSpec,
    RatioSpec,
    Spec,
    TemperatureSpec,
)
from unitops.column.model.state import LIQUID, State
from unitops.column.solver.budget import Budget, step_cost
from unitops.column.solver.flash_guess import absorber_guess, stripper_guess
from unitops.column.solver.flow_specs import surrogates, usual_duty
from unitops.column.solver.initial_guess import Sweeps
from unitops.column.solver.newton import newton
from unitops.column.solver.reacted_feeds import with_reacted_feeds
from unitops.column.solver.simplified import calibrated, lengthened, shortened
from unitops.column.solver.slow_reaction import from_slow_reaction

_SWEEP_TOLERANCE = 0.003
"""Sweeps stop when no mole fraction moves by more than this."""
_FEWEST_SEGMENTS, _MOST_SEGMENTS = 6, 40
FLASH_MESHES = 3
_ROUGH, _TRUSTED = 0.05, 0.1
"""Sweeps that still move less than these are good enough to tell a flood by, and to start Newton from."""
_AS_GUESS = 1e-3
"""The accuracy of a solution that is only a guess for another."""
_GUESS_WORK = 40.0
_FIRST_HOLDUP, _LAST_HOLDUP = 1e-3, 1e-10
"""A stage's residence time over the time step."""


def first_problem(plan: Plan) -> Problem:
    """The column on the meshes that a start from nothing has."""
    counts = [section.first_count() for section in plan.sections]
    if plan.system.is_speciated:  # each segment costs some ten times as much
        counts = [
            max(count // 2, _FEWEST_SEGMENTS) if section.refines else count
            for section, count in zip(plan.sections, counts, strict=True)
        ]
    return Problem(plan, tuple(counts))


def first_guess(cascade: Cascade) -> State:
    """Rough profiles, good enough to tell a flood by."""
    sweeps = next(initial_guesses(with_reacted_feeds(cascade), Budget()))
    if sweeps.moved > _ROUGH:
        kept, short = shortened(sweeps, max(cascade.count / 4, 1))
        short.run(20, tolerance=_SWEEP_TOLERANCE)
        if (at := solve_steady_state(short.cascade, short.state(), Budget(limit=_GUESS_WORK))) is not None:
            return lengthened(at, kept, np.arange(cascade.count))
    return sweeps.state()


def swept_guess(cascade: Cascade, budget: Budget) -> Sweeps:
    """Profiles after a few sweeps."""
    budget.work += 2 + 2 * step_cost(cascade)
    sweeps = calibrated(cascade)
    sweeps.run(14 if cascade.specs else 2, tolerance=_SWEEP_TOLERANCE)
    return sweeps


def initial_guesses(cascade: Cascade, budget: Budget) -> Iterator[Sweeps]:
    """Swept profiles under each surrogate. Those that seem to starve a stage come last."""
    starved = []
    for surrogate in surrogates(cascade):
        sweeps = swept_guess(surrogate, budget)
        if sweeps.is_surely_starved:
            starved.append(sweeps)
        else:
            yield sweeps
    yield from starved[:1]


def cold_start(
    problem: Problem, sweeps: Sweeps, budget: Budget, *, accuracy: float = 0.0
) -> Evaluation | None:
    """The solution of `problem` under the specifications of `sweeps`, to the `accuracy` of `newton`."""
    at = _mesh_sequenced(problem, sweeps.cascade.specs, budget, accuracy)
    return _from_sweeps(sweeps, budget, accuracy) if at is None else at


def from_flash(problem: Problem, budget: Budget) -> tuple[Problem, Evaluation] | None:
    """An absorber or stripper whose liquid reacts, solved from a flash of its feeds, and the mesh it is on.

    A long segment can strip more of a gas than there is, as the pH changes in it. Finer meshes cure that.
    """
    for _ in range(FLASH_MESHES if problem.cascade.system.is_speciated else 0):
        if (start := _flash_start(problem.cascade)) is None:
            break
        cascade, guess = start
        at = newton(cascade, guess, budget, max_iterations=30, max_stalls=5)
        if at is None and not cascade.specs and (other := absorber_guess(cascade, other_end=True)):
            at = newton(cascade, other, budget, max_iterations=30, max_stalls=5)
        if at is None:  # a temperature bulge with a steep front must travel to its place
            at = pseudo_transient(cascade, guess, budget, full_jacobian=True)
        if at is not None:
            return problem, at
        if (finer := problem.refined()) is problem:
            break
        problem = finer
    return None


def _flash_start(cascade: Cascade) -> tuple[Cascade, State] | None:
    """A guess, and the column that it is for: a stripper is held as a plant holds it.

    That is by its duty and its condenser's temperature, with usual values where they are not specified.
    """
    if not cascade.specs:
        guess = absorber_guess(cascade)
        return None if guess is None else (cascade, guess)
    if not cascade.has_reboiler or cascade.distillate_vapor_fraction not in (None, 1):
        return None
    specs = cascade.specs
    duty = next((s for s in specs if isinstance(s, DutySpec) and s.stage == BOTTOM), None) or usual_duty(
        cascade
    )
    cooled = next((s for s in specs if type(s) is TemperatureSpec and s.stage == TOP), None)
    if (guess := stripper_guess(cascade, duty.value, cooled.value if cooled else None)) is None:
        return None
    if not cascade.has_condenser:
        return cascade.with_specs(duty), guess
    cooled = cooled or TemperatureSpec(name="top_temperature", stage=TOP, value=float(guess.T[TOP, LIQUID]))
    return cascade.with_specs(cooled, duty), guess


def _mesh_sequenced(
    problem: Problem, specs: tuple[Spec, ...], budget: Budget, accuracy: float
) -> Evaluation | None:
    """By way of beds of few segments, as a guess from Murphree stages asks too much of a thin one.

    None if no bed has more.
    """
    meshes = [problem]
    while (coarser := meshes[0].coarsened(_MOST_SEGMENTS)) is not meshes[0]:
        meshes.insert(0, coarser)
    at = (
        _from_sweeps(swept_guess(meshes[0].cascade.with_specs(*specs), budget), budget, _AS_GUESS)
        if meshes[1:]
        else None
    )
    for coarse, fine in itertools.pairwise(meshes):
        if at is not None:
            guess, wanted = fine.guess_from(coarse, at), accuracy if fine is problem else _AS_GUESS
            at = solve_steady_state(fine.cascade.with_specs(*specs), guess, budget, accuracy=wanted)
    return at


def _from_sweeps(sweeps: Sweeps, budget: Budget, accuracy: float) -> Evaluation | None:
    """Newton's method from the sweeps; or else from a Murphree column, grown from a few stages if need be."""
    cascade = sweeps.cascade
    if cascade.reactants and (at := from_slow_reaction(cascade, sweeps.state(), budget)) is not None:
        return at
    trusted = sweeps.moved < _TRUSTED or not cascade.specs
    if trusted:
        at = newton(cascade, sweeps.state(), budget, max_iterations=25, max_stalls=4, accuracy=accuracy)
        if at is not None:
            return at
    guess = None if cascade.specs else absorber_guess(cascade)
    if guess is not None and (at := solve_steady_state(cascade, guess, budget)) is not None:
        return at
    for stride in (1.0, cascade.count / 3)[not trusted :]:
        if (simple := _stage_sequenced(sweeps, stride, budget)) is not None:
            return solve_steady_state(cascade, simple.state, budget, accuracy=accuracy)
    return None


def _stage_sequenced(sweeps: Sweeps, stride: float, budget: Budget) -> Evaluation | None:
    """Solve the Murphree column on one stage in `stride`, then on twice as many at a time."""
    kept, short = shortened(sweeps, stride := max(stride, 1.0))
    short.run(25 if short.cascade.specs else 4, tolerance=_SWEEP_TOLERANCE)
    guess = sweeps.state() if stride == 1 else short.state()
    at = solve_steady_state(short.cascade, guess, budget, accuracy=_AS_GUESS)
    while at is not None and stride > 1:
        stride = max(stride / 2, 1.0)
        wanted, short = shortened(sweeps, stride)
        # A front may find no place to rest on one number of stages, and yet on the next.
        steps = math.inf if stride == 1 else 40 + short.cascade.count
        with budget.at_most(steps * step_cost(short.cascade)):
            longer = solve_steady_state(
                short.cascade, lengthened(at, kept, wanted), budget, accuracy=_AS_GUESS
            )
        if longer is not None or stride == 1:
            at, kept = longer, wanted
    return at


def solve_steady_state(
    cascade: Cascade, state: State | Evaluation, budget: Budget, *, accuracy: float = 0.0
) -> Evaluation | None:
    """Damped Newton, falling back on pseudo-transient continuation. None if neither converges."""
    if cascade.separations:
        return newton(cascade, state, budget, max_iterations=12, max_stalls=2)
    if (at := newton(cascade, state, budget, max_iterations=25, max_stalls=5, accuracy=accuracy)) is not None:
        return at
    if (at := pseudo_transient(cascade, state, budget)) is not None:
        return at
    if not cascade.is_rated:
        return None
    return newton(cascade, state, budget, max_iterations=15, max_stalls=4, full_jacobian=True)


def transient_steps(cascade: Cascade) -> int:
    """Enough time steps for a front to run the length of the column."""
    return 80 + 3 * min(cascade.count, 200) // 2


def pseudo_transient(
    cascade: Cascade, state: State | Evaluation, budget: Budget, *, full_jacobian: bool = False
) -> Evaluation | None:
    """Implicit Euler steps of the column's dynamics, which lengthen into Newton steps."""
    local = _locally_controlled(cascade, state if isinstance(state, State) else state.state)
    at = newton(
        local,
        state,
        budget,
        max_iterations=transient_steps(cascade),
        holdup=_FIRST_HOLDUP,
        full_jacobian=full_jacobian,
    )
    return (
        None
        if at is None
        else newton(cascade, at, budget, max_iterations=15, holdup=_LAST_HOLDUP, full_jacobian=full_jacobian)
    )


def _locally_controlled(cascade: Cascade, state: State) -> Cascade:
    """The same column with one specification at each end, as a plant would hold them.

    In a time step one end cannot act on the other, so a rate moves to whichever end has no specification.
    """
    specs = list(cascade.specs)
    free = {end for end, there in ((TOP, cascade.has_condenser), (BOTTOM, cascade.has_reboiler)) if there}
    for spec in specs:
        if not isinstance(spec, RateSpec):
            free.discard(spec.stage)
    for index, spec in enumerate(specs):
        if isinstance(spec, RateSpec) and spec.stage not in free:
            specs[index] = replace(spec, stage=~spec.stage, value=spec.scale - spec.value)
    if len(specs) == 2 and specs[0].stage == specs[1].stage:
        other = ~specs[0].stage
        specs[1] = RatioSpec(name="ratio", stage=other, value=float(np.exp(state.ratios[other])))
    return cascade.with_specs(*specs)
