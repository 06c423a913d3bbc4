"""Measurements beside predictions, and the statistics of their differences."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from thermo_adapters.arrays import Array

Row = dict[str, str]


def read_rows(path: Path) -> list[Row]:
    """The rows of a CSV file whose comments start with #."""
    lines = path.read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


class Point(NamedTuple):
    """One run. One that does not count is plotted, and shows only in the error over all runs."""

    measured: float
    predicted: float
    counts: bool = True


@dataclass(frozen=True)
class Comparison:
    """One quantity by one model."""

    quantity: str
    unit: str
    model: str
    points: Sequence[Point]
    is_default: bool = True
    target: float | None = None
    """The mean error that the default must keep within."""
    absolute: bool = False
    """Whether errors are differences, in points, rather than per cent of the measurement."""

    def errors(self, *, every: bool = False) -> Array:
        """Predicted less measured, for the runs that count or for `every` run."""
        measured, predicted = np.transpose([point[:2] for point in self.points if point.counts or every])
        return np.asarray(predicted - measured if self.absolute else 100 * (predicted / measured - 1))

    @property
    def mean_error(self) -> float:
        """Without regard to sign."""
        return float(np.abs(self.errors()).mean())

    @property
    def scatter(self) -> float:
        """The root-mean-square factor between prediction and measurement, less one. It includes the bias."""
        logs = np.log([point.predicted / point.measured for point in self.points if point.counts])
        return float(np.expm1(np.sqrt(np.mean(logs**2))))

    def shown(self, error: float, sign: str = "") -> str:
        """An error with its unit."""
        digits = 1 if abs(error) < 10 or self.absolute else 0
        unit = "%" if not self.absolute else "points" if self.unit == "%" else self.unit
        digits = 3 if unit == "mol/mol" else digits
        return f"{round(error, digits) + 0.0:{sign}.{digits}f} {unit}"


class Target(NamedTuple):
    """A figure, and the limits that it should keep within."""

    name: str
    value: float
    least: float = -np.inf
    most: float = np.inf

    def __str__(self) -> str:
        limit = f"at least {self.least:g}" if self.value < self.least else f"at most {self.most:g}"
        return f"{self.name}: {self.value:.3g}, and should be {limit}"


@dataclass(frozen=True)
class Study:
    """How one data set came out. Its method and caveats are in template.md."""

    name: str
    """Of its plot's file."""
    title: str
    comparisons: Sequence[Comparison] = ()
    figures: Mapping[str, object] = field(default_factory=dict)
    """What else the page quotes, by name."""
    tables: Mapping[str, str] = field(default_factory=dict)
    """Markdown for the details, by caption."""
    targets: Sequence[Target] = ()
    """Those that are not the mean error of a comparison."""

    def missed(self) -> list[str]:
        """A line for each target that a default model misses."""
        means = [
            Target(f"{each.quantity}, mean error", each.mean_error, most=each.target)
            for each in self.comparisons
            if each.is_default and each.target is not None
        ]
        return [str(each) for each in (*means, *self.targets) if not each.least <= each.value <= each.most]

    def find(self, quantity: str, model: str | None = None) -> Comparison:
        """The comparison of `quantity` by `model`, or else by the default."""
        return next(
            each
            for each in self.comparisons
            if each.quantity == quantity and (each.model == model if model else each.is_default)
        )


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A Markdown table."""
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def span(fractions: Iterable[float]) -> str:
    """The range of some fractions, in per cent."""
    values = list(fractions)
    low, high = round(100 * min(values)), round(100 * max(values))
    return f"{low} %" if low == high else f"{low}-{high} %"
