import json
import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import flowsheets
from thermo_adapters import InputError, SolveError, System
from unitops import AeratedReactor

NAMES = ["water", "oxygen", "nitrogen", "CO2", "Na2SO4"]
LINEK = AeratedReactor(
    diameter=0.29, liquid_height=0.29, impeller={"diameter": 0.0967}, power_per_volume=1000
)
VOLUME = math.pi / 4 * 0.29**3


@pytest.fixture(scope="module")
def system():
    return System(NAMES)


def air(system, flow=2.8e-4, T=293.15, oxygen=0.2095):
    fractions = {"oxygen": oxygen, "nitrogen": 1 - oxygen}
    return system.stream(flow=f"{flow} m^3/s", mole_fractions=fractions, T=T, P="1 atm")


def feeds(system, liquid=1 / 6000, gas=2.8e-4, T=293.15, **concentrations):
    water = system.stream(
        flow=f"{liquid} m^3/s", solvent="water", concentrations=concentrations, T=T, P="1 atm"
    )
    return {"liquid": water, "gas": air(system, gas, T)}


def decades(low, high):
    return st.floats(math.log(low), math.log(high)).map(math.exp)


def test_the_acceptance_case(shared):
    result = flowsheets.load(shared / "cases/aerated_sulfate.toml").solve().units["reactor"]
    assert result.kla["oxygen"] == pytest.approx(0.107, abs=5e-4)
    assert result.superficial_velocity == pytest.approx(4.24e-3, rel=1e-3)
    assert result.power_exponent == pytest.approx(0.98, abs=5e-3)
    assert result.warnings == []
    json.dumps(result.to_dict(), allow_nan=False)


@pytest.mark.parametrize(
    ("correlation", "salt", "expected"),
    [
        ("Linek", 0, 0.0337),
        ("linek eq18", 0, 0.0066),
        ("van't Riet", 0, 0.0268),
        ("van't Riet", 500, 0.0844),
        ("Linek-Eq14", 500, 0.1051),
        ("Linek-Eq16", 500, 0.0999),
        (lambda power, velocity: 1e-2 * power * velocity, 0, 0.0424),
    ],
)
def test_correlations_by_name(system, correlation, salt, expected):
    # With salt, by hand: Eq. 14 gives n1 = 0.980 at 2.7 mN/m per mol/L, and Eq. 16 gives 0.955.
    found = LINEK.replace(correlation=correlation).transfer(**feeds(system, Na2SO4=salt))
    assert found.kla["oxygen"] == pytest.approx(expected, rel=0.015)


def test_salts_rank_as_the_paper_classes_them():
    coalescing, transient = ["NaSCN", "KI"], ["NaCl", "KCl", "KNO3"]
    non_coalescing = ["K2SO4", "Na2SO4", "MgSO4", "MgCl2", "Al2(SO4)3"]
    system = System(["water", "oxygen", "nitrogen", *coalescing, *transient, *non_coalescing])

    def kla(salts):
        return [LINEK.transfer(**feeds(system, **{salt: 200.0})).kla["oxygen"] for salt in salts]

    assert min(kla(coalescing)) > 0.0337
    assert max(kla(coalescing)) < min(kla(transient))
    assert max(kla(transient)) < min(kla(non_coalescing))


def test_a_measured_increment_of_zero_leaves_water(system):
    unit = LINEK.replace(properties={"surface_tension_increments": {"Na2SO4": "0 mN*L/(m*mol)"}})
    assert unit.transfer(**feeds(system, Na2SO4=500)).kla["oxygen"] == pytest.approx(0.0337, abs=1e-4)


@pytest.mark.parametrize(
    ("correction", "by_viscosity", "by_diffusivity"), [("S1", 1 / 3, 2 / 3), ("S2", 1 / 6, 0.5)]
)
def test_other_liquids_and_gases(system, correction, by_viscosity, by_diffusivity):
    def kla(viscosity):
        measured = {"liquid_viscosity": viscosity, "liquid_diffusivities": {"oxygen": 2e-9, "CO2": 1e-9}}
        return LINEK.replace(liquid_correction=correction, properties=measured).transfer(**feeds(system)).kla

    thin, thick = kla(1e-3), kla(8e-3)
    assert thick["oxygen"] / thin["oxygen"] == pytest.approx(8**-by_viscosity)
    assert thin["CO2"] / thin["oxygen"] == pytest.approx(0.5**by_diffusivity)


