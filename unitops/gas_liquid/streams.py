"""The feeds and outlets of a gas-liquid unit, and the figures that follow from them."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from thermo_adapters import Stream, System
from thermo_adapters.arrays import Array
from thermo_adapters.cautions import INVALID, LARGE, Caution
from thermo_adapters.errors import InputError, NotConverged, SolveError
from thermo_adapters.flash.batched import temperature_at_enthalpy
from unitops.by_component import by_name, removal
from unitops.correlations.base import Notes, Range

_NOTICEABLE = 1e-3
AnyResult = TypeVar("AnyResult", bound=Any)


class Feeds(NamedTuple):
    """The molar flows that enter as liquid and as gas, whichever port they come by, and their enthalpy."""

    liquid: Array
    gas: Array
    enthalpy_flow: float


class Curve(NamedTuple):
    """A correlation's curve through the operating point, for plotting. All SI."""

    x_name: str
    x_unit: str
    y_name: str
    y_unit: str
    x: Array
    y: Array
    point: tuple[float, float]
    measured_x: Range | None
    measured_y: Range | None


def sort_feeds(liquid: Stream | None, gas: Stream, notes: Notes) -> Feeds:
    """Check the inlets. Bubbles in the liquid join the gas, and mist in the gas joins the liquid."""
    if not gas.flow > 0:
        raise InputError("has no flow. The unit needs gas to disperse.", "inlets", "gas")
    flows = np.zeros((2, len(gas.molar_flows)))
    for port, stream, own in (("liquid", liquid, 0), ("gas", gas, 1)):
        if stream is None or not stream.flow > 0:
            continue
        stray = abs(own - stream.vapor_fraction)
        other = ("vapour", "liquid")[own]
        if stray > 0.5:
            raise InputError(
                f"is {stray:.0%} {other} at {stream.T:.1f} K and {stream.P:.4g} Pa. Check its temperature "
                "and pressure, and that the inlets are not swapped.",
                "inlets",
                port,
            )
        if stray > _NOTICEABLE:
            notes.caution(
                f"The {port} inlet is {stray:.1%} {other} by moles, which joins the other feed. "
                "Check its temperature and pressure.",
                2 * stray,
            )
        if stray > 0:
            flows += [phase.molar_flows for phase in stream.phases()]
        else:
            flows[own] += stream.molar_flows
    return Feeds(flows[0], flows[1], gas.enthalpy_flow + (liquid.enthalpy_flow if liquid else 0.0))


def check_not_boiling(system: System, T: float, P: float, x: Array, where: str) -> None:
    """Raise `SolveError` if the liquid boils, even with its dissolved gases gone."""
    if not system.is_gas.any():
        # An equation of state marks no component as a gas, so its liquids cannot be degassed for this test.
        return
    x = np.where(system.is_gas, 0.0, x)
    x = x / x.sum()
    vapor_pressure = P * float(x @ np.exp(system.liquid.ln_phi(np.array(T), np.array(P), x)))
    if vapor_pressure >= P:
        raise SolveError(
            f"the liquid boils {where}: its vapour pressure is {vapor_pressure:.4g} Pa at {T:.1f} K, and the "
            f"pressure is {P:.4g} Pa. Cool it, or raise the pressure."
        )


def temperature_of(
    system: System, liquid: Array, gas: Array, P: float, enthalpy: float, guess: float
) -> float:
    """The one temperature at which these two phases have this enthalpy flow."""
    T = float(temperature_at_enthalpy([(system.liquid, liquid), (system.vapor, gas)], guess, P, enthalpy))
    if math.isnan(T):
        raise NotConverged("no temperature closes the energy balance. Check the feeds' temperatures.")
    return T


