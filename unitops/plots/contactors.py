"""The plots of the stirred extractor, the aerated reactor and the jet ejector."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from thermo_adapters import Stream
from thermo_adapters.arrays import Array
from thermo_adapters.tables import unit_text
from thermo_adapters.units_of_measure.quantities import from_si
from thermo_adapters.units_of_measure.systems import by_system, shown_unit
from unitops.gas_liquid.streams import Curve
from unitops.plots.chart import (
    FONT_SIZE,
    GREY,
    INK,
    LIQUID_COLOR,
    SHADE,
    VAPOR_COLOR,
    Chart,
    Plot,
    component_series,
    fraction_limits,
    in_engineering,
    literal,
    numbers,
    series_style,
    short,
)

_WORDS = {"kla": "kLa"}
_SHADED = "The band is the measured range on that axis alone: the warnings name any other that is left."
_UNSHADED = "No measured range is on record for this curve."


def drop_size_plot(diameter: Array, volume_undersize: Array, sauter_diameter: float) -> Plot:
    """A drop size distribution, in m."""
    draw = partial(_drop_sizes, diameter, volume_undersize, sauter_diameter)
    return Plot("Drop size distribution", draw, "Hiraoka's distribution about the Sauter diameter.")


def speed_plot(speeds: Mapping[str, float]) -> Plot:
    """The operating speed, first, beside its limits."""
    return Plot("Stirrer speed", partial(_speeds, speeds))


def train_plots(profiles: Mapping[str, Any]) -> dict[str, Plot]:
    """Both liquids along a train of mixer-settlers."""
    stages = np.arange(1, len(profiles["T"]) + 1)
    return {
        f"{liquid}_composition": Plot(
            f"The {liquid} liquid, leaving each stage",
            partial(_fractions, stages, "Stage, from the continuous feed", profiles[key]),
        )
        for key, liquid in (("x", "continuous"), ("y", "dispersed"))
    }


def kla_plot(curve: Curve, actual: float) -> Plot:
    """The correlation's curve, and the `actual` kLa after the corrections for the liquid and temperature."""
    held = "At this gas velocity. " if curve.x_name == "power_per_volume" else ""
    caption = held + (_SHADED if curve.measured_x else _UNSHADED)
    return Plot("kLa of oxygen", partial(_aeration_kla, curve, actual), caption)


def saturation_plot(shares: Mapping[str, float]) -> Plot:
    """Each dissolved gas as a share of its saturation."""
    caption = "Saturation is with the gas in the vessel, averaged over the depth."
    return Plot("Dissolved gases", partial(_saturation, shares), caption)


def contact_volume_plots(profiles: Mapping[str, Any]) -> dict[str, Plot]:
    """The profiles along an ejector."""
    unit = by_system(metric="L", SI="m^3", US="gal")
    along = from_si(numbers(profiles["volume"]), unit), f"Contact volume passed ({unit_text(unit)})"
    plots = {
        "gas_composition": Plot("Gas along the ejector", partial(_fractions, *along, profiles["y"])),
        "liquid_composition": Plot(
            "Liquid along the ejector", partial(_fractions, *along, _main_solutes(profiles["x"]))
        ),
        "temperature": Plot("Temperature", partial(_temperature, *along, profiles)),
    }
    if np.nan_to_num(numbers(profiles["hatta"])).any():
        plots["enhancement"] = Plot("Enhancement by the reaction", partial(_enhancement, *along, profiles))
    return plots


def hydrolysis_plots(times: Array, alkali: Array, dissolved_ester: Array) -> dict[str, Plot]:
    """The alkali and the dissolved ester of a batch against time."""

    def draw(chart: Chart) -> None:
        (base, ester), label = in_engineering("Concentration", "mol/m^3", [alkali, dissolved_ester])
        chart.line(times, base, "alkali", color=LIQUID_COLOR)
        chart.line(times, ester, "dissolved ester", color=VAPOR_COLOR, linestyle="--")
        chart.label("Time (s)", label)

    return {"batch": Plot("Batch hydrolysis", draw)}


def stream_plots(inlets: Mapping[str, Stream], outlets: Mapping[str, Stream]) -> dict[str, Plot]:
    """What enters and leaves: the one plot that any unit has."""

    def draw(chart: Chart) -> None:
        streams = {f"{port} in": stream for port, stream in inlets.items() if stream is not None}
        streams |= {f"{port} out": stream for port, stream in outlets.items()}
        flows, label = in_engineering("Flow", "mol/s", [stream.molar_flows for stream in streams.values()])
        for index, name in enumerate(next(iter(streams.values())).system.names):
            left, color = flows[:, :index].sum(axis=1), series_style(index)["color"]
            bars = chart.axes.barh(
                range(len(flows)), flows[:, index], 0.6, left, color=color, edgecolor="white"
            )
            chart.key(bars, short(name))
        _name_bars(chart, list(streams), label)

    return {"streams": Plot("Flows in and out", draw)}


def area_plot(curve: Curve, caption: str = "") -> Plot:
    """The operating point on the area curve."""
    caption += _SHADED if curve.measured_x or curve.measured_y else _UNSHADED
    return Plot("Interfacial area", partial(_curve, curve), caption)


def _measured(chart: Chart, x: Sequence[Any] | None, y: Sequence[Any] | None) -> None:
    """Shade the measured range, and make both axes logarithmic."""
    for span, shade in ((x, chart.axes.axvspan), (y, chart.axes.axhspan)):
        if span is not None:
            chart.key(shade(span[0], span[1], color=SHADE, linewidth=0, zorder=0), "measured range")
    chart.logarithmic("x")
    chart.logarithmic("y")


def _curve_unit(name: str, unit: str) -> str:
    """A curve spans decades, from the bench to the plant, so metric is plain SI here."""
    return by_system(metric=unit, SI=unit, US=shown_unit(name, unit))


