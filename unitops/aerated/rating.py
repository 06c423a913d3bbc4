"""A reactor's figures, read from the state of its vessel."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from fluids.compressible import isentropic_work_compression

from thermo_adapters import Stream
from thermo_adapters.arrays import GAS_CONSTANT, Array
from thermo_adapters.cautions import LARGE, MODERATE, SMALL, under
from unitops.aerated.description import MOLES_PER_VVM, ReactorDescription, Tank
from unitops.aerated.result import AerationResult
from unitops.aerated.shaft import Shaft
from unitops.aerated.vessel import Exchange, Vessel, VesselModel, VesselState
from unitops.by_component import by_name
from unitops.correlations.aeration import SCATTER_ELSEWHERE
from unitops.correlations.base import Notes
from unitops.gas_liquid.properties import NITROGEN, OXYGEN, find
from unitops.gas_liquid.streams import (
    disclose_liquid,
    removal_of_fed,
    soluble_gas_warnings,
    spread,
    temperature_of,
)
from unitops.reactions.reaction import disclose_film_reaction
from unitops.transfer.by_phase import units_by_phase
from unitops.unit import check_balances

_AMBIENT = 101325.0


def figures(
    vessel: Vessel, model: VesselModel, state: VesselState, found: Exchange, gas: Stream
) -> dict[str, Any]:
    """The fields of `AerationTransfer`, but for `rates`."""
    unit, system, stirred, interface = vessel.unit, vessel.system, model.agitation, model.interface
    kl, overall = interface.own_coefficients(found.x[None], found.y, found.fluxes)
    tank, shaft = vessel.tank, stirred.shaft
    density, free = stirred.films.liquid_density, model.free[~system.is_salt]
    liquid_flow, oxygen = state.liquid.sum() if vessel.broth is None else 0.0, find(system, OXYGEN)
    dissolved = None if oxygen is None else float(density * found.x[oxygen])
    units = interface.units(
        interface.x, found.y, found.fluxes, areas=found.areas, flows=(found.gas_flow, liquid_flow)
    )
    units[1] *= free
    pH, neutral = unit.pH, model.free
    if system.is_speciated and (own := system.pH(state.T, found.x)) is not None and np.isfinite(own):
        pH, neutral = (
            float(own),
            system.film_chemistry(state.T, np.array(vessel.P), found.x, stirred.liquid).free_share,
        )
    compressor = _compressor_power(unit, gas, stirred.sparger_pressure, float(interface.gas_heat_capacity[0]))
    return {
        "diameter": tank.diameter,
        "liquid_height": tank.liquid_height,
        "liquid_volume": tank.volume,
        "aerated_height": tank.liquid_height / (1 - stirred.holdup),
        "speed": shaft.speed,
        "tip_speed": math.pi * shaft.speed * max((each.span for each in tank.impellers), default=0.0),
        "power": shaft.power,
        "power_per_volume": shaft.power / tank.volume,
        "ungassed_power": shaft.ungassed_power,
        "compressor_power": compressor,
        "total_power": shaft.power + compressor,
        "sparger_pressure": stirred.sparger_pressure,
        "vvm": gas.flow / (MOLES_PER_VVM * tank.volume),
        "apparent_viscosity": float(stirred.liquid.viscosity),
        "superficial_velocity": stirred.superficial_velocity,
        "flood_fraction": shaft.flood_fraction,
        "flooding_speed": shaft.flooding_speed,
        "dispersion_speed": shaft.dispersion_speed,
        "coalescence_parameter": stirred.coalescence_parameter,
        "power_exponent": stirred.exponent,
        "gas_holdup": stirred.holdup,
        "bubble_diameter": stirred.bubble_diameter,
        "interfacial_area": stirred.area,
        "kla": by_name(system, kl[0] * stirred.area),
        "hatta": by_name(system, vessel.shares[:-1] @ found.fluxes.hatta[:-1]),
        "enhancement": by_name(system, 1 + vessel.shares[:-1] @ (found.fluxes.enhancement[:-1] - 1)),
        "saturation": by_name(system, density * vessel.shares @ found.fluxes.saturation / free),
        "concentrations": by_name(system, density * found.x),
        "free_concentrations": by_name(system, (density * found.x * neutral)[~system.is_salt]),
        "pH": pH,
        "dissolved_oxygen": dissolved,
        "dissolved_oxygen_saturation": None if dissolved is None else dissolved / model.air_saturation,
        "air_saturation": None if dissolved is None else model.air_saturation,
        "ntu_overall": by_name(system, found.areas @ (overall * found.fluxes.slope * free) / liquid_flow),
        "ntu_overall_gas": by_name(system, (found.areas / found.gas_flow) @ overall),
        **units_by_phase(
            units, ports=("gas", "liquid"), names=list(by_name(system, free)), height=tank.liquid_height
        ),
        "curve": stirred.curve,
    }


def _compressor_power(unit: ReactorDescription, gas: Stream, sparger: float, heat_capacity: float) -> float:
    """Air is drawn from the atmosphere, whatever its inlet's pressure. Any other gas comes at its own."""
    shares = dict(zip(gas.system.cas_numbers, gas.composition, strict=True))
    is_air = shares.get(OXYGEN, 0) > 0.1 and shares.get(NITROGEN, 0) > 0.4
    suction = unit.compressor_suction or (_AMBIENT if is_air else gas.P)
    work = isentropic_work_compression(
        gas.T,
        heat_capacity / (heat_capacity - GAS_CONSTANT),
        P1=suction,
        P2=max(sparger, gas.P, suction),
        eta=unit.compressor_efficiency,
    )
    return float(work * gas.flow)


