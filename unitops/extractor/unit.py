"""A stirred extractor, or a counter-current train of them."""

from __future__ import annotations

import math
from typing import Any, Self

import numpy as np

from thermo_adapters import Stream
from thermo_adapters.errors import InputError
from unitops.design.sizing import Sizing, Target
from unitops.design.variables import Bounds, Compound
from unitops.extractor.description import ExtractorDescription
from unitops.extractor.least_speed import at_least_dispersed
from unitops.extractor.rating import rate_train, rate_transfer
from unitops.extractor.result import ExtractorResult, ExtractorTransfer
from unitops.field_types import Option

_MOST_POWER_PER_VOLUME = 1e5
_MOST_HEATING = 10.0


class StirredExtractor(ExtractorDescription):
    """A well-mixed vessel in which one liquid is dispersed in another, followed by a settler.

    Its inlets are `continuous` and `dispersed`.

    Parameters
    ----------
    diameter, liquid_height : of the vessel, m. The height is by default the diameter.
    impeller, baffles : an `Impeller` and `Baffles`, or their keys. By default there are 4 baffles.
    speed, power_per_volume : 1/s or W/m3. Give one.
    stages : equal mixer-settlers in counter-current (1). The continuous liquid enters the first.
    temperature : K, held by a jacket. By default the vessel is adiabatic.
    holdup : the drops' share of the volume. By default their share of the volume flow.
    settler_loading : the flow of both liquids per plan area of settler, m/s. By default 0.2 m/min or less.
    drop_size : "Hiraoka-Calabrese" (the default), "Hiraoka", "Calabrese", "Treybal", or a function of a
        `Dispersion` that gives m.
    continuous_film, dispersed_film : "Hiraoka" (the default) or "Skelland-Moeti"; "rigid" (the default) or
        "circulating"; or a function of a `Dispersion`, the drop size and the diffusivity that gives m/s.
    properties : measured `interfacial_tension` (N/m) and `distribution_coefficient`, and `continuous_` or
        `dispersed_` with `density` (kg/m3), `viscosity` (Pa s) or `diffusivity` (m2/s).
    reactions : `LiquidReaction`s, or their keys. By default there are none.
    reacting_liquid : "continuous" (the default) or "dispersed".
    catalyst : kg in each mixer. By default rates are per m3 of the reacting liquid.
    factors : multipliers on "power", "interfacial_tension", "sauter_diameter", "k_continuous",
        "k_dispersed" and "rate_constant" (1).
    """

    def solve(self, *, start: Option[ExtractorResult | None] = None, **inlets: Stream) -> ExtractorResult:
        """The outlets and the figures.

        Parameters
        ----------
        start : an earlier result, as a first guess. By default there is none.
        inlets : the streams `continuous` and `dispersed`.
        """
        self._check(inlets)
        with np.errstate(all="ignore"):
            return rate_train(self, inlets["continuous"], inlets["dispersed"], start)

    def transfer(self, **phases: Stream) -> ExtractorTransfer:
        """The coefficients and rates in one mixer whose contents are `continuous` and `dispersed`.

        No balance is solved. The flows set the holdup and the NTU.

        Parameters
        ----------
        phases : the streams `continuous` and `dispersed`.
        """
        self._check(phases)
        with np.errstate(all="ignore"):
            return rate_transfer(self, phases["continuous"], phases["dispersed"])

    def size(
        self,
        *,
        vary: str,
        target: Target,
        bounds: Option[Bounds] = None,
        margin: Option[bool] = False,
        **inlets: Any,
    ) -> Sizing[Self, ExtractorResult]:
        """The unit that meets `target` when `vary` is changed, with its result.

        A speed or power is never sized below the minimum speed to disperse.

        Parameters
        ----------
        vary : an argument, an inlet's flow such as "dispersed.flow", or "volume" at constant shape.
        target : `{figure: value}`, or a function of the result that is zero at the answer.
        bounds : `(low, high)` of what is varied. By default none.
        margin : whether to meet the target at the unfavourable end of the correlations' scatter (False).
        inlets : the streams `continuous` and `dispersed`.
        """
        found = super().size(vary=vary, target=target, bounds=bounds, margin=margin, **inlets)
        return at_least_dispersed(found, vary, target, bounds)

    def sizing_variables(self) -> dict[str, Compound]:
        """What `size` can vary besides the plain arguments. The speed and the power replace each other."""
        return {
            "volume": Compound("m^3", self.volume, self._with_volume),
            "speed": Compound(
                "1/s", self.speed, lambda value: self.replace(speed=value, power_per_volume=None)
            ),
            "power_per_volume": Compound(
                "W/m^3", self.power_per_volume, lambda value: self.replace(speed=None, power_per_volume=value)
            ),
        }

    def sizing_limit(self, result: ExtractorResult) -> str | None:
        """Why `size` should go no further. Beyond these limits the stirrer acts mainly as a heater."""
        if result.power_per_volume > _MOST_POWER_PER_VOLUME:
            why = f"the power passes {_MOST_POWER_PER_VOLUME / 1000:g} kW/m^3, far above any mixer's."
        elif self.temperature is None and result.stirring_temperature_rise > _MOST_HEATING:
            why = f"stirring heats the liquids by more than {_MOST_HEATING:g} K."
        else:
            return None
        fed = [name for name, removal in result.removal.items() if math.isfinite(removal)]
        if np.median([result.ntu_overall[name] for name in fed]) > 50:
            why += " The mixers are already near their equilibrium limit: use more stages or more solvent."
        return why

    def _with_volume(self, volume: float) -> Self:
        ratio = (volume / self.volume) ** (1 / 3)
        return self.replace(
            diameter=self.diameter * ratio,
            liquid_height=self.liquid_height and self.liquid_height * ratio,
            impeller=self.impeller.scaled_by(ratio),
            baffles=self.baffles.scaled_by(ratio),
        )

    def _check(self, inlets: dict[str, Any]) -> None:
        self.check_inlets(inlets)
        if self.speed is None and self.power_per_volume is None:
            raise InputError("is required, unless power_per_volume is given or the speed is sized.", "speed")
        for port, stream in inlets.items():
            if not stream.flow > 0:
                raise InputError("has zero flow. An extractor needs a flow of both liquids.", "inlets", port)
            if stream.vapor_fraction > 1e-9:
                raise InputError(
                    f"must be liquid, but its vapour fraction is {stream.vapor_fraction:.3g}. "
                    "Cool it or raise its pressure.",
                    "inlets",
                    port,
                )
