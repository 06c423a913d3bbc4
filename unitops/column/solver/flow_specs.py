"""Specifications that only set flows, as surrogates for the user's until a first solution exists."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from types import SimpleNamespace
from typing import cast

import numpy as np

from thermo_adapters.arrays import Array
from unitops.column.model.cascade import Cascade
from unitops.column.model.reacting_specs import SplitSpec
from unitops.column.model.residuals import evaluate
from unitops.column.model.specifications import (
    BOTTOM,
    TOP,
    TYPICAL_LATENT_HEAT,
    DutySpec,
    End,
    Evaluated,
    FlowSpec,
    RateSpec,
    RatioSpec,
    Spec,
    StageTemperatureSpec,
)
from unitops.column.model.state import LIQUID, VAPOR, State
from unitops.column.solver.initial_guess import Sweeps
from unitops.column.solver.reacted_feeds import with_reacted_feeds
from unitops.column.solver.simplified import calibrated
from unitops.numerics.arrays import normalized, total

_USUAL_BOIL_OFF = 0.04
"""Of a stripper's feed: the solvent that leaves its top stage as vapour."""
_DRY_RATIO, _DRY_SHARE = 0.02, 2e-3
"""A reflux as a multiple of the top product, and as a share of the feed."""
_OUT_OF_REACH = 3.0
"""A figure that no split comes this near to is best started from where it is nearest."""
BESIDE_CUT = 3e-3
"""Within this of a sharp cut, in ln(top rate / bottom rate), the top rate has little hold on the profiles."""


def top_rate(cascade: Cascade, share: float) -> Spec:
    """The specification that sends this share of the end products to the top."""
    products = float(cascade.fed.sum() - cascade.withdrawn)
    kind = SplitSpec if cascade.changes_moles else RateSpec
    return kind(name="top_rate", stage=TOP, value=share * products, scale=products)


def reflux_spec(ln_ratio: float) -> Spec:
    """The specification of the reflux ratio with this logarithm."""
    return RatioSpec(name="reflux_ratio", stage=TOP, value=float(np.exp(ln_ratio)))


def boilup_spec(ln_ratio: float) -> Spec:
    """The same of the boil-up ratio."""
    return RatioSpec(name="boilup_ratio", stage=BOTTOM, value=float(np.exp(ln_ratio)))


def usual_duty(cascade: Cascade) -> DutySpec:
    """The reboiler duty that would boil off the feeds' gases, and a little solvent."""
    fed = float(cascade.fed.sum())
    boiled = _USUAL_BOIL_OFF + cascade.fed[cascade.system.is_gas].sum() / fed
    hot = cascade.system.flash(cascade.fed, P=cascade.pressure, vapor_fraction=min(float(boiled), 0.5))
    duty = max(hot.enthalpy_flow - cascade.feeds[..., -1].sum(), 0.02 * TYPICAL_LATENT_HEAT * fed)
    return DutySpec(name="reboiler_duty", stage=BOTTOM, value=float(duty), scale=TYPICAL_LATENT_HEAT * fed)


def _at_total_reflux(cascade: Cascade, ln_boilup: float) -> Cascade:
    return cascade.with_specs(
        *(spec if spec.is_total_reflux else boilup_spec(ln_boilup) for spec in cascade.specs)
    )


def on_flows_of(cascade: Cascade, state: State) -> Cascade:
    """The cascade with the reflux ratio and the bottom rate of `state`; at total reflux, its boil-up."""
    if cascade.at_total_reflux:
        return _at_total_reflux(cascade, state.ratios[BOTTOM])
    above = cascade.draws[:-1].sum() - cascade.returned.sum()
    share = 1 - state.flows[-1, LIQUID].sum() / (cascade.fed.sum() - above)
    if cascade.changes_moles:
        ends = evaluate(cascade, state).ends
        share = 1 / (1 + ends[BOTTOM].flows.sum() / ends[TOP].flows.sum())
    reflux = reflux_spec(state.ratios[TOP])
    rate = top_rate(cascade, float(np.clip(share, 1e-6, 1 - 1e-6)))
    return cascade.with_specs(reflux, rate) if len(cascade.specs) == 2 else cascade.with_specs(rate)


