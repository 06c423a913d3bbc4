"""Why a column has no solution, and what to change."""

from __future__ import annotations

import itertools

import numpy as np

from thermo_adapters.errors import NotConverged, SolveError, SpecUnreachable
from unitops.column.model.cascade import NO_VAPOR, Cascade
from unitops.column.model.problem import Problem
from unitops.column.model.residuals import Evaluation
from unitops.column.model.specifications import (
    BOTTOM,
    TOP,
    FlowSpec,
    MassRateSpec,
    PuritySpec,
    Spec,
    TemperatureSpec,
)
from unitops.column.model.state import LIQUID, VAPOR
from unitops.column.solver.flash_guess import flashed_feeds
from unitops.column.solver.flooding import worst_flood
from unitops.column.solver.simplified import calibrated
from unitops.column.solver.spec_search.history import Attempt
from unitops.mixture.binary import Binary
from unitops.numerics.arrays import normalized

_MAINLY, _AT_AZEOTROPE = 0.8, 0.02
"""Mole fractions: the least that a pair is of a product, and how near counts as at its azeotrope."""
_COLDEST_CONDENSER = 150.0  # K: Henry's constants mean nothing below this


def out_of_reach(problem: Problem, nearest: Attempt, *, cause: str | None = None) -> SpecUnreachable:
    """The error that names the specifications not met, the nearest values, and what stops the column."""
    cascade, at = problem.cascade, nearest.at
    missed = list(itertools.compress(zip(cascade.specs, nearest.residuals, strict=True), nearest.missed))
    (spec, residual), *others = missed or [(cascade.specs[0], 0.0)]
    words = "{} cannot be met. The nearest reached is {}".format(*_asked_and_reached(spec, residual))
    for other, other_residual in others:
        asked, reached = _asked_and_reached(other, other_residual)
        words += f", with {other.name} at {reached} instead of {asked}"
    ratios = [
        f"{ratio} {np.exp(at.ends[end].ln_ratio):.3g}"
        for ratio, end, there in (
            ("reflux ratio", TOP, cascade.has_condenser),
            ("boil-up ratio", BOTTOM, cascade.has_reboiler),
        )
        if there and not (end == TOP and cascade.at_total_reflux)
    ]
    floods = ", at which the column would flood" if worst_flood(problem, at) > 1 else ""
    words += f" ({', '.join(ratios)}{floods})."
    return SpecUnreachable(
        f"{words} {cause or _advice(problem, at, spec)}",
        "specs",
        spec.name,
        wanted=spec.value,
        nearest=spec.aimed_at(spec.goal + residual).value,
    )


def _asked_and_reached(spec: Spec, residual: float) -> tuple[str, str]:
    """With enough digits to tell them apart."""
    both = spec, spec.aimed_at(spec.goal + residual)
    if both[0].shown == both[1].shown:
        return both[0].in_full, both[1].in_full
    return both[0].shown, both[1].shown


def _advice(problem: Problem, at: Evaluation, spec: Spec) -> str:
    cascade, shortage = problem.cascade, _shortage(problem, at)
    if isinstance(spec, FlowSpec | MassRateSpec):
        if cascade.changes_moles:
            return "The reactions change the moles that leave. Specify the other product, or a ratio."
        if shortage is None:
            return "No steady state was found beyond that. Change either specification."
        return f"There {shortage} runs out. Change either specification, the feeds' heat or the side draws."
    if cascade.zones and not isinstance(spec, TemperatureSpec):  # a reaction can pass an azeotrope
        return (
            "Ask for less, or add catalyst, holdup or stages, or change the feeds' ratio. More reflux does "
            "not always help: it can dilute the reactants."
        )
    if (azeotrope := _azeotrope_in_the_way(cascade, at)) is not None:
        return (
            f"{azeotrope}, which no stages or reflux can pass. Ask for less, change the pressure, or add an "
            "entrainer."
        )
    advice = (
        "Ask for less, or add stages or reflux. If that does not help, the material balance or a ternary "
        "azeotrope is the limit."
    )
    if isinstance(spec, TemperatureSpec):
        advice = "The liquid is at its boiling point, so ask for less or change the pressure."
    if isinstance(spec, PuritySpec):
        fed = spec.fraction_of(cascade.fed)
        reached = spec.aimed_at(float(spec.measure(at))).value
        if (reached - spec.value) * (spec.value - fed) > 0:
            advice = (
                "The column separates better than that. Ask for more, or use fewer stages or less reflux."
            )
    return advice if shortage is None else f"There {shortage} runs out. {advice}"


