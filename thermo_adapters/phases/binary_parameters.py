"""The activity model of a set of solvents: each pair from the user, a databank, or a disclosed estimate."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from thermo_adapters.cautions import INVALID, LARGE, MODERATE, Caution
from thermo_adapters.components.caloric import GRID, REFERENCE_TEMPERATURE
from thermo_adapters.components.lookup import WATER
from thermo_adapters.errors import InputError
from thermo_adapters.inputs.definition import Definition
from thermo_adapters.model_warnings.provenance import Provenance
from thermo_adapters.phases import unifac
from thermo_adapters.phases.activity import ActivityModel, IdealSolution
from thermo_adapters.phases.consensus import (
    Evidence,
    PairEstimate,
    at_temperature,
    boiling_temperature,
    chemsep_samples,
    distance,
    inside_gap,
    sampled,
    series_towards,
)
from thermo_adapters.phases.correction import corrected
from thermo_adapters.phases.dimers import dimer_constants
from thermo_adapters.phases.henry_constants import AMMONIA, measured_in_water
from thermo_adapters.phases.published import (
    Solvent,
    aqueous_pair,
    binary_model,
    chemsep_pair,
    classical_sizes,
    off_diagonal,
)
from thermo_adapters.phases.regression import PairParameters, Target, fit_binary, pair_model, target_from

_ACETONE = "67-64-1"
_AMMONIA_SKEW = 1.3
"""Water's ln gamma in ammonia over ammonia's in water. It is ours, from partial pressures up to 20 mol%."""
_CORRUPT, _CORRUPT_WHEN_DILUTE = 1.2, 3.0
"""A record that is this far in ln gamma from every other source is replaced."""


def activity_model(
    definition: Definition, evidence: Evidence, notes: Provenance
) -> tuple[ActivityModel, str]:
    """The model, and its name: another than was asked for if UNIFAC cannot describe the mixture."""
    model, solvents = definition.model, evidence.solvents
    if model == "ideal" or len(solvents) == 1:
        for first, second in combinations(solvents, 2):
            notes.credit(first.cas, second.cas, "ideal solution")
        return IdealSolution(), model
    if model not in unifac.MODELS:
        return _Pairs(model, definition, evidence, notes).activity(), model
    reasons = []
    for table in dict.fromkeys([model, "Dortmund", "UNIFAC"]):
        try:
            groups = unifac.build_unifac(
                table, [one.chemical for one in solvents], [one.name for one in solvents]
            )
        except unifac.MissingGroups as gap:
            reasons.append(str(gap))
            continue
        if _follows_evidence(definition):
            return _corrected_groups(groups, definition.table, evidence, notes), table
        if reasons:
            notes.warn(
                Caution(
                    f"{reasons[0]}, so the liquid is described by {table}. Name that as `model`, or give "
                    "`pairs`.",
                    MODERATE,
                )
            )
        _disclose_groups(groups, table, evidence, notes)
        return (
            _screened_for_extraction(groups, evidence, notes) if table == "UNIFAC-LLE" else groups.activity
        ), table
    if definition.model_is_named:
        notes.warn(
            Caution(f"{reasons[0]}, so the liquid is described by NRTL. Name that as `model`.", MODERATE)
        )
    return _Pairs("NRTL", definition, evidence, notes).activity(), "NRTL"


def _follows_evidence(definition: Definition) -> bool:
    return not definition.model_is_named or definition.table is not None


def _corrected_groups(
    groups: unifac.Unifac, table: str | None, evidence: Evidence, notes: Provenance
) -> ActivityModel:
    targets = {}
    for i, j in evidence.pairs:
        first, second = evidence.solvents[i], evidence.solvents[j]
        source = groups.source
        if estimate := evidence.of(i, j):
            targets[i, j], source = estimate.by(table), _source(estimate, table, first, second, notes)
        notes.credit(first.cas, second.cas, source)
    series = series_towards(groups.activity, targets, is_close=table is not None)
    return corrected(groups.activity, series, len(evidence.solvents))


def _screened_for_extraction(groups: unifac.Unifac, evidence: Evidence, notes: Provenance) -> ActivityModel:
    """UNIFAC-LLE was fitted to tie lines with water, which leave some pairs of organic liquids far out."""
    targets = {}
    for i, j in evidence.pairs:
        first, second, part = evidence.solvents[i], evidence.solvents[j], groups.activity.subset([i, j])
        if WATER in (first.cas, second.cas) or part is None or not (estimate := evidence.of(i, j)):
            continue
        own = at_temperature(sampled(part), REFERENCE_TEMPERATURE)
        others = (at_temperature(one, REFERENCE_TEMPERATURE) for one in estimate.voices.values())
        if min(abs(own - other).max() for other in others) > _CORRUPT_WHEN_DILUTE:
            targets[i, j] = estimate.ln_gamma
            notes.sources[frozenset((first.cas, second.cas))] = [estimate.source]
            notes.warn(
                Caution(
                    f"{first.name}/{second.name}: UNIFAC-LLE is over twentyfold from every other table, so "
                    f"{estimate.source} is used for this pair. If it matters, give NRTL `pairs` from data.",
                    MODERATE,
                ),
                first.cas,
                second.cas,
            )
    return corrected(groups.activity, series_towards(groups.activity, targets), len(evidence.solvents))


def _source(
    estimate: PairEstimate, table: str | None, first: Solvent, second: Solvent, notes: Provenance
) -> str:
    """Where the pair comes from. Its doubt is filed too."""
    if estimate.doubt:
        text = f"{first.name}/{second.name}: {estimate.doubt}. If it matters, give NRTL `pairs` from data."
        notes.warn(Caution(text, LARGE), first.cas, second.cas)
    return table if table is not None and table in estimate.voices else estimate.source


def _disclose_groups(groups: unifac.Unifac, table: str, evidence: Evidence, notes: Provenance) -> None:
    for (i, first), (j, second) in combinations(enumerate(evidence.solvents), 2):
        notes.credit(first.cas, second.cas, groups.source)
        if table == "Dortmund" and _is_water_with_naphthene(first, second):
            text = "Dortmund overstates a cycloalkane's solubility in water about a hundredfold. Use UNIFAC."
            notes.warn(Caution(f"{first.name}/{second.name}: {text}", INVALID), first.cas, second.cas)
        if loan := groups.borrowed.get((i, j)):
            notes.warn(
                Caution(
                    f"{first.name}/{second.name}: {loan}. This is an estimate. If it matters, give NRTL "
                    "`pairs` from data.",
                    MODERATE,
                ),
                first.cas,
                second.cas,
            )
    _disclose_rough(evidence.solvents, notes)


def _disclose_rough(solvents: Sequence[Solvent], notes: Provenance) -> None:
    for one in solvents:
        if unifac.assignment(one.chemical, "Dortmund").is_rough:
            text = "so the nearest one stands in. If it matters, give NRTL `pairs` from data."
            notes.warn(Caution(f"UNIFAC has no group for a part of {one.name}, {text}", LARGE), one.cas)


def _is_water_with_naphthene(first: Solvent, second: Solvent) -> bool:
    if WATER not in (first.cas, second.cas):
        return False
    other = second if first.cas == WATER else first
    return {group.label for group in unifac.groups_of(other.chemical, "Dortmund")} - {"CH2"} == {"CY-CH2"}


class _Pairs:
    """NRTL, Wilson or UNIQUAC, pair by pair."""

    def __init__(self, model: str, definition: Definition, evidence: Evidence, notes: Provenance) -> None:
        self.model, self.definition, self.evidence, self.notes = model, definition, evidence, notes
        self.sizes = np.array([self._sizes(one) for one in evidence.solvents])

    def _sizes(self, solvent: Solvent) -> tuple[float, ...]:
        if self.model != "UNIQUAC":
            return 1.0, 1.0
        sizes = self.definition.uniquac.get(solvent.cas) or classical_sizes(solvent.chemical)
        if sizes is None:
            raise InputError(
                f"UNIQUAC's r and q are not known for {solvent.name!r}. Give them here.", "uniquac"
            )
        return sizes

    def activity(self) -> ActivityModel:
        count = len(self.sizes)
        a, b, alpha = np.zeros((count, count)), np.zeros((count, count)), np.full((count, count), 0.3)
        for i, j in self.evidence.pairs:
            block = np.ix_([i, j], [i, j])
            a[block], b[block], alpha[block] = self._binary(i, j)
        return pair_model(self.model, a, b, alpha, self.sizes)

    def _binary(self, i: int, j: int) -> PairParameters:
        first, second = self.evidence.solvents[i], self.evidence.solvents[j]
        if given := self._given(first, second):
            return given
        published = chemsep_pair(self.model, first, second)
        is_fitted = published is None and aqueous_pair(first, second) is not None
        if (is_fitted or _follows_evidence(self.definition)) and (estimate := self.evidence.of(i, j)):
            return self._from_estimate(estimate, i, j)
        return self._estimated(i, j) if published is None else self._screened(published, i, j)

    def _warn_of_dimers(self, first: Solvent, second: Solvent, whose: str) -> None:
        acids = [one.name for one in (first, second) if dimer_constants(one.chemical)]
        if acids and self.definition.chemistry.enabled:
            self.notes.warn(
                Caution(
                    f"{first.name}/{second.name}: {whose} parameters are combined with dimers of {acids[0]} "
                    "in the vapour. If they were fitted with an ideal vapour, set chemistry = false.",
                    MODERATE,
                ),
                first.cas,
                second.cas,
            )

    def _given(self, first: Solvent, second: Solvent) -> PairParameters | None:
        values = self.definition.pairs.get((first.cas, second.cas), {})
        if not values.keys() - {"k_ij"}:
            return None
        self.notes.credit(first.cas, second.cas, "given by the user")
        self._warn_of_dimers(first, second, "your")
        a, b = (off_diagonal(values.get(f"{key}_ij", 0.0), values.get(f"{key}_ji", 0.0)) for key in "ab")
        return PairParameters(a, b, values.get("alpha", 0.3))

    def _from_estimate(self, estimate: PairEstimate, i: int, j: int) -> PairParameters:
        first, second, table = self.evidence.solvents[i], self.evidence.solvents[j], self.definition.table
        source = _source(estimate, table, first, second, self.notes)
        if self.model == "NRTL" and (fitted := aqueous_pair(first, second)):
            self.notes.credit(first.cas, second.cas, source)
            return fitted[0]
        self.notes.credit(first.cas, second.cas, f"fitted to {source}")
        target = target_from(estimate.activity(table), (first.boiling_point, second.boiling_point))
        return fit_binary(self.model, target, self.sizes[[i, j]])

    def _screened(self, binary: PairParameters, i: int, j: int) -> PairParameters:
        """ChemSep's record, unless no other source is anywhere near it."""
        first, second = self.evidence.solvents[i], self.evidence.solvents[j]
        pair, start = (
            (first.cas, second.cas),
            f"{first.name}/{second.name}: the ChemSep {self.model} parameters",
        )
        if estimate := self.evidence.of(i, j):
            records, confirmed = chemsep_samples(first, second)
            T = boiling_temperature(first, second)
            others = [at_temperature(one, T) for one in (estimate.ln_gamma, *estimate.voices.values())]
            # Wilson's equation cannot follow two liquids, whatever its parameters.
            is_testable = self.model in records and not (
                self.model == "Wilson" and inside_gap(others[0]).any()
            )
            gap = min(distance(records[self.model], other) for other in others) if is_testable else 0.0
            if not gap < _CORRUPT * (2 if self.model in confirmed else 1):
                self.notes.warn(
                    Caution(
                        f"{start} are far from every other source, and were replaced by a fit to "
                        f"{estimate.source}. If it matters, give your own in `pairs`.",
                        MODERATE,
                    ),
                    *pair,
                )
                return self._from_estimate(estimate, i, j)
        self.notes.credit(*pair, f"ChemSep {self.model} databank")
        self.notes.from_boiling_points.add(frozenset(pair))
        self._warn_of_dimers(first, second, "ChemSep's")
        fault = None
        if not 0 < binary.alpha <= 1:
            fault = f"have an unphysical alpha of {binary.alpha:g}"
        elif self.definition.uniquac.keys() & pair:
            fault = "were fitted with the classical r and q, not with those given"
        elif self.model == "NRTL" and set(pair) == {_ACETONE, WATER}:
            fault = "give a false azeotrope near 98.5 mol% acetone"
        elif _has_gap(binary_model(self.model, binary, self.sizes[[i, j]])):
            fault = (
                "give two liquids, but were fitted to boiling points: solubilities may be several times off"
            )
        if fault:
            self.notes.warn(Caution(f"{start} {fault}. Give your own in `pairs`.", LARGE), *pair)
        return binary

    def _estimated(self, i: int, j: int) -> PairParameters:
        first, second, model = self.evidence.solvents[i], self.evidence.solvents[j], self.model
        pair, label = (first.cas, second.cas), f"{first.name}/{second.name}"
        reference, both_react = _reference(first, second), self.evidence.both_react(i, j)
        if reference is None and both_react:
            self.notes.credit(*pair, "ideal solution, apart from their chemistry")
            return PairParameters(np.zeros((2, 2)), np.zeros((2, 2)))
        if reference is None:
            raise InputError(
                f"there are no parameters for {label}, and UNIFAC cannot estimate them. Give them here for "
                'NRTL, Wilson or UNIQUAC, or use model "PR" or "ideal".',
                "pairs",
            )
        target, source = reference
        self.notes.credit(*pair, f"estimated: fitted to {source}")
        if not both_react:
            text = f"no published {model} parameters; estimated by a fit to {source}."
            self.notes.warn(
                Caution(f"{label}: {text} If it matters, give your own in `pairs`.", MODERATE), *pair
            )
            _disclose_rough((first, second), self.notes)
        if target.splits and model == "Wilson":
            self.notes.warn(
                Caution(
                    f"{label} form two liquids, which Wilson's equation cannot describe. Use NRTL.", INVALID
                ),
                *pair,
            )
        return fit_binary(model, target, self.sizes[[i, j]])