@pytest.mark.parametrize(("celsius", "mg_per_litre"), [(5, 12.771), (20, 9.092), (30, 7.559), (40, 6.413)])
def test_saturation_agrees_with_benson_and_krause(system, celsius, mg_per_litre):
    shallow = LINEK.replace(liquid_height=0.02, diameter=0.03, impeller={"diameter": 0.01})
    result = shallow.solve(gas=air(system, 2e-6, 273.15 + celsius))
    assert 31.9988 * result.saturation["oxygen"] == pytest.approx(mg_per_litre, rel=0.02)
    assert result.dissolved_oxygen == pytest.approx(result.saturation["oxygen"], rel=1e-6)


def test_hydrostatic_head_and_several_impellers(system):
    one = AeratedReactor(diameter=3, liquid_height=3, impeller={"diameter": 1}, speed=2)
    short, tall = (
        unit.solve(gas=air(system, 0.03)) for unit in (one, one.replace(liquid_height=9, impeller_count=3))
    )
    dry = 101325 - 2339
    rise = (dry + 998.2 * 9.807 * 4.5) / (dry + 998.2 * 9.807 * 1.5)
    assert tall.saturation["oxygen"] / short.saturation["oxygen"] == pytest.approx(rise, rel=2e-3)
    assert tall.ungassed_power == pytest.approx(3 * short.ungassed_power)
    # The gas leaves saturated at the surface, not at depth.
    assert tall.outlets["gas"].mole_fractions["water"] == pytest.approx(2339 / 101325, rel=0.03)


def test_continuous_liquid_follows_the_stirred_tank_formula(system):
    result = LINEK.solve(**feeds(system))
    units = result.kla["oxygen"] * VOLUME * 6000
    assert result.ntu_overall["oxygen"] == pytest.approx(units, rel=1e-3)
    dissolved = result.outlets["liquid"].flows["oxygen"] * 6000
    assert dissolved == pytest.approx(result.saturation["oxygen"] * units / (1 + units), rel=1e-3)


@pytest.mark.parametrize("mixing", ["mixed", "plug"])
def test_gas_depletion_follows_the_formulas(system, mixing):
    # A trace of oxygen, used as fast as it arrives, in a shallow and so isobaric vessel.
    unit = AeratedReactor(
        diameter=0.1, liquid_height=0.03, impeller={"diameter": 0.03}, speed=20, kla=0.3, gas_mixing=mixing
    ).replace(oxygen_uptake=1.0, oxygen_half_saturation=1e-4, respiratory_quotient=0)
    result = unit.solve(gas=air(system, 1e-6, oxygen=1e-3))
    units = 0.3 * unit.liquid_volume * 1.3815e-5 * 8.31446 * 293.15 / (1e-6 / (1 - 2339 / 101325))
    left = math.exp(-units) if mixing == "plug" else 1 / (1 + units)
    assert 1 - result.removal["oxygen"] == pytest.approx(left, rel=0.02)


def test_batch_fermenter_balances(system):
    unit = LINEK.replace(
        oxygen_uptake="1.6 g/(L*h)", broth={"solvent": "water", "concentrations": {"Na2SO4": 500}}
    )
    gas, used = air(system), 1.6 / 31.9988 / 3.6 * VOLUME
    result = unit.solve(gas=gas)
    off = result.outlets["gas"].flows
    assert (gas.flows["oxygen"] - off["oxygen"], off["CO2"]) == pytest.approx((used, used), rel=1e-7)
    assert off["nitrogen"] == pytest.approx(gas.flows["nitrogen"], rel=1e-9)
    assert result.accumulation["water"] == pytest.approx(-off["water"])
    assert result.outlets["liquid"].flow == 0
    # Water takes 44.2 kJ/mol to evaporate at 20 C.
    assert result.duty == pytest.approx(44.2e3 * off["water"] - 443.5e3 * used - 1000 * VOLUME, rel=2e-3)
    deficit = result.saturation["oxygen"] - result.dissolved_oxygen
    assert deficit == pytest.approx(used / VOLUME / result.kla["oxygen"], rel=2e-3)
    idle = feeds(system, Na2SO4=500)["liquid"].scaled(0)
    assert unit.replace(broth=None).solve(liquid=idle, gas=gas).kla == pytest.approx(result.kla)


