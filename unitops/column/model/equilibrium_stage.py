"""Stages at equilibrium, or a Murphree efficiency short of it: ideal stages, condensers and reboilers."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from thermo_adapters.arrays import Array
from unitops.column.model.state import LIQUID, VAPOR, Closure, StageModel, Stages
from unitops.numerics.arrays import total


@dataclass(frozen=True)
class MurphreeStages(StageModel):
    """Both phases leave at the liquid's bubble point, and y = y_in + E (y* - y_in).

    `subcooling` puts the liquid that far below its bubble point, for a condenser, and `liquid_T` sets it.
    """

    efficiency: Array | float = 1.0
    pressure_drop: Array | float = 0.0
    subcooling: float = 0.0
    liquid_T: float | None = None
    as_guess: bool = False
    """Whether to raise the efficiency where it would pass on more of a component than the vapour brought."""

    @property
    def is_ideal(self) -> bool:
        if isinstance(self.efficiency, np.ndarray) or isinstance(self.pressure_drop, np.ndarray):
            return False
        return not (self.pressure_drop or self.subcooling) and self.liquid_T is None and self.zone is None

    def closure(self, stages: Stages, coefficients: Any) -> Closure:
        rows = np.empty_like(stages.flows, shape=(*stages.T.shape, stages.flows.shape[-1] + 1))
        rows[..., :-1] = stages.fractions - stages.interface
        rows[..., -1] = stages.T - stages.T_interface[..., None]
        if self.subcooling:
            rows[..., LIQUID, -1] += self.subcooling
        if self.liquid_T is not None:
            rows[..., LIQUID, -1] = stages.T[..., LIQUID] - self.liquid_T
        if isinstance(self.efficiency, np.ndarray):
            entering = stages.flows_in[..., VAPOR, :]
            entering_total = total(entering)[..., None]
            # A stage that no vapour enters has nothing to fall short from.
            shortfall = np.where(entering_total > 0, 1 - self.efficiency[:, None], 0.0)
            if self.as_guess:
                shortfall = np.minimum(shortfall, entering_total / stages.totals[..., VAPOR, None])
            approach = stages.interface[..., VAPOR, :] - entering / np.maximum(entering_total, 1e-300)
            rows[..., VAPOR, :-1] += shortfall * approach
        return Closure(rows, self.pressure_drop)


class TotalReboiler(StageModel):
    """Part of the liquid is boiled whole, to its dew point, and the rest leaves unheated."""

    def closure(self, stages: Stages, coefficients: Any) -> Closure:
        rows = np.empty((*stages.T.shape, stages.flows.shape[-1] + 1))
        y, x = stages.fractions[..., VAPOR, :], stages.fractions[..., LIQUID, :]
        first_drop = total(stages.interface[..., LIQUID, :])[..., None]
        rows[..., VAPOR, :-1] = y - stages.interface[..., VAPOR, :]
        rows[..., VAPOR, -1] = stages.T[..., VAPOR] - stages.T_interface
        rows[..., LIQUID, :-1] = x * first_drop - y
        entering = stages.enthalpy_in[..., LIQUID] / total(stages.flows_in[..., LIQUID, :])
        leaving = stages.enthalpy[..., LIQUID] / stages.totals[..., LIQUID]
        rows[..., LIQUID, -1] = (leaving - entering) / _TYPICAL_HEAT_CAPACITY
        return Closure(rows, 0.0)


_TYPICAL_HEAT_CAPACITY = 100.0  # J/(mol K): only puts the row on the scale of a temperature
