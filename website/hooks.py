"""The two pages of the site that are not files in docs/: the README, and the text of `help()`."""

from __future__ import annotations

import importlib
import inspect
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

README = Path(__file__).resolve().parents[1] / "README.md"
PACKAGES = ("thermo_adapters", "unitops", "flowsheets")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """MkDocs calls this with the files that it found."""
    home = README.read_text(encoding="utf-8").replace("](docs/", "](")
    files.append(File.generated(config, "index.md", content=home))
    files.append(File.generated(config, "help.md", content="\n\n".join(help_page())))
    return files


def help_page() -> Iterator[str]:
    """Each exported name once, with its methods. A method that classes share comes with the first."""
    yield "# Arguments and figures\n\nThis is what `help()` says of each exported name."
    seen = set()
    for package in map(importlib.import_module, PACKAGES):
        for name in package.__all__:
            for title, value in with_methods(name, getattr(package, name)):
                if value not in seen and (text := inspect.getdoc(value)):
                    seen.add(value)
                    yield f"{'###' if '.' in title else '##'} {title}\n\n```text\n{text}\n```"


def with_methods(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """A class or a function, and the public methods that this project gives a class."""
    if callable(value):
        yield name, value
    if inspect.isclass(value):
        for key, method in inspect.getmembers(value, inspect.isfunction):
            if not key.startswith("_") and method.__module__.startswith(PACKAGES):
                yield f"{name}.{key}", method
