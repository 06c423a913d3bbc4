import json
import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import flowsheets
from thermo_adapters import InputError, SolveError, System
from unitops import JetEjector

NAMES = ["water", "CO2", "nitrogen", "NaOH", "Na2CO3"]
LAB = JetEjector(nozzle_diameter="5 mm", throat_diameter="16 mm", contact_volume="0.2 L")
CAUSTIC = LAB.replace(reaction="CO2-hydroxide")


@pytest.fixture(scope="module")
def system():
    return System(NAMES)


def feeds(system, NaOH=700.0, CO2=0.05, liquid=1e-4, gas=1e-4, P=1.2e5, water=0.0, T=303.15):
    fractions = {"CO2": CO2, "water": water, "nitrogen": max(1 - CO2 - water, 0.0)}
    return {
        "liquid": system.stream(
            flow=f"{liquid} m^3/s", solvent="water", concentrations={"NaOH": NaOH}, T=T, P=P
        ),
        "gas": system.stream(flow=f"{gas} m^3/s", mole_fractions=fractions, T=T, P=101325),
    }


def decades(low, high):
    return st.floats(math.log(low), math.log(high)).map(math.exp)


def test_the_acceptance_case(shared):
    result = flowsheets.load(shared / "cases/caustic_ejector.toml").solve().units["ejector"]
    watts, holdup = result.energy_dissipation, result.gas_holdup
    assert 300 < result.interfacial_area < 4400
    assert result.interfacial_area == pytest.approx(7920 * watts**0.36 * holdup**1.53)
    assert result.kl["CO2"] == pytest.approx(3.38e-4 * watts**0.385 * holdup**1.38, rel=1e-3)
    # The authors kept to the fast, pseudo-first-order regime.
    assert result.hatta["CO2"] > 3
    assert result.enhancement["CO2"] == pytest.approx(result.hatta["CO2"], rel=0.1)
    assert any("3.38e-3" in warning for warning in result.warnings)
    json.dumps(result.to_dict(), allow_nan=False)


@pytest.mark.parametrize("volume", [1e-5, 1e-4, 1e-3])
def test_dilute_physical_absorption_follows_the_co_current_formula(system, volume):
    inlets = feeds(system, NaOH=0, CO2=1e-4, water=0.0419)
    result = LAB.replace(contact_volume=volume, back_pressure="1 atm").solve(**inlets)
    # IAPWS gives CO2 2.946e-4 mol/(m3 Pa) at 30 C.
    partition = 2.946e-4 * 8.31446 * 303.15
    units = result.kl["CO2"] * result.interfacial_area * volume / 1e-4
    expected = partition / (1 + partition) * -math.expm1(-units * (1 + partition))
    assert result.removal["CO2"] == pytest.approx(expected, rel=0.015)
    assert result.ntu_overall_liquid["CO2"] == pytest.approx(units, rel=0.015)


def test_depleting_hydroxide_agrees_with_an_independent_integration(system):
    inlets = feeds(system, NaOH=2.0, CO2=0.03, water=0.0419)
    result = CAUSTIC.replace(back_pressure="1 atm", contact_volume="0.1 L").solve(**inlets)
    kl, area, held = result.kl["CO2"], result.interfacial_area, 1 - result.gas_holdup
    rate, partition = 10 ** (8.895 - 2382 / 303.15), 2.946e-4 * 8.31446 * 303.15
    solute, reactant = system.liquid_diffusivities(303.15, 101325, inlets["liquid"].composition)[0, [1, 3]]

    def slopes(_, concentrations):
        gas, dissolved, hydroxide = np.maximum(concentrations, 1e-12)
        face, square = partition * gas, rate * hydroxide * solute / kl**2
        most = 1 + reactant * hydroxide / (2 * solute * face)
        E = brentq(lambda E: E**2 - 1 - square * (most - E) / (most - 1), 1, most)
        flux = kl * area * (E * face - dissolved / E)
        reacted = kl * area * face * (E - 1 / E) + held * rate * dissolved * hydroxide
        return np.array([-flux, flux - reacted, -2 * reacted]) / 1e-4

    fed = inlets["gas"].flows["CO2"] / 1e-4
    gas, _, hydroxide = solve_ivp(slopes, (0, 1e-4), [fed, 0, 2.0], method="LSODA", rtol=1e-7).y[:, -1]
    assert hydroxide < 1.5
    assert result.removal["CO2"] == pytest.approx(1 - gas / fed, rel=0.02)
    assert result.removal["NaOH"] == pytest.approx(1 - hydroxide / 2, rel=0.02)


