"""A whole result as one workbook, whose first sheet is the summary."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from flowsheets.files import FilePath, write_bytes
from flowsheets.report.subject import as_flowsheet
from flowsheets.result import FlowsheetResult
from flowsheets.studies import total_cost_table
from flowsheets.summary.products import products_table
from flowsheets.summary.text import Summary
from flowsheets.tables import is_ours, ratios_table, tables_of_unit
from thermo_adapters.errors import InputError
from thermo_adapters.tables import Cell, Table
from thermo_adapters.units_of_measure.systems import shown_in
from unitops.labels import in_words

_ROUTE_ROWS = 3
"""Those that head the stream table: its number, and where it runs from and to."""


def write_workbook(result: object, path: FilePath, *, units: str | None = None) -> None:
    """Write one Excel workbook: the summary, warnings, streams, each unit with its profiles, and sources.

    Parameters
    ----------
    result : a solved flowsheet or unit
    path : str or path
        Ending in .xlsx.
    units : "metric", "SI" or "US", default "metric"
    """
    from flowsheets.files.workbooks import workbook_bytes

    if Path(path).suffix.casefold() not in (".xlsx", ""):
        raise InputError(f"{path} must end in .xlsx, or Excel will not open it.")
    with shown_in(units):
        write_bytes(path, workbook_bytes(_sheets(as_flowsheet(result))))


def _sheets(result: FlowsheetResult) -> Iterator[tuple[str, list[Table]]]:
    from flowsheets.report import summary as whole
    from flowsheets.report.hardware import hardware_tables

    summary = Summary(result)
    data = summary.data
    rows: list[list[Cell]] = [
        [title, each.owner or None, each.label, each.value, each.unit or None, each.note or None]
        for title, group in (summary.answers | summary.equipment).items()
        for each in group
    ]
    header = ["topic", "equipment", "figure", "value", "unit", "note"]
    counted: list[Cell] = ["Warnings", None, "On the sheet Warnings", len(summary.warnings), None, None]
    yield "Summary", [Table(summary.title, header, [*rows, counted])]
    yield "Products", [products_table(summary.products)] if summary.products else []
    title = "Warnings, with what could move the result most first"
    yield "Warnings", [Table(title, ["warning"], [[message] for message in summary.warnings])]
    streams, last = whole.streams_table(result), _ROUTE_ROWS + whole.STATE_ROWS
    state = _without_keys(in_words(replace(streams, rows=streams.rows[:last])))
    yield "Streams", [replace(streams, rows=[*state.rows, *streams.rows[last:]])]
    yield "Balance", [whole.balance_table(result), whole.recycles_table(result)]
    yield "Targets", [whole.targets_table(result), ratios_table(data), total_cost_table(data)]
    yield "Sources", list(whole.source_tables(data).values())
    for name, unit in data["units"].items():
        tables = dict(tables_of_unit(data, name, in_words=True))
        profiles = tables.pop("profiles")
        hardware = [in_words(table) if is_ours(unit) else table for table in hardware_tables(result, name)]
        yield name, [_without_keys(table) for table in (*tables.values(), *hardware)]
        yield f"{name[:22]} profiles", [profiles]


def _without_keys(table: Table) -> Table:
    if table.header[-1] != "key":
        return table
    return Table(table.title, table.header[:-1], [row[:-1] for row in table.rows])
