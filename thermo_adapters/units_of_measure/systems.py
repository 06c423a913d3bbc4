"""The three systems of units that figures are shown in, and the one in force.

Calculations never see them: only tables, plots and messages ask `shown_unit`.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from thermo_adapters.errors import InputError, UnitopsError, choose
from thermo_adapters.units_of_measure.expressions import parse_unit
from thermo_adapters.units_of_measure.quantities import from_si, in_unit

SYSTEMS = ("metric", "SI", "US")

_chosen: ContextVar[str | None] = ContextVar("system_of_units", default=None)

_METRIC = {
    "K": "°C",
    "Pa": "kPa",
    "delta_K": "K",
    "delta_Pa": "kPa",
    "W": "kW",
    "mol/s": "kmol/h",
    "kg/s": "kg/h",
    "m^3/s": "m^3/h",
    "N/m": "mN/m",
    "Pa*s": "mPa*s",
}
_US = {
    "K": "°F",
    "Pa": "psia",
    "delta_K": "°F",
    "delta_Pa": "psi",
    "Pa/m": "inH2O/ft",
    "Pa^0.5": "ft/s*(lb/ft^3)^0.5",
    "W": "Btu/h",
    "W/K": "Btu/(h*°F)",
    "W/m^2": "Btu/(h*ft^2)",
    "W/(m*K)": "Btu/(h*ft*°F)",
    "W/(m^2*K)": "Btu/(h*ft^2*°F)",
    "W/m^3": "hp/kgal",
    "W/kg": "hp/lb",
    "mol/s": "lbmol/h",
    "kg/s": "lb/h",
    "m^3/s": "ft^3/h",
    "kg/(m^2*s)": "lb/(h*ft^2)",
    "mol/(m^2*s)": "lbmol/(h*ft^2)",
    "mol/(m^3*s)": "lbmol/(h*ft^3)",
    "m^3/(m*s)": "gpm/in",
    "m^3/(m^2*s)": "gpm/ft^2",
    "m^2/s": "ft^2/h",
    "1/m": "ft^2/ft^3",
    "N/m": "dyn/cm",
    "Pa*s": "cP",
    "mol/mol": "mol/mol",
    "kg/kg": "lb/lb",
}
_US_PARTS = {
    "m": "ft",
    "kg": "lb",
    "mol": "lbmol",
    "K": "°F",
    "Pa": "psi",
    "N": "lbf",
    "J": "Btu",
    "W": "(Btu/h)",
}
# What a figure is, where its unit does not say: the SI unit, a word in its name, and the US unit.
_US_BY_NAME = [
    (unit, re.compile(words, re.IGNORECASE), shown)
    for unit, words, shown in (
        ("W", "power|dissipation|shaft", "hp"),
        ("m", "spacing|weir_height|clear.?liquid|froth|clearance|hole|sauter|bubble|nozzle|throat", "in"),
        ("1/m", "factor", "1/ft"),
        ("m/s", r"(^|\W)(k_|kl\b|coefficient)", "ft/h"),
        ("m^3/s", "liquid|motive", "gpm"),
        ("m^3/s", "vapou?r", "ft^3/s"),
        ("m^3/s", "gas|suction|entrainment", "ft^3/min"),
    )
]
_PRESSURE_DIFFERENCE = re.compile(r"pressure.(drop|rise)[^.]*$", re.IGNORECASE)
_SMALL_LENGTH = 0.1
"""m. Less is shown in mm or in."""
_LARGE_DUTY = 29307.0
"""W. From 0.1 MMBtu/h on, heat is shown in MMBtu/h."""


@contextmanager
def shown_in(units: str | None) -> Iterator[None]:
    """Inside, tables, plots, reports and messages are in this system of units. Results stay in SI.

    Parameters
    ----------
    units : "metric", "SI", "US" or None
        In any letter case. None leaves the choice as it is.
    """
    token = _chosen.set(system_named(units) or _chosen.get())
    try:
        yield
    except UnitopsError as error:
        error.units = error.units or _chosen.get()
        raise
    finally:
        _chosen.reset(token)


def system_named(units: str | None) -> str | None:
    """`units` as `SYSTEMS` spells it."""
    try:
        return None if units is None else choose("system of units", units, SYSTEMS)
    except InputError:
        raise InputError(f"must be metric, SI or US, but is {str(units)[:80]!r}.", "units") from None


def chosen_system() -> str | None:
    """The system that `shown_in` has put in force, if any."""
    return _chosen.get()


def by_system(*, metric: str, SI: str, US: str) -> str:
    """The one of three units that belongs to the system in force."""
    return {"SI": SI, "US": US}.get(_chosen.get() or "", metric)


def as_measured(name: str, unit: str) -> str:
    """The SI `unit` of the figure `name`, marked if it is a difference of pressure.

    >>> as_measured("units.column.pressure_drop", "Pa"), as_measured("P", "Pa")
    ('delta_Pa', 'Pa')
    """
    return "delta_Pa" if unit == "Pa" and _PRESSURE_DIFFERENCE.search(_last_keys(name)) else unit


def _last_keys(name: str) -> str:
    """A path without the name of its unit or stream, which is the user's and says nothing of the figure."""
    return re.sub(r"^(units|streams)\.[^.]*\.", "", name)


