"""The feeds and outlets of a gas-liquid unit, and the figures that follow from them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from thermo_adapters import Stream, System
from thermo_adapters.arrays import Array
from thermo_adapters.errors import InputError, SolveError
from unitops.correlations.base import Notes, Range

_NOTICEABLE = 1e-3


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
            notes.warn(f"The {port} inlet is {stray:.1%} {other} by moles, which joins the other feed.")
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
    T, pressures = guess, np.full(2, P)
    phases = [(phase, n) for phase, n in ((system.liquid, liquid), (system.vapor, gas)) if n.sum() > 0]
    for _ in range(30):
        trial = np.array([T, T + 1e-3])
        here, above = sum(
            (n.sum() * phase.enthalpy(trial, pressures, np.stack([n, n]) / n.sum()) for phase, n in phases),
            start=np.zeros(2),
        )
        step = float(np.clip(1e-3 * (enthalpy - here) / (above - here), -50.0, 50.0))
        T += step
        if abs(step) < 1e-6:
            return T
    raise SolveError("no temperature closes the energy balance. Check the feeds' temperatures.")


def disclose_liquid(
    notes: Notes, system: System, T: float, P: float, x: Array, increments: Mapping[str, float]
) -> None:
    """Warn of salts beyond their data, and of a liquid that would split in two."""
    if system.is_salt.any():
        notes.warn(*system.electrolytes.warnings(np.array(T), x, increments))
    solvents = (x > 0) & ~system.is_gas & ~system.is_salt
    if solvents.sum() > 1 and np.any(system.liquid_splits(np.array(T), np.array(P), x)):
        notes.warn("The liquid would split into two liquid phases. These figures treat it as one.")


def soluble_gas_warnings(system: System, gas: Array, x: Array, k_values: Array) -> list[str]:
    """Name each solute in the flows `gas` that would make the interface quite unlike the bulk liquid `x`."""
    dissolved = spread(system, gas[~system.is_salt] / gas.sum() / k_values)
    return [
        f"{name} is so soluble that the liquid's surface may hold far more of it than the bulk. The films "
        "take the bulk's activity coefficients and temperature, so its rate of absorption is unsure."
        for name, surface, bulk in zip(system.names, dissolved, x, strict=True)
        if bulk < 0.5 and surface - bulk > 0.1
    ]


def by_name(system: System, values: Array) -> dict[str, float]:
    """Values of every component, or of the volatile ones only, keyed by name."""
    names = system.names
    if len(values) < len(names):
        names = tuple(name for name, salt in zip(names, system.is_salt, strict=True) if not salt)
    return dict(zip(names, values.tolist(), strict=True))


def spread(system: System, volatile: Array) -> Array:
    """Values of the volatile components, with a zero for each salt."""
    full = np.zeros((*volatile.shape[:-1], len(system.names)))
    full[..., ~system.is_salt] = volatile
    return full


def removal(system: System, inlets: tuple[Array, Array], outlets: tuple[Array, Array]) -> dict[str, float]:
    """The fraction of each component fed that is taken out of the phase that brings most of it."""
    by_liquid = inlets[0] > inlets[1]
    fed, left = np.where(by_liquid, *inlets), np.where(by_liquid, *outlets)
    return {name: float(1 - left[i] / fed[i]) for i, name in enumerate(system.names) if fed[i] > 0}
