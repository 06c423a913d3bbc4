"""Oxygen's kLa and the gas holdup, in a stirred vessel and in a bubble column."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from thermo_adapters import System
from thermo_adapters.arrays import GRAVITY, Array
from thermo_adapters.cautions import INVALID, LARGE, MODERATE
from thermo_adapters.components.lookup import WATER
from thermo_adapters.errors import InputError
from thermo_adapters.phases.base import PhaseProperties
from unitops.aerated.description import COLUMN_KLA, LIQUID_CORRECTIONS, STIRRED_KLA, ReactorDescription, Tank
from unitops.correlations import aeration, bubble_column, gassed_impeller
from unitops.correlations.base import Correlation, Notes, Range
from unitops.description import OwnFunction
from unitops.gas_liquid.properties import OXYGEN, find, water_with
from unitops.gas_liquid.streams import Curve

_MEASURED_AT = 293.15
_WATERS_EXPONENT, _SULFATES_EXPONENT = 0.56, 0.98
_NON_COALESCING = 0.8
"""The exponent n1 half way between water's and that of a strong sulfate solution."""
_THICK = 5e-3
"""Pa s."""


class Sparging(NamedTuple):
    """What the correlations are given. They hold the effect of salts, so they scale with `solvent`."""

    tank: Tank
    T: float
    power_per_volume: float
    velocity: float
    liquid: PhaseProperties
    solvent: PhaseProperties
    diffusivity: float
    """Oxygen's, in the solvent."""
    water_share: float
    """Water's mole fraction in the solvent."""
    exponent: float
    """Linek's n1, which measures how far salts hinder coalescence."""


class Aeration(NamedTuple):
    """What they give. Oxygen's kLa, per volume of liquid, is the point of `curve`."""

    curve: Curve
    holdup: float
    exponent: float
    """The slope of kLa against the impellers' power, in logarithms."""
    diffusivity_exponent: float
    hot_water: float
    """The `hot_water_factor` that is in kLa."""


def coalescence(
    unit: ReactorDescription, system: System, T: float, x: Array, notes: Notes
) -> tuple[float, float]:
    """The coalescence parameter X2, summed over the salts, and the exponent n1."""
    parameter = strength = 0.0
    increments, choice = unit.properties.increments(system), unit.kla_correlation
    if (x[system.is_salt] > 0).any():
        salts = system.electrolytes
        brine = salts.state(np.array(T), x, increments)
        nonideality = aeration.nonideality_factor.formula(brine.activity_slopes, salts.ion_counts)
        each = aeration.coalescence_parameter.formula(
            brine.molarities, brine.tension_increments, 1.0 if choice == "Linek-Eq14" else nonideality
        )
        parameter, strength = float(each.sum()), float(brine.ionic_strength)
    if unit.power_exponent is not None:
        return parameter, unit.power_exponent
    organic = x[~system.is_salt & ~system.is_gas]
    water = find(system, WATER)
    if unit.kla is None and water is not None and 1e-4 < organic.sum() - x[water] < x[water]:
        notes.caution(
            "Dissolved alcohols and the like hinder coalescence and can raise kLa severalfold, but the "
            "coalescence parameter counts salts only. Give power_exponent or kla if you know them.",
            float(np.interp(np.log10(organic.sum() - x[water]), [-4.0, -2.5], [MODERATE, 2 * LARGE])),
        )
    rule: Correlation[..., Array]
    if choice == "Linek-Eq16":
        rule, argument = aeration.linek_ionic_exponent, {"ionic_strength": strength}
    elif choice == "Linek-Eq14":
        rule, argument = aeration.linek_ideal_exponent, {"coalescence_parameter": parameter}
    else:
        rule, argument = aeration.linek_exponent, {"coalescence_parameter": parameter}
    if unit.kla is None and str(choice).startswith("Linek"):
        notes.used(rule, **argument)
    return parameter, float(rule.formula(**argument))


def stirred(unit: ReactorDescription, given: Sparging, notes: Notes) -> Aeration:
    """A stirred vessel. Its curve is against power per volume."""
    intensity, velocity, exponent = given.power_per_volume, given.velocity, given.exponent
    powers = np.concatenate(
        [[intensity, intensity * 1.001], np.geomspace(min(intensity / 3, 100), max(3 * intensity, 3000), 31)]
    )
    choice, measured, by_diffusivity, hot = unit.kla_correlation, None, 0.5, 1.0
    if unit.kla is not None:
        values = np.full(powers.shape, unit.kla)
    elif callable(choice):
        values = _own(choice, powers, np.full(powers.shape, velocity))
        exponent = float(np.log(values[1] / values[0]) / math.log(1.001))
    else:
        rule = STIRRED_KLA[choice]
        if choice.startswith("Linek"):
            values = rule.formula(powers, velocity, exponent)
        else:
            if choice == "van 't Riet" and exponent > _NON_COALESCING:
                rule = aeration.vant_riet_salt_kla
            values, exponent = rule.formula(powers, velocity), 0.4 if rule is aeration.vant_riet_kla else 0.7
        _disclose(rule, given, notes)
        if rule is aeration.linek_printed_kla:
            notes.caution(
                "Linek's Eq. 18 as printed is 5.1 times below the Eqs. 1 and 17 that it comes from. "
                'For design use correlation = "Linek".',
                INVALID,
            )
        hot = _hot_water(unit, given, notes)
        correction, by_diffusivity = _liquid_correction(unit, given, hot, notes)
        values, measured = values * correction, rule.ranges["power_per_volume"]
    holdup = unit.gas_holdup
    if holdup is None:
        liquid, rule = given.liquid, gassed_impeller.calderbank_holdup
        holdup = float(rule.formula(intensity, velocity, liquid.density, liquid.surface_tension))
        notes.remedies["holdup"] = "Leave spare height, or give a measured `gas_holdup`."
        notes.used(rule, "holdup", gas_holdup=holdup)
    curve = _curve("power_per_volume", "W/m^3", powers, values * unit.factor("kla"), measured)
    return Aeration(curve, holdup, exponent, by_diffusivity, hot)


