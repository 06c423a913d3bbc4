"""The tables about a whole flowsheet: its streams, its balance, its targets and its sources."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from flowsheets.model.requests import Found, Request
from flowsheets.model.unit_contract import outlets_of, source_of
from flowsheets.report.hardware import shown_in_engineering
from flowsheets.result import FlowsheetResult
from thermo_adapters.tables import Cell, Table, engineering, format_cell, labelled, stream_table
from thermo_adapters.units_of_measure.systems import shown_unit
from unitops.paths import flatten, path_text

STATE_ROWS = 7
"""Those of a stream table that come before the components' flows."""


def streams_table(result: FlowsheetResult) -> Table:
    """The stream table, with where each stream runs and its mass fractions."""
    wiring, streams = result.flowsheet.wiring, result.streams
    makers = {f"{name}.{port}": name for name, solved in result.units.items() for port in outlets_of(solved)}
    table = stream_table(streams)
    chemistry = STATE_ROWS + 2 * len(result.flowsheet.system.names)
    rows = [
        ["number", *range(1, len(streams) + 1)],
        ["from", *(None if name in wiring.feeds else makers[name] for name in streams)],
        ["to", *(wiring.consumer.get(name, [None])[0] for name in streams)],
        *table.rows[:chemistry],
    ]
    shares = [stream.mass_fractions if stream.flow > 0 else {} for stream in streams.values()]
    rows += [
        [labelled(name, shown_unit(name, "kg/kg")), *(each.get(name) for each in shares)]
        for name in result.flowsheet.system.names
    ]
    return Table("Stream table", ["stream", *streams], [*rows, *table.rows[chemistry:]])


def balance_table(result: FlowsheetResult) -> Table:
    """Each component over the whole flowsheet, added up afresh from the streams."""
    system = result.flowsheet.system
    fed, taken = (
        np.sum([stream.molar_flows for stream in side.values()], axis=0)
        for side in ({name: result.streams[name] for name in result.flowsheet.wiring.feeds}, result.products)
    )
    made = np.sum([np.zeros(len(fed)), *(source_of(each, system) for each in result.units.values())], axis=0)
    columns = {"feeds": fed, **({"made, less held": made} if made.any() else {}), "products": taken}
    shown = {name: engineering(name, "mol/s", values.tolist()) for name, values in columns.items()}
    rows: list[list[Cell]] = []
    for index, name in enumerate(system.names):
        scale = max(fed[index], abs(made[index]))
        gap = float(abs(fed[index] + made[index] - taken[index]) / scale) if scale else 0.0
        rows.append([name, *(cells[index] for cells, _ in shown.values()), float(f"{gap:.0e}")])
    header = ["component", *(labelled(name, unit) for name, (_, unit) in shown.items()), "relative gap"]
    return Table("Overall balance", header, rows)


def targets_table(result: FlowsheetResult) -> Table:
    """Each size and design specification: the value found, and how its target was met."""

    def requests() -> Iterator[tuple[str, list[str | int], Request, Found]]:
        for name, found in result.sizes.items():
            yield f"{name}.{found.vary}", ["units", name], result.flowsheet.size[name], found
        for request, found in zip(result.flowsheet.design_specs, result.design_specs, strict=False):
            yield found.vary.removeprefix("units."), [], request, found

    rows: list[list[Cell]] = []
    for varied, above, request, found in requests():
        value, unit = shown_in_engineering(found.vary, found.unit, [found.value])
        if not np.isfinite(found.value):
            value = ["see the data sheet"]
        aim: list[Cell] = ["own function", None, None]
        if isinstance(request.target, Mapping):
            path, given = flatten(request.target)[0]
            reached, si = result.figure([*above, *path])
            cells, shown = engineering(
                path_text(path), si, [result.target_in_si([*above, *path], given), reached]
            )
            aim = [labelled(path_text(path).removeprefix("units."), shown), *cells]
            if isinstance(given, str):
                aim[0] = f"{aim[0]}, given as {given}"
            if getattr(request, "margin", False):
                aim[0] = f"{aim[0]}, with a margin for the correlations' scatter"
        rows.append([labelled(varied, unit), *value, *aim])
    return Table("Sizes and design specifications", ["varied", "found", "target", "wanted", "reached"], rows)


def recycles_table(result: FlowsheetResult) -> Table:
    """The streams that were iterated on."""
    return Table(
        "Recycles", ["torn stream", "passes"], [[name, count] for name, count in result.passes.items()]
    )


def source_tables(data: Mapping[str, Any]) -> dict[str, Table]:
    """The components, the pairs' parameters and the correlations, from a result's JSON data."""
    thermo = data["thermo"]
    components = [[c["name"], c["resolved_name"], c["cas"], c.get("kind", "")] for c in thermo["components"]]
    pairs = [[*pair["components"], pair["source"]] for pair in thermo.get("pairs", ())]
    users: dict[tuple[str, str], list[str]] = {}
    for name, unit in data["units"].items():
        listed = unit.get("correlations")
        for correlation, source in listed.items() if isinstance(listed, Mapping) else ():
            users.setdefault((correlation, format_cell(source)), []).append(name)
    used = [[correlation, source, ", ".join(names)] for (correlation, source), names in users.items()]
    return {
        "components": Table("Components", ["name", "taken as", "CAS", "kind"], components),
        "pairs": Table("Parameters of each pair", ["component", "with", "source"], pairs),
        "correlations": Table("Correlations", ["correlation", "source", "used in"], used),
    }
