"""The T-x-y and y-x diagrams of a pair, with those of the other models that could describe it."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache, partial
from typing import Any

import numpy as np

from thermo_adapters.arrays import Array
from unitops.mixture.binary import Binary
from unitops.plots.chart import (
    GREY,
    INK,
    LIQUID_COLOR,
    Chart,
    Plot,
    in_engineering,
    quantity_text,
    series_style,
    short,
)

_CAPTION = "Where the other models part from the one in use, measured equilibria are worth having."


def binary_plots(binary: Binary, others: Mapping[str, Binary]) -> dict[str, Plot]:
    """Both diagrams. `others` holds the same pair under other models, by name."""

    @cache
    def curves() -> dict[str, Array]:
        named = {f"{binary.system.model}, in use": binary, **others}
        return {name: np.array(each.whole_curve()).reshape(-1, 3).T for name, each in named.items()}

    def draw(chart: Chart, *, with_temperature: bool) -> None:
        for index, (name, (x, y, T)) in enumerate(curves().items()):
            style: dict[str, Any] = {"color": LIQUID_COLOR, "linewidth": 1.8}
            if index:
                dashes = ("--", "-.", ":")[(index - 1) % 3]
                style = {"color": series_style(index)["color"], "linewidth": 1.0, "linestyle": dashes}
            if with_temperature:
                shown, label = in_engineering("Temperature", "K", T)
                chart.line(x, shown, name, **style)
                chart.line(y, shown, **style)
                chart.label(f"Mole fraction of {first}, liquid and vapour", label)
            else:
                chart.line(x, y, name, **style)
        if not with_temperature:
            chart.line([0, 1], [0, 1], color=GREY, linewidth=0.6)
            chart.axes.set_ylim(0, 1)
            chart.label(f"Liquid mole fraction, {first}", f"Vapour mole fraction, {first}")
        for azeotrope in binary.azeotropes():
            height = in_engineering("", "K", azeotrope.T)[0] if with_temperature else azeotrope.x
            chart.point(azeotrope.x, float(height), "azeotrope", color=INK, markersize=4.5)
        chart.axes.set_xlim(0, 1)

    first, second = (short(name, 16) for name in binary.system.names)
    pair, at = f"{first} / {second}", f"At {quantity_text(binary.P, 'Pa')}."
    return {
        "txy": Plot(f"T-x-y: {pair}", partial(draw, with_temperature=True), at),
        "xy": Plot(
            f"y-x: {pair}", partial(draw, with_temperature=False), f"{at} {_CAPTION}" if others else at
        ),
    }
