import pickle
import re
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flowsheets import Flash, Flowsheet, Heater, Mixer, Pump, Splitter, Valve, load
from thermo_adapters import System
from thermo_adapters.errors import InputError, SolveError, SpecUnreachable
from unitops import PackedSection
from unitops.simple import Makeup

NAMES = ["methanol", "ethanol", "water"]


@pytest.fixture(scope="module")
def feed():
    return System(NAMES, model="NRTL").stream(flows=dict(zip(NAMES, [3, 2, 5], strict=True)), T=300, P=2e5)


@dataclass(frozen=True)
class Separator:
    """A user's own unit, which sends a fixed share of each component back."""

    shares: tuple
    least: float = 0.0
    most: float = np.inf

    def solve(self, feed):
        if not self.least <= feed.flow <= self.most:
            raise SolveError("the flow is out of range.")
        back = feed.molar_flows * self.shares
        parts = {"back": back, "out": feed.molar_flows - back}
        return {
            port: feed.system.phase_stream(flows, feed.T, feed.P, "liquid") for port, flows in parts.items()
        }


@dataclass(frozen=True)
class Reactor:
    conversion: float
    declares: bool = True

    def solve(self, feed):
        made = self.conversion * feed.flows["methanol"] * np.array([-1, 0.5, 0.5])
        outlet = feed.system.phase_stream(feed.molar_flows + made, feed.T, feed.P, "liquid")
        generation = dict(zip(NAMES, made, strict=True)) if self.declares else None
        return SimpleNamespace(outlets={"out": outlet}, generation=generation, warnings=["made up"])


def loop(feed, separator, *between, **options):
    """Feed and recycle are mixed, and go through the units `between` to the separator."""
    units, inlets, last = {"mix": Mixer()}, {"mix": ["feed", "sep.back"]}, "mix"
    for index, unit in enumerate(between):
        units[f"u{index}"], inlets[f"u{index}"] = unit, last
        last = f"u{index}.out" if isinstance(unit, Reactor) else f"u{index}"
    # The separator comes first, to show that the order given does not matter.
    return Flowsheet(
        streams={"feed": feed}, units={"sep": separator, **units}, inlets={**inlets, "sep": last}, **options
    )


@settings(max_examples=10)
@given(st.tuples(*[st.sampled_from([0.0, 0.3, 0.9, 0.99, 0.999, 0.9999])] * 3))
def test_a_linear_loop_reaches_its_geometric_sum(feed, shares):
    result = loop(feed, Separator(shares)).solve()
    assert result.streams["mix.outlet"].molar_flows == pytest.approx(
        feed.molar_flows / (1 - np.array(shares)), rel=1e-8
    )
    assert result.streams["sep.out"].molar_flows == pytest.approx(feed.molar_flows, rel=1e-8)
    # Plain substitution would take 200 000 passes at 0.9999.
    assert result.passes["sep.back"] < 50


def test_order_and_tear_are_found(feed):
    flowsheet = loop(feed, Separator((0.5,) * 3), Heater(T=310))
    assert (flowsheet.order, flowsheet.tears) == (["mix", "u0", "sep"], ["sep.back"])


def test_heat_recycles_too(feed):
    result = loop(feed, Splitter(fractions={"back": 0.95, "out": 0.05}), Heater(duty="20 kW")).solve()
    assert result.streams["sep.out"].enthalpy_flow - feed.enthalpy_flow == pytest.approx(20e3, rel=1e-6)


def test_recycling_a_flash_liquid_changes_no_product(feed):
    drum = Flash(T=355, P=1e5)
    result = Flowsheet(
        streams={"feed": feed},
        units={
            "mix": Mixer(),
            "drum": drum,
            "split": Splitter(fractions={"back": 0.98}, rest="out"),
            "pump": Pump(P=3e5),
        },
        inlets={"mix": ["feed", "pump"], "drum": "mix", "split": "drum.liquid", "pump": "split.back"},
    ).solve()
    alone = drum.solve(feed=feed).outlets
    assert result.streams["drum.vapor"].molar_flows == pytest.approx(alone["vapor"].molar_flows, rel=1e-6)
    assert result.passes["pump.outlet"] < 30


