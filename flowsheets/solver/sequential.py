"""One solve of a flowsheet, by the sequential-modular method."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import fields, replace
from typing import Any

import numpy as np

from flowsheets.model.definition import FlowsheetDefinition
from flowsheets.model.requests import DesignRequest, Found
from flowsheets.model.unit_contract import outlets_of, source_of
from flowsheets.model.wiring import UnitGroup
from flowsheets.result import FlowsheetResult
from flowsheets.solver.loop import Shortfall
from flowsheets.solver.recycle import Recycle
from flowsheets.solver.tear_streams import closed
from thermo_adapters import Stream
from thermo_adapters.arrays import Array
from thermo_adapters.cautions import MODERATE
from thermo_adapters.errors import InputError, SolveError, SpecUnreachable, UnitopsError, located, unknown
from unitops.design.rules_of_thumb import sizing_warnings
from unitops.design.variables import read_variable
from unitops.result import Result
from unitops.simple import Makeup, Splitter
from unitops.unit import BALANCE_TOLERANCE

_SIZE_HOLDS_WITHIN = 1e-6
"""A size is found only so exactly: if it were found anew each pass, a recycle could not close."""
_DESIGN_HOLDS_WITHIN, _MOST_DESIGNS = 1e-3, 6
"""A design is dear, so a loop is converged with it fixed, and it is made again if its inlets have moved."""
_LEAST_MAKEUP = 1e-3
"""Of the circulation. A smaller make-up is lost in rounding, and is balanced as if it were this."""


class SequentialSolver:
    """Solves the groups of units in order, each unit from its last result."""

    def __init__(
        self, flowsheet: FlowsheetDefinition, start: FlowsheetResult | None, *, progress: bool = False
    ) -> None:
        self.flowsheet, self.wiring, self.system = flowsheet, flowsheet.wiring, flowsheet.system
        self.streams: dict[str, Stream] = dict(flowsheet.streams)
        self.units: dict[str, Any] = dict(flowsheet.units)
        self.results: dict[str, Any] = {}
        self.known_streams: list[Mapping[str, Stream]] = [flowsheet.guesses]
        """Where to look for a first guess of a tear, best first."""
        self.shortfalls: dict[str, Shortfall] = {}
        """By splitter. While a loop iterates they are made good, so that it keeps its set circulation."""
        self._sizes: dict[str, Found] = {}
        self._progress = progress
        self._designs: dict[str, Any] = {}
        """The result of each column's latest design, which has the inlets that it was made for."""
        self._sized_for: dict[str, dict[str, Stream]] = {}
        if start is not None and start.flowsheet.system == self.system:
            self.known_streams.insert(0, start.streams)
            alike = [n for n, unit in start.flowsheet.units.items() if type(unit) is type(self.units.get(n))]
            self.results = {name: start.units[name] for name in alike}

    def solve(self) -> FlowsheetResult:
        """Solve every unit and recycle, and check the overall balance."""
        passes: dict[str, int] = {}
        for group in self.wiring.groups:
            passes |= dict.fromkeys(group.tears, self._solve_group(group))
        if self.units:
            self._check(*self.balance(self.units), "the overall balance")
        results = {name: self.results[name] for name in self.units}
        outlets = [f"{name}.{port}" for name in self.units for port in outlets_of(results[name])]
        streams = {name: self.streams[name] for name in (*self.wiring.feeds, *outlets)}
        return FlowsheetResult(self.flowsheet, streams, results, self._sizes, passes)

    def shortcuts(self) -> dict[str, Any]:
        """The shortcuts that the flowsheet asks for, with only the units that feed those columns solved."""
        needed: set[str] = set()
        for group in reversed(self.wiring.groups):
            if any(name in needed or name in self.flowsheet.shortcut for name in group.order):
                sources = (stream for name in group.order for stream in self.wiring.sources[name].values())
                needed |= {self.wiring.producer[s] for s in sources if s in self.wiring.producer}
        for group in self.wiring.groups:
            if needed.intersection(group.order):
                self._solve_group(group)
        found = {}
        for name, request in self.flowsheet.shortcut.items():
            inlets = {port: self.streams[stream] for port, stream in self.wiring.sources[name].items()}
            with located("units", name, "shortcut"):
                found[name] = self.units[name].shortcut(**dict(request), **inlets)
        return found

    def _solve_group(self, group: UnitGroup) -> int:
        """Solve one unit or one loop, and return the passes that it took."""
        if not group.tears:
            self.solve_unit(group.order[0], {})
            return 1
        passes = 0
        for designs_left in reversed(range(_MOST_DESIGNS)):
            passes += Recycle(self, group).converge()
            designed = [name for name in group.order if name in self._designs]
            stale = [
                n for n in designed if not _designed_for(self._designs[n].inlets, self.results[n].inlets)
            ]
            if not stale:
                break
            self.known_streams.insert(0, dict(self.streams))
            for name in stale:
                if designs_left:
                    del self._designs[name]
                else:
                    self.results[name].notes.caution(
                        "The design and its recycle move each other, and this one was made for slightly "
                        "other feeds. Check its target and its flooding, or fix its size.",
                        MODERATE,
                    )
        return passes

    def solve_unit(self, name: str, tears: Mapping[str, Stream]) -> None:
        """Solve one unit. Its inlets are the latest streams, or the guesses for those in `tears`."""
        sources = self.wiring.sources[name]
        inlets = {port: tears[s] if s in tears else self.streams[s] for port, s in sources.items()}
        supplies = {port: stream for port, stream in sources.items() if stream in self.wiring.supplies}
        inlets |= {port: self.flowsheet.streams[stream] for port, stream in supplies.items()}
        self.shortfalls.pop(name, None)
        start = {"start": self.results.get(name)} if self.wiring.ports[name].takes_start else {}
        with located("units", name), self._with_shortcut_on_failure(name, inlets):
            if name in self.flowsheet.size and not _nearly_same(inlets, self._sized_for.get(name)):
                result = self._size(name, inlets, start)
            elif name in self.flowsheet.design:
                result = self._design(name, inlets)
            elif tears and isinstance(self.units[name], Splitter):
                result = self._split_in_loop(name, inlets)
            else:
                result = self.units[name].solve(**start, **inlets)
                for port, stream in supplies.items():
                    inlets[port] = self.streams[stream] = result.inlets[port]
                if name in self._sizes and isinstance(result, Result):
                    result.notes.warn(*sizing_warnings(self.results[name]))
            outlets = self._checked_outlets(name, result)
            excess, throughput = _balance(inlets.values(), outlets.values(), [source_of(result, self.system)])
            self._check(excess, throughput, "its balance")
            if tears:
                outlets = closed(outlets, excess)
        self.results[name] = result
        self.streams |= {f"{name}.{port}": stream for port, stream in outlets.items()}

    @contextmanager
    def _with_shortcut_on_failure(self, name: str, inlets: Mapping[str, Stream]) -> Iterator[None]:
        """The shortcut is most wanted where the column as written has no solution."""
        try:
            yield
        except SolveError as error:
            with suppress(UnitopsError):
                if name in self.flowsheet.shortcut:
                    rough = self.units[name].shortcut(**dict(self.flowsheet.shortcut[name]), **inlets)
                    error.message += (
                        f" By the shortcut it needs at least {rough.minimum_stages:.3g} ideal stages and a "
                        f"reflux ratio of {rough.minimum_reflux_ratio:.3g}; say {rough.stages:.3g} stages at "
                        f"{rough.reflux_ratio:.3g}. `unitops shortcut` gives the rest."
                    )
            raise

    def _design(self, name: str, inlets: dict[str, Stream]) -> Any:
        """The column's design; or in a loop, its last design solved at these inlets, while that solves."""
        if (designed := self._designs.get(name)) is not None:
            with suppress(SolveError):
                solved = self.units[name].solve(start=self.results[name], **inlets)
                return replace(designed, **{each.name: getattr(solved, each.name) for each in fields(solved)})
        try:
            self.units[name], result = self.flowsheet.units[name].design(
                **dict(self.flowsheet.design[name]),
                cost=self.flowsheet.cost_basis(name),
                progress=self._progress,
                start=self.results.get(name),
                **inlets,
            )
        except UnitopsError as error:
            if error.key[:1] and error.key[0] in DesignRequest.model_fields:
                error.under("design")
            raise
        self._take_varied_feeds(name, inlets, result, "design")
        self._designs[name] = result
        return result

    def _take_varied_feeds(self, name: str, inlets: dict[str, Stream], result: Any, key: str) -> list[str]:
        """Adopt the inlets that a size or a design has changed, and return their ports."""
        ports = [p for p in inlets if not _nearly_same({p: result.inlets[p]}, {p: inlets[p]}, 0.0)]
        for port in ports:
            if (source := self.wiring.sources[name][port]) not in self.wiring.feeds:
                raise InputError(
                    f"changes {source}, which another unit makes. Vary a feed with design_specs instead.",
                    key,
                    "vary",
                )
            inlets[port] = self.streams[source] = result.inlets[port]
        return ports

    def _split_in_loop(self, name: str, inlets: dict[str, Stream]) -> Any:
        splitter = self.units[name]
        try:
            return splitter.solve(**inlets)
        except SpecUnreachable as error:
            (group,) = (group.order for group in self.wiring.groups if name in group.order)
            consumer = self.wiring.consumer.get(f"{name}.{error.key[-1]}")
            if not (error.nearest > 0 and consumer and consumer[0] in group):
                raise
            factor = error.wanted / error.nearest
            lacking = (factor - 1) * np.sum([stream.molar_flows for stream in inlets.values()], axis=0)
            self.shortfalls[name] = Shortfall(lacking, error.under("units", name))
        inlets |= {port: stream.scaled(factor) for port, stream in inlets.items()}
        return splitter.solve(**inlets)

    def _checked_outlets(self, name: str, result: Any) -> Mapping[str, Stream]:
        outlets = outlets_of(result)
        for stream in self.wiring.consumer:
            port = stream.removeprefix(f"{name}.")
            if self.wiring.producer.get(stream) == name and port not in outlets:
                raise unknown("outlet", port, outlets)
        if any(stream.system != self.system for stream in outlets.values()):
            raise InputError("its outlets must be streams of the same System as its inlets.")
        return outlets

    def _size(self, name: str, inlets: dict[str, Stream], start: Mapping[str, Any]) -> Any:
        request, unit = self.flowsheet.size[name], self.units[name]
        margin = {"margin": True} if request.margin else {}
        try:
            unit, result = unit.size(
                vary=request.vary, target=request.target, bounds=request.bounds, **margin, **start, **inlets
            )
        except UnitopsError as error:
            if error.key[:1] in (("vary",), ("target",), ("bounds",), ("margin",)):
                error.under("size")
            raise
        # A unit may have names of its own for `vary`, such as "least_power", that are no single input.
        found = Found(request.vary, math.nan, "")
        for port in self._take_varied_feeds(name, inlets, result, "size"):
            found = Found(f"{port}.flow", inlets[port].flow, "mol/s")
        with suppress(InputError):
            found = Found(request.vary, *read_variable(unit, request.vary, result.inlets))
        self.units[name], self._sized_for[name], self._sizes[name] = unit, dict(inlets), found
        return result

    def balance(self, names: Collection[str]) -> tuple[Array, Array]:
        """Over an envelope round some units: each component's excess of in over out, and its throughput."""
        inlets = {stream for name in names for stream in self.wiring.sources[name].values()}
        outlets = {f"{name}.{port}" for name in names for port in outlets_of(self.results[name])}
        excess, throughput = _balance(
            [self.streams[stream] for stream in sorted(inlets - outlets)],
            [self.streams[stream] for stream in sorted(outlets - inlets)],
            [source_of(self.results[name], self.system) for name in names],
        )
        for name in names:
            if name in self.shortfalls:
                excess = excess + self.shortfalls[name].flows
            if isinstance(self.units[name], Makeup):
                supplies = [
                    self.streams[s] for s in self.wiring.sources[name].values() if s in self.wiring.supplies
                ]
                supplied = np.max([stream.composition for stream in supplies], axis=0)
                circulation = self.streams[f"{name}.outlet"].flow
                throughput = np.maximum(throughput, _LEAST_MAKEUP * circulation * supplied)
        return excess, throughput

    def _check(self, excess: Array, throughput: Array, what: str) -> None:
        for component, gap, scale in zip(self.system.names, excess, throughput, strict=True):
            if not abs(gap) <= BALANCE_TOLERANCE * scale:
                raise SolveError(
                    f"{what} of {component} is open by {gap:.3g} of {scale:.3g} mol/s. "
                    "A unit that makes or uses a component must give that in its result's generation."
                )


