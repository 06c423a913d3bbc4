"""A flowsheet's checked inputs, and the paths that read and change them."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, Self

from flowsheets.model.addresses import Address, address, respelled
from flowsheets.model.feeds import Feed
from flowsheets.model.nested_values import (
    attribute_name,
    changed_unit,
    default_factor,
    thermo_value,
    with_entry,
)
from flowsheets.model.requests import (
    DesignRequest,
    FitRequest,
    Ratio,
    Request,
    ShortcutRequest,
    SizeRequest,
    WindowRequest,
)
from flowsheets.model.wiring import Wiring
from thermo_adapters import Stream, System
from thermo_adapters.errors import InputError, located, unknown
from thermo_adapters.units_of_measure.messages import keeps_units, remembers_units
from unitops.cost.basis import CostBasis
from unitops.description import Description
from unitops.paths import Path, path_text
from unitops.unit import Contactor, Unit

MOST_UNITS = 200
MOST_STREAMS = 500
MOST_DESIGN_SPECS = 10
MOST_RATIOS = 50
COST_TOTALS = ("capital", "operating", "annual")
COLUMN_REQUESTS = ("design", "shortcut", "window")
THERMO_KEYS = tuple(inspect.signature(System).parameters)


class FlowsheetDefinition:
    """All of a `Flowsheet` but `solve`, for the solver and the result that it is built from."""

    if TYPE_CHECKING:

        @property
        def solve(self) -> Callable[..., Any]: ...

    @remembers_units
    def __init__(
        self,
        *,
        streams: Mapping[str, Any],
        units: Mapping[str, Any],
        inlets: Mapping[str, Any] | None = None,
        size: Mapping[str, Any] | None = None,
        design_specs: Sequence[Any] = (),
        guesses: Mapping[str, Any] | None = None,
        thermo: System | Mapping[str, Any] | None = None,
        title: str = "",
        uncertainty: bool = False,
        ratios: Mapping[str, Any] | None = None,
        fit: Any = None,
        design: Mapping[str, Any] | None = None,
        shortcut: Mapping[str, Any] | None = None,
        window: Mapping[str, Any] | None = None,
        cost: Any = None,
    ) -> None:
        check_names(streams, "streams", MOST_STREAMS)
        check_names(units, "units", MOST_UNITS)
        if not streams:
            raise InputError("needs at least one feed.", "streams")
        if not isinstance(uncertainty, bool):
            raise InputError(f"must be true or false, but is {str(uncertainty)[:40]!r}.", "uncertainty")
        self.title, self.uncertainty = title, uncertainty
        self.units: Mapping[str, Any] = dict(units)
        self.wiring = Wiring(streams, units, inlets or {})
        self.size = self._size_requests(size or {})
        self.design = self._column_requests(DesignRequest, "design", design)
        self.shortcut = self._column_requests(ShortcutRequest, "shortcut", shortcut)
        self.window = self._column_requests(WindowRequest, "window", window)
        with located("cost"):
            self.cost = self._cost(cost)
        self.design_specs = _design_specs(design_specs)
        self.ratios = _ratios({} if ratios is None else ratios)
        with located("fit"):
            self.fit = FitRequest.of({} if fit is None else fit)
        self.source: CaseSource | None = None
        self.thermo_table = dict(thermo) if isinstance(thermo, Mapping) else None
        _check_sizes(units, thermo)
        with located("thermo"):
            system = _system(thermo)
        if (
            system is not None
            and isinstance(thermo, Mapping)
            and "chemistry" not in thermo
            and _own_reactions(units)
        ):
            system = system.unspeciated
        # A feed whose flow is set by its unit may leave that out.
        streams = {name: _flowing(s) if name in self.wiring.supplies else s for name, s in streams.items()}
        self.feeds = _feeds(streams, "streams", system)
        self.system: System = system or next(iter(self.streams.values())).system
        self._guesses = _feeds(guesses or {}, "guesses", self.system)
        for table, given in (("streams", self.streams), ("guesses", self.guesses)):
            for name, stream in given.items():
                if stream.system != self.system:
                    raise InputError("comes from another System. Make all streams with one.", table, name)
        for name in self._guesses:
            if name not in self.tears:
                raise unknown("torn stream", name, self.tears, "guesses")

    @property
    def streams(self) -> Mapping[str, Stream]:
        """The feeds."""
        return {name: feed.stream for name, feed in self.feeds.items()}

    @property
    def guesses(self) -> Mapping[str, Stream]:
        """The first guesses given for torn streams."""
        return {name: feed.stream for name, feed in self._guesses.items()}

    @property
    def inlets(self) -> Mapping[str, Mapping[str, str]]:
        """The stream at each port of each unit."""
        return {name: dict(sources) for name, sources in self.wiring.sources.items()}

    @property
    def order(self) -> list[str]:
        """The units, in the order they are solved."""
        return [name for group in self.wiring.groups for name in group.order]

    @property
    def tears(self) -> list[str]:
        """The streams that are iterated on."""
        return [tear for group in self.wiring.groups for tear in group.tears]

    def value_at(self, path: Path) -> Any:
        """The input at a path such as `"units.column.specs.reflux_ratio"` or `"streams.feed.T"`, in SI.

        Parameters
        ----------
        path : str or list of keys
            The leading `units.` or `streams.` may be left out.
        """
        table, name, rest = self.input_address(path)
        with located(table, name):
            if table == "thermo":
                return thermo_value(
                    (self.thermo_table or {}).get(name, getattr(self.system, name, None)), rest
                )
            if table == "cost":
                return (self.cost or CostBasis()).value_at(path_text([name, *rest]))
            if table == "streams":
                return self.feeds[name].figure(rest).value
            unit = self.units[name]
            if key := self._request_key(name, rest):
                return getattr(self, key)[name].value_at(path_text(rest[1:]))
            if isinstance(unit, Description) and (factor := default_factor(unit, rest)):
                return factor
            return (
                unit.value_at(path_text(rest))
                if hasattr(unit, "value_at")
                else getattr(unit, attribute_name(unit, rest))
            )

    @keeps_units
    def with_value(self, path: Path, value: object) -> Self:
        """A checked copy with the input at `path` changed.

        Parameters
        ----------
        path : str or list of keys
            As for `value_at`.
        value : any
            A quantity is a number in SI or a string with its unit.
        """
        table, name, rest = self.input_address(path)
        if table == "thermo":
            if self.thermo_table is None:
                raise InputError(
                    "can be changed only where thermo is a table, as in a case file.", table, name
                )
            with located(table, name):
                value = with_entry(self.thermo_table.get(name), rest, value)
            return self.replace(thermo={**self.thermo_table, name: value})
        with located(table, name):
            if table == "streams":
                changes: dict[str, Any] = {
                    "streams": {**self.feeds, name: self.feeds[name].with_value(rest, value)}
                }
            elif table == "cost":
                changes = {"cost": (self.cost or CostBasis()).with_value(path_text([name, *rest]), value)}
            elif key := self._request_key(name, rest):
                requests = getattr(self, key)
                changes = {key: {**requests, name: requests[name].with_value(path_text(rest[1:]), value)}}
            else:
                changes = {"units": {**self.units, name: changed_unit(self.units[name], rest, value)}}
        return self.replace(**changes)

    @keeps_units
    def replace(self, **changes: Any) -> Self:
        """A checked copy with some of the constructor's arguments changed.

        Parameters
        ----------
        **changes
            Any arguments of `Flowsheet`.
        """
        kept = {
            key: getattr(self, key)
            for key in (
                "units",
                "inlets",
                "size",
                "design_specs",
                "title",
                "ratios",
                "fit",
                *COLUMN_REQUESTS,
                "cost",
            )
        }
        kept |= {"streams": self.feeds, "guesses": self._guesses, "thermo": self.system}
        changed = type(self)(**{**kept, "uncertainty": self.uncertainty, **changes})
        changed.source = self.source
        if "thermo" not in changes:
            changed.thermo_table = self.thermo_table
        return changed

    def __repr__(self) -> str:
        return f"<Flowsheet: streams {list(self.feeds)}, units {self.order}, tears {self.tears}>"

    @property
    def input_names(self) -> dict[str, Collection[str]]:
        """What the path of an input may start with, by table."""
        prices = () if self.cost is None else CostBasis.model_fields
        return {"units": self.units, "streams": self.feeds, "thermo": THERMO_KEYS, "cost": prices}

    def cost_basis(self, unit: str) -> dict[str, Any]:
        """The arguments of a unit's `cost`. A feed is priced by its stream's name, or else its port's."""
        basis = self.cost or CostBasis()
        prices = {
            port: basis.feed_prices.get(stream, basis.feed_prices.get(port))
            for port, stream in self.wiring.sources[unit].items()
        }
        return {
            **dict(basis),
            "feed_prices": {port: each for port, each in prices.items() if each is not None},
        }

    def input_address(self, path: Path) -> Address:
        """Where the path of an input leads, with each key as this flowsheet spells it."""
        table, name, rest = address(path, self.input_names)
        if not rest and table not in ("thermo", "cost"):
            raise InputError("is not one input. Add a key, such as .T or .diameter.", table, name)
        nodes = {"units": self.units, "thermo": self.thermo_table or {}}
        return Address(table, name, respelled(nodes.get(table, {}).get(name), rest))

    def _request_key(self, name: str, rest: list[str | int]) -> str | None:
        """Whether a path into a unit leads into its `size`, its `design` or the like."""
        key = str(rest[0]).casefold()
        return key if key in ("size", *COLUMN_REQUESTS) and name in getattr(self, key) and rest[1:] else None

    def _column_requests(self, kind: Any, key: str, given: Mapping[str, Any] | None) -> dict[str, Any]:
        check_names(given := {} if given is None else given, key, MOST_UNITS)
        requests = {}
        for name, request in given.items():
            if name not in self.units:
                raise unknown("unit", name, self.units, key)
            with located("units", name, key):
                if request is not False:
                    if not callable(getattr(self.units[name], key, None)):
                        raise InputError(f"is for a Column, and this is a {type(self.units[name]).__name__}.")
                    requests[name] = kind.of({} if request is True else request)
        return requests

    def _cost(self, given: Any) -> CostBasis | None:
        if given is None or given is False:
            return None
        if not isinstance(given, CostBasis | Mapping) and given is not True:
            raise InputError("must be a table of prices and terms, which may be empty.")
        basis = given if isinstance(given, CostBasis) else CostBasis(**({} if given is True else given))
        inlets = [name for ports in self.wiring.sources.values() for pair in ports.items() for name in pair]
        for name in basis.feed_prices:
            if name not in inlets:
                raise unknown("stream or port", name, inlets, "feed_prices")
        return basis

    def _size_requests(self, size: Mapping[str, Any]) -> Mapping[str, SizeRequest]:
        requests = {}
        for name, request in size.items():
            if name not in self.units:
                raise unknown("unit", name, self.units, "size")
            with located("units", name, "size"):
                if not callable(getattr(self.units[name], "size", None)):
                    raise InputError(f"a {type(self.units[name]).__name__} has no sizing. Use design_specs.")
                requests[name] = SizeRequest.of(request)
        return requests


