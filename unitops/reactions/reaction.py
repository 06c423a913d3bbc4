"""An irreversible second-order reaction between an absorbed solute and a reactant in the liquid."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import BeforeValidator

from thermo_adapters import System
from thermo_adapters.arrays import GAS_CONSTANT, Array
from thermo_adapters.cautions import INVALID, LARGE, MODERATE
from thermo_adapters.errors import InputError, choose, located
from thermo_adapters.phases.base import PhaseProperties
from unitops.correlations.base import Notes
from unitops.correlations.kinetics import pohorecki_moniuk_rate_constant
from unitops.description import Description, Diffusivity, Measured, Positive, Temperature
from unitops.field_types import Float, Floats
from unitops.transfer.enhancement import Value
from unitops.transfer.film import wilke_mean
from unitops.transfer.film_reaction import Kinetics

CO2_HYDROXIDE = "CO2-hydroxide"

_STANDARD_T = 298.15
_MASS_TOLERANCE = 1e-4
_KINETICS_SCATTER = 0.5
"""A rate goes as the root of its constant, and wetted-wall rates are met to about half of this."""
_CO2, _WATER = "124-38-9", "7732-18-5"
_CARBONATES = {
    "1310-73-2": ("497-19-8", "Na2CO3"),
    "1310-58-3": ("584-08-7", "K2CO3"),
    "1310-65-2": ("554-13-2", "Li2CO3"),
}
"""The carbonate that each hydroxide makes, by CAS number."""
# CO2(g) + 2 OH-(aq) -> CO3--(aq) + H2O(l), from the CODATA key values of the heats of formation.
_CO2_HYDROXIDE_HEAT = 1000 * ((-393.51 - 2 * 230.015) - (-675.23 - 285.83))


class Reaction(Description):
    """solute + `reactant_per_solute` reactant -> `products`, at the rate k c_solute c_reactant.

    Parameters
    ----------
    solute, reactant : the component that comes from the gas, and that which it meets in the liquid.
    reactant_per_solute : mol/mol, 1 by default.
    products : the moles of each component made per mole of solute. Mass must balance.
    rate_constant : k at `reference_temperature`, m3/(mol s).
    activation_energy : J/mol, 0 by default.
    reference_temperature : K, 298.15 by default.
    heat_of_absorption : J/mol released at 25 C when the solute leaves the gas and reacts, its heat of
        solution included. By default it is zero, with a warning.
    reactant_diffusivity : m2/s. By default it is estimated.
    """

    solute: str
    reactant: str
    reactant_per_solute: Positive = 1.0
    products: Floats[str, Positive]
    rate_constant: Annotated[Float, Measured("m^3/(mol*s)", above=0)]
    activation_energy: Annotated[Float, Measured("J/mol", at_least=0)] = 0.0
    reference_temperature: Temperature = _STANDARD_T
    heat_of_absorption: Annotated[Float, Measured("J/mol")] | None = None
    reactant_diffusivity: Diffusivity | None = None

    def bind(self, system: System) -> BoundReaction:
        """This reaction among the components of `system`."""
        with located("solute"):
            solute = system.index(self.solute)
        with located("reactant"):
            reactant = system.index(self.reactant)
        if system.is_salt[solute]:
            raise InputError(f"{self.solute} is a salt, so it cannot come from the gas.", "solute")
        if reactant == solute:
            raise InputError("must be another component than the solute.", "reactant")
        made = np.zeros(len(system.names))
        made[solute], made[reactant] = -1.0, -self.reactant_per_solute
        for name, amount in self.products.items():
            with located("products"):
                index = system.index(name)
            if index in (solute, reactant):
                raise InputError(f"{name} is used up by the reaction, so it cannot be a product.", "products")
            made[index] += amount
        masses = made * system.molar_masses
        used, formed = -masses[masses < 0].sum(), masses[masses > 0].sum()
        if abs(formed - used) > _MASS_TOLERANCE * used:
            raise InputError(
                f"mass does not balance: {1000 * used:.5g} g react per mole of {self.solute}, but the "
                f"products weigh {1000 * formed:.5g} g. List every product, water included.",
                "products",
            )
        return BoundReaction(self, system, solute, reactant, made, self._heat(system, solute, made))

    def _heat(self, system: System, solute: int, made: Array) -> float:
        """Stream enthalpies start from the ideal gas, so take out the latent heats that they already hold."""
        liquids = ~(system.is_gas | system.is_salt) & (made != 0)
        liquids[solute] = False
        latent = 0.0
        if liquids.any():
            ones = np.ones(int(liquids.sum()))
            pure = np.eye(len(made))[liquids]
            latent = float(made[liquids] @ system.liquid.enthalpy(_STANDARD_T * ones, 101325.0 * ones, pure))
        if self.heat_of_absorption is not None:
            return self.heat_of_absorption + latent
        return latent


def _name_or_table(value: object) -> object:
    if isinstance(value, Reaction):
        return value
    if isinstance(value, Mapping):
        return Reaction(**{str(key): item for key, item in value.items()})
    return choose("reaction", value, [CO2_HYDROXIDE])


ReactionField = Annotated[Reaction | Literal["CO2-hydroxide"], BeforeValidator(_name_or_table)]
"""A field that takes a `Reaction`, its keys, or the name of a built-in one. Pass it to `bind_reaction`."""


def bind_reaction(reaction: Reaction | str, system: System) -> BoundReaction:
    """The value of a `ReactionField` among the components of `system`. Errors are keyed `reaction`."""
    with located("reaction"):
        if isinstance(reaction, Reaction):
            return reaction.bind(system)
        choose("reaction", reaction, [CO2_HYDROXIDE])
        bound = _co2_hydroxide(system).bind(system)
    return _CarbonDioxideHydroxide(**vars(bound))


def _co2_hydroxide(system: System) -> Reaction:
    names = dict(zip(system.cas_numbers, system.names, strict=True))
    hydroxides = [cas for cas in _CARBONATES if cas in names]
    if len(hydroxides) != 1:
        raise InputError(
            f"{CO2_HYDROXIDE} needs exactly one of NaOH, KOH and LiOH among the components, "
            f"but there are {len(hydroxides)}."
        )
    carbonate, formula = _CARBONATES[hydroxides[0]]
    for cas, name in ((_CO2, "CO2"), (_WATER, "water"), (carbonate, formula)):
        if cas not in names:
            raise InputError(f"{CO2_HYDROXIDE} needs {name} among the components. Add it.")
    return Reaction(
        solute=names[_CO2],
        reactant=names[hydroxides[0]],
        reactant_per_solute=2,
        products={names[carbonate]: 1, names[_WATER]: 1},
        rate_constant=float(pohorecki_moniuk_rate_constant.formula(_STANDARD_T, 0.0)),
        heat_of_absorption=_CO2_HYDROXIDE_HEAT,
    )


@dataclass(frozen=True, eq=False)
class BoundReaction:
    """A reaction in one `System`, for solvers: batched, smooth and unchecked.

    `x` is the bulk liquid's mole fractions, `properties` its `PhaseProperties`, and `k_liquid` the
    solute's coefficient without reaction, in m/s.
    """

    description: Reaction
    system: System
    solute: int
    reactant: int
    stoichiometry: Array
    """mol of each component made per mol of solute reacted."""
    heat: float
    """J to add to a balance of stream enthalpies per mol of solute reacted. With the heats of solution and
    of condensation that those enthalpies hold, it makes up the heat of absorption."""

    def rate_constant(self, T: Array, x: Array, properties: PhaseProperties) -> Array:
        """m3/(mol s)."""
        given = self.description
        exponent = given.activation_energy / GAS_CONSTANT * (1 / given.reference_temperature - 1 / T)
        return np.asarray(given.rate_constant * np.exp(exponent))

    def kinetics(self, T: Array, x: Array, properties: PhaseProperties, factor: float = 1.0) -> Kinetics:
        """The slowly varying part of the model, with the rate constant multiplied by `factor`."""
        rate_constant = factor * self.rate_constant(T, x, properties)
        density = properties.density / properties.molar_mass
        diffusivities = wilke_mean(x, properties.diffusivities)
        solute = diffusivities[..., self.solute]
        reactant = self.description.reactant_diffusivity or diffusivities[..., self.reactant]
        depletion = -self.stoichiometry[self.reactant] * rate_constant * solute**2 * density / reactant
        return Kinetics(self.solute, self.reactant, rate_constant, density, solute, depletion)

    def hatta(self, T: Array, x: Array, properties: PhaseProperties, k_liquid: Value) -> Array:
        """The Hatta number."""
        return self.kinetics(T, x, properties).hatta(x[..., self.reactant], k_liquid)

    def enhancement(
        self, T: Array, x: Array, properties: PhaseProperties, k_liquid: Value, x_interface: Value
    ) -> Array:
        """The enhancement factor, where the solute's mole fraction at the interface is `x_interface`."""
        return 1 + self.kinetics(T, x, properties).excess(x[..., self.reactant], k_liquid, x_interface)

    def disclose(
        self, notes: Notes, T: Array, x: Array, properties: PhaseProperties, factor: str | None = None
    ) -> None:
        """Record the sources, the rate constant's scatter under `factor`, and what to beware of."""
        notes.reacted.add(self.system.cas_numbers[self.solute])
        notes.correlations["DeCoursey"] = "DeCoursey (1974), Chem. Eng. Sci. 29, 1867"
        if self.description.heat_of_absorption is None:
            notes.caution(
                "The reaction has no heat_of_absorption, so it is taken as zero: a hot reaction will "
                "leave warmer than this result says. Give it in `reaction`.",
                MODERATE,
            )


