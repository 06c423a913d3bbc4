"""The design of a column whose flows are set, such as an absorber: the length that meets a target."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Annotated, Any

import numpy as np

from thermo_adapters import Stream
from thermo_adapters.cautions import LARGE
from thermo_adapters.errors import InputError, SolveError, located
from unitops.column.design.zones import Zones
from unitops.column.model.section import MOST_STAGES
from unitops.column.results.types import ColumnResult
from unitops.description import Description, Length, whole_number
from unitops.design.sizing import Target, size
from unitops.design.trials import Trials
from unitops.design.variables import find_variable
from unitops.numerics.scalar_search import minimize

_WIDTH = 0.04
"""Relative, of the varied input. The cost is flat at its least."""
_REACH = 10.0
"""The varied input stays within this factor of the value written."""


class _Stretched(Description):
    """A column whose zones keep their proportions, for sizing to vary by its `count` or its `height`."""

    zones: Zones
    on_solve: Callable[[], None]
    count: Annotated[int, whole_number(1, MOST_STAGES)] | None = None
    height: Length | None = None

    @property
    def inlet_ports(self) -> tuple[str, ...]:
        return tuple(self.zones.column.inlet_ports)

    def check_inlets(self, inlets: Mapping[str, object]) -> object:
        return self.zones.column.check_inlets(inlets)

    def solve(self, *, start: Any = None, **inlets: Stream) -> ColumnResult:
        self.on_solve()
        written = np.array(self.zones.written)
        lengths = written * (self.count or self.height or 0.0) / written.sum()
        lengths = np.where(self.zones.is_tray, self.zones.rounded(lengths), lengths)
        result: ColumnResult = self.zones.built(tuple(lengths.tolist())).solve(start=start, **inlets)
        return result


def least_length(
    zones: Zones,
    inlets: Mapping[str, Stream],
    target: Target,
    on_solve: Callable[[], None],
    start: ColumnResult | None = None,
) -> tuple[ColumnResult, list[ColumnResult]]:
    """The shortest column that meets `target`, which is also the only one tried that is worth costing."""
    vary, total = "count" if zones.is_tray.all() else "height", sum(zones.written)
    column = _Stretched(zones=zones, on_solve=on_solve).replace(**{vary: total})
    bounds = (len(zones.written), None) if vary == "count" else None
    result = size(column, vary=vary, target=target, bounds=bounds, inlets={**inlets, "start": start}).result
    return result, [result]


def least_cost_input(
    zones: Zones,
    inlets: Mapping[str, Stream],
    target: Target,
    vary: str,
    basis: Mapping[str, Any],
    on_solve: Callable[[], None],
) -> tuple[ColumnResult, list[ColumnResult]]:
    """The cheapest of the shortest columns at each value of `vary`, such as the solvent's flow."""
    with located("vary"):
        variable = find_variable(zones.column, vary, inlets)
        if variable.is_whole or not variable.value or variable.value < 0:
            raise InputError("must be a flow, or another quantity that has a positive value to start from.")

    def solve(value: float, start: ColumnResult | None) -> ColumnResult:
        column, streams = variable.apply(value)
        if start is not None:
            column = Zones(column).built(Zones(start.unit).written)
        return least_length(Zones(column), streams, target, on_solve, start)[0]

    trials: Trials[float, ColumnResult] = Trials(solve, catch=SolveError)

    def annual(value: float) -> float | None:
        result = trials.at(value)
        return None if result is None else float(result.cost(**basis)["annual"])

    low, high = variable.value / _REACH, variable.value * _REACH
    if (best := minimize(annual, variable.value, low, high, width=_WIDTH)) is None:
        raise trials.failures[variable.value]
    result = trials.solved[best]
    if min(math.log(best / low), math.log(high / best)) < 2 * _WIDTH:
        result.notes.caution(
            f"The cost still falls at {_REACH:g} times from the {vary} given. Start nearer.", LARGE
        )
    if variable.stream is not None and not basis.get("feed_prices"):
        result.notes.caution(
            f"The {vary} is the cheapest for this column alone. Give feed_prices for what it costs to buy or "
            "to regenerate, or it will be too high.",
            LARGE,
        )
    return result, list(trials.solved.values())
