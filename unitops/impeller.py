"""The impeller and baffles of a stirred vessel, and the power that they take without gas."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import BeforeValidator, model_validator

from thermo_adapters.arrays import Array
from thermo_adapters.cautions import LARGE, SMALL
from thermo_adapters.errors import InputError
from unitops.correlations.base import Notes
from unitops.correlations.stirred_power import (
    Value,
    kamei_hiraoka_power_number,
    rushton_power_number,
    typical_power_number,
)
from unitops.description import Description, Fraction, Length, Positive, one_of, whole_number

_POWER_NUMBERS = {"paddle": kamei_hiraoka_power_number, "rushton": rushton_power_number}


class ImpellerType(NamedTuple):
    """Typical figures of one kind of impeller. All are estimates, from secondary sources."""

    power_number: float | None = None
    laminar_constant: float = 0.0
    """The power number times the Reynolds number, in laminar flow."""
    power_loss: float = 1.0
    """The share of its power that gas takes away, over a Rushton turbine's."""
    gas_capacity: float = 1.0
    """The gas flow that floods it, over a Rushton turbine's."""


_TYPES = {
    "paddle": ImpellerType(),
    "rushton": ImpellerType(),
    "pitched-blade": ImpellerType(1.27, 44.0, power_loss=0.6),
    "propeller": ImpellerType(0.35, 40.0, power_loss=0.5),
    "hydrofoil": ImpellerType(0.3, 40.0, power_loss=0.5),
    "wide-hydrofoil": ImpellerType(0.84, 40.0, power_loss=0.5),
    "elephant-ear": ImpellerType(1.7, 44.0, power_loss=0.6),
    "concave-blade": ImpellerType(3.2, 60.0, power_loss=0.4, gas_capacity=2.3),
    "other": ImpellerType(),
}
_STANDARD_WIDTH = 0.2
_TURBULENT_REYNOLDS = 1e4
_HIGHEST_TIP_SPEED = 50.0


class Baffles(Description):
    """Vertical wall baffles.

    Parameters
    ----------
    count : their number, 4 by default.
    width : of each, m. By default a tenth of the vessel's diameter.
    """

    count: Annotated[int, whole_number(0, 24)] = 4
    width: Length | None = None

    def scaled_by(self, ratio: float) -> Self:
        """The same baffles in a vessel `ratio` times as wide."""
        return self if self.width is None else self.replace(width=self.width * ratio)


def _count_or_table(value: Any) -> object:
    if isinstance(value, bool):
        return Baffles() if value else Baffles(count=0)
    return value if isinstance(value, Baffles | Mapping) else Baffles(count=value)


BafflesField = Annotated[
    Baffles, BeforeValidator(_count_or_table, json_schema_input_type=Baffles | int | bool)
]
"""A field that takes `Baffles`, its keys, or only the number of baffles."""


