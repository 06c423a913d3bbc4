"""A correlation is a plain SI function that also knows its source, its measured range and its scatter."""

from __future__ import annotations

import functools
import inspect
import warnings
from collections.abc import Callable, Collection, Mapping
from typing import Any, Generic, NamedTuple, ParamSpec, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike

from thermo_adapters.cautions import Caution, distinct
from thermo_adapters.errors import InputError
from unitops.correlations.arguments import correlation_help
from unitops.correlations.ranges import (
    OutOfRange,
    RangeNote,
    farthest,
    range_cautions,
    range_finding,
    usual_remedy,
)

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")

_WEIGHT_WITHOUT_FACTOR = 0.5
"""A correlation that has no factor of its own only feeds another."""


class RangeWarning(UserWarning):
    """A correlation was called directly, outside the range it was measured over."""


class Range(NamedTuple):
    """The span of one quantity in the data behind a correlation, in SI."""

    low: float
    high: float
    unit: str = ""


class Correlation(Generic[Arguments, Value]):
    """Calling it checks the arguments and warns outside the range. `formula` does neither, for solvers."""

    def __init__(
        self,
        formula: Callable[Arguments, Value],
        name: str,
        source: str,
        ranges: Mapping[str, Range],
        scatter: float | None,
        may_be_zero: Collection[str],
        any_sign: Collection[str],
    ) -> None:
        functools.update_wrapper(self, formula)
        self.formula = formula
        self.name = name
        self.source = source
        self.ranges = ranges
        self.scatter = scatter
        self._may_be_zero = may_be_zero
        self._any_sign = any_sign
        self.__doc__ = correlation_help(formula, name, source, ranges, scatter)

    @overload
    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Value: ...
    @overload  # A number or a list does for an array.
    def __call__(self, *args: object, **kwargs: object) -> Value: ...
    def __call__(self, *args: Any, **kwargs: Any) -> Value:
        call = inspect.signature(self.formula).bind(*args, **kwargs)
        for key, value in call.arguments.items():
            if isinstance(value, list) or type(value) is tuple:
                value = call.arguments[key] = np.asarray(value, dtype=float)
            if isinstance(value, int | float | np.number | np.ndarray) and not isinstance(value, bool):
                self._check(key, np.asarray(value, dtype=float))
        for message in self.outside(
            **{key: call.arguments[key] for key in self.ranges if key in call.arguments}
        ):
            warnings.warn(message, RangeWarning, stacklevel=2)
        return self.formula(*call.args, **call.kwargs)

    def __reduce__(self) -> str:
        return self.formula.__qualname__

    def outside(self, **values: ArrayLike) -> list[str]:
        """A message for each of the named quantities that leaves its measured range."""
        return [range_finding(self.name, [each]) for each in self.excursions(**values)]

    def excursions(self, **values: ArrayLike) -> list[OutOfRange]:
        """Each of the named quantities that leaves its measured range, at its farthest."""
        found = []
        for key, value in values.items():
            low, high, unit = self.ranges[key]
            array = np.asarray(value, dtype=float)
            least, most = float(array.min()), float(array.max())
            ends = [least] * (least < low - 1e-9 * abs(low)) + [most] * (most > high + 1e-9 * abs(high))
            if ends:
                found.append(farthest(OutOfRange(key, end, low, high, unit) for end in ends))
        return found

    def _check(self, key: str, value: Any) -> None:
        if key in self._any_sign:
            good, words = np.isfinite(value), "finite"
        elif key in self._may_be_zero:
            good, words = np.isfinite(value) & (value >= 0), "zero or positive"
        else:
            good, words = np.isfinite(value) & (value > 0), "positive"
        if not good.all():
            raise InputError(f"must be {words} in {self.name}, but is {value[~good].flat[0]:g}.", key)


def correlation(
    name: str,
    source: str,
    *,
    ranges: Mapping[str, Range] | None = None,
    scatter: float | None = None,
    may_be_zero: Collection[str] = (),
    any_sign: Collection[str] = (),
) -> Callable[[Callable[Arguments, Value]], Correlation[Arguments, Value]]:
    """Declare a function a correlation, which results list by `name` with its `source`.

    `ranges` is keyed by argument, or by any other quantity that its users pass to `outside`. `scatter` is
    its relative error against measurements, 0.2 for 20 %. Numeric arguments must be positive unless
    `may_be_zero` or `any_sign` names them.
    """
    return lambda formula: Correlation(formula, name, source, ranges or {}, scatter, may_be_zero, any_sign)


class Notes:
    """Collects, during one solve, what the result must disclose.

    `weights` has, for each of the unit's factors, the share of an error in it that reaches the result: 1
    unless it is set. `remedies` has what to do about a far extrapolation in each. A unit sets them before it
    records the correlations that they apply to. `given_equilibria` has the CAS number of each solute whose
    distribution the user gave, so that the mixture's model has no say in it. `reacted` has that of each
    solute that the unit's own reaction covers.
    """

    def __init__(self) -> None:
        self.warnings: list[str] = []
        self.correlations: dict[str, str] = {}
        self.scatter: dict[str, float] = {}
        self.is_extrapolated = False
        self.weights: dict[str | None, float] = {}
        self.remedies: dict[str | None, str] = {}
        self.given_equilibria: set[str] = set()
        self.reacted: set[str] = set()
        self._range_notes: dict[str, RangeNote] = {}

    def warn(self, *messages: str) -> None:
        """Add warnings, each once."""
        if messages:
            self.warnings = [*distinct([*self.warnings, *messages])]

    def caution(self, message: str, effect: float) -> None:
        """Add a warning that could move the result by the fraction `effect`."""
        self.warn(Caution(message, effect))

    def weight(self, factor: str | None) -> float:
        """The share of an error in this factor that reaches the result."""
        return self.weights.get(factor, 1.0 if factor else _WEIGHT_WITHOUT_FACTOR)

    def used(
        self, correlation: Correlation[..., Any], factor: str | None = None, /, **values: ArrayLike
    ) -> None:
        """Record a correlation, its scatter under the unit's `factor` for it, and `values` out of range."""
        name = correlation.name
        self.correlations[name] = correlation.source
        if factor is not None and correlation.scatter is not None:
            self.scatter[factor] = max(correlation.scatter, self.scatter.get(factor, 0.0))
        if not (outside := correlation.excursions(**values)):
            return
        self.is_extrapolated = True
        note = RangeNote(
            name, outside, self.weight(factor), self.remedies.get(factor) or usual_remedy(factor)
        )
        replaced = range_cautions(self._range_notes.values())
        self._range_notes[name] = note.merged(self._range_notes.get(name, note))
        self.warnings = [each for each in self.warnings if each not in replaced]
        self.warn(*range_cautions(self._range_notes.values()))
