"""From an extractor and its feeds to its published figures and their warnings."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from thermo_adapters import Stream
from thermo_adapters.arrays import Array
from thermo_adapters.cautions import INVALID, LARGE, MODERATE
from thermo_adapters.errors import SolveError
from unitops.by_component import by_name, removal
from unitops.correlations import drop_size
from unitops.correlations.base import Notes
from unitops.extractor.description import ExtractorDescription
from unitops.extractor.equations import Train, entering, solve_mixer
from unitops.extractor.mixer import DropContact, MixerModel, TrainState, overlap
from unitops.extractor.reacting import MixerReactions
from unitops.extractor.result import ExtractorResult, ExtractorTransfer
from unitops.numerics.arrays import normalized
from unitops.reactions.reaction_set import least_throughput, reaction_totals
from unitops.transfer.by_phase import overall_units, units_by_phase
from unitops.unit import check_balances

_SETTLER_LOADING = 0.2 / 60
"""m3/s of both liquids per m2 of length times diameter: the rule in Benitez, Example 7.7."""
_PREDICTIVE_MODELS = ("UNIFAC", "Dortmund", "UNIFAC-LLE")
_INVERSION_HOLDUP = 0.7
_LEAST_DENSITY_DIFFERENCE = 20.0
_LEAST_TENSION = 1e-3
_THICK = 0.02
"""Pa s."""
_NOTABLE_HEATING = 2.0
_MOST_SUPERHEAT = 1.5
"""A vapour pressure this many times the pressure is beyond any error of the model."""


def rate_train(
    unit: ExtractorDescription, continuous: Stream, dispersed: Stream, start: object
) -> ExtractorResult:
    """Solve the train, and check its balances."""
    feeds, system = (continuous, dispersed), continuous.system
    fed = np.array([feed.molar_flows for feed in feeds])
    whole, notes = MixerModel(unit, feeds), Notes()
    reacting, kept = MixerReactions.of(unit, system, fed.sum(axis=0), whole.P, notes)
    narrow = whole if kept.all() else MixerModel(unit, feeds, kept)
    capacities = _heat_capacity_flows(feeds)
    train = Train(
        narrow,
        fed[:, kept],
        np.array([feed.enthalpy_flow for feed in feeds]),
        unit.temperature or float(np.average([feed.T for feed in feeds], weights=capacities)),
        reacting,
    )
    solved = train.solve(_usable(start, continuous, kept))
    state = _widened(solved, kept)
    contact = whole.contact(state)
    generation, reaction_heat = np.zeros(state.flows.shape[1:]), 0.0
    extents, reacts = [(each, 0.0) for each in unit.reactions], np.zeros(len(kept), dtype=bool)
    if reacting is not None:
        reactions, inside = reacting.reactions, narrow.contact(solved)
        by_stage = reacting.reacted(solved, inside, entering(solved.flows, fed[:, kept]) - solved.flows)[0]
        generation[:, kept], reacts = by_stage @ reactions.stoichiometry, reactions.reacts
        reaction_heat = float(by_stage.sum(axis=0) @ reactions.heats)
        extents += zip(reactions.reactions, by_stage.sum(axis=0), strict=True)
        reacting.disclose(notes, solved, inside, generation[:, kept])
    made = generation.sum(axis=0)

    outlets = {
        port: system.phase_stream(state.flows[side, end], float(state.T[end]), whole.P, "liquid")
        for side, (port, end) in enumerate(zip(unit.OUTLETS, (-1, 0), strict=True))
    }
    power = float(contact.power.sum())
    gained = sum(s.enthalpy_flow for s in outlets.values()) - sum(s.enthalpy_flow for s in feeds)
    duty = 0.0 if unit.temperature is None else gained - power - reaction_heat
    check_balances(
        feeds,
        outlets.values(),
        heat=[power, duty, reaction_heat],
        made=made,
        least=least_throughput(reacts, fed),
    )

    left = np.array([stream.molar_flows for stream in outlets.values()])
    # The liquid that carries less of a component gives its rate with less rounding error.
    rates = np.where(fed[0] + left[0] < fed[1] + left[1], fed[0] - left[0], left[1] - fed[1])
    removed = np.where(fed[0] >= fed[1], rates / fed[0], -rates / fed[1])
    if reacting is not None:
        rates = np.where(reacts, fed[0] - left[0] if reacting.side else left[1] - fed[1], rates)
        removed = np.where(reacts, removal(fed, left), removed)
    achieved, possible = _murphree_changes(contact, normalized(entering(state.flows, fed)))
    figures = _figures(whole, state, contact, rates)
    heating = power / capacities.sum()
    _warn_of_train(figures["notes"], whole, state, contact, heating)
    figures["notes"].warn(*notes.warnings)
    settlers = _settler_areas(unit, contact)
    return ExtractorResult(
        unit=unit,
        inlets=dict(zip(unit.INLETS, feeds, strict=True)),
        outlets=outlets,
        state=state,
        efficiency=by_name(system, (achieved * np.sign(possible)).sum(axis=0) / np.abs(possible).sum(axis=0)),
        removal=by_name(system, removed),
        settler_area=float(settlers.max()),
        duty=duty,
        stirring_temperature_rise=float(heating),
        generation=by_name(system, made),
        reaction_heat=reaction_heat,
        **reaction_totals(system, fed.sum(axis=0), made, extents),
        iterations=train.iterations,
        profiles={
            "T": state.T.tolist(),
            "continuous_flow": state.flows[0].sum(axis=-1).tolist(),
            "dispersed_flow": state.flows[1].sum(axis=-1).tolist(),
            "x": by_name(system, contact.bulk[0].T),
            "y": by_name(system, contact.bulk[1].T),
            "holdup": contact.mix.holdup.tolist(),
            "interfacial_tension": contact.mix.interfacial_tension.tolist(),
            "sauter_diameter": contact.sauter_diameter.tolist(),
            "interfacial_area": contact.area.tolist(),
            "ntu_overall": by_name(system, _overall_ntu(contact, unit.volume).T),
            "efficiency": by_name(system, (achieved / possible).T),
            "settler_area": settlers.tolist(),
            **({"generation": by_name(system, generation.T)} if unit.reactions else {}),
        },
        **figures,
    )


def rate_transfer(unit: ExtractorDescription, continuous: Stream, dispersed: Stream) -> ExtractorTransfer:
    """Solve for the interface between two given liquids, at the temperature that they would mix to."""
    phases = (continuous, dispersed)
    flows = np.array([phase.molar_flows for phase in phases])
    kept = flows.sum(axis=0) > 0
    T = unit.temperature or float(
        np.average([phase.T for phase in phases], weights=_heat_capacity_flows(phases))
    )
    narrow, narrow_rates = solve_mixer(MixerModel(unit, phases, kept), flows[:, kept], T)
    state, whole, rates = _widened(narrow, kept), MixerModel(unit, phases), np.zeros(len(kept))
    rates[kept] = narrow_rates
    return ExtractorTransfer(**_figures(whole, state, whole.contact(state), rates))


def _heat_capacity_flows(streams: tuple[Stream, Stream]) -> Array:
    T, P, x, flow = (
        np.array([getattr(s, key) for s in streams]) for key in ("T", "P", "composition", "flow")
    )
    capacities: Array = flow * streams[0].system.liquid.derivatives(T, P, x).heat_capacity
    return capacities


def _usable(start: object, feed: Stream, kept: Any) -> TrainState | None:
    """The state of an earlier result, if it has the components that flow now."""
    if not isinstance(start, ExtractorResult) or start.inlets["continuous"].system.names != feed.system.names:
        return None
    state = start.state._replace(
        flows=start.state.flows[..., kept], interface=start.state.interface[..., kept]
    )
    return state if np.all(state.flows > 0) else None


def _widened(state: TrainState, kept: Any) -> TrainState:
    """`state` with zeros for the components that do not flow."""
    amounts = np.zeros((2, *state.flows.shape[:-1], len(kept)))
    amounts[..., kept] = state.flows, state.interface
    return state._replace(flows=amounts[0], interface=amounts[1])


def _distribution(contact: DropContact) -> Array:
    ratio: Array = np.exp(contact.ln_K) * (contact.concentration[1] / contact.concentration[0])[:, None]
    return ratio


def _is_dispersed_solvent(contact: DropContact) -> Any:
    """Of the dispersed liquid's main components, the one that is least soluble in the continuous liquid."""
    y = contact.bulk[1].mean(axis=0)
    return np.arange(len(y)) == np.argmax(np.where(y >= y.max() / 4, contact.ln_K.mean(axis=0), -np.inf))


