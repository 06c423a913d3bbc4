"""The two pages of the site that are not files in docs/: the README, and the text of `help()`.

Docstrings are read from the imported packages, because those of results are composed at run time.
"""

from __future__ import annotations

import importlib
import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

from unitops.figures import Figures

ROOT = Path(__file__).resolve().parents[1]
PACKAGES = ("thermo_adapters", "unitops", "flowsheets")
MODULES = (*PACKAGES, "unitops.transfer", "unitops.uncertainty", "flowsheets.plugins")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """MkDocs calls this with the files that it found."""
    home = (ROOT / "README.md").read_text(encoding="utf-8").replace("](docs/", "](")
    files.append(File.generated(config, "index.md", content=home))
    files.append(File.generated(config, "help.md", content="\n\n".join(help_page())))
    return files


def help_page() -> Iterator[str]:
    """Each exported name and each kind of result, with those of its methods that the manual names."""
    yield "# Arguments and figures\n\nThis is what `help()` says. A method that classes share comes once."
    manual = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))
    named = set(re.findall(r"[`.]([A-Za-z]\w*)[`(]", manual))
    exported = [
        getattr(each, name) for each in map(importlib.import_module, MODULES) for name in each.__all__
    ]
    shown = set()
    for value in dict.fromkeys(filter(callable, [*exported, *subclasses(Figures)])):
        yield entry(f"## {value.__name__}", value)
        for name, method in inspect.getmembers(value, inspect.isfunction):
            if name in named and method.__module__.startswith(PACKAGES) and method not in shown:
                shown.add(method)
                yield entry(f"### {name}", method)


def entry(heading: str, value: Any) -> str:
    return f"{heading}\n\n```text\n{inspect.getdoc(value)}\n```"


def subclasses(base: type) -> Iterator[type]:
    for kind in base.__subclasses__():
        yield from (kind, *subclasses(kind))
