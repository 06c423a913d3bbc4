"""The streams that leave a flowsheet, by mole and by mass."""

from __future__ import annotations

from collections.abc import Mapping

from flowsheets.summary.entries import rounded
from thermo_adapters import Stream
from thermo_adapters.components.lookup import WATER
from thermo_adapters.tables import Cell, Table, engineering, labelled

_TRACE = 1e-4
"""Less is written in ppm."""
_NOTHING = 1e-9
_NO_FLOW = 1e-20
_LEAST_WATER = 0.5


def products_table(products: Mapping[str, Stream], *, most_components: int | None = None) -> Table:
    """Two columns for each product. Fractions are numbers, and the rarest components are summed as others."""
    streams = list(products.values())
    rows: list[list[Cell]] = []

    def add(label: str, key: str, unit: str, values: list[Cell]) -> None:
        if any(value is not None for value in values):
            cells, shown = engineering(key, unit, values)
            rows.append([labelled(label, shown), *(each for cell in cells for each in (cell, None))])

    # At total reflux the top product has a composition, but its flow is only the solver's stand-in for none.
    least = _NO_FLOW * sum(each.flow for each in streams)
    flows = [
        (float(each.flow), float(each.mass_flow)) if each.flow > least else (0.0, 0.0) for each in streams
    ]
    moles, molar_unit = engineering("flow", "mol/s", [molar for molar, _ in flows])
    masses, mass_unit = engineering("mass_flow", "kg/s", [mass for _, mass in flows])
    rows.append(
        [f"Flow ({molar_unit}, {mass_unit})", *(c for pair in zip(moles, masses, strict=True) for c in pair)]
    )
    shares = [by for each in streams for by in (each.mole_fractions, each.mass_fractions)]
    present = [name for name in shares[0] if any(each[name] > 0 for each in shares)] if shares else []
    kept = sorted(present, key=lambda name: -max(each[name] for each in shares))[:most_components]
    rows += [[name, *(Share(each[name]) for each in shares)] for name in present if name in kept]
    if others := [name for name in present if name not in kept]:
        rows.append([f"{len(others)} others", *(Share(sum(each[n] for n in others)) for each in shares)])
    add("Temperature", "T", "K", [float(each.T) for each in streams])
    add("Pressure", "P", "Pa", [float(each.P) for each in streams])
    if any(each.vapor_fraction for each in streams):
        add("Vapour fraction", "vapor_fraction", "", [float(each.vapor_fraction) for each in streams])
    add("pH", "pH", "", [each.pH if _has_ions(each) else None for each in streams])
    header = [f"{name}, by {basis}" for name in products for basis in ("mole", "mass")]
    return Table("Products", ["", *header], rows)


def _has_ions(stream: Stream) -> bool:
    """Whether it is water with ions other than its own, without which a pH says nothing."""
    if stream.pH is None or stream.composition[stream.system.index(WATER)] < _LEAST_WATER:
        return False
    ions = stream.species.keys() - {*stream.system.names, "H+", "OH-"}
    return any(stream.species[name] > _NOTHING for name in ions)


class Share(float):
    """A mole or mass fraction."""

    def __str__(self) -> str:
        """
        >>> [str(Share(share)) for share in (0.99716, 7.1e-7, 1e-15, 0)]
        ['99.72 %', '0.71 ppm', 'trace', '0']
        """
        if self < _NOTHING:
            return "trace" if self > 0 else "0"
        return f"{1e6 * self:.2g} ppm" if self < 0.995 * _TRACE else f"{rounded(100 * self, '%')} %"
