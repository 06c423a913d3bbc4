"""From a column's specifications to its lengths, feed places, reflux and diameters."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from thermo_adapters import Stream
from thermo_adapters.cautions import MODERATE
from thermo_adapters.errors import Flooded, InputError, SolveError, SpecUnreachable, located
from unitops.column.design.search import minimize_lengths
from unitops.column.design.shortcut import LEAST_REFLUX, REFLUX_FACTOR, Shortcut, shortcut, why_no_shortcut
from unitops.column.design.splits import SEPARATIONS
from unitops.column.design.to_target import least_cost_input, least_length
from unitops.column.design.zones import BEST, Lengths, Zones, with_central_feeds
from unitops.column.results.types import ColumnResult
from unitops.cost.basis import CostBasis
from unitops.design.margin import unfavourable_factors
from unitops.design.sizing import Sizing, Target
from unitops.design.trials import Trials
from unitops.result import output

if TYPE_CHECKING:
    from unitops.plots.chart import Plot

_FIRST_REFLUX_FACTOR = 1.25
_FIRST_EFFICIENCY, _FIRST_HETP = 0.65, 0.55
_MOST_RESCALINGS = 6
_MOST_LENGTHENINGS = 3
_LONGEST = 400
"""Trays, or metres of packing."""
_WEEPING_PENALTY = 4
"""A weeping trial's cost is multiplied by this power of how far it weeps, which leads the search out."""


@dataclass(frozen=True, kw_only=True, eq=False)
class DesignResult(ColumnResult):
    """A designed column, solved as built."""

    design: dict[str, Any] = output()
    """`trays`, `packed_height`, the costs, and where there is a shortcut the minimum reflux and stages."""
    trials: list[dict[str, float]] = dataclasses.field(repr=False)
    """Each column that was solved on the way: `trays`, `packed_height`, `reflux_ratio` and its costs."""

    def own_plots(self) -> dict[str, Plot]:
        from unitops.plots.design import cost_plot

        return {"cost": cost_plot(self.trials, self.design), **super().own_plots()}


@dataclass(frozen=True, kw_only=True)
class Brief:
    """What a design is asked for. The fields are the arguments of `Column.design`."""

    inlets: Mapping[str, Stream]
    basis: Mapping[str, Any]
    reflux_factor: float | None
    target: Target | None
    vary: str | None
    start: Any
    on_solve: Callable[[], None]


def design_column(column: Any, brief: Brief, *, margin: bool) -> Sizing[Any]:
    """See `Column.design`."""
    _check(column, brief)
    solved, tried, rough = _designed(column, brief)
    if margin:
        worst = unfavourable_factors(solved)
        derated, tried, _ = _designed(solved.unit.scaled(worst), brief, rough)
        built = derated.unit.as_built(derated)
        # The design's own factors are the user's times the worst.
        restored = built.scaled({name: 1 / value for name, value in worst.items()})
        sections = [
            section.replace(
                factors={k: round(v, 12) for k, v in section.factors.items() if not math.isclose(v, 1)}
            )
            if hasattr(section, "factors")
            else section
            for section in restored.sections
        ]
        solved = restored.replace(sections=sections).solve(start=derated, **derated.inlets)
        if not worst:
            solved.notes.caution(
                "The design has no margin: no correlation with a known scatter was used. Add spare stages.",
                MODERATE,
            )
    unit = solved.unit.as_built(solved)
    summary: dict[str, Any] = _summary(solved, brief)
    if rough is not None:
        summary |= {key: getattr(rough, key) for key in ("minimum_reflux_ratio", "minimum_stages")}
    del summary["reflux_ratio"]
    fields = {field.name: getattr(solved, field.name) for field in dataclasses.fields(solved)}
    trials = [_summary(each, brief) for each in tried]
    return Sizing(unit, DesignResult(**fields | {"unit": unit}, design=summary, trials=trials))


def _check(column: Any, brief: Brief) -> None:
    column.check_inlets(brief.inlets)
    with located("cost"):
        CostBasis(**brief.basis)
    if brief.reflux_factor is not None:
        with located("reflux_factor"):
            REFLUX_FACTOR.convert(brief.reflux_factor)
            if brief.target is not None:
                raise InputError("cannot be given with a target. Put the purities in specs.")
        if error := why_no_shortcut(column):
            raise error
    if brief.target is not None:
        return
    if brief.vary is not None:
        raise InputError("needs a target, for the column's length to meet at each value.", "vary")
    if not column.specs:
        raise InputError(
            'is needed by a column with no specs, as in target={"recovery.bottom.CO2": 0.9}.', "target"
        )
    if not any(key.endswith(SEPARATIONS) for key in column.specs):
        raise InputError("must ask for a purity or a recovery, or there is nothing to design for.", "specs")
    for key in column.specs.keys() & {"reflux_ratio", "reflux_rate", "boilup_ratio", "reboiler_duty"}:
        if len(column.specs) > 1:
            raise InputError(
                "is what a design finds. Give a second purity in its place, or give the second purity as "
                "the target.",
                "specs",
                key,
            )


