"""Two phases, their Maxwell-Stefan and energy films, and the interface between them.

Each film is Krishna's exact solution, x_bulk - x_interface = R N, and the interface is at y = K x. Arrays
are `(..., 2, n, n)`, or shorter from the right, and the phase axis has the phase of y first: the vapour, or
the dispersed liquid. `lost` is the mol/s that each phase gives up, so the two have opposite signs.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from thermo_adapters.arrays import Array
from thermo_adapters.phases.base import Phase, PhaseDerivatives
from unitops.numerics.arrays import apply, bounded, normalized, total
from unitops.numerics.newton import newton
from unitops.numerics.plug_flow import inlet_weight
from unitops.transfer.film import film_resistance, friction_matrix, wilke_mean
from unitops.transfer.film_reaction import FilmReaction
from unitops.transfer.fixed_point import fixed_point
from unitops.transfer.matrices import diagonal, off_diagonal, phi_matrix, solve_unpivoted
from unitops.transfer.thermodynamic_factor import film_gamma, stable_gamma

_MOST_RATE_FACTOR = 30.0
_ABSENT = 1e-100
"""The mole fraction that stands for none, so that every unknown is positive."""
_LOSSES = np.array([[1.0], [-1.0]])
"""What each phase loses for a mole that crosses from the first to the second."""


class FilmEnds(NamedTuple):
    """Both phases on a row of stages. Every array has a leading axis: at the interface, then in the bulk."""

    fractions: Array
    T: Array
    P: Array
    first: PhaseDerivatives
    second: PhaseDerivatives

    @classmethod
    def of(cls, phases: tuple[Phase, Phase], fractions: Array, T: Array, P: Array) -> FilmEnds:
        """`T` and `P` have a last axis for the phase."""
        first = phases[0].derivatives(T[..., 0], P[..., 0], fractions[..., 0, :])
        return cls(fractions, T, P, first, phases[1].derivatives(T[..., 1], P[..., 1], fractions[..., 1, :]))

    def part(self, where: slice) -> FilmEnds:
        """The stages in `where`."""
        index = slice(None), where
        first, second = (PhaseDerivatives._make([each[index] for each in phase]) for phase in self[3:])
        return FilmEnds(self.fractions[index], self.T[index], self.P[index], first, second)


class InterfaceState(NamedTuple):
    """The thermodynamics of both phases at the interface."""

    fractions: Array
    k_values: Array
    k_slopes: Array
    """d ln K / dT."""
    gamma: Array
    """n x n: I + diag(x) dlnphi_dn, which sets the slope of the equilibrium line."""
    film_gamma: Array
    """That which drives diffusion: the mean across the film, without any reaction."""
    partial_enthalpy: Array
    bulk_enthalpy: Array
    """The partial enthalpies in the bulk."""
    heat_capacity: Array
    """Of the bulk."""
    ln_phi: Array
    """Of the first phase."""

    @classmethod
    def of(cls, phases: tuple[Phase, Phase], at: FilmEnds) -> InterfaceState:
        """From the two `phases` at the ends of their films."""
        fractions, T, P, first, second = at
        P = P[..., 0]
        shape = P.shape[1:]
        slopes = second.dlnphi_dn
        if phases[1].physical is not phases[1]:
            slopes = phases[1].physical.derivatives(T[..., 1], P, fractions[..., 1, :]).dlnphi_dn
        ends = stable_gamma(fractions, both(first.dlnphi_dn, slopes, P.shape))

        def at_middle() -> Array:
            z, middle_T = fractions.mean(axis=0), T.mean(axis=0)
            each = [
                phase.physical.derivatives(middle_T[..., side], P[0], z[..., side, :]).dlnphi_dn
                for side, phase in enumerate(phases)
            ]
            return stable_gamma(z, both(each[0], each[1], shape))

        gamma = ends[0]
        if slopes is not second.dlnphi_dn:
            gamma = gamma.copy()
            gamma[..., 1, :, :] += fractions[0, ..., 1, :, None] * (second.dlnphi_dn[0] - slopes[0])
        enthalpy = both(first.partial_enthalpy, second.partial_enthalpy, P.shape)
        return cls(
            fractions=fractions[0],
            k_values=np.exp(second.ln_phi[0] - first.ln_phi[0]),
            k_slopes=second.dlnphi_dT[0] - first.dlnphi_dT[0],
            gamma=gamma,
            film_gamma=film_gamma(ends, fractions[0] - fractions[1], at_middle),
            partial_enthalpy=enthalpy[0],
            bulk_enthalpy=enthalpy[1],
            heat_capacity=both(first.heat_capacity[1], second.heat_capacity[1], shape),
            ln_phi=first.ln_phi[0],
        )


def both(first: Array, second: Array, shape: tuple[int, ...]) -> Array:
    """Two arrays whose leading `shape` is the batch, joined on a phase axis after it."""
    joined = np.empty((*shape, 2, *second.shape[len(shape) :]))
    batch: tuple[Any, ...] = (slice(None),) * len(shape)
    joined[(*batch, 0)], joined[(*batch, 1)] = first, second
    return joined


class EnergyFilms(NamedTuple):
    """What heat needs to cross the two films."""

    heat_capacity: Array
    """J/(mol K)."""
    conductance: Array
    """W/K."""
    T: Array
    """Of each bulk."""
    partial_enthalpy: Array
    """At the interface."""


class TwoFilms(NamedTuple):
    """The coefficients of the interface's equations, at one trial interface."""

    k_values: Array
    gamma: Array
    """Of each film."""
    conductance: Array
    """mol/s: the binary coefficients times the molar density and the area."""
    energy: EnergyFilms | None = None
    """None for two phases at one temperature."""
    reaction: FilmReaction | None = None
    """In the second phase."""

    def resistances(self, interface: Array, lost: Array) -> FilmResistances:
        """Both films at these rates."""
        conductance = self.conductance
        if self.reaction is not None:
            slowed = self.reaction.slowed(conductance[..., 1, :, :])
            conductance = both(conductance[..., 0, :, :], slowed, slowed.shape[:-2])
        heat = (np.zeros(1), np.ones(1)) if self.energy is None else self.energy[:2]
        return FilmResistances.carrying(lost, interface, self.gamma, conductance, heat)

    def residuals(self, bulk: Array, interface: Array, lost: Array) -> tuple[Array, Array]:
        """The equations of both films, `(..., 2, n)`, and of equilibrium, `(..., n)`.

        The n equations of a film add up to the statement that its interface mole fractions sum to one.
        """
        diffusing, equilibrium = lost, interface[..., 0, :] - self.k_values * interface[..., 1, :]
        if self.reaction is not None:
            diffusing = lost.copy()
            diffusing[..., 1, :] += self.reaction.not_diffusing(lost[..., 0, :])
            equilibrium -= self.reaction.overpressure(lost[..., 0, :])
        return bulk - interface - apply(self.resistances(interface, lost).resistance, diffusing), equilibrium

    def energy_lost(self, lost: Array, T_interface: Array) -> Array:
        """The W that each phase gives up, by conduction and with its moles. The two sum to zero."""
        assert self.energy is not None
        heat_capacity, conductance, T, enthalpy = self.energy
        resistance = _ackermann(total(lost) * heat_capacity / conductance) / conductance
        return np.asarray((T - T_interface[..., None]) / resistance + total(enthalpy * lost))


