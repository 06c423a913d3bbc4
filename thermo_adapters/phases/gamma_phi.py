"""The liquid of an activity model, and the low-pressure vapour that goes with it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from thermo_adapters.arrays import Array
from thermo_adapters.components.caloric import GridTable
from thermo_adapters.phases.activity import ActivityModel
from thermo_adapters.phases.base import Phase, PhaseDerivatives
from thermo_adapters.phases.short_axes import dot


class ActivityLiquid(Phase):
    """f_i = x_i gamma_i f0_i(T) exp(P v_i(T)), and h = sum x_i h_i(T) + hE.

    `ln_fugacity` (ln f0/Pa), `enthalpies` and `poynting` (v = V/RT) are sampled on `GRID`, a column for
    each component.
    """

    has_activity_model = ignores_pressure = True

    def __init__(
        self, activity: ActivityModel, ln_fugacity: Array, enthalpies: Array, poynting: Array | None = None
    ) -> None:
        self.activity, self.is_explicit = activity, activity.is_explicit
        self._samples = (ln_fugacity, enthalpies, poynting)
        self._ln_fugacity = GridTable(ln_fugacity)
        self._enthalpies = GridTable(enthalpies)
        self._both = GridTable(np.stack([ln_fugacity, enthalpies], axis=1))
        self._poynting = None if poynting is None else GridTable(poynting)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return ActivityLiquid, (self.activity, *self._samples)

    def ln_phi(self, T: Array, P: Array, z: Array) -> Array:
        P = np.asarray(P)[..., None]
        value: Array = self.activity.ln_gamma(T, z) + self._ln_fugacity(T) - np.log(P)
        return value if self._poynting is None else value + P * self._poynting(T)

    def ln_gamma(self, T: Array, P: Array, z: Array) -> Array:
        return self.activity.solvent_ln_gamma(T, z)

    def enthalpy(self, T: Array, P: Array, z: Array) -> Array:
        return dot(z, self._enthalpies(T)) + self.activity.enthalpy(T, z)

    def derivatives(self, T: Array, P: Array, z: Array) -> PhaseDerivatives:
        P = np.asarray(P)[..., None]
        excess = self.activity.derivatives(np.asarray(T), z)
        value, slope = self._both.with_slope(T)
        ln_phi = excess.ln_gamma + value[..., 0, :] - np.log(P)
        dlnphi_dT = excess.dlngamma_dT + slope[..., 0, :]
        if self._poynting is not None:
            volume, volume_slope = self._poynting.with_slope(T)
            ln_phi += P * volume
            dlnphi_dT += P * volume_slope
        return PhaseDerivatives(
            ln_phi,
            excess.dlngamma_dn,
            dlnphi_dT,
            excess.partial_enthalpy + value[..., 1, :],
            excess.heat_capacity + dot(z, slope[..., 1, :]),
        )

    def subset(self, indices: Sequence[int]) -> Phase | None:
        activity = self.activity.subset(indices)
        if activity is None:
            return None
        ln_fugacity, enthalpies, poynting = self._samples
        keep = list(indices)
        return ActivityLiquid(
            activity,
            ln_fugacity[:, keep],
            enthalpies[:, keep],
            None if poynting is None else poynting[:, keep],
        )


class IdealVapor(Phase):
    """Fugacity coefficients of one, and h = sum y_i h_i(T) - P (sum y_i b_i(T))^2.

    The last term is the second-virial departure. Without it a liquid's heat capacity and its latent heat
    cannot both be right.
    """

    is_explicit = True

    def __init__(self, enthalpies: Array, departure_roots: Array) -> None:
        self._samples = (enthalpies, departure_roots)
        self._table = GridTable(np.stack(self._samples, axis=1))

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return IdealVapor, self._samples

    def ln_phi(self, T: Array, P: Array, z: Array) -> Array:
        return np.zeros(z.shape)

    def enthalpy(self, T: Array, P: Array, z: Array) -> Array:
        mean = dot(self._table(T), z[..., None, :])
        root = mean[..., 1]
        value: Array = mean[..., 0] - P * root * root
        return value

    def derivatives(self, T: Array, P: Array, z: Array) -> PhaseDerivatives:
        value, slope = self._table.with_slope(T)
        roots = value[..., 1, :]
        root = dot(z, roots)
        mean_slope = dot(slope, z[..., None, :])
        weight = P * root
        return PhaseDerivatives(
            np.zeros(z.shape),
            np.zeros((*z.shape, z.shape[-1])),
            np.zeros(z.shape),
            value[..., 0, :] - weight[..., None] * (2 * roots - root[..., None]),
            mean_slope[..., 0] - 2 * weight * mean_slope[..., 1],
        )

    def subset(self, indices: Sequence[int]) -> Phase:
        return IdealVapor(*(samples[:, list(indices)] for samples in self._samples))


class PartOfPhase(Phase):
    """Some components of any phase, the others being held at zero."""

    def __init__(self, whole: Phase, indices: Sequence[int], count: int) -> None:
        self.whole = whole
        self._indices = list(indices)
        self._spread = np.eye(count)[self._indices]

    def ln_phi(self, T: Array, P: Array, z: Array) -> Array:
        return self.whole.ln_phi(T, P, z @ self._spread)[..., self._indices]

    def enthalpy(self, T: Array, P: Array, z: Array) -> Array:
        return self.whole.enthalpy(T, P, z @ self._spread)

    def derivatives(self, T: Array, P: Array, z: Array) -> PhaseDerivatives:
        whole, keep = self.whole.derivatives(T, P, z @ self._spread), self._indices
        return PhaseDerivatives(
            whole.ln_phi[..., keep],
            whole.dlnphi_dn[..., keep][..., keep, :],
            whole.dlnphi_dT[..., keep],
            whole.partial_enthalpy[..., keep],
            whole.heat_capacity,
        )

    def compressibility(self, T: Array, P: Array, z: Array) -> Array | None:
        return self.whole.compressibility(T, P, z @ self._spread)


class VaporOverSalts(Phase):
    """A vapour with places for the salts, which it never holds: they have no enthalpy there, and phi = 1."""

    def __init__(self, vapor: Phase, is_salt: NDArray[np.bool_]) -> None:
        self._vapor = vapor
        self._rows = np.eye(len(is_salt))[~is_salt]

    def _volatile(self, z: Array) -> tuple[Array, Array]:
        amounts = z @ self._rows.T + 1e-200
        total = amounts.sum(axis=-1)
        return amounts / total[..., None], total

    def ln_phi(self, T: Array, P: Array, z: Array) -> Array:
        return self._vapor.ln_phi(T, P, self._volatile(z)[0]) @ self._rows

    def enthalpy(self, T: Array, P: Array, z: Array) -> Array:
        y, total = self._volatile(z)
        return total * self._vapor.enthalpy(T, P, y)

    def derivatives(self, T: Array, P: Array, z: Array) -> PhaseDerivatives:
        y, total = self._volatile(z)
        inner, rows = self._vapor.derivatives(T, P, y), self._rows
        return PhaseDerivatives(
            inner.ln_phi @ rows,
            rows.T @ inner.dlnphi_dn @ rows / np.maximum(total, 1e-3)[..., None, None],
            inner.dlnphi_dT @ rows,
            inner.partial_enthalpy @ rows,
            total * inner.heat_capacity,
        )

    def compressibility(self, T: Array, P: Array, z: Array) -> Array | None:
        return self._vapor.compressibility(T, P, self._volatile(z)[0])


def phase_subset(phase: Phase, indices: Sequence[int], count: int) -> Phase:
    """`phase`, of `count` components, for only some of them."""
    return phase.subset(indices) or PartOfPhase(phase, indices, count)
