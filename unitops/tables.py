"""A unit's figures as tables in engineering units.

They are built from a result's JSON data, so a saved result shows just as a fresh one does. In each function
`units` names the figures, with the SI unit of each.
"""

from __future__ import annotations

import html
import statistics
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from thermo_adapters.tables import Cell, Table, engineering, labelled, printable
from thermo_adapters.units_of_measure.messages import restated
from thermo_adapters.units_of_measure.systems import chosen_system
from unitops.labels import in_words
from unitops.relevance import meaningful

PROFILE_UNITS = {
    **dict.fromkeys(("T", "T_liquid", "T_vapor", "T_interface"), "K"),
    **dict.fromkeys(("P", "pressure_drop", "partial_pressure", "equilibrium_pressure"), "Pa"),
    **dict.fromkeys(("L", "V", "continuous_flow", "dispersed_flow", "rates", "reacted"), "mol/s"),
    **dict.fromkeys(
        ("htu_vapor", "htu_liquid", "htu_overall", "htu_overall_krishna", "hetp", "htu_by_phase"), "m"
    ),
    **dict.fromkeys(("depth", "height", "diameter", "froth_height", "clear_liquid_height"), "m"),
    **dict.fromkeys(("L_light", "L_heavy"), "mol/s"),
    **dict.fromkeys(("density_light", "density_heavy"), "kg/m^3"),
    "area": "m^2",
    "volume": "m^3",
}
"""The SI unit of a profile or of a record's entry. Others have that of the figure of their name, or none."""

_LEFT_OUT_OF_SUMMARY = ("x", "y", "rates", "section", "depth", "position", "volume")


def named_tables(title: str, data: Mapping[str, Any], units: Mapping[str, str]) -> dict[str, Table]:
    """All of a unit's tables."""
    figures = _ByShape(data, units)
    return {
        "figures": Table(title, ["figure", "value"], figures.single_values()),
        "components": Table(f"{title}, by component", *figures.by_component()),
        "matrices": Table(f"{title}, matrices", *figures.matrices()),
        "summary": Table(
            f"{title}, along its length", ["profile", "first", "median", "last"], figures.summary()
        ),
        "profiles": Table(f"{title}, profiles", *figures.profiles()),
    }


def tables_in_words(title: str, data: Mapping[str, Any], units: Mapping[str, str]) -> dict[str, Table]:
    """The same for a reader: with plain labels, and without the figures that mean nothing."""
    tables = named_tables(title, meaningful(data), units)
    return {name: table if name == "profiles" else in_words(table) for name, table in tables.items()}


def worth_showing(tables: Mapping[str, Table], *, profiles: bool) -> list[Table]:
    """The tables that have anything in them. Profiles are long, so by default they come in summary."""
    hidden = "summary" if profiles else "profiles"
    return [table for name, table in tables.items() if table.rows and name != hidden]


def as_text(tables: Iterable[Table], warnings: Sequence[str], width: int = 110) -> str:
    """Tables and warnings for a terminal."""
    parts = [table.to_text(width) for table in tables]
    if warnings:
        parts.append("\n".join(["Warnings", *(f"- {printable(restated(message))}" for message in warnings)]))
    return "\n\n".join(parts)


def as_html(tables: Iterable[Table], warnings: Sequence[str]) -> str:
    """Tables and warnings for a notebook."""
    items = "".join(f"<li>{html.escape(printable(restated(message)))}</li>" for message in warnings)
    listed = f"<p><b>Warnings</b></p><ul>{items}</ul>" if items else ""
    return f"<div>{''.join(table.to_html() for table in tables)}{listed}</div>"


_Rows = list[list[Cell]]


