"""Streams as users state them: by flows, fractions or concentrations."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from thermo_adapters.arrays import Array
from thermo_adapters.cautions import INVALID, LARGE, Caution
from thermo_adapters.errors import InputError, located
from thermo_adapters.flash.flasher import HIGHEST_TEMPERATURE, LOWEST_TEMPERATURE
from thermo_adapters.inputs.definition import as_table
from thermo_adapters.mixture import Mixture
from thermo_adapters.model_warnings.states import state_cautions
from thermo_adapters.stream import AnyStream, StreamData
from thermo_adapters.units_of_measure.messages import remembers_units, restated
from thermo_adapters.units_of_measure.quantities import classify, to_si

_NEARLY_ONE = 0.0105
"""Three fractions written as 0.33 are accepted."""
_LOWEST_PRESSURE, _HIGHEST_PRESSURE = 1e-6, 1e9
_LARGEST_FLOW = 1e15
_HIGHEST_LOADING = 3.0


def read_temperature(value: object) -> float:
    with located("T"):
        T = to_si(value, "K")
        if not LOWEST_TEMPERATURE <= T <= HIGHEST_TEMPERATURE:
            raise InputError(
                f"must lie between {LOWEST_TEMPERATURE:g} K and {HIGHEST_TEMPERATURE:g} K, but is {T:g} K. "
                'A bare number is in kelvin; write "25 degC" for Celsius.'
            )
        return T


def read_pressure(value: object) -> float:
    with located("P"):
        P = to_si(value, "Pa")
        if not _LOWEST_PRESSURE <= P <= _HIGHEST_PRESSURE:
            raise InputError(
                f"must lie between {_LOWEST_PRESSURE:g} Pa and {_HIGHEST_PRESSURE:g} Pa absolute, "
                f"but is {P:g} Pa."
            )
        return P


def read_vapor_fraction(value: object) -> float:
    with located("vapor_fraction"):
        fraction = to_si(value, "mol/mol")
        if not 0 <= fraction <= 1:
            raise InputError(f"must lie between 0 and 1, but is {fraction:g}.")
        return fraction


def read_molar_flows(system: Mixture, values: object, key: str = "molar_flows") -> Array:
    """A fresh array of mol/s, from an array or from a table by name."""
    with located(key):
        if isinstance(values, list | tuple) and len(values) == len(system.names):
            values = dict(zip(system.names, values, strict=True))
        if hasattr(values, "items"):
            molar, mass = _amounts(system, dict(values.items()), "mol/s", "kg/s")
            return molar + mass / system.molar_masses
        if (
            not isinstance(values, np.ndarray)
            or values.shape != (len(system.names),)
            or values.dtype.kind not in "fiu"
        ):
            raise InputError(
                f"must be a table of flows by component, or {len(system.names)} numbers in mol/s."
            )
        flows = values.astype(float)
        for k in np.flatnonzero(~((flows >= 0) & (flows <= _LARGEST_FLOW))):
            raise InputError(f"must be finite and not negative, but is {flows[k]:g} mol/s.", system.names[k])
        return flows


def _amount(value: object, *units: str) -> tuple[float, str]:
    amount, unit = classify(value, *units)
    if amount < 0:
        raise InputError(f"must not be negative, but is {value}.")
    if amount > _LARGEST_FLOW:
        raise InputError(f"must be at most {_LARGEST_FLOW:g} {unit}, but is {value}.")
    return amount, unit


def _amounts(system: Mixture, table: object, *units: str) -> list[Array]:
    """For each of `units`, the components' amounts that were given in that kind of unit."""
    if isinstance(table, list | tuple | np.ndarray) and np.shape(table) == (len(system.names),):
        table = dict(zip(system.names, table, strict=True))
    amounts, seen = np.zeros((len(units), len(system.names))), set()
    for name, value in as_table(table, f"{{{system.names[0]} = ...}}").items():
        with located(str(name)):
            if (k := system.index(name)) in seen:
                raise InputError(f"{system.names[k]!r} is given twice.")
            seen.add(k)
            amount, unit = _amount(value, *units)
            amounts[units.index(unit), k] = amount
    return list(amounts)


