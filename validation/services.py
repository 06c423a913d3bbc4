"""The tray models beside O'Connell's charts, in services for which there are no measurements here."""

from __future__ import annotations

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from thermo_adapters import System
from unitops import Column, DistillationTray
from unitops.column.results.types import ColumnResult
from unitops.correlations.tray_transfer import oconnell_absorber_efficiency, oconnell_efficiency
from unitops.correlations.trays import DEFAULT_TRAY_MODEL, TRAY_MODELS
from validation.evidence import Row, Study, markdown_table, read_rows
from validation.stages import at_load, boiling, latent_heat, stages_made, total_reflux, volatility

_HOLES = (3, 12.7, 25)  # mm
_VARIANTS = [(DEFAULT_TRAY_MODEL, hole) for hole in _HOLES] + [
    (name, 12.7) for name in TRAY_MODELS if name != DEFAULT_TRAY_MODEL
]
_WIDTHS = (0.6, 1.2, 2.5, 4.0, 8.0)  # m
_DISTILLATIONS = (
    # Light, heavy, model, kPa, light in the reboiler, trays: the last two centre the trays on about a half.
    ("1-octanol", "1-decanol", "Dortmund", 1.3, 0.08, 4),
    ("ethylbenzene", "styrene", "Dortmund", 13, 0.25, 8),
    ("methanol", "water", "NRTL", 101, 0.02, 5),
    ("ethanol", "water", "NRTL", 101, 0.005, 4),
    ("benzene", "toluene", "Dortmund", 101, 0.03, 8),
    ("propane", "butane", "PR", 1700, 0.05, 6),
)
_GAS_SERVICES = (
    # Solute, solvent, whether it is stripped, kPa, and mol/s of liquid and of nitrogen.
    ("ammonia", "water", False, 101, 100, 60),
    ("acetone", "water", False, 101, 200, 60),
    ("butane", "dodecane", False, 500, 60, 100),
    ("toluene", "water", True, 101, 600, 30),
    ("CO2", "water", True, 101, 600, 30),
)
_T = 298.15


def _trays(count: int) -> Iterator[DistillationTray]:
    for model, hole in _VARIANTS:
        yield DistillationTray(
            count=count, correlation=model, hole_diameter=hole / 1000, design_flood_fraction=0.7
        )


def _distillation(light: str, heavy: str, model: str, kpa: float, bottom: float, count: int) -> list[object]:
    system, pressure = System([light, heavy], model=model), 1000 * kpa
    liquid, vapor = (boiling(system, 0.5, pressure, fraction) for fraction in (0, 1))
    dense, thin = (stream.mass_flow / stream.volume_flow for stream in (liquid, vapor))
    # A capacity factor that makes the column about 1.2 m wide.
    duty = 0.066 * math.sqrt(thin * (dense - thin)) / vapor.mass_flow * latent_heat(system, 0.5, pressure)
    charge = boiling(system, bottom, pressure)
    results = [total_reflux(trays, charge, pressure, reboiler_duty=duty) for trays in _trays(count)]
    middle = float(np.mean(results[_HOLES.index(12.7)].profiles["x"][light]))
    mean = boiling(system, middle, pressure)
    viscosity = system.liquid_properties(np.array(mean.T), np.array(pressure), mean.composition).viscosity
    oconnell = 100 * oconnell_efficiency(np.array(volatility(system, middle, pressure)), viscosity)
    ours = [100 * stages_made(result) / count for result in results]
    return [f"{light}/{heavy}, {kpa:g} kPa", *(f"{value:.0f}" for value in (oconnell, *ours))]


