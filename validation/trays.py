"""FRI's sieve trays at total reflux."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from thermo_adapters import System
from unitops import DistillationTray
from unitops.column.results.types import ColumnResult
from unitops.correlations.contacting import Loading
from unitops.correlations.tray_flooding import (
    DEFAULT_FLOOD_CORRELATION,
    FLOOD_CORRELATIONS,
    jet_flood_fraction,
)
from unitops.correlations.tray_geometry import TrayGeometry
from unitops.correlations.trays import DEFAULT_TRAY_MODEL, TRAY_MODELS
from validation.evidence import Comparison, Point, Row, Study, markdown_table, read_rows, span
from validation.stages import at_load, boiling, stages_made

PRESSURES = (34, 165)  # kPa
_TRAYS = 10
_HOLE_AREAS = {14: 0.118, 8: 0.069}
_COLLAPSED = 60.0
"""Per cent. At 34 kPa the runs below it lie at the ends of the curves, 15 points or more under the next."""


class Run(NamedTuple):
    """One measurement: an efficiency in per cent at an F-factor, or kPa per tray at a velocity."""

    kpa: int
    holes: int
    """Per cent of the active area."""
    f_factor: float
    velocity: float
    measured: float
    works: bool
    """Whether it lies between weeping and flooding."""


class Assumed(NamedTuple):
    """What the data do not say."""

    reboiler: float = 0.29
    pressure_at_top: bool = True


AS_PUBLISHED = Assumed()


@functools.cache
def _system() -> System:
    return System(["cyclohexane", "heptane"])


def _at_165(reference: Path, key: str) -> Iterator[Run]:
    def number(row: Row, key: str) -> float:
        return float(row[key] or 0)

    for row in read_rows(reference / "equipment/fri_sieve_165kPa.csv"):
        if row[key]:
            holes, works = round(100 * number(row, "open_area")), row["counted"] == "1"
            yield Run(165, holes, number(row, "Fs"), number(row, "u_m_s"), number(row, key), works)


def efficiency_runs(reference: Path) -> list[Run]:
    """The 23 runs with an efficiency, tray by tray in order of load."""
    runs = []
    for row in read_rows(reference / "columns/fri_sieve_efficiency.csv"):
        measured = float(row["Eo_pct"])
        runs.append(
            Run(34, int(row["open_area_pct"]), float(row["Fs"]), 0.0, measured, measured > _COLLAPSED)
        )
    return [*runs, *_at_165(reference, "Eo_pct")]


def fri_column(run: Run, model: str = DEFAULT_TRAY_MODEL, assumed: Assumed = AS_PUBLISHED) -> ColumnResult:
    """One run, solved whether or not we have it flooded."""
    trays = DistillationTray(
        count=_TRAYS,
        diameter=1.2,
        spacing=0.61,
        weir_height=0.0508,
        weir_length=0.94,
        hole_diameter=0.0127,
        deck_thickness=0.0015,
        hole_area_fraction=_HOLE_AREAS[run.holes] / 0.859,
        downcomer_area_fraction=(1 - 0.859 / 1.131) / 2,
        correlation=model,
        flooding="warn",
    )
    pressure = 1000.0 * run.kpa
    charge = boiling(_system(), assumed.reboiler, pressure)
    return at_load(
        trays, charge, pressure, f_factor=run.f_factor, velocity=run.velocity, at_top=assumed.pressure_at_top
    )


def per_cent(result: ColumnResult) -> float:
    """The overall efficiency of a run."""
    return 100 * stages_made(result) / _TRAYS


def loaded_tray(result: ColumnResult) -> tuple[TrayGeometry, Loading]:
    """A run's tray, and the loads on each of the ten."""
    contact = result._solution.problem.contact(result._solution.at, 0)
    return result.unit.sections[0].geometry(contact.diameter), contact.loading


def last_working(runs: Sequence[Run]) -> list[int]:
    """The place of each tray's last run before it flooded, at each pressure."""
    pairs = enumerate(itertools.pairwise(runs))
    return [place for place, (run, after) in pairs if run[:2] == after[:2] and run.works and not after.works]


def efficiency(kpa: int, runs: Sequence[Run], model: str, results: Sequence[ColumnResult]) -> Comparison:
    """The overall efficiency of the runs at this pressure."""
    both = zip(runs, results, strict=True)
    points = [Point(run.measured, per_cent(result), run.works) for run, result in both if run.kpa == kpa]
    is_default = model == DEFAULT_TRAY_MODEL
    return Comparison(
        f"Tray efficiency at {kpa} kPa", "%", model, points, is_default, target=6, absolute=True
    )


def capacity(runs: Sequence[Run], name: str, results: Sequence[ColumnResult]) -> Comparison:
    """The flood point by the correlation of this `name`, beside the last working run of each tray."""
    points = []
    for place in last_working(runs):
        geometry, loading = loaded_tray(results[place])
        load = runs[place].f_factor
        points.append(Point(load, load / jet_flood_fraction(geometry, loading, name).max()))
    return Comparison("Tray capacity", "Pa^0.5", name, points, name == DEFAULT_FLOOD_CORRELATION, target=12)


