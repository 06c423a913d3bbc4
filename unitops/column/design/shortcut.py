"""A column's limits and its ideal stages, by Fenske, Underwood, Gilliland and Kirkbride."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from thermo_adapters import Stream
from thermo_adapters.cautions import LARGE, MODERATE
from thermo_adapters.errors import InputError, SolveError, located
from unitops.by_component import by_name
from unitops.column.design.minimum_reflux import binary_pinch, tall_column_pinch
from unitops.column.design.splits import SEPARATIONS, Split, total_reflux_split
from unitops.correlations.base import Notes
from unitops.correlations.shortcut import gilliland_stages, kirkbride_ratio, underwood_reflux
from unitops.description import Measured
from unitops.result import Figures, output

if TYPE_CHECKING:
    from unitops.plots.chart import Plot

REFLUX_FACTOR = Measured("", at_least=1.01, at_most=100)
LEAST_REFLUX = 0.05
"""Where a feed needs no reflux at all, a reflux factor multiplies this."""

_NEAR_IDEAL = 1.5
"""The keys' ln(volatility) may vary by this factor along the column before Underwood's equations are left."""
_SOURCES = {
    "Fenske": "Fenske (1932), with the volatility of each stage",
    "Underwood": "Underwood (1948), with the volatilities at the feed",
    "Gilliland": "Gilliland (1940), as fitted by Molokanov et al. (1972)",
    "Kirkbride": "Kirkbride (1944)",
}


@dataclass(frozen=True, kw_only=True, eq=False)
class Shortcut(Figures):
    """What `Column.shortcut` returns. Stages are ideal, and count a partial reboiler or condenser."""

    minimum_reflux_ratio: float = output()
    """Underwood's if the mixture is near ideal, or else from its real equilibrium and enthalpies."""
    minimum_stages: float = output()
    """At total reflux."""
    underwood_reflux_ratio: float = output()
    """The minimum by Underwood's equations, which assume constant volatilities and flows."""
    pinch: str = output()
    """"feed" or "tangent"."""
    reflux_ratio: float = output()
    """The working one: `reflux_factor` times the minimum."""
    stages: float = output()
    """At `reflux_ratio`."""
    stages_above_feed: float = output()
    """How many of `stages` are above the feed."""
    light_key: str = output()
    """The more volatile of the two components that the split is between."""
    heavy_key: str = output()
    """The less volatile of them."""
    relative_volatility: dict[str, float] = output()
    """Over the heavy key: the geometric mean of the stages at total reflux."""
    top_flows: dict[str, float] = output("mol/s")
    """By component."""
    bottom_flows: dict[str, float] = output("mol/s")
    """By component."""

    def own_plots(self) -> dict[str, Plot]:
        from unitops.plots.design import stages_plot

        least = self.minimum_reflux_ratio
        reflux = max(least, LEAST_REFLUX) * np.geomspace(
            1.02, max(3.0, 1.2 * self.reflux_ratio / (least + 0.05)), 60
        )
        stages = [gilliland_stages(self.minimum_stages, least, each) for each in reflux.tolist()]
        return {
            "stages": stages_plot(
                reflux, stages, (least, self.minimum_stages), (self.reflux_ratio, self.stages)
            )
        }


def why_no_shortcut(column: Any) -> InputError | None:
    """The shortcut needs a simple column: one feed, two products, and a separation specified."""
    for index, section in enumerate(column.sections):
        if section.reactions:
            words = "have no shortcut, which assumes that nothing reacts. Use design, with no reflux_factor."
            return InputError(words, "sections", index, "reactions")
    for key in ("condenser", "reboiler"):
        if getattr(column, key) == "none":
            return InputError("is needed for a shortcut, which is for distillation.", key)
    for key in (
        "side_draws",
        "pumparounds",
        "stage_duties",
        "intercoolers",
        "distillate_vapor_fraction",
        "decanter",
        "free_water",
    ):
        if getattr(column, key):
            return InputError("must be left out of a shortcut, which is for a simple column.", key)
    if len(column.feeds) > 1:
        return InputError("must be one for a shortcut. Mix them, or use design.", "feeds")
    ends = [key.partition("_") for key in column.specs]
    is_split = all(
        end in ("top", "bottom") and kind in (*SEPARATIONS, "rate", "to_feed") for end, _, kind in ends
    )
    if not (is_split and any(kind in SEPARATIONS for *_, kind in ends)):
        return InputError("must be two purities or recoveries, or one with a product's rate.", "specs")
    return None


