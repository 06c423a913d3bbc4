"""Cubic equations of state, batched, with analytic derivatives.

In the reduced density rho = b/V, with alpha = a/(bRT), B = Pb/RT and D = 1 + u rho + w rho^2, they read
B = rho/(1 - rho) - alpha rho^2/D.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from thermo_adapters.arrays import GAS_CONSTANT, Array
from thermo_adapters.components.caloric import GRID, GridTable
from thermo_adapters.components.interpolation import TemperatureTable
from thermo_adapters.phases.activity import dot, outer
from thermo_adapters.phases.base import Phase, PhaseDerivatives


class CubicForm(NamedTuple):
    """The constants of one equation. `kappa` is Soave's polynomial in the acentric factor."""

    u: float
    w: float
    omega_a: float
    omega_b: float
    kappa: tuple[float, float, float]


FORMS = {
    "PR": CubicForm(2.0, -1.0, 0.4572355289213822, 0.07779607390388846, (0.37464, 1.54226, -0.26992)),
    "SRK": CubicForm(1.0, 0.0, 0.4274802335403414, 0.08664034996495772, (0.480, 1.574, -0.176)),
}


def soave_parameters(form: CubicForm, Tc: Array, Pc: Array, omega: Array) -> tuple[Array, Array, Array]:
    """Each component's b, and its a and da/dT on `GRID`."""
    kappa = form.kappa[0] + omega * (form.kappa[1] + omega * form.kappa[2])
    critical = form.omega_a * (GAS_CONSTANT * Tc) ** 2 / Pc
    root = np.sqrt(GRID[:, None] / Tc)
    factor = 1 + kappa * (1 - root)
    slope = -critical * factor * kappa * root / GRID[:, None]
    return form.omega_b * GAS_CONSTANT * Tc / Pc, critical * factor**2, slope


@cache
def _limits(u: float, w: float, is_liquid: bool) -> TemperatureTable:
    """Against ln alpha: the density that a phase never passes, and the one at which it starts to be held.

    Both lie between the spinodal and the binodal, so every stable state is exact.
    """
    logit = np.linspace(-12.0, 8.0, 40001)
    rho = 1 / (1 + np.exp(-logit))
    spinodal = np.log((1 + rho * (u + w * rho)) ** 2 / ((1 - rho) ** 2 * rho * (2 + u * rho)))
    critical = int(spinodal.argmin())
    branch = slice(critical, None) if is_liquid else slice(critical, None, -1)
    t = np.arange(-5.0, 6.0, 0.004)
    subcritical = (t + np.hypot(t, 0.01)) / 2
    offset = np.interp(
        subcritical, spinodal[branch] - spinodal[critical], abs(logit - logit[critical])[branch]
    )
    limit = 1.04 * offset - np.tanh(subcritical - t)
    edges = np.stack([limit, limit + 0.12 * offset + 0.03], axis=1)
    edges = logit[critical] + (edges if is_liquid else -edges)
    return TemperatureTable(t + spinodal[critical], 1 / (1 + np.exp(-edges)))


def real_density(u: float, w: float, alpha: Array, B: Array, is_liquid: bool) -> Array:
    """The largest (liquid) or smallest real reduced density."""
    c2 = (u - 1) * B - 1
    c1 = B * (alpha - u + (w - u) * B)
    c0 = -B * B * (alpha + w + w * B)
    shift = c2 / 3
    p = c1 / 3 - shift * shift
    q = shift * (c1 / 2 - shift * shift) - c0 / 2
    gap = q * q + p * p * p
    has_one_root = gap > 0
    Z = np.zeros(np.shape(gap))
    if (single := np.count_nonzero(has_one_root)) < Z.size:
        radius = np.sqrt(abs(p)) + 1e-100
        cosine = np.minimum(np.maximum(q / (radius * radius * radius), -1.0), 1.0)
        Z = 2 * radius * np.cos(np.arccos(cosine) / 3)
    if single:
        cube = np.cbrt(q + np.copysign(np.sqrt(abs(gap)) + 1e-300, q))
        Z = np.where(has_one_root, cube - p / cube, Z)
    Z = Z - shift
    Z = Z - (c0 + Z * (c1 + Z * (c2 + Z))) / np.maximum(c1 + Z * (2 * c2 + 3 * Z), 1e-8)
    if is_liquid:
        # The other two roots come from their sum and product, which keeps their digits at low pressure.
        product = -c0 / Z
        half_sum = (c1 - product) / (2 * Z)
        square = half_sum * half_sum - product
        small = product / (abs(half_sum) + np.sqrt(abs(square)) + 1e-300)
        Z = np.where((square > 0) & (half_sum > 0) & (small > B) & (small < Z), small, Z)
    density: Array = np.minimum(B / Z, 1 - 1e-12)
    return density


