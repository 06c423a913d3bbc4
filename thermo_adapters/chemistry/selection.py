"""Whether a system is speciated, and which of its components then react."""

from __future__ import annotations

import re
from functools import lru_cache

from thermo_adapters.chemistry.equilibria import H2O
from thermo_adapters.chemistry.network import Network, species_of
from thermo_adapters.components.lookup import Chemical
from thermo_adapters.electrolytes.salts import Salt
from thermo_adapters.errors import InputError
from thermo_adapters.inputs.chemistry import Chemistry
from thermo_adapters.inputs.definition import EQUATIONS_OF_STATE, Component, Definition

# Rounded pKa, of the species as an acid and of its conjugate acid. They decide only whether to speciate.
_ACIDS = {"H+": -4.0, "HCl": -4.0, "SO2": 1.9, "Cl2": 3.4, "CH3COOH": 4.8, "CO2": 6.4, "H2S": 7.0}
_ACIDS |= {"HSO3-": 7.2, "H2PO4-": 7.2, "NH4+": 9.2, "HCO3-": 10.3, "HPO4-2": 12.4, H2O: 14.0}
_BASES = {"OH-": 14.0, "PO4-3": 12.4, "CO3-2": 10.3, "PZ": 9.7, "MEA": 9.5, "NH3": 9.2, "DEA": 8.9}
_BASES |= {"MDEA": 8.5, "OCl-": 7.5, "SO3-2": 7.2, "HPO4-2": 7.2, "HS-": 7.0, "HCO3-": 6.4}
_BASES |= {"CH3COO-": 4.8, H2O: 0.0}
# An acid and a base count as reacting below this pK. Between two salts only the heat is at stake.
_HIGHEST_PK, _HIGHEST_PK_OF_SALTS = 3.5, -3.0
# HBr, HI, HF, nitric acid, NO2, bromine, HCN, phenol, the cresols, boric acid and hydrogen peroxide.
_OTHER_ACIDS = {"10035-10-6", "10034-85-2", "7664-39-3", "7697-37-2", "10102-44-0", "7726-95-6", "74-90-8"}
_OTHER_ACIDS |= {"108-95-2", "95-48-7", "108-39-4", "106-44-5", "10043-35-3", "7722-84-1"}
# In SMILES: an acid's hydroxyl, or a nitrogen that is no nitrile, N2, oxide or amide.
_ACID_OR_AMINE = re.compile(r"\(=O\)O(?:\)|$)|^O[CSP]\(=O\)|^(?!.*(?:#N|N#|N\+|N=O|C=O|\(=O\)N)).*[Nn]")


def ionises(components: tuple[Component, ...], chemistry: Chemistry) -> bool:
    """Whether there is water, and a known acid or base to dissolve in it."""
    names = {name for one in components for name in species_of(one)}
    return H2O in names and bool(chemistry.equilibria or (names - {H2O}) & {*_ACIDS, *_BASES})


def is_described(network: Network) -> bool:
    """Whether every component that may be an acid or a base has an equilibrium."""
    return not any(
        isinstance(one.substance, Chemical)
        and not reacts
        and (one.substance.cas in _OTHER_ACIDS or _ACID_OR_AMINE.search(one.substance.smiles or ""))
        for one, reacts in zip(network.components, network.is_reactive, strict=True)
    )


@lru_cache(maxsize=16)
def reacting_network(components: tuple[Component, ...], chemistry: Chemistry) -> Network | None:
    """The species, if these components react enough in water to change their phase equilibrium.

    A weak acid or base that meets only water does not: it is less than 1 % ionised above 0.2 mol/kg.
    """
    if not (chemistry.enabled and chemistry.speciation and ionises(components, chemistry)):
        return None
    pairs = (
        (
            _ACIDS[acid] - _BASES[base],
            isinstance(first.substance, Salt) and isinstance(second.substance, Salt),
        )
        for first in components
        for acid in species_of(first).keys() & _ACIDS.keys()
        for second in components
        for base in species_of(second).keys() & _BASES.keys()
        # An alkali is no acid's product until there is an acid.
        if acid != H2O and (base != H2O or acid == "H+" or not isinstance(first.substance, Salt))
    )
    reacts = any(pK < (_HIGHEST_PK_OF_SALTS if salts else _HIGHEST_PK) for pK, salts in pairs)
    return Network(components, chemistry) if reacts or chemistry.always or chemistry.equilibria else None


def network_of(definition: Definition) -> Network | None:
    """The species of a system, if it is speciated. One with an equation of state for its liquid is not."""
    if definition.model in EQUATIONS_OF_STATE:
        if definition.chemistry.equilibria or definition.chemistry.always:
            raise InputError(
                f"needs an activity model, but the model is {definition.model}. Give that as vapor_model.",
                "chemistry",
            )
        return None
    return reacting_network(definition.components, definition.chemistry)


def reacting(definition: Definition) -> frozenset[str]:
    """The CAS numbers of water and of the components that react in it. Empty without speciation."""
    network = network_of(definition)
    if network is None:
        return frozenset()
    takes_part = network.makeup[:, : network.unknown].sum(axis=1)
    return frozenset(
        one.substance.cas for one, part in zip(network.components, takes_part, strict=True) if part
    )
