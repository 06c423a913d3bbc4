"""The profiles of a column, or of one section solved alone."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from thermo_adapters.arrays import Array
from thermo_adapters.units_of_measure.quantities import from_si
from unitops.plots.chart import (
    GREY,
    LIMIT,
    LIQUID_COLOR,
    VAPOR_COLOR,
    Chart,
    Plot,
    component_series,
    fraction_limits,
    height_unit,
    in_engineering,
    numbers,
)
from unitops.plots.gas_treating import gas_treating_plots, mark_bulge
from unitops.plots.mccabe_thiele import mccabe_thiele
from unitops.plots.stage_axis import StageAxis, Staged
from unitops.plots.ternary import column_ternary

_LIQUID = {"color": LIQUID_COLOR, "marker": "o"}
_VAPOR = {"color": VAPOR_COLOR, "marker": "s", "linestyle": "--"}
_TWO: dict[str, dict[str, Any]] = {
    "light": {"marker": "^", "linestyle": ":", "markerfacecolor": "white"},
    "heavy": {"marker": "v", "linestyle": ":"},
}
_TRACE = 1e-3
_IDLE = 0.05
_ALIKE = "In a binary, both components have the same."
_EFFICIENCY = "A line is faint where its component hardly transfers, so that its efficiency may spike."


def column_plots(result: Staged) -> dict[str, Plot]:
    """The plots that apply to this column's sections."""
    column = _Profiles(result)
    profiles, stage_axis = result.profiles, column.stage_axis
    plots = {
        "temperature": Plot("Temperature", column.temperature),
        "flows": Plot("Flows", column.flows, "Leaving each tray or segment."),
        "liquid_composition": Plot("Liquid composition", partial(column.composition, "x")),
        "vapor_composition": Plot("Vapour composition", partial(column.composition, "y")),
    }
    if column.has("L_light"):
        caption = (
            "Solid lines are the whole liquid. Open marks are its lighter part, filled ones its heavier."
        )
        plots["two_liquids"] = Plot("The two liquids", column.two_liquids, caption)
    fractions = [values for _, values, _ in component_series(profiles["x"], column.names)]
    several = len(fractions) > 2
    if not column.is_dilute(fractions) and np.min(fractions) < _TRACE:
        plots["traces"] = Plot("Traces in the liquid", partial(column.composition, "x", logarithmic=True))
    if column.has("murphree", stage_axis.is_tray):
        plots["efficiency"] = Plot("Tray efficiency", column.efficiency, _EFFICIENCY if several else _ALIKE)
    if column.has("hetp"):
        plots["hetp"] = Plot("HETP", column.hetp, "" if several else _ALIKE)
    if column.has("vapor_resistance_share"):
        caption = "The vapour film's share of each component's resistance to mass transfer."
        plots["resistance"] = Plot("Which phase controls", column.resistance, caption)
    if column.has("flood_fraction"):
        caption = "At 100 % it floods" + (", or starts to weep." if column.has("weep_fraction") else ".")
        plots["flooding"] = Plot("Approach to flooding", column.flooding, caption)
    if result.pressure_drop > 0:
        plots["pressure"] = Plot("Pressure", column.pressure)
    plots |= gas_treating_plots(profiles, stage_axis)
    if (diagram := mccabe_thiele(result, stage_axis)) is not None:
        plots["mccabe_thiele"] = diagram
    return plots | column_ternary(result)


def useful_span(values: Array, *, including: tuple[float, ...]) -> tuple[float, float]:
    """Axis limits that hold the bulk of `values` and the numbers in `including`, but no spike.

    >>> [round(end, 2) for end in useful_span(np.array([0.6, 0.7, 0.65, 0.7, 40.0]), including=(0, 1))]
    [0.0, 1.05]
    """
    finite = values[np.isfinite(values)]
    middle = float(np.median(finite))
    reach = 1.5 * max(abs(middle), *map(abs, including))
    kept = [*finite[np.abs(finite - middle) <= reach], *including]
    low, high = float(min(kept)), float(max(kept))
    margin = 0.05 * (high - low) or 1.0
    return low - margin * (low < 0), high + margin


