"""The liquid's physical properties, estimated or measured, and those of the water that correlations used."""

from __future__ import annotations

from functools import cache, lru_cache
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from thermo_adapters import System
from thermo_adapters.arrays import Array
from thermo_adapters.errors import InputError, located
from thermo_adapters.phases.base import PhaseProperties
from unitops.description import Density, Description, Diffusivity, Measured, SurfaceTension, Viscosity
from unitops.field_types import Float, Floats
from unitops.transfer.measured import with_measured

OXYGEN, NITROGEN, CARBON_DIOXIDE = "7782-44-7", "7727-37-9", "124-38-9"
OXYGEN_MOLAR_MASS = 0.0319988
"""kg/mol."""


class LiquidProperties(Description):
    """Measured properties of the liquid, which replace the estimated ones.

    `liquid_diffusivities` is keyed by solute, and `surface_tension_increments`, dsigma/dc, by salt.
    """

    liquid_density: Density | None = None
    liquid_viscosity: Viscosity | None = None
    surface_tension: SurfaceTension | None = None
    liquid_diffusivities: Floats[str, Diffusivity] = Field(default_factory=dict)
    surface_tension_increments: Floats[str, Annotated[Float, Measured("N*m^2/mol")]] = Field(
        default_factory=dict
    )

    def of(self, system: System, T: Array, P: Array, x: Array) -> PhaseProperties:
        """The properties of a batch of liquids."""
        matrix = None
        if self.liquid_diffusivities:
            matrix = np.full((len(system.names),) * 2, np.nan)
            for name, value in self.liquid_diffusivities.items():
                with located("properties", "liquid_diffusivities"):
                    index = system.index(name)
                matrix[index, :] = matrix[:, index] = value
        return with_measured(
            system.liquid_properties(T, P, x),
            is_liquid=True,
            density=self.liquid_density,
            viscosity=self.liquid_viscosity,
            surface_tension=self.surface_tension,
            diffusivities=matrix,
        )

    def with_solvent(self, system: System, T: float, P: float, x: Array) -> Liquid:
        """The properties of one liquid, and of the same liquid without its salts."""
        fresh = np.where(system.is_salt, 0.0, x)
        both = self.of(system, np.full(2, T), np.full(2, P), np.stack([x, fresh / fresh.sum()]))
        return Liquid(*(PhaseProperties(*(value[row] for value in both)) for row in range(2)))

    def increments(self, system: System) -> dict[str, float]:
        """`surface_tension_increments`, keyed by the system's own names."""
        found = {}
        for name, value in self.surface_tension_increments.items():
            with located("properties", "surface_tension_increments"):
                index = system.index(name)
                if not system.is_salt[index]:
                    raise InputError(f"{name} is not a salt.")
            found[system.names[index]] = value
        return found


class Liquid(NamedTuple):
    """A liquid's properties. The correlations hold the effect of salts, so they scale with `solvent`."""

    solution: PhaseProperties
    solvent: PhaseProperties


class Water(NamedTuple):
    """Pure water, and a gas's diffusivity in it."""

    density: float
    diffusivity: float
    surface_tension: float
    viscosity: float


@cache
def _water_and_gases() -> System:
    return System(["water", "oxygen", "CO2"], model="ideal")


@lru_cache(maxsize=16)
def water_with(gas: str, T: float) -> Water:
    """Water by the same estimates as any other liquid, so that a correlation is unchanged in water."""
    system = _water_and_gases()
    found = system.liquid_properties(np.array(T), np.array(101325.0), np.array([1.0, 0.0, 0.0]))
    diffusivity = found.diffusivities[system.cas_numbers.index(gas), 0]
    return Water(*map(float, (found.density, diffusivity, found.surface_tension, found.viscosity)))


def find(system: System, cas: str) -> int | None:
    """The index of a component, if it is in the system."""
    return system.cas_numbers.index(cas) if cas in system.cas_numbers else None
