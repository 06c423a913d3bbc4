"""Newton's method on a cascade, damped, or as pseudo-transient continuation."""

from __future__ import annotations

import numpy as np
from scipy.linalg.lapack import dposv

from thermo_adapters.arrays import Array
from unitops.column.model.cascade import Cascade
from unitops.column.model.flow_patterns import PackedStages
from unitops.column.model.residuals import Evaluation, evaluate
from unitops.column.model.state import LIQUID, VAPOR, State
from unitops.column.solver.budget import Budget, step_cost
from unitops.column.solver.jacobian import (
    KELVIN_SCALE,
    CorrectedJacobian,
    Jacobian,
    KeptJacobian,
    SingularError,
)
from unitops.numerics.arrays import normalized, total

TOLERANCE = 1e-10
"""Of every residual, relative to the largest term in its equation."""

# The longest step: in temperature, in the logarithm of a total flow or a ratio, and in a mole fraction.
_MOST_KELVIN, _MOST_LOG, _MOST_FRACTION = 15.0, 0.7, 0.3
_DEEPEST_CUT = 0.05
"""In one step a positive unknown falls to no less than this share of itself."""
_CHORD_RANGE = 0.3
"""A Jacobian is used again while no unknown moves by more than this share of itself."""
_REUSE_RANGE = 0.15
"""The same for the Jacobian of an earlier solve."""
_MOST_CHORD_STEPS = 14
_SMALL_COLUMN = 2.0
"""A `step_cost` below which a reactive column, whose fronts are steep, can afford the exact Jacobian."""
_LEAST_HOLDUP, _MOST_HOLDUP = 1e-11, 30.0


def newton(
    cascade: Cascade,
    start: State | Evaluation,
    budget: Budget,
    *,
    max_iterations: int,
    max_stalls: int = 8,
    holdup: float = 0.0,
    full_jacobian: bool = False,
    accuracy: float = 0.0,
    rough: bool = False,
) -> Evaluation | None:
    """The solution, or None if `max_iterations` Jacobians do not find it, or `max_stalls` make no progress.

    `start` may be an evaluation of this cascade under other specifications, which its rows do not depend on.
    With a `holdup`, the steps are pseudo-transient, and lengthen as the steady state comes near.
    Unless `full_jacobian`, the slopes of the transfer coefficients are left out until that slows progress.
    With an `accuracy`, a point counts as solved once the next step would move no unknown by more than that
    share of itself. If `rough`, it stops after a step so short that a continuation needs no other.
    """
    if budget.exhausted:
        return None
    at, diverging = evaluate(cascade, start) if isinstance(start, State) else start, 0
    may_reuse = at.jacobian is not None and not (holdup or full_jacobian or rough)
    if may_reuse and (solution := _with_kept_jacobian(cascade, at, budget, accuracy)) is not None:
        return solution if _has_two_phases(cascade, solution) else None
    shortest, last, stalls, control = np.inf, np.inf, 0.0, _StepControl(at)
    for count in range(max_iterations):
        if budget.exhausted:
            return None
        budget.iterations += 1
        corrected = full_jacobian and cascade.is_rated
        budget.work += step_cost(cascade) * (4 if corrected else 1)
        try:
            if corrected and _wants_exact_jacobian(cascade):
                jacobian = Jacobian(cascade, at, exact=True, holdup=holdup)
            elif corrected:
                jacobian = CorrectedJacobian(cascade, at, holdup=holdup)
            else:
                jacobian = Jacobian(cascade, at, exact=False, holdup=holdup)
        except SingularError:
            return None
        error = jacobian.error(cascade, at)
        if _is_solved(cascade, at, error):
            return at if _has_two_phases(cascade, at) else None
        step = jacobian.step(error)
        longest, is_steady = _largest(step), holdup < 1e-4
        if longest < accuracy and not holdup:
            return at if _has_two_phases(cascade, at) else None
        length = _length(at, jacobian.sizes, step)
        # Either nothing can move far enough, or a trace is driven below zero while the rest stands still.
        is_stuck = (length < 1e-6 and step.min() < -100) or (length < 1e-4 and _is_pinned(at, jacobian, step))
        diverging = diverging + 1 if length > 100 or is_stuck else 0
        gains = length < 0.95 * shortest or length < 1e-4 or holdup  # the shortest steps only move traces
        stalls = 0.0 if gains else stalls + (1.0 if length > 0.1 else 0.3)
        shortest = min(shortest, length)
        if not np.isfinite(length) or diverging > (5 if holdup else 2) or stalls > max_stalls:
            return None
        if longest < _CHORD_RANGE and is_steady:
            if rough and length < 0.05:
                return evaluate(cascade, advanced(at.state, jacobian.sizes, step))
            at, solved, stalled = chord_steps(
                cascade, at, jacobian, step, budget=budget, accuracy=0.0 if holdup else accuracy
            )
            if solved:
                if not (holdup or accuracy):
                    at = at._replace(jacobian=KeptJacobian.of(cascade, jacobian))
                return at if _has_two_phases(cascade, at) else None
            full_jacobian |= stalled
        else:
            at = evaluate(cascade, _damped(at.state, jacobian.sizes, step / max(length, 1.0)))
            # Steps that stay short without converging are cycling, for want of the coefficients' slopes.
            full_jacobian |= count > 1 and 0.5 * last < length < 0.3 and length > 1e-6 and holdup < 1e-3
        last = length
        del jacobian  # or two would be in memory at once
        if holdup and not control.makes_progress(at):
            return None
        if holdup and (length <= 1 or count > 2):
            holdup = min(
                max(holdup * min(max(length / control.target, 0.1), 2.0), _LEAST_HOLDUP), _MOST_HOLDUP
            )
    return None


