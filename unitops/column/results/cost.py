"""What a solved column or section is built from, and what it uses."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from thermo_adapters import Stream
from thermo_adapters.arrays import GRAVITY
from thermo_adapters.cautions import MODERATE, Caution
from unitops.column.model.section import RateSection
from unitops.column.model.specifications import BOTTOM, TOP
from unitops.column.model.state import LIQUID, VAPOR
from unitops.column.solver.solve import Solution
from unitops.cost.bill import DRIVE_EFFICIENCY, Bill

# Luyben's rules for a column of ideal stages.
_END_ALLOWANCE = 1.2
_STAGE_HEIGHT = 0.61  # m
_F_FACTOR = 1.22  # Pa^0.5


def itemize_column(
    bill: Bill, solution: Solution, inlets: Mapping[str, Stream], profiles: Mapping[str, Any]
) -> None:
    """The shell, the internals and the exchangers; and without a reboiler, the work of moving the feeds."""
    plan, at = solution.plan, solution.at
    lengths = []
    for index, section in enumerate(plan.sections):
        if isinstance(section, RateSection):
            diameter, height = solution.problem.contact(at, index).diameter, section.built_height()
        else:
            diameter = _ideal_stage_diameter(solution, profiles, index)
            height = _STAGE_HEIGHT * section.first_count()
            bill.warnings = [
                Caution(
                    "Equilibrium stages are costed as one sieve tray each, in a shell sized by an "
                    "F-factor. Real trays are more: use DistillationTray or PackedSection.",
                    MODERATE,
                )
            ]
        lengths.append((diameter, _END_ALLOWANCE * height))
        if packing := getattr(section, "packing", None):
            bill.packing(math.pi / 4 * diameter**2 * height, packing.material)
        else:
            bill.trays(section.first_count(), diameter, getattr(section, "kind", "sieve"))
    if any(section.catalyst for section in plan.sections):
        words = "The catalyst is not costed, which favours designs with much of it. Add its price and life."
        bill.warnings.append(Caution(words, MODERATE))
    T, P = at.stages.T[:, LIQUID], at.stages.P
    bill.shell(lengths, float(P.max()))
    bill.exchanger("condenser", float(at.ends[TOP].duty), float(T[0]) - plan.subcooling)
    bill.exchanger("reboiler", float(at.ends[BOTTOM].duty), float(T[-1]))
    for place, duty in solution.intercooler_duties.items():
        cooled_to = next(value for key, value in plan.intercoolers.items() if str(key) == str(place))
        bill.exchanger("intercoolers", duty, cooled_to)
    for name, duty in solution.pumparound_duties.items():
        bill.exchanger("pumparounds", duty, solution.pumparound_temperatures[name][1])
    for duty in plan.duties.values():
        # The end of the column that asks most of the utility, which errs on the dear side.
        bill.exchanger("side exchangers", duty, float(T.max() if duty > 0 else T.min()))
    if plan.reboiler == "none":
        liquids, vapors = zip(*(stream.phases() for stream in inlets.values()), strict=True)
        lift = GRAVITY * sum(length for _, length in lengths) * sum(each.mass_flow for each in liquids)
        push = float(P[-1, LIQUID] - P[0, VAPOR]) * sum(each.volume_flow for each in vapors)
        bill.electricity((lift + push) / DRIVE_EFFICIENCY)


def _ideal_stage_diameter(solution: Solution, profiles: Mapping[str, Any], index: int) -> float:
    system, own = solution.plan.system, np.equal(profiles["section"], index)
    T, P, V = (np.array(profiles[key])[own] for key in ("T_vapor", "P", "V"))
    vapor = system.vapor_properties(T, P, np.transpose([profiles["y"][name] for name in system.names])[own])
    area = np.max(V * vapor.molar_mass / np.sqrt(vapor.density)) / _F_FACTOR
    return math.sqrt(4 * area / math.pi)
