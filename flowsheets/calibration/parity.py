"""The parity plot of one measured figure."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from thermo_adapters.tables import unit_text
from unitops.plots.chart import GREY, INK, LIMIT, LIQUID_COLOR, Chart, Plot, numbers, short

_LOG_BEYOND = 30.0
_MOST_NAMED = 5


def parity_plot(path: str, unit: str, runs: Sequence[Mapping[str, Any]]) -> Plot:
    """Predicted against measured, before and after the fit. `runs` has its values in `unit`."""
    measured, predicted, before, errors = (
        numbers([run[key] for run in runs]) for key in ("measured", "predicted", "before", "error")
    )
    is_outlier = np.array([run["status"] == "outlier" for run in runs])

    def draw(chart: Chart) -> None:
        every = np.concatenate([measured, predicted, before])
        ends = [np.nanmin(every), np.nanmax(every)]
        points = {"linestyle": "", "marker": "o", "markersize": 4, "markevery": 1}
        chart.line(ends, ends, color=INK, linewidth=0.7)
        chart.line(measured, before, "before the fit", color=GREY, markerfacecolor="none", **points)
        chart.axes.errorbar(
            measured, predicted, xerr=np.nan_to_num(errors), fmt="none", color=LIQUID_COLOR, linewidth=0.7
        )
        chart.line(measured[~is_outlier], predicted[~is_outlier], "fitted", color=LIQUID_COLOR, **points)
        if is_outlier.any():
            chart.line(
                measured[is_outlier],
                predicted[is_outlier],
                "outlier",
                color=LIMIT,
                **points | {"marker": "D"},
            )
        for place in np.flatnonzero(is_outlier)[:_MOST_NAMED]:
            name = f" {short(runs[place]['run'], 12)}"
            chart.note(
                name,
                measured[place],
                predicted[place],
                transform=chart.axes.transData,
                color=LIMIT,
                va="bottom",
            )
        if ends[0] > 0 and ends[1] > _LOG_BEYOND * ends[0]:
            chart.logarithmic("x")
            chart.logarithmic("y")
        suffix = f" ({unit_text(unit)})" if unit else ""
        chart.label(f"measured{suffix}", f"predicted{suffix}")

    caption = "Each run against the model. A bar is one standard error of the measurement either way."
    return Plot(short(path, 44), draw, caption)
