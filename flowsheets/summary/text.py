"""The summary, and its layout for a terminal."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from rich.cells import cell_len

from flowsheets.report.subject import as_flowsheet
from flowsheets.result import FlowsheetResult
from flowsheets.summary.asked import asked_for
from flowsheets.summary.entries import Entry, rounded
from flowsheets.summary.equipment import UnitSummary
from flowsheets.summary.products import Share, products_table
from thermo_adapters.tables import Cell, Table, printable
from thermo_adapters.units_of_measure.messages import restated
from thermo_adapters.units_of_measure.systems import shown_in
from unitops.labels import inside_sentence

SCREEN = 45
"""Lines, for a single unit."""
_LINES_PER_FURTHER_UNIT = 8
_INDENT = "  "
_FEWEST_COMPONENTS = 4
_NARROWEST = 60


class Summary:
    """A result's main figures, in the units in force."""

    def __init__(self, result: FlowsheetResult) -> None:
        self.data = data = result.to_dict()
        units = [UnitSummary(name, solved, data["units"][name]) for name, solved in result.units.items()]
        kinds = [unit["type"] for unit in data["units"].values()]
        self.title = result.flowsheet.title or (
            kinds[0] if len(kinds) == 1 else f"Flowsheet of {len(kinds)} units"
        )
        self.model = str(data["thermo"]["model"])
        self.renamed = [
            f"{each['name']} is {each['resolved_name']}"
            for each in data["thermo"]["components"]
            if each["name"].casefold() != str(each["resolved_name"]).casefold()
        ]
        """The names that the databank took as another's, so that a mistaken one is seen."""
        self.unit_count = len(units)
        self.products = {name: stream for name, stream in result.products.items() if stream.flow > 0}
        self.warnings = [restated(message) for message in data["warnings"]]
        said: set[tuple[str, str, str]] = set()

        def unsaid(entries: Iterable[Entry]) -> list[Entry]:
            new = [each for each in entries if each.is_defined and (*each[:2], each.amount) not in said]
            said.update((*each[:2], each.amount) for each in new)
            return new

        self.answers = {
            "Asked for": unsaid(asked_for(result, data)),
            "Performance": unsaid(each for unit in units for each in unit.performance()),
        }
        self.equipment = {
            "Duties": unsaid(each for unit in units for each in unit.duties()),
            "Size": unsaid(each for unit in units for each in unit.size()),
            "Margins": unsaid(each for unit in units for each in unit.margins()),
        }


def summarize(result: object, *, units: str | None = None, width: int = 110) -> str:
    """What `unitops run` prints: what was asked for, products, duties, size, margins and warnings.

    One unit takes at most 45 lines, and each other adds 8. To fit, figures are run together, then minor
    components are summed, then the lesser warnings are cut to their finding, and last they are only counted.

    Parameters
    ----------
    result : a solved flowsheet or unit
    units : "metric", "SI" or "US", default "metric"
    width : int, default 110
        In characters.
    """
    with shown_in(units):
        return fitted(Summary(as_flowsheet(result)), width)


def fitted(summary: Summary, width: int, *, footer: Sequence[str] = ()) -> str:
    """The fullest layout that fits, with the lines of the `footer` below it."""
    room = SCREEN + _LINES_PER_FURTHER_UNIT * max(summary.unit_count - 1, 0)
    for detail in _details(summary):
        lines = [*_lines(summary, detail, max(width, _NARROWEST)), *map(printable, footer)]
        if len(lines) <= room:
            break
    return "\n".join(lines)


class _Detail(NamedTuple):
    listed: tuple[str, ...]
    """The topics that have a line for each figure."""
    components: int
    whole_warnings: int
    named_warnings: int


def _details(summary: Summary) -> Iterator[_Detail]:
    """From the fullest to the shortest."""
    components = max((len(each.system.names) for each in summary.products.values()), default=0)
    count, topics = len(summary.warnings), (*summary.answers, *summary.equipment)
    if summary.unit_count <= 1:
        yield from (_Detail(topics[:kept], components, count, count) for kept in range(len(topics), 0, -1))
    fewest = min(components, _FEWEST_COMPONENTS)
    yield from (_Detail((), shown, count, count) for shown in range(components, fewest - 1, -1))
    yield from (_Detail((), fewest, whole, count) for whole in range(count - 1, 0, -1))
    yield from (_Detail((), fewest, 1, named) for named in range(count - 1, 0, -1))


