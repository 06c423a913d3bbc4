"""The k_ij of a cubic equation: the user's, or a databank's once it is checked against PSRK."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from thermo_adapters.arrays import Array
from thermo_adapters.cautions import MODERATE, SMALL, Caution
from thermo_adapters.components.caloric import GRID, REFERENCE_TEMPERATURE
from thermo_adapters.components.lookup import WATER
from thermo_adapters.inputs.definition import Definition
from thermo_adapters.model_warnings.provenance import Provenance
from thermo_adapters.phases import unifac
from thermo_adapters.phases.consensus import is_hydrocarbon
from thermo_adapters.phases.henry_constants import (
    LARGEST_USUAL_KIJ,
    Fluid,
    chemsep_kij,
    dilute_fugacity,
    is_permanent_gas,
)

HYDROGEN, _METHANE = "1333-74-0", "74-82-8"
_ARGON_OXYGEN = {"7440-37-1", "7782-44-7"}
_SOREIDE_WHITSON = "Soreide and Whitson 1992, for the phase that is not aqueous"
_WITH_WATER = {
    _METHANE: (0.485, _SOREIDE_WHITSON),
    "74-84-0": (0.492, _SOREIDE_WHITSON),
    "74-98-6": (0.5525, _SOREIDE_WHITSON),
    "106-97-8": (0.5091, _SOREIDE_WHITSON),
    "7727-37-9": (0.4778, _SOREIDE_WHITSON),
    "124-38-9": (0.1896, _SOREIDE_WHITSON),
    "7783-06-4": (0.161, "Burgoyne and Nielsen 2026"),
    HYDROGEN: (0.468, "Burgoyne and Nielsen 2026"),
}
_LIKE_METHANE = 0.5, "estimated, as for the alkanes and nitrogen"
_DOUBTFUL, _CORRUPT, _CORRUPT_FOR_HYDROGEN = 0.5, 0.7, 0.3
"""Differences from PSRK in ln K of the lighter component, dilute in the heavier."""


class _Kij(NamedTuple):
    value: float
    source: str
    doubt: str = ""


class _Referee(NamedTuple):
    """The k_ij that gives PSRK's solubility, and the slope of ln K with k_ij."""

    value: float
    slope: float


def _by_psrk(light: Fluid, heavy: Fluid, equation: str) -> _Referee | None:
    assert heavy.Tc is not None
    T = np.clip(REFERENCE_TEMPERATURE, 0.55 * heavy.Tc, 0.75 * heavy.Tc)
    nodes = np.full(2, min(np.searchsorted(GRID, T), len(GRID) - 1))
    if (wanted := dilute_fugacity(light, heavy, None, nodes)) is None:
        return None
    ends = dilute_fugacity(light, heavy, np.array([0.0, 1.0]), nodes, equation)
    assert ends is not None
    value = float((wanted[0] - ends[0]) / (ends[1] - ends[0]))
    return _Referee(round(value, 4), float(ends[1] - ends[0])) if abs(value) < 1 else None


def _screened(record: float, light: Fluid, heavy: Fluid, equation: str) -> _Kij:
    if {light.cas, heavy.cas} == _ARGON_OXYGEN:
        return _Kij(0.0146, "fitted to CoolProp's volatility at 1.3 bar")
    referee, listed = _by_psrk(light, heavy, equation), _Kij(record, "ChemSep PR databank")
    if referee is None:
        is_usual = abs(record) <= LARGEST_USUAL_KIJ
        return (
            listed if is_usual else listed._replace(doubt=f"ChemSep's k_ij of {record:g} is unusually large")
        )
    gap = abs(record - referee.value) * referee.slope
    # ChemSep's values for hydrogen all dissolve too much of it, with its true critical constants.
    if gap > (_CORRUPT_FOR_HYDROGEN if light.cas == HYDROGEN else _CORRUPT if record < -0.15 else np.inf):
        doubt = (
            f"ChemSep's k_ij of {record:g} is far from PSRK, so an estimate of {referee.value:.2f} is used"
        )
        return _Kij(referee.value, "estimated from PSRK, in place of ChemSep's", doubt)
    if gap > _DOUBTFUL:
        return listed._replace(doubt=f"ChemSep's k_ij and PSRK differ by a factor of {np.exp(gap):.2g} in K")
    return listed


