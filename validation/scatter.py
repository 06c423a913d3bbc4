"""Where each correlation's stated scatter comes from."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from flowsheets.catalogue import all_correlations
from validation.evidence import Comparison, Study, markdown_table

MEASURED = {
    "Tray operating range": ("Bennett-FRI", "Tray efficiency"),
    "Kister-Haas jet flood, refitted": ("Kister-Haas-FRI", "Tray capacity"),
    "Kister-Haas jet flood": ("Kister-Haas", "Tray capacity"),
    "Fair jet flood": ("Fair", "Tray capacity"),
    "Bennett vapour transfer units": ("Bennett", "Tray efficiency"),
    "AIChE vapour transfer units": ("AIChE", "Tray efficiency"),
    "Chan-Fair vapour coefficient": ("Chan-Fair", "Tray efficiency"),
    "Zuiderweg vapour coefficient": ("Zuiderweg", "Tray efficiency"),
    "Sieve-tray pressure drop": ("Ludwig and Bennett", "Tray pressure drop"),
    "Rocha-Bravo-Fair pressure drop": (
        "Rocha-Bravo-Fair",
        "Flexipac pressure drop",
        "Flexipac dry",
        "Mellapak 2X pressure",
    ),
    "Rocha-Bravo-Fair gauze area": ("Rocha-Bravo-Fair", "Gauze HETP"),
    "Rocha-Bravo-Fair sheet area": ("Rocha-Bravo-Fair", "Flexipac HETP"),
    "Billet-Schultes holdup": ("Billet-Schultes", "Flexipac holdup"),
    "Billet-Schultes interfacial area": ("Billet-Schultes", "SRP toluene"),
    "Billet-Schultes flooding": ("Billet-Schultes", "Super-Ring 0.3 flood", "Sheet flood"),
    "Billet-Schultes pressure drop": (
        "Billet-Schultes",
        "Raschig Super-Ring metal 0.3 pressure",
        "Raschig Super-Pak 250Y pressure",
    ),
    "Maldistribution in distillation": ("Recommended", "Pall-ring HETP"),
    "Tsai interfacial area": ("Wang-Rochelle", "SRP area"),
    "Wang-Rochelle liquid coefficient": ("Wang-Rochelle", "SRP kL"),
    "Wang-Rochelle vapour coefficient": ("Wang-Rochelle", "SRP kG"),
    "Onda wetted area": ("Onda", "SRP area"),
    "Onda liquid coefficient": ("Onda", "SRP kL"),
    "Hiraoka drop size": ("Hiraoka-Calabrese", "Sauter"),
    "Calabrese drop size": ("Calabrese", "Sauter"),
    "Treybal drop size": ("Treybal", "Sauter"),
}
"""For a correlation: the model, and the beginnings of the quantities, that test it."""
PUBLISHED = {
    "Linek kLa": "its authors' mean error",
    "Linek kLa as printed": "its authors' mean error",
    "Linek kL": "its authors' mean error",
    "Arunagiri area": "its authors' root-mean-square error",
    "Arunagiri kL": "its authors' root-mean-square error, which the equation as printed does not meet",
    "Onda vapour coefficient": "its authors' stated error",
}


def _measured(name: str, comparisons: Sequence[Comparison]) -> str:
    model, *quantities = MEASURED[name]
    used = [
        each for each in comparisons if each.model == model and each.quantity.startswith(tuple(quantities))
    ]
    squares = [math.log1p(each.scatter) ** 2 for each in used]
    pooled = math.expm1(math.sqrt(np.average(squares, weights=[len(each.errors()) for each in used])))
    return f"measured: {100 * pooled:.0f} % ({used[0].quantity if len(used) == 1 else quantities[0]})"


def study(comparisons: Sequence[Comparison]) -> Study:
    """The scatter of every correlation that has one."""
    stated = {each.name: f"{100 * each.scatter:.0f} %" for each in all_correlations() if each.scatter}
    rows = [[name, stated[name], _measured(name, comparisons)] for name in MEASURED]
    rows += [[name, stated[name], f"published: {words}"] for name, words in PUBLISHED.items()]
    judged = [
        [name, value, "judged"] for name, value in stated.items() if name not in {*MEASURED, *PUBLISHED}
    ]
    table = markdown_table(["Correlation", "Scatter carried", "Basis"], [*rows, *judged])
    figures = {"measured": len(MEASURED), "published": len(PUBLISHED), "judged": len(judged)}
    return Study(
        "scatter", "The scatter behind the bands", figures=figures, tables={"Each correlation": table}
    )
