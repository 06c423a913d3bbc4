"""Chooses where to look next for a zero of a function that is costly, kinked, and undefined in places.

A column's purities against its top rate or its reflux are such functions. They are flat for long stretches,
peak where the top rate passes from one component to the next, and end where a flow runs out.
"""

from __future__ import annotations

import bisect
import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

_SAME = 1e-11
"""Places nearer than this are one."""
_APART = 0.15
"""A landmark nearer than this to a known place adds nothing."""
_AT_EDGE = 4e-3
_MOST_FAILURES = 7
_MOST_DIP_STEPS = 6


class Point(NamedTuple):
    place: float
    gap: float
    """NaN where the function could not be found."""
    corners: tuple[float, ...] = ()
    """Places at which, seen from here, the function is likely to have a kink."""


@dataclass
class Line:
    """The points known between `bounds`. Places are logarithmic, so that a step of one is a large one."""

    bounds: tuple[float, float]
    probe: float
    """The first step."""
    landmarks: Iterable[float] = ()
    """Places to try once going downhill has found nothing."""
    points: list[Point] = field(default_factory=list)
    _dip_steps: int = 0
    _overshoot: float = 1.0
    """Secants fall short on a curve that flattens out, so each is stretched more than the last."""
    _last_bracket: tuple[float, float] = (math.inf, math.inf)
    _failures: int = 0
    _reach: dict[float, float] = field(default_factory=dict)
    """For each failure, how far it was from the nearest point known then."""

    def __post_init__(self) -> None:
        self.widely, self.landmarks = bool(self.landmarks), iter(self.landmarks)

    def add(self, point: Point) -> None:
        """Record a value, a zero or a failure."""
        if math.isnan(point.gap):
            self._failures += 1
            self._reach[point.place] = abs(self.nearest(point.place).place - point.place)
        self.points = [known for known in self.points if abs(known.place - point.place) > _SAME]
        bisect.insort(self.points, point)

    @property
    def known(self) -> list[Point]:
        return [point for point in self.points if not math.isnan(point.gap)]

    def nearest(self, place: float) -> Point:
        """The nearest point that has a value."""
        return min(self.known, key=lambda point: abs(point.place - place))

    def brackets(self) -> list[tuple[Point, Point]]:
        """The neighbours between which the sign changes, the closest to a zero first."""
        pairs = [(a, b) for a, b in itertools.pairwise(self.known) if a.gap * b.gap < 0 and a.place < self.bounds[1]]
        return sorted(pairs, key=lambda pair: min(abs(point.gap) for point in pair))

    def next_place(self) -> float | None:
        """None when there is nowhere left to look."""
        if self._failures >= _MOST_FAILURES:
            return None
        for low, high in self.brackets():
            if (place := self._between(low, high)) is not None:
                return place
        if not self.brackets() and (place := self._downhill()) is not None:
            return place
        landmarks = (min(max(place, self.bounds[0]), self.bounds[1]) for place in self.landmarks)
        apart = (place for place in landmarks if self.is_new(place, _APART))
        return next(itertools.chain(self._beside_zeros(), apart, self._unexplored()), None)

    def lower_ceiling(self, place: float) -> None:
        """Look no higher than this."""
        self.bounds = self.bounds[0], min(place, self.bounds[1])

    def _beside_zeros(self) -> Iterator[float]:
        """A zero has no sign, so it would hide another one between it and its neighbours."""
        for point in self.known:
            for place in (point.place + self.probe, point.place - self.probe) if point.gap == 0 else ():
                if self.bounds[0] < place < self.bounds[1] and self.is_new(place, 0.9 * self.probe):
                    yield place

    def _unexplored(self) -> Iterator[float]:
        """The middle of a wide stretch beside a gap nearly as small as any, where a hump may cross zero."""
        least = min(abs(point.gap) for point in self.known)
        for low, high in itertools.pairwise(self.points if self.widely else ()):
            nearer, further = sorted([abs(low.gap), abs(high.gap)])
            is_hopeful = nearer < 3 * least and further > 1.5 * nearer
            if is_hopeful and high.place - low.place > 0.6 and high.place <= self.bounds[1]:
                yield (low.place + high.place) / 2

    def is_new(self, place: float, distance: float = _SAME) -> bool:
        return all(abs(place - point.place) > distance for point in self.points)

    def _corner(self, low: Point, high: Point, *others: Point) -> float | None:
        corners = (corner for point in (*others, low, high) for corner in point.corners)
        return next((c for c in corners if low.place < c < high.place and self.is_new(c, 1e-7)), None)

    def _between(self, low: Point, high: Point) -> float | None:
        """In a bracket: a corner, a secant, or the middle if the last step did little."""
        width, least = high.place - low.place, min(abs(low.gap), abs(high.gap))
        if width < 10 * _SAME:
            return None
        (last_width, last_least), self._last_bracket = self._last_bracket, (width, least)
        inside = [point.place for point in self.points if low.place <= point.place <= high.place]
        if len(inside) > 2:  # failures, which may hide the zero
            ends = inside[:2] if (abs(low.gap) < abs(high.gap)) == (len(inside) % 2 == 1) else inside[-2:]
            return sum(ends) / 2
        if (corner := self._corner(low, high)) is not None:
            return corner
        if width < 0.5 * last_width or least < 0.5 * last_least:
            best = min(low, high, key=lambda point: abs(point.gap))
            other = min((p for p in self.known if p is not best), key=lambda p: abs(p.place - best.place))
            for place in (_secant(best, other), _secant(low, high)):
                if low.place < place < high.place and self.is_new(place):
                    return place
        return (low.place + high.place) / 2

    def _downhill(self) -> float | None:
        """Away from worse points, as far as a bound or a failure; or into a dip between two."""
        best = min(self.known, key=lambda point: (point.place > self.bounds[1] + _SAME, abs(point.gap)))
        if best.place > self.bounds[1] + _SAME:
            return self.bounds[1] if self.is_new(self.bounds[1]) else None
        if best.gap == 0:
            return None
        index = self.points.index(best)
        sides = {
            way: self.points[index + way] if 0 <= index + way < len(self.points) else None for way in (1, -1)
        }
        worse = {way: point for way, point in sides.items() if point and not math.isnan(point.gap)}
        if len(worse) == 2:
            return self._into_dip(worse[-1], best, worse[1])
        for way in sorted(sides.keys() - worse.keys(), key=lambda way: sides[way] is not None):
            step = self.probe
            if behind := worse.get(-way):
                self._overshoot *= 1.3
                step = self._overshoot * abs(_secant(best, behind) - best.place)
                step = min(max(step, 1e-7), max(1.0, 2 * abs(best.place - behind.place)))
            place = min(max(best.place + way * step, self.bounds[0]), self.bounds[1])
            if (failed := sides[way]) is not None:
                room = abs(failed.place - best.place)
                if step > room and room < self._reach[failed.place] / 5:
                    return failed.place  # it may only have been too far to reach
                if room < _AT_EDGE:
                    continue
                place = best.place + way * min(step, room / 2)
            if way * (place - best.place) > _SAME:
                return place
        return None

    def _into_dip(self, low: Point, best: Point, high: Point) -> float | None:
        # Were the function convex, it could fall this far between the neighbours.
        left, right = best.place - low.place, high.place - best.place
        room = max((abs(low.gap) - abs(best.gap)) * right / left, (abs(high.gap) - abs(best.gap)) * left / right)
        corner = self._corner(low, high, best)
        if self._dip_steps >= _MOST_DIP_STEPS or (corner is None and room < 0.3 * abs(best.gap)):
            return None
        self._dip_steps += 1
        return best.place + 0.4 * (right if right > left else -left) if corner is None else corner


def _secant(one: Point, other: Point) -> float:
    """Where the straight line through two points is zero."""
    if one.gap == other.gap:
        return math.inf
    return one.place - one.gap * (one.place - other.place) / (one.gap - other.gap)
