"""The manual stays short, and shows what the product makes. test_docs.py runs its code."""

import re
from pathlib import Path

import flowsheets

ROOT = Path(__file__).resolve().parents[1]
PAGES = {page.name: page.read_text("utf-8") for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]}


def test_the_manual_is_within_its_word_limit():
    # As `wc -w` counts, so code and the bars of tables are words.
    assert sum(len(text.split()) for text in PAGES.values()) <= 32_000


def test_every_picture_is_shown_and_small():
    shown = set(re.findall(r"pictures/([\w.-]+)\)", "".join(PAGES.values())))
    sizes = {picture.name: picture.stat().st_size for picture in (ROOT / "docs" / "pictures").iterdir()}
    assert set(sizes) == shown
    assert max(sizes.values()) < 60_000


def test_the_quoted_summary_is_what_the_case_prints():
    blocks = dict(re.findall(r"```(toml|text)\n(.*?)```", PAGES["rating.md"], re.DOTALL))
    printed = flowsheets.summarize(flowsheets.loads(blocks["toml"]).solve())
    lines = [line.split() for line in printed.splitlines()]
    assert [line for line in blocks["text"].splitlines() if line.split() not in lines] == []
