"""Activity-coefficient models, evaluated on batches of states with analytic derivatives."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from thermo_adapters.arrays import GAS_CONSTANT, Array
from thermo_adapters.phases.short_axes import dot as dot
from thermo_adapters.phases.short_axes import pair_axes

# Far outside their range the parameters would overflow; a solver's trial states must stay finite.
_LEAST_EXPONENT, _LARGEST_EXPONENT = np.array(-100.0), np.array(100.0)

# The terms 1, 1/T, ln T, T, 1/T^2 and T^2, and what T d/dT makes of each.
_POWERS = (0, -1, 0, 1, -2, 2)
_LOGARITHM = 2
_BY_LN_T = np.diag(np.array(_POWERS, dtype=float))
_BY_LN_T[0, _LOGARITHM] = 1.0


class ExcessDerivatives(NamedTuple):
    """Activity coefficients and excess enthalpy, with their slopes."""

    ln_gamma: Array
    dlngamma_dn: Array
    dlngamma_dT: Array
    partial_enthalpy: Array
    heat_capacity: Array


class ActivityModel(ABC):
    """The excess Gibbs energy of a liquid. Shapes are as in `Phase`."""

    is_explicit = False
    """As in `Phase`."""

    @abstractmethod
    def ln_gamma(self, T: Array, x: Array) -> Array:
        """Logarithms of the activity coefficients."""

    @abstractmethod
    def enthalpy(self, T: Array, x: Array) -> Array:
        """Excess enthalpy, J/mol."""

    @abstractmethod
    def derivatives(self, T: Array, x: Array) -> ExcessDerivatives:
        """All first derivatives, and the excess heat capacity."""

    def solvent_ln_gamma(self, T: Array, x: Array) -> Array:
        """`ln_gamma`, less any Henry constants that it includes."""
        return self.ln_gamma(T, x)

    def subset(self, indices: Sequence[int]) -> ActivityModel | None:
        """The same model for some of the components, or None if it cannot be cut down."""
        return None


def outer(a: Array, b: Array) -> Array:
    """`a_i b_j` for each state."""
    return a[..., :, None] * b[..., None, :]


def _listed(T: Array, x: Array) -> tuple[Array, Array, tuple[int, ...]]:
    """T and x as one state or a flat list of states, and the shape of the batch's x."""
    T, shape = np.asarray(T), x.shape
    if T.shape != shape[:-1]:
        T, x = np.broadcast_arrays(T[..., None], x)
        T, shape = T[..., 0], x.shape
    return (T[()], x, shape) if len(shape) < 3 else (T.ravel(), x.reshape(-1, shape[-1]), shape)


def _exp(exponent: Array) -> Array:
    value: Array = np.exp(np.minimum(np.maximum(exponent, _LEAST_EXPONENT), _LARGEST_EXPONENT))
    return value


def _excess(
    T: Array,
    x: Array,
    shape: tuple[int, ...],
    *,
    ln_gamma: Array,
    by_n: Array,
    slope: Array,
    curvature: Array,
) -> ExcessDerivatives:
    """In a batch of `shape`, from T d(ln gamma)/dT and from T^2 times the second derivative of GE/RT."""
    each_T = T[..., None]
    return ExcessDerivatives(
        ln_gamma.reshape(shape),
        by_n.reshape(*shape, shape[-1]),
        (slope / each_T).reshape(shape),
        (slope * (-GAS_CONSTANT * each_T)).reshape(shape),
        (-GAS_CONSTANT * (2 * dot(x, slope) + curvature)).reshape(shape[:-1]),
    )


