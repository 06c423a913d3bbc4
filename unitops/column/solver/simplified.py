"""The cascade with Murphree stages in place of its rate-based ones, and shorter copies of that.

These are only ways to a first guess: no result comes from them.
"""

from __future__ import annotations

import itertools
from dataclasses import replace

import numpy as np

from thermo_adapters.arrays import Array
from unitops.column.model.cascade import Cascade, StageGroup
from unitops.column.model.contact import MeanBulk
from unitops.column.model.equilibrium_stage import MurphreeStages
from unitops.column.model.mesh import between
from unitops.column.model.rate_stage import RateStages
from unitops.column.model.residuals import Evaluation, Index
from unitops.column.model.state import LIQUID, VAPOR, State
from unitops.column.solver.initial_guess import Sweeps
from unitops.numerics.arrays import median, normalized, total

_FIRST_EFFICIENCY = 0.7


def calibrated(cascade: Cascade, *, x: Array | None = None) -> Sweeps:
    """Sweeps whose efficiencies and pressure drops come from the hardware, at rough flows or liquids `x`."""
    sweeps, drops, rated = Sweeps(cascade), np.zeros(cascade.count), []
    for where, model in cascade.groups:
        if isinstance(model, MurphreeStages):
            sweeps.efficiency[where], drops[where] = model.efficiency, model.pressure_drop
        elif isinstance(model, RateStages):
            sweeps.efficiency[where] = _FIRST_EFFICIENCY
            rated.append((where, model))
    sweeps.set_pressure_drops(drops)
    if x is None:
        sweeps.run(2)
    else:
        sweeps.adopt(x)
    if rated:
        state = sweeps.state()
        fractions, totals, T = normalized(state.flows), total(state.flows), state.T
        for where, model in rated:
            # No heat is transferred yet, so any heat capacity will do.
            none = np.zeros(T[where].shape)
            mean = MeanBulk(
                fractions[where], totals[where], T[where], none + 100, none, state.P[where, VAPOR]
            )
            contact = model.contact_at(mean)
            units = total(total(contact.conductance)) / (len(cascade.fed) ** 2 * contact.totals)
            # The median, as the flows on single stages may still be far off.
            shares = model.shares(len(units))
            sweeps.efficiency[where] = model.murphree_estimate(shares * median(1 / total(1 / units) / shares))
            drops[where] = shares * median(model.pressure_drop(contact) / shares)
        sweeps.set_pressure_drops(drops)
    return sweeps


def shortened(sweeps: Sweeps, stride: float) -> tuple[Index, Sweeps]:
    """The stages to keep, about one in `stride`, and fresh sweeps on the Murphree cascade of them.

    The ends, and every stage with a feed, a duty, an intercooler, a draw or a return, are always kept.
    """
    cascade = sweeps.cascade
    marked = np.logical_or(cascade.feeds.any(axis=(1, 2)), cascade.draws.any(axis=1))
    marked[[0, -1, *cascade.cooled_stages, *(link.destination for link in cascade.links)]] = True
    marks = np.flatnonzero(marked)
    runs = [np.linspace(a, b, int(np.ceil((b - a) / stride)) + 1) for a, b in itertools.pairwise(marks)]
    kept = np.unique(np.rint(np.concatenate([marks, *runs])).astype(np.intp))

    efficiency = np.minimum(np.diff(np.cumsum(sweeps.efficiency)[kept], prepend=0.0), 1.0)
    drops = np.diff(sweeps.P[kept, LIQUID], prepend=sweeps.P[0, VAPOR])
    inner = slice(int(cascade.has_condenser), len(kept) - cascade.has_reboiler)
    groups = [
        *cascade.groups[: inner.start],
        *(
            [StageGroup(inner, MurphreeStages(efficiency[inner], drops[inner], as_guess=True))]
            if inner.stop > inner.start
            else []
        ),
        *(
            [StageGroup(slice(inner.stop, len(kept)), cascade.groups[-1].model)]
            if cascade.has_reboiler
            else []
        ),
    ]
    place = kept.tolist()
    short = replace(
        cascade,
        groups=tuple(groups),
        feeds=cascade.feeds[kept],
        feed_T=cascade.feed_T[kept],
        draws=cascade.draws[kept],
        links=tuple(
            link._replace(source=place.index(link.source), destination=place.index(link.destination))
            for link in cascade.links
        ),
        intercooler_T=cascade.intercooler_T[kept],
    )
    fresh = Sweeps(short)
    fresh.efficiency = efficiency
    fresh.set_pressure_drops(drops)
    return kept, fresh


def lengthened(at: Evaluation, kept: Index, wanted: Index) -> State:
    """The solution on the stages `kept`, interpolated onto the stages `wanted`."""
    positions = np.interp(wanted, kept, np.arange(len(kept)))
    state = State(np.exp(between(np.log(at.state.values), positions)), at.state.ratios.copy())
    # Total flows jump at feeds, so each phase takes that of the kept stage which it comes from.
    source = np.stack([np.ceil(positions), np.floor(positions)], axis=1).astype(np.intp)
    onward = np.take_along_axis(at.onward, source, axis=0)
    totals = np.where((positions % 1 == 0)[:, None], at.stages.totals[source[:, VAPOR]], onward)
    state.flows[...] *= (totals / total(state.flows))[..., None]
    return state
