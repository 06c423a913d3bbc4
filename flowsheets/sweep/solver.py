"""One point after another, each started from the last that solved. Every way of running a sweep uses it."""

from __future__ import annotations

import pickle
from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

from flowsheets.flowsheet import Flowsheet
from flowsheets.result import FlowsheetResult
from flowsheets.sweep.changes import changed
from flowsheets.sweep.outputs import OUTSIDE_WINDOW, Output, chosen_figures, default_figures, outside_window
from thermo_adapters.cautions import INVALID, LARGE, Caution, ranked
from thermo_adapters.errors import InputError, SolveError

SOLVED, BAD_INPUT, NO_SOLUTION, CRASHED = STATUSES = ("solved", "bad input", "no solution", "crashed")
_LONGEST_REASON = 2000
_UNCHANGED = Caution(
    "This row sets no input, so it is the case as written. If it is no case, delete it.", INVALID
)


class Outcome(NamedTuple):
    """What became of a point. It is plain data, so it keeps no result alive."""

    point: int
    status: str
    figures: Mapping[str, float | None] = {}
    reason: str = ""
    warnings: str = ""
    mistake: str = ""
    """Why an output that was asked for seems not to exist at all."""


class PointSolver:
    """Holds a flowsheet, the outputs to take from it, and the one latest result."""

    def __init__(self, flowsheet: Flowsheet, outputs: tuple[Output, ...]) -> None:
        self._flowsheet, self._outputs = flowsheet, outputs
        self._start: FlowsheetResult | None = None

    def solve(self, point: int, changes: Mapping[str, Any]) -> Outcome:
        """The figures at a point, or the reason that there are none."""
        try:
            self._start = self._solved(changed(self._flowsheet, changes))
            return self._outcome(point, self._start, is_unchanged=not changes)
        except InputError as error:
            status, reason = BAD_INPUT, str(error)
        except SolveError as error:
            status, reason = NO_SOLUTION, str(error)
        except (Exception, SystemExit) as error:  # noqa: BLE001 - whatever a user's unit raises is a row too.
            status, reason = CRASHED, described(error)
        return Outcome(point, status, reason=reason[:_LONGEST_REASON])

    def _solved(self, flowsheet: Flowsheet) -> FlowsheetResult:
        try:
            return flowsheet.solve(self._start)
        except Exception:
            if self._start is None:
                raise
        # Whether a point solves must not depend on which one happened to come before it.
        return flowsheet.solve()

    def _outcome(self, point: int, result: FlowsheetResult, *, is_unchanged: bool) -> Outcome:
        figures = {} if self._outputs else default_figures(result)
        warnings, mistake = [_UNCHANGED] * is_unchanged + result.warnings, ""
        for output in self._outputs:
            try:
                figures |= chosen_figures(result, output)
            except InputError as error:
                warnings.append(Caution(f"{output.path} is left blank: {error}", INVALID))
                mistake = mistake or ("" if output in self._in_base_case else str(error))
        if outside := outside_window(result):
            figures[OUTSIDE_WINDOW] = outside[0]
            warnings.append(Caution(outside[1], LARGE + outside[0] - 1))
        return Outcome(point, SOLVED, figures, warnings=" | ".join(ranked(warnings)), mistake=mistake)

    @cached_property
    def _in_base_case(self) -> list[Output]:
        """The outputs that the unchanged flowsheet has. A point may lack one, such as its 25th tray."""
        try:
            result = self._flowsheet.solve()
        except (InputError, SolveError):
            return []
        return [output for output in self._outputs if _has(result, output)]


def _has(result: FlowsheetResult, output: Output) -> bool:
    try:
        return bool(chosen_figures(result, output))
    except InputError:
        return False


def described(error: BaseException) -> str:
    """An error that is not one of ours, with its type."""
    return f"{type(error).__name__}: {error}".removesuffix(": ")


def packed(thing: object) -> bytes:
    """For a worker. Functions and classes from a script or a notebook go with their code."""
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(thing))
    except (pickle.PicklingError, TypeError, AttributeError, ValueError, RecursionError) as error:
        raise InputError(
            f"the sweep cannot be sent to other processes ({described(error)}). "
            "Take that object out of your unit, or solve in this process with workers=0."
        ) from None
