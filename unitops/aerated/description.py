"""The arguments of an aerated reactor, and the geometry that follows from them."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, NamedTuple, Self

from pydantic import Field, model_validator

from thermo_adapters.arrays import GAS_CONSTANT, Array
from thermo_adapters.errors import InputError
from thermo_adapters.inputs.arguments import Quantity
from thermo_adapters.units_of_measure.quantities import as_equivalent, classify
from unitops.correlations import aeration, bubble_column
from unitops.correlations.base import Correlation
from unitops.description import (
    Description,
    Fraction,
    Length,
    Measured,
    OwnFunction,
    Positive,
    Power,
    Pressure,
    Speed,
    Temperature,
    Volume,
    one_of,
    whole_number,
)
from unitops.field_types import Float, Keywords, Takes
from unitops.gas_liquid.properties import OXYGEN_MOLAR_MASS, LiquidProperties
from unitops.impeller import Baffles, BafflesField, Impeller
from unitops.reactions.reaction import ReactionField
from unitops.unit import Contactor

STIRRED_KLA: Mapping[str, Correlation[..., Array]] = {
    "Linek": aeration.linek_kla,
    "Linek-Eq14": aeration.linek_kla,
    "Linek-Eq16": aeration.linek_kla,
    "Linek-Eq18": aeration.linek_printed_kla,
    "van 't Riet": aeration.vant_riet_kla,
    "van 't Riet coalescing": aeration.vant_riet_kla,
    "van 't Riet non-coalescing": aeration.vant_riet_salt_kla,
}
COLUMN_KLA: Mapping[str, Correlation[..., Array]] = {
    "Akita-Yoshida": bubble_column.akita_yoshida_kla,
    "Heijnen": bubble_column.heijnen_kla,
}
GASSED_POWER = ("by type", "Hughmark", "Michel-Miller")
LIQUID_CORRECTIONS = {
    "S2-fitted": aeration.mobile_bubble_parameter,
    "S2": aeration.mobile_bubble_parameter,
    "S1": aeration.rigid_bubble_parameter,
    "none": None,
}

DRIVES = {"speed": "1/s", "power": "W", "power_per_volume": "W/m^3"}
MOLES_PER_VVM = 101325.0 / (GAS_CONSTANT * 273.15) / 60
"""mol/s of gas per m3 of liquid at one normal volume per volume and minute."""

_SHAPE = ("volume", "diameter", "liquid_height", "aspect_ratio")
_COLUMN_ASPECT_RATIO = 4.0
_MOST_IMPELLERS = 12
_PER_CENT = re.compile(r"(\d+\.?\d*|\.\d+) ?(?:%|per ?cent) ?(?:of )?(?:air[ -]?)?(?:sat|saturation)?\.?")


def share_of_saturation(value: object) -> float | None:
    """The fraction that `value` gives in per cent of air saturation, or None if it is written otherwise.

    >>> [share_of_saturation(value) for value in ("30 %", "40% air saturation", "2 mg/L", 0.3)]
    [0.3, 0.4, None, None]
    """
    match = _PER_CENT.fullmatch(" ".join(str(value)[:80].casefold().split()))
    return float(match[1]) / 100 if match else None


@dataclass(frozen=True)
class _OfOxygen(Measured):
    """A molar quantity of oxygen that may also be given by mass."""

    def convert(self, value: object) -> float:
        amount, unit = classify(value, self.unit, self.unit.replace("mol", "kg"))
        return super().convert(
            value if unit == self.unit else as_equivalent(amount / OXYGEN_MOLAR_MASS, value)
        )


@dataclass(frozen=True)
class _DissolvedOxygen(_OfOxygen):
    """A concentration. One in per cent of air saturation stays text, as it depends on the vessel's state."""

    def convert(self, value: object) -> Any:
        share = share_of_saturation(value)
        return super().convert(value) if share is None else f"{100 * share:.12g} %"


@dataclass(frozen=True)
class _Suffixed(Measured):
    """A quantity whose usual spelling ends in a `suffix` that is no unit of ours."""

    suffix: str = ""

    def convert(self, value: object) -> float:
        return super().convert(value.strip().removesuffix(self.suffix) if isinstance(value, str) else value)


class Broth(Description):
    """The liquid of a batch, with the composition keys of a stream."""

    solvent: str | None = None
    concentrations: dict[str, Any] | None = None
    mass_fractions: dict[str, Any] | None = None
    mole_fractions: dict[str, Any] | None = None


