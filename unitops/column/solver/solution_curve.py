"""Follows the curve of a column's steady states that is left when one specification is let go.

Each step holds the figure that moved most in the last (Rheinboldt's local parameter), so it passes turning
points in any one of them. The figures are the boil-up ratio and the bottom product's mole fractions, whose
traces go on changing while a composition front travels and the flows stand still.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from thermo_adapters.arrays import Array
from unitops.column.model.cascade import Cascade
from unitops.column.model.residuals import Evaluation
from unitops.column.model.specifications import BOTTOM, TOP, PuritySpec, Spec
from unitops.column.model.state import State
from unitops.column.solver.budget import Budget
from unitops.column.solver.flow_specs import boilup_spec
from unitops.column.solver.newton import newton

_FIRST_STEP, _LEAST_STEP, _LONGEST_STEP = 0.2, 0.004, 2.0
"""In a logarithm or a logit."""
_TRACE = 4.0
"""Beyond a logit of this size, a trace's steps are counted relative to it."""
_NOISE = -17.0
"""The logit below which a component that reacts is not solved to its own size."""
_ENOUGH = 0.25
"""Of the largest move."""
_EASY = 2
"""Newton steps. After a point that took no more, the step may grow."""
_PATIENCE = 7
"""Points beyond the nearest one, after which an end is left."""
_LEAST_PRODUCT, _MOST_BOILUP = 1e-4, 300.0
"""Of the feeds."""


def blended(one: State, other: State, share: float) -> State:
    """The state `share` of the way from `one` to `other`, or beyond it, in logarithms."""
    change = share * np.log(other.values / one.values)
    return State(one.values * np.exp(change), one.ratios + share * (other.ratios - one.ratios))


class _CurvePoint(NamedTuple):
    at: Evaluation
    figures: Array
    residual: float


