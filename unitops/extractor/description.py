"""The arguments of a stirred extractor."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Annotated, ClassVar, Self

from pydantic import BeforeValidator, model_validator

from thermo_adapters.errors import InputError, located
from thermo_adapters.inputs.arguments import Quantity
from unitops.description import (
    Density,
    Description,
    Fraction,
    Length,
    Measured,
    OwnFunction,
    Speed,
    SurfaceTension,
    Viscosity,
    one_of,
    whole_number,
)
from unitops.extractor.closures import CONTINUOUS_FILMS, DISPERSED_FILMS, DROP_SIZES
from unitops.field_types import Float, Keywords, Takes
from unitops.impeller import Baffles, BafflesField, Impeller
from unitops.reactions.liquid_reaction import LiquidReactions, check_amounts
from unitops.unit import Contactor


def _by_component(unit: str) -> BeforeValidator:
    """Marks a field as one positive quantity, or a table of them, so that an error names the real fault."""
    measured = Measured(unit, above=0)

    def convert(value: object) -> object:
        if not isinstance(value, Mapping):
            return None if value is None else measured.convert(value)
        table = {}
        for name, item in value.items():
            with located(str(name)):
                table[str(name)] = measured.convert(item)
        return table

    return BeforeValidator(convert)


_Ratio = Annotated[float, Measured("", above=0)]
_Diffusivity = Annotated[float, Measured("m^2/s", above=0)]
Diffusivities = Annotated[dict[str, _Diffusivity] | _Diffusivity | None, _by_component("m^2/s")]


class ExtractorProperties(Description):
    """Measured values that replace the estimates. A table is keyed by component.

    `distribution_coefficient` is mol/m3 in the dispersed phase over mol/m3 in the continuous phase, at
    equilibrium. One number serves for it where there is one solute, and for a diffusivity always.
    """

    interfacial_tension: SurfaceTension | None = None
    distribution_coefficient: Takes[
        Annotated[dict[str, _Ratio] | _Ratio | None, _by_component("")], Keywords | Quantity
    ] = None
    continuous_density: Density | None = None
    dispersed_density: Density | None = None
    continuous_viscosity: Viscosity | None = None
    dispersed_viscosity: Viscosity | None = None
    continuous_diffusivity: Takes[Diffusivities, Keywords | Quantity] = None
    dispersed_diffusivity: Takes[Diffusivities, Keywords | Quantity] = None


class ExtractorDescription(Contactor):
    """The frozen arguments of `StirredExtractor`, which its models read."""

    INLETS: ClassVar[tuple[str, ...]] = ("continuous", "dispersed")
    OUTLETS: ClassVar[tuple[str, ...]] = ("continuous", "dispersed")
    FACTORS: ClassVar[tuple[str, ...]] = (
        "power",
        "interfacial_tension",
        "sauter_diameter",
        "k_continuous",
        "k_dispersed",
        "rate_constant",
    )

    diameter: Length
    liquid_height: Length | None = None
    impeller: Takes[Impeller, Keywords]
    baffles: Takes[BafflesField, Keywords | int] = Baffles()
    speed: Speed | None = None
    power_per_volume: Annotated[Float, Measured("W/m^3", above=0)] | None = None
    stages: Annotated[int, whole_number(1, 50)] = 1
    temperature: Annotated[Float, Measured("K", at_least=150)] | None = None
    holdup: Fraction | None = None
    settler_loading: Annotated[Float, Measured("m/s", above=0)] | None = None
    drop_size: Annotated[str | OwnFunction, one_of("drop size", DROP_SIZES, own_function=True)] = (
        "Hiraoka-Calabrese"
    )
    continuous_film: Annotated[
        str | OwnFunction, one_of("continuous film", CONTINUOUS_FILMS, own_function=True)
    ] = "Hiraoka"
    dispersed_film: Annotated[
        str | OwnFunction, one_of("dispersed film", DISPERSED_FILMS, own_function=True)
    ] = "rigid"
    properties: Takes[ExtractorProperties, Keywords] = ExtractorProperties()
    reactions: LiquidReactions = ()
    catalyst: Annotated[Float, Measured("kg", at_least=0)] | None = None
    reacting_liquid: Annotated[str, one_of("liquid", ("continuous", "dispersed"))] = "continuous"

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        self.stirrer.check_fits(self.diameter, self.depth, self.baffles)
        self.stirrer.check_speed(self.speed)
        check_amounts(self.reactions, catalyst=self.catalyst, holdup=None, has_holdup=True)
        if self.speed is not None and self.power_per_volume is not None:
            raise InputError("follows from speed. Give only one of the two.", "power_per_volume")
        return self

    @property
    def stirrer(self) -> Impeller:
        """The impeller, with its diameter known."""
        return self.impeller.in_vessel(self.diameter)

    @property
    def depth(self) -> float:
        """The liquid height, m, given or not."""
        return self.diameter if self.liquid_height is None else self.liquid_height

    @property
    def volume(self) -> float:
        """The liquid in one mixer, m3."""
        return math.pi / 4 * self.diameter**2 * self.depth
