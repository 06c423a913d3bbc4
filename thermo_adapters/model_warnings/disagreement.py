"""How far the sources on a pair of liquids differ, and whether that matters at given states."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from thermo_adapters.arrays import Array
from thermo_adapters.cautions import INVALID, LARGE, MODERATE, Caution
from thermo_adapters.components.caloric import REFERENCE_TEMPERATURE
from thermo_adapters.components.guard import using_thermo
from thermo_adapters.components.lookup import WATER
from thermo_adapters.inputs.definition import Definition
from thermo_adapters.phases.activity import ActivityModel
from thermo_adapters.phases.consensus import (
    Evidence,
    PairEstimate,
    boiling_temperature,
    inside_gap,
    is_hydrocarbon,
    sampled,
)
from thermo_adapters.phases.correction import FRACTIONS, SAMPLED_X, TEMPERATURES
from thermo_adapters.phases.published import Solvent

_DILUTE_LIMIT = 0.53
"""Of the sources' root-mean-square spread in any ln gamma."""
_BULK_LIMIT = 0.07
"""Of the same, times the component's mole fraction. That is about the spread in ln P."""
_WIDE = 60.0
"""K between boiling points. Beyond it the tables err together, and the error goes straight into P and y."""
_PRESENT = 1e-12
_ADVICE = "Check it against measurements and give NRTL `pairs`, or take a margin from `uncertainty`."


class Disagreement(NamedTuple):
    """Arrays are sampled as in `phases.correction`, for `first` with `second`."""

    first: Solvent
    second: Solvent
    spread: Array
    """In ln gamma."""
    disputed: NDArray[np.bool_]
    """At each temperature, whether the sources differ on whether there are two liquids."""
    splits: NDArray[np.bool_]
    """Which samples the model in use would split in two."""
    usual: tuple[float, ...]
    """The temperatures at which the pair is judged when no state is given."""
    sources: tuple[str, ...]
    is_named: bool
    is_predicted: bool
    """Whether the model in use has it from groups."""

    @property
    def _pair(self) -> frozenset[str]:
        return frozenset((self.first.cas, self.second.cas))

    def _text(self, spread: Array, fraction: Array, T: Array, disputed: NDArray[np.bool_]) -> str | None:
        """From `spread`, `(states, 2)`, where the first component has `fraction` of the two."""
        label = f"{self.first.name}/{self.second.name}"
        who = "the model and other sources" if self.is_named else "the sources"
        advice = "Leave `model` out to use the best evidence, or give `pairs`." if self.is_named else _ADVICE
        shares = np.stack([fraction, 1 - fraction], axis=-1)
        weight = spread * np.maximum(1 / _DILUTE_LIMIT, shares / _BULK_LIMIT)
        state, side = np.unravel_index(weight.argmax(), weight.shape)
        if disputed.any():
            where = f"{T[disputed.argmax()]:.0f} K"
            return Caution(
                f"{label}: {who} differ on whether two liquids form at {where}. {advice}",
                2 * LARGE,
                components=self._pair,
            )
        if weight[state, side] < 1:
            return None
        size = spread[state, side]
        factor = f"a factor of {np.exp(size):.2g}" if size < np.log(99) else "a factor of over 100"
        amount = f"by {100 * np.expm1(size):.0f} %" if size < 0.5 else f"by {factor}"
        share = shares[state, side]
        where = "dilute" if share < 0.02 else f"{100 * share:.0f} mol% of the two"
        return Caution(
            f"{label}: {who} differ {amount} in the activity of {(self.first, self.second)[side].name}, "
            f"where it is {where} at {T[state]:.0f} K. {advice}",
            min(float(size), INVALID),
            components=self._pair,
        )

    def anywhere(self) -> str | None:
        """The doubt, if any, for a liquid of any composition."""
        T = np.repeat(self.usual, len(FRACTIONS))
        x = np.maximum(np.tile(SAMPLED_X[0], (len(self.usual), 1)), 2 * _PRESENT)
        stable = ~self.splits[_nearest(T), np.tile(np.arange(len(FRACTIONS)), len(self.usual))]
        return self.at(T[stable], x[stable], is_mixed=True)

    def at(self, T: Array, x: Array, *, is_mixed: bool = False) -> str | None:
        """The doubt, if any, for these states. `x` has the mole fractions of the two in each liquid."""
        present = x.min(axis=-1) > _PRESENT
        if not present.any():
            return None
        T, x = T[present], x[present]
        total = x.sum(axis=-1)
        fraction = x[:, 0] / total
        (k, t), (m, u) = _between(T, TEMPERATURES), _between(fraction, FRACTIONS)
        cold, warm = (self.spread[row, m] * (1 - u) + self.spread[row, m + 1] * u for row in (k, k + 1))
        disputed = self.disputed[_nearest(T)] & (is_mixed | (x.min(axis=-1) > 0.01) & (total > 0.5))
        text = self._text(total[:, None] * (cold + t * (warm - cold)), fraction, T, disputed)
        return text or self._wide_boiling(T, x)

    def _wide_boiling(self, T: Array, x: Array) -> str | None:
        """For a predicted pair that is mixed in bulk, above the boiling point of the lighter."""
        light, heavy = sorted((self.first.boiling_point, self.second.boiling_point))
        if not self.is_predicted or heavy - light < _WIDE or self.splits[1].any():
            return None
        if not ((x.min(axis=-1) > 0.05) & (min(light, max(self.usual)) <= T)).any():
            return None
        return Caution(
            f"{self.first.name}/{self.second.name}: predicted from groups, which miss the bubble pressure by "
            f"over 10 % for about one in four pairs that boil so far apart. {_ADVICE}",
            MODERATE,
            components=self._pair,
        )


