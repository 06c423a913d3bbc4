"""From a solution to the result of a `Column`."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from thermo_adapters import Stream
from thermo_adapters.arrays import Array
from unitops.by_component import by_name
from unitops.column.model.section import RateSection
from unitops.column.model.specifications import BOTTOM, TOP, TOTAL_REFLUX
from unitops.column.model.state import LIQUID, VAPOR
from unitops.column.results.chemistry import chemistry_figures
from unitops.column.results.deferred import deferring
from unitops.column.results.liquids import condenser_liquids
from unitops.column.results.profiles import listed, section_profiles
from unitops.column.results.reactions import reaction_figures
from unitops.column.results.transfer_units import by_phase
from unitops.column.results.types import ColumnResult
from unitops.column.solver.solve import Solution
from unitops.correlations.base import Notes
from unitops.unit import check_balances

_with_deferred_profiles = deferring(ColumnResult, "notes", "profiles", "sections")


def staged_figures(
    solution: Solution, inlets: Mapping[str, Stream], outlets: dict[str, Stream]
) -> tuple[dict[str, Any], list[dict[str, Array]]]:
    """The fields of every `StagedResult`, once its balances are seen to close, and the sections' profiles."""
    notes = Notes()
    sections = section_profiles(solution, notes)
    figures = _overall_figures(solution, inlets, outlets, sections=sections, notes=notes)
    notes.warn(*solution.warnings)
    return figures | {"notes": notes, "profiles": listed(sections, solution.plan.system)}, sections


def _overall_figures(
    solution: Solution,
    inlets: Mapping[str, Stream],
    outlets: dict[str, Stream],
    *,
    sections: list[dict[str, Array]],
    notes: Notes,
) -> dict[str, Any]:
    """Those of the whole unit. Only chemistry needs the `sections`' profiles, or adds to the `notes`."""
    plan, at, inside = solution.plan, solution.at, solution.problem.inside
    duties = [float(end.duty) for end in at.ends.values()]
    made, reaction_heat, of_reactions = reaction_figures(solution, sections, notes)
    reaction_heat += solution.speciation_heat
    for index, reaction in plan.reactions.items():
        extent = float(sections[index]["reacted"].sum())
        made, reaction_heat = made + extent * reaction.stoichiometry, reaction_heat + extent * reaction.heat
    heat = [*duties, *plan.duties.values(), *solution.intercooler_duties.values(), reaction_heat]
    heat += solution.pumparound_duties.values()
    check_balances(inlets.values(), outlets.values(), heat=heat, made=made, least=plan.zones.least_throughput)
    rates = np.zeros(len(plan.fed))
    rates[plan.present] = (at.stages.flows_in[inside, VAPOR] - at.stages.flows[inside, VAPOR]).sum(0)
    streams = {f"{port} in": s for port, s in inlets.items()} | {
        f"{port} out": s for port, s in outlets.items()
    }
    return {
        "inlets": dict(inlets),
        "outlets": outlets,
        "rates": by_name(plan.system, np.where(plan.system.is_salt, 0.0, rates)),
        "pressure_drop": float(at.stages.P[-1, LIQUID] - at.stages.P[0, VAPOR]),
        "generation": by_name(plan.system, made),
        "reaction_heat": reaction_heat,
        **of_reactions,
        "iterations": solution.iterations,
        **chemistry_figures(plan.system, sections, streams),
        "_solution": solution,
    }


def dimensions(solution: Solution, index: int) -> dict[str, Any]:
    """Those of a section, as given or as sized. Equilibrium stages have no diameter."""
    section = solution.plan.sections[index]
    if not isinstance(section, RateSection):
        return {"diameter": math.nan}
    return section.dimensions(solution.problem.contact(solution.at, index))


def column_result(column: Any, inlets: Mapping[str, Stream], solution: Solution) -> ColumnResult:
    """The published figures of a solved column.

    A recycle or a search reads only the products of most solves, so the profiles wait until they are read.
    """
    plan, cascade, ends = solution.plan, solution.cascade, solution.at.ends
    with np.errstate(all="ignore"):
        outlets = solution.products()
        if can_wait := _can_profiles_wait(solution):
            figures = _overall_figures(solution, inlets, outlets, sections=[], notes=Notes())
        else:
            figures, profiles = staged_figures(solution, inlets, outlets)
            figures["sections"] = _section_figures(solution, profiles)
        fed = plan.fed + np.maximum(list(figures["generation"].values()), 0.0) * plan.zones.reacts
        recovery = {name: by_name(plan.system, s.molar_flows / fed) for name, s in outlets.items()}
    reflux = math.exp(ends[TOP].ln_ratio) if cascade.has_condenser else math.nan
    floods = [
        float(solution.problem.contact(solution.at, index).hydraulics.flood_fraction.max())
        / each.factor("flood")
        for index, each in enumerate(plan.sections)
        if isinstance(each, RateSection)
    ]
    figures |= {
        "unit": column,
        "condenser_duty": float(ends[TOP].duty),
        "reboiler_duty": float(ends[BOTTOM].duty),
        "intercooler_duties": solution.intercooler_duties,
        "pumparound_duties": solution.pumparound_duties,
        "pumparound_draw_temperatures": {name: T[0] for name, T in solution.pumparound_temperatures.items()},
        "pumparound_return_temperatures": {
            name: T[1] for name, T in solution.pumparound_temperatures.items()
        },
        "decanter": condenser_liquids(solution),
        "feeds": dict(column.feeds),
        "reflux_ratio": math.inf if reflux > TOTAL_REFLUX / 2 else reflux,
        "boilup_ratio": math.exp(ends[BOTTOM].ln_ratio) if cascade.has_reboiler else math.nan,
        "flood_fraction": max(floods, default=math.nan),
        "recovery": recovery,
    }
    if can_wait:
        return _with_deferred_profiles(figures, partial(_profile_figures, solution))
    return ColumnResult(**figures)


def _can_profiles_wait(solution: Solution) -> bool:
    """Whether the balances need none of them, and they need no user's correlation and no inner iteration."""
    plan, system = solution.plan, solution.cascade.system
    calls_again = len(plan.present) < len(plan.fed) and any(
        callable(getattr(section, "correlation", None)) for section in plan.sections
    )
    is_explicit = all(each.liquid.is_explicit and each.vapor.is_explicit for each in (system, plan.system))
    return is_explicit and not (plan.reactions or plan.zones.given or calls_again)


def _profile_figures(solution: Solution) -> dict[str, Any]:
    notes = Notes()
    with np.errstate(all="ignore"):
        profiles = section_profiles(solution, notes)
        notes.warn(*solution.warnings)
        sections = _section_figures(solution, profiles)
    return {"notes": notes, "profiles": listed(profiles, solution.plan.system), "sections": sections}


def _section_figures(solution: Solution, profiles: list[dict[str, Array]]) -> list[dict[str, Any]]:
    plan = solution.plan
    return [
        {
            "type": type(section).__name__,
            "name": section.name,
            "stages": count,
            **dimensions(solution, index),
            "height": section.built_height(),
            "flood_fraction": float(np.max(profile.get("flood_fraction", math.nan))),
            **by_phase(profile, plan.system.names),
        }
        for index, (section, count, profile) in enumerate(
            zip(plan.sections, solution.problem.counts, profiles, strict=True)
        )
    ]
