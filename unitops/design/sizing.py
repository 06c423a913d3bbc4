"""Sizing: change one argument of a unit, or one inlet, until a figure of the result meets a target.

A unit may help by defining either of two methods:

- `sizing_variables() -> Mapping[str, Compound]`: names for `vary` that are not plain arguments, such as a
  volume at constant shape. They take precedence over arguments of the same name.
- `sizing_limit(result) -> str | None`: why a result is no sensible design, although it solves. The search
  stops there, unless the caller gave bounds.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, Generic, NamedTuple, Protocol

from typing_extensions import TypeVar

from thermo_adapters.cautions import MODERATE
from thermo_adapters.errors import InputError, SolveError, SpecUnreachable, UnitopsError, located
from thermo_adapters.units_of_measure.targets import as_asked
from unitops.design.rules_of_thumb import SizingWarning, impractical
from unitops.design.trials import Trials, failure_mode
from unitops.design.variables import Bounds, Solvable, Variable, find_variable, read_bounds
from unitops.numerics.scalar_search import Search
from unitops.paths import flatten, path_text, read_figure, target_in_si
from unitops.result import Result

AnyUnit = TypeVar("AnyUnit", bound=Solvable)
_Unit = TypeVar("_Unit", covariant=True)
AnyResult = TypeVar("AnyResult", default=Any, covariant=True)
Target = Mapping[str, Any] | Callable[[Any], float]

_TOLERANCE = 1e-7
_MOST_UNDEFINED = 5
_LARGEST_JUMP = 2e-3
"""Refining a grid moves a figure in steps. A target inside a step this small, relatively, counts as met."""
_FLAT = 0.03
"""A figure that moves by less than this share when the variable doubles has levelled off."""
_SHARES = {"removal", "recovery", "efficiency"}
_OF_TRANSFER = ("dissolvedoxygen", "oxygentransfer", "kla", "kl", "ntu", "murphree", "interfacialarea")
"""With the shares, the figures whose target is the least that will do."""
_TYPICAL = {"1/s": 3.0, "W": 1000.0, "W/m^3": 1000.0, "Pa": 1e5, "K": 300.0}
"""Where the search starts for an argument that was left out, by its unit. For any other unit it is 1."""


class Solves(Protocol[_Unit, AnyResult]):
    """As the type of `self`, it tells a checker which unit and which result a `Sizing` holds."""

    @property
    def solve(self) -> Callable[..., AnyResult]: ...

    def replace(self) -> _Unit: ...


class Sizing(NamedTuple, Generic[AnyUnit, AnyResult]):
    """A unit that meets its target, and its result. A varied inlet is in `result.inlets`.

    Attributes
    ----------
    unit : the same class as the unit that was sized
    result : its result
    """

    unit: AnyUnit
    result: AnyResult


def size(
    unit: AnyUnit, *, vary: str, target: Target, bounds: Bounds = None, inlets: Mapping[str, Any]
) -> Sizing[AnyUnit]:
    """The unit that meets `target` when `vary` is changed, with its result.

    `vary` is an argument (`"impeller.diameter"`), an inlet's flow (`"gas.flow"`), or a compound that the unit
    offers (`"volume"`). A whole number comes out as the least that meets the target. `target` is
    `{path: value}` (see `read_figure`), or a function of the result that is zero at the answer. `bounds` is
    `(low, high)`, where either may be None. A target for transfer that is passed even at a bound or at the
    edge of what solves gives that value, with a warning. A target out of reach raises `SpecUnreachable`.
    """
    streams = dict(inlets)
    start = streams.pop("start", None)
    if unit.inlet_ports:
        unit.check_inlets(streams)
    with located("vary"):
        variable = find_variable(unit, vary, streams)
    with located("bounds"):
        low, high = read_bounds(bounds, variable)
    trials = _SizeTrials(vary, variable, _Goal(target), start, heed_limit=math.isinf(high))
    search = Search(trials.gap, low, high)
    if variable.is_whole:
        value: float | None = search.least_whole_number(1 if trials.goal.more_is_better else None)
    else:
        bracket = search.bracket(variable.value or _TYPICAL.get(variable.unit, 1.0))
        value = None if bracket is None else _narrowed(search, trials, *bracket)
    if value is None:
        value = _passed_at_limit(search, trials, (low, high))
    if value is None:
        raise _out_of_reach(search, trials, (low, high))
    found = trials.solved[value]
    found.result.notes.warn(*impractical(unit, found.unit))
    return found


class _Goal:
    """A target. Its value is converted when the first result shows what unit the figure has."""

    def __init__(self, target: Target) -> None:
        self._target = target
        self.name, self.unit, self.value, self.more_is_better = "the target function", "", 0.0, False
        if callable(target):
            return
        entries = flatten(target) if isinstance(target, Mapping) else []
        if len(entries) != 1:
            raise InputError(
                "must give one figure and its value, such as {'removal': {'methanol': 0.99}}, "
                f"but is {str(target)[:80]}.",
                "target",
            )
        self._path, self._given = entries[0]
        self.name = path_text(self._path)
        self.more_is_better = str(self._path[0]).casefold() in _SHARES

    def figure(self, result: Result) -> float:
        if callable(self._target):
            return float(self._target(result))
        with located("target"):
            figure, self.unit = read_figure(result, self._path)
            with located(*self._path):
                self.value = target_in_si(result, self._path, self._given)
        return figure

    def is_passed_by(self, result: Result) -> bool:
        """Whether `result` transfers more than was asked for. Any other figure's target is a value to hit."""
        if callable(self._target):
            return False
        excess = self.figure(result) - self.value
        name, *rest = (part for part in self._path if str(part).casefold() not in ("outlet", "outlets"))
        key = "".join(filter(str.isalpha, str(name).casefold()))
        if self.more_is_better or key.startswith(_OF_TRANSFER):
            return excess > 0
        if key in ("rate", "rates"):
            return excess * self.value > 0
        # A component in an outlet has passed a target that lies between there and the inlet.
        with suppress(InputError):
            if len(rest) == 2:
                return excess * (self.value - read_figure(result, ["inlets", name, *rest]).value) > 0
        return False

    def scale(self, first_gap: float) -> float:
        """What the tolerance is relative to. A removal of 0.9999 is a target for the 0.0001 that is left."""
        near_one = abs(1 - self.value) if not self.unit else math.inf
        return max(min(abs(self.value), near_one), 1e-4 * abs(self.value)) or abs(first_gap)

    def worded(self, value: float) -> str:
        """A value of the figure, with its unit."""
        return f"{value:.6g} {self.unit}".rstrip()


