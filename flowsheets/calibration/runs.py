"""A table of runs, with its columns told apart: labels, inputs, measurements and their errors."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from flowsheets.model.definition import FlowsheetDefinition
from flowsheets.model.feeds import STREAM_INPUTS
from flowsheets.model.figure_paths import check_figure
from flowsheets.result import FlowsheetResult
from flowsheets.sweep.outputs import Output
from flowsheets.sweep.points import Varied, read_cases
from flowsheets.sweep.values import quantity, with_unit
from thermo_adapters.errors import InputError, choose, located

MOST_RUNS = 2000

_ERROR = re.compile(r"(?i)(?:±|\+/-|(?:error|sigma|sd)[ :])\s*(.+)|(.+?)[ ._](?:error|sigma|sd|std|±)")
_MEASURED = re.compile(r"(?i)measured[ :]\s*(.+)")
_BLANKS = ("-", "--", "na", "n/a", "nan", "#n/a", "none", "null")
_CONDITIONS = ("temperature", "pressure", "diameter")
"""Set by the plant, even where the case leaves them to a default."""
_NAMES = ("name", "run", "case", "id", "label", "scenario", "date", "time")


class Measurement(NamedTuple):
    """A column of measured figures. Each value and error is a number with its unit, or None."""

    path: str
    unit: str
    """The column's, in which it is shown."""
    values: list[tuple[float, str] | None]
    errors: list[tuple[float, str] | None]

    def in_si(self, result: FlowsheetResult, run: int) -> tuple[float, float]:
        """A run's value and standard error. `result` tells what unit the figure has."""
        number, unit = self.values[run] or (math.nan, "")
        value = result.target_in_si(self.path, with_unit(number, unit))
        if (error := self.errors[run]) is None:
            return value, math.nan
        size, own = error[0], error[1] or unit
        if own == "%" and "%" not in unit:
            size *= abs(value) / 100
        else:
            size = result.target_in_si(self.path, f"{size!r} {own}") - result.target_in_si(
                self.path, f"0 {own}"
            )
        if not size > 0:
            raise InputError(
                "has an error of zero, which would outweigh every other run. Give one above zero."
            )
        return value, size


