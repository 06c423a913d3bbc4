"""What a solved column reports of its liquid reactions."""

from __future__ import annotations

from typing import Any

import numpy as np

from thermo_adapters.arrays import Array
from thermo_adapters.cautions import LARGE
from unitops.column.model.reacting_stages import reacted
from unitops.column.solver.solve import Solution
from unitops.correlations.base import Notes
from unitops.reactions.reaction_set import reaction_totals


def reaction_figures(
    solution: Solution, sections: list[dict[str, Array]], notes: Notes
) -> tuple[Array, float, dict[str, Any]]:
    """The mol/s made of each component, the W that an energy balance must add, and the other figures.

    A reactive column's `sections` each gain the profile `generation`.
    """
    plan, zones, at = solution.plan, solution.plan.zones, solution.at
    made, heat = np.zeros(len(plan.fed)), 0.0
    extents = [(each, 0.0) for zone in zones.given.values() for each in zone.reactions.reactions]
    for index, profiles in enumerate(sections if zones.given else ()):
        profiles["generation"] = generation = np.zeros(profiles["x"].shape)
        if (given := zones.given.get(index)) is not None:
            notes.warn(*given.reactions.chosen(given.can_go).warnings(zones.present))
        where, model = solution.cascade.groups[group := index + solution.cascade.has_condenser]
        if (zone := model.zone) is None:
            continue
        by_stage = reacted(model, zone, at.stages.part(where), at.coefficients[group]).extents
        generation[:, plan.present] = by_stage @ zone.reactions.stoichiometry
        made, heat = made + generation.sum(axis=0), heat + float(by_stage.sum(axis=0) @ zone.reactions.heats)
        extents += zip(zone.reactions.reactions, by_stage.sum(axis=0), strict=True)
        if plan.sections[index].STAGE == "segment" and (zone.catalyst or zone.reactions.at_equilibrium.any()):
            notes.caution(
                "Transfer in catalytic packing is not validated. The bed has the capacity and the transfer "
                "of the plain packing, and all its catalyst is wetted, with no resistance to diffusion. "
                "Catalyst takes up room: use the vendor's flood point and HETP, through `factors`.",
                LARGE,
            )
    return made, heat, reaction_totals(plan.system, plan.fed, made, extents)
