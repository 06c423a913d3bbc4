"""Fields of a frozen result that are worked out when one of them is first read."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

Kind = TypeVar("Kind")

_SOURCE = "_deferred"


class _Deferred:
    """Stands in for a field that the instance does not hold yet."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, result: object, kind: type | None = None) -> Any:
        if result is None:
            raise AttributeError(self._name)
        held = vars(result)
        for name, value in held[_SOURCE]().items():
            held.setdefault(name, value)
        return held[self._name]


def deferring(kind: type[Kind], *names: str) -> Callable[[Mapping[str, Any], Callable[[], Any]], Kind]:
    """A maker of the dataclass `kind`, from its other fields and a function that gives those in `names`.

    That function is pickled and copied with the result, and must not raise.
    """
    given = {field.name for field in dataclasses.fields(kind)} - set(names)  # type: ignore[arg-type]
    for name in names:
        setattr(kind, name, _Deferred(name))

    def make(fields: Mapping[str, Any], source: Callable[[], Any]) -> Kind:
        assert fields.keys() == given
        result = object.__new__(kind)
        vars(result).update(fields, **{_SOURCE: source})
        return result

    return make
