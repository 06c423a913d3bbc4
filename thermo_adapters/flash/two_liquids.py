"""A liquid that may split in two, as one `Phase` of its overall composition, for batches of states."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from thermo_adapters.arrays import Array
from thermo_adapters.flash.stability import Miscibility
from thermo_adapters.phases.activity import dot, outer
from thermo_adapters.phases.base import Phase, PhaseDerivatives

_TOLERANCE = 1e-12
_LARGEST_LN_K = 200.0
_UNSTABLE = -1e-10
"""A tangent-plane distance below this is no round-off."""
_NEARBY, _ALL_BUT_EQUAL = 0.1, 1e-6
"""A state nearer than the first starts from the other's liquids, and than the second is not tested again."""
_REMEMBERED, _OF_A_SIZE, _SIZES = 6, 4, 24
"""Batches kept whole; and by state, so many of each of so many sizes."""
_MOST_STEPS, _MOST_OUTSIDE = 50, 3
"""Liquids from a state nearby are given up once the mixture has lain outside them this often."""
_TRIVIAL = 0.01
"""A trial liquid with mole fractions this near to those tested is that liquid itself."""
_LEAST_SLOPES = 40.0, 200.0, 5.0
"""However stable a liquid is, it is tested again once sqrt(z), ln T or ln P moves by about 1 over these."""


class Liquids(NamedTuple):
    """Two liquids in equilibrium. Where there is one, it is the first, and both have its composition."""

    shares: Array
    """`(..., 2)`, molar."""
    enrichment: Array
    """`(..., 2, n)`: each liquid's mole fractions over those of the whole."""
    fractions: Array

    @property
    def are_two(self) -> NDArray[np.bool_]:
        return np.asarray(self.shares[..., 1] > 0)

    @classmethod
    def of(cls, z: Array, share: Array, ln_k: Array) -> Liquids:
        """From the second's `share`, and ln of its mole fractions over the first's."""
        K = np.exp(ln_k)
        first = 1 / ((1 - share)[..., None] + share[..., None] * K)
        enrichment = np.stack([first, K * first], axis=-2)
        fractions = enrichment * z[..., None, :]
        fractions /= fractions.sum(axis=-1, keepdims=True)
        return cls(np.stack([1 - share, share], axis=-1), enrichment, fractions)


class _Tested(NamedTuple):
    """What the tangent-plane test says of `(states, n)` liquids."""

    splits: NDArray[np.bool_]
    guesses: Array
    """`(those that split, 2, n)`: what into."""
    slopes: Array
    """`(states, n + 2)`: the most of its margin that a stable one loses, per unit of z, ln T and ln P."""


class BatchMiscibility(Miscibility):
    """The tangent-plane test, with guesses of the liquids for every state of a batch."""

    def tested(self, T: Array, P: Array, z: Array) -> _Tested:
        n = z.shape[-1]
        if len(self._solvents) < 2:
            return _Tested(np.zeros(len(z), dtype=bool), np.zeros((0, 2, n)), np.zeros((len(z), n + 2)))
        distances, trials = self._search(T, P, self._plane(T, P, z))
        found = np.zeros((*distances.shape, n))
        found[..., self._solvents] = trials
        splits, slopes = distances.min(axis=-1) < _UNSTABLE, _margin_slopes(z, found, distances)
        distances, found, z, each = distances[splits], found[splits], z[splits], np.arange(splits.sum())
        best = found[each, distances.argmin(axis=-1)]
        # A trial on the other side of the gap is a better start than the mixture itself.
        opposite = np.where(dot(found - z[:, None], (best - z)[:, None]) < 0, distances, 0.0)
        other = np.where(
            opposite.min(axis=-1, keepdims=True) < -1e-6, found[each, opposite.argmin(axis=-1)], z
        )
        return _Tested(splits, np.stack([other, best], axis=1), slopes)


