"""Packings against designers' HETPs, and more of them with air and water."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from thermo_adapters import System
from unitops import PackedSection
from unitops.correlations.contacting import Loading
from unitops.correlations.packed import DEFAULT_PACKING_MODEL
from unitops.correlations.packed_hydraulics import PackedHydraulics, packed_hydraulics
from unitops.correlations.packings import find_packing
from validation.evidence import Comparison, Point, Row, Study, Target, markdown_table, read_rows, span
from validation.packings import air_and_water, air_water_phases
from validation.stages import boiling, duty_for, stages_made, total_reflux, vapor_loads

FLOOD_GRADIENT = 1200.0
"""Pa/m. A measured curve is taken to flood where it passes this, about 1.5 inches of water per foot."""
SRP_DIAMETER = 0.427
_WATER, _AIR = 997.0, 1.18  # kg/m3


@functools.cache
def _system(light: str, heavy: str, pressure: float) -> System:
    return System(
        [light, heavy], model="PR" if pressure > 5e5 else "NRTL" if heavy == "water" else "Dortmund"
    )


def guidance_hetp(row: Row, model: str = DEFAULT_PACKING_MODEL, segments: int | None = None) -> float:
    """The HETP of a 3 m bed, 1.2 m wide, at total reflux and the row's load."""
    pressure = 1000 * float(row["P_kPa"])
    system = _system(row["light"], row["heavy"], pressure)
    bed = PackedSection(
        packing=find_packing(row["packing"]),
        height=3.0,
        diameter=1.2,
        correlation=model,
        segments=segments,
        flooding="warn",
    )
    charge = boiling(system, 0.02 if row["heavy"] == "water" else 0.25, pressure)
    duty, result = duty_for(system, 0.5, pressure, 1.2, 1.2), None
    for _ in range(3):
        result = total_reflux(bed, charge, pressure, result, reboiler_duty=duty)
        load = vapor_loads(result)[1] if row["F_Pa05"] else result.flood_fraction
        duty *= float(row["F_Pa05"] or row["flood_fraction"]) / load
        hetp = 3.0 / stages_made(result)
    return hetp


def hetp(reference: Path) -> Study:
    """Random packing, and one structured, against published design values."""
    rows = read_rows(reference / "equipment/hetp_guidance.csv")
    rule, others = ([row for row in rows if (row["source"] == "rule") is wanted] for wanted in (True, False))
    comparisons = [
        Comparison(
            "Pall-ring HETP",
            "m",
            model,
            [Point(float(row["HETP_m"]), guidance_hetp(row, model)) for row in rule],
            model == DEFAULT_PACKING_MODEL,
            target=15,
        )
        for model in (DEFAULT_PACKING_MODEL, "Billet-Schultes", "Onda")
    ]
    errors = comparisons[0].errors()
    unseen = [(row, guidance_hetp(row), float(row["HETP_m"])) for row in others]
    figures = {
        "range": f"{errors.min():+.0f} to {errors.max():+.0f} %",
        "unseen": ", ".join(f"{100 * (ours / theirs - 1):+.0f}" for _, ours, theirs in unseen) + " %",
    }
    table = markdown_table(
        ["Packing", "Mixture", "kPa", "Design value, m", "Ours, m"],
        (
            [row["packing"], f"{row['light']}/{row['heavy']}", row["P_kPa"], f"{theirs:.2f}", f"{ours:.2f}"]
            for row, ours, theirs in unseen
        ),
    )
    targets = [Target("Pall-ring HETP, % from the rule", end, -15, 25) for end in (min(errors), max(errors))]
    return Study("hetp", "Pall rings", comparisons, figures, {"Wankat's and Sulzer's values": table}, targets)


