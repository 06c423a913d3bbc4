"""The ternary diagram: residue curves, the two-liquid region, and the profiles of columns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from thermo_adapters.arrays import Array
from thermo_adapters.units_of_measure.systems import shown_unit
from unitops.mixture.ternary import Ternary
from unitops.plots.chart import (
    FONT_SIZE,
    GREY,
    INK,
    SHADE,
    Chart,
    Plot,
    in_engineering,
    numbers,
    quantity_text,
    series_style,
    short,
)

_CORNERS = np.array([[0.5, np.sqrt(3) / 2], [0.0, 0.0], [1.0, 0.0]])
_GREEN = "#3d8b5f"
_MOSTLY = 0.9
"""The least that the three must be of a liquid, for it to be drawn."""
_APART = 0.075
"""A residue curve is drawn only if it passes somewhere this far from those before it."""


def ternary_plot(ternary: Ternary, *, T: float | None, columns: Mapping[str, Any]) -> Plot:
    """The diagram, with the binodal at `T` in K as well, and the liquid of these solved columns, by name."""

    def draw(chart: Chart) -> None:
        _frame(chart, ternary)
        _two_liquids(chart, ternary, T)
        _residue_curves(chart, ternary)
        for index, point in enumerate(ternary.azeotropes()):
            _line(
                chart,
                point.x[None],
                None if index else "azeotrope",
                color=INK,
                marker="D",
                linestyle="",
                zorder=6,
            )
            side = 0 if point.x.min() > 0 else (0, 1, -1)[int(point.x.argmin())]
            place = point.x @ _CORNERS + (0.025 * side, 0.02 if side else -0.055)
            _write(chart, _degrees(point.T), place, ha=("center", "left", "right")[int(side)])
        for index, (name, result) in enumerate(columns.items()):
            _column(chart, ternary.system.names, name, result, series_style(index)["color"])

    caption = (
        f"Mole fractions at {quantity_text(ternary.P, 'Pa')}, with boiling points in {shown_unit('T', 'K')}. "
        "A simple still's liquid follows the arrows, and a column's at total reflux nearly does."
    )
    return Plot("Ternary diagram", draw, caption)


def column_ternary(result: Any) -> dict[str, Plot]:
    """The diagram of a distillation column whose liquid is all but three components, or else nothing."""
    system, profiles = next(iter(result.inlets.values())).system, result.profiles
    x = numbers(list(profiles["x"].values())).T
    places = np.sort(np.argsort(-x.max(axis=0) * ~(system.is_gas | system.is_salt))[:3])
    if (
        getattr(result.unit, "reboiler", "none") == "none"
        or len(places) < 3
        or system.is_speciated
        or (system.is_gas | system.is_salt)[places].any()
        or x[:, places].max(axis=0).min() < 0.01
        or x[:, places].sum(axis=1).min() < _MOSTLY
    ):
        return {}
    ternary = Ternary(system, places.tolist(), float(profiles["P"][0]))
    T = result.outlets["top"].T if getattr(result.unit, "decanter", None) else None
    return {"ternary": ternary_plot(ternary, T=T, columns={"liquid": result})}


def _line(chart: Chart, x: Array, label: str | None = None, **style: Any) -> None:
    across, up = (x @ _CORNERS).T
    chart.line(across, up, label, **style)


def _write(chart: Chart, text: str, place: Array | tuple[float, float], **style: Any) -> None:
    chart.note(text, place[0], place[1], transform=chart.axes.transData, color=INK, zorder=7, **style)


def _degrees(T: float) -> str:
    return f"{float(in_engineering('', 'K', T)[0]):.1f}" if np.isfinite(T) else ""


def _frame(chart: Chart, ternary: Ternary) -> None:
    corners, gap = np.eye(3), np.full((1, 3), np.nan)
    rules = [
        np.concatenate([share * corners[k] + (1 - share) * np.delete(corners, k, axis=0), gap])
        for k in range(3)
        for share in (0.2, 0.4, 0.6, 0.8)
    ]
    _line(chart, np.concatenate(rules), color=GREY, alpha=0.2, linewidth=0.5)
    _line(chart, corners[[0, 1, 2, 0]], color=INK, linewidth=0.8, zorder=3)
    places = ((0.5, 0.89), (0.0, -0.115), (1.0, -0.115))
    for name, point, place in zip(ternary.system.names, ternary.pure, places, strict=True):
        _write(chart, f"{short(name, 16)} {_degrees(point.T)}", place, ha="center", fontsize=FONT_SIZE)
    # These limits make it equilateral in a panel. A fixed aspect would push the legend into the next row.
    chart.axes.set(xlim=(-0.25, 1.25), ylim=(-0.02, 0.96))
    chart.axes.set_axis_off()


def _two_liquids(chart: Chart, ternary: Ternary, T: float | None) -> None:
    for index, lines in enumerate(ternary.two_liquid_regions()):
        outline = np.concatenate([lines[:, 0], lines[::-1, 1]]) @ _CORNERS
        (patch,) = chart.axes.fill(*outline.T, facecolor=SHADE, edgecolor=_GREEN, linewidth=0.8, zorder=0)
        chart.key(patch, None if index else "two liquids, boiling")
        for line in lines[:: max(len(lines) // 6, 1)]:
            _line(chart, line, color=_GREEN, linewidth=0.4)
    for index, lines in enumerate(() if T is None else ternary.two_liquid_regions(T)):
        label = None if index else f"two liquids, {_degrees(T or 0.0)} {shown_unit('T', 'K')}"
        _line(
            chart,
            np.concatenate([lines[:, 0], lines[::-1, 1]]),
            label,
            color=_GREEN,
            linestyle="--",
            linewidth=0.9,
        )


def _residue_curves(chart: Chart, ternary: Ternary) -> None:
    starts = np.array([(i, j, 12 - i - j) for i in range(13) for j in range(13 - i)]) + 0.4
    drawn: list[Array] = []
    for curve in ternary.residue_curves(starts[np.argsort(-starts.min(axis=1), kind="stable")] / 13.2):
        points = curve @ _CORNERS
        # Where it has all but stopped, its points would only swell the drawing.
        length = np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])
        if len(points) < 2 or length[-1] < _APART:
            continue
        even = np.linspace(0, length[-1], 60)
        points = np.column_stack([np.interp(even, length, each) for each in points.T])
        clear = np.minimum(even, even[::-1])
        if drawn:
            clear = np.linalg.norm(points[:, None] - np.concatenate(drawn), axis=-1).min(axis=1)
        if clear.max() < _APART:
            continue
        chart.line(points[:, 0], points[:, 1], None if drawn else "residue curve", color=GREY, linewidth=0.7)
        at = int(np.clip(clear.argmax(), 1, len(points) - 2))
        arrow = {
            "arrowstyle": "-|>",
            "color": GREY,
            "linewidth": 0.5,
            "mutation_scale": 7,
            "shrinkA": 0,
            "shrinkB": 0,
        }
        chart.axes.annotate("", tuple(points[at + 1]), tuple(points[at]), arrowprops=arrow)
        drawn.append(points)


def _column(chart: Chart, names: Sequence[str], label: str, result: Any, color: str) -> None:
    def among_three(x: Mapping[str, Any]) -> Array:
        three = numbers([x[name] for name in names]).T.reshape(-1, 3)
        whole = three.sum(axis=1, keepdims=True)
        return np.asarray(three / np.where(whole >= _MOSTLY, whole, np.nan))

    if not np.isfinite(liquid := among_three(result.profiles["x"])).any():
        return
    _line(chart, liquid, short(label, 20), color=color, marker="o", zorder=4)
    for streams, words, marker in ((result.inlets, "feeds", "s"), (result.outlets, "products", "*")):
        x = np.concatenate([among_three(each.mole_fractions) for each in streams.values() if each.flow > 0])
        look = {"marker": marker, "markersize": 8 if marker == "*" else 4.5, "markerfacecolor": "white"}
        _line(
            chart,
            x,
            words if color == series_style(0)["color"] else None,
            color=color,
            linestyle="",
            zorder=5,
            **look,
        )