def _between(values: Array, nodes: Array) -> tuple[NDArray[np.intp], Array]:
    place = np.interp(values, nodes, np.arange(len(nodes)))
    index = np.minimum(place.astype(np.intp), len(nodes) - 2)
    return index, (place - index)[:, None]


def _nearest(T: Array) -> NDArray[np.intp]:
    return np.asarray(np.rint(np.interp(T, TEMPERATURES, np.arange(len(TEMPERATURES)))), dtype=np.intp)


def _among_sources(estimate: PairEstimate, first: Solvent, second: Solvent) -> Array:
    misses = [voice - estimate.ln_gamma for voice in estimate.voices.values()] or [0 * estimate.ln_gamma]
    spread = np.sqrt(np.mean(np.square(misses), axis=0))
    # For water with a hydrocarbon, the two tables lie on either side of the measured solubilities.
    if WATER in (first.cas, second.cas) and (
        is_hydrocarbon(first.chemical) or is_hydrocarbon(second.chemical)
    ):
        spread = spread / 2
    return np.asarray(np.maximum(spread, estimate.least_spread))


@using_thermo()
def compare_sources(
    definition: Definition,
    activity: ActivityModel,
    evidence: Evidence,
    from_boiling_points: Collection[frozenset[str]],
) -> list[Disagreement]:
    """For each pair but the user's own: the model in use against the other sources."""
    found = []
    for i, j in evidence.pairs if definition.model != "ideal" else ():
        first, second = evidence.solvents[i], evidence.solvents[j]
        is_given = definition.pairs.get((first.cas, second.cas), {}).keys() - {"k_ij"}
        if is_given or (estimate := evidence.of(i, j)) is None or (part := activity.subset([i, j])) is None:
            continue
        with np.errstate(all="ignore"):
            used = sampled(part)
            splits, is_listed = inside_gap(used), frozenset((first.cas, second.cas)) in from_boiling_points
            spread = 0 * used if is_listed else _among_sources(estimate, first, second)
            own = abs(used - estimate.ln_gamma) * definition.model_is_named
            others = [estimate.ln_gamma, *(() if is_listed else estimate.voices.values())]
            differ = inside_gap(np.array(others)).any(axis=-1) != splits.any(axis=-1)
        boiling = boiling_temperature(first, second)
        found.append(
            Disagreement(
                first=first,
                second=second,
                spread=np.nan_to_num(np.maximum(spread, own)),
                disputed=differ[0] | (differ.sum(axis=0) > 1),
                splits=splits,
                usual=(boiling,) if is_listed else (REFERENCE_TEMPERATURE, boiling),
                sources=tuple(estimate.voices),
                is_named=bool(own.max() > spread.max()),
                is_predicted=bool(estimate.voices) and not is_listed,
            )
        )
    return found


def doubts_at(
    disagreements: Iterable[Disagreement], cas_numbers: Sequence[str], T: Array, x: Array
) -> list[str]:
    """The doubts that matter for a batch of liquids of these components."""
    place = {cas: k for k, cas in enumerate(cas_numbers)}
    T, x = np.broadcast_to(T, x.shape[:-1]).ravel(), x.reshape(-1, len(cas_numbers))
    known = np.isfinite(T) & np.isfinite(x).all(axis=-1)
    T, x = T[known], x[known]
    texts = (
        one.at(T, x[:, [place[one.first.cas], place[one.second.cas]]])
        for one in disagreements
        if one.first.cas in place and one.second.cas in place
    )
    return [text for text in texts if text]
