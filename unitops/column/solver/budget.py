"""What a solve has cost, and how much more it may. It is counted, not timed, so every machine stops alike."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from unitops.column.model.cascade import Cascade


def step_cost(cascade: Cascade) -> float:
    """Roughly the time of one Newton step, in bubble-point flashes of thermo."""
    return (0.3 + cascade.count * (len(cascade.fed) + 2) ** 2 / 6000) * (2 if cascade.is_rated else 1)


@dataclass
class Budget:
    """Work is in the unit of `step_cost`."""

    iterations: int = 0
    """Jacobians."""
    work: float = 0.0
    limit: float = math.inf
    ceiling: float = math.inf
    """A limit that `allow` and `extend` do not move."""

    @property
    def exhausted(self) -> bool:
        return self.work >= min(self.limit, self.ceiling)

    def allow(self, work: float) -> None:
        """Stop after this much more."""
        self.limit = self.work + work

    def extend(self, work: float) -> None:
        """Stop no sooner than after this much more."""
        self.limit = max(self.limit, self.work + work)

    @contextmanager
    def at_most(self, work: float) -> Iterator[None]:
        """Spend no more than this on what is inside, unless that earns more."""
        limit, self.limit = self.limit, min(self.limit, self.work + work)
        try:
            yield
        finally:
            self.limit = limit

    @contextmanager
    def capped(self, work: float) -> Iterator[None]:
        """Spend no more than this on what is inside, whatever it earns."""
        ceiling, self.ceiling = self.ceiling, min(self.ceiling, self.work + work)
        try:
            yield
        finally:
            self.ceiling = ceiling
