"""From an ejector and its feeds to its published figures and their warnings."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from thermo_adapters import Stream, System
from thermo_adapters.arrays import Array
from thermo_adapters.errors import InputError
from unitops.by_component import by_name
from unitops.correlations.base import Notes
from unitops.correlations.ejector import bubble_area
from unitops.ejector import hydraulics
from unitops.ejector.contact import Cells, ContactVolume, FlowProfile
from unitops.ejector.description import EjectorDescription
from unitops.ejector.result import EjectorResult, EjectorTransfer
from unitops.ejector.suction import Suction, meet
from unitops.gas_liquid.properties import CARBON_DIOXIDE, water_with
from unitops.gas_liquid.streams import (
    check_not_boiling,
    disclose_liquid,
    removal_of_fed,
    soluble_gas_warnings,
    sort_feeds,
    spread,
    temperature_of,
)
from unitops.numerics.arrays import normalized
from unitops.reactions.reaction import bind_reaction, disclose_film_reaction, warn_if_unreacted
from unitops.transfer.bubble_film import BubbleFilms, BubbleInterface
from unitops.transfer.by_phase import units_by_phase
from unitops.unit import check_balances

_BY_COMPONENT = ("kl", "hatta", "enhancement", "ntu_overall", "ntu_overall_liquid")


class _Pumped(NamedTuple):
    """What is known before the contact volume is solved. There is none if all of the gas has condensed."""

    system: System
    suction: Suction
    contact: ContactVolume | None
    figures: dict[str, Any]
    notes: Notes


def rate_transfer(unit: EjectorDescription, phases: Mapping[str, Stream]) -> EjectorTransfer:
    """The figures if the whole volume were at the state of these phases."""
    system, suction, contact, figures, notes = _pumped(unit, phases)
    rates = suction.condensed
    if contact is not None:
        interface, cells = contact.at_inlet
        area = np.array([contact.area * contact.volume])
        rates = rates + spread(system, area[0] * cells.fluxes.into_liquid[0])
        _disclose(contact, cells, notes)
        figures |= _coefficients(contact) | _transfer_units(unit, contact, interface, cells, area)
    return EjectorTransfer(notes=notes, **figures, rates=by_name(system, rates))


def rate(unit: EjectorDescription, inlets: Mapping[str, Stream], start: FlowProfile | None) -> EjectorResult:
    """Solve the contact volume, and check its balances."""
    system, suction, contact, figures, notes = _pumped(unit, inlets)
    liquid, gas, enthalpy = suction.feeds
    path, T, P, profiles = None, suction.T, figures["discharge_pressure"], {}
    made, heat, absorption_heat = np.zeros(len(liquid)), 0.0, 0.0
    if contact is not None:
        path = contact.solve(start)
        cells, T = path.cells, path.cells.T[-1]
        liquid, gas, extent = contact.outlet(path)
        if (reaction := contact.reaction) is not None:
            made, heat = reaction.stoichiometry * extent + 0.0, reaction.heat * extent
            absorption_heat = extent * (reaction.description.heat_of_absorption or 0.0)
        _disclose(contact, cells, notes)
        areas = contact.area * contact.volume * np.diff(contact.edges) * cells.holdup / contact.holdup
        figures |= _coefficients(contact) | _transfer_units(unit, contact, path.interface, cells, areas)
        profiles = _profiles(contact, cells)
    T = temperature_of(system, liquid, gas, P, enthalpy + heat, T)
    outlets = {
        "liquid": system.phase_stream(liquid, T, P, "liquid"),
        "gas": system.phase_stream(gas, T, P, "vapor"),
    }
    check_balances(inlets.values(), outlets.values(), heat=[heat], made=made)
    fed = inlets["liquid"].molar_flows, inlets["gas"].molar_flows
    return EjectorResult(
        notes=notes,
        unit=unit,
        inlets=dict(inlets),
        outlets=outlets,
        **figures,
        rates=by_name(system, fed[1] - gas),
        removal=removal_of_fed(system, fed, (liquid, gas)),
        generation=by_name(system, made),
        reaction_heat=heat,
        absorption_heat=absorption_heat,
        profiles=profiles,
        path=path,
    )


def _pumped(unit: EjectorDescription, inlets: Mapping[str, Stream]) -> _Pumped:
    system, notes = unit.check_inlets(inlets), Notes()
    motive, drawn = inlets["liquid"], inlets["gas"]
    if not motive.flow > 0:
        raise InputError("has no flow. The ejector needs a liquid jet.", "inlets", "liquid")
    reaction = None if unit.reaction is None else bind_reaction(unit.reaction, system)
    fed = sort_feeds(motive, drawn, notes)
    warn_if_unreacted(unit.reaction, system, fed.liquid + fed.gas, notes)
    lowest = min(drawn.P, unit.back_pressure or drawn.P)
    check_not_boiling(system, motive.T, lowest, normalized(fed.liquid), "in the jet")
    suction = meet(system, fed, drawn.P, motive.T)
    feeds, T, G = suction.feeds, suction.T, float(suction.feeds.gas.sum())
    liquid, solvent = unit.properties.with_solvent(system, T, motive.P, normalized(fed.liquid))
    y = normalized(feeds.gas if G else fed.gas)
    gas = system.vapor_properties(np.array(T), np.array(drawn.P), y)
    molar_volume = float(gas.molar_mass / gas.density)
    pumping = hydraulics.pump(
        unit,
        liquid_flow=float(fed.liquid.sum() * liquid.molar_mass / liquid.density),
        dry_flow=suction.dry_flow * molar_volume,
        density=float(liquid.density),
        gas_density=float(gas.density),
        supplied=motive.P,
        suction=drawn.P,
        vapor_pressure=suction.vapor_pressure,
        notes=notes,
    )
    P = pumping.discharge_pressure
    figures: dict[str, Any] = {
        "jet_velocity": pumping.jet_velocity,
        "motive_pressure": pumping.motive_pressure,
        "discharge_pressure": P,
        "highest_back_pressure": pumping.highest_back_pressure,
        "entrainment_capacity": pumping.entrainment_capacity,
        "suction_flow": float(fed.gas.sum()) * molar_volume,
        "vapor_pressure": suction.vapor_pressure,
        "pump_efficiency": pumping.efficiency,
        "hydraulic_power": pumping.liquid_flow * (pumping.motive_pressure - P),
        "energy_dissipation": pumping.dissipation,
        "dissipation_per_mass": pumping.dissipation / (float(liquid.density) * unit.contact_volume),
        "least_contact_volume": unit.own_volume,
    }
    if not G:
        undefined = np.full(np.count_nonzero(~system.is_salt), math.nan)
        figures |= {key: by_name(system, undefined) for key in _BY_COMPONENT}
        figures |= _by_phase(unit, system, np.tile(undefined, (2, 1, 1)))
        figures |= {"gas_holdup": 0.0, "interfacial_area": 0.0, "bubble_diameter": math.nan, "curve": None}
        figures |= {"scaled_up": False, "residence_time": unit.contact_volume / pumping.liquid_flow}
        return _Pumped(system, suction, None, figures, notes)
    gas = system.vapor_properties(np.array(T), np.array(P), y)
    gas_density = float(gas.density / gas.molar_mass)
    bubbles = hydraulics.disperse(unit, pumping, G / gas_density, liquid, float(gas.density), notes)
    k_liquid = bubbles.kl * np.sqrt(solvent.diffusivities / water_with(CARBON_DIOXIDE, T).diffusivity)
    # a = 6 alpha / d reads the same with a and d changed over.
    diameter = float(bubble_area.formula(bubbles.holdup, bubbles.area))
    contact = ContactVolume(
        system=system,
        feeds=feeds,
        T=T,
        P=P,
        volume=unit.contact_volume,
        area=bubbles.area,
        holdup=bubbles.holdup,
        gas_share=G / (G + gas_density * pumping.liquid_flow),
        gas_density=gas_density,
        films=BubbleFilms.of_bubbles(system, k_liquid, liquid, gas, diameter),
        properties=unit.properties,
        reaction=reaction,
        rate_factor=unit.factor("rate_constant"),
        residence_time=unit.contact_volume * (1 - bubbles.holdup) / pumping.liquid_flow,
    )
    if unit.kl is None:
        notes.weights["kl"] = _weight_of_kl(contact.at_inlet[1])
        hydraulics.disclose_kl(bubbles.kl / unit.factor("kl"), unit.kl_prefactor, notes)
    figures |= {
        "scaled_up": bubbles.scaled_up,
        "gas_holdup": bubbles.holdup,
        "bubble_diameter": diameter,
        "interfacial_area": bubbles.area,
        "residence_time": contact.residence_time,
        "curve": bubbles.curve,
    }
    return _Pumped(system, suction, contact, figures, notes)


def _weight_of_kl(cells: Cells) -> float:
    """About d ln(rate) / d ln(kL). A reaction that is fast, but not instantaneous, sets the rate itself."""
    hatta, enhancement = cells.fluxes.hatta[0], cells.fluxes.enhancement[0]
    reacts = (hatta > 0) & np.isfinite(hatta * enhancement)
    shares = 1 - (enhancement[reacts] ** 2 - 1) / (1 + hatta[reacts] ** 2)
    return float(shares.clip(0.0, 1.0).max()) if reacts.any() else 1.0


def _by_phase(unit: EjectorDescription, system: System, units: Array) -> dict[str, Any]:
    names = list(by_name(system, units[0, 0]))
    height = unit.contact_volume / (math.pi / 4 * unit.throat_diameter**2)
    return units_by_phase(units, ports=("gas", "liquid"), names=names, height=height)


def _coefficients(contact: ContactVolume) -> dict[str, Any]:
    interface, cells = contact.at_inlet
    kl = interface.own_coefficients(cells.x, cells.y, cells.fluxes)[0][0]
    figures = {"kl": kl, "hatta": cells.fluxes.hatta[0], "enhancement": cells.fluxes.enhancement[0]}
    return {key: by_name(contact.system, values) for key, values in figures.items()}


def _transfer_units(
    unit: EjectorDescription, contact: ContactVolume, interface: BubbleInterface, cells: Cells, areas: Array
) -> dict[str, Any]:
    overall = interface.own_coefficients(cells.x, cells.y, cells.fluxes)[1]
    flows = cells.gas_flow, cells.liquid_flow
    return {
        **_by_phase(
            unit, contact.system, interface.units(cells.x, cells.y, cells.fluxes, areas=areas, flows=flows)
        ),
        "ntu_overall": by_name(contact.system, (areas / cells.gas_flow) @ overall),
        "ntu_overall_liquid": by_name(
            contact.system, (areas / cells.liquid_flow) @ (overall * cells.fluxes.slope)
        ),
    }


def _disclose(contact: ContactVolume, cells: Cells, notes: Notes) -> None:
    system = contact.system
    notes.warn(*soluble_gas_warnings(system, contact.feeds.gas, cells.x[0], cells.fluxes.k_values[0]))
    increments = contact.properties.increments(system)
    disclose_liquid(notes, system, float(cells.T[-1]), contact.P, cells.x[-1], increments)
    disclose_film_reaction(notes, system)
    if contact.reaction is not None:
        T, x = cells.T[[0, -1]], cells.x[[0, -1]]
        properties = contact.properties.of(system, T, np.full(2, contact.P), x)
        contact.reaction.disclose(notes, T, x, properties, "rate_constant")


def _profiles(contact: ContactVolume, cells: Cells) -> dict[str, Any]:
    system: System = contact.system
    fastest = np.argmax(np.nan_to_num(cells.fluxes.hatta, posinf=1e-300).max(axis=0))
    scalars = {
        "volume": contact.volume * (contact.edges[1:] + contact.edges[:-1]) / 2,
        "T": cells.T,
        "L": cells.liquid_flow,
        "V": cells.gas_flow,
        "gas_holdup": cells.holdup,
        "hatta": cells.fluxes.hatta[:, fastest],
        "enhancement": cells.fluxes.enhancement[:, fastest],
    }
    return {
        **{key: values.tolist() for key, values in scalars.items()},
        "x": by_name(system, cells.x.T),
        "y": by_name(system, spread(system, cells.y).T),
    }
