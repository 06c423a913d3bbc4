"""A rate-based stage as a linear exchanger, from which `mean_state` finds each phase's mean."""

from __future__ import annotations

import numpy as np

from thermo_adapters.arrays import Array
from unitops.column.model.state import LIQUID, VAPOR
from unitops.numerics.arrays import apply
from unitops.transfer.film_reaction import FilmReaction
from unitops.transfer.interface import FilmResistances, InterfaceState
from unitops.transfer.matrices import diagonal, off_diagonal


def with_margin(films: FilmResistances, interface: InterfaceState, lost: Array) -> Array:
    """The film resistances for the weights, with each scarce component's own a little lower.

    The composition changes across a film, and with it the friction on a component. The weights take that as
    a steady source, which would drive a nearly exhausted component below zero. The margin is twice its size,
    and vanishes in a binary and at low rates.
    """
    x, change = interface.fractions, apply(films.resistance, lost)
    amounts = x + 1e-6
    others = amounts.reshape(-1, x.shape[-1]).dot(off_diagonal(x.shape[-1])).reshape(x.shape)
    friction = apply(films.inverse_k, amounts) / (others + 1e-300)
    margin = np.abs(apply(films.inverse_k, change) / (friction + 1e-300) + change) * (1 - x) ** 2
    lowered = films.resistance.copy()
    own = diagonal(lowered)
    own *= np.maximum(1 - margin, 0.5)
    return lowered


def linearized(
    interface: InterfaceState,
    resistance: Array,
    heat_resistance: Array,
    *,
    totals: Array,
    latent: Array,
    reaction: FilmReaction | None = None,
) -> tuple[Array, Array]:
    """The two films in series, and how each phase's driving force falls as it gives up moles and heat.

    With F = (rates into the liquid, heat leaving the vapour), overall @ F is the driving force: Krishna's
    Eq. 35 in n + 1 dimensions, where the energy balance at the interface takes the place of the bootstrap.
    `latent` is the heat that a mole of each component sets free as it is absorbed.
    """
    capacity = totals * interface.heat_capacity
    n = latent.shape[-1]
    scale = np.empty(interface.fractions.shape)
    scale[..., VAPOR, :], scale[..., LIQUID, :] = 1.0, interface.k_values
    films = scale[..., None] * (interface.gamma @ resistance)
    if reaction is not None:
        films[..., LIQUID, :, :] *= reaction.carried[..., None, :]
        diagonal(films)[..., LIQUID, :] += reaction.resistance
    warming, freed = both = np.empty((2, *latent.shape[:-1], n + 1))
    both[..., n] = 1.0
    warming[..., :n], freed[..., :n] = interface.fractions[..., VAPOR, :] * interface.k_slopes, latent
    thermal = warming[..., :, None] * freed[..., None, :]

    overall = thermal * heat_resistance[..., LIQUID, None, None]
    overall[..., :n, :n] += films[..., VAPOR, :, :] + films[..., LIQUID, :, :]
    overall[..., n, n] += heat_resistance[..., VAPOR]

    stiffness = np.zeros((*totals.shape, n + 1, n + 1))
    stiffness[..., :n, :n] = (scale / totals[..., None])[..., None] * (
        interface.gamma - interface.fractions[..., None]
    )
    stiffness[..., VAPOR, n, n] = 1 / capacity[..., VAPOR]
    stiffness[..., LIQUID, :, :] += thermal / capacity[..., LIQUID, None, None]
    return overall, stiffness