def surrogates(cascade: Cascade) -> Iterator[Cascade]:
    """The cascade under specifications that only set flows, the likeliest to be near its own first."""
    kept = [spec for spec in cascade.specs if isinstance(spec, FlowSpec)]
    if len(kept) == len(cascade.specs):
        yield cascade
        if not kept:
            return
    if cascade.at_total_reflux:
        yield _at_total_reflux(cascade, 0.0)
        return
    rates = [spec for spec in kept if isinstance(spec, RateSpec)]
    if rates and not cascade.separations:
        yield cascade.with_specs(*(_beside(spec) if spec is rates[0] else spec for spec in kept))
    if rates and len(cascade.specs) == 2:
        share = rates[0].goal if rates[0].stage == TOP else 1 - rates[0].goal
        yield cascade.with_specs(ample_reflux(cascade, share, 1.0), *rates)
        if cascade.separations:
            yield cascade.with_specs(ample_reflux(cascade, share, 1.0), _beside(rates[0]))
        yield cascade.with_specs(ample_reflux(cascade, share, 5.0), *rates)
        return
    for share in sorted(
        likely_shares(cascade), key=lambda share: has_next_to_no_reflux([*kept, top_rate(cascade, share)])
    ):
        if len(cascade.specs) == 1:
            yield cascade.with_specs(top_rate(cascade, share))
            continue
        if kept:
            yield cascade.with_specs(kept[0], top_rate(cascade, share))
        if len(kept) != 1:
            yield cascade.with_specs(ample_reflux(cascade, share, 1.0), top_rate(cascade, share))
    if len(kept) == 1 and len(cascade.specs) == 2:
        yield safest(cascade)


def safest(cascade: Cascade) -> Cascade:
    """The cascade, which has both ends, under the flows that are the likeliest to solve."""
    return cascade.with_specs(ample_reflux(cascade, 0.5, 1.0), top_rate(cascade, 0.5))


def has_next_to_no_reflux(specs: Sequence[Spec]) -> bool:
    """Whether these specifications leave the stages above the feed all but dry."""
    ratio = next((s.value for s in specs if isinstance(s, RatioSpec) and s.stage == TOP), math.inf)
    share = next((s.goal for s in specs if isinstance(s, RateSpec) and s.stage == TOP), 1.0)
    return ratio < _DRY_RATIO or (ratio < 1 and ratio * share < _DRY_SHARE)


def _beside(rate: Spec) -> Spec:
    """A slightly higher rate. Exactly at a sharp cut the profiles are all but undetermined."""
    return rate.aimed_at(rate.goal * (1 + BESIDE_CUT * (1 - rate.goal)))


def ample_reflux(cascade: Cascade, share: float, multiple: float) -> Spec:
    """A reflux ratio that leaves liquid and vapour on every stage, whatever the feeds and draws."""
    distillate = top_rate(cascade, share).value
    bypassing = sum(link.rate for link in cascade.links if link.destination > link.source)
    needed = cascade.feeds[:, VAPOR, :-1].sum() + cascade.withdrawn + bypassing + 0.4 * cascade.fed.sum()
    return RatioSpec(name="reflux_ratio", stage=TOP, value=multiple * max(2.0, 1.3 * needed / distillate))


