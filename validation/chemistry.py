"""Equilibria and properties of reactive solvents."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from thermo_adapters.arrays import Array
from validation import chemistry_data as data
from validation.evidence import Study, Target, markdown_table, read_rows, span

PRESSURE_TARGET = 0.25
"""The median error that each solvent must keep within."""


class Errors(NamedTuple):
    """Predicted over measured, less one. With a `unit`, predicted less measured."""

    quantity: str
    values: Array
    fitted: bool
    unit: str = ""

    @property
    def median(self) -> float:
        """Without regard to sign."""
        return float(np.median(abs(self.values)))

    def row(self) -> list[object]:
        figures = self.median, np.quantile(abs(self.values), 0.9), np.median(self.values)
        shown = [
            f"{value:{sign}.2g} {self.unit}"
            if self.unit
            else f"{100 * value:{sign}.{int(self.median < 0.05)}f} %"
            for value, sign in zip(figures, ("", "", "+"), strict=True)
        ]
        return [self.quantity, len(self.values), *shown, "yes" if self.fitted else "no"]


def _relative(quantity: str, predicted: Array, states: data.Liquids, *, fitted: bool) -> Errors:
    return Errors(quantity, predicted / states.measured - 1, fitted)


def pressure_errors(folder: Path) -> Iterator[Errors]:
    """Of each gas over each solvent, with no point left out."""
    for solvent, gas, states in data.pressures(folder):
        predicted = data.partial_pressures(states)[:, data.place(states, gas)]
        yield _relative(f"{gas} over {solvent}", predicted, states, fitted=True)
    acid = data.hydrochloric_acid(folder)
    found = data.partial_pressures(acid)
    total = found[:, 1] + found[:, 0] * [row["gas"] != "HCl" for row in acid.rows]
    yield _relative("Hydrochloric acid, 10 to 38 wt%", total, acid, fitted=True)
    rows = [row for row in read_rows(folder / "single_gas_solubility.csv") if row["gas"] == "NH3"]
    alone = data.liquids(
        rows, lambda row: {"NH3": data.WATER_MOLALITY * float(row["concentration"])}, "p_mmHg", data.MMHG
    )
    yield _relative("NH3 over water", data.partial_pressures(alone)[:, 1], alone, fitted=True)


def heat_of_absorption(states: data.Liquids, *, integral: bool = False) -> Array:
    """J set free by a mole of the last component, taken in from its gas at 1 bar."""
    system, T, x, P = states.system, states.T, states.x, np.full(len(states.T), 1e5)
    gas = system.vapor.enthalpy(T, P, np.eye(x.shape[1])[-1] + 0 * x)
    if not integral:
        return gas - system.liquid.derivatives(T, P, x).partial_enthalpy[:, -1]
    solvent = 1 - x[:, -1]
    lean = system.liquid.enthalpy(T, P, np.column_stack([x[:, :-1] / solvent[:, None], 0 * T]))
    return np.asarray(gas - (system.liquid.enthalpy(T, P, x) - solvent * lean) / x[:, -1])


def mea_errors(folder: Path) -> Iterator[Errors]:
    """Of heats, species and volatility."""
    heats = read_rows(folder / "mea_heat_of_absorption.csv")
    for kind, celsius in ("differential", "40"), ("integral", "40"), ("differential", "120"):
        rows = [row for row in heats if (row["kind"], row["T_C"]) == (kind, celsius)]
        states = data.liquids(rows, data.loaded_mea, "heat_kJ_mol", 1e3)
        heat = heat_of_absorption(states, integral=kind == "integral")
        fitted = (kind, celsius) == ("differential", "40")
        yield _relative(f"MEA, {kind} heat of absorption at {celsius} C", heat, states, fitted=fitted)
    rows = read_rows(folder / "mea_speciation.csv")
    for column, names in ("carbamate", ["MEACOO-"]), ("HCO3", ["HCO3-", "CO3-2"]):
        states = data.liquids(rows, data.loaded_mea, f"x_{column}")
        species = states.system.liquid.species(states.T, 1e5 + 0 * states.T, states.x) or {}
        difference = 100 * (sum(species[name] for name in names) - states.measured)
        yield Errors(f"MEA, {' with '.join(names)} by NMR", difference, column == "carbamate", "mol%")
    rows = read_rows(folder / "mea_volatility.csv")
    for k, name in enumerate(("H2O", "MEA")):
        states = data.liquids(rows, data.loaded_mea, f"p_{name}_kPa", 1e3)
        yield _relative(
            f"MEA, pressure of {name}", data.partial_pressures(states)[:, k], states, fitted=bool(k)
        )


def property_errors(folder: Path) -> Iterator[Errors]:
    """Of loaded solvents."""
    rows = read_rows(folder / "mea_density_viscosity.csv")
    for name, column, scale in ("density", "density_g_cm3", 1e3), ("viscosity", "viscosity_mPa_s", 1e-3):
        states = data.liquids(rows, data.loaded_mea, column, scale)
        found = getattr(states.system.liquid_properties(states.T, 1e5 + 0 * states.T, states.x), name)
        yield _relative(f"MEA, {name}", found, states, fitted=name == "density")
    states = data.liquids(read_rows(folder / "mea_heat_capacity.csv"), data.loaded_mea, "cp_kJ_kg_K", 1e3)
    molar = states.system.liquid.derivatives(states.T, 1e5 + 0 * states.T, states.x).heat_capacity
    yield _relative(
        "MEA, heat capacity", molar / (states.x @ states.system.molar_masses), states, fitted=True
    )

    def loaded_mdea(row: dict[str, str]) -> dict[str, float]:
        amine = data.molality("MDEA", float(row["w_MDEA"]))
        return {"MDEA": amine, "CO2": amine * float(row["loading"])}

    rows = [row | {"T_C": "25"} for row in read_rows(folder / "mdea_density.csv")]
    states = data.liquids(rows, loaded_mdea, "density_g_cm3", 1e3)
    density = states.system.liquid_properties(states.T, 1e5 + 0 * states.T, states.x).density
    yield _relative("MDEA, density", density, states, fitted=True)


def phreeqc_errors(folder: Path) -> Iterator[Errors]:
    """Of pH and pressures, against another program's."""
    rows = read_rows(folder / "reference_phreeqc.csv")
    dilute = [row for row in rows if not float(row["m_K"])]
    potash = [row for row in rows if float(row["m_K"])]
    for name, chosen, molalities, gases in (
        ("dilute sour water", dilute, data.columns("NH3", "CO2", "H2S"), ("NH3", "CO2", "H2S")),
        ("potassium carbonate", potash, data.potash, ("CO2",)),
    ):
        fitted, states = chosen is potash, data.liquids(chosen, molalities, "pH")
        pH = states.system.pH(states.T, states.x)
        assert pH is not None
        yield Errors(f"PHREEQC, {name}: pH", pH - states.measured, fitted, "pH")
        errors = []
        for gas in gases:
            states = data.liquids(chosen, molalities, f"p_{gas}_kPa", 1e3)
            errors.append(data.partial_pressures(states)[:, data.place(states, gas)] / states.measured - 1)
        yield Errors(f"PHREEQC, {name}: pressures", np.concatenate(errors), fitted)


def study(reference: Path) -> Study:
    """The median error of each quantity."""
    folder = reference / "chemistry"
    pressures = list(pressure_errors(folder))
    others = [*mea_errors(folder), *property_errors(folder), *phreeqc_errors(folder)]
    header = ["Quantity", "Points", "Median error", "Nine in ten within", "Bias", "Fitted"]
    rows = [one.row() for one in (*pressures, *others)]
    figures = {str(row[0]): row[2] for row in rows} | {
        "pressures": sum(len(one.values) for one in pressures),
        "medians": span(one.median for one in pressures),
        "worst tenth": span([max(np.quantile(abs(one.values), 0.9) for one in pressures)]),
    }
    return Study(
        "solvents",
        "Reactive solvents",
        figures=figures,
        tables={"Errors of every quantity": markdown_table(header, rows)},
        targets=[
            Target(f"{one.quantity}, median error", one.median, most=PRESSURE_TARGET) for one in pressures
        ],
    )