def test_hydroxide_runs_out(system):
    inlets = feeds(system, NaOH=5.0, CO2=0.8)
    result = CAUSTIC.replace(contact_volume="1 L").solve(**inlets)
    assert result.generation["Na2CO3"] == pytest.approx(inlets["liquid"].flows["NaOH"] / 2, rel=1e-4)
    assert any("bicarbonate" in warning for warning in result.warnings)


def test_heat_of_absorption_warms_the_liquid(system):
    inlets = feeds(system, CO2=0.9, gas=3e-4, water=0.03, T=298.15)
    result = CAUSTIC.solve(**inlets)
    # 107.5 kJ/mol from the CODATA heats of formation, into a solution of about 4.03 kJ/(kg K).
    expected = 107.5e3 * result.generation["Na2CO3"] / (4030 * inlets["liquid"].mass_flow)
    assert expected > 1
    rise = result.outlets["liquid"].T - 298.15
    assert rise == pytest.approx(expected, rel=0.04)


def test_own_reaction_reproduces_the_built_in_one(system):
    inlets = feeds(system, NaOH=100.0)
    own = {
        "solute": "CO2",
        "reactant": "NaOH",
        "reactant_per_solute": 2,
        "products": {"Na2CO3": 1, "water": 1},
        "rate_constant": "8464 L/(mol*s)",
        "activation_energy": "45.6 kJ/mol",
        "heat_of_absorption": "107.5 kJ/mol",
    }
    assert LAB.replace(reaction=own).solve(**inlets).ntu_overall == pytest.approx(
        CAUSTIC.solve(**inlets).ntu_overall, rel=2e-3
    )


def test_too_little_motive_pressure_gives_the_pressure_needed(system):
    needed = 101325 + 1.05 * 995.65 * (1e-4 / (math.pi / 4 * 0.005**2)) ** 2 / 2
    with pytest.raises(SolveError, match=rf"needs a motive pressure of {needed // 100:.0f}\d\d Pa"):
        LAB.solve(**feeds(system, NaOH=0, P=1.1e5))


def test_entrainment_against_a_back_pressure(system):
    unit = LAB.replace(back_pressure="1.03 bar")
    capacity = unit.solve(**feeds(system)).entrainment_capacity
    assert unit.solve(**feeds(system, gas=0.999 * capacity)).highest_back_pressure == pytest.approx(
        1.03e5, abs=5
    )
    with pytest.raises(SolveError, match="entrains at most"):
        unit.solve(**feeds(system, gas=1.01 * capacity))


def test_a_similar_plant_has_the_laboratory_area(system):
    small = CAUSTIC.transfer(**feeds(system))
    plant = CAUSTIC.replace(nozzle_diameter="50 mm", throat_diameter="160 mm", contact_volume="20 L")
    inlets = feeds(system, liquid=1e-2, gas=1e-2)
    large = plant.transfer(**inlets)
    assert large.interfacial_area == pytest.approx(small.interfacial_area, rel=0.03)
    assert large.kl == pytest.approx(small.kl, rel=0.03)
    assert (small.scaled_up, large.scaled_up) == (False, True)
    assert any("Scaled up" in warning for warning in large.warnings)
    halved = plant.replace(contact_volume="10 L").transfer(**inlets)
    assert halved.interfacial_area / large.interfacial_area == pytest.approx(2**0.4)


def test_no_jump_at_the_edge_of_the_laboratory_range(system):
    below, above = (LAB.transfer(**feeds(system, liquid=flow, P=2e5)) for flow in (1.499e-4, 1.501e-4))
    assert above.interfacial_area == pytest.approx(below.interfacial_area, rel=2e-3)