def _with_kept_jacobian(
    cascade: Cascade, at: Evaluation, budget: Budget, accuracy: float
) -> Evaluation | None:
    """The solution, if short steps on the Jacobian that `at` was found with are enough."""
    kept: KeptJacobian = at.jacobian
    if (jacobian := kept.serving(cascade, at)) is None:
        return None
    error = jacobian.error(cascade, at)
    if not _is_solved(cascade, at, error):
        if not _largest(step := jacobian.step(error)) < _REUSE_RANGE:
            return None
        at, solved, _ = chord_steps(cascade, at, jacobian, step, budget=budget, accuracy=accuracy)
        if not solved:
            return None
    budget.iterations += 1
    return at._replace(jacobian=kept)


def _wants_exact_jacobian(cascade: Cascade) -> bool:
    """Not in a reacting bed, whose catalyst follows a sized diameter: only the Krylov method sees that."""
    on_trays = not any(isinstance(model, PackedStages) for _, model, _ in cascade.zones)
    return bool(cascade.zones) and on_trays and step_cost(cascade) < _SMALL_COLUMN


def _is_pinned(at: Evaluation, jacobian: Jacobian, step: Array) -> bool:
    """Whether an unknown that is already negligible is still asked to fall, far below zero."""
    falls = -State.like(at.state, step).values
    return bool(((falls > 1e-6) & (falls * jacobian.sizes > 1e3 * at.state.values)).any())


class _StepControl:
    """The length to aim time steps at. It shortens when they go to and fro, as a front's travel does not."""

    def __init__(self, at: Evaluation) -> None:
        self.target = 0.7
        self._path = [at.stages.fractions]

    def makes_progress(self, at: Evaluation) -> bool:
        """Note a step. False once even short ones get nowhere."""
        self._path.append(at.stages.fractions)
        if len(self._path) > 12:
            path, self._path = self._path, self._path[-1:]
            if np.abs(path[-1] - path[0]).sum() < 0.3 * np.abs(np.diff(path, axis=0)).sum():
                self.target /= 4
        return self.target > 0.02


def chord_steps(
    cascade: Cascade,
    at: Evaluation,
    jacobian: Jacobian,
    step: Array,
    *,
    budget: Budget | None = None,
    accuracy: float = 0.0,
) -> tuple[Evaluation, bool, bool]:
    """Steps on one Jacobian, with Anderson's acceleration. Returns the last point, solved, and stalled."""
    sizes = np.concatenate([jacobian.sizes.ravel(), [1.0] * len(at.state.ratios)])
    steps, reached = np.empty((2, _MOST_CHORD_STEPS, len(step)))
    errors: list[float] = []
    lengths, cost = [_largest(step)], step_cost(cascade) / 2
    for count in range(_MOST_CHORD_STEPS):
        steps[count] = step
        reached[count] = np.concatenate([at.state.values.ravel(), at.state.ratios]) / sizes + step
        if count:
            weights = _least_squares(steps[:count] - steps[1 : count + 1], step)
            step = step - weights.dot(reached[:count] - reached[1 : count + 1])
            if not _largest(step) <= _CHORD_RANGE:
                return at, False, False
        # The coefficients move by less than the tolerance in a last step, so they need not be found again.
        is_last = count > 1 and errors[-1] * max(errors[-1] / errors[-2], 0.03) < TOLERANCE
        at = evaluate(
            cascade,
            advanced(at.state, jacobian.sizes, step),
            coefficients=at.coefficients if is_last else None,
        )
        if budget is not None:
            budget.work += cost
        error = jacobian.error(cascade, at)
        errors.append(_largest(error))
        if errors[-1] <= TOLERANCE and _is_solved(cascade, at, error):
            return at, True, False
        step = jacobian.step(error)
        lengths.append(_largest(step))
        if lengths[-1] < accuracy:
            return at, True, False
        # One slow step is allowed, as the acceleration has nothing to work with before it.
        if not lengths[-1] < lengths[max(count - 1, 0)] * (0.3 if count else 1.0):
            return at, False, lengths[0] < 0.1
    return at, False, True


