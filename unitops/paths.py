"""One number out of a result, named by a path such as `"outlets.vapor.mole_fractions.methanol"`."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from thermo_adapters import Stream, System
from thermo_adapters.errors import InputError, choose, located
from thermo_adapters.units_of_measure.quantities import as_equivalent, classify, to_si
from thermo_adapters.units_of_measure.systems import figure_in
from unitops.description import split_path
from unitops.figures import Figures, UnitFigures
from unitops.tables import PROFILE_UNITS

Path = str | Sequence[str | int]
"""Keys joined by dots, with `[index]` for a list; or the keys themselves, where one holds a dot."""


class Figure(NamedTuple):
    """A number and its SI unit, which is empty for a pure number."""

    value: float
    unit: str


def _by_component(stream: Stream, values: Any) -> dict[str, float]:
    return dict(zip(stream.system.names, values, strict=True))


_STREAM_FIGURES: dict[str, tuple[str, Callable[[Stream], Any]]] = {
    "T": ("K", lambda s: s.T),
    "P": ("Pa", lambda s: s.P),
    "flow": ("mol/s", lambda s: s.flow),
    "mass_flow": ("kg/s", lambda s: s.mass_flow),
    "volume_flow": ("m^3/s", lambda s: s.volume_flow),
    "vapor_fraction": ("", lambda s: s.vapor_fraction),
    "enthalpy_flow": ("W", lambda s: s.enthalpy_flow),
    "flows": ("mol/s", lambda s: s.flows),
    "mass_flows": ("kg/s", lambda s: _by_component(s, s.molar_flows * s.system.molar_masses)),
    "mole_fractions": ("", lambda s: s.mole_fractions),
    "mass_fractions": ("", lambda s: s.mass_fractions),
    "concentrations": ("mol/m^3", lambda s: _by_component(s, s.molar_flows / s.volume_flow)),
    "pH": ("", lambda s: s.pH),
    "species": ("", lambda s: s.species),
    "loading": ("", lambda s: s.loading),
}
_BY_MASS = {"mol/m^3": "kg/m^3", "mol/s": "kg/s", "mol/(m^3*s)": "kg/(m^3*s)"}
_OTHER_SPELLINGS = {
    "recovery": "removal",
    "temperature": "T",
    "pressure": "P",
    "molar_flow": "flow",
    "molar_flows": "flows",
    "mole_fraction": "mole_fractions",
    "mass_fraction": "mass_fractions",
    "concentration": "concentrations",
    "rate": "rates",
    "outlet": "outlets",
    "inlet": "inlets",
    "gas": "vapor",
    "vapour": "vapor",
    "vapor": "gas",
}


def read_figure(result: Figures | Stream | Mapping[str, Any], path: Path) -> Figure:
    """The number at `path` in a result or a stream, with its SI unit.

    Letter case is free, a component may be named by its CAS number, and `outlets.` may be left out. A figure
    that is not defined reads as nan. A path that names no single number raises `InputError`.
    """
    return _read(result, path)[0]


def value_in(result: Figures | Stream | Mapping[str, Any], path: Path, unit: str | None) -> float:
    """The number at `path` in any `unit` of its kind, or in SI. One component's amount may be by mass."""
    (value, si), molar_mass = _read(result, path)
    name = path if isinstance(path, str) else path_text(path)
    try:
        return float(figure_in(value, si, unit, name=name))
    except InputError:
        if molar_mass is not None and si in _BY_MASS:
            with suppress(InputError):
                return float(figure_in(value * molar_mass, _BY_MASS[si], unit, name=name))
        raise


def target_in_si(result: Figures | Stream | Mapping[str, Any], path: Path, given: object) -> float:
    """`given` in the unit of the figure at `path`. One component's amount may be by mass, as in mg/L."""
    figure, molar_mass = _read(result, path)
    if isinstance(given, str) and "%" in given:
        *above, name = split_path(path) if isinstance(path, str) else path
        owner = _walk(result, above)[0]
        if whole := getattr(owner, "PER_CENT_OF", {}).get(str(name).casefold()):
            share = given.partition("%")[0] + "%"
            return as_equivalent(to_si(share, "") * float(getattr(owner, whole)), share)
    if molar_mass is None or figure.unit not in _BY_MASS:
        return to_si(given, figure.unit)
    amount, unit = classify(given, figure.unit, _BY_MASS[figure.unit])
    return amount if unit == figure.unit else as_equivalent(amount / molar_mass, given)


