"""Checking the temperatures, pressures and compositions that a user passes, one state or a batch."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from thermo_adapters.arrays import Array
from thermo_adapters.errors import InputError, located
from thermo_adapters.inputs.streams import read_pressure, read_temperature
from thermo_adapters.mixture import Mixture
from thermo_adapters.units_of_measure.quantities import to_si

_SUM_TOLERANCE = 0.0105
_ROUND_OFF = 1e-12


def _numbers(value: Any, key: str) -> Array:
    try:
        return np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise InputError("must be numbers, in rows of equal length.", key) from None


def _magnitude(value: Any) -> Any:
    return getattr(value, "magnitude", value)


def _condition(value: Any, key: str, unit: str, read: Callable[[object], float]) -> Array:
    if hasattr(value, "magnitude") and np.ndim(value.magnitude):
        value = [to_si(one, unit) for one in value] if np.ndim(value.magnitude) == 1 else value.m_as(unit)
    if not isinstance(value, list | tuple) and not getattr(_magnitude(value), "ndim", 0):
        return np.array(read(value))
    if isinstance(value, list | tuple) and not all(isinstance(one, float | list | tuple) for one in value):
        value = [one if np.ndim(_magnitude(one)) else read(one) for one in value]
    values = _numbers(value, key)
    if values.size:
        read(values.min())
        read(values.max())
    return values


def read_states(system: Mixture, T: Any, P: Any, z: Any, key: str) -> tuple[Array, Array, Array]:
    """T, P and normalised mole fractions, broadcast to one batch shape."""
    n = len(system.names)
    if hasattr(z, "keys") and np.ndim(z) < 2:
        with located(key):
            by_place = {system.index(name): z[name] for name in z.keys()}  # noqa: SIM118 (a Series iterates values)
        z = np.stack(np.broadcast_arrays(*(_numbers(by_place.get(k, 0.0), key) for k in range(n))), axis=-1)
    z = _numbers(z, key)
    if z.shape[-1:] != (n,):
        raise InputError(f"needs {n} mole fractions on its last axis, but has shape {z.shape}.", key)
    if not (np.isfinite(z) & (z >= -_ROUND_OFF)).all():
        raise InputError("mole fractions must be finite and not negative.", key)
    z = np.maximum(z, 0.0)
    sums = z.sum(axis=-1, keepdims=True)
    for total in sums[abs(sums - 1) > _SUM_TOLERANCE][:1]:
        raise InputError(f"mole fractions must sum to 1, but sum to {total:.6g}.", key)
    T, P = _condition(T, "T", "K", read_temperature), _condition(P, "P", "Pa", read_pressure)
    if T.shape == P.shape == z.shape[:-1]:
        with np.errstate(under="ignore"):
            return T, P, z / sums
    try:
        shape = np.broadcast_shapes(T.shape, P.shape, z.shape[:-1])
    except ValueError:
        raise InputError(
            f"the batch shapes differ: T {T.shape}, P {P.shape}, {key} {z.shape[:-1]}."
        ) from None
    with np.errstate(under="ignore"):
        return np.broadcast_to(T, shape), np.broadcast_to(P, shape), np.broadcast_to(z / sums, (*shape, n))
