"""Where messages leave the library, and take the units of their reader.

Messages are composed in SI. A constructor that `remembers_units` keeps how its quantities were written, a
copy `keeps_units`, and a solve `answers_in_units`. An error is restated only when it is made a string.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar, cast

from thermo_adapters.cautions import Caution
from thermo_adapters.errors import InputError, UnitopsError
from thermo_adapters.units_of_measure.mentions import has_mention, mentions
from thermo_adapters.units_of_measure.quantities import in_unit
from thermo_adapters.units_of_measure.systems import chosen_system
from thermo_adapters.units_of_measure.targets import has_missed_target
from thermo_adapters.units_of_measure.wording import Wording
from thermo_adapters.units_of_measure.written import (
    TARGET,
    Notebook,
    Written,
    is_derived,
    numbers_in,
    parts_of,
    written_by,
)

Function = TypeVar("Function", bound=Callable[..., Any])


def restated(message: str, *sources: object) -> str:
    """A warning in the units in which its `sources` were written. Without any, in the system in force.

    Parameters
    ----------
    message : str
    *sources
        Units, streams and flowsheets, or tables of them. The most relevant comes first.
    """
    if not sources:
        system = chosen_system()
        place = message.partition(": ")[0] + ": "
        is_place = len(place) < min(len(message), 60) and "=" not in place
        return _reworded(message, Wording(names=(place,) * is_place), system) if system else message
    return (
        message if is_derived() or not has_mention(message) else _reworded(message, _wording(sources), None)
    )


def restated_all(collect: Callable[[], Iterable[str]], *sources: object) -> list[str]:
    """The warnings that `collect` gives, each `restated`. It gets its parts' in SI, to compare them."""
    with Notebook(derived=True):
        messages = list(collect())
    if is_derived() or not any(map(has_mention, messages)):
        return messages
    wording = _wording(sources)
    return [_reworded(message, wording, None) for message in messages]


def _reworded(message: str, wording: Wording, system: str | None) -> str:
    text = wording(message, system)
    if isinstance(message, Caution):
        return message.but(text, details=tuple(_reworded(each, wording, system) for each in message.details))
    return message if text == message else text


def _wording(sources: object) -> Wording:
    written: list[Written] = []
    names: list[str] = []
    for part in parts_of(sources, set()):
        written += [part] if isinstance(part, Written) else written_by(part)
        if isinstance(part, str) and _is_a_name(part):
            names.append(part)
    return Wording(tuple(filter(_is_readable, dict.fromkeys(written))), tuple(names))


def _is_readable(quantity: Written) -> bool:
    """A pint quantity's unit may have a symbol that is read as another, or not at all."""
    if quantity.kind == TARGET:
        return True
    try:
        reading = in_unit(quantity.value, quantity.kind, quantity.unit) if quantity.unit else quantity.value
    except InputError:
        return False
    return math.isclose(reading, quantity.reading, rel_tol=1e-6, abs_tol=1e-9)


def _is_a_name(text: str) -> bool:
    """Whether it has a quantity in it, and more: "10 bar steam" is a name, and "10 bar" is not."""
    if text.endswith(".") or "\n" in text:
        return False
    return any(text[: each.start].strip() or text[each.end :].strip() for each in mentions(text))


@dataclass(frozen=True)
class _ErrorWording:
    """The wording of an error. Most errors are caught and never read, so this waits until one is."""

    sources: tuple[object, ...]

    def __call__(self, message: str, system: str | None, key: str) -> str:
        if not has_mention(message) and not has_missed_target(message):
            return message
        return _wording(self.sources)(message, system or chosen_system(), key=key)

    def __reduce__(self) -> tuple[Any, ...]:
        wording = _wording(self.sources)
        return type(self), ((*wording.written, *wording.names),)


def _answer(error: UnitopsError, *sources: object) -> None:
    inner = error.wording.sources if isinstance(error.wording, _ErrorWording) else ()
    error.wording = _ErrorWording((*inner, *sources))


def remembers_units(make: Function) -> Function:
    """For an `__init__` or another maker of an object, which then keeps how its quantities were written."""

    @functools.wraps(make)
    def remembering(*arguments: Any, **keywords: Any) -> Any:
        with Notebook() as notebook:
            try:
                made = make(*arguments, **keywords)
            except UnitopsError as error:
                _answer(error, notebook.after(), keywords, arguments[make.__name__ == "__init__" :])
                raise
        vars(arguments[0] if made is None else made)["_written"] = notebook.after()
        return made

    return cast("Function", remembering)


def keeps_units(change: Function) -> Function:
    """For a method that returns a changed copy, which knows the units of the original and of the change."""

    @functools.wraps(change)
    def keeping(self: Any, /, *arguments: Any, **keywords: Any) -> Any:
        with Notebook(derived=True, given=numbers_in([*arguments, keywords])) as notebook:
            try:
                changed = change(self, *arguments, **keywords)
            except UnitopsError as error:
                _answer(error, notebook.after(written_by(self)), self)
                raise
        vars(changed)["_written"] = notebook.after(written_by(self))
        return changed

    return cast("Function", keeping)


def answers_in_units(solve: Function) -> Function:
    """For a calculation, whose errors are then in the units in which its arguments were written."""

    @functools.wraps(solve)
    def answering(*arguments: Any, **keywords: Any) -> Any:
        with Notebook(derived=True) as notebook:
            try:
                return solve(*arguments, **keywords)
            except UnitopsError as error:
                given = {key: value for key, value in keywords.items() if key != "start"}
                _answer(error, arguments[:1], given, notebook.after())
                raise

    return cast("Function", answering)


def error_text(error: BaseException) -> str:
    """Any error's message, in the system of units in force even if the error knows of no user's units."""
    if isinstance(error, UnitopsError):
        _answer(error)
    return str(error)