def test_counter_current_stages_follow_kremser(feed):
    # Each of 6 stages sends r = 1.5 times as much up as down. Of what enters the top stage, the share
    # that leaves the bottom is (r - 1)/(r^7 - 1).
    units, inlets = {}, {}
    for k in range(6):
        units[f"s{k}"] = Splitter(fractions={"up": 0.6, "down": 0.4})
        inlets[f"s{k}"] = [f"s{k - 1}.down" if k else "feed", *([f"s{k + 1}.up"] if k < 5 else [])]
    result = Flowsheet(streams={"feed": feed}, units=units, inlets=inlets).solve()
    assert result.streams["s5.down"].flow == pytest.approx(10 * 0.5 / (1.5**7 - 1), rel=1e-7)


def test_reactions_count_in_the_balance(feed):
    result = loop(feed, Separator((0.9, 0.2, 0.2)), Reactor(0.25)).solve()
    through = 3 / (1 - 0.9 * 0.75)
    assert result.value_at("sep.out.flows.ethanol") == pytest.approx(2 + 0.5 * 0.25 * through, rel=1e-8)
    assert "u0: made up" in result.warnings
    with pytest.raises(SolveError, match=r"units\.u0: its balance of methanol is open.*generation"):
        loop(feed, Separator((0.9, 0.2, 0.2)), Reactor(0.25, declares=False)).solve()


def test_a_unit_that_fails_until_the_recycle_has_built_up(feed):
    result = loop(feed, Separator((0.9,) * 3, least=70, most=400)).solve()
    assert result.streams["mix.outlet"].flow == pytest.approx(100, rel=1e-8)


def test_a_fixed_circulation_far_above_the_feed(feed):
    result = loop(feed, Splitter(flows={"back": 1000}, rest="out"), Reactor(0.01)).solve()
    assert result.value_at("sep.out.flows.methanol") == pytest.approx(3 / (1 + 101 * 0.01 / 0.99), rel=1e-7)


def test_a_guess_is_used_where_nothing_else_starts(feed):
    narrow = Separator((0.9,) * 3, least=99.5, most=100.5)
    with pytest.raises(SolveError, match=r"units\.sep: the flow is out of range"):
        loop(feed, narrow).solve()
    assert loop(feed, narrow, guesses={"sep.back": feed.scaled(8.97)}).solve().value_at(
        "mix.outlet.flow"
    ) == pytest.approx(100)


def test_accumulation_names_the_stream_and_component(feed):
    with pytest.raises(SolveError, match=r"ethanol accumulates in sep\.back.*purge"):
        loop(feed, Separator((0.5, 1.0, 0.9))).solve()


def test_a_unit_overloaded_by_accumulation_names_it_too(feed):
    with pytest.raises(
        SolveError, match=r"units\.sep: the flow is out of range.*ethanol accumulates in sep\.back"
    ):
        loop(feed, Separator((0.5, 1.0, 0.5), most=60)).solve()


def test_a_loop_without_a_pump_names_the_pressure(feed):
    with pytest.raises(SolveError, match=r"pressure of sep\.back.*Pump"):
        loop(feed, Separator((0.5,) * 3), Valve(pressure_drop=1000)).solve()


def test_a_warm_start_is_quicker_and_leaves_no_trace(feed):
    flowsheet = loop(feed, Separator((0.9, 0.5, 0.7)))
    first = pickle.loads(pickle.dumps(flowsheet.solve()))
    assert pickle.loads(pickle.dumps(flowsheet)).solve(start=first).passes == {"sep.back": 1}
    changed = flowsheet.with_value("streams.feed.P", "5 bar").with_value("streams.feed.flows.ethanol", 0)
    product = changed.solve(start=first).streams["sep.out"]
    assert (product.P, product.flows["ethanol"]) == (5e5, 0)


