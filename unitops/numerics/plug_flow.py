"""The mean state of a plug-flow cell, between its inlet and its outlet."""

from __future__ import annotations

import numpy as np

from thermo_adapters.arrays import Array
from unitops.numerics.arrays import bounded

_STEEPEST = 20.0


def inlet_weight(stiffness: Array) -> Array:
    """How far from a plug-flow cell's outlet towards its inlet its mean state lies.

    1/s - 1/(e^s - 1) is exact for a first-order approach to equilibrium over s transfer units: one half
    for a slow change, and zero for one that is over at once.
    """
    s = bounded(stiffness, 1e-2, 1e12)
    return np.asarray(1 / s - 1 / np.expm1(np.minimum(s, 50.0)) + (s - bounded(stiffness, 0.0, 1e12)) / 12)


def mean_state(inlet: Array, outlet: Array, weight: Array) -> Array:
    """The mean state of a cell. It vanishes with the outlet, so that no flow can be driven below zero."""
    fall, room = inlet - outlet, _STEEPEST * outlet
    return np.asarray(outlet + weight * fall * room / (np.hypot(room, fall) + 1e-300))