def test_a_batch_under_an_equation_of_state_is_saturated_too():
    system = System(["decane", "methane"], model="PR")
    gas = system.stream(flow=0.1, mole_fractions={"methane": 1}, T=300, P="30 bar")
    result = LINEK.replace(broth={"solvent": "decane"}).solve(gas=gas)
    assert result.rates["methane"] == pytest.approx(0, abs=1e-10)
    assert result.concentrations["methane"] == pytest.approx(result.saturation["methane"], rel=1e-3)


def test_oxygen_starvation_gives_the_most_that_can_be_supplied(system):
    with pytest.raises(SolveError, match="oxygen runs out") as caught:
        LINEK.replace(oxygen_uptake=0.05).solve(gas=air(system))
    most = float(str(caught.value).split("at most ")[1].split()[0])
    assert 0 < LINEK.replace(oxygen_uptake=0.998 * most).solve(gas=air(system)).dissolved_oxygen < 1e-3
    with pytest.raises(SolveError, match="oxygen runs out"):
        LINEK.replace(oxygen_uptake=5).solve(gas=air(system))


def test_speed_and_power_are_inverses(system):
    result = LINEK.solve(**feeds(system))
    again = LINEK.replace(power_per_volume=None, speed=result.speed).solve(**feeds(system))
    assert again.power == pytest.approx(1000 * VOLUME, rel=1e-7)
    # Beshay et al. measured a power number of 5.41 in nearly this vessel.
    assert again.ungassed_power == pytest.approx(5.41 * 998.2 * result.speed**3 * 0.0967**5, rel=0.06)


def test_reaction_speeds_absorption():
    system = System(["water", "CO2", "nitrogen", "KOH", "K2CO3"])
    gas = system.stream(flow="0.28 L/s", mole_fractions={"CO2": 0.01, "nitrogen": 0.99}, T=293.15, P="1 atm")
    unit = LINEK.replace(
        reaction="CO2-hydroxide", broth={"solvent": "water", "concentrations": {"KOH": 1000}}
    )
    result = unit.solve(gas=gas)
    assert result.enhancement["CO2"] == pytest.approx(math.hypot(1, result.hatta["CO2"]), rel=0.01)
    assert result.enhancement["CO2"] > 3
    liquid_side = result.enhancement["CO2"] * result.kla["CO2"] * VOLUME * result.saturation["CO2"]
    assert result.rates["CO2"] == pytest.approx(liquid_side, rel=0.04)
    assert result.accumulation["KOH"] == pytest.approx(-2 * result.rates["CO2"])


def test_sizing_speed_air_and_volume(system):
    unit, target = LINEK.replace(oxygen_uptake=0.005), {"dissolved_oxygen": "2 mg/L"}
    for vary, sized in (
        ("speed", unit),
        ("air_rate", unit),
        ("volume", LINEK.replace(total_oxygen_uptake=1e-4)),
    ):
        found, result = sized.size(vary=vary, target=target, gas=air(system))
        assert found.solve(**result.inlets).dissolved_oxygen == pytest.approx(2 / 31.9988, rel=1e-5)
    with pytest.raises(SolveError, match=r"out of reach. The best is 7\.9\d* mg/L.*equilibrium limit"):
        unit.size(vary="speed", target={"dissolved_oxygen": "12 mg/L"}, gas=air(system))


def test_least_power_beats_its_neighbours(system):
    unit, target = LINEK.replace(oxygen_uptake=0.01), {"dissolved_oxygen": "2 mg/L"}
    best = unit.size(vary="least_power", target=target, gas=air(system))
    assert best.result.dissolved_oxygen == pytest.approx(2 / 31.9988, rel=1e-5)
    for factor in (0.9, 1.1):
        other = best.unit.size(
            vary="speed", target=target, gas=best.result.inlets["gas"].scaled(factor)
        ).result
        assert other.total_power > best.result.total_power or other.flood_fraction > 0.8


