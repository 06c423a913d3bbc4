"""Remakes docs/pictures: `python website/pictures.py`. It needs the test extra and chromium.

The guides' own code draws the plots. This runs their tests, and keeps the files that they leave.
"""

from __future__ import annotations

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import matplotlib
import pytest
from PIL import Image, ImageOps

import flowsheets
from flowsheets.examples import example_text

ROOT = Path(__file__).resolve().parents[1]
PICTURES = ROOT / "docs" / "pictures"
GUIDES = ("design.md", "rating.md", "gas-treating.md", "sizing.md", "calibration.md")
SCALE = 1.5  # pixels for each one on a plain screen
SHEET_PLOTS = ("McCabe-Thiele", "Tray efficiency", "Approach to flooding")


def keep(picture: Path) -> None:
    """Save it without its blank border, in a palette, which takes a third of the bytes."""
    image = Image.open(picture).convert("RGB")
    image = ImageOps.expand(image.crop(ImageOps.invert(image).getbbox()), 12, "white")
    image.quantize(128, Image.Quantize.MAXCOVERAGE).save(PICTURES / picture.name, optimize=True)


def draw_data_sheet(report: Path, picture: Path) -> None:
    """The head of the report's data sheet over three of its plots, as chromium shows them."""
    page = report.read_text(encoding="utf-8")
    sheet = page[page.index('<section class="sheet') :]
    figures = re.findall(r"<figure>(.*?</svg>)", sheet, re.DOTALL)
    plots = "".join(f"<figure>{next(f for f in figures if title in f)}</figure>" for title in SHEET_PLOTS)
    row = f'<div class="pair plots" style="grid-template-columns: 1fr 1fr 1fr">{plots}</div>'
    excerpt = report.with_name("excerpt.html")
    head, headlines = page[: page.index("<body>")], sheet[: sheet.index("</dl>")]
    white = "<style>html { background: white }</style>"
    excerpt.write_text(f"{head}<body>{white}<main>{headlines}</dl>{row}", encoding="utf-8")
    flags = [
        *(
            "--headless",
            "--no-sandbox",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-sync",
        ),
        *("--disable-background-networking", "--disable-component-update", "--hide-scrollbars"),
        *("--window-size=1000,800", f"--force-device-scale-factor={SCALE}", f"--screenshot={picture}"),
        f"--user-data-dir={report.parent / 'profile'}",
    ]
    program = os.environ.get("UNITOPS_CHROMIUM", "chromium")
    subprocess.run([program, *flags, excerpt.as_uri()], check=True, capture_output=True, timeout=180)


def solved(example: str) -> flowsheets.FlowsheetResult:
    return flowsheets.loads(example_text(example)).solve()


def main() -> int:
    with tempfile.TemporaryDirectory() as name, matplotlib.rc_context({"savefig.dpi": 100 * SCALE}):
        folder = Path(name)
        tests = [f"{ROOT}/tests/test_docs.py::test_the_code_runs[{guide}]" for guide in GUIDES]
        if failed := pytest.main(["-q", f"--basetemp={folder / 'guides'}", *tests]):
            return failed
        solved("mea_capture").diagram().savefig(folder / "amine-loop.png")
        solved("ethanol_dehydration").plot("column", "ternary").savefig(folder / "ternary.png")
        draw_data_sheet(next(folder.rglob("column.html")), folder / "report.png")
        for picture in [*folder.glob("*.png"), *(folder / "guides").rglob("*.png")]:
            keep(picture)
    return 0


if __name__ == "__main__":
    sys.exit(main())
