"""A unit's data sheet."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from markupsafe import Markup

import unitops
from flowsheets.model.unit_contract import outlets_of, warnings_of
from flowsheets.report.grids import Grid, grid, split_unit, worded
from flowsheets.report.hardware import hardware_tables
from flowsheets.report.svg import inline_svg
from flowsheets.result import FlowsheetResult
from flowsheets.studies import study_tables
from thermo_adapters.cautions import ranked
from thermo_adapters.tables import Cell, Table, format_cell, rescaled, stream_table
from thermo_adapters.units_of_measure.messages import restated, restated_all
from thermo_adapters.units_of_measure.systems import chosen_system
from unitops.column.results.types import StagedResult
from unitops.figures import UnitFigures, contactor_plots
from unitops.gas_liquid.properties import OXYGEN_MOLAR_MASS
from unitops.mixture.key_pair import key_pair
from unitops.mixture.survey import describe_mixture
from unitops.plots.chart import Plot, picture
from unitops.plots.stage_axis import StageAxis
from unitops.relevance import meaningful
from unitops.tables import named_tables

_HEADLINES = (
    *("reboiler_duty", "condenser_duty", "reflux_ratio", "power", "speed", "sauter_diameter"),
    *("motive_pressure", "interfacial_area", "flood_fraction", "pressure_drop", "duty"),
)
_MOST_HEADLINES = 5
_PER_STAGE = ("pressure_drop", "area", "murphree", "ntu_overall")
_MOST_STAGE_ROWS = 40
_STAGE_COLUMNS = ("T_liquid", "T_vapor", "P", "L", "V", "flood_fraction")


class Drawn(NamedTuple):
    """A plot in the page."""

    svg: Markup
    caption: str


class Sheet(NamedTuple):
    """What the page shows of one unit."""

    name: str
    kind: str
    conditions: Grid
    headlines: list[tuple[str, str, str]]
    """The words, the value and the unit."""
    warnings: list[str]
    hardware: list[Grid]
    figures: Grid
    components: Grid
    details: list[Grid]
    plots: list[Drawn]
    stages: list[Grid]
    uncertainty: Any
    band_warnings: list[str]
    bands: list[Grid]


def data_sheet(result: FlowsheetResult, name: str, data: Mapping[str, Any], stem: str) -> Sheet:
    """The sheet of the unit `name`, whose JSON data is `data`. Its CSV files' names start with `stem`."""
    solved = result.units[name]
    # In a user's own unit, "L" need not be a liquid flow, so its keys stay as they were written.
    is_ours = any(
        getattr(unitops, kind.__name__, None) is kind for kind in type(result.flowsheet.units[name]).mro()
    )
    tables = named_tables(name, meaningful(data) if is_ours else data, data["units_of_measure"])
    figures, components = (
        Table(title, tables[key].header, [row for row in tables[key].rows if _key(row) != "iterations"])
        for key, title in (("figures", "Results"), ("components", "By component"))
    )
    details = {
        "summary": _summary(solved, tables["summary"]),
        "matrices": Table("Transfer-unit matrices", tables["matrices"].header, tables["matrices"].rows),
    }
    details = dict(study_tables("", data)) | details
    plots = contactor_plots(solved) | result.study_plots(name)
    if plots and (pair := _key_pair(solved)):
        details["key-pair"], plots = pair[0], plots | pair[1]
    keys = worded if is_ours else split_unit
    uncertainty = result.uncertainty.get(name)
    return Sheet(
        name=name,
        kind=data["type"],
        conditions=grid(_conditions(result, name), None, keys=worded),
        headlines=_headlines(figures, data) if plots else [],
        warnings=_restated(result, lambda: _own_warnings(result, name)),
        hardware=[
            grid(table, f"{stem}-hardware", keys=_argument if is_ours else keys)
            for table in hardware_tables(result, name)
        ],
        figures=grid(figures, f"{stem}-figures", keys=keys),
        components=grid(components, f"{stem}-components", keys=keys),
        details=[grid(table, f"{stem}-{key}", keys=keys) for key, table in details.items()],
        plots=[
            Drawn(inline_svg(picture([plot]), f"{stem}-{key}", f"{name}: {plot.title}"), plot.caption)
            for key, plot in plots.items()
        ],
        stages=list(_stage_grids(solved, tables["profiles"], f"{stem}-profiles")),
        uncertainty=uncertainty,
        band_warnings=_restated(result, lambda: uncertainty.warnings if uncertainty else []),
        bands=[
            grid(table, f"{stem}-uncertainty", keys=worded)
            for table in (uncertainty.tables() if uncertainty else ())
        ],
    )


def _argument(label: str) -> tuple[str, str]:
    """As an argument `entrainment` is a switch, and as a figure it is a ratio."""
    return ("Entrainment counted", "") if label == "entrainment" else worded(label)


def _own_warnings(result: FlowsheetResult, name: str) -> list[str]:
    """Those of a unit and of its studies, ranked. The mixture's are given once, for the whole flowsheet."""
    messages = list(warnings_of(result.units[name]))
    for kind, study in result.studies[name].items():
        messages += study["warnings"] if kind == "cost" else study.warnings
    return ranked(each for each in messages if each not in result.flowsheet.system.data_warnings)


def _restated(result: FlowsheetResult, collect: Callable[[], Iterable[str]]) -> list[str]:
    return [restated(each) for each in restated_all(collect, result.flowsheet)]


