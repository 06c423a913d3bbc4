"""How sure a result is: the unit solved again across its correlations' scatter, and under other models."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from thermo_adapters import Stream, System
from thermo_adapters.cautions import INVALID, LARGE, MODERATE, ROUTINE, Caution, ranked
from thermo_adapters.errors import SolveError, UnitopsError, located
from thermo_adapters.tables import Table, engineering, labelled
from thermo_adapters.units_of_measure.messages import restated
from thermo_adapters.units_of_measure.systems import shown_in
from unitops.design.trials import Trials
from unitops.figures import UnitFigures, plain
from unitops.help_text import lists_attributes
from unitops.paths import Path, path_text, read_figure
from unitops.tables import as_html, as_text

__all__ = ["Band", "Uncertainty"]

METHOD = (
    "Each correlated quantity is multiplied or divided by 1 + its scatter, and the unit is solved in every "
    "combination with its hardware and inlets fixed. It is also solved under each other credible model of "
    "phase equilibrium. The band is the range of all those solutions. It leaves out errors in physical "
    "properties, and those that all the models share."
)

_MAIN_FIGURES = (
    *("removal", "efficiency", "murphree", "hetp", "dissolved_oxygen", "kla", "kl", "interfacial_area"),
    *("sauter_diameter", "gas_holdup", "power", "reflux_ratio", "reboiler_duty", "condenser_duty"),
    *("pressure_drop", "flood_fraction", "rates"),
)
_SPARE_CAPACITY = 100.0
"""The `flood` factor only decides when to refuse. Raised, it lets a trial say how far past flood it is."""
_SAME = 1e-6


class Band(NamedTuple):
    """A figure's `value` between `low` and `high`, in the SI `unit`. An end that has no solution is NaN."""

    low: float
    value: float
    high: float
    unit: str


@lists_attributes
@dataclass(frozen=True, eq=False)
class Uncertainty:
    """What `result.uncertainty()` returns. Figures are keyed by path, such as `"removal.methanol"`."""

    bands: dict[str, Band]
    """Each figure's `low`, `value` and `high`."""
    scatter: dict[str, float]
    """Of each factor that was varied: 0.25 for 25 %."""
    alternatives: dict[str, dict[str, float]]
    """For trays and packings: the same figures by each correlation that applies."""
    warnings: list[str]
    """What the bands leave out, and any end that could not be solved."""
    method: str = METHOD
    """How the bands were found, in words."""
    models: dict[str, dict[str, float]] = field(default_factory=dict)
    """The same figures under each of `System.alternatives`."""

    @property
    def spread(self) -> dict[str, Band]:
        """The lowest and the highest of each figure among the `alternatives`."""
        return self._range(self.alternatives)

    @property
    def model_spread(self) -> dict[str, Band]:
        """The lowest and the highest of each figure among the `models`."""
        return self._range(self.models)

    def _range(self, cases: Mapping[str, Mapping[str, float]]) -> dict[str, Band]:
        return {
            path: _between(band, [figures[path] for figures in cases.values()])
            for path, band in self.bands.items()
            if cases
        }

    def to_dict(self) -> dict[str, Any]:
        """Strict JSON data, in SI."""
        ranges = {
            name: {path: band._asdict() for path, band in getattr(self, name).items()}
            for name in ("bands", "spread", "model_spread")
        }
        return dict(plain({**vars(self), **ranges}))

    def tables(self, *, units: str | None = None) -> list[Table]:
        """The bands, the alternatives, the models and the scatter, in engineering units.

        Parameters
        ----------
        units : "metric", "SI" or "US", default "metric"
        """
        with shown_in(units):
            return uncertainty_tables(self.to_dict())

    def __str__(self) -> str:
        return as_text(self.tables(), self.warnings)

    def _repr_html_(self) -> str:
        return as_html(self.tables(), self.warnings)


def uncertainty_tables(data: Mapping[str, Any], name: str = "") -> list[Table]:
    """The tables of an `Uncertainty`, from its JSON data. `name` is its unit's."""

    def row(path: str, values: list[Any]) -> list[Any]:
        cells, shown = engineering(path, data["bands"][path]["unit"], values)
        return [labelled(path, shown), *cells]

    def title(words: str) -> str:
        return f"{name}, {words}" if name else words.capitalize()

    def side_by_side(words: str, cases: Mapping[str, Any]) -> Table:
        rows = [row(path, [each[path] for each in cases.values()]) for path in data["bands"] if cases]
        return Table(title(words), ["figure", *cases], rows)

    ends, models = ("low", "value", "high"), data.get("models", {})
    bands = [row(path, [band[end] for end in ends]) for path, band in data["bands"].items()]
    scatter = [[factor, 100 * value] for factor, value in data["scatter"].items()]
    tables = [
        Table(
            title("band from the correlations' scatter" + " and the models" * bool(models)),
            ["figure", *ends],
            bands,
        ),
        side_by_side("by each correlation", data["alternatives"]),
        side_by_side("by each model of phase equilibrium", models),
        Table(title("scatter"), ["factor", "scatter (%)"], scatter),
    ]
    return [table for table in tables if table.rows]


