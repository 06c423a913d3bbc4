"""From the ejector's hardware and flows to its pressures, dissipation, area and liquid-side coefficient."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from thermo_adapters.arrays import Array
from thermo_adapters.cautions import INVALID, LARGE, ROUTINE, SMALL
from thermo_adapters.errors import InputError, SolveError
from thermo_adapters.phases.base import PhaseProperties
from unitops.correlations import ejector as paper
from unitops.correlations.base import Notes
from unitops.correlations.jet_pump import entrainment_ratio, jet_pump
from unitops.description import OwnFunction
from unitops.ejector.description import EjectorDescription
from unitops.gas_liquid.streams import Curve

_LABORATORY_FLOW = paper.LABORATORY["liquid_flow"].high
_PLANT_FLOW = 3 * _LABORATORY_FLOW
_LABORATORY_VOLUME = 1e-3
"""m3. The paper gives no volume; this is the most that its flows could plausibly keep dispersed."""
_FASTEST_JET = 60.0
_HUMID = 0.2
"""The share of the suction pressure above which the liquid's vapour is worth a warning."""


class Pumping(NamedTuple):
    """The ejector as a pump. Flows are m3/s, the gas's dry and at suction."""

    liquid_flow: float
    gas_flow: float
    jet_velocity: float
    motive_pressure: float
    discharge_pressure: float
    """That of the contact volume and the outlets."""
    highest_back_pressure: float
    entrainment_capacity: float
    efficiency: float
    dissipation: float


def pump(
    unit: EjectorDescription,
    *,
    liquid_flow: float,
    dry_flow: float,
    density: float,
    gas_density: float,
    supplied: float,
    suction: float,
    vapor_pressure: float,
    notes: Notes,
) -> Pumping:
    """Rate the jet pump. `dry_flow` is the gas's m3/s at suction without the liquid's vapour.

    The gas stays saturated as it is compressed, so it acts as dry gas at its own partial pressure. The
    balances hold only differences of the other pressures, so they are solved less the `vapor_pressure`.
    """
    velocity = liquid_flow / (math.pi / 4 * unit.nozzle_diameter**2)
    head, ratio = density * velocity**2 / 2, (unit.nozzle_diameter / unit.throat_diameter) ** 2
    needed = suction + head * (1 + unit.nozzle_loss)
    if supplied < needed * (1 - 1e-12):
        passed = math.sqrt(max(supplied - suction, 0.0) / (needed - suction))
        other = f", or use a nozzle of {unit.nozzle_diameter / math.sqrt(passed):.3g} m" if passed else ""
        raise SolveError(
            f"the nozzle needs a motive pressure of {needed:.0f} Pa to pass "
            f"{liquid_flow:.3g} m3/s of liquid, but it comes at {supplied:.0f} Pa. Raise it{other}.",
            "inlets",
            "liquid",
        )
    if supplied - suction > 2 * (needed - suction):
        notes.caution(
            f"The liquid comes at {supplied:.4g} Pa, but its flow needs only {needed:.4g} Pa at the nozzle. "
            "The rest is taken to be throttled away upstream: a smaller pump would do.",
            SMALL,
        )
    losses = {
        "diffuser_ratio": (unit.throat_diameter / unit.exit_diameter) ** 2,
        "throat_loss": unit.throat_loss,
        "diffuser_loss": unit.diffuser_loss,
    }
    back, partial = unit.back_pressure or suction, suction - vapor_pressure
    q, lightness = dry_flow / liquid_flow * suction / partial, gas_density / density
    most = float(entrainment_ratio.formula(head, partial, back - vapor_pressure, ratio, lightness, **losses))
    capacity = liquid_flow * most * partial / suction
    entrained = f"The jet entrains at most {capacity:.4g} m3/s of the {dry_flow:.4g} m3/s of dry gas fed"
    if is_humid := vapor_pressure > _HUMID * suction:
        humid = (
            f"vapour pressure, {vapor_pressure:.4g} Pa, takes {vapor_pressure / suction:.0%} of what the jet "
            "can draw"
        )
        entrained += f", as the liquid's {humid}"
        notes.caution(f"The liquid's {humid}. Cool the liquid to draw more gas.", vapor_pressure / suction)
    cool = " Cool the liquid." * is_humid
    try:
        rated = jet_pump.formula(head, partial, ratio, q, lightness, nozzle_loss=unit.nozzle_loss, **losses)
    except SolveError:
        raise SolveError(
            f"the throat chokes. {entrained}.{cool} Use less gas or a wider throat.", "inlets", "gas"
        ) from None
    reached = float(rated.discharge_pressure) + vapor_pressure
    if unit.back_pressure is not None and reached < back:
        raise SolveError(
            f"the ejector cannot discharge at {back:.0f} Pa. {entrained}, and with all of it reaches "
            f"{reached:.0f} Pa.{cool} Lower the back pressure or the gas flow, or use a faster jet.",
            "back_pressure",
        )
    if dry_flow > capacity * (1 + 1e-6):
        if is_humid and back > suction:
            raise SolveError(f"the gas cannot be drawn. {entrained}.{cool}", "inlets", "gas")
        notes.caution(
            f"{entrained}. The gas must be blown in: add a blower, or use a faster jet.",
            INVALID * (1 - capacity / dry_flow) + LARGE,
        )
    discharge = unit.back_pressure or reached
    # Pressure that the pump could have recovered, but is not asked to, is lost in the mixing zone too.
    end = max(discharge, min(reached, suction))
    work = partial * q * math.log((end - vapor_pressure) / partial)
    loss = unit.loss_coefficient or max((needed - end - work) / head, unit.nozzle_loss, 1e-3)
    notes.used(jet_pump)
    notes.used(paper.ejector_dissipation)
    dissipation = float(paper.ejector_dissipation.formula(liquid_flow, density, velocity, loss))
    efficiency = max(work, 0.0) / (needed - end) if needed > end else 0.0
    return Pumping(
        liquid_flow=liquid_flow,
        gas_flow=dry_flow,
        jet_velocity=velocity,
        motive_pressure=needed,
        discharge_pressure=discharge,
        highest_back_pressure=reached,
        entrainment_capacity=capacity,
        efficiency=efficiency,
        dissipation=dissipation,
    )


