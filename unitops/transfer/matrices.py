"""Small batched matrix routines that keep the relative accuracy of a trace component's row.

Row i of a film matrix is of the order of x_i off the diagonal. Products and elimination without pivoting
keep that scale; row exchanges and eigenvectors bury it in the round-off of the other rows.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable

import numpy as np

from thermo_adapters.arrays import Array
from unitops.numerics.arrays import total

# With a norm of at most 0.6, the first term left out of the series is 0.6^16 / 17! = 8e-19.
_LARGEST_NORM = 0.6
_TAYLOR = np.array([1 / math.factorial(power + 1) for power in range(16)])
_MOST_DOUBLINGS = 60


@functools.cache
def identity(size: int) -> Array:
    """A shared, read-only identity matrix."""
    matrix = np.eye(size)
    matrix.flags.writeable = False
    return matrix


@functools.cache
def off_diagonal(size: int) -> Array:
    """A shared, read-only matrix of ones with zeros on its diagonal."""
    matrix = 1 - np.eye(size)
    matrix.flags.writeable = False
    return matrix


def diagonal(matrices: Array) -> Array:
    """A writable view of the diagonals of a batch of matrices."""
    if matrices.flags.c_contiguous and matrices.size:
        shape = matrices.shape
        return matrices.reshape(*shape[:-2], -1)[..., :: shape[-1] + 1]
    view: Array = np.einsum("...ii->...i", matrices)
    return view


def interleaved(matrices: Array) -> Array:
    """The same matrices. If they are many and small, they are stored with the batch as the fast axis."""
    size = matrices.shape[-1]
    return np.asfortranarray(matrices) if size <= 4 and matrices.size >= 150 * size * size else matrices


def is_interleaved(matrices: Array) -> bool:
    """Whether the batch is the fast axis."""
    return matrices.ndim > 2 and matrices.flags.f_contiguous


def product(A: Array, B: Array) -> Array:
    """A @ B. On interleaved matrices, long loops over the batch are far faster than a BLAS call each."""
    result: Array = np.einsum("...ij,...jk->...ik", A, np.asfortranarray(B)) if is_interleaved(A) else A @ B
    return result


def solve_unpivoted(A: Array, B: Array) -> Array:
    """X with A X = B, for `A` of shape `(..., n, n)` and `B` of shape `(..., n, m)`.

    Gauss-Jordan elimination with no row exchanges: the leading minors of `A` must not vanish.

    >>> solve_unpivoted(np.array([[2.0, 1.0], [0.0, 4.0]]), np.array([[4.0], [8.0]])).tolist()
    [[1.0], [2.0]]
    """
    if A.shape[:-2] != B.shape[:-2]:
        batch = np.broadcast_shapes(A.shape[:-2], B.shape[:-2])
        A, B = np.broadcast_to(A, batch + A.shape[-2:]), np.broadcast_to(B, batch + B.shape[-2:])
    size = A.shape[-1]
    # Transposed, so that the batch is the fast axis and each step is a few long loops.
    columns = np.empty((size + B.shape[-1], *A.shape[-2::-1]), dtype=np.result_type(A, B, 1.0))
    columns[:size], columns[size:] = A.T, B.T
    work = columns.reshape(len(columns), size, -1) if columns.size else columns
    for pivot in range(size):
        column, rest = work[pivot], work[pivot + 1 :]
        row = rest[:, pivot : pivot + 1]
        scaled = row / column[pivot]
        rest -= scaled * column
        row[...] = scaled
    return columns[size:].T if is_interleaved(A) else columns[size:].T.copy()


def polynomial(coefficients: Array, A: Array) -> Array:
    """c_0 I + c_1 A + ... + c_15 A^15. The coefficients are `(16,)`, or `(..., 16)` for a set to each matrix.

    Four terms at a time, then Horner's rule in A^4 (Paterson and Stockmeyer): six products in all.
    """
    if coefficients.ndim == 1 and is_interleaved(A):
        powers = np.empty((4, *A.shape[::-1]), dtype=A.dtype)
        flip: Callable[[Array], Array] = np.transpose
        times: Callable[[Array, Array], Array] = product
    else:
        powers, flip, times = np.empty((4, *A.shape), dtype=A.dtype), np.asarray, np.matmul
    square, size = times(A, A), A.shape[-1]
    flip(powers[0])[...] = identity(size)
    powers[1], powers[2], powers[3] = flip(A), flip(square), flip(times(square, A))
    if coefficients.ndim == 1:
        blocks = coefficients.reshape(4, 4).dot(powers.reshape(4, -1)).reshape(powers.shape)
    else:
        by_matrix = coefficients.reshape(-1, 4, 4) @ powers.reshape(4, -1, size * size).swapaxes(0, 1)
        blocks = by_matrix.swapaxes(0, 1).copy().reshape(powers.shape)
    fourth, value = times(square, square), flip(blocks[3])
    for block in (2, 1, 0):
        value = times(fourth, value)
        value += flip(blocks[block])
    return value


def phi_matrix(A: Array) -> Array:
    """phi(A) = (exp(A) - I) A^-1 = I + A/2! + A^2/3! + ..., for `A` of shape `(..., n, n)`.

    A Taylor series of A / 2^s, then s doublings: phi(2A) = phi(A) (I + A phi(A) / 2). It needs no inverse and
    no eigenvectors, so singular and defective matrices are no special case.

    >>> float(phi_matrix(np.array([[1.0]]))[0, 0].round(12))
    1.718281828459
    """
    doublings = _doublings(A)
    scaled = interleaved(A * 0.5**doublings if doublings else A)
    phi = polynomial(_TAYLOR, scaled)
    if doublings:
        # Carried as exp(A) - I, which doubles without the cancellation of forming A phi(A) again.
        growth = product(scaled, phi)
        for remaining in range(doublings - 1, -1, -1):
            phi = phi + 0.5 * product(phi, growth)
            if remaining:
                growth = product(growth, growth) + 2 * growth
    return phi


def _doublings(A: Array) -> int:
    # A matrix that is not finite spoils only its own result, not the scaling of the whole batch.
    rows = total(np.abs(A)).ravel()
    norm = float(rows[rows.argmax()]) if rows.size else 0.0
    if not math.isfinite(norm):
        norm = float(rows.max(initial=0.0, where=np.isfinite(rows)))
    return min(max(math.frexp(norm / _LARGEST_NORM)[1], 0), _MOST_DOUBLINGS)


def bernoulli_matrices(A: Array) -> tuple[Array, Array]:
    """b(A) and b(-A), where b(z) = z / (e^z - 1) = 1 / phi(z).

    They are doubled together, b(2z) = 2 b(z)^2 / (b(z) + b(-z)), which never forms e^z. So they stay accurate
    when A has large eigenvalues of both signs, where phi(A) is too ill-conditioned to invert.
    """
    size, doublings = A.shape[-1], _doublings(A)
    scaled = A * 0.5**doublings
    forward = solve_unpivoted(phi_matrix(scaled), identity(size))
    backward = forward + scaled
    for _ in range(doublings):
        squares = np.concatenate((forward @ forward, backward @ backward), axis=-1)
        both = solve_unpivoted(0.5 * (forward + backward), squares)
        forward, backward = both[..., :size], both[..., size:]
    return forward, backward
