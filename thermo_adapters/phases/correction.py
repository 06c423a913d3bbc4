"""An activity model with some of its pairs corrected, each by a Redlich-Kister series."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

from thermo_adapters.arrays import GAS_CONSTANT, Array
from thermo_adapters.phases.activity import ActivityModel, ExcessDerivatives, dot

TEMPERATURES = np.array([275.0, 298.15, 325.0, 355.0, 390.0, 430.0, 480.0])
FRACTIONS = (1 - np.cos(np.linspace(0, np.pi, 25))) / 2
"""The first component's. A pair's ln gamma is sampled with shape (temperatures, fractions, 2)."""
SAMPLED_T = np.repeat(TEMPERATURES[:, None], len(FRACTIONS), axis=1)
SAMPLED_X = np.broadcast_to(np.stack([FRACTIONS, 1 - FRACTIONS], axis=-1), (*SAMPLED_T.shape, 2))

_TERMS, _TEMPERATURE_TERMS = 9, 5
_MIDDLE, _REACH = 375.0, 130.0
"""K. The series is a polynomial in tanh((T - middle)/reach), so it levels off beyond the samples."""
_WEIGHT_AT_INFINITE_DILUTION = 5.0


def _powers(value: Array, count: int) -> Array:
    """1, value, value^2 and so on, along a new first axis. `count` is one more than a power of two."""
    powers = np.empty((count, *np.shape(value)))
    powers[0], powers[1], known = 1.0, value, 1
    while known < count - 1:
        np.multiply(powers[1 : known + 1], powers[known], out=powers[known + 1 : 2 * known + 1])
        known *= 2
    return powers


def _slope(count: int) -> Array:
    """The matrix that takes a polynomial's coefficients, on its right, to those of its derivative."""
    return np.diag(np.arange(1.0, count), k=1)


_BY_REDUCED_T = _slope(_TEMPERATURE_TERMS).T / _REACH
_SIGNS = np.array([1.0, -1.0])[:, None, None]


def _slopes_in_T(powers: Array, u: Array | None = None) -> Array:
    """The derivatives by T of the `powers` of u = tanh((T - middle)/reach)."""
    u = powers[1] if u is None else u
    return np.asarray(_BY_REDUCED_T @ powers * (1 - u * u))


@cache
def _projections() -> tuple[Array, Array]:
    """Least squares from the samples to the coefficients: over temperature, and over composition."""
    x, rest = FRACTIONS[:, None], 1 - FRACTIONS[:, None]
    series = _powers(2 * FRACTIONS - 1, _TERMS).T
    slopes = series @ _slope(_TERMS)
    design = np.stack([rest**2 * (series + 2 * x * slopes), x**2 * (series - 2 * rest * slopes)], axis=1)
    weights = np.where(SAMPLED_X[0] == 0, _WEIGHT_AT_INFINITE_DILUTION, 0.5 + 2 * SAMPLED_X[0]).ravel()
    by_T = _powers(np.tanh((TEMPERATURES - _MIDDLE) / _REACH), _TEMPERATURE_TERMS).T
    trust = np.where(TEMPERATURES < 400, 1.0, 0.3)
    return (
        np.linalg.pinv(trust[:, None] * by_T) * trust,
        np.linalg.pinv(weights[:, None] * design.reshape(-1, _TERMS)) * weights,
    )


def series_for(change: Array) -> Array:
    """The coefficients that add the sampled `change` to a pair's ln gamma."""
    by_T, by_x = _projections()
    return np.asarray(by_T @ change.reshape(len(TEMPERATURES), -1) @ by_x.T)


def corrected(base: ActivityModel, series: Mapping[tuple[int, int], Array], count: int) -> ActivityModel:
    """`base`, of `count` components, with each pair's `series_for` added."""
    return CorrectedActivity(base, dict(series), count) if series else base


