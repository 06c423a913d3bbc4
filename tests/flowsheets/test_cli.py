import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from flowsheets import Flowsheet, cli, loads
from flowsheets.examples import example_names, example_text

CASE = """
[thermo]
components = ["water"]
model = "ideal"

[streams.feed]
flows = { water = "1 kg/s" }
T = "25 degC"
P = "2 bar"

[units.valve]
type = "Valve"
P = "1 bar"
"""


@pytest.fixture
def unitops(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("case.toml").write_text(CASE)
    return lambda *arguments: CliRunner().invoke(cli.app, arguments, catch_exceptions=False)


def test_json_has_the_published_keys_in_si(unitops):
    done = unitops("run", "case.toml", "--json", "--set", "streams.feed.flow=2")
    data = json.loads(done.stdout, parse_constant=pytest.fail)
    assert list(data) == ["format", "warnings", "units", "streams", "thermo"]
    assert data["units"]["valve"]["pressure_drop"] == 1e5
    assert data["streams"]["valve.outlet"].keys() >= {"T", "P", "vapor_fraction", "enthalpy_flow", "flows"}
    assert data["streams"]["feed"]["flows"] == {"water": pytest.approx(2)}
    assert "7732-18-5" in json.dumps(data["thermo"])


def test_tables_are_in_engineering_units_and_a_saved_result_shows_the_same(unitops):
    printed = unitops("run", "case.toml", "--full").stdout
    assert ["mass_flow", "(kg/h)", "3600", "3600"] in [line.split() for line in printed.splitlines()]
    Path("saved.json").write_text(unitops("run", "case.toml", "--json").stdout, encoding="utf-16")
    assert unitops("show", "saved.json").stdout == printed


@pytest.mark.parametrize(
    ("arguments", "status", "start"),
    [
        (["case.toml", "--set", "valve.P=1 m"], 2, "case.toml: units.valve.P: '1 m' is a length"),
        (["case.toml", "--set", "valve.P=3 bar"], 3, "case.toml: units.valve.P: 3 bar is above"),
        (["absent.toml"], 2, "absent.toml: cannot be read"),
        (["."], 2, ".: cannot be read"),
        (["absorber"], 2, "absorber: there is no such file. For the packaged one, use --example absorber"),
        (["--example", "absorbr"], 2, "absorbr: unknown example 'absorbr'. Did you mean 'absorber'"),
        ([], 2, "Give either"),
    ],
)
def test_errors_go_to_standard_error_with_their_status(unitops, arguments, status, start):
    done = unitops("run", "--json", *arguments)
    assert (done.exit_code, done.stdout, done.stderr[: len(start)]) == (status, "", start)


def test_a_fault_of_our_own_is_one_line(unitops, monkeypatch):
    monkeypatch.setattr(Flowsheet, "solve", lambda self: 1 / 0)
    done = unitops("run", "case.toml")
    assert (done.exit_code, done.stderr.count("\n")) == (1, 1)
    assert "ZeroDivisionError" in done.stderr


def test_names_stay_text(unitops):
    case = CASE.replace("units.valve", 'units."[/bold]<i>v.1\\u001b[2J"')
    Path("odd.toml").write_text(case)
    assert "[/bold]<i>v.1\\x1b[2J (Valve)" in unitops("run", "odd.toml", "--full").stdout
    Path("odd.toml").write_text(case.replace("1 bar", "1 m"))
    assert "[/bold]<i>v.1\\x1b[2J.P" in unitops("run", "odd.toml", "--full").stderr
    result = loads(case).solve()
    assert "<i>" not in result._repr_html_()
    assert result.value_at("units.[/bold]<i>v.1\x1b[2J.pressure_drop") == 1e5


def test_examples_are_listed_and_copied_but_never_over_a_file(unitops):
    listed = unitops("examples").stdout
    assert all(name in listed for name in example_names())
    assert unitops("examples", "Absorber").exit_code == 0
    assert Path("absorber.toml").read_text(encoding="utf-8") == example_text("absorber")
    refused = unitops("examples", "absorber", "case.toml")
    assert (refused.exit_code, Path("case.toml").read_text()) == (2, CASE)


def test_list_and_schema(unitops):
    listed = unitops("list").stdout
    assert all(name in listed for name in ("Mellapak 250Y", "Na2SO4", "Onda", "Decanter"))
    assert "Onda" not in unitops("list", "salts").stdout
    assert json.loads(unitops("schema").stdout)["required"] == ["thermo", "streams"]


def test_it_runs_as_a_module_on_an_ascii_console(unitops):
    environment = {**os.environ, "PYTHONIOENCODING": "ascii", "PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-m", "flowsheets", "run", "case.toml"]
    done = subprocess.run(command, capture_output=True, env=environment)
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"valve.outlet" in done.stdout
