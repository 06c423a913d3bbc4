"""Quantities as people write them, turned into SI floats.

A quantity is a bare number in SI, a string with a unit, or a pint quantity. Some of the units asked for say
more than their dimension:

- `"1/s"` counts revolutions, so 300 rpm, 5 Hz and 31.4 rad/s are all 5.
- `"delta_K"` and `"delta_Pa"` are differences: 5 degC of subcooling is 5 K, and barg is refused.
- `"kg/kg"` takes wt% and refuses mol%; `"mol/mol"` does the reverse; `""` takes any fraction not by mass.
"""

from __future__ import annotations

import math
import numbers
from decimal import Decimal
from typing import Any

from thermo_adapters.errors import InputError
from thermo_adapters.units_of_measure.expressions import parse_unit
from thermo_adapters.units_of_measure.names import (
    ANGLE,
    FREQUENCY,
    NUMBER,
    PRESSURE,
    ROTATION,
    Scale,
    scale_of,
)
from thermo_adapters.units_of_measure.numerals import split_number
from thermo_adapters.units_of_measure.written import TARGET, note

# What to call a dimension in a message, and some units that have it.
_KINDS = {
    "": ("a plain number", "no unit, or %"),
    "m": ("a length", "m, mm or ft"),
    "m^2": ("an area", "m2 or ft2"),
    "m^3": ("a volume", "m3 or L"),
    "s": ("a time", "s, min or h"),
    "K": ("a temperature", "K, degC or degF"),
    "Pa": ("a pressure", "Pa, bar, barg or atm"),
    "W": ("a power", "W or kW"),
    "J": ("an energy", "J or kWh"),
    "kg": ("a mass", "kg or t"),
    "mol": ("an amount", "mol or kmol"),
    "mol/s": ("a molar flow", "mol/s or kmol/h"),
    "kg/s": ("a mass flow", "kg/s or kg/h"),
    "m^3/s": ("a volume flow", "m3/h or L/min"),
    "1/s": ("a speed or rate", "rpm or 1/s"),
    "m/s": ("a velocity", "m/s"),
    "kg/m^3": ("a density", "kg/m3 or g/L"),
    "mol/m^3": ("a concentration", "mol/L"),
    "Pa*s": ("a viscosity", "Pa*s or cP"),
    "N/m": ("a surface tension", "mN/m"),
    "m^2/s": ("a diffusivity", "m2/s"),
}


def to_si(value: object, unit: str) -> float:
    """`value` in the SI `unit`. A bare number is SI already.

    >>> to_si("36 kmol/h", "mol/s"), to_si("2 barg", "Pa"), to_si("300 rpm", "1/s")
    (10.0, 301325.0, 5.0)
    """
    return classify(value, unit)[0]


def classify(value: object, *units: str) -> tuple[float, str]:
    """`value` in the first of the SI `units` that has its dimension, and that unit.

    A bare number is in the first of them.

    >>> classify("7,2 t/h", "mol/s", "kg/s")
    (2.0, 'kg/s')
    """
    reading, scale, written = _read(value)
    if scale is None:
        note(units[0], reading, reading, "")
        return reading, units[0]
    for unit in units:
        number = _convert(reading, scale, parse_unit(unit), value)
        if number is not None:
            # Rounding drops the noise of conversion, so that "900 mm" and "0.9 m" are the same number.
            number = _finite(float(f"{number:.15g}"), value)
            note(unit, number, reading, written)
            return number, unit
    raise _wrong_kind(value, scale, units)


def as_equivalent(number: float, given: object) -> float:
    """`number`, with a note that the user wrote it as `given`, a quantity of another dimension."""
    if isinstance(given, str):
        note(TARGET, number, *split_number(given))
    return number


def from_si(number: Any, unit: str) -> Any:
    """An SI number or array in `unit`, for display.

    >>> from_si(10.0, "kmol/h"), from_si(5.0, "rpm")
    (36.0, 300.0)
    """
    scale = parse_unit(unit)
    size = scale.size / math.tau if scale.dimension == ROTATION else scale.size
    return (number - scale.zero) / size


def in_unit(number: Any, unit: str, wanted: str) -> Any:
    """A number or array in the SI `unit`, in the unit `wanted`: the inverse of `to_si`, with its refusals.

    >>> in_unit(5.0, "delta_K", "degC"), in_unit(5.0, "1/s", "rpm")
    (5.0, 300.0)
    """
    scale, si = parse_unit(wanted), parse_unit(unit)
    zero = _convert(0.0, scale, si, wanted)
    if zero is None:
        raise _wrong_kind(wanted, scale, (unit,))
    is_turning = (scale.dimension, si.dimension) == (ROTATION, FREQUENCY)
    return (number - zero) / (scale.size / math.tau if is_turning else scale.size) * si.size


def _read(value: Any) -> tuple[float, Scale | None, str]:
    """The reading, and its unit as a scale and as text."""
    if isinstance(value, str):
        reading, unit = split_number(value)
        return reading, parse_unit(unit) if unit else None, unit
    if hasattr(value, "to_root_units"):
        return _finite(value.magnitude, value), scale_of(value), f"{value.units:~C}".replace("**", "^")
    return _finite(value, value), None, ""


def _finite(number: Any, value: object) -> float:
    if getattr(number, "shape", None) == ():
        number = number.item()
    if isinstance(number, bool) or not isinstance(number, numbers.Real | Decimal):
        raise InputError(f"must be a number, or a string with a number and a unit, but is {_shown(value)}.")
    try:
        converted = float(number)
    except (OverflowError, ValueError):
        raise InputError("must be a finite number.") from None
    if not math.isfinite(converted):
        raise InputError(f"must be a finite number, but is {_shown(value)}.")
    return converted


def _convert(reading: float, given: Scale, wanted: Scale, value: object) -> float | None:
    if (given.dimension, wanted.dimension) == (ROTATION, FREQUENCY):
        return reading * given.size / math.tau / wanted.size
    if given.dimension != wanted.dimension and (given.dimension, wanted.dimension) != (ANGLE, NUMBER):
        return None
    if given.basis not in (("", wanted.basis) if wanted.basis else ("", "mole", "volume")):
        return None
    if wanted.is_difference:
        if given.zero and given.dimension == PRESSURE:
            raise InputError(f"is a pressure difference, so {_shown(value)} cannot be gauge. Drop the g.")
        return reading * given.size / wanted.size
    if given.is_difference:
        raise InputError(f"{_shown(value)} is a difference, but an absolute value is needed.")
    return (reading * given.size + given.zero - wanted.zero) / wanted.size


def _wrong_kind(value: object, given: Scale, units: tuple[str, ...]) -> InputError:
    def kind(scale: Scale) -> tuple[str, str] | None:
        if scale.basis:
            return f"a {scale.basis} fraction", {"mass": "wt%", "mole": "mol%"}.get(scale.basis, "vol%")
        matches = (words for unit, words in _KINDS.items() if parse_unit(unit).dimension == scale.dimension)
        return next(matches, None)

    needed = [kind(parse_unit(unit)) or ("a quantity", unit) for unit in units]
    found = kind(given)
    return InputError(
        f"{_shown(value)} {f'is {found[0]}' if found else 'has the wrong dimension'}, but this must be "
        f"{' or '.join(f'{words} ({examples})' for words, examples in needed)}."
    )


def _shown(value: object) -> str:
    if isinstance(value, list | tuple | dict):
        return "a table" if isinstance(value, dict) else "a list"
    return repr(value) if isinstance(value, str) else str(value)[:80]
