"""Tables as the page shows them: in words, with a column of units, and cut into blocks that fit the paper."""

from __future__ import annotations

import base64
import math
import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from flowsheets.files.csv_files import csv_text
from thermo_adapters.tables import Table, format_cell, rescaled, unit_text
from unitops.labels import words

_MOST_COLUMNS = 7
_UNIT = re.compile(r"(.*) \(((?:[^()]|\([^()]*\))*)\)", re.DOTALL)
_UNIT_WORDS = re.compile(
    r"(?:°[CF]?|K|k?Pa|k?W|rpm|k?mol|kg|m?N|mPa|min|m?m|s|h|J|rad|%|[\d/() .-]"
    r"|psia?|inH2O|lbf?|ft|in|MMBtu|Btu|hp|kgal|gpm|cP|dyn|cm)+"
)


class GridRow(NamedTuple):
    """A row's label, its unit and its cells. A row that starts a group has the group's `heading`."""

    label: str
    unit: str
    cells: list[str]
    heading: str = ""


class Block(NamedTuple):
    """As many columns as fit across the page."""

    header: list[str]
    rows: list[GridRow]
    is_text: list[bool]


class Grid(NamedTuple):
    """A table in the page, with its CSV as a link."""

    title: str
    corner: str
    has_units: bool
    blocks: list[Block]
    file: str | None
    link: str


def split_unit(label: str) -> tuple[str, str]:
    """A label's name and its unit. Brackets that hold anything but a unit are part of the name.

    >>> split_unit("uptake (mol/(m3 s))"), split_unit("x.iron (III)")
    (('uptake', 'mol/(m³ s)'), ('x.iron (III)', ''))
    """
    match = _UNIT.fullmatch(label)
    is_unit = match and _UNIT_WORDS.fullmatch(match[2]) and not match[2].isdigit()
    return (match[1], unit_text(match[2])) if match and is_unit else (label, "")


def worded(label: str) -> tuple[str, str]:
    """A key in words, and its unit.

    >>> worded("specs.top_rate (kmol/h)"), worded("ntu_overall.my_name"), worded("sections[0].height (m)")
    (('Specification: top rate', 'kmol/h'), ('Overall NTU: my_name', ''), ('Section 1: height', 'm'))
    """
    path, unit = split_unit(label)
    return words(path), unit


def grid(
    table: Table,
    file: str | None,
    *,
    keys: Callable[[str], tuple[str, str]] | None = None,
    labels: Mapping[int, tuple[str, str, str]] | None = None,
    whole: Table | None = None,
) -> Grid:
    """A table for the page. It links to `whole`, or to itself, as `file`.csv.

    `keys` parts each label into words and a unit. `labels` gives the words, unit and heading of rows by
    number.
    """
    rows = []
    for index, row in enumerate(table.rows):
        own = (*keys(str(row[0])), "") if keys else (format_cell(row[0]), "", "")
        label, unit, heading = (labels or {}).get(index, own)
        unit, cells = rescaled(unit, row) if keys else (unit, list(row))
        rows.append(GridRow(label, unit, list(map(format_cell, cells)), heading))
    columns = range(1, len(table.header))
    count = math.ceil(len(columns) / _MOST_COLUMNS) or 1
    size = math.ceil(len(columns) / count)
    blocks = [
        Block(
            [str(table.header[i]) for i in part],
            [row._replace(cells=[row.cells[i] for i in part]) for row in rows],
            [all(isinstance(row[i], str) for row in table.rows) for i in part],
        )
        for part in (columns[n * size : (n + 1) * size] for n in range(count) if table.rows)
    ]
    linked = whole or table
    text = "\ufeff" + csv_text([linked.header, *linked.rows]) if file else ""
    link = "data:text/csv;charset=utf-8;base64," + base64.b64encode(text.encode()).decode()
    return Grid(table.title, str(table.header[0]), any(row.unit for row in rows), blocks, file, link)
