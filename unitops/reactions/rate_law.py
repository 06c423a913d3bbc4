"""Rate laws and equilibrium constants as tables."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Annotated, Self

import numpy as np
from pydantic import Field, PlainValidator, model_validator

from thermo_adapters.arrays import GAS_CONSTANT, Array
from thermo_adapters.errors import InputError
from unitops.description import Description, Measured, OwnFunction, Positive, Temperature
from unitops.field_types import Float, Keywords, Takes

Number = Annotated[Float, Measured("")]
Order = Annotated[float, Measured("", at_least=-10, at_most=10)]
_LARGEST_LN = 300.0


class LnConstant(Description):
    """ln K = A + B/T + C ln T + D T + E T^2 + F T^3 + G T^4, with T in K."""

    A: Number = 0.0
    B: Number = 0.0
    C: Number = 0.0
    D: Number = 0.0
    E: Number = 0.0
    F: Number = 0.0
    G: Number = 0.0

    def at(self, T: Array) -> Array:
        """K at these temperatures."""
        powers = T * (self.D + T * (self.E + T * (self.F + T * self.G)))
        ln_K = self.A + self.B / T + self.C * np.log(T) + powers
        return np.asarray(np.exp(np.clip(ln_K, -_LARGEST_LN, _LARGEST_LN)))


def _constant(value: object) -> object:
    if isinstance(value, Mapping):
        if not value:
            raise InputError("needs a term of ln K = A + B/T + C ln T + D T + ..., such as {A = 1, B = 800}.")
        return LnConstant(**{str(key): item for key, item in value.items()})
    return value if isinstance(value, LnConstant) or callable(value) else Measured("", above=0).convert(value)


Constant = Annotated[
    float | LnConstant | OwnFunction, PlainValidator(_constant, json_schema_input_type=float | LnConstant)
]
"""An equilibrium or adsorption constant: a number, the terms of its logarithm, or a function of T."""


def constant_at(constant: float | LnConstant | OwnFunction, T: Array) -> Array | float:
    """The value of a `Constant`."""
    if isinstance(constant, LnConstant):
        return constant.at(T)
    return np.asarray(constant(T), dtype=float) if callable(constant) else constant


def _rate_constant(value: object) -> object:
    """One with a unit is left for its reaction to convert: that depends on the basis and the orders."""
    has_unit = isinstance(value, str) or hasattr(value, "units")
    return value if has_unit else Measured("", at_least=0).convert(value)


class PowerLaw(Description):
    """k(T) times each component's activity to the power of its order.

    Parameters
    ----------
    rate_constant : float
        k at `reference_temperature`, or without that Arrhenius's prefactor.
    activation_energy : float, J/mol, default 0
    reference_temperature : float, K, optional
    orders : dict, optional
        By component. By default, the stoichiometric numbers of what is used up.
    """

    rate_constant: Annotated[Float, PlainValidator(_rate_constant, json_schema_input_type=float | str)]
    activation_energy: Annotated[Float, Measured("J/mol", at_least=-1e6, at_most=1e6)] = 0.0
    reference_temperature: Temperature | None = None
    orders: Takes[dict[str, Order] | None, Keywords] = None

    def k(self, T: Array) -> Array:
        """The rate constant at these temperatures."""
        exponent = (
            self.activation_energy / GAS_CONSTANT * (1 / (self.reference_temperature or math.inf) - 1 / T)
        )
        return np.asarray(self.rate_constant * np.exp(np.minimum(exponent, _LARGEST_LN)))


class RateLaw(PowerLaw):
    """(forward - reverse) / (vacant_sites + sum of K a)^adsorption_exponent.

    Parameters
    ----------
    rate_constant, activation_energy, reference_temperature, orders
        Of the forward term, as in `PowerLaw`.
    reverse : dict, optional
        The same four keys for the reverse term. Or give the reaction an `equilibrium_constant`.
    adsorption : dict, optional
        Each adsorbed component's K, in the forms of an equilibrium constant.
    adsorption_exponent : float
        Required with `adsorption`.
    vacant_sites : float, default 1
        0 for a catalyst that is always covered.
    """

    reverse: Takes[PowerLaw | None, Keywords] = None
    adsorption: Takes[dict[str, Constant], Keywords] = Field(default_factory=dict)
    adsorption_exponent: Positive | None = None
    vacant_sites: Annotated[Float, Measured("", at_least=0)] = 1.0

    @model_validator(mode="after")
    def _denominator_is_whole(self) -> Self:
        if self.adsorption and self.adsorption_exponent is None:
            raise InputError("is required with adsorption: the denominator's power.", "adsorption_exponent")
        if not self.adsorption and (self.adsorption_exponent is not None or self.vacant_sites != 1):
            raise InputError("is required with adsorption_exponent or vacant_sites.", "adsorption")
        return self
