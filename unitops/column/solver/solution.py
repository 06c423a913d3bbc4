"""A converged column: its products, and what the solver has to say of it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from thermo_adapters import Stream
from thermo_adapters.arrays import Array
from thermo_adapters.cautions import LARGE, MODERATE, Caution
from thermo_adapters.flash.batched import temperature_at_enthalpy
from thermo_adapters.two_liquid_system import TwoLiquidSystem
from unitops.column.model.cascade import Cascade
from unitops.column.model.layout import Plan
from unitops.column.model.problem import Problem
from unitops.column.model.residuals import Evaluation
from unitops.column.model.section import RateSection
from unitops.column.model.specifications import BOTTOM, TOP
from unitops.column.model.state import LIQUID, VAPOR
from unitops.column.solver.decanter_start import other_state_words
from unitops.column.solver.spec_search.second_solution import main_duty

_COOLING_WATER = 293.15  # K


@dataclass(frozen=True, eq=False)
class Solution:
    """A converged column."""

    problem: Problem
    at: Evaluation
    iterations: int = 0
    unsettled: bool = False
    """Whether a bed reached the most segments before its mesh stopped mattering."""
    other: Evaluation | None = None
    """A second solution under the same specifications, on the first mesh."""
    cold_steps: float = 0.0
    """The Newton steps that this solution took from nothing, or else the one that it was started from."""

    @property
    def plan(self) -> Plan:
        return self.problem.plan

    @property
    def cascade(self) -> Cascade:
        return self.problem.cascade

    def diameter(self, section: int) -> float:
        """A section's diameter, as given or as sized. Equilibrium stages have none."""
        if not isinstance(self.plan.sections[section], RateSection):
            return math.nan
        return self.problem.contact(self.at, section).diameter

    @property
    def intercooler_duties(self) -> dict[str, float]:
        """The W that each intercooler adds, by its place."""
        by_stage = dict(zip(self.cascade.cooled_stages.tolist(), self.at.cooling.tolist(), strict=True))
        counts = self.problem.counts
        return {str(p): by_stage[self.plan.entered(counts, p, LIQUID)] for p in self.plan.intercoolers}

    @cached_property
    def unstable(self) -> NDArray[np.intp]:
        """The stages whose liquid would split further than it has been let."""
        stages, system = self.at.stages, self.cascade.system
        T, P, x = stages.T[:, LIQUID], stages.P_interface, stages.fractions[:, LIQUID]
        is_aqueous = (
            system.is_speciated and (~(system.is_reactive | system.is_gas | system.is_salt)).sum() == 1
        )
        if isinstance(system, TwoLiquidSystem):
            if (
                system.is_gas.any()
            ):  # the test leaves them out, which moves a saturated liquid off the binodal
                return np.zeros(0, dtype=np.intp)
            x = system.liquid.split(T, P := stages.P[:, LIQUID], x).fractions[:, 0]
        return np.flatnonzero(not is_aqueous and system.liquid_splits(T, P, x))

    @property
    def pumparound_duties(self) -> dict[str, float]:
        """The W that each pumparound adds, by its name."""
        return dict(zip(self.plan.pumparounds, map(float, self.at.link_duties), strict=True))

    @cached_property
    def pumparound_rates(self) -> dict[str, float]:
        """The mol/s of each pumparound, by its name."""
        stages = self.at.stages
        rates = self.cascade.draws_at(stages.T, stages.P, stages.fractions)[0]
        return dict(zip(self.plan.pumparounds, map(float, rates), strict=True))

    @cached_property
    def pumparound_temperatures(self) -> dict[str, tuple[float, float]]:
        """The K at which each pumparound is drawn, and at which it returns as a liquid under pressure."""
        stages, found = self.at.stages, {}
        for (name, duty), link in zip(self.pumparound_duties.items(), self.cascade.links, strict=True):
            at = link.source, LIQUID
            enthalpy = stages.enthalpy[at] / stages.totals[at] + duty / self.pumparound_rates[name]
            liquid = [(self.cascade.system.liquid, stages.fractions[at])]
            returned = link.T or temperature_at_enthalpy(liquid, stages.T[at], stages.P[at], enthalpy)
            found[name] = float(stages.T[at]), float(returned)
        return found

    @property
    def warnings(self) -> list[str]:
        """What the solver knows that the engineer should."""
        found: list[str] = [
            Caution(
                f"The liquid reaches the intercooler at {place} colder than it leaves, so it is heated, by "
                f"{duty / 1000:.3g} kW. Leave that intercooler out, or lower its temperature.",
                MODERATE,
            )
            for place, duty in self.intercooler_duties.items()
            if duty > 0
        ]
        for name, (drawn, returned) in self.pumparound_temperatures.items():
            if self.plan.pumparounds[name].T is not None and returned > drawn:
                found.append(
                    Caution(
                        f"Pumparound {name!r} is drawn at {drawn:.5g} K, colder than it returns, so it "
                        "heats the column. If it is meant to cool, lower its T.",
                        LARGE,
                    )
                )
            elif self.plan.pumparounds[name].T is None and returned < min(drawn, _COOLING_WATER):
                found.append(
                    Caution(
                        f"Pumparound {name!r} must return at {returned:.4g} K to remove its duty, which "
                        "cooling water cannot reach. Raise its rate.",
                        LARGE,
                    )
                )
        if self.other is not None and self.cascade.has_decanter:
            found.append(Caution(other_state_words(self.cascade, self.at, self.other), 2 * LARGE))
        elif self.other is not None:
            cascade, fed = self.cascade, self.plan.fed.sum()
            top, ratio = self.other.ends[TOP].flows.sum(), math.exp(self.other.state.ratios[TOP])
            reflux = f" and a reflux ratio of {ratio:.3g}" if cascade.has_condenser else ""
            times = main_duty(cascade, self.other) / main_duty(cascade, self.at)
            found.append(
                Caution(
                    f"Another solution meets the same specifications, with {top / fed:.1%} of the feed as "
                    f"top product{reflux}. It needs {times:.3g} times the duty of this one. To get it, "
                    "specify those flows, or pass their result as `start`.",
                    2 * LARGE,
                )
            )
        return found

    def products(self) -> dict[str, Stream]:
        """The top, bottom and side products, in the feeds' own system."""
        return {name: stream.restated(self.plan.stated[0].system) for name, stream in self._products.items()}

    @property
    def speciation_heat(self) -> float:
        """The W by which the streams gain more enthalpy in their own system than in the one solved."""
        given = sum(s.enthalpy_flow for s in self.products().values())
        solved = sum(s.enthalpy_flow for s in self._products.values())
        fed = sum(s.enthalpy_flow for s in self.plan.stated) - sum(
            s.enthalpy_flow for _, s in self.plan.feeds
        )
        return float(given - solved - fed)

    @cached_property
    def _products(self) -> dict[str, Stream]:
        plan, at, stages = self.plan, self.at, self.at.stages

        def stream(stage: int, phase: int, flows: Array) -> Stream:
            everything = np.zeros(len(plan.fed))
            everything[plan.present] = flows
            if phase == VAPOR:
                everything[plan.system.is_salt] = 0.0
            T, P = float(stages.T[stage, phase]), float(stages.P[stage, phase])
            return plan.system.phase_stream(everything, T, P, "vapor" if phase == VAPOR else "liquid")

        vapor_fraction, top = plan.distillate_vapor_fraction, at.ends[TOP].flows
        outlets = {"top": stream(0, LIQUID if vapor_fraction == 0 else VAPOR, top)}
        if vapor_fraction is not None and 0 < vapor_fraction < 1:
            outlets["top"] = stream(0, VAPOR, stages.flows[0, VAPOR])
            outlets["top_liquid"] = stream(0, LIQUID, stages.flows[0, LIQUID] * (1 - at.passed[0, LIQUID]))
        if (condensate := at.ends[TOP].condensate) is not None:
            liquids = {} if vapor_fraction == 1 else {[*outlets][-1]: condensate.distillate}
            for name, drawn in (liquids | ({"water": condensate.water} if plan.free_water else {})).items():
                # The enthalpy is the settled liquid's, even if a third liquid would form in it.
                outlets[name] = replace(stream(0, LIQUID, drawn[:-1]), enthalpy_flow=float(drawn[-1]))
        outlets["bottom"] = stream(-1, LIQUID, at.ends[BOTTOM].flows)
        for name, (place, phase, rate) in plan.draws.items():
            stage = plan.left(self.problem.counts, place, phase)
            outlets[name] = stream(stage, phase, rate * stages.fractions[stage, phase])
        return outlets