def _with_water(other: Fluid) -> _Kij | None:
    if other.cas in _WITH_WATER:
        return _Kij(*_WITH_WATER[other.cas])
    is_inert = is_hydrocarbon(other.chemical) or (other.Tc or np.inf) < 200
    return _Kij(*_LIKE_METHANE) if is_inert else None


def _is_aromatic(fluid: Fluid) -> bool:
    return any(group.label == "ACH" for group in unifac.groups_of(fluid.chemical, "UNIFAC"))


def _unlisted(definition: Definition, light: Fluid, heavy: Fluid) -> _Kij | None:
    """For a liquid. A named equation keeps the customary zero, but for hydrogen and petroleum cuts."""
    has_cut = light.chemical.is_cut or heavy.chemical.is_cut
    if definition.model_is_named and light.cas != HYDROGEN and not has_cut:
        return None
    are_hydrocarbons = is_hydrocarbon(light.chemical) and is_hydrocarbon(heavy.chemical)
    if are_hydrocarbons and (
        has_cut or (light.cas != _METHANE and _is_aromatic(light) == _is_aromatic(heavy))
    ):
        return _Kij(0.0, "zero, as for like hydrocarbons")
    if referee := _by_psrk(light, heavy, definition.vapor_model):
        is_sure = are_hydrocarbons or has_cut or is_permanent_gas(heavy)
        return _Kij(referee.value, "estimated from PSRK", "" if is_sure else "k_ij is estimated from PSRK")
    return None


def _constant(definition: Definition, light: Fluid, heavy: Fluid, *, is_liquid: bool) -> _Kij | None:
    first, second = sorted((light.cas, heavy.cas))
    if (given := definition.pairs.get((first, second), {}).get("k_ij")) is not None:
        return _Kij(given, "given by the user")
    record = chemsep_kij(first, second)
    is_aqueous = WATER in (first, second) and (record is None or not is_liquid)
    if is_aqueous and (found := _with_water(heavy if light.cas == WATER else light)):
        return found
    if record is not None:
        return _screened(record, light, heavy, definition.vapor_model)
    return _unlisted(definition, light, heavy) if is_liquid else None


def interaction_constants(
    definition: Definition, names: Sequence[str], fluids: Sequence[Fluid], notes: Provenance
) -> Array:
    """k_ij of the equation of state. Only a liquid's are warned of, as they matter little in a vapour."""
    kij = np.zeros((len(names), len(names)))
    equation, is_liquid = definition.vapor_model, definition.vapor_model == definition.model
    zero, borrowed, are_alike = [], [], True
    for i, j in combinations(range(len(names)), 2):
        light, heavy = sorted((fluids[i], fluids[j]), key=lambda fluid: (fluid.Tc, fluid.cas))
        label, found = f"{names[i]}/{names[j]}", _constant(definition, light, heavy, is_liquid=is_liquid)
        if found is None:
            found = _Kij(0.0, "not known, taken as zero")
            zero.append(label)
            are_alike &= light.cas != _METHANE and all(
                is_hydrocarbon(each.chemical) for each in (light, heavy)
            )
        elif equation != "PR" and found.source == "ChemSep PR databank":
            borrowed.append(label)
        kij[i, j] = kij[j, i] = found.value
        # A vapour that is real only at pressure has no say in most pairs.
        if is_liquid or definition.vapor_is_named or found.value:
            notes.credit(
                light.cas,
                heavy.cas,
                f"{'' if is_liquid else 'vapour '}k_ij = {found.value:g}: {found.source}",
            )
        if found.doubt and is_liquid:
            notes.warn(
                Caution(f"{label}: {found.doubt}. If it matters, give k_ij in `pairs`.", MODERATE),
                light.cas,
                heavy.cas,
            )
    if zero and is_liquid:
        notes.warn(
            Caution(
                f"{equation}: no k_ij is known for {', '.join(zero)}; taken as zero, which suits only "
                "similar non-polar molecules. Give k_ij in `pairs`.",
                SMALL if are_alike else MODERATE,
            )
        )
    if borrowed and is_liquid:
        notes.warn(
            Caution(
                f"{equation}: k_ij for {', '.join(borrowed)} was fitted for PR. Use PR, or give your own.",
                SMALL,
            )
        )
    return kij
