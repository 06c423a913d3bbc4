"""Liquid that leaves one stage for another that need not be its neighbour."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import model_validator

from thermo_adapters import System
from thermo_adapters.arrays import Array
from thermo_adapters.errors import InputError
from thermo_adapters.phases.base import Phase
from thermo_adapters.units_of_measure.quantities import classify
from unitops.column.model.places import Place, PlaceField
from unitops.description import Description, Duty, Measured, Temperature
from unitops.field_types import Takes
from unitops.numerics.arrays import normalized

_RATE_UNITS = "mol/s", "kg/s", "m^3/s"
_ROOM_T = 298.15  # K


class _AnyRate(Measured):
    """mol/s, or a mass or volume flow kept as text with its unit."""

    def convert(self, value: object) -> Any:
        amount, unit = classify(value, *_RATE_UNITS)
        if not amount > 0:
            raise InputError(f"must be greater than 0 {unit}, but is {value}.")
        return amount if unit == self.unit else f"{amount!r} {unit}"


class Pumparound(Description):
    """Liquid that is drawn off, cooled or heated, and returned to the column.

    Parameters
    ----------
    draw, return_to : place
        Where a side draw would take it, and where a liquid feed would enter.
    rate : float, mol/s
        Or a mass flow, or a volume flow of the liquid as it is drawn, such as "20 t/h" or "30 m3/h".
    T : float, K, optional
        At which it returns.
    duty : float, W, optional
        Heat added, so a cooler's is negative. Give this or `T`.
    """

    draw: PlaceField
    return_to: PlaceField
    rate: Annotated[Takes[float | str, Any], _AnyRate("mol/s")]
    T: Temperature | None = None
    duty: Duty | None = None

    @model_validator(mode="after")
    def _has_one_condition(self) -> Self:
        if self.T is None and self.duty is None:
            raise InputError("is required: give the return temperature T, or a duty.", "T")
        if self.T is not None and self.duty is not None:
            raise InputError("follows from T. Give one of the two.", "duty")
        return self

    @property
    def places(self) -> Mapping[str, Place]:
        """Its two ends, by their keys."""
        return {"draw": self.draw, "return_to": self.return_to}

    def scaled(self, multiple: float) -> Self:
        """With its rate and any duty times `multiple`."""
        amount, unit = classify(self.rate, *_RATE_UNITS)
        return self.replace(rate=f"{multiple * amount!r} {unit}", duty=self.duty and multiple * self.duty)

    def link(self, source: int, destination: int, *, system: System, fed: Array) -> Link:
        """Between these stages, of a column whose feeds have these mol/s."""
        amount, unit = classify(self.rate, *_RATE_UNITS)
        link = Link(source, destination, amount, self.T, self.duty or 0.0, amount, unit)
        liquid = normalized(fed * ~system.is_gas + 1e-30)
        return link._replace(rate=float(link.molar_rate(system, np.array(_ROOM_T), np.array(1e6), liquid)))


class Link(NamedTuple):
    """Some of the liquid that leaves stage `source`, which joins that entering `destination`."""

    source: int
    destination: int
    rate: float
    """mol/s. Where `given` is by mass or volume, it is only a first guess."""
    T: float | None
    """What it is brought to on the way."""
    duty: float
    """Or else the W that it is given."""
    given: float
    unit: str

    def molar_rate(self, system: System, T: Array, P: Array, x: Array) -> Array:
        """The mol/s that it takes of a liquid in these states."""
        if self.unit == "mol/s":
            return np.full(T.shape, self.given)
        density = 1.0 if self.unit == "kg/s" else system.liquid_properties(T, P, x).density
        return np.asarray(self.given * density / (x @ system.molar_masses))

    def heat(self, liquid: Phase, drawn: Array, P: Array, x: Array) -> Array:
        """The W added to `drawn`, which is mol/s of each component and then W, with mole fractions `x`."""
        if self.T is None:
            return np.full(P.shape, self.duty)
        returned = drawn[..., :-1].sum(-1) * liquid.enthalpy(np.full(P.shape, self.T), P, x)
        return np.asarray(returned - drawn[..., -1])
