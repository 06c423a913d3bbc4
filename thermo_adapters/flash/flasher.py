"""Flashes: a vapour and one or two liquids at given pressure, with temperature, vapour fraction or enthalpy.

Newton's method does nearly all of them. What it cannot do is bracketed in temperature, and the last two
states are joined by the lever rule, which also holds across a pure component's or an azeotrope's jump.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from thermo_adapters.arrays import GAS_CONSTANT, Array
from thermo_adapters.errors import SolveError
from thermo_adapters.flash.batched import temperature_at_enthalpy
from thermo_adapters.flash.phase_split import (
    Division,
    divide_in_many,
    divide_in_two,
    division,
    rachford_rice,
    solve_with,
)
from thermo_adapters.flash.stability import Miscibility
from thermo_adapters.phases.base import Phase

LOWEST_TEMPERATURE, HIGHEST_TEMPERATURE = 14.0, 2000.0


class Equilibrium(NamedTuple):
    """Per mol of mixture. Two liquids are lumped; the enthalpies are per mol of their own phase."""

    T: float
    P: float
    shares: Array
    """Liquid, vapour."""
    compositions: Array
    enthalpies: Array
    margin: float = 0.0
    """How far a single phase is from its boundary: negative for a liquid, positive for a vapour."""
    two_liquids: bool = False

    @property
    def enthalpy(self) -> float:
        return float(self.shares @ self.enthalpies)


class Critical(NamedTuple):
    """Each component's critical constants, good enough for a first guess."""

    T: Array
    P: Array
    V: Array
    omega: Array


