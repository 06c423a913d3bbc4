"""The table of a sweep."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from flowsheets.files import FilePath
from flowsheets.files.csv_files import write_csv
from flowsheets.sweep.headings import Heading, has_own_unit
from flowsheets.sweep.outputs import OUTSIDE_WINDOW, Output, main_outputs
from flowsheets.sweep.points import Points
from flowsheets.sweep.solver import SOLVED, STATUSES, Outcome
from thermo_adapters.arrays import Array
from thermo_adapters.errors import InputError, choose
from thermo_adapters.tables import Cell, Table, printable
from thermo_adapters.units_of_measure.messages import restated
from thermo_adapters.units_of_measure.systems import chosen_system, shown_in

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ROWS_SHOWN = 40
_NOTES_SHOWN = 8


class SweepRow(NamedTuple):
    status: str
    figures: Array
    reason: str
    warnings: str


class Rows:
    """The points finished so far. The output columns are those that any of them has."""

    def __init__(
        self, points: Points, mark: str, asked: tuple[Output, ...] = (), system: str | None = None
    ) -> None:
        self.points, self.mark, self.asked, self.system = points, mark, asked, system
        self.inputs = [column.heading for column in points.columns]
        self.outputs: list[str] = []
        self.done: dict[int, SweepRow] = {}
        self._texts: dict[str, str] = {}

    def add(self, outcome: Outcome) -> None:
        outcome = self._in_system(outcome, self.system) if self.system else outcome
        known = {*self.inputs, *self.outputs}
        self.outputs += [heading for heading in outcome.figures if heading not in known]
        figures = np.array([outcome.figures.get(heading) for heading in self.outputs], dtype=float)
        # Most points repeat another's warnings, and one copy does for all.
        status, reason, warnings = (
            self._texts.setdefault(text, text) for text in (outcome.status, outcome.reason, outcome.warnings)
        )
        self.done[outcome.point] = SweepRow(status, figures, reason, warnings)

    def _in_system(self, outcome: Outcome, system: str) -> Outcome:
        figures = {}
        for text, number in outcome.figures.items():
            old, new = self.headings(text, system, is_metric=True)
            figures[text if old == new else new.text] = old.converted(number, new)
        with shown_in(system):
            warnings = " | ".join(map(restated, outcome.warnings.split(" | ")))
            return outcome._replace(figures=figures, reason=restated(outcome.reason), warnings=warnings)

    def headings(self, text: str, system: str, *, is_metric: bool) -> tuple[Heading, Heading]:
        """A column's heading as it is, and in `system`."""
        is_input = text in self.inputs
        old = Heading.of(text, is_metric=is_metric and not is_input)
        is_named = has_own_unit(text, self.asked) or (system == "metric" and text.startswith("ratios."))
        return old, old if is_named and not is_input else old.in_system(system)

    @property
    def header(self) -> list[str]:
        return ["point", *self.inputs, "status", *self.outputs, "reason", "warnings", "sweep"]

    def cells(self, point: int) -> list[Cell]:
        row = self.done[point]
        figures = [None if math.isnan(number) else number for number in row.figures.tolist()]
        figures += [None] * (len(self.outputs) - len(figures))
        return [
            point + 1,
            *self.points.cells(point),
            row.status,
            *figures,
            row.reason,
            row.warnings,
            self.mark,
        ]

    def __iter__(self) -> Iterator[list[Cell]]:
        return map(self.cells, sorted(self.done))


