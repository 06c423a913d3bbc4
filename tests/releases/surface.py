"""Records what a release offers, for test_releases.py to hold every later one to.

Run it from the root of the released checkout: PYTHONPATH=. python THIS_FILE > COMMIT.json
"""

import importlib
import inspect
import json
import pkgutil
import re
from pathlib import Path

import typer.main
from pydantic import BaseModel

import flowsheets
import unitops.correlations
from flowsheets import cli
from unitops.result import Figures

EXPORTING = ("thermo_adapters", "unitops", "flowsheets", "unitops.transfer", "unitops.uncertainty")
DOCUMENTED = (
    *("thermo_adapters.diffusion", "unitops.unit", "unitops.result", "unitops.description"),
    *("flowsheets.examples", "flowsheets.plugins"),
)
INTERNAL = {"count", "disclose", "flooding", "geometry", "hydraulics", "measured"}
"""Methods whose names the manual uses only in another sense, or for work inside the library."""


def arguments(thing):
    """Each argument's name, after "*" if it is keyword-only and before "=" if it has a default."""
    if inspect.isclass(thing) and issubclass(thing, BaseModel):
        return [f"*{name}{'=' * (not field.is_required())}" for name, field in thing.model_fields.items()]
    try:
        parameters = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        f"{'*' * (each.kind == each.KEYWORD_ONLY)}{each.name}{'=' * (each.default is not each.empty)}"
        for each in parameters
        if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL) and not each.name.startswith("_")
    ]


def result_classes(base=Figures):
    for name in unitops.__all__:
        getattr(unitops, name)  # Some are imported on first use.
    found = {base.__name__: base} if base.__module__.startswith("unitops.") else {}
    for kind in base.__subclasses__():
        found |= result_classes(kind)
    return found


def commands():
    group = typer.main.get_command(cli.app)
    return {
        name: sorted(flag for each in command.params for flag in each.opts if flag.startswith("-"))
        for name, command in {"": group, **group.commands}.items()
    }


def key_paths(data, above=""):
    """The path of every key in JSON data. A correlation's name is a result, not a key."""
    if isinstance(data, list):
        return set().union(*(key_paths(item, above) for item in data))
    if not isinstance(data, dict) or above.endswith(".correlations"):
        return set()
    return set().union(
        *({f"{above}.{key}"} | key_paths(item, f"{above}.{key}") for key, item in data.items())
    )


def record():
    manual = " ".join(page.read_text() for page in Path("docs").glob("*.md"))
    documented = set(re.findall(r"\w+", " ".join(re.findall(r"(?s)```.*?```|`[^`]+`", manual))))
    correlations = [
        each.name for each in pkgutil.iter_modules(unitops.correlations.__path__, "unitops.correlations.")
    ]
    names = {}
    for path in (*EXPORTING, *DOCUMENTED, *correlations):
        module = importlib.import_module(path)
        own = [
            name
            for name, value in vars(module).items()
            if getattr(value, "__module__", None) == path
            and (name in documented or hasattr(value, "formula"))
        ]
        for name in getattr(module, "__all__", own):
            value = getattr(module, name)
            names[f"{path}:{name}"] = arguments(value) if callable(value) else []
            for member in sorted(set(dir(value)) & documented - INTERNAL) if inspect.isclass(value) else ():
                if not member.startswith("_") and not hasattr(BaseModel, member):
                    found = getattr(value, member)
                    names[f"{path}:{name}.{member}"] = arguments(found) if inspect.isroutine(found) else []
    return {
        "names": names,
        "commands": commands(),
        "figures": {
            name: kind.units_of_measure() for name, kind in sorted(result_classes().items()) if name[0] != "_"
        },
        "keys": {
            case.name: sorted(key_paths(flowsheets.load(case).solve().to_dict()))
            for case in sorted(Path("../shared/cases").glob("*.toml"))
        },
    }


if __name__ == "__main__":
    parts = (
        f'"{part}": {{\n'
        + ",\n".join(f" {json.dumps(key)}: {json.dumps(item)}" for key, item in table.items())
        + "\n}"
        for part, table in record().items()
    )
    print("{" + ",\n".join(parts) + "}")