class Flasher:
    """Flashes of mixtures in which every component is present."""

    def __init__(
        self,
        liquid: Phase,
        vapor: Phase,
        miscibility: Miscibility,
        critical: Critical,
        is_gas: NDArray[np.bool_],
        is_salt: NDArray[np.bool_],
        one_equation: bool,
    ) -> None:
        self._liquid, self._vapor, self._miscibility = liquid, vapor, miscibility
        self._critical, self._is_salt, self._one_equation = critical, is_salt, one_equation
        self._has_gas = bool(is_gas.any())
        self._only_gas = bool(is_gas.all())
        Tc = critical.T[~(is_gas | is_salt)]
        low, high = (0.25 * Tc.min(), 1.2 * Tc.max()) if len(Tc) else (150.0, 800.0)
        self._grid = np.geomspace(max(low, LOWEST_TEMPERATURE), high, 48)

    def _guess(self, T: Array, P: float, z: Array) -> Array:
        """ln K at each of `T`: Wilson's estimate under an equation of state, else with x = z."""
        if not self._one_equation:
            return self._liquid.ln_phi(T, np.full(T.shape, P), np.broadcast_to(z, (*T.shape, len(z))))
        Tc, Pc, _, omega = self._critical
        ln_k = np.log(Pc / P) + 5.373 * (1 + omega) * (1 - Tc / T[..., None])
        return np.where(self._is_salt, -230.0, np.maximum(ln_k, -200.0))

    def _lumped(self, state: Division, P: float) -> Equilibrium:
        at = np.array(state.T), np.array(P)
        shares, x = state.shares, state.compositions
        margin = float(
            state.ln_sums[-1] if shares[-1] == 0 else -state.ln_sums[:-1].max() * (shares[-1] == 1)
        )
        vapor = float(self._vapor.enthalpy(*at, x[-1])) if shares[-1] else 0.0
        liquid_share = shares[:-1].sum()
        if liquid_share:
            weights = shares[:-1] / liquid_share
            liquid = sum(w * float(self._liquid.enthalpy(*at, x[p])) for p, w in enumerate(weights) if w)
        else:
            weights, liquid = np.eye(len(shares) - 1)[state.ln_sums[:-1].argmax()], 0.0
        two = bool(len(weights) == 2 and weights.all() and abs(x[0] - x[1]).max() > 1e-5)
        return Equilibrium(
            state.T,
            P,
            np.array([liquid_share, shares[-1]]),
            np.array([weights @ x[:-1], x[-1]]),
            np.array([liquid, vapor]),
            margin,
            two,
        )

    def _single(self, T: float, P: float, z: Array, is_vapor: bool) -> Division:
        shares = np.array([1.0 - is_vapor, is_vapor])
        return Division(T, shares, np.zeros((2, len(z))), np.array([z, z]), 1e-3 * (shares - 1))

    def _are_alike(self, state: Division, P: float) -> bool:
        """Whether the liquid and the vapour are one and the same fluid."""
        if not self._one_equation or abs(state.ln_k[-1]).max() > 1e-3:
            return False
        at = np.array(state.T), np.array(P)
        liquid = self._liquid.compressibility(*at, state.compositions[0])
        vapor = self._vapor.compressibility(*at, state.compositions[-1])
        return liquid is not None and vapor is not None and bool(abs(liquid - vapor) < 1e-3 * vapor)

    def _vapor_and_liquid(self, T: float, P: float, z: Array) -> Division:
        if self._only_gas:
            return self._single(T, P, z, is_vapor=True)
        state = divide_in_two(self._liquid, self._vapor, T, P, z, self._guess(np.array(T), P, z))
        if not self._are_alike(state, P):
            return state
        Z = self._vapor.compressibility(np.array(T), np.array(P), z)
        return self._single(T, P, z, bool(np.asarray(Z) * GAS_CONSTANT * T / P > z @ self._critical.V))

    def _two_liquids(self, state: Division, P: float) -> tuple[Array, Array] | None:
        if not self._miscibility.is_doubtful(state.T):
            return None
        return self._miscibility.second_liquid(state.T, P, state.compositions[0])

    def _divide(self, T: float, P: float, z: Array) -> Division:
        state, guesses = self._single(T, P, z, is_vapor=False), None
        if self._is_salt.any():
            # The salt model is not to be trusted in one liquid that should be two.
            guesses = self._two_liquids(state, P)
        if guesses is None:
            state = self._vapor_and_liquid(T, P, z)
            guesses = self._two_liquids(state, P)
        if guesses is None:
            return state
        if not state.shares[1] and (liquids := self._miscibility.split_from(T, P, z, guesses)):
            # Two liquids have lower fugacities than the one, and will mostly be clear of boiling too.
            cold = self._with_vapor(liquids, P, z, 0.0, state.compositions[1])
            if cold.ln_sums[2] < -0.2:
                return cold
        phases = (*self._miscibility.liquids, self._vapor)
        return divide_in_many(phases, T, P, z, np.array([*guesses, state.compositions[1]]))

    def _with_vapor(self, liquids: Division, P: float, z: Array, share: float, y: Array) -> Division:
        at = np.array(liquids.T), np.array(P)
        ln_k = self._liquid.ln_phi(*at, liquids.compositions[0]) - self._vapor.ln_phi(*at, y)
        shares = np.append(liquids.shares * (1 - share), share)
        return division(liquids.T, z, shares, np.vstack([liquids.ln_k, ln_k]))

    def at_temperature(self, z: Array, P: float, T: float) -> Equilibrium:
        return self._lumped(self._divide(T, P, z), P)

    def _newton(self, start: Division, P: float, z: Array, fixed: str, value: float) -> Equilibrium | None:
        """The stable state that Newton's method reaches from two phases, adding a liquid if it must."""
        state = solve_with((self._liquid, self._vapor), P, z, start, fixed, value)
        if state is None or not self._is_real(state, P):
            return None
        guesses = self._two_liquids(state, P)
        if guesses is None:
            return self._lumped(state, P)
        x, y = state.compositions
        if state.shares[0] and (liquids := self._miscibility.split_from(state.T, P, x, guesses)):
            start = self._with_vapor(liquids, P, z, state.shares[1], y)
            three = solve_with((*self._miscibility.liquids, self._vapor), P, z, start, fixed, value)
            if three and np.ptp(three.compositions[:2], axis=0).max() > 1e-4 and self._is_real(three, P):
                return self._lumped(three, P)
        # The one liquid may lie on the other side of the gap.
        at = np.array(state.T), np.array(P)
        for guess in guesses:
            ln_k = np.array([np.zeros(len(z)), self._liquid.ln_phi(*at, guess) - self._vapor.ln_phi(*at, y)])
            start = division(state.T, z, state.shares, ln_k)
            other = solve_with((self._liquid, self._vapor), P, z, start, fixed, value)
            if other and self._is_real(other, P) and self._two_liquids(other, P) is None:
                return self._lumped(other, P)
        return None

    def _is_real(self, state: Division, P: float) -> bool:
        if not self._grid[0] <= state.T <= self._grid[-1] or self._are_alike(state, P):
            return False
        at = np.array(state.T), np.array(P)
        return all(
            phase.has_root(*at, x)
            for phase, x in ((self._liquid, state.compositions[0]), (self._vapor, state.compositions[-1]))
        )

    def _start_at_share(self, z: Array, P: float, share: float) -> Division | None:
        ln_k = np.clip(self._guess(self._grid, P, z), -300.0, 300.0)
        K = np.exp(ln_k)
        x = z / (1 - share + share * K)
        balance = np.log((K * x).sum(axis=1) / x.sum(axis=1))
        crossings = np.flatnonzero((balance[:-1] < 0) & (balance[1:] >= 0))
        if not len(crossings):
            return None
        k = crossings[0 if share > 0.5 else -1]
        part = balance[k] / (balance[k] - balance[k + 1])
        T = 1 / ((1 - part) / self._grid[k] + part / self._grid[k + 1])
        rows = np.array([np.zeros(len(z)), (1 - part) * ln_k[k] + part * ln_k[k + 1]])
        return division(float(T), z, np.array([1 - share, share]), rows)

    def estimate_at_vapor_fraction(self, z: Array, P: float, share: float) -> Division | None:
        """The flash with the feed's own activity coefficients and an ideal vapour, where that is near it."""
        if self._one_equation or self._has_gas or self._is_salt.any() or not self._vapor.is_explicit:
            return None
        start = self._start_at_share(z, P, share)
        is_plain = start is not None and 0.8 * self._critical.T.min() > start.T
        return start if start and is_plain and not self._miscibility.is_doubtful(start.T) else None

    def _unreachable(self, share: float, where: str) -> SolveError:
        if share > 0.5 and self._is_salt.any():
            why = "salts do not evaporate"
        elif self._has_gas:
            why = "its permanent gases do not condense"
        else:
            why = "it is beyond its critical point, or its lightest components do not condense"
        return SolveError(
            f"the mixture cannot have a vapour fraction of {share:g} at {where}: {why}. Give T and P."
        )

    def _coldest(self, z: Array, share: float) -> float:
        """A quarter of the mean critical temperature of the part that would be liquid: solid, below that."""
        if share > 0.999 or not self._one_equation:
            return float(self._grid[0])
        heavy_first = np.argsort(-self._critical.T)
        liquid = np.diff(np.minimum(np.cumsum(z[heavy_first]), 1 - share), prepend=0.0)
        return float(max(self._grid[0], 0.25 * liquid @ self._critical.T[heavy_first] / (1 - share)))

    def at_vapor_fraction(self, z: Array, P: float, share: float) -> Equilibrium:
        if self._only_gas or (self._is_salt.any() and share >= 1 - z @ self._is_salt):
            raise self._unreachable(share, f"{P:.6g} Pa")
        coldest = self._coldest(z, share)
        start = self._start_at_share(z, P, share)
        if start and (found := self._newton(start, P, z, "share", share)) and coldest < found.T:
            return found
        middle = start.T if start else float(self._grid[30])
        ends = _bracket(
            lambda T: self.at_temperature(z, P, T),
            lambda state: state.shares[1] + state.margin - share,
            middle,
            (coldest, self._grid[-1]),
        )
        return self._between(ends, share, f"{P:.6g} Pa")

    def at_temperature_and_vapor_fraction(self, z: Array, T: float, share: float) -> Equilibrium:
        if self._only_gas or (self._is_salt.any() and share >= 1 - z @ self._is_salt):
            raise self._unreachable(share, f"{T:.2f} K")
        ends = _bracket(
            lambda P: self.at_temperature(z, P, T),
            lambda state: share - state.shares[1] - state.margin,
            1e5,
            (1e-6, 1e8),
            first_step=0.5,
        )
        return self._between(ends, share, f"{T:.2f} K")

    def _between(self, ends: Sequence[Equilibrium] | None, share: float, where: str) -> Equilibrium:
        if ends is None:
            raise self._unreachable(share, where)
        low, high = (float(end.shares[1]) for end in ends)
        if abs(high - low) == 1 and abs(ends[1].enthalpy - ends[0].enthalpy) < 1:
            raise self._unreachable(share, where)
        state = _lever(ends, (share - low) / (high - low) if high != low else 0.0)
        return state._replace(shares=np.array([1 - share, share]))

    def _estimate_at_enthalpy(self, z: Array, P: float, enthalpy: float) -> Division:
        """The flash with K-values and partial enthalpies that do not depend on composition."""
        T, same = self._grid, np.broadcast_to(z, (len(self._grid), len(z)))
        vapor = self._vapor.derivatives(T, np.full(T.shape, 1e-3 if self._one_equation else P / 100), same)
        if self._one_equation:
            ln_k = self._guess(T, P, z)
            latent = 5.373 * GAS_CONSTANT * (1 + self._critical.omega) * self._critical.T
            liquid_enthalpy = vapor.partial_enthalpy - latent
        else:
            liquid = self._liquid.derivatives(T, np.full(T.shape, P), same)
            ln_k, liquid_enthalpy = np.clip(liquid.ln_phi, -300.0, 300.0), liquid.partial_enthalpy
        table = np.stack([ln_k, liquid_enthalpy, vapor.partial_enthalpy], axis=1)
        ends = [(0.0, 0.0, -1e9), (len(T) - 1.0, 1.0, 1e9)]
        for _ in range(11):
            place = (ends[0][0] + ends[1][0]) / 2
            k = int(place)
            row = table[k] + (place - k) * (table[k + 1] - table[k])
            left, gone = rachford_rice(z, row[0]).tolist()
            K = np.exp(row[0])
            excess = float((z / (left + gone * K)) @ (left * row[1] + gone * K * row[2])) - enthalpy
            ends[excess > 0] = (place, gone, excess)
        (_, low, below), (_, high, above) = ends
        share = low + (high - low) * below / (below - above) if above < 1e9 and below > -1e9 else gone
        temperature = float(T[k] + (place - k) * (T[k + 1] - T[k]))
        return division(temperature, z, np.array([1 - share, share]), np.array([np.zeros(len(z)), row[0]]))

    def _tries_at_enthalpy(
        self, z: Array, P: float, enthalpy: float, start: Division
    ) -> Iterator[Equilibrium | None]:
        if start.shares.all():
            yield self._newton(start, P, z, "enthalpy", enthalpy)
        starts = []
        for side in np.argsort(-start.shares):
            T = float(temperature_at_enthalpy([((self._liquid, self._vapor)[side], z)], start.T, P, enthalpy))
            if not LOWEST_TEMPERATURE <= T <= HIGHEST_TEMPERATURE:
                continue
            # A saturated phase is tested a hair inside its own region, where round-off cannot tip it over.
            state = self._divide(T + (1e-7 if side else -1e-7), P, z)._replace(T=T)
            if len(state.shares) == 2:
                yield self._lumped(state, P) if state.shares[1 - side] == 0 else None
                starts += [state] * bool(state.shares.all())
            elif state.shares[2] == 1:
                yield self._lumped(state, P)
            elif state.shares[:2].all() and not state.shares[2]:
                liquids = division(T, z, state.shares[:2], state.ln_k[:2])
                if found := solve_with(self._miscibility.liquids, P, z, liquids, "enthalpy", enthalpy):
                    yield self._lumped(self._divide(found.T - 1e-7, P, z)._replace(T=found.T), P)
        for share in (0.02, 0.98):
            if other := self._start_at_share(z, P, share):
                starts.append(other)
        for other in starts:
            yield self._newton(other, P, z, "enthalpy", enthalpy)

    def at_enthalpy(self, z: Array, P: float, enthalpy: float) -> Equilibrium:
        start = (
            self._single(300.0, P, z, True) if self._only_gas else self._estimate_at_enthalpy(z, P, enthalpy)
        )
        for found in self._tries_at_enthalpy(z, P, enthalpy, start):
            if found and abs(found.enthalpy - enthalpy) < 1e-5:
                return found
        ends = _bracket(
            lambda T: self.at_temperature(z, P, T),
            lambda state: state.enthalpy - enthalpy,
            start.T,
            (LOWEST_TEMPERATURE, HIGHEST_TEMPERATURE),
        )
        if ends is None:
            raise SolveError(
                f"no temperature from {LOWEST_TEMPERATURE:g} K to {HIGHEST_TEMPERATURE:g} K gives the "
                f"mixture an enthalpy of {enthalpy:.6g} J/mol at {P:.6g} Pa. Check the heat duty."
            )
        low, high = (end.enthalpy for end in ends)
        return _lever(ends, (enthalpy - low) / (high - low) if high != low else 0.0)


