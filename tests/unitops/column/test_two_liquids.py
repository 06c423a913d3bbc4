import json
import pickle
import tomllib

import numpy as np
import pytest
from scipy.optimize import least_squares

import flowsheets
from flowsheets.examples import example_path
from flowsheets.plugins.utilities import exchangers
from thermo_adapters import InputError, SolveError, System
from thermo_adapters.errors import SpecUnreachable
from thermo_adapters.two_liquid_system import TwoLiquidSystem
from unitops import Column, Decanter, DistillationTray, EquilibriumStage, LiquidReaction, PackedSection

ATM = 101325.0


def reference(shared, name):
    return json.loads((shared / f"reference/hard-columns/vlle_{name}.json").read_text())


def decanting(stages, feeds, specs, **more):
    ends = {"condenser": "total", "reboiler": "partial", "decanter": {"reflux": "light"}} | more
    return Column(sections=[EquilibriumStage(count=stages)], feeds=feeds, pressure=ATM, specs=specs, **ends)


def rows(result, key):
    return np.transpose(list(result.profiles[key].values()))


def two_liquid_trays(result):
    return (1 + np.flatnonzero(np.isfinite(result.profiles["L_light"]))).tolist()


@pytest.fixture(scope="module")
def butanol():
    feed = System(["1-butanol", "water"], "NRTL").stream(flows=[30, 70], P=ATM, vapor_fraction=0)
    return decanting(8, {"feed": 1}, {"bottom_rate": 28.9}), feed


@pytest.mark.parametrize(
    ("names", "model"),
    [(["water", "ethanol", "toluene"], "UNIFAC-LLE"), (["water", "propane", "decane"], "PR")],
)
def test_a_batch_splits_as_the_flash_does(names, model):
    system, z = System(names, model), np.random.default_rng(1).dirichlet([0.6] * 3, 25)
    T, P = np.full(25, 330.0), np.full(25, 3e6)
    liquid = TwoLiquidSystem(system).liquid
    shares = liquid.split(T, P, z).shares
    for each, share, enthalpy in zip(z, shares, liquid.enthalpy(T, P, z), strict=True):
        flashed = system.flash(each, T=330.0, P=3e6)
        flows = [part.flow for part in flashed.liquids()]
        assert sorted(share) == pytest.approx(sorted([*flows, 0.0][:2]), abs=1e-8)
        assert enthalpy == pytest.approx(flashed.enthalpy_flow, rel=1e-8)
    assert shares[:, 1].any()


def test_a_streams_liquids():
    system = System(["water", "toluene", "dichloromethane"])
    for organic, place in (("toluene", 0), ("dichloromethane", 1)):
        stream = system.stream(flows={"water": 3, organic: 1}, T=298.15, P=ATM)
        liquids = stream.liquids()
        assert liquids[place].mole_fractions[organic] > 0.95
        assert sum(each.molar_flows for each in liquids) == pytest.approx(stream.molar_flows, rel=1e-12)
        assert sum(each.enthalpy_flow for each in liquids) == pytest.approx(stream.enthalpy_flow, rel=1e-9)
        assert liquids[0].liquids() == (liquids[0],)
    assert system.stream(flows={"water": 1}, T=400, P=ATM).liquids() == ()


def test_ethanol_with_cyclohexane(shared):
    case = reference(shared, "ethanol_cyclohexane_decanter")
    system, expect = System(case["components"], "NRTL", case["thermo"]["pairs"]), case["expect"]
    feed = system.stream(flows=[12, 85, 3], P=ATM, vapor_fraction=0)
    result = decanting(18, {"feed": 4}, {"bottom_rate": 61}).solve(feed=feed)
    top, bottom = result.outlets["top"], result.outlets["bottom"]
    assert top.composition == pytest.approx(expect["distillate_x"], abs=5e-4)
    assert bottom.composition == pytest.approx(expect["bottom_x"], abs=5e-4)
    assert pytest.approx([expect["decanter_T"], expect["bottom_T"]], abs=0.1) == [top.T, bottom.T]
    assert result.decanter["L_light"] == pytest.approx(expect["reflux_mol_s"], rel=2e-3)
    assert list(result.decanter["x_light"].values()) == pytest.approx(expect["reflux_x"], abs=5e-4)
    assert result.reboiler_duty == pytest.approx(expect["reboiler_W"], rel=0.02)
    assert [tray + 1 for tray in two_liquid_trays(result)] == expect["two_liquid_stages"]
    for name in ("light", "heavy"):
        assert rows(result, f"x_{name}")[3] == pytest.approx(expect["stage_5"][f"{name}_x"], abs=0.005)
    for stage, T, *_ in case["profile"][:-1]:
        assert result.profiles["T_liquid"][stage - 2] == pytest.approx(T, abs=0.5)
    assert any("Another steady state" in text for text in result.warnings)
    assert "two_liquids" in result.own_plots()
    assert pickle.loads(pickle.dumps(result)).outlets["top"] == top


