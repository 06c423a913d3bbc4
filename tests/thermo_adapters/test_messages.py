"""Messages in their reader's units. The factors are those of NIST SP 811."""

import pickle
import random
import re

import pytest

from thermo_adapters import InputError, SolveError, System, shown_in
from thermo_adapters.cautions import LARGE, Caution
from thermo_adapters.units_of_measure.mentions import KINDS, mentions
from thermo_adapters.units_of_measure.messages import restated, restated_all
from thermo_adapters.units_of_measure.quantities import as_equivalent, to_si
from thermo_adapters.units_of_measure.systems import figure_in, shown_unit
from thermo_adapters.units_of_measure.targets import as_asked
from thermo_adapters.units_of_measure.wording import Wording
from thermo_adapters.units_of_measure.written import Notebook
from unitops import Column, DistillationTray, Heater, Pump

FOOT, POUND, PSI, BTU_PER_HOUR = 0.3048, 0.45359237, 6894.757, 0.2930711


def wrote(*pairs):
    with Notebook() as notebook:
        for text, kind in pairs:
            to_si(text, kind)
    return notebook.after()


@pytest.mark.parametrize(
    ("name", "si", "unit", "size"),
    [
        ("P", "Pa", "psia", PSI),
        ("pressure_drop", "Pa", "psi", PSI),
        ("subcooling", "delta_K", "°F", 1 / 1.8),
        ("duty", "W", "Btu/h", BTU_PER_HOUR),
        ("power", "W", "hp", 745.6999),
        ("flow", "mol/s", "lbmol/h", 1000 * POUND / 3600),
        ("mass_flow", "kg/s", "lb/h", 1.259979e-4),
        ("diameter", "m", "ft", FOOT),
        ("spacing", "m", "in", 0.0254),
        ("liquid_flow", "m^3/s", "gpm", 6.309020e-5),
        ("suction_flow", "m^3/s", "ft^3/min", 4.719474e-4),
        ("volume", "m^3", "ft^3", 2.831685e-2),
        ("density", "kg/m^3", "lb/ft^3", 16.01846),
        ("viscosity", "Pa*s", "cP", 1e-3),
        ("tension", "N/m", "dyn/cm", 1e-3),
        ("ua", "W/K", "Btu/(h*°F)", 0.5275280),
        ("heat", "J/kg", "Btu/lb", 2326.0),
        ("power_per_volume", "W/m^3", "hp/kgal", 745.6999 / 3.785412),
        ("gradient", "Pa/m", "inH2O/ft", 249.0889 / FOOT),
        ("f_factor", "Pa^0.5", "ft/s*(lb/ft^3)^0.5", FOOT * 16.01846**0.5),
    ],
)
def test_us_units_and_their_sizes(name, si, unit, size):
    with shown_in("us"):
        assert shown_unit(name, si, [1.0]) == unit
    assert figure_in(1.0, si, "US", name=name) == pytest.approx(1 / size, rel=1e-6)
    assert figure_in(1.0, si, "SI", name=name) == 1


def test_a_difference_has_no_zero():
    assert figure_in(373.15, "K", "degF") == pytest.approx(212)
    assert figure_in(10.0, "delta_K", "degC") == 10
    assert figure_in(101325 + PSI, "Pa", "psig", name="pressure_drop_valve.P") == pytest.approx(1)
    with pytest.raises(InputError, match="cannot be gauge"):
        figure_in(500.0, "Pa", "psig", name="column.pressure_drop")
    with pytest.raises(InputError, match="'kg/h' is a mass flow, but this must be a power"):
        figure_in(500.0, "W", "kg/h")
    with pytest.raises(InputError, match="units: must be metric, SI or US"), shown_in("imperial"):
        pass