def shown_unit(name: str, unit: str, values: Iterable[Any] = ()) -> str:
    """The unit to show the figure `name` in. `unit` is its SI unit, and its `values` decide between sizes.

    >>> with shown_in("US"):
    ...     shown_unit("power", "W"), shown_unit("duty", "W", [2e6]), shown_unit("density", "kg/m^3")
    ('hp', 'MMBtu/h', 'lb/ft^3')
    """
    system, unit, name = _chosen.get(), as_measured(name, unit), _last_keys(name)
    if system == "SI":
        return unit.removeprefix("delta_")
    if unit == "1/s" and "speed" in name:
        return "rpm"
    sizes = [abs(value) for value in values if isinstance(value, float) and math.isfinite(value)]
    is_small = unit == "m" and max(sizes, default=1.0) < _SMALL_LENGTH
    if system != "US":
        return "mm" if is_small else _METRIC.get(unit, unit)
    for si, words, shown in _US_BY_NAME:
        if unit == si and words.search(name):
            return shown
    if is_small:
        return "in"
    if unit == "W" and max(sizes, default=0.0) >= _LARGE_DUTY:
        return "MMBtu/h"
    return _US.get(unit) or _in_us_parts(unit)


def _in_us_parts(unit: str) -> str:
    """A user's own result may name any unit, or none that can be read."""
    shown = re.sub("[A-Za-z]+", lambda found: _US_PARTS.get(found[0], found[0]), unit)
    try:
        return shown if shown == unit or parse_unit(shown).dimension == parse_unit(unit).dimension else unit
    except InputError:
        return unit


def in_shown_unit(number: Any, unit: str, shown: str) -> Any:
    """A number or array in the SI `unit`, in the unit that `shown_unit` gave."""
    if shown == unit.removeprefix("delta_"):
        return number
    return in_unit(number, unit, shown) if unit.startswith("delta_") else from_si(number, shown)


def figure_in(number: Any, unit: str, wanted: str | None, *, name: str = "") -> Any:
    """The figure `name`, a number in the SI `unit`, in any unit that it could be written in.

    `wanted` may also be a system of units, for the unit that its tables show, or None for SI.

    >>> figure_in(10.0, "delta_K", "degF"), figure_in(201325.0, "Pa", "barg"), figure_in(0.5, "", "%")
    (18.0, 1.0, 50.0)
    """
    if wanted is None:
        return number
    if not isinstance(wanted, str):
        raise InputError(f"must be the name of a unit, such as 'kW', but is {str(wanted)[:80]!r}.", "unit")
    if wanted.casefold() in map(str.casefold, SYSTEMS):
        with shown_in(wanted):
            return in_shown_unit(number, unit, shown_unit(name, unit, [number]))
    try:
        return in_unit(number, as_measured(name, unit), wanted)
    except InputError as error:
        raise error.under("unit") from None