def likely_shares(cascade: Cascade) -> list[float]:
    """Shares of the products to send to the top: where Fenske's splits come nearest, then a spread."""
    cascade = with_reacted_feeds(cascade)
    wanted = [spec for spec in cascade.specs if not isinstance(spec, FlowSpec)]
    spread = [0.5, 0.85, 0.15, 0.97, 0.03]
    if not wanted:
        return spread
    middle = [ample_reflux(cascade, 0.5, 1.0), top_rate(cascade, 0.5)][2 - len(cascade.specs) :]
    sweeps = Sweeps(cascade.with_specs(*middle))
    ln_k, drop = np.log(sweeps.k_values[0]), calibrated(sweeps.cascade).P[-1, LIQUID] / cascade.pressure
    stages = np.minimum(cascade.count * np.array([0.08, 0.15, 0.3, 0.7]), (6, 12, 25, 50))
    # Each row is a split, d / b = K^stages / theta. The thetas pass every component through its own range.
    ln_split = stages[:, None, None] * np.clip(ln_k, -25, 25)
    ln_theta = np.sort((ln_split.swapaxes(1, 2) + np.linspace(-14, 14, 113)).reshape(len(stages), -1), axis=1)
    odds = np.clip(ln_split - ln_theta[..., None], -200, 200)
    products = cascade.fed * (1 - cascade.withdrawn / cascade.fed.sum())
    top, bottom = products / (1 + np.exp(-odds)), products / (1 + np.exp(odds))
    is_vapor = cascade.distillate_vapor_fraction in (None, 1.0)
    unset = np.zeros(1)
    ends = {
        TOP: End(top, _saturation(top, ln_k, sweeps, -1 if is_vapor else 1), unset, unset),
        BOTTOM: End(bottom, _saturation(bottom, ln_k - np.log(drop), sweeps, 1), unset, unset),
    }
    shares = (total(top) / products.sum())[:, ::-1]
    grid = np.unique(np.clip(np.concatenate([shares[-1], np.linspace(0, 1, 401)]), 2e-3, 1 - 2e-3))
    miss = 0.02 * np.abs(np.log(grid / (1 - grid)))
    for spec in wanted:
        gaps = np.nan_to_num(_estimate(spec, ends, cascade.count) - spec.goal)[:, ::-1]
        gaps = np.array([np.interp(grid, along, gap) for along, gap in zip(shares, gaps, strict=True)])
        # A figure that hardly depends on the number of stages is set by the balances, and counts for more.
        gap = np.abs(gaps.mean(0))
        gap -= gap.min() if np.abs(gaps).min() > _OUT_OF_REACH else 0.0
        miss += gap / (np.ptp(gaps, axis=0) + 0.03)
    padded = np.pad(miss, 1, constant_values=np.inf)
    dips = np.flatnonzero((miss < padded[:-2]) & (miss <= padded[2:]) & (miss < miss.min() + 2))
    chosen: list[float] = []
    for share in (*grid[dips[np.argsort(miss[dips])]], *spread):
        if all(abs(share - other) > 0.04 for other in chosen) and (len(chosen) < 3 or share in spread):
            chosen.append(float(share))
    return chosen


def _estimate(spec: Spec, ends: dict[int, End], count: int) -> Array:
    """A specification's `measure` from the products alone."""
    if isinstance(spec, StageTemperatureSpec):
        depth = (spec.stage + 0.5) / count
        return ((1 - depth) * ends[TOP].T + depth * ends[BOTTOM].T) / spec.scale
    return spec.measure(cast("Evaluated", SimpleNamespace(ends=ends)))


def _saturation(flows: Array, ln_k: Array, sweeps: Sweeps, side: int) -> Array:
    """Bubble (`side` 1) or dew (-1) temperatures, with ln K = a - b / T about the feed's."""
    fractions, slopes = normalized(flows), np.maximum(sweeps.slopes[0], 300.0)
    shift = np.zeros(flows.shape[:-1])
    for _ in range(8):
        other = fractions * np.exp(side * (ln_k - slopes * shift[..., None]))
        shift += side * np.log(total(other)) * total(other) / (other @ slopes)
    return np.asarray(1 / (1 / sweeps.T[0] + shift))
