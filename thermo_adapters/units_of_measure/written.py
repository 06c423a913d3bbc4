"""How quantities were written, kept beside the SI numbers so that a message can answer in the same units.

`classify` notes each quantity that it reads in the `Notebook` that is open, if there is one. The object that
is being made keeps those notes as `_written`, which takes no part in its equality or its JSON.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextvars import ContextVar
from typing import NamedTuple, Self

FRACTIONS = ("", "mol/mol", "kg/kg")
TARGET = "target"
"""The kind of a quantity that took a molar mass, or the like, to put in the SI unit of its figure."""

_MOST_KEPT = 200
_MOST_DIGITS = 11
"""A reading with more was computed, as a search's trial is."""

_open: ContextVar[Notebook | None] = ContextVar("written_quantities", default=None)


class Written(NamedTuple):
    """A quantity that is `value` in the SI unit `kind`, and was written as `reading` in `unit`.

    A bare number has no `unit`. A change, such as one by `--set`, is the latest word on the units wanted.
    """

    kind: str
    value: float
    reading: float
    unit: str
    is_change: bool = False


class Notebook:
    """A context that collects the quantities read inside it, and hands them on to the one around it.

    In one that is `derived`, the library works on what was given before. A bare number there is its own,
    unless it is among those just `given`.
    """

    def __init__(self, *, derived: bool = False, given: Collection[float] = ()) -> None:
        self._outer = _open.get()
        self.derived, self.given = derived, given
        if self._outer is not None and self._outer.derived:
            self.derived, self.given = True, self._outer.given
        self._notes: dict[tuple[str, float], Written] = {}

    def __enter__(self) -> Self:
        self._token = _open.set(self)
        return self

    def __exit__(self, *_: object) -> None:
        _open.reset(self._token)
        if self._outer is not None:
            for each in self._notes.values():
                self._outer.add(each)

    def add(self, quantity: Written) -> None:
        """Of two ways to write one value the first counts, unless it has no unit."""
        earlier = self._notes.get(quantity[:2])
        if len(self._notes) < _MOST_KEPT and (earlier is None or not earlier.unit):
            self._notes[quantity[:2]] = quantity

    def after(self, earlier: tuple[Written, ...] = ()) -> tuple[Written, ...]:
        """What is new here, and then the `earlier` notes."""
        if not self._notes:
            return earlier
        # A description keeps a mass flow as text in SI, and a copy of it reads that again.
        known = {(*each[:2], unit) for each in earlier if each.unit for unit in (each.unit, each.kind)}
        new = (each for key, each in self._notes.items() if (*key, each.unit) not in known)
        return (*new, *earlier)[:_MOST_KEPT]


def note(kind: str, value: float, reading: float, unit: str) -> None:
    """Note a quantity that has just been read."""
    notebook = _open.get()
    if notebook is None or (not unit and kind in FRACTIONS):
        return
    if not notebook.derived:
        notebook.add(Written(kind, value, reading, unit))
    elif (unit or reading in notebook.given) and float(f"{reading:.{_MOST_DIGITS}g}") == reading:
        notebook.add(Written(kind, value, reading, unit, is_change=unit not in ("", kind)))


def numbers_in(values: Iterable[object], depth: int = 3) -> set[float]:
    """The bare numbers among `values`, and in the tables among them."""
    found: set[float] = set()
    for value in values:
        if isinstance(value, int | float):
            found.add(value)
        elif isinstance(value, dict) and depth:
            found |= numbers_in(value.values(), depth - 1)
    return found


def noted_so_far() -> tuple[Written, ...]:
    """What is in the notebook that is open."""
    notebook = _open.get()
    return () if notebook is None else notebook.after()


def is_derived() -> bool:
    """Whether the library is at work for a caller further out, which will word the messages."""
    notebook = _open.get()
    return notebook is not None and notebook.derived


def written_by(thing: object) -> tuple[Written, ...]:
    """The notes that `thing` keeps of its own arguments."""
    return tuple(getattr(thing, "__dict__", {}).get("_written", ()))


def parts_of(thing: object, seen: set[int]) -> Iterator[object]:
    """`thing` and all that was given to make it, its names included."""
    if isinstance(thing, int | float | None) or id(thing) in seen:
        return
    seen.add(id(thing))
    yield thing
    attributes = getattr(thing, "__dict__", {})
    inner: list[object] = []
    if isinstance(thing, Mapping):
        inner = [*thing, *thing.values()]
    elif isinstance(thing, list | tuple) and not isinstance(thing, Written):
        inner = list(thing)
    elif "_written" in attributes or (dataclasses.is_dataclass(thing) and not isinstance(thing, type)):
        inner = [value for key, value in attributes.items() if not key.startswith("_")]
    for each in inner:
        yield from parts_of(each, seen)
