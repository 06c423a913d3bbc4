"""The operating window: how far a built column's throughput can fall and rise."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from thermo_adapters import Stream
from thermo_adapters.cautions import INVALID, LARGE
from thermo_adapters.errors import InputError, SolveError, SpecUnreachable
from thermo_adapters.tables import Cell, Table
from thermo_adapters.units_of_measure.quantities import classify
from unitops.column.design.limits import LOWER_LIMITS, loaded_sections, nearest_limits
from unitops.column.model.section import RateSection
from unitops.column.model.spec_table import SPEC_UNITS
from unitops.column.results.types import ColumnResult
from unitops.correlations.base import Notes
from unitops.design.trials import Trials
from unitops.result import Figures, output

if TYPE_CHECKING:
    from unitops.plots.chart import Plot

_TOLERANCE = 1e-3
"""Relative, on the multiple of the feeds."""
_EDGE_TOLERANCE = 0.02
"""Where a limit is the failure of a solve, each trial is dear."""
_WIDEST = math.log(1000.0)
_LONGEST_STEP = math.log(2.0)
_APPROACH, _NEAR = 0.55, 0.004
"""The share of a secant step that is taken towards flood until it is this near. Efficiency falls there, so
the reflux climbs steeply, and a trial just beyond is slow to solve."""
_MOST_TRIALS = 40


@dataclass(frozen=True, kw_only=True, eq=False)
class OperatingWindow(Figures):
    """What `Column.window` returns. A multiple that no limit sets within a factor of 1000 is nan."""

    lowest: float = output()
    """The least multiple of the feeds."""
    highest: float = output()
    """The greatest multiple of the feeds."""
    turndown: float = output()
    """`highest` over `lowest`."""
    limits: dict[str, dict[str, Any]] = output()
    """For "lowest" and "highest": the `limit` that sets it, with its `section`, `tray` and `where`."""
    result: ColumnResult = field(repr=False)
    """The column as built, at the feeds given."""

    def own_plots(self) -> dict[str, Plot]:
        from unitops.plots.window import window_plots

        return window_plots(list(loaded_sections(self.result)), self.lowest, self.highest)

    def _named_tables(self) -> dict[str, Table]:
        return {"figures": window_table(self.to_dict())}


def window_table(data: Mapping[str, Any], title: str = "Operating window") -> Table:
    """A window's JSON data as a table."""
    rows: list[list[Cell]] = [
        [end, data[end] and float(f"{data[end]:.3g}"), limit["limit"], limit["where"]]
        for end, limit in data["limits"].items()
    ]
    return Table(title, ["throughput", "times the feeds", "limit", "where"], rows)


def at_throughput(column: Any, multiple: float) -> Any:
    """`column` with every flow and duty that it specifies multiplied, to go with feeds multiplied alike."""

    def scaled(key: str, value: Any) -> Any:
        if SPEC_UNITS.get(key.rpartition("_")[2]) not in ("W", "mol/s"):
            return value
        if isinstance(value, str):
            amount, unit = classify(value, "mol/s", "kg/s")
            return f"{multiple * amount!r} {unit}"
        return multiple * value

    return column.replace(
        specs={key: scaled(key, value) for key, value in column.specs.items()},
        side_draws={
            name: draw.replace(rate=multiple * draw.rate) for name, draw in column.side_draws.items()
        },
        pumparounds={name: each.scaled(multiple) for name, each in column.pumparounds.items()},
        stage_duties={place: multiple * duty for place, duty in column.stage_duties.items()},
    )


