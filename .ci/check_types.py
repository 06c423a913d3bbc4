"""Runs mypy and pyright, as a user would, on the manual's Python and on .ci/typical_use.py.

    python .ci/check_types.py [PAGE...] [--python INTERPRETER]

With `--python`, the packages are those installed for that interpreter. Without it, they are this checkout's.
A line of typical_use.py that ends in `# error` must be refused by both checkers, and no other line may be.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TYPICAL_USE = ROOT / ".ci" / "typical_use.py"
PYTHON_BLOCK = re.compile(r"^( *)```python\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)

# Strict, but for what is the user's own affair: annotating their functions, and others' missing stubs.
MYPY_SETTINGS = """
[mypy]
strict = True
follow_imports = silent
[mypy-pages.*]
disallow_untyped_defs = False
disallow_untyped_calls = False
disallow_incomplete_defs = False
[mypy-thermo.*,chemicals.*,fluids.*,scipy.*,pandas.*,cloudpickle.*]
ignore_missing_imports = True
follow_imports = skip
"""


def code_of(source: Path) -> str:
    """A page's blocks as one program, each line at its number in the page."""
    text = source.read_text(encoding="utf-8")
    if source.suffix == ".py":
        return text
    code = ""
    for block in PYTHON_BLOCK.finditer(text):
        code += "\n" * (text.count("\n", 0, block.start(2)) - code.count("\n"))
        code += re.sub(f"(?m)^{block[1]}", "", block[2])
    return code


def run(folder: Path, *arguments: str, path: str = "") -> str:
    environment = os.environ | {"PYTHONPATH": "", "MYPYPATH": path}
    done = subprocess.run(
        [sys.executable, "-m", *arguments], cwd=folder, env=environment, capture_output=True, text=True
    )
    if done.returncode > 1 or not done.stdout.startswith("{"):
        sys.exit(f"{arguments[0]} did not run as it should:\n{done.stdout}{done.stderr}")
    return done.stdout


def mypy(folder: Path, python: str | None) -> list[tuple[str, int, str]]:
    (folder / "mypy.ini").write_text(MYPY_SETTINGS)
    where = [f"--python-executable={python}"] if python else [f"--cache-dir={ROOT / '.mypy_cache' / 'users'}"]
    printed = run(folder, "mypy", "--output=json", *where, ".", path="" if python else str(ROOT))
    found = map(json.loads, printed.strip().splitlines())
    return [(each["file"], each["line"], each["message"]) for each in found if each["severity"] == "error"]


def pyright(folder: Path, python: str | None) -> list[tuple[str, int, str]]:
    (folder / "pyrightconfig.json").write_text(json.dumps({"extraPaths": [] if python else [str(ROOT)]}))
    # With --outputjson, pyright's wrapper does not look for a newer release on the network.
    printed = run(folder, "pyright", "--outputjson", "--pythonpath", python or sys.executable)
    return [
        (each["file"], each["range"]["start"]["line"] + 1, each["message"])
        for each in json.loads(printed)["generalDiagnostics"]
        if each["severity"] == "error"
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("pages", nargs="*", type=Path)
    parser.add_argument("--python", type=os.path.abspath)
    options = parser.parse_args()
    pages = options.pages or [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
    sources = {f"pages/p{index}.py": page for index, page in enumerate(pages) if code_of(page)}
    sources["typical_use.py"] = TYPICAL_USE
    lines = enumerate(code_of(TYPICAL_USE).splitlines(), start=1)
    mistakes = {(TYPICAL_USE, number) for number, line in lines if line.endswith("# error")}

    faults = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name).resolve()
        (folder / "pages").mkdir()
        (folder / "pages" / "__init__.py").touch()
        for file, source in sources.items():
            (folder / file).write_text(code_of(source), encoding="utf-8")
        by_path = {folder / file: source for file, source in sources.items()}
        for checker in (mypy, pyright):
            found = {
                (by_path.get(folder / file, Path(file)), line): message
                for file, line, message in checker(folder, options.python)
            }
            wrong = {place: found.get(place, "this mistake passes") for place in found.keys() ^ mistakes}
            faults += [
                f"{os.path.relpath(source)}:{line}: {checker.__name__}: {message}"
                for (source, line), message in sorted(wrong.items())
            ]
    print("\n".join(faults) or f"mypy and pyright pass {len(sources) - 1} pages, and refuse the mistakes.")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
