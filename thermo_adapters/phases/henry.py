"""Gases dissolved by Henry's law in a mixed solvent."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from thermo_adapters.arrays import GAS_CONSTANT, Array
from thermo_adapters.components.caloric import GRID, GridTable
from thermo_adapters.phases.activity import ActivityModel, ExcessDerivatives, dot, outer

# A "liquid" with less solvent than this is only a solver's trial, and must merely stay finite.
_LEAST_SOLVENT = 0.02


class HenrySolution(ActivityModel):
    """Solvents by an activity model, and gases by Henry's law in the unsymmetric convention.

    With s the solvents' fractions on a gas-free basis, and ln H_g = sum_j s_j ln H_gj,
    G/RT = x_solvent gE(s) + sum_g x_g ln H_g. Everything is a derivative of this, so Gibbs-Duhem holds. For a
    gas `ln_gamma` is ln(H_g/Pa), and the excess enthalpy includes its heat of solution (van 't Hoff).
    `ln_henry[k, g, j]` is sampled on `GRID`.
    """

    def __init__(self, solvents: ActivityModel, is_gas: NDArray[np.bool_], ln_henry: Array) -> None:
        self.solvents = solvents
        self.is_gas = is_gas
        self._samples, self.is_explicit = ln_henry, solvents.is_explicit
        identity = np.eye(len(is_gas))
        self._gas_rows, self._solvent_rows = identity[is_gas], identity[~is_gas]
        self._gas_columns, self._solvent_columns = self._gas_rows.T.copy(), self._solvent_rows.T.copy()
        self._ln_henry = GridTable(ln_henry)
        slope = self._ln_henry.with_slope(GRID)[1]
        self._heats = GridTable(-GAS_CONSTANT * GRID[:, None, None] ** 2 * slope)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), (self.solvents, self.is_gas, self._samples)

    def _parts(self, x: Array) -> tuple[Array, Array, Array]:
        """The gases' mole fractions, the gas-free solvent fractions, and the solvents' total."""
        solvent = x @ self._solvent_columns + 1e-200
        total = solvent.sum(axis=-1, keepdims=True)
        return x @ self._gas_columns, solvent / total, total

    def _partial(self, matrix: Array, of_solvents: Array, loading: Array, s: Array) -> tuple[Array, Array]:
        """Partial molar values of sum_gj x_g s_j matrix_gj, and each solvent's excess over the mean."""
        mean = matrix @ s[..., None]
        excess = matrix - mean
        of_solvents = of_solvents + (loading[..., None, :] @ excess)[..., 0, :]
        return mean[..., 0] @ self._gas_rows + of_solvents @ self._solvent_rows, excess

    def solvent_ln_gamma(self, T: Array, x: Array) -> Array:
        """ln gamma with the Henry constants taken out: zero for a gas."""
        return self.ln_gamma(T, x) * ~self.is_gas

    def ln_gamma(self, T: Array, x: Array) -> Array:
        gas, s, total = self._parts(x)
        loading = gas / np.maximum(total, _LEAST_SOLVENT)
        return self._partial(self._ln_henry(T), self.solvents.ln_gamma(T, s), loading, s)[0]

    def enthalpy(self, T: Array, x: Array) -> Array:
        gas, s, total = self._parts(x)
        solution = dot(gas, (self._heats(T) @ s[..., None])[..., 0])
        return total[..., 0] * self.solvents.enthalpy(T, s) + solution

    def derivatives(self, T: Array, x: Array) -> ExcessDerivatives:
        gas, s, total = self._parts(x)
        scale = 1 / np.maximum(total, _LEAST_SOLVENT)
        loading = gas * scale
        inner = self.solvents.derivatives(T, s)
        ln_henry, ln_henry_T = self._ln_henry.with_slope(T)
        heats, heats_T = self._heats.with_slope(T)
        ln_gamma, excess = self._partial(ln_henry, inner.ln_gamma, loading, s)
        shift = loading[..., None, :] @ excess
        half = self._gas_columns @ excess + self._solvent_columns @ (inner.dlngamma_dn / 2 - shift)
        half = half @ self._solvent_rows * scale[..., None]
        return ExcessDerivatives(
            ln_gamma,
            half + half.swapaxes(-1, -2),
            self._partial(ln_henry_T, inner.dlngamma_dT, loading, s)[0],
            self._partial(heats, inner.partial_enthalpy, loading, s)[0],
            total[..., 0] * inner.heat_capacity + dot(gas, (heats_T @ s[..., None])[..., 0]),
        )

    def _kept(self, indices: Sequence[int]) -> tuple[list[int], list[int]]:
        """Where the kept gases stand among the gases, and the kept solvents among the solvents."""
        gas_place, solvent_place = np.cumsum(self.is_gas) - 1, np.cumsum(~self.is_gas) - 1
        return (
            [int(gas_place[i]) for i in indices if self.is_gas[i]],
            [int(solvent_place[i]) for i in indices if not self.is_gas[i]],
        )

    def subset(self, indices: Sequence[int]) -> ActivityModel | None:
        gases, solvents = self._kept(indices)
        model = self.solvents.subset(solvents) if solvents else None
        if model is None or not gases:
            return model
        return HenrySolution(model, self.is_gas[list(indices)], self._samples[:, gases][:, :, solvents])


class SymmetricHenrySolution(HenrySolution):
    """thermo's convention: the activity model covers every component, and f_g = x_g gamma_g H_g."""

    def solvent_ln_gamma(self, T: Array, x: Array) -> Array:
        return self.solvents.ln_gamma(T, x)

    def _mean(self, matrix: Array, s: Array) -> Array:
        return (matrix @ s[..., None])[..., 0] @ self._gas_rows

    def ln_gamma(self, T: Array, x: Array) -> Array:
        return self.solvents.ln_gamma(T, x) + self._mean(self._ln_henry(T), self._parts(x)[1])

    def enthalpy(self, T: Array, x: Array) -> Array:
        return self.solvents.enthalpy(T, x) + dot(x, self._mean(self._heats(T), self._parts(x)[1]))

    def derivatives(self, T: Array, x: Array) -> ExcessDerivatives:
        gas, s, total = self._parts(x)
        scale = 1 / np.maximum(total, _LEAST_SOLVENT)
        inner = self.solvents.derivatives(T, x)
        ln_henry, ln_henry_T = self._ln_henry.with_slope(T)
        heats, heats_T = self._heats.with_slope(T)
        mean = self._mean(ln_henry, s)
        excess = self._gas_columns @ ln_henry @ self._solvent_rows - outer(mean, self._solvent_rows.sum(0))
        return ExcessDerivatives(
            inner.ln_gamma + mean,
            inner.dlngamma_dn + excess * scale[..., None],
            inner.dlngamma_dT + self._mean(ln_henry_T, s),
            inner.partial_enthalpy + self._partial(heats, np.zeros(s.shape), gas * scale, s)[0],
            inner.heat_capacity + dot(x, self._mean(heats_T, s)),
        )

    def subset(self, indices: Sequence[int]) -> ActivityModel | None:
        gases, solvents = self._kept(indices)
        model = self.solvents.subset(indices) if solvents else None
        if model is None or not gases:
            return model
        samples = self._samples[:, gases][:, :, solvents]
        return SymmetricHenrySolution(model, self.is_gas[list(indices)], samples)