def _lines(summary: Summary, detail: _Detail, width: int) -> Iterator[str]:
    heading = "; ".join(filter(None, [summary.title, f"{summary.model} model", *summary.renamed]))
    yield textwrap.shorten(printable(heading), width, placeholder=" ...")
    topics = summary.answers | summary.equipment
    labels = [printable(each.label) for title in detail.listed for each in topics[title]]
    label_width = max(map(cell_len, labels), default=0) + 2

    def topic(title: str) -> Iterator[str]:
        group = topics[title]
        if not group:
            return
        yield from ("", title)
        if title in detail.listed:
            for each in group:
                yield from _wrapped(each.text, width, _INDENT + _padded(each.label, label_width))
            return
        for owner in dict.fromkeys(each.owner for each in group):
            own = [f"{inside_sentence(each.label)} {each.text}" for each in group if each.owner == owner]
            yield from _run_together(own, f"{owner}: " * (bool(owner) and summary.unit_count > 1), width)

    yield from (line for title in summary.answers for line in topic(title))
    if summary.products:
        yield ""
        yield from _product_lines(products_table(summary.products, most_components=detail.components), width)
    yield from (line for title in summary.equipment for line in topic(title))
    yield from _warning_lines(summary.warnings, detail, width)


def _padded(text: str, width: int) -> str:
    text = printable(text)
    return text + " " * (width - cell_len(text))


def _wrapped(text: str, width: int, first: str) -> list[str]:
    later = " " * cell_len(first)
    return textwrap.wrap(
        printable(text), width, initial_indent=first, subsequent_indent=later, break_on_hyphens=False
    )


def _run_together(figures: Sequence[str], start: str, width: int) -> Iterator[str]:
    """Lines break between figures only."""
    line = _INDENT + printable(start + figures[0])
    for figure in map(printable, figures[1:]):
        if cell_len(f"{line}; {figure};") > width:
            yield f"{line};"
            line = 2 * _INDENT + figure
        else:
            line = f"{line}; {figure}"
    yield line


def _product_lines(table: Table, width: int) -> Iterator[str]:
    """Each product's name stands over its two columns. Those beyond `width` continue below."""

    def text(cell: Cell) -> str:
        return "" if cell is None else str(cell) if isinstance(cell, Share) else rounded(cell)

    labels = [table.title, "", *(_INDENT + printable(row[0]) for row in table.rows)]
    labels = [_padded(label, max(map(cell_len, labels))) for label in labels]
    lines = labels
    for index in range(1, len(table.header), 2):
        name = printable(table.header[index].rpartition(", ")[0])
        pairs = [("by mole", "by mass"), *((text(row[index]), text(row[index + 1])) for row in table.rows)]
        left, right = (max(map(len, column)) for column in zip(*pairs, strict=True))
        column = [name, *(f"{by_mole:<{left}}  {by_mass}" for by_mole, by_mass in pairs)]
        column = ["    " + _padded(each, max(cell_len(name), left + 2 + right)) for each in column]
        if index > 1 and cell_len(lines[0] + column[0]) > width:
            yield from (line.rstrip() for line in lines)
            lines = labels
        lines = [line + each for line, each in zip(lines, column, strict=True)]
    yield from (line.rstrip() for line in lines)


def _warning_lines(warnings: Sequence[str], detail: _Detail, width: int) -> Iterator[str]:
    if not warnings:
        return
    yield from ("", "Warnings" + ", with what could move the result most first" * (len(warnings) > 1))
    for index, message in enumerate(warnings[: detail.named_warnings]):
        if index >= detail.whole_warnings:
            finding = re.split(r"(?<=[a-z0-9%)`]\.) (?=[A-Z`])", message)[0]
            message = textwrap.shorten(printable(finding), width - 4, placeholder=" ...")
        yield from _wrapped(message, width, "  - ")
    if detail.whole_warnings < len(warnings):
        more = len(warnings) - detail.named_warnings
        yield f"{_INDENT}--full gives {f'{more} more, and ' * bool(more)}what to do about each."
