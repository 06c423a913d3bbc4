"""What describes a packing, and the catalogue of them."""

from __future__ import annotations

import difflib
import functools
import math
import re
from typing import Annotated, Any, NamedTuple, Self

from pydantic import model_validator

from thermo_adapters.errors import InputError
from unitops.correlations import packing_tables
from unitops.description import Description, Fraction, Length, Measured, Positive, one_of
from unitops.field_types import Float

__all__ = ["PACKING_NAMES", "Packing", "find_packing"]

MATERIALS = ("metal", "plastic", "ceramic", "carbon", "glass", "aluminium")
_METALS = ("metal", "aluminium")
# Their area and coefficients were measured one by one, where Billet and Schultes' constants fit only k a.
_MEASURED_BY_WANG = ("Raschig Super-Ring metal 0.3", "Raschig Super-Pak 250Y")
_PerLength = Annotated[Float, Measured("1/m", above=0)]


class Packing(Description):
    """A packing. Hydraulic constants that are left out are estimated, and the result says so.

    Parameters
    ----------
    specific_area : float
        m2/m3.
    void_fraction : float
        Of the dry bed.
    kind : str, default "random"
        Or "sheet", "gauze" or "stacked".
    material : str, default "metal"
        Or "plastic", "ceramic", "carbon", "glass" or "aluminium".
    nominal_size : float, optional
        m, of a random packing. Left out, it is 5 / `specific_area`.
    corrugation_side : float, optional
        m. Left out, it is 4.25 / `specific_area`.
    corrugation_angle : float, default pi / 4
        Radians from the horizontal.
    packing_factor : float, optional
        1/m.
    surface_enhancement : float, default 0.35
        F_SE of Rocha, Bravo and Fair.
    c_loading, c_flood, c_holdup, c_pressure_drop, c_liquid, c_vapor : float, optional
        Billet and Schultes' C_S, C_Fl, C_h, C_P0, C_L and C_V.
    name, source : str, optional
        What results call it, and where its figures are from.

    >>> Packing(specific_area=120, void_fraction=0.95, nominal_size="40 mm").default_correlation
    'Onda'
    """

    name: str = "user's packing"
    kind: Annotated[str, one_of("kind of packing", ("random", "sheet", "gauze", "stacked"))] = "random"
    """Sheet and gauze are corrugated. Stacked is any other regular packing."""
    material: Annotated[str, one_of("material", MATERIALS)] = "metal"
    specific_area: _PerLength
    void_fraction: Fraction
    nominal_size: Length | None = None
    corrugation_side: Length | None = None
    corrugation_angle: Annotated[Float, Measured("rad", at_least=0.3, at_most=1.4)] = math.pi / 4
    """From the horizontal."""
    packing_factor: _PerLength | None = None
    """Sets the capacity if there is no `c_flood`, and a random packing's pressure drop likewise."""
    surface_enhancement: Positive = 0.35
    """F_SE of Rocha, Bravo and Fair for sheets. The default is an estimate, for embossed metal."""
    c_loading: Positive | None = None
    """This and the next five are Billet and Schultes' C_S, C_Fl, C_h, C_P0, C_L and C_V."""
    c_flood: Positive | None = None
    c_holdup: Positive | None = None
    c_pressure_drop: Positive | None = None
    c_liquid: Positive | None = None
    c_vapor: Positive | None = None
    source: str = "given by the user"

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for key in ("corrugation_side", "corrugation_angle", "surface_enhancement"):
            if not self.is_corrugated and getattr(self, key) != type(self).model_fields[key].default:
                raise InputError(f"is for kind 'sheet' or 'gauze', but the kind is {self.kind!r}.", key)
        if self.kind == "stacked" and not self.has_transfer_constants:
            raise InputError(
                "a stacked packing needs c_liquid and c_vapor: no general correlation covers it."
            )
        return self

    @property
    def is_corrugated(self) -> bool:
        """Whether it is made of corrugated sheets or gauze."""
        return self.kind in ("sheet", "gauze")

    @property
    def is_metal(self) -> bool:
        """Whether it wets as a metal does."""
        return self.material in _METALS

    @property
    def has_transfer_constants(self) -> bool:
        """Whether Billet and Schultes' C_L and C_V are known."""
        return self.c_liquid is not None and self.c_vapor is not None

    @property
    def default_correlation(self) -> str:
        """The published model that suits it best. The "Recommended" model builds on it."""
        if self.name in _MEASURED_BY_WANG:
            return "Wang-Rochelle"
        if self.has_transfer_constants:
            return "Billet-Schultes"
        if self.kind == "random":
            return "Onda"
        return "Wang-Rochelle" if self.kind == "sheet" and self.is_metal else "Rocha-Bravo-Fair"

    @property
    def size(self) -> float:
        """The nominal size, m, or else 5 / a, which is typical of rings and saddles."""
        return self.nominal_size or 5 / self.specific_area

    @property
    def side(self) -> float:
        """The corrugation side, m, or else 4.25 / a, in proportion to Mellapak 250Y."""
        return self.corrugation_side or 4.25 / self.specific_area