class SweepResult:
    """A row for each point: its inputs, its status, and its outputs or the reason that it has none.

    Attributes
    ----------
    resumed : int
        How many of the rows were in the file already.
    """

    def __init__(self, rows: Rows, *, resumed: int = 0, is_chosen: bool = False) -> None:
        self._rows, self._is_chosen = rows, is_chosen
        self.resumed = resumed
        """How many of the rows were in the file already."""

    def __len__(self) -> int:
        return len(self._rows.done)

    @property
    def statuses(self) -> list[str]:
        """Of each point: "solved", "bad input", "no solution" or "crashed"."""
        return [row.status for _, row in sorted(self._rows.done.items())]

    @property
    def failures(self) -> dict[int, str]:
        """The reason for each failed point, by its number. The first point is 1."""
        return {at + 1: row.reason for at, row in sorted(self._rows.done.items()) if row.status != SOLVED}

    def values(self, path: str, unit: str | None = None) -> Array:
        """One input or output at every point. It is nan where the table is blank.

        Parameters
        ----------
        path : str
            As in its heading, without the unit.
        unit : str, optional
            Any unit of its kind, such as `"degF"`. By default, SI.
        """
        heading = self._heading(path, [*self._rows.inputs, *self._rows.outputs])
        cells = self._column(heading)
        numbers = np.array([cell if isinstance(cell, int | float) else None for cell in cells], dtype=float)
        if any(isinstance(cell, str) for cell in cells) and np.isnan(numbers).all():
            raise InputError("holds text, not numbers. Read it from to_pandas().", heading)
        column = Heading.of(heading, is_metric=self._is_metric(heading))
        return np.asarray(column.figures_in(numbers, unit))

    def to_pandas(self, *, units: str | None = None) -> Any:
        """A DataFrame indexed by point, in the units of its headings.

        Parameters
        ----------
        units : "metric", "SI" or "US", optional
            For the inputs too. By default each column is as the sweep's file has it.
        """
        with shown_in(units):
            header = [self._shown(heading, ())[0] for heading in self._rows.header]
            table = self._table("Sweep", range(len(header) - 1), list(self._rows))
        first = len(self._rows.inputs) + 2
        return table.to_pandas().astype(dict.fromkeys(header[first : first + len(self._rows.outputs)], float))

    def to_csv(self, path: FilePath) -> None:
        """Write the table, as a sweep with `file=` does.

        Parameters
        ----------
        path : str or path
        """
        write_csv(path, self._rows.header, self._rows)

    def plot(self, outputs: str | Iterable[str] | None = None, *, units: str | None = None) -> Figure:
        """A matplotlib Figure of outputs against the inputs, with failed points marked.

        A point outside a column's operating window is ringed.

        Parameters
        ----------
        outputs : str or list of str, optional
            Their paths. By default, the main ones.
        units : "metric", "SI" or "US", optional
            For the inputs too. By default each column is as the sweep's file has it.
        """
        from flowsheets.sweep.plot import MOST_PLOTTED, draw

        if outputs is None:
            headings = self._main_outputs()[:MOST_PLOTTED]
        else:
            paths = [outputs] if isinstance(outputs, str) else outputs
            headings = [self._heading(path, self._rows.outputs) for path in paths]
        columns = self._rows.points.columns
        with shown_in(units):
            inputs = dict(self._shown(c.heading, self._column(c.heading)) for c in columns if not c.is_label)
            figures = dict(self._shown(heading, self._column(heading)) for heading in headings)
        return draw(
            inputs=inputs,
            names=next((self._column(c.heading) for c in columns if c.is_label), None),
            outputs={heading: np.array(cells, dtype=float) for heading, cells in figures.items()},
            failed=np.array(self.statuses) != SOLVED,
            outside=self.values(OUTSIDE_WINDOW) > 0 if OUTSIDE_WINDOW in self._rows.outputs else None,
        )

    def to_text(self, width: int = 110, *, units: str | None = None) -> str:
        """What `unitops sweep` prints: the first rows, the commonest reasons and warnings, and a count.

        Parameters
        ----------
        width : int, default 110
            In characters.
        units : "metric", "SI" or "US", optional
            For the inputs too. By default each column is as the sweep's file has it.
        """
        with shown_in(units):
            return "\n\n".join([self._first_rows().to_text(width), "\n".join(map(printable, self._notes()))])

    def __str__(self) -> str:
        return self.to_text()

    def __repr__(self) -> str:
        return f"<SweepResult: {self._count()}>"

    def _repr_html_(self) -> str:
        import html

        notes = "".join(f"<p>{html.escape(printable(note))}</p>" for note in self._notes())
        return self._first_rows().to_html() + notes

    def _is_metric(self, heading: str) -> bool:
        rows = self._rows
        is_ours = heading in rows.outputs and not has_own_unit(heading, rows.asked)
        return is_ours and rows.system in (None, "metric")

    def _shown(self, heading: str, cells: Iterable[Cell]) -> tuple[str, list[Cell]]:
        """A column in the system of units in force, if one is."""
        if (system := chosen_system()) is None:
            return heading, list(cells)
        if heading in ("reason", "warnings"):
            return heading, [" | ".join(map(restated, str(cell).split(" | "))) for cell in cells]
        old, new = self._rows.headings(heading, system, is_metric=self._is_metric(heading))
        return heading if old == new else new.text, [old.converted(cell, new) for cell in cells]

    def _table(self, title: str, kept: Iterable[int], rows: list[list[Cell]]) -> Table:
        header = self._rows.header
        columns = [self._shown(header[index], (row[index] for row in rows)) for index in kept]
        cells = zip(*(column for _, column in columns), strict=True)
        return Table(title, [heading for heading, _ in columns], list(map(list, cells)))

    def _column(self, heading: str) -> list[Cell]:
        rows, points = self._rows, sorted(self._rows.done)
        if heading in rows.inputs:
            index = rows.inputs.index(heading)
            return [rows.points.cells(point)[index] for point in points]
        index = rows.outputs.index(heading)
        figures = (rows.done[point].figures for point in points)
        return [float(each[index]) if index < len(each) else math.nan for each in figures]

    def _main_outputs(self) -> list[str]:
        headings = [heading for heading in self._rows.outputs if heading != OUTSIDE_WINDOW]
        if self._is_chosen:
            return headings
        return main_outputs({heading: np.array(self._column(heading)) for heading in headings})

    @staticmethod
    def _heading(path: str, headings: list[str]) -> str:
        def short(text: str) -> str:
            return text.removeprefix("units.").removeprefix("streams.")

        names = {short(Output.of(heading).path): heading for heading in reversed(headings)}
        with suppress(InputError):
            return choose("column", path, headings)
        return names[choose("column", short(str(path)), reversed(names))]

    def _first_rows(self) -> Table:
        header, outputs = self._rows.header, self._main_outputs()
        kept = [*range(len(self._rows.inputs) + 2), *map(header.index, outputs)]
        rows = list(islice(self._rows, _ROWS_SHOWN))
        title = "Sweep"
        if len(rows) < len(self):
            title += f", the first {len(rows)} of {len(self)} points"
        if len(outputs) < len(self._rows.outputs):
            title += f", {len(outputs)} of {len(self._rows.outputs)} outputs"
        return self._table(title, kept, rows)

    def _notes(self) -> Iterator[str]:
        rows = sorted(self._rows.done.items())
        reasons = [(at, f"{row.status}: {restated(row.reason)}") for at, row in rows if row.status != SOLVED]
        warnings = [
            (at, f"warning: {restated(text)}")
            for at, row in rows
            for text in row.warnings.split(" | ")
            if text
        ]
        for kind, notes in (("warnings", warnings), ("reasons", reasons)):
            counts, first = Counter(text for _, text in notes), {text: at for at, text in reversed(notes)}
            for text, count in counts.most_common(_NOTES_SHOWN):
                yield f"Point {first[text] + 1}{f' and {count - 1} more' if count > 1 else ''}, {text}"
            if len(counts) > _NOTES_SHOWN:
                yield f"The full table has {len(counts) - _NOTES_SHOWN} more {kind}."
        yield f"{self._count()}."

    def _count(self) -> str:
        counts = Counter(self.statuses)
        parts = ", ".join(f"{counts[status]} {status}" for status in STATUSES if counts[status])
        return f"{len(self)} point{'s' * (len(self) != 1)}: {parts}"
