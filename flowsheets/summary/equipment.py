"""What each unit achieves, what it takes, how large it is and how near its limits."""

from __future__ import annotations

import itertools
import statistics
from collections.abc import Iterator, Mapping
from typing import Any

from flowsheets.summary.entries import Entry, entry
from flowsheets.tables import is_ours
from unitops.column.design.limits import nearest_limits
from unitops.column.results.types import StagedResult
from unitops.gas_liquid.properties import OXYGEN, OXYGEN_MOLAR_MASS
from unitops.labels import inside_sentence, words
from unitops.relevance import main_solute, meaningful, removals

_OF_MAIN_SOLUTE = {"efficiency": "", "murphree": "", "hetp": "m", "kla": "1/s", "enhancement": ""}
_ONLY_BESIDE = {"murphree": "weep_fraction", "hetp": "height"}
"""A profile that only trays have, and one that only packing has."""
_DUTIES = (
    *("reboiler_duty", "condenser_duty", "intercooler_duties", "pumparound_duties", "duty"),
    *("power", "compressor_power", "hydraulic_power", "motive_pressure", "reflux_ratio", "boilup_ratio"),
)
_SIZES = ("diameter", "liquid_height", "liquid_volume", "speed", "settler_area", "ua")
_GIVEN_SIZES = {"stages": "", "volume": "m^3", "nozzle_diameter": "m", "contact_volume": "m^3"}
_MARGINS = (
    "flood_fraction",
    "highest_back_pressure",
    "hot_end_approach",
    "cold_end_approach",
)
_MULTIPLES = (
    ("Speed", "speed", "minimum_speed", "the least that disperses the liquids"),
    ("Speed", "speed", "dispersion_speed", "that for complete dispersion"),
    ("Gas flow", "suction_flow", "entrainment_capacity", "the most that the jet draws"),
)
_LOWER_LIMITS = {
    "weeping": ("Vapour rate", "the weep point"),
    "wetting": ("Liquid rate", "the least that wets"),
}
_UPPER_LIMITS = {"flooding": "flood_fraction", "downcomer": "downcomer_flood_fraction"}
_LEAST_REMOVAL = 0.05
"""Less is left out, unless it is that of the main solute."""
_LEAST_LOADING = 1e-3
_MOST_COMPONENTS = 3
_MOST_OWN_FIGURES = 6


