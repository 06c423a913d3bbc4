"""One figure of a summary, and how it is written."""

from __future__ import annotations

import math
from typing import NamedTuple

from thermo_adapters.tables import Cell, engineering, format_cell, rescaled, unit_text

_NAMED_SHARES = ("fraction", "removal", "recovery", "conversion", "efficiency", "murphree", "holdup")


class Entry(NamedTuple):
    """A figure of the unit `owner`, or of the whole flowsheet, in the `unit` that it is shown in."""

    owner: str
    label: str
    value: Cell
    unit: str = ""
    note: str = ""

    @property
    def amount(self) -> str:
        """The value with its unit."""
        return f"{rounded(self.value, self.unit)} {self.unit}".rstrip()

    @property
    def text(self) -> str:
        """All but the label."""
        return f"{self.amount} ({self.note})" if self.note else self.amount

    @property
    def is_defined(self) -> bool:
        """False for a figure that this unit does not have."""
        return self.value is not None and not (isinstance(self.value, float) and math.isnan(self.value))


def entry(owner: str, label: str, key: str, unit: str, value: Cell, note: str = "") -> Entry:
    """The figure at the path `key`, whose `value` is in the SI `unit`. A share is shown in per cent."""
    if isinstance(value, float) and not unit and _is_share(key):
        return Entry(owner, label, 100 * value, "%", note)
    cells, shown = engineering(key, unit, [value])
    shown, (cell,) = rescaled(unit_text(shown), cells)
    return Entry(owner, label, cell, shown, note)


def _is_share(key: str) -> bool:
    return any(part.removesuffix("s").endswith(_NAMED_SHARES) for part in key.split("."))


def rounded(value: Cell, unit: str = "") -> str:
    """Four figures, or as many as show that a share is short of all.

    >>> rounded(1106.62), rounded(724782.0), rounded(99.99987, "%"), rounded(0.25)
    ('1107', '724800', '99.99987', '0.25')
    """
    if not isinstance(value, float) or math.isnan(value):
        return format_cell(value)
    if math.isinf(value):
        return "infinite"
    if unit == "%" and 99.9 < value < 100 - 1e-7:
        return f"{value:.{3 - math.floor(math.log10(100 - value))}g}"
    return format_cell(float(f"{value:.4g}"))
