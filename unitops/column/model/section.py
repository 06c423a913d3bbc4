"""What a column needs of each of its sections."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import model_validator

from thermo_adapters import Stream, System
from thermo_adapters.arrays import Array
from thermo_adapters.cautions import INVALID
from thermo_adapters.errors import InputError
from unitops.column.model.rate_stage import Contact, RateStages
from unitops.column.model.reaction_zone import ReactionZone
from unitops.column.model.state import StageModel
from unitops.correlations.base import Notes
from unitops.correlations.contacting import Loading
from unitops.description import (
    Density,
    Description,
    Diffusivity,
    Length,
    Measured,
    SurfaceTension,
    Viscosity,
    one_of,
)
from unitops.field_types import Float, Keywords, Takes
from unitops.reactions.liquid_reaction import LiquidReactions, check_amounts
from unitops.reactions.reaction_set import ReactionSet
from unitops.unit import Contactor, Unit

if TYPE_CHECKING:
    from unitops.reactions.reaction import Reaction

MOST_STAGES = 2000
"""The most trays and segments in one column."""

WIDEST = 200.0
"""No diameter is sought beyond this, in m."""

Flooding = Annotated[str, one_of("response to flooding", ("refuse", "warn"))]
"""Whether a flooded section raises `Flooded`, or is solved with a warning."""


class Section(Unit):
    """Part of a column. Alone, liquid enters at its top and vapour at its bottom."""

    INLETS = ("liquid", "vapor")
    OUTLETS = ("liquid", "vapor")
    STAGE: ClassVar[str] = "tray"
    """What one of its stages is called. Feeds and draws count trays, not segments."""

    name: str | None = None
    reactions: LiquidReactions = ()
    catalyst: Annotated[Float, Measured("kg", at_least=0)] | None = None
    """On each stage."""
    holdup: Annotated[Float, Measured("m^3", at_least=0)] | None = None
    """The liquid that reacts on each stage, in place of what the hydraulics give."""

    @model_validator(mode="after")
    def _rates_have_amounts(self) -> Self:
        has_holdup = isinstance(self, Contactor)
        check_amounts(self.reactions, catalyst=self.catalyst, holdup=self.holdup, has_holdup=has_holdup)
        return self

    def reaction_zone(self, system: System, fed: Array) -> ReactionZone:
        """Its `reactions` in a column that is `fed` these mol/s."""
        factor = self.factor("rate_constant") if isinstance(self, Contactor) else 1.0
        return ReactionZone(ReactionSet.bind(self.reactions, system, fed), self.catalyst, self.holdup, factor)

    @abstractmethod
    def first_count(self) -> int:
        """Its number of stages, or the number to start from if it `refines`."""

    @abstractmethod
    def stage_model(
        self, system: System, count: int, pressure_drop: float | None, reacting: bool
    ) -> StageModel:
        """Its stages' equations. `pressure_drop`, if given, replaces that of each stage.

        Its reaction, if it has one, counts only when `reacting`: both sides of it must be fed.
        """

    @abstractmethod
    def length_in_trays(self) -> float:
        """Its share when a given pressure drop is spread over a column."""

    @abstractmethod
    def rough_pressure_drop(self) -> float:
        """A usual pressure drop over all of it, in Pa, for use before the loads are known."""

    def built_height(self) -> float:
        """The height of shell that it takes, in m."""
        return math.nan

    def with_dimensions(self, figures: Mapping[str, Any]) -> Self:
        """This section with the dimensions that a solve chose, out of its published `figures`."""
        return self

    def as_built(self, result: Any) -> Self:
        return self.with_dimensions(vars(result))

    def check_phases(self, inlets: Mapping[str, Stream]) -> System:
        """Check that `inlets` bring some liquid and some vapour, and return their system."""
        system = self.check_inlets(inlets)
        for port, other in (("liquid", 1), ("vapor", 0)):
            stream = inlets[port]
            if not stream.flow > 0:
                raise InputError("has no flow. Both phases must flow.", "inlets", port)
            if stream.vapor_fraction == other:
                raise InputError(
                    f"holds no {port} at {stream.T:.5g} K and {stream.P:.5g} Pa. Are the inlets swapped?",
                    "inlets",
                    port,
                )
        return system

    @property
    def refines(self) -> bool:
        """Whether the solver chooses the number of its stages."""
        return False

    def chemistry(self) -> Reaction | str | None:
        """The reaction in its liquid, if any."""
        return None


def diameter_where(load: Callable[[float], float], guess: float, least: float) -> float:
    """The diameter at which `load`, which falls about as its square, is 1: from `least` to `WIDEST`."""
    low, high = math.log(least), math.log(WIDEST)
    here, slope = float(np.fmin(np.fmax(np.log(guess), low), high)), -2.0
    value = float(np.log(load(math.exp(here))))
    # Secant steps in a bracket.
    for _ in range(60):
        low, high = (here, high) if value > 0 else (low, here)
        if not abs(value) > 1e-13 or high - low < 1e-13:
            break
        there = here - value / slope
        if not low < there < high:
            there = (low + high) / 2
        elif abs(value) < 1e-9:
            return math.exp(there)
        moved = float(np.log(load(math.exp(there))))
        here, value, slope = there, moved, min((moved - value) / (there - here), -1e-3)
    return math.exp(here)


class MeasuredProperties(Description):
    """Measured values to use on every stage in place of the estimates."""

    liquid_density: Density | None = None
    vapor_density: Density | None = None
    liquid_viscosity: Viscosity | None = None
    vapor_viscosity: Viscosity | None = None
    surface_tension: SurfaceTension | None = None
    liquid_diffusivity: Diffusivity | None = None
    """Of every pair."""
    vapor_diffusivity: Diffusivity | None = None


class RateSection(Section, Contactor):
    """A section with hardware. Without a `diameter` it is sized to `design_flood_fraction`."""

    FACTORS: ClassVar[tuple[str, ...]] = (
        "k_vapor",
        "k_liquid",
        "area",
        "pressure_drop",
        "flood",
        "rate_constant",
        "efficiency",
    )

    diameter: Length | None = None
    design_flood_fraction: Annotated[Float, Measured("", at_least=0.05, below=1)] = 0.8
    flooding: Flooding = "refuse"
    properties: Takes[MeasuredProperties, Keywords] = MeasuredProperties.model_construct()

    @model_validator(mode="after")
    def _internals_fit(self) -> RateSection:
        if self.diameter is not None and self.diameter < self.least_diameter():
            raise InputError(
                f"must be at least {self.least_diameter():.3g} m to hold the internals.", "diameter"
            )
        return self

    def with_dimensions(self, figures: Mapping[str, Any]) -> Self:
        return self if self.diameter is not None else self.replace(diameter=figures["diameter"])

    def measured(self) -> dict[str, float]:
        """The properties that the user gave."""
        return {key: value for key, value in self.properties if value is not None}

    @abstractmethod
    def least_diameter(self) -> float:
        """The narrowest shell that the internals fit."""

    @abstractmethod
    def flood_fractions(self, diameter: float, loading: Loading) -> Mapping[str, Array]:
        """For each way to flood, worded as "1.2 times ...", how near each stage is to it."""

    @abstractmethod
    def solved_flood_fractions(self, contact: Contact) -> Mapping[str, Array]:
        """The same, from the hydraulics that a solve has found."""

    @abstractmethod
    def stage_model(
        self, system: System, count: int, pressure_drop: float | None, reacting: bool
    ) -> RateStages: ...

    def shell(self) -> float | Callable[[Loading], float]:
        """The diameter, or what gives it from the loads."""
        return self.diameter or partial(self.diameter_for, self.design_flood_fraction)

    def diameter_for(self, fraction: float, loading: Loading) -> float:
        """The diameter that puts the most loaded stage at `fraction` of flood, or else the least to fit."""

        def load(diameter: float) -> float:
            ways = self.flood_fractions(diameter, loading).values()
            return max(float(values.max()) for values in ways) / fraction

        f_factor = np.max(loading.vapor_flow * np.sqrt(loading.vapor_density))
        return diameter_where(load, np.sqrt(f_factor), self.least_diameter())

    def dimensions(self, contact: Contact) -> dict[str, float]:
        """What `with_dimensions` needs of a solved section, whether it was given or sized."""
        return {"diameter": contact.diameter}

    def flood_remedy(self, diameter: float, loading: Loading) -> str:
        """A sentence on what would cure a flood in this shell, if anything is known to."""
        return ""

    def review(self, notes: Notes, model: Any, contact: Contact, profiles: Mapping[str, Array]) -> None:
        """Warn where the separation in its solved `profiles` is much better than plants achieve."""

    def warn_if_flooded(self, notes: Notes, contact: Contact, first: int) -> None:
        """With `flooding = "warn"`, say how far past flood it is. Its top stage is number `first`."""
        if self.flooding != "warn":
            return
        for way, values in self.solved_flood_fractions(contact).items():
            if values.max() > 1:
                notes.caution(
                    f"Flooded: {values.max():.3g} times {way} on {self.STAGE} {first + values.argmax()}. "
                    "No correlation holds past flood: if the plant does flood, it separates less and loses "
                    "more pressure than shown. Lower the loads, or check them against the plant.",
                    INVALID + values.max() - 1,
                )

    @abstractmethod
    def disclose(self, notes: Notes, model: Any, contact: Contact, first: int) -> dict[str, Array]:
        """Record correlations and warnings, and return hydraulic profiles. Its top tray is `first`."""