def disclose(vessel: Vessel, model: VesselModel, state: VesselState, gas: Stream, earlier: Notes) -> Notes:
    """Everything that the figures rest on, and what makes them less sure."""
    unit, system, stirred = vessel.unit, vessel.system, model.agitation
    notes, x = stirred.notes, state.liquid / state.liquid.sum()
    notes.warn(
        *earlier.warnings, *soluble_gas_warnings(system, vessel.feeds.gas, x, np.exp(model.interface.ln_k[0]))
    )
    disclose_liquid(notes, system, float(state.T), vessel.P, x, unit.properties.increments(system))
    disclose_film_reaction(notes, system)
    if vessel.broth is not None:
        notes.warn(*under("The broth", system.chemistry_cautions(state.T, x)))
    if vessel.reaction is not None or system.is_speciated:
        # Only then does the split of kLa into kL and a matter.
        notes.scatter["kl"] = SCATTER_ELSEWHERE
    if vessel.reaction is not None:
        vessel.reaction.disclose(notes, state.T, x, stirred.liquid, "rate_constant")
    if stirred.sparger_pressure > 1.05 * gas.P:
        notes.caution(
            f"The gas comes at {gas.P:.4g} Pa, but the sparger is at {stirred.sparger_pressure:.4g} Pa. "
            "Supply it at that pressure: compressor_power covers the difference.",
            SMALL,
        )
    if vessel.broth is None and np.min(model.free[x > 0]) < 0.9:
        notes.caution(
            "The titrant that holds the pH is outside the balances, so the liquid outlet has the ions of its "
            "gases but not their counter-ions. To follow it downstream, feed the acid or base and omit pH.",
            SMALL,
        )
    if unit.is_stirred:
        _disclose_shaft(vessel.tank, stirred.shaft, notes)
    left = state.gas[-1].sum() / vessel.feeds.gas.sum()
    if not 0.5 < left < 2:
        notes.caution(
            f"The gas leaves at {left:.2g} times its feed rate, but kLa is that of the feed rate. "
            "Give a measured kla if you have one.",
            1 - min(left, 1 / max(left, 1.0)) ** 0.5,
        )
    if abs(state.T - vessel.T) > 10:
        notes.caution(
            f"With no cooling or heating the liquid goes from {vessel.T:.1f} K to {state.T:.1f} K. "
            "Give temperature to hold it.",
            min(abs(float(state.T) - vessel.T) / 40, 2 * LARGE),
        )
    return notes


