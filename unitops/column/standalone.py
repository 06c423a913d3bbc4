"""A section outside a column: solved between two inlets, or rated at one bulk state."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np

from thermo_adapters import Stream, System
from thermo_adapters.arrays import Array
from thermo_adapters.cautions import INVALID
from thermo_adapters.errors import InputError
from unitops.by_component import by_name, removal
from unitops.column.model.layout import Plan
from unitops.column.model.rate_stage import Contact, RateStages
from unitops.column.model.section import RateSection, Section
from unitops.column.model.state import LIQUID, VAPOR, Stages
from unitops.column.results.assemble import dimensions, staged_figures
from unitops.column.results.transfer_units import by_phase, stage_figures
from unitops.column.results.types import LocalTransfer, SectionResult
from unitops.column.solver.solve import solve_plan
from unitops.correlations.base import Notes
from unitops.numerics.arrays import normalized, total
from unitops.result import Figures
from unitops.transfer.interface import TwoFilms, estimate_interface, solve_interface

SolvedKind = TypeVar("SolvedKind", bound=SectionResult)
LocalKind = TypeVar("LocalKind", bound=LocalTransfer)

_WORST_COUNTS = ("flood_fraction", "weep_fraction", "entrainment")


def solve_alone(
    section: Section, kind: type[SolvedKind], inlets: Mapping[str, Stream], start: object
) -> SolvedKind:
    """Solve `section` with liquid fed at its top and vapour at its bottom."""
    solution = solve_plan(Plan.of_section(section, inlets), start)
    system = solution.plan.system
    with np.errstate(all="ignore"):
        ends = solution.products()
        outlets = {"liquid": ends["bottom"], "vapor": ends["top"]}
        figures, (profiles,) = staged_figures(solution, inlets, outlets)
        brought, left = ([side[port].molar_flows for port in section.INLETS] for side in (inlets, outlets))
        change, ideal = np.where(np.isnan(profiles["approach"][:, 1:]), 0.0, profiles["approach"]).swapaxes(
            0, 1
        )
        overall = {
            "removal": by_name(system, removal(brought, left)),
            "murphree": by_name(system, (change * np.sign(ideal)).sum(0) / np.abs(ideal).sum(0)),
            "segments": solution.problem.counts[0],
            **dimensions(solution, 0),
        }
        return _filled(kind, {**figures, "unit": section}, overall, profiles, system)


def transfer_alone(section: RateSection, kind: type[LocalKind], phases: Mapping[str, Stream]) -> LocalKind:
    """Rate one tray, or a whole bed, whose bulk phases are `phases` everywhere."""
    system = section.check_phases(phases)
    for port, wanted in (("liquid", 0), ("vapor", 1)):
        if phases[port].vapor_fraction != wanted:
            raise InputError(f"must be all {port}. System.phase_stream makes such a stream.", "inlets", port)
    vapor, liquid = phases["vapor"], phases["liquid"]
    if section.chemistry() is not None:
        system = system.unspeciated
        vapor, liquid = vapor.restated(system), liquid.restated(system)
    notes, stage = Notes(), _bulk_stage(vapor, liquid)

    model = section.stage_model(system, 1, None, True)
    with np.errstate(all="ignore"):
        contact = model.contact(stage, model.interface(stage), 0 * stage.flows)
        stage, rates, energy_rate = _at_interface(model, stage, contact)
        interface = model.interface(stage)
        profiles = stage_figures(model, stage, interface, contact, notes)
        profiles |= section.disclose(notes, model, contact, 1)
    for way, values in section.flood_fractions(contact.diameter, contact.loading).items():
        if values[0] > 1 and section.flooding == "refuse":
            notes.caution(
                f"Flooded at this state: {values[0]:.3g} times {way}. `solve` would refuse it: "
                "use a larger diameter.",
                INVALID + values[0] - 1,
            )
    densities = np.array([phase.density[0] / phase.molar_mass[0] for phase in contact.properties])
    k = contact.conductance[0] / (densities[:, None, None] * contact.area[0]) * (1 - np.eye(len(rates)))
    figures = {
        "notes": notes,
        "rates": by_name(system, rates),
        "energy_rate": energy_rate,
        "area": float(contact.area[0]),
        "k_vapor": k[VAPOR].tolist(),
        "k_liquid": k[LIQUID].tolist(),
        "T_interface": float(stage.T_interface[0]),
        "x_interface": by_name(system, interface.fractions[0, LIQUID]),
        "y_interface": by_name(system, interface.fractions[0, VAPOR]),
        **{key: _of_reacting(key, model, profiles) for key in ("enhancement", "hatta")},
        "pressure_drop": float(np.sum(model.pressure_drop(contact))),
    }
    return _filled(kind, figures, section.dimensions(contact), profiles, system)


def _of_reacting(key: str, model: RateStages, profiles: dict[str, Array]) -> dict[str, float]:
    names = model.system.names
    if model.reaction is not None:
        return {names[model.reaction.solute]: float(profiles[key][0])}
    return {
        names[gas]: float(profiles[f"{key}_by_gas"][0, gas])
        for gas in np.flatnonzero(model.system.is_reacting_gas)
    }


def _bulk_stage(vapor: Stream, liquid: Stream) -> Stages:
    """One stage whose phases enter and leave as these streams, at the vapour's pressure."""
    flows = np.array([[vapor.molar_flows, liquid.molar_flows]])
    T, enthalpy = np.array([[vapor.T, liquid.T]]), np.array([[vapor.enthalpy_flow, liquid.enthalpy_flow]])
    fractions, P = normalized(flows), np.full((1, 2), vapor.P)
    return Stages(
        flows=flows,
        totals=total(flows),
        fractions=fractions,
        T=T,
        P=P,
        enthalpy=enthalpy,
        flows_in=flows,
        enthalpy_in=enthalpy,
        interface=fractions,
        T_interface=T[:, LIQUID],
        P_interface=P[:, VAPOR],
    )


