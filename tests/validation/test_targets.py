"""The default models keep their targets, and the validation page is written from the studies."""

import numpy as np
import pytest

from unitops.correlations.tray_transfer import oconnell_efficiency
from unitops.correlations.trays import DEFAULT_TRAY_MODEL
from validation import drops, mixtures, packed_practice, packings, stages, trays
from validation.__main__ import main
from validation.evidence import Comparison, Point, read_rows


@pytest.fixture
def reference(shared):
    return shared / "reference"


def test_fri_efficiency_and_limits(reference):
    runs = trays.efficiency_runs(reference)
    results = [trays.fri_column(run) for run in runs]
    errors = [trays.efficiency(kpa, runs, DEFAULT_TRAY_MODEL, results) for kpa in trays.PRESSURES]
    assert [len(each.errors()) for each in errors] == [11, 5]
    assert max(each.mean_error for each in errors) < 6
    assert trays.refused(runs, results) == 0
    assert not any(oconnell_efficiency.name in result.notes.correlations for result in results)
    last = trays.last_working(runs)
    assert len(last) == 3
    for place in last:
        assert 0.88 < results[place].flood_fraction < 1
        assert trays.per_cent(results[place + 1]) < trays.per_cent(results[place]) - 2
    for run, result in zip(runs, results, strict=True):
        if run.f_factor < 0.55:  # the two that wept
            assert trays.per_cent(result) == pytest.approx(run.measured, abs=10)


def test_fri_runs_that_were_left_out_of_the_fit():
    # The 14 % tray at 165 kPa: Yanagi and Sakata, Ind. Eng. Chem. Process Des. Dev. 21 (1982) 712, Fig. 12,
    # as read off by the Choupo project. It weeps at the first F-factor and has flooded at the last.
    curve = {0.533: 51.3, 1.053: 82.7, 1.528: 84.3, 2.123: 84.6, 2.362: 74.6, 2.649: 58.0}
    results = [trays.fri_column(trays.Run(165, 14, load, 0.0, value, True)) for load, value in curve.items()]
    errors = np.array([trays.per_cent(each) for each in results]) - list(curve.values())
    assert np.abs(errors[1:-1]).mean() < 6
    assert np.abs(errors).max() < 12
    assert 0.88 < results[-2].flood_fraction < 1 < results[-1].flood_fraction


def test_fri_pressure_drop(reference):
    assert trays.pressure_drop(reference, 34).mean_error < 25


def test_gauze_hetp(reference):
    assert packings.gauze(reference, segments=6).find("Gauze HETP").mean_error < 20


def test_flexipac_pressure_drop(reference):
    assert (
        packings.flexipac_hydraulics(reference).find("Flexipac pressure drop below loading").mean_error < 25
    )


def test_srp_area_and_coefficients(reference):
    study = packings.srp(reference, defaults_only=True)
    assert max(study.find(f"SRP {quantity}").mean_error for quantity in ("area", "kL", "kG")) < 30


def test_pall_rings_meet_the_designers_rule(reference):
    rows = [row for row in read_rows(reference / "equipment/hetp_guidance.csv") if row["source"] == "rule"]
    ours = np.array([packed_practice.guidance_hetp(row, segments=6) for row in rows])
    ratios = ours / [float(row["HETP_m"]) for row in rows]
    assert len(rows) == 12
    assert 0.85 < ratios.min() <= ratios.max() < 1.25
    assert (np.diff(ours.reshape(3, 4), axis=0) > 0).all()


def test_gas_diffusivities(reference):
    assert mixtures.fuller(reference).mean_error < 7


def test_every_salt_activity_coefficient_and_oxygen_saturation(reference):
    assert np.abs(mixtures.salts(reference).errors()).max() < 2
    assert np.abs(mixtures.oxygen(reference).errors()).max() < 2


def test_the_stated_scatter_covers_the_measured_drop_sizes(reference):
    from unitops.correlations.drop_size import hiraoka_sauter_diameter

    assert drops.study(reference).find("Sauter diameter").scatter < hiraoka_sauter_diameter.scatter


def test_statistics_by_hand():
    each = Comparison("q", "", "m", [Point(1, 2), Point(2, 1), Point(1, 10, counts=False)])
    assert (each.mean_error, each.errors().mean(), each.scatter) == pytest.approx((75, 25, 1))
    assert len(each.errors(every=True)) == 3


def test_ideal_stages_have_an_efficiency_of_one():
    from thermo_adapters import System
    from unitops import EquilibriumStage

    charge = stages.boiling(System(["cyclohexane", "heptane"]), 0.29, 34e3)
    result = stages.total_reflux(EquilibriumStage(count=7), charge, 34e3, reboiler_duty=5e5)
    assert stages.stages_made(result) == pytest.approx(7, rel=0.01)


def test_without_data_it_says_so_and_writes_nothing(tmp_path, capsys):
    assert main([str(tmp_path / "absent"), "--docs", str(tmp_path)]) == 0
    assert "Skipped" in capsys.readouterr().out
    assert not list(tmp_path.iterdir())
