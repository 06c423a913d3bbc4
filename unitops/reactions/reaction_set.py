"""Liquid reactions among a system's components: their stoichiometry, heats and rates as arrays.

A unit's balances tell how far the independent reactions have gone, from one key component for each. That
component's balance then gives way to the rate law or the equilibrium. So no extent is an unknown, the
elements balance however fast a reaction is, and equilibrium is only the limit of an infinite rate.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from thermo_adapters import System
from thermo_adapters.arrays import Array
from thermo_adapters.cautions import LARGE, MODERATE, Caution
from thermo_adapters.errors import InputError, located
from thermo_adapters.thermochemistry import atoms, formation, ln_activity_coefficients, standard_enthalpies
from unitops.reactions.liquid_reaction import LiquidReaction
from unitops.reactions.rate_law import RateLaw, constant_at

_MASS_TOLERANCE = 1e-4
_LEAST_THROUGHPUT = 0.01
_PROBE = 1e-3
"""The mole fraction that is added to a liquid to see how fast its reactions respond."""


class _Bound(NamedTuple):
    """One reaction over all of a system's components."""

    description: LiquidReaction
    stoichiometry: Array
    forward: dict[str, float]
    reverse: dict[str, float]
    """The orders of each term, by the system's own names."""
    heat: float
    """J that a balance of stream enthalpies must add for each mole of reaction."""
    estimated: tuple[str, ...]
    """The components whose heats of formation are estimates."""


class _ActivityTable(dict[str, Array]):
    """By component, under any of its names."""

    def __init__(self, system: System, values: Mapping[str, Array]) -> None:
        super().__init__(values)
        self._system = system

    def __missing__(self, name: str) -> Array:
        return self[self._system.names[self._system.index(name)]]


