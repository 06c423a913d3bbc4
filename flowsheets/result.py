"""A solved flowsheet, and the same read back from its JSON."""

from __future__ import annotations

import json
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from flowsheets.files import FilePath, write_text
from flowsheets.files.documents import FORMAT, check_format, read_document
from flowsheets.model.addresses import Address, address
from flowsheets.model.definition import COST_TOTALS, FlowsheetDefinition
from flowsheets.model.requests import Found
from flowsheets.model.unit_contract import data_of, outlets_of, warnings_of
from flowsheets.studies import run_study, studies_of, study_data
from flowsheets.tables import result_tables, tables_of_unit
from thermo_adapters import Stream
from thermo_adapters.cautions import LARGE, MODERATE, Caution, gathered
from thermo_adapters.errors import InputError, choose, located
from thermo_adapters.tables import Table, stream_data, stream_data_table
from thermo_adapters.units_of_measure.messages import answers_in_units, restated_all
from thermo_adapters.units_of_measure.quantities import to_si
from thermo_adapters.units_of_measure.systems import figure_in, shown_in
from unitops.cost.bill import SCREENING
from unitops.figures import contactor_plots
from unitops.help_text import lists_attributes
from unitops.paths import Figure, Path, read_figure, target_in_si, value_in
from unitops.result import Figures, Result, plain
from unitops.simple.base import SimpleUnit
from unitops.tables import as_html, as_text
from unitops.uncertainty import Uncertainty

LARGEST_RESULT = 50_000_000
"""Bytes."""
_NOT_COSTED = Caution("Its duty or power is left out of the cost. Add it by hand.", MODERATE)
_NOT_TAKEN = Caution("No unit takes this stream.", LARGE)


class TabulatedResult(ABC):
    """Tables and files, all made from `to_dict`."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Everything, as strict JSON data in SI."""

    def to_json(self) -> str:
        """What `unitops run --json` prints."""
        return json.dumps(self.to_dict(), allow_nan=False, indent=1)

    def save(self, path: FilePath) -> None:
        """Write the JSON to a file, which `load_result` opens again.

        Parameters
        ----------
        path : str or path
        """
        write_text(path, self.to_json() + "\n")

    def tables(self, *, profiles: bool = False, units: str | None = None) -> list[Table]:
        """The components, the streams, any sizes found and each unit's figures, labelled by their keys.

        Parameters
        ----------
        profiles : bool, default False
            Whether to give every tray or segment.
        units : "metric", "SI" or "US", default "metric"
        """
        with shown_in(units):
            return result_tables(self.to_dict(), profiles=profiles, in_words=False)

    def to_pandas(self, unit: str | None = None, table: str = "figures", *, units: str | None = None) -> Any:
        """The stream table as a DataFrame; or a unit's "figures", "components" or "profiles".

        Parameters
        ----------
        unit : str, optional
            The name of a unit. By default, the streams.
        table : str, default "figures"
        units : "metric", "SI" or "US", default "metric"
        """
        data = self.to_dict()
        with shown_in(units):
            if unit is None:
                return stream_data_table(data["streams"]).to_pandas()
            tables = tables_of_unit(data, choose("unit", unit, data["units"]), in_words=False)
        return tables[choose("table", table, tables)].to_pandas()

    def to_text(self, *, profiles: bool = False, width: int = 110, units: str | None = None) -> str:
        """Every table and warning, as `unitops run --full` prints them.

        Parameters
        ----------
        profiles : bool, default False
            Whether to give every tray or segment.
        width : int, default 110
            In characters.
        units : "metric", "SI" or "US", default "metric"
        """
        data = self.to_dict()
        with shown_in(units):
            return as_text(result_tables(data, profiles=profiles, in_words=True), data["warnings"], width)

    def __str__(self) -> str:
        return self.to_text()

    def _repr_html_(self) -> str:
        data = self.to_dict()
        return as_html(result_tables(data, profiles=False, in_words=True), data["warnings"])


