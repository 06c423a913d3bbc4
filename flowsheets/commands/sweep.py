"""`unitops sweep`."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from flowsheets.commands.common import (
    INTERRUPTED,
    Case,
    Changes,
    Example,
    Units,
    check_plot_file,
    open_case,
    reporting,
    save_plot,
    terminal_width,
)
from flowsheets.sweep.run import Sweep
from thermo_adapters.errors import InputError, SolveError
from thermo_adapters.tables import printable


def command(
    case: Case = None,
    example: Example = None,
    changes: Changes = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PATH=VALUES", help="An input, with A,B,C or FROM:TO:COUNT. Repeat it for a grid."
        ),
    ] = None,
    cases: Annotated[
        str | None, typer.Option(metavar="FILE.csv", help="A row for each case, and a column for each input.")
    ] = None,
    outputs: Annotated[
        list[str] | None,
        typer.Option(
            "--show", metavar="PATH", help="A figure to keep, as in 'column.top.T (degF)'. Repeat it."
        ),
    ] = None,
    out: Annotated[
        str | None,
        typer.Option("--out", "-o", metavar="FILE.csv", help="The table. By default, named after the sweep."),
    ] = None,
    plot: Annotated[
        str | None, typer.Option(metavar="FILE", help="Also plot it: .png, .svg or .pdf.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Processes. By default, one a core.")
    ] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Solve on a Dask cluster.")] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Start afresh, and replace the table.")
    ] = False,
    retry_failed: Annotated[bool, typer.Option("--retry-failed", help="Solve failed points again.")] = False,
    units: Units = None,
) -> None:
    """Solve a case over a grid of inputs or a table of cases.

    Rows are saved as they finish, and the same command resumes. A failed point is a row with its reason.
    The exit status is 0 if any point solved.
    """

    with reporting(case or example, units):
        flowsheet = open_case(case, example, changes)
    with reporting(units=units):
        if not vary and cases is None:
            raise InputError("Give --vary PATH=VALUES or --cases FILE.csv, to say what changes.")
        study = Sweep(flowsheet, _read_grid(vary or ()), cases, outputs)
        file = f"{Path(case or example or '').stem}-{study.rows.mark}.csv" if out is None else out
        if plot is not None:
            check_plot_file(plot, [case, cases, file])
        try:
            result = study.run(
                file,
                overwrite=overwrite,
                retry_failed=retry_failed,
                workers=workers,
                scheduler=scheduler,
                progress=True,
            )
        except KeyboardInterrupt:
            again = "the same command without --overwrite" if overwrite else "the same command"
            typer.echo(printable(f"Interrupted. The finished rows are in {file}; {again} resumes."), err=True)
            raise typer.Exit(INTERRUPTED) from None
        if plot is not None:
            save_plot(result.plot(), plot)
        typer.echo(result.to_text(terminal_width()))
        kept = f", which had {result.resumed} of the rows already" if result.resumed else ""
        typer.echo(printable(f"The table is in {file}{kept}." + (f" The plot is in {plot}." if plot else "")))
        if "solved" not in result.statuses:
            kind = InputError if set(result.statuses) == {"bad input"} else SolveError
            raise kind(f"No point solved. The first: {result.failures[1]}")


def _read_grid(options: Sequence[str]) -> dict[str, str]:
    """The values of each input, from the --vary options."""
    grid: dict[str, str] = {}
    for option in options:
        path, equals, values = (part.strip() for part in option.partition("="))
        if not (path and equals):
            raise InputError(
                f"--vary needs PATH=VALUES, such as streams.feed.T=300:340:5, but has {option!r}."
            )
        if path in grid:
            raise InputError(f"--vary has {path} twice. Give all its values at once, as in 1,2,5.")
        grid[path] = values
    return grid
