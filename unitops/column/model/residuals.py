"""The residuals of a cascade, for one state or for the batch of perturbed states that gives a Jacobian.

A stage's 4n + 5 rows are: n component balances, the energy balance, n equilibrium relations, its model's
2(n + 1) rows, and two for pressure. At a condenser or reboiler the energy balance defines the duty, and its
row holds the reflux or boil-up ratio instead. Those ratios are the unknowns that the specifications set.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from thermo_adapters.arrays import Array
from unitops.column.model.cascade import MOST_DRAWN, Cascade
from unitops.column.model.decanter import Condensate
from unitops.column.model.rate_stage import film_ends
from unitops.column.model.reacting_stages import add_reactions
from unitops.column.model.specifications import BOTTOM, TOP, End
from unitops.column.model.state import LIQUID, VAPOR, Outlets, Stages, State
from unitops.numerics.arrays import normalized, total

Index = NDArray[np.intp]


class Evaluation(NamedTuple):
    """The residuals at a state, and what was computed on the way."""

    state: State
    rows: Array
    """`(..., stages, 4n + 5)`."""
    stages: Stages
    passed: Array
    """`(..., stages, 2)`: the share of each leaving phase that goes on to the next stage."""
    ends: dict[int, End]
    coefficients: list[Any]
    k_values: Array
    cooling: Array
    """`(..., intercoolers)`: the W that each adds, from the top."""
    link_duties: tuple[Array, ...] = ()
    """The W that each link adds."""
    draws: Array | None = None
    """`Cascade.draws`, with the links' rates at this state."""
    jacobian: Any = None
    """One that was factored on the way here, which a solve that starts here may use again."""

    @property
    def onward(self) -> Array:
        """`(..., stages, 2)`: the mol/s of each phase that go on to the next stage."""
        return self.stages.totals * self.passed


class Perturbations(NamedTuple):
    """The members of a Jacobian's batch. Every stage is perturbed at once, as it sees only its neighbours.

    Member 0 is the state itself. Then come the columns of a block row in band order (the liquid from above,
    the stage's own unknowns, the vapour from below), the liquid at each link's source, and last the ratios.
    """

    size: int
    own: slice
    band_order: Index
    """The stage's unknowns with those that the stage above sees first, and those the one below sees last."""
    sender: tuple[Index, Index]
    """For each phase, the member whose neighbouring stage sends it."""
    link_sender: Index
    """The same for each link."""
    distinct: tuple[tuple[Index, Index], ...]
    """For each phase's bulk and then interface: the members that differ there, and where each one's is."""


@cache
def perturbations(n: int, ratios: int, links: int = 0) -> Perturbations:
    """The batch for `n` components."""
    side, m = n + 2, 4 * n + 5
    band_order = np.r_[0:side, 2 * side : m, side : 2 * side]
    member = np.empty(m, dtype=np.intp)
    member[band_order] = 1 + side + np.arange(m)
    size = 1 + m + (2 + links) * side + ratios
    sender = np.zeros((2, size), dtype=np.intp)
    sender[VAPOR, 1 + side + m : 1 + 2 * side + m] = member[:side]
    sender[LIQUID, 1 : 1 + side] = member[side : 2 * side]
    sender[:, size - ratios :] = np.arange(size - ratios, size)
    link_sender = np.zeros((links, size), dtype=np.intp)
    for link in range(links):
        first = 1 + m + (2 + link) * side
        link_sender[link, first : first + side] = member[side : 2 * side]

    def distinct(unknowns: Index) -> tuple[Index, Index]:
        members = np.r_[0, member[unknowns]]
        place = np.zeros(size, dtype=np.intp)
        place[members] = np.arange(len(members))
        return members, place

    bulk = [np.arange(side) + phase * side for phase in (VAPOR, LIQUID)]
    conditions = [side - 1, 2 * side - 1, m - 1]
    interface = [np.r_[2 * side + phase * n + np.arange(n), conditions] for phase in (VAPOR, LIQUID)]
    return Perturbations(
        size,
        slice(1 + side, 1 + side + m),
        band_order,
        (sender[VAPOR], sender[LIQUID]),
        link_sender,
        tuple(map(distinct, bulk + interface)),
    )


