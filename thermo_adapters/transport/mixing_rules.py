"""Mixing rules for the density and transport properties of liquids and vapours.

Every rule is a function of sums over components of (mole fraction) x (a function of temperature). So each
class tabulates those functions, and a call costs one look-up and one matrix product however many there are.
"""

from __future__ import annotations

import numpy as np

from thermo_adapters.arrays import GAS_CONSTANT, Array
from thermo_adapters.components.interpolation import TemperatureTable
from thermo_adapters.components.transport_data import GRID, PureComponent
from thermo_adapters.diffusion import fuller, log_vignes
from thermo_adapters.electrolytes.solution import VISCOSITY_EXPONENT, Electrolytes
from thermo_adapters.phases.base import PhaseProperties
from thermo_adapters.transport import aqueous
from thermo_adapters.transport.dilute_diffusion import gas_volume, log_dilute_matrix
from thermo_adapters.transport.member import Member

# What a dissolved gas or a salt counts for among the solvents: next to nothing, yet enough that a liquid
# made only of them has properties.
_SOLUTE_WEIGHT = 1e-3


class LiquidRules:
    """The equations are in docs/properties.md."""

    def __init__(self, members: list[Member], electrolytes: Electrolytes) -> None:
        self._electrolytes = electrolytes if electrolytes.salts else None
        water = next((member.pure for member in members if member.is_water), None)
        rows = np.stack([self._rows(member, water) for member in members], axis=-1)
        dilute = log_dilute_matrix(
            [member.salt or member.pure for member in members],
            [member.pure for member in members],
            [member.is_solvent for member in members],
        )
        self._table = TemperatureTable(GRID, np.concatenate([rows, dilute / 2], axis=1))

        mass = np.array([member.molar_mass for member in members])
        weight = np.array([1.0 if member.is_solvent else _SOLUTE_WEIGHT for member in members])
        is_water = np.array([member.is_water for member in members])
        other = weight * ~is_water
        self._constants = np.stack([mass, weight, weight * mass, other, other * mass], axis=-1)
        is_gas = np.array([member.is_gas for member in members])
        self._slowed = VISCOSITY_EXPONENT * (is_gas[:, None] | is_gas) if is_gas.any() else None

    @staticmethod
    def _rows(member: Member, water: PureComponent | None) -> Array:
        """The functions of temperature that `member` adds to each sum, shape `(len(GRID), sums)`."""
        liquid = member.pure.liquid
        weight = 1.0 if member.is_solvent else _SOLUTE_WEIGHT
        mass, volume = weight * member.molar_mass, weight * liquid.molar_volume
        own_volume = liquid.molar_volume
        if not member.is_solvent:
            # In a solvent, a gas takes about the volume that it has at its own normal boiling point.
            dissolved = 0.0 if member.salt else member.pure.boiling_volume
            own_volume = np.full_like(GRID, dissolved)
        root, log_viscosity = np.sqrt(liquid.surface_tension), np.log(liquid.viscosity)
        rows = [own_volume, mass * np.log(liquid.conductivity), volume * root, volume]
        if water is None:
            return np.column_stack([*rows, weight * log_viscosity])
        log_water = np.log(water.liquid.viscosity)
        surface, excess = 0 * volume, np.zeros((len(GRID), 6))
        if member.is_solvent and not member.is_water:
            surface = volume * aqueous.enrichment(member.pure)
            excess = mass * aqueous.excess_terms(member.pure, water)
        return np.column_stack(
            [*rows, weight * (log_viscosity - log_water), log_water, surface * root, surface, excess]
        )

    def __call__(self, T: Array, x: Array) -> PhaseProperties:
        n = len(self._constants)
        functions = self._table(T)
        sums = (functions @ x[..., None])[..., 0]
        log_diffusivities = log_vignes(x, functions[..., -n:, :], sums[..., -n:])
        molar_mass, moles, mass, other_moles, other_mass = _columns(x.dot(self._constants))
        volume, log_conductivity, surface_root, surface, log_viscosity, *with_water = _columns(sums[..., :-n])
        if with_water:
            log_water, enriched_root, enriched, v0, v1, v2, m0, m1, m2 = with_water
            w_other = other_mass / mass
            x_water, w_water = 1 - other_moles / moles, 1 - w_other
            s, scale = w_water - w_other, w_water / mass
            volume = volume * np.exp(scale * (v0 + s * (v1 + s * v2)))
            relative = w_other * log_viscosity / (other_moles + 1e-300) + scale * (m0 + s * (m1 + s * m2))
            if self._slowed is not None:
                # Vignes's rule knows only the pure solvents, and a gas also feels their viscosity maximum.
                log_diffusivities -= (relative - log_viscosity / moles)[..., None, None] * self._slowed
            log_viscosity = log_water + relative
            root = (surface_root + x_water * enriched_root) / (surface + x_water * enriched)
        else:
            log_viscosity = log_viscosity / moles
            root = surface_root / surface
        tension = root * root
        if self._electrolytes is not None:
            salt_volume, thickening, rise = self._electrolytes.effects(T, x, volume)
            volume, log_viscosity, tension = volume + salt_volume, log_viscosity + thickening, tension + rise
            log_diffusivities -= VISCOSITY_EXPONENT * thickening[..., None, None]
        return PhaseProperties(
            molar_mass,
            molar_mass / volume,
            np.exp(log_viscosity),
            np.exp(log_conductivity / mass),
            np.exp(log_diffusivities),
            tension,
        )


