"""What `help` shows of descriptions and results."""

from __future__ import annotations

import ast
import dataclasses
import functools
import inspect
import itertools
import sys
import textwrap
from typing import Any, TypeVar

from pydantic import BaseModel

_Class = TypeVar("_Class", bound=type)


_FOR_SOLVERS = {
    *("plan", "check_size", "check_phases", "stage_model", "reaction_zone", "chemistry", "refines", "bind"),
    *("first_count", "rough_pressure_drop", "length_in_trays", "least_diameter", "shell", "diameter_for"),
    *("geometry", "dimensions", "with_dimensions", "measured", "flood_fractions", "flood_remedy"),
    *("warn_if_flooded", "disclose", "review", "sizing_limit", "sizing_variables"),
    *("check_fits", "check_speed", "power_number_in", "link", "solved_flood_fractions"),
}
"""What only the library's solvers call. On a section these would outnumber the methods that users call."""


class DescriptionType(type(BaseModel)):  # type: ignore[misc]
    """Shows a description's keywords and its own methods, in place of pydantic's."""

    @property
    def __signature__(cls) -> inspect.Signature:
        keywords = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=_default(field))
            for name, field in cls.model_fields.items()
        ]
        return inspect.Signature(sorted(keywords, key=lambda each: each.default is not each.empty))

    @__signature__.setter
    def __signature__(cls, _: object) -> None:
        """Pydantic offers that of `__init__`, which is `**given`."""

    def __dir__(cls) -> list[str]:
        hidden = {*vars(BaseModel), *_FOR_SOLVERS}
        return [name for name in super().__dir__() if name[0] != "_" and name not in hidden]


def _default(field: Any) -> object:
    if field.is_required():
        return inspect.Parameter.empty
    default = field.get_default(call_default_factory=True)
    return {} if isinstance(default, BaseModel) else default


def lists_attributes(kind: _Class) -> _Class:
    """Ends a dataclass's docstring with its fields and its bases': each one's type, SI unit and meaning.

    A meaning is the string under the field, which an editor shows too.
    """
    kind.__doc__ = _WithAttributes(kind.__doc__ or kind.__name__)  # type: ignore[assignment]
    return kind


@dataclasses.dataclass
class _WithAttributes:
    """A class's `__doc__`. The source is read only when it is asked for."""

    summary: str

    def __get__(self, instance: object, kind: type) -> str:
        if "__match_args__" not in vars(kind):  # `dataclass` asks too, before it has finished the class.
            return self.summary
        meanings: dict[str, str] = {}
        for base in reversed(kind.__mro__):
            meanings |= _meanings(base.__module__).get(base.__name__, {})
        lines = [inspect.cleandoc(self.summary), "", "Attributes", "----------"]
        for field in dataclasses.fields(kind):
            if field.name[0] != "_" and (field.repr or field.name in meanings):
                unit = field.metadata.get("unit", "").removeprefix("delta_")
                declared = getattr(field.type, "__name__", field.type)
                lines.append(f"{field.name} : {declared}{f', {unit}' if unit else ''}")
                lines += textwrap.wrap(
                    meanings.get(field.name, ""), 104, initial_indent="    ", subsequent_indent="    "
                )
        return "\n".join(lines).strip()


@functools.cache
def _meanings(module: str) -> dict[str, dict[str, str]]:
    """By class and then by field, the strings under the fields of a module's classes."""
    try:
        tree = ast.parse(inspect.getsource(sys.modules[module]))
    except (KeyError, OSError, TypeError, SyntaxError):  # What was typed at a prompt has no source.
        return {}
    return {
        kind.name: {
            ast.unparse(field.target): " ".join(str(below.value.value).split())
            for field, below in itertools.pairwise(kind.body)
            if isinstance(field, ast.AnnAssign)
            and isinstance(below, ast.Expr)
            and isinstance(below.value, ast.Constant)
        }
        for kind in ast.walk(tree)
        if isinstance(kind, ast.ClassDef)
    }