class PairFunction:
    """A matrix a + b/T + c ln T + d T + e/T^2 + f T^2, from those coefficients in that order.

    `terms(T).dot(values)` is that matrix, flat. With `slopes` it is T times its derivative, and with
    `curvatures` T^2 times its second derivative.
    """

    def __init__(self, *coefficients: Array) -> None:
        self.coefficients = np.zeros((6, *np.shape(coefficients[0])))
        self.coefficients[: len(coefficients)] = coefficients
        values = self.coefficients.reshape(6, -1)
        slopes = _BY_LN_T @ values
        self._more = [term for term in range(2, 6) if values[term].any()]
        used = [0, 1, *self._more]
        self.values, self.slopes = values[used], slopes[used]
        self.curvatures = (_BY_LN_T @ slopes - slopes)[used]

    def __call__(self, T: Array) -> Array:
        """The matrix at each temperature."""
        T = np.asarray(T)
        flat: Array = self.terms(T.ravel()).dot(self.values)
        return flat.reshape(T.shape + self.coefficients.shape[1:])

    def terms(self, T: Array) -> Array:
        """The functions of temperature, on a last axis, for one state or a flat list of them."""
        terms = np.empty((len(self.values), *T.shape))
        terms[0], terms[1] = 1.0, 1 / T
        for row, term in enumerate(self._more, 2):
            terms[row] = np.log(T) if term == _LOGARITHM else T ** _POWERS[term]
        return terms.T

    def subset(self, indices: Sequence[int]) -> PairFunction:
        return PairFunction(*self.coefficients[:, list(indices)][:, :, list(indices)])


class IdealSolution(ActivityModel):
    """Raoult's law."""

    is_explicit = True

    def ln_gamma(self, T: Array, x: Array) -> Array:
        return np.zeros(x.shape)

    def enthalpy(self, T: Array, x: Array) -> Array:
        return np.zeros(x.shape[:-1])

    def derivatives(self, T: Array, x: Array) -> ExcessDerivatives:
        vectors = np.zeros((3, *x.shape))
        matrix = np.zeros((*x.shape, x.shape[-1]))
        return ExcessDerivatives(vectors[0], matrix, vectors[1], vectors[2], np.zeros(x.shape[:-1]))

    def subset(self, indices: Sequence[int]) -> ActivityModel:
        return self


class NRTL(ActivityModel):
    """Renon and Prausnitz (1968), with G = exp(-alpha tau).

    With E_ij = G_ij / sum_k x_k G_kj, e_j = sum_k x_k E_kj tau_kj and W_ij = E_ij (tau_ij - e_j),
    ln gamma_i = e_i + sum_j W_ij x_j.
    """

    is_explicit = True

    def __init__(self, tau: PairFunction, alpha: Array) -> None:
        self._tau = tau
        self._alpha, self._minus_alpha = alpha, -alpha.ravel()
        self._ln_G, self._ln_G_slopes = self._minus_alpha * tau.values, self._minus_alpha * tau.slopes

    def _matrices(self, terms: Array, x: Array) -> tuple[Array, Array, Array, Array]:
        """x_i, E, e and W."""
        by_i, by_j, sum_i, _ = pair_axes(len(self._alpha))
        tau, G, x_i = terms.dot(self._tau.values), _exp(terms.dot(self._ln_G)), by_i(x)
        E = G / by_j(sum_i(x_i * G))
        e = sum_i(x_i * E * tau)
        return x_i, E, e, E * (tau - by_j(e))

    def ln_gamma(self, T: Array, x: Array) -> Array:
        T, x, shape = _listed(T, x)
        axes, (_, _, e, W) = pair_axes(shape[-1]), self._matrices(self._tau.terms(T), x)
        return (e + axes.sum_j(W * axes.by_j(x))).reshape(shape)

    def enthalpy(self, T: Array, x: Array) -> Array:
        T, x, shape = _listed(T, x)
        x_i, E, _, W = self._matrices(terms := self._tau.terms(T), x)
        warming = W * terms.dot(self._ln_G_slopes) + E * terms.dot(self._tau.slopes)
        return (-GAS_CONSTANT * T * dot(x, pair_axes(shape[-1]).sum_i(x_i * warming))).reshape(shape[:-1])

    def derivatives(self, T: Array, x: Array) -> ExcessDerivatives:
        T, x, shape = _listed(T, x)
        _, by_j, sum_i, sum_j = pair_axes(n := shape[-1])
        x_i, E, e, W = self._matrices(terms := self._tau.terms(T), x)
        x_j = by_j(x)
        weighted = W * x_j
        half = W.reshape(-1, n, n) - weighted.reshape(-1, n, n) @ E.reshape(-1, n, n).swapaxes(1, 2).copy()
        tau_T, lnG_T = terms.dot(self._tau.slopes), terms.dot(self._ln_G_slopes)
        e_tau = W * self._minus_alpha + E
        e_T = sum_i(x_i * e_tau * tau_T)
        lnE_T = lnG_T - by_j(sum_i(x_i * E * lnG_T))
        W_T = W * lnE_T + E * (tau_T - by_j(e_T))
        e_TT = sum_i(x_i * (W_T * lnG_T + E * lnE_T * tau_T + e_tau * terms.dot(self._tau.curvatures)))
        return _excess(
            T,
            x,
            shape,
            ln_gamma=e + sum_j(weighted),
            by_n=half + half.swapaxes(1, 2),
            slope=e_T + sum_j(W_T * x_j),
            curvature=dot(x, e_TT),
        )

    def subset(self, indices: Sequence[int]) -> ActivityModel:
        return NRTL(self._tau.subset(indices), self._alpha[np.ix_(indices, indices)])


