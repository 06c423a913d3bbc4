"""Whole columns against limits that are known from outside the solver."""

import json
import math
import pickle
import re

import numpy as np
import pytest

from thermo_adapters import InputError, SolveError, System
from unitops import Column, DistillationTray, EquilibriumStage, PackedSection


@pytest.fixture(scope="module")
def ideal(column):
    return column.replace(sections=[EquilibriumStage(count=30)])


def test_the_benchmark_as_equilibrium_stages_agrees_with_other_simulators(ideal, feed):
    result = ideal.solve(feed=feed)
    assert result.outlets["top"].mole_fractions["methanol"] == pytest.approx(0.85, abs=0.015)
    assert 1.20e6 < result.reboiler_duty < 1.27e6


def test_every_equilibrium_stage_is_a_flash_of_what_enters_it(alcohols, ideal, feed):
    profiles = ideal.solve(feed=feed).profiles
    x, y = (np.array(list(profiles[key].values())).T for key in "xy")
    for stage in (3, 14, 25):
        entering = [
            alcohols.phase_stream(
                profiles["L"][stage - 1] * x[stage - 1], profiles["T_liquid"][stage - 1], 101325.0, "liquid"
            ),
            alcohols.phase_stream(
                profiles["V"][stage + 1] * y[stage + 1], profiles["T_vapor"][stage + 1], 101325.0, "vapor"
            ),
        ]
        liquid, vapor = alcohols.mix([*entering, *([feed] if stage == 14 else [])]).phases()
        assert liquid.molar_flows == pytest.approx(profiles["L"][stage] * x[stage], rel=1e-6)
        assert vapor.molar_flows == pytest.approx(profiles["V"][stage] * y[stage], rel=1e-6)


def test_trays_tend_to_equilibrium_stages_as_their_area_grows(column, ideal, feed):
    limit = ideal.solve(feed=feed)
    tray = DistillationTray(count=30, diameter=0.9, liquid_mixing="mixed", entrainment=False)
    gaps = []
    for area in (1, 3, 30, 1e4):
        result = column.replace(sections=[tray.replace(factors={"area": area})], pressure_drop=0).solve(
            feed=feed
        )
        gaps.append(np.abs(result.outlets["top"].composition - limit.outlets["top"].composition).max())
    assert gaps[0] > 10 * gaps[1] > 0
    assert gaps[1] > gaps[2] > gaps[3]
    assert gaps[3] < 1e-7
    assert result.reboiler_duty == pytest.approx(limit.reboiler_duty, rel=1e-6)


def test_total_reflux_follows_fenske():
    antoine = {
        "benzene": {"A": 21.0, "B": 3000.0, "C": -40.0},
        "toluene": {"A": 21.0 - math.log(2.4), "B": 3000.0, "C": -40.0},
    }
    system = System(["benzene", "toluene"], model="ideal", antoine=antoine)
    charge = system.stream(flows=[0.1, 9.9], P="1 atm", vapor_fraction=0)
    for no_product in ({"reflux_ratio": "total"}, {"reflux_ratio": math.inf}, {"top_rate": 0}):
        result = Column(
            sections=[EquilibriumStage(count=9)],
            feeds={"charge": "bottom"},
            pressure="1 atm",
            condenser="total",
            reboiler="partial",
            specs={**no_product, "reboiler_duty": "500 kW"},
        ).solve(charge=charge)
        light, heavy = result.outlets["top"].composition
        assert light / heavy == pytest.approx(2.4**10 / 99, rel=1e-7)
        assert result.outlets["top"].flow < 1e-20
        assert result.to_dict()["reflux_ratio"] is None


def test_a_trace_absorber_follows_kremser(dilute):
    inlets, k_value = dilute("acetone", gas=25.0, liquid=70.0, y=1e-15)
    absorption = 70 / (25 * k_value)
    result = EquilibriumStage(count=6).solve(**inlets)
    assert 1 - result.removal["acetone"] == pytest.approx((absorption - 1) / (absorption**7 - 1), rel=1e-6)


def test_murphree_stages_report_their_efficiency(ideal, feed):
    profiles = ideal.with_value("sections[0].murphree", 0.6).solve(feed=feed).profiles
    assert np.array(list(profiles["murphree"].values())) == pytest.approx(0.6, abs=1e-4)


def test_efficiencies_differ_by_component(solved):
    efficiencies = np.array(list(solved.profiles["murphree"].values()))
    assert 0.5 < np.median(efficiencies) < 0.95
    assert np.ptp(efficiencies, axis=0).max() > 0.05


