"""Whether a liquid splits in two (Michelsen's tangent-plane test, 1982), and into what."""

from __future__ import annotations

from functools import cache, cached_property
from itertools import combinations, combinations_with_replacement

import numpy as np
from numpy.typing import NDArray

from thermo_adapters.arrays import Array
from thermo_adapters.flash.phase_split import Division, divide_in_two
from thermo_adapters.phases.activity import dot
from thermo_adapters.phases.base import Phase, PhaseDerivatives
from thermo_adapters.phases.gamma_phi import phase_subset

_USUAL_SWEEPS, _MOST_SWEEPS = 9, 30
_BAND = 20.0
_MOST_SCREENED = 16
"""With more solvents, screening their pairs would cost more than the test."""
_BINARY_FRACTIONS = np.array([0.02, 0.05, 0.1, 0.17, 0.27, 0.38, 0.5, 0.62, 0.73, 0.83, 0.9, 0.95, 0.98])
_CLEARLY_BELOW = -1e-9
_SALT_EXCLUSION = 200.0
_MOST_MAPPED, _MOST_BANDS = 4, 12
"""With more solvents or more bands of temperature, mapping every mixture costs more than the test."""
_CLEARLY_CONVEX = 0.15
"""The least eigenvalue of Gamma on the map that leaves no room for a spinodal between its points."""


@cache
def _lattice(n: int) -> Array:
    """Mixtures that cover every composition, and are closer together where a component is dilute."""
    parts = (
        np.eye(n)[np.array(list(combinations_with_replacement(range(n), 24 if n == 2 else 12)))].sum(1) ** 2
    )
    return np.asarray(parts / parts.sum(axis=1, keepdims=True))


class _SaltFreeLiquid(Phase):
    """The organic one of two liquids. The salt model is for water, so the salts are kept out of this one."""

    def __init__(self, liquid: Phase, is_salt: NDArray[np.bool_]) -> None:
        self._liquid = liquid
        self._penalty = _SALT_EXCLUSION * is_salt

    def ln_phi(self, T: Array, P: Array, z: Array) -> Array:
        return self._liquid.ln_phi(T, P, z) + self._penalty

    def enthalpy(self, T: Array, P: Array, z: Array) -> Array:
        return self._liquid.enthalpy(T, P, z)

    def derivatives(self, T: Array, P: Array, z: Array) -> PhaseDerivatives:
        slopes = self._liquid.derivatives(T, P, z)
        return slopes._replace(ln_phi=slopes.ln_phi + self._penalty)


