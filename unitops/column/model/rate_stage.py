"""Rate-based stages: Maxwell-Stefan and energy films on both sides of an interface at equilibrium.

Each film is Krishna's exact solution, x_mean - x_interface = R N, with constant Gamma. The
mean bulk states come from `weights`, applied to the transfer vector (n molar rates and the sensible heat).
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from thermo_adapters import System
from thermo_adapters.arrays import Array
from thermo_adapters.phases.base import PhaseProperties
from unitops.column.model.contact import Contact as Contact
from unitops.column.model.contact import MeanBulk, listed_pairs, pair_index
from unitops.column.model.held_up_reaction import HeldUpReaction
from unitops.column.model.linearization import linearized, with_margin
from unitops.column.model.mean_state import Reserve
from unitops.column.model.state import LIQUID, VAPOR, Closure, Outlets, StageModel, Stages
from unitops.correlations.contacting import FilmCoefficients, Loading
from unitops.numerics.arrays import apply, normalized, total
from unitops.reactions.reaction import BoundReaction
from unitops.transfer.by_phase import overall_units
from unitops.transfer.film import wilke_mean
from unitops.transfer.film_reaction import FilmReaction
from unitops.transfer.interface import EnergyFilms, FilmEnds, FilmResistances, InterfaceState, TwoFilms, both
from unitops.transfer.matrices import diagonal, identity
from unitops.transfer.measured import with_measured
from unitops.transfer.speciated_film import BulkLiquid, SpeciatedFilm

_LIQUID_LEWIS = 100.0
_LEWIS_ROOTS = np.array([1.0, _LIQUID_LEWIS**0.5])
_LARGE_KELVIN = 40.0
_CARRIER_GAS = 0.05
"""With more permanent gas than this in the vapour, the liquid does not boil."""


class RateCoefficients(NamedTuple):
    interface: InterfaceState
    contact: Contact
    response: Array
    """`(..., 2, n + 1, n + 1)`: how a loss of moles and heat moves a phase's mean off the interface."""
    films: FilmResistances
    reserve: Reserve
    reaction: FilmReaction | None
    tangent: tuple[Array, Array] | None = None
    """For use at other states: the films' slopes, and the point that they were taken at."""
    kinetic_slopes: Array | None = None
    """Likewise, `SpeciatedFilm.kinetic_slopes`."""