def test_butanol_and_water(shared, butanol):
    column, feed = butanol
    result = column.solve(feed=feed)
    expected = reference(shared, "butanol_water_decanter")["expect"]["bottom_butanol"]
    assert result.outlets["bottom"].mole_fractions["1-butanol"] == pytest.approx(expected, abs=5e-4)
    trays = two_liquid_trays(result)
    assert trays[0] == 1
    # The phase rule: a binary with three phases has one temperature.
    assert np.array(result.profiles["T_liquid"])[np.array(trays) - 1] == pytest.approx(
        result.outlets["top"].T
    )


def anderson_prausnitz(model, T, x):
    """ln gamma by UNIQUAC with q' in its residual part, which ours does not have."""
    r, q, prime = (np.array(model[key]) for key in ("r", "q", "q_prime"))
    volume, area, theta = r / (x @ r)[:, None], q / (x @ q)[:, None], x * prime / (x @ prime)[:, None]
    tau = np.exp(-np.array(model["A_K"]) / T[:, None, None])
    sums = np.einsum("sj,sji->si", theta, tau)
    residual = prime * (1 - np.log(sums) - np.einsum("sij,sj->si", tau, theta / sums))
    return np.log(volume) + 1 - volume - 5 * q * (np.log(volume / area) + 1 - volume / area) + residual


def fitted_nrtl(case, T, x):
    """The system whose NRTL comes nearest to the file's own model at these states."""
    wanted, upper = anderson_prausnitz(case["thermo"], T, x), np.triu_indices(3, 1)

    def matrices(p):
        a, b, alpha = np.zeros((3, 3, 3))
        a[upper], a.T[upper], b[upper], b.T[upper], alpha[upper] = p.reshape(5, 3)
        return a, 300 * b, alpha + alpha.T

    def error(p):
        a, b, alpha = matrices(p)
        tau = a + b / T[:, None, None]
        G = np.exp(-alpha * tau)
        sums = np.einsum("sk,ski->si", x, G)
        mean = np.einsum("sk,ski->si", x, G * tau) / sums
        ln_gamma = mean + np.einsum("sj,sij->si", x / sums, G * (tau - mean[:, None]))
        return np.append(ln_gamma - wanted, 1e-4 * p)

    a, b, alpha = matrices(least_squares(error, np.repeat([0, 0, 0.5, 0.5, 0.3], 3), max_nfev=60).x)
    names = case["components"]
    pairs = [
        {"components": [names[i], names[j]], "alpha": alpha[i, j]}
        | {"a_ij": a[i, j], "a_ji": a[j, i], "b_ij": b[i, j], "b_ji": b[j, i]}
        for i, j in zip(*upper, strict=True)
    ]
    return System(names, "NRTL", pairs, case["thermo"]["antoine_lnPa"], chemistry=False)


def test_the_ethyl_acetate_stripper_and_its_decanter(shared):
    case = reference(shared, "acetic_acid_ethyl_acetate_stripper_decanter")
    decanter, profile = case["decanter"], np.array(case["profile"])
    liquids = np.array([decanter[name]["x"] for name in ("organic", "aqueous")])
    system = fitted_nrtl(case, np.r_[profile[:, 1], 298.15, 298.15], np.vstack([profile[:, 5:8], liquids]))
    settled = system.stream(flows=np.sum(decanter["feeds_mol_s"], axis=0), T=298.15, P=ATM).liquids()
    assert np.array([each.composition for each in settled]) == pytest.approx(liquids, abs=0.005)
    # The file has constant overflow, so its feed condenses no vapour.
    feed = system.stream(flows=case["feeds"][0]["flows_mol_s"], P=ATM, vapor_fraction=0)
    specs = {"bottom_rate": case["specs"]["bottom_rate_mol_s"]}
    result = decanting(49, {"feed": 1}, specs, condenser="none", decanter=None, reboiler="total").solve(
        feed=feed
    )
    for end, expect in case["expect"].items():
        assert result.outlets[end].composition == pytest.approx(expect["x"], abs=0.005)
        assert pytest.approx(expect["T_K"], abs=0.5) == result.outlets[end].T


