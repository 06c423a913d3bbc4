"""Case files: a flowsheet written in TOML or JSON."""

from __future__ import annotations

import copy
import inspect
import os
from collections.abc import Callable, Mapping
from typing import Any

import unitops
from flowsheets.files import FilePath, read_text
from flowsheets.files.documents import check_format, parse_document
from flowsheets.flowsheet import Flowsheet
from flowsheets.model.definition import COLUMN_REQUESTS, MOST_UNITS, CaseSource, check_names
from flowsheets.model.requests import SizeRequest
from thermo_adapters.errors import InputError, choose, located, unknown
from unitops.unit import Unit

LARGEST_CASE = 1_000_000
"""Bytes."""
CASE_KEYS = (
    "format",
    "title",
    "thermo",
    "streams",
    "units",
    "design_specs",
    "guesses",
    "uncertainty",
    "ratios",
    "fit",
    "cost",
    "$schema",
)

UnitTypes = Mapping[str, Callable[..., Any]]


def load(path: FilePath, *, unit_types: UnitTypes | None = None) -> Flowsheet:
    """The flowsheet in a case file.

    Parameters
    ----------
    path : str or path
        A TOML or JSON file.
    unit_types : mapping, optional
        Your own classes by name, to add to those that `type` may name.
    """
    try:
        text = read_text(path, LARGEST_CASE)
        return _read(parse_document(text), unit_types, text, os.path.dirname(os.path.abspath(path)))
    except InputError as error:
        if not error.key:
            error.message = f"{path}: {error.message}"
        raise


def loads(text: str, *, unit_types: UnitTypes | None = None) -> Flowsheet:
    """The flowsheet in the text of a case file.

    Parameters
    ----------
    text : str
        TOML or JSON.
    unit_types : mapping, optional
        As for `load`.
    """
    if len(text) > LARGEST_CASE:
        raise InputError(f"is larger than the limit of {LARGEST_CASE / 1e6:g} MB.")
    return _read(parse_document(text), unit_types, text, None)


def from_dict(case: Mapping[str, Any], *, unit_types: UnitTypes | None = None) -> Flowsheet:
    """The flowsheet in a table with a case file's keys.

    Parameters
    ----------
    case : mapping
        With `thermo`, `streams` and `units`.
    unit_types : mapping, optional
        As for `load`.
    """
    return _read(case, unit_types, None, None)


def _read(
    case: Mapping[str, Any], unit_types: UnitTypes | None, text: str | None, folder: str | None
) -> Flowsheet:
    if not case:
        raise InputError("is empty. A case has [thermo], [streams.NAME] and [units.NAME].")
    check_format(case)
    for key in case:
        if key not in CASE_KEYS:
            raise unknown("key", key, CASE_KEYS[:-1], key)
    for key in ("thermo", "streams"):
        if case.get(key) is None:
            raise InputError("is required. A case has [thermo], [streams.NAME] and [units.NAME].", key)
    if not isinstance(case.get("title") or "", str):
        raise InputError("must be text.", "title")
    tables = case.get("units", {})
    check_names(tables, "units", MOST_UNITS)
    # Some units load on first use, so all are looked at only if a type is not spelled as it is exported.
    named = [table.get("type") if isinstance(table, Mapping) else None for table in tables.values()]
    ours = built_in_types([name for name in unitops.__all__ if name in named])
    if not all(name in list(ours) for name in named):
        ours = built_in_types()
    types: UnitTypes = {**ours, **(unit_types or {})}
    units = {}
    for name, table in tables.items():
        with located("units", name):
            units[name] = _unit(table, types)
    flowsheet = Flowsheet(
        thermo=case["thermo"],
        streams=case["streams"],
        units=units,
        inlets={name: table["inlets"] for name, table in tables.items() if "inlets" in table},
        size={name: table["size"] for name, table in tables.items() if "size" in table},
        design_specs=case.get("design_specs", ()),
        guesses=case.get("guesses", {}),
        title=case.get("title") or "",
        uncertainty=case.get("uncertainty", False),
        ratios=case.get("ratios"),
        fit=case.get("fit"),
        cost=case.get("cost"),
        design=_asked(tables, units, "design"),
        shortcut=_asked(tables, units, "shortcut"),
        window=_asked(tables, units, "window"),
    )
    flowsheet.source = CaseSource(text or case, folder, copy.copy(flowsheet))
    return flowsheet


def _requests(kind: object) -> list[str]:
    """The keys of a unit's table that call a method of its class, and are not its arguments."""
    return [key for key in COLUMN_REQUESTS if inspect.isfunction(getattr(kind, key, None))]


def _asked(tables: Mapping[str, Any], units: Mapping[str, Any], key: str) -> dict[str, Any]:
    return {
        name: table[key]
        for name, table in tables.items()
        if key in table and key in _requests(type(units[name]))
    }


def built_in_types(names: list[str] | None = None) -> dict[str, type[Unit]]:
    """The units that `unitops` exports, or those among `names`, by class name."""
    exported = {name: getattr(unitops, name) for name in (unitops.__all__ if names is None else names)}
    return {
        name: kind
        for name, kind in exported.items()
        if isinstance(kind, type) and issubclass(kind, Unit) and hasattr(kind, "solve")
    }


def _unit(table: object, types: UnitTypes) -> Any:
    if not isinstance(table, Mapping):
        raise InputError("must be a table, with a type and that unit's keys.")
    if "type" not in table:
        raise InputError(f"is required. Choices: {', '.join(types)}.", "type")
    kind = types[choose("unit type", table["type"], types, "type")]
    reserved = ["type", "inlets", "size", *_requests(kind)]
    arguments = {key: value for key, value in table.items() if key not in reserved}
    try:
        return kind(**arguments)
    except InputError as error:
        fields = getattr(kind, "model_fields", {})
        if len(error.key) == 1 and error.key[0] in arguments and error.key[0] not in fields:
            raise unknown("key", error.key[0], [*fields, *reserved], *error.key) from None
        if "size" not in table:
            raise
        with located("size"):
            request = SizeRequest.of(table["size"])
        if request.vary in arguments or error.key != (request.vary,):
            raise
        # What is to be sized may be left out. The search starts from its upper bound, or from 1 in SI.
        bounds = request.bounds if isinstance(request.bounds, list) else []
        return kind(**arguments, **{request.vary: bounds[-1] if bounds else 1})
    except TypeError as error:
        if isinstance(kind, type) and issubclass(kind, Unit):
            raise
        raise InputError(f"{error}.") from None