def solvent_pressure(system: System, T: float, P: float, x: Array) -> tuple[float, Array]:
    """The vapour pressure of the liquid `x` without its gases, Pa, and the solvents' mole fractions."""
    ratios = np.exp(system.liquid.ln_phi(np.array(T), np.array(P), x))
    # An equation of state marks no component as a gas.
    is_solvent = ~system.is_salt & (~system.is_gas if system.is_gas.any() else (ratios < 1) | (x > 0.5))
    solvents = np.where(is_solvent, x, 0.0)
    return P * float(solvents[is_solvent] @ ratios[is_solvent]), solvents / max(solvents.sum(), 1e-300)


def disclose_liquid(
    notes: Notes, system: System, T: float, P: float, x: Array, increments: Mapping[str, float]
) -> None:
    """Warn of salts beyond their data or that decompose, and of a liquid that would split in two."""
    if system.is_salt.any():
        notes.warn(*system.electrolytes.warnings(np.array(T), x, increments))
    if system.is_slow.any():
        pH, free = system.pH(np.array(T), x), system.film_chemistry(np.array(T), np.array(P), x).free_share
        # Far more free CO2 than the liquid is said to hold can only have come from a salt.
        if pH is not None and pH < 9 and free[system.is_slow].max() > 100:
            notes.caution(
                "The bicarbonate would give off CO2, which cannot be taken out of a salt here. "
                "Write it as the hydroxide and CO2 instead.",
                2 * LARGE,
            )
    solvents = (x > 0) & ~system.is_gas & ~system.is_salt
    if solvents.sum() > 1 and np.any(system.liquid_splits(np.array(T), np.array(P), x)):
        notes.caution(
            "The liquid would split into two liquid phases. These figures treat it as one: dilute the "
            "feed, or check the model against liquid-liquid data.",
            INVALID,
        )


def soluble_gas_warnings(system: System, gas: Array, x: Array, k_values: Array) -> list[str]:
    """Name each solute in the flows `gas` that would make the interface quite unlike the bulk liquid `x`."""
    dissolved = spread(system, gas[~system.is_salt] / gas.sum() / k_values)
    return [
        Caution(
            f"{name} is so soluble that the liquid's surface may hold far more of it than the bulk. The "
            "surface is then hotter than the bulk, which is left out, so its rate errs high: size with a "
            "margin.",
            min(2 * (surface - bulk), 2 * LARGE),
        )
        for name, surface, bulk in zip(system.names, dissolved, x, strict=True)
        if bulk < 0.5 and surface - bulk > 0.1
    ]


def spread(system: System, volatile: Array) -> Array:
    """Values of the volatile components, with a zero for each salt."""
    full = np.zeros((*volatile.shape[:-1], len(system.names)))
    full[..., ~system.is_salt] = volatile
    return full


def removal_of_fed(
    system: System, inlets: tuple[Array, Array], outlets: tuple[Array, Array]
) -> dict[str, float]:
    """The fraction of each component fed that is taken out of the phase that brings most of it."""
    shares = by_name(system, removal(inlets[::-1], outlets[::-1]))
    return {name: share for name, share in shares.items() if not math.isnan(share)}


def has_chemistry(system: System, amounts: Array) -> bool:
    """Whether these `amounts` react. CO2 alone only dissolves, whatever else the system lists."""
    return bool(np.any((amounts > 0) & system.is_reactive & ~system.is_slow))


def unspeciated(inlets: Mapping[str, Stream]) -> dict[str, Stream]:
    """The inlets without their liquid's own reactions, where there are none or others take their place."""
    return {port: stream.restated(stream.system.unspeciated) for port, stream in inlets.items()}


def restated(result: AnyResult, system: System) -> AnyResult:
    """A result of `unspeciated` inlets, back in their `system`. Its `reaction_heat` closes the balance."""
    if result.inlets["gas"].system == system:
        return result
    sides, heat = {}, result.reaction_heat
    for side, sign in (("inlets", -1), ("outlets", 1)):
        before = getattr(result, side)
        sides[side] = {port: stream.restated(system) for port, stream in before.items()}
        heat += sign * sum(sides[side][port].enthalpy_flow - before[port].enthalpy_flow for port in before)
    return replace(result, **sides, reaction_heat=heat)