def _key_pair(solved: Any) -> tuple[Table, dict[str, Plot]] | None:
    """The equilibrium that decides the result, at the unit's lowest pressure and its coldest outlet."""
    if not isinstance(solved, UnitFigures) or (places := key_pair(solved)) is None:
        return None
    outlets = [stream for stream in solved.outlets.values() if stream.flow > 0]
    system = outlets[0].system
    survey = describe_mixture(
        system,
        P=min(stream.P for stream in outlets),
        T=min(stream.T for stream in outlets),
        components=[system.names[place] for place in places],
    )
    pairs = survey.tables()[-1]
    rows: list[list[Cell]] = [[*entry] for entry in zip(pairs.header, pairs.rows[0], strict=True)]
    rows += [["doubt", restated(doubt)] for doubt in survey.pairs[0]["doubts"]]
    return Table("Key pair, in mol% of the first", ["item", "value"], rows), survey.own_plots()


def _key(row: Sequence[Cell]) -> str:
    return re.split(r"[ .]", str(row[0]))[0]


def _conditions(result: FlowsheetResult, name: str) -> Table:
    """The state of each stream at the unit's ports, with its number in the stream table."""
    ports = {f"{port} in": stream for port, stream in result.flowsheet.inlets[name].items()}
    ports |= {f"{port} out": f"{name}.{port}" for port in outlets_of(result.units[name])}
    table = stream_table({port: result.streams[stream] for port, stream in ports.items()})
    numbers: list[Cell] = [list(result.streams).index(stream) + 1 for stream in ports.values()]
    return Table("Process conditions", ["port", *ports], [["stream_number", *numbers], *table.rows[:6]])


def _summary(solved: Any, summary: Table) -> Table:
    if not isinstance(solved, StagedResult):
        return Table("Along the unit", summary.header, summary.rows)
    # On packing these belong to one segment of the solver's mesh, so they say nothing about the bed.
    hidden = () if StageAxis(solved).is_tray.all() else _PER_STAGE
    rows = [
        [f"{row[0]}".replace(" (", "_per_tray (") if _key(row) in _PER_STAGE[:2] else row[0], *row[1:]]
        for row in summary.rows
        if _key(row) not in hidden
    ]
    return Table("Along the column", ["profile", "top", "median", "bottom"], rows)


def _headlines(figures: Table, data: Mapping[str, Any]) -> list[tuple[str, str, str]]:
    rows = {_key(row): row for row in figures.rows}
    found: list[tuple[str, Cell, str]] = []
    removal = {name: share for name, share in (data.get("removal") or {}).items() if share and share > 0.05}
    if data.get("dissolved_oxygen") and chosen_system() == "SI":
        found.append(("Dissolved oxygen", data["dissolved_oxygen"], "mol/m³"))
    elif data.get("dissolved_oxygen"):
        found.append(("Dissolved oxygen", 1e3 * OXYGEN_MOLAR_MASS * data["dissolved_oxygen"], "mg/L"))
    elif removal:
        name = max(removal, key=removal.__getitem__)
        found.append((f"Removal of {name}", 100 * removal[name], "%"))
    for key in _HEADLINES:
        if key in rows and isinstance(value := rows[key][1], float) and value:
            words, unit = worded(str(rows[key][0]))
            unit, cells = ("%", [100 * value]) if key == "flood_fraction" else rescaled(unit, [value])
            found.append((words, cells[0], unit))
    return [(words, _rounded(value), unit) for words, value, unit in found[:_MOST_HEADLINES]]


def _rounded(value: Any) -> str:
    """Four figures, or more where those would round a removal up to all."""
    return f"{value:.7g}" if 99.99 < value < 100 else format_cell(float(f"{value:.4g}"))


def _stage_grids(solved: Any, profiles: Table, file: str) -> Iterator[Grid]:
    """A column's main profiles, thinned to fit a page. The link to CSV has every profile and every stage."""
    if not isinstance(solved, StagedResult):
        return
    stage_axis, count = StageAxis(solved), len(profiles.rows)
    step = next(n for n in (1, 2, 5, 10, 20, 50, count) if count <= n * _MOST_STAGE_ROWS)
    at_feeds = [
        int(np.abs(stage_axis.positions - place).argmin()) for place in stage_axis.connections.values()
    ]
    shown = sorted({0, count - 1, *at_feeds, *range(step - 1, count, step)})
    stages = stage_axis.stage_names()
    first = (
        "tray" if stage_axis.is_tray.all() else "depth" if not stage_axis.is_tray.any() else "tray or depth"
    )
    columns = {label: index for index, label in enumerate(profiles.header)}
    main = {
        label: index
        for key in _STAGE_COLUMNS
        for label, index in columns.items()
        if label.partition(" ")[0] == key and any(row[index] is not None for row in profiles.rows)
    }
    groups = {"Stage by stage": {", ".join(filter(None, worded(label))): i for label, i in main.items()}}
    for key, title in (("x", "Liquid mole fractions"), ("y", "Vapour mole fractions")):
        groups[title] = {
            name: columns[f"{key}.{name}"] for name, values in solved.profiles[key].items() if any(values)
        }
    thinned = f" ({len(shown)} of {count} stages)" if len(shown) < count else ""
    for title, group in groups.items():
        rows: list[list[Cell]] = [
            [stages[n], *(profiles.rows[n][index] for index in group.values())] for n in shown
        ]
        table = Table(title + thinned, [first, *group], rows)
        yield grid(table, file if title == "Stage by stage" else None, whole=profiles)