def test_pressure_rises_down_the_column_and_heats_the_reboiler(alcohols, solved, column, feed):
    bottom = solved.outlets["bottom"]
    assert solved.profiles["P"][0] == pytest.approx(101325.0)
    assert pytest.approx(101325.0 + sum(solved.profiles["pressure_drop"])) == bottom.P
    assert (
        pytest.approx(alcohols.flash(bottom.molar_flows, P=bottom.P, vapor_fraction=0).T, abs=1e-6)
        == bottom.T
    )
    assert column.replace(pressure_drop="5 kPa").solve(feed=feed).pressure_drop == pytest.approx(5000.0)


@pytest.mark.parametrize(
    "keys",
    [
        ("reflux_ratio", "boilup_ratio"),
        ("condenser_duty", "bottom_rate"),
        ("reflux_ratio", "reboiler_duty"),
        ("top_temperature", "reboiler_duty"),
        ("reflux_ratio", "bottom_temperature"),
        ("top_mole_fraction", "bottom_recovery"),
        ("top_recovery", "boilup_ratio"),
        ("top_rate", "bottom_mole_fraction"),
    ],
)
def test_any_pair_of_specifications_finds_the_same_column(column, feed, solved, keys):
    top, bottom = solved.outlets["top"], solved.outlets["bottom"]
    values = {
        "top_rate": f"{top.mass_flow!r} kg/s",
        "bottom_rate": bottom.flow,
        "top_temperature": top.T,
        "bottom_temperature": bottom.T,
        "top_mole_fraction": {"methanol": top.mole_fractions["methanol"]},
        "bottom_mole_fraction": {"methanol": bottom.mole_fractions["methanol"]},
        "top_recovery": {"methanol": solved.recovery["top"]["methanol"]},
        "bottom_recovery": {"ethanol": solved.recovery["bottom"]["ethanol"]},
    }
    if keys == ("top_mole_fraction", "bottom_recovery"):
        values["bottom_recovery"] = {"methanol": solved.recovery["bottom"]["methanol"]}
    specs = {key: values[key] if key in values else getattr(solved, key) for key in keys}
    assert column.replace(specs=specs).solve(feed=feed).outlets["top"].molar_flows == pytest.approx(
        top.molar_flows, rel=1e-5
    )


def test_side_draws_take_their_stage_and_duties_enter_the_balance(column, feed, solved):
    draws = {"cut": {"at": 8, "rate": "4 kmol/h"}, "fumes": {"at": 24, "phase": "vapor", "rate": "6 kmol/h"}}
    result = column.replace(side_draws=draws).solve(feed=feed)
    assert result.outlets["cut"].flow == pytest.approx(4 / 3.6)
    assert result.outlets["cut"].mole_fractions["ethanol"] == pytest.approx(
        result.profiles["x"]["ethanol"][7]
    )
    assert result.outlets["fumes"].mole_fractions["water"] == pytest.approx(result.profiles["y"]["water"][23])
    assert result.outlets["fumes"].vapor_fraction == 1
    heated = column.replace(stage_duties={"20": "200 kW"}).solve(feed=feed)
    assert heated.reboiler_duty == pytest.approx(solved.reboiler_duty - 2e5, rel=0.01)
    assert heated.profiles["V"][18] > heated.profiles["V"][20] + 4


def test_condensers(alcohols, column, feed, solved):
    cold = column.replace(subcooling="15 degC").solve(feed=feed)
    top = cold.outlets["top"]
    assert pytest.approx(alcohols.flash(top.molar_flows, P=top.P, vapor_fraction=0).T - 15) == top.T
    # The cold reflux condenses cp dT / latent heat more liquid: 90 J/(mol K) x 15 K / 36 kJ/mol.
    assert cold.profiles["L"][3] / solved.profiles["L"][3] == pytest.approx(1.0375, abs=0.006)

    both = column.replace(condenser="partial", distillate_vapor_fraction=0.3).solve(feed=feed).outlets
    liquid, vapor = alcohols.flash(
        both["top"].molar_flows + both["top_liquid"].molar_flows, P=101325.0, vapor_fraction=0.3
    ).phases()
    assert both["top"].molar_flows == pytest.approx(vapor.molar_flows, rel=1e-6)
    assert both["top_liquid"].molar_flows == pytest.approx(liquid.molar_flows, rel=1e-6)
    assert liquid.flow + vapor.flow == pytest.approx(30 / 3.6)


