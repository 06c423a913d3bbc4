"""The public way to a report and to CSV files. The heavy libraries load only when one is called."""

from __future__ import annotations

from pathlib import Path

from flowsheets.files import FilePath, write_text
from thermo_adapters.units_of_measure.systems import shown_in


def write_report(
    result: object, path: FilePath, *, title: str | None = None, units: str | None = None
) -> None:
    """Write the report of a solved flowsheet or unit: one HTML page that works offline.

    Parameters
    ----------
    result : FlowsheetResult, FitResult, a unit's result, or Sizing
    path : str or path
    title : str, optional
        The page's heading, in place of the case's title or the unit's type.
    units : "metric", "SI" or "US", default "metric"
    """
    from flowsheets.report.page import report_html

    with shown_in(units):
        write_text(path, report_html(result, title))


def write_tables(result: object, folder: FilePath, *, units: str | None = None) -> list[Path]:
    """Write each table of a solved flowsheet or unit as a CSV file, and return their paths.

    Parameters
    ----------
    result : FlowsheetResult, or a unit's result
    folder : str or path
        It is made if need be.
    units : "metric", "SI" or "US", default "metric"
    """
    from flowsheets.report.export import export_csv

    with shown_in(units):
        return export_csv(result, folder)
