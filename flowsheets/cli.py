"""The `unitops` command. Each subcommand is a module of `flowsheets.commands`."""

from __future__ import annotations

import gc
import importlib
import io
import pkgutil
import sys
from typing import Annotated

import typer

from flowsheets import commands

app = typer.Typer(
    help="Rate-based columns, extractors, aerated reactors and ejectors, run from case files.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

for _name in sorted((each.name for each in pkgutil.iter_modules(commands.__path__)), key="run".__ne__):
    if _command := getattr(importlib.import_module(f"{commands.__name__}.{_name}"), "command", None):
        app.command(_name)(_command)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"unitops {version('rate-unitops')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    """The entry point."""
    for stream in (sys.stdout, sys.stderr):
        # A name that the console's code page lacks is spelled out, rather than ending the run.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # Loading thermo's tables makes many objects that live to the end. Scanning them again and again, and once
    # more at exit, is a tenth of a short run.
    gc.freeze()
    gc.set_threshold(50_000)
    try:
        app(prog_name="unitops")
    finally:
        gc.freeze()
