"""Where the mean state of a phase lies between its outlet and its inlet.

A stage has one interface, and each film sees one mean bulk state: mean = outlet + W (inlet - outlet). The
matrices W here make that exact when the fluxes are linear in the bulk states, `resistance @ flux =
stiffness @ (change of state)`. The matrix of transfer units is then A = resistance^-1 stiffness, with real
eigenvalues. Only products and unpivoted elimination are used, so a trace keeps its relative accuracy.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from thermo_adapters.arrays import Array
from unitops.numerics.arrays import total
from unitops.numerics.plug_flow import inlet_weight
from unitops.transfer.matrices import identity, polynomial, solve_unpivoted

# A function of A in (0, inf) is interpolated by a polynomial in (A - pole) / (A + pole).
_NODES = np.cos(np.pi * (np.arange(15) + 0.5) / 15)
_TO_POWERS = np.linalg.inv(np.vander(_NODES, increasing=True)).T @ np.eye(15, 16)
_UNITS_OVER_POLE = (1 + _NODES) / (1 - _NODES)
_PLUG_POLE = 6.4
# Erring towards mixing by more than the interpolation error keeps a fully stripped flow positive.
_MARGIN = 1 - 1e-5
_TO_TERMS = ((_UNITS_OVER_POLE + 1) * _MARGIN)[:, None] * _TO_POWERS
_PLUG_TERMS = inlet_weight(_PLUG_POLE * _UNITS_OVER_POLE) @ _TO_TERMS


def _dispersed_flow(units: Array, peclet: Array) -> Array:
    """1/A - G/(1 - G), where G is outlet over inlet driving force (Wehner and Wilhelm; the AIChE tray)."""
    root = np.sqrt(1 + units * (4 / peclet))
    passed = np.exp(units / (-0.5 - 0.5 * root))
    return np.asarray(
        1 / units - passed / (1 - passed - (1 - root) ** 2 / (4 * root) * np.expm1(root * -peclet))
    )


def cross_flow_weight(stiffness: Array, resistance: Array, peclet: Array | None = None) -> Array:
    """W for a phase that crosses a uniform other phase: in plug flow, or with eddy mixing by `peclet`."""
    if peclet is None:
        terms, scaled = _PLUG_TERMS, _PLUG_POLE * resistance
    else:
        peclet = peclet[..., None]
        poles = _PLUG_POLE + 30 / peclet
        terms, scaled = (
            _dispersed_flow(poles * _UNITS_OVER_POLE, peclet) @ _TO_TERMS,
            poles[..., None] * resistance,
        )
    inverse = solve_unpivoted(stiffness + scaled, scaled)
    return np.asarray(polynomial(terms, identity(resistance.shape[-1]) - 2 * inverse) @ inverse)


def counter_current_weight(stiffness: Array, resistance: Array) -> Array:
    """W = 1/A - 1/(exp(A) - 1) for one phase of a counter-current segment; the other's is I - W.

    `stiffness` is this phase's less the other's, so the eigenvalues have either sign. W = (I - L(A/2)) / 2
    with Langevin's function L, which is summed for a small argument and doubled back.
    """
    half = solve_unpivoted(resistance, stiffness) / 2
    radius = math.sqrt(np.abs(total(total(half * half.swapaxes(-1, -2)))).max())
    doublings = min(max(math.ceil(math.log2(4 * radius + 1e-300)), 0), 40) if math.isfinite(radius) else 0
    small, scaled = half / 2**doublings, stiffness / 2 ** (doublings + 1)
    unit = identity(resistance.shape[-1])
    square = small @ small
    series = -1382 / 638512875 * square
    for term in (2 / 93555, -1 / 4725, 2 / 945, -1 / 45):
        series = (series + term * unit) @ square
    langevin = (series + unit / 3) @ small
    for _ in range(doublings):
        langevin = (langevin + solve_unpivoted(resistance + scaled @ langevin, scaled)) / 2
        scaled = 2 * scaled
    return np.asarray((unit - langevin) / 2)


class Reserve(NamedTuple):
    """What is taken off a phase's mean mole fractions, so that no outlet flow has to be negative.

    A component that is nearly all stripped on one stage leaves at the small difference of large terms, and
    W is exact only for small changes. The reserve is e^2 d^2 / (x + e d / 10), where d is the fall in its
    mole fraction, x what is left, and e a few per cent of W times the stage's departure from linearity. It is
    of no account until x is as small as the error of W, and nothing for a trace in a steady solvent.
    """

    amount: Array
    by_fall: Array
    by_outlet: Array

    @classmethod
    def of(cls, weights: Array, departure: Array, fall: Array, outlet: Array) -> Reserve:
        """`weights` is the diagonal of W. `departure` is the square of how much the stage changes."""
        share = np.abs(weights) * (0.05 * np.sqrt(departure / (1 + departure)))[..., None, None]
        scale = share * np.maximum(fall, 0.0)
        ratio = scale / (outlet + scale / 10 + 1e-300)
        return cls(scale * ratio, share * ratio * (2 - ratio / 10), -(ratio**2))