class CubicPhase(Phase):
    """One root of a cubic equation with van der Waals mixing, a_ij = (1 - k_ij) sqrt(a_i a_j).

    Where that root does not exist, the density levels off smoothly just short of the spinodal. Such a
    pseudo-phase has a higher Gibbs energy than the real one, and so is never the stable one.
    `a`, `da_dT` and the ideal-gas `enthalpies` are sampled on `GRID`.
    """

    is_explicit = True

    def __init__(
        self,
        form: CubicForm,
        b: Array,
        a: Array,
        da_dT: Array,
        kij: Array,
        enthalpies: Array,
        is_liquid: bool,
    ) -> None:
        self._arguments = (form, b, a, da_dT, kij, enthalpies, is_liquid)
        self._u, self._w, self._b, self._is_liquid = form.u, form.w, b, is_liquid
        self._spread = float(np.sqrt(form.u**2 - 4 * form.w))
        self.kij = kij
        self._pairs = 1 - kij
        a = np.maximum(a, 1e-30)
        root = np.sqrt(a / (GAS_CONSTANT * GRID[:, None]))
        self._roots = GridTable(root)
        slope = root * (da_dT / a - 1 / GRID[:, None]) / 2
        self._table = GridTable(np.stack([root, slope, enthalpies], axis=1))
        self._limits = _limits(form.u, form.w, is_liquid)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return CubicPhase, self._arguments

    def _mix(self, T: Array, P: Array, z: Array, root: Array) -> tuple[Array, Array, Array, Array]:
        """sum_j (1 - k_ij) root_j z_j, and the mixture's b, alpha and B."""
        weighted = z * root
        partner = weighted @ self._pairs
        b = z @ self._b
        return partner, b, np.maximum(dot(weighted, partner) / b, 1e-10), P * b / (GAS_CONSTANT * T)

    def _density(self, alpha: Array, B: Array) -> Array:
        rho = real_density(self._u, self._w, alpha, B, self._is_liquid)
        edges = self._limits(np.log(alpha))
        limit, width = edges[..., 0], edges[..., 1] - edges[..., 0]
        s = np.maximum((rho - limit) / width, 0.0)
        return np.where(s < 1, limit + width * (1 + s * s) / 2, rho)

    def _density_slopes(self, alpha: Array, B: Array) -> tuple[Array, Array, Array]:
        """rho, and its derivatives with respect to alpha and ln B."""
        real = real_density(self._u, self._w, alpha, B, self._is_liquid)
        edges, edge_slopes = self._limits.with_slope(np.log(alpha))
        limit, width = edges[..., 0], edges[..., 1] - edges[..., 0]
        s = np.minimum(np.maximum((real - limit) / width, 0.0), 1.0)
        D = 1 + real * (self._u + self._w * real)
        stiffness = 1 / (1 - real) ** 2 - alpha * real * (2 + self._u * real) / (D * D)
        share = s / np.maximum(stiffness, 1e-12)
        moved = (1 - s) * ((1 - s) * edge_slopes[..., 0] + (1 + s) * edge_slopes[..., 1]) / (2 * alpha)
        rho = np.where(s < 1, limit + width * (1 + s * s) / 2, real)
        return rho, share * real * real / D + moved, share * B

    def _integral(self, rho: Array) -> Array:
        """The integral of 1/D from 0 to rho."""
        lower = 1 + (self._u - self._spread) / 2 * rho
        value: Array = np.log1p(self._spread * rho / lower) / self._spread
        return value

    def compressibility(self, T: Array, P: Array, z: Array) -> Array:
        _, _, alpha, B = self._mix(T, P, z, self._roots(T))
        return B / self._density(alpha, B)

    def has_root(self, T: Array, P: Array, z: Array) -> bool:
        _, _, alpha, B = self._mix(T, P, z, self._roots(T))
        real = real_density(self._u, self._w, alpha, B, self._is_liquid)
        return bool(np.all(abs(self._density(alpha, B) - real) < 1e-9))

    def ln_phi(self, T: Array, P: Array, z: Array) -> Array:
        root = self._roots(T)
        partner, b, alpha, B = self._mix(T, P, z, root)
        rho = self._density(alpha, B)
        Z, integral = B / rho, self._integral(rho)
        value: Array = (
            self._b * ((Z - 1 + alpha * integral) / b)[..., None]
            - root * partner * (2 * integral / b)[..., None]
            - np.log(Z * (1 - rho))[..., None]
        )
        return value

    def enthalpy(self, T: Array, P: Array, z: Array) -> Array:
        table = self._table(T)
        partner, b, alpha, B = self._mix(T, P, z, table[..., 0, :])
        rho = self._density(alpha, B)
        alpha_T = 2 * dot(z * table[..., 1, :], partner) / b
        departure = rho / (1 - rho) - alpha * rho / (1 + rho * (self._u + self._w * rho))
        departure = departure + T * alpha_T * self._integral(rho)
        return dot(z, table[..., 2, :]) + GAS_CONSTANT * T * departure

    def derivatives(self, T: Array, P: Array, z: Array) -> PhaseDerivatives:
        table, slopes = self._table.with_slope(T)
        root, root_T = table[..., 0, :], table[..., 1, :]
        partner, *scalars = self._mix(T, P, z, root)
        # From here on the mixture's scalars carry a last axis of length one.
        T, b, alpha, B, rho, rho_alpha, rho_lnB = (
            np.asarray(value)[..., None] for value in (T, *scalars, *self._density_slopes(*scalars[1:]))
        )
        Z, integral, D = B / rho, self._integral(rho), 1 + rho * (self._u + self._w * rho)
        size = self._b / b
        pull = 2 * root * partner / b
        partial = pull - alpha * size
        ln_phi = size * (Z - 1) - np.log(Z * (1 - rho)) - partial * integral

        by_lnB = size * Z - 1
        by_rho = 1 / (1 - rho) - partial / D - by_lnB / rho
        rho_n = rho_alpha * (partial - alpha) + rho_lnB * (size - 1)
        dn = outer(size - 1, size - 1) + outer(by_rho, rho_n)
        dn += outer(integral * pull, size) + outer(integral * size, partial - alpha * size)
        dn -= outer(2 * integral / b * root, root) * self._pairs

        partner_T = (z * root_T) @ self._pairs
        pull_T = 2 * (root_T * partner + root * partner_T) / b
        alpha_T = dot(z, pull_T)[..., None] / 2
        alpha_TT = 2 * dot(z, slopes[..., 1, :] * partner + root_T * partner_T)[..., None] / b
        partial_T = pull_T - alpha_T * size
        rho_T = rho_alpha * alpha_T - rho_lnB / T
        dT = by_rho * rho_T - by_lnB / T - partial_T * integral

        departure = rho / (1 - rho) - alpha * rho / D + T * alpha_T * integral
        departure_rho = 1 / (1 - rho) ** 2 - alpha * (1 - self._w * rho * rho) / (D * D) + T * alpha_T / D
        departure_n = (
            departure_rho * rho_n - rho / D * (partial - alpha) + T * integral * (partial_T - alpha_T)
        )
        departure_T = departure_rho * rho_T - rho / D * alpha_T + integral * (alpha_T + T * alpha_TT)
        return PhaseDerivatives(
            ln_phi,
            dn,
            dT,
            table[..., 2, :] + GAS_CONSTANT * T * (departure + departure_n),
            dot(z, slopes[..., 2, :]) + GAS_CONSTANT * (departure + T * departure_T)[..., 0],
        )

    def subset(self, indices: Sequence[int]) -> CubicPhase:
        form, b, a, da_dT, kij, enthalpies, is_liquid = self._arguments
        keep = list(indices)
        return CubicPhase(
            form, b[keep], a[:, keep], da_dT[:, keep], kij[np.ix_(keep, keep)], enthalpies[:, keep], is_liquid
        )


