"""The vertical axis of a column's profiles: trays by number and packing by depth, with the top at the top."""

from __future__ import annotations

from typing import Any, Protocol

import numpy as np
from matplotlib.ticker import MaxNLocator

from thermo_adapters import Stream
from thermo_adapters.units_of_measure.quantities import from_si
from unitops.column.model.decanter import DECANTER
from unitops.column.model.places import Place
from unitops.column.solver.solve import Solution
from unitops.plots.chart import FONT_SIZE, GREY, Chart, height_unit, literal, short

_MOST_TICKS = 9


class Staged(Protocol):
    """What the plots need of a solved column or section."""

    @property
    def unit(self) -> Any: ...

    @property
    def inlets(self) -> dict[str, Stream]: ...

    @property
    def profiles(self) -> dict[str, Any]: ...

    @property
    def rates(self) -> dict[str, float]: ...

    @property
    def pressure_drop(self) -> float: ...

    @property
    def _solution(self) -> Solution: ...


class StageAxis:
    """Where each tray and segment of a solved column lies, as a fraction of the way down."""

    def __init__(self, result: Staged) -> None:
        self._unit = unit = result.unit
        self._sections: list[Any] = list(getattr(unit, "sections", [unit]))
        index = np.array(result.profiles["section"], dtype=int)
        lengths = np.array([section.length_in_trays() for section in self._sections], dtype=float)
        self._edges = np.concatenate([[0.0], np.cumsum(lengths)]) / lengths.sum()
        # Trays are evenly spaced, but a bed's segments are not.
        spans = np.array([height or 1.0 for height in result.profiles.get("height", [None] * len(index))])
        runs = np.split(spans, np.cumsum(np.bincount(index))[:-1])
        within = np.concatenate([(np.cumsum(run) - run / 2) / run.sum() for run in runs])
        self.positions = self._edges[index] + within * np.diff(self._edges)[index]
        self.is_tray = np.array([section.STAGE == "tray" for section in self._sections])[index]
        self.tray_numbers = np.cumsum(self.is_tray)
        heights = np.array(
            [0 if s.STAGE == "tray" else s.built_height() for s in self._sections], dtype=float
        )
        self._packed_above = np.cumsum(heights) - heights
        self.depths = self._packed_above[index] + within * heights[index]
        """The metres of packing above the middle of each stage."""
        self._index = index

    def position(self, place: Place) -> float:
        """Where a feed or a draw is."""
        if isinstance(place, int):
            return float(self.positions[self.is_tray][place - 1])
        names = [(section.name or "").casefold() for section in self._sections]
        ends = {"top": 0.0, "bottom": 1.0}
        key = "top" if place == DECANTER and DECANTER not in names else place.casefold()
        return ends[key] if key in ends else float(self._edges[names.index(key)])

    @property
    def connections(self) -> dict[str, float]:
        """The position of each feed, side draw and end of a pumparound, under its name with an arrow."""
        feeds, draws = (getattr(self._unit, key, {}) for key in ("feeds", "side_draws"))
        loops = getattr(self._unit, "pumparounds", {})
        return {
            **{f"↰ {name}": self.position(each.return_to) for name, each in loops.items()},
            **{f"↳ {name}": self.position(each.draw) for name, each in loops.items()},
            **{f"← {name}": self.position(place) for name, place in feeds.items()},
            **{f"→ {name}": self.position(draw.at) for name, draw in draws.items()},
        }

    def stage_names(self) -> list[str]:
        """Each stage as a table names it: a tray's number, or the depth of packing."""
        return [
            str(number) if is_tray else f"{from_si(depth, height_unit()):.3f} {height_unit()}"
            for is_tray, number, depth in zip(self.is_tray, self.tray_numbers, self.depths, strict=True)
        ]

    def frame(self, chart: Chart) -> None:
        """Put this axis on a chart, with the sections' ends and the feeds."""
        axes = chart.axes
        ticks = self._ticks()
        axes.set_yticks(list(ticks), list(ticks.values()))
        axes.set_ylim(1.015, -0.015)
        trays, packed = self.is_tray.any(), not self.is_tray.all()
        depth = f"Depth of packing ({height_unit()})"
        chart.label(y="Tray, or depth of packing" if trays and packed else "Tray" if trays else depth)
        for edge in self._edges[1:-1]:
            axes.axhline(edge, color=GREY, linewidth=0.6)
        written = -1.0
        for name, position in sorted(self.connections.items(), key=lambda item: item[1]):
            axes.axhline(position, color=GREY, linewidth=0.7, linestyle=(0, (4, 3)))
            written = max(position, written + 0.05)
            look: dict[str, Any] = {"fontsize": FONT_SIZE - 1, "color": GREY, "va": "center"}
            literal(axes.text(1.01, written, short(name, 12), transform=axes.get_yaxis_transform(), **look))

    def _ticks(self) -> dict[float, str]:
        if self.is_tray.all():
            count = len(self.positions)
            marks = MaxNLocator(_MOST_TICKS - 1, integer=True, steps=[1, 2, 5, 10]).tick_values(0, count)
            return {
                self.positions[n - 1]: str(n)
                for n in sorted({1, *(int(n) for n in marks if 1 <= n <= count)})
            }
        unit = height_unit()
        if not self.is_tray.any():
            depth = from_si(sum(section.built_height() for section in self._sections), unit)
            marks = MaxNLocator(_MOST_TICKS - 1, steps=[1, 2, 5, 10]).tick_values(0, depth)
            return {mark / depth: f"{mark:g}" for mark in marks if 0 <= mark <= depth * (1 + 1e-9)}
        ticks: dict[float, str] = {}
        for index, section in enumerate(self._sections):
            top, bottom = self._edges[index : index + 2]
            locator = MaxNLocator(max(round(_MOST_TICKS * (bottom - top)), 1), steps=[1, 2, 5, 10])
            if section.STAGE == "tray":
                own = self.tray_numbers[self._index == index]
                marks = [own[0], *(n for n in locator.tick_values(own[0] - 1, own[-1]) if n in own)]
                found = {self.position(int(n)): f"{n:.0f}" for n in marks}
            else:
                above, height = (
                    from_si(m, unit) for m in (self._packed_above[index], section.built_height())
                )
                marks = [m for m in locator.tick_values(above, above + height) if above < m <= above + height]
                found = {top + (m - above) / height * (bottom - top): f"{m:g} {unit}" for m in marks}
            for position, text in found.items():
                if position > max(ticks, default=-1.0) + 0.05:
                    ticks[position] = text
        return ticks
