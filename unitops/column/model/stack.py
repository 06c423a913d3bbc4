"""A column's sections and ends: which stage a place is, and how many stages there may be."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from thermo_adapters.errors import InputError
from unitops.column.model.decanter import DECANTER, RefluxDecanter
from unitops.column.model.places import Place, check_place
from unitops.column.model.section import MOST_STAGES, Section
from unitops.column.model.state import VAPOR

_MOST_JACOBIAN = 1.7e7
"""Stages times the square of a stage's unknowns. A solve takes about 150 bytes for each."""


def most_stages(components: int) -> int:
    """The most trays and segments that a column of this many components may have."""
    return min(MOST_STAGES, int(_MOST_JACOBIAN / (4 * components + 5) ** 2))


def check_size(sections: Sequence[Section], components: int) -> None:
    """Raise `InputError` if these sections would take too much memory with this many components."""
    if (stages := sum(section.first_count() for section in sections)) > (most := most_stages(components)):
        memory = 150e-9 * stages * (4 * components + 5) ** 2
        raise InputError(
            f"{stages} stages with {components} components are too large a column: it would take about "
            f"{memory:.0f} GB of memory. With {components} components the most is {most} stages. Use fewer "
            "stages, or lump components."
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Stack:
    """The methods take `counts`, the number of stages in each section."""

    sections: tuple[Section, ...]
    distillate_vapor_fraction: float | None = None
    """None without a condenser."""
    decanter: RefluxDecanter | None = None
    reboiler: str = "none"

    def spans(self, counts: Sequence[int]) -> list[slice]:
        """The stages of each section."""
        stop, spans = int(self.distillate_vapor_fraction is not None), []
        for count in counts:
            spans.append(slice(stop, stop := stop + count))
        return spans

    def entered(self, counts: Sequence[int], place: Place, phase: int) -> int:
        """The stage that a phase fed at `place` enters."""
        above, below = self._around(counts, place)
        return int(above if phase == VAPOR else below)

    def left(self, counts: Sequence[int], place: Place, phase: int) -> int:
        """The stage that a phase drawn at `place` has left. At the ends it is the end tray."""
        above, below = self._around(counts, place)
        spans = self.spans(counts)
        return int(min(max(below if phase == VAPOR else above, spans[0].start), spans[-1].stop - 1))

    def _around(self, counts: Sequence[int], place: Place) -> tuple[int, int]:
        if place == DECANTER and self.decanter:
            return 0, 0
        spans, place = self.spans(counts), check_place(self.sections, place)
        if isinstance(place, int):
            trays = [
                span for span, section in zip(spans, self.sections, strict=True) if section.STAGE == "tray"
            ]
            stage = [stage for span in trays for stage in range(span.start, span.stop)][place - 1]
            return stage, stage
        if place == "bottom":
            last = spans[-1].stop - 1
            return last, last + (self.reboiler != "none")
        first = spans[0 if place == "top" else [section.name for section in self.sections].index(place)].start
        return max(first - 1, 0), first

    def stage_name(self, counts: Sequence[int], stage: int) -> str:
        """Where a stage is, in a user's words."""
        tray = 0
        for index, (span, section) in enumerate(zip(self.spans(counts), self.sections, strict=True)):
            if stage < span.start:
                return "the condenser"
            count = span.stop - span.start
            if stage < span.stop:
                if section.STAGE == "tray":
                    return f"tray {tray + stage - span.start + 1}"
                bed = (
                    "the bed"
                    if len(counts) == 1
                    else repr(section.name)
                    if section.name
                    else f"section {index}"
                )
                return f"segment {stage - span.start + 1} of {count} from the top of {bed}"
            tray += count * (section.STAGE == "tray")
        return "the reboiler"