@pytest.mark.parametrize(
    ("inlets", "cause"),
    [
        ({"a": "fed", "b": "a"}, r"units\.a\.inlets\.feed: unknown stream 'fed'. Did you mean 'feed'"),
        ({"b": "a.outlets"}, r"Did you mean 'a\.outlet'"),
        ({}, r"'feed' already goes to a\.feed.*Splitter"),
        ({"a": "b", "b": "a"}, "nothing feeds the loop of a, b"),
        ({"b": {"start": "a"}}, "warm start"),
        ({"b": 3}, "must be a table"),
        ({"c": "a"}, "unknown unit 'c'"),
    ],
)
def test_bad_wiring(feed, inlets, cause):
    with pytest.raises(InputError, match=cause):
        Flowsheet(streams={"feed": feed}, units={"a": Mixer(), "b": Mixer()}, inlets=inlets)


def test_an_outlet_that_a_users_unit_lacks(feed):
    with pytest.raises(InputError, match=r"units\.sep: unknown outlet 'back'"):
        loop(feed, Reactor(0.1)).solve()


def test_a_narrow_range_of_working_fillings_is_found(feed):
    class Fussy(Separator):
        def solve(self, feed):
            if not 31 < feed.flow < 33:
                raise SolveError(f"{feed.flow} mol/s {'floods' if feed.flow > 32 else 'weeps'}.")
            return {"back": feed.scaled(22 / feed.flow), "out": feed.scaled(1 - 22 / feed.flow)}

    assert loop(feed, Fussy(())).solve().value_at("mix.outlet.flow") == pytest.approx(32)


def test_a_units_own_tolerance_does_not_open_the_overall_balance(feed):
    class Leaky(Separator):
        def solve(self, feed):
            return super().solve(feed.scaled(1 - 1e-9))

    product = loop(feed, Leaky((0.999,) * 3)).solve().streams["sep.out"]
    assert product.molar_flows == pytest.approx(feed.molar_flows, rel=1e-8)


@pytest.mark.parametrize(("works_up_to", "most"), [(0, 5), (15, 8)])
def test_a_specification_out_of_reach_is_searched_for_only_a_few_times(feed, works_up_to, most):
    searches = []

    class Still(Separator):
        def solve(self, feed):
            if feed.flow > works_up_to:
                searches.append(feed.flow)
                advice = "Add trays." if feed.flow < 30 else "It floods."
                raise SpecUnreachable(f"cannot be met. {advice}", "specs", "purity", wanted=1, nearest=0.9)
            return super().solve(feed)

    with pytest.raises(SolveError, match=r"units\.sep\.specs\.purity"):
        loop(feed, Still((0.8,) * 3)).solve()
    assert 1 < len(searches) <= most


def fault(shared, name):
    return load(shared / "faults" / f"{name}.toml")


def test_a_quench_starts_from_the_condensate_of_its_gas(shared):
    result = fault(shared, "quench_pumparound_no_start").solve()
    assert 3600 * result.value_at("split.condensate.mass_flow") == pytest.approx(1512, rel=0.01)
    assert result.value_at("cool.duty") == pytest.approx(-1.61e6, rel=0.01)


def test_a_loop_short_of_makeup_gives_its_true_loss(shared):
    loop = fault(shared, "glycol_loop_wrong_loss_in_message")
    with pytest.raises(SpecUnreachable, match=r"purge\.flows\.recycle: .*of triethylene glycol") as refusal:
        loop.solve()
    lacking = float(re.search(r"loses (\S+) mol/s", refusal.value.message)[1])
    enough = loop.with_value("makeup.flow", "30 kg/h").solve()
    lost = sum(
        enough.streams[name].flows["triethylene glycol"] for name in ("contactor.vapor", "regen.vapor")
    )
    assert lacking + loop.streams["makeup"].flow == pytest.approx(lost, rel=0.02)