def test_measured_values_and_own_functions(system):
    unit = LAB.replace(
        gas_holdup=0.3, loss_coefficient=0.5, kl="5e-4 m/s", interfacial_area=lambda E, h: 1e4 * h
    )
    found = unit.transfer(**feeds(system, NaOH=0))
    assert found.energy_dissipation == pytest.approx(0.5 * 1e-4 * 995.65 * 5.093**2 / 2, rel=1e-3)
    assert (found.interfacial_area, found.kl["CO2"]) == pytest.approx((3000, 5e-4), rel=1e-3)


@pytest.mark.parametrize("vary", ["contact_volume", "nozzle_diameter", "liquid_rate", "bore"])
def test_sizing(system, vary):
    unit, result = CAUSTIC.size(
        vary=vary, target={"removal": {"CO2": 0.99}}, **feeds(system, NaOH=100, P=4e5)
    )
    assert unit.solve(**result.inlets).removal["CO2"] == pytest.approx(0.99, abs=1e-6)


def test_sizing_beyond_equilibrium_gives_the_best(system):
    with pytest.raises(SolveError, match=r"out of reach. The best is 0\.4\d.*equilibrium"):
        LAB.size(vary="volume", target={"removal": {"CO2": 0.9}}, **feeds(system, NaOH=0))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"contact_volume": "-1 L"}, "contact_volume: must be greater than 0"),
        ({"nozzle_diameter": "2 cm"}, "narrower than the throat"),
        ({"diffuser_diameter": "1 cm"}, "at least as wide"),
        ({"kl": "3 kg"}, "^kl: "),
        ({"reaction": "CO2-hydroxid"}, "reaction: .*Did you mean 'CO2-hydroxide'"),
    ],
)
def test_bad_hardware(changes, message):
    with pytest.raises(InputError, match=message):
        LAB.replace(**changes)


def test_bad_feeds(system):
    inlets = feeds(system)
    for port in inlets:
        with pytest.raises(InputError, match=f"inlets.{port}: has no flow"):
            LAB.solve(**{**inlets, port: inlets[port].scaled(0)})
    with pytest.raises(InputError, match="swapped"):
        LAB.solve(liquid=inlets["gas"], gas=inlets["liquid"])
    with pytest.raises(SolveError, match="boils in the jet"):
        LAB.solve(**feeds(system, T=385.0, P=3e5))


def test_a_gas_that_all_but_vanishes():
    system = System(["water", "ammonia", "nitrogen"])
    water = system.stream(flow="0.1 L/s", mole_fractions={"water": 1}, T=290, P="1.2 bar")
    gas = system.stream(
        flow="0.1 L/s", mole_fractions={"ammonia": 0.999, "nitrogen": 0.001}, T=290, P="1 atm"
    )
    result = LAB.solve(liquid=water, gas=gas)
    assert result.removal["ammonia"] > 0.9999
    assert any("ammonia is so soluble" in warning for warning in result.warnings)


def test_order_warm_start_and_pickling_change_nothing(system):
    result = CAUSTIC.solve(**feeds(system, NaOH=30))
    assert CAUSTIC.solve(**feeds(System(NAMES[::-1]), NaOH=30)).rates == pytest.approx(result.rates, rel=1e-7)
    other = pickle.loads(pickle.dumps(CAUSTIC.solve(**feeds(system, CO2=0.0))))
    with np.errstate(all="raise"):
        assert CAUSTIC.solve(start=other, **result.inlets).rates == pytest.approx(result.rates, rel=1e-7)


@settings(max_examples=10)
@given(decades(0.1, 4000), decades(1e-7, 1), decades(5e-6, 8e-4), decades(1e-5, 1e-2), st.floats(280, 345))
def test_elements_balance_and_more_volume_never_absorbs_less(system, NaOH, CO2, gas, volume, T):
    inlets = feeds(system, NaOH=NaOH, CO2=CO2, gas=gas, T=T)
    small, large = (CAUSTIC.replace(contact_volume=size).solve(**inlets) for size in (volume, 2 * volume))
    atoms = np.array([[0, 1, 0, 0, 1], [0, 0, 0, 1, 2], [1, 2, 0, 1, 3], [0, 0, 2, 0, 0]])
    fed, left = (sum(stream.molar_flows for stream in side.values()) for side in (inlets, small.outlets))
    assert atoms @ left == pytest.approx(atoms @ fed, rel=1e-9, abs=0)
    assert large.removal["CO2"] >= small.removal["CO2"] - 1e-4