def _bracket(
    flash: Callable[[float], Equilibrium],
    excess: Callable[[Equilibrium], float],
    start: float,
    limits: tuple[float, float],
    first_step: float = 0.01,
) -> list[Equilibrium] | None:
    """The states just below and just above the zero of a rising `excess`, or None if it has none."""
    from scipy.optimize import brentq

    ends: dict[bool, Equilibrium] = {}

    def evaluate(ln_value: float) -> float:
        state = flash(float(np.exp(ln_value)))
        value = float(excess(state))
        ends[value > 0] = state
        # A zero could be anywhere on a flat stretch, so the search goes on to its edge.
        return value or -1e-300

    low, high = np.log(limits)
    here = previous = float(np.clip(np.log(start), low, high))
    step = -first_step if evaluate(here) > 0 else first_step
    while len(ends) < 2:
        if here == (low if step < 0 else high):
            return None
        previous, here, step = here, min(max(here + step, low), high), 1.7 * step
        evaluate(here)
    brentq(evaluate, previous, here, xtol=1e-12, maxiter=300)
    return [ends[False], ends[True]]


def _lever(ends: Sequence[Equilibrium], part: float) -> Equilibrium:
    part = min(max(part, 0.0), 1.0)
    amounts = np.array([(1 - part) * ends[0].shares, part * ends[1].shares])
    shares = amounts.sum(axis=0)
    nearer = ends[part > 0.5]
    weights = np.where(shares > 0, amounts / np.maximum(shares, 1e-300), np.eye(2)[int(part > 0.5)][:, None])
    compositions = np.einsum("ep,epi->pi", weights, [end.compositions for end in ends])
    enthalpies = (weights * [end.enthalpies for end in ends]).sum(axis=0)
    two = any(end.two_liquids and amount > 0 for end, amount in zip(ends, amounts[:, 0], strict=True))
    return Equilibrium(nearer.T, nearer.P, shares, compositions, enthalpies, 0.0, two)
