"""How much each correlation of a solved section matters to it, for the ranking of its warnings."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from thermo_adapters.arrays import Array

_SEPARATED = 0.02
"""Of a component's flow. A carrier gas or a solvent changes phase by less."""


def factor_weights(profiles: Mapping[str, Array], flood_fraction: Array) -> dict[str | None, float]:
    """For `Notes.weights`. A film counts by its greatest share of the resistance to what is separated."""
    lost_pressure = float((profiles["pressure_drop"] / profiles["P"]).sum())
    weights: dict[str | None, float] = {
        "flood": min(float(flood_fraction.max()), 1.0) ** 2,
        # It is a figure in its own right, and under vacuum it also sets the temperatures.
        "pressure_drop": min(0.3 + 2 * abs(lost_pressure), 1.0),
    }
    if "vapor_resistance_share" in profiles:
        moved = np.abs(profiles["rates"])
        flows = profiles["L"][:, None] * profiles["x"] + profiles["V"][:, None] * profiles["y"]
        total = moved.sum(axis=0)
        shares = (moved * profiles["vapor_resistance_share"]).sum(axis=0) / np.maximum(total, 1e-300)
        shares = shares[(total > _SEPARATED * flows.max(axis=0)) & np.isfinite(shares)].clip(0.0, 1.0)
        if shares.size:
            weights |= {"k_vapor": float(shares.max()), "k_liquid": 1 - float(shares.min())}
    return weights
