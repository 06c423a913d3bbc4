"""Finding the steady state of an aerated vessel."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from thermo_adapters.arrays import Array
from thermo_adapters.cautions import INVALID
from thermo_adapters.errors import NotConverged, SolveError, SpecUnreachable
from unitops.aerated.vessel import Vessel, VesselModel, VesselState
from unitops.correlations.base import Notes
from unitops.gas_liquid.streams import soluble_gas_warnings, spread
from unitops.numerics.continuation import continuation
from unitops.numerics.newton import newton

_TOLERANCE = 1e-8
_MARGIN = 1e-6
"""A starved uptake is this much short of the supply, so that rounding leaves some oxygen."""


class SteadyState(NamedTuple):
    """A solved vessel. Where the oxygen runs out, `vessel` has the uptake that can be supplied."""

    vessel: Vessel
    state: VesselState
    model: VesselModel


def steady_state(vessel: Vessel, start: VesselState | None, notes: Notes) -> SteadyState:
    """The state that closes the balances, or `SolveError` with the cause."""
    first = vessel.model(vessel.unchanged())
    # The first model has the feed's properties, so only a clear case is refused this early.
    first.agitation.shaft.check_not_flooded(margin=1.5)

    def solved(vessel: Vessel, start: VesselState | None) -> SteadyState:
        state, model = _Balances(vessel, first).solve(start)
        model.agitation.shaft.check_not_flooded()
        return SteadyState(vessel, state, model)

    uptake = vessel.uptake
    if uptake is None or not uptake.is_fixed:
        return solved(vessel, start)
    failure, most, starved = None, 0.0, None
    if uptake.demand < vessel.fed[uptake.oxygen]:
        try:
            found = solved(vessel, start)
        except NotConverged as error:
            failure = error
        else:
            if found.state.liquid[uptake.oxygen] >= 0:
                return found
    if vessel.fed[uptake.oxygen] > 0:
        starved = _Balances(vessel, first, starved=True).solve(None)[0]
        most, starved.liquid[uptake.oxygen] = float(starved.liquid[uptake.oxygen]), 0.0
    if failure is not None and most >= uptake.demand:
        raise failure
    volume = vessel.tank.volume
    shortage = (
        f"oxygen runs out: the uptake is {uptake.demand / volume:.4g} mol/(m3 s), but at most "
        f"{most / volume:.4g} mol/(m3 s) can be supplied. Raise "
        f"{'the speed, ' * vessel.unit.is_stirred}the gas flow or the pressure"
    )
    if vessel.unit.may_starve and most > 0:
        notes.caution(
            f"The {shortage}: these figures are for the lesser uptake, with no oxygen dissolved.", INVALID
        )
        return solved(replace(vessel, uptake=uptake._replace(demand=most * (1 - _MARGIN))), starved)
    raise SpecUnreachable(
        f"the {shortage}, or give oxygen_half_saturation to let the uptake fall.",
        "oxygen_uptake" if vessel.unit.oxygen_uptake else "total_oxygen_uptake",
        wanted=uptake.demand / volume,
        nearest=most / volume,
    )


class _Balances:
    """The balances, as a function of the unknowns that are neither zero nor fixed.

    If `starved`, no oxygen is dissolved, and its place in the state holds the mol/s that are used.
    """

    def __init__(self, vessel: Vessel, first: VesselModel, *, starved: bool = False) -> None:
        self._vessel, self._first, self._starved = vessel, first, starved
        guess = _guess(vessel, first)
        self._guess, self._cells = _flat(guess), guess.gas.shape
        self._free = np.concatenate([guess.gas.ravel() > 0, vessel.steady(first), [not vessel.is_held]])
        positive, floor = np.ones(self._guess.shape, bool), 1e-9 * self._guess
        if vessel.uptake is not None and vessel.uptake.is_fixed:
            place = guess.gas.size + vessel.uptake.oxygen
            if starved:
                self._guess[place] = 0.1 * vessel.fed[vessel.uptake.oxygen]
            # The balances are linear in dissolved oxygen, so a demand that cannot be met shows as a sign.
            positive[place], floor[place] = False, self._guess[place]
        steps = np.full(self._guess.shape, np.inf)
        steps[-1] = 15.0
        self._positive, self._floor, self._steps = positive[self._free], floor[self._free], steps[self._free]

    def solve(self, start: VesselState | None) -> tuple[VesselState, VesselModel]:
        """Try the warm start, then the guess, and then grow the vessel from a small one."""
        guess = self._guess[self._free]
        guesses = [guess]
        if start is not None and start.gas.shape == self._cells and len(_flat(start)) == len(self._guess):
            warm = _flat(start)[self._free]
            guesses.insert(0, np.where(warm > 0, warm, guess))
        for unknowns in guesses:
            with suppress(SolveError):
                unknowns, model = self._solve_share(1.0, (unknowns, self._first))
                return self._state(unknowns), model
        unchanged = _flat(self._vessel.unchanged())[self._free]
        small = np.where(unchanged > 0, unchanged, guess), self._first
        (unknowns, model), reached = continuation(self._solve_share, small, first_step=1e-4, least_step=1e-11)
        state = self._state(unknowns)
        if reached < 1:
            raise NotConverged(f"no steady state was found, near {state.T:.1f} K. {self._advice()}")
        return state, model

    def _solve_share(self, share: float, guess: tuple[Array, VesselModel]) -> tuple[Array, VesselModel]:
        """The unknowns of a `share` of the vessel, and the model there."""
        model = guess[1]._replace(share=share)

        def refresh(unknowns: Array) -> None:
            nonlocal model
            model = self._model(unknowns, model)

        root = newton(
            lambda trial: self._residual(model, trial),
            guess[0],
            positive=self._positive,
            floor=self._floor,
            max_step=self._steps,
            tolerance=_TOLERANCE,
            max_iterations=40,
            refresh=refresh,
        )
        return root.x, model

    def _advice(self) -> str:
        vessel, first = self._vessel, self._first.interface
        if causes := soluble_gas_warnings(vessel.system, vessel.feeds.gas, first.x[0], np.exp(first.ln_k[0])):
            return f"{causes[0]} Dilute the gas."
        if self._vessel.broth is not None:
            return "If the broth is near boiling, lower the temperature or raise the pressure."
        return (
            "The liquid may boil, or evaporate faster than it is fed: feed more, hold the temperature, or "
            "leave the liquid feed out to run a batch."
        )

    def _state(self, unknowns: Array) -> VesselState:
        batch, size = unknowns.shape[:-1], self._cells[0] * self._cells[1]
        full = np.tile(self._guess, (*batch, 1))
        full[..., self._free] = unknowns
        return VesselState(full[..., :size].reshape(*batch, *self._cells), full[..., size:-1], full[..., -1])

    def _physical(self, unknowns: Array) -> tuple[VesselState, Array | None]:
        """The state and, if starved, the oxygen used."""
        state, used = self._state(unknowns), None
        if self._starved and self._vessel.uptake is not None:
            used = state.liquid[..., self._vessel.uptake.oxygen].copy()
            state.liquid[..., self._vessel.uptake.oxygen] = 0.0
        return state, used

    def _model(self, unknowns: Array, before: VesselModel) -> VesselModel:
        state = self._physical(unknowns)[0]
        state = state._replace(liquid=np.maximum(state.liquid, 0.0))
        return self._vessel.model(state, before)

    def _residual(self, model: VesselModel, unknowns: Array) -> Array:
        vessel, interface, (state, used) = self._vessel, model.interface, self._physical(unknowns)
        found = vessel.exchange(model, state, used)
        gas = vessel.entering(state.gas) - state.gas - found.absorbed
        liquid = spread(vessel.system, found.absorbed.sum(-2)) + found.made + vessel.feeds.liquid
        if vessel.broth is None:
            liquid -= state.liquid
        enthalpy, capacity = interface.enthalpy_flow(state.gas[..., -1:, :], state.liquid[..., None, :])
        leaving = enthalpy[..., -1] + capacity[..., -1] * (state.T - interface.T[-1])
        energy = vessel.feeds.enthalpy_flow + model.share * model.agitation.shaft.power + found.heat - leaving
        every = np.concatenate([gas.reshape(*energy.shape, -1), liquid, energy[..., None]], axis=-1)
        return np.asarray(every[..., self._free])


def _flat(state: VesselState) -> Array:
    return np.concatenate([state.gas.ravel(), state.liquid, [state.T]])


def _guess(vessel: Vessel, model: VesselModel) -> VesselState:
    """Each component half way to its own equilibrium, so that every unknown starts at its own order."""
    state, system = vessel.unchanged(), vessel.system
    G, L = vessel.feeds.gas.sum(), state.liquid.sum()
    K = np.maximum(spread(system, np.exp(model.interface.ln_k[0])) * model.free, 1e-100)
    if vessel.broth is None:
        settled = vessel.present / (1 + K * G / L)
        liquid, in_gas = (settled + state.liquid) / 2, np.minimum(settled * K / L, 1.0) * G
    else:
        liquid = np.where(vessel.steady(model), np.minimum(vessel.present / (G * K), 0.05), vessel.broth)
        in_gas = np.minimum(K * liquid, 1.0) * G
    gas = ((vessel.feeds.gas + in_gas) / 2)[~system.is_salt]
    if (kinetics := model.interface.kinetics) is not None:
        first_order = kinetics.first_order(liquid[kinetics.reactant] / liquid.sum())
        liquid[kinetics.solute] /= 1 + first_order / model.agitation.curve.point[1]
    return VesselState(np.tile(gas, (len(vessel.shares), 1)), liquid, state.T)