def _at_interface(model: RateStages, stage: Stages, contact: Contact) -> tuple[Stages, Array, float]:
    """`stage` with its interface solved, and the mol/s and W that cross into the liquid."""

    def films_at(fractions: Array, T: Array) -> TwoFilms:
        batch = Stages._make(np.repeat(values, len(T), axis=0) for values in stage)
        batch = batch._replace(interface=fractions, T_interface=T)
        return model.two_films(batch, model.interface(batch), contact)

    bulk = stage.fractions[0]
    found = solve_interface(films_at, bulk, estimate_interface(films_at, bulk, float(stage.T_interface[0])))
    fractions, T = found.fractions[None], np.array([found.T])
    energy = films_at(fractions, T).energy_lost(np.array([found.rates, -found.rates]), T)
    rates = np.where(stage.flows[0].any(axis=0) & ~model.system.is_salt, found.rates, 0.0)
    return stage._replace(interface=fractions, T_interface=T), rates, float(energy[0, VAPOR])


FiguresKind = TypeVar("FiguresKind", bound=Figures)


def _filled(
    kind: type[FiguresKind],
    given: dict[str, Any],
    optional: dict[str, Any],
    profiles: dict[str, Array],
    system: System,
) -> FiguresKind:
    """A result of this kind: its figures are `given`, `optional`, or else one value for a whole profile."""
    figures, optional = dict(given), optional | by_phase(profiles, system.names)
    for key in kind.units_of_measure().keys() - given.keys():
        if key in optional or key not in profiles:
            figures[key] = optional.get(key)
            continue
        values = profiles[key]
        if key in _WORST_COUNTS:
            value = values.max(0)
        else:
            value = (
                values.sum(0)
                if key == "ntu_overall" and "hetp" in profiles
                else np.average(values, 0, profiles.get("height"))
            )
        figures[key] = by_name(system, value) if value.ndim == 1 else value.tolist()
    return kind(**figures)
