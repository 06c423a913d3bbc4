"""From a column's description and its feed streams to the cascade that is solved."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from thermo_adapters import Stream, System
from thermo_adapters.arrays import Array
from thermo_adapters.components.lookup import WATER
from thermo_adapters.errors import InputError, SolveError, located
from thermo_adapters.two_liquid_system import TwoLiquidSystem, can_split
from unitops.column.model.cascade import NO_VAPOR, Cascade, StageGroup
from unitops.column.model.decanter import DECANTER, Settler, reflux_settler, water_settler
from unitops.column.model.equilibrium_stage import MurphreeStages, TotalReboiler
from unitops.column.model.links import Link, Pumparound
from unitops.column.model.places import Place
from unitops.column.model.reaction_zone import ColumnReactions
from unitops.column.model.section import RateSection, Section
from unitops.column.model.spec_table import SpecBuilder
from unitops.column.model.specifications import DecanterSpec
from unitops.column.model.stack import Stack
from unitops.column.model.stack import check_size as check_size
from unitops.column.model.stack import most_stages as most_stages
from unitops.column.model.state import LIQUID, VAPOR
from unitops.reactions.reaction import BoundReaction, bind_reaction

_FIRST_VAPOR = 1e-3
"""The share of a degasser's feed whose flash gas enters under the bed, so that every stage has a vapour."""

_NEARLY_VAPOR = 0.9
"""From this vapour fraction up, more and more of a feed's vapour enters its tray, and at 1 all does."""


class _FeedPhase(NamedTuple):
    place: Place
    phase: int
    stream: Stream
    vaporized: float
    """The vapour fraction of the whole feed."""


def _split(place: Place, stream: Stream) -> list[_FeedPhase]:
    if stream.vapor_fraction in (0, 1):
        parts = [(VAPOR if stream.vapor_fraction else LIQUID, stream)]
    else:
        parts = list(zip((LIQUID, VAPOR), stream.phases(), strict=True))
    return [_FeedPhase(place, phase, part, stream.vapor_fraction) for phase, part in parts if part.flow > 0]


