"""Finds the reflux and the top rate at which a column meets its specifications, or how near it can come.

A column on given flows nearly always solves, where Newton's method on a purity does so only from close by.
So flows are tried along a line, and Newton's method is let loose from the points that look promising.
"""

from __future__ import annotations

import itertools
import math
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from thermo_adapters.arrays import Array
from unitops.column.axes import PROBE, Axis, Reflux, TopRate
from unitops.column.cascade import Cascade
from unitops.column.effort import Effort, step_cost
from unitops.column.equations import Evaluation, spec_residuals
from unitops.column.front import Front
from unitops.column.ladder import from_nothing, swept, travel_steps
from unitops.column.line import Line, Point
from unitops.column.newton import newton
from unitops.column.specs import TOP, Spec
from unitops.column.stand_in import BESIDE_CUT

_FAR = 2.0
"""A miss this large may mean that the search has started at the wrong cut."""
_MOST_POINTS = 40
_STEPS_PER_GAIN = 100
"""A search that is closing in may always take this many more Newton steps."""
_STEPS_PER_TURN = 50

Steps = Iterator[Evaluation | None]
"""A search in progress: the solutions as they are found, and None wherever it may be set aside."""


class Attempt(NamedTuple):
    """A solution under other specifications, and how near it is to the column's own."""

    at: Evaluation
    gaps: Array
    """What is left of each specification, on the scale of its `measure`."""
    missed: tuple[bool, ...]

    @property
    def arrived(self) -> bool:
        return not any(self.missed)

    @property
    def miss(self) -> float:
        return float(np.linalg.norm(self.gaps))