def _azeotrope_in_the_way(cascade: Cascade, at: Evaluation) -> str | None:
    """The azeotrope of a product's two main components, if the product is at it or is asked to pass it."""
    for end, product in at.ends.items():
        shares = normalized(product.flows)
        pair = np.argsort(-shares)[:2]
        if len(pair) < 2 or shares[pair].sum() < _MAINLY:
            continue
        binary = Binary(cascade.system, int(pair[0]), int(pair[1]), float(at.stages.P_interface[end]))
        for azeotrope in binary.azeotropes():
            boiling = np.zeros(len(shares))
            boiling[pair] = azeotrope.x, 1 - azeotrope.x
            is_passed = any(
                (spec.value - spec.fraction_of(boiling))
                * (spec.fraction_of(boiling) - spec.fraction_of(cascade.fed))
                > 0
                for spec in cascade.specs
                if isinstance(spec, PuritySpec) and spec.stage == end and spec.component in pair
            )
            is_reached = abs(shares[pair[0]] / shares[pair].sum() - azeotrope.x) < _AT_AZEOTROPE
            if azeotrope.is_minimum == (end == TOP) and (is_passed or is_reached):
                return f"In the way: {binary.described(azeotrope)}"
    return None


def _shortage(problem: Problem, at: Evaluation) -> str | None:
    """The product, or else the flow inside the column, that is all but gone."""
    little = 0.01 * problem.cascade.fed.sum()
    for end, product in ((TOP, "top"), (BOTTOM, "bottom")):
        if at.ends[end].flows.sum() < little and not (end == TOP and problem.cascade.at_total_reflux):
            return f"the {product} product"
    onward = at.onward
    onward[0, VAPOR] = onward[-1, LIQUID] = np.inf
    stage, phase = map(int, np.unravel_index(onward.argmin(), onward.shape))
    if onward[stage, phase] < little:
        return f"the {'vapour' if phase == VAPOR else 'liquid'} leaving {problem.stage_name(stage)}"
    return None


def check_condenser(cascade: Cascade, at: Evaluation) -> None:
    """Raise `SolveError` if a total condenser has to freeze its liquid to dissolve the permanent gases."""
    is_gas = cascade.system.is_gas
    dissolves_gas = cascade.distillate_vapor_fraction == NO_VAPOR and is_gas.any() and not is_gas.all()
    if dissolves_gas and at.stages.T[0, LIQUID] < _COLDEST_CONDENSER:
        raise _cannot_condense(cascade)


def _cannot_condense(cascade: Cascade) -> SolveError:
    gases = ", ".join(np.array(cascade.system.names)[cascade.system.is_gas])
    return SolveError(
        f'a total condenser cannot condense {gases}. Use "partial", with a distillate_vapor_fraction '
        "if most of the distillate is to be liquid.",
        "condenser",
    )


def no_solution(problem: Problem, iterations: int) -> SolveError:
    """The error for a column that no specifications at all could be solved for."""
    cascade = problem.cascade
    if not cascade.specs:
        feeds = flashed_feeds(cascade)
        if feeds.vapor_fraction in (0, 1):
            gone, end, cure = (
                ("liquid evaporates", -1, "more liquid, or less or cooler vapour")
                if feeds.vapor_fraction
                else ("vapour condenses or dissolves", 0, "more vapour, or less or warmer liquid")
            )
            return SolveError(
                f"all the {gone} before it leaves {problem.stage_name(end % cascade.count)}. Feed {cure}."
            )
        if not cascade.pressure_at_top and calibrated(cascade).P[0, VAPOR] < 0.5 * cascade.pressure:
            return SolveError(
                f"the pressure drop would use up the {cascade.pressure:.6g} Pa at which the vapour enters. "
                "Use fewer trays or less packing, a larger diameter, or a higher pressure."
            )
    if cascade.distillate_vapor_fraction == NO_VAPOR and cascade.system.is_gas.any():
        return _cannot_condense(cascade)
    return NotConverged(
        "no steady state was found with liquid and vapour on every stage. Check that the mixture can boil "
        f"and condense at {cascade.pressure:.6g} Pa, and that the feeds, draws and duties leave every stage "
        f"both phases.{' A rate must fall to zero as its reactants run out.' * bool(cascade.zones)}",
        iterations=iterations,
    )