class Corners:
    """A result's unit as built, solved at every combination of the ends of its correlations' scatter."""

    def __init__(self, result: UnitFigures) -> None:
        self.result, self.unit = result, result.unit.as_built(result)
        self.scatter = dict(result.notes.scatter) if hasattr(self.unit, "scaled") else {}
        varied = {name: 1 + value for name, value in self.scatter.items() if name != "flood"}

        def factors(ends: tuple[float, ...]) -> dict[str, float]:
            return dict(zip(varied, ends, strict=True))

        trials: Trials[tuple[float, ...], UnitFigures] = Trials(
            lambda ends, _: self.solve(self.unit.scaled(factors(ends))), from_nearest=False, catch=SolveError
        )
        for ends in itertools.product(*((end, 1 / end) for end in varied.values())) if varied else ():
            trials.at(ends)
        self.solved = [(factors(ends), trial) for ends, trial in trials.solved.items()]
        self.failed = [(factors(ends), error) for ends, error in trials.failures.items()]

    def solve(self, unit: Any, system: System | None = None) -> UnitFigures:
        """A variant of the unit, never refused for its vapour velocity. Its inlets may move to `system`."""
        if "flood" in self.scatter:
            unit = unit.scaled({"flood": _SPARE_CAPACITY})
        inlets = self.result.inlets
        if system is not None:
            inlets = {port: _restated(one, system) for port, one in inlets.items() if one is not None}
        solved: UnitFigures = unit.solve(start=None if system else self.result, **inlets)
        return solved

    def read(self, trial: UnitFigures, path: Path) -> float:
        """A figure of something that `solve` returned."""
        return read_figure(trial, path).value * (_SPARE_CAPACITY if self.is_flood(path) else 1.0)

    def is_flood(self, path: Path) -> bool:
        """Whether `path` is a fraction of flood that the `flood` factor divides."""
        text = (path if isinstance(path, str) else path_text(path)).casefold().replace(" ", "_")
        return "flood" in self.scatter and "flood_fraction" in text and "downcomer" not in text

    def band(self, path: Path) -> Band:
        """The range of one figure."""
        value, unit = read_figure(self.result, path)
        values = [self.read(trial, path) for _, trial in self.solved]
        low, _, high, _ = _between(Band(value, value, value, unit), values)
        slack = _SAME * max(abs(low), abs(high))
        for guess in self._where_unsolved(value, values):
            low = math.nan if not guess >= low - slack and not math.isnan(low) else low
            high = math.nan if not guess <= high + slack and not math.isnan(high) else high
        reach = 1 + self.scatter["flood"] if self.is_flood(path) else 1.0
        return Band(low / reach, value, high * reach, unit)

    def _where_unsolved(self, value: float, values: list[float]) -> list[float]:
        """A linear guess at the figure in each failed trial: enough to tell which end of the band is lost."""
        if not self.failed or not self.solved or not np.isfinite([value, *values]).all():
            return [math.nan] * len(self.failed)
        known, unknown = (
            np.log([list(factors.values()) for factors, _ in each]) for each in (self.solved, self.failed)
        )
        slopes = np.linalg.lstsq(known, np.subtract(values, value), rcond=None)[0]
        return list(value + unknown @ slopes)


def uncertainty(result: UnitFigures, figures: str | Iterable[Path] | None = None) -> Uncertainty:
    """The band of each of `figures`, or else of the main ones. See `Result.uncertainty`."""
    paths: list[Path] = list(
        _main_paths(result) if figures is None else [figures] if isinstance(figures, str) else figures
    )
    named = {path if isinstance(path, str) else path_text(path): path for path in paths}
    with located("figures"):
        for path in named.values():
            read_figure(result, path)
    corners = Corners(result)
    bands = {name: corners.band(path) for name, path in named.items()}
    systems = next(iter(result.outlets.values())).system.alternatives()
    warnings = list(_warnings(corners, has_models=bool(systems)))

    def figures_by(cases: Mapping[str, tuple[Any, System | None]]) -> dict[str, dict[str, float]]:
        found = {}
        for case, (unit, system) in cases.items():
            try:
                trial = corners.solve(unit, system)
                found[case] = {name: corners.read(trial, path) for name, path in named.items()}
            except UnitopsError as error:
                warnings.append(
                    Caution(
                        f"With {case} there is no solution, so the bands leave it out: {error.brief}",
                        MODERATE,
                    )
                )
                continue
            if "flood" in corners.scatter and (flood := corners.read(trial, "flood_fraction")) > 1:
                warnings.append(
                    Caution(
                        f"With {case} it floods, at {flood:.3g} times the flooding velocity. Consider a "
                        "larger diameter.",
                        LARGE,
                    )
                )
        return found

    alternatives = figures_by({name: (unit, None) for name, unit in corners.unit.alternatives().items()})
    models = figures_by({name: (corners.unit, system) for name, system in systems.items()})
    bands = {name: _widened(band, [each[name] for each in models.values()]) for name, band in bands.items()}
    worded = [restated(each, result.unit, result.inlets) for each in ranked(warnings)]
    return Uncertainty(bands, corners.scatter, alternatives, worded, models=models)


