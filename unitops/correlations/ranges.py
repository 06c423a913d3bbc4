"""What it costs to use a correlation outside its data, and how that is worded.

A power law's exponents are known to about 0.3, so that is the error for each unit of ln(value / limit).
These figures are judgements, and serve only to rank warnings.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from thermo_adapters.cautions import LARGE, ROUTINE, Caution

_USUAL_SLOPE = 0.3
_SLOPES = {
    # The correlations are written in groups that are meant to carry over from one scale to another.
    "vessel_diameter": 0.1,
    "liquid_volume": 0.1,
    # Pressure drop and efficiency turn sharply towards flood and weep.
    "flood_fraction": 2.0,
}
_TEMPERATURE_SCALE = 50.0
"""K that count as a factor of e in another quantity."""
_FAR = math.log(3.0)
"""Beyond this distance a note is never routine, however little its correlation matters."""
_MOST_ERROR = 0.9 * LARGE
"""An extrapolated model is still better than a missing one."""


class OutOfRange(NamedTuple):
    """A quantity's value, and the range that it has left. SI."""

    key: str
    value: float
    low: float
    high: float
    unit: str

    @property
    def distance(self) -> float:
        """From the nearer limit, as the logarithm of their ratio."""
        limit = self.high if self.value > self.high else self.low
        if self.unit == "K":
            return abs(self.value - limit) / _TEMPERATURE_SCALE
        return abs(math.log(self.value / limit)) if self.value * limit > 0 else math.inf

    def words(self) -> tuple[str, str, str]:
        """The quantity, its value and the range."""
        unit = f" {self.unit}".rstrip()
        span = f"{self.low:.3g} to {self.high:.3g}" if self.low < self.high else f"{self.low:.3g}"
        return self.key.replace("_", " "), f"{self.value:.3g}{unit}", span + unit


def farthest(outside: Iterable[OutOfRange]) -> OutOfRange:
    """The one that is farthest from its range."""
    return max(outside, key=lambda each: each.distance)


def extrapolation_error(outside: Iterable[OutOfRange]) -> float:
    """The likely relative error of a correlation from leaving these ranges."""
    error = math.hypot(*(_SLOPES.get(each.key, _USUAL_SLOPE) * each.distance for each in outside))
    return _MOST_ERROR * math.tanh(error / _MOST_ERROR)


def range_finding(correlation: str, outside: Sequence[OutOfRange]) -> str:
    """One sentence on all the ranges that a correlation has left."""
    (quantity, value, span), *others = (each.words() for each in outside)
    rest = "".join(f"; {quantity} {value} is outside {span}" for quantity, value, span in others)
    return f"{correlation}: {quantity} {value} is outside the measured range, {span}{rest}."


def usual_remedy(factor: str | None) -> str:
    """What to do about an extrapolation in the correlation behind this factor."""
    if factor == "flood":
        return "Allow a margin on the diameter, or set `factors.flood` from the vendor's rating."
    return f"Allow a margin, or {f'set `factors.{factor}` from a test' if factor else 'keep to that range'}."


class RangeNote(NamedTuple):
    """All the ranges that one correlation has left in one unit. `weight` is as in `Notes`."""

    correlation: str
    outside: Sequence[OutOfRange]
    weight: float
    remedy: str

    def merged(self, earlier: RangeNote) -> RangeNote:
        """With a note from another part of the unit: each quantity at its farthest, on each side."""
        sides: dict[tuple[str, bool], list[OutOfRange]] = {}
        for each in (*earlier.outside, *self.outside):
            sides.setdefault((each.key, each.value > each.high), []).append(each)
        outside = [farthest(side) for side in sides.values()]
        return self._replace(outside=outside, weight=max(self.weight, earlier.weight))

    @property
    def effect(self) -> float:
        """On the unit's result."""
        return self.weight * extrapolation_error(self.outside)

    @property
    def is_routine(self) -> bool:
        """Whether it is near its ranges, and of little effect."""
        return self.effect < ROUTINE and farthest(self.outside).distance < _FAR


def range_cautions(notes: Iterable[RangeNote]) -> list[Caution]:
    """The warnings of one unit. Those that are not routine and have the same remedy share a line."""
    found = []
    by_remedy: dict[str, list[RangeNote]] = {}
    for note in sorted(notes, key=lambda note: -note.effect):
        if note.is_routine:
            text = f"{range_finding(note.correlation, note.outside)} {note.remedy}"
            found.append(Caution(text, note.effect, routine_advice=note.remedy))
        else:
            by_remedy.setdefault(note.remedy, []).append(note)
    for remedy, alike in by_remedy.items():
        findings = " ".join(range_finding(note.correlation, note.outside) for note in alike)
        effect = min(math.hypot(*(note.effect for note in alike)), _MOST_ERROR)
        found.append(Caution(f"{findings} {remedy}", effect))
    return found
