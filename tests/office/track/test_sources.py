"""What a correction source, a fit and an epoch do to a point. All data is simulated."""

import json

import pytest

from rover import Transformer
from tests.support.levelling import CENTRE
from tests.support.sentences import BRIG_VELOCITY, stay
from tests.support.village_track import antenna, base, on_the_mark, twice


def test_the_verdict_judges_the_height_that_is_delivered(run, points):
    ran = run(twice(**antenna(h=2400)), "--pole", 2, "--height", "ln02", "--category", "PFA2")
    (row,) = points()
    assert (
        (ran.code, row["verdict"]) == (1, "rejected") and "local fit" in row["warning"] and "4.1.8.5" in row["reason"]
    )
    assert float(row["sigma_h"]) == pytest.approx(0.1, abs=0.005)
    assert points("--to", "lv95+lhn95")[0]["verdict"] == "accepted"


def test_a_job_keeps_the_sigma_of_itrf(run, points):
    run(twice(**antenna(frame="itrf2020")), "--pole", 2, "--source-frame", "itrf2020", "--epoch", "measurement")
    assert float(points()[0]["sigma_h"]) == pytest.approx((0.04**2 / 2 + 2 * 0.02**2) ** 0.5, abs=1e-4)


def test_a_jobs_fit_under_another_pack_says_so_in_each_point(run, fit, points, rover):
    made = fit("first", 0.05)
    made.write_text(json.dumps(json.loads(made.read_text()) | {"pack": "CHVRF2035 1 (abc)"}))
    run(twice(), "--pole", 2, "--height", "ln02", "--fit", made)
    assert "another model pack" in points()[0]["warning"] and "CHVRF2035" in rover("job", "show", "J").err


def test_a_temporary_base_needs_a_second_one(run, points, rover):
    run(base() + twice(), "--pole", 2)
    assert [(row["verdict"], "4.1.7.2" in row["warning"]) for row in points()] == [("incomplete", True)]
    rover("job", "mend", "J", "--all", "--permanent-base")
    assert [(row["verdict"], row["warning"]) for row in points()] == [("accepted", "")]
    two = base() + stay(0, 20, **antenna()) + base(2000) + stay(4000, 20, **antenna())
    assert "S1: accepted" in run(two, "--pole", 2, job="Two").err


@pytest.mark.parametrize("option", [["--mountpoint", "MSM_GISGEO_LV95LHN95"], ["--source-epoch", "static"]])
def test_a_swipos_height_meets_the_published_one(run, points, option):
    ran = run(twice(**antenna(at=1993)), "--pole", 2, *option)
    assert on_the_mark(ran.rows[0]) and on_the_mark(points()[0])
    dated = run(twice(**antenna(at=1993)), "--pole", 2, "--source-epoch", 1993, job="Dated").rows[0]
    added = float(ran.rows[0]["sigma_h"]) ** 2 - float(dated["sigma_h"]) ** 2
    assert added**0.5 == pytest.approx(15 * BRIG_VELOCITY, abs=3e-4)
    assert [(row["epoch"], row["warning"]) for row in points("--to", "lv95+ln02")] == [("1993.0", "")]


def test_a_mountpoint_named_for_lv03_gives_no_position_until_its_frame_is_stated(rover, file):
    asked = "process", file(stay(0, 1, **antenna()), "log"), "--mountpoint", "VRS_GISGEO_LV03LN02"
    (row,) = rover(*asked).rows
    assert (row["e"], row["lat"], row["h"]) == ("", "", "") and "LV03" in row["status"]
    assert rover(*asked, "--source-frame", "etrs89").code == 0


def test_a_moved_base_is_moved_back_by_its_own_uplift(run, points):
    years = Transformer("lv95+chvrf@2026.5", "lv95+chvrf@2100")
    at_base, here = (years.transform(e=CENTRE[0], n=CENTRE[1] + north, h=0).h for north in (19_000, 0))
    ran = run(base(19_000) + twice(**antenna(h=678.4 + at_base)), "--pole", 2, "--mountpoint", "EPOCH_2100")
    assert abs(at_base - here) > 0.01 and on_the_mark(ran.rows[0]) and on_the_mark(points()[0])


def test_a_static_fit_questions_a_source_that_was_left_at_its_default(run, fit):
    made = fit("first", 0.05)
    made.write_text(json.dumps(json.loads(made.read_text()) | {"gnss_epoch": "static"}))
    options = "--pole", 2, "--height", "ln02", "--fit", made
    assert "made from static heights" in run(twice(), *options).rows[0]["warning"]
    assert not run(twice(), *options, "--source-epoch", "static").rows[0]["warning"]


def test_a_base_that_is_said_to_be_temporary_needs_no_rtcm_to_be_questioned(run):
    assert "S1: incomplete" in run(twice(), "--pole", 2, "--temporary-base").err


@pytest.mark.parametrize(("at", "verdict"), [(2030, "accepted"), (2100, "suspect")])
def test_ln02_as_it_will_be_in_a_distant_year_is_not_accepted(run, points, at, verdict):
    run(twice(**antenna(at=at)), "--pole", 2, "--source-epoch", at, "--height", "ln02")
    assert [(row["verdict"], "epoch of the correction" in row["warning"]) for row in points()] == [(verdict, True)]
