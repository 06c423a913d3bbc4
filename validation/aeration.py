"""kLa of oxygen in small stirred vessels, in hot and in warm water."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from thermo_adapters import System
from unitops import AeratedReactor, Impeller
from validation.evidence import Comparison, Point, Study, read_rows

_MODELS: dict[str, dict[str, Any]] = {
    "Linek, S2-fitted": {},
    "Linek, S2": {"liquid_correction": "S2"},
    "van 't Riet, S2-fitted": {"correlation": "van 't Riet"},
}


def hot_runs(reference: Path, **choices: Any) -> list[Point]:
    """Rastaedter's runs at 75 C, in 1/h, with the reactor's arguments `choices`."""
    points = []
    for row in read_rows(reference / "equipment/kla_fermenters_75C_rastaedter.csv"):
        reactor = AeratedReactor(
            volume=float(row["volume_L"]) / 1000,
            diameter=float(row["diameter_m"]),
            impeller=Impeller(diameter=float(row["impeller_m"]), width=float(row["blade_m"])),
            impeller_count=int(row["impellers"]),
            speed=float(row["rpm"]) / 60,
            temperature=348.15,
            **choices,
        )
        points.append(_point(reactor, row["gas_L_min"], float(row["kla_1_h"])))
    return points


def warm_runs(reference: Path, **choices: Any) -> list[Point]:
    """The student's runs at 30 C, in 1/h."""
    reactor = AeratedReactor(
        volume=1.75e-3, diameter=0.125, impeller=Impeller(diameter=0.0524), temperature=303.15, **choices
    )
    return [
        _point(reactor.replace(speed=f"{row['rpm']} rpm"), row["gas_L_min"], 3600 * float(row["kla_1_s"]))
        for row in read_rows(reference / "equipment/kla_student_1p75L.csv")
    ]


def _point(reactor: AeratedReactor, litres_per_minute: str, measured: float) -> Point:
    system = System(["water", "oxygen", "nitrogen"])
    air = {"oxygen": 0.21, "nitrogen": 0.79}
    gas = system.stream(flow=f"{litres_per_minute} L/min", mole_fractions=air, T="20 degC", P="1 atm")
    found = reactor.transfer(gas=gas)
    return Point(measured, 3600 * found.kla["oxygen"], counts=found.flood_fraction <= 1)


def study(reference: Path) -> Study:
    """Both sets by each correlation."""
    comparisons = [
        Comparison(quantity, "1/h", name, runs(reference, **choices), not choices)
        for quantity, runs in (("kLa at 75 C", hot_runs), ("kLa at 30 C", warm_runs))
        for name, choices in _MODELS.items()
        if runs is hot_runs or "liquid_correction" not in choices
    ]
    return Study("aeration", "kLa in stirred vessels", comparisons)
