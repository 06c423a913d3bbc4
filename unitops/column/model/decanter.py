"""A condenser whose liquid settles in two: a decanter that sets the reflux, or a draw of free water."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import PlainValidator

from thermo_adapters.arrays import Array
from thermo_adapters.components.lookup import WATER
from thermo_adapters.errors import InputError, SolveError, choose
from thermo_adapters.flash.two_liquids import TwoLiquids
from thermo_adapters.two_liquid_system import TwoLiquidSystem
from unitops.description import Description, Measured, Temperature
from unitops.field_types import Float, Keywords, Takes
from unitops.numerics.arrays import normalized, total

DECANTER = "decanter"
"""The place of a feed that joins the condensate."""
LIGHT, HEAVY = 0, 1
ALIKE_DENSITY = 0.03
"""Relative: about the error of a mixture's density. Of two liquids this alike, the wetter counts as heavy."""
_REBOILINGS = 7
_TROUTON = 13.0
"""A latent heat over RT, on the high side."""


class RefluxShares(Description):
    """The share of each of a decanter's liquids that returns to the column."""

    light: Annotated[Float, Measured("", at_least=0, at_most=1)] = 0.0
    heavy: Annotated[Float, Measured("", at_least=0, at_most=1)] = 0.0


def _reflux(value: object) -> RefluxShares:
    if isinstance(value, str):
        return RefluxShares(**{choose("liquid", value, ("light", "heavy")): 1.0})
    if isinstance(value, Mapping):
        value = RefluxShares(**{str(key): share for key, share in value.items()})
    if not isinstance(value, RefluxShares):
        raise InputError('must be "light", "heavy", or a share of each, such as {light = 1, heavy = 0.2}.')
    if value.light == value.heavy == 0:
        raise InputError("returns no liquid. Give light or heavy a share above 0.")
    if value.light == value.heavy == 1:
        raise InputError("leaves no top product. Give light or heavy a share below 1.")
    return value


class RefluxDecanter(Description):
    """A decanter after a column's total condenser. What it does not return is the top product.

    Parameters
    ----------
    reflux : {"light", "heavy"} or dict
        The liquid that is all returned, or a share of each, such as `{"light": 1, "heavy": 0.2}`.
    T : float, K, optional
        Of the decanter. By default it is at its bubble point, less the column's `subcooling`.
    """

    reflux: Takes[
        Annotated[
            RefluxShares,
            PlainValidator(_reflux, json_schema_input_type=Literal["light", "heavy"] | RefluxShares),
        ],
        Keywords | str,
    ]
    T: Temperature | None = None


