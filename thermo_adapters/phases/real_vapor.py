"""Phases that are ideal near atmospheric pressure, and take on a real vapour's corrections above it.

Activity coefficients were mostly fitted with an ideal vapour near 1 atm, and it is much the cheaper. Both
phases change over together, so a pure component boils at its vapour pressure throughout.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from thermo_adapters.arrays import Array
from thermo_adapters.phases.base import Phase, PhaseDerivatives

IDEAL_UP_TO, REAL_FROM = 1.5e5, 3e5
"""Pa."""


def real_share(P: Array) -> Array | float:
    """From zero to one, and smooth. It is a plain number if the whole batch is on one side."""
    if not np.count_nonzero(P > IDEAL_UP_TO):
        return 0.0
    if not np.count_nonzero(P < REAL_FROM):
        return 1.0
    t = np.clip((P - IDEAL_UP_TO) / (REAL_FROM - IDEAL_UP_TO), 0.0, 1.0)
    return np.asarray(t * t * (3 - 2 * t))


def _mean(share: Array, ideal: Array, real: Array) -> Array:
    share = share.reshape(share.shape + (1,) * (np.ndim(real) - share.ndim))
    return ideal + share * (real - ideal)


class RealAtPressure(Phase):
    """The mean of the Gibbs energies of two phases, weighted by `real_share`."""

    def __init__(self, ideal: Phase, real: Phase) -> None:
        self.ideal, self.real = ideal, real
        self.has_activity_model = ideal.has_activity_model
        self.is_explicit = ideal.is_explicit and real.is_explicit
        # The two liquids are built on the same enthalpies.
        self.ignores_pressure = ideal.ignores_pressure and real.ignores_pressure

    def _share(self, P: Array, z: Array) -> Phase | Array:
        """The one phase that applies, or else each state's share of the real one."""
        share = real_share(P)
        if type(share) is float:
            return self.real if share else self.ideal
        return np.broadcast_to(share, z.shape[:-1])

    def ln_phi(self, T: Array, P: Array, z: Array) -> Array:
        if not isinstance(share := self._share(P, z), np.ndarray):
            return share.ln_phi(T, P, z)
        return _mean(share, self.ideal.ln_phi(T, P, z), self.real.ln_phi(T, P, z))

    def enthalpy(self, T: Array, P: Array, z: Array) -> Array:
        if not isinstance(share := self._share(P, z), np.ndarray):
            return share.enthalpy(T, P, z)
        return _mean(share, self.ideal.enthalpy(T, P, z), self.real.enthalpy(T, P, z))

    def derivatives(self, T: Array, P: Array, z: Array) -> PhaseDerivatives:
        if not isinstance(share := self._share(P, z), np.ndarray):
            return share.derivatives(T, P, z)
        ends = zip(self.ideal.derivatives(T, P, z), self.real.derivatives(T, P, z), strict=True)
        return PhaseDerivatives._make(_mean(share, ideal, real) for ideal, real in ends)

    def compressibility(self, T: Array, P: Array, z: Array) -> Array | None:
        if not isinstance(share := self._share(P, z), np.ndarray):
            return share.compressibility(T, P, z)
        real = self.real.compressibility(T, P, z)
        return None if real is None else 1 + share * (real - 1)

    def ln_gamma(self, T: Array, P: Array, z: Array) -> Array | None:
        return self.ideal.ln_gamma(T, P, z)

    def has_root(self, T: Array, P: Array, z: Array) -> bool:
        return self._share(P, z) is self.ideal or self.real.has_root(T, P, z)

    def subset(self, indices: Sequence[int]) -> Phase | None:
        ideal, real = self.ideal.subset(indices), self.real.subset(indices)
        return None if ideal is None or real is None else RealAtPressure(ideal, real)