class _ByShape:
    """Sorts figures into tables by their shape."""

    def __init__(self, data: Mapping[str, Any], units: Mapping[str, str]) -> None:
        outlets = list((data.get("outlets") or {}).values())
        self._components = list(outlets[0]["flows"] if outlets else data.get("rates") or ())
        self._carriers = data.get("carriers", ())
        self._units = {**PROFILE_UNITS, **units}
        self._profiles = data["profiles"] if isinstance(data.get("profiles"), Mapping) else {}
        self._entries = [
            entry
            for name, unit in units.items()
            if name != "profiles"
            for entry in self._flattened(name, unit, data.get(name))
        ]

    def _flattened(self, name: str, unit: str, value: Any) -> Iterator[tuple[str, str, Any]]:
        """Each single value, matrix or table by component that a figure holds, with its name and unit."""
        if isinstance(value, Mapping) and not self._is_by_component(value):
            for key, item in value.items():
                yield from self._flattened(f"{name}.{key}", unit or self._units.get(key, ""), item)
        elif isinstance(value, list) and not _is_matrix(value):
            for index, item in enumerate(value):
                yield from self._flattened(f"{name}[{index}]", unit, item)
        elif value is not None:
            yield name, unit, value

    def _is_by_component(self, value: Mapping[str, Any]) -> bool:
        return bool(value) and set(value) <= set(self._components) and all(map(_is_single, value.values()))

    def _names(self, count: int) -> list[str]:
        """A matrix runs over the components in order, and may leave out the last."""
        return self._components[:count] if count <= len(self._components) else list(map(str, range(count)))

    def single_values(self) -> _Rows:
        return [_row(name, unit, [value]) for name, unit, value in self._entries if _is_single(value)]

    def by_component(self) -> tuple[list[str], _Rows]:
        tables = [entry for entry in self._entries if isinstance(entry[2], Mapping)]
        names = [name for name in self._components if any(name in values for *_, values in tables)]
        return ["figure", *names], [
            _row(name, unit, list(map(values.get, names))) for name, unit, values in tables
        ]

    def matrices(self) -> tuple[list[str], _Rows]:
        matrices = [entry for entry in self._entries if isinstance(entry[2], list)]
        names = self._names(max((len(matrix) for *_, matrix in matrices), default=0))
        rows: _Rows = []
        for name, unit, matrix in matrices:
            cells = [cell for row in matrix for cell in [*row, *[None] * (len(names) - len(row))]]
            if chosen_system() == "US":
                cells, unit = engineering(name, unit, cells)
            rows += [
                [labelled(f"{name}.{each}", unit), *cells[index * len(names) : (index + 1) * len(names)]]
                for index, each in enumerate(names[: len(matrix)])
            ]
        return ["figure", *names], rows

    def _columns(self) -> Iterator[tuple[str, list[Cell]]]:
        """Each profile as a label and its cells. Of a matrix there is room only for the overall diagonal."""
        for key, profile in self._profiles.items():
            lists = (
                {f"{key}.{name}": each for name, each in profile.items()}
                if isinstance(profile, Mapping)
                else {key: profile}
            )
            if key.endswith("_overall") and isinstance(profile, list) and any(map(_is_matrix, profile)):
                names = self._names(len(next(filter(_is_matrix, profile))))
                lists = {
                    f"{key}.{name}": [matrix[i][i] if matrix else None for matrix in profile]
                    for i, name in enumerate(names)
                    if name not in self._carriers
                }
            for name, values in lists.items():
                if isinstance(values, list) and all(map(_is_single, values)):
                    label, *cells = _row(name, self._units.get(key, ""), values)
                    yield str(label), cells

    def profiles(self) -> tuple[list[str], _Rows]:
        columns = dict(self._columns())
        rows: _Rows = [
            [index + 1, *(cells[index] if index < len(cells) else None for cells in columns.values())]
            for index in range(max(map(len, columns.values()), default=0))
        ]
        return ["number", *columns], rows

    def summary(self) -> _Rows:
        rows: _Rows = []
        for label, cells in self._columns():
            numbers = [cell for cell in cells if isinstance(cell, int | float)]
            if len(cells) > 1 and numbers and label.split(" ")[0].split(".")[0] not in _LEFT_OUT_OF_SUMMARY:
                rows.append([label, numbers[0], statistics.median(numbers), numbers[-1]])
        return rows


def _row(name: str, unit: str, values: Sequence[Any]) -> list[Cell]:
    cells, shown = engineering(name, unit, values)
    return [labelled(name, shown), *cells]


def _is_single(value: Any) -> bool:
    return not isinstance(value, Mapping | list)


def _is_matrix(value: Any) -> bool:
    rows = value if isinstance(value, list) else []
    return bool(rows) and all(
        isinstance(row, list) and len(row) == len(rows) and all(map(_is_single, row)) for row in rows
    )
