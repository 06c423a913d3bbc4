"""Tables as an Excel workbook, with numbers as numbers and every name as text."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

import xlsxwriter

from thermo_adapters.tables import Cell, Table, format_cell, printable

_LONGEST_NAME = 31
"""Of a sheet, in UTF-16 code units."""
_NARROWEST, _WIDEST, _ALONE = 10, 60, 100
"""Of a column, in characters."""
_SIDES: dict[str, dict[str, Any]] = {"left": {"align": "left", "indent": 1}, "right": {"align": "right"}}
_LINE_HEIGHT = 15
"""Points. Not every program fits a row to its wrapped text."""
_SMALL = 1e-3
"""Less is shown with an exponent."""


def workbook_bytes(sheets: Iterable[tuple[str, Sequence[Table]]]) -> bytes:
    """An .xlsx file with a sheet for each name, on which its tables stand one below another."""
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        writer, taken = _Writer(book), {"history"}
        for name, tables in sheets:
            if tables := [table for table in tables if table.rows]:
                writer.write(book.add_worksheet(sheet_name(name, taken)), tables)
    return data.getvalue()


def sheet_name(wanted: str, taken: set[str]) -> str:
    """One that Excel allows and that is not among `taken` in any letter case. It is added to those.

    >>> taken = {"streams"}
    >>> sheet_name("T-101 [a/b]", taken), sheet_name("Streams", taken)
    ('T-101 _a_b_', 'Streams (2)')
    """
    allowed, count = re.sub(r"[\[\]:*?/\\']", "_", printable(wanted)).strip() or "unit", 1
    while True:
        suffix = f" ({count})" * (count > 1)
        cut = allowed.encode("utf-16-le")[: 2 * (_LONGEST_NAME - len(suffix))]
        name = cut.decode("utf-16-le", "ignore") + suffix
        if name.casefold() not in taken:
            taken.add(name.casefold())
            return name
        count += 1


class _Writer:
    def __init__(self, book: Any) -> None:
        self._title = book.add_format({"bold": True, "font_size": 12})
        heading = {"bold": True, "bottom": 1, "bg_color": "#EEF2F6", "text_wrap": True}
        self._headings = {side: book.add_format({**heading, **align}) for side, align in _SIDES.items()}
        self._texts = {
            side: book.add_format({"num_format": "@", "text_wrap": True, "valign": "top", **align})
            for side, align in _SIDES.items()
        }
        codes = ("General", "0.000E+00", "0", *(f"0.{'0' * places}" for places in range(1, 13)))
        self._numbers = {code: book.add_format({"num_format": code, "valign": "top"}) for code in codes}

    def write(self, sheet: Any, tables: Sequence[Table]) -> None:
        widths = _column_widths(tables)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width + 4)
        line = 0
        for table in tables:
            sheet.write_string(line, 0, printable(table.title), self._title)
            sides = [
                "right" if column and any(_is_number(row[column]) for row in table.rows) else "left"
                for column in range(len(table.header))
            ]
            for column, heading in enumerate(table.header):
                sheet.write_string(line + 1, column, printable(heading), self._headings[sides[column]])
            for number, row in enumerate(table.rows, line + 2):
                lengths = [len(format_cell(cell)) / width for cell, width in zip(row, widths, strict=False)]
                if max(lengths) > 1:
                    sheet.set_row(number, _LINE_HEIGHT * math.ceil(1.1 * max(lengths)))
                for column, cell in enumerate(row):
                    self._cell(sheet, (number, column), cell, sides[column])
            line += len(table.rows) + 3
        if len(tables) == 1:
            sheet.freeze_panes(2, 1 if len(widths) > 2 else 0)
        sheet.set_landscape()
        sheet.fit_to_pages(math.ceil(sum(widths) / (3 * _WIDEST)), 0)

    def _cell(self, sheet: Any, place: tuple[int, int], cell: Cell, side: str) -> None:
        """A number that is not defined leaves its cell empty."""
        if _is_number(cell):
            sheet.write_number(*place, cell, self._numbers[_number_format(cell)])
        elif isinstance(cell, str | bool):
            sheet.write_string(*place, format_cell(cell), self._texts[side])


def _is_number(cell: Cell) -> bool:
    return isinstance(cell, int | float) and not isinstance(cell, bool) and math.isfinite(cell)


def _number_format(number: Any) -> str:
    """Shows the figures that a printed table does. The cell keeps them all."""
    if number == int(number):
        return "General"
    if abs(number) < _SMALL:
        return "0.000E+00"
    places = len(format_cell(float(number)).partition(".")[2])
    return f"0.{'0' * min(places, 12)}".rstrip(".")


def _column_widths(tables: Sequence[Table]) -> list[int]:
    widths = [_NARROWEST] * max(len(table.header) for table in tables)
    for table in tables:
        for row in (table.header, *table.rows):
            for column, cell in enumerate(row):
                widths[column] = max(widths[column], min(len(format_cell(cell)), _WIDEST))
    return widths if len(widths) > 1 else [_ALONE]