def _overall_ntu(contact: DropContact, volume: float) -> Array:
    """K_od a V / Q_d with 1 / K_od = 1 / k_d + m / k_c; or K_oc a V / Q_c with K_oc = m K_od."""
    (outside, inside), m = contact.effective_k(), _distribution(contact)
    conductance = (contact.area * volume)[:, None] / (1 / inside + m / outside)
    continuous, dispersed = contact.volume_flow[..., None]
    ntu: Array = conductance * np.where(_is_dispersed_solvent(contact), m / continuous, 1 / dispersed)
    return ntu


def _murphree_changes(contact: DropContact, inlet: Array) -> tuple[Array, Array]:
    """In each stage, the change in mole fraction, and the change to equilibrium with the other outlet."""
    (x, y), K, on_continuous = contact.bulk, np.exp(contact.ln_K), _is_dispersed_solvent(contact)
    before = np.where(on_continuous, inlet[0], inlet[1])
    possible = np.where(on_continuous, y / K, K * x) - before
    # With no driving force above the solver's own error, an efficiency is not defined.
    is_real = np.abs(possible) > 1e-8 * before
    return (np.where(on_continuous, x, y) - before) * is_real, possible * is_real


def _settler_areas(unit: ExtractorDescription, contact: DropContact) -> Array:
    """By the loading rule, but never so small that the continuous liquid carries off the mean drop."""
    by_loading: Array = contact.volume_flow.sum(axis=0) / (unit.settler_loading or _SETTLER_LOADING)
    if unit.settler_loading is not None:
        return by_loading
    mix = contact.mix
    difference = np.abs(mix.continuous_density - mix.dispersed_density)
    settling = drop_size.stokes_velocity.formula(
        contact.sauter_diameter, difference, mix.continuous_viscosity
    )
    areas: Array = np.maximum(by_loading, contact.volume_flow[0] / settling)
    return areas


