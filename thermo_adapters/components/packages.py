"""thermo's constants and correlations for some chemicals, with every method vetted."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from thermo_adapters.arrays import GAS_CONSTANT
from thermo_adapters.cautions import LARGE, MODERATE, SMALL, Caution
from thermo_adapters.components.estimates import ATMOSPHERE
from thermo_adapters.components.liquid import KINDS, PureLiquid, apply_given
from thermo_adapters.components.lookup import Chemical
from thermo_adapters.components.scalars import Scalars, saturation_of
from thermo_adapters.components.verdict import verdict_of

# thermo builds, and loads the data for, whichever of these is not given.
_UNUSED = (
    *("VolumeSolids", "HeatCapacitySolids", "ThermalConductivitySolids", "PermittivityLiquids"),
    *("EnthalpySublimations", "SublimationPressures", "SurfaceTensionMixtureObj"),
    *(
        f"{name}{phase}MixtureObj"
        for name in ("Volume", "HeatCapacity")
        for phase in ("Solid", "Liquid", "Gas")
    ),
    *(
        f"{name}{phase}MixtureObj"
        for name in ("Viscosity", "ThermalConductivity")
        for phase in ("Liquid", "Gas")
    ),
)
_LABELS = {
    "VaporPressures": ("vapour pressure", "`vapor_pressure`"),
    "HeatCapacityGases": ("vapour heat capacity", "`vapor_heat_capacity`"),
    "HeatCapacityLiquids": ("liquid heat capacity", "`liquid_heat_capacity`"),
    "EnthalpyVaporizations": ("latent heat", "`latent_heat`"),
    "VolumeLiquids": ("liquid density", "`liquid_density`"),
    "ViscosityLiquids": ("liquid viscosity", "`liquid_viscosity`"),
    "SurfaceTensions": ("surface tension", "`surface_tension`"),
    "ThermalConductivityLiquids": ("liquid conductivity", "`liquid_conductivity`"),
}
_EFFECTS = {"VaporPressures": LARGE, "EnthalpyVaporizations": MODERATE, "ViscosityLiquids": MODERATE / 2}
"""Of a doubt about a main component. Any other property's is small."""
_LARGEST_ACENTRIC_FACTOR = 2.8
"""Beyond it Peng and Robinson's kappa falls."""
_CUTS = Caution(
    "Petroleum cuts are taken as hydrocarbons, with properties estimated from boiling point and gravity. "
    "Expect 5 % in heat capacity and latent heat, and 30 % in viscosity; give `constants` where that "
    "matters.",
    SMALL,
)


def _constants(chemicals: Sequence[Chemical], scalars: Sequence[Scalars], atoms: Sequence[Any]) -> Any:
    import chemicals as data
    import thermo
    from thermo.unifac import UNIFAC_group_assignment_DDBST

    masses = [1000 * chemical.molar_mass for chemical in chemicals]
    known: dict[str, Any] = {
        "CASs": ["" if chemical.is_own else chemical.cas for chemical in chemicals],
        "MWs": masses,
        "atomss": list(atoms),
        "names": [chemical.name for chemical in chemicals],
        "formulas": [chemical.formula for chemical in chemicals],
        "smiless": [chemical.smiles for chemical in chemicals],
        "similarity_variables": [
            sum(counts.values()) / mass or None for counts, mass in zip(atoms, masses, strict=True)
        ],
        "UNIFAC_groups": [
            dict(one.groups) or ({} if one.is_own else UNIFAC_group_assignment_DDBST(one.cas, "UNIFAC"))
            for one in chemicals
        ],
        "Zcs": [
            one.Pc * one.Vc / (GAS_CONSTANT * one.Tc) if one.Tc and one.Pc and one.Vc else None
            for one in scalars
        ],
    }
    known |= {f"{key}s": [getattr(one, key) for one in scalars] for key in Scalars._fields}
    for key, lookup in {"dipoles": data.dipole_moment, "Hfus_Tms": data.Hfus, "Tts": data.Tt}.items():
        known[key] = [None if one.is_own else lookup(one.cas) for one in chemicals]
    known["dipoles"] = [
        0.0 if one.is_cut else dipole for one, dipole in zip(chemicals, known["dipoles"], strict=True)
    ]
    return thermo.ChemicalConstantsPackage(**known)


def thermo_packages(chemicals: Sequence[Chemical]) -> tuple[Any, Any]:
    """thermo's constants and correlations, without the safety and formation data that `from_IDs` loads."""
    import thermo
    from chemicals.elements import simple_formula_parser

    atoms: list[dict[str, float]] = [
        simple_formula_parser(chemical.formula) if chemical.formula else {} for chemical in chemicals
    ]
    scalars, pressures = zip(*map(saturation_of, chemicals, atoms), strict=True)
    constants = _constants(chemicals, scalars, atoms)
    correlations = thermo.PropertyCorrelationsPackage(
        constants, VaporPressures=list(pressures), **dict.fromkeys(_UNUSED, ())
    )
    # thermo takes any id for a CAS number while it loads its data.
    constants.CASs[:] = [chemical.cas for chemical in chemicals]
    for kind in correlations.pure_correlations:
        for correlation in getattr(correlations, kind) or ():
            # Importing BioSTEAM makes thermo's classes raise where they would give None.
            correlation.RAISE_PROPERTY_CALCULATION_ERROR = False
    for k, (chemical, found) in enumerate(zip(chemicals, scalars, strict=True)):
        own = {kind: getattr(correlations, kind)[k] for kind in _LABELS}
        states = found.states(chemical.molar_mass)
        for kind in KINDS:
            if states:
                PureLiquid(chemical, states, found.Tm, own).vet(kind)
            if chemical.given:
                apply_given(chemical, found.Tb, own, kind)
    return constants, correlations


