"""The plot of a sweep: curves for one or two inputs, maps for a fine grid of two, or else scatter."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from flowsheets.sweep.outputs import Output
from thermo_adapters.arrays import Array
from thermo_adapters.errors import InputError
from thermo_adapters.tables import Cell, format_cell, printable, unit_text
from unitops.plots.chart import (
    FONT_SIZE,
    LIMIT,
    LIQUID_COLOR,
    Chart,
    Picture,
    Plot,
    literal,
    picture,
    series_style,
    short,
)

MOST_PLOTTED = 12

_MOST_CURVES = 7
_MOST_INPUTS = 5
_MOST_NAMES = 20
_AS_IN_CASE = "as in case"
_CROSS: dict[str, Any] = {"linestyle": "", "marker": "x", "markersize": 5, "markevery": 1}

Mask = NDArray[np.bool_]


class _Marks(NamedTuple):
    """The points that failed, and those that solved outside a column's operating window."""

    failed: Mask
    outside: Mask

    def ring(self, chart: Chart, x: Array, y: Array, *, size: float = 7.5) -> None:
        if self.outside.any():
            style = {**_CROSS, "marker": "o", "markersize": size, "markerfacecolor": "none", "color": LIMIT}
            chart.line(x[self.outside], y[self.outside], "outside the window", **style)


class _Axis(NamedTuple):
    """Where each point lies along an input. Words lie at 0, 1, 2 in the order of `words`."""

    heading: str
    at: Array
    levels: Array
    words: list[str]

    @classmethod
    def of(cls, heading: str, cells: Sequence[Cell]) -> _Axis:
        texts = [_AS_IN_CASE if cell is None else format_cell(cell) for cell in cells]
        words = list(dict.fromkeys(texts))
        has_blanks = _AS_IN_CASE in words and len(words) <= _MOST_NAMES
        if has_blanks or any(isinstance(cell, str) for cell in cells):
            places = {word: place for place, word in enumerate(words)}
            at = np.array([places[text] for text in texts], dtype=float)
        else:
            at, words = np.array(cells, dtype=float), []
        return cls(heading, at, np.unique(at[np.isfinite(at)]), words)

    def name(self, level: float) -> str:
        """One value, with its unit."""
        text = self.words[int(level)] if self.words else format_cell(float(level))
        return f"{text} {unit_text(Output.of(self.heading).unit)}".strip()

    def label(self, chart: Chart, which: str = "x") -> None:
        chart.label(**{which: _wrapped(self.heading)})
        axis = getattr(chart.axes, f"{which}axis")
        if self.words:
            every = len(self.words) // _MOST_NAMES + 1
            slant = {"rotation": 35, "ha": "right"} if sum(map(len, self.words)) > 30 else {}
            names = [short(word, 20) for word in self.words[::every]]
            axis.set_ticks(self.levels[::every], names, parse_math=False, usetex=False, **slant)
        elif self.levels[0] > 0 and self.levels[-1] > 3.5 * np.median(self.levels):
            chart.logarithmic(which)
        elif not (self.levels % 1).any():
            axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))


def draw(
    inputs: Mapping[str, Sequence[Cell]],
    names: Sequence[Cell] | None,
    outputs: Mapping[str, Array],
    failed: Mask,
    outside: Mask | None = None,
) -> Picture:
    """A panel for each output, or for each output and input. `names` are those of the cases, if any."""
    if len(outputs) > MOST_PLOTTED:
        raise InputError(f"has {len(outputs)} entries, and a plot takes {MOST_PLOTTED}.", "outputs")
    outputs = outputs or {"No point solved" if failed.all() else "No outputs": np.full(len(failed), np.nan)}
    every = [_Axis.of(heading, cells) for heading, cells in inputs.items()]
    axes = [axis for axis in every if len(axis.levels) > 1] or [a for a in every if len(a.levels)][:1]
    axes.sort(key=lambda axis: (bool(axis.words), -len(axis.levels)))
    panel: Any = None
    marks = _Marks(failed, np.zeros_like(failed) if outside is None else outside)
    if len(axes) == 1:
        panel = partial(_curves, axes[0], None)
    elif len(axes) == 2 and _is_grid(*axes):
        are_few = len(axes[1].levels) <= _MOST_CURVES
        panel = partial(_curves if are_few else _map, axes[0], axes[1])
    elif not axes or (names is not None and len(set(names)) == len(names) <= _MOST_NAMES):
        panel = partial(_scatter, _Axis.of("case", names or range(1, len(failed) + 1)))
    if panel is not None:
        return picture([_plot(heading, partial(panel, y, marks)) for heading, y in outputs.items()])
    axes = axes[:_MOST_INPUTS]
    plots = [_plot(h, partial(_scatter, axis, y, marks)) for h, y in outputs.items() for axis in axes]
    return picture(plots, columns=len(axes))


