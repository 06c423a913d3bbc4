"""The units of measure that process engineers write, and their sizes in SI.

Importing pint and building its registry takes 0.7 s, a quarter of what a whole run may take, so the common
names are listed here and tested against pint. Any other name is looked up in pint.
"""

from __future__ import annotations

import math
from functools import cache
from typing import Any, NamedTuple

from thermo_adapters.arrays import GAS_CONSTANT, GRAVITY
from thermo_adapters.errors import InputError, unknown

ATMOSPHERE = 101325.0
"""Pa. Gauge pressures are measured from it."""


class Dimension(NamedTuple):
    """Powers of the base quantities. Angle counts as one, to tell rad/s from revolutions per second."""

    mass: float = 0
    length: float = 0
    time: float = 0
    temperature: float = 0
    substance: float = 0
    angle: float = 0


class Scale(NamedTuple):
    """A unit: a reading times `size`, plus `zero`, is SI."""

    size: float
    dimension: Dimension
    zero: float = 0.0
    basis: str = ""
    """What a fraction is a fraction of: mass, mole or volume, where the unit says."""
    is_difference: bool = False


NUMBER = Dimension()
MASS = Dimension(mass=1)
LENGTH = Dimension(length=1)
VOLUME = Dimension(length=3)
TIME = Dimension(time=1)
TEMPERATURE = Dimension(temperature=1)
SUBSTANCE = Dimension(substance=1)
ANGLE = Dimension(angle=1)
PRESSURE = Dimension(mass=1, length=-1, time=-2)
FREQUENCY = Dimension(time=-1)
ROTATION = Dimension(time=-1, angle=1)

_INCH, _FOOT, _POUND, _GALLON, _BTU = 0.0254, 0.3048, 0.45359237, 3.785411784e-3, 1055.056
_MM_MERCURY = 13.5951 * GRAVITY
_RANKINE = 5 / 9
# Moles of ideal gas in a cubic metre at 1 atm and 0 degC, 15 degC or 60 degF.
_NORMAL, _STANDARD, _STANDARD_US = (
    ATMOSPHERE / (GAS_CONSTANT * T) for T in (273.15, 288.15, 519.67 * _RANKINE)
)
_SCF = _STANDARD_US * _FOOT**3

_PREFIXES = {"G": 1e9, "M": 1e6, "k": 1e3, "h": 1e2, "d": 1e-1, "c": 1e-2, "m": 1e-3, "u": 1e-6, "n": 1e-9}


def _prefixed(symbol: str, prefixes: str, size: float = 1.0) -> dict[str, float]:
    return {symbol: size, **{prefix + symbol: _PREFIXES[prefix] * size for prefix in prefixes}}