@pytest.mark.parametrize(
    "section", [DistillationTray(count=8, factors={"area": 300}, liquid_mixing="mixed", entrainment=False)]
)
def test_trays_with_two_liquids_tend_to_equilibrium_stages(butanol, section):
    column, feed = butanol
    column = column.replace(pressure_drop=0, specs={"bottom_mole_fraction": {"water": 0.001}})
    ideal, real = column.solve(feed=feed), column.replace(sections=[section]).solve(feed=feed)
    assert rows(real, "x") == pytest.approx(rows(ideal, "x"), abs=0.01)
    assert two_liquid_trays(real) == two_liquid_trays(ideal)
    assert any("not validated" in text for text in real.warnings)


@pytest.mark.parametrize(
    "section", [EquilibriumStage(count=6), PackedSection(packing="Pall ring metal 50", height=2, segments=10)]
)
def test_a_liquid_that_splits_boils_as_two_with_no_decanter(section):
    system = System(["methanol", "water", "toluene"], "UNIFAC")
    feed = system.stream(flows=[2, 6, 3], P=ATM, vapor_fraction=0)
    specs = {"top_rate": 3}
    result = Column(
        sections=[section], feeds={"feed": "top"}, pressure=ATM, reboiler="partial", specs=specs
    ).solve(feed=feed)
    assert len(result.outlets["bottom"].liquids()) == 2
    stages = result._solution.at.stages
    for stage in (0, 3, -1):
        y, x = stages.interface[stage]
        boiling = system.flash(x, P=stages.P_interface[stage], vapor_fraction=0)
        assert stages.T_interface[stage] == pytest.approx(boiling.T, abs=1e-5)
        assert y == pytest.approx(boiling.phases()[1].composition, abs=1e-6)


@pytest.mark.parametrize(
    ("decanter", "more"),
    [({"reflux": {"light": 0.9, "heavy": 0.25}}, {"subcooling": 20}), ({"reflux": "light", "T": 320}, {})],
)
def test_it_is_the_decanter_unit_on_the_overhead(butanol, decanter, more):
    column, feed = butanol
    extra = feed.system.stream(flows=[1, 4], T=300, P=ATM)
    result = column.replace(
        decanter=decanter,
        feeds={"feed": 3, "extra": "decanter"},
        specs={"bottom_mole_fraction": {"water": 0.02}},
        **more,
    ).solve(feed=feed, extra=extra)
    top, shares = result.outlets["top"], result.unit.decanter.reflux
    condensate = result.profiles["V"][0] * rows(result, "y")[0] + extra.molar_flows
    boiling = feed.system.flash(condensate, P=ATM, vapor_fraction=0)
    assert pytest.approx(decanter.get("T", boiling.T - 20)) == top.T
    settled = Decanter(T=top.T).solve(feed=boiling).outlets
    rest = (1 - shares.light) * settled["light"].molar_flows + (1 - shares.heavy) * settled[
        "heavy"
    ].molar_flows
    assert top.molar_flows == pytest.approx(rest, rel=1e-7)
    assert top.enthalpy_flow == pytest.approx(feed.system.flash(rest, T=top.T, P=ATM).enthalpy_flow, rel=1e-7)


def test_component_order_warm_starts_and_slopes(butanol):
    column, feed = butanol
    result = column.solve(feed=feed)
    turned = System(["water", "1-butanol"], "NRTL").stream(flows=feed.flows, P=ATM, vapor_fraction=0)
    assert column.solve(feed=turned).reboiler_duty == pytest.approx(result.reboiler_duty, rel=1e-8)
    moved = column.with_value("specs.bottom_rate", 28.901).solve(feed=feed, start=result)
    assert moved.iterations <= 2
    slope = result.sensitivities("specs.bottom_rate")["specs.bottom_rate"]["reboiler_duty"]
    assert slope == pytest.approx((moved.reboiler_duty - result.reboiler_duty) / 0.001, rel=0.01)