def _is_grid(one: _Axis, other: _Axis) -> bool:
    pairs = len(set(zip(one.at.tolist(), other.at.tolist(), strict=True)))
    is_known = np.isfinite(one.at + other.at).all()
    return bool(is_known and pairs == len(one.at) and pairs > 0.6 * len(one.levels) * len(other.levels))


def _plot(heading: str, panel: Any) -> Plot:
    return Plot(_wrapped(heading, 40), panel)


def _wrapped(heading: str, width: int = 50) -> str:
    path, unit = Output.of(printable(heading))
    text = short(path.removeprefix("units.").removeprefix("streams."), 2 * width)
    return textwrap.fill(f"{text} ({unit_text(unit)})" if unit else text, width)


def _curves(x: _Axis, series: _Axis | None, y: Array, marks: _Marks, chart: Chart) -> None:
    failed = marks.failed
    groups: list[tuple[str | None, Mask]] = [(None, np.ones_like(failed))]
    if series is not None:
        groups = [(series.name(level), series.at == level) for level in series.levels]
        key = Output.of(series.heading).path.removeprefix("units.").removeprefix("streams.")
        literal(chart.axes.figure.suptitle(f"A curve for each {short(key, 60)}", fontsize=FONT_SIZE + 1))
    crosses = []
    for index, (name, among) in enumerate(groups):
        order = np.flatnonzero(among)[np.argsort(x.at[among], kind="stable")]
        style = series_style(index) | ({"linestyle": "", "markersize": 5, "markevery": 1} if x.words else {})
        if np.isnan(y[order]).any():
            # A solved point between two that failed has no line, so it needs its marker.
            style["markevery"] = 1
        chart.line(x.at[order], y[order], name, **style)
        if (among & failed).any():
            crosses.append((x.at[among & failed], LIMIT if series is None else str(style["color"])))
    marks.ring(chart, x.at, y)
    _finish(chart, x, y, crosses)


def _scatter(x: _Axis, y: Array, marks: _Marks, chart: Chart) -> None:
    failed = marks.failed
    size = 4.5 if len(y) < 200 else 2
    chart.line(x.at, y, linestyle="", marker="o", markersize=size, markevery=1, color=LIQUID_COLOR, alpha=0.7)
    marks.ring(chart, x.at, y)
    _finish(chart, x, y, [(x.at[failed], LIMIT)] if failed.any() else [])


def _finish(chart: Chart, x: _Axis, y: Array, crosses: list[tuple[Array, str]]) -> None:
    """Failed points have no value, so they go in a strip of their own under the data."""
    axes, step = chart.axes, 0.045
    if np.isnan(y).all():
        axes.set_yticks([])
    if crosses:
        low, high = axes.get_ylim()
        strip = step * (len(crosses) + 1)
        ticks = [tick for tick in axes.get_yticks() if low <= tick <= high]
        axes.set_yticks(ticks)
        axes.set_ylim(low - (high - low) * strip / (1 - strip), high)
        axes.axhspan(axes.get_ylim()[0], low, color=LIMIT, alpha=0.07, linewidth=0)
        for row, (at, color) in enumerate(crosses, 1):
            height = np.full(len(at), step * row)
            chart.line(at, height, color=color, transform=axes.get_xaxis_transform(), **_CROSS)
        chart.line([], [], "failed", color=LIMIT, **_CROSS)
    if x.words:
        axes.set_xlim(-0.5, len(x.words) - 0.5)
    x.label(chart)


def _map(x: _Axis, other: _Axis, y: Array, marks: _Marks, chart: Chart) -> None:
    failed = marks.failed
    values = np.full((len(other.levels), len(x.levels)), np.nan)
    values[np.searchsorted(other.levels, other.at), np.searchsorted(x.levels, x.at)] = y
    chart.axes.grid(visible=False)
    if not np.isnan(y).all():
        mesh = chart.axes.pcolormesh(_edges(x), _edges(other), values, cmap="viridis", rasterized=True)
        bar = chart.axes.figure.colorbar(mesh, ax=chart.axes).ax
        bar.tick_params(labelsize=FONT_SIZE)
        bar.ticklabel_format(useOffset=False)
        bar.yaxis.get_offset_text().set_fontsize(FONT_SIZE)
    if failed.any():
        size = min(5, 120 / len(x.levels))
        chart.line(x.at[failed], other.at[failed], "failed", color=LIMIT, **{**_CROSS, "markersize": size})
    marks.ring(chart, x.at, other.at, size=min(7, 150 / len(x.levels)))
    x.label(chart)
    other.label(chart, "y")


def _edges(axis: _Axis) -> Array:
    levels = axis.levels
    middles = (levels[1:] + levels[:-1]) / 2
    first = 2 * levels[0] - middles[0]
    # A logarithmic axis cannot show an edge below zero.
    first = max(first, levels[0] / 2) if levels[0] > 0 else first
    return np.concatenate([[first], middles, [2 * levels[-1] - middles[-1]]])