# Each key lists the spellings of one unit, between spaces.
_SIZES: dict[Dimension, dict[str, float]] = {
    NUMBER: {"% percent": 1e-2, "ppm": 1e-6, "ppb": 1e-9},
    MASS: {**_prefixed("g", "Mkmu", 1e-3), "gram": 1e-3, "t tonne tonnes": 1e3, "lb lbs lbm": _POUND},
    LENGTH: {
        **_prefixed("m", "kdcmun"),
        "meter metre meters metres": 1.0,
        "in inch inches": _INCH,
        "ft foot feet": _FOOT,
    },
    VOLUME: {
        **_prefixed("L", "Mkhdcmu", 1e-3),
        **_prefixed("l", "hdcmu", 1e-3),
        "m3": 1.0,
        "liter litre liters litres": 1e-3,
        "cc": 1e-6,
        "gal": _GALLON,
        "kgal": 1e3 * _GALLON,
        "bbl": 42 * _GALLON,
    },
    TIME: {
        "s sec second seconds": 1.0,
        "ms": 1e-3,
        "min minute minutes": 60.0,
        "h hr hrs hour hours": 3600.0,
        "d day days": 86400.0,
    },
    TEMPERATURE: {"K kelvin degK °K": 1.0, "degR °R": _RANKINE},
    SUBSTANCE: {
        **_prefixed("mol", "Mkmun"),
        "mole moles gmol": 1.0,
        "kmole kgmol kgmole": 1e3,
        "lbmol lbmole": 1e3 * _POUND,
        "Nm3": _NORMAL,
        "NL Nl": _NORMAL / 1e3,
        "Sm3": _STANDARD,
        "scf": _SCF,
    },
    ANGLE: {"rad radian": 1.0, "deg degree degrees °": math.pi / 180, "rev revolution r": math.tau},
    FREQUENCY: {"Hz": 1.0},
    ROTATION: {"rps": math.tau, "rpm": math.tau / 60},
    PRESSURE: {
        **_prefixed("Pa", "Mkhmu"),
        **_prefixed("bar", "m", 1e5),
        "atm": ATMOSPHERE,
        "psi": _POUND * GRAVITY / _INCH**2,
        "torr Torr": ATMOSPHERE / 760,
        "mmHg": _MM_MERCURY,
        "inHg": 25.4 * _MM_MERCURY,
        "mmH2O": GRAVITY,
        "cmH2O": 10 * GRAVITY,
        "mH2O": 1000 * GRAVITY,
        "inH2O": 25.4 * GRAVITY,
    },
    Dimension(mass=1, length=1, time=-2): {
        **_prefixed("N", "km"),
        "dyn dyne": 1e-5,
        "kgf": GRAVITY,
        "lbf": _POUND * GRAVITY,
    },
    Dimension(mass=1, length=2, time=-2): {
        **_prefixed("J", "GMk"),
        **_prefixed("cal", "GMk", 4.184),
        **_prefixed("Wh", "Mk", 3600.0),
        "Btu": _BTU,
        "MMBtu": 1e6 * _BTU,
    },
    Dimension(mass=1, length=2, time=-3): {**_prefixed("W", "GMkm"), "hp": 550 * _FOOT * _POUND * GRAVITY},
    Dimension(mass=1, length=-1, time=-1): {"cP mPas": 1e-3},
    Dimension(length=2, time=-1): {"cSt": 1e-6},
    Dimension(length=-3, substance=1): _prefixed("M", "mu", 1e3),
    Dimension(mass=1, time=-1): {"tph": 1e3 / 3600, "tpd": 1e3 / 86400},
    Dimension(length=3, time=-1): {"lpm": 1e-3 / 60, "gpm": _GALLON / 60, "cfm acfm": _FOOT**3 / 60},
    Dimension(time=-1, substance=1): {
        "slpm slm nlpm": _NORMAL / 6e4,
        "sccm": _NORMAL / 6e7,
        "scfm": _SCF / 60,
        "scfh": _SCF / 3600,
        "MMscfd": 1e6 * _SCF / 86400,
    },
}
_SPECIAL = {
    "degC °C C oC celsius degree_Celsius": Scale(1.0, TEMPERATURE, zero=273.15),
    "degF °F F oF fahrenheit degree_Fahrenheit": Scale(_RANKINE, TEMPERATURE, zero=459.67 * _RANKINE),
    "delta_K delta_degC delta_°C": Scale(1.0, TEMPERATURE, is_difference=True),
    "delta_degF delta_°F": Scale(_RANKINE, TEMPERATURE, is_difference=True),
    "delta_Pa": Scale(1.0, PRESSURE, is_difference=True),
    "wt%": Scale(1e-2, NUMBER, basis="mass"),
    "mol%": Scale(1e-2, NUMBER, basis="mole"),
    "vol%": Scale(1e-2, NUMBER, basis="volume"),
    "ppmw": Scale(1e-6, NUMBER, basis="mass"),
    # Only gases are measured in ppmv, and their volume and mole fractions are the same.
    "ppmv": Scale(1e-6, NUMBER, basis="mole"),
}
NAMES: dict[str, Scale] = {
    **{
        name: Scale(size, dimension)
        for dimension, sizes in _SIZES.items()
        for spellings, size in sizes.items()
        for name in spellings.split()
    },
    **{name: scale for spellings, scale in _SPECIAL.items() for name in spellings.split()},
}

_AMBIGUOUS = {
    **dict.fromkeys(("ton", "tons", "mt"), "Write t for 1000 kg, or short_ton for 2000 lb."),
    **dict.fromkeys(("mbtu", "mscf", "mscfd"), "Its M may be a thousand or a million: write the number out."),
}
_PINT_ROOTS = ("gram", "meter", "second", "kelvin", "mole", "radian")


def listed(name: str) -> Scale | None:
    """The unit of this name in the table, in any letter case that leaves no doubt."""
    if name in NAMES:
        return NAMES[name]
    folded = name.casefold()
    if folded in _AMBIGUOUS:
        raise InputError(f"the unit {name!r} is ambiguous. {_AMBIGUOUS[folded]}")
    meanings = {scale: spelling for spelling, scale in NAMES.items() if spelling.casefold() == folded}
    if len(meanings) > 1:
        raise InputError(f"the unit {name!r} is ambiguous. Write {' or '.join(meanings.values())}.")
    return next(iter(meanings), None)


def looked_up(name: str) -> Scale:
    """The unit of this name in pint's registry."""
    import pint

    try:
        return scale_of(_registry().Quantity(1.0, _registry().get_name(name)))
    except (pint.PintError, InputError):
        raise unknown("unit", name, NAMES) from None


def scale_of(quantity: Any) -> Scale:
    """The unit of a pint quantity from any registry."""
    zero, one = (type(quantity)(reading, quantity.units).to_root_units() for reading in (0.0, 1.0))
    powers = {name: float(power) for name, power in one.unit_items() if name != "count"}
    if not powers.keys() <= set(_PINT_ROOTS):
        raise InputError(f"{quantity.units} is not a unit of any process quantity.")
    dimension = Dimension(*(powers.get(name, 0) for name in _PINT_ROOTS))
    kilograms = 1e-3**dimension.mass
    return Scale(
        float(one.magnitude - zero.magnitude) * kilograms,
        dimension,
        zero=float(zero.magnitude) * kilograms,
        is_difference=any(name.startswith("delta_") for name, _ in quantity.unit_items()),
    )


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
