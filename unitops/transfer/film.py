"""The exact Maxwell-Stefan film in n x n form, for solvers: unchecked, batched, with no last component.

Components are on the last axis, and `inverse_k` is the symmetric matrix 1 / k_ij, whose diagonal is ignored.
"""

from __future__ import annotations

import numpy as np

from thermo_adapters.arrays import Array
from unitops.numerics.arrays import total
from unitops.transfer.matrices import (
    diagonal,
    interleaved,
    is_interleaved,
    off_diagonal,
    phi_matrix,
    product,
    solve_unpivoted,
)


def friction_matrix(amounts: Array, inverse_k: Array) -> Array:
    """delta_ij sum_k a_k / k_ik - a_i / k_ij: [B] when `amounts` are mole fractions, [Phi] when fluxes."""
    between = inverse_k * off_diagonal(inverse_k.shape[-1])
    return _friction(amounts, between)


def _friction(amounts: Array, between: Array) -> Array:
    column = amounts[..., None]
    matrix = np.multiply(-column, between, order="F" if is_interleaved(between) else "C")
    diagonal(matrix)[...] = product(between, column)[..., 0]
    return matrix


def wilke_mean(fractions: Array, binary: Array) -> Array:
    """Each component's own coefficient in a mixture: the harmonic mean of its `binary` ones over the others.

    >>> wilke_mean(np.array([0.0, 0.5, 0.5]), np.array([[9.0, 1, 3], [1, 9, 2], [3, 2, 9]])).round(9).tolist()
    [1.5, 2.0, 2.0]
    """
    others = np.maximum(fractions, 1e-30)[..., None, :] * off_diagonal(fractions.shape[-1])
    return total(others) / total(others / binary)


def film_resistance(x_interface: Array, inverse_k: Array, fluxes: Array, gamma: Array | None = None) -> Array:
    """R such that x_bulk - x_interface = R @ N, for fluxes N from the bulk to the interface.

    R = phi(-Theta) Gamma^-1 B(x_interface), with phi(z) = (e^z - 1) / z and Theta = Gamma^-1 Phi. `gamma` is
    the n x n matrix I + diag(x) dlnphi_dn. This is Krishna's Eq. 12 solved for the driving force.
    """
    size = inverse_k.shape[-1]
    between = interleaved(inverse_k * off_diagonal(size))
    resistance, minus_theta = _friction(x_interface, between), _friction(-fluxes, between)
    if gamma is not None:
        if resistance.shape != minus_theta.shape:
            resistance, minus_theta = np.broadcast_arrays(resistance, minus_theta)
        both = solve_unpivoted(interleaved(gamma), np.concatenate((resistance, minus_theta), axis=-1))
        resistance, minus_theta = both[..., :size], both[..., size:].copy("K")
    return np.ascontiguousarray(product(phi_matrix(minus_theta), resistance))
