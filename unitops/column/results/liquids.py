"""The two liquids of a solved column, where it has them."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from thermo_adapters.arrays import Array
from thermo_adapters.cautions import INVALID, LARGE
from thermo_adapters.two_liquid_system import TwoLiquidSystem
from unitops.by_component import by_name
from unitops.column.model.decanter import ALIKE_DENSITY
from unitops.column.model.state import LIQUID
from unitops.column.solver.solve import Solution
from unitops.correlations.base import Notes

_NAMES = ("light", "heavy")
_IF_FALSE = " If the real liquids mix, the model's gap is false: set two_liquids = false."


def liquid_profiles(solution: Solution) -> dict[str, Array]:
    """Each liquid's flow, mole fractions and density on every stage, and NaN where there is one liquid."""
    system, stages, plan = solution.cascade.system, solution.at.stages, solution.plan
    if not isinstance(system, TwoLiquidSystem):
        return {}
    liquids, density = system.by_density(
        stages.T[:, LIQUID], stages.P[:, LIQUID], stages.fractions[:, LIQUID]
    )
    two = np.where(liquids.shares.all(axis=1), 1.0, np.nan)[:, None]
    figures = {
        "L": two * liquids.shares * stages.totals[:, LIQUID, None],
        "x": two[..., None] * (liquids.fractions @ np.eye(len(plan.fed))[plan.present]),
        "density": two * density,
    }
    if (settler := solution.cascade.settler) is not None and solution.cascade.has_decanter:
        heaviness = liquids.fractions[0] @ (settler.tie_line[1] - settler.tie_line[0])
        for both in figures.values():
            both[0] = both[0, np.argsort(heaviness)]
    return {f"{key}_{name}": both[:, k] for key, both in figures.items() for k, name in enumerate(_NAMES)}


def condenser_liquids(solution: Solution) -> dict[str, Any]:
    """The figures of the two liquids that leave the condenser. Empty if there are not two."""
    liquids = liquid_profiles(solution) if solution.cascade.has_condenser else {}
    if not liquids or np.isnan(liquids["L_light"][0]):
        return {}
    system = solution.plan.system
    figures = {
        key: by_name(system, each[0]) if each.ndim > 1 else float(each[0]) for key, each in liquids.items()
    }
    return {"T": float(solution.at.stages.T[0, LIQUID]), **figures}


def warn_of_liquids(solution: Solution, liquids: dict[str, Array], notes: Notes) -> None:
    """Of two liquids that were solved for, given `liquid_profiles`, and of any that were not."""
    if solution.unstable.size:
        more, solved = ("three", "two liquids") if liquids else ("two", "one liquid")
        notes.caution(
            f"The liquid would split into {more} liquid phases on {_places(solution, solution.unstable)}. "
            f"The column is solved with {solved}, so do not rely on it there. "
            + (
                "Change the feeds or the pressure to avoid it."
                if liquids
                else "If the real liquids do split, set two_liquids = true."
            ),
            INVALID,
        )
    if not liquids:
        return
    inside, settler = solution.problem.inside, solution.cascade.settler
    two = np.isfinite(liquids["L_light"])
    if two[inside].any():
        places = _places(solution, inside.start + np.flatnonzero(two[inside]))
        notes.caution(
            f"There are two liquid phases on {places}, in "
            "equilibrium and flowing on together. Mass transfer with two liquids is not validated, and "
            "they may foam: allow spare stages."
            + (_IF_FALSE if settler is None and not solution.plan.alone else ""),
            LARGE * (1 + two[inside].mean()),
        )
    if not (solution.cascade.has_condenser and two[0]):
        return
    if settler is None:
        notes.caution(
            "The condensate is two liquid phases, which are refluxed together. If they settle in the drum, "
            "give the column a decanter or free_water.",
            LARGE,
        )
        return
    light, heavy = liquids["density_light"][0], liquids["density_heavy"][0]
    if (heavy - light if solution.cascade.has_decanter else abs(heavy - light)) < ALIKE_DENSITY * heavy:
        rich = solution.cascade.system.names[(settler.tie_line[1] - settler.tie_line[0]).argmax()]
        notes.caution(
            f"The condenser's liquids have {light:.0f} and {heavy:.0f} kg/m3, so they may not settle, or not "
            f"this way up. The one richer in {rich} is taken as heavy. Try another temperature.",
            2 * LARGE,
        )


def _places(solution: Solution, stages: NDArray[np.intp]) -> str:
    runs = np.split(stages, np.flatnonzero(np.diff(stages) > 1) + 1)
    return ", and ".join(
        " to ".join(solution.problem.stage_name(int(stage)) for stage in sorted({run[0], run[-1]}))
        for run in runs
    )
