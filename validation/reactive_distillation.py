"""Reactive columns that others have solved, and one pilot run."""

from __future__ import annotations

import json
import math
from itertools import combinations
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq

from unitops import Column, EquilibriumStage, LiquidReaction, System
from unitops.column.results.types import ColumnResult
from validation.evidence import Study, markdown_table

_CALORIE = 4.184
_HEAT_SCALE = 30.0
"""On both of the ideal column's heats, whose ratio alone matters: its source has no sensible heat."""


class Compared(NamedTuple):
    """A solved column, with the source's products and the conversion of one reactant."""

    title: str
    result: ColumnResult
    top: list[float]
    bottom: list[float]
    reactant: str
    conversion: float

    @property
    def product_error(self) -> float:
        """The largest in any mole fraction."""
        ours = [self.result.outlets[end].composition for end in ("top", "bottom")]
        return float(np.abs(np.array(ours) - [self.top, self.bottom]).max())

    @property
    def conversion_error(self) -> float:
        return self.result.conversion[self.reactant] - self.conversion


def _read(reference: Path, name: str) -> Any:
    return json.loads((reference / "hard-columns" / f"rd_{name}.json").read_text(encoding="utf-8"))


def _reaction(**keys: Any) -> LiquidReaction:
    return LiquidReaction(**keys)


def _column(counts: list[int], reacting: dict[str, Any], **rest: Any) -> Any:
    """Runs of stages, of which every second one reacts."""
    sections = [EquilibriumStage(count=n, **(reacting if k % 2 else {})) for k, n in enumerate(counts)]
    return Column(sections=tuple(sections), **{"condenser": "total", "reboiler": "partial", **rest})


def ideal_quaternary(reference: Path) -> Compared:
    """Luyben and Yu's A + B = C + D. Its 1000 mol of holdup stand in as catalyst, with rates per mole."""
    case, names = _read(reference, "ideal_quaternary_luyben"), "ABCD"
    latent = case["latent_heat_cal_mol"] * _CALORIE * _HEAT_SCALE
    constants = {
        "molar_mass": 0.05,
        "critical_temperature": 900,
        "critical_pressure": 1.5e8,
        "latent_heat": [[250, latent], [500, latent]],
        "liquid_heat_capacity": 20,
        "vapor_heat_capacity": 20,
    }
    system = System(
        [f"ideal {name}" for name in names],
        model="ideal",
        constants={f"ideal {name}": constants for name in names},
        antoine={
            f"ideal {name}": {"A": A + math.log(1e5), "B": 3862, "C": 0}
            for name, A in zip(names, case["A"], strict=True)
        },
    )
    forward, reverse = (
        {"rate_constant": k, "activation_energy": energy * _CALORIE, "reference_temperature": 366}
        for k, energy in ((0.008, 30000), (0.004, 40000))
    )
    reaction = _reaction(
        stoichiometry=dict(zip(system.names, (-1, -1, 1, 1), strict=True)),
        rate={**forward, "reverse": reverse},
        heat_of_reaction=case["reaction_enthalpy_cal_mol"] * _CALORIE * _HEAT_SCALE,
    )
    distillate, P = case["specs"]["distillate_mol_s"], 1e5 * case["P_bar"]
    column = _column(
        [5, 9, 5],
        {"reactions": [reaction], "catalyst": case["M_mol"]},
        feeds={"A": 14, "B": 6},
        pressure=P,
        specs={"top_rate": distillate, "boilup_ratio": case["specs"]["boilup_mol_s"] / distillate},
    )
    feeds = {name: system.stream(flows={f"ideal {name}": 12.6}, P=P, vapor_fraction=0) for name in "AB"}
    top, bottom = (case["expect_computed"][end] for end in ("top", "bottom"))
    title = "Ideal quaternary (Luyben and Yu; inputs recalled)"
    return Compared(title, column.solve(**feeds), top, bottom, "ideal A", 1 - top[0] - bottom[0])


