"""One mixer at a given state: its drops, its coefficients, and the equations of its films and interface.

A quantity that both liquids have carries them on its first axis, the continuous one first. Components are
on the last axis, and any batch shape lies between.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from thermo_adapters import Stream, System
from thermo_adapters.arrays import Array
from thermo_adapters.cautions import INVALID, LARGE, Caution
from thermo_adapters.components.lookup import WATER
from thermo_adapters.errors import InputError, located
from thermo_adapters.phases.base import PhaseProperties
from unitops.correlations.drop_size import dispersion_viscosity, donahue_bartell_tension, interfacial_area
from unitops.extractor.closures import CONTINUOUS_FILMS, DISPERSED_FILMS, DROP_SIZES, Dispersion, chosen
from unitops.extractor.description import ExtractorDescription
from unitops.numerics.arrays import normalized
from unitops.transfer.film import wilke_mean
from unitops.transfer.interface import TwoFilms
from unitops.transfer.measured import with_measured
from unitops.transfer.thermodynamic_factor import steep_film_gamma

_SALT_LN_K = np.log(1e-12)
"""A salt's share in the less aqueous liquid: none, but positive like every other unknown."""
MOST_OVERLAP = 0.995
"""Two liquids that have this much of their composition in common count as one."""


class TrainState(NamedTuple):
    """What the equations are solved for."""

    flows: Array
    """mol/s leaving."""
    interface: Array
    """Mole fractions. They sum to one only at the solution."""
    T: Array
    speed: Array


class DropContact(NamedTuple):
    """Everything that follows from a `TrainState` with no equation to solve."""

    mix: Dispersion
    bulk: Array
    interface: Array
    concentration: Array
    """mol/m3 of each liquid."""
    volume_flow: Array
    reynolds: Array
    power: Array
    sauter_diameter: Array
    area: Array
    """m2/m3."""
    k: Array
    """Binary coefficients, m/s."""
    ln_K: Array
    """ln(y / x) at equilibrium, where y is the dispersed liquid's mole fraction."""

    def effective_k(self) -> Array:
        """Each component's k through the rest of its film: sum_j x_j / sum_j (x_j / k_ij), j != i."""
        return wilke_mean(self.bulk + self.interface, self.k)


def dispersed_first(pair: Array, axis: int = -2) -> Array:
    """A quantity of both liquids as `unitops.transfer.interface` takes it, with the liquids on `axis`."""
    return np.stack([pair[1], pair[0]], axis=axis)


def overlap(pair: Array) -> Array:
    """sum_i min(x_i, y_i): the mutual solubility of two saturated liquids, which is one at a plait point."""
    shared: Array = np.minimum(pair[0], pair[1]).sum(axis=-1)
    return shared