def evaluate(
    cascade: Cascade,
    state: State,
    *,
    batch: Perturbations | None = None,
    coefficients: list[Any] | None = None,
    holdup: float = 0.0,
) -> Evaluation:
    """The residuals at `state`, which has the batch axis of `batch` if that is given.

    `coefficients` holds those of the stage models fixed. `holdup` is a stage's residence time over a
    time step: it turns a Jacobian into that of an implicit Euler step of the column's dynamics.
    """
    system, n = cascade.system, state.components
    bulk, T_interface = state.bulk, state.T_interface
    # Copies, as numpy is much slower on an array with gaps.
    flows, T, P = bulk[..., :-2].copy("K"), bulk[..., -2].copy("K"), bulk[..., -1].copy("K")
    interface, totals = state.interface.copy("K"), total(flows)
    fractions, pressure_drop = flows / totals[..., None], P[..., LIQUID] - P[..., VAPOR]
    P_interface = P[..., VAPOR] + cascade.pressure_weights * pressure_drop

    def thermo(function: Callable[..., Array], slot: int, *arguments: Array) -> Array:
        if batch is None:
            return function(*arguments)
        members, place = batch.distinct[slot]
        return function(*[argument[members] for argument in arguments]).take(place, 0)

    # The films need the phases' derivatives, which hold the K-values, and on trays the enthalpies too.
    is_shared, films = coefficients is None and batch is None and cascade.shares_thermo, None
    if is_shared and cascade.inlet_shares is None:
        films = film_ends(system, Outlets(flows, T, interface, T_interface, P_interface))
    z = interface if is_shared else normalized(interface)
    if batch is None and not is_shared:
        bulk_liquid = T[..., LIQUID], P[..., LIQUID], fractions[..., LIQUID, :]
        system.liquid.expect((T_interface, P_interface, z[..., LIQUID, :]), bulk_liquid)
    leaving = np.empty_like(flows, shape=(*totals.shape, n + 1))
    leaving[..., :n] = flows
    for side, phase in ((VAPOR, system.vapor), (LIQUID, system.liquid)):
        if films is not None and (side == VAPOR or phase.ignores_pressure):
            partial = (films.first, films.second)[side].partial_enthalpy[1]
            leaving[..., side, n] = total(flows[..., side, :] * partial)
        else:
            molar = thermo(phase.enthalpy, side, T[..., side], P[..., side], fractions[..., side, :])
            leaving[..., side, n] = totals[..., side] * molar

    link_rates, draws = cascade.draws_at(T, P, fractions)
    passed = passed_shares(cascade, totals, state.ratios, draws)
    sent, neighbour_P, condensate = leaving * passed[..., None], P, None
    if (settler := cascade.settler) is not None:
        liquids = thermo(settler.liquids, LIQUID, T[..., LIQUID], P[..., LIQUID], fractions[..., LIQUID, :])
        condensate = settler.divided(liquids * totals[..., 0, LIQUID, None, None], passed[..., 0, LIQUID])
        sent[..., 0, LIQUID, :] = condensate.reflux
        passed[..., 0, LIQUID] = total(condensate.reflux[..., :n]) / totals[..., 0, LIQUID]
    if batch is not None:
        neighbour_P = np.empty_like(P)
        for side, sender in enumerate(batch.sender):
            sent[:, :, side], neighbour_P[:, :, side] = sent[sender, :, side], P[sender, :, side]
    entering = np.empty_like(leaving)
    entering[...] = cascade.feeds
    entering[..., :-1, VAPOR, :] += sent[..., 1:, VAPOR, :]
    entering[..., 1:, LIQUID, :] += sent[..., :-1, LIQUID, :]
    link_duties = []
    for index, link in enumerate(cascade.links):
        at = (..., link.source, LIQUID)
        share = link_rates[index] / np.maximum(totals[at], draws[at] / MOST_DRAWN)
        carried = leaving[..., link.source, LIQUID, :] * share[..., None]
        link_duties.append(link.heat(system.liquid, carried, P[at], fractions[..., link.source, LIQUID, :]))
        carried[..., n] += link_duties[-1]
        entering[..., link.destination, LIQUID, :] += carried[batch.link_sender[index]] if batch else carried
    cooling = _cool(cascade, entering, P)
    if holdup:
        entering -= holdup * (leaving - leaving[0])
    stages = Stages(
        flows=flows,
        totals=totals,
        fractions=fractions,
        T=T,
        P=P,
        enthalpy=leaving[..., n],
        flows_in=entering[..., :n].copy("K"),
        enthalpy_in=entering[..., n],
        interface=interface,
        T_interface=T_interface,
        P_interface=P_interface,
    )
    if is_shared:
        films = films or film_ends(system, stages, cascade.inlet_shares)
        k_values = np.exp(films.second.ln_phi[0] - films.first.ln_phi[0])
    else:
        ln_phi = thermo(system.vapor.ln_phi, 2 + VAPOR, T_interface, P_interface, z[..., VAPOR, :])
        k_values = np.exp(
            thermo(system.liquid.ln_phi, 2 + LIQUID, T_interface, P_interface, z[..., LIQUID, :]) - ln_phi
        )

    rows = np.empty_like(state.values)
    gained = leaving - entering
    rows[..., : n + 1] = gained[..., VAPOR, :] + gained[..., LIQUID, :]
    rows[..., n + 1 : 2 * n + 1] = interface[..., VAPOR, :] - k_values * interface[..., LIQUID, :]
    rows[..., -1] = pressure_drop
    # Most condensers and reboilers are at equilibrium. The other stages' models write over these rows.
    used: list[Any] = []
    closing = rows[..., 2 * n + 1 : -2].reshape(*totals.shape, n + 1)
    closing[..., :n], closing[..., n] = fractions - interface, T - T_interface[..., None]
    for index, (where, model) in enumerate(cascade.groups):
        if model.is_ideal:
            used.append(None)
            continue
        part = stages.part(where)
        if coefficients is not None:
            used.append(coefficients[index])
        else:
            used.append(model.coefficients(part, films.part(where) if films and model.has_films else None))
        closure = model.closure(part, used[-1])
        closing[..., where, :, :] = closure.rows
        rows[..., where, -1] -= closure.pressure_drop
        if closure.overpressure is not None:
            rows[..., where, n + 1 : 2 * n + 1] -= closure.overpressure
        if model.zone is not None:
            add_reactions(model, model.zone, part, used[-1], rows[..., where, :])
        if (reaction := model.reaction) is not None:
            # What is missing from the solute's balance has reacted, so its row holds the kinetics instead.
            extent = -rows[..., where, reaction.solute]
            rows[..., where, : n + 1] -= extent[..., None] * np.append(reaction.stoichiometry, reaction.heat)
            rows[..., where, reaction.solute] = closure.solute_balance
    if cascade.pressure_at_top:
        rows[..., 0, -2] = P[..., 0, VAPOR] - cascade.pressure
        rows[..., 1:, -2] = P[..., 1:, VAPOR] - neighbour_P[..., :-1, LIQUID]
    else:
        rows[..., -1, -2] = P[..., -1, LIQUID] - cascade.pressure
        rows[..., :-1, -2] = P[..., :-1, LIQUID] - neighbour_P[..., 1:, VAPOR]

    ends = _ends(cascade, stages, state.ratios, rows, condensate, draws)
    return Evaluation(state, rows, stages, passed, ends, used, k_values, cooling, tuple(link_duties), draws)