def test_a_total_reboiler_does_not_separate(column, feed):
    result = column.replace(reboiler="total").solve(feed=feed)
    assert result.outlets["bottom"].mole_fractions == pytest.approx(
        {k: v[-1] for k, v in result.profiles["x"].items()}
    )


def test_sections_of_all_kinds_are_sized_to_their_fraction_of_flood(column, feed):
    sections = [
        PackedSection(packing="Mellapak 250Y", height=2, design_flood_fraction=0.7),
        EquilibriumStage(count=2),
        DistillationTray(count=8, kind="valve", name="low"),
        DistillationTray(count=4, passes=2),
    ]
    sized = column.replace(sections=sections, feeds={"feed": "low"})
    result = sized.solve(feed=feed)
    assert [section["flood_fraction"] for section in result.sections] == pytest.approx(
        [0.7, math.nan, 0.8, 0.8], nan_ok=True
    )
    built = [
        s if isinstance(s, EquilibriumStage) else s.replace(diameter=found["diameter"])
        for s, found in zip(sections, result.sections, strict=True)
    ]
    again = sized.replace(sections=built).solve(feed=feed)
    assert again.outlets["top"].molar_flows == pytest.approx(result.outlets["top"].molar_flows, rel=1e-7)
    json.dumps(result.to_dict(), allow_nan=False)


def test_a_flood_names_the_tray_and_a_diameter_that_works(column, feed):
    with pytest.raises(SolveError, match=r"sections\[0\].diameter: 0.4 m floods \(.* on tray \d+\)") as error:
        column.with_value("sections[0].diameter", 0.4).solve(feed=feed)
    least = float(re.search(r"at least ([\d.]+) m", str(error.value))[1])
    assert 0.8 < column.with_value("sections[0].diameter", least).solve(feed=feed).flood_fraction < 1


@pytest.mark.parametrize(
    ("specs", "message"),
    [
        ({"reflux_ratio": 3, "top_rate": "120 kmol/h"}, r"specs.top_rate: .* impossible"),
        (
            {"reflux_ratio": 0.3, "top_mole_fraction": {"methanol": 0.999}},
            r"top_mole_fraction.methanol: 0.999 .* nearest reached is 0\.[4-9]",
        ),
        ({"top_rate": "60 kmol/h", "top_mole_fraction": {"methanol": 0.9}}, r"nearest reached is 0\.(5|49)"),
        (
            {"top_rate": "30 kmol/h", "reboiler_duty": "100 kW"},
            r"specs.reboiler_duty: .* nearest reached is 3\d\d\.\d+ kW.* runs out",
        ),
        (
            {"reflux_ratio": 3, "top_temperature": 300},
            r"top_temperature: 300 K .* nearest reached is 33[789]",
        ),
        ({"reflux_ratio": 3, "top_mole_fraction": {"methanol": 1}}, "infinite height"),
    ],
)
def test_an_impossible_specification_is_named_with_the_nearest_value(column, feed, specs, message):
    with pytest.raises(SolveError, match=message):
        column.replace(specs=specs).solve(feed=feed)


def test_purity_stops_at_the_azeotrope(column):
    system = System(["ethanol", "water"], model="Dortmund")  # its azeotrope is at 0.894
    beer = system.stream(flows=[5.0, 20.0], P="1 atm", vapor_fraction=0)
    with pytest.raises(SolveError, match=r"nearest reached is 0\.8[5-9]"):
        column.replace(
            specs={"top_mole_fraction": {"ethanol": 0.95}, "bottom_mole_fraction": {"ethanol": 1e-3}}
        ).solve(feed=beer)


def test_a_draw_larger_than_the_liquid_is_refused(column, feed):
    with pytest.raises(SolveError, match=r"runs out.*side draws"):
        column.replace(
            specs={"reflux_ratio": 0.5, "top_rate": 8}, side_draws={"cut": {"at": 3, "rate": 6}}
        ).solve(feed=feed)


def test_a_gas_that_all_condenses_is_refused():
    system = System(["methanol", "water"], model="NRTL")
    steam, water = (
        system.stream(flows=[0, 1.0], P="1 atm", vapor_fraction=1),
        system.stream(flows=[1.0, 99.0], P="1 atm", T=290),
    )
    with pytest.raises(SolveError, match="all the vapour condenses"):
        EquilibriumStage(count=4).solve(liquid=water, vapor=steam)


