"""Density, viscosity, conductivity, surface tension and diffusivities of a `System`'s phases."""

from __future__ import annotations

import copy
from collections.abc import Collection, Iterable
from functools import cached_property
from typing import Any

import numpy as np

from thermo_adapters.arrays import Array
from thermo_adapters.cautions import MODERATE, SMALL, Caution, as_caution, distinct
from thermo_adapters.components.lookup import WATER
from thermo_adapters.components.transport_data import PureComponent
from thermo_adapters.electrolytes.salts import Salt
from thermo_adapters.electrolytes.solution import Electrolytes
from thermo_adapters.errors import InputError
from thermo_adapters.phases.base import PhaseProperties
from thermo_adapters.transport import aqueous
from thermo_adapters.transport.member import Member
from thermo_adapters.transport.mixing_rules import LiquidRules, VaporRules


class Transport:
    """Properties of batches of states, unchecked and fast. The tables are built at first use.

    `constants` and `correlations` are thermo's packages for the components that are not salts, in order.
    `is_gas` (Henry's law) and `salts` have an entry for every component. `reacting` has the CAS numbers of
    the reactants of a speciated liquid, which have correlations of their own, and so need no warning here.
    """

    def __init__(
        self,
        constants: Any,
        correlations: Any,
        is_gas: Iterable[bool],
        salts: Iterable[Salt | None],
        reacting: Collection[str] = (),
    ) -> None:
        self._reacting = reacting
        pures = [PureComponent(constants, correlations, index) for index in range(len(constants.MWs))]
        water = next((pure for pure in pures if pure.cas == WATER), None)
        molecules = iter(pures)
        self.members = []
        for gas, salt in zip(is_gas, salts, strict=True):
            if salt is None:
                self.members.append(Member(next(molecules), bool(gas), None))
            elif water is None:
                raise InputError(f"{salt.name} is modelled only in water. Add water.", "components")
            else:
                self.members.append(Member(water, False, salt))

    def liquid(self, T: Array, P: Array, x: Array) -> PhaseProperties:
        """The liquid's properties. Pressure does not change them."""
        with np.errstate(under="ignore"):
            return self._liquid(np.asarray(T), np.asarray(x))

    def vapor(self, T: Array, P: Array, y: Array, molar_volume: Array | None = None) -> PhaseProperties:
        """The vapour's properties: those of an ideal gas, unless its `molar_volume` is given."""
        with np.errstate(under="ignore"):
            return self._vapor(np.asarray(T), P, np.asarray(y), molar_volume)

    def subset(self, indices: Iterable[int]) -> Transport:
        """The same for some of the components, sharing what has been sampled."""
        part = copy.copy(self)
        part.__dict__ = {"members": [self.members[index] for index in indices], "_reacting": self._reacting}
        return part

    @cached_property
    def electrolytes(self) -> Electrolytes:
        """The salts among the components, if any."""
        return Electrolytes(self.members, self.liquid, self._reacting)

    @property
    def warnings(self) -> list[str]:
        """Each property that is only a rough estimate."""
        solvents = [
            member.pure
            for member in self.members
            if member.is_solvent and member.pure.cas not in self._reacting
        ]
        found: list[str] = [
            *distinct(
                as_caution(text).but(components=frozenset([pure.cas]))
                for pure in solvents
                for text in pure.liquid_warnings
            )
        ]
        found += [
            Caution(
                f"thermo lacks the gas viscosity or conductivity of {member.pure.name}, so a typical one is "
                "used. Give measured values in `properties` if it is a main part of the vapour.",
                SMALL,
                components=frozenset([member.pure.cas]),
                scope="pure",
            )
            for member in self.members
            if member.salt is None and not member.pure.has_gas_data
        ]
        others = [pure for pure in solvents if pure.cas != WATER]
        estimated = sorted(pure.name for pure in others if aqueous.is_estimated(pure))
        if estimated and len(others) < len(solvents):
            found.append(
                Caution(
                    f"Viscosity and surface tension of water mixed with {', '.join(estimated)} follow "
                    "general rules, not measurements, and may be 30 % off where the liquid holds much of "
                    "both. Give measured values in `properties` if it does.",
                    MODERATE / 2,
                    components=frozenset([WATER, *(pure.cas for pure in others if pure.name in estimated)]),
                    scope="blend",
                )
            )
        return found

    @cached_property
    def _liquid(self) -> LiquidRules:
        return LiquidRules(self.members, self.electrolytes)

    @cached_property
    def _vapor(self) -> VaporRules:
        return VaporRules(self.members)