class BrothProperties(LiquidProperties):
    """Measured properties of a broth. A power-law broth has the viscosity K (shear rate)^(n - 1).

    `consistency_index` is K in Pa s^n, and `flow_index` is n.
    """

    consistency_index: Annotated[Float, _Suffixed("Pa*s", above=0, suffix="^n")] | None = None
    flow_index: Annotated[Float, Measured("", at_least=0.05, at_most=1.5)] | None = None

    @model_validator(mode="after")
    def _has_one_viscosity(self) -> Self:
        if (self.consistency_index is None) != (self.flow_index is None):
            missing = "flow_index" if self.flow_index is None else "consistency_index"
            raise InputError("is required: a power law needs both consistency_index and flow_index.", missing)
        if self.flow_index is not None and self.liquid_viscosity is not None:
            raise InputError("follows from the power law. Give only one of them.", "liquid_viscosity")
        return self


class Tank(NamedTuple):
    """A vessel with every dimension known, in m. Its impellers are listed from the bottom up."""

    diameter: float
    liquid_height: float
    impellers: tuple[Impeller, ...]
    baffles: Baffles

    @property
    def cross_section(self) -> float:
        return math.pi / 4 * self.diameter**2

    @property
    def volume(self) -> float:
        return self.cross_section * self.liquid_height


