"""HeatExchanger: two streams in counter-current, to a least temperature difference."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated

import numpy as np

from thermo_adapters import Stream
from thermo_adapters.arrays import Array
from thermo_adapters.cautions import LARGE
from thermo_adapters.errors import SolveError, located
from unitops.correlations.base import Notes
from unitops.description import Measured, PressureDrop
from unitops.field_types import Float, Option
from unitops.result import Result, output
from unitops.simple.base import at_enthalpy, outlet_pressure
from unitops.unit import Unit, check_balances

_INTERVALS = 8
_PROBE = 1e-3
"""K. How near to its neighbour a temperature is tried, to learn the slope there."""


@dataclass(frozen=True, kw_only=True, eq=False)
class ExchangerResult(Result):
    """A solved exchanger. `duty` passes from the hot stream to the cold, so none of it is a utility."""

    duty: float = output("W")
    """From the hot stream to the cold."""
    hot_end_approach: float = output("delta_K")
    """The temperature difference where the hot stream enters."""
    cold_end_approach: float = output("delta_K")
    """The temperature difference where the cold stream enters."""
    pinch_temperature: float = output("K")
    """The cold stream's, where the approach is least."""
    mean_temperature_difference: float = output("delta_K")
    """`duty` over `ua`."""
    ua: float = output("W/K")
    """The sum over zones of duty over log-mean difference."""


class HeatExchanger(Unit):
    """Passes as much heat from `hot` to `cold` as keeps them `approach` (K) apart all along.

    Either stream may boil or condense, and the least difference may lie inside. Each is at equilibrium, at
    its inlet's pressure less `hot_pressure_drop` or `cold_pressure_drop` (Pa).

    Parameters
    ----------
    approach : K
        The least temperature difference anywhere.
    hot_pressure_drop, cold_pressure_drop : Pa, default 0
    """

    INLETS = OUTLETS = ("hot", "cold")

    approach: Annotated[Float, Measured("delta_K", above=0)]
    hot_pressure_drop: PressureDrop = 0.0
    cold_pressure_drop: PressureDrop = 0.0

    def solve(self, *, start: Option[Result | None] = None, hot: Stream, cold: Stream) -> ExchangerResult:
        """The outlets and the duty. `start` is not used.

        Parameters
        ----------
        start : result, optional
            Not used.
        hot, cold : Stream
        """
        inlets = {"hot": hot, "cold": cold}
        self.check_inlets(inlets)
        hot, cold = (self._let_down(port, stream) for port, stream in inlets.items())
        notes, duty, pinch, ua = Notes(), 0.0, math.nan, 0.0
        outlets = {"hot": hot, "cold": cold}
        if not (hot.flow > 0 and cold.flow > 0):
            notes.caution("One side has no flow, so no heat is exchanged. Check what feeds it.", 2 * LARGE)
        elif hot.T - self.approach <= cold.T:
            notes.caution(
                f"No heat is exchanged: hot enters at {hot.T:.5g} K and cold at {cold.T:.5g} K, and hot must "
                f"be warmer by {self.approach:.3g} K. Swap the inlets, or narrow the approach.",
                2 * LARGE,
            )
        else:
            curves = _Curves(hot, cold, self.approach)
            duty, pinch = curves.pinch()
            outlets = {"hot": at_enthalpy(hot, hot.P, -duty), "cold": at_enthalpy(cold, cold.P, duty)}
            ua = curves.conductance(duty, outlets["hot"].T, outlets["cold"].T)
        check_balances(inlets.values(), outlets.values())
        return ExchangerResult(
            unit=self,
            inlets=inlets,
            outlets=outlets,
            notes=notes,
            duty=duty,
            hot_end_approach=hot.T - outlets["cold"].T,
            cold_end_approach=outlets["hot"].T - cold.T,
            pinch_temperature=pinch,
            mean_temperature_difference=duty / ua if ua else math.nan,
            ua=ua,
        )

    def _let_down(self, port: str, stream: Stream) -> Stream:
        """At equilibrium at its outlet's pressure. A rate-based outlet may be short of equilibrium."""
        key = f"{port}_pressure_drop"
        try:
            P = outlet_pressure(stream, None, getattr(self, key))
        except SolveError as error:
            raise SolveError(error.message, key) from None
        with located("inlets", port):
            return at_enthalpy(stream, P)


