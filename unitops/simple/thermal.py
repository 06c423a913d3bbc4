"""Heater, Flash and Decanter: units that bring a stream to equilibrium and report the heat it takes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import model_validator

from thermo_adapters import Stream
from thermo_adapters.cautions import INVALID
from thermo_adapters.errors import SolveError
from unitops.correlations.base import Notes
from unitops.description import Duty, Measured, Pressure, PressureDrop, Temperature
from unitops.field_types import Float, Option
from unitops.result import Result, output
from unitops.simple.base import SimpleUnit, at_enthalpy, outlet_pressure

_BOILING = 1.02
"""Bubble pressure over pressure. The margin lets in a liquid that comes saturated from a contactor."""


@dataclass(frozen=True, kw_only=True, eq=False)
class HeatResult(Result):
    """A solved heater, flash or decanter. Heat added is positive."""

    duty: float = output("W")
    """Heat added."""


class _Equilibrator(SimpleUnit):
    RESULT = HeatResult
    NEEDS_STATE: ClassVar[bool]

    T: Temperature | None = None
    vapor_fraction: Annotated[Float, Measured("", at_least=0, at_most=1)] | None = None
    duty: Duty | None = None
    P: Pressure | None = None
    pressure_drop: PressureDrop | None = None

    if TYPE_CHECKING:

        def solve(self, /, *, start: Option[Result | None] = None, **inlets: Stream) -> HeatResult: ...

    @model_validator(mode="after")
    def _one_state(self) -> Self:
        self._check_one_of("T", "vapor_fraction", "duty", required=self.NEEDS_STATE)
        self._check_one_of("P", "pressure_drop", required=False)
        return self

    def _equilibrium(self, feed: Stream) -> tuple[Stream, dict[str, Any]]:
        P = outlet_pressure(feed, self.P, self.pressure_drop)
        if feed.flow == 0 or (self.T is None and self.vapor_fraction is None):
            return at_enthalpy(feed, P, self.duty or 0.0), {"duty": self.duty or 0.0}
        outlet = feed.system.flash(feed.molar_flows, P=P, T=self.T, vapor_fraction=self.vapor_fraction)
        return outlet, {"duty": outlet.enthalpy_flow - feed.enthalpy_flow}


class Heater(_Equilibrator):
    """Heats or cools to `T`, to `vapor_fraction` or by `duty`. `P` or `pressure_drop` sets the pressure.

    Parameters
    ----------
    T : K, optional
    vapor_fraction : float, optional
        Molar, from 0 to 1.
    duty : W, optional
        Heat added is positive.
    P, pressure_drop : Pa, optional
        The outlet pressure, or the drop. By default the pressure stays.
    """

    NEEDS_STATE = True

    def _treat(self, feed: Stream, notes: Notes) -> tuple[dict[str, Stream], dict[str, Any]]:
        outlet, figures = self._equilibrium(feed)
        return {"outlet": outlet}, figures


class Flash(_Equilibrator):
    """A drum that parts vapour from liquid. It takes a Heater's arguments, and is adiabatic by default.

    Parameters
    ----------
    T : K, optional
    vapor_fraction : float, optional
        Molar, from 0 to 1.
    duty : W, optional
        Heat added is positive.
    P, pressure_drop : Pa, optional
        The outlet pressure, or the drop. By default the pressure stays.
    """

    OUTLETS = ("vapor", "liquid")
    NEEDS_STATE = False

    def _treat(self, feed: Stream, notes: Notes) -> tuple[dict[str, Stream], dict[str, Any]]:
        outlet, figures = self._equilibrium(feed)
        liquid, vapor = outlet.phases()
        if liquid.flow > 0 and feed.system.liquid_splits(liquid.T, liquid.P, liquid.composition):
            notes.caution(
                "The liquid would split in two, which a Flash does not model. Use a Decanter.", INVALID
            )
        return {"vapor": vapor, "liquid": liquid}, figures


class Decanter(SimpleUnit):
    """Parts two liquids at equilibrium, at `T` and `P` or else at the feed's. Density names the outlets.

    Parameters
    ----------
    T : K, optional
    P : Pa, optional
    """

    OUTLETS = ("light", "heavy")
    RESULT = HeatResult

    T: Temperature | None = None
    P: Pressure | None = None

    if TYPE_CHECKING:

        def solve(self, /, *, start: Option[Result | None] = None, **inlets: Stream) -> HeatResult: ...

    def _treat(self, feed: Stream, notes: Notes) -> tuple[dict[str, Stream], dict[str, Any]]:
        system, T, P = feed.system, self.T or feed.T, self.P or feed.P
        split = system.liquid_liquid_split(T, P, feed.molar_flows) if feed.flow > 0 else None
        if split is None:
            notes.caution(
                "The feed does not split into two liquids. All of it leaves as heavy. Check T and the model.",
                INVALID,
            )
        light, heavy = sorted(
            (
                system.phase_stream(flows, T, P, "liquid")
                for flows in split or (np.zeros_like(feed.molar_flows), feed.molar_flows)
            ),
            key=lambda liquid: liquid.mass_flow / liquid.volume_flow if liquid.flow > 0 else 0.0,
        )
        if heavy.flow > 0 and system.k_values(T, P, heavy.composition) @ heavy.composition > _BOILING:
            raise SolveError(
                f"the liquid boils at {T:.5g} K and {P:.6g} Pa. Lower T, raise P, or put a Flash before it.",
                "T",
            )
        duty = light.enthalpy_flow + heavy.enthalpy_flow - feed.enthalpy_flow
        return {"light": light, "heavy": heavy}, {"duty": duty}
