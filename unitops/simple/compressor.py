"""Compressor: one adiabatic stage, or several with intercoolers."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import model_validator

from thermo_adapters import Stream
from thermo_adapters.cautions import MODERATE
from thermo_adapters.errors import InputError, NotConverged, SolveError, UnitopsError
from unitops.correlations.base import Notes
from unitops.description import Measured, Pressure, Temperature, whole_number
from unitops.field_types import Float, Option
from unitops.result import Result, output
from unitops.simple.base import SimpleUnit, at_enthalpy

_STEPS, _MOST_ITERATIONS = 4, 20
_LIQUID_NOTED, _LIQUID_REFUSED = 0.005, 0.05
"""Shares of the suction's mass. A gas that comes saturated from a contactor may carry a little mist."""
_HOTTEST = 473.15
"""K. A rule of thumb for the discharge of one stage."""


@dataclass(frozen=True, kw_only=True, eq=False)
class CompressorResult(Result):
    """A solved compressor."""

    power: float = output("W")
    """At the shaft."""
    duty: float = output("W")
    """The heat that the intercoolers add, so it is negative."""
    stage_pressure_ratio: float = output()
    """Of each stage."""
    discharge_temperature: float = output("K")
    """The highest of any stage."""


class Compressor(SimpleUnit):
    """Raises a gas to `P` (Pa), or by `pressure_ratio`, with the isentropic `efficiency` in each stage.

    Several `stages` share the ratio equally. Between them the gas is cooled to `intercooling` (K), and what
    condenses leaves by `condensate`, let down to the suction pressure. The last stage has no cooler.

    Parameters
    ----------
    P : Pa, optional
        The discharge pressure.
    pressure_ratio : float, optional
        Over all stages, in place of `P`.
    efficiency : float, default 0.75
        Isentropic.
    stages : int, default 1
    intercooling : K, optional
        Required with several stages.
    """

    RESULT = CompressorResult

    P: Pressure | None = None
    pressure_ratio: Annotated[Float, Measured("", at_least=1)] | None = None
    efficiency: Annotated[Float, Measured("", above=0, at_most=1)] = 0.75
    stages: Annotated[int, whole_number(1, 20)] = 1
    intercooling: Temperature | None = None

    if TYPE_CHECKING:

        def solve(self, /, *, start: Option[Result | None] = None, **inlets: Stream) -> CompressorResult: ...

    @model_validator(mode="after")
    def _one_pressure(self) -> Self:
        self._check_one_of("P", "pressure_ratio", required=True)
        if self.stages > 1 and self.intercooling is None:
            raise InputError('is required with several stages, such as "40 degC".', "intercooling")
        return self

    @property
    def outlet_ports(self) -> tuple[str, ...]:
        """With `intercooling`, `condensate` too."""
        return ("outlet",) if self.intercooling is None else ("outlet", "condensate")

    def _treat(self, feed: Stream, notes: Notes) -> tuple[dict[str, Stream], dict[str, Any]]:
        system, P = feed.system, self.P or feed.P * (self.pressure_ratio or 1.0)
        if feed.flow > 0 and P < feed.P * (1 - 1e-9):
            raise SolveError(f"{P:.6g} Pa is below the inlet pressure, {feed.P:.6g} Pa. Use a Valve.", "P")
        wetness = feed.phases()[0].mass_flow / feed.mass_flow if feed.flow > 0 else 0.0
        if wetness > _LIQUID_REFUSED:
            raise SolveError(
                f"the inlet is {wetness:.0%} liquid by mass. Put a Flash before it, or use a Pump."
            )
        if wetness > _LIQUID_NOTED:
            notes.caution(
                f"The inlet is {wetness:.1%} liquid by mass. Put a Flash before it.", MODERATE + 5 * wetness
            )
        ratio = max(P / feed.P, 1.0) ** (1 / self.stages)
        gas, power, duty, hottest = feed, 0.0, 0.0, feed.T
        condensates = [system.phase_stream(0 * feed.molar_flows, feed.T, feed.P, "liquid")]
        for stage in range(1, self.stages + 1):
            discharge = P if stage == self.stages else gas.P * ratio
            work = isentropic_work(gas, discharge) / self.efficiency
            gas = at_enthalpy(gas, discharge, work)
            power, hottest = power + work, max(hottest, gas.T)
            if stage < self.stages and self.intercooling is not None and self.intercooling < gas.T:
                cooled = system.flash(gas.molar_flows, P=gas.P, T=self.intercooling)
                duty += cooled.enthalpy_flow - gas.enthalpy_flow
                liquid, gas = cooled.phases()
                if liquid.flow > 0 and not gas.flow > 0:
                    raise SolveError(
                        f"all the gas is liquid or dense after stage {stage}, at {gas.P:.6g} Pa. Cool it "
                        "less, or stop there and go on with a Pump.",
                        "intercooling",
                    )
                condensates.append(liquid)
        if hottest > _HOTTEST and ratio > 2:
            notes.caution(
                f"A stage discharges at {hottest:.0f} K. Use more stages, with intercooling.", MODERATE
            )
        outlets = {"outlet": gas}
        if self.intercooling is not None:
            outlets["condensate"] = system.mix(condensates, P=feed.P)
        figures = {"stage_pressure_ratio": ratio, "discharge_temperature": hottest}
        return outlets, {"power": power, "duty": duty, **figures}


def isentropic_work(gas: Stream, P: float) -> float:
    """The watts that take `gas` to `P` at constant entropy: dH = V dP, by Runge-Kutta steps in ln P."""
    if not (gas.flow > 0 and P > gas.P):
        return 0.0
    if gas.vapor_fraction == 1:
        # A gas seldom condenses as it is compressed, and a vapour alone costs far less than a flash.
        with suppress(UnitopsError, ArithmeticError):
            work = _integrated(_as_vapor, gas, P)
            if at_enthalpy(gas, P, work).vapor_fraction == 1:
                return work
    return _integrated(at_enthalpy, gas, P)


def _as_vapor(gas: Stream, P: float, work: float) -> Stream:
    """`gas` at `P` once `work` is added, by the secant method on its temperature."""
    guess = gas.T * (P / gas.P) ** 0.25
    before, now = (gas.system.phase_stream(gas.molar_flows, T, P, "vapor") for T in (guess + 1, guess))
    for _ in range(_MOST_ITERATIONS):
        slope = (now.enthalpy_flow - before.enthalpy_flow) / (now.T - before.T)
        step = (gas.enthalpy_flow + work - now.enthalpy_flow) / slope
        if abs(step) < 1e-8:
            return now
        before, now = now, gas.system.phase_stream(gas.molar_flows, now.T + step, P, "vapor")
    raise NotConverged("the gas's temperature was not found.")


def _integrated(state_at: Callable[[Stream, float, float], Stream], gas: Stream, P: float) -> float:
    def slope(log_ratio: float, work: float) -> float:
        state = state_at(gas, gas.P * math.exp(log_ratio), work)
        return state.P * state.volume_flow

    step, work = math.log(P / gas.P) / _STEPS, 0.0
    for place in (step * count for count in range(_STEPS)):
        first = slope(place, work)
        second = slope(place + step / 2, work + step / 2 * first)
        third = slope(place + step / 2, work + step / 2 * second)
        work += step / 6 * (first + 2 * second + 2 * third + slope(place + step, work + step * third))
    return work
