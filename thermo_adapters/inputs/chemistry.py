"""The `chemistry` argument of a system, checked."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from thermo_adapters.chemistry.equilibria import (
    MOLECULES,
    AqueousReaction,
    Curve,
    charge,
    evaluate,
    van_t_hoff,
)
from thermo_adapters.errors import InputError, choose, located, unknown
from thermo_adapters.units_of_measure.quantities import to_si

_MOST_EQUILIBRIA = 20
_LARGEST_PK = 30.0
# Each key's unit, and the range that it must lie in.
_NUMBERS = {
    "pK": ("", -_LARGEST_PK, _LARGEST_PK),
    "heat": ("J/mol", -3e5, 3e5),
    "pKa": ("", 3.0, 14.0),
    "dissociation_heat": ("J/mol", 1e3, 1.5e5),
    "carbamate_pK": ("", -4.0, 6.0),
    "carbamate_heat": ("J/mol", -1e5, 1e5),
    "rate_constant": ("m^3/(mol*s)", 0.0, 1e4),
    "activation_energy": ("J/mol", 0.0, 2e5),
}
_AMINE_KEYS = (
    "pKa",
    "dissociation_heat",
    "carbamate_pK",
    "carbamate_heat",
    "rate_constant",
    "activation_energy",
)
_USUAL_CARBAMATE_HEAT, _USUAL_ACTIVATION_ENERGY = 20e3, 42e3


class UserAmine(NamedTuple):
    """What a user's amine needs beyond its equilibria."""

    species: str
    rate_constant: float | None
    """With CO2 at 25 C, m3/(mol s)."""
    activation_energy: float


class Chemistry(NamedTuple):
    """Which fast equilibria apply. It is part of a system's identity, so it must stay hashable."""

    enabled: bool
    speciation: bool = True
    """False leaves only the dimers."""
    always: bool = False
    """Whether a weak acid or base is speciated even where nothing but water reacts with it."""
    equilibria: tuple[AqueousReaction, ...] = ()
    amines: tuple[UserAmine, ...] = ()
    molecules: tuple[str, ...] = ()
    """The components that `equilibria` name."""


def read_chemistry(value: object, cas_numbers: Mapping[str, str]) -> Chemistry:
    """Check `value`, for the components with these names and CAS numbers."""
    if isinstance(value, bool):
        return Chemistry(value)
    with located("chemistry"):
        if not isinstance(value, Mapping):
            raise InputError("must be true, false, or a table with `amines`, `equilibria` or `always`.")
        table = _table(value, ("amines", "equilibria", "always"))
        if not isinstance(always := table.get("always", False), bool):
            raise InputError("must be true or false.", "always")
        species = {name.strip().casefold(): MOLECULES.get(cas, name) for name, cas in cas_numbers.items()}
        equilibria: list[AqueousReaction] = []
        amines = []
        with located("amines"):
            for name, entry in _table(table.get("amines", {})).items():
                with located(str(name)):
                    if str(name).strip().casefold() not in species:
                        raise unknown("component", name, cas_numbers)
                    amine, reactions = _amine(species[name.strip().casefold()], entry)
                amines.append(amine)
                equilibria += reactions
        entries = table.get("equilibria", [])
        if not isinstance(entries, list | tuple) or len(entries) > _MOST_EQUILIBRIA:
            raise InputError(f"must be a list of at most {_MOST_EQUILIBRIA} tables.", "equilibria")
        for k, entry in enumerate(entries):
            with located("equilibria", k):
                equilibria.append(_equilibrium(entry, species))
        if (equilibria or always) and "H2O" not in species.values():
            raise InputError("equilibria are those in water. Add water to the components.")
    named = {name for one in equilibria for name, _ in one.stoichiometry} & set(species.values())
    return Chemistry(
        True,
        always=always,
        equilibria=tuple(equilibria),
        amines=tuple(amines),
        molecules=tuple(sorted(named)),
    )


