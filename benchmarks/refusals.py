"""Asks the generator's columns for more than they can do, and times how long they take to say so.

    python benchmarks/refusals.py [--count 500] [--first 0] [--jobs 2]

A few can do it after all, and those answers are checked as `convergence.py` checks its own. Exits 1 if one is
wrong, if a refusal does not name its cause, or if more than 1 in 100 take over 700 flashes.
"""

from __future__ import annotations

import sys

import numpy as np
from column_generator import draw, overreaching
from convergence import Outcome, over_seeds, solved_or_not

MOST_FLASHES = 700


def run(seed: int) -> list[Outcome]:
    """Solve one seed's column, and then overreach it from nothing."""
    case = draw(seed)
    result = solved_or_not(case, case.column)[1] if case.column.specs else None
    if result is None:
        return []
    outcome = solved_or_not(case, overreaching(case, result))[0]
    if outcome.verdict == "failed":
        # A specification is out of reach, or is met only by flooding a section or draining a draw.
        is_named = outcome.blamed in ("specs", "sections", "side_draws")
        outcome = outcome._replace(verdict="refused" if is_named else "unexplained")
    return [outcome]


def main() -> int:
    outcomes = over_seeds(run, __doc__, good=("refused", "solved"), bad=("unexplained", "wrong"))
    slow = np.percentile([outcome.flashes for outcome in outcomes if outcome.verdict == "refused"], 99)
    print(f"99 in 100 are refused within {slow:.0f} flashes (target {MOST_FLASHES})")
    return int(slow > MOST_FLASHES or any(each.verdict in ("unexplained", "wrong") for each in outcomes))


if __name__ == "__main__":
    sys.exit(main())
