"""The order of warnings, on cases where an engineer would not dispute it."""

import ast
import copy
import json
import pickle
import random
import re
from pathlib import Path
from types import SimpleNamespace

import pytest

import flowsheets
from thermo_adapters import System
from thermo_adapters.cautions import INVALID, SMALL, Caution, gathered, ranked, under, unfolded
from unitops import Column, DistillationTray, PackedSection, StirredExtractor
from unitops.correlations.base import Notes, Range, correlation

ROOT = Path(__file__).parents[2]
STILL = {"pressure": "1 atm", "condenser": "total", "reboiler": "partial"}


@correlation("Film", "made up", ranges={"speed": Range(1.0, 2.0, "m/s"), "width": Range(1.0, 2.0, "m")})
def film(speed, width):
    return speed * width


def noted(weight=1.0, **values):
    notes = Notes()
    notes.weights["k_liquid"] = weight
    notes.used(film, "k_liquid", **values)
    return notes.warnings


def find(warnings, words):
    (found,) = [each for each in warnings if words in each]
    return found


def test_a_range_note_grows_with_the_distance_and_with_what_its_correlation_controls():
    effects = [noted(speed=speed)[0].effect for speed in (2.1, 3.0, 10.0, 1e6)]
    assert effects == sorted(set(effects))
    assert noted(speed=0.5)[0].effect == pytest.approx(noted(speed=4.0)[0].effect)
    assert noted(0.1, speed=4.0)[0].effect == pytest.approx(0.1 * noted(speed=4.0)[0].effect)


def test_routine_notes_of_all_units_fold_into_one_line_and_a_far_one_keeps_its_own():
    parts = [("a", ranked(noted(speed=2.1))), ("b", ranked(noted(width=0.9))), ("c", noted(0.01, speed=20.0))]
    far, folded = gathered([], parts)
    assert far.startswith("c: Film: speed 20 m/s is outside")
    assert "`factors.k_liquid`" in far
    assert "a: Film: speed 2.1 m/s is outside the measured range, 1 to 2 m/s." in folded
    assert "b: Film: width 0.9 m is outside the measured range, 1 to 2 m." in folded
    assert sorted(each.place for each in unfolded([folded])) == ["a", "b"]


def test_two_sections_give_one_note_with_the_farthest_value():
    notes = Notes()
    for speed in (2.2, 2.6, 2.4):
        notes.used(film, "k_liquid", speed=speed)
    (note,) = notes.warnings
    assert "2.6 m/s" in note


def test_ranking_loses_nothing_and_depends_on_no_order():
    given = [Caution("Flooded.", INVALID), "A user's own.", *under("a", noted(speed=2.1))]
    given += [*under("a", [Caution("Minor.", SMALL)]), *under("b", noted(width=9.0))]
    expected = ranked(given)
    assert expected[0] == "Flooded."
    assert set(unfolded(expected)) == set(given)
    assert ranked(expected) == expected
    for seed in range(5):
        assert ranked(random.Random(seed).sample(given, len(given)) * 2) == expected


def test_a_minor_warning_of_several_units_is_given_once_and_a_serious_one_for_each():
    both = [Caution("Minor.", SMALL), Caution("Flooded.", INVALID)]
    assert gathered([], [("a", both), ("b", both)]) == ["a: Flooded.", "b: Flooded.", "a, b: Minor."]


@pytest.mark.parametrize("copied", [copy.copy, copy.deepcopy, lambda each: pickle.loads(pickle.dumps(each))])
def test_a_copy_keeps_its_rank(copied):
    given = ranked([*noted(speed=2.1), Caution("Flooded.", INVALID)])
    assert [vars(each) for each in copied(given)] == [vars(each) for each in given]


@pytest.fixture(scope="module")
def alcohol():
    system = System(["methanol", "water"], "NRTL")
    return system.stream(flows=["50 kmol/h", "50 kmol/h"], vapor_fraction=0, P="1 atm")


def test_flooding_comes_first_and_the_further_past_it_the_higher(alcohol):
    def solved(diameter):
        trays = DistillationTray(count=8, diameter=diameter, spacing=0.33, flooding="warn")
        specs = {"reflux_ratio": 2, "top_rate": "50 kmol/h"}
        column = Column(sections=[trays], feeds={"feed": 4}, specs=specs, **STILL)
        return column.solve(feed=alcohol).warnings

    past, far_past = solved(0.85), solved(0.75)
    assert past[0].startswith("Flooded")
    assert far_past[0].effect > past[0].effect > find(past, "spacing 0.33 m is outside").effect


def test_a_liquid_film_out_of_range_matters_for_a_sparingly_soluble_gas_but_not_for_a_very_soluble_one():
    system = System(["nitrogen", "oxygen", "methanol", "water"], "NRTL")
    bed = PackedSection(
        packing="Envi Pac ring plastic 80", height=2, diameter=1, correlation="Onda", segments=4
    )

    def effect(liquid, vapor):
        feeds = {"liquid": liquid, "vapor": vapor}
        result = bed.solve(
            **{port: system.stream(flows=flows, T=298, P=1e5) for port, flows in feeds.items()}
        )
        return find(unfolded(result.warnings), "Onda liquid coefficient").effect

    stripping = effect({"water": 200, "oxygen": 2e-4}, {"nitrogen": 20})
    absorbing = effect({"water": 200}, {"nitrogen": 20, "methanol": 0.1})
    assert stripping > 2 * absorbing