class Condensate(NamedTuple):
    """Where a condenser's liquid goes. Each stream is `(..., n + 1)`: mol/s of each component, and W."""

    reflux: Array
    distillate: Array
    water: Array
    settled_share: Array
    """The molar share that the decanter's own `reflux` would return."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Settler:
    """The equations' side of either. The liquids are told apart by composition, which cannot flicker.

    A decanter takes any reflux ratio, as one under level control does: short of its own reflux, it sends the
    surplus to the top product, and beyond it, it returns some of that. `DecanterSpec` makes the two equal.
    """

    liquid: TwoLiquids
    tie_line: Array
    """`(2, n)`: mole fractions like those of the light and the heavy liquid."""
    shares: Array | None = None
    """Of each that is refluxed. None where the heavy one is free water, and the reflux ratio is free."""
    likely: Array | None = None
    """The mole fractions of a likely condensate."""

    def liquids(self, T: Array, P: Array, x: Array) -> Array:
        """`(..., 2, n + 1)`: the moles and J in each liquid per mole on the first of these stages."""
        split = self.liquid.split(T, P, x)
        shares, fractions = split.shares[..., 0, :], split.fractions[..., 0, :, :]
        enthalpy = self.liquid.single.enthalpy(T[..., [0, 0]], P[..., [0, 0]], fractions)
        amounts = shares[..., None] * np.concatenate([fractions, enthalpy[..., None]], axis=-1)
        heaviness = (fractions - self.tie_line.mean(axis=0)) @ (self.tie_line[HEAVY] - self.tie_line[LIGHT])
        alone_is_heavy = (heaviness[..., 0] > 0) & (self.shares is not None)
        swapped = np.where(shares[..., 1] > 0, heaviness[..., 0] > heaviness[..., 1], alone_is_heavy)
        return np.asarray(np.where(swapped[..., None, None], amounts[..., ::-1, :], amounts))

    def divided(self, liquids: Array, passed: Array) -> Condensate:
        """With the share `passed` as reflux, not counting free water. A batch keeps to its first's case."""
        light, heavy = liquids[..., LIGHT, :], liquids[..., HEAVY, :]
        if self.shares is None:
            return Condensate(light * passed[..., None], light * (1 - passed[..., None]), heavy, passed)
        back, away, whole = self.shares @ liquids, (1 - self.shares) @ liquids, light + heavy
        own = total(back[..., :-1]) / total(whole[..., :-1])
        if passed.flat[0] < own.flat[0]:
            surplus = back * (1 - passed / own)[..., None]
            return Condensate(back * (passed / own)[..., None], away + surplus, 0 * whole, own)
        kept = ((1 - passed) / (1 - own))[..., None]
        return Condensate(back + away * (1 - kept), away * kept, 0 * whole, own)

    @cached_property
    def _likely_amounts(self) -> Array:
        """`(2, n)`: the moles of reflux and of top product from a mole of the `likely` condensate."""
        assert self.shares is not None
        assert self.likely is not None
        light, heavy = self.tie_line
        lever = np.clip(
            (self.likely - light) @ (heavy - light) / ((heavy - light) @ (heavy - light)), 0.02, 0.98
        )
        return np.asarray((np.array([self.shares, 1 - self.shares]) * (1 - lever, lever)) @ self.tie_line)

    @property
    def likely_streams(self) -> Array:
        """The mole fractions of that reflux and that top product."""
        return normalized(self._likely_amounts)

    @property
    def likely_ratio(self) -> float:
        """The reflux ratio between them."""
        return float(self._likely_amounts[0].sum() / self._likely_amounts[1].sum())


def water_settler(system: TwoLiquidSystem) -> Settler:
    """The free-water draw of a system that has water."""
    is_water = np.equal(system.cas_numbers, WATER)
    return Settler(liquid=system.liquid, tie_line=np.array([0.0 * is_water, 1.0 * is_water]))


def reflux_settler(
    system: TwoLiquidSystem, decanter: RefluxDecanter, *, fed: Array, P: float, subcooling: float
) -> Settler:
    """A decanter, with the tie line of the last vapour that splits as the feeds are boiled repeatedly."""
    solvents = normalized(fed * ~system.is_gas + 1e-30 * fed)
    # An entrainer gathers in the column, however little of it is fed: hence the first start.
    x = y = np.array([normalized(solvents + 0.3 / len(fed) * ~system.is_gas), solvents])
    T, at_P, path = np.full(2, system.flash(solvents, P=P, vapor_fraction=0.5).T), np.full(2, P), []
    for _ in range(_REBOILINGS):
        amounts = x * np.exp(system.ln_k_values(T, at_P, x, y))
        T, x = T / (1 + np.log(total(amounts)) / _TROUTON), (y := normalized(amounts))
        path.append(np.column_stack([T, x]))
    states = np.concatenate(np.swapaxes(path, 0, 1))
    T = states[:, 0] - subcooling if decanter.T is None else np.full(len(states), decanter.T)
    liquids, density = system.by_density(T, np.full(len(T), P), states[:, 1:])
    if not (found := np.flatnonzero(liquids.shares.all(axis=1))).size:
        raise SolveError(
            f"the vapours of these feeds condense to one liquid under the {system.model} model, so there is "
            "nothing to decant. Cool the decanter, feed an entrainer, or use a model that has the gap.",
            "decanter",
        )
    tie_line, (light, heavy) = liquids.fractions[found[-1]], density[found[-1]]
    water = tie_line @ np.equal(system.cas_numbers, WATER)
    is_inverted = heavy - light < ALIKE_DENSITY * heavy and water[LIGHT] > water[HEAVY]
    return Settler(
        liquid=system.liquid,
        tie_line=tie_line[::-1] if is_inverted else tie_line,
        shares=np.array([decanter.reflux.light, decanter.reflux.heavy]),
        likely=states[found[-1], 1:],
    )
