"""A column: sections, feeds, side draws, a condenser and a reboiler."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import Field, PlainValidator, StrictBool, model_validator

from thermo_adapters import Stream
from thermo_adapters.errors import InputError, choose, located
from unitops.column.design.design import Brief, DesignResult, design_column
from unitops.column.design.feed_place import solve_with_best_feeds
from unitops.column.design.shortcut import Shortcut, shortcut
from unitops.column.design.window import OperatingWindow, operating_window
from unitops.column.design.zones import is_best
from unitops.column.ideal_stages import EquilibriumStage
from unitops.column.model.decanter import DECANTER, RefluxDecanter
from unitops.column.model.layout import Draw, Plan, check_size
from unitops.column.model.links import Pumparound
from unitops.column.model.places import Place, PlaceField, check_place
from unitops.column.model.section import MOST_STAGES, Flooding, RateSection, Section
from unitops.column.model.spec_table import SpecTable, check_specs
from unitops.column.model.state import LIQUID, VAPOR
from unitops.column.packed import PackedSection
from unitops.column.results.assemble import column_result
from unitops.column.results.types import ColumnResult
from unitops.column.solver.solve import solve_plan
from unitops.column.tray import DistillationTray
from unitops.description import (
    Description,
    Duty,
    Fraction,
    Length,
    Measured,
    Pressure,
    PressureDrop,
    Temperature,
    one_of,
)
from unitops.design.progress import counting_solves
from unitops.design.sizing import Sizing, Target
from unitops.field_types import Float, Floats, Keywords, Option, Takes
from unitops.result import Result
from unitops.unit import Unit

_LEAST_PRESSURE = 50.0  # Pa

SECTION_TYPES: dict[str, type[Section]] = {
    kind.__name__: kind for kind in (DistillationTray, PackedSection, EquilibriumStage)
}


def _section(value: object) -> Section:
    if isinstance(value, Section):
        return value
    if not isinstance(value, Mapping):
        raise InputError(f"must be one of {', '.join(SECTION_TYPES)}.")
    if "type" not in value:
        raise InputError(f"is required. Choices: {', '.join(SECTION_TYPES)}.", "type")
    kind = SECTION_TYPES[choose("section type", value["type"], SECTION_TYPES, "type")]
    return kind(**{str(key): item for key, item in value.items() if key != "type"})


if TYPE_CHECKING:

    class AnySection(Section):
        """A checker cannot know which kind is at an index, so it lets the arguments of any kind be read."""

        count: int
        diameter: Length | None
        height: Length | None

        def __getattr__(self, name: str) -> Any: ...

else:
    AnySection = Section

_Section = Annotated[
    AnySection,
    PlainValidator(_section, json_schema_input_type=DistillationTray | PackedSection | EquilibriumStage),
]


class SideDraw(Description):
    """A product from the side of a column.

    Parameters
    ----------
    at : int or str
        A tray number, or the name of the section below the draw.
    rate : float, mol/s
    phase : {"liquid", "vapor"}, default "liquid"
    """

    at: PlaceField
    phase: Annotated[str, one_of("phase", ["liquid", "vapor"])] = "liquid"
    rate: Annotated[Float, Measured("mol/s", at_least=0)]


class Column(Unit):
    """A stack of trays, packed beds and equilibrium stages, with its feeds and its two ends.

    A place is a tray number from 1 at the top, "top", "bottom", or the name of the section below it. A
    quantity is a number in SI or text with a unit. The outlets are `top`, `bottom` and the side draws.

    Parameters
    ----------
    sections : sequence of DistillationTray, PackedSection or EquilibriumStage
        Top first.
    feeds : dict
        The place of each inlet, by its name. "best" finds the one that needs the least duty.
    pressure : float, Pa
        At the top.
    condenser : {"none", "total", "partial"}, default "none"
    reboiler : {"none", "partial", "total"}, default "none"
        A partial reboiler is an equilibrium stage. A total one boils part of the liquid whole.
    specs : dict
        One entry for the condenser and one for the reboiler, where there is one, out of: `reflux_ratio`,
        `boilup_ratio` and `top_to_feed` (molar); `reflux_rate`, `top_rate` and `bottom_rate` (mol/s, or a
        mass flow); `condenser_duty` and `reboiler_duty` (W added); `top_temperature` and
        `bottom_temperature` (K); `stage_temperature` ({place: K}); and `top_` or `bottom_` with
        `mole_fraction`, `mass_fraction` or `recovery` ({component: share}).
    pressure_drop : float, Pa, default computed
        Over all the sections.
    distillate_vapor_fraction : float, optional
        Gives a partial condenser two products: `top` is the vapour, and `top_liquid` the liquid.
    subcooling : float, K, default 0
        Of a total condenser's liquid, below its bubble point.
    decanter : dict, optional
        Settles a total condenser's liquid. `reflux` is "light", "heavy", or a share of each, and the rest is
        `top`. It takes the place of the condenser's specification. `T` (K) is its temperature, if not the
        bubble point less `subcooling`. A feed at "decanter", such as the entrainer's make-up, joins it.
    free_water : bool, default False
        Draws the water that settles out of the condenser's liquid, as the outlet `water`.
    two_liquids : bool, optional
        Whether a stage's liquid may split. By default it may, unless the best evidence is that it mixes.
    side_draws : dict, optional
        For each outlet's name, `at` (a place), `phase` ("liquid" or "vapor") and `rate` (mol/s).
    stage_duties : dict, optional
        The W added at each place.
    intercoolers : dict, optional
        The K to which all the liquid that enters each place is cooled.
    pumparounds : dict, optional
        For each name, the places `draw` and `return_to`, a `rate` (mol/s), and the `T` (K) at which the
        liquid returns or the `duty` (W) added to it.
    flooding : {"refuse", "warn"}, default "refuse"
        With "warn", every section is solved past flood.
    """

    sections: Takes[tuple[_Section, ...], Sequence[Section | Keywords]]
    feeds: Takes[dict[str, PlaceField], Keywords]
    pressure: Pressure
    condenser: Annotated[str, one_of("condenser", ["total", "partial", "none"])] = "none"
    reboiler: Annotated[str, one_of("reboiler", ["partial", "total", "none"])] = "none"
    specs: Takes[SpecTable, Keywords] = Field(default_factory=dict)
    pressure_drop: PressureDrop | None = None
    distillate_vapor_fraction: Fraction | None = None
    subcooling: Annotated[Float, Measured("delta_K", at_least=0)] = 0.0
    decanter: Takes[RefluxDecanter | None, Keywords] = None
    free_water: StrictBool = False
    two_liquids: StrictBool | None = None
    side_draws: Takes[dict[str, SideDraw], Keywords] = Field(default_factory=dict)
    stage_duties: Floats[PlaceField, Duty] = Field(default_factory=dict)
    intercoolers: Floats[PlaceField, Temperature] = Field(default_factory=dict)
    pumparounds: Takes[dict[str, Pumparound], Keywords] = Field(default_factory=dict)
    flooding: Flooding = "refuse"

    @model_validator(mode="after")
    def _consistent(self) -> Column:
        self._check_sections()
        if not self.feeds:
            raise InputError("needs at least one feed, such as {feed = 15}.", "feeds")
        if "start" in self.feeds:
            raise InputError(
                "is the name of solve's warm start. Call the feed something else.", "feeds", "start"
            )
        for name in self.side_draws.keys() & {"top", "bottom", "top_liquid", *["water"] * self.free_water}:
            raise InputError(
                "is the name of an end product. Call the draw something else.", "side_draws", name
            )
        self._check_places()
        if self.pressure < _LEAST_PRESSURE:
            raise InputError(
                f"{self.pressure:g} Pa is a harder vacuum than a column can hold. A bare number is in Pa: "
                f'did you mean "{self.pressure:g} bar"?',
                "pressure",
            )
        if self.distillate_vapor_fraction is not None and self.condenser != "partial":
            raise InputError('needs condenser = "partial".', "distillate_vapor_fraction")
        if self.subcooling and self.condenser != "total":
            raise InputError('needs condenser = "total".', "subcooling")
        self._check_settling()
        with located("specs"):
            check_specs(
                self.specs,
                condenser=self.condenser != "none",
                reboiler=self.reboiler != "none",
                decanter=self.decanter is not None,
            )
        return self

    def _check_settling(self) -> None:
        if self.free_water and self.condenser == "none":
            raise InputError("needs a condenser.", "free_water")
        if self.two_liquids is False and (self.free_water or self.decanter):
            raise InputError("cannot be false with a decanter or free_water.", "two_liquids")
        if self.decanter is None:
            return
        if self.condenser != "total":
            raise InputError('needs condenser = "total".', "decanter")
        if self.free_water:
            raise InputError("cannot go with a decanter, which already settles the condensate.", "free_water")
        if self.subcooling and self.decanter.T is not None:
            raise InputError("follows from decanter.T. Give one of the two.", "subcooling")

    def _check_sections(self) -> None:
        if not self.sections:
            raise InputError("needs at least one section.", "sections")
        taken, stages = {"top", "bottom", *[DECANTER] * bool(self.decanter)}, 0
        for index, section in enumerate(self.sections):
            with located("sections", index):
                stages += section.first_count()
                if section.name is not None and (section.name.casefold() in taken or section.name.isdigit()):
                    raise InputError(f"{section.name!r} already means another place in the column.", "name")
            taken |= {section.name.casefold()} if section.name else set()
        if stages > MOST_STAGES:
            raise InputError(f"have {stages} stages in all. The most is {MOST_STAGES}.", "sections")

    def _check_places(self) -> None:
        places: dict[tuple[str, ...], Place] = {
            ("feeds", name): at
            for name, at in self.feeds.items()
            if not (is_best(self, at) or (at == DECANTER and self.decanter))
        }
        places |= {("side_draws", name, "at"): draw.at for name, draw in self.side_draws.items()}
        places |= {("stage_duties", str(at)): at for at in self.stage_duties}
        places |= {("intercoolers", str(at)): at for at in self.intercoolers}
        for name, pumparound in self.pumparounds.items():
            places |= {("pumparounds", name, key): at for key, at in pumparound.places.items()}
        places |= {
            ("specs", "stage_temperature", str(at)): at for at in self.specs.get("stage_temperature", ())
        }
        for key, place in places.items():
            with located(*key):
                check_place(self.sections, place)

    @property
    def inlet_ports(self) -> tuple[str, ...]:
        return tuple(self.feeds)

    @property
    def outlet_ports(self) -> tuple[str, ...]:
        both = ("top_liquid",) if self.distillate_vapor_fraction is not None else ()
        return ("top", *both, *["water"] * self.free_water, "bottom", *self.side_draws)

    def check_size(self, components: int) -> None:
        """Raise `InputError` if it is too large to solve with this many components. It needs no `System`."""
        with located("sections"):
            check_size(self.sections, components)

    def solve(self, *, start: Option[Result | None] = None, **inlets: Stream) -> ColumnResult:
        """The products, duties and profiles.

        Parameters
        ----------
        start : ColumnResult, optional
            An earlier result to begin from. Of two solutions, the one nearer to it is returned.
        **inlets : Stream
            One for each key of `feeds`.

        Raises
        ------
        SolveError
            As `Flooded`, `SpecUnreachable` or `NotConverged`, where one of those is the cause.
        """
        if any(is_best(self, place) for place in self.feeds.values()):
            return solve_with_best_feeds(self, inlets, start)
        return column_result(self, inlets, solve_plan(self.plan(inlets), start))

    def window(
        self, *, start: Option[ColumnResult | None] = None, progress: Option[bool] = False, **inlets: Stream
    ) -> OperatingWindow:
        """The least and the greatest throughput of the column as built, and the limit that sets each.

        Feeds, and every flow and duty that is specified, are multiplied together. Ratios and purities hold.

        Parameters
        ----------
        start : ColumnResult, optional
            An earlier result to begin from.
        progress : bool, default False
            Whether to show a bar in a terminal or a notebook.
        **inlets : Stream
            One for each key of `feeds`.
        """
        with counting_solves("Operating window", wanted=progress) as on_solve:
            return operating_window(self, inlets, start=start, on_solve=on_solve)

    def shortcut(self, *, reflux_factor: Option[float] = 1.3, **inlets: Stream) -> Shortcut:
        """The minimum reflux and stages for the two `specs`, and the ideal stages at a working reflux.

        The sections and the feed's place are ignored.

        Parameters
        ----------
        reflux_factor : float, default 1.3
            The working reflux ratio over the minimum.
        **inlets : Stream
            The one feed.

        Raises
        ------
        SpecUnreachable
            If an azeotrope or the material balance is in the way.
        """
        return shortcut(self, inlets, reflux_factor)

    def design(
        self,
        *,
        reflux_factor: Option[float | None] = None,
        target: Option[Target | None] = None,
        vary: Option[str | None] = None,
        margin: Option[bool] = False,
        cost: Option[Mapping[str, Any] | None] = None,
        progress: Option[bool] = False,
        start: Option[Result | None] = None,
        **inlets: Stream,
    ) -> Sizing[Self, DesignResult]:
        """The cheapest column that meets the `specs`, as built, with its result.

        Counts, heights and places that are written are only a start. A diameter or a tray layout is kept.

        Parameters
        ----------
        reflux_factor : float, optional
            In place of the cheapest, the shortest column that needs at most this multiple of minimum reflux.
        target : dict or function, optional
            For an absorber or a stripper whose flows are set: the figure that its length must meet, as in
            `size`, such as `{"recovery.bottom.CO2": 0.9}`.
        vary : str, optional
            With a `target`, an input to choose for the least cost too, such as `"solvent.flow"`.
        margin : bool, default False
            Whether it must meet them at the unfavourable end of its correlations' scatter.
        cost : dict, optional
            The arguments of `CostBasis`.
        progress : bool, default False
            Whether to show a bar in a terminal or a notebook.
        start : ColumnResult, optional
            An earlier result to begin from.
        **inlets : Stream
            One for each key of `feeds`.
        """
        with counting_solves("Design", wanted=progress) as on_solve:
            brief = Brief(
                inlets=inlets,
                basis=cost or {},
                reflux_factor=reflux_factor,
                target=target,
                vary=vary,
                start=start,
                on_solve=on_solve,
            )
            return design_column(self, brief, margin=margin)

    def scaled(self, factors: Mapping[str, float]) -> Self:
        """A copy in which every section's factors are further multiplied by `factors`."""
        sections = [s.scaled(factors) if isinstance(s, RateSection) else s for s in self.sections]
        return self.replace(sections=sections)

    def parts(self) -> tuple[Unit, ...]:
        return self.sections

    def as_built(self, result: Any) -> Self:
        built = zip(self.sections, result.sections, strict=True)
        return self.replace(sections=[section.with_dimensions(figures) for section, figures in built])

    def alternatives(self) -> dict[str, Self]:
        """Each tray or packing model goes to every section that it applies to."""
        offered = [(section, section.alternatives()) for section in self.sections]
        return {
            name: self.replace(sections=[others.get(name, section) for section, others in offered])
            for name in dict.fromkeys(name for _, others in offered for name in others)
        }

    def plan(self, inlets: Mapping[str, Stream]) -> Plan:
        """This column with its feeds, for the solver."""
        system = self.check_inlets(inlets)
        draws = {
            name: Draw(draw.at, VAPOR if draw.phase == "vapor" else LIQUID, draw.rate)
            for name, draw in self.side_draws.items()
        }
        sections = tuple(
            s.replace(flooding="warn") if self.flooding == "warn" and isinstance(s, RateSection) else s
            for s in self.sections
        )
        vapor_fraction = {"none": None, "total": 0.0, "partial": self.distillate_vapor_fraction or 1.0}
        return Plan(
            system=system,
            sections=sections,
            feeds=tuple((place, inlets[name]) for name, place in self.feeds.items()),
            pressure=self.pressure,
            distillate_vapor_fraction=vapor_fraction[self.condenser],
            subcooling=self.subcooling,
            reboiler=self.reboiler,
            specs=self.specs,
            draws=draws,
            duties=self.stage_duties,
            intercoolers=self.intercoolers,
            pumparounds=self.pumparounds,
            decanter=self.decanter,
            free_water=self.free_water,
            one_liquid=self.two_liquids is False,
            two_liquids=bool(self.two_liquids) or self.free_water or self.decanter is not None,
            pressure_drop=self.pressure_drop,
        )
