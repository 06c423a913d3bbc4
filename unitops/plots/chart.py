"""What every plot is drawn with: one set of colours, legends that fit, and names that stay text."""

from __future__ import annotations

import io
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from thermo_adapters.arrays import Array
from thermo_adapters.tables import engineering, format_cell, printable, unit_text
from thermo_adapters.units_of_measure.systems import by_system

LIQUID_COLOR, VAPOR_COLOR, INK, GREY, LIMIT, SHADE = (
    "#0072b2",
    "#d55e00",
    "#1c2733",
    "#6b7683",
    "#b3261e",
    "#d9ecdf",
)
PANEL_WIDTH, PANEL_HEIGHT = 3.7, 2.75
"""Inches. Two panels fill the width of a printed page."""
LEAST_FRACTION = 1e-12
"""A logarithmic axis of mole fraction stops here, unless all that it shows is smaller."""
FONT_SIZE = 8

# Okabe and Ito's colours, which colour-blind readers tell apart. Dashes and markers do so in a grey print.
_COLORS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#1c2733")
_DASHES = ("-", "--", "-.", ":")
_MARKERS = "os^Dv"
_MOST_MARKERS = 40
_LEGEND_LETTERS = 58
_LEGEND_ROW = 0.16  # inches
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class Picture(Figure):
    """A figure that pyplot does not know of, and that a notebook shows all the same."""

    def _repr_png_(self) -> bytes:
        data = io.BytesIO()
        self.savefig(data, format="png", dpi=110)
        return data.getvalue()


def literal(text: Text) -> Text:
    """`text`, which neither mathtext nor TeX may now interpret."""
    text.set_parse_math(False)
    text.set_usetex(False)
    return text


def short(name: object, most: int = 26) -> str:
    """A name on one line, cut in the middle where it is too long to draw.

    >>> short("2,2,4-trimethylpentane", 12)
    '2,2,4-…ntane'
    """
    text = printable(name)
    return text if len(text) <= most else f"{text[: most // 2]}…{text[-((most - 1) // 2) :]}"


def numbers(values: Any) -> Array:
    """A profile as an array, with NaN for whatever is undefined."""
    array = np.array(values, dtype=float)
    return np.where(np.isfinite(array), array, np.nan)


def in_engineering(words: str, unit: str, values: Any) -> tuple[Array, str]:
    """SI values in the unit that the tables show them in, and an axis label."""
    array = numbers(values)
    cells, shown = engineering(words, unit, array.ravel().tolist())
    return numbers(cells).reshape(array.shape), f"{words} ({unit_text(shown)})" if shown else words


def quantity_text(value: float, unit: str) -> str:
    """An SI value with its unit, as the tables show it, for a caption or a legend.

    >>> quantity_text(101325.0, "Pa")
    '101.3 kPa'
    """
    (cell,), shown = engineering("", unit, [float(value)])
    return f"{format_cell(float(f'{cell:.4g}'))} {unit_text(shown)}"


def height_unit() -> str:
    """That of a bed's depth or HETP, however short the bed."""
    return by_system(metric="m", SI="m", US="ft")