class Miscibility:
    """The test is made on the solvents alone: dissolved gases and salts are left out of it.

    `critical_temperatures` is given for an equation of state, whose trial phases may turn out to be vapours.
    """

    def __init__(
        self,
        liquid: Phase,
        is_gas: NDArray[np.bool_],
        is_salt: NDArray[np.bool_],
        water: int | None,
        critical_temperatures: Array | None,
    ) -> None:
        self._solvents = np.flatnonzero(~(is_gas | is_salt)).tolist()
        self._water = water if is_salt.any() else None
        self._Tc = None if critical_temperatures is None else critical_temperatures[self._solvents]
        self._count = len(is_gas)
        self._bands: dict[int, bool] = {}
        self._convex: dict[int, bool] = {}
        self.liquids = (liquid, _SaltFreeLiquid(liquid, is_salt) if is_salt.any() else liquid)

    @cached_property
    def _solvent_liquid(self) -> Phase:
        if len(self._solvents) == self._count:
            return self.liquids[0]
        return phase_subset(self.liquids[0], self._solvents, self._count)

    def is_doubtful(self, T: float) -> bool:
        """Whether any pair nearly splits around this temperature. If not, a flash skips the test."""
        if len(self._solvents) > _MOST_SCREENED:
            return True
        band = int(T // _BAND)
        return self._nearly_splits(band) or self._nearly_splits(band + 1)

    def _nearly_splits(self, band: int) -> bool:
        n, T = len(self._solvents), max(band, 1) * _BAND
        if n > 1 and band not in self._bands:
            first, second = np.array(list(combinations(range(n), 2))).T
            pair, self._bands[band] = np.arange(len(first)), False
            for shares in np.array_split(_BINARY_FRACTIONS[:, None], 1 if n < 9 else len(_BINARY_FRACTIONS)):
                x = shares[..., None] * np.eye(n)[first] + (1 - shares[..., None]) * np.eye(n)[second]
                at = np.full(x.shape[:-1], T), np.full(x.shape[:-1], 5e6)
                slopes = self._solvent_liquid.derivatives(*at, x).dlnphi_dn
                factor = 1 + shares * (slopes[..., pair, first, first] - slopes[..., pair, first, second])
                is_liquid = True if self._Tc is None else x @ self._Tc > 1.25 * T
                self._bands[band] |= bool(((factor < 0.08) & is_liquid).any())
        return self._bands.get(band, False)

    def _always_mix(self, T: Array) -> bool:
        """Whether the Gibbs energy is convex at every composition, around all these temperatures."""
        is_mapped = (
            self._Tc is None and len(self._solvents) <= _MOST_MAPPED and self._solvent_liquid.is_explicit
        )
        if not (is_mapped and T.size and (high := T.max()) - (low := T.min()) < _MOST_BANDS * _BAND):
            return False
        return all(map(self._is_convex, range(int(low // _BAND), int(high // _BAND) + 2)))

    def _is_convex(self, band: int) -> bool:
        if band not in self._convex:
            x = _lattice(len(self._solvents))
            root, same = np.sqrt(x), np.ones(len(x))
            slopes = self._solvent_liquid.derivatives(max(band, 1) * _BAND * same, 1e5 * same, x).dlnphi_dn
            excess = root[:, :, None] * slopes * root[:, None, :]
            self._convex[band] = bool(
                np.isfinite(excess).all() and 1 + np.linalg.eigvalsh(excess).min() > _CLEARLY_CONVEX
            )
        return self._convex[band]

    def _plane(self, T: Array, P: Array, x: Array) -> Array:
        """ln(f/P) of the solvents, mixed on their own."""
        x = x[..., self._solvents] + 1e-200
        x = x / x.sum(axis=-1, keepdims=True)
        return np.asarray(np.log(x) + self._solvent_liquid.ln_phi(T, P, x))

    def _search(self, T: Array, P: Array, plane: Array) -> tuple[Array, Array]:
        """The lowest tangent-plane distance found from each pure solvent, and the composition there."""
        liquid, n, shape = self._solvent_liquid, len(self._solvents), plane.shape
        plane = plane[..., None, :]
        T, P = np.repeat(T[..., None], n, axis=-1), np.repeat(P[..., None], n, axis=-1)
        ln_w = plane - liquid.ln_phi(T, P, np.broadcast_to(np.eye(n), (*shape, n)))
        distances, trials, previous, ones = [], [], ln_w, np.ones((n, 1))
        for sweep in range(_MOST_SWEEPS):
            w = np.exp(np.minimum(ln_w, 300.0)) + 1e-200
            w /= w @ ones
            target = plane - liquid.ln_phi(T, P, w)
            distances.append(dot(w, np.log(w + 1e-300) - target))
            trials.append(w)
            step = target - ln_w
            if sweep % 3 == 2:
                # Near a plait point substitution crawls; its dominant eigenvalue says how far to leap.
                weighted = w * previous
                ratio = dot(weighted, step) / (dot(weighted, previous) + 1e-300)
                leap = step / (1 - np.minimum(np.maximum(ratio, -1.0), 0.8 if sweep < 6 else 0.97))[..., None]
                moving = dot(w, leap * leap) > 1e-6
                if sweep >= _USUAL_SWEEPS - 1:
                    moving &= ratio > 0.8
                if self._Tc is None:
                    moving &= distances[-1].min(axis=-1, keepdims=True) >= _CLEARLY_BELOW
                if not moving.any():
                    break
                target = ln_w + leap
            ln_w, previous = target, step
        distance, w = np.array(distances), np.array(trials)
        if self._Tc is not None:
            distance = np.where(w @ self._Tc > T, distance, 0.0)
        best = distance.argmin(axis=0)[None, ..., None]
        return distance.min(axis=0), np.take_along_axis(w, best, axis=0)[0]

    def splits(self, T: Array, P: Array, x: Array) -> NDArray[np.bool_]:
        """For each state of a batch, whether some other liquid lies below its tangent plane."""
        if len(self._solvents) < 2 or self._always_mix(T):
            return np.zeros(x.shape[:-1], dtype=bool)
        return np.asarray(self._search(T, P, self._plane(T, P, x))[0].min(axis=-1) < _CLEARLY_BELOW)

    def second_liquid(self, T: float, P: float, x: Array) -> tuple[Array, Array] | None:
        """Guesses of two liquids, in the order of `liquids`, if `x` is not stable."""
        if len(self._solvents) < 2:
            return None
        at = np.array(T), np.array(P)
        if self._water is not None and x[self._water] < 0.5 * x[self._solvents].sum():
            # A salt draws out what water there is, if the other solvents do not mix with water.
            x = np.where(np.arange(len(x)) == self._water, x[self._solvents].sum() - x[self._water], x)
        lowest, found = self._search(*at, self._plane(*at, x))
        # Salting-out widens a gap that the solvents have anyway. It is too rough a model to open one.
        if lowest.min() >= _CLEARLY_BELOW and len(self._solvents) < len(x) and self.is_doubtful(T):
            plane = np.log(x + 1e-200) + self.liquids[0].ln_phi(*at, x / x.sum())
            lowest, found = self._search(*at, plane[self._solvents] - np.log(x.sum()))
        if lowest.min() >= _CLEARLY_BELOW:
            return None
        other = np.zeros(len(x))
        other[self._solvents] = found[lowest.argmin()]
        own = np.zeros(len(x))
        own[self._solvents] = x[self._solvents] / x[self._solvents].sum()
        # A search from the other side of the gap gives a better start than the mixture itself.
        side = (found - own[self._solvents]) @ (other - own)[self._solvents]
        opposite = np.where(side < 0, lowest, 0.0)
        if opposite.min() < _CLEARLY_BELOW:
            own[self._solvents] = found[opposite.argmin()]
        if self._water is not None and other[self._water] > own[self._water]:
            return other, own
        return own, other

    def split(self, T: float, P: float, z: Array) -> Division | None:
        """The two liquids that `z` settles into, or None."""
        guesses = self.second_liquid(T, P, z)
        return None if guesses is None else self.split_from(T, P, z, guesses)

    def split_from(self, T: float, P: float, z: Array, guesses: tuple[Array, Array]) -> Division | None:
        """The same, from the guesses of `second_liquid`."""
        at = np.array(T), np.array(P)
        ln_k = self.liquids[0].ln_phi(*at, guesses[0]) - self.liquids[1].ln_phi(*at, guesses[1])
        state = divide_in_two(*self.liquids, T, P, z, ln_k)
        return state if state.shares.all() and abs(state.ln_k[1, self._solvents]).max() > 1e-5 else None
