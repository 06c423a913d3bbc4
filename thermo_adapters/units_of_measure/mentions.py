"""Finding the quantities that a message mentions.

A message writes a quantity as a number, a space and one of the `_UNITS`, and a range as "1 to 5 m/s" or
"between 1 and 5 m/s". A difference of temperature follows "by" or "difference of", or has the unit
`delta_K`. What is in quotes is the user's own text, or text for the user to copy, and is not a mention.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

# The SI unit of each kind of quantity that is restated, and its spellings between commas.
_UNITS = {
    "K": "K,C,°C,°F,°R",
    "delta_K": "delta_K,Δ°C,Δ°F",
    "Pa": "Pa,kPa,MPa,mbar,bar,bara,barg,atm,psi,psia,psig,mmHg,inH2O",
    "delta_Pa": "delta_Pa",
    "Pa/m": "Pa/m,mbar/m,inH2O/ft",
    "Pa^0.5": "Pa^0.5,ft/s (lb/ft3)^0.5",
    "m": "m,cm,mm,ft,in",
    "m^2": "m2,m^2,ft2",
    "m^3": "m3,m^3,L,ft3,gal",
    "1/m": "1/m,m2/m3,ft2/ft3",
    "m/s": "m/s,m/h,ft/s,ft/h",
    "m^2/s": "m2/s,m^2/s,ft2/h",
    "1/s": "1/s,rpm",
    "mol/s": "mol/s,mol/h,kmol/s,kmol/h,lbmol/h",
    "kg": "kg,lb",
    "kg/s": "kg/s,kg/h,t/h,lb/h",
    "m^3/s": "m3/s,m^3/s,m3/h,L/s,L/min,ft3/s,ft3/min,ft3/h,gpm",
    "m^3/(m*s)": "m3/s per m,m3/(m s),gpm/in",
    "kg/m^3": "kg/m3,kg/m^3,lb/ft3",
    "mol/m^3": "mol/m3,mol/m^3,lbmol/ft3",
    "mol/(m^3*s)": "mol/(m3 s),mol/(m^3*s),lbmol/(h ft3)",
    "W": "W,kW,MW,Btu/h,MMBtu/h,hp",
    "W/K": "W/K,Btu/(h °F)",
    "W/kg": "W/kg,hp/lb",
    "W/m^3": "W/m3,W/m^3,kW/m3,kW/m^3,hp/kgal",
    "J/kg": "J/kg,kJ/kg,MJ/kg,Btu/lb",
    "J/mol": "J/mol,kJ/mol,Btu/lbmol",
    "Pa*s": "Pa s,Pa*s,mPa s,cP",
    "N/m": "N/m,mN/m,dyn/cm",
}
KINDS = {spelling: kind for kind, spellings in _UNITS.items() for spelling in spellings.split(",")}
_AS_PARSED = {"m3/s per m": "m3/(m s)", "ft/s (lb/ft3)^0.5": "ft/s*(lb/ft3)^0.5"}

NUMBER = r"-?[0-9]+(?:\.[0-9]+)?(?:e[+-]?[0-9]{1,2})?"
_QUOTED = r"""(?<!\w)'.*?'(?!\w)|".*?"|`.*?`"""
# "in" is a unit only where it cannot be the preposition, or the end of a packing's name.
_AFTER_INCHES = r"(?=$|[,.;)]| (?:is|to|and|holes|wide|high|from|floods|\())"
_BEFORE_A_DIFFERENCE = (
    r"(?:\bby|\bwithin|(?:difference|rise|drop|approach|subcooling)(?: =| is| of)?)"
    r"(?: (?:only|about|over|up to|at least|at most|more than|less than))? $"
)
_BEFORE_A_PAIR = {
    "to": r"(?<!tray )(?<!stage )(?<!segment )(?<!ratio of )(?<!fraction of )$",
    "and": r"\b(?:between|have|are) $",
    "of": r"\bby $",
}
_LEAST = r"(?:at least|must exceed|must be (?:above|greater than|more than)) $"
_MOST = r"(?:at most|must be (?:below|less than)|[Uu]se less than) $"


class Mention(NamedTuple):
    """One number in a message, from `start` to `end`. The first of a pair has its unit after the second."""

    start: int
    end: int
    digits: str
    unit: str
    kind: str
    """The SI unit, with `delta_` for a difference."""
    rounding: int = 0
    """1 for the least that will do, -1 for the most."""
    has_unit: bool = True


@cache
def _pattern() -> re.Pattern[str]:
    spellings = (re.escape(each) + _AFTER_INCHES * (each == "in") for each in sorted(KINDS, key=len)[::-1])
    return re.compile(
        rf"{_QUOTED}|(?<![^\s(\[=])(?<!metal )(?<!plastic )"
        rf"(?:(?P<first>{NUMBER}) (?P<joint>to|and|of) )?(?P<number>{NUMBER})"
        rf" (?P<unit>(?>{'|'.join(spellings)}))(?![\w/^*'-]|\.\w| per (?!cent))"
    )


def mentions(message: str, names: Iterable[str] = ()) -> Iterator[Mention]:
    """The quantities in `message`, but for any that is part of one of `names`.

    >>> [(each.digits, each.kind) for each in mentions("Tray 3 warms by 2 K, from 300 to 302 K: try '5 m'.")]
    [('2', 'delta_K'), ('300', 'K'), ('302', 'K')]
    """
    named = [found.span() for name in names for found in re.finditer(re.escape(name), message)]
    for found in _pattern().finditer(message):
        if not found["unit"] or any(start <= found.start("unit") < end for start, end in named):
            continue
        joint = found["joint"]
        is_pair = joint is not None and re.search(_BEFORE_A_PAIR[joint], message[: found.start()]) is not None
        before = message[: found.start() if is_pair else found.start("number")]
        kind, unit = KINDS[found["unit"]], _AS_PARSED.get(found["unit"], found["unit"])
        if kind in ("K", "Pa") and re.search(_BEFORE_A_DIFFERENCE, before):
            kind = f"delta_{kind}"
        if is_pair:
            yield Mention(found.start(), found.end("first"), found["first"], unit, kind, has_unit=False)
        after = message[found.end() :]
        is_least = re.search(_LEAST, before) or after.startswith(" or more")
        is_most = re.search(_MOST, before) or after.startswith(" or less")
        rounding = 1 if is_least else -1 if is_most else 0
        yield Mention(found.start("number"), found.end(), found["number"], unit, kind, rounding)


def has_mention(text: str) -> bool:
    """Whether there is a quantity in `text`."""
    return any(mentions(text))
