"""Diffusivities, activity coefficients and solubilities."""

from __future__ import annotations

import functools
from pathlib import Path

import numpy as np
from scipy.integrate import solve_ivp

from thermo_adapters import System
from thermo_adapters.arrays import Array
from unitops.transfer import film_fluxes
from validation.evidence import Comparison, Point, Row, Study, read_rows

_ATMOSPHERE = 101325.0
_AIR = {"N2": 0.79, "O2": 0.21}
_SPELLED = {
    **{"HE": "helium", "NE": "neon", "AR": "argon", "KR": "krypton", "XE": "xenon", "D2": "deuterium"},
    **{"N2": "nitrogen", "O2": "oxygen", "BR2": "bromine", "CL2": "chlorine", "CO": "carbon monoxide"},
    **{"FREON12": "75-71-8", "HCN": "74-90-8", "DIPHENYL": "biphenyl", "ETHYLACETATE": "ethyl acetate"},
    **{"ETHYLENEOXIDE": "ethylene oxide", "CYANOGENCHLORIDE": "cyanogen chloride"},
    **{name.upper(): f"1-{name}" for name in ("propanol", "butanol", "pentanol", "hexanol")},
}


def _gas_diffusivities(rows: list[Row]) -> list[Point]:
    named = {row[key] for row in rows for key in ("component_a", "component_b")}
    listed = sorted((named | set(_AIR)) - {"AIR"})
    system = System([_SPELLED.get(name, name) for name in listed], model="ideal")
    even = np.full(len(listed), 1 / len(listed))
    points = []
    for row in rows:
        pairs = system.vapor_diffusivities(float(row["temperature_K"]), _ATMOSPHERE, even)
        solute, gas = sorted((row["component_a"], row["component_b"]), key=lambda name: name == "AIR")
        shares = _AIR if gas == "AIR" else {gas: 1.0}
        resistance = sum(x / pairs[listed.index(solute), listed.index(name)] for name, x in shares.items())
        points.append(Point(float(row["D_obs_cm2_s"]), float(1e4 / resistance)))
    return points


def fuller(reference: Path) -> Comparison:
    """Every binary gas diffusivity in Fuller's table."""
    rows = read_rows(reference / "columns/gas_diffusivities_fuller1966.csv")
    # The table has more gases than one System takes.
    points = [*_gas_diffusivities(rows[: len(rows) // 2]), *_gas_diffusivities(rows[len(rows) // 2 :])]
    return Comparison("Gas diffusivity", "cm2/s", "Fuller", points, target=7)


def two_bulbs(reference: Path) -> Comparison:
    """Duncan and Toor's ternary cell, on our own diffusivities."""
    rows, gases = read_rows(reference / "columns/duncan_toor_two_bulb.csv"), ["H2", "N2", "CO2"]
    diffusivities = System(gases, model="ideal").vapor_diffusivities(308.35, _ATMOSPHERE, np.ones(3) / 3)
    conductance = 3600 * 1e4 * diffusivities / 258.1  # cm3/h
    start = np.reshape([float(row["x"]) for row in rows[:6]], (2, 3))

    def rates(_: float, state: Array) -> Array:
        flow = film_fluxes(state[:3], state[3:], conductance, weights=np.ones(3))
        return np.concatenate((-flow / 77.99, flow / 78.63))

    path = solve_ivp(rates, (0, 12), (start.T / start.sum(1)).T.ravel(), dense_output=True, rtol=1e-5).sol
    points = [
        Point(
            100 * float(row["x"]),
            100 * path(float(row["time_h"]))[3 * (int(row["bulb"]) - 1) + gases.index(row["species"])],
        )
        for row in rows[6:]
    ]
    return Comparison("Two-bulb composition", "mol %", "Maxwell-Stefan film", points, absolute=True)


def diffusion(reference: Path) -> Study:
    """Binary and ternary diffusion in gases."""
    return Study("diffusion", "Diffusion in gases", [fuller(reference), two_bulbs(reference)])


def salts(reference: Path) -> Comparison:
    """Mean ionic activity coefficients at 25 C."""
    points, brine = [], functools.cache(lambda salt: System(["water", salt]))
    for row in read_rows(reference / "contactors/activity_coefficients_25C.csv"):
        system, molality = brine(row["salt"]), float(row["molality"])
        moles = np.array([1 / system.molar_masses[0], molality])
        ours = system.electrolytes.state(np.array(298.15), moles / moles.sum()).activity_coefficients[0]
        points.append(Point(float(row["gamma_tabulated"]), float(ours), molality <= 2))
    return Comparison("Salt activity coefficient to 2 mol/kg", "", "Pitzer", points, target=2)


def oxygen(reference: Path) -> Comparison:
    """Fresh water under moist air."""
    system, points = System(["water", "oxygen", "nitrogen"]), []
    for row in read_rows(reference / "contactors/oxygen_saturation.csv"):
        if float(row["t_C"]) >= 5:
            moles = np.array([1.0, 0.20946, 0.79054])
            water = system.flash(moles, T=float(row["t_C"]) + 273.15, P=_ATMOSPHERE).phases()[0]
            ours = 1000 * water.molar_flows[1] * system.molar_masses[1] / water.volume_flow
            points.append(Point(float(row["BensonKrause_fresh_mg_L"]), float(ours)))
    return Comparison("Oxygen saturation", "mg/L", "Henry's law", points, target=2)


def tie_lines(reference: Path) -> Comparison:
    """Acetic acid between water and isopropyl ether, from the middle of each measured tie line."""
    system, points = System(["acetic acid", "water", "diisopropyl ether"], model="UNIFAC-LLE"), []
    for row in read_rows(reference / "contactors/tielines_water_aceticacid_isopropylether_20C.csv"):
        aqueous, organic = np.reshape([float(cell) for cell in list(row.values())[:6]], (2, 3))
        split = system.liquid_liquid_split(293.15, _ATMOSPHERE, (aqueous + organic) / system.molar_masses)
        # Where we find one liquid, the acid is as strong in the one "phase" as in the other.
        shares = [1, 1] if split is None else [flows[0] / (flows @ system.molar_masses) for flows in split]
        points.append(Point(organic[0] / aqueous[0], float(shares[1] / shares[0])))
    return Comparison("Distribution of acetic acid", "", "UNIFAC-LLE", points)


def equilibria(reference: Path) -> Study:
    """Brines, dissolved oxygen and two liquids."""
    comparisons = [salts(reference), oxygen(reference), tie_lines(reference)]
    return Study("equilibria", "Salts and solubilities", comparisons)
