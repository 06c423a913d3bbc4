"""Published figures: their units, tables, JSON and plots."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from thermo_adapters.cautions import ranked
from thermo_adapters.errors import choose
from thermo_adapters.tables import Table, stream_table
from thermo_adapters.units_of_measure.messages import restated_all
from thermo_adapters.units_of_measure.systems import shown_in
from unitops.help_text import lists_attributes
from unitops.mixture_warnings import mixture_warnings
from unitops.relevance import meaningful
from unitops.tables import as_html, as_text, named_tables, worth_showing

if TYPE_CHECKING:
    from thermo_adapters import Stream
    from unitops.correlations.base import Notes
    from unitops.plots.chart import Plot


def output(unit: str = "") -> Any:
    """Declare a field a published figure in the SI `unit`: it goes into `to_dict`, tables and reports."""
    return field(metadata={"unit": unit})


def plain(value: Any) -> Any:
    """`value` as strict JSON data, with None for a number that is not finite."""
    if hasattr(value, "to_dict"):
        return value.to_dict()
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, str):
        return str(value)
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


@dataclass(frozen=True, kw_only=True, eq=False)
class Figures:
    """A set of published figures, with the warnings and correlations behind them."""

    notes: Notes = field(repr=False)

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        lists_attributes(cls)

    @property
    def warnings(self) -> list[str]:
        """Whatever makes these figures less sure than usual, with what could move them most first."""
        return ranked(self.notes.warnings)

    @property
    def correlations(self) -> dict[str, str]:
        """The source of each correlation used, by name."""
        return dict(self.notes.correlations)

    @classmethod
    def units_of_measure(cls) -> dict[str, str]:
        """The SI unit of each published figure."""
        return {
            item.name: item.metadata["unit"] for item in dataclasses.fields(cls) if "unit" in item.metadata
        }

    def to_dict(self) -> dict[str, Any]:
        """The figures as strict JSON data, in SI."""
        figures = {name: plain(getattr(self, name)) for name in self.units_of_measure()}
        return {**figures, "warnings": plain(self.warnings), "correlations": self.correlations}

    def tables(self, *, profiles: bool = False, units: str | None = None) -> list[Table]:
        """The figures in engineering units, labelled by their keys.

        Parameters
        ----------
        profiles : bool, default False
            Whether to give every tray or segment.
        units : "metric", "SI" or "US", default "metric"
        """
        with shown_in(units):
            return worth_showing(self._named_tables(), profiles=profiles)

    def to_pandas(self, table: str = "figures", *, units: str | None = None) -> Any:
        """One of the tables as a DataFrame.

        Parameters
        ----------
        table : "figures", "components", "matrices", "profiles" or "streams", default "figures"
        units : "metric", "SI" or "US", default "metric"
        """
        with shown_in(units):
            tables = self._named_tables()
        return tables[choose("table", table, tables)].to_pandas()

    def plot(
        self, which: str | Sequence[str] | None = None, *, ax: Any = None, units: str | None = None
    ) -> Any:
        """A matplotlib Figure of the report's plots.

        Parameters
        ----------
        which : str or list of str, optional
            The names of plots. By default, all.
        ax : matplotlib Axes, optional
            To draw one plot on.
        units : "metric", "SI" or "US", default "metric"
        """
        from unitops.plots.selection import draw

        with shown_in(units):
            return draw(plots_of(self), which, ax)

    def own_plots(self) -> dict[str, Plot]:
        """The plots that the report shows, by name. A simple unit has none."""
        return {}

    @property
    def _title(self) -> str:
        return type(self).__name__

    def _named_tables(self) -> dict[str, Table]:
        return named_tables(self._title, self.to_dict(), self.units_of_measure())

    def _tables_to_read(self) -> list[Table]:
        return self.tables()

    def __str__(self) -> str:
        return as_text(self._tables_to_read(), self.warnings)

    def _repr_html_(self) -> str:
        return as_html(self._tables_to_read(), self.warnings)


@dataclass(frozen=True, kw_only=True, eq=False)
class UnitFigures(Figures):
    """A `Result`'s figures and streams, for the modules that its methods are built from."""

    unit: Any = field(repr=False)
    """What was solved."""
    inlets: dict[str, Stream] = field(repr=False)
    """The streams that entered, by port."""
    outlets: dict[str, Stream]
    """The streams that leave, by port."""

    @property
    def warnings(self) -> list[str]:
        """Whatever makes these figures less sure than usual, the mixture's estimated data included."""
        return restated_all(
            lambda: ranked([*self.notes.warnings, *self._about_mixture]), self.unit, self.inlets
        )

    @cached_property
    def _about_mixture(self) -> Sequence[str]:
        profiles = getattr(self, "profiles", None)
        return mixture_warnings(
            self.inlets, self.outlets, profiles, given=self.notes.given_equilibria, reacted=self.notes.reacted
        )

    def to_dict(self) -> dict[str, Any]:
        """The figures, the outlets and the sources of the mixture's data, as strict JSON data in SI."""
        thermo = [stream.system.to_dict() for stream in list(self.outlets.values())[:1]]
        return {**super().to_dict(), "outlets": plain(self.outlets), "thermo": thermo[0] if thermo else None}

    @property
    def _title(self) -> str:
        return type(self.unit).__name__

    def _named_tables(self) -> dict[str, Table]:
        return self._tables_of(self.to_dict())

    def _tables_to_read(self) -> list[Table]:
        """The labels stay keys, which are the attributes that a program reads."""
        data = self.to_dict()
        is_ours = type(self).__module__.startswith("unitops.")
        return worth_showing(self._tables_of(meaningful(data) if is_ours else data), profiles=False)

    def _tables_of(self, data: Mapping[str, Any]) -> dict[str, Table]:
        streams = {f"{port} in": stream for port, stream in self.inlets.items() if stream is not None}
        streams |= {f"{port} out": stream for port, stream in self.outlets.items()}
        return {"streams": stream_table(streams), **named_tables(self._title, data, self.units_of_measure())}


def contactor_plots(result: object) -> dict[str, Plot]:
    """The plots that the report shows for a result, by name. A simple unit or a user's own has none."""
    with np.errstate(all="ignore"):
        return result.own_plots() if isinstance(result, Figures) else {}


def plots_of(result: object) -> dict[str, Plot]:
    """Those plots, or for any other solved unit its flows in and out."""
    if (plots := contactor_plots(result)) or not isinstance(result, UnitFigures):
        return plots
    from unitops.plots.contactors import stream_plots

    return stream_plots(result.inlets, result.outlets)