class SolutionCurve:
    """The steady states of `cascade` that meet all its specifications but the last, which is sought.

    `is_valid` says where the curve ends. The points are only roughly solved, and so is a root if `rough`.
    """

    def __init__(
        self,
        cascade: Cascade,
        start: Evaluation,
        budget: Budget,
        *,
        is_valid: Callable[[Evaluation], bool],
        rough: bool = False,
    ) -> None:
        self._cascade, self._budget, self._is_valid, self._rough = cascade, budget, is_valid, rough
        *self._held, self._sought = cascade.specs
        weights = (1.0,) * len(cascade.fed)
        self._figures: list[Spec] = [boilup_spec(0.0)] + [
            PuritySpec(name="", stage=BOTTOM, value=0.5, component=k, weights=weights)
            for k in range(len(weights))
        ]
        self._reacts = np.isin(np.arange(-1, len(weights)), cascade.reactants)
        self._path = [self._point(start)]
        self._steps = dict.fromkeys((0, -1), 2.5 * _FIRST_STEP)
        """The next step at each end of the path that is still open."""
        self._closed: set[int] = set()
        """The `id` of each point that nothing more is to be put behind."""

    def nearest(self) -> Iterator[tuple[tuple[Spec, ...], Evaluation]]:
        """The points from the nearest to the specification on, each with specifications that fix it well."""
        path = self._path
        for index in np.argsort([abs(point.residual) for point in path]):
            k = self._parameter(path[index], path[index - 1 if index else min(1, len(path) - 1)])
            yield (*self._held, self._figures[k].aimed_at(path[index].figures[k])), path[index].at

    def root(self, *, first: int) -> Evaluation | None:
        """A solution, or None. The first step is in the bottoms' component `first`, or else the boil-up."""
        start = self._path[0]
        for k, step in ((first + 1, -_FIRST_STEP), (0, _FIRST_STEP / 4), (first + 1, _FIRST_STEP / 8)):
            if (
                there := self._solved(self._figures[k].aimed_at(start.figures[k] + step), start.at)
            ) is not None:
                self._path.append(there)
                break
        while len(self._path) > 1 and not self._budget.exhausted:
            if (index := self._bracket()) is not None:
                if (found := self._root_from(*self._path[index : index + 2])) is not None:
                    return found
                self._bisect(index)
            elif (index := self._beside_peak()) is not None:
                self._bisect(index)
            elif not self._steps:
                break
            elif (found := self._extend()) is not None:
                return found
        return None

    @property
    def _best(self) -> int:
        return int(np.argmin([abs(point.residual) for point in self._path]))

    def _point(self, at: Evaluation) -> _CurvePoint:
        figures = np.array([float(spec.measure(at)) for spec in self._figures])
        return _CurvePoint(at, figures, float(self._sought.measure(at)) - self._sought.goal)

    def _solved(self, spec: Spec, guess: State | Evaluation, *, rough: bool = True) -> _CurvePoint | None:
        cascade = self._cascade.with_specs(*self._held, spec)
        at = newton(
            cascade, guess, self._budget, max_iterations=6 if rough else 10, max_stalls=1, rough=rough
        )
        return self._point(at) if at is not None and self._is_valid(at) else None

    def _moves(self, one: _CurvePoint, other: _CurvePoint) -> Array:
        size = np.minimum(np.abs(one.figures), np.abs(other.figures))
        moves = np.abs(other.figures - one.figures) / np.maximum(size / _TRACE, 1.0)
        return np.where(self._reacts & (np.minimum(one.figures, other.figures) < _NOISE), 0.0, moves)

    def _parameter(self, one: _CurvePoint, other: _CurvePoint) -> int:
        """The boil-up wherever it moves enough, as a column solves best on its flows."""
        moves = self._moves(one, other)
        return 0 if moves[0] > _ENOUGH * moves.max() else int(moves.argmax())

    def _along(self, one: _CurvePoint, other: _CurvePoint, share: float) -> _CurvePoint | None:
        k = self._parameter(one, other)
        aim = self._figures[k].aimed_at(one.figures[k] + share * (other.figures[k] - one.figures[k]))
        return self._solved(aim, blended(one.at.state, other.at.state, share))

    def _root_from(self, one: _CurvePoint, other: _CurvePoint) -> Evaluation | None:
        share = one.residual / (one.residual - other.residual) if one.residual else 0.0
        found = self._solved(self._sought, blended(one.at.state, other.at.state, share), rough=self._rough)
        return None if found is None else found.at

    def _is_open(self, index: int) -> bool:
        one, other = self._path[index : index + 2]
        return id(one) not in self._closed and self._moves(one, other).max() > _LEAST_STEP

    def _bracket(self) -> int | None:
        pairs = enumerate(itertools.pairwise(self._path))
        return next((i for i, (a, b) in pairs if a.residual * b.residual <= 0 and self._is_open(i)), None)

    def _beside_peak(self) -> int | None:
        """The longer step beside the nearest point, if the residual may reach zero between them."""
        if not 0 < (best := self._best) < len(self._path) - 1:
            return None
        before, peak, after = self._path[best - 1 : best + 2]
        lengths = np.array([self._moves(peak, other).max() for other in (before, after)]) + 1e-12
        slopes = np.abs([before.residual - peak.residual, after.residual - peak.residual]) / lengths
        index = best - 1 + int(lengths.argmax())
        is_promising = abs(peak.residual) < 2 * slopes.max() * lengths.max() or lengths.max() > _FIRST_STEP
        return index if is_promising and self._is_open(index) else None

    def _bisect(self, index: int) -> None:
        one, other = self._path[index : index + 2]
        if (middle := self._along(one, other, 0.5)) is None:
            self._closed.add(id(one))
        else:
            self._path.insert(index + 1, middle)

    def _extend(self) -> Evaluation | None:
        """One step at the open end with the smaller residual. Returns a root if that was within it."""
        path = self._path
        end = min(self._steps, key=lambda each: abs(path[each].residual))
        inner, outer = (path[-2], path[-1]) if end else (path[1], path[0])
        last = float(self._moves(inner, outer).max())
        step, before = min(self._steps[end], _LONGEST_STEP, 3 * last), self._budget.iterations
        gain = (inner.residual - outer.residual) / outer.residual
        if gain * step > last and (found := self._root_from(inner, outer)) is not None:
            return found
        if (there := self._along(inner, outer, 1 + step / (last + 1e-12))) is None:
            self._steps[end] = step / 4
        else:
            path.insert(len(path) if end else 0, there)
            self._steps[end] = step * (2.5 if self._budget.iterations - before <= _EASY else 1.0)
        beyond = len(path) - 1 - self._best if end else self._best
        if self._steps[end] < _LEAST_STEP or beyond > _PATIENCE or self._is_extreme(path[end].at):
            del self._steps[end]
        return None

    def _is_extreme(self, at: Evaluation) -> bool:
        fed, products = self._cascade.fed.sum(), [at.ends[end].flows.sum() for end in (TOP, BOTTOM)]
        boilup = math.exp(at.state.ratios[BOTTOM]) * products[1]
        return bool(min(products) < _LEAST_PRODUCT * fed or boilup > _MOST_BOILUP * fed)
