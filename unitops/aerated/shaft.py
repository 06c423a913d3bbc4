"""The speed and power of the impellers on one shaft, and the gas that they can disperse."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from thermo_adapters.arrays import Array
from thermo_adapters.cautions import MODERATE
from thermo_adapters.errors import Flooded, InputError, NotConverged
from unitops.aerated.description import ReactorDescription, Tank
from unitops.correlations import gassed_impeller
from unitops.correlations.base import Correlation, Notes
from unitops.impeller import Impeller

_GASSED_POWER: dict[str, Correlation[..., Array]] = {
    "by type": gassed_impeller.hughmark_power_ratio,
    "Hughmark": gassed_impeller.hughmark_power_ratio,
    "Michel-Miller": gassed_impeller.michel_miller_power_ratio,
}


class Shaft(NamedTuple):
    """Speeds in 1/s and powers in W. A bubble column has the defaults."""

    speed: float = 0.0
    power: float = 0.0
    ungassed_power: float = 0.0
    flooding_speed: float = math.nan
    dispersion_speed: float = math.nan

    @property
    def flood_fraction(self) -> float:
        """The gas flow over that which floods the bottom impeller at this speed."""
        return (self.flooding_speed / self.speed) ** 3 if self.speed else math.nan

    def check_not_flooded(self, margin: float = 1.0) -> None:
        """Raise `Flooded` if the impeller no longer disperses the gas."""
        if self.flood_fraction > margin:
            raise Flooded(
                f"the impeller floods: at {60 * self.speed:.4g} rpm the gas flow is "
                f"{self.flood_fraction:.3g} times what it can disperse. Turn it at "
                f"{60 * self.flooding_speed:.4g} rpm or more, feed less gas, or use a wider impeller.",
                flood_fraction=self.flood_fraction,
            )


def drive(
    unit: ReactorDescription,
    tank: Tank,
    *,
    density: float,
    viscosity: Callable[[Array], Array],
    gas_flow: float,
    guess: float,
    notes: Notes,
) -> Shaft:
    """The shaft at the speed or the power that is given.

    `viscosity` is a function of the speed, `gas_flow` is in m3/s at the bottom impeller, and `guess` a speed.
    """
    given = unit.power or (unit.power_per_volume or 0.0) * tank.volume
    if not (given or unit.speed):
        raise InputError("is required, unless power or power_per_volume is given.", "speed")
    kinds = {impeller: tank.impellers.count(impeller) for impeller in tank.impellers}
    speed = unit.speed or guess
    for _ in range(50):
        speeds = speed * np.array([1.0, 1 + 1e-6])
        each = [_powers(unit, tank, kind, speeds, (density, viscosity(speeds)), gas_flow) for kind in kinds]
        gassed, ungassed = unit.factor("power") * np.tensordot(list(kinds.values()), each, 1)
        step = math.log(given / gassed[0]) * 1e-6 / math.log(gassed[1] / gassed[0]) if given else 0.0
        speed *= math.exp(step)
        if abs(step) < 1e-7:
            break
    else:
        raise NotConverged(f"no speed draws {given:.4g} W. Give the speed instead.", "power")
    # With the power given, the power correlations move the speed only, and their scatter leaves kLa alone.
    factor = None if given else "power"
    for impeller in kinds:
        impeller.disclose(notes, impeller.reynolds(speed, density, viscosity(np.array(speed))), factor)
    if not callable(unit.gassed_power):
        notes.used(_GASSED_POWER[unit.gassed_power], factor)
    if others := list(dict.fromkeys(repr(each.type) for each in kinds if each.type != "rushton")):
        notes.caution(
            f"Gassed power, flooding and kLa were measured with Rushton turbines, not type "
            f"{' or '.join(others)}. Give the maker's power_number and gassed_power if you have them.",
            MODERATE,
        )
    bottom = tank.impellers[0]
    notes.used(gassed_impeller.nienow_flooding_speed)
    load = gas_flow / bottom.typical.gas_capacity, bottom.span, tank.diameter
    return Shaft(
        speed=speed,
        power=given or float(gassed[0]),
        ungassed_power=float(ungassed[0]) * math.exp(3 * step),
        flooding_speed=float(gassed_impeller.nienow_flooding_speed.formula(*load)),
        dispersion_speed=float(gassed_impeller.nienow_dispersion_speed.formula(*load)),
    )


def _powers(
    unit: ReactorDescription,
    tank: Tank,
    impeller: Impeller,
    speeds: Array,
    liquid: tuple[float, Array],
    gas_flow: float,
) -> Array:
    """One impeller's gassed and ungassed power. It stirs its share of the height, and passes all the gas."""
    count, (density, viscosity) = len(tank.impellers), liquid
    ungassed = impeller.power(
        speeds,
        density,
        viscosity,
        vessel_diameter=tank.diameter,
        liquid_height=tank.liquid_height / count,
        baffles=tank.baffles,
    )
    if callable(unit.gassed_power):
        ratio = np.array([unit.gassed_power(gas_flow, float(speed)) for speed in speeds], dtype=float)
        if not (np.isfinite(ratio) & (ratio > 0)).all():
            raise InputError(f"the function must return a positive ratio, not {ratio[0]}.", "gassed_power")
    elif unit.gassed_power == "Michel-Miller":
        ratio = gassed_impeller.michel_miller_power_ratio.formula(gas_flow, speeds, impeller.span, ungassed)
    else:
        ratio = gassed_impeller.hughmark_power_ratio.formula(
            gas_flow, speeds, impeller.span, impeller.blade_width, tank.volume / count
        )
        if unit.gassed_power == "by type":
            ratio = 1 - impeller.typical.power_loss * (1 - ratio)
    return np.stack([ratio * ungassed, ungassed])
