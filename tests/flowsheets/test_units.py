"""The choice of units, wherever figures are shown. The factors are those of NIST SP 811."""

import functools
import html
import json
import re

import numpy as np
import pytest
from matplotlib.text import Text
from typer.testing import CliRunner

import flowsheets
from flowsheets.cli import app
from flowsheets.examples import example_path
from flowsheets.report.export import _tables
from flowsheets.report.hardware import hardware_tables
from flowsheets.result import FlowsheetResult
from thermo_adapters import InputError, SolveError, System, shown_in
from unitops import describe_mixture
from unitops.mixture.binary import Binary

BTU_PER_HOUR, LBMOL_PER_HOUR = 0.2930711, 453.59237 / 3600
METRIC = r"°C|kPa|kW|kmol|kg/h|mm|m[3³]/h|mN/m|mPa|L"
LEFT_OVER = {
    "US": re.compile(rf"(?<=[\d)] |.\(|./)({METRIC}|K|Pa|W|m[23²³]?|mol/s|kg|N/m|J|bar)(?![\w'-])"),
    "SI": re.compile(rf"(?<=[\d)] |.\()({METRIC}|rpm|bar)(?![\w'-])"),
}
EXCHANGER = {
    "thermo": {"components": ["water"]},
    "streams": {
        "hot": {"flows": {"water": "1 kg/s"}, "T": "85 degC", "P": "1 atm"},
        "cold": {"flows": {"water": "2 kg/s"}, "T": "25 degC", "P": "1 atm"},
    },
    "units": {"cooler": {"type": "HeatExchanger", "approach": "10 K"}},
}


@functools.cache
def solved(name):
    return flowsheets.load(example_path(name)).solve()


@pytest.mark.parametrize(
    "name", ["tray_column", "absorber", "ejector_loop", "fermenter_sizing", "mixer_settler_train"]
)
def test_no_other_unit_is_left_in_an_examples_tables(name):
    result = solved(name)
    for system, pattern in LEFT_OVER.items():
        with shown_in(system):
            # The sources are quoted as their authors gave them, and a target as the case gives it.
            tables = [table for key, table in _tables(result) if key not in ("pairs", "correlations")]
            text = "\n".join([result.to_text(profiles=True, width=999), *map(str, tables)])
        assert [line for line in text.splitlines() if pattern.search(line.partition("given as")[0])] == []


@pytest.mark.parametrize(
    ("name", "which"), [("absorber", ["hetp", "pressure"]), ("ejector_loop", ["area", "temperature"])]
)
def test_no_metric_unit_is_left_in_a_us_plot(name, which):
    result = solved(name)
    unit = next(each for each in result.units.values() if each.own_plots())
    texts = [text.get_text() for text in unit.plot(which, units="US").findobj(Text)]
    assert any("ft" in text for text in texts)
    assert [text for text in texts if LEFT_OVER["US"].search(text)] == []


def test_a_report_in_us_units(tmp_path):
    result = flowsheets.from_dict(EXCHANGER).solve()
    flowsheets.write_report(result, tmp_path / "r.html", units="US")
    body = (tmp_path / "r.html").read_text(encoding="utf-8").partition("<body")[2]
    text = html.unescape(" ".join(re.sub(r"(?s)<svg.*?</svg>|<[^>]*>", " ", body).split()))
    assert "Temperature °F 185 77" in text
    assert "Approach °F 18 given" in text
    assert not re.search(rf" ({METRIC}|K|W/K) ", text)


def test_a_sweep_in_us_units_resumes_and_reads_back_in_si(tmp_path):
    flowsheet, file = flowsheets.from_dict(EXCHANGER), tmp_path / "sweep.csv"
    outputs = ["cooler.duty", "cooler.cold_end_approach", "cooler.hot.T", "cooler.cold.T (degC)"]
    options = {"grid": {"cooler.approach": "5,10 K"}, "outputs": outputs, "workers": 0, "progress": False}
    metric = flowsheets.run_sweep(flowsheet, **options)
    flowsheets.run_sweep(flowsheet, file=file, units="US", **options)
    us = flowsheets.run_sweep(flowsheet, file=file, units="US", **options)
    assert us.resumed == 2
    for table in (us.to_pandas(), metric.to_pandas(units="US")):
        assert list(table["cooler.cold_end_approach (Δ°F)"]) == pytest.approx([9, 18])
        assert list(table["cooler.hot.T (°F)"]) == pytest.approx([86, 95])
        assert table["cooler.duty (MMBtu/h)"].to_numpy() * 1e6 * BTU_PER_HOUR == pytest.approx(
            metric.values("cooler.duty"), rel=1e-6
        )
        assert "cooler.cold.T (degC)" in table
    assert list(metric.to_pandas(units="US")["cooler.approach (Δ°F)"]) == pytest.approx([9, 18])
    assert us.values("cooler.cold_end_approach") == pytest.approx([5, 10])
    assert us.values("cooler.hot.T", "degC") == pytest.approx([30, 35])
    with pytest.raises(InputError, match="different sweep"):
        flowsheets.run_sweep(flowsheet, file=file, **options)


