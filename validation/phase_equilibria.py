"""Measured phase equilibria of pairs, against a `System` that names only the chemicals."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from thermo_adapters import InputError, SolveError, System
from thermo_adapters.arrays import Array
from thermo_adapters.components.lookup import WATER
from thermo_adapters.phases.published import AQUEOUS_PAIRS
from unitops.mixture.binary import Binary
from validation.evidence import Row, Study, Target, markdown_table, read_rows

_ATMOSPHERE = 101325.0
TARGETS = {
    "bubble points right": (90, 100),
    "bubble points wrong with no warning": (0, 3),
    "right bubble points that warn": (0, 30),
    "dilution wrong with no warning": (0, 7),
    "dilution and distribution refused": (0, 2),
    "azeotropes right": (94, 100),
    "miscibility right": (98, 100),
}
"""The least and the most per cent of `shares`."""


class Outcome(NamedTuple):
    """One pair, or one solute with its two solvents. `error` is in multiples of the tolerance."""

    names: tuple[str, ...]
    error: float = np.inf
    warns: bool = True
    is_fitted: bool = False
    is_refused: bool = False

    @property
    def is_right(self) -> bool:
        return self.error <= 1


@lru_cache(maxsize=2048)
def _system(names: tuple[str, ...]) -> System | None:
    try:
        return System(names)
    except InputError:
        return None


def _outcome(system: System, error: float) -> Outcome:
    """Only doubts about the equilibrium count as a warning, not those about viscosity or diffusion."""
    names, cas = system.names, set(system.cas_numbers)
    warns = any(system.pair(names[0], other).doubts for other in names[1:])
    return Outcome(names, error, warns, WATER in cas and not cas.isdisjoint(AQUEOUS_PAIRS))


def _bubble_pressures(system: System, T: Array, P: Array, x: Array) -> tuple[Array, Array]:
    """By substitution from the measured pressure, which is held below ten times that."""
    y, highest = None, 10 * P
    for _ in range(200):
        amounts = x * np.exp(
            system.liquid.ln_phi(T, P, x) - (0 if y is None else system.vapor.ln_phi(T, P, y))
        )
        total = amounts.sum(axis=-1)
        P, y = P if y is None else np.minimum(P * total, highest), amounts / total[:, None]
        if abs(total - 1).max() < 1e-6:
            break
    assert y is not None
    return P, y


def bubble_points(rows: Iterable[Row]) -> Iterator[Outcome]:
    """At the measured T and x: right if the mean errors are within 0.03 in y and 10 % in P."""
    sets = defaultdict(list)
    for row in rows:
        sets[row["a"], row["b"]].append([float(row[key] or "nan") for key in ("T_K", "P_kPa", "x_a", "y_a")])
    for names, points in sets.items():
        if (system := _system(names)) is None:
            yield Outcome(names, is_refused=True)
            continue
        T, P, x, y = np.transpose(points)
        ours, vapor = _bubble_pressures(system, T, 1e3 * P, np.stack([x, 1 - x], axis=-1))
        in_y = abs(vapor[:, 0] - y)[np.isfinite(y)]
        yield _outcome(
            system, max(abs(ours / (1e3 * P) - 1).mean() / 0.1, in_y.mean() / 0.03 if len(in_y) else 0)
        )


def infinite_dilution(rows: Iterable[Row]) -> Iterator[Outcome]:
    """Right if within a factor of 1.5."""
    for row in rows:
        if (system := _system(names := (row["solute"], row["solvent"]))) is None:
            yield Outcome(names, is_refused=True)
            continue
        ours = system.activity_coefficients(float(row["T_K"]), [0.0, 1.0])[0]
        yield _outcome(system, abs(np.log(ours / float(row["gamma"]))) / np.log(1.5))


def distribution(rows: Iterable[Row]) -> Iterator[Outcome]:
    """Of a trace between water and a solvent, each saturated with the other: right if within twofold."""
    for row in rows:
        if (system := _system(names := (row["solute"], "water", row["solvent"]))) is None:
            yield Outcome(names, is_refused=True)
            continue
        T = float(row["T_K"])
        if (liquids := system.liquid_liquid_split(T, _ATMOSPHERE, [1e-6, 4.0, 1.0])) is None:
            yield _outcome(system, np.inf)
            continue
        water, solvent = (
            flows[0] / system.phase_stream(flows, T, _ATMOSPHERE, "liquid").volume_flow for flows in liquids
        )
        yield _outcome(system, abs(np.log(solvent / water / float(row["ratio"]))) / np.log(2))


def azeotropes(rows: Iterable[Row]) -> Iterator[Outcome]:
    """Right if there is one where one was measured, and none elsewhere."""
    for row in rows:
        if (system := _system(names := (row["a"], row["b"]))) is None:
            yield Outcome(names, is_refused=True)
            continue
        try:
            found = Binary(system, 0, 1, 1e3 * float(row["P_kPa"])).azeotropes()
        except SolveError:
            yield _outcome(system, np.inf)
        else:
            yield _outcome(system, 0.0 if bool(found) == (row["kind"] != "none") else np.inf)


def miscibility(rows: Iterable[Row]) -> Iterator[Outcome]:
    """Right if some mixture splits where two liquids were seen, and none elsewhere."""
    x = np.linspace(0.02, 0.98, 25)
    for row in rows:
        if (system := _system(names := (row["a"], row["b"]))) is None:
            yield Outcome(names, is_refused=True)
            continue
        splits = system.liquid_splits(float(row["T_K"]), _ATMOSPHERE, np.stack([x, 1 - x], axis=-1)).any()
        yield _outcome(system, 0.0 if splits == (row["miscible"] == "0") else np.inf)


def outcomes(reference: Path) -> dict[str, list[Outcome]]:
    """Every row of every file, by the file's name."""
    checks = {
        "vle": bubble_points,
        "gamma_infinite": infinite_dilution,
        "distribution": distribution,
        "azeotropes": azeotropes,
        "miscibility": miscibility,
    }
    with np.errstate(all="ignore"):
        return {
            name: list(check(read_rows(reference / f"mixtures/{name}.csv"))) for name, check in checks.items()
        }