class TranslatedPhase(Phase):
    """A cubic phase whose volume is less by sum z_i c_i (Peneloux), which leaves its K-values as they are."""

    is_explicit = True

    def __init__(self, cubic: CubicPhase, shifts: Array) -> None:
        self._cubic, self._shifts = cubic, shifts

    def _ln_factor(self, T: Array, P: Array) -> Array:
        return np.asarray(P / (GAS_CONSTANT * T))[..., None] * self._shifts

    def has_root(self, T: Array, P: Array, z: Array) -> bool:
        return self._cubic.has_root(T, P, z)

    def compressibility(self, T: Array, P: Array, z: Array) -> Array:
        return self._cubic.compressibility(T, P, z) - dot(z, self._ln_factor(T, P))

    def ln_phi(self, T: Array, P: Array, z: Array) -> Array:
        return self._cubic.ln_phi(T, P, z) - self._ln_factor(T, P)

    def enthalpy(self, T: Array, P: Array, z: Array) -> Array:
        return self._cubic.enthalpy(T, P, z) - P * (z @ self._shifts)

    def derivatives(self, T: Array, P: Array, z: Array) -> PhaseDerivatives:
        slopes, ln_factor = self._cubic.derivatives(T, P, z), self._ln_factor(T, P)
        return slopes._replace(
            ln_phi=slopes.ln_phi - ln_factor,
            dlnphi_dT=slopes.dlnphi_dT + ln_factor / np.asarray(T)[..., None],
            partial_enthalpy=slopes.partial_enthalpy - np.asarray(P)[..., None] * self._shifts,
        )

    def subset(self, indices: Sequence[int]) -> Phase:
        return TranslatedPhase(self._cubic.subset(indices), self._shifts[list(indices)])