def _disclose_shaft(tank: Tank, shaft: Shaft, notes: Notes) -> None:
    if 0.8 < shaft.flood_fraction <= 1:
        notes.caution(
            f"The impeller is near flooding: its gas flow is {shaft.flood_fraction:.0%} of the limit. "
            "Turn it faster, or feed less gas.",
            float(np.interp(shaft.flood_fraction, [0.8, 1.0], [MODERATE, 2 * LARGE])),
        )
    spacing = tank.liquid_height / len(tank.impellers)
    if len(tank.impellers) > 1 and spacing < max(impeller.span for impeller in tank.impellers):
        notes.caution(
            "The impellers are less than one diameter apart, so they draw less power than is assumed. "
            "Use fewer, or give the power.",
            MODERATE,
        )
    if spacing > 1.5 * tank.diameter:
        notes.caution(
            f"Each impeller stirs a height of {spacing / tank.diameter:.2g} vessel diameters. The liquid is "
            "taken as well mixed, which needs an impeller for about each diameter of height: raise "
            "impeller_count.",
            min(MODERATE * spacing / tank.diameter, 2 * LARGE),
        )
    if not tank.baffles.count:
        notes.caution(
            "The correlations were measured in baffled vessels. Fit baffles, or give a measured kla.", LARGE
        )


def result_of(
    vessel: Vessel, model: VesselModel, state: VesselState, inlets: Mapping[str, Stream], notes: Notes
) -> AerationResult:
    """The outlets and figures of a solved vessel, once its balances are seen to close."""
    system, feeds, P, T = vessel.system, vessel.feeds, vessel.P, float(state.T)
    found = vessel.exchange(model, state)
    gas, liquid, gained = spread(system, state.gas[-1]), state.liquid, np.zeros(len(state.liquid))
    sources = found.made
    heats = [model.agitation.shaft.power, float(found.heat)]
    if vessel.broth is not None:
        liquid = np.zeros(len(liquid))
        sources = np.where(vessel.steady(model), found.made, gas - vessel.fed)
        gained = found.made - sources
    if not vessel.is_held:
        T = temperature_of(system, liquid, gas, P, feeds.enthalpy_flow + sum(heats), T)
    outlets = {
        "liquid": system.phase_stream(liquid, T, P, "liquid"),
        "gas": system.phase_stream(gas, T, P, "vapor"),
    }
    stored = float(gained @ model.interface.liquid_enthalpy[-1])
    leaving = sum(stream.enthalpy_flow for stream in outlets.values())
    duty = leaving + stored - feeds.enthalpy_flow - sum(heats) if vessel.is_held else 0.0
    check_balances(inlets.values(), outlets.values(), heat=[*heats, duty, -stored], made=sources)
    fed: tuple[Array, Array] = (
        inlets["liquid"].molar_flows if "liquid" in inlets else liquid,
        inlets["gas"].molar_flows,
    )
    return AerationResult(
        notes=disclose(vessel, model, state, inlets["gas"], notes),
        unit=vessel.unit,
        inlets=dict(inlets),
        outlets=outlets,
        **figures(vessel, model, state, found, inlets["gas"]),
        rates=by_name(system, fed[1] - gas),
        temperature=T,
        oxygen_uptake=float(found.oxygen_used) / vessel.tank.volume,
        removal=removal_of_fed(system, fed, (liquid, gas)),
        generation=by_name(system, found.made + 0.0),
        reaction_heat=heats[1],
        duty=duty,
        accumulation=by_name(system, gained),
        enthalpy_accumulation=stored,
        state=state,
    )
