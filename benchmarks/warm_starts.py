"""What a misleading `start=` costs beside none, and two recycles that live on warm starts.

    python benchmarks/warm_starts.py [--count 40] [--first 0]

Each of the generator's columns is solved from the results of others, which have other specifications, another
feed or another length. Exits 1 if an answer differs from the one with no start, or a target is missed. The
recycles are read from ../shared/faults, and are skipped if that is absent.
"""

from __future__ import annotations

import argparse
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
from column_generator import Case, draw, respecified
from reference_flash import flash_seconds

import flowsheets
from thermo_adapters import SolveError

FAULTS = Path(__file__).resolve().parents[2] / "shared" / "faults"
RECYCLES = ("caustic_loop_slow_warm_start", "size_inside_recycle_slow")
MOST_FLASHES = 700
MOST_TIMES, SPARE_STEPS = 1.5, 8
"""A warm start may take this many times the Newton steps of a cold one, and this many more."""


def misleading(case: Case) -> Iterator[tuple[str, object]]:
    """Results of columns that have the unknowns of `case`, and little else in common with it."""
    column, feeds = case.column, case.feeds
    name, feed = list(feeds.items())[-1]
    flows = feed.molar_flows * np.geomspace(0.2, 5, len(feed.molar_flows))
    if column.specs:
        other = feed.system.stream(flows=flows * feed.flow / flows.sum(), P=feed.P, vapor_fraction=0)
    else:
        other = feed.scaled(3)
    longer = [
        section.replace(count=3 * section.count)
        if hasattr(section, "count")
        else section.replace(height=3 * section.height)
        for section in column.sections
    ]
    others = {"feed": (column, feeds | {name: other}), "length": (column.replace(sections=longer), feeds)}
    if "reflux_ratio" in column.specs:
        top_rate = (column.specs["top_rate"] + 0.4 * feed.flow) % (0.9 * feed.flow)
        specs = {"reflux_ratio": 4 * column.specs["reflux_ratio"], "top_rate": top_rate}
        others["specs"] = column.replace(specs=specs), feeds
    for kind, (unit, inlets) in others.items():
        with suppress(SolveError):
            yield kind, unit.solve(**inlets)


def starts(seed: int) -> Iterator[tuple[int, int, bool]]:
    """The steps with no start and with each misleading one, and whether the products agree."""
    case = draw(seed)
    try:
        base = case.column.solve(**case.feeds)
        twin = respecified(case, base)
        colds = [base] if twin is None else [base, twin.solve(**case.feeds)]
    except SolveError:
        return
    for kind, start in misleading(case):
        for cold in colds:
            warm = cold.unit.solve(**case.feeds, start=start)
            ours, theirs = (each.outlets["top"].molar_flows for each in (warm, cold))
            agree = bool(np.abs(ours - theirs).sum() < 2e-3 * theirs.sum())
            specs, verdict = "+".join(cold.unit.specs) or "none", "same" if agree else "DIFFERENT"
            print(seed, specs, "other", kind, cold.iterations, warm.iterations, verdict, flush=True)
            yield cold.iterations, warm.iterations, agree


def recycle_flashes(path: Path) -> float:
    case, before = flowsheets.load(path), flash_seconds()
    start = time.process_time()
    case.solve()
    return (time.process_time() - start) / ((before + flash_seconds()) / 2)


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=40)
    parser.add_argument("--first", type=int, default=0)
    arguments = parser.parse_args()
    met = []
    if rows := [row for seed in range(arguments.count) for row in starts(arguments.first + seed)]:
        cold, warm, agree = np.array(rows).T
        over = warm > MOST_TIMES * cold + SPARE_STEPS
        print(f"{len(rows)} starts: {warm.sum() / cold.sum():.2f} times the steps of none")
        print(f"{over.sum()} over the target, {(1 - agree).sum()} with another answer")
        met.append(agree.all() and not over.any())
    for name in RECYCLES:
        if not (path := FAULTS / f"{name}.toml").exists():
            print(f"{name}: skipped, as {FAULTS} is absent")
            continue
        flashes = recycle_flashes(path)
        print(f"{name}: {flashes:.0f} flashes (target {MOST_FLASHES})")
        met.append(flashes <= MOST_FLASHES)
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