def _balance(
    inlets: Collection[Stream], outlets: Collection[Stream], sources: list[Array]
) -> tuple[Array, Array]:
    fed, taken = (sum(stream.molar_flows for stream in side) for side in (inlets, outlets))
    return fed + np.sum(sources, axis=0) - taken, np.maximum(fed, np.abs(sources).max(axis=0))


def _designed_for(made_for: Mapping[str, Stream], inlets: Mapping[str, Stream]) -> bool:
    """Whether no flow that matters has moved. A trace counts against a hundredth of its stream."""
    return all(
        np.allclose(
            new.molar_flows,
            old.molar_flows,
            rtol=_DESIGN_HOLDS_WITHIN,
            atol=_DESIGN_HOLDS_WITHIN * old.flow / 100,
        )
        and math.isclose(new.T, old.T, rel_tol=_DESIGN_HOLDS_WITHIN)
        for new, old in ((inlets[port], stream) for port, stream in made_for.items())
    )


def _nearly_same(
    streams: Mapping[str, Stream], others: Mapping[str, Stream] | None, within: float = _SIZE_HOLDS_WITHIN
) -> bool:
    def state(stream: Stream) -> list[float]:
        return [*stream.molar_flows, stream.T, stream.P]

    return others is not None and all(
        np.allclose(state(stream), state(others[port]), rtol=within, atol=0)
        for port, stream in streams.items()
    )