class Impeller(Description):
    """One impeller.

    Parameters
    ----------
    type : "rushton" (the default) or "paddle", whose power numbers are correlated; "pitched-blade",
        "propeller", "hydrofoil", "wide-hydrofoil", "elephant-ear" or "concave-blade", which have typical
        ones; or "other".
    diameter : m. Give this or `diameter_ratio`.
    diameter_ratio : the diameter over the vessel's.
    width : the height of a blade, m. By default a fifth of the diameter.
    blades : their number, 6 by default. Only the correlated power numbers depend on it.
    power_number : the maker's figure, which replaces ours. Type "other" needs it.
    """

    type: Annotated[str, one_of("impeller type", _TYPES)] = "rushton"
    diameter: Length | None = None
    diameter_ratio: Fraction | None = None
    width: Length | None = None
    blades: Annotated[int, whole_number(1, 48)] = 6
    power_number: Positive | None = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.diameter is None and self.diameter_ratio is None:
            raise InputError("is required, unless diameter_ratio is given.", "diameter")
        if self.diameter is not None and self.diameter_ratio is not None:
            raise InputError("follows from diameter. Give only one of them.", "diameter_ratio")
        if self.power_number is None and self.type == "other":
            raise InputError("is required for type 'other'.", "power_number")
        return self

    @property
    def typical(self) -> ImpellerType:
        """The typical figures of its type."""
        return _TYPES[self.type]

    @property
    def span(self) -> float:
        """The diameter, m, once it is known."""
        if self.diameter is None:
            raise InputError("is not known outside a vessel. Call in_vessel first.", "diameter")
        return self.diameter

    def in_vessel(self, vessel_diameter: float) -> Self:
        """This impeller with the `diameter` that it has in a vessel `vessel_diameter` m wide."""
        if self.diameter_ratio is None:
            return self
        return self.replace(diameter=self.diameter_ratio * vessel_diameter, diameter_ratio=None)

    @property
    def blade_width(self) -> float:
        """The height of a blade, m."""
        return _STANDARD_WIDTH * self.span if self.width is None else self.width

    @property
    def swept_volume(self) -> float:
        """pi d^2 b / 4, m3."""
        return np.pi / 4 * self.span**2 * self.blade_width

    def scaled_by(self, ratio: float) -> Self:
        """The same shape, `ratio` times as large."""
        width = None if self.width is None else self.width * ratio
        return self.replace(diameter=self.diameter and self.diameter * ratio, width=width)

    def check_fits(self, vessel_diameter: float, liquid_height: float, baffles: Baffles) -> None:
        """Raise `InputError` unless this impeller can turn in the vessel."""
        if self.span >= vessel_diameter:
            raise InputError(
                f"the impeller, {self.span:.4g} m, must be narrower than its vessel, whose diameter is "
                f"{vessel_diameter:.4g} m.",
                "impeller",
                "diameter",
            )
        if self.blade_width >= liquid_height:
            raise InputError(
                f"the blades, {self.blade_width:.4g} m high, must be lower than the liquid height, "
                f"{liquid_height:.4g} m.",
                "impeller",
                "width",
            )
        if baffles.count and baffles.width and self.span + 2 * baffles.width >= vessel_diameter:
            raise InputError(
                f"baffles {baffles.width:.4g} m wide would strike the impeller. "
                f"Use less than {(vessel_diameter - self.span) / 2:.4g} m.",
                "baffles",
                "width",
            )

    def check_speed(self, speed: float | None) -> None:
        """Raise `InputError` for a speed that no stirrer reaches, as rpm written without its unit is."""
        if speed is not None and (tip_speed := np.pi * speed * self.span) > _HIGHEST_TIP_SPEED:
            raise InputError(
                f"{60 * speed:.4g} rpm is a tip speed of {tip_speed:.3g} m/s, and no stirrer passes "
                f"{_HIGHEST_TIP_SPEED:g} m/s. A bare number is in revolutions per second; for rpm write "
                f'"{speed:.4g} rpm".',
                "speed",
            )

    def reynolds(self, speed: Value, density: Value, viscosity: Value) -> Array:
        """rho N d^2 / mu, at a `speed` in 1/s in a liquid of `density` (kg/m3) and `viscosity` (Pa s)."""
        return np.asarray(density * speed * self.span**2 / viscosity)

    def power_number_in(
        self, vessel_diameter: float, liquid_height: float, baffles: Baffles, reynolds: Value
    ) -> Array:
        """The given power number, or else the correlated or typical one, with the shape of `reynolds`."""
        if self.power_number is not None:
            return np.full(np.shape(reynolds), self.power_number)
        if self.typical.power_number is not None:
            return typical_power_number.formula(
                reynolds, self.typical.power_number, self.typical.laminar_constant
            )
        shape = (self.span, self.blade_width, self.blades, vessel_diameter, liquid_height)
        return _POWER_NUMBERS[self.type].formula(reynolds, *shape, baffles.count, baffles.width)

    def power(
        self,
        speed: Value,
        density: Value,
        viscosity: Value,
        *,
        vessel_diameter: float,
        liquid_height: float,
        baffles: Baffles,
    ) -> Array:
        """The ungassed power Np rho N^3 d^5, W.

        Parameters
        ----------
        speed : revolutions per second.
        density, viscosity : of the liquid, in kg/m3 and Pa s.
        vessel_diameter, liquid_height : m.
        baffles : `Baffles`.
        """
        reynolds = self.reynolds(speed, density, viscosity)
        number = self.power_number_in(vessel_diameter, liquid_height, baffles, reynolds)
        return number * density * speed**3 * self.span**5

    def disclose(self, notes: Notes, reynolds: Value, factor: str | None = "power") -> None:
        """Record where the power number came from, with its scatter under the unit's `factor`."""
        if self.power_number is None:
            notes.used(_POWER_NUMBERS.get(self.type, typical_power_number), factor)
        if np.min(reynolds) < _TURBULENT_REYNOLDS:
            notes.caution(
                f"The impeller Reynolds number is {np.min(reynolds):.3g}, below {_TURBULENT_REYNOLDS:.0f}: "
                "the flow is not fully turbulent, as the mass transfer correlations assume. Stir faster, or "
                "use a measured coefficient.",
                min(SMALL + 0.3 * float(np.log(_TURBULENT_REYNOLDS / np.min(reynolds))), 2 * LARGE),
            )
