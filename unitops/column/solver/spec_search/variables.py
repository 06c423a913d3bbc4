"""The flows by which a search can move a solved column: its top rate, its reflux and its boil-up."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from unitops.column.model.cascade import Cascade
from unitops.column.model.residuals import Evaluation
from unitops.column.model.specifications import BOTTOM, TOP, Spec
from unitops.column.solver.flow_specs import boilup_spec, likely_shares, reflux_spec, top_rate
from unitops.column.solver.spec_search.bracketing import Bracketer

_MOST_REFLUX, _LEAST_SHARE = 300.0, 1e-4
"""In multiples of the feed. What takes more reflux, or less of a product, counts as out of reach."""
_LEAST_REFLUX_RATIO = 1e-3
_LITTLE_REFLUX, _LITTLE_PRODUCT = 0.05, 0.009
"""A reflux ratio, and a share of the feed."""
PROBE = 0.02
"""The first step in the top rate."""
_RATIO_PROBE = 0.25
_REFLUX_RESTARTS = (-1.0, 1.5, -2.5)
"""From the first reflux ratio, in its logarithm."""
_LOW_REFLUX, _BELOW_FLOODED = 0.7, 0.95
"""A flood lowers the reflux ratio: at least by the second factor, seldom below the first."""
_WORTH_A_LOOK, _USUAL_FLOOD = 2.0, 0.8
"""Fractions of flood."""


class SearchVariable(ABC):
    """A flow, on a logarithmic scale."""

    @abstractmethod
    def coordinate(self, at: Evaluation) -> float:
        """Where a solution is."""

    @abstractmethod
    def spec(self, x: float) -> Spec:
        """The specification of being there."""

    @abstractmethod
    def bracketer(self, start: Evaluation, *, is_global: bool) -> Bracketer:
        """The root finder for a search from `start`. It has restarts only if `is_global`."""

    def held_at(self, at: Evaluation) -> Spec:
        """The specification that stays where `at` is."""
        return self.spec(self.coordinate(at))


@dataclass(frozen=True)
class TopRate(SearchVariable):
    """The top product over the bottom one."""

    cascade: Cascade

    def coordinate(self, at: Evaluation) -> float:
        return float(np.log(at.ends[TOP].flows.sum() / at.ends[BOTTOM].flows.sum()))

    def spec(self, x: float) -> Spec:
        return top_rate(self.cascade, 1 / (1 + math.exp(-x)))

    def bracketer(self, start: Evaluation, *, is_global: bool) -> Bracketer:
        most = math.log(1 / _LEAST_SHARE - 1)
        # A product's composition changes until it is well below the feed of the scarcest component.
        shares = self.cascade.fed / self.cascade.fed.sum()
        little = math.log(min(_LITTLE_PRODUCT, shares[shares > _LEAST_SHARE / 3].min() / 3))
        restarts = self.restarts() if is_global else None
        return Bracketer((-most, most), probe=PROBE, restarts=restarts, linear_beyond=(little, -little))

    def restarts(self) -> Iterator[float]:
        """Where Fenske's equation puts the specifications, and then a spread."""
        yield from self._likely_xs

    @cached_property
    def _likely_xs(self) -> list[float]:
        return [math.log(share / (1 - share)) for share in likely_shares(self.cascade)]


@dataclass
class Reflux(SearchVariable):
    """The reflux ratio."""

    cascade: Cascade
    most: float = math.inf
    """The highest coordinate worth trying."""
    clear_of_flood: float = math.inf
    """One at which the column should not flood."""

    def avoid_flood(self, at: Evaluation, flood: float) -> None:
        """Keep below a solution at this multiple of flood. The vapour goes as the reflux ratio plus one."""
        ratio = math.exp(self.coordinate(at))

        def lowered(to_flood: float) -> float:
            scaled = max(to_flood * (ratio + 1) / flood - 1, min(ratio / 3, _LOW_REFLUX))
            return math.log(min(scaled, _BELOW_FLOODED * ratio))

        self.most = min(self.most, lowered(_WORTH_A_LOOK))
        self.clear_of_flood = min(self.clear_of_flood, lowered(_USUAL_FLOOD))

    def coordinate(self, at: Evaluation) -> float:
        return float(at.state.ratios[TOP])

    def spec(self, x: float) -> Spec:
        return reflux_spec(x)

    def bracketer(self, start: Evaluation, *, is_global: bool) -> Bracketer:
        most = math.log(_MOST_REFLUX * self.cascade.fed.sum() / start.ends[TOP].flows.sum())
        restarts = [self.coordinate(start) + shift for shift in _REFLUX_RESTARTS]
        bounds = math.log(_LEAST_REFLUX_RATIO), min(most, self.most)
        return Bracketer(
            bounds,
            probe=_RATIO_PROBE,
            restarts=restarts if is_global else None,
            is_smooth=True,
            linear_beyond=(math.log(_LITTLE_REFLUX), math.inf),
        )


class Boilup(SearchVariable):
    """The boil-up ratio: all that is left to move at total reflux."""

    def coordinate(self, at: Evaluation) -> float:
        return float(at.state.ratios[BOTTOM])

    def spec(self, x: float) -> Spec:
        return boilup_spec(x)

    def bracketer(self, start: Evaluation, *, is_global: bool) -> Bracketer:
        return Bracketer(
            (math.log(_LEAST_REFLUX_RATIO), math.log(_MOST_REFLUX)),
            probe=_RATIO_PROBE,
            restarts=() if is_global else None,
        )