def fault(shared, name):
    return flowsheets.load(shared / f"faults/{name}.toml")


def test_steam_condenses(shared):
    result = fault(shared, "ejector_pure_steam").solve().units["u"]
    json.dumps(result.to_dict(), allow_nan=False)
    water, steam = result.inlets["liquid"], result.inlets["gas"]
    assert result.outlets["gas"].flow == 0
    assert pytest.approx(273.15 + 25.7, abs=0.1) == result.outlets["liquid"].T
    assert result.unit.transfer(**result.inlets).rates["water"] == pytest.approx(steam.flow)
    for share in (1e-9, 1e-3):
        leaky = steam.system.flash([steam.flow, share * steam.flow], T=steam.T, P=steam.P)
        found = result.unit.solve(start=result, liquid=water, gas=leaky)
        assert pytest.approx(result.outlets["liquid"].T, abs=0.01) == found.outlets["liquid"].T
        assert found.discharge_pressure == pytest.approx(result.discharge_pressure, rel=1e-3)
    with pytest.raises(SolveError, match="heats the jet until it boils"):
        result.unit.solve(liquid=water, gas=steam.scaled(200))


def test_warm_water_draws_less_gas(shared):
    with pytest.raises(SolveError, match=r"at most (4\.[7-9]|5\.[0-3])\d* m3/h.*vapour pressure"):
        fault(shared, "ejector_warm_water_vacuum").solve()
    system = System(["water", "nitrogen"])
    unit = JetEjector(nozzle_diameter=0.03, throat_diameter=0.05, contact_volume=0.05, back_pressure="1 atm")
    gas = system.stream(flow="3 m3/h", mole_fractions={"nitrogen": 1}, T=298.15, P="0.3 bar")
    for celsius, vapor_pressure in ((20, 2339), (60, 19946), (68, 28599)):
        water = system.stream(flow="60 m3/h", mole_fractions={"water": 1}, T=273.15 + celsius, P="5 bar")
        result = unit.solve(liquid=water, gas=gas)
        assert 3600 * result.entrainment_capacity == pytest.approx(
            106.7 * (1 - vapor_pressure / 3e4), rel=0.03
        )
        assert any("vapour pressure" in text for text in result.warnings) == (celsius > 20)


def test_sizing_stops_at_what_the_throat_and_diffuser_hold(shared):
    result = fault(shared, "ejector_sized_to_2_mL").solve().units["u"]
    # Six diameters of an 80 mm throat hold 2.41 L, and a 10 degree cone from there to 179 mm holds 7.80 L.
    assert result.unit.contact_volume == pytest.approx(10.21e-3, rel=2e-3)
    assert result.removal["SO2"] > 0.85
    assert any("Sizing stopped" in text and "throat" in text for text in result.warnings)
    small = result.unit.replace(contact_volume="1 L").transfer(**result.inlets)
    assert any("less than the throat and diffuser hold" in text for text in small.warnings)


def test_transfer_units_by_phase_are_the_textbooks(system):
    inlets = feeds(system, NaOH=0, CO2=1e-3, water=0.0419)
    # The water already holds its nitrogen, so that only CO2 crosses.
    saturated = {"nitrogen": 0.585}
    inlets["liquid"] = system.stream(
        flow="100 mL/s", solvent="water", concentrations=saturated, T=303.15, P=1.2e5
    )
    result = LAB.replace(back_pressure="1 atm").solve(**inlets)
    x, y = (result.outlets[port].composition for port in ("liquid", "gas"))
    K = system.unspeciated.k_values(303.15, 101325, x, y)[1]
    ends = 1e-3, y[1] - K * x[1]
    log_mean = (ends[0] - ends[1]) / math.log(ends[0] / ends[1])
    for port, units in {"gas": (1e-3 - y[1]) / log_mean, "liquid": K * x[1] / log_mean}.items():
        assert result.ntu_by_phase[port]["CO2"] == pytest.approx(units, rel=0.01)
        assert result.htu_by_phase[port]["CO2"] == pytest.approx(2e-4 / 2.0106e-4 / units, rel=0.01)
