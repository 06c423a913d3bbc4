"""Sums and products over the components of a batch of states.

On a short last axis, numpy takes several times longer to set up a reduction or a broadcast than to do it.
A product with a constant matrix has no such cost, so these functions use that.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from thermo_adapters.arrays import Array

_MOST_BY_PRODUCTS = 12


@cache
def _ones(count: int) -> Array:
    return np.ones(count)


def total(values: Array) -> Array:
    """The sum over the last axis."""
    shape = values.shape
    ones = _ones(shape[-1])
    summed: Array
    if len(shape) == 2:
        summed = values.dot(ones)
    elif len(shape) == 1 or not values.size:
        summed = np.asarray(values.dot(ones))
    elif values.strides[0] < values.strides[-1]:
        summed = np.add.reduce(values, -1)
    else:
        summed = values.reshape(-1, shape[-1]).dot(ones).reshape(shape[:-1])
    return summed


def dot(a: Array, b: Array) -> Array:
    """The sum of `a * b` over the last axis."""
    summed: Array = a.dot(b) if b.ndim == 1 else total(a * b)
    return summed


class PairAxes(NamedTuple):
    """For n x n matrices that are kept flat, `(n * n,)` or `(states, n * n)`, and vectors to match."""

    by_i: Callable[[Array], Array]
    """M_ij = v_i."""
    by_j: Callable[[Array], Array]
    """M_ij = v_j."""
    sum_i: Callable[[Array], Array]
    """v_j = sum over i of M_ij."""
    sum_j: Callable[[Array], Array]
    """v_i = sum over j of M_ij."""


@cache
def pair_axes(n: int) -> PairAxes:
    """Those for `n` components."""
    if n > _MOST_BY_PRODUCTS:
        return PairAxes(
            lambda v: v.repeat(n, -1),
            lambda v: v[..., None, :].repeat(n, -2).reshape(*v.shape[:-1], n * n),
            lambda M: _ones(n) @ M.reshape(*M.shape[:-1], n, n),
            lambda M: total(M.reshape(*M.shape[:-1], n, n)),
        )
    rows, columns = np.divmod(np.arange(n * n), n)
    in_row, in_column = np.eye(n)[rows], np.eye(n)[columns]
    to_row, to_column = in_row.T.copy(), in_column.T.copy()
    return PairAxes(
        lambda v: v.dot(to_row),
        lambda v: v.dot(to_column),
        lambda M: M.dot(in_column),
        lambda M: M.dot(in_row),
    )
