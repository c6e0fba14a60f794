"""What a job holds against a point reaches all that an adjustment makes of it, on simulated jobs."""

from dataclasses import replace

import numpy as np
import pytest

from rover.office.adjust.field import overview
from rover.survey.doubts import warning
from tests.support.network_jobs import TRUTH, by_name, results, view_of
from tests.support.networks import level_table, occupations, stored_job
from tests.support.tables import rows_of

FAILED = "check on K1 failed"
NEW = ["P1", "P2", "P3"]
NO_BIAS = (0, 0, 0)


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "data"


def with_pole(made, pole):
    return replace(made, setup=replace(made.setup, pole=pole), h_reported=made.h_reported + (pole or 2) - 2)


@pytest.mark.parametrize("flags", [(), ("--sessions", "none", "--datum", "soft"), ("--new", "K1"), ("--spatial",)])
def test_a_failed_check_on_the_only_known_point_reaches_every_output(rover, folder, tmp_path, flags):
    """The mark may have moved, and then it takes the whole network along."""
    stored_job(folder, TRUTH, occupations(TRUTH, [["K1", *NEW]] * 2, bias=(0, 0, 0.08)))
    report, residuals = tmp_path / "report.html", tmp_path / "v.csv"
    outputs = "--report", report, "--residuals", residuals, "--mes", tmp_path / "net.mes"
    ran = rover("adjust", "--job", "Net", "--apply", *outputs, *flags)
    assert all(FAILED in row["warning"] for row in ran.rows) and by_name(ran.rows)["P1"]["verdict"] == "suspect"
    assert FAILED in ran.err and "no place for warnings, which 4 of the points have" in ran.err
    assert FAILED in report.read_text().partition('id="register"')[0]
    assert all(FAILED in row["warning"] for row in rows_of(residuals.read_text()) if row["session"])
    applied = results(rover)["P1"]
    assert (applied["warning"].count(FAILED), applied["verdict"]) == (1, "suspect") and "Adjusted" in applied["reason"]
    shown = overview(view_of(folder))
    for doubts in shown["findings"], *(point["doubts"] for point in shown["points"]):
        assert "check_failed" in [doubt["code"] for doubt in doubts]


def test_two_known_points_that_agree_answer_a_failed_check_for_their_pole_alone(rover, folder):
    made = occupations(TRUTH, [["K1", "K2", *NEW, "K3", "P4"]] * 2, bias=(0, 0, 0.08))
    stored_job(folder, TRUTH, [with_pole(o, 1.8) if o.name in ("K3", "P4") else o for o in made])
    for rows in by_name(rover("adjust", "--job", "Net", "--apply").rows), results(rover):
        assert (rows["P1"]["verdict"], rows["P1"]["warning"]) == ("accepted", "")
        assert "check on K3 failed" in rows["P4"]["warning"]
    assert "offset" in results(rover)["P1"]["reason"]


@pytest.mark.parametrize("errors", [{"K1": 0.08, "K2": 0.24, "K3": 0.24}, {"K1": 0.0, "K2": 0.06, "K3": 0.06}])
def test_known_points_that_show_different_offsets_answer_nothing(rover, folder, errors):
    errors = {(0, name): np.array([0, 0, up]) for name, up in errors.items()}
    stored_job(folder, TRUTH, occupations(TRUTH, [["K1", "K2", "K3", *NEW]], errors, bias=NO_BIAS))
    assert "check on K3 failed" in by_name(rover("adjust", "--job", "Net").rows)["P1"]["warning"]


@pytest.mark.parametrize("change", [{"doubts": (warning("window_moved"),)}, {"baseline": 30_000.0}])
def test_a_doubt_goes_on_to_what_is_levelled_from_its_point(rover, folder, file, change):
    made = occupations(TRUTH, [["K1", "K2", "K3", *NEW]] * 2, bias=NO_BIAS)
    stored_job(folder, TRUTH, [replace(o, **change) if o.name == "P1" else o for o in made])
    lines = file(level_table(TRUTH, [("P1", "P4"), ("P4", "P1")]))
    rows = by_name(rover("adjust", lines, "--job", "Net", "--from", "lv95+ln02").rows)
    assert "P1" in rows["P4"]["warning"] and rows["P2"]["warning"] == ""


def test_a_doubt_of_the_only_known_point_s_occupation_goes_on_to_all(rover, folder):
    made = occupations(TRUTH, [["K1", *NEW]] * 2, bias=NO_BIAS)
    stored_job(folder, TRUTH, [replace(o, baseline=30_000.0) if o.name == "K1" else o for o in made])
    rows = by_name(rover("adjust", "--job", "Net", "--apply").rows)
    assert (
        "30 km" in rows["K1"]["warning"] and "K1" in rows["P1"]["warning"] and "K1" in results(rover)["P1"]["warning"]
    )


def test_occupations_that_disagree_still_do_where_a_translation_swallows_it(rover, folder):
    first, second = occupations(TRUTH, [["K1", "K2", *NEW]], bias=NO_BIAS), occupations(TRUTH, [[], ["P1"]])[0]
    second = replace(second, h_reported=second.h_reported + 0.3, setup=second.setup.changed({"source_name": "other"}))
    stored_job(folder, TRUTH, [*first, second])
    row = by_name(rover("adjust", "--job", "Net", "--category", "detail").rows)["P1"]
    assert row["verdict"] == "rejected" and "heights differ" in row["warning"]
    assert rover("adjust", "--job", "Net", "--category", "detail", "--exclude", "2/P1").code == 0


def test_an_applied_point_without_a_height_says_why(rover, folder, file):
    made = occupations(TRUTH, [TRUTH] * 2, bias=NO_BIAS)
    stored_job(folder, TRUTH, [with_pole(o, None) if o.name == "P1" else o for o in made])
    lines = file(level_table(TRUTH, [("K1", "P1"), ("P1", "K2")]))
    rover("adjust", lines, "--job", "Net", "--from", "lv95+ln02", "--apply")
    row = results(rover)["P1"]
    assert row["h"] == "" and "pole" in row["status"] and row["verdict"] == "incomplete"
