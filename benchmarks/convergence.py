"""Solves the generator's columns with no guess, and checks each answer from outside the solver.

    python benchmarks/convergence.py [--count 500] [--first 0] [--jobs 2]

Each seed gives a column on flow specifications and, if it has any, the same column on specifications taken
from that solution. Exits 1 if under 99.8 % converge, any answer is wrong, or a column, solved or not, takes
over 2,500 flashes.
"""

from __future__ import annotations

import argparse
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np
from column_generator import Case, draw, respecified, tray_temperatures
from reference_flash import flash_seconds

from thermo_adapters import SolveError

LEAST_SOLVED, MOST_FLASHES = 0.998, 2500


class Outcome(NamedTuple):
    seed: int
    family: str
    specs: str
    verdict: str
    seconds: float
    flashes: float
    """The same time, over that of flashes timed straight afterwards."""
    iterations: int
    detail: str = ""
    blamed: str | int | None = None
    """The argument that an error is about."""

    def __str__(self) -> str:
        cost = f"{self.flashes:.0f} flashes, {self.seconds:.2f} s, {self.iterations} steps"
        return f"{self.seed} {self.family} {self.specs}: {self.verdict} in {cost}. {self.detail}".strip()


def faults(column, feeds, result) -> list[str]:
    """What is wrong with a result, judged from its published streams and profiles alone."""
    found = []
    fed = sum(stream.molar_flows for stream in feeds.values())
    taken = sum(stream.molar_flows for stream in result.outlets.values())
    if (np.abs(fed - taken) > 1e-8 * fed).any():
        found.append("a component balance is open")
    system = result.outlets["top"].system
    heat = [result.condenser_duty, result.reboiler_duty, *(stream.enthalpy_flow for stream in feeds.values())]
    products = list(result.outlets.values())
    if not any("solved with one liquid" in text for text in result.warnings):
        products = [part for each in products for part in ([each] if each.vapor_fraction else each.liquids())]
    for stream in products:
        phase = system.vapor if stream.vapor_fraction else system.liquid
        heat.append(
            -stream.flow * float(phase.enthalpy(np.array(stream.T), np.array(stream.P), stream.composition))
        )
    heat += result.intercooler_duties.values()
    if abs(sum(heat)) > 1e-8 * max(map(abs, heat)):
        found.append("the energy balance is open")
    if column.reboiler == "partial":
        # A bubble point from the flash routine, which refuses the trivial solution of an equation of state.
        bottom = result.outlets["bottom"]
        x = bottom.composition
        if any("two liquid phases" in text and "the reboiler" in text for text in result.warnings):
            # The flash would split this liquid. The column says that it has not.
            boils = abs(system.k_values(bottom.T, bottom.P, x) @ x - 1) < 1e-6
        else:
            boils = abs(system.flash(x, P=bottom.P, vapor_fraction=0).T - bottom.T) < 1e-3
        if not boils:
            found.append("the bottom product is not at its bubble point")
    if min(min(values) for key in "xy" for values in result.profiles[key].values()) < 0:
        found.append("a mole fraction is negative")
    for key, wanted in column.specs.items():
        if not np.isclose(*_reached(result, key, wanted, fed), rtol=1e-6, atol=0):
            found.append(f"{key} is not met")
    return found


def _reached(result, key: str, wanted, fed) -> tuple[float, float]:
    end, _, kind = key.partition("_")
    if key == "reflux_rate":
        return result.reflux_ratio * result.outlets["top"].flow, wanted
    if key == "top_to_feed":
        return result.outlets["top"].flow / fed.sum(), wanted
    if key == "stage_temperature":
        ((tray, T),) = wanted.items()
        return tray_temperatures(result)[tray - 1], T
    if end not in ("top", "bottom"):
        return getattr(result, key), wanted
    stream = result.outlets[end]
    if kind in ("rate", "temperature"):
        return stream.flow if kind == "rate" else stream.T, wanted
    ((name, share),) = wanted.items()
    index = stream.system.index(name)
    got = stream.molar_flows[index] / (stream.flow if kind == "mole_fraction" else fed[index])
    if kind == "mass_fraction":
        got = stream.mass_fractions[name]
    return got / (1 - got), share / (1 - share)


def solved_or_not(case: Case, column):
    """The outcome of solving `column` on the feeds of `case`, and the result if there is one."""
    start, result, blamed = time.process_time(), None, None
    try:
        result = column.solve(**case.feeds)
    except SolveError as error:
        verdict, detail, blamed = "failed", error.brief, next(iter(error.key), None)
    seconds = time.process_time() - start
    if result is not None:
        detail = "; ".join(faults(column, case.feeds, result))
        verdict = "wrong" if detail else "solved"
    specs, iterations = "+".join(column.specs) or "none", result.iterations if result else 0
    return Outcome(
        case.seed,
        case.family,
        specs,
        verdict,
        seconds,
        seconds / flash_seconds(3 + int(15 * seconds)),  # the speed of a machine drifts within a second
        iterations,
        detail,
        blamed,
    ), result


def run(seed: int) -> list[Outcome]:
    """Solve one seed's column, and then its respecified twin from nothing."""
    case = draw(seed)
    outcome, result = solved_or_not(case, case.column)
    twin = None if result is None else respecified(case, result)
    return [outcome] if twin is None else [outcome, solved_or_not(case, twin)[0]]


def over_seeds(
    work, description: str, *, good: tuple[str, ...], bad: tuple[str, ...], count: int = 500
) -> list[Outcome]:
    """Do `work` on the seeds that the command line names. Prints each outcome, and then a summary."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--count", type=int, default=count)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    outcomes = []
    with ProcessPoolExecutor(arguments.jobs) as pool:
        for batch in pool.map(work, range(arguments.first, arguments.first + arguments.count)):
            outcomes += batch
            for outcome in batch:
                print(outcome, flush=True)
    print("\nThe slowest, and all that went wrong:")
    for rank, outcome in enumerate(sorted(outcomes, key=lambda outcome: -outcome.flashes)):
        if rank < 5 or outcome.verdict in bad:
            print(outcome)
    verdicts = Counter(outcome.verdict for outcome in outcomes)
    print(f"{len(outcomes)} columns: " + ", ".join(f"{verdicts[v]} {v}" for v in (*good, *bad)))
    for unit in ("seconds", "flashes"):
        times = np.percentile([getattr(o, unit) for o in outcomes if o.verdict == good[0]], [50, 90, 99, 100])
        print(
            "To be {}, in {}: median {:.3g}, 90 % {:.3g}, 99 % {:.4g}, most {:.4g}".format(
                good[0], unit, *times
            )
        )
    return outcomes


def main() -> int:
    outcomes = over_seeds(run, __doc__, good=("solved",), bad=("failed", "wrong"))
    verdicts, slowest = [each.verdict for each in outcomes], max(each.flashes for each in outcomes)
    solved = verdicts.count("solved") / len(verdicts)
    print(f"Solved: {solved:.2%} (target {LEAST_SOLVED:.1%})")
    print(f"The slowest of all: {slowest:.0f} flashes (target {MOST_FLASHES})")
    return int("wrong" in verdicts or solved < LEAST_SOLVED or slowest > MOST_FLASHES)


if __name__ == "__main__":
    sys.exit(main())