def test_heavy_reflux_strips_water_and_live_steam_needs_no_specification(butanol):
    system = butanol[1].system
    inlets = {
        "feed": system.stream(flows=[1, 99], P=ATM, vapor_fraction=0),
        "steam": system.stream(flows=[0, 12], P=ATM, vapor_fraction=1),
    }
    column = decanting(8, {"feed": 1, "steam": "bottom"}, {}, reboiler="none", decanter={"reflux": "heavy"})
    result = column.solve(**inlets)
    assert result.recovery["top"]["1-butanol"] > 0.99
    organic = system.flash([1, 3], P=ATM, vapor_fraction=0).liquids()[0]
    assert result.outlets["top"].composition == pytest.approx(organic.composition, abs=1e-7)


@pytest.mark.parametrize(
    "ends", [{"subcooling": 30}, {"condenser": "partial", "distillate_vapor_fraction": 0.1}]
)
def test_free_water_leaves_a_saturated_hydrocarbon(ends):
    system = System(["water", "hexane", "octane", "dodecane"], "PR")
    inlets = {
        "feed": system.stream(flows=[0, 10, 15, 30], P="2 bar", vapor_fraction=0.5),
        "steam": system.stream(flows={"water": 6}, T="250 degC", P="3 bar"),
    }
    more = {"reboiler": "none", "decanter": None, "free_water": True, **ends}
    result = decanting(9, {"feed": 6, "steam": "bottom"}, {"reflux_ratio": 0.8}, **more).solve(**inlets)
    water, liquid = result.outlets["water"], result.outlets.get("top_liquid", result.outlets["top"])
    oil, wet = system.flash(water.molar_flows + liquid.molar_flows, T=water.T - 1e-7, P=ATM).liquids()
    assert wet.flow == pytest.approx(water.flow, rel=1e-6)
    assert oil.composition == pytest.approx(liquid.composition, rel=1e-6)
    distillate = sum(result.outlets[name].flow for name in result.outlets if name.startswith("top"))
    assert result.profiles["V"][0] == pytest.approx(1.8 * distillate + water.flow)


def test_the_dehydration_that_failed_as_a_loop(shared):
    """With 6 kmol/h of make-up, 55 of bottoms needs one liquid on trays where there are two. 7.5 gives it."""
    case = tomllib.loads((shared / "faults/fails_ethanol_decanter_loop.toml").read_text())
    system = System(**case["thermo"])
    feed, makeup = (system.stream(**case["streams"][name]) for name in ("feed", "makeup"))
    specs, decanter = case["units"]["c"]["specs"], {"reflux": "light", "T": "40 degC"}
    result = decanting(25, {"feed": 5, "makeup": "decanter"}, specs, decanter=decanter).solve(
        feed=feed, makeup=makeup.scaled(7.5 / 6)
    )
    assert result.outlets["bottom"].mole_fractions["ethanol"] > 0.94
    reflux = result.decanter["L_light"] * np.array(list(result.decanter["x_light"].values()))
    assert len(system.phase_stream(reflux, 313.15, ATM, "liquid").liquids()) == 1


@pytest.mark.parametrize(
    ("place", "specs"),
    [(1, {"reboiler_duty": 1.2e6}), ("decanter", {"bottom_mole_fraction": {"water": 1e-5}})],
)
def test_a_drying_column_takes_off_a_trace_of_water(place, specs):
    feed = System(["water", "toluene"]).stream(flows=[0.2, 99.8], T=330, P=1.2e5)
    top = decanting(10, {"feed": place}, specs).solve(feed=feed).outlets["top"]
    assert top.flow == pytest.approx(0.2, rel=0.01)
    assert top.mole_fractions["water"] > 0.999


@pytest.mark.parametrize(
    ("changes", "error", "words"),
    [
        ({"decanter": {"reflux": "middle"}}, InputError, "decanter.reflux"),
        ({"decanter": {"reflux": {"light": 1, "heavy": 1}}}, InputError, "no top product"),
        ({"decanter": {"reflux": {"light": 2}}}, InputError, "decanter.reflux.light"),
        ({"condenser": "partial"}, InputError, "total"),
        ({"specs": {"reflux_ratio": 2, "bottom_rate": 20}}, InputError, "decanter sets the reflux"),
        ({"free_water": True}, InputError, "free_water"),
        ({"two_liquids": False}, InputError, "two_liquids"),
        ({"decanter": {"reflux": "light", "T": 370}}, SolveError, "bubble point"),
        ({"specs": {"bottom_rate": 20}}, SpecUnreachable, "nearest reached is 28.7"),
    ],
)
def test_bad_decanters_are_named(butanol, changes, error, words):
    with pytest.raises(error, match=words):
        butanol[0].replace(**changes).solve(feed=butanol[1])


