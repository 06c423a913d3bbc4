"""From flows and two conditions to a stream of the class `kind`: at equilibrium, or all of one phase."""

from __future__ import annotations

from typing import Any, TypeVar

import numpy as np

from thermo_adapters.arrays import Array
from thermo_adapters.errors import InputError, SolveError
from thermo_adapters.inputs.streams import read_pressure, read_temperature, read_vapor_fraction
from thermo_adapters.mixture import Mixture
from thermo_adapters.stream import StreamData
from thermo_adapters.units_of_measure.quantities import to_si

Kind = TypeVar("Kind", bound=StreamData)


def flashed(
    kind: type[Kind], system: Mixture, flows: Array, given: dict[str, Any], *, checked: bool
) -> tuple[Kind, bool]:
    """The stream, and whether it holds two liquids. If `checked`, too much salt is refused.

    `given` has P, T, vapor_fraction and enthalpy_flow in that order, with None for those left out.
    """
    P: Any
    T: Any
    P, T, vapor_fraction, enthalpy_flow = given.values()
    keys = [key for key, value in given.items() if value is not None]
    if P is None and keys != ["T", "vapor_fraction"]:
        raise InputError("is missing.", "P")
    if len(keys) != 2:
        raise InputError(
            f"give P with either T or vapor_fraction. This has {', '.join(keys)}.",
            keys[-1] if keys[1:] else "T",
        )
    P = None if P is None else read_pressure(P)
    T = None if T is None else read_temperature(T)
    share = None if vapor_fraction is None else read_vapor_fraction(vapor_fraction)
    total = float(flows.sum())
    if not total:
        return of_one_phase(kind, system, flows, T=T or 298.15, P=P or 101325.0, side=int(share == 1)), False
    present = np.flatnonzero(flows / total)
    flasher, z = system.subset(present)._flasher, flows[present] / total
    if checked and system.is_salt.any():
        system._transport.electrolytes.check(flows / total)
    if share is None and T is not None:
        state = flasher.at_temperature(z, P, T)
    elif share is None:
        enthalpy_flow = to_si(enthalpy_flow, "W")
        state = flasher.at_enthalpy(z, P, enthalpy_flow / total)
    elif P is None:
        state = flasher.at_temperature_and_vapor_fraction(z, T, share)
    else:
        state = flasher.at_vapor_fraction(z, P, share)
    compositions, phase_flows = np.zeros((2, 2, len(flows)))
    compositions[:, present] = state.compositions
    phase_flows[:, present] = shared_out(flows[present], state.shares, state.compositions)
    if (
        share is not None
        and T is None
        and system._freezing_point(compositions[0]) > state.T
        and flows @ system.is_gas
        and share < 1
    ):
        raise SolveError(
            f"the mixture holds too much gas to have a vapour fraction of {share:g} above its "
            "freezing point. Give T and P."
        )
    vapor = float(total * state.shares[1] * state.enthalpies[1])
    enthalpy = total * state.enthalpy if enthalpy_flow is None else enthalpy_flow
    vapor = enthalpy if state.shares[0] == 0 else vapor
    stream = kind(
        system,
        T or state.T,
        P or state.P,
        flows,
        float(state.shares[1]),
        enthalpy,
        phase_flows,
        compositions,
        vapor,
    )
    return stream, state.two_liquids


def of_one_phase(kind: type[Kind], system: Mixture, flows: Array, *, T: float, P: float, side: int) -> Kind:
    """A liquid if `side` is 0, and a vapour if it is 1."""
    with np.errstate(under="ignore"):
        z = flows / total if (total := flows.sum()) else _any_composition(system, side)
        enthalpy = float(total * (system.liquid, system.vapor)[side].enthalpy(np.array(T), np.array(P), z))
    phase_flows = np.zeros((2, len(flows)))
    phase_flows[side] = flows
    return kind(system, T, P, flows, float(side), enthalpy, phase_flows, np.array([z, z]), side * enthalpy)


def _any_composition(system: Mixture, side: int) -> Array:
    """What a stream with no flow is said to consist of."""
    usual = system.is_gas if side and system.is_gas.any() else ~(system.is_gas | system.is_salt)
    return np.asarray(usual / usual.sum() if usual.any() else np.full(len(usual), 1 / len(usual)))


def shared_out(flows: Array, shares: Array, compositions: Array) -> Array:
    """Each phase's flows. They sum to `flows` to round-off, also for a trace."""
    amounts = shares[:, None] * compositions
    amounts = np.where(amounts.any(axis=0), amounts, shares[:, None])
    return np.asarray(flows * (amounts / amounts.sum(axis=0)))