def _summary(result: ColumnResult, brief: Brief) -> dict[str, float]:
    cost, sections = result.cost(**brief.basis), result.unit.sections
    return {
        "trays": sum(each.count for each in sections if each.STAGE == "tray"),
        "packed_height": sum(each.height for each in sections if each.STAGE != "tray"),
        "reflux_ratio": result.reflux_ratio,
        **{f"{key}_cost": cost[key] for key in ("capital", "operating", "annual")},
    }


def _weeping(result: ColumnResult) -> float:
    return max((value for value in result.profiles.get("weep_fraction", ()) if (value or 0) > 0), default=0.0)


def _designed(
    column: Any, brief: Brief, rough: Shortcut | None = None
) -> tuple[ColumnResult, list[ColumnResult], Shortcut | None]:
    """The chosen column's result, those of all that were tried, and the shortcut if there is one."""
    is_first = rough is None
    if is_first and brief.target is None and why_no_shortcut(column) is None:
        factor = brief.reflux_factor or _FIRST_REFLUX_FACTOR
        rough = shortcut(column, brief.inlets, factor, exact=brief.reflux_factor is not None)
        column = _with_movable_feed(column)
    zones = Zones(with_central_feeds(column))
    for split in (False, True):
        if brief.target is None:
            solved, tried = _to_specs(zones, brief, rough, from_shortcut=is_first and not split)
        elif brief.vary is None:
            solved, tried = least_length(zones, brief.inlets, brief.target, brief.on_solve, brief.start)
        else:
            solved, tried = least_cost_input(
                zones, brief.inlets, brief.target, brief.vary, brief.basis, brief.on_solve
            )
        if _weeping(solved) <= 1:
            return solved, tried, rough
        # One tray may not suit the loads both above and below a feed.
        found = Zones(solved.unit)
        parted = found.built(found.written, split=True)
        if len(parted.sections) == len(solved.unit.sections):
            break
        zones = Zones(parted)
    raise SolveError(
        f"the trays weep at every length tried, at {_weeping(solved):.2g} times too little vapour velocity. "
        "Leave diameter and hole_area_fraction out to have them sized, or use packing.",
        "sections",
    )


def _with_movable_feed(column: Any) -> Any:
    """A simple column with a zone on each side of its feed, wherever that was written."""
    ((name, place),) = column.feeds.items()
    sections = [
        section.replace(count=max(section.count, 2)) if section.STAGE == "tray" else section
        for section in column.sections
    ]
    column = column.replace(sections=sections)
    zones = Zones(with_central_feeds(column))
    is_inside = 0 < zones.zone_below(zones.column.feeds[name]) < len(zones.written)
    return column.replace(feeds={name: place if is_inside else BEST})


def _to_specs(
    zones: Zones, brief: Brief, rough: Shortcut | None, *, from_shortcut: bool
) -> tuple[ColumnResult, list[ColumnResult]]:
    def solve(lengths: Lengths, start: ColumnResult | None) -> ColumnResult:
        brief.on_solve()
        solved: ColumnResult = zones.built(lengths).solve(start=start, **brief.inlets)
        return solved

    def penalised(measure: Callable[[ColumnResult], float]) -> Callable[[Lengths], float]:
        values: dict[Lengths, float] = {}

        def objective(lengths: Lengths) -> float:
            if lengths not in values:
                result = trials.at(lengths)
                values[lengths] = (
                    math.inf
                    if result is None
                    else measure(result) * max(_weeping(result), 1) ** _WEEPING_PENALTY
                )
            return values[lengths]

        return objective

    lengths, rated = (
        _first_lengths(zones, brief, rough) if rough and from_shortcut else (zones.written, brief.start)
    )
    trials: Trials[Lengths, ColumnResult] = Trials(solve, start=rated, catch=SolveError)
    lengths = _solvable(trials, zones, lengths)
    if rough is None or brief.reflux_factor is None:
        annual = penalised(lambda result: float(result.cost(**brief.basis)["annual"]))
        lengths = minimize_lengths(annual, zones, lengths)
    else:
        lengths = _shortest_at_reflux(penalised(lambda result: result.reflux_ratio), zones, lengths, rough)
    return trials.solved[lengths], list(trials.solved.values())


