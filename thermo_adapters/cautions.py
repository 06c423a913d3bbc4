"""A warning that knows how far it could move the result, and the order in which warnings are given.

An effect is a fraction of the result's main figures, or of the size needed to reach them. It is a rough
figure that serves to rank, and is not an error band.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Literal, Self

INVALID = 2.0
"""The equipment would not work so, or the model leaves out what decides the result."""
LARGE = 0.5
MODERATE = 0.2
"""Also the effect of a plain string, such as one from a user's own unit."""
SMALL = 0.05
NEGLIGIBLE = 0.005
ROUTINE = 0.1
"""A range note with less effect than this is routine."""


class Caution(str):
    """The text of a warning: the finding first, and what to do last.

    `effect` is how far it could move the result. `components` are the CAS numbers that it is about, if its
    effect depends on how much of them there is, and `scope` says whether it doubts their equilibrium, a
    property of the pure substance, one of their blend with water, or a reaction between them. A routine
    range note has the `routine_advice` that it ends with, which folding leaves out. A line that stands for
    several warnings has them as `details`. `place` is what `under` has put in front.
    """

    effect: float
    components: frozenset[str] = frozenset()
    scope: Literal["equilibrium", "pure", "blend", "reaction"] = "equilibrium"
    routine_advice: str = ""
    details: tuple[Caution, ...] = ()
    place: str = ""

    def __new__(cls, text: str, effect: float = MODERATE, **fields: Any) -> Self:
        caution = super().__new__(cls, text)
        vars(caution).update(fields, effect=float(effect) if effect >= 0 else MODERATE)
        return caution

    def but(self, text: str | None = None, **changes: Any) -> Self:
        """A copy with another text, or other fields."""
        return type(self)(self if text is None else text, **{**vars(self), **changes})

    @property
    def is_routine(self) -> bool:
        """Whether it is a range note of little effect."""
        return bool(self.routine_advice)


def as_caution(message: object) -> Caution:
    """Any warning as a `Caution`."""
    return message if isinstance(message, Caution) else Caution(str(message), MODERATE)


def under(name: str, messages: Iterable[str]) -> list[Caution]:
    """The warnings with `name: ` in front of each."""
    return [
        each.but(f"{name}: {each}", place=f"{name}: {each.place}".removesuffix(": "))
        for each in unfolded(messages)
    ]


def unfolded(messages: Iterable[str]) -> list[Caution]:
    """The warnings, with those that `ranked` has put on one line apart again."""
    return [note for each in map(as_caution, messages) for note in each.details or [each]]


def distinct(messages: Iterable[str]) -> list[Caution]:
    """Each warning once, where it first comes, with the greatest effect that it has anywhere."""
    found: dict[str, Caution] = {}
    for each in unfolded(messages):
        if each not in found or each.effect > found[each].effect:
            found[each] = each
    return list(found.values())


def ranked(messages: Iterable[str]) -> list[str]:
    """Each warning once, the greatest effect first, and the routine range notes last as one line.

    A minor warning that comes under several names is given once, under them all.

    >>> ranked([Caution("Near weeping.", SMALL), "My own.", Caution("Flooded.", INVALID)])
    ['Flooded.', 'My own.', 'Near weeping.']
    """
    ordered = sorted(distinct(messages), key=lambda each: -each.effect)
    routine = [each for each in ordered if each.is_routine]
    alike: dict[tuple[bool, str], list[Caution]] = {}
    for each in ordered:
        if not each.is_routine:
            is_minor = bool(each.place) and each.effect < ROUTINE
            alike.setdefault((is_minor, each.removeprefix(each.place) if is_minor else each), []).append(each)
    lines: list[str] = [_joined(each) for each in alike.values()]
    return lines + ([_folded(routine)] if routine else [])


def gathered(general: Iterable[str], named: Iterable[tuple[str, Iterable[str]]]) -> list[str]:
    """The ranked warnings of a whole, from those of its `named` parts.

    A `general` one is given once and under no name, with the greatest effect that it has in any part.
    """
    shared = distinct(general)
    parts = [(name, unfolded(messages)) for name, messages in named]
    rated = distinct(each for _, messages in parts for each in messages if each in shared)
    own = [each for name, messages in parts for each in under(name, (m for m in messages if m not in shared))]
    return ranked([*rated, *(each for each in shared if each not in rated), *own])


def _joined(alike: list[Caution]) -> Caution:
    first, *others = alike
    if not others:
        return first
    text = ", ".join(each.place for each in alike) + first.removeprefix(first.place)
    return Caution(text, first.effect, details=tuple(alike))


def _folded(notes: list[Caution]) -> Caution:
    place, *others = dict.fromkeys(note.place for note in notes)
    start = f"{place}: " if place and not others else ""
    findings = "".join(note.removeprefix(start).removesuffix(note.routine_advice) for note in notes)
    text = f"{start}Of little effect here: {findings}Keep the usual margin."
    return Caution(text, notes[0].effect, details=tuple(notes))