def test_a_fit_in_us_units():
    runs = [
        {"streams.cold.T": f"{T} degC", "cooler.hot.T": f"{T + d} degC"}
        for T, d in ((20, 7), (25, 8), (30, 9))
    ]
    fitted = flowsheets.fit(flowsheets.from_dict(EXCHANGER), runs, vary="cooler.approach", progress=False)
    inputs, *_, measured = fitted.tables(units="US")
    assert inputs.rows[0][:3] == ["cooler.approach (°F)", pytest.approx(18), pytest.approx(14.4, rel=1e-3)]
    assert (measured.title, measured.rows[0][1]) == ("cooler.hot.T (°F)", pytest.approx(80.6))
    si, us = fitted.to_pandas(), fitted.to_pandas(units="US")
    assert list(si["measured"]) == pytest.approx([300.15, 306.15, 312.15])
    assert list(us["measured"]) == pytest.approx([80.6, 91.4, 102.2])
    assert list(us["error"]) == pytest.approx(list(1.8 * si["error"]))


def test_an_input_in_any_unit():
    flowsheet = flowsheets.load(example_path("tray_column"))
    assert flowsheet.value_at("feed.T", "degF") == pytest.approx(140)
    assert flowsheet.value_at("feed.flows.methanol", "kg/h") == pytest.approx(1350)
    assert flowsheet.value_at("column.sections[0].spacing", "in") == pytest.approx(0.5 / 0.0254)
    assert flowsheet.value_at("column.specs.top_rate", "lbmol/h") == pytest.approx(42 / 3.6 / LBMOL_PER_HOUR)


def test_the_command_line_answers_in_the_unit_set_unless_told_otherwise():
    run = ["run", "--example", "tray_column", "--set", "column.specs.top_rate=300 lbmol/h"]
    assert "300 lbmol/h is impossible" in CliRunner().invoke(app, run).output
    assert "37.7994 mol/s is impossible" in CliRunner().invoke(app, [*run, "--units", "si"]).output
    refused = CliRunner().invoke(app, ["mixture", "--example", "tray_column", "--units", "cgs"])
    assert (refused.exit_code, "must be metric, SI or US" in refused.output) == (2, True)


def test_a_target_by_mass_is_answered_by_mass():
    flowsheet = flowsheets.load(example_path("fermenter_sizing"))
    with pytest.raises(SolveError, match="= 40 mg/L is out of reach") as caught:
        flowsheet.with_value("fermenter.size.target.dissolved_oxygen", "40 mg/L").solve()
    best = re.search(r"The best is ([\d.]+) mg/L", str(caught.value))[1]
    assert float(best) == pytest.approx(31.9988 * caught.value.nearest, rel=1e-4)


def test_json_does_not_depend_on_the_units_shown():
    run = ["run", "--example", "mixer_settler_train", "--json"]
    plain, us = (json.loads(CliRunner().invoke(app, run + more).stdout) for more in ([], ["--units", "US"]))
    assert plain == us


def test_a_layout_that_was_chosen_is_not_called_given():
    result = (
        flowsheets.load(example_path("tray_column")).with_value("column.sections[0].diameter", None).solve()
    )
    solve = result.units["column"]
    designed = solve.unit.as_built(solve).solve(start=solve, **solve.inlets)
    result = FlowsheetResult(result.flowsheet, result.streams, {"column": designed}, {}, {})
    basis = {row[0]: row[2] for row in hardware_tables(result, "column")[1].rows}
    assert (basis["passes"], basis["hole_area_fraction"], basis["spacing (m)"]) == ("sized", "sized", "given")


def test_the_boiling_curve_of_an_immiscible_pair_reaches_both_ends():
    system = System(["water", "cyclohexane"], model="UNIFAC")
    _, y, T = np.array(Binary(system, 0, 1, 101325.0).whole_curve()).T
    assert (T[0], T[-1]) == pytest.approx((353.9, 373.12), abs=0.2)  # NIST WebBook
    assert np.diff(y).max() < 0.1
    assert "azeotrope at 14.7 psia" in describe_mixture(system).tables(units="US")[-1].header