def _first_lengths(zones: Zones, brief: Brief, rough: Shortcut) -> tuple[Lengths, ColumnResult | None]:
    """Gilliland's stages, rescaled until the real column parts the keys as asked at the shortcut's flows.

    Flows are far quicker to solve for than purities, and can be solved for however short the column is.
    """
    (place,) = zones.column.feeds.values()
    is_above = np.arange(len(zones.written)) < zones.zone_below(place)
    stages = np.where(
        is_above,
        rough.stages_above_feed / is_above.sum(),
        (rough.stages - rough.stages_above_feed) / (~is_above).sum(),
    )
    lengths = stages * np.where(zones.is_tray, 1 / _FIRST_EFFICIENCY, _FIRST_HETP)
    flows = {"reflux_ratio": rough.reflux_ratio, "top_rate": sum(rough.top_flows.values())}
    rated = None

    def separation(top: Mapping[str, float], bottom: Mapping[str, float]) -> float:
        light, heavy = (
            (top[key] + 1e-300) / (bottom[key] + 1e-300) for key in (rough.light_key, rough.heavy_key)
        )
        return math.log(light) - math.log(heavy)

    for _ in range(_MOST_RESCALINGS):
        lengths *= min(1.0, _LONGEST / lengths.sum())
        brief.on_solve()
        try:
            column = zones.built(zones.rounded(lengths)).replace(specs=flows, flooding="warn")
            rated = column.solve(start=rated, **brief.inlets)
        except SolveError:
            break
        reached = separation(rated.outlets["top"].flows, rated.outlets["bottom"].flows)
        short = separation(rough.top_flows, rough.bottom_flows) / max(reached, 1e-3)
        if 0.85 < short < 1.05:
            break
        lengths *= min(max(short**1.3, 0.5), 1.6)
        if short > 1:
            # The real minimum reflux may be above the shortcut's, and then no length would do.
            flows["reflux_ratio"] *= 1.08
    return zones.rounded(lengths), rated


def _solvable(trials: Trials[Lengths, ColumnResult], zones: Zones, lengths: Lengths) -> Lengths:
    """`lengths`, or a multiple of them at which the specifications can be met."""
    for multiple in (*(2.0 ** np.arange(_MOST_LENGTHENINGS + 1)).tolist(), 0.5):
        trial = zones.rounded(np.multiply(lengths, multiple))
        if multiple > 1 and sum(trial) > _LONGEST:
            continue
        if trials.at(trial) is not None:
            return trial
        errors = list(trials.failures.values())
        # Length that brings a specification no nearer will not meet it.
        nearest = [error.nearest for error in errors[-2:] if isinstance(error, SpecUnreachable)]
        if len(nearest) == 2 and not abs(nearest[1] - nearest[0]) > 0.02 * abs(
            getattr(errors[-1], "wanted", 0) - nearest[1]
        ):
            break
    errors = list(trials.failures.values())
    raise next((error for error in reversed(errors) if isinstance(error, Flooded)), errors[-1])


def _shortest_at_reflux(
    reflux: Callable[[Lengths], float], zones: Zones, start: Lengths, rough: Shortcut
) -> Lengths:
    """The least length, with its best feed place, that needs no more than the shortcut's reflux ratio."""
    least, wanted = rough.minimum_reflux_ratio, rough.reflux_ratio
    grain = 1.0 if zones.is_tray.all() else 0.01 * sum(start)
    short, long, lengths, found = 0.0, math.inf, start, None
    for _ in range(30):
        if reflux(lengths) < math.inf:
            lengths = minimize_lengths(reflux, zones, lengths, hold_total=True)
        total = sum(lengths)
        if reflux(lengths) <= wanted:
            long, found = total, lengths
        else:
            short = total
        if long - short <= 1.001 * grain or short >= _LONGEST:
            break
        # By Gilliland's curve, the excess over the least reflux falls as about the length's fourth power.
        excess = max(reflux(lengths) - least, 1e-3 * wanted) / max(wanted - least, LEAST_REFLUX / 10)
        aim = total * min(max(excess**0.22, 0.75), 1.5)
        aim = min(max(aim, short + grain), long - grain, _LONGEST)
        if (moved := zones.rounded(np.multiply(lengths, aim / total))) == lengths:
            break
        lengths = moved
    if found is None:
        raise SpecUnreachable(
            f"a reflux ratio of {wanted:.4g} is not enough at any length: the real column needs "
            f"{reflux(lengths):.4g}, as its heat balance and pressure drop count. Use a larger factor.",
            "reflux_factor",
            wanted=wanted,
            nearest=reflux(lengths),
        )
    return found
