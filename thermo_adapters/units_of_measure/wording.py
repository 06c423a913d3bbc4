"""A message restated in the units that its reader uses.

Within one message each kind of quantity has one unit. It is the first of these that there is:

1. that of the system of units that was asked for;
2. that in which the user wrote one of the message's values;
3. that in which the user wrote the nearest value of the kind;
4. the US unit if most of what the user wrote is in US units, or the metric one if any of it is not in SI.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal

from thermo_adapters.units_of_measure.expressions import parse_unit
from thermo_adapters.units_of_measure.mentions import KINDS, Mention, mentions
from thermo_adapters.units_of_measure.names import ROTATION
from thermo_adapters.units_of_measure.quantities import in_unit
from thermo_adapters.units_of_measure.systems import shown_in, shown_unit
from thermo_adapters.units_of_measure.targets import with_targets_as_written
from thermo_adapters.units_of_measure.written import Written

_US_UNIT = r"(?i)lb|ft|feet|foot|\bin|psi|btu|^(deg ?|°|Δ°)?[FR]$|fahr|gal|gpm|cfm|scf|hp\b|bbl|\""
_ONLY_FOR_GAS = r"(?i)[NS]m\^?3|\bNL|scf|[sn]lp?m|sccm"
_GAUGE = r"(?i)[ _-]?\(?(g|gauge)\)?$"
_ABOUT_A_DROP = r"pressure.(drop|rise)"
_ANY_SIZE = ("K", "delta_K", "Pa", "delta_Pa", "W", "mol/s", "kg/s", "m^3/s")
_FURTHEST = math.log(30)
"""Of the other kinds, a value further than this from all that were written is another thing: a hole is not
given in the unit of the shell."""
_LONGEST_NUMBER = 30
_COLDEST = 14.0
"""K. Less is no temperature that a stream can have, but a difference that its sentence does not mark."""
_LEAST_DIGITS = 3
_ROUNDING = {1: ROUND_CEILING, 0: ROUND_HALF_EVEN, -1: ROUND_FLOOR}
_DEGREES = {"degC": "°C", "degF": "°F", "degR": "°R", "K": "K"}


@dataclass(frozen=True)
class Wording:
    """What a user has written: quantities, the most relevant first, and names that look like quantities."""

    written: tuple[Written, ...] = ()
    names: tuple[str, ...] = ()

    def __call__(self, message: str, system: str | None = None, *, key: str = "") -> str:
        """`message`, which is about the input at `key`, in `system` or else in the user's units."""
        message = message if system else with_targets_as_written(message, key, self.written)
        by_kind: dict[str, list[Mention]] = {}
        is_about_a_drop = re.search(_ABOUT_A_DROP, f"{key} {message}") is not None
        for each in mentions(message, self.names):
            is_difference = (each.kind == "Pa" and is_about_a_drop) or self._echoes_a_difference(each)
            is_difference &= each.kind != "Pa" or not parse_unit(each.unit).zero
            kind = f"delta_{each.kind}" if is_difference else each.kind
            by_kind.setdefault(kind, []).append(each._replace(kind=kind))
        changes = [pair for group in by_kind.values() for pair in self._changes(message, group, system)]
        for each, text in sorted(changes, reverse=True):
            message = message[: each.start] + text + message[each.end :]
        return message

    def _echoes_a_difference(self, mention: Mention) -> bool:
        echo = (f"delta_{mention.kind}", float(mention.digits), mention.unit)
        return any((each.kind, each.reading, each.unit) == echo for each in self.written)

    def _changes(self, message: str, group: list[Mention], system: str | None) -> list[tuple[Mention, str]]:
        """The new text of each mention of one kind."""
        kind, values = group[0].kind, [_in_si(each) for each in group]
        if any(len(each.digits) > _LONGEST_NUMBER for each in group):
            return []
        # A pressure that is not gauge may be a figure's target, which is not marked as a difference.
        kinds = (kind, "Pa") if kind == "delta_Pa" else (kind,)
        written = [each for each in self.written if each.kind in kinds and not _is_gauge_for(kind, each)]
        own = _users_own(group, values, written)
        is_bare = not any(each.unit for each in own.values()) and (bool(own) or _is_si(group[0].unit))
        is_explained = "bare number" in message and is_bare
        if is_explained or (kind == "K" and not own and 0 < max(values) < _COLDEST):
            return []
        around = message[max(group[0].start - 40, 0) : group[0].end + 25]
        unit = _in_system(system, around, group) if system else self._unit(around, group, written, own)
        if unit and " absolute" in message:
            unit = re.sub("(?<=bar|psi)a$", "", _absolute(unit))
        if kind == "delta_Pa":
            unit = re.sub("(?<=bar|psi)a$", "", unit)
        unit = unit or (kind.removeprefix("delta_") if group[0].unit.startswith("delta_") else "")
        if not unit:
            return []
        is_unmarked = kind == "delta_K" and KINDS.get(group[0].unit) == kind
        label = _label(unit, kind, marked=is_unmarked)
        if all(_label(each.unit, kind, marked=is_unmarked) == label != "K" for each in group):
            return []
        numbers = _numbers(group, values, own, unit)
        return [
            (each, f"{n} {label}" if each.has_unit else n) for each, n in zip(group, numbers, strict=True)
        ]

    def _unit(
        self, around: str, group: list[Mention], written: list[Written], own: dict[int, Written]
    ) -> str:
        """The unit that the user would expect, or none to leave the text as it is."""
        kind, size = group[0].kind, max(abs(_in_si(each)) for each in group)
        if own:
            first = min(own.values(), key=lambda each: (not each.unit, written.index(each)))
            return first.unit
        if kind == "delta_K" and not written:
            written = [each for each in self.written if each.kind == "K"]
        usable = [each for each in written if each.unit and not re.search(_ONLY_FOR_GAS, each.unit)]
        if kind == "1/s":
            is_speed = _is_speed(around, group)
            usable = [each for each in usable if is_speed == (parse_unit(each.unit).dimension == ROTATION)]
        if not usable:
            is_bare = any(not each.unit for each in written)
            return "" if is_bare else self._by_default(around, group, self.written)
        usable.sort(key=lambda each: (not each.is_change, _distance(each.value, size)))
        near = (each for each in usable if kind in _ANY_SIZE or _distance(each.value, size) < _FURTHEST)
        nearest = next(near, None)
        return _absolute(nearest.unit) if nearest else self._by_default(around, group, usable[:1])

    @staticmethod
    def _by_default(around: str, group: list[Mention], written: Sequence[Written]) -> str:
        units = [each.unit for each in written if each.unit and each.kind in KINDS.values()]
        if 2 * sum(re.search(_US_UNIT, unit) is not None for unit in units) > len(units):
            return _in_system("US", around, group)
        if all(_is_si(each.unit) for each in group) and not all(map(_is_si, units)):
            return _in_system("metric", around, group)
        return ""


