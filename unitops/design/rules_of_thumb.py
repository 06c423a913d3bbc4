"""Warnings for a size that meets its target but that nobody would build."""

from __future__ import annotations

import math
from collections.abc import Iterator

from thermo_adapters.cautions import LARGE, Caution
from unitops.result import Figures


class SizingWarning(Caution):
    """A warning that belongs to the size found, and so outlives the result that it came with."""


# Generous rules of thumb, from the bench to the largest plant: least, most, unit, and the cure for too much.
_USUAL = {
    "height": (0.05, 40.0, " m", "The target is near an equilibrium limit: change the flows or the solvent."),
    "count": (0, 200, "", "The target is near an equilibrium limit: change the flows or the solvent."),
    "stages": (0, 20, "", "Use more solvent, or a better one."),
    "diameter": (0.02, 15.0, " m", "Ease the target, or use several units."),
    "liquid_height": (0.02, 30.0, " m", "Ease the target, or use several units."),
    "contact_volume": (1e-6, 100.0, " m^3", "Ease the target, or use several units."),
    "nozzle_diameter": (5e-4, 0.3, " m", "Use several ejectors."),
}


def impractical(given: object, sized: object) -> Iterator[str]:
    """A warning for each dimension that sizing has moved outside common practice."""
    for key, (least, most, unit, cure) in _USUAL.items():
        value = getattr(sized, key, None)
        if not isinstance(value, int | float) or least <= value <= most:
            continue
        before = getattr(given, key, None)
        if before is None or not math.isclose(value, before):
            limit, advice = (most, cure) if value > most else (least, "Check the target and the flows.")
            yield SizingWarning(
                f"Sizing gives {key} = {value:.4g}{unit}, but such equipment is seldom built beyond "
                f"{limit:g}{unit}. {advice}",
                2 * LARGE,
            )


def sizing_warnings(result: object) -> list[str]:
    """Those of a result's warnings that solving its unit again would not repeat."""
    warnings = result.notes.warnings if isinstance(result, Figures) else []
    return [message for message in warnings if isinstance(message, SizingWarning)]
