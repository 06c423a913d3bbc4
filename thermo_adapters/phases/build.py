"""Building the two phases of a system from its definition."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from thermo_adapters.arrays import GAS_CONSTANT, Array
from thermo_adapters.cautions import LARGE, SMALL, Caution, as_caution, under
from thermo_adapters.chemistry.amine_water import aqueous_amines, molecular_henry, with_amines
from thermo_adapters.chemistry.selection import reacting
from thermo_adapters.components import caloric as pure
from thermo_adapters.components.caloric import GRID
from thermo_adapters.components.estimates import ATMOSPHERE
from thermo_adapters.components.guard import using_thermo
from thermo_adapters.components.lookup import WATER, Chemical
from thermo_adapters.components.packages import match_boiling_points, pure_warnings, thermo_packages
from thermo_adapters.errors import InputError
from thermo_adapters.inputs.definition import EQUATIONS_OF_STATE, Definition
from thermo_adapters.model_warnings.disagreement import compare_sources
from thermo_adapters.model_warnings.provenance import Provenance
from thermo_adapters.model_warnings.weaknesses import (
    warn_of_alkalis,
    warn_of_chemistry,
    warn_of_volatility_in_water,
)
from thermo_adapters.phases.activity import ActivityModel
from thermo_adapters.phases.base import Phase
from thermo_adapters.phases.binary_parameters import activity_model
from thermo_adapters.phases.choice import chosen
from thermo_adapters.phases.consensus import Evidence
from thermo_adapters.phases.cubic import FORMS, CubicPhase, soave_parameters
from thermo_adapters.phases.dimers import AssociatingVapor, dimer_constants, saturated_acid
from thermo_adapters.phases.gamma_phi import ActivityLiquid, IdealVapor
from thermo_adapters.phases.henry import HenrySolution
from thermo_adapters.phases.henry_constants import (
    Fluid,
    estimated_henry,
    is_permanent_gas,
    measured_in_water,
    partial_volume,
)
from thermo_adapters.phases.interaction import interaction_constants
from thermo_adapters.phases.published import Solvent
from thermo_adapters.phases.real_vapor import RealAtPressure, real_share

_HYDROGEN_CHLORIDE = "7647-01-0"
_COHESIVE_ENERGY_OF_WATER, _USUAL_COHESIVE_ENERGY = 2.3e9, 4e8
"""Pa: the squares of the solubility parameters."""
_LIQUEFIED = 285.0
"""K: a normal boiling point."""
_POLAR_DIPOLE = 1.3
"""Debye."""


class Fluids(NamedTuple):
    """The thermodynamics of a system's volatile components, salts left out."""

    model: str
    vapor_model: str
    liquid: Phase
    vapor: Phase
    is_gas: NDArray[np.bool_]
    constants: Any
    correlations: Any
    notes: Provenance


class Caloric(NamedTuple):
    """Columns on `GRID`, one for each component."""

    ideal_gas: Array
    departure_roots: Array
    liquid: Array


def fluids_of(chemicals: Sequence[Chemical], constants: Any) -> list[Fluid]:
    """Each component's critical constants."""
    return list(map(Fluid, chemicals, constants.Tcs, constants.Pcs, constants.omegas))


def caloric_tables(
    names: Sequence[str], constants: Any, correlations: Any, ln_psats: Sequence[Array | None]
) -> Caloric:
    """Enthalpies. A component with no vapour pressure is an ideal gas, also as a liquid's reference state."""
    columns = []
    for k, ln_psat in enumerate(ln_psats):
        capacity = pure.ideal_gas_heat_capacity(correlations.HeatCapacityGases[k], names[k])
        gas = pure.integral(capacity)
        if ln_psat is None:
            columns.append((gas, np.zeros(len(GRID)), gas))
            continue
        root = pure.vapor_departure_root(constants.Tcs[k], constants.Pcs[k], constants.omegas[k])
        sources = correlations.HeatCapacityLiquids[k], correlations.EnthalpyVaporizations[k]
        columns.append((gas, root, pure.liquid_enthalpy(ln_psat, capacity, root, *sources, constants.Tcs[k])))
    return Caloric(*np.transpose(columns, (1, 2, 0)))


