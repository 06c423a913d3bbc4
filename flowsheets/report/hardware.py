"""A unit's arguments, as they were given and as they were sized."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from flowsheets.model.addresses import address
from flowsheets.result import FlowsheetResult
from thermo_adapters.errors import InputError
from thermo_adapters.tables import Cell, Table, engineering, format_cell, labelled
from thermo_adapters.units_of_measure.quantities import classify
from thermo_adapters.units_of_measure.systems import chosen_system
from unitops import Column, DistillationTray
from unitops.column.model.section import RateSection
from unitops.column.model.spec_table import SPEC_UNITS
from unitops.correlations.packings import Packing
from unitops.description import Description, measure_of
from unitops.paths import path_text

_UNITS_BY_KEY = {"flows": "mol/s", "concentrations": "mol/m^3"}
"""For the tables whose entries declare no unit, as they may be by mass too."""
_PACKING_KEYS = ("name", "kind", "material", "specific_area", "void_fraction", "nominal_size")
_FROM_GEOMETRY = {"weir_length": "total_weir_length", "flow_path_length": "flow_path"}
_LONGEST_TEXT, _LONGEST_LIST = 200, 20
_OWN = Packing.model_fields["source"].default


class _Argument(NamedTuple):
    unit: str
    value: Cell
    basis: str


def hardware_tables(result: FlowsheetResult, name: str) -> list[Table]:
    """A table of a unit's arguments, and one more for each section of a column."""
    given, solved = result.flowsheet.units[name], result.units[name]
    unit = getattr(solved, "unit", given)
    unit = unit if type(unit) is type(given) else given
    found = _found_paths(result, name)
    if not isinstance(unit, Column):
        return [_table("Hardware and settings", given, unit, getattr(solved, "__dict__", {}), found)]
    tables = [_table("Column", given, unit, {}, found)]
    for index, (section, figures) in enumerate(zip(unit.sections, solved.sections, strict=True)):
        prefix = f"sections[{index}]."
        own = {path.removeprefix(prefix): why for path, why in found.items() if path.startswith(prefix)}
        title = f"Section {index + 1}: {type(section).__name__}"
        tables.append(_table(title, given.sections[index], section, figures, own))
    return tables


def _found_paths(result: FlowsheetResult, name: str) -> dict[str, str]:
    """The arguments that were varied to meet a target, and by what."""
    found = {result.sizes[name].vary: "sized"} if name in result.sizes else {}
    for spec in result.design_specs:
        with suppress(InputError):
            table, owner, rest = address(spec.vary, {"units": result.units, "streams": result.streams})
            if (table, owner) == ("units", name):
                found[path_text(rest)] = "design spec"
    return found


def _table(title: str, given: Any, unit: Any, figures: Mapping[str, Any], found: Mapping[str, str]) -> Table:
    before, arguments = dict(_arguments(given)), dict(_arguments(unit))
    if isinstance(unit, RateSection):
        arguments |= _section_arguments(unit, figures)
    rows: list[list[Cell]] = []
    for path, (si, value, basis) in arguments.items():
        if value is None or _is_idle(unit, path):
            continue
        was = before[path].value if path in before else None
        (value, was), shown = shown_in_engineering(path, si, [value, was])
        is_chosen = basis == "given" and path in before and before[path].basis == "default"
        if (was != value or is_chosen) and not isinstance(value, str) and basis in ("given", "default"):
            basis = (
                "sized"
                if was is None or before[path].basis == "default"
                else f"sized, from {format_cell(was)} {shown.replace('^', '')}".rstrip()
            )
        elif path in found:
            basis = found[path]
        rows.append([labelled(path, shown), value, basis])
    return Table(title, ["item", "value", "basis"], rows)


def shown_in_engineering(name: str, unit: str, values: list[Any]) -> tuple[list[Cell], str]:
    """As the results' tables have it, but with angles in degrees."""
    if unit == "rad":
        return [math.degrees(value) if isinstance(value, float) else value for value in values], "°"
    return engineering(name, unit, values)