class CaseSource(NamedTuple):
    """The case that a flowsheet was read from: its text or table, its folder, and what it gave unchanged."""

    document: str | Mapping[str, Any]
    folder: str | None
    flowsheet: FlowsheetDefinition


class SolvedFlowsheet(Protocol):
    """What a diagram or a plot needs of a `FlowsheetResult`."""

    @property
    def flowsheet(self) -> FlowsheetDefinition: ...

    @property
    def streams(self) -> Mapping[str, Stream]: ...

    @property
    def units(self) -> Mapping[str, Any]: ...

    def study_plots(self, unit: str) -> dict[str, Any]: ...


def check_names(table: object, key: str, most: int) -> None:
    """Check that `table` maps at most `most` names to things."""
    if not isinstance(table, Mapping):
        raise InputError(f"must be a table of names, as in [{key}.NAME].", key)
    if len(table) > most:
        raise InputError(f"has {len(table)} entries, and the limit is {most}.", key)
    for name in table:
        if not isinstance(name, str) or not name.strip() or len(name) > 200:
            raise InputError(f"{str(name)[:40]!r} is no name: a name is 1 to 200 characters of text.", key)


def _check_sizes(units: Mapping[str, Any], thermo: object) -> None:
    """Refuse what is too large to solve before its System is built, as that alone may take seconds."""
    components = thermo.get("components") if isinstance(thermo, Mapping) else None
    for name, unit in units.items():
        if isinstance(components, list | tuple) and hasattr(unit, "check_size"):
            with located("units", name):
                unit.check_size(len(components))


