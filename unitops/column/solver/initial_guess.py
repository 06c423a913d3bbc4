"""A first guess from nothing: bubble-point sweeps on Murphree stages."""

from __future__ import annotations

import contextlib
import math

import numpy as np
from scipy.linalg.lapack import dgbsv, dtbtrs

from thermo_adapters import SolveError, Stream
from thermo_adapters.arrays import Array
from unitops.column.model.cascade import Cascade
from unitops.column.model.residuals import passed_shares
from unitops.column.model.specifications import BOTTOM, TOP, Envelope, FlowSpec, RatioSpec
from unitops.column.model.state import LIQUID, VAPOR, State
from unitops.column.solver.flash_guess import flashed_feeds
from unitops.numerics.arrays import bounded, normalized, total

_MOST_KELVIN_PER_SWEEP = 40.0
_LEAST_FLOW = 1e-3
"""Of the feed: the least that a guessed flow may be."""
_LN_THETAS = np.linspace(-10.0, 10.0, 81)
_THETAS = np.exp(_LN_THETAS)
_THETA_TERMS = np.stack([_THETAS**0, _THETAS, np.sqrt(_THETAS)], axis=1)
_UNKNOWNS = tuple(np.eye(3))


class Sweeps:
    """Profiles that improve sweep by sweep. The cascade's specifications must all set flows.

    Each sweep solves the component balances at fixed K-values and total flows, moves the split between the
    ends to the distillate rate (Holland's theta), and puts each stage at its bubble point. A column with
    neither condenser nor reboiler keeps its temperatures and takes its total flows from the sums instead.
    """

    def __init__(self, cascade: Cascade) -> None:
        self.cascade = cascade
        count = cascade.count
        self._fed = total(cascade.feeds[..., :-1])
        self.efficiency = np.ones(count)
        self.P = np.full((count, 2), cascade.pressure)
        self.x = normalized(cascade.fed)[None].repeat(count, 0)
        self.y = self.x
        weights = self._fed * ((1.0, 1.0) if cascade.specs else (1.0, 3.0))  # a liquid holds more heat
        self.T = np.full(count, (weights * cascade.feed_T).sum() / weights.sum())
        self._fed[:, LIQUID] += cascade.returned
        self._feeds = np.array([cascade.feeds[..., :-1].sum(1), cascade.feeds[:, VAPOR, :-1]]).T.copy()
        """`(n, stages, 2)`: in both phases, and in the vapour."""
        self._draws = cascade.draws.copy()
        self._draws[0, LIQUID] += cascade.free_water
        self.ratios = np.zeros(len(cascade.specs))
        self.totals = np.empty((count, 2))
        self.flows = np.empty((count, 2, len(cascade.fed)))
        self._distillate = 0.0
        self.moved = np.inf
        """The largest change in a mole fraction that the last sweep called for."""
        self.starved = False
        """Whether the specifications left some stage without liquid or vapour."""
        self._least = cascade.draws + _LEAST_FLOW * cascade.fed.sum()
        self._start()

    @property
    def is_surely_starved(self) -> bool:
        """Profiles that have not converged can starve a stage that the solution does not."""
        return self.starved and self.moved < 0.05

    def _start(self) -> None:
        cascade = self.cascade
        T, x, y = self._flashed_feed()
        self.T[:], self.x[:], self.y = T, x, y[None].repeat(cascade.count, 0)
        ln_k, warmer = cascade.system.ln_k_values(
            np.array([T, T + 0.1]), np.array([cascade.pressure] * 2), np.array([x, x]), np.array([y, y])
        )
        self.slopes = ((warmer - ln_k) * (10 * T**2))[None].repeat(cascade.count, 0)
        self.k_values = np.exp(ln_k)[None].repeat(cascade.count, 0)
        if cascade.specs:
            self._balance_heat()
        else:
            net = self._fed - cascade.draws
            self.totals[:, VAPOR] = np.cumsum(net[::-1, VAPOR])[::-1] + cascade.draws[:, VAPOR]
            self.totals[:, LIQUID] = np.cumsum(net[:, LIQUID]) + cascade.draws[:, LIQUID]
            self._keep_flowing()

    def _flashed_feed(self) -> tuple[float, Array, Array]:
        """T, x and y of all the feeds together: partly boiled, if there is a condenser or a reboiler."""
        cascade, system = self.cascade, self.cascade.system
        if not cascade.specs:
            return _phases(flashed_feeds(cascade))
        shares = cascade.fed / cascade.fed.sum()
        if (estimate := system.estimated_boiling(shares, cascade.pressure, 0.3)) is not None:
            return estimate
        gas, salt = shares[system.is_gas].sum(), shares[system.is_salt].sum()
        for boiled in (0.3, 0.6, 0.9, 0.99):
            with contextlib.suppress(SolveError):
                share = gas + boiled * max(1 - gas - 3 * salt, 0.1 * (1 - gas - salt))
                return _phases(system.flash(cascade.fed, P=cascade.pressure, vapor_fraction=float(share)))
        raise SolveError(
            f"the feeds cannot boil and condense at {cascade.pressure:.6g} Pa: they are beyond their "
            "critical point, or hold only permanent gases. Lower the pressure.",
            "pressure",
        )

    def set_pressure_drops(self, drops: Array) -> None:
        """Lay the pressure profile that these drops across the stages give."""
        top = self.cascade.pressure
        if not self.cascade.pressure_at_top:
            drops = drops * min(1.0, 0.9 * top / max(float(drops.sum()), 1e-300))
            top -= float(drops.sum())
        bottom = top + np.cumsum(drops)
        self.P = np.array([bottom - drops, bottom]).T

    def run(self, most: int, *, tolerance: float = 0.0) -> None:
        """Sweep `most` times, or until no mole fraction moves by more than `tolerance`."""
        relaxation, last = 1.0, self.x
        for sweep in range(most):
            self._balance_components()
            change = normalized(self.flows[:, LIQUID]) - self.x
            self.moved = moved = np.abs(change).max()
            if sweep:
                # Aitken's rule: what would have cancelled the change, had it been linear in the last step.
                turn = (change - last).ravel()
                relaxation *= float(-last.ravel().dot(turn) / (turn.dot(turn) + 1e-300))
                relaxation = min(max(relaxation, 0.2), 1.0) if relaxation > 0 else 0.5
            self.x = x = self.x + relaxation * change
            last = change
            ln_k = self._ln_k(self.T)
            if self.cascade.specs:
                ln_k = self._boil(ln_k)
            self.k_values = np.exp(ln_k)
            self.y = normalized(self.k_values * x)
            if not self.cascade.specs:
                self.totals = bounded(total(self.flows), 0.5 * self.totals, 2 * self.totals)
                self._keep_flowing()
            elif sweep % 2:
                self._balance_heat()
            if moved < tolerance:
                break

    def adopt(self, x: Array) -> None:
        """Take these liquids, at their bubble points, with the flows that the energy balances give."""
        self.x = x
        for _ in range(2):
            self.k_values = np.exp(self._boil(self._ln_k(self.T)))
            self.y = normalized(self.k_values * x)
        self._balance_heat()

    def state(self) -> State:
        """The profiles as a state of the cascade."""
        if self.cascade.specs:
            # y = E y* + (1 - E) y_below, which is a bidiagonal system.
            efficiency, band = np.minimum(self.efficiency, 1.0), np.empty((2, len(self.y)))
            efficiency[-1] = 1.0
            band[0, 1:], band[:, 0], band[1] = efficiency[:-1] - 1, 0.0, 1.0
            y = dtbtrs(band, efficiency[:, None] * self.y)[0]
        else:
            y = normalized(self.flows[:, VAPOR])
        flows = np.maximum(np.array([y, self.x]), 1e-150).swapaxes(0, 1) * self.totals[..., None]
        interface = np.maximum(np.array([self.y, self.x]), 1e-150).swapaxes(0, 1)
        ratios = self.ratios.copy()
        for spec in self.cascade.specs:
            if isinstance(spec, RatioSpec):
                ratios[spec.stage] = spec.goal
        return State.of(flows, self.T[:, None], self.P, interface, self.T, ratios)

    def _ln_k(self, T: Array) -> Array:
        return self.cascade.system.ln_k_values(T, self.P[:, VAPOR], self.x, self.y)

    def _boil(self, ln_k: Array) -> Array:
        """Step each temperature towards its bubble point, along ln K = a - b / T."""
        y = np.exp(ln_k) * self.x
        excess = total(y)
        slope = np.maximum(total(y * self.slopes) / excess, 300.0)
        limit = _MOST_KELVIN_PER_SWEEP / self.T**2
        change = bounded(np.log(excess) / slope, -limit, limit)
        self.T = 1 / (1 / self.T + change)
        return np.asarray(ln_k - self.slopes * change[:, None])

    def _balance_components(self) -> None:
        """Solve v = (1 - E) V y_in + E K V x with the balances, for all components in one banded system."""
        cascade, totals = self.cascade, self.totals
        count, n = self.x.shape
        passed = passed_shares(cascade, totals, self.ratios)
        rising = self._fed[:, VAPOR].copy()
        rising[:-1] += (totals * passed)[1:, VAPOR]
        bypassing = np.minimum((1 - self.efficiency) * totals[:, VAPOR], rising)
        bypass, stripping = bypassing / (rising + 1e-300), (totals[:, VAPOR] - bypassing) / totals[:, LIQUID]
        # Unknowns alternate l, v down each component's column; rows alternate balance and transfer.
        shared, lost = np.zeros((count, 2, 10)), -passed
        shared[:, 0, 6], shared[:-1, 0, 8], shared[:, 1, 5:7] = 1.0, lost[:-1, LIQUID], 1.0
        shared[1:, 1, 3], shared[1:, 1, 4] = lost[1:, VAPOR], lost[1:, VAPOR] * bypass[:-1]
        band = shared[None].repeat(n, 0)
        band[:, :, 0, 7] = -stripping * self.k_values.T
        if (settled := self._settled(passed)) is not None:
            band[:, 0, 0, 8] = -settled[0]
        right = self._feeds.copy()
        right[..., 1] *= bypass
        solved = self._with_links(band.reshape(-1, 10).T, right)
        flows = np.abs(solved).reshape(n, count, 2).transpose(1, 2, 0)[:, ::-1].copy()
        np.maximum(flows, 1e-100 * cascade.throughput, out=flows)
        self.flows = flows * self._theta_factors(flows, passed, settled) if self._distillate else flows

    def _settled(self, passed: Array) -> Array | None:
        """`(2, n)`: the share of each component in a settling condensate that is reflux, and distillate."""
        if (settler := self.cascade.settler) is None:
            return None
        liquids = settler.liquids(self.T, self.P[:, VAPOR], self.x)
        condensate = settler.divided(liquids, passed[0, LIQUID, ...])
        return np.asarray(np.array(condensate[:2])[:, :-1] / (liquids[:, :-1].sum(0) + 1e-300))

    def _with_links(self, band: Array, right: Array) -> Array:
        """Solve the banded balances, with what the links return by superposition of a unit feed for each."""
        if not (links := self.cascade.links):
            return np.asarray(dgbsv(3, 3, band, right.ravel(), overwrite_ab=True, overwrite_b=True)[2])
        sides = np.zeros((*right.shape, 1 + len(links)))
        sides[..., 0] = right
        for index, link in enumerate(links, 1):
            sides[:, link.destination, 0, index] = link.rate / self.totals[link.source, LIQUID]
        solved = dgbsv(3, 3, band, sides.reshape(right.size, -1))[2].reshape(sides.shape)
        sources = solved[:, [link.source for link in links], 0]
        drawn = np.linalg.solve(np.eye(len(links)) - sources[..., 1:], sources[..., :1])
        return np.asarray(solved[..., :1] + solved[..., 1:] @ drawn[:, None])

    def _theta_factors(self, flows: Array, passed: Array, settled: Array | None) -> Array:
        """What scales each component's profile so that the top product has its specified total."""
        fed = self.cascade.fed
        top = flows[0, VAPOR] * passed[0, VAPOR]
        if settled is not None:
            top = top + flows[0, LIQUID] * settled[1]
        elif (vapor_fraction := self.cascade.distillate_vapor_fraction) is not None:
            top = top + flows[0, LIQUID] * (
                (1 - vapor_fraction) / (np.exp(self.ratios[TOP]) + 1 - vapor_fraction)
            )
        bottom = flows[-1, LIQUID] * passed[-1, LIQUID]
        products = np.array([top, bottom, 0 * top])
        if self.cascade.has_draws or self.cascade.free_water:
            products[2] = np.maximum(fed - top - bottom, 0.0)
        taken = np.reciprocal(_THETA_TERMS.dot(products)).dot(fed * top)
        theta = math.exp(np.interp(-self._distillate, -taken, _LN_THETAS))
        return np.asarray((fed + 1e-200) / np.dot((1.0, theta, math.sqrt(theta)), products))

    def _balance_heat(self) -> None:
        """Total flows from the mass and energy envelopes, which are linear in the distillate and top duty."""
        cascade, system = self.cascade, self.cascade.system
        h_vapor = system.vapor.enthalpy(self.T, self.P[:, VAPOR], self.y)
        h_liquid = system.liquid.enthalpy(self.T, self.P[:, LIQUID], self.x)
        vapor_fraction = cascade.distillate_vapor_fraction
        share = 1.0 if vapor_fraction is None else vapor_fraction
        heat = total(cascade.feeds[..., -1])
        if cascade.has_draws or cascade.free_water:
            heat -= cascade.draws[:, VAPOR] * h_vapor + self._draws[:, LIQUID] * h_liquid
        if (cooled := cascade.cooled_stages).size and self._distillate:
            above, P = np.maximum(cooled - 1, 0), self.P[cooled, VAPOR]
            fall = system.liquid.enthalpy(cascade.intercooler_T[cooled], P, self.x[above]) - h_liquid[above]
            heat[cooled] += fall * (self.totals[above, LIQUID] * (cooled > 0) + self._fed[cooled, LIQUID])
        for link in cascade.links:
            x, P = self.x[link.source], self.P[link.source, LIQUID, ...]
            drawn = link.rate * np.append(x, h_liquid[link.source])
            heat[link.destination] += drawn[-1] + link.heat(system.liquid, drawn, P, x)
        # Each quantity is (constant, per mol/s of distillate, per W added to the condenser).
        one, distillate, top_duty = _UNKNOWNS
        descending, surplus = np.zeros((2, len(heat), 3))
        descending[:, 0], descending[:, 1] = total(self._fed - self._draws).cumsum(), -1.0
        h_top = share * h_vapor[0] + (1 - share) * h_liquid[0]
        surplus[:, 0], surplus[:, 1] = heat.cumsum() - descending[:, 0] * h_liquid, h_liquid - h_top
        surplus[:, 2] = 1.0
        rising = -surplus[:-1] / np.maximum(h_vapor[1:] - h_liquid[:-1], 2000.0)[:, None]
        falling = rising + descending[:-1]

        envelopes = {
            TOP: Envelope(falling[0], distillate, top_duty, one, self.x[0]),
            BOTTOM: Envelope(rising[-1], descending[-1], -surplus[-1], one, self.x[-1]),
        }
        rows = [spec.balance(envelopes[spec.stage]) for spec in cascade.specs if isinstance(spec, FlowSpec)]
        if len(rows) == 1:
            rows.append(surplus[-1] if cascade.has_condenser else top_duty)
        (a, b, c), (d, e, f) = rows
        products = descending[-1, 0]
        top_rate = min(max((c * d - a * f) / (b * f - c * e), 1e-6 * products), (1 - 1e-6) * products)
        a, b, c = max(rows, key=lambda row: abs(row[2]) / (abs(row[1]) + abs(row[0]) / products + 1e-300))
        unknowns = np.array([1.0, top_rate, -(a + b * top_rate) / c])

        totals = self.totals
        totals[1:, VAPOR], totals[:-1, LIQUID] = rising.dot(unknowns), falling.dot(unknowns)
        totals[0, VAPOR], totals[-1, LIQUID] = top_rate, products - top_rate
        ends = totals[0, VAPOR], totals[-1, LIQUID]
        self.starved = bool(
            np.count_nonzero(totals[1:, VAPOR] <= 0) + np.count_nonzero(totals[:-1, LIQUID] <= 0)
        )
        totals += cascade.draws
        self._keep_flowing()
        self._distillate = 0.0 if cascade.at_total_reflux else float(top_rate)
        if cascade.has_reboiler:
            totals[-1, LIQUID] = ends[1]
            self.ratios[-1] = np.log(totals[-1, VAPOR] / ends[1])
        if vapor_fraction is not None:
            self.ratios[TOP] = np.log(totals[0, LIQUID] / top_rate)
            totals[0] = vapor_fraction * top_rate, totals[0, LIQUID] + (1 - vapor_fraction) * top_rate
            totals[0, LIQUID] += cascade.free_water

    def _keep_flowing(self) -> None:
        np.maximum(self.totals, self._least, out=self.totals)


def _phases(feed: Stream) -> tuple[float, Array, Array]:
    x, y = (phase.composition if phase.flow else feed.composition for phase in feed.phases())
    return feed.T, x, y
