"""The sparged vessel: an aerator, a fermenter, a bubble column or a gas-liquid reactor."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import partial
from typing import Any, Self

import numpy as np

from thermo_adapters import Stream, System
from thermo_adapters.arrays import Array
from thermo_adapters.cautions import INVALID, MODERATE
from thermo_adapters.components.lookup import WATER
from thermo_adapters.errors import InputError, located
from unitops.aerated import rating
from unitops.aerated.description import (
    DRIVES,
    MOLES_PER_VVM,
    ReactorDescription,
    share_of_saturation,
)
from unitops.aerated.least_power import least_power
from unitops.aerated.result import AerationResult, AerationTransfer
from unitops.aerated.steady import steady_state
from unitops.aerated.vessel import Uptake, Vessel
from unitops.by_component import by_name
from unitops.correlations.base import Notes
from unitops.design.sizing import Sizing, Target
from unitops.design.variables import Bounds, Compound
from unitops.field_types import Option
from unitops.gas_liquid.properties import CARBON_DIOXIDE, OXYGEN, OXYGEN_MOLAR_MASS, find
from unitops.gas_liquid.streams import (
    check_not_boiling,
    has_chemistry,
    restated,
    sort_feeds,
    spread,
    unspeciated,
)
from unitops.reactions.reaction import bind_reaction, warn_if_unreacted

_MOST_POWER = 2e4


class AeratedReactor(ReactorDescription):
    """A sparged vessel of well-mixed liquid: stirred or, with no impeller, a bubble column.

    Its inlets are `gas` and `liquid`. With no liquid feed it is a batch of `broth` at constant temperature.

    Parameters
    ----------
    diameter, liquid_height, volume, aspect_ratio : m, m, m3 and height over diameter, of the liquid without
        gas. Give any two, or `volume` alone: then the height is one diameter for each impeller, or four
        diameters in a bubble column.
    impeller, impeller_count : an `Impeller` or its keys, and how many of it there are (1).
    impellers : instead of those, a list of unlike impellers from the bottom up.
    baffles : `Baffles`, its keys or their number (4).
    speed, power, power_per_volume : 1/s, W or W/m3. A stirred vessel needs one. Powers are those with gas.
    vvm : normal m3 of gas (0 C, 1 atm) per m3 of liquid and minute. It replaces the gas inlet's flow.
    temperature : K, held by a jacket. By default the vessel is adiabatic, and a batch is at the gas's.
    pressure : of the head space, Pa. By default the lower of the inlets'.
    broth : the composition of a batch, with the keys of a stream. By default water.
    pH : held by a titrant that is outside the balances. By default the liquid's own chemistry sets it.
    gas_mixing : "mixed", the default with an impeller, or "plug", the default without.
    oxygen_uptake, total_oxygen_uptake : mol/(m3 s) or mol/s, or the same by mass (0).
    oxygen_half_saturation : Monod's constant in mol/m3, by mass, or in % of air saturation. With the
        default, 0, the uptake is fixed.
    oxygen_shortage : what a fixed uptake that cannot be supplied gives: "error", the default with an
        impeller, or "warn" and the uptake that can be, the default without.
    respiratory_quotient : mol of CO2 made per mol of oxygen. By default 1, if CO2 is a component.
    heat_of_uptake : J per mol of oxygen (443.5e3).
    reaction : a `Reaction`, its keys or "CO2-hydroxide". By default only the mixture's own chemistry.
    correlation : for kLa. "Linek" (the default), "Linek-Eq14", "Linek-Eq16", "Linek-Eq18", "van 't Riet",
        "van 't Riet coalescing" or "van 't Riet non-coalescing"; in a bubble column "Akita-Yoshida" (the
        default) or "Heijnen"; or a function of W/m3 and the gas velocity in m/s that gives oxygen's kLa.
    liquid_correction : from water at 20 C to this liquid: "S2-fitted" (the default), "S2", "S1" or "none".
    gassed_power : "by type" (the default), "Hughmark", "Michel-Miller", or a function of the gas flow in
        m3/s and the speed that gives Pg / P0.
    kla, power_exponent, gas_holdup : oxygen's kLa in 1/s, Linek's n1 and the holdup, where they are measured.
    compressor_efficiency : adiabatic (0.7).
    compressor_suction : Pa. By default 1 atm for air, and the inlet's pressure for any other gas.
    properties : measured `liquid_density` (kg/m3), `liquid_viscosity` (Pa s), `surface_tension` (N/m),
        `liquid_diffusivities` (m2/s, by solute) and `surface_tension_increments` (N m2/mol, by salt); or for
        a power-law broth `consistency_index` (Pa s^n) and `flow_index`.
    factors : multipliers on "kla", "power", "holdup", "kl" and "rate_constant" (1).
    """

    @np.errstate(all="ignore")
    def transfer(self, **phases: Stream | None) -> AerationTransfer:
        """kLa, transfer units and rates if the liquid and all of the gas in the vessel were as given.

        Parameters
        ----------
        phases : the streams `gas` and, unless it is a batch, `liquid`.
        """
        vessel, given, notes = self._vessel(phases)
        state = vessel.unchanged()
        model = vessel.model(state)
        found = vessel.exchange(model, state)
        if (flooded := model.agitation.shaft.flood_fraction) > 1:
            notes.caution(
                f"The impeller floods, at {flooded:.3g} times its limit of gas. Turn it faster.",
                INVALID + flooded - 1,
            )
        return AerationTransfer(
            notes=rating.disclose(vessel, model, state, given["gas"], notes),
            **rating.figures(vessel, model, state, found, given["gas"]),
            rates=by_name(vessel.system, spread(vessel.system, found.absorbed.sum(0))),
        )

    @np.errstate(all="ignore")
    def solve(
        self, *, start: Option[AerationResult | None] = None, **inlets: Stream | None
    ) -> AerationResult:
        """The outlets and the figures.

        Parameters
        ----------
        start : an earlier result, as a first guess. By default there is none.
        inlets : the streams `gas` and, unless it is a batch, `liquid`.
        """
        vessel, given, notes = self._vessel(inlets)
        vessel, state, model = steady_state(
            vessel, start.state if isinstance(start, AerationResult) else None, notes
        )
        return restated(rating.result_of(vessel, model, state, given, notes), self.check_inlets(inlets))

    def size(
        self,
        *,
        vary: str,
        target: Target,
        bounds: Option[Bounds] = None,
        margin: Option[bool] = False,
        **inlets: Any,
    ) -> Sizing[Self, AerationResult]:
        """The unit that meets `target` when `vary` is changed, with its result.

        Parameters
        ----------
        vary : an argument, "volume" at constant shape, "air_rate", or "least_power", which changes both the
            speed and the gas flow for the least `total_power`. The gas found is `result.inlets["gas"]`.
        target : `{figure: value}`, or a function of the result that is zero at the answer.
            `dissolved_oxygen` may be in mol/m3, by mass, or in % of air saturation.
        bounds : `(low, high)` of what is varied; for "least_power", of the gas flow. By default none.
        margin : whether to meet the target at the unfavourable end of the correlations' scatter (False).
        inlets : `gas` and, unless it is a batch, `liquid`.
        """
        name = re.sub(r"[ .-]", "_", str(vary).casefold()).removeprefix("inlets_")
        target = _in_saturation(target)
        if name in ("air_rate", "air_flow") or (name == "least_power" and not self.is_stirred):
            vary = name = "gas.flow"
        if self.vvm is not None and re.fullmatch(r"least_power|gas(.(mass_|volume_)?(flow|rate))?", name):
            self.check_inlets({port: stream for port, stream in inlets.items() if port != "start"})
            inlets["gas"] = self._sparged(inlets["gas"])
            unit, result = self.replace(vvm=None).size(
                vary=vary, target=target, bounds=bounds, margin=margin, **inlets
            )
            return Sizing(unit.replace(vvm=result.vvm), result)
        if name == "least_power" and not margin:
            return least_power(self, target, bounds, inlets)
        found: Sizing[Any] = super().size(vary=vary, target=target, bounds=bounds, margin=margin, **inlets)
        return found

    def sizing_variables(self) -> Mapping[str, Compound]:
        """Any of the three ways to give the drive, and `"volume"` at constant shape."""

        def drive(key: str) -> Compound:
            others = dict.fromkeys(DRIVES)
            return Compound(
                DRIVES[key], getattr(self, key), lambda value: self.replace(**others | {key: value})
            )

        def with_volume(volume: float) -> AeratedReactor:
            ratio = (volume / self.liquid_volume) ** (1 / 3)
            return self.replace(
                volume=self.volume and volume,
                diameter=self.diameter and self.diameter * ratio,
                liquid_height=self.liquid_height and self.liquid_height * ratio,
                impeller=self.impeller and self.impeller.scaled_by(ratio),
                impellers=[impeller.scaled_by(ratio) for impeller in self.impellers],
                baffles=self.baffles.scaled_by(ratio),
            )

        return {
            **{key: drive(key) for key in DRIVES},
            "volume": Compound("m^3", self.liquid_volume, with_volume),
        }

    def sizing_limit(self, result: AerationResult) -> str | None:
        """Why a result is no sensible design."""
        if result.power_per_volume <= _MOST_POWER:
            return None
        message = f"the impellers draw over {_MOST_POWER / 1000:.0f} kW/m3. Give bounds to allow that."
        system = result.outlets["gas"].system
        oxygen = find(system, OXYGEN)
        if oxygen is not None and result.dissolved_oxygen:
            saturation = result.saturation[system.names[oxygen]]
            message += (
                f" The equilibrium limit of dissolved oxygen, its saturation, is {saturation:.4g} mol/m3 "
                f"({1000 * OXYGEN_MOLAR_MASS * saturation:.3g} mg/L). More pressure or richer gas raises it."
            )
        return message

    def _vessel(self, inlets: Mapping[str, Stream | None]) -> tuple[Vessel, dict[str, Stream], Notes]:
        whole, notes = self.check_inlets(inlets), Notes()
        given = {port: stream for port, stream in inlets.items() if stream is not None}
        given["gas"] = self._sparged(given["gas"])
        liquid, gas, uptake = given.get("liquid"), given["gas"], self._uptake(whole)
        P = self.pressure or min(stream.P for stream in given.values())
        T = self.temperature or (gas if liquid is None else liquid).T
        broth, is_stored = None, np.zeros(len(whole.names), dtype=bool)
        if liquid is None or not liquid.flow > 0:
            broth = self._broth(whole, liquid, T, P, notes)
            if self.reaction is None and has_chemistry(whole, broth):
                is_stored = whole.is_reactive & (uptake is None or uptake.stoichiometry == 0)
            # The other dissolved gases follow from the balances, whatever the batch began with.
            broth = np.where(whole.is_gas & ~is_stored, 0.0, broth)
            if not broth.sum() > 0.5:
                raise InputError("must be a liquid, but is mostly gas.", "broth")
            broth /= broth.sum()
        elif self.broth is not None:
            raise InputError("is for a batch. With a liquid feed the balances give the composition.", "broth")
        present = sum(
            (stream.molar_flows for stream in given.values()), np.array(0.0) if broth is None else broth
        )
        if self.reaction is not None or self.pH is not None or not has_chemistry(whole, present):
            given = unspeciated(given)
        system, feeds = given["gas"].system, sort_feeds(given.get("liquid"), given["gas"], notes)
        check_not_boiling(system, T, P, feeds.liquid if broth is None else broth, "in the vessel")
        reaction = None if self.reaction is None else bind_reaction(self.reaction, system)
        if self.pH is None:
            warn_if_unreacted(self.reaction, system, present, notes)
        is_held = self.temperature is not None or broth is not None
        vessel = Vessel(
            unit=self,
            tank=self.tank,
            system=system,
            feeds=feeds,
            P=P,
            T=T,
            is_held=is_held,
            broth=broth,
            reaction=reaction,
            uptake=uptake,
            free_fractions=None if self.pH is None else partial(whole.free_fractions, pH=self.pH),
            is_stored=is_stored,
        )
        return vessel, given, notes

    def _sparged(self, gas: Stream) -> Stream:
        """The gas at the flow that `vvm` sets."""
        if self.vvm is None or not gas.composition.sum() > 0.5:
            return gas
        flow = self.vvm * MOLES_PER_VVM * self.liquid_volume
        if gas.flow > 0:
            return gas.scaled(flow / gas.flow)
        return gas.system.flash(flow * gas.composition, T=gas.T, P=gas.P)

    def _broth(self, system: System, idle: Stream | None, T: float, P: float, notes: Notes) -> Array:
        """The mole fractions of a batch: `broth`, else those of a feed with no flow, else water."""
        if self.broth is not None:
            with located("broth"):
                keys = {key: value for key, value in self.broth if value is not None}
                if set(keys) == {"solvent"}:
                    keys["concentrations"] = {}
                return np.array(system.stream(flow=1.0, T=T, P=P, **keys).composition)
        if idle is not None and idle.composition.sum() > 0.5:
            return np.array(idle.composition)
        water = find(system, WATER)
        if water is None:
            raise InputError(
                "is required when there is no liquid feed and water is not a component.", "broth"
            )
        if np.count_nonzero(~system.is_gas) > 1:
            notes.caution(
                "There is no liquid feed and no broth, so the batch is taken to be pure water. "
                "Give broth if it is not.",
                MODERATE,
            )
        return np.asarray(np.eye(len(system.names))[water])

    def _uptake(self, system: System) -> Uptake | None:
        demand = self.total_oxygen_uptake or self.oxygen_uptake * self.liquid_volume
        if not demand:
            return None
        oxygen, dioxide = find(system, OXYGEN), find(system, CARBON_DIOXIDE)
        if oxygen is None:
            raise InputError("needs oxygen among the components.", "oxygen_uptake")
        made = -np.eye(len(system.names))[oxygen]
        if dioxide is not None:
            made[dioxide] = 1.0 if self.respiratory_quotient is None else self.respiratory_quotient
        elif self.respiratory_quotient:
            raise InputError("needs CO2 among the components.", "respiratory_quotient")
        is_fixed = not self.oxygen_half_saturation or share_of_saturation(self.oxygen_half_saturation) == 0
        return Uptake(oxygen, demand, is_fixed, made, self.heat_of_uptake)


def _in_saturation(target: Any) -> Any:
    """`target`, with a dissolved oxygen in per cent put as the figure that is a share of saturation."""
    if isinstance(target, Mapping) and len(target) == 1:
        ((key, value),) = target.items()
        share = share_of_saturation(value)
        if share is not None and re.sub(r"[ _-]", "", str(key).casefold()).startswith("dissolvedoxygen"):
            return {"dissolved_oxygen_saturation": share}
    return target
