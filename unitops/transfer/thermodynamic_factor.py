"""Gamma = I + diag(x) dln(phi)/dn in a film, kept where diffusion is stable.

Inside a spinodal Gamma has a negative eigenvalue, and diffusion would run backwards. Gamma is then moved
towards I, just far enough that its least eigenvalue stays above a floor.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from thermo_adapters.arrays import Array
from thermo_adapters.phases.base import Phase
from unitops.numerics.arrays import apply, bounded, normalized, total
from unitops.transfer.matrices import identity

_GAUSS_POINTS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)
_STEEP_GAMMA, _STEEP_FRACTION = 0.15, 0.2
"""The changes across a film up to which the mean of its ends is within about 1 %."""


def stable_gamma(x: Array, dlnphi_dn: Array, *, floor: float = 0.025) -> Array:
    """Gamma at the states `x`."""
    excess = x[..., None] * dlnphi_dn
    unit = identity(excess.shape[-1])
    squares = total((excess * excess.swapaxes(-1, -2)).reshape(*excess.shape[:-2], -1))
    if not np.count_nonzero(squares > (1 - 2 * floor) ** 2):
        return np.asarray(excess + unit)
    least = _least_eigenvalue(x, dlnphi_dn)
    # Past the spinodal the equilibrium line slopes backwards. A liquid film that resists less and less
    # there keeps the overall resistance positive.
    past = np.minimum(least, 0) ** 2
    excess *= _strength(least, floor, lift=past / (past + 0.005))[..., None, None]
    return np.asarray((excess + unit) * (1 + 10 * past)[..., None, None])


def film_gamma(ends: Array, change: Array, at_middle: Callable[[], Array]) -> Array:
    """The mean Gamma of a film, from `stable_gamma` at its two `ends`, which are on a first axis.

    `change` is that of its mole fractions. Where the film is steep, Gamma is not linear across it, and
    Simpson's rule takes over. Only then is `at_middle` called, for Gamma half way.
    """
    mean, across, size = (ends[0] + ends[1]) / 2, ends[0] - ends[1], np.abs(change)
    if not (
        np.count_nonzero(total(np.abs(across)) > _STEEP_GAMMA) or np.count_nonzero(size > _STEEP_FRACTION)
    ):
        return np.asarray(mean)
    size = size.max(axis=-1)
    variation = np.abs(apply(across, change)).max(axis=-1) / (size + 1e-300)
    steepness = np.maximum(variation / _STEEP_GAMMA, size / _STEEP_FRACTION) - 1
    if not (steepness > 0).any():
        return np.asarray(mean)
    share = bounded(steepness, 0.0, 1.0)[..., None, None]
    return np.asarray(mean + 2 / 3 * share**2 * (3 - 2 * share) * (at_middle() - mean))


def steep_film_gamma(
    phase: Phase, T: Array, P: Array, bulk: Array, interface: Array, *, floor: float = 0.05
) -> tuple[Array, Array]:
    """The mean Gamma of a film that is always steep, as between two liquids, and its least eigenvalue.

    It is averaged over two Gauss points. Where activity coefficients change manyfold, a component could be
    drawn out of a bulk that has none, so its mean mole fraction allows for a curved profile.
    """
    change = interface - bulk
    x = bulk + np.multiply.outer(_GAUSS_POINTS, change)
    slopes = phase.derivatives(np.stack([T, T]), np.stack([P, P]), x).dlnphi_dn
    least = _least_eigenvalue(x, slopes)
    shares = _strength(least, floor)[..., None] * x / np.maximum(x.sum(axis=0), 1e-300)
    mean_slopes = (shares[..., None] * slopes).sum(axis=0)
    mean = bulk + change * _profile_mean(apply(mean_slopes, change))
    excess = mean[..., None] * mean_slopes
    # The film equations need Gibbs-Duhem, by which each column of Gamma sums to one.
    excess -= normalized(mean)[..., None] * excess.sum(axis=-2, keepdims=True)
    return identity(x.shape[-1]) + excess, least.min(axis=0)


def film_slope(bulk: Array, interface: Array, rise: Array, middle: Array, *, floor: float = 0.05) -> Array:
    """Gamma one component at a time, with no matrix: m / K, where y_I - K x = m Gamma (x_I - x).

    `rise` is that of ln(gamma) from the bulk to the interface, and `middle` that to half way. Integrated by
    parts and by Simpson's rule, a row of Gamma (x_I - x) is x_I (1 + rise - mean) - x (1 - mean). The result
    is exact where either end has none of the component, and of second order otherwise.
    """
    mean, interface = (4 * middle + rise) / 6, interface + 1e-300
    diffusing = interface * np.maximum(1 + rise - mean, floor) + bulk * np.maximum(1 - mean, floor)
    return np.asarray((interface * np.exp(rise) + bulk) / diffusing)


def _least_eigenvalue(x: Array, dlnphi_dn: Array) -> Array:
    root = np.sqrt(x)
    symmetric = root[..., :, None] * dlnphi_dn * root[..., None, :]
    return np.asarray(1 + np.linalg.eigvalsh(np.nan_to_num(symmetric))[..., 0])


def _strength(least: Array, floor: float, lift: Array | float = 0.0) -> Array:
    """The share of Gamma - I to keep. Below twice the floor, the least eigenvalue levels off smoothly."""
    least = np.minimum(least, 2 * floor)
    wanted = floor + np.maximum(least, 0) ** 2 / (4 * floor) + (1 - floor) * lift
    return np.asarray((1 - wanted) / (1 - least))


def _profile_mean(rise: Array) -> Array:
    """How far from the bulk's mole fraction to the interface's the mean lies, given the rise of ln(gamma).

    It is half way up to a rise of one. Beyond that it leans to the side with the higher activity
    coefficient, just enough that 1 - |rise| * (the other side's weight) stays positive.
    """
    size = np.maximum(np.abs(rise), 1.0)
    lean = 0.5 - (1 - np.exp(1 - size) / 2) / size
    return np.asarray(0.5 + np.sign(rise) * lean)