def test_flooding_range_and_dry_out(system):
    with pytest.raises(SolveError, match=r"floods.*Turn it at 21\d"):
        LINEK.replace(power_per_volume=None, speed="100 rpm").solve(**feeds(system))
    warnings = LINEK.solve(**feeds(system, gas=1e-3)).warnings
    assert any("superficial velocity 0.0151 m/s is outside" in warning for warning in warnings)
    with pytest.raises(SolveError, match="evaporate faster than it is fed"):
        LINEK.replace(temperature=330).solve(**feeds(system, liquid=1e-9))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"diameter": -1}, "diameter: must be greater than 0"),
        ({"impeller": {"diameter": 0.3}}, "narrower than its vessel"),
        ({"speed": 5}, "Give only one"),
        ({"power_per_volume": None}, "speed: is required"),
        ({"impeller_count": 12, "liquid_height": 0.2}, "do not fit"),
        ({"oxygen_uptake": "3 m"}, "^oxygen_uptake: "),
        ({"correlation": "Linnek"}, "Did you mean 'Linek'"),
        ({"broth": {"solvent": "water"}}, "broth: is for a batch"),
        ({"properties": {"liquid_diffusivities": {"oxigen": 2e-9}}}, "liquid_diffusivities.*oxygen"),
    ],
)
def test_bad_input(system, changes, message):
    with pytest.raises(InputError, match=message):
        LINEK.replace(**changes).solve(**feeds(system))


def test_no_gas_is_an_error(system):
    with pytest.raises(InputError, match=r"inlets\.gas: has no flow"):
        LINEK.solve(gas=air(system).scaled(0))


def test_order_warm_start_and_pickling_change_nothing(system):
    unit = LINEK.replace(oxygen_uptake=0.004, gas_mixing="plug")
    result = unit.solve(**feeds(system, Na2SO4=100))
    assert unit.solve(**feeds(System(NAMES[::-1]), Na2SO4=100)).rates == pytest.approx(result.rates, rel=1e-7)
    for other in (unit.solve(gas=air(system)), LINEK.solve(**feeds(system))):
        with np.errstate(all="raise"):
            again = unit.solve(start=pickle.loads(pickle.dumps(other)), **result.inlets)
        assert again.rates == pytest.approx(result.rates, rel=1e-7)


@settings(max_examples=8)
@given(
    decades(1e-6, 1e-2),
    decades(1e-5, 1e-3),
    decades(1, 1000),
    decades(1e-4, 0.05),
    st.sampled_from(["mixed", "plug"]),
)
def test_balances_close_and_more_power_never_gives_less_oxygen(system, liquid, gas, salt, uptake, mixing):
    unit = LINEK.replace(
        oxygen_uptake=uptake, oxygen_half_saturation=3e-3, gas_mixing=mixing, temperature=300
    )
    inlets = feeds(system, liquid, gas, Na2SO4=salt)
    slow, fast = unit.solve(**inlets), unit.replace(power_per_volume=2000).solve(**inlets)
    fed, left = (sum(stream.molar_flows for stream in side.values()) for side in (inlets, slow.outlets))
    used = slow.oxygen_uptake * VOLUME
    assert left == pytest.approx(fed + used * np.array([0, -1, 0, 1, 0]), rel=1e-8, abs=0)
    assert fast.dissolved_oxygen > slow.dissolved_oxygen * (1 - 1e-3)


def test_transfer_units_by_phase_are_the_textbooks(system):
    shallow = LINEK.replace(diameter=0.1, liquid_height=0.03, impeller={"diameter": 0.03}, temperature=293.15)
    inlets = feeds(system, liquid=1e-5, gas=1e-5)
    fractions = {"water": 0.0231, "nitrogen": 0.9759, "CO2": 0.001}
    inlets["gas"] = system.stream(flow="10 mL/s", mole_fractions=fractions, T=293.15, P="1 atm")
    result = shallow.solve(**inlets)
    x, y = (result.outlets[port].composition for port in ("liquid", "gas"))
    K = system.k_values(293.15, 101325 + 147, x, y)[3]
    # Nitrogen dissolves too, so the gas's fall is taken from its flow of CO2.
    fall = result.rates["CO2"] / result.outlets["gas"].flow
    textbook = {"liquid": x[3] / (y[3] / K - x[3]), "gas": fall / (y[3] - K * x[3])}
    for port, units in textbook.items():
        assert result.ntu_by_phase[port]["CO2"] == pytest.approx(units, rel=0.01)
        assert result.htu_by_phase[port]["CO2"] == pytest.approx(0.03 / units, rel=0.01)


def test_mist_in_the_gas_joins_a_batch(system):
    wet = system.stream(flow=0.01, mole_fractions={"water": 0.2, "nitrogen": 0.8}, T=293.15, P="10 bar")
    result = LINEK.solve(gas=wet)
    assert result.outlets["gas"].flows["nitrogen"] == pytest.approx(0.008, rel=1e-9)
    assert result.accumulation["water"] == pytest.approx(0.002 - 0.008 * 2339 / 1e6, rel=1e-3)
