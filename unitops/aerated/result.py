"""What the aerated reactor publishes."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, ClassVar

from unitops.aerated.vessel import VesselState
from unitops.cost.bill import Bill
from unitops.gas_liquid.properties import OXYGEN, find
from unitops.gas_liquid.streams import Curve
from unitops.result import Figures, Result, output

if TYPE_CHECKING:
    from unitops.plots.chart import Plot


@dataclass(frozen=True, kw_only=True, eq=False)
class AerationTransfer(Figures):
    """An aerated vessel at one bulk state. Figures per volume are per volume of liquid.

    A bubble column's speed and power are zero, and its flooding figures and `power_exponent` are NaN.
    """

    COMPONENT_OF: ClassVar[Mapping[str, str]] = {"dissolved_oxygen": OXYGEN, "air_saturation": OXYGEN}
    """The component of a concentration, so that a target for it may be given by mass."""
    PER_CENT_OF: ClassVar[Mapping[str, str]] = {"dissolved_oxygen": "air_saturation"}
    """What a target in per cent is a share of."""

    diameter: float = output("m")
    """Of the vessel."""
    liquid_height: float = output("m")
    """Without gas."""
    liquid_volume: float = output("m^3")
    """Without gas."""
    aerated_height: float = output("m")
    """With gas."""
    speed: float = output("1/s")
    """Revolutions per second."""
    tip_speed: float = output("m/s")
    """Of the impeller's blades."""
    power: float = output("W")
    """Of all the impellers, with gas."""
    power_per_volume: float = output("W/m^3")
    """`power` over the liquid's volume."""
    ungassed_power: float = output("W")
    """At the same speed: what the drive must bear if the gas fails."""
    compressor_power: float = output("W")
    """To bring the gas to the sparger."""
    total_power: float = output("W")
    """`power` plus `compressor_power`."""
    sparger_pressure: float = output("Pa")
    """At the bottom of the liquid."""
    vvm: float = output()
    """Normal m3 of gas (0 C, 1 atm) per m3 of liquid and minute."""
    apparent_viscosity: float = output("Pa*s")
    """Of the liquid, at the vessel's mean shear rate."""
    superficial_velocity: float = output("m/s")
    """The gas's volume flow over the vessel's cross-section."""
    flood_fraction: float = output()
    """The gas flow over the most that the impeller can disperse."""
    flooding_speed: float = output("1/s")
    """Below it, the gas floods the impeller."""
    dispersion_speed: float = output("1/s")
    """Above it, the gas reaches the whole vessel."""
    coalescence_parameter: float = output("N^2*m/mol")
    """Linek's X2, which is zero in a pure liquid."""
    power_exponent: float = output()
    """Linek's n1: kLa goes as the power per volume to this power."""
    gas_holdup: float = output()
    """The gas's share of the dispersion's volume."""
    bubble_diameter: float = output("m")
    """The Sauter mean."""
    interfacial_area: float = output("1/m")
    """Per volume of liquid."""
    kla: dict[str, float] = output("1/s")
    """The liquid film's coefficient times the area, without enhancement."""
    hatta: dict[str, float] = output()
    """The Hatta number of each component that reacts."""
    enhancement: dict[str, float] = output()
    """The factor by which reaction speeds each component's transfer."""
    saturation: dict[str, float] = output("mol/m^3")
    """In equilibrium with the gas in the vessel, averaged over the depth."""
    concentrations: dict[str, float] = output("mol/m^3")
    """Of each component in all its forms, as is `saturation`: CO2 includes bicarbonate."""
    free_concentrations: dict[str, float] = output("mol/m^3")
    """Of the neutral molecules alone."""
    pH: float | None = output()
    """As it is held, or else that of a liquid with chemistry of its own."""
    dissolved_oxygen: float | None = output("mol/m^3")
    """In the liquid. None if oxygen is not a component."""
    dissolved_oxygen_saturation: float | None = output()
    """`dissolved_oxygen` over `air_saturation`: what a probe reads that was calibrated in the vessel."""
    air_saturation: float | None = output("mol/m^3")
    """Oxygen in equilibrium with moist air, at the vessel's temperature and averaged over its depth."""
    ntu_overall: dict[str, float] = output()
    """Based on the liquid. Infinite in a batch."""
    ntu_overall_gas: dict[str, float] = output()
    """Based on the gas."""
    ntu_by_phase: dict[str, dict[str, float]] = output()
    """The whole unit's overall transfer units, by inlet port and then by component."""
    htu_by_phase: dict[str, dict[str, float]] = output("m")
    """The liquid height, divided by `ntu_by_phase`."""
    rates: dict[str, float] = output("mol/s")
    """Into the liquid."""
    curve: Curve = field(repr=False)

    def own_plots(self) -> dict[str, Plot]:
        from unitops.plots.contactors import kla_plot, speed_plot

        speeds = {
            "operating": self.speed,
            "complete dispersion": self.dispersion_speed,
            "impeller floods below": self.flooding_speed,
        }
        plots = {"kla": kla_plot(self.curve, self.curve.point[1])}
        return plots | {"speed": speed_plot(speeds)} if self.speed else plots


@dataclass(frozen=True, kw_only=True, eq=False)
class AerationResult(Result, AerationTransfer):
    """A solved reactor: inlets + `generation` = outlets + `accumulation`."""

    temperature: float = output("K")
    """Of the liquid."""
    oxygen_uptake: float = output("mol/(m^3*s)")
    """What the broth really takes up."""
    removal: dict[str, float] = output()
    """The share of each component taken out of the inlet that brings most of it."""
    generation: dict[str, float] = output("mol/s")
    """Made by uptake and reaction."""
    reaction_heat: float = output("W")
    """What uptake and reaction add to the stream enthalpies, which already hold latent heats."""
    duty: float = output("W")
    """Added through the jacket, where it holds a temperature."""
    accumulation: dict[str, float] = output("mol/s")
    """The gain of a batch: negative for the water that evaporates."""
    enthalpy_accumulation: float = output("W")
    """The enthalpy that a batch gains."""
    state: VesselState = field(repr=False)

    def own_plots(self) -> dict[str, Plot]:
        from unitops.plots.contactors import kla_plot, saturation_plot

        plots, system = super().own_plots(), self.outlets["gas"].system
        if (oxygen := find(system, OXYGEN)) is not None:
            plots["kla"] = kla_plot(self.curve, self.kla[system.names[oxygen]])
        gases = [name for name, is_gas in zip(system.names, system.is_gas, strict=True) if is_gas]
        if shares := {n: self.concentrations[n] / c for n in gases if (c := self.saturation.get(n, 0)) > 0}:
            plots["saturation"] = saturation_plot(shares)
        return plots

    def itemize(self, bill: Bill) -> None:
        if self.unit.is_stirred:
            volume = math.pi / 4 * self.diameter**2 * self.aerated_height
            bill.stirred_vessel(volume, self.power, self.sparger_pressure)
        else:
            bill.shell([(self.diameter, 1.2 * self.aerated_height)], self.sparger_pressure)
        bill.compressor(self.compressor_power)
        bill.exchanger("jacket", self.duty, self.temperature)