@pytest.mark.parametrize(
    ("message", "in_us"),
    [
        ("It warms by 10 K, from 273.15 to 283.15 K.", "It warms by 18 °F, from 32 to 50 °F."),
        ("a difference of 5 K", "a difference of 9 °F"),
        ("approach = 5 delta_K. The best is 10 delta_K.", "approach = 9 Δ°F. The best is 18 Δ°F."),
        ("speed 0.1 m/s (1 to 5 m/s)", "speed 0.328 ft/s (3.28 to 16.4 ft/s)"),
        ("must lie between 300 and 400 K", "must lie between 80 and 260 °F"),
        ("from tray 3 to 373.15 K", "from tray 3 to 212 °F"),
        ("a fraction of 0.5 and 101325 Pa", "a fraction of 0.5 and 14.6959 psia"),
        ("pressure_drop = 500 Pa. The best is 700 Pa.", "pressure_drop = 0.0725 psi. The best is 0.102 psi."),
        ("Use at least 1 m, and at most 2.01 m.", "Use at least 3.29 ft, and at most 6.59 ft."),
        ("Use at most 1.01 m.", "Use at most 3.31 ft."),
        ("3.05 m is more than 3.051 m", "10.007 ft is more than 10.01 ft"),
        ("12.7 mm holes", "0.5 in holes"),
        ("The liquid's 0.001 Pa s isn't 0.07 N/m.", "The liquid's 1 cP isn't 70 dyn/cm."),
        ("write \"25 K\" or '3 m' or `4 m`", None),
        ("T-101 K, C12 m, 3/16 m, 2 m.csv, 3 in the bed, 5 mol/kg, 2 mN/m per mol/L", None),
        ("10 bar steam: No unit takes this stream.", None),
    ],
)
def test_a_message_in_us_units(message, in_us):
    with shown_in("US"):
        assert restated(message) == (in_us or message)
        assert restated(restated(message)) == (in_us or message)


@pytest.mark.parametrize(
    ("written", "message", "expected"),
    [
        ([("1234 lbmol/h", "mol/s")], "155 mol/s is over 100 mol/s.", "1234 lbmol/h is over 794 lbmol/h."),
        ([("3 ft", "m"), ("50 mm", "m")], "0.914 m floods.", "3 ft floods."),
        ([("10 ft", "m")], "It has 12.7 mm holes.", "It has 0.5 in holes."),
        ([("60 degC", "K")], "At 350.15 K it warms by 2 K.", "At 77 °C it warms by 2 °C."),
        ([("2 barg", "Pa")], "301325 Pa is under 401325 Pa.", "2 barg is under 3 barg."),
        ([("2 barg", "Pa")], "Its vapour pressure is 50000 Pa.", "Its vapour pressure is 0.5 bara."),
        ([("100 Nm3/h", "mol/s")], "It takes 10 mol/s of liquid.", "It takes 36 kmol/h of liquid."),
        ([("3 ft", "m")], "At 373.15 K.", "At 212 °F."),
        ([("1 bar", "Pa")], "At 373.15 K.", "At 100 °C."),
        ([("1 bar", "Pa"), (350.0, "K")], "At 373.15 K.", "At 373.15 K."),
        ([("5 degF", "delta_K"), ("350 K", "K")], "At 373.15 K.", "At 373.15 K."),
        ([("60 degC", "K")], "An error such as 0.5 K.", "An error such as 0.5 K."),
        ([("20 psia", "Pa")], "pressure_drop = 6895 Pa", "pressure_drop = 1 psi"),
        ([(1e5, "Pa")], "At 373.15 K and 300 rpm.", "At 373.15 K and 300 rpm."),
    ],
)
def test_a_message_follows_what_was_written(written, message, expected):
    assert restated(message, wrote(*written)) == expected


def test_restating_keeps_each_value_and_their_order():
    seeded = random.Random(16)
    for spelling, kind in KINDS.items():
        low = seeded.randrange(100, 900) + 0.37
        message = f"It is {low:.5g} {spelling}, not {low * 1.0002:.5g} {spelling}."
        before = [to_si(f"{each.digits} {each.unit}", kind) for each in mentions(message)]
        for system in ("metric", "SI", "US"):
            with shown_in(system):
                after = [to_si(f"{each.digits} {each.unit}", kind) for each in mentions(restated(message))]
            assert after == pytest.approx(before, rel=2e-4), (spelling, system)
            assert after[0] < after[1]


def test_a_warning_keeps_its_rank_and_a_name_its_spelling():
    sources = {"10 bar steam": wrote(("100 psia", "Pa"))}
    (warning,) = restated_all(lambda: [Caution("10 bar steam: It is at 10 bar.", LARGE)], sources)
    assert (warning, warning.effect) == ("10 bar steam: It is at 145 psia.", LARGE)


