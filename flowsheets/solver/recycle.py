"""Converges one loop of a flowsheet, from no guess."""

from __future__ import annotations

from collections import deque
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from flowsheets.model.wiring import UnitGroup
from flowsheets.solver.anderson import Anderson
from flowsheets.solver.initial_guess import (
    MOST_SEARCHES,
    InitialGuess,
    Pass,
    Tears,
    is_failed_search,
    preheating,
)
from flowsheets.solver.loop import Shortfall, UnitSolver, upstream_of_same_flows
from flowsheets.solver.tear_streams import like, molar_enthalpy
from thermo_adapters import Stream
from thermo_adapters.arrays import Array
from thermo_adapters.errors import InputError, NotConverged, SolveError, UnitopsError
from unitops import Column, Decanter
from unitops.unit import BALANCE_TOLERANCE

MOST_PASSES = 400
LARGEST_RECYCLE = 1e6
"""Times the feed of the loop. Beyond it, rounding alone would open the balance."""

_AIM, _ENOUGH = 0.1, 0.5
"""Shares of the balance tolerance: the aim, and what will do when the units' own precision stops progress."""
_PATIENCE = 40
_MOST_SETBACKS = 8
_TREND = 3
"""A drift over fewer passes than this may be only the first guess washing out."""
_GROWTH, _LARGEST_WARMING = 3.0, 20.0
_T, _ENTHALPY = -2, -1
"""After its component flows, a tear's vector holds these."""
_STATE_SCALES = (100.0, 1e4)
"""The changes in K and in J/mol that count as much as doubling a flow."""


class _Gap(NamedTuple):
    """How far a pass is from steady, in balance tolerances, and where it is furthest."""

    size: float
    tear: str
    what: int | str
    """A component's index, "pressure" or "enthalpy"."""