def _fractions(system: Mixture, key: str, table: object, warnings: list[str]) -> Array:
    with located(key):
        (fractions,) = _amounts(system, table, "kg/kg" if key == "mass_fractions" else "mol/mol")
        total = fractions.sum()
        if abs(total - 1) > _NEARLY_ONE:
            hint = ' For percentages write "30 %".' if abs(total - 100) < 2 else ""
            raise InputError(f"must sum to 1, but sum to {total:.6g}.{hint}")
    if abs(total - 1) > 1e-9:
        warnings.append(
            Caution(f"{key} sum to {total:.10g}, and were normalised to 1. Check for a slip.", abs(total - 1))
        )
    moles = fractions / system.molar_masses if key == "mass_fractions" else fractions
    return np.asarray(moles / moles.sum())


def _solution(system: Mixture, solvent: object, concentrations: object, T: float, P: float) -> Array:
    """Mole fractions from amounts per volume of solution, or per mass of solvent (molality)."""
    with located("solvent"):
        k = system.index(solvent)
        if system.is_salt[k] or system.is_gas[k]:
            raise InputError(f"{solvent!r} is not a liquid.")
    masses, own = system.molar_masses, np.eye(len(system.names))[k]
    with located("concentrations"):
        molar, by_mass, molal = _amounts(system, concentrations or {}, "mol/m^3", "kg/m^3", "mol/kg")
        molar += by_mass / masses
        if molar[k] or molal[k]:
            raise InputError("the solvent makes up the rest, and takes no concentration.", system.names[k])
        # Moles of the whole per mole of solvent, with its molalities; the unknown is its concentration.
        carried = own + molal * masses[k]
        x = carried / carried.sum()
        for _ in range(200 * bool(molar.any())):
            density = float(system.liquid_properties(np.array(T), np.array(P), x).density)
            amounts = molar + carried * max(density - molar @ masses, 1e-3 * density) / (carried @ masses)
            x, previous = amounts / amounts.sum(), x
            if abs(x - previous).max() < 1e-13:
                if density - molar @ masses < 2e-3 * density:
                    raise InputError(
                        f"come to {molar @ masses:.4g} kg/m3, which leaves no room for the solvent."
                    )
                break
        return np.asarray(x)


def _read_loading(system: Mixture, value: object) -> Array:
    """The matrix that adds the gases to the amounts of an unloaded solvent."""
    with located("loading"):
        chemistry = system._chemistry
        if chemistry is None or not chemistry.bases.any() or not chemistry.gases:
            raise InputError(
                "needs water, an acid gas, and an amine, an alkali or ammonia among the components, with an "
                "activity model and `chemistry` on."
            )
        gases = [system.names[k] for k in chemistry.gases]
        if len(gases) == 1 and not isinstance(value, Mapping):
            value = {gases[0]: value}
        (loading,) = _amounts(system, as_table(value, f"{{{gases[0]} = 0.2}}"), "mol/mol")
        for k in np.flatnonzero(loading):
            if k not in chemistry.gases:
                raise InputError(f"is no acid gas. These are: {', '.join(gases)}.", system.names[k])
            if loading[k] > _HIGHEST_LOADING:
                message = f"{loading[k]:g} mol per mol of solvent is far above any solvent's capacity."
                raise InputError(message, system.names[k])
    return np.outer(chemistry.bases, loading)


def _loaded(system: Mixture, amounts: Array, loading: Array | None) -> Array:
    if loading is None or not loading.any():
        return amounts
    added = amounts @ loading
    if amounts.any() and not added.any():
        bases = " or ".join(system.names[k] for k in np.flatnonzero(loading.any(axis=1)))
        raise InputError(f"is counted on {bases}, and this stream has none.", "loading")
    for k in np.flatnonzero(added * amounts):
        raise InputError(
            "is also in the composition, which must be that without it.", "loading", system.names[k]
        )
    return np.asarray(amounts + added)


