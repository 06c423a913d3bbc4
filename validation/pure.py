"""The pure liquids of the ChemSep databank, as a `System` of each gives them."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np

from thermo_adapters import System
from thermo_adapters.components import sources
from thermo_adapters.components.databanks import chemsep_cas_numbers, chemsep_constant
from thermo_adapters.components.lookup import find_chemical
from thermo_adapters.components.petroleum import GRAVITY_TEMPERATURE, WATER_DENSITY
from thermo_adapters.components.verdict import verdict_of
from thermo_adapters.errors import UnitopsError
from validation.evidence import Study, Target, markdown_table

BOILING_RANGE = (250.0, 700.0)
"""K."""
TARGET = 2.0
"""Per cent of the liquids that may be far off with no warning."""


class Property(NamedTuple):
    """As the page names it, as thermo does, and the factor beyond which it is far off."""

    label: str
    kind: str
    far: float
    of: Callable[[System, float], float]


def _saturated(system: System, T: float, share: float) -> tuple[float, float]:
    stream = system.stream(flow=1.0, T=T, vapor_fraction=share)
    return stream.P, stream.enthalpy_flow


def _heat_capacity(system: System, T: float) -> float:
    return _saturated(system, T + 0.5, 0)[1] - _saturated(system, T - 0.5, 0)[1]


def _transport(name: str) -> Callable[[System, float], float]:
    def value(system: System, T: float) -> float:
        return float(getattr(system.liquid_properties(np.array(T), np.array(1e5), np.ones(1)), name))

    return value


PROPERTIES = (
    Property("vapour pressure", "VaporPressures", 1.3, lambda system, T: _saturated(system, T, 0)[0]),
    Property("heat capacity", "HeatCapacityLiquids", 1.3, _heat_capacity),
    Property(
        "latent heat",
        "EnthalpyVaporizations",
        1.2,
        lambda system, T: _saturated(system, T, 1)[1] - _saturated(system, T, 0)[1],
    ),
    Property("viscosity", "ViscosityLiquids", 3.0, _transport("viscosity")),
)


class Finding(NamedTuple):
    """One property of one liquid, at whichever temperature it is worst."""

    name: str
    label: str
    ratio: float
    is_far: bool
    is_warned: bool


def liquids() -> list[str]:
    """CAS numbers."""
    low, high = BOILING_RANGE
    boiling = {cas: chemsep_constant(cas, "NormalBoilingPointTemperature") for cas in chemsep_cas_numbers()}
    return [cas for cas, T in boiling.items() if T and low < T < high]


def findings(cas: str, *, withheld: bool = False) -> Iterator[Finding]:
    """Each property at the boiling point, at 0.75 of it if it is liquid there, and else near melting."""
    referees = {one.kind: sources.chemsep_source(one.kind, cas) for one in PROPERTIES}
    boiling = chemsep_constant(cas, "NormalBoilingPointTemperature") or math.nan
    melting = chemsep_constant(cas, "NormalMeltingPointTemperature") or 0.0
    with mock.patch.object(sources, "chemsep_equation", return_value=None) if withheld else nullcontext():
        # A name of its own keeps this system apart from one that was built with the databank.
        system = System([f" {cas}" if withheld else cas], model="ideal")
    name = system.to_dict()["components"][0]["resolved_name"]
    for one in PROPERTIES:
        if (referee := referees[one.kind]) is None:
            continue
        temperatures = (min(max(melting + 5, 0.75 * boiling), boiling), boiling)
        ratios = [
            one.of(system, T) / referee.curve(T) for T in temperatures if referee.low <= T <= referee.high
        ]
        if ratios := [ratio for ratio in ratios if ratio > 0]:
            worst = max(ratios, key=lambda ratio: abs(math.log(ratio)))
            is_warned = bool(verdict_of(getattr(system._fluids.correlations, one.kind)[0]).doubt)
            yield Finding(name, one.label, worst, max(worst, 1 / worst) > one.far, is_warned)


def screen(*, withheld: bool = False) -> list[Finding]:
    """Every liquid that can be built. With ChemSep's correlations `withheld`, they are only the referee."""
    found: list[Finding] = []
    for cas in liquids():
        try:
            found += findings(cas, withheld=withheld)
        except UnitopsError:
            continue
    return found


