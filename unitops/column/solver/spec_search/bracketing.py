"""Chooses where to look next for a zero of a function that is costly, kinked, and undefined in places.

A column's purities against its top rate or its reflux are such functions. They are flat for long stretches,
peak where the top rate passes from one component to the next, and end where a flow runs out.
"""

from __future__ import annotations

import bisect
import itertools
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

_SAME = 1e-11
"""Coordinates nearer than this are one."""
_APART = 0.15
"""A restart nearer than this to a known point adds nothing."""
_BESIDE_ZERO = 0.7
_AT_EDGE = 4e-3
"""A point this near to a failure is at the edge of where the function exists."""
_FEW_FAILURES, _MOST_FAILURES = 2, 8
"""How many a descent may meet at first, and in a last close look at an edge."""
_LEAST_PROBE, _LEAST_STEP = 1e-4, 1e-7
_PROBE_PER_RESIDUAL = 20.0
"""The first step is shorter than `probe` if the residual is below one over this."""
_STRETCH = 1.3
"""Secants fall short on a curve that flattens out, so each is stretched this much more than the last."""
_RETRY_NEARER = 5.0
"""A failure is tried again from a point this many times nearer to it."""
_MOST_MINIMUM_STEPS, _GOLDEN_SECTION = 6, 0.4
_LEAST_GAIN, _LEAST_SMOOTH_GAIN = 0.3, 0.03
"""Of the residual: a minimum that cannot be this much deeper is not sought."""
_ALIKE = 2.0
"""A minimum whose residual is within this factor of the least is searched too."""


class Sample(NamedTuple):
    x: float
    residual: float
    """NaN where the function could not be found."""

    @property
    def failed(self) -> bool:
        return math.isnan(self.residual)


