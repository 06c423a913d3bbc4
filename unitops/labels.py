"""Plain words for the keys of figures and arguments."""

from __future__ import annotations

import re

from thermo_adapters.tables import Table

_SPELLINGS = {
    **{word: word.upper() for word in ("ntu", "htu", "hetp", "ua")},
    **{word: word.capitalize() for word in ("murphree", "peclet", "hatta", "reynolds", "sauter", "krishna")},
    **{"kla": "kLa", "kl": "kL", "vapor": "vapour", "underwood": "Underwood"},
}
_LABELS = {
    "T": "Temperature",
    "P": "Pressure",
    "L": "Liquid flow",
    "V": "Vapour flow",
    "T_liquid": "Liquid temperature",
    "T_vapor": "Vapour temperature",
    "T_interface": "Interface temperature",
    "k_continuous": "Continuous film coefficient",
    "k_dispersed": "Dispersed film coefficient",
    "k_vapor": "Vapour film coefficient",
    "k_liquid": "Liquid film coefficient",
    "count": "Number of trays or stages",
    "baffles.count": "Number of baffles",
    "rates": "Transfer rate",
    "murphree": "Murphree efficiency",
    "peclet": "Peclet number",
    "reynolds": "Reynolds number",
    "hatta": "Hatta number",
    "hatta_by_gas": "Hatta number",
    "enhancement": "Enhancement factor",
    "enhancement_by_gas": "Enhancement factor",
    "specs": "Specification",
    "feeds": "Feed position",
    "side_draws": "Side draw",
    "stage_duties": "Duty at",
    "intercoolers": "Intercooler at",
    "intercooler_duties": "Intercooler duty at",
    "L_light": "Light liquid",
    "L_heavy": "Heavy liquid",
    "x_light": "In the light liquid",
    "x_heavy": "In the heavy liquid",
    "pumparounds": "Pumparound",
    "pumparound_duties": "Duty of pumparound",
    "pumparound_draw_temperatures": "Draw temperature of",
    "pumparound_return_temperatures": "Return temperature of",
    "ntu_by_phase": "Overall NTU, on",
    "htu_by_phase": "Overall HTU, on",
    "ntu_overall": "Overall NTU",
    "ntu_overall_gas": "Overall NTU on the gas",
    "ntu_overall_liquid": "Overall NTU on the liquid",
    "htu_overall": "Overall HTU",
    "flood_fraction": "Fraction of flood",
    "downcomer_flood_fraction": "Fraction of downcomer flood",
    "weep_fraction": "Weep point over vapour rate",
    "vapor_resistance_share": "Vapour's share of resistance",
    "equilibrium_approach": "Approach to equilibrium",
    "dissolved_oxygen_saturation": "Oxygen over air saturation",
    "generation": "Made by reaction",
    "extents": "Extent of reaction",
    "reaction_heat": "Heat of reaction",
    "absorption_heat": "Heat of absorption",
    "iterations": "Newton iterations",
    "recovery": "Recovery in",
    "added": "Make-up",
    "vvm": "Gas rate in vvm",
    "pH": "pH",
    "properties": "Measured",
    "factors": "Factor on",
}
_OF_FIELDS = (
    *("specs", "properties", "factors", "packing", "impeller", "baffles", "broth", "reaction"),
    *("design", "decanter"),
)
"""Tables whose keys are ours. Any other key after a dot is a user's name, and is left as it is."""
_OF_STREAM = re.compile(
    r"(?:outlets\.)?(.+?)\.(T|P|pH|(?:mass_|volume_)?flows?|(?:mole|mass)_fractions?|concentrations?|loading)"
    r"(?:\.(.+))?"
)
_UNIT = re.compile(r" \((?![IVX]+\))(?:[^()]|\([^()]*\))*\)$")
"""What ends a label in brackets, unless it is the oxidation state in a component's name."""


def words(path: str) -> str:
    """The label of a key, or of a path into a unit or its result.

    >>> [words(path) for path in ("specs.top_rate", "ntu_overall.my_name", "sections[0].flood_fraction")]
    ['Specification: top rate', 'Overall NTU: my_name', 'Section 1: fraction of flood']
    """
    key, _, rest = (path, "", "") if path in _LABELS else path.partition(".")
    if part := re.fullmatch(r"(section|impeller)s\[(\d+)\]", key):
        return f"{part[1].capitalize()} {int(part[2]) + 1}: {inside_sentence(words(rest))}"
    if key == "outlets" and (outlet := _OF_STREAM.fullmatch(path)):
        return f"Outlet {outlet[1]}: {of_stream(outlet[2], outlet[3])}"
    if key in _OF_FIELDS and rest:
        field, _, name = rest.partition(".")
        rest = ", ".join(filter(None, (inside_sentence(words(field)), name)))
    label = _LABELS.get(key) or " ".join(_SPELLINGS.get(word, word) for word in key.split("_"))
    label = label if label[:2] in ("kL", "pH") else label[:1].upper() + label[1:]
    if not rest:
        return label
    return f"{label} {rest}" if label.endswith((" at", " of", " on", " in")) else f"{label}: {rest}"


def path_words(path: str) -> str:
    """The label of a path that a user wrote, which may start at a port or inside a stream.

    >>> path_words("removal.acetone"), path_words("gas.flow"), path_words("top.mole_fractions.water")
    ('Removal of acetone', 'Flow of gas', 'Mole fraction of water in top')
    """
    key, _, rest = path.partition(".")
    if key in _OF_FIELDS or "[" in key or not rest:
        return words(path)
    if stream := _OF_STREAM.fullmatch(path):
        label = f"{of_stream(stream[2], stream[3])} {'in' if stream[3] else 'of'} {stream[1]}"
        return label if label.startswith("pH") else label[:1].upper() + label[1:]
    if key.endswith(("_fractions", "flows", "concentrations")):
        return f"{words(key).removesuffix('s')} of {rest}"
    return words(path).replace(": ", " of ", 1)


def of_stream(key: str, component: str | None) -> str:
    """The words for a stream's figure, inside a sentence.

    >>> of_stream("mole_fractions", "water"), of_stream("T", None)
    ('mole fraction of water', 'temperature')
    """
    return inside_sentence(words(key)).removesuffix("s") + (f" of {component}" if component else "")


def inside_sentence(label: str) -> str:
    """A label without its capital, unless it begins with a name or an abbreviation.

    >>> inside_sentence("Reflux ratio"), inside_sentence("HETP"), inside_sentence("Murphree efficiency")
    ('reflux ratio', 'HETP', 'Murphree efficiency')
    """
    first = re.split(r"\W", label)[0]
    is_name = first in (*_SPELLINGS.values(), "Newton") or first[1:] != first[1:].lower()
    return label if is_name else label[:1].lower() + label[1:]


def in_words(table: Table) -> Table:
    """A table whose rows are labelled by key, with plain labels, and the keys in a last column."""
    rows = []
    for label, *cells in table.rows:
        key = _UNIT.sub("", str(label))
        rows.append([words(key) + str(label).removeprefix(key), *cells, key])
    return Table(table.title, [*table.header, "key"], rows)
