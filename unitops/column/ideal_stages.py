"""Ideal stages, as a third kind of section."""

from __future__ import annotations

from typing import Annotated

import numpy as np

from thermo_adapters import Stream, System
from unitops.column.model.equilibrium_stage import MurphreeStages
from unitops.column.model.section import MOST_STAGES, Section
from unitops.column.results.types import SectionResult
from unitops.column.standalone import solve_alone
from unitops.description import Measured, PressureDrop, whole_number
from unitops.field_types import Float, Option
from unitops.result import Result


class EquilibriumStage(Section):
    """Stages at equilibrium, or a Murphree efficiency short of it.

    Parameters
    ----------
    count : int, default 1
    murphree : float, default 1
        The vapour efficiency, the same for all components.
    pressure_drop : float, Pa, default 0
        Of each stage.
    reactions : list of LiquidReaction, optional
        In the liquid's bulk, as in reactive distillation.
    catalyst, holdup : float, optional
        The kg of catalyst, or else the m3 of liquid, on each stage. A rate needs one of them.
    name : str, optional
        Lets a column's feeds and draws refer to the place above this section.
    """

    count: Annotated[int, whole_number(1, MOST_STAGES)] = 1
    murphree: Annotated[Float, Measured("", above=0, at_most=1)] = 1.0
    pressure_drop: PressureDrop = 0.0

    def solve(self, *, start: Option[Result | None] = None, **inlets: Stream) -> SectionResult:
        """The outlets of this section alone.

        Parameters
        ----------
        start : SectionResult, optional
            An earlier result to begin from.
        **inlets : Stream
            `liquid`, fed at the top, and `vapor`, which sets the bottom pressure.
        """
        return solve_alone(self, SectionResult, inlets, start)

    def first_count(self) -> int:
        return self.count

    def rough_pressure_drop(self) -> float:
        return self.pressure_drop * self.count

    def length_in_trays(self) -> float:
        return self.count

    def stage_model(
        self, system: System, count: int, pressure_drop: float | None, reacting: bool
    ) -> MurphreeStages:
        efficiency = 1.0 if self.murphree == 1 else np.full(count, self.murphree)
        return MurphreeStages(efficiency, self.pressure_drop if pressure_drop is None else pressure_drop)
