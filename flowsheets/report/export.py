"""Every table of a result, as CSV files in one folder."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from flowsheets.files import FilePath
from flowsheets.files.csv_files import write_csv
from flowsheets.report import summary
from flowsheets.report.hardware import hardware_tables
from flowsheets.report.subject import as_flowsheet
from flowsheets.result import FlowsheetResult
from flowsheets.studies import study_tables, total_cost_table
from flowsheets.tables import ratios_table
from thermo_adapters.errors import InputError
from thermo_adapters.tables import Table
from thermo_adapters.units_of_measure.messages import restated
from unitops.tables import named_tables


def export_csv(result: object, folder: FilePath) -> list[Path]:
    """Write the tables of a solved flowsheet or unit into `folder`, which is made if need be."""
    tables = [
        (name, table) for name, table in _tables(as_flowsheet(result)) if table.rows or name == "warnings"
    ]
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        why = (
            "it is a file"
            if isinstance(error, FileExistsError)
            else getattr(error, "strerror", None) or error
        )
        raise InputError(f"{folder} cannot be used as a folder: {why}.") from None
    paths = [Path(folder, f"{name}.csv") for name, _ in tables]
    for path, (_, table) in zip(paths, tables, strict=True):
        write_csv(path, table.header, table.rows)
    return paths


def file_stems(names: list[str]) -> dict[str, str]:
    """For each unit, a name that any file system takes and that no other unit has, in any letter case.

    >>> list(file_stems(["../T-101", "t-101", "塔"]).values())
    ['T-101', 't-101_2', '塔']
    """
    stems: dict[str, str] = {}
    taken = set()
    for name in names:
        stem = plain = re.sub(r"[^\w-]+", "_", name).strip("_-")[:48] or "unit"
        count = 1
        while stem.casefold() in taken:
            stem = f"{plain}_{(count := count + 1)}"
        taken.add(stem.casefold())
        stems[name] = stem
    return stems


def _tables(result: FlowsheetResult) -> Iterator[tuple[str, Table]]:
    data = result.to_dict()
    yield "streams", summary.streams_table(result)
    yield "balance", summary.balance_table(result)
    yield "targets", summary.targets_table(result)
    yield "ratios", ratios_table(data)
    yield "cost", total_cost_table(data)
    # This one is written even when empty, so that an earlier run's warnings do not linger.
    yield "warnings", Table("Warnings", ["warning"], [[restated(message)] for message in data["warnings"]])
    yield from summary.source_tables(data).items()
    for name, stem in file_stems(list(result.units)).items():
        rows = [[table.title, *row] for table in hardware_tables(result, name) for row in table.rows]
        yield f"{stem}-hardware", Table(name, ["part", "item", "value", "basis"], rows)
        unit = data["units"][name]
        for kind, table in named_tables(name, unit, unit["units_of_measure"]).items():
            yield f"{stem}-{kind}", table
        yield from ((f"{stem}-{kind}", table) for kind, table in study_tables(name, unit))
        if (bands := result.uncertainty.get(name)) is not None:
            for index, table in enumerate(bands.tables()):
                yield f"{stem}-uncertainty{index + 1 if index else ''}", table
