"""A bill of equipment and utilities, priced as a unit's result lists them. docs/cost.md has the sources."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from thermo_adapters import Stream
from thermo_adapters.cautions import MODERATE, Caution, ranked
from thermo_adapters.errors import unknown
from thermo_adapters.tables import Cell, Table
from unitops.cost.basis import BASIS_YEAR, INDEX_OF_YEAR, CostBasis

SCREENING = Caution(
    "A screening estimate, to compare designs and not for a budget: expect 50 % either way. The constants "
    "of exchangers, packing, agitators, the pressure factor and the default prices are unverified. "
    "Give your own prices in `cost`, and get quotations.",
    MODERATE,
)
DRIVE_EFFICIENCY = 0.7
"""Of a pump or a blower with its motor."""

_COOLANTS = {
    "cooling_water": 308.15,
    "chilled_water": 283.15,
    "refrigeration": 258.15,
    "deep_refrigeration": 228.15,
}
"""The coldest process, in K, that each serves."""
_HOTTEST_BY_STEAM = 513.15
_AMBIENT = 303.15
_COOLING_FLUX, _HEATING_FLUX = 852 * 13.9, 568 * 34.8  # W/m2: Luyben's U times his temperature difference
# Guthrie's factor on a shell, by Pa gauge. Luyben's constant is for a column at the first pressure.
_PRESSURES = 6894.76 * np.array([300, 400, 500, 600, 700, 800, 900, 1000, 3000])
_PRESSURE_FACTORS = (2.18 + np.array([1.2, 1.35, 1.45, 1.6, 1.8, 1.9, 2.3, 2.5, 6.5])) / (2.18 + 1.2)


class _Turton(NamedTuple):
    """log10(dollars of 2001) as a quadratic in log10(size), its range, and the installed multiple."""

    coefficients: tuple[float, float, float]
    smallest: float
    largest: float
    installed: float

    def cost(self, size: float) -> float:
        """Below the range, by the six-tenths rule. Above it, in proportion, as for several in parallel."""
        within = min(max(size, self.smallest), self.largest)
        bought = 10 ** float(np.polyval(self.coefficients[::-1], math.log10(within)))
        return float(self.installed * bought * (size / within) ** (0.6 if size < within else 1.0))


_TRAY = _Turton((2.9949, 0.4465, 0.3961), 0.07, 12.3, 1.0)  # m2
_PACKING = _Turton((2.4493, 0.9744, 0.0055), 0.03, 628.0, 1.0)  # m3 of plastic
_PACKING_MATERIALS = {"plastic": 1.0, "ceramic": 4.14, "carbon": 4.14, "glass": 4.14}
_METAL_PACKING, _VALVE_TRAY = 7.09, 2.0
_STIRRED_VESSEL = _Turton((4.1052, 0.5320, -0.0005), 0.1, 35.0, 4.0)  # m3
_AGITATOR = _Turton((3.4092, 0.4896, 0.0030), 5.0, 150.0, 1.38)  # kW
_PUMP = _Turton((3.3892, 0.0536, 0.1538), 1.0, 300.0, 3.3)  # kW
_COMPRESSOR = _Turton((2.2897, 1.3604, -0.1027), 450.0, 3000.0, 2.15)  # kW


def _pressure_factor(P: float) -> float:
    return float(np.interp(P - 101325.0, _PRESSURES, _PRESSURE_FACTORS))


class Bill:
    """Collects installed equipment, in dollars, and utilities, in dollars a year. Sizes are in SI."""

    def __init__(self, basis: CostBasis) -> None:
        self._basis = basis
        self._equipment: dict[str, float] = {}
        self._utilities: dict[str, float] = {}
        self.warnings: list[str] = []

    def _buy(self, item: str, dollars: float, year: int) -> None:
        if dollars > 0:
            today = dollars * self._basis.cost_index / INDEX_OF_YEAR[year]
            self._equipment[item] = self._equipment.get(item, 0.0) + today

    def _use(self, item: str, dollars_a_second: float) -> None:
        if dollars_a_second > 0:
            yearly = dollars_a_second * 3600 * self._basis.hours
            self._utilities[item] = self._utilities.get(item, 0.0) + yearly

    def shell(self, lengths: Sequence[tuple[float, float]], P: float, *, item: str = "shell") -> None:
        """One vessel, made of lengths of (diameter, length)."""
        whole = sum(length for _, length in lengths)
        girth = sum(diameter**1.066 * length for diameter, length in lengths) / whole
        self._buy(item, 17640 * girth * whole**0.802 * _pressure_factor(P), BASIS_YEAR)

    def drum(self, item: str, volume: float, P: float) -> None:
        """A vessel three times as long as it is wide."""
        diameter = (4 * volume / (3 * math.pi)) ** (1 / 3)
        self.shell([(diameter, 3 * diameter)], P, item=item)

    def trays(self, count: int, diameter: float, kind: str) -> None:
        each = _TRAY.cost(math.pi / 4 * diameter**2) * (1.0 if kind == "sieve" else _VALVE_TRAY)
        self._buy("trays", count * each, 2001)

    def packing(self, volume: float, material: str) -> None:
        self._buy("packing", _PACKING.cost(volume) * _PACKING_MATERIALS.get(material, _METAL_PACKING), 2001)

    def stirred_vessel(self, volume: float, power: float, P: float) -> None:
        """With its agitator, which draws `power`."""
        self._buy("vessel", _STIRRED_VESSEL.cost(volume) * _pressure_factor(P), 2001)
        self._machine("agitator", _AGITATOR, power / 0.9)

    def pump(self, power: float) -> None:
        """That gives the liquid this `power`."""
        self._machine("pump", _PUMP, power / DRIVE_EFFICIENCY)

    def compressor(self, power: float) -> None:
        """That draws this `power`."""
        self._machine("compressor", _COMPRESSOR, power)

    def _machine(self, item: str, kind: _Turton, power: float) -> None:
        if power > 0:
            self._buy(item, kind.cost(power / 1e3), 2001)
            self.electricity(power)

    def electricity(self, power: float) -> None:
        self._use("electricity", power * self._basis.electricity / 1e9)

    def exchanger(self, item: str, duty: float, T: float) -> None:
        """That adds `duty` to a process at `T`, with the cheapest utility that is hot or cold enough."""
        if not abs(duty) > 0:
            return
        self._buy(
            item, 7296 * (abs(duty) / (_HEATING_FLUX if duty > 0 else _COOLING_FLUX)) ** 0.65, BASIS_YEAR
        )
        utility, multiple = "steam" if T <= _HOTTEST_BY_STEAM else "fired_heat", 1.0
        if duty < 0:
            utility = next(
                (name for name, coldest in _COOLANTS.items() if coldest <= T), "deep_refrigeration"
            )
            if _COOLANTS[utility] > T:
                multiple = (_AMBIENT / T - 1) / (_AMBIENT / _COOLANTS[utility] - 1)
                self.warnings.append(
                    Caution(
                        f"The {item}, at {T:.0f} K, is colder than any refrigerant priced, so the price was "
                        "scaled by Carnot's work. Check it, or raise the pressure.",
                        MODERATE,
                    )
                )
        self._use(utility, abs(duty) * multiple * getattr(self._basis, utility) / 1e9)

    def feeds(self, inlets: Mapping[str, Stream | None]) -> None:
        """Those that the basis gives a price."""
        for port, price in self._basis.feed_prices.items():
            if (stream := inlets.get(port)) is None:
                raise unknown("inlet", port, inlets, "feed_prices")
            self._use(f"feed {port}", price * stream.mass_flow)

    def total(self) -> dict[str, Any]:
        """What `Result.cost` returns."""
        capital, operating = sum(self._equipment.values(), 0.0), sum(self._utilities.values(), 0.0)
        return {
            "capital": capital,
            "operating": operating,
            "annual": capital / self._basis.payback + operating,
            "equipment": self._equipment,
            "utilities": self._utilities,
            "basis": {"year": BASIS_YEAR, **dict(self._basis)},
            "warnings": ranked([SCREENING, *self.warnings]),
        }


def cost_table(cost: Mapping[str, Any], title: str = "Cost") -> Table:
    """An estimate's items and totals, to three figures."""
    lines = [
        *((f"{item} ($)", value) for item, value in cost["equipment"].items()),
        ("capital ($)", cost["capital"]),
        *((f"{item.replace('_', ' ')} ($/yr)", value) for item, value in cost["utilities"].items()),
        ("operating ($/yr)", cost["operating"]),
        ("annual ($/yr)", cost["annual"]),
    ]
    rows: list[list[Cell]] = [[label, float(f"{value:.3g}")] for label, value in lines]
    return Table(
        f"{title}: a screening estimate at index {cost['basis']['cost_index']:g}", ["item", "value"], rows
    )