def _margin_slopes(z: Array, trials: Array, distances: Array) -> Array:
    """By Gibbs and Duhem, a trial w's distance moves by -sum((w - z) d ln a). This allows thrice that."""
    apart, z = abs(trials - z[:, None]), z + 1e-30
    per_margin = (apart.max(axis=-1) > _TRIVIAL) / np.maximum(distances, 1e-12)
    by_z, by_T, by_P = _LEAST_SLOPES
    slopes = np.maximum(3 * (apart * per_margin[..., None]).max(axis=1) / z, by_z / np.sqrt(z))
    most = per_margin.max(axis=-1)
    return np.column_stack([slopes, np.maximum(20 * most, by_T), np.maximum(most, by_P)])


class _Guess(NamedTuple):
    ln_k: Array
    share: Array
    patience: NDArray[np.int_] | int
    """The steps for which each mixture may lie outside its two liquids."""


class _Known(NamedTuple):
    """Settled states, one in each row. A state is z, ln T and ln P."""

    states: Array
    ln_k: Array
    share: Array
    stable_at: Array
    """The state at which one liquid last passed the test, or NaN."""
    slopes: Array
    """`_Tested.slopes` there."""


class TwoLiquids(Phase):
    """Its fugacities and enthalpy are those of the one or two liquids that the mixture settles into.

    They are continuous, with a kink at the binodal. `derivatives` holds each component's division between
    the liquids fixed, so it is continuous too, and describes diffusion in the liquids. It is not the
    slope of `ln_phi`.
    """

    def __init__(self, liquid: Phase, miscibility: BatchMiscibility) -> None:
        self.single, self._miscibility = liquid, miscibility
        self.has_activity_model = liquid.has_activity_model
        self._batches: tuple[tuple[Array, Liquids], ...] = ()
        self._known: dict[int, tuple[_Known, ...]] = {}
        """The last few batches, whole and by state. They only shorten the way to the answer."""

    def split(self, T: Array, P: Array, z: Array) -> Liquids:
        """The liquids of each state."""
        shape = z.shape[:-1]
        T, P = np.broadcast_to(T, shape), np.broadcast_to(P, shape)
        states = _states(T, P, z)
        for at, liquids in reversed(self._batches):
            if np.array_equal(at, states):
                return liquids
        if len(shape) > 1 and abs(states - states[0]).max() < _ALL_BUT_EQUAL:
            first, ln_k, share = self.split(T[0], P[0], z[0]), np.empty(z.shape), np.empty(shape)
            ln_k[...] = np.log(first.enrichment[..., 1, :] / first.enrichment[..., 0, :])
            share[...] = first.shares[..., 1]
            if (two := share > 0).any():
                guess = _Guess(ln_k[two], share[two], _MOST_STEPS)
                ln_k[two], share[two] = _settled(self.single, T[two], P[two], z[two], guess)
        else:
            ln_k, share = self._divided(T, P, states)
        liquids = Liquids.of(z, share, ln_k)
        self._batches = (*self._batches[1 - _REMEMBERED :], (states, liquids))
        return liquids

    def expect(self, *batches: tuple[Array, Array, Array]) -> None:
        """Split them together, which takes little longer than one alone."""
        T, P, z = (np.array(part) for part in zip(*batches, strict=True))
        states = _states(T, P, z)
        ln_k, share = self._divided(T, P, states)
        each = map(Liquids._make, zip(*Liquids.of(z, share, ln_k), strict=True))
        self._batches = (*self._batches, *zip(states, each, strict=True))[-_REMEMBERED:]

    def _divided(self, T: Array, P: Array, states: Array) -> tuple[Array, Array]:
        """ln K and the second liquid's share, which later batches of this size start from."""
        known = self._solved(T.ravel(), P.ravel(), states.reshape(T.size, -1))
        others = dict(list(self._known.items())[-_SIZES:])
        self._known = others | {T.size: (known, *others.pop(T.size, ()))[:_OF_A_SIZE]}
        return known.ln_k.reshape(*T.shape, -1), known.share.reshape(T.shape)

    def _solved(self, T: Array, P: Array, states: Array) -> _Known:
        """Two liquids start from those nearby. One is tested unless it is well within its last margin."""
        z, (near, ln_k, share, stable_at, slopes) = states[:, :-2], self._nearest(states)
        from_near = (share > 0) & (abs(states - near).max(axis=-1) < _NEARBY)
        doubtful = ~(from_near | (dot(abs(states - stable_at), slopes) < 1))
        ln_k[~from_near], share[~from_near] = 0.0, 0.0
        from_near &= (states != near).any(axis=-1)
        while from_near.any() or doubtful.any():
            two = from_near.copy()
            if doubtful.any():
                splits, x, slopes[doubtful] = self._miscibility.tested(T[doubtful], P[doubtful], z[doubtful])
                stable_at[doubtful] = np.where(splits[:, None], np.nan, states[doubtful])
                if (fresh := np.flatnonzero(doubtful)[splits]).size:
                    ln_phi = self.single.ln_phi(_twice(T[fresh]), _twice(P[fresh]), x)
                    ln_k[fresh], share[fresh], two[fresh] = ln_phi[:, 0] - ln_phi[:, 1], 0.3, True
            if two.any():
                guess = _Guess(ln_k[two], share[two], np.where(from_near[two], _MOST_OUTSIDE, _MOST_STEPS))
                ln_k[two], share[two] = _settled(self.single, T[two], P[two], z[two], guess)
            from_near, doubtful = np.zeros_like(from_near), from_near & (share == 0)
        return _Known(states, ln_k, share, stable_at, slopes)

    def _nearest(self, states: Array) -> _Known:
        """A copy of what is known, for each row from the batch in which that row was nearest."""
        if not (alike := self._known.get(len(states))):
            unknown = np.full(states.shape, np.nan)
            return _Known(unknown, np.zeros_like(states[:, 2:]), np.zeros(len(states)), unknown, unknown + 0)
        parts = [np.array(part) for part in zip(*alike, strict=True)]
        nearest = np.fmin(abs(parts[0] - states).max(axis=-1), np.inf).argmin(axis=0)
        return _Known(*(part[nearest, np.arange(len(states))] for part in parts))

    def ln_phi(self, T: Array, P: Array, z: Array) -> Array:
        liquids = self.split(T, P, z)
        return self.single.ln_phi(T, P, liquids.fractions[..., 0, :]) + np.log(liquids.enrichment[..., 0, :])

    def ln_gamma(self, T: Array, P: Array, z: Array) -> Array | None:
        liquids = self.split(T, P, z)
        first = self.single.ln_gamma(T, P, liquids.fractions[..., 0, :])
        return None if first is None else first + np.log(liquids.enrichment[..., 0, :])

    def enthalpy(self, T: Array, P: Array, z: Array) -> Array:
        liquids = self.split(T, P, z)
        return dot(liquids.shares, self.single.enthalpy(_twice(T), _twice(P), liquids.fractions))

    def derivatives(self, T: Array, P: Array, z: Array) -> PhaseDerivatives:
        shares, enrichment, fractions = self.split(T, P, z)
        each, parts = self.single.derivatives(_twice(T), _twice(P), fractions), shares[..., None] * enrichment
        return PhaseDerivatives(
            each.ln_phi[..., 0, :] + np.log(enrichment[..., 0, :]),
            (outer(parts, enrichment) * each.dlnphi_dn).sum(axis=-3),
            (parts * each.dlnphi_dT).sum(axis=-2),
            (parts * each.partial_enthalpy).sum(axis=-2),
            dot(shares, each.heat_capacity),
        )

    def has_root(self, T: Array, P: Array, z: Array) -> bool:
        return self.single.has_root(_twice(T), _twice(P), self.split(T, P, z).fractions)