def pressure_drop(reference: Path, kpa: int, assumed: Assumed = AS_PUBLISHED) -> Comparison:
    """The pressure drop of all the runs at this pressure."""
    runs = [
        Run(34, int(row["open_area_pct"]), 0.0, float(row["u_m_s"]), float(row["dP_kPa_per_tray"]), True)
        for row in read_rows(reference / "columns/fri_sieve_pressure_drop.csv")
    ]
    points = [
        Point(run.measured, fri_column(run, assumed=assumed).pressure_drop / _TRAYS / 1000)
        for run in (*runs, *_at_165(reference, "dP_kPa"))
        if run.kpa == kpa
    ]
    return Comparison(f"Tray pressure drop at {kpa} kPa", "kPa", "Ludwig and Bennett", points, target=25)


def refused(runs: Sequence[Run], results: Sequence[ColumnResult]) -> int:
    """How many working runs a user would get a flood error for."""
    return sum(
        run.works and max(result.flood_fraction, *result.profiles["downcomer_flood_fraction"]) > 1
        for run, result in zip(runs, results, strict=True)
    )


def _limits(runs: Sequence[Run], results: Sequence[ColumnResult]) -> str:
    """Our fractions of flood, in the runs on either side of the measured limit."""
    table = []
    for place in last_working(runs):
        pair = results[place : place + 2]
        limits = [
            [jet_flood_fraction(*loaded_tray(each), name).max() for each in pair]
            for name in FLOOD_CORRELATIONS
        ]
        limits.append([max(each.profiles["downcomer_flood_fraction"]) for each in pair])
        cells = [f"{100 * working:.0f}, {100 * collapsed:.0f}" for working, collapsed in limits]
        table.append([f"{runs[place].holes} % holes, {runs[place].kpa} kPa", *cells])
    return markdown_table(["Tray", *FLOOD_CORRELATIONS, "Downcomer"], table)


def _sensitivity(runs: Sequence[Run]) -> tuple[str, list[float]]:
    """A table of the errors on other assumptions, and those errors."""
    cases = {
        "the pressure is the mean": Assumed(pressure_at_top=False),
        "5 % cyclohexane in the reboiler": Assumed(reboiler=0.05),
        "50 % cyclohexane in the reboiler": Assumed(reboiler=0.5),
    }
    working, table, means = [run for run in runs if run.works], [], []
    for words, assumed in cases.items():
        results = [fri_column(run, assumed=assumed) for run in working]
        errors = [efficiency(kpa, working, DEFAULT_TRAY_MODEL, results) for kpa in PRESSURES]
        means += [each.mean_error for each in errors]
        cells = [f"{each.mean_error:.1f} ({each.errors().mean():+.1f})" for each in errors]
        table.append([words, *cells, span([max(result.flood_fraction for result in results)])])
    header = ["If instead", *(f"{kpa} kPa: points (bias)" for kpa in PRESSURES), "Highest jet flood"]
    return markdown_table(header, table), means


def _covered(runs: Sequence[Run], results: Sequence[ColumnResult]) -> int:
    """How many runs lie inside the band that the film coefficients' scatter gives."""
    count = 0
    for run, result in zip(runs, results, strict=True):
        scatter = {name: 1 + result.notes.scatter[name] for name in ("k_vapor", "k_liquid")}
        ends = (result.unit.scaled({name: end**sign for name, end in scatter.items()}) for sign in (-1, 1))
        low, high = (per_cent(end.solve(start=result, **result.inlets)) for end in ends)
        count += low <= run.measured <= high
    return count


def study(reference: Path) -> Study:
    """Efficiency by every model, capacity by every flood correlation, and pressure drop."""
    runs = efficiency_runs(reference)
    results = {model: [fri_column(run, model) for run in runs] for model in TRAY_MODELS}
    default = results[DEFAULT_TRAY_MODEL]
    at_mean = pressure_drop(reference, 34, Assumed(pressure_at_top=False)).mean_error
    comparisons = [
        *(efficiency(kpa, runs, model, each) for kpa in PRESSURES for model, each in results.items()),
        *(capacity(runs, name, default) for name in FLOOD_CORRELATIONS),
        *(pressure_drop(reference, kpa) for kpa in PRESSURES),
    ]
    sensitivity, errors = _sensitivity(runs)
    figures = {
        "refused": refused(runs, default) or "none",
        "error on other assumptions": f"{min(errors):.1f} to {max(errors):.1f} points",
        "pressure drop at the mean": f"{at_mean:.0f} %",
        "in the band": f"{_covered(runs, default)} of all {len(runs)}",
    }
    tables = {
        "Per cent of flood in the last working run and the first collapsed one": _limits(runs, default),
        "The default's efficiency on other assumptions": sensitivity,
    }
    return Study("trays", "Sieve trays", comparisons, figures, tables)