class MixerModel:
    """A unit with the `kept` components of its feeds' system, at their lower pressure."""

    def __init__(
        self, unit: ExtractorDescription, feeds: tuple[Stream, Stream], kept: Array | None = None
    ) -> None:
        whole, given = feeds[0].system, unit.properties
        indices = np.arange(len(whole.names)) if kept is None else np.flatnonzero(kept)
        self.unit = unit
        self.system: System = whole if len(indices) == len(whole.names) else whole.subset(indices.tolist())
        self.P = min(feed.P for feed in feeds)
        self.drop_size = chosen(unit.drop_size, DROP_SIZES, "drop_size")
        self.films = (
            chosen(unit.continuous_film, CONTINUOUS_FILMS, "continuous_film"),
            chosen(unit.dispersed_film, DISPERSED_FILMS, "dispersed_film"),
        )
        with located("properties", "distribution_coefficient"):
            self.ln_m = np.log(_distribution(given.distribution_coefficient, feeds))[indices]
        self._diffusivities = []
        for key in ("continuous_diffusivity", "dispersed_diffusivity"):
            with located("properties", key):
                self._diffusivities.append(_pair_values(getattr(given, key), whole)[np.ix_(indices, indices)])
        water = [np.sum(feed.composition * (np.array(whole.cas_numbers) == WATER)) for feed in feeds]
        self._salt_ln_K = _SALT_LN_K if water[0] >= water[1] else -_SALT_LN_K

    def contact(self, state: TrainState, share_given: float = 1.0) -> DropContact:
        """The mixer at `state`. `share_given` moves from the model's distribution to the given one."""
        unit, given = self.unit, self.unit.properties
        bulk, interface = normalized(state.flows), normalized(state.interface)
        T, P = self.conditions(state)
        density, viscosity, diffusivities = self._properties(T, P, bulk)
        concentration = density / (bulk @ self.system.molar_masses)
        volume_flow = state.flows.sum(axis=-1) / concentration
        holdup = volume_flow[1] / volume_flow.sum(axis=0)
        if unit.holdup is not None:
            holdup = np.full_like(holdup, unit.holdup)
        if given.interfacial_tension is None:
            tension = np.asarray(
                donahue_bartell_tension.formula(np.minimum(overlap(interface), MOST_OVERLAP))
            )
        else:
            tension = np.full_like(holdup, given.interfacial_tension)

        mean_density = density[0] + holdup * (density[1] - density[0])
        mean_viscosity = dispersion_viscosity.formula(viscosity[0], viscosity[1], holdup)
        power = unit.factor("power") * unit.stirrer.power(
            state.speed,
            mean_density,
            mean_viscosity,
            vessel_diameter=unit.diameter,
            liquid_height=unit.depth,
            baffles=unit.baffles,
        )
        mix = Dispersion(
            unit.diameter,
            unit.stirrer.span,
            state.speed,
            power / unit.volume,
            power / unit.stirrer.swept_volume,
            holdup,
            unit.factor("interfacial_tension") * tension,
            mean_density,
            *density,
            *viscosity,
        )
        diameter = unit.factor("sauter_diameter") * self.drop_size.evaluate(mix) * np.ones_like(holdup)
        return DropContact(
            mix,
            bulk,
            interface,
            concentration,
            volume_flow,
            unit.stirrer.reynolds(state.speed, mean_density, mean_viscosity),
            power,
            diameter,
            np.asarray(interfacial_area.formula(holdup, diameter)),
            self._coefficients(mix, diameter, diffusivities),
            self._ln_K(self.system.liquid.ln_phi(T, P, interface), concentration, share_given),
        )

    def conditions(self, state: TrainState) -> tuple[Array, Array]:
        """The temperature and pressure of each liquid."""
        T = np.stack([state.T, state.T])
        return T, np.full_like(T, self.P)

    def two_films(self, state: TrainState, contact: DropContact) -> TwoFilms:
        """The coefficients of the interface's equations."""
        conductance = contact.k * (contact.concentration * contact.area * self.unit.volume)[..., None, None]
        # Two identical liquids satisfy the equilibrium too, and are no answer.
        are_alike = overlap(contact.interface)[..., None] > MOST_OVERLAP
        return TwoFilms(
            k_values=np.where(are_alike, np.nan, np.exp(contact.ln_K)),
            gamma=dispersed_first(self.gamma(state, contact)[0], axis=-3),
            conductance=dispersed_first(conductance, axis=-3),
        )

    def residuals(self, state: TrainState, contact: DropContact, lost: Array) -> list[Array]:
        """The two films, the equilibrium and the stirrer. `lost` is the mol/s out of each liquid."""
        across, equilibrium = self.two_films(state, contact).residuals(
            dispersed_first(contact.bulk), dispersed_first(state.interface), dispersed_first(lost)
        )
        if self.unit.power_per_volume is None:
            stirrer = state.speed - (self.unit.speed or 0.0)
        else:
            stirrer = np.log(contact.mix.power_per_volume / self.unit.power_per_volume)
        return [across[..., 1, :], across[..., 0, :], equilibrium, stirrer[..., None]]

    def gamma(self, state: TrainState, contact: DropContact) -> tuple[Array, Array]:
        """Gamma for each film, and its least eigenvalue."""
        return steep_film_gamma(self.system.liquid, *self.conditions(state), contact.bulk, contact.interface)

    def instabilities(self, state: TrainState, contact: DropContact) -> list[str]:
        """A message for each place where the model would make a liquid that the equations leave out."""
        messages: list[str] = []
        # A given distribution coefficient takes the interface off the model's own equilibrium.
        if np.isnan(self.ln_m).all():
            splits = self.system.liquid_splits(state.T, self.P, contact.interface[0])
            if splits.any():
                messages.append(
                    Caution(
                        f"In stage {splits.argmax() + 1} the {self.system.model} model forms a third liquid, "
                        "which "
                        "is left out. Check its parameters against liquid-liquid data.",
                        INVALID,
                    )
                )
        least = self.gamma(state, contact)[1]
        side, stage = np.unravel_index(least.argmin(), least.shape)
        if least[side, stage] < 0:
            messages.append(
                Caution(
                    f"In stage {stage + 1} the {self.unit.INLETS[side]} liquid is so far past saturation "
                    "that it would emulsify of itself, which is not modelled. Stir harder, or dilute the "
                    "feed.",
                    2 * LARGE,
                )
            )
        return messages

    def first_speed(self) -> float:
        """The speed, or a guess at it from the power."""
        unit = self.unit
        number = (
            unit.stirrer.power_number_in(unit.diameter, unit.depth, unit.baffles, 1e5)
            if not unit.speed
            else 1
        )
        power = (unit.power_per_volume or 0.0) * unit.volume
        return unit.speed or float((power / (number * 1000.0 * unit.stirrer.span**5)) ** (1 / 3))

    def _properties(self, T: Array, P: Array, bulk: Array) -> tuple[Array, Array, Array]:
        """The density, viscosity and diffusivities of both liquids, measured or else estimated."""
        estimated, given = self.system.liquid_properties(T, P, bulk), self.unit.properties
        if not given.model_fields_set:
            return estimated.density, estimated.viscosity, estimated.diffusivities
        liquids = [
            with_measured(
                PhaseProperties._make(values[side] for values in estimated),
                is_liquid=True,
                density=getattr(given, f"{port}_density"),
                viscosity=getattr(given, f"{port}_viscosity"),
                diffusivities=self._diffusivities[side],
            )
            for side, port in enumerate(self.unit.INLETS)
        ]
        both = PhaseProperties._make(map(np.stack, zip(*liquids, strict=True)))
        return both.density, both.viscosity, both.diffusivities

    def _coefficients(self, mix: Dispersion, diameter: Array, diffusivities: Array) -> Array:
        k, pairs = np.empty_like(diffusivities), (mix.over_pairs(), diameter[..., None, None])
        for side, factor in enumerate(("k_continuous", "k_dispersed")):
            k[side] = self.unit.factor(factor) * self.films[side].evaluate(*pairs, diffusivities[side])
        return k

    def _ln_K(self, ln_phi: Array, concentration: Array, share_given: float) -> Array:
        model = np.where(self.system.is_salt, self._salt_ln_K, ln_phi[0] - ln_phi[1])
        given = self.ln_m + np.log(concentration[0] / concentration[1])[..., None]
        ln_K: Array = np.where(np.isnan(self.ln_m), model, model + share_given * (given - model))
        return ln_K


