"""Frozen, validated descriptions of hardware, and the kinds of field they hold."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Self, get_args

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError
from pydantic_core import core_schema

from thermo_adapters.errors import InputError, choose, located, unknown
from thermo_adapters.units_of_measure.messages import keeps_units, remembers_units
from thermo_adapters.units_of_measure.quantities import to_si
from thermo_adapters.units_of_measure.systems import figure_in
from unitops.field_types import Float

if TYPE_CHECKING:  # Checkers derive the keywords only from pydantic's own metaclass.
    from pydantic._internal._model_construction import ModelMetaclass as DescriptionType
else:
    from unitops.help_text import DescriptionType


@dataclass(frozen=True)
class Measured:
    """Marks a float field as a quantity: converts it to the SI `unit`, and checks its bounds."""

    unit: str
    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    at_most: float | None = None

    @property
    def shown_unit(self) -> str:
        return self.unit.removeprefix("delta_")

    def convert(self, value: object) -> float:
        """`value` as an SI float within the bounds."""
        number = to_si(value, self.unit)
        for bound, words, holds in (
            (self.above, "greater than", float.__gt__),
            (self.at_least, "at least", float.__ge__),
            (self.below, "less than", float.__lt__),
            (self.at_most, "at most", float.__le__),
        ):
            if bound is not None and not holds(number, float(bound)):
                raise InputError(f"must be {words} {f'{bound:g} {self.unit}'.strip()}, but is {value}.")
        return number

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(self.convert)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        words = f"A number in {self.shown_unit}, or a string with a unit." if self.unit else "A number."
        return {"type": ["number", "string"], "description": words}


def one_of(what: str, choices: Iterable[str], *, own_function: bool = False) -> BeforeValidator:
    """Marks a field as a name out of `choices`, in any letter case, or else the user's own function."""

    def convert(value: object) -> object:
        return value if own_function and callable(value) else choose(what, value, choices)

    return BeforeValidator(convert)


def whole_number(least: int, most: int) -> BeforeValidator:
    """Marks an int field as a count from `least` to `most`."""

    def convert(value: object) -> int:
        if isinstance(value, str) and re.fullmatch(r"\s*[0-9]{1,12}\s*", value):
            value = int(value)
        is_number = isinstance(value, int | float | np.number) and not isinstance(value, bool)
        number: Any = value
        if not (is_number and least <= number <= most and number == int(number)):
            raise InputError(f"must be a whole number from {least} to {most}, but is {value!r}.")
        return int(number)

    return BeforeValidator(convert)


Length = Annotated[Float, Measured("m", above=0)]
Volume = Annotated[Float, Measured("m^3", above=0)]
Temperature = Annotated[Float, Measured("K", above=0)]
Pressure = Annotated[Float, Measured("Pa", above=0)]
PressureDrop = Annotated[Float, Measured("delta_Pa", at_least=0)]
Power = Annotated[Float, Measured("W", above=0)]
Duty = Annotated[Float, Measured("W")]
Speed = Annotated[Float, Measured("1/s", above=0)]
Density = Annotated[Float, Measured("kg/m^3", above=0)]
Viscosity = Annotated[Float, Measured("Pa*s", above=0)]
SurfaceTension = Annotated[Float, Measured("N/m", above=0)]
Diffusivity = Annotated[Float, Measured("m^2/s", above=0)]
Positive = Annotated[Float, Measured("", above=0)]
Fraction = Annotated[Float, Measured("", above=0, below=1)]