def isopropyl_acetate(reference: Path) -> Compared:
    """A transesterification at chemical equilibrium, solved by ChemSep."""
    case = _read(reference, "isopropyl_acetate_equilibrium")
    system = System(**case["thermo"])
    reaction = _reaction(
        stoichiometry=dict(zip(system.names, case["reaction"]["stoichiometry"], strict=True)),
        equilibrium_constant={"A": 1.83, "B": -701},
    )
    column = _column(
        [16, 45, 3],
        {"reactions": [reaction]},
        feeds={"alcohol": 17, "ester": 61},
        pressure=303975,
        reboiler="total",
        specs=case["specs"],
    )
    feeds = {
        name: system.flash(feed["flows_mol_s"], T=feed["T_K"], P=303975)
        for name, feed in zip(column.feeds, case["feeds"], strict=True)
    }
    top, bottom = case["expect"]["top"], case["expect"]["bottom"]
    left = sum(end["flow_mol_s"] * end["x"][0] for end in (top, bottom)) / feeds["alcohol"].flow
    title = "Isopropyl acetate, at equilibrium (ChemSep)"
    return Compared(title, column.solve(**feeds), top["x"], bottom["x"], "isopropanol", 1 - left)


def etbe(reference: Path) -> Compared:
    """The model of Linan et al., with a Langmuir-Hinshelwood rate on three stages."""
    case, names = _read(reference, "etbe_pilot"), ["isobutene", "ethanol", "1-butene", "637-92-3"]
    b = case["thermo"]["b_K"]
    pairs = [
        {"components": [names[i], names[j]], "b_ij": b[i][j], "b_ji": b[j][i], "alpha": 0.3}
        for i, j in combinations(range(4), 2)
    ]
    system = System(names, model="NRTL", pairs=pairs)
    reaction = _reaction(
        stoichiometry=dict(zip(names, case["reaction"]["stoichiometry"], strict=True)),
        rate={
            "rate_constant": "7.41816e15 mol/(kg h)",
            "activation_energy": 60400,
            "orders": {"ethanol": 2, "isobutene": 1},
            "adsorption": {"ethanol": {"A": -1.0707, "B": 1323.1}},
            "adsorption_exponent": 3,
        },
        equilibrium_constant=dict(
            zip("ABCDEF", (10.387, 4060.59, -2.89055, -0.01915144, 5.28586e-5, -5.32977e-8), strict=True)
        ),
    )
    specs = case["specs"]
    column = _column(
        [4, 1, 4, 1, 3, 1, 2],
        {"reactions": [reaction], "catalyst": case["reaction"]["catalyst_kg_per_stage"]},
        feeds={"ethanol": 5, "butenes": 14},
        pressure=9.5e5,
        pressure_drop=1290,
        specs={"reflux_ratio": specs["reflux_ratio"], "bottom_rate": specs["bottoms_mol_min"] / 60},
    )
    feeds = {
        name: system.flash(np.array(feed["z"]) * feed["mol_min"] / 60, T=feed["T_K"], P=9.6e5)
        for name, feed in zip(column.feeds, case["feeds"], strict=True)
    }
    reacted = sum(row[-1] for row in case["profile"]) / 60 / feeds["butenes"].flows["isobutene"]
    expected, title = case["expect"], "ETBE, kinetic (Linan et al.)"
    return Compared(title, column.solve(**feeds), expected["top"], expected["bottom"], "isobutene", reacted)