def _gas_service(solute: str, solvent: str, stripped: bool, kpa: float, L: float, G: float) -> list[object]:
    system, pressure, count = System(["nitrogen", solute, solvent], chemistry=False), 1000 * kpa, 3
    gas = system.flash(G * np.array([1, 0 if stripped else 1e-4, 0.2]), T=_T, P=pressure).phases()[1]
    liquid = system.flash(L * np.array([0, 1e-6 * stripped, 1]), T=_T, P=pressure)
    K = system.k_values(_T, pressure, liquid.composition, gas.composition)[1]
    factor = (L / (K * gas.flow)) ** (-1 if stripped else 1)
    ours = []
    for trays in _trays(count):
        removal = trays.solve(liquid=liquid, vapor=gas).removal[solute]
        ours.append(100 / count * (math.log((factor - removal) / (1 - removal), factor) - 1))  # Kremser
    props = system.liquid_properties(np.array(_T), np.array(pressure), liquid.composition)
    oconnell = 100 * oconnell_absorber_efficiency(K, props.viscosity, props.density / props.molar_mass)
    words = f"{solute} {'from' if stripped else 'into'} {solvent}, {kpa:g} kPa"
    return [words, *(f"{value:.0f}" for value in (oconnell, *ours))]


def _warns(result: ColumnResult) -> str:
    return "yes" if oconnell_efficiency.name in result.notes.correlations else "no"


def _plant(row: Row) -> list[object]:
    """One of Kaes's services, on 500 kmol/h of an equimolar feed."""
    system, count = System([row["light"], row["heavy"]], model="PR"), int(row["trays"])
    pressure, half = 1000 * float(row["P_kPa"]), 250 / 3.6
    result = Column(
        sections=(DistillationTray(count=count, passes=2),),
        feeds={"feed": count // 2},
        pressure=pressure,
        condenser="total",
        reboiler="partial",
        specs={"reflux_ratio": float(row["reflux_ratio"]), "top_rate": half},
    ).solve(feed=boiling(system, 0.5, pressure).scaled(2 * half))
    ours = 100 * np.median(result.profiles["murphree"][row["light"]])
    typical = f"{row['low_pct']}-{row['high_pct']}"
    return [row["service"], f"{result.sections[0]['diameter']:.1f}", typical, f"{ours:.0f}", _warns(result)]


def _widths() -> list[float]:
    """The overall efficiency at each of `_WIDTHS`, in per cent. The widest has two passes."""
    charge = boiling(System(["benzene", "toluene"]), 0.03, 101325.0)
    trays = (
        DistillationTray(count=8, diameter=width, passes=1 + (width > 5), flooding="warn")
        for width in _WIDTHS
    )
    return [100 * stages_made(at_load(each, charge, 101325.0, f_factor=1.6)) / 8 for each in trays]


def study(reference: Path) -> Study:
    """The default beside typical plant efficiencies, and every model beside O'Connell."""
    typical = read_rows(reference / "equipment/tray_efficiency_typical_kaes.csv")
    plants, widths = [_plant(row) for row in typical], _widths()
    excess = [
        float(str(plant[3])) - (float(row["low_pct"]) + float(row["high_pct"])) / 2
        for plant, row in zip(plants, typical, strict=True)
    ]
    header = ["Service", "O'Connell", *(f"{name} {hole:g} mm" for name, hole in _VARIANTS[: len(_HOLES)])]
    header += [name for name, _ in _VARIANTS[len(_HOLES) :]]
    rows = [
        *(_distillation(*each) for each in _DISTILLATIONS),
        *(_gas_service(*each) for each in _GAS_SERVICES),
    ]
    figures = {
        "row": f"{len(plants)} | {np.abs(excess).mean():.0f} points | {np.mean(excess):+.0f}",
        "plants": markdown_table(
            ["Service", "Typical, %", "Ours, %", "Warns"], (row[:1] + row[2:] for row in plants)
        ),
        "widths": ", ".join(
            f"{value:.0f} % at {width:g} m" for value, width in zip(widths, _WIDTHS, strict=True)
        ),
    }
    tables = {
        "Kaes's services": markdown_table(
            ["Service", "Diameter, m", "Typical, %", "Ours, %", "Warns"], plants
        ),
        "Overall efficiency, %, of trays sized to 70 % of flood: at total reflux by Fenske's equation, or in "
        "three trays with nitrogen at 25 C by Kremser's, without speciation": markdown_table(header, rows),
    }
    return Study("services", "Trays at plant scale", figures=figures, tables=tables)