class Search:
    """A search for the specifications of `cascade`, which remembers its nearest miss."""

    def __init__(self, cascade: Cascade, effort: Effort) -> None:
        self.cascade, self.effort = cascade, effort
        self.top_rate, self.reflux = TopRate(cascade), Reflux(cascade)
        self.nearest: Attempt | None = None
        self.straddled = False
        """Whether it has been on both sides of the specifications, so that a solution is likely."""
        self._record = math.inf
        self._known: dict[tuple[Spec, ...], Evaluation | None] = {}

    def solutions(self, start: Evaluation, *, widely: bool) -> Iterator[Evaluation]:
        """Those found from `start`, a solution under any flows. Unless `widely`, only by going downhill."""
        specs = self.cascade.specs
        if len(specs) == 1:
            steps = self._along(self.top_rate, (), specs[0], start, widely)
        elif self.cascade.separations < 2:
            held, sought = sorted(specs, key=lambda spec: (not spec.sets_flows, not _is_axis(spec)))
            steps = self._holding(held, sought, start, widely)
        else:
            steps = self._either_way(start, widely)
        return _found(steps)

    def _either_way(self, start: Evaluation, widely: bool) -> Steps:
        """Of two separations, the top rate meets one and the reflux the other. Either may be the first."""
        yield self._leap(start)
        for base, wide in self._bases(start) if widely else [(start, False)]:
            if base is not start:
                yield self._leap(base)
            gaps, beside = self.note(base).gaps, self.top_rate.spec(self.top_rate.place(base) + PROBE)
            probed = self._solved(beside, (self.reflux.kept(base),), base)
            hold = np.ones(2) if probed is None else np.abs(self.note(probed).gaps - gaps)
            first, second = (self.cascade.specs[index] for index in np.argsort(-hold / (np.abs(gaps) + PROBE)))
            yield from self._in_turns(
                self._holding(first, second, base, wide), self._holding(second, first, base, wide)
            )

    def _leap(self, at: Evaluation) -> Evaluation | None:
        if self.note(at).arrived:
            return at
        return newton(self.cascade, at.state, self.effort, 20, patience=2)

    def _bases(self, start: Evaluation) -> Iterator[tuple[Evaluation, bool]]:
        """Solutions to search from, and whether to do so widely."""
        base = self._at_best_share(start)
        yield base, False
        if self.nearest is not None and self.nearest.miss < 0.3 * self.note(base).miss:
            yield self.nearest.at, False
        if base is not start:
            yield start, False
        if (best := self._at_best_reflux(base)) is not base:
            yield best, False
        yield base, True
        for shift in (1.5, -1.2):
            reflux = self.reflux.spec(min(self.reflux.place(base) + shift, self.reflux.most))
            if (there := self._solved(reflux, (self.top_rate.kept(base),), base)) is not None:
                yield there, True

    def _at_best_share(self, start: Evaluation) -> Evaluation:
        """The least miss among the likely top rates. A middle component has the same purity at two."""
        best, held = self.note(start), (self.reflux.kept(start),)
        for place in itertools.islice(self.top_rate.landmarks(), 6):
            if best.miss < _FAR:
                break
            if abs(place - self.top_rate.place(start)) > 0.1:
                at = self._solved(self.top_rate.spec(place), held, start)
                best = best if at is None else min(best, self.note(at), key=lambda attempt: attempt.miss)
        return best.at

    def _at_best_reflux(self, start: Evaluation) -> Evaluation:
        """The least miss at the top rate of `start`. Too few stages may meet nothing at an ordinary reflux."""
        line, held = self.reflux.line(start, widely=False), (self.top_rate.kept(start),)
        place: float | None = self.reflux.place(start)
        best, least = start, math.inf
        while place is not None and len(line.points) < 6 and not self.effort.spent:
            at = self._solved(self.reflux.spec(place), held, best) if line.points else start
            miss = math.nan if at is None else self.note(at).miss
            if at is not None and miss < 0.99 * least:
                best, least = at, miss
            line.add(Point(place, miss))
            place = line.next_place()
        return best

    def _in_turns(self, *searches: Steps) -> Steps:
        """Each search goes on for as long as it gains, and then gives way to the next."""
        waiting = deque(searches)
        while waiting:
            steps, record, until = waiting.popleft(), None, 0.0
            for step in steps:
                yield step
                if record != self._record:
                    record, until = self._record, self.effort.work + _STEPS_PER_TURN * step_cost(self.cascade)
                if self.effort.work > until:
                    waiting.append(steps)
                    break

    def note(self, at: Evaluation) -> Attempt:
        """Weigh `at` as the nearest miss. One that halves the miss earns more effort."""
        gaps = spec_residuals(self.cascade, at)
        missed = (not abs(gap) < spec.tolerance for spec, gap in zip(self.cascade.specs, gaps, strict=True))
        attempt = Attempt(at, gaps, tuple(missed))
        if self.nearest is None or self.rank(attempt) < self.rank(self.nearest):
            self.nearest = attempt
        if attempt.miss < 0.5 * self._record:
            self._record = attempt.miss
            self.encourage()
        return attempt

    def encourage(self) -> None:
        self.effort.extend(_STEPS_PER_GAIN * step_cost(self.cascade))

    def rank(self, attempt: Attempt) -> tuple[bool, float]:
        """The separation is to blame if it can be, so a miss that keeps the flows asked for comes first."""
        flows = [spec.sets_flows and self.cascade.separations > 0 for spec in self.cascade.specs]
        return bool(np.abs(attempt.gaps[flows]).sum() > 1e-6), attempt.miss

    def _holding(self, held: Spec, sought: Spec, start: Evaluation, widely: bool) -> Steps:
        """Meet `held` along the axis that governs it, and keep it met while the other seeks `sought`."""
        axes: tuple[Axis, ...] = self.top_rate, self.reflux
        first, second = axes[::-1] if held.sets_flows and held.kind != "rate" else axes
        for met in self._along(first, (second.kept(start),), held, start, widely):
            if met is None:
                yield None
                continue
            yield from self._along(second, (held,), sought, met, widely)
            if held.sets_flows:
                return

    def _along(
        self, axis: Axis, held: tuple[Spec, ...], sought: Spec, start: Evaluation, widely: bool
    ) -> Steps:
        """The solutions that meet `sought` as well as `held`, which `start` meets already."""
        trail = _Trail(self, held, sought, axis.line(start, widely=widely))
        place: float | None = axis.place(start)
        at: Evaluation | None = start
        zeros: list[float] = []
        fronts: list[float] = []
        while place is not None:
            found = [trail.visit(place, at, () if at is None else axis.corners(at))]
            for (flow, *kept), other in list(self._known.items()):
                # Another search may have been along this line.
                if other is not None and (flow.kind, *kept) == (axis.spec(place).kind, *held):
                    trail.adopt(axis.place(other), other, axis.corners(other))
            for low, high in trail.line.brackets() if axis is self.top_rate and found[0] is None else ():
                is_new = not any(low.place <= other <= high.place for other in fronts)
                if is_new and high.place - low.place < 8 * BESIDE_CUT:
                    fronts.append((low.place + high.place) / 2)
                    found.append(self._across_front(trail, low, high))
            for zero in found:
                if zero is not None and all(abs(axis.place(zero) - other) > 1e-6 for other in zeros):
                    zeros.append(axis.place(self.note(zero).at))
                    yield zero
                    if axis is self.reflux:
                        trail.line.lower_ceiling(self.reflux.most)
                    trail.mark_zero(zeros[-1], zero)
            yield None
            if (place := trail.next_place()) is not None:
                at = self._solved(axis.spec(place), held, trail.solved[trail.line.nearest(place).place])

    def _across_front(self, outer: _Trail, low: Point, high: Point) -> Evaluation | None:
        """The solution between two top rates so near that a front's position tells them apart better."""
        ends = outer.solved[low.place], outer.solved[high.place]
        front = Front(*ends)
        if abs(front.span) < 0.3:
            return None
        trail = _Trail(self, outer.held, outer.sought, Line((0.0, 1.0), 0.5))
        for end, at in enumerate(ends):
            trail.record(end, at)
        while (place := trail.next_place()) is not None and (brackets := trail.line.brackets()):
            low, high = brackets[0]
            share = (place - low.place) / (high.place - low.place)
            sides = trail.solved[low.place], trail.solved[high.place]
            there = front.between(self.cascade.with_specs(*outer.held), *sides, share, self.effort)
            if there is not None and not low.place < (place := front.place(there)) < high.place:
                return None
            if (zero := trail.visit(place, there)) is not None:
                return zero
        return None

    def _solved(self, flow: Spec, held: tuple[Spec, ...], near: Evaluation) -> Evaluation | None:
        """The solution with `flow` and `held` met."""
        if self._known.get(key := (flow, *held)) is None:
            self._known[key] = self._solved_afresh(flow, held, near)
        return self._known[key]

    def _solved_afresh(self, flow: Spec, held: tuple[Spec, ...], near: Evaluation) -> Evaluation | None:
        """From `near`, or else by a surer and slower way."""
        cascade, effort = self.cascade.with_specs(*held, flow), self.effort
        is_near = flow.kind != "rate" or abs(float(flow.measure(near.ends)) - flow.goal) < 0.08
        if is_near and (at := newton(cascade, near.state, effort, 10, patience=1)) is not None:
            return at
        if effort.spent:
            return None
        if not cascade.separations:
            sweeps = swept(cascade, effort)
            with effort.at_most(travel_steps(cascade) * step_cost(cascade)):
                return None if sweeps.starved and sweeps.moved < 0.05 else from_nothing(sweeps, effort)
        start = self._solved(flow, (self.top_rate.kept(near),), near)
        if start is None:
            return None
        return next(_found(itertools.islice(self._along(self.top_rate, (flow,), held[0], start, False), 4)), None)