@pytest.fixture(scope="module")
def feed():
    system = System(["methanol", "water"], model="NRTL")
    return system.stream(flows={"methanol": "100 lbmol/h", "water": "120 lbmol/h"}, T="140 degF", P="5 psig")


def column(diameter="3 ft", top_rate="100 lbmol/h"):
    return Column(
        sections=[DistillationTray(count=6, diameter=diameter)],
        feeds={"feed": 3},
        pressure="1 atm",
        condenser="total",
        reboiler="partial",
        specs={"reflux_ratio": 2, "top_rate": top_rate},
    )


def test_errors_answer_in_the_units_written(feed):
    copied, feed = pickle.loads(pickle.dumps((column(top_rate="300 lbmol/h").replace(subcooling=0), feed)))
    with pytest.raises(SolveError, match=r"300 lbmol/h is impossible.* the 220 lbmol/h") as caught:
        copied.solve(feed=feed.scaled(1))
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)
    assert "37.7994 mol/s" in caught.value.message
    with pytest.raises(SolveError, match=r"136\.078 kmol/h is impossible"), shown_in("metric"):
        copied.solve(feed=feed)
    with pytest.raises(SolveError, match="30000 lb/h is impossible"):
        column().with_value("specs.top_rate", "30000 lb/h").replace(subcooling=0).solve(feed=feed)
    with pytest.raises((InputError, SolveError), match="2 psig is below the inlet pressure, 5 psig"):
        Pump(P="2 psig").solve(feed=feed)
    with pytest.raises((InputError, SolveError), match=r"30 psi is not less than .* 19\.696 psi\."):
        Heater(T="150 degF", pressure_drop="30 psi").solve(feed=feed)
    with pytest.raises((InputError, SolveError), match="110000 Pa is below the inlet pressure, 135799 Pa"):
        Pump(P="30 psig").replace(P=110000).solve(feed=feed.system.flash(feed.molar_flows, T=300, P=feed.P))
    with pytest.raises(InputError, match="at least 0 Δ°F"):
        column().replace(subcooling="-5 degF")
    with pytest.raises(InputError, match=r"but is 5 K\. A bare number"):
        feed.system.stream(flows={"water": "1 lbmol/h"}, T=5, P="1 psia")


def test_a_missed_purity_is_answered_in_per_cent_only_if_it_was_asked_so(feed):
    def refusal(purity):
        with pytest.raises(SolveError) as caught:
            column().replace(specs={"reflux_ratio": 0.3, "top_mole_fraction": {"methanol": purity}}).solve(
                feed=feed
            )
        return str(caught.value), caught.value.nearest

    text, nearest = refusal("99.9 mol%")
    reached = re.search(r"99\.9 mol% cannot be met\. The nearest reached is ([\d.]+) mol%", text)[1]
    assert float(reached) == pytest.approx(100 * nearest, rel=1e-5)
    missed = "top_mole_fraction = 0.45 is out of reach. The best is 0.4"
    assert Wording(wrote(("45 wt%", "kg/kg")))(missed) == missed


def test_a_target_that_is_passed_is_answered_by_mass():
    with Notebook(derived=True):
        as_equivalent(2 / 32, "2 mg/L")
        text = as_asked("It is 0.125 mol/m^3 and passes its target of 0.0625 mol/m^3.")
    assert text == "It is 4 mg/L and passes its target of 2 mg/L."


def test_the_diameter_advised_in_feet_does_not_flood(feed):
    with pytest.raises(SolveError, match=r"diameter: 1\.25 ft floods") as caught:
        column("1.25 ft").solve(feed=feed)
    advised = re.search(r"at least ([\d.]+) ft", str(caught.value))[1]
    assert column(f"{advised} ft").solve(feed=feed).flood_fraction <= 1


def test_how_it_was_written_is_no_part_of_its_value():
    in_feet, in_metres = DistillationTray(diameter="10 ft"), DistillationTray(diameter=3.048)
    assert in_feet == in_metres
    assert (repr(in_feet), dict(in_feet)) == (repr(in_metres), dict(in_metres))
    assert type(in_feet.diameter) is float