class FilmResistances(NamedTuple):
    """The resistances of the two films to mass and to heat, and how they follow the rates."""

    resistance: Array
    heat_resistance: Array
    inverse_k: Array
    rates: Array
    """The mol/s towards the interface that the resistances are for."""
    warming: Array
    """Ackermann's factor for each mol/s in all."""

    @classmethod
    def carrying(
        cls, lost: Array, at_interface: Array, gamma: Array, conductance: Array, heat: tuple[Array, Array]
    ) -> FilmResistances:
        """The films when each phase loses `lost` mol/s. `heat` is the heat capacity and conductance."""
        n, (heat_capacity, heat_conductance) = lost.shape[-1], heat
        inverse_k, warming = off_diagonal(n) / conductance, heat_capacity / heat_conductance
        # No real film comes near this bound. It keeps the exponential finite on the way to a solution.
        size, most = total(total(inverse_k) * np.abs(lost)), max(n - 1, 1) * _MOST_RATE_FACTOR
        rates = lost / np.maximum(size / most, 1)[..., None] if np.count_nonzero(size > most) else lost
        return cls(
            resistance=film_resistance(at_interface, inverse_k, rates, gamma),
            heat_resistance=_ackermann(total(lost) * warming) / heat_conductance,
            inverse_k=inverse_k,
            rates=rates,
            warming=warming,
        )

    def slopes(self, gamma: Array, conducted: Array) -> Array:
        """What fixed resistances leave out of the slopes of R N and of the drop in temperature.

        `(..., n + 1, 2n + 1)`: by the interface's mole fractions, the rates and the interface temperature.
        At high rates these outweigh the rest. Those by the rates are exact only if all pairs diffuse alike.
        """
        n = self.rates.shape[-1]
        across = apply(self.resistance, self.rates)
        frictions = [friction_matrix(amounts, self.inverse_k) for amounts in (self.rates, across)]
        solved = solve_unpivoted(gamma, np.concatenate(frictions, axis=-1))
        theta, friction = solved[..., :n], solved[..., n:]
        factor = total(diagonal(theta)) / max(n - 1, 1)
        slopes = np.zeros((*across.shape[:-1], n + 1, 2 * n + 1))
        slopes[..., :n, :n] = -phi_matrix(-theta) @ theta
        slopes[..., :n, n:-1] = _thinning(factor)[..., None, None] * friction
        factor = total(self.rates) * self.warming
        by_rate = -_thinning(factor) * self.warming * self.heat_resistance * conducted
        slopes[..., n, n:-1], slopes[..., n, -1] = by_rate[..., None], -factor * _ackermann(factor)
        return slopes


