"""What a reaction needs of a system's components: their atoms, heats of formation and activities."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from thermo_adapters.arrays import Array
from thermo_adapters.components.caloric import REFERENCE_TEMPERATURE
from thermo_adapters.components.guard import using_thermo
from thermo_adapters.components.lookup import Chemical
from thermo_adapters.mixture import Mixture

_LIQUID_PRESSURE = 1e6  # Pa: enough for an equation of state to have a liquid root for propane
_MOST_DISAGREEMENT = 1e4
"""J/mol, between a liquid's tabulated heat of formation and the gas's less our latent heat."""
_ESTIMATES = ("YAWS", "JOBACK")
_CRC_FORMULAS = {"OCl-": "ClO-", "HS-": "SH-"}


class HeatOfFormation(NamedTuple):
    """A heat of formation at 25 C, in J/mol, of the state that stream enthalpies start from."""

    enthalpy: float
    is_estimate: bool


def atoms(system: Mixture, index: int) -> dict[str, float] | None:
    """The number of each atom in a component, or None if it has no formula."""
    from chemicals.elements import nested_formula_parser

    substance = system._components[index].substance
    formula = substance.formula if isinstance(substance, Chemical) else substance.name
    return dict(nested_formula_parser(formula)) if formula else None


def standard_enthalpies(system: Mixture) -> Array:
    """J/mol of each component at 25 C: a pure liquid, an ideal gas if it follows Henry's law, or a solute."""
    liquids, enthalpies = ~(system.is_gas | system.is_salt), np.zeros(len(system.names))
    each = np.ones(int(liquids.sum()))
    enthalpies[liquids] = system.liquid.enthalpy(
        REFERENCE_TEMPERATURE * each, _LIQUID_PRESSURE * each, np.eye(len(liquids))[liquids]
    )
    return enthalpies


def formation(system: Mixture, index: int, standard_enthalpy: float) -> HeatOfFormation | None:
    """A component's heat of formation, given its `standard_enthalpies` entry. None if it is unknown.

    It is the ideal gas's, unless that would put the liquid far from its own tabulated value, as it does for
    an acid whose dimers are left out. A salt's is that of its ions at infinite dilution.
    """
    substance = system._components[index].substance
    if not isinstance(substance, Chemical):
        return HeatOfFormation(sum(n * _of_ion(ion.name) for ion, n in substance.ions), is_estimate=False)
    if substance.is_own:
        return None
    gas, liquid, is_estimate = _tabulated(substance.cas)
    if liquid is not None and not system.is_gas[index]:
        from_liquid = liquid - standard_enthalpy
        if gas is None or is_estimate or abs(from_liquid - gas) > _MOST_DISAGREEMENT:
            return HeatOfFormation(from_liquid, is_estimate=False)
    return None if gas is None else HeatOfFormation(gas, is_estimate)


@lru_cache(maxsize=256)
def _tabulated(cas: str) -> tuple[float | None, float | None, bool]:
    with using_thermo():
        from chemicals.reaction import Hfg, Hfg_methods, Hfl

        return Hfg(cas), Hfl(cas), all(method in _ESTIMATES for method in Hfg_methods(cas))


@lru_cache(maxsize=64)
def _of_ion(name: str) -> float:
    with using_thermo():
        from thermo.electrochem import CRC_aqueous_thermodynamics as table

        return float(table["Hf(aq)"][table["Formula"] == _CRC_FORMULAS.get(name, name)].iloc[0])


def ln_activity_coefficients(system: Mixture, T: Array, P: Array, x: Array) -> Array:
    """ln gamma for a batch of liquids, unchecked. It is zero for a salt and for a dilute gas."""
    if (ln_gamma := system.liquid.ln_gamma(T, P, x)) is not None:
        return ln_gamma
    solvents = np.flatnonzero(~(system.is_gas | system.is_salt))
    shape, ln_gamma = (*x.shape[:-1], len(solvents)), np.zeros(x.shape)
    pure = system.liquid.ln_phi(
        np.broadcast_to(T[..., None], shape),
        np.broadcast_to(P[..., None], shape),
        np.broadcast_to(np.eye(x.shape[-1])[solvents], (*shape, x.shape[-1])),
    )
    mixed = system.liquid.ln_phi(T, P, x)
    ln_gamma[..., solvents] = mixed[..., solvents] - pure[..., np.arange(len(solvents)), solvents]
    return ln_gamma