def stripping(reference: Path) -> Study:
    """Toluene from water in three more structured packings."""
    found: dict[tuple[str, str], list[Point]] = {}
    for row in read_rows(reference / "equipment/air_stripping_toluene_wang.csv"):
        phases = air_water_phases(
            air_and_water("toluene"), row, SRP_DIAMETER, float(row["T_C"]) + 273.15, 1e-6
        )
        packing = find_packing(row["packing"])
        for model in (DEFAULT_PACKING_MODEL, "Wang-Rochelle")[: 1 + (packing.specific_area < 250)]:
            bed = PackedSection(
                packing=packing,
                height=float(row["bed_m"]),
                diameter=SRP_DIAMETER,
                correlation=model,
                flooding="warn",
            )
            left = 1 - bed.solve(start=None, **phases).removal["toluene"]
            found.setdefault((packing.name, model), []).append(Point(float(row["NTU"]), -math.log(left)))
    comparisons = [
        Comparison(f"Toluene transfer units, {name}", "", model, points, model == DEFAULT_PACKING_MODEL)
        for (name, model), points in found.items()
    ]
    return Study("stripping", "Coarse sheets", comparisons)


def with_water(name: str, liquid_load: float, f_factor: float, **options: float) -> PackedHydraulics:
    """A bed of the SRP column with air and water at 25 C. The liquid load is in m3/(m2 h)."""
    area = math.pi / 4 * SRP_DIAMETER**2
    flows = area * liquid_load / 3600, area * f_factor / math.sqrt(_AIR)
    loading = Loading(*np.array([*flows, _WATER, _AIR, 8.9e-4, 1.85e-5, 0.072]))
    return packed_hydraulics(find_packing(name), SRP_DIAMETER, loading, **options)


def flood_points(rows: list[Row]) -> Iterator[tuple[str, float, float]]:
    """The packing, liquid load and F-factor at which each curve passes `FLOOD_GRADIENT`."""
    for below, above in itertools.pairwise(rows):
        low, high = (float(row["dP_Pa_m"]) for row in (below, above))
        if low < FLOOD_GRADIENT <= high:
            ends = [float(row["F_Pa05"]) for row in (below, above)]
            f_factor = np.interp(math.log(FLOOD_GRADIENT), np.log([low, high]), ends)
            yield above["packing"], float(above["uL_m3_m2_h"]), float(f_factor)


def hydraulics(reference: Path) -> Study:
    """Flooding and pressure drop with air and water."""
    files = {
        "Super-Ring 0.3": "hydraulics_superring03_wang.csv",
        "Sheet": "hydraulics_mellapak2X_superpak_wang.csv",
    }
    comparisons = []
    for name, file in files.items():
        rows = read_rows(reference / "equipment" / file)
        floods = [
            Point(point[2], point[2] / float(with_water(*point).flood_fraction))
            for point in flood_points(rows)
        ]
        comparisons.append(Comparison(f"{name} flood point", "Pa^0.5", "Billet-Schultes", floods, target=12))
    rows = [row for file in files.values() for row in read_rows(reference / "equipment" / file)]
    for name, curves in itertools.groupby(rows, lambda row: row["packing"]):
        drops = []
        for row in curves:
            ours = with_water(name, float(row["uL_m3_m2_h"]), float(row["F_Pa05"]))
            drops.append(
                Point(float(row["dP_Pa_m"]), float(ours.pressure_gradient), bool(ours.flood_fraction < 0.8))
            )
        model = "Rocha-Bravo-Fair" if name.startswith("Mellapak") else "Billet-Schultes"
        comparisons.append(Comparison(f"{name} pressure drop", "Pa/m", model, drops))
    billet = []
    for row in read_rows(reference / "equipment/flood_structured_billet.csv"):
        capacity = float(row["flood_factor_m_s"])
        loads = 3600 * float(row["flow_parameter"]) * capacity, capacity * math.sqrt(_WATER)
        billet.append(float(with_water(row["packing"], *loads).flood_fraction))
    figures = {"Billet's points": len(billet), "Billet's flood": span(billet)}
    return Study("packed-hydraulics", "Flooding and pressure drop", comparisons, figures)
