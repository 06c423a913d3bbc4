"""Operations on the last axis of a batch."""

from __future__ import annotations

import numpy as np

from thermo_adapters.arrays import Array
from thermo_adapters.phases.short_axes import total as total


def normalized(values: Array) -> Array:
    """`values` scaled to sum to one over the last axis."""
    return values / total(values)[..., None]


def apply(matrix: Array, vector: Array) -> Array:
    """Batched matrix times vector."""
    product: Array
    if vector.ndim == matrix.ndim > 2 and vector.shape[1:-1] == matrix.shape[:-2]:
        # The same matrices for each of a leading batch, whose vectors can then be the columns of one.
        last = vector.ndim - 1
        product = (matrix @ vector.transpose(*range(1, last + 1), 0)).transpose(last, *range(last))
    else:
        product = (matrix @ vector[..., None])[..., 0]
    return product


def bounded(values: Array, low: Array | float, high: Array | float) -> Array:
    """`np.clip`, without its overhead."""
    return np.minimum(np.maximum(values, low), high)


def median(values: Array) -> float:
    """`np.median` of a flat array, without its overhead."""
    ordered = np.sort(values)
    middle = float(ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2]) / 2
    return middle if ordered[-1] == ordered[-1] else np.nan