def shares(found: dict[str, list[Outcome]]) -> dict[str, Sequence[bool]]:
    """By each figure's name, the cases that it is the share of."""
    vle, dilute, extracted = found["vle"], found["gamma_infinite"], found["distribution"]
    return {
        "bubble points right": [one.is_right for one in vle],
        "bubble points wrong with no warning": [not (one.is_right or one.warns) for one in vle],
        "right bubble points that warn": [one.warns for one in vle if one.is_right],
        "dilution right": [one.is_right for one in dilute],
        "dilution wrong with no warning": [not (one.is_right or one.warns) for one in dilute],
        "right dilution that warns": [one.warns for one in dilute if one.is_right],
        "distribution right": [one.is_right for one in extracted],
        "dilution and distribution refused": [one.is_refused for one in dilute + extracted],
        "azeotropes right": [one.is_right for one in found["azeotropes"]],
        "miscibility right": [one.is_right for one in found["miscibility"]],
    }


def study(reference: Path) -> Study:
    """The share of pairs that are right, with the fitted pairs and without."""
    found = outcomes(reference)
    every = shares(found)
    unfitted = shares({name: [one for one in each if not one.is_fitted] for name, each in found.items()})
    silent = ", ".join("/".join(one.names) for one in found["vle"] if not (one.is_right or one.warns))
    figures: dict[str, object] = {"silent": silent or "none"}
    for name, cases in every.items():
        figures[name], figures[f"{name}, cases"] = f"{100 * np.mean(cases):.1f} %", len(cases)
    shift = max(abs(np.mean(every[name]) - np.mean(unfitted[name])) for name in every)
    figures["shift without the fitted pairs"] = f"{100 * shift:.1f} points"
    rows = (
        [name, *(f"{100 * np.mean(each[name]):.1f} % of {len(each[name])}" for each in (every, unfitted))]
        for name in every
    )
    return Study(
        "pairs",
        "Phase equilibria with no model named",
        figures=figures,
        tables={"Shares of the pairs": markdown_table(["Figure", "All", "Without the fitted pairs"], rows)},
        targets=[
            Target(f"Per cent of {name}", 100 * float(np.mean(every[name])), least, most)
            for name, (least, most) in TARGETS.items()
        ],
    )
