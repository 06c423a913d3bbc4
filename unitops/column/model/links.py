"""Liquid that leaves one stage for another that need not be its neighbour."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import model_validator

from thermo_adapters.arrays import Array
from thermo_adapters.errors import InputError
from thermo_adapters.phases.base import Phase
from unitops.column.model.places import Place, PlaceField
from unitops.description import Description, Duty, Measured, Temperature
from unitops.field_types import Float


class Pumparound(Description):
    """Liquid that is drawn off, cooled or heated, and returned to the column.

    Parameters
    ----------
    draw, return_to : place
        Where a side draw would take it, and where a liquid feed would enter.
    rate : float, mol/s
    T : float, K, optional
        At which it returns.
    duty : float, W, optional
        Heat added, so a cooler's is negative. Give this or `T`.
    """

    draw: PlaceField
    return_to: PlaceField
    rate: Annotated[Float, Measured("mol/s", above=0)]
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


class Link(NamedTuple):
    """`rate` mol/s of the liquid that leaves stage `source`, which joins that entering `destination`."""

    source: int
    destination: int
    rate: float
    T: float | None
    """What it is brought to on the way."""
    duty: float
    """Or else the W that it is given."""

    def heat(self, liquid: Phase, drawn: Array, P: Array, x: Array) -> Array:
        """The W added to `drawn`, which is mol/s of each component and then W, with mole fractions `x`."""
        if self.T is None:
            return np.full(P.shape, self.duty)
        returned = drawn[..., :-1].sum(-1) * liquid.enthalpy(np.full(P.shape, self.T), P, x)
        return np.asarray(returned - drawn[..., -1])