class VaporRules:
    """The equations are in docs/properties.md. A salt never gets here, and takes steam's properties."""

    def __init__(self, members: list[Member]) -> None:
        pures = [member.pure for member in members]
        mass = np.array([member.molar_mass for member in members])
        weights = np.array([np.sqrt(mass), np.cbrt(mass)])
        self._table = TemperatureTable(GRID, np.array([pure.gas for pure in pures]).T * weights)
        self._constants = np.column_stack([*weights, mass])
        self._critical = np.array(
            [(pure.critical_temperature, pure.critical_pressure, pure.critical_volume) for pure in pures]
        )
        size = np.array([gas_volume(pure) for pure in pures])
        self._fuller = fuller(1.0, 1.0, mass[:, None], mass, size[:, None], size) / GAS_CONSTANT

    def __call__(self, T: Array, P: Array, y: Array, molar_volume: Array | None) -> PhaseProperties:
        sums, totals = self._table(T) @ y[..., None], y.dot(self._constants)
        viscosity, conductivity = sums[..., 0, 0] / totals[..., 0], sums[..., 1, 0] / totals[..., 1]
        molar_mass = totals[..., 2]
        if molar_volume is None:
            molar_volume = GAS_CONSTANT * T / P
        else:
            Tc, Pc, Vc = _columns(y @ self._critical)
            extra_viscosity, extra_conductivity = _dense_gas(molar_mass, Tc, Pc, Vc, molar_volume)
            viscosity, conductivity = viscosity + extra_viscosity, conductivity + extra_conductivity
        density = molar_mass / molar_volume
        # Fuller's T^1.75 / P, written so that diffusivity times density holds in a real gas too.
        diffusivities = (T**0.75 * molar_volume)[..., None, None] * self._fuller
        return PhaseProperties(molar_mass, density, viscosity, conductivity, diffusivities, 0 * density)


def _columns(array: Array) -> list[Array]:
    return list(array.T) if array.ndim == 2 else [array[..., k] for k in range(array.shape[-1])]


def _dense_gas(M: Array, Tc: Array, Pc: Array, Vc: Array, V: Array) -> tuple[Array, Array]:
    """What density adds to a gas's viscosity (Jossi, Stiel and Thodos) and conductivity (Stiel and Thodos).

    With r = Vc / V, M in g/mol and xi = Tc^(1/6) M^(-1/2) Pc^(-2/3):

        (1e7 dmu xi + 1)^(1/4) = 1.023 + 0.23364 r + 0.58533 r^2 - 0.40758 r^3 + 0.093324 r^4    (Pc in atm)
        210 dk xi M Zc^5 = 0.0122 (exp(0.535 r) - 1)                                             (Pc in bar)

    The first is shifted to vanish at r = 0.
    """
    r = Vc / V
    xi = np.sqrt(np.cbrt(Tc / (Pc / 101325) ** 4) / (1000 * M))
    series = 1.023 + r * (0.23364 + r * (0.58533 + r * (-0.40758 + r * 0.093324)))
    Zc = Pc * Vc / (GAS_CONSTANT * Tc)
    return (
        (series**4 - 1.023**4) * 1e-7 / xi,
        0.0122 * 1.01325 ** (2 / 3) / 210e3 * np.expm1(0.535 * r) / (xi * M * Zc**5),
    )