def shortcut(
    column: Any, inlets: Mapping[str, Stream], reflux_factor: object, *, exact: bool = True
) -> Shortcut:
    """See `Column.shortcut`. Unless `exact`, no column is solved for a non-ideal mixture's least reflux."""
    system, P, notes = column.check_inlets(inlets), column.pressure, Notes()
    with located("reflux_factor"):
        factor = REFLUX_FACTOR.convert(reflux_factor)
    if refusal := why_no_shortcut(column):
        raise refusal
    (feed,) = inlets.values()
    if np.count_nonzero(feed.molar_flows) < 2:
        raise InputError("must hold two components or more, to be separated.", "inlets", *inlets)
    with np.errstate(all="ignore"):
        split = total_reflux_split(system, column.specs, feed.molar_flows, P)
        least = underwood = _underwood(feed, split, P)
        light, heavy, pinch = system.names[split.light], system.names[split.heavy], None
        if split.spread > _NEAR_IDEAL and np.count_nonzero(feed.molar_flows) == 2:
            pinch = binary_pinch(feed, split, P, vapor_product=column.condenser == "partial")
        elif split.spread > _NEAR_IDEAL and exact:
            try:
                pinch = tall_column_pinch(column, feed, split)
            except SolveError as error:
                notes.caution(
                    "The mixture is far from ideal, and no tall column was solved, so the minimum reflux is "
                    f"Underwood's and may be far off. {error.brief} Solve a column to check it.",
                    2 * LARGE,
                )
    if pinch is not None:
        least = pinch.reflux_ratio
        notes.caution(
            "The mixture is far from ideal, so Gilliland's stages are rough. Use design for the count.",
            MODERATE,
        )
    if pinch is not None and pinch.is_tangent:
        notes.caution(
            f"A tangent pinch at {100 * pinch.x:.3g} mol% {light} sets the minimum reflux ratio, "
            f"{least:.3g}. A slightly lower purity may save much of it.",
            MODERATE,
        )
    if least <= 0:
        notes.caution(
            f"This split needs no reflux, so the factor multiplies {LEAST_REFLUX}. Consider a stripper.",
            LARGE,
        )
    least = max(least, 0.0)
    reflux = factor * max(least, LEAST_REFLUX)
    stages = gilliland_stages(split.stages, least, reflux)
    ratio = kirkbride_ratio(feed.molar_flows, split.top, split.light, split.heavy)
    notes.warn(*system.subset(feed.molar_flows > 0).warnings)
    notes.correlations |= _SOURCES
    return Shortcut(
        minimum_reflux_ratio=least,
        minimum_stages=split.stages,
        underwood_reflux_ratio=underwood,
        pinch="tangent" if pinch is not None and pinch.is_tangent else "feed",
        reflux_ratio=reflux,
        stages=stages,
        stages_above_feed=stages * ratio / (1 + ratio),
        light_key=light,
        heavy_key=heavy,
        relative_volatility=by_name(system, np.exp(split.ln_volatility - split.ln_volatility[split.heavy])),
        top_flows=by_name(system, split.top),
        bottom_flows=by_name(system, split.bottom),
        notes=notes,
    )


def _underwood(feed: Stream, split: Split, P: float) -> float:
    system, flows = feed.system, feed.molar_flows
    flashed = system.flash(flows, P=P, enthalpy_flow=feed.enthalpy_flow)
    q = 1 - flashed.vapor_fraction
    if not 0 < q < 1:
        bubble, dew = (system.flash(flows, P=P, vapor_fraction=share) for share in (0, 1))
        q = (dew.enthalpy_flow - feed.enthalpy_flow) / (dew.enthalpy_flow - bubble.enthalpy_flow)
        flashed = bubble if q > 0.5 else dew
    x, y = (phase.composition for phase in flashed.phases())
    ln_K = np.maximum(system.ln_k_values(np.array(flashed.T), np.array(P), x, y), -50.0)
    if ln_K[split.light] <= ln_K[split.heavy]:
        ln_K = split.ln_volatility
    return underwood_reflux(np.exp(ln_K - ln_K[split.heavy]), flows, q, split.top, split.light, split.heavy)[
        0
    ]