class Draw(NamedTuple):
    place: Place
    phase: int
    rate: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Plan(Stack):
    """A column and its feeds, before its meshes are settled."""

    system: System
    feeds: tuple[tuple[Place, Stream], ...]
    pressure: float
    alone: bool = False
    """A section by itself: `pressure` is then at the bottom, and errors need not say which section."""
    subcooling: float = 0.0
    specs: Mapping[str, Any] = field(default_factory=dict)
    draws: Mapping[str, Draw] = field(default_factory=dict)
    duties: Mapping[Place, float] = field(default_factory=dict)
    intercoolers: Mapping[Place, float] = field(default_factory=dict)
    pumparounds: Mapping[str, Pumparound] = field(default_factory=dict)
    free_water: bool = False
    one_liquid: bool = False
    """Whether the user forbids a second."""
    two_liquids: bool = False
    """Whether the liquid may split on any stage, which is dearer. `system` is then a `TwoLiquidSystem`."""
    pressure_drop: float | None = None
    stated: tuple[Stream, ...] = field(init=False)
    """The feeds as they were given. Beside a section's own reaction, `system` and `feeds` are unspeciated."""

    def __post_init__(self) -> None:
        with located(*() if self.alone else ("sections",)):
            check_size(self.sections, len(self.system.names))
        object.__setattr__(self, "stated", tuple(stream for _, stream in self.feeds))
        if any(section.chemistry() is not None for section in self.sections):
            plain = self.system.unspeciated
            object.__setattr__(self, "system", plain)
            object.__setattr__(self, "feeds", tuple((at, feed.restated(plain)) for at, feed in self.feeds))
        if self.two_liquids and not isinstance(self.system, TwoLiquidSystem):
            if not self.can_split:
                raise InputError(
                    "cannot be used with salts or a speciated liquid, whose models are for one liquid. "
                    "Leave the salts out, or set chemistry = false.",
                    "decanter" if self.decanter else "free_water",
                )
            object.__setattr__(self, "system", TwoLiquidSystem(self.system))

    @property
    def can_split(self) -> bool:
        """Whether the column can be solved with two liquids."""
        return can_split(self.system.subset(self.present)) and not (self.reactions or self.one_liquid)

    @classmethod
    def of_section(cls, section: Section, inlets: Mapping[str, Stream]) -> Plan:
        """A section as a column of its own, between its `liquid` and `vapor` inlets."""
        return cls(
            system=section.check_phases(inlets),
            sections=(section,),
            feeds=(("top", inlets["liquid"]), ("bottom", inlets["vapor"])),
            pressure=inlets["vapor"].P,
            alone=True,
        )

    def key(self, section: int, *rest: str) -> tuple[str | int, ...]:
        """The key of one of a section's arguments, for an error."""
        return rest if self.alone else ("sections", section, *rest)

    def differs_only_in_specs(self, other: Plan) -> bool:
        """Whether the two have the same stages, feeds and equations."""
        names = (entry.name for entry in fields(self) if entry.name != "specs")
        return all(getattr(self, name) == getattr(other, name) for name in names)

    @cached_property
    def fed(self) -> Array:
        """The mol/s of each of the system's components in all feeds."""
        return np.asarray(np.sum([stream.molar_flows for _, stream in self.feeds], axis=0))

    @cached_property
    def present(self) -> NDArray[np.intp]:
        """The components that are fed or made. The others stay out of the equations."""
        made = [reaction.stoichiometry != 0 for reaction in self.reactions.values()]
        return np.flatnonzero(np.any([self.zones.present, *made], axis=0))

    @cached_property
    def zones(self) -> ColumnReactions:
        """The sections' liquid reactions."""
        given = {}
        for index, section in enumerate(self.sections):
            if section.reactions:
                with located(*self.key(index, "reactions")):
                    if any(other.chemistry() is not None for other in self.sections):
                        raise InputError("cannot share a column with a `reaction` in the film.")
                    given[index] = section.reaction_zone(self.system, self.fed)
        return ColumnReactions.of(given, self.fed)

    @cached_property
    def reactions(self) -> dict[int, BoundReaction]:
        """By section, the reactions whose solute and reactant are both fed."""
        reactions = {}
        for index, section in enumerate(self.sections):
            if (reaction := section.chemistry()) is not None:
                with located(*self.key(index)):
                    bound = bind_reaction(reaction, self.system)
                if self.fed[bound.solute] and self.fed[bound.reactant]:
                    reactions[index] = bound
        return reactions

    @cached_property
    def _phases(self) -> list[_FeedPhase]:
        """The feeds' phases once they are let down."""
        let_down = [(place, self._let_down(place, stream)) for place, stream in self.feeds]
        phases = [phase for place, stream in let_down for phase in _split(place, stream)]
        if not self._strips_itself(phases):
            return phases
        # The packing sets how much gas the liquid gives off, so it enters supersaturated.
        phases = []
        for (place, stream), (_, flashed) in zip(self.feeds, let_down, strict=True):
            phases += _split(place, stream.scaled(1 - _FIRST_VAPOR))
            for part in _split(place, flashed.scaled(_FIRST_VAPOR)):
                phases.append(part._replace(place="bottom") if part.phase == VAPOR else part)
        return phases

    def _let_down(self, place: Place, stream: Stream) -> Stream:
        if stream.flow > 0 and stream.vapor_fraction < 1 and (P := self._rough_pressure(place)) < stream.P:
            return self.system.flash(stream.molar_flows, P=P, enthalpy_flow=stream.enthalpy_flow)
        return stream

    def _strips_itself(self, phases: Sequence[_FeedPhase]) -> bool:
        """Whether it is a degasser: its only vapour is what its liquid gives off. Trays would weep."""
        has_trays = any(isinstance(s, RateSection) and s.STAGE == "tray" for s in self.sections)
        if self.alone or self.reboiler != "none" or has_trays or self.duties or self.pumparounds:
            return False
        counts = [section.first_count() for section in self.sections]
        fed_to = {self.entered(counts, part.place, VAPOR) for part in phases if part.phase == VAPOR}
        is_let_down = all(self.pressure < stream.P for _, stream in self.feeds if stream.flow)
        return bool(fed_to) and is_let_down and self.entered(counts, "bottom", VAPOR) not in fed_to

    def _rough_pressure(self, place: Place) -> float:
        """Enough to split a feed by. Its enthalpy is kept, so its stage puts right the rest."""
        if self.alone:
            return self.pressure
        counts = [section.first_count() for section in self.sections]
        if place == DECANTER and self.decanter:
            return self.pressure
        drops = np.repeat(
            [
                section.rough_pressure_drop() / count if drop is None else drop
                for section, count, drop in zip(self.sections, counts, self._given_drops(counts), strict=True)
            ],
            counts,
        )
        return self.pressure + float(
            drops[: self.entered(counts, place, LIQUID) - self.spans(counts)[0].start].sum()
        )

    def _given_drops(self, counts: Sequence[int]) -> list[float | None]:
        """For each section, a stage's share of the column's `pressure_drop`, if that is given."""
        lengths = [section.length_in_trays() for section in self.sections]
        return [
            None if self.pressure_drop is None else self.pressure_drop * length / (sum(lengths) * count)
            for length, count in zip(lengths, counts, strict=True)
        ]

    def groups(self, counts: Sequence[int], system: System) -> list[StageGroup]:
        """The sections' stage models."""
        groups = []
        for index, (section, span, drop) in enumerate(
            zip(self.sections, self.spans(counts), self._given_drops(counts), strict=True)
        ):
            count = span.stop - span.start
            with located(*self.key(index)):
                model = section.stage_model(system, count, drop, index in self.reactions)
            zone = self.zones.working.get(index)
            groups.append(
                StageGroup(span, model if zone is None else model.with_zone(zone.solved_in(system)))
            )
        return groups

    def _check_ends_are_fed(self, counts: Sequence[int], feeds: Array, links: Sequence[Link]) -> None:
        for stage, phase, supplied, lack, cure in (
            (
                0,
                LIQUID,
                self.distillate_vapor_fraction is not None or any(not link.destination for link in links),
                "liquid",
                'a condenser, or a liquid feed at "top"',
            ),
            (-1, VAPOR, self.reboiler != "none", "vapour", 'a reboiler, or a vapour feed at "bottom"'),
        ):
            # An ideal stage with a duty makes the phase itself.
            place = stage % len(feeds)
            makes_it = not isinstance(self.sections[stage], RateSection) and any(
                duty * (1 if phase == VAPOR else -1) > 0 and self.entered(counts, at, LIQUID) == place
                for at, duty in self.duties.items()
            )
            if not (supplied or makes_it or feeds[stage, phase, :-1].any()):
                raise InputError(
                    f"no {lack} reaches {self.stage_name(counts, place)}. It needs {cure}.", "feeds"
                )

    def _intercooler_T(self, counts: Sequence[int], count: int) -> Array:
        T = np.zeros(count)
        for place, cooled_to in self.intercoolers.items():
            if T[stage := self.entered(counts, place, LIQUID)]:
                raise InputError(
                    f"another already cools the liquid entering {self.stage_name(counts, stage)}.",
                    "intercoolers",
                    str(place),
                )
            T[stage] = cooled_to
        return T

    @cached_property
    def solved_system(self) -> System:
        """That of the components which are `present`."""
        return self.system.subset(self.present.tolist()) if len(self.present) < len(self.fed) else self.system

    @cached_property
    def _settler(self) -> Settler | None:
        system = self.solved_system
        if not isinstance(system, TwoLiquidSystem):
            return None
        if self.decanter is not None:
            fed = self.fed[self.present]
            return reflux_settler(system, self.decanter, fed=fed, P=self.pressure, subcooling=self.subcooling)
        return water_settler(system) if self.free_water else None

    def _feed_table(self, counts: Sequence[int], count: int) -> tuple[Array, Array]:
        """`Cascade.feeds`, with the stages' duties, and `Cascade.feed_T`."""
        feeds, feed_T = np.zeros((count, 2, len(self.present) + 1)), np.zeros((count, 2))
        for place, phase, stream, vaporized in self._phases:
            stage = self.entered(counts, place, phase)
            shares = {stage: 1.0}
            if phase == VAPOR and isinstance(place, int) and self.reboiler != "none" and stage:
                # A two-phase feed's nozzle is above its tray, so its vapour never passes through that.
                ramp = max(vaporized - _NEARLY_VAPOR, 0.0) / (1 - _NEARLY_VAPOR)
                shares = {stage: ramp**2 * (3 - 2 * ramp), stage - 1: 1 - ramp**2 * (3 - 2 * ramp)}
            for stage, share in shares.items():
                if share:
                    feeds[stage, phase] += share * np.append(
                        stream.molar_flows[self.present], stream.enthalpy_flow
                    )
                    feed_T[stage, phase] = stream.T
        for place, duty in self.duties.items():
            feeds[min(self.entered(counts, place, LIQUID), self.spans(counts)[-1].stop - 1), LIQUID, -1] += (
                duty
            )
        return feeds, feed_T

    def cascade(self, counts: Sequence[int]) -> Cascade:
        """The equations for sections of these numbers of stages."""
        if not self.fed.any():
            raise InputError("no feed has any flow.", "inlets")
        present, system = self.present, self.solved_system
        groups = self.groups(counts, system)
        count = groups[-1].where.stop
        vapor_fraction = self.distillate_vapor_fraction
        if vapor_fraction is not None:
            vapor_fraction = max(vapor_fraction, NO_VAPOR)
            condenser = MurphreeStages(
                subcooling=self.subcooling, liquid_T=self.decanter.T if self.decanter else None
            )
            groups.insert(0, StageGroup(slice(0, 1), condenser))
        if self.reboiler != "none":
            reboiler = TotalReboiler() if self.reboiler == "total" else MurphreeStages()
            groups.append(StageGroup(slice(count, count := count + 1), reboiler))

        (feeds, feed_T), draws = self._feed_table(counts, count), np.zeros((count, 2))
        for place, phase, rate in self.draws.values():
            draws[self.left(counts, place, phase), phase] += rate
        links = tuple(
            each.link(
                self.left(counts, each.draw, LIQUID),
                self.entered(counts, each.return_to, LIQUID),
                system=system,
                fed=self.fed[present],
            )
            for each in self.pumparounds.values()
        )
        self._check_ends_are_fed(counts, feeds, links)
        products = self.zones.most_moles - draws.sum()
        if products <= 0:
            raise SolveError(
                f"they take {draws.sum():.6g} mol/s, but the feeds bring only {self.fed.sum():.6g} mol/s.",
                "side_draws",
            )
        water = float(self.fed @ np.equal(self.system.cas_numbers, WATER)) if self.free_water else 0.0
        products -= (water := min(water, 0.9 * products))
        with located("specs"):
            specs = SpecBuilder(
                system=self.system,
                present=present,
                fed=self.fed,
                products=products,
                only_ends=not (draws.any() or self.reactions or self.zones.working or self.free_water),
                reacts=self.zones.reacts,
                draws=tuple(
                    (self.left(counts, d.place, d.phase), d.phase, d.rate) for d in self.draws.values()
                ),
                stage_at=lambda place: self.left(counts, place, LIQUID),
            ).build(self.specs)
        if self.decanter is not None and self._settler is not None:
            specs = (DecanterSpec(likely_ratio=self._settler.likely_ratio), *specs)
        for link in links:
            draws[link.source, LIQUID] += link.rate
        return Cascade(
            system=system,
            groups=tuple(groups),
            feeds=feeds,
            feed_T=feed_T,
            draws=draws,
            links=links,
            intercooler_T=self._intercooler_T(counts, count),
            pressure=self.pressure,
            pressure_at_top=not self.alone,
            distillate_vapor_fraction=vapor_fraction,
            settler=self._settler,
            free_water=water,
            has_reboiler=self.reboiler != "none",
            specs=specs,
        )
