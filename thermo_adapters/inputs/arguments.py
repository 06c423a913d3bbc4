"""Arguments as editors and type checkers see them."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from typing import ParamSpec, SupportsFloat, TypeVar

from thermo_adapters.errors import unknown

Quantity = SupportsFloat | str
"""A number in SI, a string with a unit, or a pint quantity."""

_Arguments = ParamSpec("_Arguments")
_Value = TypeVar("_Value")


def known_keywords(method: Callable[_Arguments, _Value]) -> Callable[_Arguments, _Value]:
    """Raise `InputError` for an unknown keyword. Unlike `**others`, this lets an editor mark it too."""
    known = list(inspect.signature(method).parameters)[1:]

    @functools.wraps(method)
    def checked(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Value:
        for key in keywords:
            if key not in known:
                raise unknown("key", key, known, key)
        return method(*arguments, **keywords)

    return checked