def _is_gauge_for(kind: str, written: Written) -> bool:
    return kind == "delta_Pa" and parse_unit(written.unit).zero > 0


def _is_si(unit: str) -> bool:
    scale = parse_unit(unit)
    return (scale.size, scale.zero) == (1, 0)


def _is_speed(around: str, group: list[Mention]) -> bool:
    return group[0].unit == "rpm" or "speed" in around


def _in_system(system: str, around: str, group: list[Mention]) -> str:
    kind = group[0].kind
    name = ("speed" if _is_speed(around, group) else "") if kind == "1/s" else around
    with shown_in(system):
        return shown_unit(name.replace("draws", "power"), kind, [_in_si(each) for each in group])


def _in_si(mention: Mention, reading: float | None = None) -> float:
    scale = parse_unit(mention.unit)
    size = scale.size / math.tau if scale.dimension == ROTATION else scale.size
    zero = 0.0 if mention.kind.startswith("delta_") else scale.zero
    return (float(mention.digits) if reading is None else reading) * size + zero


def _distance(first: float, second: float) -> float:
    return abs(math.log(abs(first / second))) if first and second else 0.0 if first == second else math.inf


def _absolute(unit: str) -> str:
    """A gauge unit is kept for messages that quote a gauge pressure: a vapour pressure is never gauge."""
    if parse_unit(unit).zero < 1000:
        return unit
    base = re.sub(_GAUGE, "", unit)
    return f"{base}a" if base.casefold() in ("bar", "psi") else base


