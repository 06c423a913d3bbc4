"""The figures that a sweep takes from each result."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from flowsheets.model.unit_contract import data_of
from flowsheets.result import FlowsheetResult
from thermo_adapters.arrays import Array
from thermo_adapters.errors import InputError
from thermo_adapters.tables import engineering, labelled
from thermo_adapters.units_of_measure.expressions import parse_unit
from thermo_adapters.units_of_measure.quantities import to_si
from thermo_adapters.units_of_measure.systems import shown_in
from unitops.column.design.limits import nearest_limits
from unitops.column.results.types import StagedResult
from unitops.description import split_path
from unitops.paths import Figure, path_text
from unitops.result import Figures

MOST_OUTPUTS = 500
OUTSIDE_WINDOW = "outside_window"
"""The heading of the load over the limit that it passes. Only a point outside a window has it."""

_MAIN_OUTPUTS = 6
_HEADLINES = (
    *("reboiler_duty", "condenser_duty", "reflux_ratio", "removal", "dissolved_oxygen", "kla", "power"),
    *("motive_pressure", "sauter_diameter", "flood_fraction", "pressure_drop", "duty"),
)
_OF_REQUESTS = {
    "design": ("design.trays", "design.packed_height", "design.annual_cost"),
    "shortcut": ("shortcut.minimum_reflux_ratio", "shortcut.minimum_stages"),
    "window": ("window.lowest", "window.highest"),
}
_WITH_UNIT = re.compile(r"(.*?\S)\s+\((.+)\)|(.*\S)\s+\[([^\[\]]+)\]")


class Output(NamedTuple):
    """The path of a figure, and the unit to show it in. Without one it is shown in engineering units."""

    path: str
    unit: str = ""

    @classmethod
    def of(cls, text: object) -> Output:
        """From a heading.

        >>> Output.of("column.reboiler_duty (MW)")
        Output(path='column.reboiler_duty', unit='MW')
        """
        if not isinstance(text, str) or not 0 < len(text.strip()) <= 1000:
            raise InputError(f"{str(text)[:80]!r} is not a path, such as 'units.column.reboiler_duty'.")
        if found := _WITH_UNIT.fullmatch(text.strip()):
            path, unit = (part for part in found.groups() if part)
            # Brackets may also end a name, as in "copper (II)".
            with suppress(InputError):
                parse_unit(unit)
                return cls(path, unit)
        return cls(text.strip())


def read_outputs(given: str | Iterable[str] | None) -> tuple[Output, ...]:
    """The outputs asked for. None at all means the default ones."""
    if not isinstance(given, Iterable | None):
        raise InputError("must be a list of paths.", "outputs")
    outputs = tuple(dict.fromkeys(map(Output.of, [given] if isinstance(given, str) else list(given or ()))))
    if len(outputs) > MOST_OUTPUTS:
        raise InputError(f"has {len(outputs)} entries, and the limit is {MOST_OUTPUTS}.", "outputs")
    return outputs


def default_figures(result: FlowsheetResult) -> dict[str, float | None]:
    """By heading: what sizing and design specifications found, each unit's main figures, and the products."""
    figures = [(found.vary, Figure(*found[1:])) for found in result.design_specs]
    figures += [
        (f"{name}.{found.vary}", Figure(*found[1:]))
        for name, found in result.sizes.items()
        if math.isfinite(found.value)
    ]
    figures += [("cost.annual", Figure(result.cost["annual"], ""))] if result.cost else []
    for name in result.units:
        asked = [
            path
            for key, paths in _OF_REQUESTS.items()
            if name in getattr(result.flowsheet, key)
            for path in paths
        ]
        figures += [(f"{name}.{path}", result.figure(["units", name, *path.split(".")])) for path in asked]
        figures += [(f"{name}.{key}", figure) for key, figure in _headlines(result, name)]
    for name, stream in result.products.items():
        figures += [(f"{name}.flow", Figure(stream.flow, "mol/s")), (f"{name}.T", Figure(stream.T, "K"))]
        figures += [
            (f"{name}.mole_fractions.{component}", Figure(share if stream.flow else math.nan, ""))
            for component, share in stream.mole_fractions.items()
        ]
    ratios = [
        _shown(result, ["ratios", name], figure, result.flowsheet.ratios[name].unit)
        for name, figure in result.ratios.items()
    ]
    return dict([*ratios, *(_in_engineering_units(path, figure) for path, figure in figures)])


def outside_window(result: FlowsheetResult) -> tuple[float, str] | None:
    """If trays or packing are past a hydraulic limit: the load over the worst one, and a warning."""
    staged = {name: solved for name, solved in result.units.items() if isinstance(solved, StagedResult)}
    passed = [
        (limit, name)
        for name, solved in staged.items()
        for limit in nearest_limits(solved)[:1]
        if limit["ratio"] > 1
    ]
    if not passed:
        return None
    limit, name = max(passed, key=lambda each: each[0]["ratio"])
    return float(
        f"{limit['ratio']:.4g}"
    ), f"{name}: Outside its operating window, by {limit['limit']}. Change the load or the hardware."


