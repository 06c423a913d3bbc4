"""The report: one HTML page that needs no network, no script and no other file."""

from __future__ import annotations

import datetime
from collections.abc import Mapping
from importlib.metadata import PackageNotFoundError, version
from typing import Any

import jinja2
import numpy as np
from markupsafe import Markup

from flowsheets.calibration import FitResult
from flowsheets.report import summary
from flowsheets.report.diagram import diagrams
from flowsheets.report.export import file_stems
from flowsheets.report.grids import Grid, grid, split_unit, worded
from flowsheets.report.sheets import Drawn, data_sheet
from flowsheets.report.subject import as_flowsheet
from flowsheets.report.svg import inline_svg, page_style
from flowsheets.result import FlowsheetResult
from flowsheets.studies import total_cost_table
from flowsheets.tables import ratios_table
from thermo_adapters.tables import Cell, Table, printable
from thermo_adapters.units_of_measure.messages import restated
from thermo_adapters.units_of_measure.systems import by_system
from unitops.plots.chart import picture

_COMPONENT_GROUPS = ("Component flows", "Mole fractions", "Mass fractions")


def report_html(subject: object, title: str | None = None, case: str = "") -> str:
    """The page for a solved flowsheet, unit or fit. `case` says what it was solved from."""
    fitted = subject if isinstance(subject, FitResult) else None
    result = fitted.flowsheet.solve() if fitted else as_flowsheet(subject)
    data = result.to_dict()
    with page_style(), np.errstate(all="ignore"):
        pages = diagrams(result, paged=True) if result.units else []
        drawings = [inline_svg(page, f"diagram.{n}", "Flowsheet diagram") for n, page in enumerate(pages)]
        stems = file_stems(list(result.units))
        sheets = [data_sheet(result, name, data["units"][name], stem) for name, stem in stems.items()]
        calibration = _calibration(fitted) if fitted else None
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("flowsheets.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_as_text,
    )
    return templates.get_template("report.html").render(
        title=title
        or result.flowsheet.title
        or case
        or (sheets[0].name if len(sheets) == 1 else "Flowsheet"),
        case=case,
        date=datetime.date.today().isoformat(),
        versions={name: _version(name) for name in ("rate-unitops", "thermo", "chemicals", "fluids")},
        thermo=data["thermo"],
        warnings=[restated(each) for each in data["warnings"]],
        system_of_units=by_system(metric="Metric", SI="SI", US="US customary"),
        reference_temperature=by_system(metric="25 °C", SI="298.15 K", US="77 °F"),
        drawings=drawings,
        has_recycles=bool(result.flowsheet.tears),
        streams=_streams(result),
        balance=grid(summary.balance_table(result), "balance"),
        targets=grid(summary.targets_table(result), "targets"),
        ratios=grid(ratios_table(data), "ratios"),
        cost=grid(total_cost_table(data), "cost"),
        recycles=grid(summary.recycles_table(result), None),
        calibration=calibration,
        sheets=sheets,
        sources=_sources(data),
    )


def _calibration(fitted: FitResult) -> dict[str, Any]:
    plots = [
        Drawn(inline_svg(picture([plot]), f"parity.{number}", plot.title), plot.caption)
        for number, plot in enumerate(fitted.own_plots().values())
    ]
    grids = [grid(table, f"fit-{number}") for number, table in enumerate(fitted.tables(), 1)]
    return {"warnings": [restated(each) for each in fitted.warnings], "plots": plots, "grids": grids}


def _as_text(value: Any) -> Any:
    """Control and direction characters are spelled out, so that a name cannot reorder what is beside it."""
    return value if isinstance(value, Markup) else printable(value)


def _version(name: str) -> str:
    try:
        return version(name)
    except PackageNotFoundError:
        return "(not installed)"


def _sources(data: Mapping[str, Any]) -> list[Grid]:
    tables = summary.source_tables(data)
    # Twelve components have 66 pairs, but few sources.
    by_source: dict[Cell, list[str]] = {}
    for first, second, source in tables["pairs"].rows:
        by_source.setdefault(source, []).append(f"{first} / {second}")
    rows = [["; ".join(pairs), source] for source, pairs in by_source.items()]
    shown = tables | {"pairs": Table(tables["pairs"].title, ["pairs", "source"], rows)}
    return [grid(table, name, whole=tables[name]) for name, table in shown.items()]


def _streams(result: FlowsheetResult) -> Grid:
    table, names = summary.streams_table(result), result.flowsheet.system.names
    first = summary.STATE_ROWS + 3  # with the number, from and to
    last = first + len(_COMPONENT_GROUPS) * len(names)
    labels = {index: (*worded(str(row[0])), "") for index, row in enumerate(table.rows[:first])}
    for index, row in enumerate(table.rows[first:last]):
        group, component = divmod(index, len(names))
        heading = "" if component else _COMPONENT_GROUPS[group]
        labels[first + index] = names[component], split_unit(str(row[0]))[1], heading
    for index, row in enumerate(table.rows[last:]):
        labels[last + index] = *split_unit(str(row[0])), "" if index else "Chemistry of the liquid"
    return grid(table, "streams", labels=labels)