class _SizeTrials(Trials[float, Sizing[Any]]):
    """The unit at trial values of its variable, and the goal's figure at each."""

    def __init__(self, name: str, variable: Variable, goal: _Goal, start: Any, *, heed_limit: bool) -> None:
        super().__init__(self._solve_at, start=None if start is None else Sizing(None, start))
        self.name, self.variable, self.goal, self._heed_limit = name, variable, goal, heed_limit
        self.figures: dict[float, float] = {}
        self.offset = 0.0
        self._undefined = 0

    def gap(self, value: float) -> float | None:
        if value not in self.figures and (trial := self.at(value)) is not None:
            self._read(value, trial)
        return self.figures[value] - self.goal.value - self.offset if value in self.figures else None

    def label(self, value: float) -> str:
        if self.name.endswith("speed") and self.variable.unit == "1/s":
            return f"{self.name} = {60 * value:.4g} rpm"
        return f"{self.name} = {value:.4g} {self.variable.unit}".rstrip()

    def _solve_at(self, value: float, nearest: Sizing[Any] | None) -> Sizing[Any]:
        unit, inlets = self.variable.apply(value)
        return Sizing(unit, unit.solve(start=nearest and nearest.result, **inlets))

    def _read(self, value: float, trial: Sizing[Any]) -> None:
        unit, result = trial
        figure = self.goal.figure(result)
        limit = unit.sizing_limit(result) if self._heed_limit and hasattr(unit, "sizing_limit") else None
        if math.isnan(figure) and not self.figures:
            self._undefined += 1
            if self._undefined == _MOST_UNDEFINED:
                raise InputError(
                    f"{self.goal.name} is not defined here. Check that its component is fed.", "target"
                )
        if limit or not math.isfinite(figure):
            self.reject(value, SolveError(limit or f"{self.goal.name} is not defined."))
        else:
            self.figures[value] = figure


def _narrowed(search: Search, trials: _SizeTrials, low: float, high: float) -> float:
    """The value that meets the target. Rounding errs towards more removal, or else the larger value."""
    goal, gaps = trials.goal, search.gaps
    if low == high:
        return low
    scale = goal.scale(max(abs(gaps[low]), abs(gaps[high])))
    side = 1.0 if goal.more_is_better else math.copysign(1.0, gaps[high])
    tolerance = min(_TOLERANCE * scale, abs(gaps[low]), abs(gaps[high])) / 2
    trials.offset = side * tolerance
    search.root(low, high, tolerance)
    misses = {value: side * (figure - goal.value) for value, figure in trials.figures.items()}
    met = min((value for value in misses if misses[value] >= 0), key=misses.__getitem__)
    if misses[met] <= _LARGEST_JUMP * scale:
        return met
    holes = [value for value in trials.failures if low < value < high]
    if holes:
        raise SolveError(
            f"{goal.name} passes its target between {trials.label(low)} and {trials.label(high)}, but at "
            f"{trials.label(holes[-1])} there is no solution: {trials.failures[holes[-1]].brief}",
            "target",
        )
    raise SolveError(
        f"{goal.name} jumps past its target of {goal.worded(goal.value)}. The best is "
        f"{goal.worded(trials.figures[met])}, at {trials.label(met)}.",
        "target",
    )


