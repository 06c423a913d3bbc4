"""What the simple units share: any number of inlets, mixed on entry."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar

from thermo_adapters import Stream, System
from thermo_adapters.cautions import SMALL
from thermo_adapters.errors import InputError, SolveError
from unitops.correlations.base import Notes
from unitops.field_types import Option
from unitops.result import Result
from unitops.unit import Unit, check_balances


class _NamedInlets(Unit):
    names: tuple[str, ...]

    @property
    def inlet_ports(self) -> tuple[str, ...]:
        return self.names


class AnyPorts(Unit):
    """A unit that takes its streams under any port names."""

    def check_inlets(self, inlets: Mapping[str, object]) -> System:
        """Check that `inlets` holds streams of one system, and return that system."""
        return _NamedInlets(names=tuple(inlets) or self.INLETS).check_inlets(inlets)


class SimpleUnit(AnyPorts):
    """Takes one or more streams under any port names, and mixes them at the lowest of their pressures.

    A stream with no flow is allowed, and has no say in the pressure.
    """

    INLETS = ("feed",)
    OUTLETS: ClassVar[tuple[str, ...]] = ("outlet",)
    RESULT: ClassVar[type[Result]] = Result

    def solve(self, /, *, start: Option[Result | None] = None, **inlets: Stream) -> Result:
        """The outlets and figures. There is nothing to iterate on, so `start` is not used.

        Parameters
        ----------
        start : result, optional
            Not used.
        **inlets : Stream
            One or more, under any names.
        """
        system = self.check_inlets(inlets)
        streams = list(inlets.values())
        flowing = [stream for stream in streams if stream.flow > 0] or streams[:1]
        feed = flowing[0] if len(flowing) == 1 else system.mix(flowing, P=min(s.P for s in flowing))
        notes = Notes()
        outlets, figures = self._treat(feed, notes)
        heat = [figures[key] for key in ("duty", "power") if key in figures]
        check_balances(streams, outlets.values(), heat=heat)
        if feed.flow and "power" not in figures and max(s.P for s in outlets.values()) > feed.P * (1 + 1e-6):
            notes.caution(
                f"P is above the lowest inlet pressure, {feed.P:.6g} Pa. No pump work is counted: "
                "add a Pump or a Compressor.",
                SMALL,
            )
        for outlet in outlets.values() if system.is_salt.any() else ():
            if (brine := outlet.phases()[0]).flow:
                notes.warn(*system.electrolytes.solids_warnings(brine.T, brine.composition))
        return self.RESULT(unit=self, inlets=dict(inlets), outlets=outlets, notes=notes, **figures)

    @abstractmethod
    def _treat(self, feed: Stream, notes: Notes) -> tuple[dict[str, Stream], dict[str, Any]]:
        """The outlets and the figures, for the mixed feed."""

    def _check_one_of(self, *keys: str, required: bool) -> None:
        given = [key for key in keys if getattr(self, key) is not None]
        if len(given) > 1:
            raise InputError(f"cannot be given together with {given[0]}. Keep one.", given[1])
        if required and not given:
            raise InputError(f"{type(self).__name__} needs one of {', '.join(keys)}.")


def at_enthalpy(feed: Stream, P: float, heat: float = 0.0) -> Stream:
    """`feed` at equilibrium at `P`, once `heat` watts are added."""
    if feed.flow > 0:
        return feed.system.flash(feed.molar_flows, P=P, enthalpy_flow=feed.enthalpy_flow + heat)
    if heat:
        raise SolveError("there is no flow to take this duty.", "duty")
    return feed.system.phase_stream(feed.molar_flows, feed.T, P, "liquid")


def outlet_pressure(feed: Stream, P: float | None, pressure_drop: float | None) -> float:
    """The pressure given, or the feed's less the drop."""
    if P is not None:
        return P
    if (pressure_drop or 0.0) >= feed.P:
        raise SolveError(
            f"{pressure_drop:.6g} Pa is not less than the inlet pressure, {feed.P:.6g} Pa.", "pressure_drop"
        )
    return feed.P - (pressure_drop or 0.0)
