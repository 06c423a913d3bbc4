"""`unitops mixture`."""

from __future__ import annotations

import json
from dataclasses import replace
from typing import Annotated, Any

import typer

from flowsheets.commands.common import (
    AsJson,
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
from flowsheets.files.documents import FORMAT
from flowsheets.flowsheet import Flowsheet
from thermo_adapters.errors import InputError, SolveError
from thermo_adapters.tables import printable
from thermo_adapters.units_of_measure.messages import restated_all
from unitops import Column, describe_mixture
from unitops.tables import as_text


def command(
    case: Case = None,
    example: Example = None,
    changes: Changes = None,
    pressure: Annotated[
        str | None,
        typer.Option(metavar="P", help="Of the boiling curves. By default, the first column's or feed's."),
    ] = None,
    temperature: Annotated[
        str, typer.Option(metavar="T", help="At which miscibility is judged.")
    ] = "25 degC",
    components: Annotated[
        list[str] | None,
        typer.Option("--component", metavar="NAME", help="Look at these alone. Give it twice or more."),
    ] = None,
    plot: Annotated[
        str | None, typer.Option(metavar="FILE", help="Also draw the diagrams: .png, .svg or .pdf.")
    ] = None,
    profiles: Annotated[
        bool, typer.Option(help="With --plot, solve the case and put its columns on the ternary diagrams.")
    ] = True,
    as_json: AsJson = False,
    units: Units = None,
) -> None:
    """Show each pair's source, azeotrope, miscibility and doubts, and draw its diagrams."""
    with reporting(case or example, units):
        flowsheet = open_case(case, example, changes)
        if plot is not None:
            check_plot_file(plot, [case])
        columns = [unit.pressure for unit in flowsheet.units.values() if isinstance(unit, Column)]
        P = pressure or [*columns, *(stream.P for stream in flowsheet.streams.values())][0]
        survey = describe_mixture(flowsheet.system, P=P, T=temperature, components=components or None)
        warnings = restated_all(lambda: survey.warnings, flowsheet)
        if as_json:
            typer.echo(json.dumps({"format": FORMAT, **survey.to_dict(), "warnings": warnings}, indent=1))
        else:
            typer.echo(as_text(survey.tables(), warnings, terminal_width()))
        if plot is not None:
            if not survey.own_plots():
                raise InputError("--plot needs two liquids, but every pair here has a gas or a salt.")
            if profiles and columns and any(key.startswith("ternary") for key in survey.own_plots()):
                survey = replace(survey, columns=_solved_columns(flowsheet))
            save_plot(survey.plot(), plot)
            if not as_json:
                typer.echo("\n" + printable(f"The plots are in {plot}."))


def _solved_columns(flowsheet: Flowsheet) -> dict[str, Any]:
    """None if the case has no solution, which is when its diagrams are most wanted."""
    try:
        units = flowsheet.solve().units
    except SolveError as error:
        typer.echo(printable(f"No column is drawn, as the case was not solved. {error}"), err=True)
        return {}
    return {name: units[name] for name, unit in flowsheet.units.items() if isinstance(unit, Column)}