def _by_component(table: Mapping[str, float], system: System) -> Array:
    values = np.full(len(system.names), np.nan)
    for name, value in table.items():
        values[system.index(name)] = value
    return values


def _distribution(given: Mapping[str, float] | float | None, feeds: tuple[Stream, Stream]) -> Array:
    """The given distribution coefficients, with nan for the rest."""
    system = feeds[0].system
    if given is None or isinstance(given, Mapping):
        return _by_component(given or {}, system)
    solvents = {int(np.argmax(feed.composition)) for feed in feeds}
    present = np.flatnonzero((feeds[0].molar_flows + feeds[1].molar_flows > 0) & ~system.is_salt)
    solutes = [system.names[index] for index in present if index not in solvents]
    if len(solutes) != 1:
        raise InputError(
            f"one number serves only for one solute, and the feeds have {len(solutes)}. "
            f"Name the component: {{{(solutes or system.names)[-1]!r}: {given:g}}}."
        )
    return _by_component({solutes[0]: given}, system)


def _pair_values(given: Mapping[str, float] | float | None, system: System) -> Array:
    """Given diffusivities by pair, with nan for the rest. Where both members have one, their mean."""
    if not isinstance(given, Mapping):
        return np.full((len(system.names),) * 2, np.nan if given is None else given)
    own = _by_component(given, system)
    pairs: Array = (np.fmin(own[:, None], own) + np.fmax(own[:, None], own)) / 2
    return pairs
