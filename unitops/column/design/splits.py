"""The products that two specifications mean at total reflux, with the stages that make them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from thermo_adapters import System
from thermo_adapters.arrays import Array
from thermo_adapters.errors import InputError, SolveError, SpecUnreachable, located
from thermo_adapters.flash.batched import bubble_temperature
from thermo_adapters.units_of_measure.quantities import classify
from unitops.mixture.binary import Binary

SEPARATIONS = ("mole_fraction", "mass_fraction", "recovery")
"""The endings of the specifications that ask for a separation."""

_MOST_STAGES = 1500
_PINCHED = 2e-4
"""ln(volatility) of the keys on a stage, below which more stages gain nothing."""
_MET = 1e-6
_MOST_ROUNDS = 12


class Split(NamedTuple):
    """Fenske's distribution, ln(d/b) = constant + `stages` `ln_volatility`. Flows are in mol/s."""

    top: Array
    bottom: Array
    stages: float
    ln_volatility: Array
    """The mean over the stages."""
    light: int
    heavy: int
    spread: float = 1.0
    """The greatest ln(volatility) of the keys on any stage, over the least."""


class _Wanted(NamedTuple):
    """A specification: the sum of some flows over that of others. Weights are by product and component."""

    key: str
    over: Array
    under: Array
    ratio: float
    component: int | None


def _wanted(system: System, specs: Mapping[str, Any], fed: Array) -> Iterator[_Wanted]:
    for key, given in specs.items():
        end, _, kind = key.partition("_")
        if end not in ("top", "bottom") or kind not in (*SEPARATIONS, "rate", "to_feed"):
            raise InputError(
                "is what a design finds. Give two purities or recoveries, or one and a product's rate.", key
            )
        product = np.eye(2)[int(end == "bottom"), :, None]
        if kind in SEPARATIONS:
            weights = system.molar_masses if kind == "mass_fraction" else np.ones(len(fed))
            for name, share in given.items():
                with located(key, name):
                    own = np.eye(len(fed))[index := system.index(name)]
                    if not (0 < share < 1 and fed[index] > 0):
                        raise SpecUnreachable("no finite column gives this.", wanted=share)
                rest = (1 - product) * own if kind == "recovery" else product * (1 - own) * weights
                yield _Wanted(key, product * own * weights, rest, share / (1 - share), index)
        else:
            amount, unit = (given * fed.sum(), "") if kind == "to_feed" else classify(given, "mol/s", "kg/s")
            weights = system.molar_masses if unit == "kg/s" else np.ones(len(fed))
            if not 0 < amount < fed @ weights:
                raise SpecUnreachable("must be some of the feed, and not all.", key, wanted=amount)
            yield _Wanted(
                key,
                product * weights,
                (1 - product) * weights,
                float(amount / (fed @ weights - amount)),
                None,
            )


def _products(fed: Array, ln_ratio: Array) -> Array:
    return np.asarray(fed / (1 + np.exp(np.clip([-ln_ratio, ln_ratio], -300, 300))))


def _distributed(wanted: list[_Wanted], fed: Array, ln_volatility: Array) -> Split | None:
    """The Fenske distribution of fewest stages that meets both specifications."""
    from scipy.optimize import root

    def misses(unknowns: Array) -> list[float]:
        cut, ln_stages = unknowns
        flows = _products(fed, math.exp(min(ln_stages, 9.0)) * (ln_volatility - cut))
        sums = [((one.over * flows).sum() + 1e-300, (one.under * flows).sum() + 1e-300) for one in wanted]
        return [math.log(a) - math.log(b * one.ratio) for (a, b), one in zip(sums, wanted, strict=True)]

    order = [i for i in np.argsort(-ln_volatility).tolist() if fed[i] > 0]
    found = []
    for upper, lower in zip(ln_volatility[order], ln_volatility[order[1:]], strict=False):
        for ln_odds in (8.0, 2.0, 20.0):
            solved = root(misses, [(upper + lower) / 2, math.log(ln_odds / max(upper - lower, 1e-6))]).x
            if max(map(abs, misses(solved))) < _MET and solved[1] < math.log(10 * _MOST_STAGES):
                found.append((math.exp(solved[1]), solved[0]))
                break
    if not found:
        return None
    stages, cut = min(found)
    top, bottom = _products(fed, stages * (ln_volatility - cut))
    # The keys are the neighbours at the cut, and a named component that is split further from it.
    above = min(max(sum(ln_volatility[i] > cut for i in order), 1), len(order) - 1)
    light, heavy = order[above - 1], order[above]
    shares = top / np.maximum(fed, 1e-300)
    named = [one.component for one in wanted if one.component is not None]
    light = max(
        [light, *(i for i in named if shares[i] > 0.5 and shares[light] < 0.9)], key=lambda i: shares[i]
    )
    heavy = min(
        [heavy, *(i for i in named if shares[i] < 0.5 and shares[heavy] > 0.1)], key=lambda i: shares[i]
    )
    return Split(top, bottom, stages, ln_volatility, light, heavy)