def _headlines(result: FlowsheetResult, name: str) -> Iterator[tuple[str, Figure]]:
    own = result.units[name]
    if isinstance(own, Figures) and type(own).__module__.startswith("unitops."):
        units = own.units_of_measure()
        values = {key: getattr(own, key) for key in _HEADLINES if key in units}
        if "reflux_ratio" in getattr(result.flowsheet.units[name], "specs", ()):
            values.pop("reflux_ratio", None)
        for index, section in enumerate(getattr(result.flowsheet.units[name], "sections", ())):
            if getattr(section, "diameter", 0) is None:
                yield (
                    f"sections[{index}].diameter",
                    Figure(result.units[name].sections[index]["diameter"], "m"),
                )
    else:
        data = data_of(own)
        units = data["units_of_measure"]
        values = {key: data.get(key) for key in units}
    for key, value in values.items():
        parts = {f"{key}.{k}": v for k, v in value.items()} if isinstance(value, Mapping) else {key: value}
        for path, number in parts.items():
            if isinstance(number, int | float):
                yield path, Figure(float(number), units[key])


def chosen_figures(result: FlowsheetResult, output: Output) -> dict[str, float | None]:
    """One output by heading. A path that stops at a table of components gives each of them."""
    for found in result.design_specs:
        if output.path in (found.vary, found.vary.partition(".")[2]):
            return dict([_shown(None, [output.path], Figure(*found[1:]), output.unit)])
    for name, found in result.sizes.items():
        if output.path.removeprefix("units.") == f"{name}.{found.vary}" and math.isfinite(found.value):
            return dict([_shown(None, [output.path], Figure(*found[1:]), output.unit)])
    parts = split_path(output.path)
    figures = []
    try:
        figures.append((parts, result.figure(parts)))
    except InputError:
        for component in result.flowsheet.system.names:
            with suppress(InputError):
                figures.append(([*parts, component], result.figure([*parts, component])))
        if not figures:
            raise
    return dict(_shown(result, path, figure, output.unit) for path, figure in figures)


def _shown(
    result: FlowsheetResult | None, parts: list[str | int], figure: Figure, unit: str
) -> tuple[str, float | None]:
    path = path_text(parts)
    if not unit:
        return _in_engineering_units(path, figure)
    if figure.unit.startswith("delta_") and parse_unit(unit).zero:
        raise InputError(f"is a difference, so it cannot be shown in {unit}.", path)
    zero, million = (
        result.target_in_si(parts, text) if result else to_si(text, figure.unit)
        for text in (f"0 {unit}", f"1e6 {unit}")
    )
    return f"{path} ({unit})", _rounded((figure.value - zero) / (million - zero) * 1e6)


def _in_engineering_units(path: str, figure: Figure) -> tuple[str, float | None]:
    """In metric, wherever the point is solved. The table converts it to any other system."""
    # A column has one unit, so a length cannot turn to mm by its size as it does in a single result.
    if figure.unit == "m":
        is_small = "sauter" in path or "bubble" in path
        return labelled(path, "mm" if is_small else "m"), _rounded(figure.value * (1000 if is_small else 1))
    with shown_in("metric"):
        (value,), unit = engineering(path, figure.unit, [figure.value])
    return labelled(path, unit), _rounded(float(value or 0))


def _rounded(value: float) -> float | None:
    """Twelve figures are more than any solve resolves, and leave out the noise of converting units."""
    return float(f"{value:.12g}") if math.isfinite(value) else None


def main_outputs(columns: Mapping[str, Array]) -> list[str]:
    """The few default outputs to print and plot: figures that change, and each product's main component."""
    known = {heading: column[~np.isnan(column)] for heading, column in columns.items()}
    moving = [h for h, column in known.items() if len(column) and np.ptp(column) > 1e-6 * abs(column).max()]
    best: dict[str, str] = {}
    for heading in (heading for heading, column in known.items() if len(column)):
        path = Output.of(heading).path
        if not path.endswith((".T", ".flow", ".condenser_duty")):
            # Of a figure with a value for each component, the largest stands for all.
            kind = re.sub(r"(\.(?:mole_fractions|removal|kla)\.).*", r"\1", path)
            best[kind] = max(best.get(kind, heading), heading, key=lambda h: known[h].max())
    purities = [heading for heading in best.values() if heading in moving and ".mole_fractions." in heading]
    others = [heading for heading in best.values() if heading in moving and heading not in purities]
    chosen = [*others[: max(_MAIN_OUTPUTS - len(purities), _MAIN_OUTPUTS // 2)], *purities]
    return (chosen or moving or list(columns))[:_MAIN_OUTPUTS]