class _CarbonDioxideHydroxide(BoundReaction):
    """CO2 + 2 OH- -> CO3-- + H2O."""

    def rate_constant(self, T: Array, x: Array, properties: PhaseProperties) -> Array:
        return pohorecki_moniuk_rate_constant.formula(T, self._ionic_strength(x, properties))

    def disclose(
        self, notes: Notes, T: Array, x: Array, properties: PhaseProperties, factor: str | None = None
    ) -> None:
        super().disclose(notes, T, x, properties, factor)
        strength = self._ionic_strength(x, properties)
        notes.used(pohorecki_moniuk_rate_constant, factor, temperature=T, ionic_strength=strength)
        hydroxide = x[..., self.reactant] * properties.density / properties.molar_mass
        if np.min(hydroxide) < 10:
            notes.caution(
                f"{self.description.reactant} is down to {max(np.min(hydroxide), 0):.2g} mol/m3. Below about "
                "10 mol/m3 carbonate goes on to bicarbonate, which is not modelled: the real liquid takes "
                "up more CO2 than this result says. Leave out `reaction`, as speciation has bicarbonate.",
                LARGE,
            )

    def _ionic_strength(self, x: Array, properties: PhaseProperties) -> Array:
        salts = self.system.electrolytes
        per_mole = np.array([salt.ionic_strength for salt in salts.salts])
        return np.asarray(x[..., salts.indices] @ per_mole * properties.density / properties.molar_mass)


