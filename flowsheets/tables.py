"""The tables of a flowsheet's result, from its JSON data."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import unitops
import unitops.simple
from flowsheets.studies import study_tables, total_cost_table
from thermo_adapters.tables import Cell, Table, engineering, labelled, stream_data_table
from thermo_adapters.units_of_measure.quantities import to_si
from thermo_adapters.units_of_measure.systems import chosen_system
from unitops import labels
from unitops.tables import named_tables, tables_in_words, worth_showing
from unitops.uncertainty import uncertainty_tables


def result_tables(data: Mapping[str, Any], *, profiles: bool, in_words: bool) -> list[Table]:
    """All that have anything in them. `in_words` is for a reader, and otherwise the labels are keys."""
    tables = [_thermo_table(data["thermo"]), stream_data_table(data["streams"]), _found_table(data)]
    tables.append(ratios_table(data))
    for name in data["units"]:
        tables += worth_showing(tables_of_unit(data, name, in_words=in_words), profiles=profiles)
    return [table for table in [*tables, total_cost_table(data)] if table.rows]


def tables_of_unit(data: Mapping[str, Any], name: str, *, in_words: bool) -> dict[str, Table]:
    """One unit's figures, studies and bands, by kind."""
    unit = data["units"][name]
    tabulate = tables_in_words if in_words and is_ours(unit) else named_tables
    tables = tabulate(f"{name} ({unit['type']})", unit, unit["units_of_measure"])
    tables |= study_tables(name, unit)
    bands = uncertainty_tables(unit["uncertainty"], name) if "uncertainty" in unit else []
    tables |= {f"uncertainty{index or ''}": table for index, table in enumerate(bands)}
    for kind, table in tables.items():
        if in_words and kind.startswith(("shortcut", "uncertainty")):
            tables[kind] = labels.in_words(table)
    return tables


def is_ours(unit: Mapping[str, Any]) -> bool:
    """In a user's own unit "L" need not be a liquid flow, so its keys stay as they were written."""
    return unit["type"] in (*unitops.__all__, *unitops.simple.__all__)


def _thermo_table(thermo: Mapping[str, Any]) -> Table:
    rows = [[each["name"], each["resolved_name"], each["cas"]] for each in thermo["components"]]
    return Table(f"Components ({thermo['model']})", ["name", "taken as", "CAS"], rows)


def shown_ratio(ratio: Mapping[str, Any]) -> tuple[Cell, str]:
    """A ratio's value and unit, from its JSON data: as its case asks, unless SI or US units are in force."""
    value, unit = ratio["value"], ratio["shown_in"] or ratio["unit"]
    if ratio["unit"] and chosen_system() in ("SI", "US"):
        (value,), unit = engineering("", ratio["unit"], [value])
        return value, unit
    return value and value / to_si(f"1 {unit}", ratio["unit"]), unit


def ratios_table(data: Mapping[str, Any]) -> Table:
    """The ratios in a result's JSON data."""
    shown = {name: shown_ratio(ratio) for name, ratio in data.get("ratios", {}).items()}
    rows: list[list[Cell]] = [[labelled(name, unit), value] for name, (value, unit) in shown.items()]
    return Table("Ratios", ["ratio", "value"], rows)


def _found_table(data: Mapping[str, Any]) -> Table:
    def found() -> Iterator[tuple[str, Mapping[str, Any]]]:
        yield from ((f"{name}.", unit["size"]) for name, unit in data["units"].items() if "size" in unit)
        yield from (("", spec) for spec in data.get("design_specs", ()))

    rows: list[list[Cell]] = []
    for prefix, each in found():
        cells, unit = engineering(each["vary"], each["unit"], [each["value"]])
        rows.append([labelled(prefix + each["vary"], unit), *cells])
    return Table("Found to meet the targets", ["input", "value"], rows)
