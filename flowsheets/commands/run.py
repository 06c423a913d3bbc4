"""`unitops run`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from flowsheets.commands.common import (
    AsJson,
    Case,
    Changes,
    Example,
    Profiles,
    Units,
    asking_for,
    open_case,
    print_result,
    reporting,
    terminal_width,
    with_changes,
)
from flowsheets.outputs import Outputs, write_outputs
from flowsheets.summary.text import Summary, fitted
from thermo_adapters.errors import InputError
from thermo_adapters.tables import printable


def command(
    case: Case = None,
    example: Example = None,
    changes: Changes = None,
    as_json: AsJson = False,
    full: Annotated[bool, typer.Option("--full", help="Print every table in place of the summary.")] = False,
    profiles: Profiles = False,
    units: Units = None,
    uncertainty: Annotated[
        bool, typer.Option("--uncertainty", help="Also give the bands from the correlations' scatter.")
    ] = False,
    design: Annotated[
        bool, typer.Option("--design", help="Find the cheapest column for each one's specs.")
    ] = False,
    shortcut: Annotated[
        bool, typer.Option("--shortcut", help="Also give minimum reflux and stages.")
    ] = False,
    window: Annotated[
        bool, typer.Option("--window", help="Also give each column's operating window.")
    ] = False,
    cost: Annotated[bool, typer.Option("--cost", help="Also give a screening estimate of cost.")] = False,
    report: Annotated[
        str | None, typer.Option(metavar="FILE.html", help="Also write a report: one self-contained page.")
    ] = None,
    csv: Annotated[str | None, typer.Option(metavar="FOLDER", help="Also write each table as CSV.")] = None,
    xlsx: Annotated[
        str | None, typer.Option(metavar="FILE.xlsx", help="Also write every table in one Excel workbook.")
    ] = None,
) -> None:
    """Solve a case and print a summary of the result.

    The exit status is 0 when solved, 2 for bad input and 3 for no solution.
    """
    with reporting(case or example, units):
        flowsheet = open_case(case, example)
        for key, is_asked in (("design", design), ("shortcut", shortcut), ("window", window)):
            flowsheet = asking_for(flowsheet, key) if is_asked else flowsheet
        if cost and flowsheet.cost is None:
            flowsheet = flowsheet.replace(cost={})
        flowsheet = with_changes(flowsheet, changes)
        result = flowsheet.solve(progress=True) if flowsheet.design or flowsheet.window else flowsheet.solve()
        if uncertainty:
            result = result.with_uncertainty()
        source = ", with ".join([Path(case).name if case else f"example {example}", *(changes or ())])
        # The files come first, as a closed pipe ends the printing. A file that fails must not end it.
        paths, written = {"--csv": csv, "--report": report, "--xlsx": xlsx}, Outputs([], [])
        try:
            written = write_outputs(result, paths, case=case, source=source)
        finally:
            footer = ["", *written.done] if written.done and not as_json else []
            if as_json or full or profiles:
                print_result(result, as_json=as_json, profiles=profiles)
                for line in footer:
                    typer.echo(printable(line))
            else:
                typer.echo(fitted(Summary(result), terminal_width(), footer=footer))
        if written.faults:
            raise InputError(
                f"{' '.join(written.faults)} The case was solved, and its result is on standard output."
            )
