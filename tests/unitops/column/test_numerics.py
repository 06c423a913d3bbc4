"""The solver's parts, against functions whose answers are known."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm

from thermo_adapters.phases.short_axes import pair_axes, total
from unitops.column.model.mean_state import Reserve, cross_flow_weight
from unitops.column.solver.budget import Budget
from unitops.column.solver.jacobian import CorrectedJacobian, Jacobian
from unitops.column.solver.spec_search.bracketing import Bracketer, Sample
from unitops.transfer.interface import FilmResistances


def search(function, start, restarts=None):
    """The best x that the bracketer finds."""
    bracketer, x = Bracketer((-9.0, 9.0), probe=0.02, restarts=restarts), start
    while x is not None and len(bracketer.points) < 60:
        bracketer.add(Sample(x, residual := function(x)))
        x = None if abs(residual) < 1e-9 else bracketer.next_x()
    assert len(bracketer.points) < 60
    return min(bracketer.known, key=lambda point: abs(point.residual)).x


@given(zero=st.floats(-5, 5), start=st.floats(-5, 5), kink=st.floats(0.01, 100))
def test_the_bracketer_finds_the_zero_of_a_kinked_function(zero, start, kink):
    def function(x):
        return (x - zero) * (kink if x > zero + 0.1 else 1.0)

    assert search(function, start) == pytest.approx(zero, abs=1e-8)


def test_the_bracketer_finds_a_zero_on_a_narrow_peak_and_the_top_of_one_too_low():
    assert abs(search(lambda x: 0.02 - abs(x - 1), -3.0) - 1) == pytest.approx(0.02)
    assert search(lambda x: -0.5 - abs(x - 1), -3.0) == pytest.approx(1, abs=0.15)


def test_the_bracketer_leaves_a_slope_that_ends_at_an_edge_for_a_restart():
    def function(x):
        return math.nan if x < -1 else min(1 + 0.1 * x, 4 - x)

    assert search(function, 0.0) < 0
    assert search(function, 0.0, [6.0]) == pytest.approx(4)
    assert search(lambda x: math.nan if x < -1 else 2 + x, 0.0, []) == pytest.approx(-1, abs=0.02)


@pytest.mark.parametrize("total", [-4.0, 0.0, 2.5])
def test_the_slopes_of_a_film_are_those_of_krishnas_exponential(total):
    x, rates = np.array([0.2, 0.3, 0.5]), np.array([0.4, -0.1, -0.3]) + total / 3

    def across(x, rates):  # with unit conductances, dx/dz = -Phi x
        return expm(np.outer(rates, np.ones(3)) - rates.sum() * np.eye(3)) @ x - x

    def drop(rates, T):  # Ackermann's, when the enthalpy that the moles carry rises with T
        factor = 0.5 * rates.sum() + 1e-12
        return (7.0 - 2.0 * rates.sum() * T) * -math.expm1(-factor) / (4.0 * factor)

    films = FilmResistances.carrying(rates, x, np.eye(3), np.ones((3, 3)), (np.array(2.0), np.array(4.0)))
    slopes = films.slopes(np.eye(3), np.array(7.0))
    for index, nudge in enumerate(1e-5 * np.eye(3)):
        by_x = (across(x + nudge, rates) - across(x - nudge, rates)) / 2e-5
        by_rate = (across(x, rates + nudge) - across(x, rates - nudge)) / 2e-5
        assert slopes[:3, index] == pytest.approx(by_x, rel=1e-6, abs=1e-8)
        assert (films.resistance + slopes[:3, 3:6])[:, index] == pytest.approx(by_rate, rel=1e-4, abs=1e-5)
        assert slopes[3, 3 + index] == pytest.approx(
            (drop(rates + nudge, 0) - drop(rates - nudge, 0)) / 2e-5, rel=1e-4
        )
    assert slopes[3, 6] == pytest.approx(drop(rates, 1.0) - drop(rates, 0.0), abs=1e-9)


@given(fall=st.floats(1e-6, 0.5), left=st.floats(1e-6, 10), departure=st.floats(0, 10))
def test_the_reserve_has_its_own_slopes_and_is_nothing_on_a_linear_stage(fall, left, departure):
    def reserve(fall, outlet, departure=departure):
        return Reserve.of(np.full((1, 1), 0.3), np.array(departure), np.array(fall), np.array(outlet))

    outlet, up = left * fall, 1 + 1e-7
    at = reserve(fall, outlet)
    assert reserve(fall * up, outlet).amount - at.amount == pytest.approx(at.by_fall * fall * 1e-7, rel=1e-3)
    assert at.by_fall * fall + at.by_outlet * outlet == pytest.approx(at.amount, rel=1e-9)  # Euler's theorem
    assert at.amount < 0.5 * 0.3 * fall
    assert reserve(fall, outlet, 0.0).amount == 0


def test_the_corrected_step_is_that_of_the_full_jacobian(solved):
    cascade, at = solved._solution.cascade, solved._solution.at
    more_reflux = np.r_[np.zeros(at.rows.size), -0.01, 0.0]
    full, plain = (Jacobian(cascade, at, exact=exact).step(more_reflux) for exact in (True, False))
    corrected = CorrectedJacobian(cascade, at).step(more_reflux)
    assert np.linalg.norm(corrected - full) < 0.3 * np.linalg.norm(plain - full)


def test_a_cap_on_the_budget_ends_with_its_block():
    budget = Budget()
    budget.allow(10)
    with budget.at_most(3):
        budget.work += 4
        assert budget.exhausted
    assert not budget.exhausted
    budget.extend(1)
    assert budget.limit == 10


@pytest.mark.parametrize("n", [1, 3, 13])
def test_sums_over_flat_pairs_are_numpys(n):
    random = np.random.default_rng(n)
    matrices, vectors = random.random((4, n, n)), random.random((4, n))
    by_i, by_j, sum_i, sum_j = pair_axes(n)
    flat = matrices.reshape(4, -1)
    assert sum_i(flat * by_i(vectors)) == pytest.approx(np.einsum("si,sij->sj", vectors, matrices))
    assert sum_j(flat * by_j(vectors)) == pytest.approx(np.einsum("sij,sj->si", matrices, vectors))
    for stored in (matrices, np.asfortranarray(matrices), matrices[::2, :, ::-1]):
        assert total(stored) == pytest.approx(stored.sum(-1))


@pytest.mark.parametrize("peclet", [None, 0.5, 20.0])
def test_the_mean_in_cross_flow_is_that_of_the_exact_profile(peclet):
    """A mean driving force of (1 - G) / A, where G is the outlet's, lies W of the way back to the inlet."""
    units = np.array([0.1, 1.0, 4.0, 30.0])
    if peclet is None:
        left = np.exp(-units)
    else:  # Danckwerts's closed vessel
        a = np.sqrt(1 + 4 * units / peclet)
        left = (
            4
            * a
            / ((1 + a) ** 2 * np.exp((a - 1) * peclet / 2) - (1 - a) ** 2 * np.exp(-(a + 1) * peclet / 2))
        )
    basis = np.eye(4) + 0.2 * np.random.default_rng(0).random((4, 4))
    weight = cross_flow_weight((basis * units)[None], basis[None], peclet and np.array([peclet]))[0]
    assert weight == pytest.approx(np.diag(1 / units - left / (1 - left)), abs=2e-5)
