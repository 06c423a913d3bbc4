"""Whether a ternary entrainer column has a steady state at all, by a way that shares no solver with `Column`.

The condensate's composition fixes both of the decanter's liquids, and with the entrainer's recovery, both
products and both duties. From the bottom product the stages are then stepped up to the feed, and
those above it are balanced between that vapour and the reflux. A steady state is a condensate that gives its
own overhead back. The whole two-liquid region is scanned for one, and the best points are refined by Gauss
and Newton's method. A scan can miss a steady state with very pure bottoms, so it is evidence and not a proof.
"""

from __future__ import annotations

import numpy as np

from thermo_adapters import Stream
from thermo_adapters.arrays import Array
from thermo_adapters.two_liquid_system import TwoLiquidSystem
from unitops import Column, PackedSection

_TIE_LINES, _REFINED, _STEPS = 20, 10, 10
_SWEEPS, _RELAXATION = 25, 0.6
_LEVERS = 1 / (1 + np.exp(np.linspace(-5, 5, 15)))
_METRES_PER_STAGE = 0.4
SOLVED = 1e-4
"""A mismatch in the overhead's mole fractions that is none."""


def _fractions(flows: Array) -> Array:
    flows = np.maximum(flows, 1e-12)
    return flows / flows.sum(axis=-1, keepdims=True)


def _vapor_flow(net: Array, vapor: Array, liquid: Array) -> Array:
    """From the energy balance: the vapour less the liquid that it passes is `net`."""
    h = liquid[:, 3:]
    return np.maximum((net[:, 3:] - h * net[:, :3].sum(axis=1)[:, None]) / (vapor[:, 3:] - h), 1e-6)