class Recycle:
    """One loop. `converge` leaves its streams and results in the solver."""

    def __init__(self, solver: UnitSolver, group: UnitGroup) -> None:
        self._solver, self._group, self._system = solver, group, solver.system
        wiring = solver.wiring
        entering = [stream for name in group.order for stream in wiring.sources[name].values()]
        self._inlets = [stream for stream in entering if wiring.producer.get(stream) not in group.order]
        self._passes = self._searches = 0
        self._history: deque[Pass] = deque(maxlen=_TREND)
        self._shortfalls: deque[dict[str, Shortfall]] = deque(maxlen=_TREND)

    def converge(self) -> int:
        """Solve the loop, and return the number of passes it took."""
        try:
            return self._iterate()
        except UnitopsError as error:
            error.message += self._decanter_advice()
            raise

    def _decanter_advice(self) -> str:
        """For a loop that is a column's reflux through a `Decanter`. Empty for any other."""
        units, wiring = self._solver.units, self._solver.wiring
        for name in self._group.order:
            senders = [wiring.producer.get(stream) for stream in wiring.sources[name].values()]
            is_decanted = any(
                each in self._group.order and isinstance(units[each], Decanter) for each in senders
            )
            if is_decanted and isinstance(column := units[name], Column) and column.condenser == "none":
                return (
                    f' Give {name} its own decanter instead of this loop: condenser = "total", decanter = '
                    '{reflux = "light"}, and any make-up fed at "decanter". It then finds the steady state '
                    "directly, or says how near the specification it can come."
                )
        return ""

    def _iterate(self) -> int:
        feeds = {name: self._solver.streams[name] for name in self._inlets}
        guess, computed = InitialGuess(self._solver, self._group, feeds, self._pass).first_pass()
        self._searches = 0
        anderson = Anderson(memory=min(len(guess) * (len(self._system.names) + 1), 30))
        best, since_best, setbacks = np.inf, 0, 0
        patience = _PATIENCE + 4 * len(guess)
        while True:
            gap = self._gap(guess, computed)
            best, since_best = (gap.size, 0) if gap.size < 0.9 * best else (best, since_best + 1)
            self._history.append((guess, computed))
            self._shortfalls.append(
                {n: s for n, s in self._solver.shortfalls.items() if n in self._group.order}
            )
            is_steady = gap.size <= _AIM or (gap.size <= _ENOUGH and since_best > 1)
            if self._shortfalls[-1] and (
                is_steady or (self._shortfall_is_steady() and self._loses_more_than_fed())
            ):
                raise self._too_little_makeup()
            if is_steady:
                return self._passes
            largest = max(stream.flow for stream in computed.values())
            too_large = largest > LARGEST_RECYCLE * self._throughput().sum()
            if too_large or since_best > patience or self._passes >= MOST_PASSES:
                if drift := self._drift(gap):
                    raise SolveError(drift, "streams", gap.tear)
                raise NotConverged(
                    self._unsettled(gap),
                    "streams",
                    gap.tear,
                    iterations=self._passes,
                    residual=gap.size * BALANCE_TOLERANCE,
                )
            drift = self._drift(gap)
            here, there = self._vector(guess), self._vector(computed)
            step = there - here
            try:
                guess, computed = self._advance(guess, computed, self._accelerated(anderson, here, there))
            except UnitopsError as error:
                setbacks += 1
                anderson.forget()
                error.message += (
                    f" This is in a recycle: {drift}"
                    if drift
                    else f" This is in the recycle {', '.join(guess)}, on pass {self._passes}."
                )
                # Once its reflux has drained, a column only says that it has none.
                has_drained = drift and isinstance(error, InputError) and self._decanter_advice()
                cause = SolveError(drift, "streams", gap.tear) if has_drained else error
                if setbacks > _MOST_SETBACKS or self._searches >= MOST_SEARCHES:
                    raise cause from None
                guess, computed = self._damped(here, step, computed, cause)

    def _pass(self, guess: Tears) -> Pass:
        self._passes += 1
        try:
            for name in self._group.order:
                if not self._history:
                    guess = guess | preheating(self._solver, name, guess)
                self._solver.solve_unit(name, guess)
        except UnitopsError as error:
            self._searches += is_failed_search(error)
            raise
        computed = {tear: self._solver.streams[tear] for tear in guess}
        # A loop torn on both sides of an exchanger would otherwise take two passes to come round once.
        for tear, stream in computed.items():
            source = [each for each in upstream_of_same_flows(self._solver, tear) if each in guess][-1]
            if source != tear and stream.flow > 0:
                computed[tear] = like(stream, computed[source].molar_flows, stream.T, molar_enthalpy(stream))
        return guess, computed

    def _throughput(self) -> Array:
        return self._solver.balance(self._group.order)[1]

    def _gap(self, guess: Tears, computed: Tears) -> _Gap:
        unbalanced, throughput = self._solver.balance(self._group.order)
        feeds = [self._solver.streams[name] for name in self._inlets]
        energy = max(sum(abs(stream.enthalpy_flow) for stream in feeds), 1e4 * throughput.sum())
        # A component that nothing feeds must be gone altogether.
        scale = np.maximum(throughput, 1e-100)
        gaps = []
        for tear, old in guess.items():
            new = computed[tear]
            flows = np.abs(new.molar_flows - old.molar_flows) / scale
            gaps.append(_Gap(float(flows.max()), tear, int(flows.argmax())))
            if new.flow > 0 and old.flow > 0:
                warming = abs(molar_enthalpy(new) - molar_enthalpy(old))
                gaps.append(_Gap(warming / max(energy / new.flow, 1e3) / 10, tear, "enthalpy"))
                gaps.append(_Gap(abs(new.P / old.P - 1) / 10, tear, "pressure"))
        overall = np.abs(unbalanced) / scale
        gaps.append(_Gap(float(overall.max()) / 1.5, next(iter(guess)), int(overall.argmax())))
        worst = max(gaps, key=lambda gap: gap.size)
        return worst._replace(size=worst.size / BALANCE_TOLERANCE)

    def _vector(self, tears: Mapping[str, Stream]) -> Array:
        """A row for each tear. Pressure is left out: it is passed round as it is."""
        return np.array([[*s.molar_flows, s.T, molar_enthalpy(s)] for s in tears.values()])

    def _streams(self, vector: Array, models: Tears) -> Tears:
        """The inverse of `_vector`. A component that the loop neither takes in nor makes is cleared out."""
        fed = self._throughput() > 0
        rows = zip(models.items(), vector, strict=True)
        return {tear: like(model, row[:_T] * fed, row[_T], row[_ENTHALPY]) for (tear, model), row in rows}

    def _accelerated(self, anderson: Anderson, here: Array, there: Array) -> Array:
        """The accelerated step beyond `there`, cut so that flows stay positive and nothing changes wildly."""
        if (here[:, :_T].any(axis=1) != there[:, :_T].any(axis=1)).any():
            return np.zeros_like(here)
        scales = np.maximum(here, there)
        scales[:, :_T] = np.maximum(scales[:, :_T], np.maximum(self._throughput(), 1e-100))
        scales[:, _T:] = _STATE_SCALES
        extrapolation = anderson.step(here.ravel(), there.ravel(), 1 / scales.ravel()).reshape(here.shape)
        growth = np.max(extrapolation[:, :_T] / scales[:, :_T]) / _GROWTH
        drain = np.max(-extrapolation[:, :_T] / scales[:, :_T]) / 0.8
        extrapolation /= max(1.0, growth, drain, np.abs(extrapolation[:, _T]).max() / _LARGEST_WARMING)
        extrapolation[:, :_T] = np.maximum(extrapolation[:, :_T], -0.99 * there[:, :_T])
        return extrapolation

    def _advance(self, guess: Tears, computed: Tears, extrapolation: Array) -> Pass:
        """Take the extrapolated step, or part of it, or else none."""
        there = self._vector(computed)
        for share in (1.0, 0.25) if extrapolation.any() and self._searches < MOST_SEARCHES else ():
            try:
                return self._pass(self._streams(there + share * extrapolation, computed))
            except UnitopsError:
                continue
        return self._pass(self._streams(there, computed))

    def _damped(self, here: Array, step: Array, models: Tears, error: UnitopsError) -> Pass:
        """Where even plain substitution fails, go part of the way."""
        start = np.where(here[:, :_T].any(axis=1, keepdims=True), here, here + step)
        start[:, :_T] = here[:, :_T]
        for share in (0.5, 0.125):
            try:
                return self._pass(self._streams(start + share * (here + step - start), models))
            except UnitopsError:
                continue
        raise error

    def _shortfall_is_steady(self) -> bool:
        """Whether the last passes agree on it to as many figures as the message gives."""
        totals = [sum(each.flows.sum() for each in shortfalls.values()) for shortfalls in self._shortfalls]
        return len(totals) == _TREND and np.ptp(totals) < 1e-4 * min(totals)

    def _loses_more_than_fed(self) -> bool:
        """Of what its splitters lack most. A loop that is still filling is short too, and loses less."""
        lacking = np.sum([each.flows for each in self._shortfalls[-1].values()], axis=0)
        return bool((self._solver.balance(self._group.order)[0] - lacking)[lacking.argmax()] < 0)

    def _too_little_makeup(self) -> SolveError:
        lacking, error = next(iter(self._shortfalls[-1].values()))
        index = int(lacking.argmax())
        error.message = (
            f"the loop cannot keep up this flow. At it, the loop loses {lacking[index]:.3g} mol/s "
            f"({3600 * lacking[index] * self._system.molar_masses[index]:.3g} kg/h) of "
            f"{self._system.names[index]} more than the {self._throughput()[index]:.3g} mol/s that it takes "
            "in. Raise its make-up by that much, or let a Makeup unit hold the flow."
        )
        return error

    def _drift(self, gap: _Gap) -> str:
        """What has moved one way through the last passes, without slowing. Empty if nothing has."""
        if len(self._history) < _TREND:
            return ""
        passes = [(guess[gap.tear], computed[gap.tear]) for guess, computed in self._history]
        old, new = passes[-1]
        if _is_trend([after.P - before.P for before, after in passes], 1e-6 * old.P):
            advice = (
                "Put a Pump with a set P in the loop." if new.P < old.P else "Set P somewhere in the loop."
            )
            return f"the pressure of {gap.tear} goes from {old.P:.6g} to {new.P:.6g} Pa in a pass. {advice}"
        if all(self._shortfalls) and self._loses_more_than_fed():
            name = next(iter(self._shortfalls[-1]))
            return f"less comes back to {name} than its set flow. Raise the make-up, or use a Makeup unit."
        if isinstance(gap.what, str):
            return ""
        name, fed = self._system.names[gap.what], self._throughput()[gap.what]
        gains = [after.molar_flows[gap.what] - before.molar_flows[gap.what] for before, after in passes]
        if not _is_trend(gains, 1e-3 * fed):
            return ""
        now = f"{new.molar_flows[gap.what]:.4g} mol/s after {self._passes} passes"
        if gains[-1] > 0:
            return (
                f"{name} accumulates in {gap.tear}. It has reached {now}, and still gains {gains[-1]:.4g} "
                f"mol/s of the {fed:.4g} mol/s that the loop takes in. Give it a way out, such as a purge, "
                "or feed less of it."
            )
        return (
            f"{name} drains from {gap.tear}. It is down to {now}, and the loop loses {-gains[-1]:.4g} mol/s "
            f"more than the {fed:.4g} mol/s that it takes in. Raise its make-up, or lose less of it."
        )

    def _unsettled(self, gap: _Gap) -> str:
        old, new = (tears[gap.tear] for tears in self._history[-1])
        unsettled = f"{gap.tear} has not settled after {self._passes} passes: it goes from"
        if gap.what == "pressure":
            return f"the pressure of {unsettled} {old.P:.6g} to {new.P:.6g} Pa. Set P somewhere in the loop."
        if isinstance(gap.what, str):
            return (
                f"the temperature of {unsettled} {old.T:.6g} to {new.T:.6g} K in a pass. "
                "Put a Heater with a set T in the loop."
            )
        return (
            f"{self._system.names[gap.what]} in {unsettled} {old.molar_flows[gap.what]:.9g} to "
            f"{new.molar_flows[gap.what]:.9g} mol/s in a pass. Check that the specifications leave the loop "
            "a steady state."
        )


def _is_trend(changes: list[float], least: float) -> bool:
    one_way = min(changes) > least or max(changes) < -least
    return one_way and abs(changes[-1]) > 0.5 * abs(changes[0])
