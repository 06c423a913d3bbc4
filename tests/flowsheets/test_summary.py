import dataclasses
import re

import openpyxl
import pytest
from typer.testing import CliRunner

import flowsheets
from flowsheets import cli, summarize, write_workbook
from flowsheets.examples import example_path, example_text
from thermo_adapters import InputError, System
from thermo_adapters.cautions import Caution
from unitops import Column, EquilibriumStage, PackedSection
from unitops.correlations.base import Notes

WATTS_PER_BTU_PER_HOUR, KILOGRAMS_PER_POUND = 0.2930711, 0.45359237  # NIST SP 811
METHANOL, WATER = 32.042, 18.015


@pytest.fixture(scope="module")
def column():
    return flowsheets.load(example_path("tray_column")).solve()


@pytest.fixture(scope="module")
def absorber():
    return flowsheets.load(example_path("absorber")).solve()


def numbers(text, label):
    (line,) = [line for line in text.splitlines() if line.strip().startswith(label)]
    return [float(each) for each in re.findall(r"-?\d+\.?\d*", line.replace(label, ""))]


def test_what_was_asked_for_comes_first_and_the_warnings_last(absorber, column):
    topics = [line.split()[0].strip(",") for line in summarize(column).splitlines()[1:] if line[:1].strip()]
    assert topics[:6] == ["Asked", "Performance", "Products", "Duties", "Size", "Margins"]
    assert topics[6:] == ["Warnings"] * bool(column.warnings)
    first = summarize(absorber).splitlines()[3]
    assert re.fullmatch(r"  Height +[\d.]+ m \(for removal of acetone 98 %\)", first)
    assert not re.search(r"\d+-\d\d-\d|\w_\w", summarize(column).partition("Warnings")[0])


def test_products_are_by_mole_and_by_mass(column):
    text = summarize(column)
    by_mole, by_mass = numbers(text, "water")[:2]
    assert by_mass == pytest.approx(100 / (1 + (100 / by_mole - 1) * METHANOL / WATER), rel=1e-3)
    moles, mass = numbers(text, "Flow (kmol/h, kg/h)")[:2]
    assert (moles, mass) == pytest.approx(
        (42, 0.42 * (by_mole * WATER + (100 - by_mole) * METHANOL)), rel=1e-3
    )


def test_weeping_is_a_multiple_of_the_weep_point_on_the_tray_nearest_to_it(column):
    weeping = column.units["column"].profiles["weep_fraction"]
    multiple, tray = numbers(summarize(column), "Vapour rate")
    assert (multiple, tray) == (pytest.approx(1 / max(weeping), rel=5e-3), weeping.index(max(weeping)) + 1)


def test_one_column_fits_a_screen_with_many_components_and_warnings():
    names = [
        "pentane",
        "hexane",
        "heptane",
        "octane",
        "nonane",
        "decane",
        "benzene",
        "toluene",
        "cyclohexane",
        "ethylbenzene",
    ]
    feed = System(names, model="ideal").stream(flows=dict.fromkeys(names, 1.0), P="1 atm", vapor_fraction=0)
    solved = Column(
        sections=[EquilibriumStage(count=8)],
        feeds={"feed": 4},
        pressure="1 atm",
        condenser="total",
        reboiler="partial",
        specs={"reflux_ratio": 2, "top_rate": 3},
    ).solve(feed=feed)
    notes = Notes()
    notes.warn(
        *(Caution(f"Doubt {n} is {'long ' * 20}here. Mend doubt {n}.", 1 + n / 100) for n in range(30))
    )
    for width in (80, 120):
        plain = summarize(solved, width=width)
        assert all(name in plain for name in names)
        crowded = summarize(dataclasses.replace(solved, notes=notes), width=width)
        assert max(len(text.splitlines()) for text in (plain, crowded)) <= 45
        assert max(map(len, (plain + "\n" + crowded).splitlines())) <= width
        assert "Mend doubt 29." in " ".join(crowded.split())
        assert crowded.count("Doubt ") + numbers(crowded, "--full gives")[0] >= 30
        rows = crowded.partition("kg/h)")[2].partition("Temperature")[0].splitlines()[1:-1]
        top = [re.search(r"  ([\d.]+) (%|ppm)  ", row) for row in rows]
        assert "6 others" in rows[-1]
        assert sum(float(each[1]) for each in top if each[2] == "%") == pytest.approx(100, abs=0.05)


def test_figures_without_meaning_are_left_out_of_what_is_read_but_not_of_the_data(absorber):
    (row,) = [line for line in absorber.to_text().splitlines() if line.endswith("htu_by_phase.vapor")]
    assert row.split()[-4::2] == ["-", "-"]
    assert float(row.split()[-3]) == pytest.approx(
        absorber.value_at("absorber.htu_by_phase.vapor.acetone"), 1e-4
    )
    assert absorber.to_pandas("absorber", "components").loc["htu_by_phase.vapor (m)", "nitrogen"] > 100

    fermenter = flowsheets.load(example_path("fermenter_calibration")).solve()
    removal = fermenter.units["fermenter"].removal
    assert min(removal.values()) < -1
    for text in (summarize(fermenter), fermenter.to_text(), str(fermenter.units["fermenter"])):
        (line,) = [line for line in text.splitlines() if line.strip().casefold().startswith("removal")]
        assert not re.search(r"-\d", line)


