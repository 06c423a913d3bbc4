"""Mixer and Splitter."""

from __future__ import annotations

import math
from typing import Annotated, Any, Self

from pydantic import Field, PlainValidator, model_validator

from thermo_adapters import Stream
from thermo_adapters.errors import InputError, SpecUnreachable, located
from thermo_adapters.units_of_measure.quantities import classify
from unitops.correlations.base import Notes
from unitops.description import Measured, Pressure, split_path
from unitops.field_types import Float, Floats, Keywords, Takes
from unitops.simple.base import SimpleUnit, at_enthalpy

FLOW_KINDS = {"mol/s": "flow", "kg/s": "mass_flow", "m^3/s": "volume_flow"}
"""The property of a stream that each kind of flow is compared with."""

_NEARLY_ONE = 2e-3
_ROUNDING = 1e-12


def _any_flow(value: object) -> float | str:
    amount, unit = classify(value, *FLOW_KINDS)
    if amount < 0:
        raise InputError(f"must be zero or more, but is {value}.")
    return amount if unit == "mol/s" else f"{amount!r} {unit}"


def share_of(stream: Stream, flow: float | str) -> float:
    """A molar, mass or volume `flow` over that of `stream`."""
    amount, unit = classify(flow, *FLOW_KINDS)
    return amount and (amount / getattr(stream, FLOW_KINDS[unit]) if stream.flow > 0 else math.inf)


_SHARE = Measured("", at_least=0, at_most=1)
Share = Annotated[Float, _SHARE]
AnyFlow = Annotated[float | str, PlainValidator(_any_flow, json_schema_input_type=float | str)]


class Mixer(SimpleUnit):
    """Joins streams adiabatically, at `P` or else at the lowest inlet pressure.

    Parameters
    ----------
    P : Pa, optional
        The outlet pressure.
    """

    P: Pressure | None = None

    def _treat(self, feed: Stream, notes: Notes) -> tuple[dict[str, Stream], dict[str, Any]]:
        if self.P is None or self.P == feed.P:
            return {"outlet": feed}, {}
        return {"outlet": at_enthalpy(feed, self.P)}, {}


class Splitter(SimpleUnit):
    """Divides a stream among named outlets, without changing its state.

    `fractions` gives outlets a share of the feed and `flows` gives them a molar, mass or volume flow. The
    outlet named by `rest` takes what is left; without one, the fractions must sum to one.

    Parameters
    ----------
    fractions : dict, optional
        The share of the feed, from 0 to 1, for each outlet named.
    flows : dict, optional
        The flow for each outlet named, in mol/s, or by mass or volume with a unit.
    rest : str, optional
        The outlet for what is left. It is required with `flows`.
    """

    fractions: Floats[str, Share] = Field(default_factory=dict)
    flows: Takes[dict[str, AnyFlow], Keywords] = Field(default_factory=dict)
    rest: str | None = None

    @model_validator(mode="after")
    def _adds_up(self) -> Self:
        ports, total = self.outlet_ports, sum(self.fractions.values())
        if not self.fractions and not self.flows:
            raise InputError("is required, such as { recycle = 0.9, purge = 0.1 }.", "fractions")
        for port in ports:
            if ports.count(port) > 1:
                raise InputError(f"the outlet {port!r} is named more than once in fractions, flows and rest.")
        if self.rest is None and self.flows:
            raise InputError("must name the outlet that takes what the flows leave.", "rest")
        if self.rest is None and abs(total - 1) > _NEARLY_ONE:
            raise InputError(f"sum to {total:.6g}, not 1. Mend them, or name an outlet as rest.", "fractions")
        if self.rest is not None and total > 1 + _ROUNDING:
            raise InputError(f"sum to {total:.6g}, which is more than 1.", "fractions")
        return self

    @property
    def outlet_ports(self) -> tuple[str, ...]:
        """The names in `fractions`, `flows` and `rest`."""
        return (*self.fractions, *self.flows, *(() if self.rest is None else (self.rest,)))

    def with_value(self, path: str, value: object) -> Self:
        """A copy with `value` at `path`. With no `rest`, the other fractions give way in proportion."""
        parts = split_path(path)
        if self.rest is not None or len(parts) != 2 or parts[0] != "fractions" or len(self.fractions) < 2:
            return super().with_value(path, value)
        self.value_at(path)
        with located(*parts):
            share = _SHARE.convert(value)
        others = {port: old for port, old in self.fractions.items() if port != parts[1]}
        weights = others if any(others.values()) else dict.fromkeys(others, 1.0)
        scale = (1 - share) / sum(weights.values())
        return self.replace(
            fractions={port: weights[port] * scale if port in weights else share for port in self.fractions}
        )

    def _treat(self, feed: Stream, notes: Notes) -> tuple[dict[str, Stream], dict[str, Any]]:
        free = max(1 - sum(self.fractions.values()), 0.0)
        shares = {port: share_of(feed, flow) for port, flow in self.flows.items()}
        if (taken := sum(shares.values())) > free * (1 + _ROUNDING):
            port = max(shares, key=shares.__getitem__)
            amount, unit = classify(self.flows[port], *FLOW_KINDS)
            left = max(free - sum(shares[other] for other in shares if other != port), 0.0)
            raise SpecUnreachable(
                f"takes {amount:.6g} {unit}, but only {left * getattr(feed, FLOW_KINDS[unit]):.6g} {unit} is "
                "there.",
                "flows",
                port,
                wanted=taken * feed.flow,
                nearest=free * feed.flow,
            )
        shares = {**self.fractions, **shares}
        if self.rest is not None:
            shares[self.rest] = max(1 - sum(shares.values()), 0.0)
        total = sum(shares.values())
        if abs(total - 1) > 1e-9:
            notes.caution(
                f"The fractions sum to {total:.6g}, and were scaled to sum to 1. Name a rest to avoid that.",
                abs(total - 1),
            )
        return {port: feed.scaled(share / total) for port, share in shares.items()}, {}
