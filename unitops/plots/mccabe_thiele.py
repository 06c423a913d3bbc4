"""The y-x diagram of a binary column, or of the main solute in an absorber or a stripper.

Nothing is stepped off here. The steps and the operating line are the solved compositions, so they show the
real efficiencies and the real, unequal molar flows.
"""

from __future__ import annotations

from contextlib import suppress
from functools import partial

import numpy as np

from thermo_adapters import System
from thermo_adapters.arrays import Array
from thermo_adapters.errors import UnitopsError
from unitops.column.model.state import LIQUID, VAPOR
from unitops.column.results.profiles import widened
from unitops.numerics.arrays import normalized
from unitops.plots.chart import GREY, INK, LIQUID_COLOR, VAPOR_COLOR, Chart, Plot, quantity_text, short
from unitops.plots.stage_axis import StageAxis, Staged

_POINTS = 33
_PRESSURES_DIFFER = 1.05
_CAPTION = "The operating line joins the solved compositions of the streams that pass each other."


def mccabe_thiele(result: Staged, stage_axis: StageAxis) -> Plot | None:
    """The diagram, or None for a distillation of more than two components."""
    path = StagePath(result, stage_axis)
    system, present = path.system, np.flatnonzero(path.x.any(axis=0)).tolist()
    if len(present) == 2 and not (system.is_gas | system.is_salt)[present].any():
        light, heavy = sorted(present, key=lambda i: float((path.x - path.y)[:, i].sum()))
        return Plot("McCabe-Thiele diagram", partial(_binary, path, light, heavy), _CAPTION)
    if path.has_condenser or path.has_reboiler:
        return None
    solutes = [i for i in present if not system.is_salt[i]]
    for carrier in (path.x.mean(axis=0).argmax(), path.y.mean(axis=0).argmax()):
        if len(solutes) > 1 and carrier in solutes:
            solutes.remove(carrier)
    key = max(solutes, key=lambda i: abs(result.rates[system.names[i]]))
    if len(present) < 2 or not result.rates[system.names[key]]:
        return None
    caption = f"{_CAPTION} Equilibrium is at the liquid's own temperature, stage by stage."
    return Plot(
        f"McCabe-Thiele diagram: {short(system.names[key], 16)}", partial(_solute, path, key), caption
    )


class StagePath:
    """The compositions down a column, with its condenser and reboiler. Components are on the last axis."""

    def __init__(self, result: Staged, stage_axis: StageAxis) -> None:
        solution = result._solution
        stages, plan = widened(solution), solution.plan
        self.system = plan.system
        self.has_condenser, self.has_reboiler = (
            plan.distillate_vapor_fraction is not None,
            plan.reboiler != "none",
        )
        self.x, self.y = stages.fractions[:, LIQUID], stages.fractions[:, VAPOR]
        self.T, self.P = stages.T[:, LIQUID], stages.P_interface
        self.feeds = {name: stream for name, stream in result.inlets.items() if stream.flow > 0}
        top = [bool(plan.distillate_vapor_fraction)] * self.has_condenser
        self.is_step = np.array(
            [*top, *stage_axis.is_tray, *[plan.reboiler == "partial"] * self.has_reboiler]
        )
        # Entry j is the pair that passes above stage j. A condenser or a reboiler has none beyond it.
        with np.errstate(all="ignore"):
            x_in = self.y[0] if self.has_condenser else normalized(stages.flows_in[0, LIQUID])
            y_in = self.x[-1] if self.has_reboiler else normalized(stages.flows_in[-1, VAPOR])
        self.passing = np.stack([np.vstack([x_in, self.x]), np.vstack([self.y, y_in])], axis=1)
        if self.has_condenser and not plan.distillate_vapor_fraction:
            self.passing[0] = np.nan

    def steps(self, component: int) -> Array:
        """The (x, y) corners of each tray's step, with NaN between one step and the next."""
        passing = self.passing[..., component]
        leaving = np.stack([self.x[:, component], self.y[:, component]], axis=-1)
        corners = np.stack([passing[:-1], leaving, passing[1:], np.full_like(leaving, np.nan)], axis=1)
        return np.asarray(corners[self.is_step].reshape(-1, 2))

    def draw(self, chart: Chart, component: int) -> None:
        x, y = self.passing[..., component].T
        chart.line(x, y, "operating line", color=VAPOR_COLOR)
        if self.is_step.any():
            x, y = self.steps(component).T
            chart.line(x, y, "stages", color=INK, linewidth=0.7)
        name = short(self.system.names[component], 14)
        chart.label(f"Liquid mole fraction, {name}", f"Vapour mole fraction, {name}")
        chart.axes.locator_params(nbins=5)
        chart.axes.ticklabel_format(scilimits=(-4, 3))


def equilibrium_curve(system: System, light: int, heavy: int, P: float, span: tuple[float, float]) -> Array:
    """Rows of (x, y) of the light component at the bubble point. Where there is none, there is no row."""
    rows = []
    for share in (1 - np.cos(np.linspace(0, np.pi, _POINTS))) / 2:
        flows = np.zeros(len(system.names))
        flows[light] = span[0] + share * (span[1] - span[0])
        flows[heavy] = 1 - flows[light]
        with suppress(UnitopsError):
            phases = system.flash(flows, P=P, vapor_fraction=1e-6).phases()
            rows.append([phase.composition[light] for phase in phases])
    return np.array(rows).reshape(-1, 2)


def _binary(path: StagePath, light: int, heavy: int, chart: Chart) -> None:
    x, heights = _span(path.passing[:, 0, light]), [path.passing[:, 1, light]]
    if is_whole := x[1] - x[0] > 0.3:
        x = (0.0, 1.0)
    top, bottom = float(path.P[0]), float(path.P[-1])
    pressures = [top, bottom] if bottom > _PRESSURES_DIFFER * top else [(top + bottom) / 2]
    for P, dashes in zip(pressures, ("-", "--"), strict=False):
        curve = equilibrium_curve(path.system, light, heavy, P, x)
        heights.append(curve[:, 1])
        chart.line(
            curve[:, 0],
            curve[:, 1],
            f"equilibrium, {quantity_text(P, 'Pa')}",
            color=LIQUID_COLOR,
            linestyle=dashes,
        )
    chart.line([0, 1], [0, 1], color=GREY, linewidth=0.6)
    path.draw(chart, light)
    if (path.has_condenser or path.has_reboiler) and is_whole:
        for name, feed in path.feeds.items():
            z = float(feed.composition[light])
            chart.point(z, z, short(name), marker="^", color=GREY, markersize=5)
    chart.axes.set(xlim=x, ylim=x if is_whole else _span(np.concatenate(heights)))


def _span(values: Array) -> tuple[float, float]:
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    margin = 0.08 * (high - low) or 0.01
    return max(low - margin, 0.0), min(high + margin, 1.0)


def _solute(path: StagePath, key: int, chart: Chart) -> None:
    ideal = path.x * path.system.k_values(path.T, path.P, path.x, path.y)
    marker = "o" if len(ideal) == 1 else ""
    chart.line(path.x[:, key], ideal[:, key], "equilibrium", color=LIQUID_COLOR, marker=marker)
    path.draw(chart, key)
    for end, (x, y) in (("top", path.passing[0, :, key]), ("bottom", path.passing[-1, :, key])):
        chart.point(x, y, end, marker="^" if end == "top" else "v", markersize=5)
