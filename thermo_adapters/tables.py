"""Tables in engineering units, shown as text, as HTML or through pandas."""

from __future__ import annotations

import html
import math
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from thermo_adapters.stream import StreamData
from thermo_adapters.units_of_measure.quantities import from_si, to_si
from thermo_adapters.units_of_measure.systems import chosen_system, in_shown_unit, shown_unit

Cell = float | int | str | None

_SMALL = {"kW": "W", "m³": "L", "kmol/h": "mol/h", "m³/h": "L/h", "kPa": "Pa", "kg/h": "g/h"}
"""The unit a thousand times smaller, for laboratory figures."""
_LEAST_PSI = 0.1
"""A smaller drop is given in inches of water."""
_LEAST_SPECIES_SHOWN = 1e-5
_HIDDEN = {"Cc", "Cf", "Cs", "Zl", "Zp"}
_JOINERS = "\N{ZERO WIDTH JOINER}\N{ZERO WIDTH NON-JOINER}"
_GAP = "  "


def printable(text: object) -> str:
    r"""`text` on one line, with control and direction characters spelled out, so that it cannot act.

    >>> print(printable("feed\x1b[2J"))
    feed\x1b[2J
    """
    return "".join(
        ascii(letter)[1:-1] if unicodedata.category(letter) in _HIDDEN and letter not in _JOINERS else letter
        for letter in str(text)
    )


def engineering(name: str, unit: str, values: Sequence[Any]) -> tuple[list[Cell], str]:
    """The SI `values` of the figure `name` in the system of units in force, and their unit.

    >>> engineering("speed", "1/s", [5.0]), engineering("sauter_diameter", "m", [0.002])
    (([300.0], 'rpm'), ([2.0], 'mm'))
    """
    shown = shown_unit(name, unit, values)
    cells = [in_shown_unit(each, unit, shown) if isinstance(each, int | float) else each for each in values]
    return cells, shown


def format_cell(cell: Cell) -> str:
    """A cell as text: five figures, or as many as show that a fraction is short of one.

    >>> [format_cell(cell) for cell in (1234567.8, 0.85, 0.9999987, 1.2e-7, None)]
    ['1234568', '0.85', '0.9999987', '1.2e-07', '-']
    """
    if cell is None or (isinstance(cell, float) and not math.isfinite(cell)):
        return "-"
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if not isinstance(cell, float):
        return printable(cell)
    if 1e4 <= abs(cell) < 1e9:
        return f"{cell:.0f}"
    digits = 2 - math.floor(math.log10(1 - cell)) if 0.999 < cell < 1 - 1e-10 else 5
    return f"{cell + 0.0:.{max(digits, 5)}g}"


