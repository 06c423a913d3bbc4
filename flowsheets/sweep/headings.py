"""A column of a sweep in another system of units. All that is known of it is its heading."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from flowsheets.sweep.outputs import Output
from thermo_adapters.tables import labelled
from thermo_adapters.units_of_measure.expressions import parse_unit
from thermo_adapters.units_of_measure.mentions import KINDS
from thermo_adapters.units_of_measure.names import ROTATION
from thermo_adapters.units_of_measure.quantities import in_unit
from thermo_adapters.units_of_measure.systems import figure_in, shown_in, shown_unit

_DIFFERENCE = re.compile(r"(subcooling|approach|temperature_(difference|rise)|b_ij|b_ji)$", re.IGNORECASE)
_SMALL = re.compile("sauter|bubble")
_PLANT_DUTY = 1e9


class Heading(NamedTuple):
    """A column's `path` and `unit`, with the SI unit of that kind. A plain number has neither."""

    path: str
    unit: str
    si: str

    @classmethod
    def of(cls, text: str, *, is_metric: bool = False) -> Heading:
        """From its text. `is_metric`: the library chose the unit, and it gives only a difference in K."""
        path, unit = Output.of(text)
        scale = parse_unit(unit)
        dimension = scale.dimension._replace(angle=0) if scale.dimension == ROTATION else scale.dimension
        si = next((kind for kind in KINDS.values() if parse_unit(kind).dimension == dimension), "")
        if si == "K" and (scale.is_difference or _DIFFERENCE.search(path) or (is_metric and unit == "K")):
            si = "delta_K"
        return cls(path, unit, si)

    @property
    def text(self) -> str:
        return labelled(self.path, self.unit)

    def in_system(self, system: str) -> Heading:
        """The same column in `system`. It has one unit, whatever the size of its values."""
        if not self.si:
            return self
        size = {"W": _PLANT_DUTY, "m": 0.0 if _SMALL.search(self.path) else 1.0}.get(self.si, 1.0)
        with shown_in(system):
            unit = shown_unit(self.path, self.si, [size])
        # The file is read again, and its heading must then say that this is a difference.
        return self._replace(unit="Δ°F" if (self.si, unit) == ("delta_K", "°F") else unit)

    def to_si(self, numbers: Any) -> Any:
        """Numbers in this column's unit, in SI."""
        scale = parse_unit(self.unit)
        zero = 0.0 if self.si == "delta_K" else scale.zero
        return (
            numbers / in_unit(1.0, "1/s", self.unit)
            if scale.dimension == ROTATION
            else numbers * scale.size + zero
        )

    def figures_in(self, numbers: Any, unit: str | None) -> Any:
        """Numbers of this column in any `unit` of their kind, or in SI."""
        powers = zip(("kg", "m", "s", "K", "mol"), parse_unit(self.unit).dimension, strict=False)
        si = self.si or "*".join(f"{base}^{power:g}" for base, power in powers if power)
        return figure_in(self.to_si(numbers), si, unit, name=self.path)

    def converted(self, cell: Any, other: Heading) -> Any:
        """One cell of this column in the unit of `other`."""
        if other.unit == self.unit or isinstance(cell, bool) or not isinstance(cell, int | float):
            return cell
        return float(f"{in_unit(self.to_si(cell), self.si, other.unit):.12g}")


def has_own_unit(text: str, outputs: Iterable[Output]) -> bool:
    """Whether the user named this output's unit, which then stays."""
    path, unit = Output.of(text)
    return any(each.unit == unit and path.casefold().startswith(each.path.casefold()) for each in outputs)