_COLUMNS = {
    "size": ("nominal_size", 1e-3),
    "side": ("corrugation_side", 1e-3),
    "angle": ("corrugation_angle", math.pi / 180),
    "F_p": ("packing_factor", 1.0),
    "a": ("specific_area", 1.0),
    "eps": ("void_fraction", 1.0),
    "C_S": ("c_loading", 1.0),
    "C_Fl": ("c_flood", 1.0),
    "C_h": ("c_holdup", 1.0),
    "C_P0": ("c_pressure_drop", 1.0),
    "C_L": ("c_liquid", 1.0),
    "C_V": ("c_vapor", 1.0),
}


def _read_tables() -> dict[str, dict[str, Any]]:
    entries = {}
    for kind in ("random", "stacked", "sheet", "gauze"):
        header, *lines = getattr(packing_tables, kind.upper()).strip().splitlines()
        columns = [_COLUMNS[symbol] for symbol in header.split()[1:-1]]
        for line in lines:
            name, *cells, source = line.rsplit(maxsplit=len(columns) + 1)
            entries[name] = {
                "name": name,
                "kind": kind,
                "material": next((word for word in name.split() if word in MATERIALS), "metal"),
                "source": packing_tables.SOURCES[source],
                **{
                    key: float(cell) * scale
                    for (key, scale), cell in zip(columns, cells, strict=True)
                    if cell != "-"
                },
            }
    return entries


_ENTRIES = _read_tables()
PACKING_NAMES = tuple(_ENTRIES)

_SYNONYMS = {"steel": "metal", "aluminum": "aluminium", "pp": "plastic", "polypropylene": "plastic"}
_FILLER = {"mm", "ring", "packing", "stainless", "sulzer", "gauze", "no", "in", "inch", "jaeger", "norton"}


def _words(name: str) -> tuple[tuple[str, ...], frozenset[str]]:
    """The words that identify a packing, sorted, and the materials named."""
    text = re.sub(r"(ring|saddle|pack)s\b", r"\1", name.casefold())
    text = re.sub(r"(plus|(?<=super)ring)\b", r" \1", text)
    text = re.sub(r"pa(?:ck|c|k)\b", " pak", text)
    found = re.findall(r"\d{1,9}(?:\.\d{1,9})?|[^\W\d_]+", text)
    words = [f"{float(word):g}" if word[0].isdecimal() else _SYNONYMS.get(word, word) for word in found]
    identity = sorted(word for word in words if word not in _FILLER and word not in MATERIALS)
    return tuple(identity), frozenset(words).intersection(MATERIALS)


@functools.cache
def _index() -> dict[str, tuple[str, ...]]:
    return {name: _words(name)[0] for name in PACKING_NAMES}


@functools.cache
def _catalogued(name: str) -> Packing:
    return Packing(**_ENTRIES[name])


def _is_sized(known: str, key: tuple[str, ...], words: tuple[str, ...], *, in_inches: bool) -> bool:
    """Whether `words` name this packing by its nominal size, in mm or inches. Numbers sort first."""
    size = _ENTRIES[known].get("nominal_size")
    if size is None or len(words) < 2 or words[1:] != key[1:] or not words[0][0].isdecimal():
        return False
    return math.isclose(
        float(words[0]) * (0.0254 if in_inches else 0.001), size, rel_tol=0.05 if in_inches else 0.018
    )


