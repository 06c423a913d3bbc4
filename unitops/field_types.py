"""What a type checker needs to know about a field that takes more than it gives back.

A field such as `diameter` takes `"0.9 m"`, and is then a float. To a checker, each type here is a descriptor
whose `__get__` gives what is stored. Each is also a protocol, so that a plain default may be assigned to it.
The descriptor's methods come from a base that is no protocol, which keeps them out of what a value must have.
At run time each is only the stored type. .ci/check_types.py holds mypy and pyright to this reading.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeAlias, TypeVar

Keywords = Mapping[str, Any]
"""A nested description, written as a dict of its arguments."""

if TYPE_CHECKING:
    _Stored = TypeVar("_Stored", covariant=True)
    _Given = TypeVar("_Given")
    _Key = TypeVar("_Key")

    class _Gives(Generic[_Stored]):
        def __get__(self, instance: object, owner: Any, /) -> _Stored: ...

    class _Converts(_Gives[_Stored], Generic[_Stored, _Given]):
        def __set__(self, instance: object, value: _Stored | _Given, /) -> None: ...

    class Float(_Gives[float], Protocol):  # type: ignore[misc]
        """A field that takes a number in SI, a string with a unit or a pint quantity, and gives a float."""

        # The one operator that those three share, and that a list, a dict and None lack.
        def __mod__(self, other: Any, /) -> object: ...

    class Takes(_Converts[_Stored, _Given], Protocol[_Stored, _Given]):  # type: ignore[misc]
        """`Takes[Stored, Given]` takes either, and gives `Stored`. Put any `| None` inside the brackets."""

    class Floats(_Converts[dict[_Key, float], Mapping[Any, Any]], Protocol[_Key, _Given]):  # type: ignore[misc]
        """`Floats[str, Length]` takes a table of quantities, and gives a dict of floats."""

    class Inlet(Any, Protocol):  # type: ignore[misc]
        """A stream, which the body of a method may take for anything else: none really gets there."""

        @property
        def molar_flows(self) -> object: ...

    Option: TypeAlias = _Given | Inlet
    """A keyword beside `**inlets`. A checker holds that `solve(**streams)` may fill it with a stream."""

else:
    Float, Floats = float, dict

    class Option:
        def __class_getitem__(cls, kind):
            return kind

    class Takes:
        def __class_getitem__(cls, types):
            return types[0]