class _Profiles:
    def __init__(self, result: Staged) -> None:
        self.profiles, self.stage_axis = result.profiles, StageAxis(result)
        self.names = list(result.profiles["x"])
        self._distils = any(getattr(result.unit, end, "none") != "none" for end in ("condenser", "reboiler"))

    def is_dilute(self, fractions: list[Array]) -> bool:
        """Whether a linear scale would hide what happens: a solute never passes a tenth of its phase."""
        peaks = sorted(values.max() for values in fractions)
        return len(peaks) > 1 and (peaks[-2] < 0.1 or (not self._distils and peaks[0] < 0.1))

    def has(self, key: str, where: Any = True) -> bool:
        profile = self.profiles.get(key, [np.nan])
        values = numbers(list(profile.values()) if isinstance(profile, Mapping) else profile)
        return bool((np.isfinite(values) & where).any())

    def _lines(self, chart: Chart, words: str, unit: str, lines: Mapping[str, tuple[Any, Any]]) -> None:
        values, label = in_engineering(words, unit, [self.profiles[key] for key in lines])
        for line, (name, style) in zip(values, lines.values(), strict=True):
            chart.line(line, self.stage_axis.positions, name, **style)
        chart.label(x=label)
        self.stage_axis.frame(chart)

    def temperature(self, chart: Chart) -> None:
        if not self._distils:
            mark_bulge(chart, self.profiles, self.stage_axis)
        self._lines(
            chart, "Temperature", "K", {"T_liquid": ("liquid", _LIQUID), "T_vapor": ("vapour", _VAPOR)}
        )
        low, high = chart.axes.get_xlim()
        if high - low < 0.1:
            chart.axes.set_xlim(low - 0.05, high + 0.05)

    def flows(self, chart: Chart) -> None:
        lines = {"L": ("liquid", _LIQUID), "V": ("vapour", _VAPOR)}
        if self.has("L_light"):
            lines |= {
                f"L_{name}": (f"{name} liquid", {"color": LIQUID_COLOR} | look) for name, look in _TWO.items()
            }
        self._lines(chart, "Flow", "mol/s", lines)
        chart.axes.set_xlim(0, chart.axes.dataLim.x1 * 1.06)

    def pressure(self, chart: Chart) -> None:
        self._lines(chart, "Pressure", "Pa", {"P": (None, _VAPOR | {"linestyle": "-"})})

    def composition(self, key: str, chart: Chart, *, logarithmic: bool = False) -> None:
        series = component_series(self.profiles[key], self.names)
        for name, values, style in series:
            chart.line(values, self.stage_axis.positions, name, **style)
        fractions = [values for _, values, _ in series]
        if logarithmic or self.is_dilute(fractions):
            chart.axes.set_xlim(*fraction_limits(fractions))
            chart.logarithmic("x")
        else:
            chart.axes.set_xlim(-0.015, 1.015)
        chart.label(x="Mole fraction")
        self.stage_axis.frame(chart)

    def two_liquids(self, chart: Chart) -> None:
        for name, values, style in component_series(self.profiles["x"], self.names):
            chart.line(values, self.stage_axis.positions, name, color=style["color"], linewidth=1)
            for liquid, look in _TWO.items():
                own = numbers(self.profiles[f"x_{liquid}"][name])
                chart.axes.plot(own, self.stage_axis.positions, color=style["color"], markersize=4, **look)
        chart.axes.set_xlim(-0.015, 1.015)
        chart.label(x="Mole fraction: overall, and in each liquid")
        self.stage_axis.frame(chart)

    def _by_component(
        self, chart: Chart, profile: Mapping[str, Any], including: tuple[float, ...], idle: Any = None
    ) -> None:
        """Lines of the components that are present. Where one is `idle`, it is faint and sets no limits."""
        present = {name: values for name, values in profile.items() if any(self.profiles["x"][name])}
        series = component_series(present, self.names)
        every = np.array([values for _, values, _ in series])
        faint = (
            [idle[name] for name in present if np.nan_to_num(numbers(present[name])).any()] if idle else False
        )
        solid = np.where(faint, np.nan, every)
        if np.isfinite(every).any():
            low, high = useful_span(solid if np.isfinite(solid).any() else every, including=including)
            for (name, values, style), main in zip(series, solid, strict=True):
                # A gap is truer than a line from one infinity to the other.
                gaps = np.where((low <= values) & (values <= high), 0.0, np.nan)
                if idle:
                    chart.line(values + gaps, self.stage_axis.positions, **style, alpha=0.18, linewidth=0.8)
                chart.line(main + gaps, self.stage_axis.positions, name, **style)
            chart.axes.set_xlim(low, high)
            if off := int(((every < low) | (every > high)).sum()):
                chart.note(f"{off} off scale", 1.0, 1.01, ha="right", va="bottom")
        self.stage_axis.frame(chart)

    def _percent(self, key: str, where: Any = True) -> dict[str, Array]:
        return {
            name: np.where(where, 100 * numbers(each), np.nan) for name, each in self.profiles[key].items()
        }

    def efficiency(self, chart: Chart) -> None:
        idle = {}
        if sum(map(any, self.profiles["x"].values())) > 2:
            for name in self.names:
                y = numbers(self.profiles["y"][name])
                change = np.nan_to_num(numbers(np.abs(self.profiles["rates"][name]) / (y * (1 - y))))
                idle[name] = change < _IDLE * change[self.stage_axis.is_tray].max()
        self._by_component(chart, self._percent("murphree", self.stage_axis.is_tray), (0, 100), idle)
        chart.label(x="Murphree vapour efficiency (%)")

    def hetp(self, chart: Chart) -> None:
        heights = {
            name: from_si(numbers(each), height_unit()) for name, each in self.profiles["hetp"].items()
        }
        self._by_component(chart, heights, (0,))
        chart.label(x=f"HETP ({height_unit()})")

    def resistance(self, chart: Chart) -> None:
        self._by_component(chart, self._percent("vapor_resistance_share"), (0, 100))
        chart.axes.set_ylim(1.015, -0.1)
        low, high = chart.axes.get_xlim()
        chart.axes.set_xlim(low := min(low, -3), high)
        for start, end, color, words in (
            (low, 50, LIQUID_COLOR, "liquid"),
            (50, high, VAPOR_COLOR, "vapour"),
        ):
            chart.axes.axvspan(start, end, color=color, alpha=0.05, linewidth=0)
            side = {"ha": "right", "x": 48} if end == 50 else {"ha": "left", "x": 52}
            across = chart.axes.get_xaxis_transform()
            chart.note(f"{words} controls", y=0.945, transform=across, color=color, **side)  # type: ignore[arg-type]
        chart.label(x="Resistance in the vapour (%)")

    def flooding(self, chart: Chart) -> None:
        most = 100.0
        for key, name, style in (
            ("flood_fraction", "flooding", _VAPOR | {"linestyle": "-"}),
            ("downcomer_flood_fraction", "downcomer", _LIQUID),
            ("weep_fraction", "weeping", {"color": GREY, "marker": "^", "linestyle": ":"}),
        ):
            if self.has(key):
                values = 100 * numbers(self.profiles[key])
                chart.line(values, self.stage_axis.positions, name, **style)
                most = max(most, float(np.nanmax(values)))
        chart.axes.axvline(100, color=LIMIT, linewidth=1)
        chart.axes.set_xlim(0, 1.06 * most)
        chart.label(x="Share of the limit (%)")
        self.stage_axis.frame(chart)
