"""What the jet ejector publishes."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from unitops.cost.bill import Bill
from unitops.ejector.contact import FlowProfile
from unitops.gas_liquid.streams import Curve
from unitops.result import Figures, Result, output

if TYPE_CHECKING:
    from unitops.plots.chart import Plot


@dataclass(frozen=True, kw_only=True, eq=False)
class EjectorTransfer(Figures):
    """An ejector at one bulk state. Holdup, area and coefficients are those at the contact volume's inlet.

    Where all of the gas condenses in the jet there are no bubbles, and their figures are zero or NaN.
    """

    jet_velocity: float = output("m/s")
    """In the nozzle."""
    motive_pressure: float = output("Pa")
    """What the nozzle needs."""
    discharge_pressure: float = output("Pa")
    """At the diffuser's exit."""
    highest_back_pressure: float = output("Pa")
    """The most that the ejector can discharge against with this gas flow."""
    entrainment_capacity: float = output("m^3/s")
    """The most dry gas, at suction, that the jet draws against the back pressure."""
    suction_flow: float = output("m^3/s")
    """Of the gas that is fed, at suction."""
    vapor_pressure: float = output("Pa")
    """The liquid's, where it meets the gas."""
    pump_efficiency: float = output()
    """The work done on the gas over `hydraulic_power`."""
    hydraulic_power: float = output("W")
    """The liquid flow times its fall from the motive pressure to the discharge."""
    energy_dissipation: float = output("W")
    """What the jet dissipates, which sets the area and kL."""
    dissipation_per_mass: float = output("W/kg")
    """Over the liquid's density times the contact volume."""
    least_contact_volume: float = output("m^3")
    """What the throat and the diffuser hold."""
    scaled_up: bool = output()
    """Whether it is beyond the laboratory ejector that the correlations come from."""
    gas_holdup: float = output()
    """The gas's share of the dispersion's volume."""
    bubble_diameter: float = output("m")
    """The Sauter mean."""
    interfacial_area: float = output("1/m")
    """Per volume of dispersion."""
    residence_time: float = output("s")
    """Of the liquid."""
    kl: dict[str, float] = output("m/s")
    """The liquid film's coefficient, without enhancement."""
    hatta: dict[str, float] = output()
    """The Hatta number of each component that reacts."""
    enhancement: dict[str, float] = output()
    """The factor by which reaction speeds each component's transfer."""
    ntu_overall: dict[str, float] = output()
    """Based on the gas, with the enhancement."""
    ntu_overall_liquid: dict[str, float] = output()
    """Based on the liquid."""
    ntu_by_phase: dict[str, dict[str, float]] = output()
    """The whole unit's overall transfer units, by inlet port and then by component."""
    htu_by_phase: dict[str, dict[str, float]] = output("m")
    """The contact volume over the throat's area, divided by `ntu_by_phase`."""
    rates: dict[str, float] = output("mol/s")
    """Into the liquid."""
    curve: Curve | None = field(repr=False)

    def own_plots(self) -> dict[str, Plot]:
        from unitops.plots.contactors import area_plot

        return {} if self.curve is None else {"area": area_plot(self.curve)}


@dataclass(frozen=True, kw_only=True, eq=False)
class EjectorResult(Result, EjectorTransfer):
    """A solved ejector. Its transfer units and rates are summed along the contact volume."""

    removal: dict[str, float] = output()
    """The share of each component taken out of the inlet that brings most of it."""
    generation: dict[str, float] = output("mol/s")
    """Made by reaction."""
    reaction_heat: float = output("W")
    """What the reaction adds to the stream enthalpies, which already hold latent heats."""
    absorption_heat: float = output("W")
    """The heat of absorption times the solute reacted."""
    profiles: dict[str, Any] = output()
    """One entry for each cell from the inlet on: `volume` (m3), `T`, `L`, `V`, `gas_holdup`, `hatta` and
    `enhancement` of the gas with the fastest finite reaction, and `x` and `y` by component."""
    path: FlowProfile | None = field(repr=False)

    def own_plots(self) -> dict[str, Plot]:
        from unitops.plots.contactors import contact_volume_plots

        return super().own_plots() | (contact_volume_plots(self.profiles) if self.profiles else {})

    def itemize(self, bill: Bill) -> None:
        """On the `bill`, the separator holds a minute of the liquid."""
        volume = self.unit.contact_volume + 60 * self.outlets["liquid"].volume_flow
        bill.drum("ejector and separator", volume, self.discharge_pressure)
        bill.pump(self.hydraulic_power)
