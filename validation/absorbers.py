"""CO2 and aqueous MEA: a wetted wall, the SINTEF and NCCC absorbers, and the NCCC stripper."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from thermo_adapters import Stream, System
from thermo_adapters.arrays import Array
from unitops import Column, PackedSection
from unitops.column.results.types import ColumnResult
from unitops.correlations.kinetics import REACTING_AREA
from unitops.correlations.packings import find_packing
from unitops.transfer.film import wilke_mean
from validation.evidence import Comparison, Point, Row, Study, read_rows

_NCCC_PACKING, _NCCC_BED = "MellapakPlus 252Y", 6.169
_CELSIUS = 273.15
CAMPAIGNS = ("SINTEF 2007", "NCCC 2014", "NCCC 2017")
FLAGGED = ("K6", "K7", "6A", "14A", "6C", "1D", "5A", "3C")
"""The first five have lean loadings above 0.3, and the last three CO2 balances 28 % or more out."""


class Run(NamedTuple):
    """A pilot column with its feeds."""

    column: Column
    feeds: dict[str, Stream]

    def solve(self, *, segments: int | None = None, start: ColumnResult | None = None) -> ColumnResult:
        """The result, with each bed cut into `segments` or else refined."""
        beds = tuple(bed.replace(segments=segments) for bed in self.column.sections)
        return self.column.replace(sections=beds).solve(start=start, **self.feeds)


@cache
def _system() -> System:
    return System(["water", "MEA", "CO2", "nitrogen", "oxygen"])


def _solvent(*, kg_h: float, T: float, P: float, amine: float, loading: float) -> Stream:
    """`amine` is the mass fraction of MEA without the CO2, and `kg_h` is with it."""
    system = _system()
    water, mea = (1 - amine) / system.molar_masses[0], amine / system.molar_masses[1]
    moles = np.array([water, mea, loading * mea, 0.0, 0.0])
    return system.phase_stream(moles * kg_h / (3600 * moles @ system.molar_masses), T, P, "liquid")


def _flue_gas(*, T: float, P: float, co2: float, oxygen: float, dry: bool) -> Array:
    """The mole fractions of a gas saturated with water. `co2` and `oxygen` may be of the `dry` gas."""
    water = float(_system().k_values(T, P, {"water": 1.0})[0])
    co2, oxygen = (fraction * (1 - water if dry else 1) for fraction in (co2, oxygen))
    return np.array([water, 0.0, co2, 1 - water - co2 - oxygen, oxygen])


def _factors(area: float) -> dict[str, float]:
    """The rate with a fast reaction goes as the area, and as the root of the rate constant."""
    return {"rate_constant": (area / REACTING_AREA) ** 2}


def sintef_absorber(row: Row, area: float = REACTING_AREA) -> Run:
    """A run of Tobiesen, Svendsen and Juliussen, with `area` in place of the fitted `REACTING_AREA`."""
    T, P = float(row["T_gas_C"]) + _CELSIUS, 1000 * float(row["P_kPa"])
    y = _flue_gas(T=T, P=P, co2=float(row["y_CO2_dry"]), oxygen=0.0, dry=True)
    one_mole = _system().phase_stream(y, T, P, "vapor")
    gas = _system().phase_stream(y * float(row["gas_m3_h"]) / (3600 * one_mole.volume_flow), T, P, "vapor")
    lean = _solvent(
        kg_h=0.06 * float(row["liquid_L_min"]) * float(row["density_kg_m3"]),
        T=float(row["T_lean_C"]) + _CELSIUS,
        P=P,
        amine=0.3,
        loading=float(row["lean_loading"]),
    )
    bed = PackedSection(
        packing=find_packing("Mellapak 250Y"), diameter=0.15, height=4.36, factors=_factors(area)
    )
    column = Column(sections=(bed,), feeds={"lean": "top", "gas": "bottom"}, pressure=P, flooding="warn")
    return Run(column, {"lean": lean, "gas": gas})


def nccc_absorber(row: Row, area: float = REACTING_AREA, *, dry: bool = True) -> Run:
    """A run of 2014 or 2017. Unless `dry`, the fractions of 2017 are taken to be of the wet gas."""
    T = float(row["T_gas_C"]) + _CELSIUS
    if "CO2_mol_pct" in row:
        top = inlet = 1000 * float(row["P_kPa"])
        y, cooled = (
            _flue_gas(T=T, P=inlet, co2=float(row["CO2_mol_pct"]) / 100, oxygen=0.063, dry=False),
            40.0,
        )
    else:
        top, inlet = 1000 * float(row["P_top_kPa"]), 1000 * float(row["P_gas_in_kPa"])
        y, cooled = (
            _flue_gas(T=T, P=inlet, co2=float(row["y_CO2_dry"]), oxygen=float(row["y_O2_dry"]), dry=dry),
            43.0,
        )
    gas = _system().phase_stream(
        y * float(row["G_kg_h"]) / (3600 * y @ _system().molar_masses), T, inlet, "vapor"
    )
    lean = _solvent(
        kg_h=float(row["L_kg_h"]),
        T=float(row["T_lean_C"] or 45) + _CELSIUS,
        P=top,
        amine=float(row["w_MEA"]),
        loading=float(row["lean_loading"]),
    )
    beds = [
        PackedSection(
            name=name,
            packing=find_packing(_NCCC_PACKING),
            diameter=0.641,
            height=_NCCC_BED,
            factors=_factors(area),
        )
        for name in ("upper", "middle", "lower")[-int(row["beds"]) :]
    ]
    column = Column(
        sections=tuple(beds),
        feeds={"lean": "top", "gas": "bottom"},
        pressure=top,
        intercoolers={
            str(bed.name): cooled + _CELSIUS for bed in beds[len(beds) - int(row["intercoolers"]) :]
        },
        flooding="warn",
    )
    return Run(column, {"lean": lean, "gas": gas})


def nccc_stripper(row: Row, area: float = REACTING_AREA) -> Run:
    """The stripper of a run of 2014 or 2017, at its measured duty."""
    P = 1000 * float(row["P_strip_kPa"])
    rich = _solvent(
        kg_h=float(row["rich_kg_h"]),
        T=float(row["T_strip_in_C"]) + _CELSIUS,
        P=P,
        amine=float(row["w_MEA_rich"] or row["w_MEA"]),
        loading=float(row["rich_loading"]),
    )
    bed = PackedSection(
        packing=find_packing(_NCCC_PACKING), diameter=0.591, height=12.1, factors=_factors(area)
    )
    column = Column(
        sections=(bed,),
        feeds={"rich": "top"},
        pressure=P,
        condenser="partial",
        reboiler="partial",
        specs={"top_temperature": 40 + _CELSIUS, "reboiler_duty": 1000 * float(row["Q_reb_kW"])},
        flooding="warn",
    )
    # The temperature is measured after the valve, where the liquid has already begun to flash.
    return Run(column, {"rich": _system().flash(rich.molar_flows, T=rich.T, P=P)})


def capture(row: Row, result: ColumnResult) -> Point:
    """Per cent of the CO2 in the gas."""
    fed = result.inlets["gas"].flows["CO2"]
    if "absorbed_kg_h" in row:
        measured = 100 * float(row["absorbed_kg_h"]) / (3600 * _system().molar_masses[2] * fed)
    else:
        measured = float(row.get("capture_gas_side_pct") or row["capture_pct"])
    return Point(measured, 100 * (1 - result.outlets["top"].flows["CO2"] / fed), row["run"] not in FLAGGED)


def temperatures(row: Row, result: ColumnResult, readings: Iterable[Row]) -> list[Point]:
    """The liquid's temperature at each of a run's sensors, in K."""
    profiles = result.profiles
    # The liquid leaves each segment at its foot.
    depths = np.cumsum(profiles["height"]) / np.sum(profiles["height"])
    return [
        Point(
            float(reading["T_C"]) + _CELSIUS,
            float(np.interp(float(reading["depth"]), depths, profiles["T_liquid"])),
            row["run"] not in (*FLAGGED, "7C"),
        )
        for reading in readings
        if reading["run"] == row["run"] and reading["column"] == "absorber"
    ]


def lean_loading(row: Row, result: ColumnResult) -> Point:
    """mol of CO2 per mol of MEA in the stripper's bottoms."""
    predicted = result.loading["bottom out"]["CO2"]
    return Point(float(row["lean_loading"]), predicted, row["run"] not in (*FLAGGED, "8A", "7C"))


