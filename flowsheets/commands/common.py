"""What the subcommands share: their arguments, opening a case, and errors as exit statuses."""

from __future__ import annotations

import io
import json
import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from flowsheets.cases import load
from flowsheets.examples import example_name, example_names, example_path
from flowsheets.extras import MissingExtraError
from flowsheets.files import write_bytes
from flowsheets.flowsheet import Flowsheet
from flowsheets.result import TabulatedResult
from thermo_adapters.errors import InputError, SolveError
from thermo_adapters.tables import printable
from thermo_adapters.units_of_measure.messages import error_text
from thermo_adapters.units_of_measure.systems import shown_in
from unitops import Column
from unitops.column.design.shortcut import why_no_shortcut
from unitops.column.design.splits import SEPARATIONS
from unitops.column.model.section import RateSection

OWN_FAULT, BAD_INPUT, NO_SOLUTION = 1, 2, 3
INTERRUPTED = 130
_LONGEST_MESSAGE = 2000
_PLOT_FORMATS = ("png", "svg", "pdf")

Case = Annotated[
    str | None, typer.Argument(metavar="CASE", help="A case file, in TOML or JSON.", show_default=False)
]
Example = Annotated[str | None, typer.Option(metavar="NAME", help="Use a packaged example in place of CASE.")]
Changes = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="PATH=VALUE", help="Change an input, as in --set 'streams.feed.T=60 degC'."
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print only JSON, in SI.")]
Profiles = Annotated[bool, typer.Option("--profiles", help="Also print each tray or segment.")]
Units = Annotated[
    str | None,
    typer.Option(
        "--units",
        metavar="metric|SI|US",
        help="The units of tables, plots, reports and messages. By default tables are metric, "
        "and messages follow the case.",
        show_default=False,
    ),
]


@contextmanager
def reporting(file: str | None = None, units: str | None = None) -> Iterator[None]:
    """Show everything in `units`. Turn any error into a message about `file`, and an exit status."""
    try:
        with shown_in(units):
            yield
    except (typer.Exit, BrokenPipeError):
        raise
    except Exception as error:
        if os.environ.get("UNITOPS_TRACEBACK"):
            raise
        message = error_text(error)
        status = NO_SOLUTION if isinstance(error, SolveError) else BAD_INPUT
        if not isinstance(error, InputError | SolveError | MissingExtraError):
            status = OWN_FAULT
            message = (
                f"unitops failed through a fault of its own ({type(error).__name__}: {error}). "
                "Please report it, with the output that UNITOPS_TRACEBACK=1 gives."
            )
        if file and not message.startswith(f"{file}: "):
            message = f"{file}: {message}"
        typer.echo(printable(message[:_LONGEST_MESSAGE]), err=True)
        raise typer.Exit(status) from None


def open_case(case: str | None, example: str | None = None, changes: list[str] | None = None) -> Flowsheet:
    """The flowsheet that a command's CASE, --example and --set describe."""
    if case is not None and example is None:
        if not os.path.lexists(case) and case.removesuffix(".toml") in example_names():
            raise InputError(
                f"there is no such file. For the packaged one, use --example {example_name(case)}."
            )
        flowsheet = load(case)
    elif example is not None and case is None:
        flowsheet = load(example_path(example))
    else:
        raise InputError("Give either a case file or --example NAME. `unitops examples` lists the names.")
    return with_changes(flowsheet, changes)


def with_changes(flowsheet: Flowsheet, changes: list[str] | None) -> Flowsheet:
    """With each --set made."""
    for change in changes or ():
        path, equals, value = (part.strip() for part in change.partition("="))
        if not equals:
            raise InputError(f"--set needs PATH=VALUE, but has {change!r}.")
        flowsheet = flowsheet.with_value(path, _typed(value))
    return flowsheet


def asking_for(flowsheet: Flowsheet, key: str) -> Flowsheet:
    """With a "design", "shortcut" or "window" asked of each column that can have one."""
    columns = {name: unit for name, unit in flowsheet.units.items() if isinstance(unit, Column)}
    if not columns:
        raise InputError(f"A {key} is for a Column, and this case has none. Size a contactor with `size`.")
    # If none can, all are asked, so that the error says why.
    able = [name for name, column in columns.items() if _can_have(column, key)] or list(columns)
    return flowsheet.replace(**{key: {**dict.fromkeys(able, True), **getattr(flowsheet, key)}})


def _can_have(column: Column, key: str) -> bool:
    if key == "shortcut":
        return why_no_shortcut(column) is None
    has_hardware = any(isinstance(section, RateSection) for section in column.sections)
    return has_hardware and (key == "window" or any(spec.endswith(SEPARATIONS) for spec in column.specs))


def _typed(text: str) -> object:
    """A number, a boolean or a list as JSON reads it. Anything else is text."""
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return text


def terminal_width() -> int:
    """In characters."""
    return shutil.get_terminal_size((120, 24)).columns


def print_result(result: TabulatedResult, *, as_json: bool = False, profiles: bool) -> None:
    """Print a result as tables, or as JSON."""
    typer.echo(result.to_json() if as_json else result.to_text(profiles=profiles, width=terminal_width()))


def check_output_file(flag: str, file: str, others: Sequence[Any]) -> None:
    """Refuse now what would otherwise fail after the solves. It must not replace any of `others`."""
    path = Path(file)
    if path.is_dir() or not os.access(path.parent, os.W_OK) or not path.parent.is_dir():
        raise InputError(f"{file} cannot be written. Name a file in a folder that exists and is writable.")
    if os.path.realpath(path) in [os.path.realpath(other) for other in others if other]:
        raise InputError(f"{flag} needs a file of its own, but {file} is in use.")


def check_plot_file(plot: str, others: Sequence[Any]) -> None:
    """The same for a plot, whose name must also say its format."""
    if Path(plot).suffix[1:].lower() not in _PLOT_FORMATS:
        raise InputError(f"--plot needs a file ending in .png, .svg or .pdf, but has {plot!r}.")
    check_output_file("--plot", plot, others)


def save_plot(figure: Any, plot: str) -> None:
    """Write the plot atomically, in the format that its name ends in."""
    data = io.BytesIO()
    figure.savefig(data, format=Path(plot).suffix[1:].lower(), dpi=130)
    write_bytes(plot, data.getvalue())