def _table(value: object, keys: Collection[str] | None = None) -> dict[Any, Any]:
    if not isinstance(value, Mapping):
        raise InputError("must be a table" + (f" with keys among {', '.join(keys)}." if keys else "."))
    return {key if keys is None else choose("key", key, keys, str(key)): one for key, one in value.items()}


def _numbers(table: Mapping[str, Any], required: Collection[str]) -> dict[str, float]:
    for key in required:
        if key not in table:
            raise InputError("is missing.", key)
    numbers = {}
    for key in (key for key in table if key in _NUMBERS):
        unit, low, high = _NUMBERS[key]
        with located(key):
            numbers[key] = to_si(table[key], unit)
            if not low <= numbers[key] <= high:
                limits = f"{low:g} and {high:g} {unit}".strip()
                given = f"{numbers[key]:g} {unit}".strip()
                raise InputError(f"must lie between {limits}, but is {given}.")
    return numbers


def _amine(name: str, entry: object) -> tuple[UserAmine, list[AqueousReaction]]:
    given = _numbers(_table(entry, _AMINE_KEYS), ("pKa", "dissociation_heat"))
    protonated = ((f"{name}H+", -1.0), (name, 1.0), ("H+", 1.0))
    reactions = [AqueousReaction(protonated, van_t_hoff(given["pKa"], given["dissociation_heat"]))]
    if "carbamate_pK" in given:
        reversion = ((f"{name}COO-", -1.0), ("H2O", -1.0), (name, 1.0), ("HCO3-", 1.0))
        heat = given.get("carbamate_heat", _USUAL_CARBAMATE_HEAT)
        reactions.append(AqueousReaction(reversion, van_t_hoff(given["carbamate_pK"], heat)))
    elif "carbamate_heat" in given:
        raise InputError("is missing: carbamate_heat needs it.", "carbamate_pK")
    energy = given.get("activation_energy", _USUAL_ACTIVATION_ENERGY)
    return UserAmine(name, given.get("rate_constant"), energy), reactions


def _equilibrium(entry: object, species: Mapping[str, str]) -> AqueousReaction:
    table = _table(entry, ("reaction", "pK", "heat", "ln_K"))
    if ("pK" in table) == ("ln_K" in table) or {"heat", "ln_K"} <= table.keys():
        raise InputError("give either pK at 25 C, with heat, or ln_K.")
    numbers = _numbers(table, ("reaction",))
    with located("ln_K"):
        ln_k = van_t_hoff(numbers["pK"], numbers.get("heat", 0.0)) if "pK" in table else _curve(table["ln_K"])
    text = table["reaction"]
    try:
        terms = AqueousReaction.of(
            text if isinstance(text, str) and len(text) < 500 else "", ln_k
        ).stoichiometry
    except ValueError:
        raise InputError('must read like "HCN = H+ + CN-", with spaces around + and =.', "reaction") from None
    terms = tuple((species.get(name.casefold()) or _spelled(name), count) for name, count in terms)
    if len(dict(terms)) < len(terms):
        raise InputError("names a species twice.", "reaction")
    if sum(count * charge(name) for name, count in terms if name not in species.values()):
        raise InputError("does not balance in charge. An ion's name ends in +, -, +2 or -2.", "reaction")
    return AqueousReaction(terms, ln_k)


def _spelled(name: str) -> str:
    """CO3-- as CO3-2."""
    return name.rstrip("+-") + f"{charge(name):+d}" if name.endswith(("++", "--")) else name


def _curve(value: object) -> Curve:
    if not isinstance(value, list | tuple) or not 1 <= len(value) <= 4:
        raise InputError("must list a, b, c and d of ln K = a + b/T + c ln T + d T.")
    a, b, c, d = [to_si(number, "") for number in value] + [0.0] * (4 - len(value))
    if not all(abs(evaluate((a, b, c, d), T)) < 3 * _LARGEST_PK for T in (273.15, 373.15, 473.15)):
        raise InputError("gives no plausible constant from 0 to 200 C, in ln K = a + b/T + c ln T + d T.")
    return a, b, c, d
