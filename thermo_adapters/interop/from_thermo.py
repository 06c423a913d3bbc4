"""A user's thermo flasher as our phases.

Parameters are read out of thermo's objects into the batched models. A batched phase is kept only if it then
reproduces thermo's fugacities at a set of trial states; otherwise thermo's own object does the work.
"""

from __future__ import annotations

import pickle
from collections.abc import Sequence
from contextlib import suppress
from itertools import combinations
from types import SimpleNamespace
from typing import Any

import numpy as np
import thermo

from thermo_adapters.arrays import GAS_CONSTANT, Array
from thermo_adapters.cautions import LARGE, Caution
from thermo_adapters.components import caloric as pure
from thermo_adapters.components.caloric import GRID
from thermo_adapters.components.guard import using_thermo
from thermo_adapters.components.lookup import Chemical, find_chemical
from thermo_adapters.components.packages import thermo_packages, vet_defaults
from thermo_adapters.components.scalars import sound_critical_temperature
from thermo_adapters.errors import InputError, SolveError
from thermo_adapters.inputs.definition import MOST_COMPONENTS, Component
from thermo_adapters.interop.wrapped_phases import ThermoActivity, ThermoActivityLiquid, ThermoPhase
from thermo_adapters.model_warnings.provenance import Provenance
from thermo_adapters.model_warnings.weaknesses import warn_of_chemistry
from thermo_adapters.phases import unifac
from thermo_adapters.phases.activity import (
    NRTL,
    ActivityModel,
    IdealSolution,
    LocalComposition,
    PairFunction,
    uniquac,
    wilson,
)
from thermo_adapters.phases.base import Phase
from thermo_adapters.phases.build import Fluids, caloric_tables, fluids_of
from thermo_adapters.phases.cubic import FORMS, CubicPhase, TranslatedPhase
from thermo_adapters.phases.gamma_phi import ActivityLiquid, IdealVapor
from thermo_adapters.phases.henry import SymmetricHenrySolution
from thermo_adapters.phases.henry_constants import is_permanent_gas

_CONSTANTS = (
    *("names", "CASs", "MWs", "formulas", "atomss", "smiless", "similarity_variables", "UNIFAC_groups"),
    *("Tms", "Tbs", "Tcs", "Pcs", "Vcs", "Zcs", "omegas", "dipoles", "Hfus_Tms"),
)
_CORRELATIONS = (
    *("VaporPressures", "VolumeLiquids", "HeatCapacityGases", "HeatCapacityLiquids", "EnthalpyVaporizations"),
    *("ViscosityLiquids", "ViscosityGases", "ThermalConductivityLiquids", "ThermalConductivityGases"),
    "SurfaceTensions",
)

_States = tuple[Array, Array, Array]


def _phases_of(flasher: Any) -> tuple[Any, Any]:
    liquids = getattr(flasher, "liquids", None)
    if not isinstance(flasher, thermo.flash.flash_base.Flash) or not liquids or flasher.gas is None:
        raise InputError("must be a thermo flasher, such as FlashVL, with a gas and a liquid.", "flasher")
    if any(other is not liquids[0] and other.model_hash() != liquids[0].model_hash() for other in liquids):
        raise InputError("its liquids follow different models. One model must describe them all.", "flasher")
    if flasher.constants.N > MOST_COMPONENTS:
        raise InputError(f"has more than {MOST_COMPONENTS} components.", "flasher")
    return liquids[0], flasher.gas


def _completed_constants(given: Any) -> dict[str, list[Any]]:
    """The user's constants, with gaps filled from the databanks where the chemical is known."""
    values = {key: list(getattr(given, key)) for key in _CONSTANTS}
    for k, cas in enumerate(values["CASs"]):
        if all(values[key][k] is not None for key in ("names", "atomss", "smiless", "Tbs", "Tms", "Vcs")):
            continue
        try:
            known, _ = thermo_packages([find_chemical(cas or values["names"][k] or "")])
        except InputError:
            continue
        for key in _CONSTANTS:
            if values[key][k] is None:
                values[key][k] = getattr(known, key)[0]
    values["Tcs"] = list(map(sound_critical_temperature, values["CASs"], values["Tcs"], values["Tbs"]))
    if None in values["MWs"]:
        raise InputError("its constants lack a molecular weight.", "flasher")
    return values