def wall_coefficient(row: Row) -> Point:
    """The liquid side's flux over its difference in pressure, between a gas leaner and one richer than p*."""
    system, T, P = _system(), float(row["T_C"]) + _CELSIUS, 4e5
    amine = float(row["m_MEA"]) * system.molar_masses[1]
    liquid = _solvent(kg_h=3600.0, T=T, P=P, amine=amine / (1 + amine), loading=float(row["loading"]))

    def films(*arguments: Array) -> tuple[float, Array, float]:
        """Carbon dioxide has the measured k_L, and each other pair follows by penetration theory."""
        diffusivities = system.liquid_diffusivities(T, P, liquid.composition)
        of_co2 = wilke_mean(liquid.composition, diffusivities)[2]
        return 0.02, float(row["kL0_m_s"]) * np.sqrt(arguments[-1] / of_co2), 1.0

    wall = PackedSection(packing=find_packing("Mellapak 250Y"), diameter=1.0, height=1.0, correlation=films)
    at_rest, found = liquid.composition * system.k_values(T, P, liquid.composition), []
    for ratio in (0.5, 1.5):
        y = at_rest * [1, 1, ratio, 0, 0]
        y[3] = 1 - y.sum()
        found.append(wall.transfer(liquid=liquid, vapor=system.phase_stream(y, T, P, "vapor")))
    flux, pressure = np.diff(
        [(each.rates["CO2"] / each.area, each.y_interface["CO2"] * P) for each in found], axis=0
    )[0]
    return Point(1e6 * float(row["kg_mol_s_m2_Pa"]), 1e6 * flux / pressure)