def sizing_limit(jet_velocity: float) -> str | None:
    """Why sizing should go no further."""
    if jet_velocity > _FASTEST_JET:
        return f"the jet is faster than {_FASTEST_JET:.0f} m/s. Give bounds to allow that."
    return None


class BubbleSwarm(NamedTuple):
    """The bubbles at the inlet of the contact volume."""

    holdup: float
    area: float
    kl: float
    """Of CO2 in water."""
    scaled_up: bool
    curve: Curve


def disperse(
    unit: EjectorDescription,
    pumping: Pumping,
    gas_flow: float,
    liquid: PhaseProperties,
    gas_density: float,
    notes: Notes,
) -> BubbleSwarm:
    """Holdup, area and kL. `gas_flow`, m3/s, and `gas_density`, kg/m3, are in the contact volume."""
    flow, volume, density = pumping.liquid_flow, unit.contact_volume, float(liquid.density)
    holdup = unit.gas_holdup or float(paper.armand_holdup.formula(gas_flow, flow))
    if unit.gas_holdup is None:
        notes.used(paper.armand_holdup, "holdup", gas_flow_fraction=gas_flow / (gas_flow + flow))
    holdup = min(holdup * unit.factor("holdup"), 0.99)
    watts = pumping.dissipation * np.concatenate([[1.0], np.geomspace(0.03, 30.0, 31)])
    per_mass = watts / (density * volume)
    laboratory_watts = watts * min(1.0, _LABORATORY_VOLUME / volume)
    # Blend over a span of flow, so that no figure jumps at the edge of the laboratory range.
    theory = min(max(math.log(flow / _LABORATORY_FLOW) / math.log(_PLANT_FLOW / _LABORATORY_FLOW), 0.0), 1.0)
    scaled_up = theory > 1e-9 or volume > _LABORATORY_VOLUME * (1 + 1e-9)

    def blend(measured: Array, scaled: Array) -> Array:
        return np.asarray(measured ** (1 - theory) * scaled**theory)

    if unit.interfacial_area is None:
        areas = blend(
            paper.arunagiri_area.formula(laboratory_watts, holdup),
            paper.scaled_area.formula(per_mass, holdup, density, liquid.surface_tension, gas_density),
        )
        tested = {} if scaled_up else {"liquid_flow": flow, "gas_flow": pumping.gas_flow}
        area_ratio = (unit.throat_diameter / unit.nozzle_diameter) ** 2
        notes.used(paper.arunagiri_area, "area", **tested, area_ratio=area_ratio, interfacial_area=areas[0])
    else:
        areas = _given(unit.interfacial_area, watts, holdup, "interfacial_area")
    if unit.kl is None:
        kl = blend(
            paper.arunagiri_kl.formula(laboratory_watts[0], holdup, unit.kl_prefactor),
            paper.scaled_kl.formula(per_mass[0], holdup, unit.kl_prefactor),
        )
    else:
        kl = _given(unit.kl, watts[:1], holdup, "kl")[0]
    if scaled_up and (unit.interfacial_area is None or unit.kl is None):
        if unit.interfacial_area is None:
            notes.used(paper.scaled_area, "area")
        if unit.kl is None:
            notes.used(paper.scaled_kl, "kl")
        notes.caution(
            f"Scaled up: {flow:.3g} m3/s of liquid in {volume:.3g} m3 is outside the laboratory range of "
            f"{_LABORATORY_FLOW:.3g} m3/s in about {_LABORATORY_VOLUME:.3g} m3. Area and kL follow the "
            f"dissipation per mass, {per_mass[0]:.3g} W/kg, from the laboratory correlation. "
            "No plant data support this: size with a margin.",
            min(
                ROUTINE * (1 + math.log(max(flow / _LABORATORY_FLOW, volume / _LABORATORY_VOLUME, 1.0))),
                LARGE,
            ),
        )
    if unit.interfacial_area is None and (liquid.surface_tension < 0.04 or liquid.viscosity > 3e-3):
        notes.caution(
            "Area and kL were measured in thin aqueous solutions. This liquid has a surface tension of "
            f"{liquid.surface_tension:.3g} N/m and a viscosity of {liquid.viscosity:.3g} Pa s. "
            "Give a measured interfacial_area and kl if you have them.",
            LARGE,
        )
    if volume < unit.own_volume * (1 - 1e-9):
        notes.caution(
            f"contact_volume, {volume:.3g} m3, is less than the throat and diffuser hold, about "
            f"{unit.own_volume:.3g} m3, so the dissipation per mass is too high. Give the whole volume.",
            min(math.log(unit.own_volume / volume) / 2, INVALID),
        )
    areas = areas * unit.factor("area")
    curve = Curve(
        x_name="energy_dissipation",
        x_unit="W",
        y_name="interfacial_area",
        y_unit="1/m",
        x=watts[1:],
        y=areas[1:],
        point=(pumping.dissipation, float(areas[0])),
        measured_x=None,
        measured_y=paper.AREA_RANGE if unit.interfacial_area is None else None,
    )
    return BubbleSwarm(holdup, float(areas[0]), float(kl) * unit.factor("kl"), scaled_up, curve)


def disclose_kl(kl: float, prefactor: float, notes: Notes) -> None:
    """Record the correlation that gave `kl`, and say if that is outside the values that were measured."""
    if kl < paper.KL_RANGE.low and prefactor == paper.PRINTED_KL_PREFACTOR:
        notes.used(paper.arunagiri_kl, "kl")
        for finding in paper.arunagiri_kl.outside(kl=kl):
            notes.caution(
                f"{finding} Eq. 40 as printed gives about a tenth of the paper's own measurements, which is "
                "the safe side. To match them, set kl_prefactor = 3.38e-3.",
                min(math.log(10) * notes.weight("kl"), 2 * LARGE),
            )
    else:
        notes.used(paper.arunagiri_kl, "kl", kl=kl)


def _given(value: float | OwnFunction, watts: Array, holdup: float, key: str) -> Array:
    """A measured value, or the user's function of the dissipation and the holdup, at each of `watts`."""
    found = np.array([value(float(power), holdup) if callable(value) else value for power in watts], float)
    if not 0 < found[0] < math.inf:
        raise InputError(f"the function must return a positive number, but returned {found[0]}.", key)
    return found
