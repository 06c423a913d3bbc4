"""The cascade's Jacobian: block tridiagonal in the stages, bordered by the links and the specifications.

It comes from one batched evaluation of forward differences, so a user's own correlation or thermo phase
needs nothing beyond real arithmetic. Each step is a power of two, which makes the linear balances exact,
and is sized by the phase's total flow, in which a trace's equations are linear however small it is.
"""

from __future__ import annotations

from copy import copy
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import as_strided
from scipy.linalg.lapack import dgbtrf, dgbtrs

from thermo_adapters.arrays import Array
from unitops.column.model.cascade import Cascade
from unitops.column.model.residuals import (
    Evaluation,
    evaluate,
    held_coefficients,
    perturbations,
    spec_residuals,
)
from unitops.column.model.state import LIQUID, State
from unitops.transfer.matrices import identity

KELVIN_SCALE = 30.0
"""A change of temperature that matters as much as a doubling of a flow."""

NEGLIGIBLE = 1e-30
"""Below this share of its feed, a flow need not be right relative to itself."""

_USED_UP = 1e-8
"""The same for a component that reacts. Its equations are not linear, however little of it there is."""

_DELTA = 2.0**-25
_MOST_KEPT = 1e6
"""Bytes of factors that a solution may hold on to."""
_MOST_DRIFT = 0.25
"""The share of itself by which an unknown may have moved, for a kept Jacobian to serve."""
_KRYLOV_STEP, _KRYLOV_ACCURACY, _MOST_DIRECTIONS = 1e-6, 0.03, 12


class SingularError(ArithmeticError):
    """The Jacobian cannot be factored."""


def magnitudes(cascade: Cascade, evaluation: Evaluation) -> Array:
    """The size of each unknown, against which its changes count."""
    sizes = evaluation.state.copy()
    floor = NEGLIGIBLE * cascade.throughput / cascade.fed.sum()
    is_reacting = cascade.system.is_reactive.copy()
    is_reacting[cascade.reactants] = True
    floor[is_reacting] *= _USED_UP / NEGLIGIBLE
    np.maximum(sizes.flows, floor * evaluation.stages.totals[..., None], out=sizes.flows)
    np.maximum(sizes.interface, floor, out=sizes.interface)
    sizes.T[...] = sizes.T_interface[...] = KELVIN_SCALE
    return sizes.values


