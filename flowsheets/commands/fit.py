"""`unitops fit`."""

from __future__ import annotations

import itertools
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from flowsheets.calibration import fit
from flowsheets.commands.common import (
    AsJson,
    Case,
    Changes,
    Example,
    Units,
    check_output_file,
    check_plot_file,
    open_case,
    reporting,
    save_plot,
    terminal_width,
)
from flowsheets.report.api import write_report
from thermo_adapters.errors import InputError
from thermo_adapters.tables import printable


def command(
    case: Case = None,
    data: Annotated[
        str | None,
        typer.Argument(
            metavar="DATA.csv", help="A row for each run: inputs and measurements.", show_default=False
        ),
    ] = None,
    example: Example = None,
    changes: Changes = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="PATH", help="An input to fit, or PATH=START, or PATH=LOW:HIGH. Repeat it."),
    ] = None,
    errors: Annotated[
        list[str] | None,
        typer.Option(
            "--error", metavar="PATH=SIZE", help="A measurement's standard error, as in 0.5 K or 3 %."
        ),
    ] = None,
    exclude: Annotated[
        list[str] | None, typer.Option(metavar="RUN", help="A run to leave out. Repeat it.")
    ] = None,
    as_json: AsJson = False,
    out: Annotated[
        str | None,
        typer.Option("--out", "-o", metavar="FILE", help="The calibrated case. By default, CASE-calibrated."),
    ] = None,
    plot: Annotated[
        str | None, typer.Option(metavar="FILE", help="Also draw the parity plots: .png, .svg or .pdf.")
    ] = None,
    report: Annotated[
        str | None,
        typer.Option(metavar="FILE.html", help="Also write the calibrated case's report, with the fit."),
    ] = None,
    units: Units = None,
) -> None:
    """Fit inputs of a case to measured runs, and write the calibrated case.

    A heading that names an input sets it, and one that names a result is a measurement. What is not given
    here is taken from the case's [fit] table.
    """
    if example is not None and data is None:
        case, data = None, case
    with reporting(case or example, units):
        flowsheet = open_case(case, example, changes)
    with reporting(units=units):
        source = flowsheet.source
        named = flowsheet.fit.data if isinstance(flowsheet.fit.data, str) and source else None
        in_use = [case, data, named and source and os.path.join(source.folder or "", named)]
        for flag, file in (("--out", out), ("--report", report)):
            if file is not None:
                check_output_file(flag, file, in_use)
                in_use.append(file)
        if plot is not None:
            check_plot_file(plot, in_use)
        result = fit(
            flowsheet,
            data,
            vary=_table("--vary", vary, needs_value=False),
            errors=_table("--error", errors, needs_value=True),
            exclude=exclude or None,
        )
        file, written = out or _new_name(case or example or ""), []
        # The files come first, as a closed pipe ends the printing. A file that fails must not end it.
        try:
            result.write_case(file)
            written.append(f"The calibrated case is in {file}.")
            if plot is not None:
                save_plot(result.plot(), plot)
                written.append(f"The plot is in {plot}.")
            if report is not None:
                write_report(result, report)
                written.append(f"The report is in {report}.")
        finally:
            typer.echo(result.to_json() if as_json else result.to_text(terminal_width()))
        typer.echo(printable(" ".join(written)), err=as_json)


def _table(flag: str, options: Sequence[str] | None, *, needs_value: bool) -> dict[str, Any] | None:
    table: dict[str, Any] = {}
    for option in options or ():
        path, _, value = (part.strip() for part in option.partition("="))
        if not path or (needs_value and not value):
            raise InputError(f"{flag} needs PATH{'=SIZE' if needs_value else ''}, but has {option!r}.")
        if path in table:
            raise InputError(f"{flag} has {path} twice.")
        table[path] = [end.strip() or None for end in value.split(":")] if ":" in value else value or None
    return table or None


def _new_name(case: str) -> str:
    """A name in the current folder that no file has, so that an earlier calibration is kept."""
    stem, suffix = Path(case).stem, ".json" if case.casefold().endswith(".json") else ".toml"
    names = (f"{stem}-calibrated{f'-{number}' * (number > 1)}{suffix}" for number in itertools.count(1))
    return next(name for name in names if not os.path.lexists(name))
