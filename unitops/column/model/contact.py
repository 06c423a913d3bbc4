"""What the hardware of rate-based stages does with their flows."""

from __future__ import annotations

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from thermo_adapters.arrays import Array
from thermo_adapters.phases.base import PhaseProperties
from unitops.correlations.contacting import Loading


class MeanBulk(NamedTuple):
    """The states that each stage's correlations are for. Arrays are `(..., 2, n)` or shorter."""

    fractions: Array
    totals: Array
    T: Array
    heat_capacity: Array
    cooling: Array
    P: Array
    """`(...)`."""


class Contact(NamedTuple):
    """The hydraulics and the films of each stage, at its mean bulk states."""

    diameter: float
    loading: Loading
    hydraulics: Any
    properties: tuple[PhaseProperties, PhaseProperties]
    totals: Array
    """The mol/s of each phase that `loading` stands for."""
    fractions: Array
    T: Array
    conductance: Array
    """`(..., 2, n, n)`, mol/s: binary coefficient times molar density times the stage's area."""
    heat_conductance: Array
    """`(..., 2)`, W/K."""
    area: Array
    """m2 on the stage."""
    cooling: Array
    """`(..., 2)`: how far each phase's temperature falls."""


@cache
def pair_index(n: int) -> tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.intp]]:
    """The row and column of each distinct pair, and each pair's position in that list as a matrix."""
    rows, columns = np.triu_indices(n, 1 if n > 1 else 0)
    position = np.zeros((n, n), dtype=np.intp)
    position[rows, columns] = position[columns, rows] = np.arange(len(rows))
    return rows, columns, position


def listed_pairs(diffusivities: Array, thermal: Array) -> Array:
    """The distinct diffusivities and then `thermal`, along a leading axis, as a correlation takes them."""
    pairs = diffusivities.reshape(thermal.size, -1).T.take(_flat_pairs(diffusivities.shape[-1]), 0)
    return np.concatenate([pairs, thermal.reshape(1, -1)]).reshape(-1, *thermal.shape)


@cache
def _flat_pairs(n: int) -> NDArray[np.intp]:
    rows, columns, _ = pair_index(n)
    return rows * n + columns