def test_an_estimated_henry_constant_matters_for_the_gas_that_is_absorbed_and_not_for_the_carrier():
    system = System(["nitrogen", "CO2", "methanol"], "NRTL")
    gas = system.stream(flows={"nitrogen": 2, "CO2": 0.2}, T=280, P=3e5)
    solvent = system.stream(flows={"methanol": 40}, T=280, P=3e5)
    bed = PackedSection(packing="Pall ring metal 25", height=2, diameter=0.5, segments=4)
    warnings = unfolded(bed.solve(liquid=solvent, vapor=gas).warnings)
    assert find(warnings, "CO2 in methanol").effect > 2 * find(warnings, "nitrogen in methanol").effect


def test_a_doubtful_pair_matters_less_as_a_trace():
    system = System(["methanol", "water", "isopropanol"], "NRTL")
    specs = {"reflux_ratio": 2, "top_rate": 0.5}
    column = Column(sections=[DistillationTray(count=6)], feeds={"feed": 3}, specs=specs, **STILL)

    def effect(flow):
        feed = system.stream(flows=[0.5, 0.5, flow], vapor_fraction=0, P="1 atm")
        return find(
            unfolded(column.solve(feed=feed).warnings), "isopropanol: no published NRTL parameters"
        ).effect

    assert effect(0.2) > 10 * effect(1e-6) > 0


def test_a_flowsheet_ranks_a_users_plain_strings_and_gives_plain_strings_as_data():
    class Own:
        def solve(self, feed):
            warnings = [Caution("Slight.", SMALL), "Plain.", Caution("Grave.", INVALID)]
            return SimpleNamespace(outlets={"out": feed}, warnings=warnings)

    feed = {"mole_fractions": {"water": 0.999}, "flow": 1, "T": 300, "P": 1e5}
    case = {"thermo": {"components": ["water"]}, "streams": {"feed": feed}, "units": {"own": {"type": "Own"}}}
    result = flowsheets.from_dict(case, unit_types={"Own": Own}).solve()
    assert result.warnings[:3] == ["own: Grave.", "own: Plain.", "own: Slight."]
    data = result.to_dict()
    assert {type(each) for each in (*data["warnings"], *data["units"]["own"]["warnings"])} == {str}
    assert json.loads(result.to_json())["warnings"] == result.warnings


def unrated(source):
    """The lines at which a sentence becomes a warning with no effect."""

    def is_text(node):
        if isinstance(node, ast.BinOp):
            return is_text(node.left) or is_text(node.right)
        if isinstance(node, ast.Starred | ast.GeneratorExp | ast.ListComp):
            return is_text(node.value if isinstance(node, ast.Starred) else node.elt)
        if isinstance(node, ast.List | ast.Tuple):
            return any(map(is_text, node.elts))
        if isinstance(node, ast.Call):
            return getattr(node.func, "attr", "") == "format"
        return isinstance(node, ast.JoinedStr) or isinstance(getattr(node, "value", None), str)

    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call):
            called = ast.unparse(node.func)
            if called in ("Caution", "SizingWarning") and len(node.args) < 2:
                yield node.lineno
            if re.search(r"notes.*\.warn$|warnings\.append$", called) and any(map(is_text, node.args)):
                yield node.lineno
        elif isinstance(node, ast.FunctionDef) and re.search("(warnings?|cautions|doubts)$", node.name):
            given = (each for each in ast.walk(node) if isinstance(each, ast.Yield | ast.Return))
            yield from (each.lineno for each in given if is_text(each.value))


def test_every_warning_of_the_library_has_an_effect():
    assert list(unrated('notes.warn(f"Too {x}.")\ndef my_cautions():\n    yield "Too cold."')) == [3, 1]
    packages = ("thermo_adapters", "unitops", "flowsheets")
    sources = {path: path.read_text() for name in packages for path in (ROOT / name).rglob("*.py")}
    found = [
        f"{path.relative_to(ROOT)}:{line}"
        for path, source in sources.items()
        if re.search(r"\.warn\(|Caution\(|warnings\.append|(warnings?|cautions|doubts)\(", source)
        for line in unrated(source)
    ]
    assert not found, ", ".join(found)


def test_a_measured_distribution_sends_the_doubts_about_its_solute_below_the_range_notes():
    system = System(["water", "acetone", "toluene"], "UNIFAC-LLE")
    feeds = {"continuous": {"water": 50, "acetone": 1}, "dispersed": {"toluene": 5}}
    feeds = {port: system.stream(flows=flows, T=298, P=1e5) for port, flows in feeds.items()}
    mixer = StirredExtractor(
        diameter=0.6, power_per_volume=1e3, impeller={"type": "rushton", "diameter": 0.2}
    )

    def doubt_comes_first(unit):
        warnings = unit.solve(**feeds).warnings
        return warnings.index(find(warnings, "toluene/acetone")) < warnings.index(
            find(warnings, "Hiraoka drop")
        )

    assert doubt_comes_first(mixer)
    assert not doubt_comes_first(mixer.replace(properties={"distribution_coefficient": {"acetone": 0.8}}))


def test_a_missing_reaction_comes_first_and_one_that_the_unit_covers_has_no_effect():
    system = System(["nitrogen", "water", "HCl", "NaOH", "NaCl"], chemistry=False)
    feeds = {"vapor": {"nitrogen": 27, "water": 0.5, "HCl": 0.01}, "liquid": {"water": 120, "NaOH": 3}}
    feeds = {port: system.stream(flows=flows, T=293, P=1e5) for port, flows in feeds.items()}
    bed = PackedSection(packing="Pall ring plastic 25", diameter=0.9, height=1, segments=4)
    reaction = {
        "solute": "HCl",
        "reactant": "NaOH",
        "products": {"NaCl": 1, "water": 1},
        "rate_constant": 1e3,
    }
    assert "HCl reacts with NaOH" in " ".join(bed.solve(**feeds).warnings[:2])
    covered = bed.replace(reaction=reaction).solve(**feeds).warnings
    assert find(covered, "HCl reacts with NaOH").effect == find(covered, "HCl ionises").effect == 0
