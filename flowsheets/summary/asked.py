"""What a case asked for: sizes, designs, specifications, ratios and studies, with their answers."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from flowsheets.model.addresses import address
from flowsheets.model.definition import COST_TOTALS
from flowsheets.model.requests import Found
from flowsheets.result import FlowsheetResult
from flowsheets.summary.entries import Entry, entry, rounded
from flowsheets.tables import shown_ratio
from thermo_adapters.errors import InputError
from thermo_adapters.tables import unit_text
from thermo_adapters.units_of_measure.numerals import split_number
from thermo_adapters.units_of_measure.quantities import classify
from unitops import Column
from unitops.column.model.spec_table import SPEC_UNITS
from unitops.labels import inside_sentence, path_words, words
from unitops.paths import flatten, path_text
from unitops.relevance import main_solute

_COST_WORDS = {"capital": ("Installed cost", "$"), "operating": ("Operating cost", "$/yr")}
_MOST_BANDS = 3
_MET = 1e-4


def asked_for(result: FlowsheetResult, data: Mapping[str, Any]) -> Iterator[Entry]:
    """The entries of a result whose JSON data is `data`."""
    yield from _found(result)
    for name, unit in data["units"].items():
        described = getattr(result.units[name], "unit", None)
        if isinstance(described, Column):
            yield from _design(name, unit)
            yield from _specifications(name, described.specs)
            yield from _studies(name, unit)
        if name in result.uncertainty:
            yield from _bands(name, unit)
    for name, ratio in data.get("ratios", {}).items():
        value, shown = shown_ratio(ratio)
        yield Entry("", words(name), value, unit_text(shown))
    if data.get("cost", {}).get("annual"):
        for key in COST_TOTALS:
            label, per = _COST_WORDS.get(key, ("Total annual cost", "$/yr"))
            yield Entry("", label, float(f"{data['cost'][key]:.3g}"), per)


def _found(result: FlowsheetResult) -> Iterator[Entry]:
    def sized(owner: str, path: str, found: Found, request: Any, above: Sequence[str]) -> Entry:
        note = f"for {_target(result, request.target, above)}"
        note += " with a margin" * getattr(request, "margin", False)
        return entry(owner, path_words(path), path, found.unit, found.value, note)

    for name, found in result.sizes.items():
        yield sized(name, found.vary, found, result.flowsheet.size[name], ["units", name])
    for request, found in zip(result.flowsheet.design_specs, result.design_specs, strict=False):
        _, name, rest = address(found.vary, {"units": result.units, "streams": result.streams})
        yield sized(name, path_text(rest), found, request, [])


def _target(result: FlowsheetResult, target: Any, above: Sequence[str]) -> str:
    """The figure as it was asked for, and as it was reached if that differs."""
    if not isinstance(target, Mapping):
        return "your own function"
    path, given = flatten(target)[0]
    whole = [*above, *path]
    reached, unit = result.figure(whole)
    key, owner = path_text(path), ""
    if not above:
        _, name, rest = result._address(path)
        key, owner = (path_text(rest), f" in {name}") if rest else (name, "")
    wanted = result.target_in_si(whole, given)
    shown = given if isinstance(given, str) else entry("", "", key, unit, wanted).amount
    text = f"{inside_sentence(path_words(key))}{owner} {shown}"
    if math.isclose(reached, wanted, rel_tol=_MET):
        return text
    got = entry("", "", key, unit, reached).amount
    if isinstance(given, str) and (written := split_number(given)[1]):
        with suppress(InputError):
            got = f"{rounded(result.value_at(whole, written), written)} {written}"
    return f"{text}, reached {got}"


def _design(name: str, unit: Mapping[str, Any]) -> Iterator[Entry]:
    if not (design := unit.get("design")):
        return
    for key, si in (("trays", ""), ("packed_height", "m")):
        if design[key]:
            yield entry(name, f"Designed {inside_sentence(words(key))}", key, si, design[key])
    if unit["reflux_ratio"] is not None:
        least = design.get("minimum_reflux_ratio")
        note = f"{unit['reflux_ratio'] / least:.3g} times the minimum" if least else ""
        yield Entry(name, "Reflux ratio", unit["reflux_ratio"], "", note)


def _specifications(name: str, specs: Mapping[str, Any]) -> Iterator[Entry]:
    for key, given in specs.items():
        for item, value in given.items() if isinstance(given, Mapping) else [("", given)]:
            unit = SPEC_UNITS.get(key.rpartition("_")[2], "")
            if isinstance(value, str) and unit:
                value, unit = classify(value, "mol/s", "kg/s")
            label = words(key) + (f" {'at' if unit == 'K' else 'of'} {item}" if item else "")
            yield entry(name, label, key, unit, value, "specified")


def _studies(name: str, unit: Mapping[str, Any]) -> Iterator[Entry]:
    if shortcut := unit.get("shortcut"):
        for key in ("minimum_reflux_ratio", "minimum_stages"):
            yield Entry(name, words(key), shortcut[key])
    if window := unit.get("window"):
        for end, limit in window["limits"].items():
            note = f"set by {limit['limit']}" + (f" at {limit['where']}" if limit["where"] else "")
            share = window[end] and float(f"{100 * window[end]:.3g}")
            yield Entry(name, f"{end.capitalize()} throughput", share, "%", note)


def _bands(name: str, unit: Mapping[str, Any]) -> Iterator[Entry]:
    """Those of the main solute, and of the figures that are no one component's."""
    bands, solute = unit["uncertainty"]["bands"], main_solute(unit)
    chosen = [path for path in bands if path.endswith(f".{solute}") or "." not in path]
    for path in chosen[:_MOST_BANDS]:
        low, value, high = (
            entry(
                name,
                f"Band on {inside_sentence(path_words(path))}",
                path,
                bands[path]["unit"],
                bands[path][end],
            )
            for end in ("low", "value", "high")
        )
        start = rounded(low.value, low.unit) if low.unit == high.unit else low.amount
        yield value._replace(note=f"from {start} to {high.amount}")
