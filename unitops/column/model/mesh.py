"""Carries a solution over to another number of stages, and judges whether a bed's mesh is fine enough."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from thermo_adapters.arrays import Array
from unitops.column.model.cascade import Cascade
from unitops.column.model.residuals import Evaluation
from unitops.column.model.specifications import BOTTOM
from unitops.column.model.state import LIQUID, VAPOR, State

_TRANSFER_TOLERANCE = 2e-3
_OUTLET_TOLERANCE = 2e-2
_SOLVENT_LOOSENESS = 2.5
_LEAST_OUTLET = 1e-7
"""Of a component's feed: an outlet below this need not converge relative to itself."""
_LEAST_REACTED_OUTLET = 1e-5
"""The same with liquid reactions, which tie a trace to the other components."""
_LEAST_TRANSFER = 1e-2
"""The same for an amount transferred, where the liquid is speciated or is distilled."""


def segment_shares(count: int) -> Array:
    """Each segment's share of a bed. They are short at the ends, where an entering phase changes fastest."""
    return np.asarray(-np.diff(np.cos(np.linspace(0, np.pi, count + 1))) / 2)


def resampled(at: Evaluation, spans: Sequence[slice], new_spans: Sequence[slice]) -> State:
    """The state of `at`, with each section's profiles stretched over its new span."""
    values = at.state.values
    parts = [values[: spans[0].start]]
    for span, new in zip(spans, new_spans, strict=True):
        count = new.stop - new.start
        parts.append(values[span] if count == span.stop - span.start else _stretched(at, span, count))
    return State(np.concatenate([*parts, values[spans[-1].stop :]]), at.state.ratios.copy())


def _stretched(at: Evaluation, span: slice, count: int) -> Array:
    old = State(np.log(at.state.values[span]), at.state.ratios)
    stages = at.stages.part(span)
    size = len(old.values)
    # Vapour leaves a stage's top face and liquid its bottom face, so each has one more known face: its inlet.
    vapor = np.concatenate([old.bulk[:, VAPOR], old.bulk[-1:, VAPOR]])
    liquid = np.concatenate([old.bulk[:1, LIQUID], old.bulk[:, LIQUID]])
    vapor[-1, :-2] = np.log(np.maximum(stages.flows_in[-1, VAPOR], 0.1 * stages.flows[-1, VAPOR]))
    liquid[0, :-2] = np.log(np.maximum(stages.flows_in[0, LIQUID], 0.1 * stages.flows[0, LIQUID]))
    vapor[-1, -1], liquid[0, -1] = old.P[-1, LIQUID], old.P[0, VAPOR]
    faces = np.linspace(0, size, count + 1, dtype=np.float64)
    new = State(between(old.values, (faces[1:] + faces[:-1] - 1) / 2), old.ratios)
    new.bulk[:, VAPOR], new.bulk[:, LIQUID] = between(vapor, faces[:-1]), between(liquid, faces[1:])
    return np.asarray(np.exp(new.values))


def between(rows: Array, positions: Array) -> Array:
    """`rows` interpolated at fractional row numbers, which are held within the rows there are."""
    positions = np.clip(positions, 0, len(rows) - 1)
    below = np.floor(positions).astype(int)
    above = np.minimum(below + 1, len(rows) - 1)
    return np.asarray(rows[below] + (positions - below)[:, None] * (rows[above] - rows[below]))


def change(
    cascade: Cascade,
    coarse: Evaluation,
    fine: Evaluation,
    spans: Sequence[slice],
    fine_spans: Sequence[slice],
) -> float:
    """What doubling the segments changed, over what may: 0.2 % of an amount transferred, or 2 % of an outlet.

    The error is of second order, so at 1 doubling them again would move the amounts by about 0.05 %.
    """
    if cascade.zones:
        return _change_with_reactions(cascade, coarse, fine)
    changes = []
    least: Array | float = _LEAST_OUTLET
    loose: Array | float = 1.0
    both_ways = 0.02
    if cascade.specs and not cascade.system.is_speciated:
        # Reflux and boil-up carry a component to and fro. Its net in one bed is no product of the column.
        least, both_ways = _LEAST_TRANSFER, 1.0
    if cascade.system.is_speciated:
        # Solvent that evaporates in one bed and condenses in the next would take a very fine mesh.
        spans, fine_spans = ([slice(each[0].start, each[-1].stop)] for each in (spans, fine_spans))
        # A solvent is judged against all of it.
        least = np.where(cascade.system.is_reacting_gas, _LEAST_TRANSFER, 1.0)
        loose = np.where(cascade.system.is_reacting_gas, 1.0, _SOLVENT_LOOSENESS)
        for key, end in fine.ends.items():
            allowed = _TRANSFER_TOLERANCE * np.abs(end.duty) + 1.0
            changes.append(np.full(len(cascade.fed), np.abs(end.duty - coarse.ends[key].duty) / allowed))
    for span, fine_span in zip(spans, fine_spans, strict=True):
        before, after = (
            (at.stages.flows_in - at.stages.flows)[where, VAPOR]
            for at, where in ((coarse, span), (fine, fine_span))
        )
        # A component that goes one way at the top and back at the bottom has a net of nearly nothing.
        scale = (
            np.maximum(np.abs(after.sum(0)), both_ways * np.abs(after).sum(0)) + least * cascade.throughput
        )
        changes.append(np.abs(after.sum(0) - before.sum(0)) / (_TRANSFER_TOLERANCE * scale))
    for key, end in fine.ends.items():
        allowed = loose * _OUTLET_TOLERANCE * end.flows + _LEAST_OUTLET * cascade.throughput
        for _, model in cascade.groups:
            if key == BOTTOM and model.reaction is not None:
                # The solute that has yet to react as the liquid leaves is of first order, and of no account.
                allowed[model.reaction.solute] += _TRANSFER_TOLERANCE * cascade.fed[model.reaction.solute]
        changes.append(np.abs(end.flows - coarse.ends[key].flows) / allowed)
    return float(np.max(changes))


def _change_with_reactions(cascade: Cascade, coarse: Evaluation, fine: Evaluation) -> float:
    """By the products and the duties alone: what crosses the interface in a bed is largely reacted back."""
    changes: list[Array | np.float64] = []
    for key, end in fine.ends.items():
        allowed = np.minimum(_OUTLET_TOLERANCE * end.flows, _TRANSFER_TOLERANCE * cascade.throughput)
        moved = np.abs(end.flows - coarse.ends[key].flows)
        changes.append(np.max(moved / (allowed + _LEAST_REACTED_OUTLET * cascade.throughput)))
        changes.append(
            np.abs(end.duty - coarse.ends[key].duty) / (_OUTLET_TOLERANCE * np.abs(end.duty) + 1.0)
        )
    return float(np.max(changes))
