"""The error for a section that floods, with the diameter that would not."""

from __future__ import annotations

import math
from collections.abc import Iterator

from thermo_adapters.arrays import Array
from thermo_adapters.errors import Flooded
from unitops.column.model.problem import Problem
from unitops.column.model.residuals import Evaluation
from unitops.column.model.section import WIDEST, RateSection


def _floods(problem: Problem, at: Evaluation) -> Iterator[tuple[int, RateSection, str, Array]]:
    for index, section in enumerate(problem.plan.sections):
        if isinstance(section, RateSection) and section.flooding == "refuse":
            for way, values in section.solved_flood_fractions(problem.contact(at, index)).items():
                yield index, section, way, values


def worst_flood(problem: Problem, at: Evaluation) -> float:
    """The highest fraction of flood, of any kind, on any stage of a section that refuses to flood."""
    return max((float(values.max()) for *_, values in _floods(problem, at)), default=0.0)


def check_flooding(problem: Problem, at: Evaluation, beyond: float = 1.0) -> None:
    """Raise `Flooded` for the first section that refuses to flood and is more than `beyond` times flooded."""
    for index, section, way, values in _floods(problem, at):
        if values.max() > beyond:
            where = problem.stage_name(problem.spans[index].start + int(values.argmax()))
            least = _least_diameter(problem, at, index, section)
            advice = (
                "No diameter cures that: use a larger spacing, a lower weir or more open area."
                if math.isnan(least)
                else f"Use at least {least:.3g} m, or leave diameter out to have it sized."
            )
            raise Flooded(
                f"{problem.contact(at, index).diameter:.3g} m floods ({values.max():.3g} times {way} on "
                f"{where}). {advice}{section.flood_remedy(*problem.contact(at, index)[:2])}",
                *problem.plan.key(index, "diameter"),
                flood_fraction=float(values.max()),
                diameter=least,
            )


def _least_diameter(problem: Problem, at: Evaluation, index: int, section: RateSection) -> float:
    """The narrowest shell that would not flood, rounded up, or nan if there is none."""
    loading = problem.contact(at, index).loading
    if not problem.plan.alone:
        # A flooded column's own pressure drop compresses its vapour. A wider one has less of it.
        expansion = at.stages.P_interface[problem.spans[index]] / problem.plan.pressure
        loading = loading._replace(
            vapor_flow=loading.vapor_flow * expansion, vapor_density=loading.vapor_density / expansion
        )
    least = section.diameter_for(0.97, loading)
    if least > 0.99 * WIDEST:
        return math.nan
    digits = 10.0 ** (math.floor(math.log10(least)) - (1 if least < 1 else 2))
    return math.ceil(least / digits) * digits
