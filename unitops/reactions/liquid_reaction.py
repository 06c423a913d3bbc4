"""A reaction in the bulk of a liquid, as the user describes it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, PlainValidator, model_validator

from thermo_adapters.errors import InputError, located
from thermo_adapters.inputs.arguments import Quantity
from thermo_adapters.units_of_measure.quantities import classify
from unitops.description import Description, Measured, OwnFunction, one_of
from unitops.field_types import Float, Floats, Keywords, Takes
from unitops.reactions.rate_law import Constant, RateLaw

BASES = ("activity", "mole_fraction", "concentration")


def _rate(value: object) -> Any:
    if isinstance(value, Mapping):
        return RateLaw(**{str(key): item for key, item in value.items()})
    if isinstance(value, RateLaw) or callable(value):
        return value
    raise InputError("must be a table, such as {rate_constant = 0.01}, or in Python a function f(T, a).")


class LiquidReaction(Description):
    """A reaction in the liquid of a column's section or of an extractor.

    Parameters
    ----------
    stoichiometry : dict
        The moles of each component made, negative for what is used up.
    rate : function or dict, optional
        `f(T, a)`, which gets arrays with `a[component]` the activity, or the keys of a `RateLaw`. It gives
        mol/s per kg of catalyst, or per m3 of liquid where there is none. Without it, the reaction is at
        equilibrium.
        The keys are `rate_constant` (at `reference_temperature` in K, or else Arrhenius's prefactor),
        `activation_energy` (J/mol) and `orders` (by component; by default the stoichiometric numbers);
        `reverse`, with the same four; and for a denominator (`vacant_sites` + sum of K a) to the power
        `adsorption_exponent`, each component's K in `adsorption`. `vacant_sites` is 1 by default.
    equilibrium_constant : float, dict or function of T, optional
        The product of the activities to their stoichiometric numbers. A dict holds the terms of
        ln K = A + B/T + C ln T + D T + E T^2 + F T^3 + G T^4. It also makes a tabulated rate reversible.
    heat_of_reaction : float, J/mol, default from heats of formation
        The enthalpy change between pure liquids at 25 C: negative if heat is released.
    basis : {"activity", "mole_fraction", "concentration"}, default "activity"
        What stands for the activities in all of the above. Concentrations are in mol/m3.
    per : {"catalyst", "liquid"}, optional
        What the rate is per, if not as the section has a catalyst or none. A rate constant's unit sets it.
    name : str, default the equation
    """

    stoichiometry: Floats[str, Annotated[Float, Measured("", at_least=-1000, at_most=1000)]]
    rate: Takes[
        Annotated[RateLaw | OwnFunction, PlainValidator(_rate, json_schema_input_type=RateLaw)] | None,
        Keywords,
    ] = None
    equilibrium_constant: Takes[Constant | None, Keywords | Quantity] = None
    heat_of_reaction: Annotated[Float, Measured("J/mol")] | None = None
    basis: Annotated[str, one_of("basis", BASES)] = "activity"
    per: Annotated[str, one_of("basis of a rate", ("catalyst", "liquid"))] | None = None
    name: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _rate_constants_in_si(cls, given: Any) -> Any:
        """A rate constant's unit depends on the basis and the orders, so it is converted here."""
        if not isinstance(given, Mapping) or not isinstance(given.get("rate"), Mapping | RateLaw):
            return given
        with located("rate"):
            law = _rate(given["rate"])
        terms = {-1: law} if law.reverse is None else {-1: law, 1: law.reverse}
        if all(isinstance(term.rate_constant, float) for term in terms.values()):
            return given
        plain = cls(**{**given, "rate": _with_constants(law, dict.fromkeys(terms, 1.0))})
        per, constants = plain.per, {}
        for sign, term in terms.items():
            with located("rate", *(["reverse"] if sign > 0 else []), "rate_constant"):
                number, per = plain._in_si(term.rate_constant, sign, per)
                constants[sign] = Measured("", at_least=0).convert(number)
        return {**given, "per": per, "rate": _with_constants(law, constants)}

    def _in_si(self, value: object, sign: int, per: str | None) -> tuple[float, str | None]:
        order = sum(self.orders(sign).values()) if self.basis == "concentration" else 0
        if order != int(order):
            return Measured("").convert(value), per
        moles, metres = int(1 - order), int(3 * order)
        units = {"catalyst": f"mol^{moles}*m^{metres}/(kg*s)", "liquid": f"mol^{moles}*m^{metres - 3}/s"}
        if not order:
            units = {"catalyst": "mol/(kg*s)", "liquid": "mol/(m^3*s)"}
        allowed = {unit: kind for kind, unit in units.items() if per in (None, kind)}
        number, unit = classify(value, "", *allowed)
        return number, allowed.get(unit, per)

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        numbers = self.stoichiometry.values()
        if not (min(numbers, default=0) < 0 < max(numbers, default=0)):
            raise InputError(
                "needs a negative number for each reactant and a positive one for each product.",
                "stoichiometry",
            )
        if self.rate is None and self.equilibrium_constant is None:
            raise InputError("is required, or else an equilibrium_constant.", "rate")
        has_reverse = (
            self.rate.reverse is not None if isinstance(self.rate, RateLaw) else self.rate is not None
        )
        if has_reverse and self.equilibrium_constant is not None:
            raise InputError(
                "would not be used: the rate's function or `reverse` already sets the equilibrium.",
                "equilibrium_constant",
            )
        return self

    @property
    def equation(self) -> str:
        """As in `"2 methanol = dimethyl ether + water"`."""
        return " = ".join(
            " + ".join(
                name if sign * number == 1 else f"{sign * number:g} {name}"
                for name, number in self.stoichiometry.items()
                if sign * number > 0
            )
            for sign in (-1, 1)
        )

    @property
    def label(self) -> str:
        """What results and messages call it."""
        return self.name or self.equation

    @property
    def may_reverse(self) -> bool:
        """False only for a tabulated rate with no reverse term."""
        law = self.rate
        return (
            not isinstance(law, RateLaw) or law.reverse is not None or self.equilibrium_constant is not None
        )

    def orders(self, sign: int) -> dict[str, float]:
        """Those of the forward term (`sign` -1) or of the `reverse` one (1), as given or by stoichiometry."""
        term = (self.rate if sign < 0 else self.rate.reverse) if isinstance(self.rate, RateLaw) else None
        if term is not None and term.orders is not None:
            return term.orders
        return {name: sign * number for name, number in self.stoichiometry.items() if sign * number > 0}


def _with_constants(law: RateLaw, constants: Mapping[int, float]) -> RateLaw:
    reverse = law.reverse and law.reverse.replace(rate_constant=constants[1])
    return law.replace(rate_constant=constants[-1], reverse=reverse)


def _listed(value: object) -> object:
    return [value] if isinstance(value, LiquidReaction | Mapping) else value


LiquidReactions = Takes[
    Annotated[tuple[LiquidReaction, ...], BeforeValidator(_listed)],
    Sequence[LiquidReaction | Keywords] | LiquidReaction | Keywords,
]
"""A field that takes `LiquidReaction`s, or their keys."""


def check_amounts(
    reactions: tuple[LiquidReaction, ...], *, catalyst: float | None, holdup: float | None, has_holdup: bool
) -> None:
    """Raise `InputError` unless each rate has what it is per. `has_holdup` if the hydraulics give one."""
    for key, value in (("catalyst", catalyst), ("holdup", holdup)):
        if value is not None and not reactions:
            raise InputError("has no effect without reactions.", key)
    for reaction in reactions:
        if reaction.rate is None:
            continue
        if reaction.per == "catalyst" and catalyst is None:
            raise InputError(f"is required: the rate of {reaction.label!r} is per kg of it.", "catalyst")
        if not is_catalysed(reaction, catalyst) and holdup is None and not has_holdup:
            cure = "" if reaction.per else ", or else catalyst in kg"
            raise InputError(
                f"is required for the rate of {reaction.label!r}, as an equilibrium stage has no hydraulics: "
                f"the m3 of liquid on each stage{cure}.",
                "holdup",
            )


def is_catalysed(reaction: LiquidReaction, catalyst: float | None) -> bool:
    """Whether its rate is per kg of catalyst, in a unit that has this much."""
    return reaction.rate is not None and catalyst is not None and reaction.per != "liquid"
