"""Any unit as a unit of BioSTEAM."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from flowsheets.extras import require
from flowsheets.model.unit_contract import Ports, outlets_of, ports_of, warnings_of
from flowsheets.plugins.biosteam_streams import from_biosteam, phase_doubts, to_biosteam
from flowsheets.plugins.utilities import design_figures, exchangers, figure_of
from thermo_adapters import Stream, System
from thermo_adapters.cautions import ranked
from thermo_adapters.errors import InputError, SolveError, UnitopsError, located, unknown

__all__ = ["BioSTEAMUnit", "from_biosteam", "to_biosteam"]

_bst: Any = require("biosteam", "biosteam", "A BioSTEAM unit")
if TYPE_CHECKING:

    class _Unit:
        def __init__(self, *arguments: Any) -> None: ...
        def __getattr__(self, name: str) -> Any: ...

else:
    _Unit = _bst.Unit

_KJ_PER_HOUR = 1 / 3.6
"""In W."""
_MOST_FAILURES = 20
"""Passes of a recycle, in a row."""


class BioSTEAMUnit(_Unit):
    """A `bst.Unit` that solves `unit`, with the properties of `system`.

    `ins` and `outs` are as for any BioSTEAM unit, in the order of the unit's ports; or dicts by port.
    `unit` may be replaced between simulations.

    Parameters
    ----------
    ID, ins, outs, thermo
        As for `bst.Unit`.
    unit : any unit of ours, or of your own
    system : System
        It must have every chemical that flows.
    """

    _ins_size_is_fixed = _outs_size_is_fixed = True

    def __init__(
        self,
        ID: str | None = "",
        ins: Any = None,
        outs: Any = (),
        thermo: Any = None,
        *,
        unit: Any,
        system: System,
    ) -> None:
        if not isinstance(system, System):
            raise InputError(f"must be a thermo_adapters.System, not {type(system).__name__}.", "system")
        with located("unit"):
            ports = ports_of(unit)
        self.unit, self._components = unit, system
        self.inlet_ports, ins = _inlet_ports(unit, ports, ins)
        self.outlet_ports, outs = _outlet_ports(ports, outs)
        self.warnings: list[str] = []
        self._result: Any = None
        self._start: Any = None
        self._inlets: dict[str, Stream] = {}
        self._failure: UnitopsError | None = None
        self._failures = 0
        # BioSTEAM keeps these on the class, but here each instance is another kind of unit.
        self._N_ins, self._N_outs = len(self.inlet_ports), len(self.outlet_ports)
        self._units: dict[str, str] = {}
        self.line = _bst.utils.format_title(type(unit).__name__)
        self._graphics = type(_bst.Unit._graphics).box(self._N_ins, self._N_outs)
        super().__init__(ID, ins, outs, thermo)

    @property
    def result(self) -> Any:
        """The unit's own result from the last pass. None before the first, or if nothing flows in."""
        if self._failure is not None:
            raise self._named(self._failure)
        return self._result

    def reset_cache(self, isdynamic: bool | None = None) -> None:
        """Forget the warm start."""
        self._start, self._failures = None, 0

    def _run(self) -> None:
        self._result = self._failure = None
        try:
            # BioSTEAM makes numpy raise where it would warn, and our solvers test for nan themselves.
            with np.errstate(all="ignore"):
                for port, stream in self._outlets().items():
                    with located("outs", port):
                        to_biosteam(stream, self.outs[self.outlet_ports.index(port)])
        except UnitopsError as error:
            self._result, self._failure, self._failures = None, error, 0
            raise self._named(error) from error.__cause__

    def _outlets(self) -> Mapping[str, Stream]:
        ports, self._inlets = ports_of(self.unit), {}
        for port, stream in zip(self.inlet_ports, self.ins, strict=True):
            with located("ins", port):
                self._inlets[port] = from_biosteam(stream, self._components)
        if not any(stream.flow > 0 for stream in self._inlets.values()):
            return self._bypassed()
        given = {
            port: stream
            for port, stream in self._inlets.items()
            if stream.flow > 0 or port not in ports.optional
        }
        try:
            result = self.unit.solve(**given, **({"start": self._start} if ports.takes_start else {}))
        except UnitopsError as error:
            # A recycle starts empty, and overshoots. Only a failure on its last pass is the unit's own.
            is_starved = any(stream.flow == 0 for stream in self._inlets.values())
            self._failures += 1
            may_pass = isinstance(error, SolveError) or is_starved
            if not (may_pass and self._recycle_system is not None and self._failures < _MOST_FAILURES):
                raise
            self._failure = error
            return self._bypassed()
        outlets = outlets_of(result)
        if set(outlets) != set(self.outlet_ports):
            raise InputError(
                f"has {', '.join(self.outlet_ports)}, but the unit's outlets are {', '.join(outlets)}.",
                "outs",
            )
        self._result, self._start, self._failures = result, result, 0
        return outlets

    def _named(self, error: UnitopsError) -> UnitopsError:
        """BioSTEAM adds the unit's name to an error's arguments, which our errors do not print."""
        return type(error)(error.message, *([self.ID] if self.ID else []), *error.key)

    def _bypassed(self) -> dict[str, Stream]:
        """Outlets that keep a recycle going: an inlet leaves by the port of its name, else by all equally."""
        system, outlets = self._components, {}
        shared = [stream for port, stream in self._inlets.items() if port not in self.outlet_ports]
        for port in self.outlet_ports:
            parts = [stream.scaled(1 / len(self.outlet_ports)) for stream in shared]
            parts += [self._inlets[port]] if port in self._inlets else []
            parts = parts or [next(iter(self._inlets.values())).scaled(0)]
            outlets[port] = system.mix(parts) if parts[1:] else parts[0]
        return outlets

    def _design(self) -> None:
        self.design_results.clear()
        self.warnings, self._failures = [], 0
        result = self.result
        if result is None:
            return
        with np.errstate(all="ignore"):
            duties, figures = exchangers(result, self._inlets), design_figures(result)
            self.warnings = ranked(
                [*phase_doubts(self.inlet_ports, list(self._inlets.values())), *warnings_of(result)]
            )
        for duty, T_in, T_out in duties:
            self.add_heat_utility(duty / _KJ_PER_HOUR, T_in, T_out)
        self.add_power_utility(figure_of(result, "power") / 1000)
        for name, (value, unit) in figures.items():
            self.design_results[name] = value
            self._units[name] = unit
        for message in self.warnings:
            warnings.warn(f"{self.ID}: {message}", _bst.exceptions.DesignWarning, stacklevel=2)