@lists_attributes
@dataclass(frozen=True, eq=False, repr=False)
class FlowsheetResult(TabulatedResult):
    """A solved flowsheet. It exists only if every component's overall balance closes."""

    flowsheet: FlowsheetDefinition
    """What was solved, with the values that design specifications found."""
    streams: Mapping[str, Stream]
    """The feeds, and each outlet as `"unit.outlet"`."""
    units: Mapping[str, Any]
    """Each unit's own result."""
    sizes: Mapping[str, Found]
    """The size found for each unit that asked for one."""
    passes: Mapping[str, int]
    """For each torn stream, the passes that its loop took."""
    design_specs: tuple[Found, ...] = field(default=())
    """What each design specification found: its `vary`, `value` and SI `unit`."""
    uncertainty: Mapping[str, Uncertainty] = field(default_factory=dict)
    """The bands of each unit that has correlations, if they were asked for."""

    _studies: dict[tuple[str, str], Any] = field(default_factory=dict)

    def run_studies(self, *, progress: bool = False) -> None:
        """Work out each of `studies` now, with a `progress` bar if wanted. A search leaves them undone."""
        for name, result in self.units.items():
            for kind in studies_of(self.flowsheet, name, result):
                self._study(name, kind, progress=progress)

    def _study(self, name: str, kind: str, *, progress: bool = False) -> Any:
        if (name, kind) not in self._studies:
            self._studies[name, kind] = run_study(
                self.flowsheet, name, self.units[name], kind, progress=progress
            )
        return self._studies[name, kind]

    @property
    def studies(self) -> dict[str, dict[str, Any]]:
        """For each unit, the "shortcut", "window" and "cost" that the flowsheet asks of it."""
        return {
            name: {kind: self._study(name, kind) for kind in studies_of(self.flowsheet, name, result)}
            for name, result in self.units.items()
        }

    @property
    def cost(self) -> dict[str, float]:
        """`capital`, `operating` and `annual` over the units that are costed, if the flowsheet has `cost`."""
        costs = [
            self._study(n, "cost")
            for n, r in self.units.items()
            if "cost" in studies_of(self.flowsheet, n, r)
        ]
        totals = () if self.flowsheet.cost is None else COST_TOTALS
        return {key: sum((each.get(key, 0.0) for each in costs), 0.0) for key in totals}

    def study_plots(self, unit: str) -> dict[str, Any]:
        """The plots of the shortcut and the window of the `unit` of this name."""
        return {
            key: plot for study in self.studies[unit].values() for key, plot in contactor_plots(study).items()
        }

    @answers_in_units
    def with_uncertainty(self) -> FlowsheetResult:
        """This result with each unit's bands, at the inlets that it has here."""
        bands = dict(self.uncertainty)
        for name, result in self.units.items():
            if name not in bands and isinstance(result, Result) and hasattr(result.unit, "scaled"):
                with located("units", name):
                    bands[name] = result.uncertainty()
        return replace(self, uncertainty=bands)

    @property
    def products(self) -> dict[str, Stream]:
        """The streams that go to no unit."""
        used = self.flowsheet.wiring.consumer
        return {name: stream for name, stream in self.streams.items() if name not in used}

    @property
    def ratios(self) -> dict[str, Figure]:
        """The flowsheet's own `ratios`, in SI."""
        ratios = {}
        for name, ratio in self.flowsheet.ratios.items():
            with located("ratios", name):
                over, under = self.figure(ratio.figure), self.figure(ratio.per)
                ratios[name] = Figure(
                    over.value / under.value if under.value else math.nan, _quotient(over.unit, under.unit)
                )
                with located("unit"):
                    to_si(f"1 {ratio.unit}", ratios[name].unit)
        return ratios

    @property
    def warnings(self) -> list[str]:
        """The mixture's, and each feed's and unit's under its name, with the weightiest first."""
        return restated_all(self._all_warnings, self.flowsheet)

    def _all_warnings(self) -> list[str]:
        general = list(self.flowsheet.system.data_warnings)
        named = [(name, getattr(stream, "warnings", ())) for name, stream in self.flowsheet.streams.items()]
        if self.units:
            named += [(name, [_NOT_TAKEN]) for name in self.flowsheet.streams if name in self.products]
        named += [(name, warnings_of(result)) for name, result in self.units.items()]
        for name, studies in self.studies.items():
            named += [
                (name, each["warnings"] if kind == "cost" else each.warnings)
                for kind, each in studies.items()
            ]
        if self.flowsheet.cost is not None:
            general.append(SCREENING)
            named += [
                (name, [_NOT_COSTED])
                for name, result in self.units.items()
                if _uses_a_utility(result) and "cost" not in self.studies[name]
            ]
        named += [(name, bands.warnings) for name, bands in self.uncertainty.items()]
        return gathered(general, named)

    def figure(self, path: Path) -> Figure:
        """The number and unit at a path: `"units.column.reboiler_duty"`, `"streams.column.top.T"`.

        Parameters
        ----------
        path : str or list of keys
            The leading `units.`, `streams.` or `ratios.` may be left out.
        """
        table, name, rest = self._address(path)
        if table == "cost":
            return Figure(self.cost[name], "")
        if table == "ratios":
            return self.ratios[name]
        if table == "units" and name in self.sizes and rest in (["size"], ["size", "value"]):
            return Figure(*self.sizes[name][1:])
        with located(table, name):
            return read_figure(self._node(table, name, rest), rest)

    def target_in_si(self, path: Path, given: object) -> float:
        """A quantity in the unit of the figure at `path`. One component's may be by mass, as in mg/L.

        Parameters
        ----------
        path : str or list of keys
        given : quantity
        """
        table, name, rest = self._address(path)
        with located(table, name, *rest):
            if table in ("ratios", "cost") or rest[:1] == ["size"]:
                return to_si(given, self.figure(path).unit)
            return target_in_si(self._node(table, name, rest), rest, given)

    def _address(self, path: Path) -> Address:
        own = {"ratios": self.flowsheet.ratios, "cost": () if self.flowsheet.cost is None else COST_TOTALS}
        return address(path, {"streams": self.streams, "units": self.units, **own})

    def _node(self, table: str, name: str, rest: Sequence[str | int]) -> Any:
        node = getattr(self, table)[name]
        if (
            table == "units"
            and rest
            and (kind := str(rest[0]).casefold()) in studies_of(self.flowsheet, name, node)
        ):
            return {kind: self._study(name, kind)}
        if isinstance(node, Stream | Figures):
            return node
        return {**outlets_of(node), **data_of(node), "outlets": outlets_of(node)}

    def value_at(self, path: Path, unit: str | None = None) -> float:
        """The number at a path.

        Parameters
        ----------
        path : str or list of keys
            As for `figure`.
        unit : str, default SI
            Any unit of its kind, such as "MMBtu/h" or "%". One component's amount may be by mass.
        """
        figure = self.figure(path)
        if unit is None:
            return figure.value
        table, name, rest = self._address(path)
        with located(table, name):
            if table in ("ratios", "cost"):
                return float(figure_in(figure.value, figure.unit, unit))
            if rest[:1] == ["size"]:
                return float(figure_in(figure.value, figure.unit, unit, name=self.sizes[name].vary))
            return value_in(self._node(table, name, rest), rest, unit)

    def to_dict(self) -> dict[str, Any]:
        """Everything, as strict JSON data in SI."""
        units, studies = {}, self.studies
        for name, result in self.units.items():
            kind = type(self.flowsheet.units[name]).__name__
            size = {"size": self.sizes[name]._asdict()} if name in self.sizes else {}
            units[name] = {"type": kind, "inlets": self.flowsheet.inlets[name], **size, **data_of(result)}
            units[name] |= {kind: study_data(each) for kind, each in studies[name].items()}
            if name in self.uncertainty:
                units[name]["uncertainty"] = self.uncertainty[name].to_dict()
        data: dict[str, Any] = {
            "format": FORMAT,
            "warnings": self.warnings,
            "units": units,
            "streams": {name: stream_data(stream) for name, stream in self.streams.items()},
            "thermo": self.flowsheet.system.to_dict(),
        }
        if self.design_specs:
            data["design_specs"] = [found._asdict() for found in self.design_specs]
        if self.flowsheet.cost is not None:
            data["cost"] = self.cost
        for name, figure in self.ratios.items():
            data.setdefault("ratios", {})[name] = {
                **figure._asdict(),
                "shown_in": self.flowsheet.ratios[name].unit,
            }
        return dict(plain(data))

    def plot(
        self,
        unit: str | None = None,
        which: str | Sequence[str] | None = None,
        *,
        ax: Any = None,
        units: str | None = None,
    ) -> Any:
        """A matplotlib Figure of the report's plots: of every contactor, of one `unit`, or of those named.

        Parameters
        ----------
        unit : str, optional
            The name of a unit.
        which : str or list of str, optional
            The names of plots. By default, all.
        ax : matplotlib Axes, optional
            To draw one plot on.
        units : "metric", "SI" or "US", default "metric"
        """
        from flowsheets.report.plots import flowsheet_plot

        with shown_in(units):
            return flowsheet_plot(self, unit, which, ax)

    def diagram(self) -> Any:
        """The flowsheet diagram as a matplotlib Figure. Streams are numbered in the order of `streams`."""
        from flowsheets.report.diagram import diagrams

        return diagrams(self, paged=False)[0]

    def __repr__(self) -> str:
        return f"<FlowsheetResult: streams {list(self.streams)}, units {list(self.units)}>"