def campaign(reference: Path, name: str) -> list[Row]:
    """The runs of one of `CAMPAIGNS`."""
    return read_rows(reference / f"chemistry/mea_{name.lower().replace(' ', '_')}.csv")


def absorber(row: Row, area: float = REACTING_AREA) -> Run:
    """The absorber of a run of any campaign."""
    return (nccc_absorber if "beds" in row else sintef_absorber)(row, area)


def wetted_wall(reference: Path) -> Study:
    """The film model alone, with no packing correlation."""
    points = [wall_coefficient(row) for row in read_rows(reference / "chemistry/mea_wetted_wall.csv")]
    found = Comparison("Wetted-wall rate of CO2", "µmol/(m2 s Pa)", "Reversible film", points, target=25)
    return Study("wetted-wall", "Wetted wall", [found])


def absorbers(reference: Path) -> Study:
    """Capture and temperatures, with the fitted factor and without."""
    readings = read_rows(reference / "chemistry/mea_nccc_2017_temperatures.csv")
    fitted, plain, wet = "Fitted area", "Nothing fitted", "Fitted area, wet gas"
    captured: dict[tuple[str, str], list[Point]] = defaultdict(list)
    heated: dict[str, list[Point]] = defaultdict(list)
    for name in CAMPAIGNS:
        for row in campaign(reference, name):
            runs, result = {fitted: absorber(row), plain: absorber(row, 1.0)}, None
            if name == "NCCC 2017":
                runs[wet] = nccc_absorber(row, dry=False)
            for model, run in runs.items():
                result = run.solve(start=result)
                captured[name, model].append(capture(row, result))
                heated[model] += temperatures(row, result, readings)

    def comparison(
        quantity: str, model: str, points: list[Point], unit: str, target: float | None
    ) -> Comparison:
        return Comparison(quantity, unit, model, points, model == fitted, target, absolute=True)

    every = {model: [p for name in CAMPAIGNS for p in captured[name, model]] for model in (fitted, plain)}
    comparisons = [
        *(comparison("CO2 capture", model, points, "%", 4) for model, points in every.items()),
        *(
            comparison(f"CO2 capture, {name}", model, points, "%", None)
            for (name, model), points in captured.items()
        ),
        *(comparison("Absorber temperature", model, points, "K", 5) for model, points in heated.items()),
    ]
    figures = {"area": f"{REACTING_AREA:g}"}
    return Study("absorbers", "MEA absorbers", comparisons, figures)


def stripper(reference: Path) -> Study:
    """The lean loading that the measured duty gives."""
    points = {
        name: [lean_loading(row, nccc_stripper(row).solve()) for row in campaign(reference, name)]
        for name in CAMPAIGNS[1:]
    }
    model = "Fitted area"
    comparisons = [
        Comparison("Lean loading", "mol/mol", model, [*chain(*points.values())], target=0.025, absolute=True),
        *(
            Comparison(f"Lean loading, {name}", "mol/mol", model, each, absolute=True)
            for name, each in points.items()
        ),
    ]
    return Study("stripper", "MEA stripper", comparisons)
