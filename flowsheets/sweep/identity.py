"""A short mark that is the same for the same sweep in any process, and differs for any other sweep.

A pickle will not do: its bytes vary with the order of sets and with which objects happen to be shared.
"""

from __future__ import annotations

import hashlib
import inspect
import sys
import sysconfig
from collections.abc import Iterator, Mapping, Set
from contextlib import suppress
from functools import cache
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from flowsheets.extras import DISTRIBUTION
from flowsheets.flowsheet import Flowsheet
from flowsheets.sweep.outputs import Output
from flowsheets.sweep.points import Points
from thermo_adapters import Stream, System
from unitops.description import Description

MARK_PATTERN = "s[0-9a-f]{12}"
"""The letter keeps a spreadsheet from taking it for a number."""

_LEFT_OUT = ("title", "wiring", "thermo_table", "source", "fit", "_written")
_DEEPEST = 40
_PLAIN = (str, bytes, int, float, complex, type(None))
_CONSTANT = (*_PLAIN, tuple, list, dict, np.ndarray, FunctionType, Description)


def mark_of(
    flowsheet: Flowsheet, points: Points, outputs: tuple[Output, ...], system: str | None = None
) -> str:
    """Covers the release, the flowsheet with the code of the user's own parts, the points and the outputs."""
    from importlib import metadata

    release = ""
    with suppress(metadata.PackageNotFoundError):
        release = metadata.version(DISTRIBUTION)
    case = {key: value for key, value in vars(flowsheet).items() if key not in _LEFT_OUT}
    columns = [(column.path, column.values) for column in points.columns]
    shown = [outputs, *([system] if system in ("SI", "US") else [])]
    return "s" + _Digests().of([release, case, flowsheet.inlets, columns, len(points), *shown], 0)[:12]


class _Digests:
    def __init__(self) -> None:
        # The object is kept with its digest, so that its id is not used again.
        self._seen: dict[int, tuple[object, str]] = {}

    def of(self, thing: Any, depth: int) -> str:
        if isinstance(thing, float):
            return f"{thing + 0.0:.12g}"
        if isinstance(thing, _PLAIN):
            return repr(thing)
        if id(thing) not in self._seen and depth < _DEEPEST:
            self._seen[id(thing)] = thing, "itself"
            digests = [self.of(part, depth + 1) for part in _parts(thing)]
            text = "\0".join(sorted(digests) if isinstance(thing, Set | Mapping) else digests)
            self._seen[id(thing)] = thing, hashlib.sha256(text.encode()).hexdigest()
        return self._seen.get(id(thing), (None, "deep"))[1]


def _parts(thing: Any) -> Iterator[Any]:
    if isinstance(thing, Mapping):
        yield from thing.items()
    elif isinstance(thing, list | tuple | Set):
        yield from thing
    elif isinstance(thing, np.ndarray | np.generic):
        yield thing.tolist()
    elif isinstance(thing, System):
        yield thing._key
    elif isinstance(thing, Stream):
        yield from (thing.T, thing.P, round(thing.vapor_fraction, 9), thing.molar_flows)
    elif isinstance(thing, Description):
        yield from (type(thing), dict(thing))
    elif isinstance(thing, ModuleType):
        yield thing.__name__
    elif isinstance(thing, MethodType):
        yield from (thing.__func__, thing.__self__)
    elif isinstance(thing, CodeType):
        yield from (thing.co_code, thing.co_consts, thing.co_names)
    elif isinstance(thing, type | FunctionType):
        yield thing.__qualname__
        yield from _definition(thing)
    else:
        yield type(thing)
        # What cannot be pickled, such as an open file, is known by its type alone.
        with suppress(Exception):
            recipe = thing.__reduce_ex__(4)
            yield [list(part) if isinstance(part, Iterator) else part for part in recipe]


def _definition(thing: type | FunctionType) -> Iterator[Any]:
    """The code of the user's own class or function, and the constants that it reads."""
    if isinstance(thing, FunctionType):
        for cell in thing.__closure__ or ():
            with suppress(ValueError):
                yield cell.cell_contents
    if _is_library(thing.__module__):
        return
    if isinstance(thing, type):
        yield thing.__bases__
        members = {
            name: getattr(member, "__func__", None) or getattr(member, "fget", member)
            for name, member in vars(thing).items()
        }
        yield {
            name: member
            for name, member in members.items()
            if isinstance(member, _CONSTANT)
            and (not name.startswith("__") or name in ("__init__", "__call__"))
        }
    else:
        yield from (thing.__code__, thing.__defaults__, thing.__kwdefaults__)
        used = {name: thing.__globals__.get(name) for name in _names(thing.__code__)}
        yield {
            name: value for name, value in used.items() if isinstance(value, _CONSTANT) and value is not None
        }


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in filter(inspect.iscode, code.co_consts):
        yield from _names(constant)


@cache
def _is_library(module: str | None) -> bool:
    package = (module or "").partition(".")[0]
    if package in ("thermo_adapters", "unitops", "flowsheets", *sys.stdlib_module_names):
        return True
    file = getattr(sys.modules.get(package), "__file__", None) or ""
    return package != "__main__" and file.startswith(sysconfig.get_path("purelib"))