def find_packing(name: str) -> Packing:
    """The catalogue's packing of this name, in any letter case and word order, sized in mm or inches.

    Parameters
    ----------
    name : str
        As `unitops list packings` shows it, or as people write it.

    >>> find_packing("50 mm metal Pall rings").name
    'Pall ring metal 50'
    """
    if not isinstance(name, str):
        raise InputError(f"must be the name of a packing, such as 'Pall ring metal 50', not {name!r}.")
    if name in _ENTRIES:
        return _catalogued(name)
    shown = name[:80]
    words, materials = _words(name[:200])
    suited = {known: key for known, key in _index().items() if materials <= {_ENTRIES[known]["material"]}}
    matches = [known for known, key in suited.items() if key == words]
    if not matches:
        in_inches = re.search(r'\d\s*-?(in\b|inch|")', name[:200].casefold()) is not None
        matches = [
            known for known, key in suited.items() if _is_sized(known, key, words, in_inches=in_inches)
        ]
    if len(matches) == 1:
        return _catalogued(matches[0])
    if matches:
        raise InputError(f"packing {shown!r} needs its material. Choices: {', '.join(matches)}.")

    def likeness(known: str) -> float:
        typed, listed = (
            [*words, *sorted(materials)],
            [*_index()[known], *([_ENTRIES[known]["material"]] * bool(materials))],
        )
        return difflib.SequenceMatcher(None, " ".join(typed), " ".join(listed)).ratio()

    nearest, *others = sorted(PACKING_NAMES, key=likeness, reverse=True)[:4]
    raise InputError(
        f"unknown packing {shown!r}. Did you mean {nearest!r}? Also near: {', '.join(others)}. "
        "`unitops list` shows them all."
    )


class HydraulicConstants(NamedTuple):
    """Billet and Schultes' hydraulic constants for one packing, with the gaps filled."""

    flood: float
    holdup: float
    pressure_drop: float | None
    """None where the pressure drop follows from the corrugations instead."""
    estimates: dict[str, str]
    """How each constant that is not published was got, by field."""


@functools.lru_cache(maxsize=256)
def hydraulic_constants(packing: Packing) -> HydraulicConstants:
    """The packing's own constants, or else those of the most similar packing that has them."""
    estimates: dict[str, str] = {}

    def constant(key: str) -> float:
        if getattr(packing, key) is not None:
            return float(getattr(packing, key))
        donor = _most_similar(packing, key)
        estimates[key] = f"taken from {donor['name']}"
        return float(donor[key])

    published = {"c_flood": packing.c_flood, "c_pressure_drop": packing.c_pressure_drop}
    scaled = {key: value for key, value in _from_packing_factor(packing).items() if published[key] is None}
    estimates |= dict.fromkeys(scaled, "scaled from the packing factor")
    flood = scaled.get("c_flood") or constant("c_flood")
    by_geometry = packing.is_corrugated and (
        packing.corrugation_side is not None or packing.c_pressure_drop is None
    )
    if by_geometry and packing.corrugation_side is None:
        estimates["corrugation_side"] = f"taken as {1000 * packing.side:.3g} mm from its area"
    holdup = constant("c_holdup")
    drop = None if by_geometry else scaled.get("c_pressure_drop") or constant("c_pressure_drop")
    return HydraulicConstants(flood, holdup, drop, estimates)


def _most_similar(packing: Packing, key: str) -> dict[str, Any]:
    if packing.is_corrugated:
        return _ENTRIES["Mellapak 250Y"]

    def distance(entry: dict[str, Any]) -> float:
        return float(
            10 * (entry["kind"] != packing.kind)
            + (entry["material"] != packing.material)
            + 0.5 * (entry["name"].split()[:2] != packing.name.split()[:2])
            + abs(math.log(entry["specific_area"] / packing.specific_area))
            + 5 * abs(entry["void_fraction"] - packing.void_fraction)
        )

    return min((entry for entry in _ENTRIES.values() if key in entry), key=distance)


def _from_packing_factor(packing: Packing) -> dict[str, float]:
    """The constants that a packing factor gives, if there is one."""
    if packing.packing_factor is None:
        return {}
    if packing.is_corrugated:
        return {"c_flood": _flood_constant_from_packing_factor(packing, packing.packing_factor)}
    # Power laws through the random packings that have both: validation/fits/packings.py.
    factor, tightness = packing.packing_factor / 100, packing.specific_area / packing.void_fraction**3
    return {
        "c_flood": 0.1413 * factor**-0.328 * tightness**0.5,
        "c_pressure_drop": 120.7 * factor**1.194 / tightness,
    }


def _flood_constant_from_packing_factor(packing: Packing, packing_factor: float) -> float:
    """Billet and Schultes' capacity goes as C_Fl (eps^3 / a)^0.5, and Kister and Gill's about as F_p^-0.3.

    Their chart gives F_p^-0.5 at one pressure drop, and their flooding pressure drop, which goes as F_p^0.7,
    gives back about F_p^0.2.
    """
    known = _ENTRIES["Mellapak 250Y"]
    openness = (
        (known["void_fraction"] / packing.void_fraction) ** 3 * packing.specific_area / known["specific_area"]
    )
    return float(known["c_flood"] * openness**0.5 * (known["packing_factor"] / packing_factor) ** 0.3)
