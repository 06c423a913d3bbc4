import pytest

from flowsheets import Flowsheet, Heater, Mixer, Splitter, loads
from flowsheets.examples import example_text
from thermo_adapters import System
from thermo_adapters.errors import InputError, SolveError
from unitops import EquilibriumStage


@pytest.fixture(scope="module")
def blend():
    """Methanol is diluted with water, warmed and divided."""
    return Flowsheet(
        thermo=System(["methanol", "water"], model="ideal"),
        streams={
            "strong": {"flows": {"methanol": 3, "water": 1}, "T": 300, "P": "1 atm"},
            "water": {"flow": "72 kg/h", "mole_fractions": {"water": 1}, "T": 300, "P": "1 atm"},
        },
        units={"mix": Mixer(), "heat": Heater(duty=1000), "split": Splitter(fractions={"a": 0.5, "b": 0.5})},
        inlets={"mix": ["strong", "water"], "heat": "mix", "split": "heat"},
    )


def met(flowsheet, *specs):
    keys = ("vary", "target", "bounds")
    return flowsheet.replace(design_specs=[dict(zip(keys, spec, strict=False)) for spec in specs]).solve()


DILUTION = "streams.water.flow", {"streams.mix.outlet.mole_fractions.methanol": "20 mol%"}


def test_one_specification(blend):
    result = met(blend, DILUTION)
    assert result.design_specs == (("streams.water.flow", pytest.approx(11, rel=1e-6), "mol/s"),)
    assert result.flowsheet.value_at("streams.water.flow") == pytest.approx(11, rel=1e-6)
    assert "streams.water.flow (kmol/h)   39.6" in str(result)


def test_coupled_specifications(blend):
    result = met(blend, ("units.split.fractions.a", {"split": {"a": {"flow": 3}}}), DILUTION)
    assert [found.value for found in result.design_specs] == pytest.approx([0.2, 11], rel=1e-6)


def test_an_input_may_change_sign(blend):
    result = met(blend, ("units.heat.duty", {"heat.outlet.T": "10 degC"}))
    cooler = Heater(T="10 degC").solve(feed=result.streams["mix.outlet"])
    assert result.design_specs[0].value == pytest.approx(cooler.duty, rel=1e-5)


def test_a_start_where_the_figure_is_flat(blend):
    result = met(blend, ("units.heat.duty", {"heat.outlet.vapor_fraction": 0.5}))
    boiler = Heater(vapor_fraction=0.5).solve(feed=result.streams["mix.outlet"])
    assert result.design_specs[0].value == pytest.approx(boiler.duty, rel=1e-5)


def test_out_of_reach_gives_the_nearest(blend):
    # 360 kg/h of water is 5.551 mol/s, so the methanol is 3/9.551.
    with pytest.raises(SolveError, match=r"design_specs\[0\]\.target.*nearest is 31\.41\d* mol%.*at a bound"):
        met(blend, (*DILUTION, [0, "360 kg/h"]))


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        (("streams.watr.flow", DILUTION[1]), r"design_specs\[0\]\.vary: .*Did you mean 'water'"),
        (("units.heat.T", DILUTION[1]), "must be given as a number"),
        ((DILUTION[0], {"mix.outlet.mole_fractions.ethanol": 0.1}), r"design_specs\[0\]\.target.*ethanol"),
        ((DILUTION[0], {"mix.outlet.T": "3 bar"}), "is a pressure"),
        ((DILUTION[0], 0.2), "one figure"),
        ((*DILUTION, [5, 1]), "must rise"),
    ],
)
def test_bad_specifications(blend, spec, cause):
    with pytest.raises(InputError, match=cause):
        met(blend, spec)


@pytest.mark.parametrize(
    ("target", "cause"),
    [
        ({"heat.outlet.T": "3 bar"}, "is a pressure"),
        ({"heat.outlet.T": "warm"}, "warm"),
        ({"heat.dutty": 5}, "Did you mean 'duty'"),
        ({"units.heat.duty": "5 m"}, "is a length"),
        ({"haet.duty": 5}, "Did you mean 'heat'"),
        ({"units.heat.outlets.outlet.flows.ethanol": 5}, "ethanol"),
        ({"split.a.mole_fractions": 0.5}, "Add one of"),
    ],
)
def test_a_malformed_target_is_refused_before_any_solve(blend, monkeypatch, target, cause):
    monkeypatch.setattr(Mixer, "_treat", lambda *_: pytest.fail("It was solved."))
    with pytest.raises(InputError, match=rf"design_specs\[0\]\.target.*{cause}"):
        met(blend, (DILUTION[0], target))


