"""Makeup: holds the circulation of a solvent loop."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from thermo_adapters import Stream, System
from thermo_adapters.arrays import Array
from thermo_adapters.cautions import SMALL
from thermo_adapters.errors import InputError, NotConverged, located
from thermo_adapters.inputs.arguments import Quantity
from thermo_adapters.units_of_measure.quantities import classify
from unitops.correlations.base import Notes
from unitops.field_types import Keywords, Option, Takes
from unitops.result import Result, output
from unitops.simple.base import AnyPorts
from unitops.simple.junctions import FLOW_KINDS, AnyFlow
from unitops.unit import check_balances

_MOST_ITERATIONS = 30
_ROUNDING = 1e-12
_PURGE_NOTED = 0.01
"""Of the circulation. A loop that bleeds more than this in each pass is wasting its solvent."""


@dataclass(frozen=True, kw_only=True, eq=False)
class MakeupResult(Result):
    """A solved make-up. `inlets` has each supply at the flow that was drawn, and `added` their sum."""

    added: dict[str, float] = output("mol/s")
    """Of each component, by all the supplies."""
    purged_fraction: float = output()
    """The share of the feed that leaves by `purge`."""


class Makeup(AnyPorts):
    """Tops up a circulating stream, or bleeds it, so that `outlet` has set flows.

    `flow` holds the total (molar, mass or volume), and `flows` the molar or mass flow of each component
    named. The circulating stream enters at the port `feed`, or else at the first. Every other inlet is a
    supply, one for each flow that is held: only its composition and state count, and the unit draws what it
    needs. Where the feed brings too much, the least share of it that will do leaves by `purge`.

    Parameters
    ----------
    flow : mol/s, optional
        The total to hold. With a unit, it may be by mass or volume.
    flows : dict, optional
        The flow to hold of each component named, in mol/s, or by mass with a unit.
    """

    INLETS = ("feed", "supply")
    OUTLETS = ("outlet", "purge")

    flow: Takes[AnyFlow | None, Quantity] = None
    flows: Takes[dict[str, AnyFlow], Keywords] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _holds_something(self) -> Self:
        if self.flow is None and not self.flows:
            raise InputError("Makeup needs flow, the total to hold, or flows by component.")
        if self.flow is not None and not classify(self.flow, *FLOW_KINDS)[0] > 0:
            raise InputError("must be more than zero.", "flow")
        for name, flow in self.flows.items():
            if classify(flow, *FLOW_KINDS)[1] == "m^3/s":
                raise InputError(
                    "must be a molar or a mass flow. Only the total has a volume.", "flows", name
                )
        return self

    def supply_ports(self, ports: Collection[str]) -> list[str]:
        """Those of `ports` whose flow this unit sets."""
        circulating = "feed" if "feed" in ports else next(iter(ports))
        supplies, held = [port for port in ports if port != circulating], len(self.flows) + bool(self.flow)
        if len(supplies) != held:
            raise InputError(
                f"needs the circulating stream as feed, and one supply for each flow that it holds: {held}, "
                f'not {len(supplies)}. Write inlets = {{ feed = "UNIT.OUTLET", water = "STREAM" }}.',
                "inlets",
            )
        return supplies

    def solve(self, /, *, start: Option[Result | None] = None, **inlets: Stream) -> MakeupResult:
        """The outlets, and the supplies as drawn. `start` is not used.

        Parameters
        ----------
        start : result, optional
            Not used.
        **inlets : Stream
            `feed`, and a supply under any name for each flow that is held.
        """
        system = self.check_inlets(inlets)
        supplies = {port: inlets[port] for port in self.supply_ports(inlets)}
        (feed,) = (stream for port, stream in inlets.items() if port not in supplies)
        for port, supply in supplies.items():
            if not supply.flow > 0:
                raise InputError("has no flow, so it has no composition. Give it any flow.", "inlets", port)
        P = feed.P if feed.flow > 0 else min(supply.P for supply in supplies.values())
        by_volume = self.flow is not None and classify(self.flow, *FLOW_KINDS)[1] == "m^3/s"
        outlet = feed if feed.flow > 0 else next(iter(supplies.values()))
        # Volumes do not add up, so a volume is held by iterating on the outlet's density.
        for _ in range(_MOST_ITERATIONS):
            density = outlet.mass_flow / outlet.volume_flow if by_volume else 1.0
            kept, amounts = _blend(*self._held(system, density), feed, supplies)
            drawn = {port: s.scaled(amounts[i] / s.flow) for i, (port, s) in enumerate(supplies.items())}
            outlet = system.mix([feed.scaled(kept), *drawn.values()], P=P)
            if not by_volume or abs(outlet.mass_flow / outlet.volume_flow / density - 1) < _ROUNDING:
                break
        else:
            raise NotConverged("this volume cannot be held, as the stream boils. Give a mass flow.", "flow")
        outlets = {"outlet": outlet, "purge": feed.scaled(1 - kept)}
        check_balances([feed, *drawn.values()], outlets.values())
        notes = Notes()
        if 1 - kept > _PURGE_NOTED:
            notes.caution(
                f"{1 - kept:.1%} of the circulating stream is purged, as the loop gains more than it loses. "
                "Let more leave elsewhere, as from a condenser, or use a stronger supply.",
                SMALL + 1 - kept,
            )
        added = np.sum([stream.molar_flows for stream in drawn.values()], axis=0)
        return MakeupResult(
            unit=self,
            inlets={**inlets, **drawn},
            outlets=outlets,
            notes=notes,
            added=dict(zip(system.names, added.tolist(), strict=True)),
            purged_fraction=1 - kept,
        )

    def _held(self, system: System, density: float) -> tuple[Array, Array]:
        """The weights and values of the held flows: weights @ molar flows = values."""
        size = len(system.names)
        held: list[tuple[Array, Any]] = [(np.ones(size), self.flow)] if self.flow else []
        for name, flow in self.flows.items():
            with located("flows"):
                held.append((np.eye(size)[system.index(name)], flow))
        per_mole: dict[str, Any] = {
            "mol/s": 1.0,
            "kg/s": system.molar_masses,
            "m^3/s": system.molar_masses / density,
        }
        read = [(members, *classify(flow, *FLOW_KINDS)) for members, flow in held]
        return np.array([each * per_mole[unit] for each, _, unit in read]), np.array([r[1] for r in read])


def _blend(
    weights: Array, values: Array, feed: Stream, supplies: Mapping[str, Stream]
) -> tuple[float, Array]:
    """The largest share of the feed that can be kept, and the mol/s of each supply that goes with it."""
    sizes = weights.max(axis=1)
    matrix = (weights / sizes[:, None]) @ np.array([supply.composition for supply in supplies.values()]).T
    if np.linalg.matrix_rank(matrix, tol=1e-9) < len(supplies):
        raise InputError(
            "the supplies cannot set each held flow by itself. Give each held component a supply that "
            "holds it, and no two supplies of the same composition.",
            "inlets",
        )
    fresh, saved = np.linalg.solve(
        matrix, np.array([values, weights @ feed.molar_flows]).T / sizes[:, None]
    ).T
    if (fresh < -_ROUNDING * fresh.max()).any():
        port = list(supplies)[int(fresh.argmin())]
        raise InputError(
            f"no blend of the supplies has the held flows: it would take less than none of {port}. "
            "Use stronger supplies, or hold other flows.",
            "flows",
        )
    fresh = np.maximum(fresh, 0.0)
    kept = float(np.min(fresh[saved > fresh] / saved[saved > fresh], initial=1.0))
    return kept, np.maximum(fresh - kept * saved, 0.0)