class ReactorDescription(Contactor):
    """The frozen arguments of `AeratedReactor`, which its models read."""

    INLETS: ClassVar[tuple[str, ...]] = ("liquid", "gas")
    OUTLETS: ClassVar[tuple[str, ...]] = ("liquid", "gas")
    FACTORS: ClassVar[tuple[str, ...]] = ("kla", "power", "holdup", "kl", "rate_constant")

    diameter: Length | None = None
    liquid_height: Length | None = None
    volume: Volume | None = None
    aspect_ratio: Positive | None = None
    impeller: Takes[Impeller | None, Keywords] = None
    impeller_count: Annotated[int, whole_number(1, _MOST_IMPELLERS)] = 1
    impellers: Takes[tuple[Impeller, ...], Sequence[Impeller | Keywords]] = ()
    baffles: Takes[BafflesField, Keywords | int] = Field(default_factory=Baffles)
    speed: Speed | None = None
    power: Power | None = None
    power_per_volume: Annotated[Float, Measured("W/m^3", above=0)] | None = None
    vvm: Annotated[Float, _Suffixed("", above=0, suffix="vvm")] | None = None
    temperature: Temperature | None = None
    pressure: Pressure | None = None
    broth: Takes[Broth | None, Keywords] = None
    pH: Annotated[Float, Measured("", at_least=0, at_most=14)] | None = None
    gas_mixing: Annotated[str, one_of("gas mixing", ("mixed", "plug"))] | None = None
    oxygen_uptake: Annotated[Float, _OfOxygen("mol/(m^3*s)", at_least=0)] = 0.0
    total_oxygen_uptake: Annotated[Float, _OfOxygen("mol/s", at_least=0)] = 0.0
    oxygen_half_saturation: Takes[
        Annotated[float | str, _DissolvedOxygen("mol/m^3", at_least=0)], Quantity
    ] = 0.0
    oxygen_shortage: Annotated[str, one_of("oxygen shortage", ("error", "warn"))] | None = None
    respiratory_quotient: Annotated[Float, Measured("", at_least=0)] | None = None
    heat_of_uptake: Annotated[Float, Measured("J/mol", at_least=0)] = 443.5e3
    reaction: Takes[ReactionField | None, Keywords | str] = None
    correlation: (
        Annotated[str | OwnFunction, one_of("correlation", [*STIRRED_KLA, *COLUMN_KLA], own_function=True)]
        | None
    ) = None
    liquid_correction: Annotated[str, one_of("liquid correction", LIQUID_CORRECTIONS)] = "S2-fitted"
    gassed_power: Annotated[str | OwnFunction, one_of("correlation", GASSED_POWER, own_function=True)] = (
        "by type"
    )
    power_exponent: Annotated[Float, Measured("", at_least=0.3, at_most=1.3)] | None = None
    kla: Annotated[Float, Measured("1/s", above=0)] | None = None
    gas_holdup: Fraction | None = None
    compressor_efficiency: Annotated[Float, Measured("", above=0, at_most=1)] = 0.7
    compressor_suction: Pressure | None = None
    properties: Takes[BrothProperties, Keywords] = Field(default_factory=BrothProperties)

    @model_validator(mode="before")
    @classmethod
    def _list_of_impellers(cls, given: Any) -> Any:
        if isinstance(given, dict) and isinstance(given.get("impeller"), list | tuple):
            raise InputError("is one impeller. Give a list of them as impellers.", "impeller")
        return given

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self._check_shape()
        drives = [key for key in DRIVES if getattr(self, key) is not None]
        if len(drives) > 1:
            raise InputError(f"follows from {drives[0]}. Give only one of them.", drives[1])
        if self.oxygen_uptake and self.total_oxygen_uptake:
            raise InputError("follows from oxygen_uptake. Give only one of them.", "total_oxygen_uptake")
        if self.pH is not None and self.reaction is not None:
            raise InputError("cannot be held beside a reaction. Give only one of them.", "pH")
        if self.is_stirred:
            self._check_impellers()
        elif drives or self.impeller_count > 1:
            needs = (*drives, "impeller_count")[0]
            raise InputError(f"is required with {needs}. For a bubble column leave both out.", "impeller")
        suitable = STIRRED_KLA if self.is_stirred else COLUMN_KLA
        if isinstance(self.correlation, str) and self.correlation not in suitable:
            kind = "a stirred vessel" if self.is_stirred else "a bubble column"
            raise InputError(f"does not suit {kind}. Choices: {', '.join(suitable)}.", "correlation")
        return self

    @property
    def is_stirred(self) -> bool:
        """Whether it has an impeller. Without one it is a bubble column."""
        return self.impeller is not None or bool(self.impellers)

    @property
    def tank(self) -> Tank:
        """The dimensions, given or not."""
        shaft = self.impellers or (self.impeller,) * self.impeller_count
        diameter, height = self.diameter, self.liquid_height
        ratio = self.aspect_ratio or (len(shaft) if self.is_stirred else _COLUMN_ASPECT_RATIO)
        if self.volume is not None and diameter is None:
            square = 4 * self.volume / math.pi
            diameter = math.sqrt(square / height) if height else (square / ratio) ** (1 / 3)
        diameter = diameter or (height or 0.0) / ratio
        if height is None:
            height = diameter * ratio if self.volume is None else 4 * self.volume / (math.pi * diameter**2)
        return Tank(diameter, height, tuple(each.in_vessel(diameter) for each in shaft if each), self.baffles)

    @property
    def liquid_volume(self) -> float:
        """m3, without gas."""
        return self.tank.volume

    @property
    def kla_correlation(self) -> str | OwnFunction:
        """`correlation`, or the default for this kind of vessel."""
        return self.correlation or ("Linek" if self.is_stirred else "Akita-Yoshida")

    @property
    def has_plug_flow(self) -> bool:
        """Whether the gas rises in plug flow, as by default it does in a bubble column."""
        return self.gas_mixing == "plug" if self.gas_mixing else not self.is_stirred

    @property
    def may_starve(self) -> bool:
        """Whether an uptake that cannot be supplied is cut back, as by default it is in a bubble column."""
        return self.oxygen_shortage == "warn" if self.oxygen_shortage else not self.is_stirred

    @property
    def optional_ports(self) -> tuple[str, ...]:
        return ("liquid",)

    @property
    def scaled_ports(self) -> tuple[str, ...]:
        """The inlets whose flow the unit sets for itself."""
        return () if self.vvm is None else ("gas",)

    def _check_shape(self) -> None:
        given = [key for key in _SHAPE if getattr(self, key) is not None]
        if len(given) > 2:
            raise InputError(f"follows from {given[0]} and {given[1]}. Give only two of them.", given[2])
        if len(given) < 2 and given != ["volume"]:
            missing = "diameter" if self.diameter is None else "liquid_height"
            raise InputError("is required, unless volume is given.", missing)

    def _check_impellers(self) -> None:
        if self.impellers and (self.impeller is not None or self.impeller_count > 1):
            raise InputError("lists every impeller, so leave out impeller and impeller_count.", "impellers")
        if len(self.impellers) > _MOST_IMPELLERS:
            raise InputError(f"may list {_MOST_IMPELLERS} at most.", "impellers")
        tank = self.tank
        for index, impeller in enumerate(tank.impellers):
            try:
                impeller.check_fits(tank.diameter, tank.liquid_height, tank.baffles)
            except InputError as error:
                if self.impellers and error.key[0] == "impeller":
                    raise InputError(error.message, "impellers", index, *error.key[1:]) from None
                raise
            impeller.check_speed(self.speed)
        if sum(impeller.blade_width for impeller in tank.impellers) >= tank.liquid_height:
            key = "impellers" if self.impellers else "impeller_count"
            raise InputError(f"{len(tank.impellers)} impellers do not fit in the liquid.", key)