def _listed(streams: Any) -> list[Any] | None:
    if streams is None or (isinstance(streams, Sequence) and not isinstance(streams, str) and not streams):
        return None
    return [streams] if isinstance(streams, str | _bst.Stream) else list(streams)


def _inlet_ports(unit: Any, ports: Ports, ins: Any) -> tuple[tuple[str, ...], Any]:
    """The port of each inlet, and the inlets in that order."""
    declared = tuple(getattr(unit, "inlet_ports", ())) or (*ports.required, *ports.optional)
    if isinstance(ins, Mapping):
        if not ports.takes_any:
            _check_names(ins, declared, ports.required, "ins")
        return tuple(ins), list(ins.values())
    listed = _listed(ins)
    if listed is None:
        return declared or ("feed",), ins
    if ports.takes_any and len(listed) != len(declared):
        return tuple(f"feed{number}" for number in range(1, len(listed) + 1)), listed
    for names in (declared, ports.required):
        if len(listed) == len(names):
            return names, listed
    raise InputError(f"has {len(listed)} streams, but the unit's inlets are {', '.join(declared)}.", "ins")


def _outlet_ports(ports: Ports, outs: Any) -> tuple[tuple[str, ...], Any]:
    """The port of each outlet, and the outlets in that order."""
    if isinstance(outs, Mapping):
        if ports.outlets is not None:
            _check_names(outs, ports.outlets, ports.outlets, "outs")
        return tuple(outs), list(outs.values())
    if ports.outlets is None:
        raise InputError("must be a dict by port, as the unit has no outlet_ports.", "outs")
    listed = _listed(outs)
    if listed is not None and len(listed) != len(ports.outlets):
        raise InputError(
            f"has {len(listed)} streams, but the unit's outlets are {', '.join(ports.outlets)}.", "outs"
        )
    return ports.outlets, outs if listed is None else listed


def _check_names(given: Mapping[str, Any], known: Sequence[str], required: Sequence[str], key: str) -> None:
    for port in given:
        if port not in known:
            raise unknown("port", port, known, key)
    for port in required:
        if port not in given:
            raise InputError("needs a stream.", key, port)