def _figures(mixer: MixerModel, state: TrainState, contact: DropContact, rates: Array) -> dict[str, Any]:
    """The arguments of `ExtractorTransfer`."""
    unit, mix, k = mixer.unit, contact.mix, contact.effective_k()
    minimum_speed = drop_size.skelland_ramsay_minimum_speed.formula(
        unit.stirrer.span,
        unit.diameter,
        mix.holdup,
        mix.interfacial_tension,
        mix.continuous_density,
        mix.dispersed_density,
        mix.continuous_viscosity,
        mix.dispersed_viscosity,
    )
    numbers = {
        "speed": state.speed,
        "power_per_volume": mix.power_per_volume,
        "power_number": contact.power / (mix.density * state.speed**3 * unit.stirrer.span**5),
        "reynolds": contact.reynolds,
        "residence_time": unit.volume / contact.volume_flow.sum(axis=0),
        "holdup": mix.holdup,
        "interfacial_tension": mix.interfacial_tension,
        "sauter_diameter": contact.sauter_diameter,
        "interfacial_area": contact.area,
    }
    by_component = {
        "k_continuous": k[0],
        "k_dispersed": k[1],
        "kla": k[0] * contact.area[:, None],
        "distribution_coefficient": _distribution(contact),
        "ntu_overall": _overall_ntu(contact, unit.volume),
    }
    return {
        **{key: float(values.mean()) for key, values in numbers.items()},
        **{key: by_name(mixer.system, values.mean(axis=0)) for key, values in by_component.items()},
        **_by_phase(mixer, state, contact),
        "minimum_speed": float(np.max(minimum_speed)),
        "power": float(contact.power.sum()),
        "rates": by_name(mixer.system, rates),
        "notes": _notes(mixer, state, contact, float(np.max(minimum_speed))),
    }