def _restated(stream: Stream, system: System) -> Stream:
    """The stream under another model. One that is boiling keeps its vapour fraction, and any other its T."""
    flows, share = stream.molar_flows, stream.vapor_fraction
    if stream.flow and not flows @ stream.system.is_gas:
        with suppress(SolveError):
            if abs(stream.system.flash(flows, P=stream.P, vapor_fraction=share).T - stream.T) < 1e-3:
                return system.flash(flows, P=stream.P, vapor_fraction=share)
    if share in (0, 1):
        return system.phase_stream(flows, stream.T, stream.P, "vapor" if share else "liquid")
    return system.flash(flows, T=stream.T, P=stream.P)


def _widened(band: Band, values: Iterable[float]) -> Band:
    """An end that has no solution stays blank."""
    wider = _between(band, values)
    return band._replace(
        low=float(np.minimum(band.low, wider.low)), high=float(np.maximum(band.high, wider.high))
    )


def flood_warning(worst: float) -> str:
    """For trays or a bed that reach `worst` times flood at the unfavourable end."""
    return Caution(
        f"At the unfavourable end it floods, at {worst:.3g} times the flooding velocity, and the other "
        f"figures would not hold. A diameter about {math.ceil(100 * (math.sqrt(worst) - 1))} % larger "
        "would avoid that.",
        min(LARGE + 5 * (worst - 1), INVALID),
    )


def _warnings(corners: Corners, *, has_models: bool) -> Iterator[str]:
    if not corners.scatter:
        besides = " but that between the models of phase equilibrium" * has_models
        yield Caution(
            f"No correlation with a known scatter was used, so the bands have no width{besides}. Add your "
            "own margin.",
            MODERATE,
        )
    elif any(callable(value) for part in corners.unit.parts() for _, value in part):
        yield Caution(
            "Your own function has no scatter, so the bands leave out its error. Allow for it in `factors`.",
            MODERATE,
        )
    if corners.result.notes.is_extrapolated:
        yield Caution(
            "A correlation is used outside its measured range, where its error can exceed its scatter. "
            "Allow more than the bands.",
            ROUTINE,
        )
    if corners.failed:
        factors, error = corners.failed[0]
        words = ", ".join(f"{name} x {value:.3g}" for name, value in factors.items())
        yield (
            Caution(
                f"{len(corners.failed)} of {len(corners.failed) + len(corners.solved)} combinations have no "
                f"solution, so the ends of the bands that they set are blank. With {words}: {error.brief}",
                2 * LARGE,
            )
        )
    if "flood" in corners.scatter:
        floods = [corners.read(trial, "flood_fraction") for _, trial in corners.solved]
        worst = max([read_figure(corners.result, "flood_fraction").value, *floods])
        if (worst := worst * (1 + corners.scatter["flood"])) > 1:
            yield flood_warning(worst)


def _between(band: Band, values: Iterable[float]) -> Band:
    known = [value for value in (band.value, *values) if not math.isnan(value)]
    return band._replace(low=min(known, default=math.nan), high=max(known, default=math.nan))


def _main_paths(result: UnitFigures) -> Iterator[list[str | int]]:
    """The main figures that this result has, without components that are absent."""
    published = result.units_of_measure()
    is_column = "reflux_ratio" in published
    paths: list[list[str | int]] = []
    for name in _MAIN_FIGURES:
        if name in published and not (is_column and name == "rates"):
            value = getattr(result, name)
            paths += [[name, key] for key in value] if isinstance(value, Mapping) else [[name]]
    for port, stream in result.outlets.items():
        if stream.flow > 0:
            paths += [["outlets", port, "mole_fractions", name] for name in stream.system.names]
            paths += [["outlets", port, name] for name in ("flow", "T") if is_column]
    return (path for path in paths if 0 < abs(read_figure(result, path).value) < math.inf)
