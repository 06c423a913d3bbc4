"""Keeps a sized speed from falling below the minimum speed to disperse, where the model no longer holds."""

from __future__ import annotations

from typing import Any

from thermo_adapters.cautions import MODERATE
from thermo_adapters.errors import SolveError, SpecUnreachable
from unitops.design.rules_of_thumb import SizingWarning
from unitops.design.sizing import Sizing, Target, size
from unitops.design.variables import Bounds
from unitops.paths import flatten, path_text, read_figure

_JUST_ABOVE = 1 + 1e-4
_DRIVES = ("speed", "powerpervolume")
_NOT_OF_TRANSFER = ("power", "speed", "reynolds", "sauter", "settler", "stirring", "duty", "temperature")
"""A target for these is a value to hit. For the rest, more transfer than was asked for will do."""


def at_least_dispersed(found: Sizing[Any], vary: str, target: Target, bounds: Bounds) -> Sizing[Any]:
    """`found`, or the mixer at its minimum speed if that is higher and passes the target."""
    slow = found.result
    if slow.speed >= slow.minimum_speed or "".join(filter(str.isalpha, vary.casefold())) not in _DRIVES:
        return found
    too_slow = f"the target alone needs {60 * slow.speed:.3g} rpm, which would leave a clear layer."
    try:
        least = size(
            found.unit,
            vary=vary,
            target=lambda result: result.speed / result.minimum_speed - _JUST_ABOVE,
            bounds=bounds,
            inlets={**slow.inlets, "start": slow},
        )
    except SolveError:
        raise SpecUnreachable(
            f"is limited by the minimum speed to disperse, {60 * slow.minimum_speed:.3g} rpm, which is "
            f"beyond the bounds or any sensible power: {too_slow} Use a larger impeller, or wider bounds.",
            "target",
        ) from None
    at = f"the minimum speed to disperse, {60 * least.result.speed:.3g} rpm"
    if callable(target):
        raise SpecUnreachable(f"is limited by {at}: {too_slow}", "target")
    ((path, _),) = flatten(target)
    name, figure = path_text(path), read_figure(least.result, path)
    reached = f"{name} is {figure.value:.6g} {figure.unit}".rstrip()
    if any(str(part).casefold().startswith(_NOT_OF_TRANSFER) or part == "T" for part in path):
        raise SpecUnreachable(f"is limited by {at}, where {reached}: {too_slow}", "target")
    least.result.notes.warn(
        SizingWarning(f"Sizing stopped at {at}, where the target is met ({reached}): {too_slow}", MODERATE)
    )
    return least