def test_a_failed_pump_is_not_blamed_on_the_makeup(shared):
    loop = fault(shared, "misleading_pump_in_glycol_loop")
    with pytest.raises(SolveError, match=r"units\.pump: the inlet is \d+% vapour") as refusal:
        loop.solve()
    assert "make-up" not in refusal.value.message
    assert "drains" not in refusal.value.message
    assert loop.with_value("makeup.P", "2 bar").solve().streams["split.purge"].flow > 0


def test_an_entrainer_loop_is_tried_with_its_main_feed(shared):
    with pytest.raises(SpecUnreachable, match=r"trial flow of .* in the recycle azeo\.top.*guesses"):
        fault(shared, "azeotropic_loop_wrong_message").solve()


def test_a_bed_sized_in_a_loop_starts_at_the_set_circulation(shared, monkeypatch):
    heights, solve = [], PackedSection.solve
    monkeypatch.setattr(
        PackedSection, "solve", lambda self, **s: heights.append(self.height) or solve(self, **s)
    )
    result = fault(shared, "size_inside_recycle_slow").solve()
    assert result.value_at("abs.removal.acetone") == pytest.approx(0.99, abs=1e-6)
    assert max(heights) < 4 * result.sizes["abs"].value


def test_a_set_circulation_that_the_feed_cannot_keep_up(feed):
    # Half of the 30 mol/s that is sent round is lost, and only 10 mol/s is fed.
    flowsheet = Flowsheet(
        streams={"feed": feed},
        units={
            "set": Splitter(flows={"round": 30}, rest="out"),
            "leak": Splitter(fractions={"a": 0.5, "b": 0.5}),
        },
        inlets={"set": ["feed", "leak.a"], "leak": "set.round"},
    )
    with pytest.raises(SpecUnreachable, match=r"loses 2\.5 mol/s .* of water more than the 5 mol/s"):
        flowsheet.solve()


def solvent_loop(makeup, shares, **supplies):
    streams = {name: {"mole_fractions": z, "T": 300, "P": 2e5} for name, z in supplies.items()}
    return Flowsheet(
        thermo={"components": NAMES, "model": "NRTL"},
        streams={"solute": {"flows": {"methanol": 1}, "T": 300, "P": 2e5}, **streams},
        units={"makeup": makeup, "mix": Mixer(), "sep": Separator(shares)},
        inlets={"makeup": ["sep.back", *supplies], "mix": ["makeup.outlet", "solute"], "sep": "mix"},
    )


@pytest.mark.parametrize("kept", [0.9, 1 - 1e-7, 1.0])
def test_a_makeup_draws_what_the_loop_loses(kept):
    makeup = Makeup(flows={"water": 70, "ethanol": 30})
    loop = solvent_loop(makeup, (0.5, kept, 0.99), water={"water": 1}, spirit={"ethanol": 1})
    result = loop.solve()
    assert result.streams["makeup.outlet"].molar_flows == pytest.approx([1, 30, 70], rel=1e-8)
    assert result.streams["water"].flow == pytest.approx(0.7, rel=1e-8)
    assert result.streams["spirit"].flow == pytest.approx(30 * (1 - kept), abs=1e-11)
    assert loop.solve(start=result).passes == {"sep.back": 1}


def test_a_makeup_purges_a_loop_that_gains():
    result = solvent_loop(Makeup(flow=100), (1, 1, 1), water={"water": 1}).solve()
    assert result.streams["makeup.purge"].molar_flows == pytest.approx([1, 0, 0], abs=1e-6)


def test_a_supply_must_be_a_feed():
    with pytest.raises(InputError, match=r"makeup\.inlets\.inlet_2: .*sep\.back comes from another unit"):
        solvent_loop(Makeup(flow=100), (0.5,) * 3, water={"water": 1}).replace(
            inlets={"makeup": ["water", "sep.back"], "mix": ["makeup.outlet", "solute"], "sep": "mix"}
        )
