"""A target that was missed, in a unit that only the target itself can be converted to.

Per cent has no SI unit to be found by, and mg/L takes one component's molar mass. So only two numbers of a
message take such a unit: the value that was asked for, and the nearest that was reached.
"""

from __future__ import annotations

import re
from collections.abc import Iterable

from thermo_adapters.units_of_measure.expressions import parse_unit
from thermo_adapters.units_of_measure.mentions import NUMBER
from thermo_adapters.units_of_measure.written import FRACTIONS, TARGET, Written, noted_so_far

_UNIT = r"(?: mol/(?:s|m\^?3|\(m\^?3.s\)))?"
_MISSED = (
    rf"(?<![\w.])(?P<asked>{NUMBER})(?P<unit>{_UNIT})"
    r"(?P<verdict>(?: cannot be met| is out of reach| is passed at every \S+ so it sets none)?\. "
    r"The (?:best|nearest|nearest reached) is |, but at most )"
    rf"(?P<reached>{NUMBER})(?P=unit)"
)
_PASSED = (
    rf"(?<= is )(?P<reached>{NUMBER})(?P<unit>{_UNIT})(?P<verdict> and passes its target of )"
    rf"(?P<asked>{NUMBER})(?P=unit)"
)
_OF_A_FRACTION = {
    "": "fraction|recovery|removal|saturation|murphree|holdup|to_feed",
    "mole": "mole_fraction|to_feed",
    "mass": "mass_fraction",
}


def has_missed_target(message: str) -> bool:
    """Whether it says what was asked for and what was reached."""
    return re.search(_MISSED, message) is not None


def with_targets_as_written(message: str, key: str, written: Iterable[Written]) -> str:
    """`message`, which is about `key`, with a missed target in the unit in which it was `written`."""
    given = [each for each in written if each.unit and each.value and each.kind in (TARGET, *FRACTIONS)]

    def reworded(found: re.Match[str]) -> str:
        about, digits = f"{key} {message[: found.start()]}", found["asked"]
        for each in given:
            if each.kind == TARGET:
                is_it = bool(found["unit"]) and abs(float(digits) / each.value - 1) < 6e-4
            else:
                is_named = re.search(_OF_A_FRACTION.get(parse_unit(each.unit).basis, "$^"), about) is not None
                is_it = is_named and not found["unit"] and float(digits) == each.value
            if is_it:
                figures = len(found["reached"].partition("e")[0].replace(".", "").lstrip("-0"))
                reached = float(f"{float(found['reached']) * each.reading / each.value:.{max(figures, 3)}g}")
                pair = [f"{number:.15g} {each.unit}" for number in (each.reading, reached)]
                return found["verdict"].join(pair if found.start("asked") == found.start() else pair[::-1])
        return found[0]

    for pattern in (_MISSED, _PASSED) if given else ():
        message = re.sub(pattern, reworded, message)
    return message


def as_asked(message: str) -> str:
    """A warning about the target of the search that is running. Its result will not keep that target."""
    return with_targets_as_written(message, "", noted_so_far())