class Runs:
    """The runs in `data`, less those in `exclude`. `fitted` are the paths that the fit itself varies."""

    def __init__(
        self, flowsheet: FlowsheetDefinition, data: Any, *, fitted: Sequence[str], errors: Any, exclude: Any
    ) -> None:
        self.origin = os.fspath(data) if isinstance(data, str | os.PathLike) else "data"
        columns = read_cases(data, key="data")
        count = len(columns[0].values)
        if count > MOST_RUNS:
            raise InputError(f"has {count} runs, and the limit is {MOST_RUNS}. Average them.", self.origin)
        self.names = _names(columns, count)
        self.inputs: dict[str, list[Any]] = {}
        self._flowsheet, self._fitted = flowsheet, [flowsheet.input_address(path) for path in fitted]
        measured: dict[str, Measurement] = {}
        error_columns = {}
        for column in (column for column in columns if not column.is_label):
            heading, unit = Output.of(column.path)
            values = [_with_heading_unit(value, unit) for value in column.values]
            with located(self.origin, f"column {column.path!r}"):
                marked = _MEASURED.fullmatch(heading)
                if found := _ERROR.fullmatch(heading):
                    error_columns[column.path] = found[1] or found[2], self._numbers(values)
                elif marked or self._is_measured(heading):
                    path, numbers = marked[1] if marked else heading, self._numbers(values)
                    first = next(filter(None, numbers), None)
                    check_figure(flowsheet, path, first and with_unit(*first))
                    if any(numbers):
                        measured[path] = Measurement(path, unit or column.unit, numbers, [None] * count)
                else:
                    self.inputs[heading] = values
        if not measured:
            raise InputError(
                "has no measurement. Head a column with the path of a result, as in column.reboiler_duty. "
                f"These were read as inputs: {', '.join(self.inputs) or 'none'}. If one was measured, put "
                "'measured' before its heading.",
                self.origin,
            )
        if not isinstance(errors, Mapping | None):
            raise InputError(
                'must give the error of each measured path, as in {"column.top.T": 0.5}.', "errors"
            )
        for path, error in (errors or {}).items():
            with located("errors", path):
                if not (size := quantity(error)):
                    raise InputError(
                        f"must be a quantity, such as '0.5 K' or '3 %', but is {str(error)[:80]!r}."
                    )
                _matching(measured, path).errors[:] = [size] * count
        for heading, (path, sizes) in error_columns.items():
            with located(self.origin, f"column {heading!r}"):
                known = _matching(measured, path).errors
                known[:] = [size or other for size, other in zip(sizes, known, strict=True)]
        self.measurements = list(measured.values())
        self.excluded = self._excluded(exclude)
        if self.names[-1].casefold() in ("average", "mean") and count - 1 not in self.excluded and count > 2:
            raise InputError(
                f"ends in a row named {self.names[-1]}, which counts the runs twice. Delete or exclude it.",
                self.origin,
            )

    def changes(self, run: int) -> dict[str, Any]:
        """The inputs that a run sets."""
        return {path: values[run] for path, values in self.inputs.items() if values[run] is not None}

    def _is_measured(self, path: str) -> bool:
        """A path that names both an input and a result is an input, unless the unit is left to compute it."""
        flowsheet, is_input, is_set = self._flowsheet, False, False
        with suppress(InputError):
            table, name, rest = place = flowsheet.input_address(path)
            if table == "streams":
                is_input = is_set = bool(choose("stream input", rest[0], STREAM_INPUTS))
            else:
                is_input = table == "thermo" or rest[0] in getattr(
                    type(flowsheet.units[name]), "model_fields", ()
                )
                is_set = flowsheet.value_at(path) is not None or len(rest) > 1 or rest[0] in _CONDITIONS
            is_set &= not (table == "units" and place in self._fitted)
        if is_set:
            return False
        try:
            check_figure(flowsheet, path)
        except InputError as error:
            if is_input:
                return False
            error.message += (
                " A heading is the path of an input or a result. Head a column of text name or note."
            )
            raise
        return True

    def _numbers(self, values: Sequence[Any]) -> list[tuple[float, str] | None]:
        numbers = []
        for name, value in zip(self.names, values, strict=True):
            is_blank = value is None or str(value).casefold() in _BLANKS
            numbers.append(None if is_blank else quantity(value))
            if not is_blank and numbers[-1] is None:
                raise InputError(
                    f"run {name} has {str(value)[:40]!r}, which is not a number. Leave a missing value blank."
                )
        return numbers

    def _excluded(self, given: Any) -> set[int]:
        is_list = isinstance(given, Iterable) and not isinstance(given, str)
        names = [] if given is None else given if is_list else [given]
        return {self.names.index(choose("run", str(name), self.names, "exclude")) for name in names}


def _names(columns: Sequence[Varied], count: int) -> list[str]:
    """From the first column of names, or else the row's number. A name that repeats gets that number too."""
    named = (column.values for key in _NAMES for column in columns if column.path.casefold() == key)
    names = [str(row if name is None else name) for row, name in enumerate(next(named, [None] * count), 1)]
    return [name if names.count(name) == 1 else f"{name} (row {row})" for row, name in enumerate(names, 1)]


def _with_heading_unit(value: Any, unit: str) -> Any:
    read = quantity(value)
    return with_unit(read[0], unit) if unit and read and not read[1] else value


def _matching(measured: Mapping[str, Measurement], path: object) -> Measurement:
    def bare(text: str) -> str:
        return re.sub(r"(?i)^(?:measured[ :]\s*)?(?:units\.|streams\.)?", "", text)

    by_path = {bare(each): measurement for each, measurement in measured.items()}
    return by_path[choose("measurement", bare(str(path)), by_path)]