class CorrectedActivity(ActivityModel):
    """gE/RT = that of `base` + sum over pairs of x_i x_j Q_ij(x_i - x_j, T), with each Q a polynomial.

    This is Muggianu's way of adding pairs, in which a correction never exceeds its size in the binary.
    """

    def __init__(self, base: ActivityModel, series: dict[tuple[int, int], Array], count: int) -> None:
        self._base, self._series, self._count = base, series, count
        self.is_explicit = base.is_explicit
        self._first, self._second = np.array(list(series)).T
        first, second = np.eye(count)[self._first], np.eye(count)[self._second]
        # With d = x_i - x_j, a pair adds x_j Q to ln gamma_i, x_i Q to ln gamma_j, x_i x_j Q' to the one and
        # its negative to the other, and -x_i x_j (Q + d Q') to all. These four terms are kept side by side.
        self._pick = np.stack([first - second, second, first, first, first])
        self._targets = np.concatenate([first, second, first - second, -np.ones(first.shape)])
        Q, by_d = np.array(list(series.values())), _slope(_TERMS).T
        # Axes: the four terms and Q''; pair; power of T; power of d.
        self._coefficients = np.stack([Q, Q, Q @ by_d, Q * np.arange(1, _TERMS + 1), Q @ by_d @ by_d])

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return CorrectedActivity, (self._base, self._series, self._count)

    def _terms(self, T: Array, x: Array) -> tuple[Array, Array, Array]:
        """d and the terms' four factors, the powers of d, and those of T. States are on the last axis."""
        factors = self._pick @ x.reshape(-1, self._count).T
        factors[3:] *= factors[1]
        T = T if np.shape(T) == x.shape[:-1] else np.broadcast_to(T, x.shape[:-1])
        u = np.tanh(np.ravel(T) / _REACH - _MIDDLE / _REACH)
        return factors, _powers(factors[0], _TERMS).swapaxes(0, 1), _powers(u, _TEMPERATURE_TERMS)

    def ln_gamma(self, T: Array, x: Array) -> Array:
        factors, by_d, by_T = self._terms(T, x)
        terms = np.einsum("opks,ks->ops", self._coefficients[:4] @ by_d, by_T) * factors[1:]
        added: Array = terms.reshape(len(self._targets), -1).T @ self._targets
        return self._base.ln_gamma(T, x) + added.reshape(x.shape)

    def enthalpy(self, T: Array, x: Array) -> Array:
        factors, by_d, by_T = self._terms(T, x)
        g_T = np.einsum("ps,pks,ks->s", factors[3], self._coefficients[0] @ by_d, _slopes_in_T(by_T))
        return np.asarray(self._base.enthalpy(T, x) - GAS_CONSTANT * T * T * g_T.reshape(x.shape[:-1]))

    def derivatives(self, T: Array, x: Array) -> ExcessDerivatives:
        base, n, pairs = self._base.derivatives(T, x), self._count, len(self._first)
        factors, by_d, by_T = self._terms(T, x)
        slopes, u = _slopes_in_T(by_T), by_T[1]
        in_T = np.array([by_T, slopes, _slopes_in_T(slopes, u) - 2 / _REACH * u * slopes])
        series = np.einsum("opks,tks->tops", self._coefficients @ by_d, in_T)
        terms = (series[:2, :4] * factors[1:]).reshape(2, 4 * pairs, -1)
        ln_gamma, slope = (terms.swapaxes(1, 2) @ self._targets).reshape(2, *x.shape)

        Q, Q_d, bend = series[0, 0], series[0, 2], series[0, 4] * factors[3]
        hessian = np.zeros((len(u), n, n))
        hessian[:, self._first, self._second] = (Q + factors[0] * Q_d - bend).T
        ends = bend / 2 + factors[1:3] * Q_d * _SIGNS
        hessian.reshape(len(u), -1)[:, :: n + 1] = ends.reshape(2 * pairs, -1).T @ self._targets[: 2 * pairs]
        hessian = (hessian + hessian.swapaxes(1, 2)).reshape(*x.shape, n)
        pull = hessian @ x[..., None]
        pull -= x[..., None, :] @ pull / 2

        curvature = np.einsum("ps,ps->s", factors[3], series[2, 0]).reshape(x.shape[:-1])
        RT = GAS_CONSTANT * T
        return ExcessDerivatives(
            base.ln_gamma + ln_gamma,
            base.dlngamma_dn + hessian - pull - pull.swapaxes(-1, -2),
            base.dlngamma_dT + slope,
            base.partial_enthalpy - np.asarray(RT * T)[..., None] * slope,
            base.heat_capacity - RT * (2 * dot(x, slope) + T * curvature),
        )

    def subset(self, indices: Sequence[int]) -> ActivityModel | None:
        base, place = self._base.subset(indices), {old: new for new, old in enumerate(indices)}
        kept = {(place[i], place[j]): one for (i, j), one in self._series.items() if {i, j} <= place.keys()}
        return None if base is None else corrected(base, kept, len(place))
