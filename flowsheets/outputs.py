"""The files that `unitops run` writes beside what it prints."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import NamedTuple

from flowsheets.files import write_text
from flowsheets.report.api import write_tables
from flowsheets.result import FlowsheetResult
from flowsheets.summary.workbook import write_workbook
from thermo_adapters.errors import InputError


class Outputs(NamedTuple):
    """What to tell the user of the files written, and of those that could not be."""

    done: list[str]
    faults: list[str]


def write_outputs(
    result: FlowsheetResult, paths: Mapping[str, str | None], *, case: str | None, source: str
) -> Outputs:
    """Write the output of each flag in `paths`. One that fails does not stop the others."""
    written, in_use = Outputs([], []), {case: "the case file"} if case else {}
    for flag, path in paths.items():
        if path is None:
            continue
        try:
            if not path.strip():
                raise InputError("needs a path.")
            if flag == "--csv":
                written.done.append(f"Wrote {len(write_tables(result, path))} CSV files in {path}")
                continue
            _check_file(path, in_use, "report.html" if flag == "--report" else "result.xlsx")
            written.done.append(
                _report(result, path, source) if flag == "--report" else _workbook(result, path)
            )
            in_use[path] = f"the file of {flag}"
        except InputError as error:
            written.faults.append(f"{flag}: {error}")
    return written


def _check_file(path: str, in_use: Mapping[str, str], example: str) -> None:
    for other, what in in_use.items():
        if os.path.isfile(path) and os.path.samefile(other, path):
            raise InputError(f"{path} is {what}, and was left as it is. Name another file.")
    if path.endswith(("/", os.sep)) or os.path.isdir(path):
        raise InputError(f"{path} is a folder. Name a file, such as {os.path.join(path, example)}.")


def _report(result: FlowsheetResult, path: str, source: str) -> str:
    from flowsheets.report.page import report_html

    write_text(path, report_html(result, case=source))
    return f"Wrote the report {path}"


def _workbook(result: FlowsheetResult, path: str) -> str:
    write_workbook(result, path)
    return f"Wrote the workbook {path}"