def _read(result: Figures | Stream | Mapping[str, Any], path: Path) -> tuple[Figure, float | None]:
    """The figure, and the molar mass of the component that it is about, if there is one."""
    parts = split_path(path) if isinstance(path, str) else list(path)
    node, unit, system, component = _walk(result, parts)
    with located(*parts):
        figure = Figure(_number(node), unit)
    if system is None or component not in (*system.names, *system.cas_numbers):
        return figure, None
    return figure, float(system.molar_masses[system.index(str(component))])


def _walk(result: object, parts: Sequence[str | int]) -> tuple[Any, str, System | None, str | None]:
    """What is at `parts`, with its unit, and the system and the component that it is about."""
    component: str | None = None
    node: Any = result
    unit, known_units = "", dict(PROFILE_UNITS)
    system: System | None = None
    for depth, part in enumerate(parts):
        with located(*parts[:depth]):
            if isinstance(node, Stream):
                system = node.system
                unit, read = _STREAM_FIGURES[_stream_key(part, has_more=depth + 1 < len(parts))]
                node = read(node)
            elif isinstance(node, Figures):
                if isinstance(node, UnitFigures):
                    system = next((stream.system for stream in node.outlets.values()), None)
                known_units |= node.units_of_measure()
                entries = _entries(node)
                key = _key("figure", part, entries)
                component = getattr(node, "COMPONENT_OF", {}).get(key)
                node, unit = entries[key], node.units_of_measure().get(key, "")
            elif isinstance(node, Mapping):
                if system is not None and node and set(node) <= set(system.names):
                    component = _key("component", system.names[system.index(str(part))], node)
                    node = node[component]
                else:
                    key = _key("key", part, node)
                    node, unit = node[key], unit or known_units.get(key, "")
            else:
                node = _item(node, part)
    return node, unit, system, component


def flatten(table: Mapping[Any, Any]) -> list[tuple[list[str | int], Any]]:
    """The path and value of each entry of a table whose keys are nested, dotted or both.

    >>> flatten({"outlets.top": {"flows": {"1,2-butanediol": 2.0}}})
    [(['outlets', 'top', 'flows', '1,2-butanediol'], 2.0)]
    """
    entries: list[tuple[list[str | int], Any]] = []
    for key, value in table.items():
        head: list[str | int] = [key] if isinstance(key, int) else split_path(str(key))
        below = flatten(value) if isinstance(value, Mapping) else [([], value)]
        entries += [([*head, *rest], leaf) for rest, leaf in below]
    return entries


def path_text(parts: Sequence[str | int]) -> str:
    """The inverse of `split_path`."""
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in parts).removeprefix(".")


def _entries(figures: Figures) -> dict[str, Any]:
    entries = {name: getattr(figures, name) for name in figures.units_of_measure()}
    if isinstance(figures, UnitFigures):
        return {**figures.outlets, **entries, "outlets": figures.outlets, "inlets": figures.inlets}
    return entries


def _key(what: str, part: str | int, choices: Mapping[str, Any]) -> str:
    try:
        return choose(what, str(part), choices)
    except InputError:
        other = _OTHER_SPELLINGS.get(str(part).casefold(), "")
        if other in choices:
            return other
        raise


def _stream_key(part: str | int, *, has_more: bool) -> str:
    key = _key("stream property", part, _STREAM_FIGURES)
    # "flow.water" means that component's flow.
    return f"{key}s" if has_more and f"{key}s" in _STREAM_FIGURES else key


def _is_list(node: Any) -> bool:
    return isinstance(node, list | tuple) or (isinstance(node, np.ndarray) and node.ndim > 0)


def _item(node: Any, part: str | int) -> Any:
    if not _is_list(node):
        raise InputError(f"is a single value, with no {part!r} in it.")
    text = str(part)
    if not (text.removeprefix("-").isdecimal() and len(text) < 10 and -len(node) <= int(text) < len(node)):
        raise InputError(f"needs an index from [0] to [{len(node) - 1}], or [-1] for the last, not {part!r}.")
    return node[int(text)]


def _number(node: Any) -> float:
    if node is None:
        return float("nan")
    if _is_list(node):
        if np.size(node) == 1:
            return _number(node[0])
        raise InputError(f"is a list. Add an index from [0] to [{len(node) - 1}].")
    if isinstance(node, int | float | np.number | np.ndarray):
        return float(node)
    inside = (
        _STREAM_FIGURES if isinstance(node, Stream) else _entries(node) if isinstance(node, Figures) else node
    )
    if isinstance(inside, Mapping):
        raise InputError(f"is not one number. Add one of: {', '.join(map(str, inside))}.")
    raise InputError(f"is not a number, but {str(node)[:80]!r}.")