class _Stepper:
    """A column of water, an alcohol and an entrainer, as Murphree stages at one pressure."""

    def __init__(self, column: Column, inlets: dict[str, Stream], murphree: float) -> None:
        self.column, self.murphree, self.system = column, murphree, TwoLiquidSystem(inlets["feed"].system)
        self.feed, self.makeup = (
            np.append(inlets[name].molar_flows, inlets[name].enthalpy_flow) for name in ("feed", "makeup")
        )
        self.T = inlets["feed"].T
        self.above, self.below = (
            round(s.height / _METRES_PER_STAGE) if isinstance(s, PackedSection) else s.count
            for s in column.sections
        )

    def boiled(self, x: Array, T: Array, sweeps: int = 2) -> tuple[Array, Array]:
        """The bubble point, from the guess `T`, and its vapour."""
        P, y = np.full(len(x), self.column.pressure), x
        for _ in range(sweeps):
            y = x * np.exp(self.system.liquid.ln_phi(T, P, x) - self.system.vapor.ln_phi(T, P, y))
            T, y = T / (1 + np.log(y.sum(axis=-1)) / 13), _fractions(y)
        return T, y

    def mole(self, phase, T: Array, x: Array) -> Array:
        """Mole fractions, and then J/mol."""
        return np.column_stack([x, phase.enthalpy(T, np.full(len(x), self.column.pressure), x)])

    def settled(self, z: Array):
        T = self.boiled(z, np.full(len(z), self.T), 5)[0] - self.column.subcooling
        T = T if self.column.decanter.T is None else np.full(len(z), self.column.decanter.T)
        liquids = self.system.liquid.split(T, np.full(len(z), self.column.pressure), z)
        wetter_last = np.arange(len(z))[:, None], np.argsort(liquids.fractions[..., 0], axis=1)
        return T, liquids.are_two, liquids.shares[wetter_last], liquids.fractions[wetter_last]

    def mismatch(self, z: Array) -> Array:
        """The overhead that the stages give, less that of the condensates `z`. 1 if there is no column."""
        column, liquid, vapor = self.column, self.system.liquid, self.system.vapor
        T_top, are_two, shares, x = self.settled(z)
        refluxed = np.array([column.decanter.reflux.light, column.decanter.reflux.heavy])
        product = (((1 - refluxed) * shares)[..., None] * x).sum(axis=1) + 1e-30
        (recovery,) = column.specs["bottom_recovery"].values()
        condensed = (1 - recovery) * self.makeup[2] / product[:, 2:]
        top = (condensed * product).sum(axis=1)[:, None] * self.mole(liquid, T_top, _fractions(product))
        reflux = condensed * self.mole(liquid, T_top, z) - top
        overhead, bottom = condensed * z - self.makeup[:3], (self.feed + self.makeup - top)[:, :3]
        is_column = are_two & (bottom > 0).all(axis=1) & (overhead > 0).all(axis=1)

        x = _fractions(bottom)
        T, y = self.boiled(x, np.full(len(z), self.T), 4)
        T_overhead = self.boiled(z, T_top, 3)[0]
        leaving = overhead.sum(axis=1)[:, None] * self.mole(vapor, T_overhead, _fractions(overhead))
        net = leaving - reflux - self.feed  # upwards, below the feed
        for _ in range(self.below):
            rising = self.mole(vapor, T, y)
            for _ in range(2):
                V = _vapor_flow(net, rising, self.mole(liquid, T, x))
                x = _fractions(V * y - net[:, :3])
                T, ideal = self.boiled(x, T, 1)
            y = y + self.murphree * (ideal - y)
        y = self.rectified(y, T, reflux=reflux[:, :3], net=net + self.feed)
        return np.where(is_column[:, None], np.nan_to_num(y - _fractions(overhead), nan=1.0), 1.0)

    def rectified(self, entering: Array, T: Array, *, reflux: Array, net: Array) -> Array:
        """The overhead of the stages above the feed, by sweeps of their balances at fixed K-values."""
        count, states, E = self.above, len(T), self.murphree
        liquid, vapor = self.system.liquid, self.system.vapor
        x, T, below = (
            np.tile(_fractions(reflux), (count, 1)),
            np.tile(T, count),
            self.mole(vapor, T, entering),
        )
        nets, unit, shift = np.tile(net, (count, 1)), np.eye(count), np.eye(count, k=1)
        # y = mixing @ (K x) + through * entering, down the stages
        mixing = E * np.linalg.inv(unit - (1 - E) * shift)
        through = (1 - E) ** np.arange(count, 0, -1)
        for sweep in range(_SWEEPS):
            T, ideal = self.boiled(x, T, 1 if sweep else 3)
            K = (ideal / x).reshape(count, states, 3).transpose(1, 2, 0)
            rising = np.concatenate([self.mole(vapor, T, ideal)[states:], below])
            V_in = _vapor_flow(nets, rising, self.mole(liquid, T, x)).reshape(count, states).T[:, None]
            taken = net[:, :3].sum(axis=1)[:, None, None]
            L = np.maximum(V_in - taken, 1e-9)
            V = np.concatenate([reflux.sum(axis=1)[:, None, None], L[..., :-1]], axis=-1) + taken
            by_y = V[..., None] * unit - V_in[..., None] * shift
            by_x = L[..., None, :] * (unit - shift.T)
            fed = unit[0] * reflux[..., None] + (unit[-1] * V_in - by_y @ through) * entering[..., None]
            new = np.linalg.solve(by_x + by_y @ (mixing * K[..., None, :]), fed[..., None])[..., 0]
            x = x + _RELAXATION * (_fractions(new.transpose(2, 0, 1).reshape(-1, 3)) - x)
        ideal = self.boiled(x, T, 1)[1].reshape(count, states, 3)
        return np.einsum("j,jsk->sk", mixing[0], ideal) + through[0] * entering

    def condensates(self) -> Array:
        """Points along tie lines, from the edge without alcohol to the plait point."""
        grid = np.linspace(0.005, 0.995, 45)
        z = np.array([[a, 1 - a - b, b] for a in grid for b in grid if a + b < 0.999])
        _, are_two, _, x = self.settled(z)
        lines = x[are_two][np.argsort(np.linalg.norm(x[are_two, 0] - x[are_two, 1], axis=1))]
        along = np.concatenate([[0], np.cumsum(np.abs(np.diff(lines, axis=0)).max(axis=(1, 2)))])
        lines = lines[np.unique(np.searchsorted(along, np.linspace(0, along[-1], _TIE_LINES)))]
        return np.concatenate([lever * lines[:, 0] + (1 - lever) * lines[:, 1] for lever in _LEVERS])


def least_mismatch(column: Column, inlets: dict[str, Stream], murphree: float = 1.0) -> float:
    """Below `SOLVED` if the column has a steady state with two liquids in its decanter."""
    stepper, moves = _Stepper(column, inlets, murphree), np.array([[0, 0, 0], [1, -1, 0], [0, -1, 1]])
    with np.errstate(all="ignore"):
        z = stepper.condensates()
        z = z[np.argsort(np.abs(stepper.mismatch(z)).max(axis=1))[:_REFINED]]
        best, least, step = z, np.full(len(z), np.inf), 0 * z
        for _ in range(_STEPS):
            here, *moved = stepper.mismatch(np.concatenate(z + 1e-6 * moves[:, None])).reshape(3, -1, 3)
            gains = (size := np.abs(here).max(axis=1)) < least
            best, least = np.where(gains[:, None], z, best), np.minimum(size, least)
            if least.min() < SOLVED:
                break
            slopes = np.stack([(each - here) / 1e-6 for each in moved], axis=-1)
            newton = -(np.linalg.pinv(slopes) @ here[..., None])[..., 0] @ moves[1:]
            newton /= np.maximum(np.abs(newton).max(axis=1, keepdims=True) / 0.05, 1.0)
            step = np.where(gains[:, None], newton, step / 3)
            z = _fractions(best + step)
    return float(least.min())