class Jacobian:
    """The factored Jacobian at one state, with its rows and columns scaled to order one.

    Unless `exact`, the stage models' coefficients are held fixed, which costs a fraction as much.
    """

    def __init__(self, cascade: Cascade, at: Evaluation, *, exact: bool, holdup: float = 0.0) -> None:
        state = at.state
        count, m = state.values.shape
        side, ends = state.components + 2, len(state.ratios)
        batch = perturbations(state.components, ends, len(cascade.links))
        order = batch.band_order
        self._places = order.argsort()
        self.sizes = magnitudes(cascade, at)

        scales = state.copy()
        scales.flows[...], scales.interface[...] = at.stages.totals[..., None], 1.0
        if used_up := cascade.reactants:
            # The kinetics are not linear in a reactant that has nearly run out, so its step is its own.
            scales.flows[:, LIQUID, used_up] = 1e3 * State(self.sizes, state.ratios).flows[:, LIQUID, used_up]
            if cascade.zones:
                np.minimum(scales.flows, at.stages.totals[..., None], out=scales.flows)
        steps = np.ldexp(_DELTA, np.frexp(scales.values[:, order])[1])
        # With the batch as the fast axis, numpy's inner loops are long.
        values = np.empty((batch.size, count, m), order="C" if exact else "F")
        trial = State(values, state.ratios[None].repeat(batch.size, 0))
        values[...] = state.values
        trial.values[np.arange(batch.own.start, batch.own.stop), :, order] += steps.T
        trial.ratios[batch.size - ends :] += _DELTA * identity(ends)
        self.held = None if exact else held_coefficients(cascade, at)
        perturbed = evaluate(cascade, trial, batch=batch, coefficients=self.held, holdup=holdup)

        width = m + 2 * side
        per_step = np.zeros((count, width))
        per_step[:, side:-side] = self.sizes[:, order] / steps
        per_step[1:, :side], per_step[:-1, -side:] = (
            per_step[:-1, m : m + side],
            per_step[1:, side : 2 * side],
        )
        changes = perturbed.rows[1:] - perturbed.rows[0]
        blocks = changes[:width]
        blocks *= per_step.T[..., None]
        self.row_sizes = np.abs(blocks).max(axis=0)
        if not (np.isfinite(self.row_sizes).all() and self.row_sizes.all()):
            raise SingularError
        blocks /= self.row_sizes
        self._factor(blocks, side)

        # The border's unknowns are a copy of the liquid at each link's source, and then the ratios.
        self._ends, linked = ends, side * len(cascade.links)
        per_delta = np.full(linked + ends, 1 / _DELTA)
        gradient, self._direct = np.zeros((linked + ends, count * m + 2 * side)), np.eye(linked + ends)
        for index, link in enumerate(cascade.links):
            copied = np.arange(side) + index * side
            per_delta[copied] = per_step[link.source, m : m + side]
            gradient[copied, (link.source + 1) * m + np.arange(side)] = -1.0
        # A specification sees only the block rows of one or two stages, and the border.
        self._direct[linked:] = 0.0
        for index, spec in enumerate(cascade.specs, linked):
            for stage, change in spec.changes(perturbed):
                first = (stage % count) * m
                gradient[index, first : first + width] += change[:width] * per_step[stage]
                self._direct[index] += change[width:] * per_delta
        self._gradient = gradient[:, side:-side]
        if per_delta.size:
            border = (changes[width:] * per_delta[:, None, None] / self.row_sizes).reshape(len(per_delta), -1)
            self._response = self._solve(border.T)
            try:
                self._border = np.linalg.inv(self._direct - self._gradient @ self._response)
            except np.linalg.LinAlgError:
                raise SingularError from None

    @property
    def bytes(self) -> int:
        """The memory that its factors take."""
        return int(self._lu.nbytes)

    def error(self, cascade: Cascade, evaluation: Evaluation) -> Array:
        """Every residual, relative to the size of its terms."""
        return np.concatenate(
            [(evaluation.rows / self.row_sizes).ravel(), spec_residuals(cascade, evaluation)]
        )

    def step(self, error: Array) -> Array:
        """The change that cancels `error` to first order: the stages over `sizes`, then the ratios."""
        stages, linked = len(error) - self._ends, len(self._direct) - self._ends
        banded, border = self._solve(-error[:stages]), np.zeros(len(self._direct))
        if border.size:
            border[linked:] = -error[stages:]
            border = self._border.dot(border - self._gradient.dot(banded))
            banded = banded - self._response.dot(border)
        values = banded.reshape(self.sizes.shape).take(self._places, 1)
        return np.concatenate([values.ravel(), border[linked:]])

    def _factor(self, blocks: Array, side: int) -> None:
        _, count, m = blocks.shape
        self._band = band = m + side - 1
        height = 3 * band + 1
        # LAPACK keeps A[i, j] at [2 band + i - j, j], column by column. The first and last block rows reach
        # `side` columns outside the matrix, where they are zero, so the storage has that much to spare.
        storage = np.zeros((count * m + 2 * side, height))
        item = storage.itemsize
        origin = storage.ravel()[2 * band + side :]
        as_strided(origin, blocks.shape, ((height - 1) * item, m * height * item, item))[...] = blocks
        self._lu, self._pivots, info = dgbtrf(storage[side:-side].T, band, band, overwrite_ab=True)
        if info:
            raise SingularError

    def _solve(self, right: Array) -> Array:
        return np.asarray(dgbtrs(self._lu, self._band, self._band, right, self._pivots)[0])