def _by_phase(mixer: MixerModel, state: TrainState, contact: DropContact) -> dict[str, Any]:
    unit = mixer.unit
    conductance = contact.k * (contact.concentration * contact.area * unit.volume)[..., None, None]
    units = overall_units(
        fractions=list(contact.bulk[::-1]),
        conductance=list(conductance[::-1]),
        flows=list(state.flows.sum(axis=-1)[::-1]),
        k_values=np.where(mixer.system.is_salt, np.nan, np.exp(contact.ln_K)),
    )
    height = unit.depth * len(state.T)
    return units_by_phase(units, ports=unit.INLETS[::-1], names=mixer.system.names, height=height)


def _weights(contact: DropContact) -> dict[str | None, float]:
    """For `Notes.weights`. A film counts by its greatest share of the resistance to any solute."""
    (outside, inside), m = contact.effective_k(), _distribution(contact)
    shares = m / outside / (1 / inside + m / outside)
    is_solute = (contact.bulk.sum(axis=(0, 1)) > 0) & ~_is_dispersed_solvent(contact)
    is_solute[contact.bulk[0].mean(axis=0).argmax()] = False
    known = shares[is_solute & np.isfinite(shares)]
    return {
        "sauter_diameter": 1.0,
        "interfacial_tension": 0.6,  # its power in the drop size
        "k_continuous": float(known.max()) if known.size else 1.0,
        "k_dispersed": 1 - float(known.min()) if known.size else 1.0,
    }


def _notes(mixer: MixerModel, state: TrainState, contact: DropContact, minimum_speed: float) -> Notes:
    unit, mix, notes = mixer.unit, contact.mix, Notes()
    notes.weights = _weights(contact)
    notes.given_equilibria = {mixer.system.cas_numbers[k] for k in np.flatnonzero(~np.isnan(mixer.ln_m))}
    notes.remedies = dict.fromkeys(notes.weights, "Size with `margin`, or set `factors` from a pilot test.")
    notes.warn(*mixer.instabilities(state, contact))
    if (speed := float(mix.speed.min())) < minimum_speed:
        notes.caution(
            f"The speed, {60 * speed:.3g} rpm, is below the minimum speed to disperse, "
            f"{60 * minimum_speed:.3g} "
            "rpm. A clear layer will remain, and the area and the transfer will be less than reported. "
            "Stir faster.",
            LARGE + INVALID * (1 - speed / minimum_speed),
        )
    if mix.holdup.max() > _INVERSION_HOLDUP:
        notes.caution(
            f"The holdup is {mix.holdup.max():.2f}. "
            f"Above about {_INVERSION_HOLDUP} phase inversion is likely: "
            "swap the continuous and dispersed feeds.",
            INVALID,
        )
    if not unit.baffles.count:
        notes.caution(
            "The vessel has no baffles. The drop size and the minimum speed are for baffled vessels: "
            "fit baffles.",
            LARGE,
        )
    solutes = _estimated_solutes(mixer, contact)
    if solutes and np.any(contact.bulk[..., mixer.system.is_salt] > 0):
        notes.caution(
            f"The salting-out of {', '.join(solutes)} is estimated as that of oxygen at 298 K. "
            "Give a distribution_coefficient measured in the brine.",
            MODERATE,
        )
    if max(mix.dispersed_viscosity.max(), mix.continuous_viscosity.max()) > _THICK:
        notes.caution(
            f"The liquids' viscosities are {mix.continuous_viscosity.max():.3g} Pa s and "
            f"{mix.dispersed_viscosity.max():.3g} Pa s. Drop sizes and diffusivities are carried there from "
            "thin liquids: give a measured diffusivity, and size with a margin.",
            2 * LARGE,
        )
    if mixer.system.model in _PREDICTIVE_MODELS and solutes:
        notes.caution(
            f"The distribution of {', '.join(solutes)} is predicted by {mixer.system.model}, "
            "which can be out "
            "by a factor of two. Give a measured distribution_coefficient before sizing equipment.",
            math.log(2),
        )
    unit.stirrer.disclose(notes, contact.reynolds)
    mixer.drop_size.disclose(notes, "sauter_diameter", mix)
    mixer.films[0].disclose(notes, "k_continuous", mix)
    mixer.films[1].disclose(notes, "k_dispersed", mix)
    notes.used(drop_size.skelland_ramsay_minimum_speed)
    if unit.properties.interfacial_tension is None:
        solubility = overlap(contact.interface)
        notes.used(drop_size.donahue_bartell_tension, "interfacial_tension", mutual_solubility=solubility)
    return notes


