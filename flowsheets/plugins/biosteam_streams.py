"""Streams to and from BioSTEAM's.

Flows, temperature, pressure and phases cross. Enthalpy never does, as the reference states differ. Nor is a
stream flashed at its temperature: the two packages' boiling points differ, and a few tenths of a kelvin can
turn a saturated liquid into a vapour.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from thermo_adapters import Stream, System
from thermo_adapters.arrays import Array
from thermo_adapters.cautions import INVALID, Caution
from thermo_adapters.errors import InputError, SolveError

_KMOL_PER_HOUR = 1 / 3.6
"""In mol/s."""
_SUSPECT = 0.05
"""The share of a stream, by moles, that may change phase before its label is doubted."""


def from_biosteam(stream: Any, system: System) -> Stream:
    """Our stream with the same flows in each phase. Two phases then settle, at our enthalpy for them.

    Parameters
    ----------
    stream : bst.Stream
    system : System
        It must have every chemical that flows.
    """
    chemicals = stream.chemicals
    places = [system.cas_numbers.index(cas) if cas in system.cas_numbers else None for cas in chemicals.CASs]
    flows = np.zeros((2, len(system.names)))
    for phase in stream.phases:
        amounts = _amounts(stream.imol[phase] if len(stream.phases) > 1 else stream.mol)
        for index in np.flatnonzero(amounts):
            name, place = chemicals.IDs[index], places[index]
            if place is None:
                raise InputError(
                    f"{name} (CAS {chemicals.CASs[index]}) flows in it at {amounts[index]:.4g} kmol/h, "
                    f"but is not in the System, which has {', '.join(system.names)}. "
                    "Add it there, or take it out upstream."
                )
            if not 0 < amounts[index] < np.inf:
                # A reaction or an accelerated recycle can leave round-off below zero.
                if -1e-12 * np.abs(amounts).sum() < amounts[index] < 0:
                    continue
                raise InputError(
                    f"the flow of {name} is {amounts[index]:.4g} kmol/h. It must be zero or more."
                )
            if phase.lower() == "s" and not system.is_salt[place]:
                raise InputError(f"holds solid {name}, and solids are not modelled. Take it out upstream.")
            flows[int(phase == "g"), place] += amounts[index] * _KMOL_PER_HOUR
    liquid, vapor = (
        system.phase_stream(part, float(stream.T), float(stream.P), phase)
        for part, phase in zip(flows, ("liquid", "vapor"), strict=True)
    )
    if liquid.flow > 0 and vapor.flow > 0:
        return system.mix([liquid, vapor])
    return vapor if vapor.flow > 0 or (liquid.flow == 0 and stream.phases == ("g",)) else liquid


def to_biosteam(stream: Stream, target: Any) -> None:
    """Give BioSTEAM's `target` the flows, temperature, pressure and phases of `stream`.

    Parameters
    ----------
    stream : Stream
    target : bst.Stream
        It is overwritten.
    """
    system, known = stream.system, list(target.chemicals.CASs)
    flows = np.zeros((2, len(known)))
    parts = np.array([phase.molar_flows for phase in stream.phases()])
    for index in np.flatnonzero(stream.molar_flows):
        cas = system.cas_numbers[index]
        if cas not in known:
            raise InputError(
                f"{system.names[index]} (CAS {cas}) flows in it, but is not among BioSTEAM's chemicals. "
                "Add it to those given to bst.settings.set_thermo."
            )
        flows[:, known.index(cas)] = parts[:, index] / _KMOL_PER_HOUR
    by_phase = {phase: part for phase, part in zip("lg", flows, strict=True) if part.any()}
    target.empty()
    # A stream that has several phases keeps them, as BioSTEAM's recycle solver needs arrays of one shape.
    if len(target.phases) > 1 or len(by_phase) > 1:
        if not set(by_phase) <= set(target.phases):
            target.phases = tuple(sorted({*by_phase, *(target.phases if len(target.phases) > 1 else ())}))
        for phase, part in by_phase.items():
            target.imol[phase] = part
    else:
        target.phase = "g" if stream.vapor_fraction == 1 else "l"
        target.mol[:] = flows.sum(axis=0)
    target.T, target.P = stream.T, stream.P


def phase_doubts(ports: Sequence[str], streams: Sequence[Stream]) -> list[str]:
    """Warnings for inlets that are far from the phase stated. BioSTEAM calls a stream liquid unless told."""
    doubts: list[str] = []
    for port, stream in zip(ports, streams, strict=True):
        if not stream.flow > 0 or 0 < stream.vapor_fraction < 1:
            continue
        try:
            share = stream.system.mix([stream]).vapor_fraction
        except SolveError:
            share = 1 - stream.vapor_fraction
        if abs(share - stream.vapor_fraction) > _SUSPECT:
            stated, change = ("a gas", "condense") if stream.vapor_fraction else ("a liquid", "boil")
            doubts.append(
                Caution(
                    f"The {port} inlet is taken as {stated}, as BioSTEAM has it, but much of it would "
                    f"{change} at {stream.T:.5g} K and {stream.P:.5g} Pa. "
                    "Check its phase, or call its vle method.",
                    INVALID * abs(share - stream.vapor_fraction),
                )
            )
    return doubts


def _amounts(flows: Any) -> Array:
    return np.asarray(flows.to_array() if hasattr(flows, "to_array") else flows, dtype=float)
