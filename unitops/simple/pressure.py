"""Pump and Valve."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import model_validator

from thermo_adapters import Stream
from thermo_adapters.cautions import MODERATE
from thermo_adapters.errors import SolveError
from unitops.correlations.base import Notes
from unitops.description import Measured, Pressure, PressureDrop
from unitops.field_types import Float, Option
from unitops.result import Result, output
from unitops.simple.base import SimpleUnit, at_enthalpy, outlet_pressure

_GAS_NOTED, _GAS_REFUSED = 0.01, 0.2
"""Shares of a pump's suction volume. A liquid saturated with gas may release a little on its way there."""
_ROUNDING = 1e-9


@dataclass(frozen=True, kw_only=True, eq=False)
class PumpResult(Result):
    """A solved pump."""

    power: float = output("W")
    """At the shaft."""
    pressure_rise: float = output("Pa")
    """From inlet to outlet."""


@dataclass(frozen=True, kw_only=True, eq=False)
class ValveResult(Result):
    """A solved valve."""

    pressure_drop: float = output("Pa")
    """From inlet to outlet."""


class Pump(SimpleUnit):
    """Raises a liquid to `P`, or by `pressure_rise`. Shaft power = volume flow x rise / `efficiency`.

    Parameters
    ----------
    P, pressure_rise : Pa
        The outlet pressure, or the rise. Give one.
    efficiency : float, default 0.7
        All the shaft power goes into the stream.
    """

    RESULT = PumpResult

    P: Pressure | None = None
    pressure_rise: PressureDrop | None = None
    efficiency: Annotated[Float, Measured("", above=0, at_most=1)] = 0.7

    if TYPE_CHECKING:

        def solve(self, /, *, start: Option[Result | None] = None, **inlets: Stream) -> PumpResult: ...

    @model_validator(mode="after")
    def _one_pressure(self) -> Self:
        self._check_one_of("P", "pressure_rise", required=True)
        return self

    def _treat(self, feed: Stream, notes: Notes) -> tuple[dict[str, Stream], dict[str, Any]]:
        P = feed.P + (self.pressure_rise or 0.0) if self.P is None else self.P
        if feed.flow > 0 and P < feed.P * (1 - _ROUNDING):
            raise SolveError(f"{P:.6g} Pa is below the inlet pressure, {feed.P:.6g} Pa. Use a Valve.", "P")
        gas = feed.phases()[1].volume_flow / feed.volume_flow if feed.flow > 0 else 0.0
        if gas > _GAS_REFUSED:
            raise SolveError(
                f"the inlet is {gas:.0%} vapour by volume. Cool it, or put a Flash before the pump."
            )
        if gas > _GAS_NOTED:
            notes.caution(
                f"The inlet is {gas:.1%} vapour by volume: the pump may lose head. Cool it a little.",
                MODERATE + 5 * gas,
            )
        rise = max(P - feed.P, 0.0)
        power = feed.volume_flow * rise / self.efficiency
        return {"outlet": at_enthalpy(feed, P, power)}, {"power": power, "pressure_rise": rise}


class Valve(SimpleUnit):
    """Lets a stream down to `P`, or by `pressure_drop`, at constant enthalpy.

    Parameters
    ----------
    P, pressure_drop : Pa
        The outlet pressure, or the drop. Give one.
    """

    RESULT = ValveResult

    P: Pressure | None = None
    pressure_drop: PressureDrop | None = None

    if TYPE_CHECKING:

        def solve(self, /, *, start: Option[Result | None] = None, **inlets: Stream) -> ValveResult: ...

    @model_validator(mode="after")
    def _one_pressure(self) -> Self:
        self._check_one_of("P", "pressure_drop", required=True)
        return self

    def _treat(self, feed: Stream, notes: Notes) -> tuple[dict[str, Stream], dict[str, Any]]:
        P = outlet_pressure(feed, self.P, self.pressure_drop)
        if feed.flow > 0 and P > feed.P * (1 + _ROUNDING):
            raise SolveError(f"{P:.6g} Pa is above the inlet pressure, {feed.P:.6g} Pa. Use a Pump.", "P")
        return {"outlet": at_enthalpy(feed, P)}, {"pressure_drop": max(feed.P - P, 0.0)}