def _curve(curve: Curve, chart: Chart) -> None:
    names = curve.x_name, curve.y_name
    units = _curve_unit(curve.x_name, curve.x_unit), _curve_unit(curve.y_name, curve.y_unit)
    across, up = (from_si(1.0, unit) for unit in units)
    x, y = across * curve.point[0], up * curve.point[1]
    chart.line(
        across * curve.x, up * curve.y, "correlation" if np.ptp(curve.y) else "as given", color=LIQUID_COLOR
    )
    chart.point(x, y, f"operating point: {float(f'{y:.4g}'):g}")
    chart.label(
        *(
            f"{_WORDS.get(name, name.replace('_', ' ').capitalize())} ({unit_text(unit)})"
            for name, unit in zip(names, units, strict=True)
        )
    )
    spans = ((curve.measured_x, across), (curve.measured_y, up))
    _measured(chart, *(span and (scale * span.low, scale * span.high) for span, scale in spans))


def _aeration_kla(curve: Curve, actual: float, chart: Chart) -> None:
    if abs(actual / curve.point[1] - 1) > 1e-3:
        x = from_si(curve.point[0], _curve_unit(curve.x_name, curve.x_unit))
        chart.point(x, actual, f"in this liquid: {actual:.4g}", marker="x", color=INK, zorder=6)
    _curve(curve, chart)


def _drop_sizes(diameter: Array, volume_undersize: Array, sauter: float, chart: Chart) -> None:
    sizes, label = in_engineering("Drop diameter", "m", [*diameter, sauter])
    diameter, sauter = sizes[:-1], sizes[-1]
    density = np.gradient(volume_undersize, diameter)
    area = chart.axes.fill_between(
        diameter, 100 * density / density.max(), color=LIQUID_COLOR, alpha=0.15, linewidth=0
    )
    chart.line(diameter, 100 * volume_undersize, "volume in smaller drops", color=LIQUID_COLOR)
    chart.key(area, "density, % of its peak")
    chart.line([sauter] * 2, [0, 103], f"Sauter, {sauter:.3g}", color=VAPOR_COLOR, linestyle="--")
    chart.axes.set(xlim=(0, diameter[-1]), ylim=(0, 103))
    chart.label(label, "%")


def _name_bars(chart: Chart, names: Sequence[str], label: str) -> None:
    chart.axes.set_yticks(
        range(len(names)), [short(name, 22) for name in names], parse_math=False, usetex=False
    )
    chart.axes.set_ylim(len(names) - 0.3, -0.7)
    chart.axes.grid(visible=False, axis="y")
    chart.label(x=label)


def _bars(chart: Chart, values: Mapping[str, float], label: str, colors: Any) -> None:
    bars = chart.axes.barh(range(len(values)), list(values.values()), 0.45, color=colors)
    for text in chart.axes.bar_label(bars, fmt="%.4g", padding=3, fontsize=FONT_SIZE):
        literal(text)
    chart.axes.margins(x=0.2)
    _name_bars(chart, list(values), label)


def _speeds(speeds: Mapping[str, float], chart: Chart) -> None:
    known = {name: speed for name, speed in speeds.items() if np.isfinite(speed)}
    values, label = in_engineering("Stirrer speed", "1/s", list(known.values()))
    _bars(chart, dict(zip(known, values, strict=True)), label, [VAPOR_COLOR, GREY, GREY])


def _saturation(shares: Mapping[str, float], chart: Chart) -> None:
    _bars(
        chart, {name: 100 * share for name, share in shares.items()}, "Share of saturation (%)", LIQUID_COLOR
    )
    chart.axes.axvline(100, color=GREY, linewidth=0.7, linestyle="--", zorder=0)


def _fractions(along: Any, label: str, profile: Mapping[str, Any], chart: Chart) -> None:
    """Mole fractions without the solvent or the carrier gas, which would flatten the rest."""
    series = component_series(profile, list(profile))
    series = [each for each in series if each[1].min() < 0.5] or series
    for name, values, style in series:
        chart.line(along, values, name, **style)
    peaks = [values.max() for _, values, _ in series]
    if max(peaks) > 30 * min(peaks):
        chart.axes.set_ylim(fraction_limits(values for _, values, _ in series)[0], 2 * max(peaks))
        chart.logarithmic("y")
    else:
        chart.axes.set_ylim(0, 1.06 * max(peaks))
    if along.dtype.kind == "i":
        chart.axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    chart.label(label, "Mole fraction")


def _main_solutes(profile: Mapping[str, Any]) -> dict[str, Any]:
    """The profile with its faint traces left blank, so that the use of a reactant shows."""
    most = max((max(values) for values in profile.values() if min(values) < 0.5), default=0.0)
    return {name: values if max(values) > most / 1e4 else [] for name, values in profile.items()}


def _temperature(along: Any, label: str, profiles: Mapping[str, Any], chart: Chart) -> None:
    values, words = in_engineering("Temperature", "K", profiles["T"])
    chart.line(along, values, color=LIQUID_COLOR)
    chart.axes.set_ylim(
        values.min() - 0.05 - 0.05 * np.ptp(values), values.max() + 0.05 + 0.05 * np.ptp(values)
    )
    chart.label(label, words)


def _enhancement(along: Any, label: str, profiles: Mapping[str, Any], chart: Chart) -> None:
    chart.line(along, numbers(profiles["enhancement"]), "enhancement factor", color=LIQUID_COLOR)
    chart.line(along, numbers(profiles["hatta"]), "Hatta number", color=VAPOR_COLOR, linestyle="--")
    chart.axes.set_ylim(0, 1.08 * chart.axes.dataLim.y1)
    chart.label(label)
