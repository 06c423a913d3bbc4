"""Limits and regime switches with a continuous slope, so that Newton's method can cross them."""

import numpy as np

from thermo_adapters.arrays import Array
from unitops.correlations.contacting import Loading


def soft_min(value: Array, limit: float, band: float) -> Array:
    """The smaller of `value` and `limit`: exact outside `limit` +- `band`, and a parabola inside."""
    if not np.count_nonzero(value > limit - band):
        return value
    held = np.minimum(value, limit + band)
    excess = np.maximum(held - (limit - band), 0.0)
    bent: Array = held - excess * excess * (0.25 / band)
    return bent


def soft_max(value: Array, limit: float, band: float) -> Array:
    """The larger of `value` and `limit`: exact outside `limit` +- `band`, and a parabola inside."""
    if not np.count_nonzero(value < limit + band):
        return value
    held = np.maximum(value, limit - band)
    shortfall = np.maximum((limit + band) - held, 0.0)
    bent: Array = held + shortfall * shortfall * (0.25 / band)
    return bent


def density_difference(liquid_density: Array, vapor_density: Array) -> Array:
    """rho_L - rho_V, kept positive through a critical point."""
    return np.maximum(liquid_density - vapor_density, 0.01 * liquid_density)


def overload(flood_fraction: Array) -> Array:
    """The factor to divide both flows by so that they stay within 1.1 times flooding. It is 1 up to flood.

    No correlation holds in a flooded column, but a solver must converge there before it can say where the
    column floods and by how much. So a flooded stage is rated as several stages side by side, each just
    flooded: its coefficients, holdup and pressure drop level off, and its area grows by this factor.
    """
    return flood_fraction / soft_min(flood_fraction, 1.1, 0.1)


def flowing(loading: Loading) -> tuple[Array, Array, Array]:
    """The liquid flow, vapour flow and surface tension, kept above zero: correlations divide by them."""
    return (
        np.maximum(loading.liquid_flow, 1e-25),
        np.maximum(loading.vapor_flow, 1e-25),
        np.maximum(loading.surface_tension, 1e-5),
    )
