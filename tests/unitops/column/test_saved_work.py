"""What a solve leaves until it is read, or takes over from the last one, changes no answer."""

import copy
import dataclasses
import pickle

import numpy as np
import pytest

from thermo_adapters import System
from unitops import DistillationTray
from unitops.column.results import assemble
from unitops.column.solver.jacobian import Jacobian
from unitops.correlations.trays import TRAY_MODELS


@pytest.fixture
def jacobians(monkeypatch):
    made, factor = [], Jacobian.__init__

    def counted(self, *arguments, **options):
        made.append(None)
        factor(self, *arguments, **options)

    monkeypatch.setattr(Jacobian, "__init__", counted)
    return made


@pytest.mark.parametrize(
    "passed_on",
    [
        lambda result: result,
        copy.copy,
        copy.deepcopy,
        dataclasses.replace,
        lambda r: pickle.loads(pickle.dumps(r)),
    ],
)
def test_profiles_and_warnings_that_wait_are_those_worked_out_at_once(column, feed, monkeypatch, passed_on):
    weeping = column.replace(sections=[DistillationTray(count=6, diameter="1.6 m")], feeds={"feed": 3})
    waiting = weeping.solve(feed=feed)
    assert "profiles" not in vars(waiting)
    monkeypatch.setattr(assemble, "_can_profiles_wait", lambda solution: False)
    at_once = weeping.solve(feed=feed)
    assert any("Weeping" in message for message in at_once.warnings)
    with np.errstate(all="raise"):
        assert passed_on(waiting).to_dict() == at_once.to_dict()


def test_a_warning_added_before_the_profiles_are_read_stays(column, feed):
    result = column.solve(feed=feed)
    result.notes.warn("Mine.")
    assert result.profiles["T_liquid"]
    assert "Mine." in result.warnings


def test_a_users_correlation_is_not_called_after_the_solve(column, alcohols):
    calls = []

    def own(*arguments):
        calls.append(None)
        return TRAY_MODELS["AIChE"](*arguments)

    binary = alcohols.stream(flows={"methanol": 9.0, "water": 18.0}, P="1 atm", vapor_fraction=0)
    result = column.replace(sections=[DistillationTray(count=20, diameter=0.9, correlation=own)]).solve(
        feed=binary
    )
    calls.clear()
    assert result.profiles["x"]["ethanol"] == [0.0] * 20
    assert not calls


@pytest.mark.parametrize(
    ("path", "value", "needs_its_own"),
    [
        ("specs.reflux_ratio", 3.03, False),
        ("sections[0].weir_height", 0.052, False),
        ("specs.reflux_ratio", 2.3, True),
        ("specs", {"boilup_ratio": 1.6, "top_rate": "30 kmol/h"}, True),
    ],
)
def test_a_warm_start_uses_the_last_jacobian_only_nearby(
    column, feed, solved, jacobians, path, value, needs_its_own
):
    changed = column.replace(specs=value) if path == "specs" else column.with_value(path, value)
    warm = changed.solve(feed=feed, start=solved)
    assert bool(jacobians) == needs_its_own
    cold = changed.solve(feed=feed)
    assert warm.reboiler_duty == pytest.approx(cold.reboiler_duty, rel=1e-8)
    for port, stream in cold.outlets.items():
        assert warm.outlets[port].molar_flows == pytest.approx(stream.molar_flows, rel=1e-7)


def test_a_pickle_leaves_the_jacobian_behind(solved):
    assert solved._solution.at.jacobian is not None
    assert pickle.loads(pickle.dumps(solved))._solution.at.jacobian is None


def test_a_gap_that_only_three_components_have_is_found():
    """Two solutes that attract each other strongly salt themselves out of a solvent that each mixes with."""
    names, T = ["methanol", "ethanol", "water"], 330.0
    margules = {(0, 1): -6.0, (0, 2): 1.2, (1, 2): 1.2}
    pairs = [
        {
            "components": [names[i], names[j]],
            "a_ij": A / 2,
            "a_ji": A / 2,
            "b_ij": 0,
            "b_ji": 0,
            "alpha": 1e-3,
        }
        for (i, j), A in margules.items()
    ]
    system = System(names, model="NRTL", pairs=pairs)
    # Along x_1 = x_2 it is a binary with A = 1.2 + 6 / 4, and Margules's splits above A = 2.
    states = [[0.25, 0.25, 0.5], [0.5, 0.0, 0.5], [0.0, 0.5, 0.5], [0.5, 0.5, 0.0]]
    assert system.liquid_splits(T, 1e5, states).tolist() == [True, False, False, False]