def _packages(flasher: Any, liquid: Any, gas: Any) -> tuple[Any, Any]:
    """Constants and correlations: the phases' own come first, then the flasher's, then thermo's defaults."""
    values = _completed_constants(flasher.constants)
    functions: dict[str, Any] = {
        key: getattr(liquid, key, None) or getattr(gas, key, None) or getattr(flasher.correlations, key, None)
        for key in _CORRELATIONS
    }
    if not all(functions.values()):
        defaults = thermo.PropertyCorrelationsPackage(thermo.ChemicalConstantsPackage(**values))
        functions = {key: found or getattr(defaults, key) for key, found in functions.items()}
    values["CASs"] = [cas or f"unknown-{k + 1}" for k, cas in enumerate(values["CASs"])]
    values["names"] = [name or cas for name, cas in zip(values["names"], values["CASs"], strict=True)]
    constants = SimpleNamespace(**values)
    return constants, SimpleNamespace(**vet_defaults(constants, functions))


def _chemicals(constants: Any) -> list[Chemical]:
    described = zip(constants.names, constants.CASs, constants.MWs, strict=True)
    return [Chemical(name, cas, "", mass / 1000, "") for name, cas, mass in described]


def _trial_states(constants: Any) -> _States:
    n = len(constants.MWs)
    critical = [Tc or 600.0 for Tc in constants.Tcs]
    typical = float(np.mean([Tc for Tc in critical if Tc > 320] or critical))
    T = typical * np.repeat([0.5, 0.57, 0.66, 0.78], 3)
    P = np.tile([2e4, 3e5, 4e6], 4)
    return T, P, np.random.default_rng(0).dirichlet(np.ones(n), len(T))


def _agrees(fast: Phase, general: Phase, states: _States) -> bool:
    compared = 0
    for T, P, z in zip(*states, strict=True):
        if not fast.has_root(T, P, z):
            continue
        compared += 1
        if not np.allclose(fast.ln_phi(T, P, z), general.ln_phi(T, P, z), rtol=0, atol=1e-6):
            return False
    return compared > 1


def _function(model: Any, prefix: str, letters: str) -> PairFunction:
    return PairFunction(*(np.array(getattr(model, f"{prefix}_{letter}s"), dtype=float) for letter in letters))


def _batched_activity(model: Any) -> ActivityModel | None:
    kind = type(model)
    if kind is thermo.IdealSolution:
        return IdealSolution()
    if kind is thermo.NRTL:
        return NRTL(_function(model, "tau", "abefgh"), np.array(model.alpha_cs, dtype=float))
    if kind is thermo.Wilson:
        return wilson(_function(model, "lambda", "abcdef"))
    if kind is thermo.UNIQUAC:
        return uniquac(
            _function(model, "tau", "abcdef"), np.array(model.rs, float), np.array(model.qs, float)
        )
    if kind is thermo.UNIFAC:
        a, b, c = (np.array(values, dtype=float) for values in (model.psi_a, model.psi_b, model.psi_c))
        areas = np.array(model.vs, dtype=float).T * np.array(model.Qs)
        exponent = 0.75 if model.version == 1 else 1.0
        return LocalComposition(areas, PairFunction(-b, -a, 0 * a, -c), np.array(model.rs, float), exponent)
    return None


def _activity(model: Any, states: _States) -> ActivityModel:
    general = ThermoActivity(model)
    T, _, x = states
    if x.shape[-1] == 1:
        return IdealSolution()
    fast = _batched_activity(model)
    if fast is not None and np.allclose(fast.ln_gamma(T, x), general.ln_gamma(T, x), rtol=0, atol=1e-10):
        return fast
    return general


def _model_name(phase: Any) -> str:
    if isinstance(phase, thermo.GibbsExcessLiquid):
        model = phase.GibbsExcessModel
        name = type(model).__name__
        return (
            "Dortmund" if name == "UNIFAC" and model.version == 1 else name.replace("IdealSolution", "ideal")
        )
    name = str(getattr(phase, "eos_class", type(phase)).__name__).replace("MIX", "")
    return "ideal" if name in ("IdealGas", "IG") else name