@pytest.mark.parametrize("pressure", ["48 bar", "70 bar"])
def test_a_column_above_the_critical_pressure_is_refused(ideal, pressure):
    # Propane and butane have no two-phase region above about 43 bar.
    feed = System(["propane", "butane"], model="PR").stream(flows=[10.0, 10.0], P=pressure, T=320)
    with pytest.raises(SolveError, match="boil and condense"):
        ideal.replace(pressure=pressure, sections=[EquilibriumStage(count=6)], feeds={"feed": 3}).solve(
            feed=feed
        )


def test_a_feed_that_could_not_flow_in_is_noted(column, feed, solved):
    assert solved.warnings == []
    assert any("needs a pump" in text for text in column.replace(pressure="3 bar").solve(feed=feed).warnings)


def test_purities_against_the_material_balance_are_refused(column, feed):
    with pytest.raises(SolveError, match=r"bottom_mole_fraction.methanol: .* the feed's own 0.3"):
        column.replace(specs={f"{end}_mole_fraction": {"methanol": 0.7} for end in ("top", "bottom")}).solve(
            feed=feed
        )


def test_a_total_condenser_cannot_take_a_permanent_gas(column, wet_gas):
    feed = wet_gas.stream(flows=[0.2, 10, 20], P="1 atm", T=330)
    with pytest.raises(SolveError, match=r"condenser: .* cannot condense nitrogen"):
        column.solve(feed=feed)
    vented = column.replace(condenser="partial", distillate_vapor_fraction=0.05).solve(feed=feed)
    assert vented.recovery["top"]["nitrogen"] > 0.99


def test_a_second_liquid_is_located(column):
    system = System(["water", "1-butanol"], model="UNIFAC")
    feed = system.stream(flows=[27.0, 0.4], P="1 atm", vapor_fraction=0)
    result = column.replace(
        specs={"reflux_ratio": 8, "top_rate": 2.5}, sections=[DistillationTray(count=20)]
    ).solve(feed=feed)
    on_trays, in_drum = (text for text in result.warnings if "two liquid phases" in text)
    assert "on tray 1" in on_trays
    assert "decanter" in in_drum


def test_a_warm_start_changes_nothing_and_one_that_does_not_fit_is_ignored(column, feed, solved, scrubbing):
    other = column.with_value("specs.reflux_ratio", 3.5).with_value("sections[0].count", 34)
    cold = other.solve(feed=feed).outlets["top"].molar_flows
    for start in (pickle.loads(pickle.dumps(solved)), EquilibriumStage().solve(**scrubbing)):
        assert other.solve(feed=feed, start=start).outlets["top"].molar_flows == pytest.approx(cold, rel=1e-7)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"feeds": {"feed": 31}}, "feeds.feed: there is no tray 31"),
        ({"feeds": {"feed": "botom"}}, "Did you mean 'bottom'"),
        ({"specs": {"reflux_ratio": 3}}, "takes 2 specifications, but there are 1"),
        ({"specs": {"refluxratio": 3, "top_rate": 1}}, "specs.refluxratio: .*Did you mean 'reflux_ratio'"),
        ({"specs": {"top_rate": 3, "bottom_rate": 1}}, "follows from top_rate"),
        ({"specs": {"condenser_duty": 1e6, "top_rate": 1}}, "must be negative"),
        ({"specs": {"reflux_ratio": 3, "top_rate": "-1 kmol/h"}}, "specs.top_rate: must be at least 0"),
        ({"condenser": "none"}, "specs.reflux_ratio: needs a condenser"),
        ({"sections": [{"type": "Tray", "count": 3}]}, r"sections\[0\].type: .*DistillationTray"),
        ({"sections": [{"type": "DistillationTray", "spacing": "1 s"}]}, r"sections\[0\].spacing"),
        ({"pressure": 2}, 'did you mean "2 bar"'),
        ({"subcooling": 5, "condenser": "partial"}, "subcooling: needs"),
    ],
)
def test_bad_arguments_are_named(column, changes, message):
    with pytest.raises(InputError, match=message):
        column.replace(**changes)


def test_bad_feeds_are_named(column, feed):
    with pytest.raises(InputError, match="Did you mean 'feed'"):
        column.solve(fed=feed)
    with pytest.raises(InputError, match="no liquid reaches tray 1"):
        column.replace(condenser="none", specs={"top_rate": 8}).solve(feed=feed)
    with pytest.raises(InputError, match="Did you mean 'methanol'"):
        column.replace(specs={"reflux_ratio": 3, "top_recovery": {"methanl": 0.9}}).solve(feed=feed)
