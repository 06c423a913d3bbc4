"""`unitops show`."""

from __future__ import annotations

from typing import Annotated

import typer

from flowsheets.commands.common import Profiles, Units, print_result, reporting
from flowsheets.result import load_result


def command(
    result: Annotated[str, typer.Argument(metavar="RESULT", help="A file saved from `unitops run --json`.")],
    profiles: Profiles = False,
    units: Units = None,
) -> None:
    """Print the tables of a saved result."""
    with reporting(result, units):
        print_result(load_result(result), profiles=profiles)