def test_a_factor_left_at_its_default_can_be_varied():
    case = loads(example_text("absorber")).replace(size={})
    wanted = case.with_value("absorber.factors.area", 0.7).solve().value_at("absorber.removal.acetone")
    result = met(case, ("absorber.factors.area", {"absorber.removal.acetone": wanted}))
    assert result.design_specs[0].value == pytest.approx(0.7, rel=1e-4)
    with pytest.raises(InputError, match=r"unknown factor 'aera'.*'area'"):
        met(case, ("absorber.factors.aera", {"absorber.removal.acetone": wanted}))


def test_a_ratio_is_shown_saved_and_can_be_a_target(blend):
    case = blend.replace(
        ratios={"heat use": {"figure": "heat.duty", "per": "water.mass_flow", "unit": "MJ/kg"}}
    )
    result = case.solve()
    assert result.to_dict()["ratios"] == {
        "heat use": {"value": pytest.approx(5e4), "unit": "J/kg", "shown_in": "MJ/kg"}
    }
    assert "heat use (MJ/kg)   0.05" in str(result)
    assert met(case, ("heat.duty", {"heat use": "0.1 MJ/kg"})).design_specs[0].value == pytest.approx(2000)
    for key, value, cause in (("per", "water.mas_flow", "mass_flow"), ("unit", "kW", "is a power")):
        with pytest.raises(InputError, match=rf"ratios\.r\.{key}.*{cause}"):
            blend.replace(ratios={"r": {"figure": "heat.duty", "per": "water.flow", key: value}}).solve()


def test_paths_are_read_in_any_letter_case(blend):
    assert blend.with_value("UNITS.HEAT.DUTY", 5).value_at("Heat.Duty") == 5
    assert blend.solve().value_at("SPLIT.A.FLOWS.METHANOL") == pytest.approx(1.5)
    twins = blend.replace(streams={**blend.streams, "Water": blend.streams["strong"]})
    assert twins.value_at("Water.flow") == 4
    with pytest.raises(InputError, match="may be 'water' or 'Water'"):
        twins.value_at("WATER.flow")


def test_changing_one_input_keeps_the_others_as_specified(blend):
    saturated = blend.with_value("streams.water.vapor_fraction", 0).with_value("water.flow", "1 kg/s")
    water = saturated.with_value("streams.water.P", "2 bar").streams["water"]
    # Water boils at 120.2 degC under 2 bar.
    assert (water.T, water.mass_flow) == (pytest.approx(393.36, abs=0.1), pytest.approx(1))
    assert blend.value_at("streams.water.T") == 300


def test_changing_a_composition(blend):
    strong = blend.with_value("streams.strong.mole_fractions.Methanol", 0.5).streams["strong"]
    assert strong.flows == pytest.approx({"methanol": 2, "water": 2})
    doubled = blend.with_value("streams.strong.flow", 8).with_value("streams.strong.T", 310).streams["strong"]
    assert doubled.flows == pytest.approx({"methanol": 6, "water": 2})


def test_a_count_of_stages_is_the_least_that_meets_the_target():
    absorber = Flowsheet(
        thermo={"components": ["nitrogen", "acetone", "water"], "model": "Dortmund"},
        streams={
            "vapor": {"flows": {"nitrogen": 10, "acetone": 0.01}, "T": 298, "P": 1e5},
            "liquid": {"flows": {"water": 40}, "T": 298, "P": 1e5},
        },
        units={"stages": EquilibriumStage(count=1)},
    )
    result = met(absorber, ("units.stages.count", {"stages.removal.acetone": 0.95}))
    fewer = absorber.with_value("stages.count", result.design_specs[0].value - 1).solve()
    assert fewer.value_at("stages.removal.acetone") < 0.95 <= result.value_at("stages.removal.acetone")