def _section_arguments(section: RateSection, figures: Mapping[str, Any]) -> Iterator[tuple[str, _Argument]]:
    """What a section's description leaves open, from its published `figures`."""
    diameter, built = figures["diameter"], section.with_dimensions(figures)
    for key in sorted(built.model_fields_set - section.model_fields_set - {"diameter"}):
        yield key, _Argument("", getattr(built, key), "sized")
    if section.diameter is None:
        yield (
            "diameter",
            _Argument("m", diameter, f"sized to {100 * section.design_flood_fraction:g} % flood"),
        )
    if isinstance(built, DistillationTray):
        geometry = built.geometry(diameter)
        for key, figure in _FROM_GEOMETRY.items():
            if getattr(section, key) is None:
                yield key, _Argument("m", getattr(geometry, figure), "derived")
        yield "active_area", _Argument("m^2", geometry.active_area, "derived")
    elif getattr(section, "correlation", "") is None:
        yield (
            "correlation",
            _Argument("", section.value_at("packing").default_correlation, "default"),
        )


def _is_idle(unit: Any, path: str) -> bool:
    """Whether an argument has no bearing on this unit."""
    if isinstance(unit, DistillationTray) and path.startswith("valve_"):
        return unit.kind == "sieve"
    if isinstance(unit, RateSection) and path.startswith("packing."):
        return path.removeprefix("packing.") not in _PACKING_KEYS and unit.value_at("packing.source") != _OWN
    return isinstance(unit, RateSection) and path == "design_flood_fraction"


def _arguments(unit: Any) -> Iterator[tuple[str, _Argument]]:
    """Each single value in a description, or in the public attributes of a user's own unit."""
    if isinstance(unit, Description):
        for key, field in type(unit).model_fields.items():
            if not (key == "sections" and isinstance(unit, Column)):
                si = getattr(measure_of(field), "unit", "") or _UNITS_BY_KEY.get(key, "")
                yield from _leaves(
                    key, getattr(unit, key), si, "given" if key in unit.model_fields_set else "default"
                )
    elif dataclasses.is_dataclass(unit):
        for item in dataclasses.fields(unit):
            if item.repr and not item.name.startswith("_"):
                yield from _leaves(
                    item.name, getattr(unit, item.name), item.metadata.get("unit", ""), "given"
                )
    else:
        for key, value in getattr(unit, "__dict__", {}).items():
            if not key.startswith("_"):
                yield from _leaves(key, value, "", "given")


def _leaves(path: str, value: Any, unit: str, basis: str, depth: int = 0) -> Iterator[tuple[str, _Argument]]:
    if isinstance(value, np.ndarray | np.generic) and value.size <= _LONGEST_LIST:
        value = value.tolist()
    if isinstance(value, Description):
        for key, inner in _arguments(value):
            own = "given" if inner.basis == "given" == basis else "default"
            is_listed = path == "packing" and key != "name" and getattr(value, "source", _OWN) != _OWN
            yield f"{path}.{key}", inner._replace(basis="catalogue" if is_listed else own)
    elif isinstance(value, Mapping) and depth < 4:
        for key, item in value.items():
            own = SPEC_UNITS.get(str(key).rpartition("_")[2], "") if path == "specs" else unit
            yield from _leaves(f"{path}.{key}", item, own, basis, depth + 1)
    elif isinstance(value, list | tuple) and len(value) <= _LONGEST_LIST and depth < 4:
        for index, item in enumerate(value):
            yield from _leaves(f"{path}[{index}]", item, unit, basis, depth + 1)
    else:
        if isinstance(value, str) and unit == "mol/s":
            with suppress(InputError):
                value, unit = classify(value, "mol/s", "kg/s", "m^3/s")
        elif isinstance(value, str) and chosen_system() in ("SI", "US") and unit == "mol/m^3":
            with suppress(InputError):
                value, unit = classify(value, unit, "kg/m^3", "mol/kg")
        yield path, _Argument(unit if isinstance(value, int | float | None) else "", _cell(value), basis)


def _cell(value: Any) -> Cell:
    if value is None or isinstance(value, int | float):
        return value
    if callable(value):
        return f"own function {getattr(value, '__name__', type(value).__name__)}"
    return (str(value) if isinstance(value, str) or hasattr(value, "units") else type(value).__name__)[
        :_LONGEST_TEXT
    ]