class LocalComposition(ActivityModel):
    """Wilson, UNIQUAC and UNIFAC, which share one residual term.

    `areas[i, k]` is the surface that group k gives to component i, and theta the groups' surface fractions.
    With S_k = sum_m theta_m psi_mk and E_km = psi_km / S_m, the residual part of ln gamma_i is
    sum_k areas_ik (1 - ln S_k - sum_m E_km theta_m), less its value in pure i. In Wilson and UNIQUAC each
    component is one group. `volumes` (r) adds the Staverman-Guggenheim term, with r^`exponent` in its
    Flory-Huggins part.
    """

    is_explicit = True

    def __init__(
        self, areas: Array, ln_psi: PairFunction, volumes: Array | None = None, exponent: float = 1.0
    ) -> None:
        self._areas = areas
        self._areas_T = np.ascontiguousarray(areas.T)
        self._ln_psi = ln_psi
        self._volumes = volumes
        self._exponent = exponent
        self._q = areas.sum(axis=1)
        self._pure_theta = areas / self._q[:, None]
        self._has_groups = bool(((areas > 0).sum(axis=1) > 1).any()) or bool(
            np.einsum("kii->ki", ln_psi.coefficients).any()
        )
        self._sizes = None if volumes is None else np.stack([volumes**exponent, volumes, self._q])

    def _matrices(self, terms: Array, x: Array) -> tuple[Array, Array, Array, Array]:
        """psi, theta, S and the mixture's surface."""
        axes, psi = pair_axes(len(self._areas_T)), _exp(terms.dot(self._ln_psi.values))
        q_mean = x.dot(self._q)
        theta = x.dot(self._areas) / q_mean[..., None]
        return psi, theta, axes.sum_i(axes.by_i(theta) * psi), q_mean

    def _in_pure(self, psi: Array) -> Array:
        """`(..., n, groups)`: S in each pure component."""
        groups = len(self._areas_T)
        return np.asarray(self._pure_theta @ psi.reshape(*psi.shape[:-1], groups, groups))

    def _size_ratios(self, x: Array) -> list[Array]:
        return [] if self._sizes is None else [size / x.dot(size)[..., None] for size in self._sizes]

    def _ln_gamma(self, psi: Array, theta: Array, S: Array, size_ratios: list[Array]) -> Array:
        axes = pair_axes(len(self._areas_T))
        value: Array = (1 - np.log(S) - axes.sum_j(psi * axes.by_j(theta / S))).dot(self._areas_T)
        if self._has_groups:
            value += dot(self._areas, np.log(self._in_pure(psi)))
        if size_ratios:
            U, V, F = size_ratios
            W = V / F
            value += 1 - U + np.log(U) - 5 * self._q * (1 - W + np.log(W))
        return value

    def ln_gamma(self, T: Array, x: Array) -> Array:
        T, x, shape = _listed(T, x)
        psi, theta, S, _ = self._matrices(self._ln_psi.terms(T), x)
        return self._ln_gamma(psi, theta, S, self._size_ratios(x)).reshape(shape)

    def enthalpy(self, T: Array, x: Array) -> Array:
        T, x, shape = _listed(T, x)
        psi, theta, S, q_mean = self._matrices(terms := self._ln_psi.terms(T), x)
        axes, psi_T = pair_axes(len(self._areas_T)), psi * terms.dot(self._ln_psi.slopes)
        total = q_mean * dot(theta, axes.sum_i(axes.by_i(theta) * psi_T) / S)
        if self._has_groups:
            total = total - dot(x, dot(self._areas, self._in_pure(psi_T) / self._in_pure(psi)))
        return np.reshape(GAS_CONSTANT * T * total, shape[:-1])

    def derivatives(self, T: Array, x: Array) -> ExcessDerivatives:
        T, x, shape = _listed(T, x)
        by_i, by_j, sum_i, sum_j = pair_axes(groups := len(self._areas_T))
        psi, theta, S, q_mean = self._matrices(terms := self._ln_psi.terms(T), x)
        E, theta_i, ratios = psi / by_j(S), by_i(theta), self._size_ratios(x)
        reach = self._areas @ E.reshape(*S.shape, groups)
        crossed = reach @ self._areas_T
        dn = (reach * theta[..., None, :]) @ reach.swapaxes(-1, -2) - crossed - crossed.swapaxes(-1, -2)
        dn = (dn + outer(self._q, self._q)) / q_mean[..., None, None]
        if ratios:
            U, V, F = ratios
            dn += outer(1 - U, 1 - U) - outer(5 * q_mean[..., None] * (F - V), F - V)
        rate = terms.dot(self._ln_psi.slopes)
        psi_T, psi_TT = psi * rate, psi * (rate * rate + terms.dot(self._ln_psi.curvatures))
        lnS_T = sum_i(theta_i * psi_T) / S
        slope = (sum_j(E * by_j(theta) * (by_j(lnS_T) - rate)) - lnS_T).dot(self._areas_T)
        curvature = q_mean * dot(theta, lnS_T * lnS_T - sum_i(theta_i * psi_TT) / S)
        if self._has_groups:
            pure = self._in_pure(psi)
            pure_T = self._in_pure(psi_T) / pure
            slope += dot(self._areas, pure_T)
            curvature = curvature + dot(x, dot(self._areas, self._in_pure(psi_TT) / pure - pure_T * pure_T))
        ln_gamma = self._ln_gamma(psi, theta, S, ratios)
        return _excess(T, x, shape, ln_gamma=ln_gamma, by_n=dn, slope=slope, curvature=curvature)

    def subset(self, indices: Sequence[int]) -> ActivityModel:
        areas = self._areas[list(indices)]
        used = np.flatnonzero(areas.any(axis=0)).tolist()
        volumes = None if self._volumes is None else self._volumes[list(indices)]
        return LocalComposition(areas[:, used], self._ln_psi.subset(used), volumes, self._exponent)


def wilson(ln_lambda: PairFunction) -> ActivityModel:
    """Wilson (1964), from ln Lambda_ij."""
    transposed = PairFunction(*ln_lambda.coefficients.swapaxes(1, 2))
    return LocalComposition(np.eye(ln_lambda.coefficients.shape[1]), transposed)


def uniquac(ln_tau: PairFunction, r: Array, q: Array) -> ActivityModel:
    """Abrams and Prausnitz (1975), from ln tau_ij."""
    return LocalComposition(np.diag(q), ln_tau, r)