def unstirred(unit: ReactorDescription, given: Sparging, notes: Notes) -> Aeration:
    """A bubble column. Its curve is against the gas velocity."""
    velocity, solvent = given.velocity, given.solvent
    velocities = velocity * np.concatenate([[1.0, 1.0], np.geomspace(0.1, 5.0, 31)])
    liquid = solvent.density, solvent.viscosity, solvent.surface_tension
    # Akita and Yoshida give one constant for pure liquids and one for salts. Coalescence bridges them.
    constant = np.interp(given.exponent, [_WATERS_EXPONENT, _SULFATES_EXPONENT], [0.2, 0.25])
    holdups = bubble_column.akita_yoshida_holdup.formula(velocities, *liquid, constant)
    if unit.gas_holdup is None:
        notes.used(bubble_column.akita_yoshida_holdup, "holdup")
    else:
        holdups = np.minimum(holdups * unit.gas_holdup / holdups[0], max(unit.gas_holdup, 0.7))
    choice, measured, by_diffusivity, hot = unit.kla_correlation, None, 0.5, 1.0
    if unit.kla is not None:
        values = np.full(velocities.shape, unit.kla)
    elif callable(choice):
        values = _own(choice, given.liquid.density * GRAVITY * velocities, velocities)
    else:
        rule = COLUMN_KLA[choice]
        _disclose(rule, given, notes)
        measured, hot = rule.ranges["superficial_velocity"], _hot_water(unit, given, notes)
        if rule is bubble_column.heijnen_kla:
            correction, by_diffusivity = _liquid_correction(unit, given, hot, notes)
            values = rule.formula(velocities) * correction
        else:
            values = rule.formula(holdups, given.tank.diameter, *liquid, given.diffusivity) / (1 - holdups)
            values = values * hot
    curve = _curve("superficial_velocity", "m/s", velocities, values * unit.factor("kla"), measured)
    return Aeration(curve, float(holdups[0]), math.nan, by_diffusivity, hot)


def _curve(name: str, unit: str, x: Array, kla: Array, measured: Range | None) -> Curve:
    """The first of `x` is the operating point, and the curve begins at the third."""
    return Curve(name, unit, "kla", "1/s", x[2:], kla[2:], (float(x[0]), float(kla[0])), measured, None)


def _own(function: OwnFunction, powers: Array, velocities: Array) -> Array:
    values = np.array([function(*pair) for pair in zip(powers.tolist(), velocities.tolist(), strict=True)])
    if not 0 < values[0] < math.inf:
        raise InputError(f"the function must return a positive kLa, not {values[0]}.", "correlation")
    return values.astype(float)


def _disclose(rule: Correlation[..., Array], given: Sparging, notes: Notes) -> None:
    known = {
        "power_per_volume": given.power_per_volume,
        "superficial_velocity": given.velocity,
        "vessel_diameter": given.tank.diameter,
        "liquid_volume": given.tank.volume,
        "temperature": given.T,
    }
    ranged = {key: known[key] for key in rule.ranges}
    notes.remedies["kla"] = "Size with `margin`, or give a measured `kla`."
    notes.used(rule, "kla", **ranged)
    is_thick = given.solvent.viscosity > _THICK
    if is_thick or rule.outside(**ranged):
        notes.scatter["kla"] = max(notes.scatter["kla"], aeration.SCATTER_ELSEWHERE)
    if is_thick:
        notes.caution(
            f"The liquid's viscosity is {given.solvent.viscosity:.3g} Pa s. kLa is carried there from thin "
            "liquids, and can be out by a factor of two or three: measure it, and give kla.",
            2 * LARGE,
        )


def _liquid_correction(
    unit: ReactorDescription, given: Sparging, hot: float, notes: Notes
) -> tuple[float, float]:
    """Oxygen's kLa in this liquid over that in water at 20 C, and the power of diffusivity in kLa."""
    rule, solvent = LIQUID_CORRECTIONS[unit.liquid_correction], given.solvent
    if rule is None:
        return 1.0, 0.5
    notes.used(rule)
    here = rule.formula(solvent.density, given.diffusivity, solvent.surface_tension, solvent.viscosity)
    ratio = float(here / rule.formula(*water_with(OXYGEN, _MEASURED_AT))) * hot
    if not 0.5 < ratio < 2 and solvent.viscosity <= _THICK:
        notes.caution(
            f"kLa is {ratio:.2g} times that in water at 293 K, by {rule.name}: a long extrapolation. "
            "Give a measured kla if you have one.",
            abs(math.log(ratio)) / 2,
        )
    return ratio, 2 / 3 if unit.liquid_correction == "S1" else 0.5


def _hot_water(unit: ReactorDescription, given: Sparging, notes: Notes) -> float:
    """What is left of kLa above 30 C. Only water was measured, so it counts by water's share."""
    factor = float(aeration.hot_water_factor.formula(given.T) ** given.water_share)
    if unit.liquid_correction != "S2-fitted" or factor == 1:
        return 1.0
    notes.used(aeration.hot_water_factor)
    return factor