def _cubic_phases(
    definition: Definition,
    names: Sequence[str],
    fluids: Sequence[Fluid],
    enthalpies: Array,
    notes: Provenance,
) -> tuple[CubicPhase, CubicPhase]:
    for name, fluid in zip(names, fluids, strict=True):
        if None in fluid:
            raise InputError(
                f"{definition.vapor_model} needs the critical constants and acentric factor of {name!r}, "
                "which are not known. Use an activity model with an ideal vapour.",
                "model",
            )
    form = FORMS[definition.vapor_model]
    parameters = soave_parameters(form, *np.array([fluid[1:] for fluid in fluids]).T)
    kij = interaction_constants(definition, names, fluids, notes)
    return (
        CubicPhase(form, *parameters, kij, enthalpies, is_liquid=True),
        CubicPhase(form, *parameters, kij, enthalpies, is_liquid=False),
    )


def _choose_gases(
    definition: Definition, names: Sequence[str], fluids: Sequence[Fluid], reactive: Collection[str]
) -> NDArray[np.bool_]:
    with_henry = {gas for gas, _ in definition.henry}
    condensable = set(definition.antoine) | {solvent for _, solvent in definition.henry}
    condensable |= {
        cas for pair, values in definition.pairs.items() if values.keys() - {"k_ij"} for cas in pair
    }
    listed = definition.gases
    if listed is None:
        listed = frozenset(fluid.cas for fluid in fluids if is_permanent_gas(fluid)) - condensable
    if _HYDROGEN_CHLORIDE in reactive:
        listed |= {_HYDROGEN_CHLORIDE}
    is_gas = np.array([fluid.cas in listed | with_henry for fluid in fluids])
    for name, fluid, gas in zip(names, fluids, is_gas, strict=True):
        if gas and fluid.cas in condensable:
            raise InputError(
                f"{name!r} follows Henry's law, so it is no solvent and takes no `antoine` or `pairs`.",
                "henry" if fluid.cas in with_henry else "gases",
            )
    if is_gas.all() and definition.gases is not None:
        raise InputError("Henry's law needs a solvent, but every component is listed as a gas.", "gases")
    return np.asarray(is_gas & ~is_gas.all())


def _henry_constant(
    definition: Definition,
    label: str,
    gas: Fluid,
    solvent: Fluid,
    notes: Provenance,
    *,
    reactive: Collection[str],
) -> Array:
    pair = (gas.cas, solvent.cas)
    if pair in definition.henry:
        A, B = definition.henry[pair]
        values, source = A + B / GRID, "given by the user"
    elif (solvent.cas == WATER or solvent.cas in reactive) and (
        measured := (molecular_henry(gas.cas) if gas.cas in reactive else None) or measured_in_water(gas.cas)
    ):
        values, source = measured[0], measured[1] + ("" if solvent.cas == WATER else ", as in water")
    elif estimate := estimated_henry(gas, solvent):
        values, source = estimate[0], f"estimated by {estimate[1]}"
        text = f"no measured Henry constant; {source}. Give your own in `henry`."
        notes.warn(under(label, [Caution(text, LARGE)])[0], *pair)
    else:
        raise InputError(
            f"the Henry constant of {label} is not known and cannot be estimated. Give it.", "henry"
        )
    notes.credit(*pair, f"Henry's law: {source}")
    return np.asarray(np.clip(values, -100.0, 60.0))


def liquid_volumes(correlation: Any, Tc: float | None) -> Array:
    """m3/mol on `GRID`, held from just below the critical point."""
    values = pure.sample(correlation.T_dependent_property, high=0.95 * (Tc or np.inf))
    return np.zeros(len(GRID)) if np.isnan(values).all() else pure.hold_ends(values)


