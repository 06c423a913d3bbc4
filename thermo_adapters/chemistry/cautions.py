"""Where the chemistry is unvalidated or beyond its data, and where solids are likely."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from thermo_adapters.arrays import Array
from thermo_adapters.cautions import INVALID, LARGE, MODERATE, SMALL, Caution
from thermo_adapters.chemistry.excess import WATER_MOLAR_MASS
from thermo_adapters.chemistry.film import ASSUMED_RATE_CONSTANTS
from thermo_adapters.chemistry.network import Network
from thermo_adapters.chemistry.solvents import acid_gases_of, amines_of, capacities, solvent_bases
from thermo_adapters.chemistry.speciation import UNNAMED_SHARE, Speciation

# mol per kg of water at saturation, at 0, 20, 40, 60, 80 and 100 C. Estimates, recalled from handbook tables.
_CELSIUS = (0.0, 20.0, 40.0, 60.0, 80.0, 100.0)
_SOLIDS = {
    "NaHCO3": ({"Na+": 1, "HCO3-": 1}, (0.82, 1.14, 1.51, 1.95, 2.4, 2.8)),
    "Na2CO3": ({"Na+": 2, "CO3-2": 1}, (0.66, 2.03, 4.6, 4.38, 4.25, 4.2)),
    "KHCO3": ({"K+": 1, "HCO3-": 1}, (2.25, 3.35, 4.75, 6.5, 8.6, 11.0)),
    "K2CO3": ({"K+": 2, "CO3-2": 1}, (7.6, 8.0, 8.5, 9.2, 10.1, 11.3)),
    "NH4HCO3": ({"NH4+": 1, "HCO3-": 1}, (1.5, 2.7, 4.6, 7.5, 13.8, 45.0)),
    "NaCl": ({"Na+": 1, "Cl-": 1}, (6.11, 6.14, 6.23, 6.35, 6.5, 6.7)),
    "KCl": ({"K+": 1, "Cl-": 1}, (3.76, 4.59, 5.38, 6.14, 6.88, 7.55)),
    "NH4Cl": ({"NH4+": 1, "Cl-": 1}, (5.5, 6.95, 8.56, 10.3, 12.3, 14.4)),
    "Na2SO3": ({"Na+": 2, "SO3-2": 1}, (1.1, 2.1, 2.95, 2.6, 2.3, 2.1)),
    "Na2SO4": ({"Na+": 2, "SO4-2": 1}, (0.35, 1.37, 3.4, 3.19, 3.05, 2.98)),
    "K2SO4": ({"K+": 2, "SO4-2": 1}, (0.42, 0.64, 0.85, 1.04, 1.23, 1.38)),
    "(NH4)2SO4": ({"NH4+": 2, "SO4-2": 1}, (5.34, 5.71, 6.13, 6.66, 7.2, 7.8)),
    "piperazine hydrate": ({"PZ": 1}, (0.6, 1.9, 8.0, 20.0, 40.0, 100.0)),
}
# log10 of the solubility product at 25 C. Estimates, of the same kind.
_SCALES = {
    "CaCO3": ("Ca+2", "CO3-2", -8.5),
    "MgCO3": ("Mg+2", "CO3-2", -5.2),
    "BaCO3": ("Ba+2", "CO3-2", -8.6),
    "CaSO3": ("Ca+2", "SO3-2", -6.5),
    "CaSO4": ("Ca+2", "SO4-2", -4.6),
    "CuS": ("Cu+2", "HS-", -15.0),
    "ZnS": ("Zn+2", "HS-", -8.0),
}
# The highest total molality of each master, and the highest temperature, that the model was tested at.
_TESTED = {"NH3": (12.1, 413.15), "Cl-": (17.0, 373.15), "SO4-2": (6.0, 373.15), "SO2": (4.0, 373.15)}
_COLDEST, _HOTTEST, _MARGIN = 272.15, 443.15, 10.0
_LEAST_AQUEOUS = 0.9
_TRACE = 1e-4
# As a mole fraction, about 2 wt%: more than a reflux or a wash water carries.
_TRACE_OF_AMINE = 0.005


def model_cautions(network: Network) -> Iterator[str]:
    """What holds for every result with these components."""
    name_of = {
        molecule: one.name for molecule, one in zip(network.molecules, network.components, strict=True)
    }
    amines = [network.components[k].name for k in amines_of(network)]
    gases = [network.molecules[k] for k in acid_gases_of(network)]
    if amines and {"CO2", "H2S"} <= set(gases):
        yield (
            Caution(
                f"The selectivity of {' and '.join(amines)} between H2S and CO2 is unvalidated: each gas was "
                "fitted alone, and no plant data were compared. Check it against operating data.",
                LARGE,
            )
        )
    if len(amines) > 1 and gases:
        yield (
            Caution(
                f"The blend of {' and '.join(amines)} is unvalidated: each amine was fitted alone, and no "
                "plant data were compared. Check it against measurements of the blend.",
                MODERATE,
            )
        )
    scrubbed = [
        name_of[gas] for gas in gases if gas not in ("CO2", "H2S") or capacities(network) @ network.is_salt
    ]
    if "NH3" in name_of and network.makeup[:, network.unknown - 1].any():
        scrubbed.append(name_of["NH3"])
    if scrubbed:
        yield (
            Caution(
                f"Scrubbing of {' and '.join(scrubbed)} is unvalidated: its equilibria are published, but no "
                "plant data were compared. Leave a margin.",
                MODERATE,
            )
        )
    reduced = [name for name in ("SO2", "H2S", "NH3") if name in network.masters] + amines
    if "HOCl" in network.masters and reduced:
        yield (
            Caution(
                f"Chlorine and hypochlorite oxidise {' and '.join(reduced)}, which is not modelled. Give "
                "that as a unit's `reaction`, or keep them in separate cases.",
                INVALID,
            )
        )
    for amine in network.chemistry.amines:
        if (
            amine.rate_constant is None
            and "CO2" in gases
            and amine.species not in ("MEA", "DEA", "MDEA", "PZ", "NH3")
        ):
            assumed = ASSUMED_RATE_CONSTANTS[f"{amine.species}COO-" in network.species]
            yield (
                Caution(
                    f"The rate constant of CO2 with {amine.species} is assumed to be {assumed:g} m3/(mol s). "
                    "Give its rate_constant under chemistry.amines.",
                    LARGE,
                )
            )


def liquid_cautions(speciation: Speciation, T: Array, x: Array) -> Iterator[str]:
    """Each reason to doubt the worst of these liquids, `(states,)` and `(states, n)`, as a clause."""
    network = speciation.network
    wet = x[:, network.water] > 0.02
    amounts = speciation(T, x).amounts
    reacted = wet & (amounts @ network.charges**2 > _TRACE * WATER_MOLAR_MASS)
    if not reacted.any():
        return
    T, x, amounts = T[reacted], x[reacted], amounts[reacted]
    yield from _beyond_capacity(network, x)
    yield from _spent_acid(network, x)
    yield from _beyond_range(network, T, x)
    yield from _solids(network, T, amounts / (WATER_MOLAR_MASS * amounts[:, [network.unknown - 2]]))
    yield from _held_in_salts(speciation, x, amounts)


def _beyond_capacity(network: Network, x: Array) -> Iterator[str]:
    gases, bases = acid_gases_of(network), solvent_bases(network)
    # An alkali holds a strong acid with all of its alkalinity, and CO2 only as far as bicarbonate.
    capacity = x @ capacities(network)
    is_solvent = x @ (bases / np.where(network.is_salt, _TRACE, _TRACE_OF_AMINE)) > 1
    excess = np.where(is_solvent, x[:, gases].sum(axis=1) / (capacity + 1e-300), 0.0)
    if excess.max() > 1 and any(network.molecules[k] != "NH3" for k in np.flatnonzero(bases)):
        worst = x[excess.argmax()]
        names = " and ".join(network.components[k].name for k in np.flatnonzero(bases * worst))
        yield (
            Caution(
                f"the loading of {worst[gases].sum() / (worst @ bases):.3g} mol/mol is above the capacity "
                f"of the {names}, {capacity[excess.argmax()] / (worst @ bases):.3g} mol/mol, so the rest is "
                "only dissolved. Use more or leaner solvent.",
                2 * LARGE,
            )
        )


def _spent_acid(network: Network, x: Array) -> Iterator[str]:
    protons = x @ network.makeup[:, network.unknown - 1]
    if "NH3" in network.molecules:
        ratio = np.where(
            protons > _TRACE, x[:, network.molecules.index("NH3")] / (protons + 1e-300), 0.0
        ).max()
        if ratio > 1.02:
            yield (
                Caution(
                    f"the ammonia is {ratio:.3g} times the capacity of the sulfuric acid, so the rest is "
                    "only dissolved. If it is to be scrubbed, use more acid.",
                    2 * LARGE,
                )
            )


def _beyond_range(network: Network, T: Array, x: Array) -> Iterator[str]:
    masses = x * [one.substance.molar_mass for one in network.components]
    amines, water = amines_of(network), masses[:, network.water]
    advice = "Check the equilibrium against measurements."
    hottest = _HOTTEST
    for k, amine in amines.items():
        fraction = masses[:, k] / (water + masses[:, list(amines)].sum(axis=1))
        hottest = min(hottest, amine.hottest) if fraction.max() > 0.01 else hottest
        if fraction.max() > amine.strongest + 0.03:
            yield (
                Caution(
                    f"{network.components[k].name} at {100 * fraction.max():.0f} wt% is beyond the fitted "
                    f"range, which ends at {100 * amine.strongest:.0f} wt%. {advice}",
                    min(2 * (fraction.max() - amine.strongest) / amine.strongest, LARGE),
                )
            )
    for k, name in enumerate(network.molecules):
        master = "Cl-" if name == "HCl" else name or ("SO4-2" if network.supply[k, -1] == 2 else "")
        if master in _TESTED and (molality := (x[:, k] / water).max()) > 0.01:
            strongest, warmest = _TESTED[master]
            hottest = min(hottest, warmest)
            if molality > strongest and (name != "NH3" or (x[:, acid_gases_of(network)] > 0.01).any()):
                yield (
                    Caution(
                        f"{network.components[k].name} at {molality:.3g} mol/kg of water is beyond the "
                        f"fitted range, which ends at {strongest:g} mol/kg. {advice}",
                        min(SMALL + molality / strongest - 1, LARGE),
                    )
                )
    if T.max() > hottest + _MARGIN or T.min() < _COLDEST:
        worst = T.min() if T.min() < _COLDEST else T.max()
        yield (
            Caution(
                f"{worst:.1f} K is beyond the fitted range of the chemistry, "
                f"{_COLDEST + 1:.0f} K to {hottest:.0f} K. {advice}",
                min(SMALL + max(worst - hottest, _COLDEST - worst) / 100, LARGE),
            )
        )
    aqueous = (water + masses @ (network.is_reactive | network.is_salt)) / masses.sum(axis=1)
    if aqueous.min() < _LEAST_AQUEOUS:
        yield (
            Caution(
                f"the equilibria are those in water, but {100 * (1 - aqueous.min()):.0f} wt% of the liquid "
                f"is other solvents. {advice}",
                2 * (1 - aqueous.min()),
            )
        )


def _solids(network: Network, T: Array, molalities: Array) -> Iterator[str]:
    of = dict(zip(network.species, molalities.T, strict=True))
    ratios = {}
    for name, (ions, saturated) in _SOLIDS.items():
        if ions.keys() <= of.keys():
            mean = sum(count * np.log(of[ion] / count + 1e-300) for ion, count in ions.items()) / sum(
                ions.values()
            )
            ratios[name] = np.exp(mean) / np.interp(T - 273.15, _CELSIUS, saturated)
    root = np.sqrt(molalities @ network.charges**2 / 2)
    for name, (cation, anion, product) in _SCALES.items():
        if cation in of and anion in of:
            ratios[name] = np.sqrt(of[cation] * of[anion] / 10**product) * np.exp(
                -4.7 * root / (1 + 1.2 * root)
            )
    for name, ratio in ratios.items():
        if ratio.max() > 1:
            yield (
                Caution(
                    f"solid {name} is likely at {T[ratio.argmax()]:.1f} K, where the liquid holds about "
                    f"{ratio.max():.2g} times its solubility. Solids are not modelled: use a weaker "
                    "solution.",
                    min(LARGE * ratio.max(), INVALID),
                )
            )


def _held_in_salts(speciation: Speciation, x: Array, amounts: Array) -> Iterator[str]:
    network = speciation.network
    for k in np.flatnonzero(network.is_reactive & ~network.is_salt).tolist():
        salts = network.is_salt & (network.supply[:, :-2] @ network.supply[k, :-2] > 0)
        held = x @ salts
        would_leave = amounts[:, speciation.own_species[k]] > 1e-6
        if (would_leave & (x[:, k] < 30 * UNNAMED_SHARE * held)).any():
            name, sources = (
                network.components[k].name,
                (network.components[j].name for j in np.flatnonzero(salts)),
            )
            yield (
                Caution(
                    f"the {name} in {' and '.join(sources)} cannot leave the liquid, because balances are "
                    f"kept in the named components. If it should, give the salt as {name} and what is left.",
                    LARGE,
                )
            )
