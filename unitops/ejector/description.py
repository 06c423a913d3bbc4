"""The arguments of a jet ejector."""

from __future__ import annotations

import math
from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from thermo_adapters.errors import InputError
from unitops.correlations.ejector import PRINTED_KL_PREFACTOR
from unitops.description import Fraction, Length, Measured, OwnFunction, Positive, Pressure, Volume
from unitops.field_types import Float, Keywords, Takes
from unitops.gas_liquid.properties import LiquidProperties
from unitops.reactions.reaction import ReactionField
from unitops.unit import Contactor

Loss = Annotated[Float, Measured("", at_least=0)]

_THROAT_LENGTH = 6.0
"""Diameters: about the least in which a jet breaks up."""
_DIFFUSER_SLOPE = math.tan(math.radians(5.0))
"""Of the wall: about the steepest from which the flow does not separate."""


class EjectorDescription(Contactor):
    """The frozen arguments of `JetEjector`, which its models read."""

    INLETS: ClassVar[tuple[str, ...]] = ("liquid", "gas")
    OUTLETS: ClassVar[tuple[str, ...]] = ("liquid", "gas")
    FACTORS: ClassVar[tuple[str, ...]] = ("area", "kl", "holdup", "rate_constant")

    nozzle_diameter: Length
    throat_diameter: Length
    contact_volume: Volume
    throat_length: Length | None = None
    diffuser_diameter: Length | None = None
    back_pressure: Pressure | None = None
    reaction: Takes[ReactionField | None, Keywords | str] = None
    nozzle_loss: Loss = 0.05
    throat_loss: Loss = 0.15
    diffuser_loss: Loss = 0.1
    loss_coefficient: Positive | None = None
    gas_holdup: Fraction | None = None
    interfacial_area: Annotated[Float, Measured("1/m", above=0)] | OwnFunction | None = None
    kl: Annotated[Float, Measured("m/s", above=0)] | OwnFunction | None = None
    kl_prefactor: Positive = PRINTED_KL_PREFACTOR
    properties: Takes[LiquidProperties, Keywords] = Field(default_factory=LiquidProperties)

    @model_validator(mode="after")
    def _widens(self) -> Self:
        if self.nozzle_diameter >= self.throat_diameter:
            raise InputError(
                f"the nozzle, {self.nozzle_diameter:.4g} m, must be narrower than the throat, "
                f"{self.throat_diameter:.4g} m.",
                "nozzle_diameter",
            )
        if self.diffuser_diameter is not None and self.diffuser_diameter < self.throat_diameter:
            raise InputError(
                f"the diffuser's exit, {self.diffuser_diameter:.4g} m, must be at least as wide as the "
                f"throat, {self.throat_diameter:.4g} m.",
                "diffuser_diameter",
            )
        return self

    @property
    def exit_diameter(self) -> float:
        """The diffuser's, m, given or not."""
        return self.diffuser_diameter or self.throat_diameter * math.sqrt(5)

    @property
    def own_volume(self) -> float:
        """What the throat and the diffuser hold, m3: the least that `contact_volume` can be."""
        throat, mouth = self.throat_diameter, self.exit_diameter
        cone = math.pi / 24 * (mouth**3 - throat**3) / _DIFFUSER_SLOPE
        return math.pi / 4 * throat**2 * (self.throat_length or _THROAT_LENGTH * throat) + cone