def _has_gap(binary: ActivityModel) -> bool:
    """Whether the first component's activity anywhere falls as its fraction rises, at 25 C."""
    fraction = np.linspace(0.01, 0.99, 50)
    ln_gamma = binary.ln_gamma(np.full(50, 298.15), np.stack([fraction, 1 - fraction], axis=-1))
    return bool((np.diff(np.log(fraction) + ln_gamma[:, 0]) < 0).any())


def _from_solubility(first: Solvent, second: Solvent) -> tuple[Target, str] | None:
    """For a volatile solute in water, gamma = H/Psat at infinite dilution, spread by Margules' equation."""
    if WATER not in (first.cas, second.cas):
        return None
    solute = second if first.cas == WATER else first
    measured = measured_in_water(solute.cas)
    if measured is None:
        return None
    is_ammonia = solute.cas == AMMONIA
    T = np.repeat([[283.15], [298.15], [323.15], [348.15], *[[373.15], [398.15]] * is_ammonia], 11, axis=1)
    fraction = np.broadcast_to(np.linspace(0, 1, 11), T.shape)
    x = np.stack([fraction, 1 - fraction], axis=-1)
    limit = np.interp(T, GRID, measured[0] - solute.ln_psat)
    weights = np.where(x[..., [int(solute is second)]] == 0, 1.0, 0.05)
    source = f"its Henry constant in water ({measured[1]}), which holds for dilute solutions only"
    skew = (_AMMONIA_SKEW - 1) * is_ammonia
    shape = np.array([1, 1 + skew]) + 2 * x[..., :: -1 if solute is second else 1] * np.array([skew, -skew])
    ln_gamma = limit[..., None] * (1 - x) ** 2 * shape[..., :: -1 if solute is second else 1]
    return Target(T, x, ln_gamma, weights, bool(limit.max() > 2)), source


def _reference(first: Solvent, second: Solvent) -> tuple[Target, str] | None:
    def from_groups(*choices: tuple[str, bool]) -> tuple[Target, str] | None:
        for table, complete in choices:
            try:
                estimate = unifac.build_unifac(table, [first.chemical, second.chemical], complete=complete)
            except unifac.MissingGroups:
                continue
            return target_from(
                estimate.activity, (first.boiling_point, second.boiling_point)
            ), estimate.source
        return None

    if _is_water_with_naphthene(first, second):
        return from_groups(("UNIFAC", True))
    return (
        from_groups(("Dortmund", False), ("UNIFAC", False), ("Dortmund", True), ("UNIFAC", True))
        or _from_solubility(first, second)
        or from_groups(("PSRK", False))
    )
