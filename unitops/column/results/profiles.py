"""Stage-by-stage figures of a solved column, over all of its system's components."""

from __future__ import annotations

from typing import Any

import numpy as np

from thermo_adapters import System
from thermo_adapters.arrays import Array
from thermo_adapters.cautions import LARGE, SMALL, under
from thermo_adapters.flash.batched import bubble_temperature
from unitops.column.model.flow_patterns import PackedStages
from unitops.column.model.rate_stage import RateStages
from unitops.column.model.section import RateSection
from unitops.column.model.state import LIQUID, VAPOR, Stages
from unitops.column.results.chemistry import BY_GAS, chemistry_profiles
from unitops.column.results.liquids import liquid_profiles, warn_of_liquids
from unitops.column.results.transfer_units import stage_figures
from unitops.column.results.weights import factor_weights
from unitops.column.solver.solve import Solution
from unitops.correlations.base import Notes
from unitops.numerics.arrays import normalized
from unitops.reactions.reaction import warn_if_unreacted

_NEAR_FLOOD = 0.9
_LEAST_FEED_PRESSURE = 0.7
"""Of its stage's. Feeds are often stated at the top pressure, and that needs no warning."""


def widened(solution: Solution) -> Stages:
    """The stages, with zeros for the components that have no flow."""
    stages, plan = solution.at.stages, solution.plan
    if len(plan.present) == len(plan.fed):
        return stages
    spread = np.eye(len(plan.fed))[plan.present]
    wide = ("flows", "fractions", "flows_in", "interface")
    return stages._replace(**{name: getattr(stages, name) @ spread for name in wide})


def section_profiles(solution: Solution, notes: Notes) -> list[dict[str, Array]]:
    """Each section's profiles as arrays, stages first. Its correlations and warnings go into `notes`."""
    plan, counts = solution.plan, solution.problem.counts
    every = widened(solution)
    whole = every is solution.at.stages
    groups = (
        solution.cascade.groups[solution.cascade.has_condenser :]
        if whole
        else plan.groups(counts, plan.system)
    )
    approach = _ideal_approach(solution, every)
    liquids = liquid_profiles(solution)
    sections, trays = [], 0
    for index, (section, (where, model)) in enumerate(zip(plan.sections, groups, strict=False)):
        stages = every.part(where)
        lost = stages.flows_in - stages.flows
        profiles = {
            "section": np.full(len(lost), index),
            "T_liquid": stages.T[:, LIQUID],
            "T_vapor": stages.T[:, VAPOR],
            "T_interface": stages.T_interface,
            "P": stages.P[:, VAPOR],
            "pressure_drop": stages.P[:, LIQUID] - stages.P[:, VAPOR],
            "L": stages.totals[:, LIQUID],
            "V": stages.totals[:, VAPOR],
            "x": stages.fractions[:, LIQUID],
            "y": np.where(plan.system.is_salt, 0.0, stages.fractions[:, VAPOR]),
            "rates": np.where(plan.system.is_salt, 0.0, lost[:, VAPOR]),
            "murphree": approach[0, where] / approach[1, where],
            "approach": approach[:, where].swapaxes(0, 1),
        }
        if liquids and np.isfinite(liquids["L_light"][solution.problem.inside]).any():
            profiles |= {key: liquids[key][where] for key in ("L_light", "L_heavy", "x_light", "x_heavy")}
        means = stages.fractions, stages.T
        if isinstance(section, RateSection) and isinstance(model, RateStages):
            if whole:
                interface, contact = solution.at.coefficients[index + solution.cascade.has_condenser][:2]
            else:
                interface = model.interface(stages)
                contact = model.contact(stages, interface, lost)
            means = contact.fractions, contact.T
            profiles |= stage_figures(model, stages, interface, contact, notes)
            notes.weights = factor_weights(
                profiles, contact.hydraulics.flood_fraction / section.factor("flood")
            )
            profiles |= section.disclose(notes, model, contact, trays + 1) | {"area": contact.area}
            if isinstance(model, PackedStages):
                profiles["depth"] = np.cumsum(model.height) - model.height / 2
                profiles["height"] = model.height
                profiles["murphree"] = np.full(lost[:, VAPOR].shape, np.nan)  # it would depend on the mesh
            section.review(notes, model, contact, profiles)
            if _NEAR_FLOOD < (worst := profiles["flood_fraction"].max()) <= 1:
                place = solution.problem.stage_name(where.start + int(profiles["flood_fraction"].argmax()))
                notes.caution(
                    f"Close to flooding: {worst:.0%} of the flooding velocity on {place}. "
                    "Use a larger diameter, or lower the flows.",
                    float(np.interp(worst, [_NEAR_FLOOD, 1.0], [LARGE, 2 * LARGE])),
                )
        if plan.system.is_speciated:
            profiles |= chemistry_profiles(plan.system, stages, fractions=means[0], T=means[1])
        if (reaction := plan.reactions.get(index)) is not None:
            profiles["reacted"] = lost[..., reaction.solute].sum(-1)
        trays += len(lost) * (section.STAGE == "tray")
        sections.append(profiles)
    warn_of_liquids(solution, liquids, notes)
    _warn_of_feeds(solution, notes)
    if plan.distillate_vapor_fraction == 0 and every.interface[0, VAPOR] @ plan.system.is_gas > 0.1:
        notes.caution(
            f"The total condenser must cool to {every.T[0, LIQUID]:.4g} K to dissolve the permanent gases. "
            'A real one vents them: use condenser = "partial" with a small distillate_vapor_fraction.',
            2 * LARGE,
        )
    if plan.system.is_salt.any():
        notes.warn(*plan.system.electrolytes.warnings(every.T[:, LIQUID], every.fractions[:, LIQUID]))
    cautions = plan.system.chemistry_cautions(every.T[:, LIQUID], every.fractions[:, LIQUID])
    notes.warn(*under("Inside the unit", cautions))
    if solution.unsettled:
        notes.caution(
            "The packing has the most segments allowed, and more would still change the result by over "
            "0.1 %. Give each bed its `segments`, and compare two values to see how much it matters.",
            SMALL,
        )
    return sections