def disclose_film_reaction(notes: Notes, system: System) -> None:
    """Record the film model of a speciated liquid, and the scatter of its kinetics."""
    if system.is_slow.any():
        notes.correlations["Reversible film reaction"] = (
            "after Olander (1960), AIChE J. 6, 233, and DeCoursey (1974), Chem. Eng. Sci. 29, 1867"
        )
        notes.scatter["rate_constant"] = _KINETICS_SCATTER


def warn_if_unreacted(
    reaction: Reaction | str | None, system: System, fed: Array, notes: Notes, *, takes_reaction: bool = True
) -> None:
    """Warn where the flows `fed` bring CO2 and a hydroxide together, but nothing makes them react."""
    present = {
        cas: name for cas, name, flow in zip(system.cas_numbers, system.names, fed, strict=True) if flow
    }
    if reaction is not None or system.is_speciated or _CO2 not in present:
        return
    cure = f', or set reaction = "{CO2_HYDROXIDE}"' if takes_reaction else ""
    for hydroxide in (present[cas] for cas in _CARBONATES if cas in present):
        notes.caution(
            f"{present[_CO2]} reacts with {hydroxide}, but the unit has no reaction, so it only dissolves. "
            f"Use an activity model with chemistry = true{cure}.",
            INVALID,
        )