@dataclass(frozen=True)
class Table:
    """A titled table. Each row starts with its label, and cells keep their full precision."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]

    def to_pandas(self) -> Any:
        """A DataFrame indexed by the first column."""
        import pandas

        return pandas.DataFrame(
            [row[1:] for row in self.rows],
            index=pandas.Index([row[0] for row in self.rows], name=self.header[0] or None),
            columns=list(self.header[1:]),
        )

    def to_html(self) -> str:
        """An HTML table, in which every name is escaped."""

        def tagged(tag: str, cell: Cell, side: str, style: str = "padding:2px 8px") -> str:
            return f'<{tag} style="text-align:{side};{style}">{html.escape(format_cell(cell))}</{tag}>'

        sides = ["left" if left else "right" for left in self._left_aligned()]
        head, *body = (
            "<tr>" + "".join(tagged(tag, *pair) for pair in zip(row, sides, strict=True)) + "</tr>"
            for tag, row in [("th", self.header), *(("td", row) for row in self.rows)]
        )
        caption = tagged("caption", self.title, "left", "padding:1em 8px 2px;font-weight:bold")
        return f"<table>{caption}<thead>{head}</thead><tbody>{''.join(body)}</tbody></table>"

    def to_text(self, width: int = 110) -> str:
        """Aligned text. Columns beyond `width` continue in a block below: nothing is cut off."""
        columns = []
        for cells, left in zip(zip(self.header, *self.rows, strict=True), self._left_aligned(), strict=True):
            texts = [format_cell(cell) for cell in cells]
            widest = max(map(_width, texts))
            texts.insert(1, "-" * widest)
            pads = [" " * (widest - _width(text)) for text in texts]
            columns.append(
                [text + pad if left else pad + text for text, pad in zip(texts, pads, strict=True)]
            )
        blocks = (
            "\n".join(_GAP.join(line).rstrip() for line in zip(*block, strict=True))
            for block in _blocks(columns, width)
        )
        return printable(self.title) + "\n" + "\n\n".join(blocks)

    def _left_aligned(self) -> list[bool]:
        return [
            index == 0 or all(isinstance(row[index], str) for row in self.rows)
            for index in range(len(self.header))
        ]

    def __str__(self) -> str:
        return self.to_text()

    def _repr_html_(self) -> str:
        return self.to_html()


def _width(text: str) -> int:
    return sum(1 + (unicodedata.east_asian_width(c) in "WF") - bool(unicodedata.combining(c)) for c in text)


def _blocks(columns: list[list[str]], width: int) -> Iterator[list[list[str]]]:
    block = columns[:1]
    for column in columns[1:]:
        if len(block) > 1 and len(_GAP.join(each[1] for each in [*block, column])) > width:
            yield block
            block = columns[:1]
        block.append(column)
    yield block


def labelled(name: str, unit: str) -> str:
    """A heading with its unit.

    >>> labelled("volume_flow", "m^3/h")
    'volume_flow (m3/h)'
    """
    return f"{name} ({unit.replace('^', '').replace('*', ' ')})" if unit else name


def unit_text(unit: str) -> str:
    """A unit as it is typeset.

    >>> unit_text("mol/(m^3*s)"), unit_text("m3/h")
    ('mol/(m³ s)', 'm³/h')
    """
    plain = re.sub(r"\^(?!0\.)", "", unit).replace("*", " ").replace("H2O", "H₂O")
    return re.sub(r"(m|N|ft|lbf)([23])", lambda found: found[1] + "²³"[int(found[2]) - 2], plain)


def rescaled(unit: str, cells: Sequence[Cell]) -> tuple[str, list[Cell]]:
    """A row in a unit that suits its size.

    >>> rescaled("kW", [0.005, None]), rescaled("kW", [5.0])
    (('W', [5.0, None]), ('kW', [5.0]))
    """
    largest = max((abs(cell) for cell in cells if isinstance(cell, float)), default=0.0)
    factor = 1.0
    if chosen_system() == "SI":
        return unit, list(cells)
    if unit == "psi" and 0 < largest < _LEAST_PSI:
        unit, factor = unit_text("inH2O"), from_si(to_si("1 psi", "Pa"), "inH2O")
    elif unit == "mol/(m³ s)":
        unit, factor = "mol/(m³ h)", 3600.0
    elif unit in _SMALL and 0 < largest < 0.1:
        unit, factor = _SMALL[unit], 1000.0
    return unit, [cell * factor if isinstance(cell, float) else cell for cell in cells]


def stream_table(streams: Mapping[str, StreamData]) -> Table:
    """A column for each stream, in engineering units."""
    return stream_data_table({name: stream_data(stream) for name, stream in streams.items()})


def stream_data(stream: StreamData) -> dict[str, Any]:
    """A stream's JSON data, with its mass and volume flows."""
    return {
        **stream.to_dict(),
        "mass_flow": float(stream.mass_flow),
        "volume_flow": float(stream.volume_flow),
    }


def stream_data_table(streams: Mapping[str, Mapping[str, Any]]) -> Table:
    """The same table from streams saved as JSON data."""
    rows: list[list[Cell]] = []

    def add(name: str, unit: str, values: list[Any]) -> None:
        cells, shown = engineering(name, unit, values)
        rows.append([labelled(name, shown), *cells])

    flows = [stream["flows"] for stream in streams.values()]
    totals = [sum(each.values()) for each in flows]
    for key, unit in (("T", "K"), ("P", "Pa"), ("vapor_fraction", "")):
        add(key, unit, [stream[key] for stream in streams.values()])
    add("flow", "mol/s", totals)
    for key, unit in (("mass_flow", "kg/s"), ("volume_flow", "m^3/s"), ("enthalpy_flow", "W")):
        add(key, unit, [stream.get(key) for stream in streams.values()])
    components = list(dict.fromkeys(name for each in flows for name in each))
    for name in components:
        add(name, "mol/s", [each.get(name) for each in flows])
    for name in components:
        fractions = [
            each.get(name, 0) / total if total else None for each, total in zip(flows, totals, strict=True)
        ]
        add(name, "mol/mol", fractions)
    if any(stream.get("pH") is not None for stream in streams.values()):
        add("pH", "", [stream.get("pH") for stream in streams.values()])
    loadings = [stream.get("loading", {}) for stream in streams.values()]
    for name in dict.fromkeys(name for each in loadings for name in each):
        add(f"{name} loading", "mol/mol", [each.get(name) for each in loadings])
    species = [stream.get("species", {}) for stream in streams.values()]
    for name in dict.fromkeys(name for each in species for name in each):
        values = [each.get(name) for each in species]
        if name not in components and max(value or 0.0 for value in values) > _LEAST_SPECIES_SHOWN:
            add(f"{name} in the liquid", "mol/mol", values)
    return Table("Streams", ["", *streams], rows)
