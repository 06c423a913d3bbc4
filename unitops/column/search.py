"""Finds the reflux and the top rate at which a column meets its specifications, or how near it can come.

A column on given flows nearly always solves, where Newton's method on a purity does so only from close by.
So flows are tried along a line, and Newton's method is let loose from the points that look promising.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from thermo_adapters.arrays import Array
from unitops.column.axes import BESIDE_CUT, Axis, Reflux, TopRate
from unitops.column.cascade import Cascade
from unitops.column.effort import Effort, step_cost
from unitops.column.equations import Evaluation, spec_residuals
from unitops.column.front import Front
from unitops.column.ladder import from_nothing, swept
from unitops.column.line import Line, Point
from unitops.column.newton import newton
from unitops.column.specs import TOP, Spec

MET = 3e-7
"""A specification that no unknown has a hold on, as at an azeotrope, cannot be met to Newton's tolerance."""

_MOST_POINTS = 40
_STEPS_PER_GAIN = 60
"""A search that is closing in may always take this many more Newton steps."""
_STEPS_PER_POINT = 100


class Attempt(NamedTuple):
    """A solution under other specifications, and how near it is to the column's own."""

    at: Evaluation
    gaps: Array
    """What is left of each specification, on the scale of its `measure`."""

    @property
    def arrived(self) -> bool:
        return bool((np.abs(self.gaps) < MET).all())

    @property
    def miss(self) -> float:
        return float(np.linalg.norm(self.gaps))


class Search:
    """A search for the specifications of `cascade`, which remembers its nearest miss."""

    def __init__(self, cascade: Cascade, effort: Effort) -> None:
        self.cascade, self.effort = cascade, effort
        self.top_rate, self.reflux = TopRate(cascade), Reflux(cascade)
        self.nearest: Attempt | None = None
        self._record = math.inf

    def solutions(self, start: Evaluation, *, widely: bool) -> Iterator[Evaluation]:
        """Those found from `start`, a solution under any flows. Unless `widely`, only by going downhill."""
        cascade, specs = self.cascade, self.cascade.specs
        if len(specs) == 1:
            yield from self._along(self.top_rate, (), specs[0], start, widely)
        elif cascade.separations < 2:
            held, sought = sorted(specs, key=lambda spec: (not spec.sets_flows, not _is_axis(spec)))
            yield from self._holding(held, sought, start, widely)
        else:
            if (direct := newton(cascade, start.state, self.effort, 15, patience=1)) is not None:
                yield self.note(direct).at
            for shift in (0.0, 1.5, -1.2) if widely else (0.0,):
                reflux = self.reflux.spec(min(self.reflux.place(start) + shift, self.reflux.most))
                there = self._solved(reflux, (self.top_rate.kept(start),), start) if shift else start
                if there is not None:
                    yield from self._holding(specs[0], specs[1], there, widely)
                    yield from self._holding(specs[1], specs[0], there, widely)

    def note(self, at: Evaluation) -> Attempt:
        """Weigh `at` as the nearest miss. One that halves the miss earns more effort."""
        attempt = Attempt(at, spec_residuals(self.cascade, at))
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

    def _holding(self, held: Spec, sought: Spec, start: Evaluation, widely: bool) -> Iterator[Evaluation]:
        """Meet `held` along the axis that governs it, and keep it met while the other seeks `sought`."""
        axes: tuple[Axis, ...] = self.top_rate, self.reflux
        first, second = axes[::-1] if held.sets_flows and held.kind != "rate" else axes
        for met in self._along(first, (second.kept(start),), held, start, widely):
            yield from self._along(second, (held,), sought, met, widely)
            if held.sets_flows:
                return

    def _along(
        self, axis: Axis, held: tuple[Spec, ...], sought: Spec, start: Evaluation, widely: bool
    ) -> Iterator[Evaluation]:
        """The solutions that meet `sought` as well as `held`, which `start` meets already."""
        trail = _Trail(self, held, sought, axis.line(start, widely=widely))
        place: float | None = axis.place(start)
        at: Evaluation | None = start
        zeros: list[float] = []
        fronts: list[float] = []
        while place is not None:
            found = [trail.visit(place, at, () if at is None else axis.corners(at))]
            for low, high in trail.line.brackets() if axis is self.top_rate and found[0] is None else ():
                is_new = not any(low.place <= other <= high.place for other in fronts)
                if is_new and high.place - low.place < 8 * BESIDE_CUT:
                    fronts.append((low.place + high.place) / 2)
                    found.append(self._across_front(trail, low, high))
            for zero in found:
                if zero is not None and all(abs(axis.place(zero) - other) > 1e-6 for other in zeros):
                    zeros.append(axis.place(zero))
                    trail.mark_zero(zeros[-1], zero)
                    yield zero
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
        """The solution with `flow` and `held` met: from `near`, or else by a surer and slower way."""
        cascade, effort = self.cascade.with_specs(*held, flow), self.effort
        is_near = flow.kind != "rate" or abs(float(flow.measure(near.ends)) - flow.goal) < 0.08
        if is_near and (at := newton(cascade, near.state, effort, 10, patience=1)) is not None:
            return at
        if effort.spent:
            return None
        if not cascade.separations:
            sweeps = swept(cascade, effort)
            with effort.at_most(_STEPS_PER_POINT * step_cost(cascade)):
                return None if sweeps.starved else from_nothing(sweeps, effort)
        start = self._solved(flow, (self.top_rate.kept(near),), near)
        return None if start is None else next(self._along(self.top_rate, (flow,), held[0], start, False), None)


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
        if gap < 1e-10:
            return at
        if gap < MET or gap < (2 if closing else 0.3) * self._tried:
            self._tried = gap
            if (zero := newton(self._target, at.state, self.search.effort, 15, patience=1)) is not None:
                return zero
        return at if gap < MET else None

    def mark_zero(self, place: float, at: Evaluation) -> None:
        self.line.add(Point(place, 0.0))
        self.solved[place], self._tried = self.search.note(at).at, math.inf


def _is_axis(spec: Spec) -> bool:
    return spec.kind == "rate" or (spec.kind == "ratio" and spec.end == TOP)
