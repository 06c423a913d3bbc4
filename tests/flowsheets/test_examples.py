"""The packaged examples. Other units' sizing examples are tested beside those units."""

from functools import cache

import numpy as np
import pytest

from flowsheets import loads, summarize
from flowsheets.examples import example_description, example_names, example_text
from thermo_adapters.errors import InputError, SolveError

RECYCLES = [
    "ejector_loop",
    "extractive_distillation",
    "fermenter_scrubber",
    "pressure_swing",
    "solvent_recovery",
]


@cache
def solved(name):
    return loads(example_text(name)).solve()


@pytest.mark.parametrize("name", example_names())
def test_every_example_loads_and_describes_itself(name):
    assert loads(example_text(name)).order
    assert example_text(name).startswith("# ")
    assert 20 < len(example_description(name)) < 100


@pytest.mark.parametrize("name", RECYCLES)
def test_recycles_close_each_component_with_no_guess(name):
    result = solved(name)
    assert result.flowsheet.tears
    assert not result.flowsheet.guesses
    fed = sum(stream.molar_flows for stream in result.flowsheet.streams.values())
    taken = sum(stream.molar_flows for stream in result.products.values())
    tables = [getattr(unit, "generation", {}) for unit in result.units.values()]
    made = np.array([sum(table.get(each, 0) for table in tables) for each in result.flowsheet.system.names])
    assert (np.abs(fed + made - taken) <= 1e-8 * np.maximum(fed, np.abs(made))).all()
    assert len(summarize(result).splitlines()) <= 37 + 8 * len(result.units)


def test_glycol_takes_ethanol_past_its_azeotrope():
    # The azeotrope is at 89 mol%.
    assert solved("extractive_distillation").value_at("extractive.top.mole_fractions.ethanol") > 0.99


def test_the_solvent_loop_recovers_methanol():
    result = solved("solvent_recovery")
    assert result.value_at("still.top.flows.methanol") > 0.95 * result.value_at("feed.flows.methanol")
    assert result.value_at("purge.recycle.mass_flow") == pytest.approx(700 / 3600)


def test_pressure_swing_products_follow_the_lever_rule():
    assert solved("pressure_swing").value_at("high.bottom.flow") == pytest.approx(50 / 3.6, rel=1e-6)


def test_the_purge_carries_the_carbon_as_carbonate():
    result = solved("ejector_loop")
    fed, gas, spent = (result.streams[name].flows for name in ("gas", "ejector.gas", "purge.spent"))
    assert spent["Na2CO3"] == pytest.approx(fed["CO2"] - gas["CO2"], rel=1e-6)
    assert spent["NaOH"] + 2 * spent["Na2CO3"] == pytest.approx(20 / 3600, rel=1e-6)


def test_the_scrubber_returns_the_fermenters_ethanol():
    result = solved("fermenter_scrubber")
    assert result.value_at("scrubber.vapor.flows.ethanol") < 0.05 * result.value_at(
        "fermenter.gas.flows.ethanol"
    )


def test_the_columns_meet_their_specifications():
    assert solved("tray_column").value_at("column.top.flow") == pytest.approx(42 / 3.6)
    assert solved("packed_column").value_at("column.top.mole_fractions.benzene") == pytest.approx(0.99)


def test_the_size_found_is_shown_and_meets_its_target():
    result = solved("absorber")
    size = result.to_dict()["units"]["absorber"]["size"]
    assert (size["vary"], size["unit"]) == ("height", "m")
    assert "absorber.height (m)" in str(result)
    rated = result.flowsheet.replace(size={}).with_value("absorber.height", size["value"]).solve()
    assert rated.value_at("absorber.removal.acetone") == pytest.approx(0.98, abs=1e-4)


def test_sizing_a_feed_changes_that_feed():
    text = example_text("absorber").replace('vary = "height"', 'vary = "liquid.flow"')
    result = loads(text).solve()
    assert result.streams["wash"].flow == result.sizes["absorber"].value
    assert result.streams["wash"].flow < result.flowsheet.streams["wash"].flow