def _states(T: Array, P: Array, z: Array) -> Array:
    return np.concatenate([z, np.log(T)[..., None], np.log(P)[..., None]], axis=-1)


def _twice(values: Array) -> Array:
    return np.repeat(np.asarray(values)[..., None], 2, axis=-1)


def _share(z: Array, K: Array, share: Array) -> Array:
    """The root of Rachford and Rice's equation for each state, within 0..1, from the guess `share`."""
    excess = K - 1
    none, whole = dot(z, excess) <= 0, dot(z, excess / K) >= 0
    low, high = np.where(whole & ~none, 1.0, 0.0), np.where(none, 0.0, 1.0)
    below, above = -1 / np.maximum(excess.max(axis=-1), 1e-9), -1 / np.minimum(excess.min(axis=-1), -1e-9)
    share = np.where(low < high, np.clip(share, 1e-12, 1 - 1e-12), low)
    for _ in range(60):
        terms = excess / ((1 - share)[:, None] + share[:, None] * K)
        value = dot(z, terms)
        low, high = np.where(value > 0, share, low), np.where(value < 0, share, high)
        # Newton's method on the function times its distances from both poles (Leibovici and Neoschil).
        slope = dot(z, terms * terms) - value * (1 / (share - below) - 1 / (above - share + 1e-300))
        trial = share + value / (slope + 1e-300)
        trial = np.where((low <= trial) & (trial <= high), trial, (low + high) / 2)
        moved, share = abs(trial - share), trial
        if not (moved > 1e-9 * np.minimum(share, 1 - share) + 1e-16).any():
            break
    return share


