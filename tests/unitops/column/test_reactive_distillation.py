"""Columns whose liquid reacts."""

import math

import numpy as np
import pytest
from chemicals import Hfg

from unitops import (
    Column,
    DistillationTray,
    EquilibriumStage,
    InputError,
    LiquidReaction,
    PackedSection,
    SpecUnreachable,
    System,
)
from validation import reactive_distillation as reference

ESTER = {"acetic acid": -1, "methanol": -1, "methyl acetate": 1, "water": 1}
ATOMS = np.array([[2, 4, 2], [1, 4, 1], [3, 6, 2], [0, 2, 1]])
ETHER = {"methanol": -1, "isobutene": -1, "MTBE": 1}


def esterification(T, a):
    return 0.05 * (a["acetic acid"] * a["methanol"] - a["methyl acetate"] * a["H2O"] / 20)


KINETIC = LiquidReaction(stoichiometry=ESTER, rate=esterification, name="ester")
INSTANT = LiquidReaction(stoichiometry=ESTER, equilibrium_constant=20)


def trays(count, **more):
    return DistillationTray(count=count, diameter=1.0, **more)


def bed(count, **more):
    return PackedSection(packing="Mellapak 250Y", height=0.4 * count, diameter=1.0, segments=count, **more)


def stages(count, **more):
    return EquilibriumStage(count=count, **more)


def column(section=stages, reaction=KINETIC, **amount):
    return Column(
        sections=[
            section(4),
            section(6, name="middle", reactions=[reaction], **amount),
            section(4, name="low"),
        ],
        feeds={"acid": "middle", "alcohol": "low"},
        pressure=101325,
        pressure_drop=0,
        condenser="total",
        reboiler="partial",
        specs={"reflux_ratio": 2, "top_rate": 9},
    )


def feeds_of(system):
    return {
        port: system.stream(flows={name: 10}, T=320, P=1.2e5)
        for port, name in (("acid", "acetic acid"), ("alcohol", "methanol"))
    }


@pytest.fixture(scope="module")
def feeds():
    return feeds_of(System(list(ESTER)))


def activities(result, where):
    system, x = result.outlets["top"].system, np.array(list(result.profiles["x"].values())).T[where]
    gamma = system.activity_coefficients(np.array(result.profiles["T_liquid"])[where], x)
    return dict(zip([*system.names[:3], "H2O"], (gamma * x).T, strict=True))


@pytest.mark.parametrize("section", [stages, trays, bed])
def test_elements_and_energy_balance(feeds, section):
    result = column(section, catalyst=100).solve(**feeds)
    streams = [(1, s) for s in result.outlets.values()] + [(-1, s) for s in feeds.values()]
    made, gained = (
        sum(sign * getattr(s, key) for sign, s in streams) for key in ("molar_flows", "enthalpy_flow")
    )
    assert np.abs(made @ ATOMS).max() < 1e-8 * 30
    gained += made @ [Hfg(cas) for cas in feeds["acid"].system.cas_numbers]
    assert gained == pytest.approx(
        result.condenser_duty + result.reboiler_duty, abs=1e-7 * result.reboiler_duty
    )
    assert (
        result.extents["ester"] == pytest.approx(made[2]) == pytest.approx(10 * result.conversion["methanol"])
    )
    assert 0.1 < result.conversion["methanol"] < 0.9
    assert sum(each["water"] for each in result.recovery.values()) == pytest.approx(1)
    assert any("catalytic packing is not validated" in text for text in result.warnings) == (section is bed)


def test_a_stage_reacts_at_its_catalyst_or_its_holdup_times_the_rate(feeds):
    for section, amount in ((stages, {"catalyst": 70}), (trays, {"holdup": 70}), (trays, {})):
        result = column(section, **amount).solve(**feeds)
        size = 70
        if not amount:  # the clear liquid on the active area, which is 0.8 of the tower's
            size = np.array(result.profiles["clear_liquid_height"][4:10]) * 0.8 * math.pi / 4
        expected = size * esterification(None, activities(result, slice(4, 10)))
        assert result.profiles["generation"]["water"] == pytest.approx(
            [0] * 4 + [*expected] + [0] * 4, rel=1e-6
        )


