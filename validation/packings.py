"""Packings in distillation, and with air and water."""

from __future__ import annotations

import functools
import math
from pathlib import Path

import numpy as np

from thermo_adapters import Stream, System
from unitops import PackedSection
from unitops.column.model.section import MeasuredProperties
from unitops.column.results.types import PackedTransfer
from unitops.correlations.packed import DEFAULT_PACKING_MODEL, PACKING_MODELS
from unitops.correlations.packings import Packing, find_packing
from validation.evidence import Comparison, Point, Row, Study, read_rows, span
from validation.stages import at_load, boiling, ideal_stages, stages_made, total_reflux

_ATMOSPHERE = 101325.0
_GAUZE_FLOODED = 0.4
"""m of HETP: the last run at each pressure, where it nearly doubles."""
_LOADED = 1.1
"""Loading begins where the measured holdup is this many times that at the three lowest gas loads."""
_MM_OF_WATER = 9.80665


def _models(packing: Packing) -> list[str]:
    """The published models that cover it."""
    suited = [name for name, model in PACKING_MODELS.items() if model.applies_to(packing)]
    return [name for name in suited if name != DEFAULT_PACKING_MODEL]


def gauze(reference: Path, segments: int | None = None) -> Study:
    """Xylenes in a gauze packing, in vacuum. A few fixed `segments` make it quick."""
    system = System(["p-xylene", "o-xylene"], model="ideal")
    packing = Packing(
        kind="gauze",
        specific_area=478,
        void_fraction=0.92,
        corrugation_angle=math.radians(60),
        corrugation_side=0.009,
        packing_factor=find_packing("Sulzer BX").packing_factor,
    )
    bed = PackedSection(packing=packing, height=2.2, diameter=1.22, segments=segments, flooding="warn")
    heights, drops, floods = [], [], []
    for row in read_rows(reference / "columns/gauze_xylenes_hetp.csv"):
        pressure, hetp = 1000 * float(row["P_top_kPa"]), float(row["HETP_m"])
        result = at_load(bed, boiling(system, 0.18, pressure), pressure, f_factor=float(row["F_Pa05"]))
        works = hetp < _GAUZE_FLOODED
        heights.append(Point(hetp, 2.2 / stages_made(result), works))
        drops.append(Point(100 * float(row["dP_mbar_m"]), result.pressure_drop / 2.2, works))
        floods.append((works, result.flood_fraction))
    working = [flood for works, flood in floods if works]
    comparisons = [
        Comparison("Gauze HETP", "m", packing.default_correlation, heights, target=20),
        Comparison("Gauze pressure drop", "Pa/m", "Rocha-Bravo-Fair", drops),
    ]
    figures = {
        "flooded": span(flood for works, flood in floods if not works),
        "working": span([max(working)]),
        "refused": sum(flood > 1 for flood in working) or "none",
    }
    return Study("gauze", "Gauze packing", comparisons, figures)


def air_water_phases(
    system: System, row: Row, diameter: float, T: float, solute: float = 0.0
) -> dict[str, Stream]:
    """Water and saturated air at the row's velocities. The system is nitrogen, oxygen, water and a solute."""
    area = math.pi / 4 * diameter**2
    humid = system.flash(np.array([0.79, 0.21, 0.2, 0.0]), T=T, P=_ATMOSPHERE).phases()[1]
    water = system.phase_stream(np.array([0.0, 0.0, 1.0, solute]), T, _ATMOSPHERE, "liquid")
    # A dry bed is rated with a trickle, as both phases must flow.
    liquid_flow = area * max(float(row["uL_m3_m2_h"]) / 3600, 1e-12)
    return {
        "liquid": water.scaled(liquid_flow / water.volume_flow),
        "vapor": humid.scaled(area * float(row["uG_m_s"]) / humid.volume_flow),
    }


@functools.cache
def air_and_water(solute: str) -> System:
    return System(["nitrogen", "oxygen", "water", solute], model="NRTL" if solute == "SO2" else "Dortmund")


def _is_below_loading(row: Row, rows: list[Row]) -> bool:
    holdups = [float(each["holdup"]) for each in rows if each["uL_m3_m2_h"] == row["uL_m3_m2_h"]]
    return float(row["holdup"]) <= _LOADED * float(np.mean(holdups[:3]))


