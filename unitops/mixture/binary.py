"""Two of a system's components at one pressure: the boiling curve, azeotropes and the miscibility gap."""

from __future__ import annotations

from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from thermo_adapters import System
from thermo_adapters.arrays import Array
from thermo_adapters.errors import SolveError, UnitopsError

_DILUTE = 1e-4
"""The ends of a scan. An azeotrope nearer than this to a pure component is not found."""
_SCAN_POINTS = 13
_GAP_POINTS = 41
_WIDEST_STEP, _MOST_HALVINGS = 0.06, 16
_INSEPARABLE = 1e-3
"""ln(volatility) this near zero is a critical point or a pair of isomers, and no sign to go by."""


class BubblePoint(NamedTuple):
    """A boiling liquid and its vapour, as mole fractions of the first component."""

    x: float
    y: float
    T: float

    @property
    def ln_volatility(self) -> float:
        """Of the first component over the second."""
        with np.errstate(divide="ignore"):
            return float(np.log(self.y * (1 - self.x)) - np.log((1 - self.y) * self.x))


class Azeotrope(NamedTuple):
    """A liquid that boils unchanged. `x` is the first component's mole fraction over both liquids."""

    x: float
    T: float
    is_minimum: bool
    is_heterogeneous: bool

    @property
    def kind(self) -> str:
        if self.is_heterogeneous:
            return "heterogeneous"
        return "minimum-boiling" if self.is_minimum else "maximum-boiling"


def _spaced(count: int, low: float = _DILUTE, high: float = 1 - _DILUTE) -> Array:
    """Closer towards the ends, where a boiling curve bends most."""
    return np.asarray(low + (high - low) * (1 - np.cos(np.linspace(0, np.pi, count))) / 2)


class Binary:
    """The components at the places `first` and `second` of `system`, alone, at `P` in Pa."""

    def __init__(self, system: System, first: int, second: int, P: float) -> None:
        self.system, self.P = system.subset([first, second]), P

    @property
    def is_condensable(self) -> bool:
        """Whether both are liquids, so that the pair has a boiling curve from end to end."""
        return not (self.system.is_gas | self.system.is_salt).any()

    def bubble_point(self, x: float) -> BubblePoint:
        """The liquid may be two. Raises `SolveError` where it cannot boil at this pressure."""
        boiling = self.system.flash(np.array([x, 1 - x]), P=self.P, vapor_fraction=0)
        return BubblePoint(x, float(boiling.phases()[1].composition[0]), boiling.T)

    def curve(self, count: int = 41, low: float = _DILUTE, high: float = 1 - _DILUTE) -> list[BubblePoint]:
        """Bubble points from x = `low` to `high`, without those that do not exist."""
        points = []
        for x in _spaced(count, low, high).tolist():
            with suppress(UnitopsError):
                points.append(self.bubble_point(x))
        return points

    def whole_curve(self) -> list[BubblePoint]:
        """The curve to draw: from one pure component to the other, and halved wherever its vapour leaps.

        Water boils 30 K above a liquid with a trace of cyclohexane, so no fixed grid reaches that end.
        """
        points = self.curve()
        points = [*self.curve(1, 0.0, 0.0), *points, *self.curve(1, 1.0, 1.0)] if points else []
        for _ in range(_MOST_HALVINGS):
            leaps = [(a, b) for a, b in pairwise(points) if abs(b.y - a.y) > _WIDEST_STEP]
            middles = [each for a, b in leaps for each in self.curve(1, *[(a.x + b.x) / 2] * 2)]
            if not middles:
                break
            points = sorted([*points, *middles])
        return points

    def azeotropes(self) -> list[Azeotrope]:
        """Each composition at which the relative volatility passes one."""
        from scipy.optimize import brentq

        scan = self.curve(_SCAN_POINTS) if self.is_condensable else []
        found = []
        for left, right in pairwise(each for each in scan if abs(each.ln_volatility) > _INSEPARABLE):
            if left.ln_volatility * right.ln_volatility > 0:
                continue
            with suppress(SolveError):
                x = float(brentq(lambda x: self.bubble_point(x).y - x, left.x, right.x, xtol=1e-7))
                T = self.bubble_point(x).T
                splits = bool(self.system.liquid_splits(T, self.P, [x, 1 - x]))
                found.append(Azeotrope(x, T, left.ln_volatility > 0, splits))
        return found

    def miscibility_gap(self, T: float) -> tuple[float, float] | None:
        """The first component's mole fraction in each of two liquids at `T`, or None if they always mix."""
        if not self.is_condensable:
            return None
        x = _spaced(_GAP_POINTS, 0.002, 0.998)
        trials = np.stack([x, 1 - x], axis=-1)
        unstable = trials[self.system.liquid_splits(T, self.P, trials)]
        if not len(unstable):
            return None
        liquids = self.system.liquid_liquid_split(T, self.P, unstable[len(unstable) // 2])
        if liquids is None:
            return None
        lean, rich = sorted(float(flows[0] / flows.sum()) for flows in liquids)
        return lean, rich

    def described(self, azeotrope: Azeotrope) -> str:
        """An azeotrope in words, for a message."""
        first, second = self.system.names
        return (
            f"{first} and {second} form a {azeotrope.kind} azeotrope at {100 * azeotrope.x:.3g} mol% {first} "
            f"({azeotrope.T:.1f} K, {self.P / 1e3:.4g} kPa)"
        )