def _label(unit: str, kind: str, *, marked: bool) -> str:
    """A unit as a message spells it. A difference that its sentence does not show as one is `marked`."""
    if kind in ("K", "delta_K"):
        scale = parse_unit(unit)
        for name, degree in _DEGREES.items():
            known = parse_unit(name)
            if math.isclose(scale.size, known.size) and (
                scale.is_difference or math.isclose(scale.zero, known.zero)
            ):
                degree = "K" if unit == "delta_K" else degree
                return f"Δ{degree}" if marked and degree != "K" else degree
    return re.sub(r"\^(?=[23])", "", unit).replace("*", " ") if "**" not in unit else unit


def _significant(digits: str) -> int:
    """How many figures a number was printed with. Zeros at the end of a decimal may have been dropped."""
    return max(len(Decimal(digits).as_tuple().digits), _LEAST_DIGITS)


def _users_own(group: list[Mention], values: list[float], written: list[Written]) -> dict[int, Written]:
    """For each mention that is a rounded copy of something that the user wrote, that quantity."""
    own: dict[int, Written] = {}
    for quantity in sorted(written, key=lambda each: not each.unit):
        gaps = [abs(value - quantity.value) for value in values]
        for index, (each, gap) in enumerate(zip(group, gaps, strict=True)):
            last_place = 10.0 ** (Decimal(each.digits).adjusted() + 1 - _significant(each.digits))
            is_rounded = gap <= 0.501 * (_in_si(each, last_place) - _in_si(each, 0.0))
            is_nearer = index not in own or gap < abs(values[index] - own[index].value)
            if (
                gap == min(gaps)
                and is_rounded
                and is_nearer
                and not each.rounding
                and (values[index] or not gap)
            ):
                own[index] = quantity
    return own


def _numbers(group: list[Mention], values: list[float], own: dict[int, Written], unit: str) -> list[str]:
    """Each value in `unit`, with its own precision, or more where that is needed to keep them in order."""
    kind = group[0].kind
    exact = [in_unit(own[i].value if i in own else value, kind, unit) for i, value in enumerate(values)]
    digits = max(_significant(each.digits) for each in group)
    for more in range(12):
        numbers = []
        for index, (each, number) in enumerate(zip(group, exact, strict=True)):
            if index in own and own[index].unit == unit:
                numbers.append(_plain(own[index].reading))
            elif parse_unit(each.unit)[:3] == parse_unit(unit)[:3]:
                numbers.append(each.digits)
            else:
                finer = 2 if kind == "K" and index in own else 0
                numbers.append(_plain(_rounded(number, each, unit, digits, more + finer)))
        pairs = [(float(text), value) for text, value in zip(numbers, values, strict=True)]
        if all(a < b for a, first in pairs for b, second in pairs if first < second):
            break
    return numbers


def _rounded(number: float, mention: Mention, unit: str, digits: int, more: int) -> float:
    """A temperature keeps its decimals, and a gauge pressure the figures of its absolute value."""
    value = Decimal(f"{number:.13g}")
    last_place = value.adjusted() + 1 - digits
    if mention.kind == "K":
        last_place = min(int(Decimal(mention.digits).as_tuple().exponent), 0)
    elif mention.kind == "Pa" and parse_unit(unit).zero:
        last_place = Decimal(_in_si(mention) / parse_unit(unit).size).adjusted() + 1 - digits
    step = Decimal(1).scaleb(max(last_place - more, value.adjusted() - 14))
    return float(value.quantize(step, _ROUNDING[mention.rounding]))


def _plain(number: float) -> str:
    return f"{number + 0.0:.15g}"