def _own_reactions(units: Mapping[str, Any]) -> bool:
    """Whether each unit with contactors in it has a `reaction`, which then stands in for speciation."""
    contactors = [
        [part for part in unit.parts() if isinstance(part, Contactor)]
        for unit in units.values()
        if isinstance(unit, Unit)
    ]
    reacting = [any(getattr(part, "reaction", None) for part in parts) for parts in contactors if parts]
    return bool(reacting) and all(reacting)


def _system(thermo: object) -> System | None:
    if thermo is None or isinstance(thermo, System):
        return thermo
    if not isinstance(thermo, Mapping):
        raise InputError("must be a table with components and a model.")
    for key in thermo:
        if key not in THERMO_KEYS:
            raise unknown("key", key, THERMO_KEYS, key)
    if "components" not in thermo:
        raise InputError('is required, such as ["methanol", "water"].', "components")
    return System(**thermo)


def _feeds(given: Mapping[str, Any], key: str, system: System | None) -> dict[str, Feed]:
    check_names(given, key, MOST_STREAMS)
    feeds = {}
    for name, stream in given.items():
        with located(key, name):
            feeds[name] = Feed.of(stream, system)
    return feeds


def _flowing(stream: Any) -> Any:
    return {"flow": 1.0, **stream} if isinstance(stream, Mapping) and "flows" not in stream else stream


def _design_specs(given: object) -> tuple[Request, ...]:
    if not isinstance(given, list | tuple) or len(given) > MOST_DESIGN_SPECS:
        raise InputError(
            f"must be a list of at most {MOST_DESIGN_SPECS} tables, [[design_specs]].", "design_specs"
        )
    requests = []
    for index, request in enumerate(given):
        with located("design_specs", index):
            requests.append(Request.of(request))
    return tuple(requests)


def _ratios(given: Mapping[str, Any]) -> dict[str, Ratio]:
    check_names(given, "ratios", MOST_RATIOS)
    ratios = {}
    for name, ratio in given.items():
        with located("ratios", name):
            ratios[name] = Ratio.of(ratio)
    return ratios
