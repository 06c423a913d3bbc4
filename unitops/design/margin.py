"""Sizing with a margin: the size that still meets its target at the unfavourable end of the scatter."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any

from thermo_adapters.cautions import MODERATE
from thermo_adapters.errors import InputError, SolveError
from unitops.design.rules_of_thumb import sizing_warnings
from unitops.design.sizing import Sizing, Target
from unitops.design.variables import Bounds
from unitops.figures import UnitFigures
from unitops.paths import flatten
from unitops.uncertainty import Corners, flood_warning

_HARMFUL_END = {
    **dict.fromkeys(("k_vapor", "k_liquid", "k_continuous", "k_dispersed", "kl", "kla"), -1),
    **dict.fromkeys(("area", "rate_constant"), -1),
    **dict.fromkeys(("pressure_drop", "sauter_diameter", "interfacial_tension"), 1),
}
"""The end of a factor's scatter that no designer wants. Power and holdup can help or harm."""
_CANNOT_CURE_FLOODING = ("height", "count")
_MOST_ROUNDS = 3


def size_with_margin(
    unit: Any, *, vary: str, target: Target, bounds: Bounds, inlets: Mapping[str, Any]
) -> Sizing[Any]:
    """The unit that meets `target` in the worst combination of its correlations, and its expected result."""
    name = str(vary).strip().casefold()
    if name.startswith("factors"):
        raise InputError("cannot be had on a factor: the margin is made of the factors.", "margin")
    result = unit.size(vary=vary, target=target, bounds=bounds, **inlets).result
    used: dict[str, float] = {}
    # Another size may bring another correlation into use, or make another combination the worst.
    for _ in range(_MOST_ROUNDS):
        worst = _worst_factors(result, target)
        # A section without a diameter already keeps its distance from flood.
        has_shell = name == "diameter" or getattr(unit, "diameter", None) is not None
        if "flood" in result.notes.scatter and has_shell and name not in _CANNOT_CURE_FLOODING:
            worst["flood"] = 1 / (1 + result.notes.scatter["flood"])
        if worst == used:
            break
        used = worst
        try:
            found = unit.scaled(worst).size(vary=vary, target=target, bounds=bounds, **inlets)
        except SolveError as error:
            words = ", ".join(f"{factor} x {value:.3g}" for factor, value in worst.items())
            error.message = f"At the unfavourable end ({words}): {error.message}"
            raise
        result = found.unit.replace(factors=unit.factors).solve(start=found.result, **found.result.inlets)
        result.notes.warn(*sizing_warnings(found.result))
    if used and callable(getattr(unit, "correlation", None)):
        result.notes.caution(
            "The margin leaves out the scatter of your own correlation. Allow for it in `factors`.", MODERATE
        )
    if not used:
        result.notes.caution(
            "The size has no margin: no correlation with a known scatter was used. Add your own in "
            "`factors`.",
            MODERATE,
        )
    flood = (
        result.flood_fraction * (1 + result.notes.scatter["flood"]) if "flood" in result.notes.scatter else 0
    )
    if flood > 1.001:
        result.notes.warn(flood_warning(flood))
    return Sizing(result.unit, result)


def unfavourable_factors(result: UnitFigures) -> dict[str, float]:
    """Each factor of known harm that has a scatter, at its harmful end."""
    return {n: (1 + s) ** _HARMFUL_END[n] for n, s in result.notes.scatter.items() if n in _HARMFUL_END}


def _worst_factors(result: UnitFigures, target: Target) -> dict[str, float]:
    """The combination that takes the target's figure furthest the way that poor transfer takes it."""
    corners = Corners(result)
    read = _reader(corners, target)
    trials = [(factors, read(trial)) for factors, trial in corners.solved]
    trials = [(factors, figure) for factors, figure in trials if math.isfinite(figure)]
    if corners.failed or not trials:
        # A combination with no solution is worse than any that has one.
        combinations = [each[0] for each in (*corners.failed, *corners.solved)]
        return max(combinations or [{}], key=_harm)
    figures = [figure for _, figure in trials]
    # Which way is worse is asked of the unit itself, as its transfer may have no scatter to show it.
    better = {name: 1.1 for name in result.unit.FACTORS if _HARMFUL_END.get(name) == -1}
    gain = read(corners.solve(corners.unit.scaled(better))) - read(corners.solve(corners.unit))
    # A figure that transfer does not move, such as the power drawn, is a cost: more is worse.
    sense = -1 if gain > 1e-3 * (max(figures) - min(figures)) else 1
    return dict(max(trials, key=lambda trial: (float(f"{sense * trial[1]:.9g}"), _harm(trial[0])))[0])


def _harm(factors: Mapping[str, float]) -> int:
    return sum(_HARMFUL_END.get(name, 0) * (1 if value > 1 else -1) for name, value in factors.items())


def _reader(corners: Corners, target: Target) -> Callable[[UnitFigures], float]:
    if callable(target):
        return lambda trial: float(target(trial))
    ((path, _),) = flatten(target)
    return lambda trial: corners.read(trial, path)
