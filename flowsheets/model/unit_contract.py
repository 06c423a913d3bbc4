"""What a flowsheet asks of a unit, whether it is ours or the user's own.

A unit is any object with `solve(**inlets)`, which returns its outlets by port: as a dict of Streams, or as an
object with such a dict in `outlets`. Everything else is optional, and docs/flowsheets.md lists it.
"""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from thermo_adapters import Stream, System
from thermo_adapters.arrays import Array
from thermo_adapters.cautions import as_caution
from thermo_adapters.errors import InputError
from unitops.result import plain
from unitops.simple.base import AnyPorts


class Ports(NamedTuple):
    """A unit's ports, as far as they are known before it is solved."""

    required: tuple[str, ...]
    optional: tuple[str, ...]
    takes_any: bool
    outlets: tuple[str, ...] | None
    takes_start: bool


def ports_of(unit: Any) -> Ports:
    """The ports that `unit` declares, or else those in the signature of its `solve`."""
    if isinstance(unit, type) or not callable(getattr(unit, "solve", None)):
        raise InputError(f"must be a unit: an object with a solve method. It is {str(unit)[:80]}.")
    parameters = inspect.signature(unit.solve).parameters
    named = {
        name: parameter.default is parameter.empty
        for name, parameter in parameters.items()
        if parameter.kind in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY) and name != "start"
    }
    declared = tuple(getattr(unit, "inlet_ports", ()))
    inlets = declared or tuple(named)
    optional = getattr(unit, "optional_ports", ()) or [name for name in named if not named[name]]
    has_keywords = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())
    return Ports(
        required=tuple(port for port in inlets if port not in optional),
        optional=tuple(port for port in inlets if port in optional),
        takes_any=isinstance(unit, AnyPorts) or (has_keywords and not declared),
        outlets=tuple(getattr(unit, "outlet_ports", ())) or None,
        takes_start="start" in parameters,
    )


def outlets_of(result: Any) -> Mapping[str, Stream]:
    """A result's outlet streams, by port."""
    outlets = getattr(result, "outlets", result)
    if not isinstance(outlets, Mapping) or not all(isinstance(stream, Stream) for stream in outlets.values()):
        raise InputError("its solve must return a dict of Streams, or an object with one as `outlets`.")
    return outlets


def source_of(result: Any, system: System) -> Array:
    """The mol/s of each component that a unit adds: what it makes, less what a batch in it keeps."""
    source = np.zeros(len(system.names))
    for key, sign in (("generation", 1), ("accumulation", -1)):
        for name, rate in (getattr(result, key, None) or {}).items():
            source[system.index(name)] += sign * rate
    return source


def warnings_of(result: Any) -> list[str]:
    """A result's warnings, if it has any."""
    return [as_caution(message) for message in getattr(result, "warnings", ())]


def data_of(result: Any) -> dict[str, Any]:
    """A result as strict JSON data, with the SI unit of each figure under `units_of_measure`."""
    data = dict(plain(result.to_dict())) if hasattr(result, "to_dict") else {}
    data.pop("thermo", None)
    if hasattr(result, "units_of_measure"):
        units = dict(result.units_of_measure())
    else:
        units = {key: "" for key in data if key not in ("outlets", "warnings", "correlations")}
    return {
        "warnings": [str(message) for message in warnings_of(result)],
        **data,
        "outlets": plain(outlets_of(result)),
        "units_of_measure": units,
    }
