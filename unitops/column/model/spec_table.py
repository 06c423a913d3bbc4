"""A column's `specs` table: checked as it is written, and then against the feeds."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import PlainValidator

from thermo_adapters import System
from thermo_adapters.arrays import Array
from thermo_adapters.errors import InputError, SpecUnreachable, located
from thermo_adapters.units_of_measure.quantities import classify
from unitops.column.model.places import Place, PlaceField
from unitops.column.model.reacting_specs import ReactedRecoverySpec
from unitops.column.model.specifications import (
    BOTTOM,
    TOP,
    TOTAL_REFLUX,
    TYPICAL_LATENT_HEAT,
    DutySpec,
    MassRateSpec,
    PuritySpec,
    RateSpec,
    RatioSpec,
    RecoverySpec,
    RefluxRateSpec,
    Spec,
    StageTemperatureSpec,
    TemperatureSpec,
    YieldSpec,
)
from unitops.description import Description, Duty, Measured, Temperature
from unitops.field_types import Float

_RATIO = Measured("", above=0)


def _reflux(value: object) -> float | str:
    is_total = value.strip().casefold() == "total" if isinstance(value, str) else value == math.inf
    return "total" if is_total else _RATIO.convert(value)


def _rate(value: object) -> float | str:
    """mol/s, or a mass flow kept as text with its unit."""
    number, unit = classify(value, "mol/s", "kg/s")
    if number < 0:
        raise InputError(f"must be at least 0, but is {value}.")
    return number if unit == "mol/s" or not number else f"{number!r} kg/s"


_Rate = Annotated[float | str, PlainValidator(_rate, json_schema_input_type=float | str)]
_Share = Annotated[Float, Measured("mol/mol", at_least=0, at_most=1)]
_MassShare = Annotated[Float, Measured("kg/kg", at_least=0, at_most=1)]


class Specifications(Description):
    """One entry for the condenser and one for the reboiler, where the column has them."""

    reflux_ratio: (
        Annotated[float | str, PlainValidator(_reflux, json_schema_input_type=float | str)] | None
    ) = None
    reflux_rate: _Rate | None = None
    boilup_ratio: Annotated[Float, _RATIO] | None = None
    condenser_duty: Duty | None = None
    reboiler_duty: Duty | None = None
    top_rate: _Rate | None = None
    bottom_rate: _Rate | None = None
    top_to_feed: Annotated[Float, Measured("mol/mol", above=0, below=1)] | None = None
    top_temperature: Temperature | None = None
    bottom_temperature: Temperature | None = None
    stage_temperature: dict[PlaceField, Temperature] | None = None
    top_mole_fraction: dict[str, _Share] | None = None
    bottom_mole_fraction: dict[str, _Share] | None = None
    top_mass_fraction: dict[str, _MassShare] | None = None
    bottom_mass_fraction: dict[str, _MassShare] | None = None
    top_recovery: dict[str, _Share] | None = None
    bottom_recovery: dict[str, _Share] | None = None


def _as_table(value: object) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError("must be a table, such as {reflux_ratio = 3, top_rate = '30 kmol/h'}.")
    checked = Specifications(**{str(key): item for key, item in value.items()})
    return {key: getattr(checked, key) for key in value if getattr(checked, key) is not None}


SpecTable = Annotated[dict[str, Any], PlainValidator(_as_table, json_schema_input_type=Specifications)]

SPEC_UNITS = {"duty": "W", "rate": "mol/s", "temperature": "K"}
"""The SI unit of a specification, by the last word of its key. The others are pure numbers."""


def check_specs(table: Mapping[str, Any], *, condenser: bool, reboiler: bool, decanter: bool = False) -> None:
    """Raise `InputError` unless `table` fixes a column with these ends."""
    for key, there, end in (
        ("reflux_ratio", condenser, "condenser"),
        ("reflux_rate", condenser, "condenser"),
        ("condenser_duty", condenser, "condenser"),
        ("boilup_ratio", reboiler, "reboiler"),
        ("reboiler_duty", reboiler, "reboiler"),
    ):
        if key in table and not there:
            raise InputError(f'needs a {end}, but {end} is "none".', key)
    given = sum(len(value) if isinstance(value, Mapping) else 1 for value in table.values())
    if decanter and given != reboiler:
        takes = "one specification, for its reboiler" if reboiler else "no specification without a reboiler"
        raise InputError(f"the decanter sets the reflux, so the column takes {takes}, but there are {given}.")
    if given != condenser + reboiler - decanter:
        ends = " and ".join(
            word for word, there in (("a condenser", condenser), ("a reboiler", reboiler)) if there
        )
        raise InputError(
            f"a column with {ends or 'no condenser and no reboiler'} takes {condenser + reboiler} "
            f"specifications, but there are {given}. Choices: {', '.join(Specifications.model_fields)}."
        )
    if table.get("condenser_duty", -1) >= 0:
        raise InputError(
            "must be negative: heat added is positive, and a condenser removes it.", "condenser_duty"
        )
    if table.get("reboiler_duty", 1) <= 0:
        raise InputError("must be positive: a reboiler adds heat.", "reboiler_duty")
    if table.get("reflux_rate") == 0:
        raise InputError('must be positive. A column with no reflux has condenser = "none".', "reflux_rate")
    if len(rates := [key for key in ("top_rate", "top_to_feed", "bottom_rate") if key in table]) > 1:
        raise InputError(
            f"follows from {rates[0]} and the feeds. Give reflux_ratio or a duty instead.", rates[1]
        )
    if _is_total_reflux(table) and not (
        condenser and reboiler and table.keys() & {"boilup_ratio", "reboiler_duty", "condenser_duty"}
    ):
        raise InputError(
            "total reflux (no top product) needs a condenser and a reboiler, with boilup_ratio or a duty."
        )


def _is_total_reflux(table: Mapping[str, Any]) -> bool:
    return table.get("reflux_ratio") == "total" or table.get("top_rate") == 0


@dataclass(frozen=True, kw_only=True)
class SpecBuilder:
    """Turns a `specs` table into equations, for a column with these feeds."""

    system: System
    present: NDArray[np.intp]
    """The system's components that are in the equations."""
    fed: Array
    """The mol/s of each of the system's components."""
    products: float
    """The mol/s that the side draws leave for the two ends."""
    only_ends: bool
    """Whether what is not in one end's product is in the other's: nothing is drawn or reacts."""
    reacts: NDArray[np.bool_]
    """Which of the system's components liquid reactions make or use up."""
    draws: tuple[tuple[int, int, float], ...]
    """The stage, phase and mol/s of each side draw."""
    stage_at: Callable[[Place], int]

    def build(self, table: Mapping[str, Any]) -> tuple[Spec, ...]:
        """The equations, or the error that the balances alone give."""
        specs: list[Spec] = []
        for key, value in table.items():
            with located(key):
                if isinstance(value, Mapping):
                    specs += [self._entry(key, name, item) for name, item in value.items()]
                else:
                    specs.append(self._single(key, value))
        if len(specs) == 2:
            first, second = specs
            if first.repeats(second, len(self.present)):
                raise InputError(f"{second.name} follows from {first.name}. Give another specification.")
            if self.only_ends and isinstance(first, PuritySpec) and isinstance(second, PuritySpec):
                _check_lever_rule(first, second, self.fed[self.present])
        return tuple(specs)

    def _weights(self, *, by_mass: bool) -> tuple[float, ...]:
        weights = self.system.molar_masses[self.present] if by_mass else np.ones(len(self.present))
        return tuple(weights.tolist())

    def _single(self, key: str, value: float | str) -> Spec:
        stage, by_mass = _end_of(key), isinstance(value, str)
        if _is_total_reflux({key: value}):
            return RatioSpec(name=key, stage=TOP, value=TOTAL_REFLUX)
        number, weights = float(str(value).split()[0]), self._weights(by_mass=by_mass)
        feed = float(self.fed[self.present] @ weights)
        if key.endswith("_ratio"):
            return RatioSpec(name=key, stage=stage, value=number)
        if key.endswith("_duty"):
            return DutySpec(name=key, stage=stage, value=number, scale=TYPICAL_LATENT_HEAT * self.fed.sum())
        if key.endswith("_temperature"):
            return TemperatureSpec(name=key, stage=stage, value=number)
        if key == "reflux_rate":
            unit = "kg/s" if by_mass else "mol/s"
            return RefluxRateSpec(name=key, stage=TOP, value=number, unit=unit, scale=feed, weights=weights)
        spec: RateSpec | MassRateSpec
        if by_mass:
            spec = MassRateSpec(name=key, stage=stage, value=number, scale=feed, molar_masses=weights)
        elif key == "top_to_feed":
            spec = RateSpec(
                name=key, stage=TOP, value=number, unit="", scale=self.products / feed, basis=feed
            )
        else:
            spec = RateSpec(name=key, stage=stage, value=number, scale=self.products)
        if not 0 < spec.value < spec.scale:
            most = spec.aimed_at(1.0).shown
            raise SpecUnreachable(
                f"{spec.shown} is impossible: it must be between 0 and the {most} that the feeds leave.",
                wanted=spec.value,
            )
        return spec

    def _entry(self, key: str, entry: Any, value: float) -> Spec:
        """One entry of a specification that is a table of places or of components."""
        name, stage = f"{key}.{entry}", _end_of(key)
        if key == "stage_temperature":
            return StageTemperatureSpec(name=name, stage=self.stage_at(entry), value=value)
        index = self.system.index(entry)
        if not (self.fed[index] or self.reacts[index]) or len(self.present) == 1:
            words = "the only component" if self.fed[index] else "not"
            raise SpecUnreachable(f"{entry} is {words} in the feeds.", wanted=value)
        if value in (0, 1):
            raise SpecUnreachable(
                f"exactly {value:g} takes a column of infinite height. Ask for {value or 1e-4:g}"
                f"{' less a little, such as 0.9999' if value else ' or so'}.",
                entry,
                wanted=value,
            )
        component = int(np.searchsorted(self.present, index))
        if key.endswith("_fraction"):
            weights = self._weights(by_mass=key.endswith("mass_fraction"))
            return PuritySpec(name=name, stage=stage, value=value, component=component, weights=weights)
        if self.reacts[index]:
            return ReactedRecoverySpec(
                name=name,
                stage=stage,
                value=value,
                component=component,
                fed=self.fed[index],
                draws=self.draws,
            )
        if self.only_ends:
            return RecoverySpec(name=name, stage=stage, value=value, component=component)
        return YieldSpec(name=name, stage=stage, value=value, component=component, fed=self.fed[index])


def _end_of(key: str) -> int:
    return TOP if key.startswith(("top", "reflux", "condenser")) else BOTTOM


def _check_lever_rule(first: PuritySpec, second: PuritySpec, fed: Array) -> None:
    """A component's share of the feed must lie between its shares of the two products."""
    same = first.component == second.component
    if first.stage == second.stage or not (len(fed) == 2 or (same and first.weights == second.weights)):
        return
    limit = second.fraction_of(fed)
    if (first.value - first.fraction_of(fed)) * (second.value - limit) * (1 if same else -1) >= 0:
        raise SpecUnreachable(
            f"{second.shown} is impossible with {first.name} = {first.shown}: one product must be richer "
            f"than the feed and the other leaner. The limit is the feed's own {limit:.6g}.",
            second.name,
            wanted=second.value,
        )