@dataclass(frozen=True)
class RateStages(StageModel):
    """What trays and packed segments share. A subclass supplies the hardware."""

    system: System
    fixed_pressure_drop: float | None
    factors: Mapping[str, float]
    measured: Mapping[str, float]
    """Properties given by the user, such as `liquid_density`."""
    shell: float | Callable[[Loading], float]
    """The diameter, or what gives it from the loads. A Jacobian holds it fixed."""
    irreversible: BoundReaction | None = field(default=None, kw_only=True)
    """The section's own `reaction`."""

    has_films = True

    @abstractmethod
    def hardware(
        self, diameter: float, loading: Loading, D_vapor: Array, D_liquid: Array
    ) -> tuple[Any, FilmCoefficients]:
        """The hydraulics, and the film coefficients with the area on one stage."""

    @abstractmethod
    def stage_pressure_drop(self, hydraulics: Any) -> Array:
        """Pa across one stage."""

    @abstractmethod
    def murphree_estimate(self, units: Array) -> Array:
        """A rough efficiency, for a first guess, of stages with this many overall transfer units."""

    @abstractmethod
    def mean_weights(self, resistance: Array, stiffness: Array, hydraulics: Any) -> Array:
        """W of `weights` for both phases, given the overall resistance and each phase's stiffness."""

    @abstractmethod
    def linearity(self, departure: Array) -> Array:
        """How much of W to keep, as it is for small changes. With none, both phases are mixed."""

    @abstractmethod
    def liquid_volume(self, contact: Contact) -> Array:
        """m3 of liquid on each stage."""

    @property
    def reacting_area(self) -> float:
        """The share of the interfacial area that counts for a fast reaction in a speciated liquid."""
        return 1.0

    @property
    def reaction(self) -> BoundReaction | None:
        return self.irreversible

    def coefficients(self, stages: Stages, ends: FilmEnds | None = None) -> RateCoefficients:
        interface = self.interface(stages, ends)
        lost = stages.flows_in - stages.flows
        contact = self.contact(stages, interface, lost)
        crossing, two_films = self._crossing(lost), self.two_films(stages, interface, contact)
        films = two_films.resistances(interface.fractions, crossing)
        lowered = with_margin(films, interface, crossing)
        latent = interface.partial_enthalpy[..., VAPOR, :] - interface.partial_enthalpy[..., LIQUID, :]
        if (held_up := self._held_up(stages, contact)) is not None:
            overall, stiffness = held_up.linearized(
                interface, lowered, films.heat_resistance, contact.totals, latent
            )
        else:
            overall, stiffness = linearized(
                interface,
                lowered,
                films.heat_resistance,
                totals=contact.totals,
                latent=latent,
                reaction=two_films.reaction,
            )
        response = self.mean_weights(overall, stiffness, contact.hydraulics)
        departure = _departure(stages, contact, lost)
        response *= self.linearity(departure)[..., None, None, None]
        own = diagonal(response)[..., :-1]
        reserve = Reserve.of(own, departure, lost / contact.totals[..., None], stages.fractions)
        # The weights act on (rates, heat leaving the vapour); the liquid's heat also has the latent part.
        liquid = response[..., LIQUID, :, :]
        liquid[..., -1:, :] += latent[..., None, :] @ liquid[..., :-1, :]
        liquid[..., :, :-1] -= liquid[..., :, -1:] * latent[..., None, :]

        # From changes in the flows and the heat to those in the mole fractions and the temperature.
        intensive = np.zeros(response.shape)
        intensive[..., :-1, :-1] = identity(lost.shape[-1]) - stages.fractions[..., None]
        intensive[..., -1, -1] = 1 / interface.heat_capacity
        response = intensive @ response / contact.totals[..., None, None]
        response[..., :-1, :-1] -= films.resistance
        return RateCoefficients(interface, contact, response, films, reserve, two_films.reaction)

    def held(self, stages: Stages, coefficients: RateCoefficients) -> RateCoefficients:
        interface, lost = coefficients.interface, stages.flows_in - stages.flows
        slopes = coefficients.films.slopes(interface.film_gamma, _heat_lost(stages, interface, lost)[0])
        reserve, n = coefficients.reserve, lost.shape[-1]
        slopes = np.concatenate([slopes, np.zeros((*slopes.shape[:-1], n))], axis=-1)
        exchange = identity(n) - stages.fractions[..., None]
        slopes[..., :n, n : 2 * n] += (
            exchange * (reserve.by_fall / coefficients.contact.totals[..., None])[..., None, :]
        )
        slopes[..., :n, -n:] = exchange * reserve.by_outlet[..., None, :]
        kinetic = None
        if self.irreversible is None and self.system.is_slow.any():
            film = self._speciated(stages, interface, coefficients.contact)
            kinetic = film.kinetic_slopes(interface.fractions[..., LIQUID, :])
        return coefficients._replace(tangent=(slopes, self._film_point(stages, lost)), kinetic_slopes=kinetic)

    def _film_point(self, stages: Stages, lost: Array) -> Array:
        n = lost.shape[-1]
        point = np.empty_like(lost, shape=(*lost.shape[:-1], 3 * n + 1))
        point[..., :n], point[..., n : 2 * n] = normalized(stages.interface), self._crossing(lost)
        point[..., 2 * n], point[..., -n:] = stages.T_interface[..., None], stages.fractions
        return point

    def shares(self, count: int) -> Array:
        """Each stage's share of the hardware."""
        return np.full(count, 1 / count)

    def _crossing(self, lost: Array) -> Array:
        """The mol/s that cross each film towards the interface, when the phases lose `lost`."""
        if self.irreversible is None and self.zone is None:
            return lost
        return np.stack([lost[..., VAPOR, :], -lost[..., VAPOR, :]], axis=-2)

    def _held_up(self, stages: Stages, contact: Contact) -> HeldUpReaction | None:
        if self.irreversible is None:
            return None
        volume, factor = self.liquid_volume(contact), self.factors.get("rate_constant", 1.0)
        return HeldUpReaction.of(self.irreversible, stages, contact, volume=volume, factor=factor)

    def _speciated(self, stages: Stages, interface: InterfaceState, contact: Contact) -> SpeciatedFilm:
        x, volume = contact.fractions[..., LIQUID, :], self.liquid_volume(contact)
        whole = volume / self.shares(contact.area.shape[-1])
        return SpeciatedFilm(
            system=self.system,
            T=stages.T_interface,
            P=stages.P_interface,
            bulk=x,
            liquid=contact.properties[LIQUID],
            conductance=wilke_mean(x, contact.conductance[..., LIQUID, :, :]),
            area=contact.area * self.reacting_area,
            gas_ln_phi=interface.ln_phi,
            held_up=BulkLiquid(volume, whole / contact.loading.liquid_flow),
            rate_factor=self.factors.get("rate_constant", 1.0),
        )

    def two_films(self, stages: Stages, interface: InterfaceState, contact: Contact) -> TwoFilms:
        """The coefficients of each stage's interface."""
        reaction = None
        if (held_up := self._held_up(stages, contact)) is not None:
            reaction = held_up.film
        elif self.system.is_speciated:
            reaction = self._speciated(stages, interface, contact).reaction(
                interface.fractions[..., LIQUID, :]
            )[0]
        return TwoFilms(
            k_values=interface.k_values,
            gamma=interface.film_gamma,
            conductance=contact.conductance,
            energy=EnergyFilms(
                interface.heat_capacity, contact.heat_conductance, stages.T, interface.partial_enthalpy
            ),
            reaction=reaction,
        )

    def overall_units(self, stages: Stages, interface: InterfaceState, contact: Contact) -> Array:
        """`(2, stages, n)`: each component's overall transfer units on the vapour, and on the liquid."""
        reaction = self.two_films(stages, interface, contact).reaction
        k_values = np.where(self.system.is_salt, np.nan, interface.k_values)
        boils = reaction is None and (contact.fractions[:, VAPOR] @ self.system.is_gas).mean() < _CARRIER_GAS
        surface = interface.fractions[:, LIQUID], interface.k_slopes, interface.gamma[:, LIQUID]
        return overall_units(
            fractions=(contact.fractions[:, VAPOR], contact.fractions[:, LIQUID]),
            conductance=(contact.conductance[:, VAPOR], contact.conductance[:, LIQUID]),
            flows=(contact.totals[:, VAPOR], contact.totals[:, LIQUID]),
            k_values=k_values if reaction is None else k_values * reaction.steepness,
            enhancement=1.0 if reaction is None else reaction.speedup,
            boiling=surface if boils else None,
        )

    def closure(self, stages: Stages, coefficients: RateCoefficients) -> Closure:
        interface = coefficients.interface
        lost = stages.flows_in - stages.flows
        conducted, sensible = _heat_lost(stages, interface, lost)
        rows = apply(coefficients.response, np.concatenate([lost, sensible[..., None]], -1))
        reserve = coefficients.reserve.amount
        rows[..., :-1] += stages.fractions * (1 + total(reserve))[..., None] - reserve - stages.interface
        rows[..., -1] += (
            stages.T - stages.T_interface[..., None] - coefficients.films.heat_resistance * conducted
        )
        if coefficients.tangent is not None:
            slopes, point = coefficients.tangent
            moved = self._film_point(stages, lost)
            moved -= point
            rows -= apply(slopes, moved)
        closure = Closure(rows, self.pressure_drop(coefficients.contact))
        liquid, films = rows[..., LIQUID, :], coefficients.films
        if (held_up := self._held_up(stages, coefficients.contact)) is not None:
            held_up.amend(liquid, stages, interface, films)
            return closure._replace(solute_balance=held_up.solute_balance(stages))
        if (reaction := coefficients.reaction) is None:
            return closure
        unseen, overpressure = (
            reaction.not_diffusing(-lost[..., LIQUID, :]),
            reaction.overpressure(lost[..., VAPOR, :]),
        )
        if coefficients.kinetic_slopes is not None:
            moved = normalized(stages.interface[..., LIQUID, :]) - interface.fractions[..., LIQUID, :]
            slower = apply(coefficients.kinetic_slopes, moved) * lost[..., VAPOR, :]
            unseen, overpressure = (
                unseen + slower * (1 - reaction.carried),
                overpressure + slower * reaction.resistance,
            )
        liquid[..., :-1] -= apply(films.resistance[..., LIQUID, :, :], unseen)
        return closure._replace(overpressure=overpressure)

    def pressure_drop(self, contact: Contact) -> Array | float:
        """Pa across each stage."""
        if self.fixed_pressure_drop is not None:
            count: int = contact.area.shape[-1]
            return self.shares(count) * (count * self.fixed_pressure_drop)
        return self.stage_pressure_drop(contact.hydraulics) * self.factors.get("pressure_drop", 1.0)

    def interface(self, stages: Stages, ends: FilmEnds | None = None) -> InterfaceState:
        """Both phases' thermodynamics at the interface, and in the bulk beside it."""
        if ends is None:
            ends = film_ends(self.system, stages, self.liquid_inlet_share or None)
        return InterfaceState.of((self.system.vapor, self.system.liquid), ends)

    def contact(self, stages: Stages, interface: InterfaceState, lost: Array) -> Contact:
        """Evaluate the properties and the correlations at the mean bulk states."""
        share = np.array([0.5, self.liquid_inlet_share])
        flows = stages.flows + share[:, None] * lost
        totals = total(flows)
        sensible = stages.enthalpy_in - stages.enthalpy - total(interface.bulk_enthalpy * lost)
        cooling, most = sensible / (totals * interface.heat_capacity), 0.3 * stages.T
        T = stages.T + most * np.tanh(share * cooling / most)
        return self.contact_at(
            MeanBulk(
                flows / totals[..., None], totals, T, interface.heat_capacity, cooling, stages.P_interface
            )
        )

    def contact_at(self, mean: MeanBulk) -> Contact:
        """Evaluate the properties and the correlations."""
        fractions, totals, T, heat_capacity, cooling, P = mean
        shape = P.shape
        vapor = self.system.vapor_properties(T[..., VAPOR], P, fractions[..., VAPOR, :])
        liquid = self.system.liquid_properties(T[..., LIQUID], P, fractions[..., LIQUID, :])
        if self.measured:
            vapor, liquid = self._as_measured(vapor, "vapor"), self._as_measured(liquid, "liquid")
        molar_density = both(vapor.density / vapor.molar_mass, liquid.density / liquid.molar_mass, shape)
        volume_flow = totals / molar_density
        loading = Loading(
            volume_flow[..., LIQUID],
            volume_flow[..., VAPOR],
            liquid.density,
            vapor.density,
            liquid.viscosity,
            vapor.viscosity,
            liquid.surface_tension,
        )
        # Heat crosses as one more diffusing pair. The gas's Lewis number is near one, so its thermal
        # diffusivity goes into the correlation as it is; the liquid's is scaled by penetration theory.
        heat_density = molar_density * heat_capacity
        D_vapor = listed_pairs(vapor.diffusivities, vapor.conductivity / heat_density[..., VAPOR])
        D_liquid = listed_pairs(
            liquid.diffusivities, liquid.conductivity / (_LIQUID_LEWIS * heat_density[..., LIQUID])
        )
        diameter = self._diameter(loading)
        hydraulics, film = self.hardware(diameter, loading, D_vapor, D_liquid)
        k = np.empty((*shape, 2, len(D_vapor)))
        by_pair = k.transpose(-1, *range(k.ndim - 1))
        by_pair[..., VAPOR], by_pair[..., LIQUID] = film.k_vapor, film.k_liquid
        area = np.empty(shape)
        area[...] = film.area
        if factors := self.factors:
            area *= factors.get("area", 1.0)
            molar_density = molar_density * (factors.get("k_vapor", 1.0), factors.get("k_liquid", 1.0))
        k *= (molar_density * area[..., None])[..., None]
        heat = k[..., -1] * heat_capacity * _LEWIS_ROOTS
        return Contact(
            diameter=diameter,
            loading=loading,
            hydraulics=hydraulics,
            properties=(vapor, liquid),
            totals=totals,
            fractions=fractions,
            T=T,
            conductance=k.take(pair_index(fractions.shape[-1])[2], -1),
            heat_conductance=heat,
            area=area,
            cooling=cooling,
        )

    def _as_measured(self, estimated: PhaseProperties, phase: str) -> PhaseProperties:
        return with_measured(
            estimated,
            is_liquid=phase == "liquid",
            density=self.measured.get(f"{phase}_density"),
            viscosity=self.measured.get(f"{phase}_viscosity"),
            surface_tension=self.measured.get("surface_tension"),
            diffusivities=self.measured.get(f"{phase}_diffusivity"),
        )

    def _diameter(self, loading: Loading) -> float:
        if not callable(self.shell):
            return self.shell
        return self.shell(
            loading if loading.vapor_flow.ndim == 1 else Loading(*(values[0] for values in loading))
        )