def test_a_bed_without_transfer_is_a_plug_flow_reactor():
    system = System(["cis-2-pentene", "trans-2-pentene", "nitrogen"], model="ideal")
    liquid = system.phase_stream([20, 0, 0], 270, 5e5, "liquid")
    isomers = {"cis-2-pentene": -1, "trans-2-pentene": 1}
    reaction = LiquidReaction(stoichiometry=isomers, rate={"rate_constant": 0.2}, basis="mole_fraction")
    section = PackedSection(
        packing="Mellapak 250Y",
        height=2,
        diameter=1,
        reactions=[reaction],
        catalyst=100,
        factors={"area": 1e-3},
    )
    result = section.solve(liquid=liquid, vapor=system.stream(flows={"nitrogen": 10}, T=270, P=5e5))
    damkoehler = 0.2 * 100 * 2 * math.pi / 4 / 20
    assert 1 - result.conversion["cis-2-pentene"] == pytest.approx(math.exp(-damkoehler), rel=4e-3)


def test_a_fast_rate_tends_to_equilibrium(feeds):
    instant, fast = column(reaction=INSTANT).solve(**feeds), column(catalyst=1e12).solve(**feeds)
    a = activities(instant, slice(4, 10))
    assert a["methyl acetate"] * a["H2O"] / (a["acetic acid"] * a["methanol"]) == pytest.approx(20)
    assert fast.outlets["top"].molar_flows == pytest.approx(instant.outlets["top"].molar_flows, rel=1e-6)


@pytest.mark.parametrize("reaction", [KINETIC, INSTANT])
def test_rate_based_trays_tend_to_equilibrium_stages_as_the_area_grows(feeds, reaction):
    ideal, gaps = column(reaction=reaction, catalyst=500).solve(**feeds), []
    for area in (1, 30, 1000):

        def section(count, area=area, **more):
            return trays(count, liquid_mixing="mixed", entrainment=False, factors={"area": area}, **more)

        result = column(section, reaction, catalyst=500).solve(**feeds)
        gaps.append(np.abs(result.outlets["top"].composition - ideal.outlets["top"].composition).max())
    assert gaps[0] > 3e-3 > gaps[1] > 10 * gaps[2]
    assert result.reboiler_duty == pytest.approx(ideal.reboiler_duty, rel=1e-4)


def test_the_order_of_components_and_an_absent_one_change_nothing(feeds):
    other = feeds_of(System(["water", "ethanol", "methyl acetate", "methanol", "acetic acid"]))
    one, two = (column(catalyst=100).solve(**each) for each in (feeds, other))
    assert two.outlets["top"].flows == pytest.approx({**one.outlets["top"].flows, "ethanol": 0}, rel=1e-6)


def test_no_catalyst_no_rate_or_no_reactant_leaves_an_ordinary_column(feeds):
    plain = column(catalyst=0).solve(**feeds)
    assert plain.outlets["top"].flows["water"] == plain.extents["ester"] == 0
    idle = column(reaction=KINETIC.replace(rate=lambda T, a: 0), catalyst=1).solve(**feeds)
    assert idle.outlets["top"].molar_flows == pytest.approx(plain.outlets["top"].molar_flows, abs=1e-8)
    wet = {**feeds, "acid": feeds["acid"].system.stream(flows={"water": 10}, T=320, P=1.2e5)}
    assert any(
        "nothing feeds or makes acetic acid" in text for text in column(catalyst=1).solve(**wet).warnings
    )


@pytest.fixture(scope="module")
def ether():
    system = System([*ETHER, "n-butane"])
    rate = {"rate_constant": 0.05, "orders": {"isobutene": 1, "methanol": -1}}
    reaction = LiquidReaction(stoichiometry=ETHER, rate=rate, equilibrium_constant={"A": -10.26, "B": 4703})
    unit = Column(
        sections=[stages(2), stages(8, reactions=[reaction], catalyst=300), stages(5)],
        feeds={"alcohol": 3, "butenes": 10},
        pressure=11e5,
        condenser="total",
        reboiler="partial",
        specs={"reflux_ratio": 6, "bottom_rate": 10},
    )
    feeds = {
        "alcohol": system.stream(flows={"methanol": 10.5}, T=320, P=12e5),
        "butenes": system.stream(flows={"isobutene": 10, "n-butane": 18}, T=340, P=12e5),
    }
    return unit, feeds, unit.solve(**feeds)