def estimate_errors() -> list[list[str]]:
    """Median errors per kg at 0.8 of the boiling point, for liquids given as a user's own components."""
    errors: dict[str, list[list[float]]] = {"Gravity": [], "SMILES": [], "Molar mass": []}
    for cas in liquids()[::2]:
        boiling = chemsep_constant(cas, "NormalBoilingPointTemperature") or math.nan
        referees = [sources.chemsep_source(one.kind, cas) for one in PROPERTIES]
        volume = sources.chemsep_source("VolumeLiquids", cas)
        if not (boiling > 290 and volume and all(referees)):
            continue
        chemical, T = find_chemical(cas), 0.8 * boiling
        ways: dict[str, dict[str, object]] = {"SMILES": {"smiles": chemical.smiles}}
        ways["Molar mass"] = {"molar_mass": chemical.molar_mass}
        if re.fullmatch(r"C\d+H\d+", chemical.formula):
            density = chemical.molar_mass / volume.curve(GRAVITY_TEMPERATURE)
            ways["Gravity"] = {"specific_gravity": density / WATER_DENSITY}
        expected = [referee.curve(T) for referee in referees if referee] + [
            chemical.molar_mass / volume.curve(T)
        ]
        for way, given in ways.items():
            try:
                system = System(["X1"], model="ideal", constants={"X1": {"boiling_point": boiling, **given}})
            except UnitopsError:
                continue
            per_kg = chemical.molar_mass / system.molar_masses[0]
            values = [one.of(system, T) for one in PROPERTIES] + [_transport("density")(system, T)]
            errors[way].append(np.abs(np.multiply(values, [1, per_kg, per_kg, 1, 1]) / expected - 1).tolist())
    return [
        [f"{way} ({len(rows)} liquids)", *(f"{100 * error:.1f} %" for error in np.median(rows, axis=0))]
        for way, rows in errors.items()
    ]


def _silent(found: Sequence[Finding]) -> float:
    """Per cent of the liquids that are far off with no warning."""
    silent = {one.name for one in found if one.is_far and not one.is_warned}
    return 100 * len(silent) / len({one.name for one in found})


def _counts(found: Sequence[Finding]) -> list[object]:
    return [len({one.name for one in found if one.is_far}), f"{_silent(found):.1f} %"]


def study(reference: Path) -> Study:
    """The screen with ChemSep's correlations and without, and the estimates. It needs no outside data."""
    used, withheld = screen(), screen(withheld=True)
    rows = []
    for label in (*(one.label for one in PROPERTIES), None):
        parts = [[one for one in found if label in (one.label, None)] for found in (used, withheld)]
        error = np.median([abs(one.ratio - 1) for one in parts[1]])
        rows.append([label or "any of them", *_counts(parts[0]), *_counts(parts[1]), f"{100 * error:.1f} %"])
    header = [
        "Property",
        "Far off",
        "With no warning",
        "Far off, withheld",
        "With no warning",
        "Median error",
    ]
    silent = [[one.name, one.label, f"{one.ratio:.2g}"] for one in used if one.is_far and not one.is_warned]
    estimates: list[Sequence[object]] = [
        ["Databanks without ChemSep", *(row[-1] for row in rows[:-1]), ""],
        *estimate_errors(),
    ]
    figures = {
        "liquids": len({one.name for one in used}),
        "boiling range": "{:.0f} and {:.0f} K".format(*BOILING_RANGE),
        "median error": rows[-1][-1],
        "silent": f"{_silent(used):.1f} %",
        "silent, withheld": f"{_silent(withheld):.1f} %",
        "silent liquids": ", ".join(dict.fromkeys(row[0] for row in silent)) or "none",
        "median errors": markdown_table(
            ["Given", *(one.label.capitalize() for one in PROPERTIES), "Density"], estimates
        ),
    }
    tables = {
        "Liquids far off": markdown_table(header, rows),
        "Far off with no warning": markdown_table(["Liquid", "Property", "Ours over ChemSep's"], silent),
    }
    target = Target("Per cent of pure liquids far off with no warning", _silent(used), most=TARGET)
    return Study("pure", "Pure liquids", figures=figures, tables=tables, targets=[target])