def _least_squares(rows: Array, target: Array) -> Array:
    """The weights of the `rows` that come nearest to `target`. A slight ridge allows for dependent ones."""
    gram = rows.dot(rows.T)
    gram.ravel()[:: len(rows) + 1] *= 1 + 1e-12
    _, weights, failed = dposv(gram, rows.dot(target))
    return np.zeros(len(rows)) if failed else np.asarray(weights)


def _largest(values: Array) -> float:
    sizes = np.abs(values)
    return float(sizes[sizes.argmax()])


def _is_solved(cascade: Cascade, at: Evaluation, error: Array) -> bool:
    """Whether every equation holds, and the balances of the whole column with them."""
    if not _largest(error) <= TOLERANCE:
        return False
    n = len(cascade.fed)
    heat = at.rows[cascade.has_condenser : cascade.count - cascade.has_reboiler, n].sum()
    heat_scale = max(
        np.abs(cascade.feeds[..., n]).max(), cascade.fed.sum(), *(abs(e.duty) for e in at.ends.values())
    )
    moles_close = (np.abs(at.rows[:, :n].sum(0)) <= 10 * TOLERANCE * cascade.throughput).all()
    return bool(moles_close and abs(heat) <= 10 * TOLERANCE * heat_scale)


def _has_two_phases(cascade: Cascade, at: Evaluation) -> bool:
    """Beyond a critical point the equations can still be met, by a false phase or by one twice."""
    system, stages = cascade.system, at.stages
    T, P, y, x = (
        stages.T_interface,
        stages.P_interface,
        stages.interface[:, VAPOR],
        stages.interface[:, LIQUID],
    )
    if not (system.liquid.has_root(T, P, x) and system.vapor.has_root(T, P, y)):
        return False
    if (alike := np.abs(at.k_values - 1).max(axis=1) < 1e-4).any():
        latent = system.vapor.enthalpy(T, P, y) - system.liquid.enthalpy(T, P, x)
        return bool(latent[alike].min() > 10.0)
    return True


def _length(at: Evaluation, sizes: Array, step: Array) -> float:
    """How many times longer `step` is than the longest allowed. Traces do not count."""
    scaled = State.like(at.state, step)
    change = State(scaled.values * sizes, scaled.ratios)
    shares = change.flows / at.stages.totals[..., None]
    growth = total(shares)
    return float(
        np.max(
            [
                np.abs([scaled.T[:, VAPOR] / 3, scaled.T[:, LIQUID], scaled.T_interface]).max()
                * (KELVIN_SCALE / _MOST_KELVIN),
                np.abs(np.concatenate([growth.ravel(), scaled.ratios, scaled.P.ravel()])).max() / _MOST_LOG,
                np.abs(shares - at.stages.fractions * growth[..., None]).max() / _MOST_FRACTION,
            ]
        )
    )


def _damped(state: State, sizes: Array, step: Array) -> State:
    """`state` after a long step. An interface holds nothing, so one that would leap is held back alone."""
    moved = advanced(state, sizes, step)
    wanted = normalized(moved.interface)
    share = 1 / np.maximum(np.abs(wanted - state.interface).max(axis=(-1, -2)) / _MOST_FRACTION, 1.0)
    moved.interface[...] = share[:, None, None] * wanted + (1 - share[:, None, None]) * state.interface
    moved.T_interface[...] = share * moved.T_interface + (1 - share) * state.T_interface
    return moved


def advanced(state: State, sizes: Array, step: Array) -> State:
    """`state` after a step from `Jacobian.step`, kept positive."""
    scaled = State.like(state, step)
    values = np.maximum(state.values + scaled.values * sizes, _DEEPEST_CUT * state.values + 1e-250)
    return State(values, state.ratios + scaled.ratios)