def test_what_is_sized_may_be_left_out_and_errors_name_the_size_table():
    text = example_text("absorber").replace('height = "3 m"', "")
    with pytest.raises(SolveError, match=r"units\.absorber\.size\.target: .*out of reach"):
        loads(text.replace('vary = "height"', 'vary = "height", bounds = ["0.5 m", "1 m"]')).solve()
    with pytest.raises(InputError, match=r"units\.absorber\.size\.vary: .*Did you mean 'height'"):
        loads(example_text("absorber").replace('vary = "height"', 'vary = "hieght"')).solve()


def test_the_mea_loop_closes_at_the_steam_use_of_pilot_plants():
    result = solved("mea_capture")
    # NCCC runs 1A to 6A took 3.56 to 4.45 MJ/kg, at rich loadings of 0.42 to 0.46 (Morgan et al., 2020).
    assert 3.3e6 < result.value_at("ratios.regeneration_energy") < 4.5e6
    assert 0.82 < result.value_at("absorber.removal.CO2") < 0.98
    assert 0.44 < result.value_at("absorber.liquid.loading.CO2") < 0.53
    feeds = [result.streams[name] for name in result.flowsheet.streams]
    products = result.products.values()
    assert sum(s.molar_flows for s in products) == pytest.approx(sum(s.molar_flows for s in feeds), rel=1e-7)
    added = sum(
        result.value_at(path)
        for path in ("stripper.reboiler_duty", "stripper.condenser_duty", "cooler.duty", "pump.power")
    )
    assert sum(s.enthalpy_flow for s in products) - sum(s.enthalpy_flow for s in feeds) == pytest.approx(
        added, abs=5
    )
    assert max(result.passes.values()) <= 12


def test_mdea_takes_h2s_and_lets_co2_slip():
    result = solved("mdea_selective")
    assert result.value_at("contactor.removal.H2S") > 0.99
    assert result.value_at("ratios.CO2_slip") > 0.5


def test_sour_water_is_stripped_of_h2s_before_ammonia():
    left = solved("sour_water_stripper").streams["exchanger.hot"].mass_fractions
    assert left["H2S"] < left["ammonia"] < 100e-6


def test_the_scrubbers_liquor_is_a_sulfite_buffer():
    result = solved("so2_scrubber")
    spent = result.streams["purge.spent"]
    # Between sulfite and bisulfite, near a pKa of 7.2 that the salt lowers.
    assert 0.5 < spent.loading["SO2"] < 1
    assert 6 < spent.pH < 8
    assert result.value_at("ratios.SO2_slip") < 0.05


def test_a_loaded_feed_keeps_its_strength_and_its_loading_apart():
    case = loads(example_text("mdea_selective"))
    for path, value in (("mass_fractions.MDEA", 0.4), ("loading.CO2", 0.1), ("flow", "30 t/h"), ("T", 310)):
        case = case.with_value(f"lean.{path}", value)
    lean = case.streams["lean"]
    assert lean.loading == pytest.approx({"CO2": 0.1, "H2S": 0.001})
    assert lean.mass_fractions["MDEA"] / lean.mass_fractions["water"] == pytest.approx(0.4 / 0.6)
    assert [
        case.value_at(f"lean.{path}") for path in ("mass_fractions.MDEA", "loading.CO2", "mass_flow")
    ] == pytest.approx([0.4, 0.1, 30 / 3.6])
    as_stream = case.replace(streams={**case.streams}).with_value("lean.loading.CO2", 0.2).streams["lean"]
    assert as_stream.loading == pytest.approx({"CO2": 0.2, "H2S": 0.001})
    spec = {"vary": "lean.loading.CO2", "target": {"lean.pH": 9.5}}
    alone = case.replace(units={}, inlets={}, ratios={}, design_specs=[spec]).solve()
    assert alone.streams["lean"].pH == pytest.approx(9.5)