@dataclass(frozen=True, eq=False)
class ReactionSet:
    """Reactions in one liquid. Arrays cover only the components that are `kept`."""

    whole: System
    members: tuple[_Bound, ...]
    kept: NDArray[np.intp]
    fed: Array
    """The mol/s of each of the whole system's components that the unit is fed."""
    solved_in: System | None = None
    """The unit's own system of the `kept` components, whose liquid may be two."""

    @classmethod
    def bind(cls, reactions: Sequence[LiquidReaction], system: System, fed: Array) -> ReactionSet:
        """Check `reactions` against `system`. An error's key starts with the reaction's place in the list."""
        members, standard = [], standard_enthalpies(system)
        for index, reaction in enumerate(reactions):
            with located(index):
                members.append(_bound(reaction, system, standard))
                fast = [m.stoichiometry for m in members if m.description.rate is None]
                if fast and np.linalg.matrix_rank(fast) < len(fast):
                    raise InputError(
                        f"{reaction.label!r} is a sum of the equilibrium reactions before it, which already "
                        "fix its constant. Leave it out."
                    )
        return cls(system, tuple(members), np.arange(len(fed)), fed)

    def chosen(self, which: Sequence[bool] | NDArray[np.bool_]) -> ReactionSet:
        """Only these reactions."""
        return replace(self, members=tuple(m for m, keep in zip(self.members, which, strict=True) if keep))

    def possible(self, present: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Which reactions can go, one way or the other, among these of the whole system's components."""
        return np.array(
            [
                present[m.stoichiometry < 0].all()
                or (m.description.may_reverse and present[m.stoichiometry > 0].all())
                for m in self.members
            ],
            dtype=bool,
        )

    def among(self, present: NDArray[np.bool_]) -> ReactionSet:
        """The `possible` reactions, over only the components that are `present`."""
        return replace(self.chosen(self.possible(present)), kept=np.flatnonzero(present))

    @cached_property
    def system(self) -> System:
        return self.solved_in or self.whole.subset(self.kept)

    @property
    def reactions(self) -> list[LiquidReaction]:
        return [member.description for member in self.members]

    @cached_property
    def stoichiometry(self) -> Array:
        """`(reactions, components)`."""
        return np.array([member.stoichiometry[self.kept] for member in self.members])

    @property
    def reacts(self) -> NDArray[np.bool_]:
        """Which of the whole system's components are made or used up."""
        return np.asarray(sum((m.stoichiometry != 0 for m in self.members), np.zeros(len(self.fed))) > 0)

    @cached_property
    def heats(self) -> Array:
        """J that a balance of stream enthalpies must add for each mole of each reaction."""
        return np.array([member.heat for member in self.members])

    @cached_property
    def at_equilibrium(self) -> NDArray[np.bool_]:
        return np.array([reaction.rate is None for reaction in self.reactions])

    def warnings(self, present: NDArray[np.bool_]) -> list[str]:
        """Of reactions that cannot go among these components, and of heats that rest on estimates."""
        idle: list[str] = [
            Caution(
                f"The reaction {m.description.label!r} cannot go: nothing feeds or makes "
                f"{', '.join(np.array(self.whole.names)[(m.stoichiometry < 0) & ~present])}. Feed it, or "
                "leave the reaction out.",
                2 * LARGE,
            )
            for m in self.chosen(~self.possible(present)).members
        ]
        return idle + [
            Caution(
                f"The heat of {m.description.label!r} rests on an estimated heat of formation of "
                f"{', '.join(m.estimated)}, which can be out by 20 kJ/mol. Give its heat_of_reaction.",
                MODERATE,
            )
            for m in self.members
            if m.estimated
        ]

    @cached_property
    def independent(self) -> list[int]:
        """Reactions of which the others are sums. Those at equilibrium are all among them."""
        return _independent(self.stoichiometry, np.argsort(~self.at_equilibrium, kind="stable"))

    @cached_property
    def keys(self) -> list[int]:
        """A component for each independent reaction. The least fed tell an extent with the least error."""
        return _independent(self.stoichiometry.T, np.argsort(self.fed[self.kept], kind="stable"))

    @cached_property
    def _from_keys(self) -> Array:
        return np.asarray(np.linalg.inv(self.stoichiometry[np.ix_(self.independent, self.keys)]), dtype=float)

    def extents(self, gained: Array, by_rate: Array) -> Array:
        """The mol/s of each reaction, where `gained` is what leaves less what enters, of each component.

        Only for a reaction that is a sum of others is it taken from `by_rate`.
        """
        extents, made = np.array(by_rate), gained[..., self.keys]
        if len(self.independent) < len(self.members):
            extents[..., self.independent] = 0.0
            made = made - extents @ self.stoichiometry[:, self.keys]
        extents[..., self.independent] = made @ self._from_keys
        return extents

    def rates(self, T: Array, P: Array, x: Array) -> Array:
        """`(..., reactions)`. For one at equilibrium it is the driving force, which is of order one."""
        measures = self._measures(T, P, x)
        return np.stack([self._rate(m, T, x * measures[m.description.basis]) for m in self.members], axis=-1)

    def stiffness(self, T: Array, P: Array, x: Array) -> Array:
        """`(..., reactions)`: about how far each of the `rates` falls with a mole fraction reacted."""
        measures, slopes = self._measures(T, P, x), []
        for member, numbers in zip(self.members, self.stoichiometry, strict=True):
            more, less = (
                self._rate(
                    member, T, (x + _PROBE * np.maximum(added, 0)) * measures[member.description.basis]
                )
                for added in (-numbers, numbers)
            )
            slopes.append((more - less) / _PROBE)
        return np.stack(slopes, axis=-1)

    def _measures(self, T: Array, P: Array, x: Array) -> dict[str, Array | float]:
        """For each basis in use, what multiplies a mole fraction."""
        bases = {reaction.basis for reaction in self.reactions}
        measures: dict[str, Array | float] = {"mole_fraction": 1.0}
        if "activity" in bases:
            measures["activity"] = np.exp(ln_activity_coefficients(self.system, T, P, x))
        if "concentration" in bases:
            liquid = self.system.liquid_properties(T, P, x)
            measures["concentration"] = (liquid.density / liquid.molar_mass)[..., None]
        return measures

    def _rate(self, member: _Bound, T: Array, values: Array) -> Array:
        reaction, names = member.description, self.whole.names
        a = _ActivityTable(self.whole, dict.fromkeys(names, np.zeros(T.shape)))
        a.update({names[index]: values[..., place] for place, index in enumerate(self.kept)})
        law, constant = reaction.rate, reaction.equilibrium_constant
        if law is not None and not isinstance(law, RateLaw):
            return _own_rate(reaction, law(T.copy(), a), T.shape)
        forward = _product(a, member.forward, T.shape)
        reverse = _product(a, member.reverse, T.shape)
        K = np.inf if constant is None else constant_at(constant, T)
        if law is None:
            # Each term is scaled by its size in a liquid of nothing else, whatever K and the basis are.
            whole = values.sum(axis=-1) if reaction.basis == "concentration" else 1.0
            sizes = (whole ** sum(orders.values()) for orders in (member.forward, member.reverse))
            return np.asarray((forward - reverse / K) / (next(sizes) + next(sizes) / K))
        k = law.k(T)
        rate = k * forward - (k / K if law.reverse is None else law.reverse.k(T)) * reverse
        if law.adsorption_exponent is not None:
            covered = sum(constant_at(each, T) * a[name] for name, each in law.adsorption.items())
            rate = rate / (law.vacant_sites + covered) ** law.adsorption_exponent
        return np.asarray(rate)


def reachable(sets: Sequence[ReactionSet], fed: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The components that are `fed`, and all that these reactions can make of them."""
    present = fed.copy()
    while True:
        before = present.sum()
        for reactions in sets:
            for member in reactions.chosen(reactions.possible(present)).members:
                present |= member.stoichiometry != 0
        if present.sum() == before:
            return present


def most_made(stoichiometry: Array, fed: Array) -> Array:
    """About the most mol/s of each component that there can be: its feed and what one route makes of it."""
    most = fed.copy()
    for _ in stoichiometry:
        for numbers in (*stoichiometry, *-stoichiometry):
            extent = np.min(most[numbers < 0] / -numbers[numbers < 0])
            most = np.maximum(most, extent * numbers)
    return most


def most_moles(sets: Sequence[ReactionSet], fed: Array) -> float:
    """The most mol/s that these reactions can make of what is `fed`."""
    members = [member for reactions in sets for member in reactions.members]
    if not any(member.stoichiometry.sum() for member in members):
        return float(fed.sum())
    from scipy.optimize import linprog

    numbers = np.array([member.stoichiometry for member in members])
    bounds = [(None if member.description.may_reverse else 0, None) for member in members]
    best = linprog(-numbers.sum(axis=1), A_ub=-numbers.T, b_ub=fed / fed.sum(), bounds=bounds)
    return float(fed.sum() * (1 - best.fun))


def least_throughput(reacts: NDArray[np.bool_], fed: Array) -> Array:
    """What a reacting component's balance is held to at least: it has the round-off of the key components."""
    return np.asarray(reacts * (_LEAST_THROUGHPUT * fed.sum()))


def reaction_totals(
    system: System, fed: Array, made: Array, extents: Iterable[tuple[LiquidReaction, float]]
) -> dict[str, Any]:
    """A result's `extents` and `conversion`, from the mol/s of each reaction wherever it goes."""
    summed: dict[str, float] = {}
    is_reactant = np.zeros(len(fed), dtype=bool)
    for reaction, extent in extents:
        summed[reaction.label] = summed.get(reaction.label, 0.0) + float(extent)
        for name, number in reaction.stoichiometry.items():
            is_reactant[system.index(name)] |= number < 0 or made[system.index(name)] < 0
    used = np.flatnonzero(is_reactant & (fed > 0))
    return {"extents": summed, "conversion": {system.names[k]: float(0.0 - made[k] / fed[k]) for k in used}}


def _independent(rows: Array, order: NDArray[np.intp]) -> list[int]:
    """The first of `rows`, in this order, that are not sums of those before."""
    chosen: list[int] = []
    for index in order.tolist():
        if np.linalg.matrix_rank(rows[[*chosen, index]]) > len(chosen):
            chosen.append(index)
    return chosen


def _product(a: Mapping[str, Array], orders: Mapping[str, float], shape: tuple[int, ...]) -> Array:
    product = np.ones(shape)
    for name, order in orders.items():
        product = product * (a[name] if order == 1 else a[name] ** order)
    return product


def _own_rate(reaction: LiquidReaction, returned: object, shape: tuple[int, ...]) -> Array:
    try:
        if returned is not None:
            return np.broadcast_to(np.asarray(returned, dtype=float), shape)
    except (TypeError, ValueError):
        pass
    raise InputError(
        f"the rate of {reaction.label!r} must return a number, or an array of the shape of T.", "reactions"
    )


def _by_index(system: System, table: Mapping[str, float], *key: str) -> Array:
    values, seen = np.zeros(len(system.names)), set()
    for name, value in table.items():
        with located(*key):
            index = system.index(name)
        if index in seen:
            raise InputError(f"names {system.names[index]} twice.", *key)
        seen.add(index)
        values[index] = value
    return values


def _bound(reaction: LiquidReaction, system: System, standard: Array) -> _Bound:
    numbers, law = _by_index(system, reaction.stoichiometry, "stoichiometry"), reaction.rate
    _check_conserved(reaction, system, numbers)
    forward = _by_index(system, reaction.orders(-1), "rate", "orders")
    reverse = forward + numbers if reaction.equilibrium_constant is not None else 0 * numbers
    if isinstance(law, RateLaw):
        _by_index(system, dict.fromkeys(law.adsorption, 0.0), "rate", "adsorption")
        if law.reverse is not None:
            reverse = _by_index(system, reaction.orders(1), "rate", "reverse", "orders")
    heat, estimated = 0.0, []
    if reaction.heat_of_reaction is not None:
        heat = float(numbers @ standard) - reaction.heat_of_reaction
    else:
        for index in np.flatnonzero(numbers).tolist():
            if (found := formation(system, index, standard[index])) is None:
                raise InputError(
                    f"is required for {reaction.label!r}: the heat of formation of {system.names[index]} is "
                    "not known. Give the enthalpy change at 25 C, negative if heat is released.",
                    "heat_of_reaction",
                )
            heat -= numbers[index] * found.enthalpy
            estimated += [system.names[index]] * found.is_estimate
    orders = ({system.names[k]: float(each[k]) for k in np.flatnonzero(each)} for each in (forward, reverse))
    return _Bound(reaction, numbers, next(orders), next(orders), float(heat), tuple(estimated))


def _check_conserved(reaction: LiquidReaction, system: System, numbers: Array) -> None:
    masses = 1000 * numbers * system.molar_masses
    used, formed = -masses[masses < 0].sum(), masses[masses > 0].sum()
    if abs(formed - used) > _MASS_TOLERANCE * used:
        raise InputError(
            f"the reaction {reaction.label!r} does not conserve mass: {used:.6g} g react, but the products "
            f"weigh {formed:.6g} g. List every reactant and product, water included.",
            "stoichiometry",
        )
    made: dict[str, float] = {}
    for index in np.flatnonzero(numbers).tolist():
        if (counts := atoms(system, index)) is None:
            return
        for element, count in counts.items():
            made[element] = made.get(element, 0.0) + count * numbers[index]
    if lost := [element for element, count in made.items() if abs(count) > 1e-9]:
        raise InputError(
            f"the reaction {reaction.label!r} does not conserve the atoms of {', '.join(lost)}. Check its "
            "numbers, and scale it to whole ones if they are rounded.",
            "stoichiometry",
        )
