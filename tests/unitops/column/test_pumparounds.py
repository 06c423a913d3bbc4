import json

import numpy as np
import pytest

import flowsheets
from flowsheets.plugins.utilities import exchangers
from thermo_adapters import InputError, SolveError, System
from unitops import Column, DistillationTray, EquilibriumStage, PackedSection
from unitops.column.design.window import at_throughput

KMOL_H = 1 / 3.6


def reference(shared, name):
    return json.loads((shared / f"reference/hard-columns/{name}.json").read_text())


def test_stabiliser_against_sim21(shared):
    case = reference(shared, "pumparound_stabiliser")
    system, expect = System(case["components"], "PR"), case["expect"]
    feed = system.stream(flow="1000 kmol/h", mole_fractions=case["feed"]["z"], T=323.15, P=2e6)
    result = Column(
        sections=[EquilibriumStage(count=10)],
        feeds={"feed": 5},
        pressure=1e6,
        pressure_drop=1e5,
        condenser="total",
        reboiler="partial",
        pumparounds={"cooler": {"draw": 7, "return_to": 10, "rate": "300 kmol/h", "duty": "-1 MW"}},
        specs={"reflux_ratio": 2, "bottom_mole_fraction": {"butane": 0.02}},
    ).solve(feed=feed)
    assert result.outlets["top"].flow == pytest.approx(expect["top_kmol_h"] * KMOL_H, rel=0.01)
    for end in ("top", "bottom"):
        assert result.outlets[end].composition == pytest.approx(expect[end], abs=0.005)
    # Sim21's k_ij are not known, and its L leaves out what is drawn.
    assert result.profiles["T_liquid"] == pytest.approx(expect["T_K"][1:-1], abs=2)
    assert result.pumparound_return_temperatures["cooler"] == pytest.approx(expect["return_T"], abs=2)
    onward = np.array(result.profiles["L"]) / KMOL_H - 300 * (np.arange(1, 11) == 7)
    assert onward == pytest.approx(expect["L_kmol_h"][1:-1], rel=0.03)


def test_thirty_cut_column_against_dwsim(shared):
    case = reference(shared, "petroleum_pseudo_components_side_draws")
    keys = ["boiling_point", "specific_gravity", "molar_mass"]
    keys += ["critical_temperature", "critical_pressure", "acentric_factor"]
    constants = {
        f"cut {k}": dict(zip(keys, row, strict=False)) | {"molar_mass": row[2] / 1000}
        for k, row in enumerate(case["cuts"])
    }
    system = System(constants, "PR", constants=constants)
    top, bottom, fed, upper, lower = case["streams"]
    feed = system.stream(
        flows=500 * np.array(fed["x"]) / sum(fed["x"]), P="1 atm", vapor_fraction=fed["vapor_fraction"]
    )
    result = Column(
        sections=[EquilibriumStage(count=10)],
        feeds={"feed": 7},
        pressure="1 atm",
        condenser="total",
        reboiler="partial",
        side_draws={"upper": {"at": 3, "rate": 40}, "lower": {"at": 7, "rate": 70}},
        specs={"reflux_ratio": case["expect"]["reflux_ratio"], "bottom_rate": 100},
    ).solve(feed=feed)
    for name, stream in {"top": top, "bottom": bottom, "upper": upper, "lower": lower}.items():
        assert result.outlets[name].composition == pytest.approx(stream["x"], abs=0.005)
        assert pytest.approx(stream["T_K"], abs=0.5) == result.outlets[name].T
    assert result.reboiler_duty == pytest.approx(1000 * case["expect"]["reboiler_kW"], rel=0.03)


@pytest.mark.parametrize(("draw", "return_to"), [(8, 4), (6, 6), (5, 22), (29, "bottom")])
def test_it_is_a_side_draw_fed_back(column, feed, draw, return_to):
    """The same column with the loop cut, and the returning liquid as a feed, must draw that very liquid."""
    loop = {"draw": draw, "return_to": return_to, "rate": 6.0, "T": 315.0}
    closed = column.replace(pumparounds={"loop": loop}, flooding="warn").solve(feed=feed)
    x = [each[draw - 1] for each in closed.profiles["x"].values()]
    returned = feed.system.phase_stream(6.0 * np.array(x), 315.0, feed.P, "liquid")
    cut = column.replace(
        feeds={"feed": 15, "back": return_to}, side_draws={"out": {"at": draw, "rate": 6.0}}, flooding="warn"
    ).solve(feed=feed, back=returned)
    assert cut.outlets["out"].composition == pytest.approx(x, rel=1e-6)
    assert closed.reboiler_duty == pytest.approx(cut.reboiler_duty, rel=1e-6)
    removed = returned.enthalpy_flow - cut.outlets["out"].enthalpy_flow
    assert closed.pumparound_duties["loop"] == pytest.approx(removed, rel=1e-6)
    assert closed.iterations <= cut.iterations + 1


def test_a_duty_gives_back_its_temperature_and_its_slope(column, feed):
    loop = {"draw": 8, "return_to": 4, "rate": 30.0}
    column = column.replace(sections=[EquilibriumStage(count=30)], pumparounds={"a": loop | {"T": 320.0}})
    by_T = column.solve(feed=feed)
    duty = by_T.pumparound_duties["a"]
    by_duty = column.replace(pumparounds={"a": loop | {"duty": duty}}).solve(feed=feed)
    assert by_duty.pumparound_return_temperatures["a"] == pytest.approx(320.0, abs=1e-5)
    warmer = column.with_value("pumparounds.a.T", 320.01).solve(feed=feed)
    slope = by_T.sensitivities("pumparounds.a.T")["pumparounds.a.T"]["pumparound_duties.a"]
    assert slope == pytest.approx((warmer.pumparound_duties["a"] - duty) / 0.01, rel=1e-3)
    doubled = at_throughput(by_duty.unit, 2.0).solve(feed=feed.scaled(2))
    assert doubled.reboiler_duty == pytest.approx(2 * by_duty.reboiler_duty, rel=1e-7)


