"""The performance diagram of a section: vapour against liquid load, with its limits and its stages."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from thermo_adapters.arrays import Array
from unitops.column.design.limits import LoadedSection, approach_to_limits
from unitops.correlations.contacting import Loading
from unitops.plots.chart import GREY, INK, SHADE, Chart, Plot, in_engineering, series_style, short

_GRID = 90
_ROOM = 1.35
_STYLES = {"flooding": 1, "downcomer": 0, "entrainment": 3, "weeping": 2, "wetting": 2}
_CAPTION = (
    "The vapour load is its volume flow times (its density / the density difference)^0.5. Each limit is "
    "drawn with the properties of the stage nearest to it. The dashes span the window at the most loaded one."
)


def window_plots(sections: Sequence[LoadedSection], lowest: float, highest: float) -> dict[str, Plot]:
    """A diagram for each section. `lowest` and `highest` are multiples of the present loads."""
    plots = {}
    for each in sections:
        draw = partial(_diagram, each, lowest, highest)
        if len(sections) == 1:
            return {"window": Plot("Operating window", draw, _CAPTION)}
        name = short(each.section.name or f"section {each.number + 1}", 18)
        plots[f"window_{each.number + 1}"] = Plot(f"Operating window: {name}", draw, _CAPTION)
    return plots


def _vapor_factor(loading: Loading) -> Array:
    return np.sqrt(loading.vapor_density / (loading.liquid_density - loading.vapor_density))


def _diagram(loaded: LoadedSection, lowest: float, highest: float, chart: Chart) -> None:
    _, section, diameter, loading = loaded
    liquid, vapor = loading.liquid_flow, loading.vapor_flow * _vapor_factor(loading)
    reach = _ROOM * max(1.0, highest if math.isfinite(highest) else 1.0)
    spans = (np.linspace(0.004, 1, _GRID) * reach * most for most in (1.5 * liquid.max(), vapor.max()))
    L, V = np.meshgrid(*spans)
    (x, x_label), (y, y_label) = (
        in_engineering("Liquid flow", "m^3/s", L),
        in_engineering("Vapour load", "m^3/s", V),
    )
    across, up = x[0, 0] / L[0, 0], y[0, 0] / V[0, 0]
    present, worst = approach_to_limits(section, diameter, loading), np.zeros(L.shape)
    for limit, ratios in present.items():
        stage = Loading(
            *(np.full(L.size, np.broadcast_to(each, ratios.shape)[ratios.argmax()]) for each in loading)
        )
        trial = stage._replace(liquid_flow=L.ravel(), vapor_flow=V.ravel() / _vapor_factor(stage))
        ratio = np.nan_to_num(approach_to_limits(section, diameter, trial)[limit], nan=9.0).reshape(L.shape)
        worst = np.maximum(worst, ratio)
        if ratio.min() < 1 < ratio.max():
            color = series_style(_STYLES[limit])["color"]
            chart.axes.contour(x, y, np.log(ratio + 1e-9), [0.0], colors=[color], linewidths=1.3)
            chart.line([], [], limit, color=color)
    if worst.min() < 1:
        chart.axes.contourf(x, y, np.log(worst + 1e-9), [-99.0, 0.0], colors=[SHADE], zorder=0)
    if lowest < highest:
        key, ends = present["flooding"].argmax(), np.array([lowest, highest])
        chart.line(
            across * liquid[key] * ends,
            up * vapor[key] * ends,
            "turndown",
            color=GREY,
            linestyle="--",
            marker="|",
            markersize=6,
        )
    name = "trays" if section.STAGE == "tray" else "along the bed"
    chart.line(across * liquid, up * vapor, name, color=INK, linestyle="", marker="o", markevery=1)
    chart.axes.set(xlim=(0, x.max()), ylim=(0, y.max()))
    chart.label(x_label, y_label)