@pytest.mark.parametrize("key", ["top_rate", "top_to_feed", "bottom_mole_fraction", "bottom_recovery"])
def test_specifications_allow_for_a_change_in_moles(ether, key):
    unit, feeds, solved = ether
    top, bottom = solved.outlets["top"], solved.outlets["bottom"]
    value = {
        "top_rate": top.flow,
        "top_to_feed": top.flow / 38.5,
        "bottom_mole_fraction": {"MTBE": bottom.mole_fractions["MTBE"]},
        "bottom_recovery": {"MTBE": solved.recovery["bottom"]["MTBE"]},
    }[key]
    result = unit.replace(specs={"reflux_ratio": 6, key: value}).solve(**feeds)
    reached = {
        "top_rate": result.outlets["top"].flow,
        "top_to_feed": result.outlets["top"].flow / 38.5,
        "bottom_mole_fraction": {"MTBE": result.outlets["bottom"].mole_fractions["MTBE"]},
        "bottom_recovery": {"MTBE": result.recovery["bottom"]["MTBE"]},
    }
    assert solved.conversion["isobutene"] > 0.5
    assert reached[key] == pytest.approx(value, rel=1e-6)


def test_a_product_may_exceed_the_feed_if_moles_are_made(ether):
    unit, feeds, _ = ether
    cracker = unit.replace(feeds={"ether": 3}, specs={"reflux_ratio": 4, "top_rate": 11})
    feed = feeds["alcohol"].system.stream(flows={"MTBE": 10}, T=380, P=12e5)
    sections = [
        stages(2),
        stages(8, reactions=[{"stoichiometry": ETHER, "equilibrium_constant": 3}]),
        stages(5),
    ]
    assert cracker.replace(sections=sections).solve(ether=feed).outlets["top"].flow == pytest.approx(11)
    with pytest.raises(SpecUnreachable, match="20 mol/s"):
        cracker.replace(specs={"reflux_ratio": 4, "top_rate": 21}).solve(ether=feed)


def test_reactions_that_are_sums_of_each_other_add_their_rates(feeds):
    sections = list(column(catalyst=100).sections)
    sections[1] = sections[1].replace(reactions=[KINETIC, KINETIC.replace(name="twin")], catalyst=50)
    result = column(catalyst=100).replace(sections=sections).solve(**feeds)
    half = column(catalyst=100).solve(**feeds).extents["ester"] / 2
    assert result.extents == pytest.approx({"ester": half, "twin": half})


def test_sensitivity_to_the_catalyst(feeds):
    low, result, high = (column(catalyst=mass).solve(**feeds) for mass in (99, 100, 101))
    slope = result.sensitivities("sections[1].catalyst")["sections[1].catalyst"]["reboiler_duty"]
    assert slope == pytest.approx((high.reboiler_duty - low.reboiler_duty) / 2, rel=1e-3)


def test_what_a_rate_is_per_must_be_given(feeds):
    with pytest.raises(InputError, match="holdup: is required for the rate of 'ester'"):
        column()
    with pytest.raises(InputError, match="catalyst: is required"):
        column(trays, KINETIC.replace(per="catalyst"))
    with pytest.raises(InputError, match="no effect without reactions"):
        trays(3, catalyst=5)
    with pytest.raises(InputError, match=r"sections\[1\].reactions\[0\].stoichiometry: the reaction 'ester'"):
        column(reaction=KINETIC.replace(stoichiometry={**ESTER, "water": 2}), catalyst=1).solve(**feeds)


@pytest.mark.parametrize("case", [reference.ideal_quaternary, reference.isopropyl_acetate, reference.etbe])
def test_published_columns(shared, case):
    compared = case(shared / "reference")
    assert compared.product_error < 0.01
    assert abs(compared.conversion_error) < 0.01


def test_a_cost_says_that_it_leaves_out_the_catalyst(feeds):
    assert any("catalyst" in each for each in column(catalyst=100).solve(**feeds).cost()["warnings"])