def _cool(cascade: Cascade, entering: Array, P: Array) -> Array:
    """Bring the liquid `entering` each intercooled stage to its temperature, and return the heat added."""
    if not (cooled := cascade.cooled_stages).size:
        return np.zeros((*entering.shape[:-3], 0))
    flows, before = entering[..., cooled, LIQUID, :-1], entering[..., cooled, LIQUID, -1]
    T = np.broadcast_to(cascade.intercooler_T[cooled], before.shape)
    after = total(flows) * cascade.system.liquid.enthalpy(T, P[..., cooled, VAPOR], normalized(flows))
    entering[..., cooled, LIQUID, -1] = after
    return np.asarray(after - before)


def held_coefficients(cascade: Cascade, at: Evaluation) -> list[Any]:
    """The coefficients of `at`, for `evaluate` to use at states nearby."""
    return [
        model.held(at.stages.part(where), own)
        for (where, model), own in zip(cascade.groups, at.coefficients, strict=True)
    ]


def spec_residuals(cascade: Cascade, evaluation: Evaluation) -> Array:
    """How far each specification is from being met."""
    return np.array([spec.measure(evaluation) - spec.goal for spec in cascade.specs])


def passed_shares(cascade: Cascade, totals: Array, ratios: Array, draws: Array | None = None) -> Array:
    """The share of each leaving phase that side draws and the distillate leave for the next stage."""
    passed = np.empty_like(totals)
    passed[...] = cascade.undrawn(totals, draws) if cascade.has_draws else 1.0
    if cascade.distillate_vapor_fraction is not None:
        reflux = np.exp(ratios.T[TOP])
        passed[..., 0, LIQUID] = reflux / (reflux + 1 - cascade.distillate_vapor_fraction)
    return passed


