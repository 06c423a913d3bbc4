"""What must hold of any column: balances, indifference to order, and more transfer from more area."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from thermo_adapters import System
from unitops import Column, DistillationTray, PackedSection

NAMES = ("acetone", "methanol", "ethanol", "water")
SECTIONS = [DistillationTray(count=6), PackedSection(packing="Mellapak 250Y", height=1.5, segments=6)]


@cache
def system_of(names):
    return System(list(names), model="Wilson")


def distil(names, flows, section, reflux):
    feed = system_of(tuple(names)).stream(
        flows={name: flows[name] for name in names}, P="1 atm", vapor_fraction=0.1
    )
    column = Column(
        sections=[section, section.replace(name="low")],
        feeds={"feed": "low"},
        pressure="1 atm",
        condenser="total",
        reboiler="partial",
        specs={"reflux_ratio": reflux, "top_rate": 0.4 * feed.flow},
    )
    return feed, column.solve(feed=feed)


@settings(max_examples=8)
@given(
    order=st.sampled_from([NAMES[::-1], NAMES[1:] + NAMES[:1]]),
    flows=st.fixed_dictionaries(
        {name: st.floats(1, 20) for name in NAMES[1:]} | {"acetone": st.sampled_from([0, 1e-20, 5])}
    ),
    section=st.sampled_from(SECTIONS),
    reflux=st.floats(0.8, 6),
)
def test_balances_close_and_the_order_of_components_is_irrelevant(order, flows, section, reflux):
    (feed, result), (_, reordered) = (distil(names, flows, section, reflux) for names in (NAMES, order))
    top, bottom = result.outlets["top"], result.outlets["bottom"]
    assert top.molar_flows + bottom.molar_flows == pytest.approx(feed.molar_flows, rel=1e-8, abs=0)
    added = feed.enthalpy_flow + result.condenser_duty + result.reboiler_duty
    assert top.enthalpy_flow + bottom.enthalpy_flow == pytest.approx(added, rel=1e-8)
    assert reordered.outlets["bottom"].flows == pytest.approx(bottom.flows, rel=1e-7, abs=0)
    assert reordered.reboiler_duty == pytest.approx(result.reboiler_duty, rel=1e-8)
    for name in NAMES:
        assert reordered.profiles["vapor_resistance_share"][name] == pytest.approx(
            result.profiles["vapor_resistance_share"][name], rel=1e-6
        )
    units = [
        np.sort(np.linalg.eigvals(solved.profiles["ntu_overall"][2]).real) for solved in (result, reordered)
    ]
    assert units[1] == pytest.approx(units[0], rel=1e-6)


@pytest.mark.parametrize("section", SECTIONS)
def test_a_trace_splits_alike_however_small_and_disturbs_nothing(section):
    others = {"methanol": 8.0, "ethanol": 6.0, "water": 14.0}
    absent, small, tiny = (
        distil(NAMES, others | {"acetone": flow}, section, 2.0)[1] for flow in (0, 1e-8, 1e-30)
    )
    assert tiny.recovery["bottom"]["acetone"] == pytest.approx(small.recovery["bottom"]["acetone"], rel=1e-6)
    assert tiny.outlets["top"].molar_flows[1:] == pytest.approx(
        absent.outlets["top"].molar_flows[1:], rel=1e-7
    )
    assert absent.outlets["top"].flows["acetone"] == 0


@settings(max_examples=8)
@given(section=st.sampled_from(SECTIONS), area=st.floats(0.01, 5), more=st.floats(1.05, 3))
def test_more_area_never_transfers_less(scrubbing, section, area, more):
    less, greater = (section.replace(factors={"area": a}).solve(**scrubbing) for a in (area, area * more))
    assert greater.rates["methanol"] >= less.rates["methanol"]