def _warn_of_zeros(
    model: Any,
    names: Sequence[str],
    chemicals: Sequence[Chemical],
    solvents: Sequence[int],
    notes: Provenance,
) -> None:
    cas = [chemical.cas for chemical in chemicals]
    letters = {
        thermo.NRTL: ("tau", "abefgh"),
        thermo.UNIQUAC: ("tau", "abcdef"),
        thermo.Wilson: ("lambda", "abcdef"),
    }
    given = _function(model, *letters[type(model)]).coefficients if type(model) in letters else None
    for i, j in combinations(solvents, 2):
        problem = (
            "all its parameters are zero" if given is not None and not given[:, [i, j], [j, i]].any() else ""
        )
        if type(model) is thermo.UNIFAC and model.version in (0, 1):
            used = np.flatnonzero(np.array(model.vs)[:, [i, j]].any(axis=1))
            if (np.array(model.psi_a)[np.ix_(used, used)] == 0).sum() > len(used) and "unknown" not in cas[
                i
            ] + cas[j]:
                try:
                    unifac.build_unifac(
                        unifac.MODELS[model.version],
                        [chemicals[i], chemicals[j]],
                        [names[i], names[j]],
                        complete=False,
                    )
                except unifac.MissingGroups as gap:
                    problem = str(gap) if gap.groups_are_known else ""
        if problem:
            text = (
                f"{names[i]}/{names[j]}: in the flasher {problem}. thermo reads that as zero: give the pair."
            )
            notes.warn(Caution(text, 2 * LARGE), cas[i], cas[j])


def _ln_henry(liquid: Any, names: Sequence[str], cas: Sequence[str], notes: Provenance) -> Array:
    is_gas = np.array(liquid.henry_components, dtype=bool)
    if liquid.use_Poynting:
        raise InputError(
            "thermo applies the Poynting factor to a Henry constant as if it were a vapour pressure, "
            "which makes a gas all but infinitely soluble. Use equilibrium_basis='Psat'.",
            "flasher",
        )
    function = _function(liquid, "henry", "abcdef")
    for g in np.flatnonzero(is_gas).tolist():
        lacking = [
            names[k] for k in np.flatnonzero(~is_gas & ~function.coefficients[:, g].any(axis=0)).tolist()
        ]
        if len(lacking) == (~is_gas).sum():
            raise InputError(
                f"{names[g]} is a Henry component, but has no constants in any solvent.", "flasher"
            )
        if lacking:
            notes.warn(
                Caution(
                    f"{names[g]}: the flasher has no Henry constant in {', '.join(lacking)}. Give it one.",
                    LARGE,
                ),
                cas[g],
            )
        if liquid.use_phis_sat:
            notes.warn(
                Caution(
                    f"{names[g]}: the flasher's 'PhiSat' basis lowers its Henry constant by a third. Use "
                    "equilibrium_basis='Psat'.",
                    1 / 3,
                ),
                cas[g],
            )
    # Polynomial terms run away far outside any solvent's liquid range.
    return np.asarray(np.clip(function(GRID)[:, is_gas][:, :, ~is_gas], -100.0, 60.0))


def _reference_fugacities(liquid: Any, ln_psats: Sequence[Array | None]) -> tuple[Array, Array | None]:
    """ln f0 and V/RT on the flasher's own basis."""
    ln_psat = np.stack([np.zeros(len(GRID)) if column is None else column for column in ln_psats], axis=1)
    ln_fugacity, poynting = ln_psat.copy(), None
    if liquid.use_phis_sat:
        for k, eos in enumerate(liquid.eos_pure_instances):
            phi = pure.sample(lambda T, eos=eos: eos.phi_sat(T, polish=True), 0.2 * eos.Tc, eos.Tc)  # type: ignore[misc]
            phi[eos.Tc <= GRID] = eos.phi_sat(eos.Tc, polish=True)
            ln_fugacity[:, k] += np.log(pure.hold_ends(phi))
    if liquid.use_Poynting and liquid.VolumeLiquids:
        volumes = [pure.hold_ends(pure.sample(one.T_dependent_property)) for one in liquid.VolumeLiquids]
        poynting = np.transpose(volumes) / (GAS_CONSTANT * GRID[:, None])
        ln_fugacity -= np.minimum(poynting * np.exp(ln_psat), 100.0)
    return ln_fugacity, poynting


def _batched_cubic(phase: Any, enthalpies: Array) -> Phase | None:
    if type(phase) not in (thermo.CEOSGas, thermo.CEOSLiquid):
        return None
    eos = phase.eos_mix
    shifts = np.array(getattr(eos, "cs", np.zeros(eos.N)), dtype=float)
    # The constants of the equation before its volume was shifted.
    c = shifts @ eos.zs
    b = eos.b + c
    u, w = (eos.delta - 2 * c) / b, (eos.epsilon - c * (eos.delta - c)) / b**2
    form = next((form for form in FORMS.values() if np.allclose((u, w), form[:2], atol=1e-9)), None)
    if form is None:
        return None
    a, da_dT, _ = np.transpose([eos.a_alpha_and_derivatives_vectorized(T) for T in GRID.tolist()], (1, 0, 2))
    kij = np.array(eos.kijs, dtype=float)
    cubic = CubicPhase(form, eos.bs + shifts, a, da_dT, kij, enthalpies, type(phase) is thermo.CEOSLiquid)
    return TranslatedPhase(cubic, shifts) if shifts.any() else cubic