def _ends(
    cascade: Cascade, stages: Stages, ratios: Array, rows: Array, condensate: Condensate | None, draws: Array
) -> dict[int, End]:
    """The two products. Also swaps the energy row of a condenser or reboiler for its ratio's."""
    # Transposed, so that one state gives plain numbers, which are quicker than arrays of no dimensions.
    flows, totals, T, heat = stages.flows, stages.totals.T, stages.T.T, rows.T[stages.flows.shape[-1]]
    unset, ratios = np.zeros(ratios.shape[:-1]), ratios.T
    top, bottom = flows[..., 0, VAPOR, :], flows[..., -1, LIQUID, :]
    if cascade.has_draws:
        left = cascade.undrawn(stages.totals, draws)
        top, bottom = top * left[..., 0, VAPOR, None], bottom * left[..., -1, LIQUID, None]
    if (vapor_fraction := cascade.distillate_vapor_fraction) is None:
        ends = {TOP: End(top, T[VAPOR, 0], unset, unset)}
    else:
        liquid_per_distillate, condensed = np.exp(ratios[TOP]) + (1 - vapor_fraction), totals[LIQUID, 0]
        if condensate is None:
            liquid = (flows.T[:, LIQUID, 0] * ((1 - vapor_fraction) / liquid_per_distillate)).T
        else:
            liquid, condensed = condensate.distillate[..., :-1], condensed - total(condensate.water[..., :-1])
        ends = {TOP: End(top + liquid, T[LIQUID, 0], heat[0].copy(), ratios[TOP], condensate)}
        heat[0] = np.log(totals[VAPOR, 0] / condensed * liquid_per_distillate / vapor_fraction)
    if cascade.has_reboiler:
        ends[BOTTOM] = End(bottom, T[LIQUID, -1], heat[-1].copy(), ratios[BOTTOM])
        heat[-1] = np.log(totals[VAPOR, -1] / totals[LIQUID, -1]) - ratios[BOTTOM]
    else:
        ends[BOTTOM] = End(bottom, T[LIQUID, -1], unset, unset)
    return ends