@pytest.mark.parametrize("cooling", [{"T": "35 degC"}, {"duty": "-0.9 MW"}])
def test_a_quench_tower_has_no_other_liquid(cooling):
    system = System(["nitrogen", "water"])
    gas = system.stream(flows={"nitrogen": 30.0, "water": 20.0}, T="150 degC", P="1.1 bar")
    result = Column(
        sections=[PackedSection(packing="Pall ring metal 50", height="3 m")],
        feeds={"gas": "bottom"},
        pressure="1 bar",
        pumparounds={"quench": {"draw": "bottom", "return_to": "top", "rate": 400.0, **cooling}},
    ).solve(gas=gas)
    top = result.outlets["top"]
    assert result.pumparound_return_temperatures["quench"] == pytest.approx(top.T, abs=1)
    saturated = system.flash([1.0, 1.0], T=top.T, P=top.P).phases()[1]
    assert top.mole_fractions["water"] == pytest.approx(saturated.mole_fractions["water"], rel=0.05)


def test_steam_strips_a_fractionator_with_two_pumparounds():
    system = System(["water", "hexane", "octane", "decane", "dodecane", "hexadecane"], "PR")
    inlets = {
        "crude": system.stream(flows=[0, 10, 15, 15, 15, 30], P="2 bar", vapor_fraction=0.6),
        "steam": system.stream(flows={"water": 8}, T="300 degC", P="3 bar"),
    }
    column = Column(
        sections=[DistillationTray(count=14), DistillationTray(count=4)],
        feeds={"crude": 14, "steam": "bottom"},
        pressure="1.5 bar",
        condenser="partial",
        side_draws={"kerosene": {"at": 7, "rate": 15}},
        pumparounds={
            "upper": {"draw": 5, "return_to": 3, "rate": 20, "T": "120 degC"},
            "lower": {"draw": 10, "return_to": 8, "rate": 20, "duty": "-300 kW"},
        },
        specs={"top_rate": 33},
    )
    more = column.replace(specs={"top_rate": 41}).solve(**inlets | {"steam": inlets["steam"].scaled(2)})
    assert (
        more.outlets["bottom"].flows["octane"]
        < 0.7 * column.solve(**inlets).outlets["bottom"].flows["octane"]
    )


@pytest.mark.parametrize(
    ("loop", "error", "words"),
    [
        ({}, InputError, "pumparounds.a.T"),
        ({"T": 300, "duty": -1}, InputError, "one of the two"),
        ({"T": 300, "return_to": 99}, InputError, "pumparounds.a.return_to"),
        ({"T": 330, "return_to": 20, "rate": 500}, SolveError, "pumparounds.a.rate"),
        ({"duty": "-100 kW", "rate": 1}, SolveError, "pumparounds.a.duty"),
    ],
)
def test_bad_pumparounds_are_named(column, feed, loop, error, words):
    loops = {"a": {"draw": 8, "return_to": 4, "rate": 5} | loop}
    with pytest.raises(error, match=words):
        column.replace(sections=[EquilibriumStage(count=30)], pumparounds=loops).solve(feed=feed)


def test_in_a_case_file_and_its_report(tmp_path):
    (case := tmp_path / "case.toml").write_text("""
        [thermo]
        components = ["benzene", "toluene"]
        [streams.feed]
        flows = {benzene = 5, toluene = 5}
        P = "1 atm"
        vapor_fraction = 1
        [units.c]
        type = "Column"
        sections = [{type = "EquilibriumStage", count = 8}]
        feeds = {feed = 8}
        pressure = "1 atm"
        condenser = "total"
        specs = {top_rate = 3}
        pumparounds.middle = {draw = 5, return_to = 3, rate = "36 kmol/h", T = "120 degC"}
    """)
    result = flowsheets.load(case).solve()
    assert result.to_dict()["units"]["c"]["pumparound_duties"]["middle"] > 0
    assert any("heats the column" in warning for warning in result.warnings)
    assert "pumparounds" in str(result.units["c"].cost())


@pytest.mark.parametrize(("unit", "figure"), [("kg/s", "mass_flow"), ("m^3/s", "volume_flow")])
def test_a_rate_by_mass_or_volume_is_that_of_the_drawn_liquid(column, feed, unit, figure):
    def with_rate(rate):
        loops = {"a": {"draw": 8, "return_to": 4, "rate": rate, "T": 320.0}}
        return column.replace(
            sections=[EquilibriumStage(count=30)], pumparounds=loops, intercoolers={22: 335}
        )

    molar = with_rate(6.0).solve(feed=feed)
    x = np.array([each[7] for each in molar.profiles["x"].values()])
    drawn = feed.system.phase_stream(6.0 * x, molar.profiles["T_liquid"][7], feed.P, "liquid")
    given = with_rate(f"{getattr(drawn, figure)} {unit}").solve(feed=feed)
    assert given.pumparound_duties == pytest.approx(molar.pumparound_duties, rel=1e-7)
    assert given.pumparound_draw_temperatures == pytest.approx(molar.pumparound_draw_temperatures)
    doubled = at_throughput(given.unit, 2.0).solve(feed=feed.scaled(2))
    assert doubled.reboiler_duty == pytest.approx(2 * molar.reboiler_duty, rel=1e-7)
    gained = sum(stream.enthalpy_flow for stream in given.outlets.values()) - feed.enthalpy_flow
    assert sum(each.duty for each in exchangers(given, given.inlets)) == pytest.approx(gained, rel=1e-6)