def _fluid_phase(phase: Any, enthalpies: Array, states: _States) -> Phase:
    general = ThermoPhase(phase, IdealVapor(enthalpies, np.zeros(enthalpies.shape)))
    fast = _batched_cubic(phase, enthalpies)
    return fast if fast is not None and _agrees(fast, general, states) else general


def _fluids(liquid: Any, gas: Any, names: Sequence[str], constants: Any, correlations: Any) -> Fluids:
    cas, notes, states = constants.CASs, Provenance(), _trial_states(constants)
    for first, second in combinations(cas, 2):
        notes.credit(first, second, "the user's thermo flasher")
    chemicals = _chemicals(constants)
    warn_of_chemistry(names, chemicals, notes)
    has_activity = isinstance(liquid, thermo.GibbsExcessLiquid)
    is_gas = np.array(liquid.henry_components if has_activity else [False] * len(names), dtype=bool)
    ln_psats = [
        pure.ln_vapor_pressure(correlations.VaporPressures[k], name)
        if has_activity and not is_gas[k]
        else None
        for k, name in enumerate(names)
    ]
    caloric = caloric_tables(names, constants, correlations, ln_psats)
    if has_activity:
        solvents = np.flatnonzero(~is_gas).tolist()
        _warn_of_zeros(liquid.GibbsExcessModel, names, chemicals, solvents, notes)
        fluids = fluids_of(chemicals, constants)
        unmarked = [k for k in solvents if (fluids[k].Tc or np.inf) < 273 and is_permanent_gas(fluids[k])]
        for k in unmarked if len(unmarked) < len(solvents) else ():
            text = "is not one of the flasher's Henry components, so its solubility rests on an extrapolated"
            notes.warn(Caution(f"{names[k]} {text} vapour pressure. Make it one.", 2 * LARGE), cas[k])
        activity = _activity(liquid.GibbsExcessModel, states)
        if is_gas.any():
            activity = SymmetricHenrySolution(activity, is_gas, _ln_henry(liquid, names, cas, notes))
        ln_fugacity, poynting = _reference_fugacities(liquid, ln_psats)
        fast = ActivityLiquid(activity, ln_fugacity, caloric.liquid, poynting)
        general = ThermoActivityLiquid(liquid, fast)
        ours: Phase = fast if _agrees(fast, general, states) else general
    else:
        ours = _fluid_phase(liquid, caloric.ideal_gas, states)
    vapor: Phase = IdealVapor(caloric.ideal_gas, caloric.departure_roots)
    if _model_name(gas) != "ideal":
        vapor = _fluid_phase(gas, caloric.ideal_gas, states)
    return Fluids(_model_name(liquid), _model_name(gas), ours, vapor, is_gas, constants, correlations, notes)


@using_thermo()
def adopt(flasher: Any, names: Sequence[str] | None) -> tuple[Any, list[Component], Fluids, Any]:
    """A copy of the flasher, the components, the phases, and a key that is equal for equal flashers."""
    _phases_of(flasher)
    # thermo's correlations can be changed, yet `deepcopy` hands back the same objects. One that holds a
    # lambda cannot be copied at all.
    with suppress(pickle.PicklingError, AttributeError, TypeError):
        flasher = pickle.loads(pickle.dumps(flasher))
    liquid, gas = _phases_of(flasher)
    constants, correlations = _packages(flasher, liquid, gas)
    labels = list(constants.names if names is None else names)
    if isinstance(names, str) or not all(isinstance(label, str) and label for label in labels):
        raise InputError("must be a list of names.", "names")
    if not len(constants.names) == len(labels) == len({label.casefold() for label in labels}):
        raise InputError(f"needs {len(constants.names)} different names.", "names")
    components = list(map(Component, labels, _chemicals(constants)))
    states = _trial_states(constants)
    try:
        fluids = _fluids(liquid, gas, labels, constants, correlations)
        marks = [
            method(*states)
            for phase in (fluids.liquid, fluids.vapor)
            for method in (phase.ln_phi, phase.enthalpy)
        ]
    except SolveError as error:
        raise InputError(error.message, "flasher") from error
    return flasher, components, fluids, (*components, b"".join(mark.tobytes() for mark in marks))