@using_thermo()
def assemble(definition: Definition) -> Fluids:
    """The phases of the components that are not salts."""
    volatile = [
        (name, substance) for name, substance in definition.components if isinstance(substance, Chemical)
    ]
    if not volatile:
        raise InputError("salts need water among the components.", "components")
    names = [name for name, _ in volatile]
    chemicals = [substance for _, substance in volatile]
    constants, correlations = thermo_packages(chemicals)
    fluids, notes, reactive = fluids_of(chemicals, constants), Provenance(), reacting(definition)
    definition, notes.choice = chosen(definition, fluids, is_reactive=bool(reactive))
    is_cubic = definition.model in EQUATIONS_OF_STATE
    warn_of_chemistry(
        names, chemicals, notes, reactive, has_dimers=definition.chemistry.enabled and not is_cubic
    )
    warn_of_alkalis(definition, notes, reactive)
    if is_cubic:
        match_boiling_points(chemicals, constants, definition.model)
        fluids = fluids_of(chemicals, constants)
        built = _cubic_fluids(definition, names, fluids, (constants, correlations), notes)
    else:
        built = _activity_fluids(definition, names, fluids, (constants, correlations), notes, reactive)
    _warn_of_pure_data(definition, names, built)
    return built


def _cubic_fluids(
    definition: Definition,
    names: Sequence[str],
    fluids: Sequence[Fluid],
    packages: tuple[Any, Any],
    notes: Provenance,
) -> Fluids:
    constants, correlations = packages
    enthalpies = caloric_tables(names, constants, correlations, [None] * len(names)).ideal_gas
    liquid, vapor = _cubic_phases(definition, names, fluids, enthalpies, notes)
    for name, fluid, dipole in zip(names, fluids, constants.dipoles, strict=True):
        if (dipole or 0) > _POLAR_DIPOLE and len(names) > 1 and definition.model_is_named:
            text = f"{definition.model} is poor for liquids with polar {name}. Use an activity model."
            notes.warn(Caution(text, 2 * LARGE), fluid.cas)
    no_gases = np.zeros(len(names), dtype=bool)
    return Fluids(definition.model, definition.model, liquid, vapor, no_gases, constants, correlations, notes)


def _solvent(definition: Definition, name: str, fluid: Fluid, correlation: Any) -> Solvent:
    antoine = definition.antoine.get(fluid.cas)
    ln_psat = pure.ln_antoine(*antoine) if antoine else pure.ln_vapor_pressure(correlation, name)
    return Solvent(name, fluid.chemical, ln_psat)


def _warn_of_pure_data(definition: Definition, names: Sequence[str], fluids: Fluids) -> None:
    """Only of the properties that the model uses."""
    for k, (name, cas) in enumerate(zip(names, fluids.constants.CASs, strict=True)):
        kinds = ["HeatCapacityGases"]
        if fluids.model in EQUATIONS_OF_STATE:
            kinds.append("critical")
        elif not fluids.is_gas[k]:
            kinds += ["VaporPressures"] * (cas not in definition.antoine)
            kinds += ["HeatCapacityLiquids"]
            # A reacting amine hardly evaporates.
            kinds += ["EnthalpyVaporizations"] * (cas not in aqueous_amines(definition))
        for text in pure_warnings(name, fluids.correlations, k, kinds):
            fluids.notes.warn(as_caution(text), cas)