def _ackermann(rate_factor: Array) -> Array:
    """(1 - exp(-e)) / e: what a net flux does to the resistance of a film."""
    exponent = -1e-200 - bounded(rate_factor, -_MOST_RATE_FACTOR, 1e6)
    return np.asarray(np.expm1(exponent) / exponent)


def _thinning(rate_factor: Array) -> Array:
    """1 / e - 1 / (exp(e) - 1): how fast the logarithm of `_ackermann` falls."""
    return np.asarray(0.5 - np.sign(rate_factor) * (0.5 - inlet_weight(np.abs(rate_factor))))


class InterfacePoint(NamedTuple):
    """The interface between two given bulk phases."""

    fractions: Array
    """`(2, n)`."""
    T: float
    rates: Array
    """mol/s from the first phase into the second."""


FilmsAt = Callable[[Array, Array], TwoFilms]
"""The coefficients for a batch of trial interfaces: mole fractions `(batch, 2, n)`, and T `(batch,)`."""


def solve_interface(films_at: FilmsAt, bulk: Array, guess: InterfacePoint) -> InterfacePoint:
    """The interface between the mole fractions `bulk`, `(2, n)`, or `NotConverged`.

    Without energy films, the temperature stays that of `guess`.
    """
    n, bulk = bulk.shape[-1], np.maximum(bulk, _ABSENT)

    def residual(unknowns: Array) -> Array:
        interface, T = unknowns[:, : 2 * n].reshape(-1, 2, n), unknowns[:, -1]
        films, lost = films_at(interface, T), _LOSSES * unknowns[:, None, 2 * n : -1]
        across, equilibrium = films.residuals(bulk, interface, lost)
        energy = T - guess.T if films.energy is None else total(films.energy_lost(lost, T))
        return np.concatenate([across.reshape(len(T), -1), equilibrium, energy[:, None]], axis=-1)

    _, scale = _plain_films(films_at(guess.fractions[None], np.array([guess.T])), bulk)
    root = newton(
        residual,
        np.concatenate([np.maximum(guess.fractions, _ABSENT**2).ravel(), guess.rates, [guess.T]]),
        positive=np.arange(3 * n + 1) < 2 * n,
        floor=np.concatenate([np.zeros(2 * n), scale[0], [1.0]]),
        max_step=np.concatenate([np.full(2 * n, 0.3), np.full(n, np.inf), [15.0]]),
        what="the interface between these two phases",
    ).x
    return InterfacePoint(root[: 2 * n].reshape(2, n), float(root[-1]), root[2 * n : -1])


def estimate_interface(films_at: FilmsAt, bulk: Array, T: float) -> InterfacePoint:
    """A guess for `solve_interface` from two plain films in series, for a gas and a liquid at `T`."""
    bulk = np.maximum(bulk, _ABSENT)

    def plain(ln_x: Array) -> Array:
        trial = both(bulk[0], np.exp(ln_x), ln_x.shape[:-1]).reshape(-1, *bulk.shape)
        found, _ = _plain_films(films_at(trial, np.full(len(trial), T)), bulk)
        return normalized(found).reshape(*ln_x.shape[:-1], *bulk.shape)

    ln_x = np.log(bulk[1])
    if films_at(bulk[None], np.array([T])).reaction is not None:
        # The K-value of a reacting gas may be many orders higher at the interface than in the bulk.
        ln_x = fixed_point(lambda trial: np.log(plain(trial)[..., 1, :]), ln_x, tolerance=1e-6)
    return InterfacePoint(plain(ln_x), T, np.zeros(len(ln_x)))


def _plain_films(films: TwoFilms, bulk: Array) -> tuple[Array, Array]:
    """The interface if each component crossed alone, and the sum of its rates each way."""
    (y, x), K = bulk, films.k_values
    own = 1 / wilke_mean(bulk, films.conductance) if len(x) > 1 else 1 / films.conductance[..., 0]
    first, second, kinetic = own[..., 0, :], own[..., 1, :], 0.0 * K
    if (reaction := films.reaction) is not None:
        second, kinetic = second * reaction.carried / reaction.mobility, reaction.resistance
    overall = first + kinetic + K * second
    at_interface = (first * K * x + (kinetic + K * second) * y, (first + kinetic) * x + second * y)
    return both(*at_interface, K.shape[:-1]) / overall[..., None, :], (y + K * x) / overall