def film_ends(system: System, stages: Stages | Outlets, inlet_share: Array | float | None = None) -> FilmEnds:
    """The thermodynamics of the interface and the outlets. The liquid may have a share of its inlet."""
    shape = stages.T.shape
    fractions, T, P = np.empty((2, *stages.interface.shape)), np.empty((2, *shape)), np.empty((2, *shape))
    fractions[0], fractions[1] = stages.interface, stages.flows
    if isinstance(stages, Stages) and inlet_share is not None:
        fractions[1, ..., LIQUID, :] += stages.flows_in[..., LIQUID, :] * (inlet_share / (1 - inlet_share))
    T[0], T[1], P[...] = stages.T_interface[..., None], stages.T, stages.P_interface[..., None]
    return FilmEnds.of((system.vapor, system.liquid), normalized(fractions), T, P)


def _heat_lost(stages: Stages, interface: InterfaceState, lost: Array) -> tuple[Array, Array]:
    """The heat conducted into the interface from each phase, and the part of it that cooled the bulk."""
    fall = stages.enthalpy_in - stages.enthalpy
    return fall - total(interface.partial_enthalpy * lost), fall - total(interface.bulk_enthalpy * lost)


def _departure(stages: Stages, contact: Contact, lost: Array) -> Array:
    """The square of how much changes across each stage, where 1 is far too much to be linear."""
    flows = total(total(lost * lost) / (total(stages.flows_in) * stages.totals + 1e-300))
    return np.asarray(flows + (contact.cooling[..., LIQUID] / _LARGE_KELVIN) ** 2)