def _activity_fluids(
    definition: Definition,
    names: Sequence[str],
    fluids: Sequence[Fluid],
    packages: tuple[Any, Any],
    notes: Provenance,
    reactive: Collection[str],
) -> Fluids:
    constants, correlations = packages
    is_gas = _choose_gases(definition, names, fluids, reactive)
    solvents = {
        k: _solvent(definition, name, fluid, correlations.VaporPressures[k])
        for k, (name, fluid) in enumerate(zip(names, fluids, strict=True))
        if not is_gas[k]
    }
    if (
        definition.model != "ideal"
        and not definition.pairs
        and all(is_permanent_gas(fluids[k]) for k in solvents)
    ):
        if len(solvents) > 1:
            notes.warn(
                Caution(
                    "Every component is a gas, so any liquid is taken as ideal. Use PR if one forms.", SMALL
                )
            )
        definition = definition._replace(model="ideal")

    ln_psats = [solvents[k].ln_psat if k in solvents else None for k in range(len(names))]
    caloric = caloric_tables(names, constants, correlations, ln_psats)
    ln_fugacity = np.stack([np.zeros(len(GRID)) if column is None else column for column in ln_psats], axis=1)
    cubic = None
    if definition.vapor_model != "ideal":
        _, cubic = _cubic_phases(definition, names, fluids, caloric.ideal_gas, notes)
        saturation, poynting = _pressure_terms(fluids, solvents, correlations, cubic)
        # A liquefied gas is far from ideal at its own vapour pressure, however low the system's pressure.
        for k in [k for k, one in solvents.items() if one.boiling_point < _LIQUEFIED]:
            always = saturation[:, k] * real_share(np.exp(np.minimum(ln_fugacity[:, k], 30.0)) / 2)
            ln_fugacity[:, k] += always
            saturation[:, k] -= always
            solvents[k] = solvents[k]._replace(ln_psat=ln_fugacity[:, k].copy())

    def model_of(kept: list[Solvent]) -> tuple[ActivityModel, str]:
        evidence = Evidence(kept, reactive)
        activity, model = activity_model(definition, evidence, notes)
        warn_of_volatility_in_water(definition, activity, kept, notes)
        notes.comparison = partial(compare_sources, definition, activity, evidence, notes.from_boiling_points)
        return activity, model

    listed = list(solvents.values())
    activity, model = with_amines(definition, listed, [one.cas for one in listed], model_of)
    if is_gas.any():
        ln_henry = [
            [
                _henry_constant(
                    definition,
                    f"{names[g]} in {'petroleum cuts' if one.chemical.is_cut else one.name}",
                    fluids[g],
                    fluids[k],
                    notes,
                    reactive=reactive,
                )
                for k, one in solvents.items()
            ]
            for g in np.flatnonzero(is_gas).tolist()
        ]
        activity = HenrySolution(activity, is_gas, np.transpose(ln_henry, (2, 0, 1)))

    dimers = np.zeros((len(names), 2))
    for k, solvent in solvents.items():
        if definition.chemistry.enabled and (acid := dimer_constants(solvent.chemical)):
            departure = caloric.departure_roots[:, k] ** 2 * ATMOSPHERE
            latent_heats = caloric.ideal_gas[:, k] - departure - caloric.liquid[:, k]
            ln_monomer, enthalpy = saturated_acid(acid, solvent.ln_psat, latent_heats)
            dimers[k] = acid
            ln_fugacity[:, k] += ln_monomer
            caloric.liquid[:, k] += enthalpy
            notes.choice += f" Dimers of {solvent.name} form in the vapour."

    liquid: Phase = ActivityLiquid(activity, ln_fugacity, caloric.liquid)
    vapor: Phase = IdealVapor(caloric.ideal_gas, caloric.departure_roots)
    if cubic is not None:
        compressed = ActivityLiquid(activity, ln_fugacity + saturation, caloric.liquid, poynting)
        if definition.vapor_is_named:
            liquid, vapor = compressed, cubic
        else:
            liquid, vapor = RealAtPressure(liquid, compressed), RealAtPressure(vapor, cubic)
    if dimers.any():
        vapor = AssociatingVapor(vapor, dimers)
    return Fluids(model, definition.vapor_model, liquid, vapor, is_gas, constants, correlations, notes)


def _pressure_terms(
    fluids: Sequence[Fluid], solvents: Mapping[int, Solvent], correlations: Any, vapor: CubicPhase
) -> tuple[Array, Array]:
    """What a real vapour adds to a liquid's ln fugacity: a part that is free of P, and the slope with P.

    For a solvent they are phi_sat and Poynting's factor, and for a gas Krichevsky and Kasarnovsky's.
    """
    saturation, volumes = np.zeros((2, len(GRID), len(fluids)))
    has_water = any(solvent.cas == WATER for solvent in solvents.values())
    for k, fluid in enumerate(fluids):
        if k not in solvents:
            volumes[:, k] = partial_volume(
                fluid, _COHESIVE_ENERGY_OF_WATER if has_water else _USUAL_COHESIVE_ENERGY
            )
            continue
        assert fluid.Tc is not None
        volumes[:, k] = liquid_volumes(correlations.VolumeLiquids[k], fluid.Tc)
        T = np.minimum(GRID, 0.98 * fluid.Tc)
        P = np.exp(np.interp(T, GRID, solvents[k].ln_psat))
        ln_phi = vapor.subset([k]).ln_phi(T, P, np.ones((len(T), 1)))[:, 0]
        saturation[:, k] = ln_phi - volumes[:, k] * P / (GAS_CONSTANT * GRID)
    return saturation, volumes / (GAS_CONSTANT * GRID[:, None])
