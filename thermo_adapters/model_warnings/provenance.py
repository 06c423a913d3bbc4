"""Where a system's parameters came from, and what its user should be told."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from thermo_adapters.cautions import Caution
from thermo_adapters.model_warnings.disagreement import Disagreement


class PairEvidence(NamedTuple):
    """What `System.pair` returns."""

    components: tuple[str, str]
    source: str
    doubts: list[str]


@dataclass
class Provenance:
    """Entries are filed under CAS numbers, so that a subset of a system keeps only its own."""

    sources: dict[frozenset[str], list[str]] = field(default_factory=dict)
    warnings: list[Caution] = field(default_factory=list)
    choice: str = "The user's thermo flasher describes both phases."
    from_boiling_points: set[frozenset[str]] = field(default_factory=set)
    """The pairs that have a databank's parameters."""
    comparison: Callable[[], list[Disagreement]] = list

    @cached_property
    def disagreements(self) -> list[Disagreement]:
        """For each pair that has more than one source. They are compared only when this is first read."""
        return self.comparison()

    def credit(self, first: str, second: str, source: str) -> None:
        self.sources.setdefault(frozenset((first, second)), []).append(source)

    def warn(self, caution: Caution, *about: str) -> None:
        """File a doubt, whose effect is that on a result which turns on the components it is `about`."""
        self.warnings.append(caution.but(components=frozenset(about)))

    def disagreements_for(self, cas_numbers: Collection[str]) -> list[str]:
        return [text for about, text in self._anywhere if text and about <= set(cas_numbers)]

    @cached_property
    def _anywhere(self) -> list[tuple[set[str], str | None]]:
        return [({one.first.cas, one.second.cas}, one.anywhere()) for one in self.disagreements]

    def warnings_for(self, cas_numbers: Collection[str]) -> list[str]:
        return list(dict.fromkeys(each for each in self.warnings if each.components <= set(cas_numbers)))
