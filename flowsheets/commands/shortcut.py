"""`unitops shortcut`."""

from __future__ import annotations

import json

import typer

from flowsheets.commands.common import (
    AsJson,
    Case,
    Changes,
    Example,
    Units,
    asking_for,
    open_case,
    reporting,
    terminal_width,
)
from flowsheets.files.documents import FORMAT
from flowsheets.solver.sequential import SequentialSolver
from flowsheets.studies import study_data, study_tables
from thermo_adapters.cautions import gathered
from thermo_adapters.units_of_measure.messages import restated_all
from unitops.tables import as_text


def command(
    case: Case = None,
    example: Example = None,
    changes: Changes = None,
    as_json: AsJson = False,
    units: Units = None,
) -> None:
    """Print each column's minimum reflux and stages, whether or not it solves as written.

    Only what lies upstream of the columns is solved.
    """
    with reporting(case or example, units):
        flowsheet = open_case(case, example, changes)
        flowsheet = flowsheet if flowsheet.shortcut else asking_for(flowsheet, "shortcut")
        found = SequentialSolver(flowsheet, None).shortcuts()
        studies = {name: {"shortcut": study_data(each)} for name, each in found.items()}
        named = [(name, each.warnings) for name, each in found.items()]
        warnings = restated_all(lambda: gathered(flowsheet.system.data_warnings, named), flowsheet)
        if as_json:
            typer.echo(json.dumps({"format": FORMAT, "warnings": warnings, "units": studies}, indent=1))
        else:
            tables = [table for name, unit in studies.items() for _, table in study_tables(name, unit)]
            typer.echo(as_text(tables, warnings, terminal_width()))