def methyl_acetate_pilot(reference: Path) -> tuple[Compared, float]:
    """Run S-1 of Poepken et al., and the kg of catalyst in all that gives its conversion."""
    case = _read(reference, "methyl_acetate_poepken")
    run, system = case["run_S1"], System(case["components"])
    adsorbed = np.array(case["kinetics"]["K"]) / (1000 * system.molar_masses)
    reaction = _reaction(
        stoichiometry=dict(zip(system.names, (-1, -1, 1, 1), strict=True)),
        rate={
            "rate_constant": 8.497e9 * adsorbed[:2].prod(),
            "activation_energy": 60470,
            "reverse": {"rate_constant": 6.127e8 * adsorbed[2:].prod(), "activation_energy": 63730},
            "adsorption": dict(zip(system.names, adsorbed, strict=True)),
            "adsorption_exponent": 2,
            "vacant_sites": 0,
        },
        heat_of_reaction=case["kinetics"]["reaction_enthalpy_J_mol"],
    )
    feeds = {
        key: system.stream(
            flow=feed["mol_h"] / 3600,
            mole_fractions={name: 1 - feed["water_fraction"], "water": feed["water_fraction"]},
            T=feed["T_K"],
            P=1.1e5,
        )
        for key, name in (("acid", "acetic acid"), ("methanol", "methanol"))
        if (feed := run[f"{key}_feed"])
    }
    measured = run["measured"]
    solved: list[ColumnResult] = []

    def excess(ln_catalyst: float) -> float:
        column = _column(
            [9, 9, 5],
            {"reactions": [reaction], "catalyst": math.exp(ln_catalyst) / 9},
            feeds={"acid": 10, "methanol": 19},
            pressure=run["P_top_Pa"],
            pressure_drop=run["pressure_drop_Pa"],
            specs={"reflux_ratio": run["reflux_ratio"], "top_rate": run["distillate_mol_h"] / 3600},
        )
        solved.append(column.solve(start=solved[-1] if solved else None, **feeds))
        return float(solved[-1].conversion["acetic acid"] - measured["conversion"])

    catalyst = math.exp(brentq(excess, math.log(0.02), math.log(5.0), xtol=1e-3))
    title = "Methyl acetate, pilot run S-1 (Poepken et al.)"
    ends = measured["top"], measured["bottom"]
    return Compared(title, solved[-1], ends[0], ends[1], "acetic acid", measured["conversion"]), catalyst


def study(reference: Path) -> Study:
    """The three solved columns and the pilot run."""
    solved = [case(reference) for case in (ideal_quaternary, isopropyl_acetate, etbe)]
    table = markdown_table(
        ["Column", "Largest error in a product's mole fraction", "Conversion, %", "The source's"],
        [
            [
                each.title,
                f"{each.product_error:.4f}",
                f"{100 * each.result.conversion[each.reactant]:.1f}",
                f"{100 * each.conversion:.1f}",
            ]
            for each in solved
        ],
    )
    pilot, catalyst = methyl_acetate_pilot(reference)
    measured, result = _read(reference, "methyl_acetate_poepken")["run_S1"]["measured"], pilot.result
    rows = [
        [f"{name} in the {end}", f"{theirs:.3f}", f"{result.outlets[end].mole_fractions[name]:.3f}"]
        for end in ("top", "bottom")
        for name, theirs in zip(result.outlets[end].system.names, measured[end], strict=True)
    ]
    T = result.profiles["T_liquid"]
    ours = {
        "top vapour": T[0],
        "stage 11": T[9],
        "stage 15": T[13],
        **dict.fromkeys(("reboiler liquid", "reboiler vapour"), result.outlets["bottom"].T),
    }
    for place, value in ours.items():
        rows.append([f"{place}, K", f"{measured['T_K'][place]:.1f}", f"{value:.1f}"])
    misses = {place: abs(value - measured["T_K"][place]) for place, value in ours.items()}
    figures = {
        "products": f"{max(each.product_error for each in solved):.3f}",
        "conversion": f"{100 * max(abs(each.conversion_error) for each in solved):.1f}",
        "catalyst": f"{catalyst:.2g} kg",
        "pilot products": f"{pilot.product_error:.3f}",
        "pilot reboiler liquid": f"{misses.pop('reboiler liquid'):.1f} K",
        "pilot temperatures": f"{max(misses.values()):.1f} K",
    }
    tables = {
        "Columns that others solved": table,
        pilot.title: markdown_table(["Figure", "Measured", "Predicted"], rows),
    }
    return Study("reactive", "Reactive distillation", figures=figures, tables=tables)