class SavedResult(TabulatedResult):
    """A result read from a file. It has the figures and tables, but not the objects that made them."""

    def __init__(self, data: dict[str, Any]) -> None:
        self._data = data

    def to_dict(self) -> dict[str, Any]:
        """The data that was saved."""
        return dict(plain(self._data))


def load_result(path: FilePath) -> SavedResult:
    """Open a result written by `save` or by `unitops run --json`, in this release or any earlier one.

    Parameters
    ----------
    path : str or path
    """
    data = read_document(path, LARGEST_RESULT)
    check_format(data)
    result = SavedResult(data)
    try:
        result.to_text(profiles=True)
    except (LookupError, TypeError, AttributeError, ValueError, ArithmeticError):
        raise InputError(
            "is not a result saved by unitops run --json. A case file needs unitops run."
        ) from None
    return result


def _uses_a_utility(result: Any) -> bool:
    is_simple = isinstance(result, Result) and isinstance(result.unit, SimpleUnit)
    return is_simple and any(abs(getattr(result, key, 0.0)) > 1 for key in ("duty", "power"))


def _quotient(over: str, under: str) -> str:
    """
    >>> _quotient("W", "kg/s"), _quotient("kg/s", "mol/s"), _quotient("m", "m"), _quotient("m", "Pa")
    ('J/kg', 'kg/mol', '', '(m)/(Pa)')
    """
    over, under = ("J/s" if unit == "W" else unit.removeprefix("delta_") for unit in (over, under))
    if over == under or not under:
        return "" if over == under else over
    if over.endswith("/s") and under.endswith("/s"):
        return f"{over.removesuffix('/s')}/{under.removesuffix('/s')}"
    return f"({over or 1})/({under})"
