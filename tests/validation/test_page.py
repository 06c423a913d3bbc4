"""How studies become docs/validation.md, its details and the command's exit status."""

import re
from pathlib import Path

import pytest

from validation.__main__ import main
from validation.evidence import Comparison, Point, Study, Target
from validation.page import FIELD, TEMPLATE, details, page

RUNS = [Point(10, 12), Point(20, 10), Point(1, 10, counts=False)]
BED = Study(
    "bed",
    "A bed",
    [
        Comparison("HETP", "m", "Ours", RUNS, target=40),
        Comparison("HETP", "m", "Theirs", RUNS[1:], False, 40),
    ],
    figures={"flood": "99 %"},
    tables={"Floods": "| 99 |"},
)


def test_each_kind_of_field_is_filled():
    template = "| {HETP: row} |\n\n{HETP}, {HETP by\nTheirs: bias} and {bed: flood}.\n\n{bed: plot}"
    assert (
        page([BED], template)
        == "| 2 | 35 % | -15 |\n\n35 %, -50 % and 99 %.\n\n![A bed](validation/bed.svg)\n"
    )


def test_a_default_models_result_cannot_be_left_off_the_page():
    with pytest.raises(ValueError, match="HETP"):
        page([BED], "{HETP by Theirs}")


def test_the_details_have_every_model_and_run():
    lines = details([BED]).splitlines()
    assert "| HETP | Ours (default) | 2 | 35 % | -15 % | 50 % | 323 % in 3 |" in lines
    assert lines.count("| 1 | 10 | no |") == 2
    assert "| 99 |" in lines


def test_only_defaults_and_stated_limits_can_miss():
    assert BED.missed() == []
    targets = [
        Target("Low", 89, least=90),
        Target("Inside", 3, 0, 3),
        Target("Unknown", float("nan"), most=1),
    ]
    study = Study("", "", [Comparison("HETP", "m", "Ours", RUNS, target=34)], targets=targets)
    assert [line.partition(":")[0] for line in study.missed()] == ["HETP, mean error", "Low", "Unknown"]


def test_the_published_page_is_the_template_with_figures():
    published = " ".join((Path(__file__).parents[2] / "docs/validation.md").read_text("utf-8").split())
    position = 0
    for prose in FIELD.split(re.sub(r"\s+", " ", TEMPLATE.read_text("utf-8").strip()))[::2]:
        position = published.find(prose, position)
        assert position >= 0, f"run python -m validation: the page lacks {prose!r}"
        position += len(prose)
    assert position == len(published)


def test_a_folder_for_the_details_is_refused_before_anything_runs(tmp_path):
    with pytest.raises(SystemExit, match="2"):
        main([str(tmp_path), "--details", str(tmp_path)])