def test_a_decanter_needs_two_liquids(butanol, feed):
    with pytest.raises(SolveError, match="nothing to decant"):
        butanol[0].replace(specs={"bottom_rate": 10}).solve(feed=feed)


def test_the_examples_cross_their_azeotropes():
    dried = flowsheets.load(example_path("ethanol_dehydration")).solve().streams["column.bottom"]
    assert dried.mole_fractions["ethanol"] > 0.98
    streams = flowsheets.load(example_path("butanol_water")).solve().streams
    assert streams["dryer.bottom"].flows["1-butanol"] == pytest.approx(30 / 3.6, rel=1e-3)


def test_what_is_remembered_changes_no_split():
    """States wander across the binodal in steps of every size, and are split again with no history."""
    system, random = System(["water", "ethanol", "toluene"], "UNIFAC-LLE"), np.random.default_rng(2)
    z, T, P = random.dirichlet([2, 3, 1], 30), np.full(30, 330.0), np.full(30, ATM)
    liquid, crossings, were_two = TwoLiquidSystem(system).liquid, 0, None
    for size in 10 ** random.uniform(-3, -0.7, 30):
        z = z * np.exp(random.normal(0, size, z.shape))
        z /= z.sum(axis=1, keepdims=True)
        walked, fresh = liquid.split(T, P, z), TwoLiquidSystem(system).liquid.split(T, P, z)
        # The tangent-plane test can miss a split beside the plait point, where the two are nearly one.
        clear = ~walked.are_two | (np.ptp(walked.fractions, axis=1).max(axis=1) > 0.1)
        assert np.sort(walked.shares[clear]) == pytest.approx(np.sort(fresh.shares[clear]), abs=1e-8)
        crossings += 0 if were_two is None else (were_two != fresh.are_two).sum()
        were_two = fresh.are_two
    assert crossings > 3


def test_a_second_steady_state_is_seen_at_a_given_duty():
    dried = flowsheets.load(example_path("ethanol_dehydration")).solve().units["column"]
    result = dried.unit.replace(specs={"reboiler_duty": dried.reboiler_duty}).solve(**dried.inlets)
    assert result.outlets["bottom"].mole_fractions["ethanol"] == pytest.approx(0.99, abs=1e-6)
    assert any("Another steady state" in warning for warning in result.warnings)


def test_a_starved_entrainer_is_named_with_or_without_the_loop(shared):
    path = shared / "faults/fails_ethanol_decanter_loop.toml"
    with pytest.raises(SolveError, match=r"cyclohexane drains.*its own decanter"):
        flowsheets.load(path).solve()
    case = tomllib.loads(path.read_text())
    system = System(**case["thermo"])
    inlets = {name: system.stream(**stream) for name, stream in case["streams"].items()}
    column = decanting(25, {"feed": 5, "makeup": "decanter"}, case["units"]["c"]["specs"])
    with pytest.raises(SpecUnreachable, match="about all the cyclohexane"):
        column.replace(decanter={"reflux": "light", "T": "40 degC"}).solve(**inlets)


def test_a_decanter_takes_off_the_water_of_an_esterification():
    names = ["water", "acetic acid", "1-pentanol", "pentyl acetate"]
    ester = LiquidReaction(
        stoichiometry=dict(zip(names, (1, -1, -1, 1), strict=True)), equilibrium_constant=20
    )
    feed = System(names).stream(flows=[0, 10, 10.5, 0], P=ATM, vapor_fraction=0)
    sections = [
        EquilibriumStage(count=3),
        EquilibriumStage(count=6, reactions=[ester]),
        EquilibriumStage(count=3),
    ]
    column = decanting(4, {"feed": 4}, {"boilup_ratio": 2}, decanter={"reflux": "light", "T": 313.0})
    result = column.replace(sections=sections).solve(feed=feed)
    made = sum(stream.molar_flows for stream in result.outlets.values()) - feed.molar_flows
    assert made == pytest.approx(made[0] * np.array([1, -1, -1, 1]), rel=1e-8)
    assert result.outlets["top"].mole_fractions["water"] > 0.95
    assert made[0] > 9.5  # one vessel at this constant would make under 8.5
    condenser, _ = exchangers(result, result.inlets)
    assert (condenser.duty, condenser.T_out) == (result.condenser_duty, pytest.approx(313.0))
