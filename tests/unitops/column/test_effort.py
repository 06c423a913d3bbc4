"""What a misleading start and a refusal cost, in Newton steps, and what they answer."""

import numpy as np
import pytest

from thermo_adapters import System
from thermo_adapters.errors import Flooded, NotConverged, SpecUnreachable
from unitops import EquilibriumStage, PackedSection
from unitops.column.solver import solve
from unitops.column.solver.budget import Budget
from unitops.column.solver.obstacles import obstacle

PURITIES = {"top_mole_fraction": {"methanol": 0.82}, "bottom_mole_fraction": {"methanol": 0.08}}


@pytest.fixture
def budgets(monkeypatch):
    """Those of the solves that follow: an error does not say what it cost."""
    made = []
    monkeypatch.setattr(solve, "Budget", lambda: made.append(Budget()) or made[-1])
    return made


@pytest.fixture(scope="module")
def ideal(column):
    return column.replace(sections=[EquilibriumStage(count=30)])


@pytest.fixture(scope="module")
def misleading(column, feed, alcohols):
    rich = alcohols.stream(flows=[22.0, 5.0, 1.0], P="1 atm", vapor_fraction=0.5)
    return [
        column.replace(specs={"reflux_ratio": 0.6, "top_rate": "75 kmol/h"}).solve(feed=feed),
        column.with_value("specs.reflux_ratio", 3.2).solve(feed=rich),
        column.with_value("sections[0].count", 90).solve(feed=feed),
    ]


@pytest.mark.parametrize("specs", [None, PURITIES], ids=["flows", "purities"])
def test_a_distant_start_costs_no_more_than_none_and_changes_nothing(column, feed, misleading, specs):
    unit = column.replace(specs=specs or column.specs)
    cold = unit.solve(feed=feed)
    for start in misleading:
        warm = unit.solve(feed=feed, start=start)
        assert warm.iterations <= cold.iterations
        assert warm.outlets["top"].molar_flows == pytest.approx(cold.outlets["top"].molar_flows, rel=1e-7)


def test_a_tall_beds_mesh_is_not_handed_to_a_short_one(scrubbing):
    bed = PackedSection(packing="Pall ring metal 25", height=2, diameter=0.8)
    cold, tall = bed.solve(**scrubbing), bed.replace(height=40).solve(**scrubbing)
    warm = bed.solve(**scrubbing, start=tall)
    assert len(warm.profiles["L"]) == len(cold.profiles["L"]) < len(tall.profiles["L"]) / 2
    assert warm.removal["methanol"] == pytest.approx(cold.removal["methanol"], rel=1e-8)


def test_only_a_near_start_chooses_between_two_solutions(ideal):
    system = System(["benzene", "toluene", "o-xylene"], model="ideal")
    feed = system.stream(flows=[2.0, 5.0, 3.0], P="1 atm", vapor_fraction=0)
    # Sharp splits give 60 % of toluene at the top with 5 mol/s, and again with 8.33 mol/s.
    unit = ideal.replace(specs={"reflux_ratio": 5, "top_mole_fraction": {"toluene": 0.6}})

    def top_rate_from(rate):
        start = unit.replace(specs={"reflux_ratio": 5, "top_rate": rate}).solve(feed=feed)
        return unit.solve(feed=feed, start=start).outlets["top"].flow

    assert [top_rate_from(rate) for rate in (5.2, 8.2)] == pytest.approx([5.0, 25 / 3], rel=1e-3)
    distant = unit.replace(specs={"reflux_ratio": 20, "top_rate": 8.2}).solve(feed=feed)
    warm = unit.solve(feed=feed, start=distant)
    assert warm.outlets["top"].flow == pytest.approx(unit.solve(feed=feed).outlets["top"].flow)
    assert any("Another solution" in text for text in warm.warnings)


def test_a_distant_start_is_resumed_if_none_fails(column, feed, solved, misleading, monkeypatch):
    def fail(plan, budget):
        raise NotConverged("no steady state was found.", iterations=0)

    monkeypatch.setattr(solve, "_from_nothing", fail)
    assert column.solve(feed=feed, start=misleading[0]).reboiler_duty == pytest.approx(solved.reboiler_duty)


@pytest.mark.parametrize(
    ("specs", "cause"),
    [
        # The ethanol has to leave in one of the two.
        (
            {"top_mole_fraction": {"methanol": 0.99}, "bottom_mole_fraction": {"water": 0.99}},
            "balance is the",
        ),
        ({"top_recovery": {"water": 0.9}, "bottom_recovery": {"methanol": 0.9}}, "methanol is more volatile"),
        ({"reflux_ratio": 3, "bottom_temperature": 500}, r"pure water boils at about 373\.\d K"),
    ],
)
def test_what_no_flows_can_give_is_refused_soon_with_its_cause(ideal, feed, budgets, specs, cause):
    with pytest.raises(SpecUnreachable) as error:
        ideal.replace(specs=specs).solve(feed=feed)
    assert error.match(cause)
    assert np.isfinite(error.value.nearest)
    assert budgets[-1].work < 200


def test_the_balances_rule_out_nothing_that_a_column_has_done(ideal, alcohols):
    rng = np.random.default_rng(0)
    for draws in ({}, {"cut": {"at": 20, "rate": 2.0}}) * 3:
        feed = alcohols.stream(flows=30 * rng.dirichlet([2, 2, 2]), P="1 atm", vapor_fraction=0)
        unit = ideal.replace(specs={"reflux_ratio": 6, "top_rate": rng.uniform(5, 22)}, side_draws=draws)
        result = unit.solve(feed=feed)
        top, bottom = result.outlets["top"], result.outlets["bottom"]
        for specs in (
            {"top_rate": top.flow, "top_mass_fraction": {"methanol": top.mass_fractions["methanol"]}},
            {
                "top_mole_fraction": {"ethanol": top.mole_fractions["ethanol"]},
                "bottom_recovery": {"water": min(result.recovery["bottom"]["water"], 1 - 1e-12)},
            },
            {"bottom_rate": bottom.flow, "top_mole_fraction": {"water": top.mole_fractions["water"]}},
        ):
            cascade = unit.replace(specs=specs).plan({"feed": feed}).cascade((30,))
            assert obstacle(cascade, [result._solution.at]) is None


def test_purities_that_only_a_flooded_column_meets_are_refused_soon(column, feed, budgets):
    with pytest.raises(Flooded) as error:
        column.with_value("sections[0].diameter", 0.6).replace(specs=PURITIES).solve(feed=feed)
    assert error.value.diameter > 0.6
    assert budgets[-1].work < 500