class UnitSummary:
    """The entries of the unit `name`, from its result and that result's JSON data."""

    def __init__(self, name: str, solved: Any, data: Mapping[str, Any]) -> None:
        self._name, self._solved, self._units = name, solved, data["units_of_measure"]
        self._described: Any = getattr(solved, "unit", None)
        self._is_ours = is_ours(data) or isinstance(solved, StagedResult)
        self._all, self._data = data, meaningful(data) if self._is_ours else {}

    def _entry(self, label: str, key: str, value: Any, note: str = "") -> Entry:
        return entry(self._name, label, key, self._units.get(key, ""), value, note)

    def _figures(self, keys: tuple[str, ...]) -> Iterator[Entry]:
        """Those that the unit has and that are not zero."""
        for key in keys:
            figure = self._data.get(key) if key in self._units else None
            for item, value in figure.items() if isinstance(figure, Mapping) else [("", figure)]:
                if value:
                    yield self._entry(words(f"{key}.{item}"), key, value)

    def performance(self) -> Iterator[Entry]:
        """What it takes out, converts or dissolves, and how efficiently."""
        data = self._data
        if not self._is_ours:
            own = [key for key in self._units if isinstance(self._all.get(key), int | float)]
            for key in own[:_MOST_OWN_FIGURES]:
                yield entry(self._name, key, "", self._units[key], self._all[key])
            return
        solute = main_solute(self._all)
        if oxygen := data.get("dissolved_oxygen"):
            system = self._solved.outlets["gas"].system
            solute = system.names[system.index(OXYGEN)]
            note = f"{100 * data['dissolved_oxygen_saturation']:.3g} % of air saturation"
            yield Entry(self._name, "Dissolved oxygen", 1e3 * OXYGEN_MOLAR_MASS * oxygen, "mg/L", note)
        conversions = {name: share or 0.0 for name, share in data.get("conversion", {}).items()}
        for key, shares in (("conversion", conversions), ("removal", removals(self._all))):
            for name in sorted(shares, key=lambda name: -shares[name])[:_MOST_COMPONENTS]:
                if shares[name] > (1e-4 if name == solute else _LEAST_REMOVAL):
                    yield self._entry(f"{words(key)} of {name}", key, shares[name])
        for port, loadings in data.get("loading", {}).items():
            for gas, loading in loadings.items():
                if (loading or 0.0) > _LEAST_LOADING:
                    yield Entry(self._name, f"Loading of {gas}", loading, "mol/mol", port)
        yield from self._recoveries()
        yield from self._efficiencies(solute)

    def _recoveries(self) -> Iterator[Entry]:
        """Of the main component that goes to each product, other than a carrier or what is made."""
        data = self._data
        made = (
            {name for name, rate in data.get("generation", {}).items() if rate} if data.get("extents") else ()
        )
        for port, shares in data.get("recovery", {}).items():
            flows = data["outlets"][port]["flows"]
            own = [
                n for n, share in shares.items() if (share or 0) > 0.5 and n not in (*data["carriers"], *made)
            ]
            if own:
                name = max(own, key=flows.__getitem__)
                yield self._entry(f"Recovery of {name}", "recovery", shares[name], f"in {port}")

    def _efficiencies(self, solute: str | None) -> Iterator[Entry]:
        heights = (
            self._data.get("htu_by_phase", {}) if self._data["carriers"] and "hetp" in self._data else {}
        )
        if heights and solute:
            phase = "vapor" if self._data["rates"][solute] > 0 else "liquid"
            note = f"on the {inside_sentence(words(phase))}"
            yield self._entry(f"Overall HTU of {solute}", "htu_by_phase", heights[phase].get(solute), note)
            return
        for key, unit in _OF_MAIN_SOLUTE.items():
            value, note = self._data.get(key, {}).get(solute), ""
            if "sections" in self._data and key in _ONLY_BESIDE:
                value, note = self._median(key, solute), "median"
            if value and value > (1.05 if key == "enhancement" else 0):
                yield entry(self._name, f"{words(key)} of {solute}", key, unit, value, note)

    def _median(self, key: str, solute: str | None) -> float | None:
        profiles = self._data["profiles"]
        stages = zip(profiles.get(key, {}).get(solute, ()), profiles.get(_ONLY_BESIDE[key], ()), strict=False)
        values = [value for value, beside in stages if None not in (value, beside)]
        return float(statistics.median(values)) if values else None

    def duties(self) -> Iterator[Entry]:
        """Heat added is positive."""
        return self._figures(_DUTIES)

    def size(self) -> Iterator[Entry]:
        """As given or as found."""
        if isinstance(self._solved, StagedResult):
            yield from self._column_size()
        elif self._is_ours:
            for key, unit in _GIVEN_SIZES.items():
                if (value := getattr(self._described, key, None)) and key not in self._units:
                    yield entry(self._name, words(key), key, unit, value)
            yield from self._figures(_SIZES)

    def _column_size(self) -> Iterator[Entry]:
        parts, name = self._described.parts(), self._name
        figures = self._data.get("sections") or [self._data]
        counts: dict[str, int] = {}
        for part in parts:
            if part.STAGE != "segment":
                label = f"{part.kind.capitalize()} trays" if hasattr(part, "kind") else "Equilibrium stages"
                counts[label] = counts.get(label, 0) + part.first_count()
        yield from (Entry(name, label, count) for label, count in counts.items())
        if trays := sum(part.built_height() for part in parts if hasattr(part, "spacing")):
            yield entry(name, "Height of the trays", "height", "m", trays)
        if beds := [part for part in parts if part.STAGE == "segment"]:
            packings = " and ".join(dict.fromkeys(bed.packing.name for bed in beds))
            yield entry(
                name, "Packed height", "height", "m", sum(bed.built_height() for bed in beds), packings
            )
        runs = [
            list(run)
            for _, run in itertools.groupby(enumerate(figures, 1), lambda pair: pair[1].get("diameter"))
        ]
        for run in runs:
            (first, section), last = run[0], run[-1][0]
            note = f"section {first}" if first == last else f"sections {first} to {last}"
            yield entry(name, "Diameter", "diameter", "m", section.get("diameter"), note * (len(runs) > 1))
        for feed, place in self._data.get("feeds", {}).items():
            if place not in ("top", "bottom"):
                label = "Feed" if feed == "feed" else f"Feed of {feed}"
                yield Entry(name, f"{label} on tray" if isinstance(place, int) else f"{label} at", place)

    def margins(self) -> Iterator[Entry]:
        """How near it is to each limit, at the stage that is nearest."""
        if isinstance(self._solved, StagedResult):
            yield from self._column_margins()
            return
        yield from self._figures(_MARGINS)
        for label, key, limit, what in _MULTIPLES:
            if self._data.get(key) and self._data.get(limit):
                yield self._multiple(label, self._data[key] / self._data[limit], what)

    def _multiple(self, label: str, ratio: float, of: str, note: str = "") -> Entry:
        return Entry(self._name, label, float(f"{ratio:.3g}"), f"times {of}", note)

    def _column_margins(self) -> Iterator[Entry]:
        nearest = {each["limit"]: each for each in reversed(nearest_limits(self._solved))}
        for limit in (*_UPPER_LIMITS, *_LOWER_LIMITS):
            if (found := nearest.get(limit)) is None:
                continue
            where = f"tray {found['tray']}" if found["tray"] else ""
            if limit in _LOWER_LIMITS:
                label, what = _LOWER_LIMITS[limit]
                yield self._multiple(label, 1 / found["ratio"], what, where)
            else:
                ratio = self._data["flood_fraction"] if limit == "flooding" else found["ratio"]
                key = _UPPER_LIMITS[limit]
                yield self._entry(words(key), key, float(f"{ratio:.3g}"), where)
        yield from self._figures(("pressure_drop",))