class Description(BaseModel, metaclass=DescriptionType):
    """An immutable set of validated keyword arguments. Bad ones raise `InputError`."""

    model_config = ConfigDict(frozen=True, extra="forbid", arbitrary_types_allowed=True, defer_build=True)

    @remembers_units
    def __init__(self, /, **given: Any) -> None:
        fields = type(self).model_fields
        for key in given:
            if key not in fields:
                raise unknown("key", key, fields, key)
        try:
            super().__init__(**given)
        except ValidationError as error:
            raise _first_fault(error) from None

    @keeps_units
    def replace(self, /, **changes: Any) -> Self:
        """A validated copy. `changes` are keywords of the class, such as `diameter="1.2 m"`."""
        return type(self)(**{**{key: getattr(self, key) for key in self.model_fields_set}, **changes})

    def value_at(self, path: str, unit: str | None = None) -> Any:
        """One argument, in SI.

        Parameters
        ----------
        path : str
            Such as `"sections[0].diameter"`.
        unit : str, optional
            To give it in instead: a unit such as "ft", or "metric" or "US".
        """
        node: Any = self
        parts, measured = split_path(path), None
        for depth, part in enumerate(parts):
            with located(*parts[:depth]):
                parent, node = node, child(node, part)
            if isinstance(parent, Description):
                measured = measure_of(type(parent).model_fields[str(part)])
        if unit is None or node is None:
            return node
        if measured is None or not isinstance(node, float):
            raise InputError(f"cannot be given for {path}, which is not declared as one quantity.", "unit")
        return figure_in(node, measured.unit, unit, name=path)

    @keeps_units
    def with_value(self, path: str, value: object) -> Self:
        """A validated copy with `value` at a `path` such as `"sections[0].diameter"`."""
        changed: Self = _with_value(self, split_path(path), value)
        return changed


def measure_of(field: Any) -> Measured | None:
    """The mark on a field that holds a quantity, or a table of them."""
    marks = [*field.metadata, field.annotation]
    for mark in marks:
        if isinstance(mark, Measured):
            return mark
        marks.extend(get_args(mark))
    return None


def split_path(path: str) -> list[str | int]:
    """The keys in a path.

    >>> split_path("sections[0].diameter")
    ['sections', 0, 'diameter']
    """
    parts = re.findall(r"\[(\d{1,9})\]|([^.\[\]]+)", path)
    if not parts:
        raise InputError(f"{path!r} names nothing. Write a key, such as 'diameter'.")
    return [int(index) if index else name for index, name in parts]


def child(node: Any, part: str | int) -> Any:
    """One step down a path, through a description, a mapping or a sequence."""
    if isinstance(node, list | tuple):
        if not isinstance(part, int) or part >= len(node):
            raise InputError(f"needs an index from [0] to [{len(node) - 1}], not {part!r}.")
        return node[part]
    entries = dict(node) if isinstance(node, Description | Mapping) else {}
    part = _spelled_as_in(entries, part)
    if part not in entries:
        raise unknown("key", part, map(str, entries))
    return entries[part]


def _spelled_as_in(table: Mapping[Any, Any], part: str | int) -> str | int:
    """A path has a tray number as text, and a table has it as a number."""
    return next((key for key in table if str(key) == str(part)), part)


def _with_value(node: Any, parts: list[str | int], value: object) -> Any:
    part, *rest = parts
    if rest:
        inner = child(node, part)
        with located(part):
            value = _with_value(inner, rest, value)
    if isinstance(node, Description):
        return node.replace(**{str(part): value})
    if isinstance(node, Mapping) or node is None:
        return {**(node or {}), _spelled_as_in(node or {}, part): value}
    child(node, part)
    return [value if index == part else item for index, item in enumerate(node)]


def _first_fault(error: ValidationError) -> InputError:
    fault = error.errors()[0]
    # Pydantic adds the members of a union to the location, in brackets.
    key = [part for part in fault["loc"] if isinstance(part, int) or "[" not in part]
    cause = fault.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return cause.under(*key)
    if fault["type"] == "missing":
        return InputError("is required.", *key)
    words = fault["msg"].removeprefix("Value error, ").removeprefix("Input ")
    return InputError(f"{words}, but is {str(fault['input'])[:80]!r}.", *key)


OwnFunction = Callable[..., Any]
