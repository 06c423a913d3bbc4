"""The two ways a calculation is refused: the input is wrong, or it has no solution."""

from __future__ import annotations

import difflib
import math
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Self

_MOST_CHOICES_LISTED = 24
_MOST_WARNINGS_SHOWN = 4


class UnitopsError(Exception):
    """An error that knows which key of the input it is about.

    `message` and `brief` are in SI. As a string it is in the units that the user wrote.
    """

    wording: Callable[[str, str | None, str], str] | None = None
    """Restates a message, given the system of units that was asked for and the key."""
    units: str | None = None
    """The system of units that was in force where it was raised."""

    def __init__(self, message: str, *key: str | int) -> None:
        super().__init__(message, *key)
        self.message = message
        self.key = key

    @property
    def brief(self) -> str:
        """The key and the message, to quote inside another."""
        return f"{self._path}: {self.message}" if self.key else self.message

    @property
    def _path(self) -> str:
        path = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in self.key)
        return path.removeprefix(".")

    @property
    def _in_full(self) -> str:
        return self.message

    def __str__(self) -> str:
        text = self.wording(self._in_full, self.units, self._path) if self.wording else self._in_full
        return f"{self._path}: {text}" if self.key else text

    def under(self, *prefix: str | int) -> Self:
        """Put `prefix` in front of the key, and return this error."""
        self.key = (*prefix, *self.key)
        self.args = (self.message, *self.key)
        return self


class InputError(UnitopsError, ValueError):
    """The input is wrong. The command line exits with status 2.

    Attributes
    ----------
    message : str
        The cause, with values in SI.
    key : tuple
        The path of the input that it is about, such as `("sections", 0, "diameter")`.
    """


class SolveError(UnitopsError, RuntimeError):
    """The input is well formed but has no solution. The command line exits with status 3.

    Attributes
    ----------
    message : str
        The cause, with values in SI.
    key : tuple
        The path of the input that it is about, such as `("sections", 0, "diameter")`.
    warnings : tuple of str
        The doubts about the mixture's data, any of which may be the real cause.
    """

    warnings: tuple[str, ...] = ()
    """The doubts about the mixture's data, any of which may be the real cause."""

    @property
    def _in_full(self) -> str:
        unsaid = [text for text in self.warnings if text not in self.message]
        if not unsaid:
            return self.message
        more = len(unsaid) - _MOST_WARNINGS_SHOWN
        rest = f" `unitops mixture` lists {more} more." if more > 0 else ""
        return f"{self.message} Warnings that may explain it: {' '.join(unsaid[:_MOST_WARNINGS_SHOWN])}{rest}"


class Flooded(SolveError):
    """The equipment cannot pass its flows.

    `flood_fraction` is the load over that at flood, and `diameter` the least shell that would do, in m.
    Either is nan where it is not known.
    """

    def __init__(
        self, message: str, *key: str | int, flood_fraction: float = math.nan, diameter: float = math.nan
    ) -> None:
        super().__init__(message, *key)
        self.flood_fraction, self.diameter = flood_fraction, diameter


class SpecUnreachable(SolveError):
    """A specification or target is out of reach.

    `wanted` is what was asked for, and `nearest` the nearest value that was solved, in SI. `nearest` is nan
    where the balances rule the specification out before any solve.
    """

    def __init__(
        self, message: str, *key: str | int, wanted: float = math.nan, nearest: float = math.nan
    ) -> None:
        super().__init__(message, *key)
        self.wanted, self.nearest = wanted, nearest


class NotConverged(SolveError):
    """An iteration stopped short of a solution, which may still exist.

    `iterations` is how many steps it took, and `residual` its last scaled residual, where these are known.
    """

    def __init__(
        self, message: str, *key: str | int, iterations: int | None = None, residual: float = math.nan
    ) -> None:
        super().__init__(message, *key)
        self.iterations, self.residual = iterations, residual


@contextmanager
def located(*prefix: str | int) -> Iterator[None]:
    """Put `prefix` in front of the key of any of our errors raised inside."""
    try:
        yield
    except UnitopsError as error:
        error.under(*prefix)
        raise


def unknown(what: str, name: object, choices: Iterable[str], *key: str | int) -> InputError:
    """The error for a name that is not among `choices`, with the nearest one that is.

    >>> print(unknown("model", "NTRL", ["NRTL", "Wilson"], "model"))
    model: unknown model 'NTRL'. Did you mean 'NRTL'? Choices: NRTL, Wilson.
    """
    by_folded = {choice.casefold(): choice for choice in choices}
    shown = str(name)[:80]
    message = f"unknown {what} {shown!r}."
    for nearest in difflib.get_close_matches(shown.casefold(), by_folded, n=1, cutoff=0.3):
        message += f" Did you mean {by_folded[nearest]!r}?"
    if 0 < len(by_folded) <= _MOST_CHOICES_LISTED:
        message += f" Choices: {', '.join(by_folded.values())}."
    return InputError(message, *key)


def choose(what: str, name: object, choices: Iterable[str], *key: str | int) -> str:
    """The choice that `name` spells, whatever its letter case, spaces, hyphens and underscores.

    >>> choose("correlation", "chan fair", ["AIChE", "Chan-Fair"])
    'Chan-Fair'
    """
    options = list(choices)
    if isinstance(name, str):
        if name in options:
            return name
        for option in options:
            if _folded(option) == _folded(name):
                return option
    raise unknown(what, name, options, *key)


def _folded(name: str) -> str:
    plain = unicodedata.normalize("NFKC", name).casefold()
    return "".join(letter for letter in plain if letter not in " -_'")