def _estimated_solutes(mixer: MixerModel, contact: DropContact) -> list[str]:
    """The components that flow, besides the two solvents, with no given distribution coefficient."""
    x, y = contact.bulk.mean(axis=1)
    is_solute = (x + y > 0) & ~mixer.system.is_salt & ~_is_dispersed_solvent(contact) & np.isnan(mixer.ln_m)
    is_solute[np.argmax(x)] = False
    return [mixer.system.names[index] for index in np.flatnonzero(is_solute)]


def _warn_of_train(
    notes: Notes, mixer: MixerModel, state: TrainState, contact: DropContact, heating: float
) -> None:
    mix = contact.mix
    _check_boiling(notes, mixer, state, contact)
    difference = mix.continuous_density - mix.dispersed_density
    if np.abs(difference).min() < _LEAST_DENSITY_DIFFERENCE or np.ptp(np.sign(difference)):
        notes.caution(
            f"The densities differ by only {np.abs(difference).min():.2g} kg/m^3, or cross between stages: "
            "the liquids will hardly settle by gravity. Use another solvent, or a centrifuge.",
            INVALID,
        )
    if mix.interfacial_tension.min() < _LEAST_TENSION:
        notes.caution(
            f"The interfacial tension is only {1000 * mix.interfacial_tension.min():.2g} mN/m: "
            "the liquids are "
            "nearly miscible, and may form a stable emulsion. Dilute the feed, or test the settling.",
            2 * LARGE,
        )
    if mixer.unit.temperature is None and heating > _NOTABLE_HEATING:
        notes.caution(
            f"Stirring heats the liquids by {heating:.3g} K. Give a temperature if a jacket holds it.",
            heating / 100,
        )


def _check_boiling(notes: Notes, mixer: MixerModel, state: TrainState, contact: DropContact) -> None:
    """Two liquids boil below either's own boiling point, so liquid feeds are no guarantee."""
    system, (T, P) = mixer.system, mixer.conditions(state)
    fugacity = contact.interface * np.exp(system.liquid.ln_phi(T, P, contact.interface))
    vapor = fugacity / np.exp(system.vapor.ln_phi(T, P, normalized(fugacity)))
    if (ratio := float(vapor.sum(axis=-1).max())) > 1.001:
        message = (
            f"At {state.T.max():.4g} K the two liquids would boil or degas, which is not modelled: their "
            f"vapour pressure is about {ratio * mixer.P:.3g} Pa. Raise the pressure, or cool them."
        )
        if vapor[..., ~system.is_gas].sum(axis=-1).max() > _MOST_SUPERHEAT:
            raise SolveError(message)
        notes.caution(message, min(LARGE * ratio, INVALID))