def match_boiling_points(chemicals: Sequence[Chemical], constants: Any, equation: str) -> None:
    """Set the acentric factors in `constants` with which PR or SRK boils where the user said.

    With its true one, a cut that boils at 850 K would boil 10 K lower under PR.
    """
    import thermo

    for k, chemical in enumerate(chemicals):
        given, Tb, omega = chemical.given, constants.Tbs[k], constants.omegas[k]
        if given.acentric_factor is not None or not (given.boiling_point and Tb and omega is not None):
            continue
        Tc, Pc = constants.Tcs[k], constants.Pcs[k]
        for _ in range(30):
            boiling = getattr(thermo, equation)(Tc=Tc, Pc=Pc, omega=omega, T=Tb, P=ATMOSPHERE).Psat(Tb)
            # -d(ln P)/d(omega) is a little below this divisor, so the steps never overshoot.
            step = math.log(boiling / ATMOSPHERE) / (7.0 * (Tc / Tb - 1))
            omega = min(omega + step, _LARGEST_ACENTRIC_FACTOR)
            if abs(step) < 1e-5:
                break
        constants.omegas[k] = omega


def vet_defaults(constants: Any, correlations: Mapping[str, Sequence[Any]]) -> dict[str, Sequence[Any]]:
    """A user's `correlations`, with vetted copies of those liquid properties that are on thermo's default.

    Vapour pressures and ideal-gas heat capacities belong to the user's model, and stay as they are.
    """
    vetted = {kind: list(objects) for kind, objects in correlations.items()}
    for k, cas in enumerate(constants.CASs):
        mass = constants.MWs[k] / 1000
        scalars = Scalars(*(getattr(constants, f"{key}s")[k] for key in Scalars._fields))
        if not (states := scalars.states(mass)):
            continue
        kinds = [kind for kind in KINDS if kind != "HeatCapacityGases" and _is_default(vetted[kind][k])]
        for kind in kinds:
            vetted[kind][k] = _copied(vetted[kind][k])
        chemical = Chemical(constants.names[k], cas, "", mass, constants.smiless[k] or "")
        liquid = PureLiquid(chemical, states, scalars.Tm, {kind: vetted[kind][k] for kind in _LABELS})
        for kind in kinds:
            liquid.vet(kind)
    return dict(vetted)


def _is_default(correlation: Any) -> bool:
    first = next((method for method in correlation.ranked_methods if method in correlation.all_methods), None)
    return correlation.method in (first, "Fit 2023") and not correlation.local_methods


def _copied(correlation: Any) -> Any:
    """thermo's own `copy` returns the object itself."""
    twin = object.__new__(type(correlation))
    for key, value in vars(correlation).items():
        vars(twin)[key] = value.copy() if isinstance(value, dict | set) else value
    twin.RAISE_PROPERTY_CALCULATION_ERROR = False
    return twin


def pure_warnings(name: str, correlations: Any, index: int, kinds: Iterable[str]) -> list[str]:
    """What to doubt of component `index`, among the `kinds` of property that a model uses.

    A kind is the name of a correlation in thermo's package, or "critical" for a cubic equation's constants.
    """
    verdict, kinds = verdict_of(correlations.VaporPressures[index]), list(kinds)
    found: list[str] = []
    if "critical" in kinds and verdict.critical_doubt:
        found.append(Caution(f"{name}: {verdict.critical_doubt}", LARGE))
    if verdict.is_cut:
        # Every model asks after the ideal gas, so this is said once.
        return [*found, _CUTS] if "HeatCapacityGases" in kinds else found
    doubted: dict[str, list[str]] = {}
    for kind in kinds:
        if kind != "critical" and (doubt := verdict_of(getattr(correlations, kind)[index]).doubt):
            doubted.setdefault(doubt, []).append(kind)
    for doubt, alike in doubted.items():
        labels, keys = zip(*(_LABELS[kind] for kind in alike), strict=True)
        text = f"the {_listing(labels)} {re.sub('^is', 'are', doubt) if alike[1:] else doubt}"
        found.append(
            Caution(
                f"{name}: {text}. If it matters, give {_listing(keys)} in `constants`.",
                max(_EFFECTS.get(kind, SMALL) for kind in alike),
                scope="equilibrium" if "VaporPressures" in alike else "pure",
            )
        )
    return found


def _listing(words: Sequence[str]) -> str:
    return f"{', '.join(words[:-1])} and {words[-1]}" if words[1:] else words[0]