def flexipac_hydraulics(reference: Path) -> Study:
    """Pressure drop and holdup with air and water."""
    measured = MeasuredProperties(
        liquid_density=1000, liquid_viscosity=8.02e-4, vapor_density=1.15, vapor_viscosity=1.86e-5
    )
    bed = PackedSection(packing=find_packing("Flexipac 350Y"), height=1.0, diameter=0.2, properties=measured)

    def rated(row: Row) -> PackedTransfer:
        return bed.transfer(**air_water_phases(air_and_water("toluene"), row, 0.2, 303.15))

    rows = read_rows(reference / "columns/flexipac350Y_air_water_hydraulics.csv")
    wet = [row for row in rows if row["holdup"]]
    runs = [(row, rated(row), _is_below_loading(row, wet)) for row in wet]
    drops = [Point(float(row["dP_Pa_m"]), ours.pressure_drop, below) for row, ours, below in runs]
    holdups = [Point(float(row["holdup"]), ours.holdup, below) for row, ours, below in runs]
    dry = [Point(float(row["dP_Pa_m"]), rated(row).pressure_drop) for row in rows if not row["holdup"]]
    last = {row["uL_m3_m2_h"]: ours.flood_fraction for row, ours, _ in runs}
    loaded = np.mean([point.predicted / point.measured - 1 for point in drops if not point.counts])
    comparisons = [
        Comparison("Flexipac pressure drop below loading", "Pa/m", "Rocha-Bravo-Fair", drops, target=25),
        Comparison("Flexipac dry pressure drop", "Pa/m", "Rocha-Bravo-Fair", dry),
        Comparison("Flexipac holdup", "", "Billet-Schultes", holdups),
    ]
    figures = {"last runs": span(last.values()), "shortfall when loaded": f"{-100 * loaded:.0f} %"}
    return Study("flexipac-hydraulics", "Flexipac hydraulics", comparisons, figures)


def flexipac_distillation(reference: Path) -> Study:
    """Chlorobenzene and ethylbenzene at total reflux."""
    system, packing = System(["chlorobenzene", "ethylbenzene"], model="ideal"), find_packing("Flexipac 350Y")
    height = 3.18

    def by_moles(per_cent: str) -> float:
        moles = np.array([float(per_cent), 100 - float(per_cent)]) / system.molar_masses
        return float(moles[0] / moles.sum())

    heights: dict[str, list[Point]] = {model: [] for model in _models(packing)}
    drops, floods = [], []
    for row in read_rows(reference / "columns/flexipac350Y_cb_eb_total_reflux.csv"):
        pressure = 1000 * float(row["P_top_kPa"])
        bottom, top = by_moles(row["bottom_wt_pct_CB"]), by_moles(row["top_wt_pct_CB"])
        for model, points in heights.items():
            bed = PackedSection(
                packing=packing,
                height=height,
                diameter=0.2,
                correlation=model,
                flooding="warn",
            )
            duty = -1000 * float(row["Q_cond_kW"])
            result = total_reflux(bed, boiling(system, bottom, pressure), pressure, condenser_duty=duty)
            stages = ideal_stages(system, bottom, top, pressure + result.pressure_drop / 2)
            points.append(Point(height / stages, height / stages_made(result)))
        floods.append(result.flood_fraction)
        if row["dP_total_mmH2O"]:
            drops.append(Point(_MM_OF_WATER * float(row["dP_total_mmH2O"]), result.pressure_drop))
    comparisons = [
        Comparison("Flexipac HETP", "m", model, points, model == packing.default_correlation)
        for model, points in heights.items()
    ]
    comparisons.append(Comparison("Flexipac pressure drop in distillation", "Pa", "Rocha-Bravo-Fair", drops))
    return Study(
        "flexipac-distillation", "Flexipac in distillation", comparisons, {"flood": span([max(floods)])}
    )


def srp(reference: Path, *, defaults_only: bool = False) -> Study:
    """Area and both film coefficients with air and water."""
    units = {"SRP area": "m2/m3", "SRP kL": "m/s", "SRP kG": "m/s", "SRP toluene transfer units": ""}
    found: dict[tuple[str, str, bool], list[Point]] = {}
    for row in read_rows(reference / "columns/srp_packing_kL_kG_area.csv"):
        packing, is_liquid = find_packing(row["packing"]), row["side"] == "liquid"
        system = air_and_water("toluene" if is_liquid else "SO2")
        phases = air_water_phases(system, row, 0.427, float(row["T_C"]) + 273.15, 1e-6 * is_liquid)
        for model in [packing.default_correlation] if defaults_only else _models(packing):
            bed = PackedSection(
                packing=packing, height=float(row["bed_m"]), diameter=0.427, correlation=model
            )
            ours = bed.transfer(**phases)
            volume = math.pi / 4 * 0.427**2 * float(row["bed_m"])
            figures = {"SRP area": Point(float(row["ae_m2_m3"]), ours.area / volume)}
            if not is_liquid:
                figures["SRP kG"] = Point(float(row["k_m_s"]), ours.k_vapor[3][0])
            else:
                figures["SRP kL"] = Point(float(row["k_m_s"]), ours.k_liquid[3][2])
            if is_liquid and not defaults_only:
                left = 1 - bed.solve(start=None, **phases).removal["toluene"]
                figures["SRP toluene transfer units"] = Point(float(row["NTU"]), -math.log(left))
            for quantity, point in figures.items():
                found.setdefault((quantity, model, model == packing.default_correlation), []).append(point)
    comparisons = [
        Comparison(quantity, unit, model, points, is_default, None if "units" in quantity else 30)
        for quantity, unit in units.items()
        for (each, model, is_default), points in sorted(found.items(), key=lambda item: not item[0][2])
        if each == quantity
    ]
    return Study("srp", "Area and film coefficients", comparisons)