def _stepped_off(system: System, P: float, split: Split, T: float) -> tuple[Array, float] | None:
    """The mean ln K up the column at total reflux, and the keys' spread. None at a pinch."""
    light, heavy = split.light, split.heavy
    x = y = split.bottom / split.bottom.sum()
    left = math.log(split.top[light] / split.top[heavy]) - math.log(x[light] / x[heavy])
    temperature, pressure, ln_Ks = np.array(T), np.array(P), []
    weights: list[float] = []
    while left > 0:
        temperature, y = bubble_temperature(system.liquid, system.vapor, temperature, pressure, x, y)
        if np.isnan(temperature):
            raise SolveError("a product has no bubble point at this pressure. Lower it.", "pressure")
        ln_Ks.append(ln_K := system.ln_k_values(temperature, pressure, x, y))
        gain = ln_K[light] - ln_K[heavy]
        if gain < _PINCHED or len(weights) > _MOST_STAGES:
            return None
        weights.append(min(left / gain, 1.0))
        x, left = y, left - gain
    gains = [each[light] - each[heavy] for each in ln_Ks]
    return np.average(ln_Ks, axis=0, weights=weights), max(gains) / min(gains)


def total_reflux_split(system: System, specs: Mapping[str, Any], fed: Array, P: float) -> Split:
    """The products and the least stages, by the real equilibrium of each stage. The feed is `fed` mol/s."""
    with located("specs"):
        wanted = list(_wanted(system, specs, fed))
    liquid, vapor = system.flash(fed, P=P, vapor_fraction=0.5).phases()
    x, y = liquid.composition, vapor.composition
    at_feed = np.maximum(system.ln_k_values(np.array(liquid.T), np.array(P), x, y), -50.0)
    ln_K, spread, before = at_feed, 1.0, math.inf
    for _ in range(_MOST_ROUNDS):
        if (split := _distributed(wanted, fed, ln_K)) is None:
            raise _impossible(system, wanted, fed, at_feed, P)
        if abs(split.stages / before - 1) < 1e-3:
            break
        if (stepped := _stepped_off(system, P, split, liquid.T)) is None:
            raise _pinched(system, wanted, split, P)
        ln_K, spread, before = np.maximum(stepped[0], -50.0), stepped[1], split.stages
    assert split is not None
    return split._replace(spread=spread)


def _azeotropes(system: System, first: int, second: int, P: float) -> str:
    binary = Binary(system, first, second, P)
    return "; ".join(map(binary.described, binary.azeotropes()))


def _pinched(system: System, wanted: list[_Wanted], split: Split, P: float) -> SpecUnreachable:
    light, heavy = system.names[split.light], system.names[split.heavy]
    cause = _azeotropes(system, split.light, split.heavy, P) or (
        f"the volatility of {light} over {heavy} falls to 1 between the products, at an azeotrope or a "
        "distillation boundary of the whole mixture"
    )
    return SpecUnreachable(
        f"no number of stages meets {wanted[0].key} and {wanted[1].key}: {cause}. Ask for less, change the "
        "pressure, or add an entrainer.",
        "specs",
    )


def _impossible(system: System, wanted: list[_Wanted], fed: Array, ln_K: Array, P: float) -> SpecUnreachable:
    from scipy.optimize import linprog

    both = f"{wanted[0].key} and {wanted[1].key}"
    # Is there any split at all, of any order of volatility, that leaves some of the feed in each product?
    rows = np.array(
        [(one.over - one.ratio * one.under) * fed / fed.sum() / (1 + one.ratio) for one in wanted]
    )
    z = fed / fed.sum()
    any_split = linprog(
        np.zeros(len(fed)), [z, -z], [1 - 1e-5, -1e-5], rows[:, 0] - rows[:, 1], -rows[:, 1].sum(-1), (0, 1)
    )
    feed = ", ".join(f"{100 * z[i]:.3g} mol% {system.names[i]}" for i in np.argsort(-ln_K) if z[i] > 0)
    if not any_split.success:
        return SpecUnreachable(
            f"{both} break the material balance: the feed has {feed}. Change either.", "specs"
        )
    present = [i for i in np.argsort(-ln_K).tolist() if z[i] > 0]
    pairs = {
        (min(i, j), max(i, j))
        for one in wanted
        if (i := one.component) is not None
        for j in present
        if j != i
    }
    azeotropes = "; ".join(filter(None, (_azeotropes(system, *pair, P) for pair in sorted(pairs)[:6])))
    return SpecUnreachable(
        f"{both} cannot both be met by distillation: the material balance and the order of volatility rule "
        f"it out. From the most volatile, the feed has {feed}. "
        + (f"Note that {azeotropes}." if azeotropes else "Cut it between two neighbours."),
        "specs",
    )