def _overloaded(stream: StreamData, is_solvent: bool) -> Iterator[str]:
    """For a solvent that was given more gas than it holds. `is_solvent`: it was meant as a liquid."""
    system, held = stream.system, stream.loading
    if not (held and 0 < stream.vapor_fraction < 0.5):
        return
    vapor, given = stream._phase_compositions[1], system.loadings(stream.molar_flows)
    lost = sum(given.values()) - sum(held.values())
    if lost > 0.005 and (is_solvent or sum(vapor[system.index(gas)] for gas in held) > 0.5):
        yield (
            Caution(
                f"the loading of {sum(given.values()):.3g} mol/mol is above the solvent's capacity at this "
                f"T and P, {sum(held.values()):.3g} mol/mol, so the rest is vapour. Lower the loading or "
                "raise P.",
                2 * LARGE,
            )
        )


def _cautions(stream: StreamData, two_liquids: bool) -> Iterator[str]:
    if stream.P < 50:
        yield Caution(f'P is {stream.P:g} Pa. A bare number is in pascal; write "1 bar" for bar.', INVALID)
    if two_liquids and stream.vapor_fraction < 1:
        yield Caution("the liquid splits in two.", LARGE)
    yield from state_cautions(stream)


def build_stream(
    system: Mixture, flash: Callable[..., tuple[AnyStream, bool]], given: Mapping[str, Any]
) -> AnyStream:
    """The flashed stream for the arguments of `System.stream` that are not None."""
    stream = _built_stream(system, flash, given)
    if not stream.warnings:
        return stream
    return replace(stream, warnings=tuple(restated(each, stream) for each in stream.warnings))


@remembers_units
def _built_stream(
    system: Mixture, flash: Callable[..., tuple[AnyStream, bool]], given: Mapping[str, Any]
) -> AnyStream:
    ways = [key for key in ("flows", "mole_fractions", "mass_fractions", "solvent") if key in given]
    if "concentrations" in given and "solvent" not in given:
        raise InputError("is missing: concentrations need a solvent.", "solvent")
    if not ways and "flow" in given and len(system.names) == 1:
        given, ways = {**given, "mole_fractions": [1.0]}, ["mole_fractions"]
    if len(ways) != 1:
        raise InputError(
            "give the composition in one way: flows, mole_fractions, mass_fractions, or solvent with "
            f"concentrations. This stream has {' and '.join(ways) or 'none'}."
        )
    (way,) = ways
    if ("flow" in given) == (way == "flows"):
        raise InputError(
            "is set by `flows`; leave it out." if "flow" in given else f"is missing: {way} needs it.", "flow"
        )
    state = {key: given[key] for key in ("T", "P", "vapor_fraction") if key in given}
    warnings: list[str] = []
    loading = _read_loading(system, given["loading"]) if "loading" in given else None

    def flashed(amounts: Array) -> tuple[AnyStream, bool]:
        return flash(_loaded(system, amounts, loading), checked=True, **state)

    if way == "flows":
        stream, two_liquids = flashed(read_molar_flows(system, given[way], way))
    else:
        with located("flow"):
            amount, unit = _amount(given["flow"], "mol/s", "kg/s", "m^3/s")
        if way == "solvent":
            if "P" not in state:
                raise InputError("is missing.", "P")
            P = read_pressure(state["P"])
            T = read_temperature(state["T"]) if "T" in state else 298.15
            # The density, and with it the composition, depends on the temperature that the flash finds.
            for _ in range(1 if "T" in state else 6):
                z = _solution(system, given[way], given.get("concentrations"), T, P)
                stream, two_liquids = flashed(z)
                T = stream.T
            if "T" in state and stream.vapor_fraction > 0:
                warnings.append(
                    Caution(
                        "the solution boils or holds more gas than dissolves, so part of it is vapour. "
                        "Lower its T or raise its P.",
                        LARGE,
                    )
                )
        else:
            stream, two_liquids = flashed(_fractions(system, way, given[way], warnings))
        if unit != "m^3/s":
            size = stream.flow if unit == "mol/s" else stream.mass_flow
        elif way == "solvent":
            # A solution's volume is that of its liquid, whatever gas then comes out of it.
            liquid = system.liquid_properties(np.array(stream.T), np.array(stream.P), stream.composition)
            size = stream.mass_flow / float(liquid.density)
        else:
            size = stream.volume_flow
        stream = stream.scaled(amount / size)
    if stream.flow:
        warnings += _overloaded(stream, loading is not None) if "T" in state else ()
        warnings += _cautions(stream, two_liquids)
    return replace(stream, warnings=tuple(warnings))