def operating_window(
    column: Any,
    inlets: Mapping[str, Stream],
    *,
    start: ColumnResult | None = None,
    on_solve: Callable[[], None] = lambda: None,
) -> OperatingWindow:
    """See `Column.window`. `on_solve` is called before each solve, for a progress bar."""
    if not any(isinstance(section, RateSection) for section in column.sections):
        raise InputError("have no hydraulics, so there is no window. Use trays or packing.", "sections")
    given = column.replace(flooding="warn").solve(start=start, **inlets)
    built = given.unit.as_built(given)

    def solve(multiple: float, start: ColumnResult | None) -> ColumnResult:
        on_solve()
        # Past flood a purity has a second solution at high reflux, which must not be followed back.
        working = [n for n, each in trials.solved.items() if n == 1 or each.flood_fraction <= 1]
        start = trials.solved[min(working, key=lambda n: abs(math.log(n / multiple)))]
        feeds = {port: stream.scaled(multiple) for port, stream in inlets.items()}
        solved: ColumnResult = at_throughput(built, multiple).solve(start=start, **feeds)
        return solved

    trials: Trials[float, ColumnResult] = Trials(solve, catch=SolveError)
    trials.solved[1.0] = given
    (lowest, low_limit), (highest, high_limit) = (_end(trials, side) for side in (-1, 1))
    notes = Notes()
    if lowest > highest:
        notes.caution(
            f"There is no window: {high_limit['limit']} ({high_limit['where']}) begins before "
            f"{low_limit['limit']} ({low_limit['where']}) ends. Split the section where its loads change, or "
            "have it sized.",
            INVALID,
        )
    elif lowest > 1 or highest < 1:
        limit = low_limit if lowest > 1 else high_limit
        notes.caution(
            f"These feeds are outside the window, by {limit['limit']} ({limit['where']}). Change the "
            "throughput, or have the section sized.",
            LARGE + max(lowest - 1, 1 - highest),
        )
    return OperatingWindow(
        lowest=lowest,
        highest=highest,
        turndown=highest / lowest,
        limits={"lowest": low_limit, "highest": high_limit},
        result=given,
        notes=notes,
    )


def _end(trials: Trials[float, ColumnResult], side: int) -> tuple[float, dict[str, Any]]:
    """The multiple at which the first lower (-1) or upper (+1) limit is reached, and that limit.

    The search is by secants on the logarithms of both, in which a limit is nearly linear. `distance` is
    ln(multiple) towards that side, and is bracketed between `inside` and `beyond`.
    """
    inside, beyond, distance, slope = -_WIDEST, _WIDEST, 0.0, 1.5
    nowhere = {"section": None, "tray": None, "where": "the whole column"}
    stop: dict[str, Any] = {"limit": "none", **nowhere}
    last: tuple[float, float] | None = None
    for _ in range(_MOST_TRIALS):
        multiple = math.exp(side * distance)
        if (result := trials.at(multiple)) is None:
            assert last is not None, "the given feeds are solved"
            # A failure lies on the far side of the last solution, whichever way the search was going.
            inside, beyond = (inside, distance) if distance > last[0] else (distance, beyond)
            is_spec = isinstance(trials.failures[multiple], SpecUnreachable)
            stop = {"limit": "specification" if is_spec else "no solution", **nowhere}
            distance, width = (inside + beyond) / 2, _EDGE_TOLERANCE
        else:
            limit = next(
                each for each in nearest_limits(result) if (each["limit"] in LOWER_LIMITS) == (side < 0)
            )
            excess = math.log(max(limit.pop("ratio"), 1e-9))
            if last is not None:
                slope = max((excess - last[1]) / (distance - last[0]), 0.05)
            if abs(excess) < _TOLERANCE * slope:
                return math.exp(side * (distance - excess / slope)), limit
            last = distance, excess
            inside, beyond = (distance, beyond) if excess < 0 else (inside, distance)
            width = _TOLERANCE if stop["section"] is not None or excess > 0 else _EDGE_TOLERANCE
            stop = limit if excess > 0 else stop
            share = _APPROACH if side > 0 and excess < -_NEAR else 1.0
            distance -= max(min(share * excess / slope, _LONGEST_STEP), -_LONGEST_STEP)
            if not inside < distance < beyond:
                distance = (inside + beyond) / 2
        if beyond - inside < width:
            break
    is_bounded = inside > -_WIDEST and beyond < _WIDEST
    return math.exp(side * inside) if is_bounded else math.nan, stop
