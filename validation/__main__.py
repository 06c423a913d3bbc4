"""`python -m validation [REFERENCE]`. The exit status is 1 if a default model misses its target."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from flowsheets.files import write_text
from validation import (
    absorbers,
    aeration,
    chemistry,
    drops,
    mixtures,
    packed_practice,
    packings,
    phase_equilibria,
    pure,
    reactive_distillation,
    scatter,
    services,
    trays,
)
from validation.evidence import Study
from validation.page import PLOTS, TEMPLATE, details, page
from validation.plots import as_svg, parity_figure

_CHECKOUT = Path(__file__).resolve().parents[1]
STUDIES = (
    trays.study,
    packings.gauze,
    packings.flexipac_distillation,
    packed_practice.hetp,
    packings.flexipac_hydraulics,
    packings.srp,
    packed_practice.stripping,
    packed_practice.hydraulics,
    absorbers.wetted_wall,
    absorbers.absorbers,
    absorbers.stripper,
    aeration.study,
    drops.study,
    mixtures.diffusion,
    mixtures.equilibria,
    phase_equilibria.study,
    pure.study,
    chemistry.study,
    reactive_distillation.study,
    services.study,
)


def publish(measured: Sequence[Study], docs: Path, details_file: Path | None = None) -> int:
    """Write the page, its plots and any details, and print the targets missed. Returns the exit status."""
    studies = [*measured, scatter.study([each for study in measured for each in study.comparisons])]
    # Nothing is written until everything is ready, so a failure leaves the page and its plots in step.
    files = {
        docs / PLOTS / f"{study.name}.svg": as_svg(parity_figure(study))
        for study in studies
        if study.comparisons
    }
    files[docs / "validation.md"] = page(studies, TEMPLATE.read_text(encoding="utf-8"))
    if details_file:
        files[details_file] = details(studies)
    for path, text in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        write_text(path, text)
    print(f"Wrote {docs / 'validation.md'}" + (f" and {details_file}." if details_file else "."))
    missed = [line for study in studies for line in study.missed()]
    for line in missed:
        print(f"Missed: {line}.")
    return int(bool(missed))


def main(arguments: Sequence[str] | None = None) -> int:
    """Run every study, then publish them."""
    parser = argparse.ArgumentParser(
        prog="python -m validation", description="Regenerate docs/validation.md from validation/template.md."
    )
    parser.add_argument("reference", nargs="?", type=Path, default=_CHECKOUT.parent / "shared/reference")
    parser.add_argument("--docs", type=Path, default=_CHECKOUT / "docs", help="the folder to write to")
    parser.add_argument("--details", type=Path, help="a Markdown file for every model's errors and every run")
    parser.add_argument("--jobs", type=int, default=2, help="processes")
    options = parser.parse_args(arguments)
    if options.details and options.details.is_dir():
        parser.error(f"--details takes a file, and {options.details} is a folder.")
    if not options.reference.is_dir():
        print(f"Skipped: there are no measured data at {options.reference}. validation.md is left as it was.")
        return 0
    studies = []
    with ProcessPoolExecutor(options.jobs) as pool:
        for job in [pool.submit(run, options.reference) for run in STUDIES]:
            studies.append(job.result())
            print(f"Ran: {studies[-1].title}", flush=True)
    return publish(studies, options.docs, options.details)


if __name__ == "__main__":
    sys.exit(main())