class _Trail:
    """The solutions along one line, on which `held` is met throughout and `sought` is the gap."""

    def __init__(self, search: Search, held: tuple[Spec, ...], sought: Spec, line: Line) -> None:
        self.search, self.held, self.sought, self.line = search, held, sought, line
        self.solved: dict[float, Evaluation] = {}
        self._target = search.cascade.with_specs(*held, sought)
        self._tried, self._visits = math.inf, 0

    def next_place(self) -> float | None:
        return None if self.search.effort.spent or self._visits > _MOST_POINTS else self.line.next_place()

    def record(self, place: float, at: Evaluation, corners: tuple[float, ...] = ()) -> float:
        """Keep a solution, and return the size of its gap."""
        gap = float(self.sought.measure(at.ends)) - self.sought.goal
        self.line.add(Point(place, gap, corners))
        self.solved[place] = self.search.note(at).at
        return abs(gap)

    def adopt(self, place: float, at: Evaluation, corners: tuple[float, ...]) -> None:
        if self.line.is_new(place, 1e-8):
            self.record(place, at, corners)

    def visit(self, place: float, at: Evaluation | None, corners: tuple[float, ...] = ()) -> Evaluation | None:
        """Keep a solution or a failure. Returns a solution that meets `sought`, if this one leads to it."""
        self._visits += 1
        if at is None:
            self.line.add(Point(place, math.nan))
            return None
        gap = self.record(place, at, corners)
        closing = any(place in (low.place, high.place) for low, high in self.line.brackets())
        if closing and set(self._target.specs) == set(self.search.cascade.specs):
            self.search.encourage()
            self.search.straddled = True
        if gap < 1e-10:
            return at
        is_met = gap < self.sought.tolerance
        if is_met or gap < (2 if closing else 0.3) * self._tried:
            exact = closing and self.sought.kind == "temperature"  # which follows the pressure drop
            patience, self._tried = 2 if self._visits == 1 else 1, gap
            zero = newton(self._target, at.state, self.search.effort, 20, patience=patience, exact=exact)
            # Chasing the last digits of a specification that hardly depends on the flows can lead far away.
            if zero is not None and (not is_met or np.allclose(zero.state.ratios, at.state.ratios, atol=0.05)):
                return zero
        return at if is_met else None

    def mark_zero(self, place: float, at: Evaluation) -> None:
        if place <= self.line.bounds[1]:
            self.line.add(Point(place, 0.0))
        self.solved[place], self._tried = at, math.inf


def _found(steps: Steps) -> Iterator[Evaluation]:
    return (at for at in steps if at is not None)


def _is_axis(spec: Spec) -> bool:
    return spec.kind == "rate" or (spec.kind == "ratio" and spec.end == TOP)
