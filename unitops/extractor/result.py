"""What a stirred extractor reports."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from thermo_adapters.arrays import Array
from unitops.correlations.drop_size import hiraoka_volume_undersize
from unitops.cost.bill import Bill
from unitops.extractor.mixer import MixerModel, TrainState
from unitops.gas_liquid.streams import Curve
from unitops.result import Figures, Result, output

if TYPE_CHECKING:
    from unitops.plots.chart import Plot


class DropSizes(NamedTuple):
    """A drop size distribution."""

    diameter: Array
    """m."""
    volume_undersize: Array
    """The share of the drops' volume that is in smaller drops."""


@dataclass(frozen=True, kw_only=True, eq=False)
class ExtractorTransfer(Figures):
    """The figures of a mixer. For a train, `power` and `rates` are totals and the rest are stage means."""

    speed: float = output("1/s")
    """Revolutions per second."""
    minimum_speed: float = output("1/s")
    """To disperse the liquids fully. For a train, that of the most demanding stage."""
    power: float = output("W")
    """At the shaft."""
    power_per_volume: float = output("W/m^3")
    """Of a mixer."""
    power_number: float = output()
    """P / (rho N^3 d^5)."""
    reynolds: float = output()
    """The impeller's: rho N d^2 / mu."""
    residence_time: float = output("s")
    """Of both liquids in a mixer."""
    holdup: float = output()
    """The drops' share of the volume."""
    interfacial_tension: float = output("N/m")
    """Between the liquids."""
    sauter_diameter: float = output("m")
    """Of the drops."""
    interfacial_area: float = output("1/m")
    """Per volume of dispersion."""
    k_continuous: dict[str, float] = output("m/s")
    """The coefficient of the film outside the drops."""
    k_dispersed: dict[str, float] = output("m/s")
    """The coefficient of the film inside the drops."""
    kla: dict[str, float] = output("1/s")
    """Of the continuous film, per volume of dispersion."""
    distribution_coefficient: dict[str, float] = output()
    """mol/m3 in the dispersed liquid over mol/m3 in the continuous one, at the interface."""
    ntu_overall: dict[str, float] = output()
    """Based on the dispersed liquid, except for that liquid's own solvent, which dissolves into the other."""
    ntu_by_phase: dict[str, dict[str, float]] = output()
    """The whole unit's overall transfer units, by inlet port and then by component."""
    htu_by_phase: dict[str, dict[str, float]] = output("m")
    """The liquid height of all stages, divided by `ntu_by_phase`."""
    rates: dict[str, float] = output("mol/s")
    """From the continuous into the dispersed liquid."""

    def drop_sizes(self) -> DropSizes:
        """Hiraoka's distribution (Eq. 28) about the Sauter diameter."""
        diameter = self.sauter_diameter * np.linspace(0.0, 2.0, 101)
        return DropSizes(diameter, np.asarray(hiraoka_volume_undersize(diameter, self.sauter_diameter)))

    def own_plots(self) -> dict[str, Plot]:
        from unitops.plots.contactors import drop_size_plot, speed_plot

        return {
            "drop_sizes": drop_size_plot(*self.drop_sizes(), self.sauter_diameter),
            "speed": speed_plot({"operating": self.speed, "least to disperse": self.minimum_speed}),
        }


@dataclass(frozen=True, kw_only=True, eq=False)
class ExtractorResult(ExtractorTransfer, Result):
    """A solved mixer-settler, or train of them."""

    efficiency: dict[str, float] = output()
    """Murphree's, on the same liquid as `ntu_overall`. Stages are weighted by their driving force."""
    removal: dict[str, float] = output()
    """The share of a component taken out of the feed that brings most of it."""
    settler_area: float = output("m^2")
    """The plan area of one settler: the largest that any stage needs."""
    duty: float = output("W")
    """Added through the jackets, where they hold a temperature."""
    stirring_temperature_rise: float = output("delta_K")
    """What the stirrers' power alone would warm both liquids by."""
    generation: dict[str, float] = output("mol/s")
    """Made by reaction."""
    extents: dict[str, float] = output("mol/s")
    """Of each reaction, by its name."""
    conversion: dict[str, float] = output()
    """The share of each reactant's feed that the reactions use up."""
    reaction_heat: float = output("W")
    """What a balance of the streams' enthalpies must add for the reactions."""
    iterations: int = output()
    """The steps that the solver took."""
    profiles: dict[str, Any] = output()
    """One entry for each stage, from the continuous feed's end. `x` is continuous and `y` dispersed."""
    state: TrainState = field(repr=False)

    def own_plots(self) -> dict[str, Plot]:
        from unitops.plots.contactors import area_plot, train_plots

        area = area_plot(self.curve, "The mixer at other speeds, with its contents unchanged. ")
        stages = train_plots(self.profiles) if len(self.profiles["T"]) > 1 else {}
        return {"area": area, **super().own_plots(), **stages}

    @property
    def curve(self) -> Curve:
        """The area against power per volume at other speeds, with the mixers' contents unchanged."""
        mixer = MixerModel(self.unit, (self.inlets["continuous"], self.inlets["dispersed"]))
        spans = (used.ranges.get("power_per_volume") for used in mixer.films[0].correlations)
        measured = next(filter(None, spans), None)
        ends = (measured.low, measured.high) if measured else ()
        reach = [0.4, 2.0, *((power / self.power_per_volume) ** (1 / 3) for power in ends)]
        ratios = np.geomspace(0.9 * min(reach), 1.1 * max(reach), 41)[:, None]
        flows, interface, T, speed = self.state
        same = np.ones_like(ratios)
        flows, interface = (values[:, None] * same[..., None] for values in (flows, interface))
        with np.errstate(all="ignore"):
            contact = mixer.contact(TrainState(flows, interface, T * same, speed * ratios))
        return Curve(
            x_name="power_per_volume",
            x_unit="W/m^3",
            y_name="interfacial_area",
            y_unit="1/m",
            x=contact.mix.power_per_volume.mean(axis=1),
            y=contact.area.mean(axis=1),
            point=(self.power_per_volume, self.interfacial_area),
            measured_x=measured,
            measured_y=None,
        )

    def itemize(self, bill: Bill) -> None:
        """On the `bill`, a settler is a drum three times as long as it is wide."""
        outlet, stages = self.outlets["continuous"], self.unit.stages
        width = math.sqrt(self.settler_area / 3)
        for _ in range(stages):
            bill.stirred_vessel(self.unit.volume, self.power / stages, outlet.P)
            bill.shell([(width, 3 * width)], outlet.P, item="settlers")
        bill.exchanger("jackets", self.duty, outlet.T)
