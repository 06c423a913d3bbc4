"""Solves the generator's columns with no guess, and checks each answer from outside the solver.

    python benchmarks/convergence.py [--count 500] [--first 0] [--jobs 2]

Each seed gives a column on flow specifications and, if it has any, the same column on specifications taken
from that solution. Exits 1 if under 99.5 % converge or any answer is wrong.
"""

from __future__ import annotations

import argparse
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np
from column_generator import draw, respecified

from thermo_adapters import SolveError


class Outcome(NamedTuple):
    seed: int
    family: str
    specs: str
    verdict: str
    seconds: float
    iterations: int
    detail: str = ""


def faults(column, feeds, result) -> list[str]:
    """What is wrong with a result, judged from its published streams and profiles alone."""
    found = []
    fed = sum(stream.molar_flows for stream in feeds.values())
    taken = sum(stream.molar_flows for stream in result.outlets.values())
    if (np.abs(fed - taken) > 1e-8 * fed).any():
        found.append("a component balance is open")
    system = result.outlets["top"].system
    heat = [result.condenser_duty, result.reboiler_duty, *(stream.enthalpy_flow for stream in feeds.values())]
    for stream in result.outlets.values():
        phase = system.vapor if stream.vapor_fraction else system.liquid
        heat.append(
            -stream.flow * float(phase.enthalpy(np.array(stream.T), np.array(stream.P), stream.composition))
        )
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
    if end not in ("top", "bottom"):
        return getattr(result, key), wanted
    stream = result.outlets[end]
    if kind in ("rate", "temperature"):
        return stream.flow if kind == "rate" else stream.T, wanted
    ((name, share),) = wanted.items()
    index = stream.system.index(name)
    got = stream.molar_flows[index] / (stream.flow if kind == "mole_fraction" else fed[index])
    return got / (1 - got), share / (1 - share)


def run(seed: int) -> list[Outcome]:
    """Solve one seed's column, and then its respecified twin from nothing."""
    case, outcomes = draw(seed), []
    column = case.column
    while column is not None:
        start, result = time.process_time(), None
        try:
            result = column.solve(**case.feeds)
        except SolveError as error:
            verdict, detail = "failed", str(error)
        seconds = time.process_time() - start
        if result is not None:
            detail = "; ".join(faults(column, case.feeds, result))
            verdict = "wrong" if detail else "solved"
        specs = "+".join(column.specs) or "none"
        outcomes.append(
            Outcome(seed, case.family, specs, verdict, seconds, result.iterations if result else 0, detail)
        )
        column = respecified(case, result) if result is not None and column is case.column else None
    return outcomes


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=500)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    outcomes = []
    with ProcessPoolExecutor(arguments.jobs) as pool:
        for batch in pool.map(run, range(arguments.first, arguments.first + arguments.count)):
            outcomes += batch
            for outcome in batch:
                if outcome.verdict != "solved" or outcome.seconds > 10:
                    print(*outcome, flush=True)
    verdicts = Counter(outcome.verdict for outcome in outcomes)
    seconds = np.percentile([outcome.seconds for outcome in outcomes], [50, 90, 99, 100])
    print(
        f"{len(outcomes)} columns: " + ", ".join(f"{verdicts[v]} {v}" for v in ("solved", "failed", "wrong"))
    )
    print("Seconds each: median {:.2f}, 90 % {:.2f}, 99 % {:.1f}, most {:.1f}".format(*seconds))
    return int(verdicts["wrong"] > 0 or verdicts["solved"] < 0.995 * len(outcomes))


if __name__ == "__main__":
    sys.exit(main())
