"""A feed stream that remembers how it was specified, so that one of its inputs can be changed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from thermo_adapters import Stream, System
from thermo_adapters.errors import InputError, choose, located, unknown
from thermo_adapters.units_of_measure.quantities import classify, to_si
from thermo_adapters.units_of_measure.systems import figure_in
from unitops.paths import Figure, read_figure, value_in
from unitops.simple.junctions import FLOW_KINDS

_FRACTIONS = {"mole_fractions": "mol/mol", "mass_fractions": "kg/kg"}
_TABLES = ("flows", *_FRACTIONS, "concentrations")
_STATE = ("T", "P", "vapor_fraction")
STREAM_KEYS = (*_STATE, "flow", *_TABLES, "solvent", "loading")
STREAM_INPUTS = (*_STATE, *FLOW_KINDS.values(), *_TABLES, "loading")


@dataclass(frozen=True)
class Feed:
    """A stream, and the arguments of `System.stream` that make it."""

    stream: Stream
    arguments: Mapping[str, Any]

    @classmethod
    def of(cls, given: object, system: System | None) -> Feed:
        """From a Stream, or from a table of its arguments."""
        if isinstance(given, Feed):
            return given if system in (None, given.stream.system) else cls.of(given.arguments, system)
        if isinstance(given, Stream):
            key = "vapor_fraction" if 0 < given.vapor_fraction < 1 else "T"
            return cls(given, {"flows": dict(given.flows), "P": given.P, key: getattr(given, key)})
        if not isinstance(given, Mapping):
            raise InputError(f"must be a Stream or a table of its keys, not {type(given).__name__}.")
        if system is None:
            raise InputError("is a table of keys, so the flowsheet needs thermo to make it a Stream.")
        for key in given:
            if key not in STREAM_KEYS:
                raise unknown("key", key, STREAM_KEYS, key)
        return cls(system.stream(**given), dict(given))

    def figure(self, parts: Sequence[str | int]) -> Figure:
        """An input's value. With a `loading`, the composition is that without the gases, as it is given."""
        key = str(parts[0]).casefold()
        if key == "loading":
            with located(key):
                return Figure(self._loadings()[self._gas(parts[1:])], "")
        return read_figure(self._unloaded() if key in _TABLES else self.stream, parts)

    def value_in(self, parts: Sequence[str | int], unit: str) -> float:
        """An input's value in any `unit` of its kind. One component's amount may be by mass."""
        if (key := str(parts[0]).casefold()) in _TABLES:
            return value_in(self._unloaded(), parts, unit)
        return float(figure_in(*self.figure(parts), unit, name=key))

    def with_value(self, parts: Sequence[str | int], value: object) -> Feed:
        """The feed with one input changed. Whatever else was specified stays so."""
        key = choose("stream input", parts[0], STREAM_INPUTS)
        system, kept = self.stream.system, dict(self.arguments)
        if key == "loading":
            with located(key):
                changed = self._with_loading(self._gas(parts[1:]), value)
            return Feed.of(changed, system)
        if key in _TABLES:
            with located(key):
                if len(parts) != 2:
                    raise InputError(f"needs one component, as in {key}.{system.names[0]}.")
                name = system.names[system.index(str(parts[1]))]
                changed = self._with_component(key, name, value)
            return Feed.of(changed, system)
        if len(parts) > 1:
            raise InputError(f"is a single value, with no {parts[1]!r} in it.", key)
        if key not in _STATE:
            with located(key):
                return self._with_flow(key, value)
        if key not in kept:
            kept.pop("vapor_fraction" if key == "T" else "T", None)
        return Feed.of({**kept, key: value}, system)

    def _with_flow(self, key: str, value: object) -> Feed:
        kinds = [unit for unit, name in FLOW_KINDS.items() if key in ("flow", name)]
        amount, unit = classify(value, *kinds)
        if amount < 0:
            raise InputError(f"must be zero or more, but is {value}.")
        if not self.stream.flow > 0:
            if "flow" not in self.arguments:
                raise InputError(
                    "cannot be changed: the stream has no flow, so it has no composition to keep."
                )
            return Feed.of({**self.arguments, "flow": f"{amount!r} {unit}"}, self.stream.system)
        stream = self.stream.scaled(amount / getattr(self.stream, FLOW_KINDS[unit]))
        if "flows" in self.arguments:
            composition = {"mole_fractions": self._unloaded().mole_fractions}
            return Feed(stream, {**self._state(), **composition, "flow": f"{amount!r} {unit}"})
        return Feed(stream, {**self.arguments, "flow": f"{amount!r} {unit}"})

    def _with_component(self, key: str, name: str, value: object) -> dict[str, Any]:
        stream = self._unloaded()
        if key == "flows":
            return {**self._state(), "flows": {**stream.flows, name: value}}
        if key == "concentrations":
            if "solvent" not in self.arguments:
                raise InputError("can be changed only in a stream given by solvent and concentrations.")
            system, given = stream.system, self.arguments.get(key, {})
            named = {system.names[system.index(each)]: amount for each, amount in given.items()}
            return {**self.arguments, key: {**named, name: value}}
        with located(name):
            share = to_si(value, _FRACTIONS[key])
            others = {each: old for each, old in getattr(stream, key).items() if each != name}
            rest = sum(others.values())
            if not 0 <= share <= 1:
                raise InputError(f"must be from 0 to 1, but is {value}.")
            if not rest > 0 and share < 1:
                raise InputError("cannot be lowered: the stream has no other component to make up the rest.")
        fractions = {each: old and old * (1 - share) / rest for each, old in others.items()}
        flow = self.arguments.get("flow", self.stream.flow)
        return {**self._state(), "flow": flow, key: {**fractions, name: share}}

    def _with_loading(self, gas: str, value: object) -> dict[str, Any]:
        loading: dict[str, Any] = {
            name: each for name, each in self._loadings().items() if name in self._loaded_gases()
        }
        loading[gas] = value
        if gas in self._loaded_gases() or not self.stream.flows[gas]:
            return {**self.arguments, "loading": loading}
        # The gas is part of the composition as given, so that is restated without it.
        flows = {name: flow for name, flow in self._unloaded().flows.items() if name != gas}
        return {**self._state(), "flows": flows, "loading": loading}

    def _loadings(self) -> dict[str, float]:
        return {
            gas: float(each) for gas, each in self.stream.system.loadings(self.stream.composition).items()
        }

    def _gas(self, parts: Sequence[str | int]) -> str:
        system, gases = self.stream.system, self._loadings()
        if not gases:
            raise InputError("needs an acid gas, and an amine, an alkali or ammonia among the components.")
        if not parts and len(gases) == 1:
            return next(iter(gases))
        if len(parts) != 1:
            raise InputError(f"needs one gas, as in loading.{next(iter(gases))}.")
        return choose("acid gas", system.names[system.index(str(parts[0]))], gases)

    def _loaded_gases(self) -> list[str]:
        given, system = self.arguments.get("loading", {}), self.stream.system
        return [
            system.names[system.index(gas)]
            for gas in (given if isinstance(given, Mapping) else self._loadings())
        ]

    def _unloaded(self) -> Stream:
        """The stream less the gases that its `loading` adds."""
        stream, gases = self.stream, self._loaded_gases()
        if not gases:
            return stream
        flows = {name: flow for name, flow in stream.flows.items() if name not in gases}
        return stream.system.phase_stream(flows, stream.T, stream.P, "liquid")

    def _state(self) -> dict[str, Any]:
        """What stays when the composition is restated."""
        return {key: self.arguments[key] for key in (*_STATE, "loading") if key in self.arguments}