def _passed_at_limit(search: Search, trials: _SizeTrials, bounds: tuple[float, float]) -> float | None:
    """Where every value passes the target: the edge or the bound at which it is passed by least."""
    stops = [stop for stop in search.stops.values() if stop.beyond is not None or stop.value in bounds]
    if not stops or not all(trials.goal.is_passed_by(trial.result) for trial in trials.solved.values()):
        return None
    # Where the figure is flat the two ends tie, and the lower is the smaller equipment.
    stop = min(stops, key=lambda stop: (float(f"{abs(search.gaps[stop.value]):.3g}"), stop.value))
    if abs(search.gaps[stop.value]) > 1.01 * min(map(abs, search.gaps.values())):
        return None
    why = (
        "That is the bound given."
        if stop.beyond is None
        else f"Beyond it: {trials.failures[stop.beyond].brief}"
    )
    goal = trials.goal
    reached = goal.worded(trials.figures[stop.value])
    trials.solved[stop.value].result.notes.warn(
        SizingWarning(
            as_asked(
                f"Sizing stopped at {trials.label(stop.value)}, where {goal.name} is {reached} and passes "
                f"its target of {goal.worded(goal.value)}. The target does not set this size. {why}"
            ),
            MODERATE,
        )
    )
    return stop.value


def _out_of_reach(search: Search, trials: _SizeTrials, bounds: tuple[float, float]) -> UnitopsError:
    goal = trials.goal
    if not trials.figures:
        value, first = next(iter(trials.failures.items()))
        if len(set(map(failure_mode, trials.failures.values()))) == 1 and isinstance(first, InputError):
            return first
        tried = f"from {min(trials.failures):.3g} to {max(trials.failures):.3g} {trials.variable.unit}"
        first.message = (
            f"no {trials.name} {tried.rstrip()} gives a solution. At {trials.label(value)}: {first.brief}"
        )
        first.key = ()
        return first
    best = min(search.gaps, key=lambda value: abs(search.gaps[value]))
    why = _reason(search, trials, best, bounds)
    if goal.more_is_better and goal.value > 2:
        why += f" If per cent was meant, write {goal.value / 100:g}."
    unit = f" {goal.unit}".rstrip()
    verdict = "is out of reach. The best"
    if goal.is_passed_by(trials.solved[best].result):
        verdict, why = f"is passed at every {trials.name}, so it sets none. The nearest", "Give bounds."
    return SpecUnreachable(
        f"{goal.name} = {goal.value:.6g}{unit} {verdict} is "
        f"{trials.figures[best]:.6g}{unit}, at {trials.label(best)}. {why}",
        "target",
        wanted=goal.value,
        nearest=trials.figures[best],
    )


def _reason(search: Search, trials: _SizeTrials, best: float, bounds: tuple[float, float]) -> str:
    """Why the search got no nearer than it did at `best`."""
    least, figure = abs(search.gaps[best]), trials.figures[best]
    changes = {value: abs(other - figure) for value, other in trials.figures.items()}
    if len(changes) > 1 and max(changes.values()) <= 1e-9 * least:
        return f"It does not change with {trials.name}: it is at its equilibrium limit, or is set otherwise."
    # Of the two ends of the search, the nearer explains the miss, if it is as good as the best.
    stop = min(search.stops.values(), key=lambda stop: changes.get(stop.value, math.inf))
    is_at_end = changes.get(stop.value, math.inf) <= 1e-3 * least
    size = abs(figure) if trials.goal.unit else min(abs(figure), abs(1 - figure))
    is_level = any(abs(math.log(value / best)) > 0.6 and changes[value] < _FLAT * size for value in changes)
    level = (
        f"It levels off there, at the equilibrium limit or another that {trials.name} cannot move. "
        "Change the flows, the feeds or the conditions."
    )
    if is_at_end and stop.beyond is not None:
        edge = f"Beyond {trials.label(stop.value)}: {trials.failures[stop.beyond].brief}"
        return f"{level} {edge}" if is_level else edge
    if is_at_end and stop.reason == "bound" and stop.value in bounds and not is_level:
        return "That is at the bound given: widen the bounds."
    return level if is_level or is_at_end else "It turns round there, and is further off on both sides."