def series_style(index: int) -> dict[str, Any]:
    """The look of the component at this position in its system: the same in every plot."""
    return {
        "color": _COLORS[index % len(_COLORS)],
        "linestyle": _DASHES[index // len(_COLORS) % len(_DASHES)],
        "marker": _MARKERS[index % len(_MARKERS)],
    }


class Chart:
    """One pair of axes, and its legend."""

    def __init__(self, axes: Axes) -> None:
        self.axes = axes
        self._keys: list[tuple[Any, str]] = []
        axes.tick_params(labelsize=FONT_SIZE, length=2.5)
        axes.grid(visible=True, color=GREY, alpha=0.2, linewidth=0.5)
        axes.set_axisbelow(True)
        axes.locator_params(axis="x", nbins=6)
        axes.spines[["top", "right"]].set_visible(False)

    def line(self, x: Any, y: Any, label: str | None = None, **style: Any) -> None:
        """Draw a line. Its markers thin out where they would run together."""
        every = 1 if len(x) <= _MOST_MARKERS else len(x) // 10
        (line,) = self.axes.plot(x, y, **{"linewidth": 1.3, "markersize": 2.8, "markevery": every, **style})
        self.key(line, label)

    def point(self, x: float, y: float, label: str, **style: Any) -> None:
        """Mark one point."""
        look = {"marker": "o", "markersize": 6.5, "color": VAPOR_COLOR, "zorder": 5, **style}
        self.line([x], [y], label, linestyle="", **look)

    def key(self, artist: Any, label: str | None) -> None:
        """Add to the legend."""
        if label is not None:
            self._keys.append((artist, short(label, _LEGEND_LETTERS - 6)))

    def note(self, text: str, x: float, y: float, **style: Any) -> None:
        """Write in the plot, by default at a fraction of its width and height."""
        look = {"transform": self.axes.transAxes, "fontsize": FONT_SIZE - 1, "color": GREY, **style}
        literal(self.axes.text(x, y, text, **look))

    def label(self, x: str | None = None, y: str | None = None) -> None:
        """Name the axes."""
        for axis, text in ((self.axes.xaxis, x), (self.axes.yaxis, y)):
            if text is not None:
                literal(axis.set_label_text(text, fontsize=FONT_SIZE))

    def logarithmic(self, which: str) -> None:
        """Make the "x" or "y" axis logarithmic. Call it once the data are drawn."""
        getattr(self.axes, f"set_{which}scale")("log", nonpositive="mask")
        axis = getattr(self.axes, f"{which}axis")
        low, high = sorted(getattr(self.axes, f"get_{which}lim")())
        decades = math.log10(high / low)
        steps = (1.0,) if decades > 2.5 else (1.0, 2.0, 5.0) if decades > 0.8 else tuple(np.arange(1.0, 10))
        axis.set_major_locator(LogLocator(subs=steps, numticks=8))
        axis.set_major_formatter(FuncFormatter(_log_tick))
        axis.set_minor_formatter(NullFormatter())

    def finish(self, title: str) -> float:
        """Add the title and the legend, and return the inches that the legend takes below the axes."""
        literal(self.axes.set_title(title, loc="left", fontsize=FONT_SIZE + 1, fontweight="bold"))
        for axis in (self.axes.xaxis, self.axes.yaxis):
            axis.get_offset_text().set_fontsize(FONT_SIZE)
            if hasattr(formatter := axis.get_major_formatter(), "set_useOffset"):
                formatter.set_useOffset(False)
        if not self._keys:
            return 0.0
        artists, labels = zip(*self._keys, strict=True)
        columns = max(min(_LEGEND_LETTERS // (max(map(len, labels)) + 6), len(labels)), 1)
        # Matplotlib drops a label that starts with an underscore, so the names go in afterwards.
        legend = self.axes.legend(
            *(artists, ["-"] * len(labels)),
            loc="upper center",
            bbox_to_anchor=(0.46, 0),
            borderaxespad=3.9,
            ncols=columns,
            fontsize=FONT_SIZE - 0.5,
            frameon=False,
            columnspacing=1.0,
            handletextpad=0.5,
            labelspacing=0.35,
        )
        for text, label in zip(legend.get_texts(), labels, strict=True):
            literal(text).set_text(label)
        return _LEGEND_ROW * math.ceil(len(labels) / columns)


def _log_tick(value: float, _position: object) -> str:
    if 1e-3 <= value < 1e5:
        return f"{value:g}"
    mantissa, exponent = f"{value:.0e}".split("e")
    power = "10" + str(int(exponent)).translate(_SUPERSCRIPTS)
    return power if mantissa == "1" else f"{mantissa}·{power}"


class Plot(NamedTuple):
    """A plot that is yet to be drawn. `caption` tells a reader of the report what it shows."""

    title: str
    draw: Callable[[Chart], None]
    caption: str = ""

    def on(self, axes: Axes) -> float:
        """Draw it, and return the inches that its legend takes."""
        with np.errstate(all="ignore"):
            chart = Chart(axes)
            self.draw(chart)
            return chart.finish(self.title)


def picture(plots: Sequence[Plot], columns: int = 3) -> Picture:
    """The plots side by side, in rows of at most `columns`."""
    columns = 2 if len(plots) == 4 else min(columns, len(plots))
    rows = math.ceil(len(plots) / columns)
    figure = Picture(layout="constrained")
    legends = [plot.on(figure.add_subplot(rows, columns, index + 1)) for index, plot in enumerate(plots)]
    below = sum(max(legends[row * columns : (row + 1) * columns]) for row in range(rows))
    figure.set_size_inches(PANEL_WIDTH * columns, PANEL_HEIGHT * rows + below)
    return figure


def component_series(
    profile: Mapping[str, Any], names: Sequence[str]
) -> list[tuple[str, Array, dict[str, Any]]]:
    """The name, values and look of each component that has anything to show."""
    series = [
        (name, numbers(profile[name]), series_style(i)) for i, name in enumerate(names) if name in profile
    ]
    return [(short(name), values, style) for name, values, style in series if np.nan_to_num(values).any()]


def fraction_limits(fractions: Iterable[Array]) -> tuple[float, float]:
    """The ends of a logarithmic axis of mole fraction."""
    series = [values[values > 0] for values in fractions]
    least, smallest_peak = min(values.min() for values in series), min(values.max() for values in series)
    return max(least, min(LEAST_FRACTION, max(smallest_peak, 1e-20) / 100)) / 2, 1.6