def _ideal_approach(solution: Solution, stages: Stages) -> Array:
    """The change in y across each stage, and what it would be if y left in equilibrium with the liquid.

    That equilibrium is the liquid's bubble point. Dissolved gas makes a bubble point meaningless, so with
    permanent gases the liquid keeps its temperature and the gases share what the other vapours leave.
    """
    system = solution.plan.system
    x, P = stages.fractions[:, LIQUID], stages.P_interface
    gas = system.is_gas & ~system.is_reactive & (solution.plan.fed > 0)
    T, y = stages.T[:, LIQUID], stages.interface[:, VAPOR]
    if gas.any():
        ideal = x * np.exp(system.ln_k_values(T, P, x, y))
        ideal[:, np.argmax(solution.plan.fed * gas)] += 1 - ideal.sum(-1)
    else:
        ideal = bubble_temperature(system.liquid, system.vapor, T, P, x, y)[1]
    entering = normalized(stages.flows_in[:, VAPOR])
    ideal -= entering
    # Where the driving force is lost in the tolerance of the solution, there is no efficiency to speak of.
    ideal[(np.abs(ideal) <= 1e-7 * entering) | system.is_salt] = np.nan
    return np.stack([stages.fractions[:, VAPOR] - entering, ideal])


def _warn_of_feeds(solution: Solution, notes: Notes) -> None:
    plan = solution.plan
    reacting = [section.chemistry() is not None for section in plan.sections]
    if not any(reacting):
        can_react = any(section.STAGE == "segment" for section in plan.sections)
        warn_if_unreacted(None, plan.system, plan.fed, notes, takes_reaction=can_react)
    elif plan.reactions and (inert := [index for index, reacts in enumerate(reacting) if not reacts]):
        bound = next(iter(plan.reactions.values())).description
        notes.caution(
            f"{bound.solute} reacts with {bound.reactant} only in the sections that have a reaction, so in "
            f"{', '.join(f'sections[{index}]' for index in inert)} it only dissolves. Give each packed "
            "section the reaction, or leave it out everywhere: speciation also works on trays.",
            2 * LARGE * len(inert) / len(reacting),
        )
    for place, stream in plan.feeds:
        stage = plan.entered(solution.problem.counts, place, VAPOR if stream.vapor_fraction == 1 else LIQUID)
        inside = solution.at.stages.P[stage, VAPOR]
        if stream.flow and stream.P / inside < _LEAST_FEED_PRESSURE:
            notes.caution(
                f"A feed at {stream.P:.6g} Pa enters {solution.problem.stage_name(stage)}, which is at "
                f"{inside:.6g} Pa. It needs a pump or a compressor, whose work is not counted: add one, or "
                "raise the feed's P.",
                SMALL,
            )


def listed(sections: list[dict[str, Array]], system: System) -> dict[str, Any]:
    """The sections' profiles joined into lists, with None where a figure does not apply to a section."""
    joined: dict[str, Any] = {}
    names = system.names
    for key in dict.fromkeys(["flood_fraction", *(key for section in sections for key in section)]):
        if key in ("approach", "units_by_phase"):
            continue
        per_component = any(section[key].ndim == 2 for section in sections if key in section)
        columns: list[list[Any]] = [[] for _ in range(len(names) if per_component else 1)]
        for section in sections:
            if key not in section:
                parts = [[None] * len(section["L"])] * len(columns)
            else:
                parts = section[key].T.tolist() if per_component else [section[key].tolist()]
            for column, part in zip(columns, parts, strict=True):
                column += part
        joined[key] = dict(zip(names, columns, strict=True)) if per_component else columns[0]
        if key in BY_GAS:
            joined[key] = {
                names[gas]: joined[key][names[gas]] for gas in np.flatnonzero(system.is_reacting_gas)
            }
    return joined