class KeptJacobian:
    """A Jacobian's factors, for a later solve nearby. A pickle or a deep copy leaves them behind."""

    def __init__(self, cascade: Cascade, jacobian: Jacobian) -> None:
        self._form, self._jacobian = _form(cascade), copy(jacobian)
        self._jacobian.held = None

    @classmethod
    def of(cls, cascade: Cascade, jacobian: Jacobian) -> KeptJacobian | None:
        """None for one that is large, or that holds only at its own state."""
        return cls(cascade, jacobian) if type(jacobian) is Jacobian and jacobian.bytes < _MOST_KEPT else None

    def __reduce__(self) -> tuple[Any, ...]:
        return type(None), ()

    def serving(self, cascade: Cascade, at: Evaluation) -> Jacobian | None:
        """The Jacobian, if these are the same unknowns and equations, at nearly the same state."""
        if _form(cascade) != self._form:
            return None
        drift = np.abs(magnitudes(cascade, at) / self._jacobian.sizes - 1)
        return self._jacobian if drift.max() < _MOST_DRIFT else None


def _form(cascade: Cascade) -> tuple[Any, ...]:
    return (
        cascade.system,
        [(where, type(model)) for where, model in cascade.groups],
        [(link.source, link.destination) for link in cascade.links],
        [(type(spec), spec.name, spec.stage, getattr(spec, "component", None)) for spec in cascade.specs],
    )


class CorrectedJacobian(Jacobian):
    """Its steps allow for how the coefficients, and any sized diameter, follow the state.

    Their slopes matter in only a few directions. The generalised conjugate residual method (Eisenstat, Elman
    and Schultz, 1983) finds those at one evaluation each, where the full Jacobian costs one for each unknown.
    """

    def __init__(self, cascade: Cascade, at: Evaluation, *, holdup: float = 0.0) -> None:
        super().__init__(cascade, at, exact=False, holdup=holdup)
        self._cascade, self._at = cascade, at
        self._weights: Array | None = None
        self._known: list[tuple[Array, Array]] = []
        """Directions, each with its image under the preconditioned Jacobian. The images are orthonormal."""

    def step(self, error: Array) -> Array:
        plain = super().step(error)
        if self._weights is None:
            # A trace may be asked to grow a millionfold, which must not drown the rest.
            self._weights = 1 / np.maximum(np.abs(plain), 1.0)
        left, found = plain * self._weights, np.zeros(len(plain))
        enough = _KRYLOV_ACCURACY * np.linalg.norm(left)
        for index in range(len(self._known) + _MOST_DIRECTIONS):
            if index == len(self._known) and not (np.linalg.norm(left) > enough and self._extend(left)):
                break
            direction, image = self._known[index]
            share = image @ left
            found, left = found + share * direction, left - share * image
        return np.asarray((found + left) / self._weights)

    def _extend(self, direction: Array) -> bool:
        """Learn what the coefficients do along `direction`. False if that gives nothing new."""
        assert self._weights is not None
        cascade, at, direction = self._cascade, self._at, direction / np.abs(direction).max()
        change = State.like(at.state, _KRYLOV_STEP * direction / self._weights)
        perturbed = State(at.state.values + change.values * self.sizes, at.state.ratios + change.ratios)
        full, held = evaluate(cascade, perturbed), evaluate(cascade, perturbed, coefficients=self.held)
        slope = (self.error(cascade, full) - self.error(cascade, held)) / _KRYLOV_STEP
        image = direction - super().step(slope) * self._weights
        for other, other_image in self._known:
            share = other_image @ image
            direction, image = direction - share * other, image - share * other_image
        if not 1e-9 < (size := np.linalg.norm(image)) < np.inf:
            return False
        self._known.append((direction / size, image / size))
        return True