def test_any_unit_of_its_kind_can_be_asked_for(column):
    duty, solved = column.value_at("column.reboiler_duty"), column.units["column"]
    assert column.value_at("column.reboiler_duty", "Btu/h") == pytest.approx(duty / WATTS_PER_BTU_PER_HOUR)
    assert column.value_at("streams.feed.T", "degF") == pytest.approx(140)
    assert solved.value_at("pressure_drop", "bar") == pytest.approx(solved.pressure_drop / 1e5)
    kilograms = solved.outlets["top"].flows["water"] * WATER * 3.6
    assert solved.value_at("top.flows.water", "kg/h") == pytest.approx(kilograms, rel=1e-4)
    streams = column.to_pandas(units="US")
    assert streams.loc["mass_flow (lb/h)", "feed"] == pytest.approx(3000 / KILOGRAMS_PER_POUND)
    assert solved.to_pandas(units="SI").loc["reboiler_duty (W)", "value"] == duty
    (shown,) = numbers(summarize(column, units="US"), "Reboiler duty")
    assert shown == pytest.approx(duty / WATTS_PER_BTU_PER_HOUR / 1e6, rel=1e-3)
    with pytest.raises(InputError, match="length"):
        column.value_at("column.reboiler_duty", "ft")


def test_a_workbook_has_numbers_as_numbers_and_names_as_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name = "=SUM(A1) T/101 [the first of two columns]"
    case = example_text("tray_column").replace("[units.column", f'[units."{name}"')
    case = case.replace("[streams.feed", '[streams."007"').replace(
        'type = "Column"', 'type = "Column"\ninlets = { feed = "007" }'
    )
    (tmp_path / "case.toml").write_text(case)
    done = CliRunner().invoke(cli.app, ["run", "case.toml", "--xlsx", "out.xlsx", "--units", "SI"])
    assert (done.exit_code, done.stdout.splitlines()[-1]) == (0, "Wrote the workbook out.xlsx")
    book = openpyxl.load_workbook("out.xlsx")
    cells = [cell for sheet in book for row in sheet for cell in row if cell.value is not None]
    assert {cell.data_type for cell in cells} == {"n", "s"}
    assert {name, "007"} <= {cell.value for cell in cells}
    assert not [cell for cell in cells if cell.data_type == "s" and re.fullmatch(r"-?\d+\.\d+", cell.value)]
    streams = {row[0]: row[1] for row in book["Streams"].values}
    assert streams["Temperature (K)"] == pytest.approx(333.15)
    assert book.worksheets[-1].max_row == 2 + 24


def test_a_workbook_that_cannot_be_written_loses_nothing(column, tmp_path):
    kept = tmp_path / "notes.txt"
    kept.write_text("mine")
    with pytest.raises(InputError, match=r"must end in \.xlsx"):
        write_workbook(column, kept)
    assert kept.read_text() == "mine"
    missing = str(tmp_path / "absent" / "out.xlsx")
    done = CliRunner().invoke(cli.app, ["run", "--example", "tray_column", "--xlsx", missing])
    assert (done.exit_code, "Reboiler duty" in done.stdout) == (2, True)
    assert "--xlsx" in done.stderr


def test_removal_is_from_the_gas_where_the_liquid_brings_more_of_the_solute():
    system = System(["nitrogen", "methanol", "water"], model="NRTL")
    gas = system.stream(flows={"nitrogen": 10, "methanol": 0.2}, T=298, P=1e5)
    water = system.stream(flows={"water": 200, "methanol": 0.3}, T=298, P=1e5)
    bed = PackedSection(packing="Pall ring metal 25", height=2, diameter=0.8).solve(liquid=water, vapor=gas)
    assert bed.removal["methanol"] < 0
    (shown,) = numbers(summarize(bed), "Removal of methanol")
    assert shown == pytest.approx(100 - 100 * bed.outlets["vapor"].flows["methanol"] / 0.2, abs=0.01)
    assert "HTU of methanol" in summarize(bed)


def test_stages_alone_have_a_size_and_no_margins():
    system = System(["nitrogen", "methanol", "water"], model="NRTL")
    gas = system.stream(flows={"nitrogen": 10, "methanol": 0.2}, T=298, P=1e5)
    text = summarize(
        EquilibriumStage(count=3).solve(liquid=system.stream(flows={"water": 9}, T=298, P=1e5), vapor=gas)
    )
    assert (numbers(text, "Equilibrium stages"), "Margins" in text) == ([3], False)


def test_at_total_reflux_the_top_has_a_composition_and_no_flow(column):
    feed = column.streams["feed"]
    still = Column(
        sections=[EquilibriumStage(count=4)],
        feeds={"feed": "bottom"},
        pressure="1 atm",
        condenser="total",
        reboiler="partial",
        specs={"reflux_ratio": "total", "reboiler_duty": "300 kW"},
    )
    text = summarize(still.solve(feed=feed))
    assert numbers(text, "Flow (kmol/h, kg/h)")[::3] == [0, 3000]
    assert numbers(text, "methanol")[0] > 90