class Bracketer:
    """The points known between `bounds`. x is logarithmic, so a step of one is a large one.

    `probe` is the longest first step. Without `restarts` the search only goes downhill. A function that
    `is_smooth` has even its shallow minima looked into. Outside `linear_beyond` it is linear in a flow that
    vanishes, and is followed only while that gains something.
    """

    def __init__(
        self,
        bounds: tuple[float, float],
        *,
        probe: float,
        restarts: Iterable[float] | None = None,
        is_smooth: bool = False,
        linear_beyond: tuple[float, float] = (-math.inf, math.inf),
    ) -> None:
        self.bounds, self._probe, self._is_smooth = bounds, probe, is_smooth
        self._linear_beyond = linear_beyond
        self._restarts = None if restarts is None else iter(restarts)
        self.points: list[Sample] = []
        self._reach: dict[float, float] = {}
        """For each failure, how far it was from the nearest point known then."""
        self._failures = self._minimum_steps = 0
        self._stretch = _STRETCH
        self._last_bracket = math.inf, math.inf

    def add(self, point: Sample) -> None:
        """Record a value, a zero or a failure. The first point must have a value."""
        if point.failed:
            self._failures += 1
            self._reach[point.x] = abs(self.nearest(point.x).x - point.x)
        self.points = [known for known in self.points if abs(known.x - point.x) > _SAME]
        bisect.insort(self.points, point)

    def lower_ceiling(self, x: float) -> None:
        """Look no higher than this."""
        self.bounds = self.bounds[0], min(x, self.bounds[1])

    @property
    def known(self) -> list[Sample]:
        return [point for point in self.points if not point.failed]

    def nearest(self, x: float) -> Sample:
        """The nearest point that has a value."""
        return min(self.known, key=lambda point: abs(point.x - x))

    def is_new(self, x: float, distance: float = _SAME) -> bool:
        """Whether nothing has been tried this near."""
        return all(abs(x - point.x) > distance for point in self.points)

    def brackets(self) -> list[tuple[Sample, Sample]]:
        """The neighbours between which the sign changes, the closest to a zero first."""
        pairs = itertools.pairwise(self.known)
        across = [
            (low, high) for low, high in pairs if low.residual * high.residual < 0 and low.x < self.bounds[1]
        ]
        return sorted(across, key=lambda pair: min(abs(point.residual) for point in pair))

    def next_x(self) -> float | None:
        """None when there is nowhere left to look."""
        return next((x for x in self._candidates() if x is not None), None)

    def _candidates(self) -> Iterator[float | None]:
        """The coordinates worth a trial, the best first."""
        yield from itertools.starmap(self._between, self.brackets())
        if self.known[0].x > self.bounds[1] and self.is_new(self.bounds[1]):
            yield self.bounds[1]
        minima = self._local_minima()
        # An edge is seldom where the zero is, so a close look at it comes last.
        yield from (self._descend(point, _FEW_FAILURES) for point in minima[:1])
        if self._restarts is not None:
            yield from self._beside_zeros()
            for restart in self._restarts:
                if self.is_new(x := self._bounded(restart), _APART):
                    yield x
            alike = (point for point in minima[1:] if abs(point.residual) < _ALIKE * abs(minima[0].residual))
            yield from (self._descend(point, _FEW_FAILURES) for point in alike)
            yield from (self._descend(point, _MOST_FAILURES) for point in minima[:1])

    def _bounded(self, x: float) -> float:
        return min(max(x, self.bounds[0]), self.bounds[1])

    def _local_minima(self) -> list[Sample]:
        """The points nearer to zero than their neighbours and on the same side of it: the nearest first."""
        known = [point for point in self.known if point.x <= self.bounds[1] + _SAME]
        minima = [
            point
            for index, point in enumerate(known)
            if point.residual
            and all(other.residual / point.residual >= 1 for other in known[max(index - 1, 0) : index + 2])
        ]
        return sorted(minima, key=lambda point: abs(point.residual))

    def _beside_zeros(self) -> Iterator[float]:
        """A zero has no sign, so it would hide another one between it and its neighbours."""
        zeros = [point.x for point in self.known if point.residual == 0]
        for step, zero in itertools.product((self._probe, -self._probe, -_BESIDE_ZERO, _BESIDE_ZERO), zeros):
            if (x := zero + step) == self._bounded(x) and self.is_new(x, min(0.9 * abs(step), 2 * _APART)):
                yield x

    def _between(self, low: Sample, high: Sample) -> float | None:
        """In a bracket: a secant, or the middle if the last step did little."""
        width, least = high.x - low.x, min(abs(low.residual), abs(high.residual))
        if width < 10 * _SAME:
            return None
        (last_width, last_least), self._last_bracket = self._last_bracket, (width, least)
        inside = [point.x for point in self.points if low.x <= point.x <= high.x]
        if len(inside) > 2 + _MOST_FAILURES // 2:
            return None
        if len(inside) > 2:  # failures, which the zero may lie on either side of
            ends = (
                inside[:2]
                if (abs(low.residual) < abs(high.residual)) == (len(inside) % 2 == 1)
                else inside[-2:]
            )
            return sum(ends) / 2
        if width < 0.5 * last_width or least < 0.5 * last_least:
            best = min(low, high, key=lambda point: abs(point.residual))
            other = min((p for p in self.known if p is not best), key=lambda p: abs(p.x - best.x))
            for x in (_secant(best, other), _secant(low, high)):
                if low.x < x < high.x and self.is_new(x):
                    return x
        return (low.x + high.x) / 2

    def _descend(self, minimum: Sample, failures: int) -> float | None:
        """Away from worse points, as far as a bound or a failure; or into a minimum between two."""
        index = self.points.index(minimum)
        sides = {way: self.points[index + way] for way in (1, -1) if 0 <= index + way < len(self.points)}
        worse = {way: point for way, point in sides.items() if not point.failed}
        if len(worse) == 2:
            return self._into_minimum(worse[-1], minimum, worse[1])
        for way in sorted((way for way in (1, -1) if way not in worse), key=lambda way: way in sides):
            if way in sides and self._failures >= failures:
                continue
            step = min(
                self._probe, max(_PROBE_PER_RESIDUAL * self._probe * abs(minimum.residual), _LEAST_PROBE)
            )
            if behind := worse.get(-way):
                step = self._stretch * abs(_secant(minimum, behind) - minimum.x)
                step = min(max(step, _LEAST_STEP), max(1.0, 2 * abs(minimum.x - behind.x)))
            if behind and self._gains_little(minimum, behind, sides.get(way)):
                continue
            if edge := sides.get(way):
                room = abs(edge.x - minimum.x)
                if step > room and room < self._reach[edge.x] / _RETRY_NEARER:
                    return edge.x  # it may only have been too far to reach
                step = 0.0 if room < _AT_EDGE else min(step, room / 2)
            if way * ((x := self._bounded(minimum.x + way * step)) - minimum.x) > _SAME:
                self._stretch *= _STRETCH if behind else 1.0
                return x
        return None

    def _gains_little(self, minimum: Sample, behind: Sample, edge: Sample | None) -> bool:
        """Whether the function has all but stopped falling as a flow vanishes, or before an `edge` there."""
        low, high = self._linear_beyond
        if min(behind.x, low) <= minimum.x <= max(behind.x, high):
            return False
        room = 1.0 if edge is None else min(abs(edge.x - minimum.x), 1.0)
        slope = abs((minimum.residual - behind.residual) / (minimum.x - behind.x))
        return slope * room < _LEAST_SMOOTH_GAIN * abs(minimum.residual)

    def _into_minimum(self, low: Sample, minimum: Sample, high: Sample) -> float | None:
        left, right, depth = minimum.x - low.x, high.x - minimum.x, abs(minimum.residual)
        # Were the function convex, it could fall this far between the neighbours.
        room = max((abs(low.residual) - depth) * right / left, (abs(high.residual) - depth) * left / right)
        most = _MOST_MINIMUM_STEPS * (2 if room > depth else 1)
        # Two steps find a smooth minimum well enough to report it as the nearest value.
        gain = _LEAST_SMOOTH_GAIN if self._is_smooth and self._minimum_steps < 2 else _LEAST_GAIN
        if self._minimum_steps >= most or room < gain * depth:
            return None
        self._minimum_steps += 1
        return minimum.x + _GOLDEN_SECTION * (right if right > left else -left)


def _secant(one: Sample, other: Sample) -> float:
    """Where the straight line through two points is zero."""
    if one.residual == other.residual:
        return math.inf
    return one.x - one.residual * (one.x - other.x) / (one.residual - other.residual)