class _Curves:
    """The two heat curves, against the cold stream's temperature T, with the hot stream at T + approach.

    The duty cannot exceed what the hot stream gives above T + approach plus what the cold takes below T, at
    any T. The least of those limits is the duty, and its T the pinch.
    """

    def __init__(self, hot: Stream, cold: Stream, approach: float) -> None:
        self._inlets, self._shifts = (hot, cold), (approach, 0.0)
        self._points: tuple[list[tuple[float, float]], ...] = ([], [])
        """For each side, enthalpy flows and temperatures."""
        self._limits: dict[float, float] = {}
        nodes = np.linspace(cold.T, hot.T - approach, _INTERVALS + 1).tolist()
        hots = [*(self._flash(0, T=T + approach) for T in nodes[:-1]), hot]
        colds = [cold, *(self._flash(1, T=T) for T in nodes[1:])]
        for T, states in zip(nodes, zip(hots, colds, strict=True), strict=True):
            self._add(T, *states)
        for side, curve in enumerate((hots, colds)):
            self._add_phase_boundaries(side, curve[0], curve[-1])

    def _flash(self, side: int, **state: float) -> Stream:
        inlet = self._inlets[side]
        with located("inlets", ("hot", "cold")[side]):
            return inlet.system.flash(inlet.molar_flows, P=inlet.P, **state)

    def _add(self, T: float, hot: Stream, cold: Stream) -> float:
        for points, state in zip(self._points, (hot, cold), strict=True):
            points.append((state.enthalpy_flow, state.T))
        given = self._inlets[0].enthalpy_flow - hot.enthalpy_flow
        limit = given + cold.enthalpy_flow - self._inlets[1].enthalpy_flow
        # A pure fluid has a range of enthalpy at its boiling point.
        self._limits[T] = min(limit, self._limits.get(T, math.inf))
        return limit

    def _limit(self, T: float) -> float:
        return self._add(T, self._flash(0, T=T + self._shifts[0]), self._flash(1, T=T))

    def _add_phase_boundaries(self, side: int, coldest: Stream, hottest: Stream) -> None:
        """A curve has a corner at a bubble or a dew point, and the pinch is often just there."""
        low, high = min(self._limits), max(self._limits)
        for share in (0.0, 1.0):
            if (coldest.vapor_fraction == share) == (hottest.vapor_fraction == share):
                continue
            # A mixture near its critical point may have none. The search between the nodes then stands in.
            with suppress(SolveError):
                boundary = self._flash(side, vapor_fraction=share)
                if low < (T := boundary.T - self._shifts[side]) < high:
                    other = self._flash(1 - side, T=T + self._shifts[1 - side])
                    self._add(T, *((other, boundary) if side else (boundary, other)))
                elif coldest.enthalpy_flow <= boundary.enthalpy_flow <= hottest.enthalpy_flow:
                    self._points[side].append((boundary.enthalpy_flow, boundary.T))

    def pinch(self) -> tuple[float, float]:
        """The duty, and the cold stream's temperature at the pinch."""
        nodes = sorted(self._limits.items())
        for index, (T, limit) in enumerate(nodes):
            neighbours = [nodes[each] for each in (index - 1, index + 1) if 0 <= each < len(nodes)]
            if any(other < limit for _, other in neighbours):
                continue
            for beyond, _ in neighbours:
                if (
                    abs(beyond - T) > 2 * _PROBE
                    and self._limit(T + math.copysign(_PROBE, beyond - T)) < limit
                ):
                    from scipy.optimize import minimize_scalar

                    minimize_scalar(self._limit, bounds=sorted((T, beyond)), options={"xatol": _PROBE})
        T = min(self._limits, key=self._limits.__getitem__)
        return max(self._limits[T], 0.0), T

    def conductance(self, duty: float, hot_out: float, cold_out: float) -> float:
        """UA in W/K, with each curve straight between the points that are known."""
        hot, cold = self._inlets
        ends = (hot.enthalpy_flow - duty, hot_out), (cold.enthalpy_flow + duty, cold_out)
        curves: list[Array] = []
        for points, end, origin in zip(self._points, ends, (ends[0][0], cold.enthalpy_flow), strict=True):
            curves.append(np.array(sorted([*points, end])).T - [[origin], [0.0]])
        heats = np.unique(np.clip(np.concatenate([curve[0] for curve in curves]), 0, duty))
        gaps = np.interp(heats, *curves[0]) - np.interp(heats, *curves[1])
        means = [_log_mean(*pair) for pair in pairwise(np.maximum(gaps, self._shifts[0]))]
        return float(np.sum(np.diff(heats) / means))


def _log_mean(one: float, other: float) -> float:
    return one if math.isclose(one, other, rel_tol=1e-6) else (one - other) / math.log(one / other)