def _settled(liquid: Phase, T: Array, P: Array, z: Array, guess: _Guess) -> tuple[Array, Array]:
    """ln K and the second liquid's share at the least Gibbs energy. Both are zero if one liquid is left."""
    T, P, (ln_k, share, patience) = _twice(T), _twice(P), guess
    last, lowest, step = ln_k, np.full(len(z), np.inf), np.zeros(z.shape)
    for _ in range(_MOST_STEPS):
        ln_k = np.clip(ln_k, -_LARGEST_LN_K, _LARGEST_LN_K)
        share = _share(z, np.exp(ln_k), share)
        liquids = Liquids.of(z, share, ln_k)
        each = liquid.derivatives(T, P, liquids.fractions)
        error = ln_k - np.clip(each.ln_phi[:, 0] - each.ln_phi[:, 1], -_LARGEST_LN_K, _LARGEST_LN_K)
        patience = patience - ((share == 0) | (share == 1))
        size, is_one = abs(error).max(axis=-1), (abs(ln_k).max(axis=-1) < 1e-4) | (patience <= 0)
        if not (unsettled := (size > _TOLERANCE) & ~is_one).any():
            break
        energy = dot(liquids.shares, dot(liquids.fractions, np.log(liquids.fractions + 1e-300) + each.ln_phi))
        rose = (energy > lowest + 1e-11) & ~is_one
        try:
            newton = _newton_step(z, liquids, each.dlnphi_dn, error, is_far=unsettled & (size > 1e-6))
        except np.linalg.LinAlgError:
            newton = -error
        step = np.where(rose[:, None], step / 3, np.where(is_one[:, None], 0.0, newton))
        last, lowest = np.where(rose[:, None], last, ln_k), np.where(rose, lowest, energy)
        ln_k = last + step
        if not rose.any() and abs(step).max() < 1e-6:  # the error is then of the order of its square
            share = _share(z, np.exp(ln_k), share)
            break
    are_two = (share > 0) & (share < 1) & ~is_one
    return ln_k * are_two[:, None], share * are_two


def _newton_step(
    z: Array, liquids: Liquids, slopes: Array, error: Array, *, is_far: NDArray[np.bool_]
) -> Array:
    """Newton's step in ln K, shifted where need be so that it leads downhill, not to a saddle."""
    (shares, enrichment, x), unit = liquids, np.eye(z.shape[-1])
    spread = enrichment[:, 1] - enrichment[:, 0]
    by_share = (shares > 0).all(axis=-1) / np.maximum(dot(z, spread * spread), 1e-300)
    dlnx = -unit * (shares[:, 1:] * enrichment[:, 1])[..., None]
    dlnx -= outer(spread, x[:, 0] * enrichment[:, 1] * by_share[:, None])
    weighted = slopes * x[..., None, :]
    jacobian = unit + weighted[:, 1] + (weighted[:, 1] - weighted[:, 0]) @ dlnx
    if is_far.any():
        least = np.linalg.eigvals(jacobian[is_far]).real.min(axis=-1)
        jacobian[is_far] += np.where(least < 1e-6, 1e-3 - 2 * least, 0.0)[:, None, None] * unit
    step = np.linalg.solve(jacobian, -error[..., None])[..., 0]
    longest = np.maximum(1.0, abs(error).max(axis=-1))
    return np.asarray(step / np.maximum(1.0, abs(step).max(axis=-1) / longest)[:, None])
