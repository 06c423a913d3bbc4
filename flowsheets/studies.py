"""What a case may ask of a solved unit beyond its result: a shortcut, an operating window and a cost."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from flowsheets.model.definition import COST_TOTALS, FlowsheetDefinition
from thermo_adapters.cautions import MODERATE, Caution
from thermo_adapters.errors import InputError, located
from thermo_adapters.tables import Table
from unitops.column.design.window import window_table
from unitops.cost.bill import cost_table
from unitops.result import Figures, Result
from unitops.tables import named_tables


def studies_of(flowsheet: FlowsheetDefinition, name: str, result: Any) -> list[str]:
    """Those that the flowsheet asks of a unit."""
    has_cost = isinstance(result, Result) and type(result).itemize is not Result.itemize
    asked = {
        "shortcut": name in flowsheet.shortcut,
        "window": name in flowsheet.window,
        "cost": flowsheet.cost is not None and has_cost,
    }
    return [kind for kind, is_asked in asked.items() if is_asked]


def run_study(flowsheet: FlowsheetDefinition, name: str, result: Any, kind: str, *, progress: bool) -> Any:
    """A `Shortcut`, an `OperatingWindow`, or a cost's dict: only `warnings` if there is no estimate."""
    with located("units", name, kind):
        if kind == "shortcut":
            return result.unit.shortcut(**dict(flowsheet.shortcut[name]), **result.inlets)
        if kind == "window":
            return result.unit.window(start=result, progress=progress, **result.inlets)
        try:
            return result.cost(**flowsheet.cost_basis(name))
        except InputError as error:
            return {"warnings": [Caution(f"It is left out of the cost. {error.brief}", MODERATE)]}


def study_data(study: Any) -> dict[str, Any]:
    """A study for the JSON."""
    if isinstance(study, Figures):
        return {**study.to_dict(), "units_of_measure": study.units_of_measure()}
    return dict(study)


def study_tables(name: str, unit: Mapping[str, Any]) -> Iterator[tuple[str, Table]]:
    """The tables of the studies in a unit's JSON data, each with a key. `name` heads their titles."""

    def title(words: str) -> str:
        return f"{name}, {words}" if name else words.capitalize()

    # A user's own unit may publish a figure under one of these keys.
    studies = {key: value for key, value in unit.items() if key not in unit.get("units_of_measure", ())}
    if shortcut := studies.get("shortcut"):
        data = {**shortcut, "rates": shortcut["top_flows"]}
        tables = named_tables(title("shortcut"), data, shortcut["units_of_measure"])
        yield from (("shortcut", tables["figures"]), ("shortcut-components", tables["components"]))
    if "window" in studies:
        yield "window", window_table(studies["window"], title("operating window"))
    if "annual" in studies.get("cost", ()):
        yield "cost", cost_table(studies["cost"], title("cost"))


def total_cost_table(data: Mapping[str, Any]) -> Table:
    """Each unit's cost and their sum, from a result's JSON data. It is empty for a single unit."""
    costs = {name: unit.get("cost") for name, unit in data["units"].items()} if "cost" in data else {}
    rows = [
        [name, *(float(f"{cost[key]:.3g}") for key in COST_TOTALS)]
        for name, cost in [*costs.items(), ("all of these", data.get("cost"))]
        if isinstance(cost, Mapping) and "annual" in cost
    ]
    header = ["unit", "capital ($)", "operating ($/yr)", "annual ($/yr)"]
    return Table("Cost of the columns and contactors", header, rows if len(rows) > 2 else [])
