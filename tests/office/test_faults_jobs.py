"""Ordinary slips in the office that once gave a plausible wrong height. All data is simulated."""

import json
import sqlite3
from contextlib import closing
from datetime import timedelta

import pytest

from rover import Transformer
from tests.support.levelling import CENTRE, village
from tests.support.sentences import BRIG_VELOCITY, NOON, base_message, clock, epoch, gga, gst, rmc, sentence, stay
from tests.support.tables import SAMPLES, numbers, rows_of

TRUTH = (*CENTRE, 678.4)


def antenna(east=0.0, north=0.0, pole=2.0, h=678.4, at=2026.5, frame="etrs89", centre=CENTRE):
    found = Transformer("lv95+chvrf", f"{frame}@{at}").transform(e=centre[0] + east, n=centre[1] + north, h=h + pole)
    return {"lat": found.lat, "lon": found.lon, "h": found.h}


def walk(end, seconds, speed=1.2):
    return b"".join(
        epoch(NOON + timedelta(seconds=end - left), **antenna(east=-speed * left)) for left in range(seconds, 0, -1)
    )


def base(north=1000.0):
    found = Transformer("lv95+chvrf", "etrs89-xyz@2026.5").transform(e=CENTRE[0], n=CENTRE[1] + north, h=700)
    return base_message((found.x, found.y, found.z))


def twice(**fix):
    return stay(0, 20, **fix or antenna()) + stay(4000, 20, **fix or antenna())


@pytest.fixture
def run(rover, file):
    def process(log, *options, windows=None, job="J", name="day.nmea"):
        lines = [
            f"{point},{NOON + timedelta(seconds=start):%F %T},{NOON + timedelta(seconds=end):%F %T},{pole}"
            for point, start, end, pole in windows or ()
        ]
        finding = ["--occupations", file("\n".join(["name,start,end,pole", *lines]))] if windows else ["--stops", 10]
        return rover("process", file(log, name), *finding, "--job", job, *options)

    return process


@pytest.fixture
def points(rover):
    return lambda *options: rover("job", "export", "J", *options).rows


def on_the_mark(row):
    return numbers(row, "e", "n", "h") == pytest.approx(TRUTH, abs=2e-3)


def test_a_clean_day_raises_no_doubt(run, points):
    ran = run(walk(0, 8) + twice(), "--pole", 2)
    (row,) = points()
    assert (ran.code, row["verdict"], row["status"], row["warning"]) == (0, "accepted", "ok", "") and on_the_mark(row)
    assert {(row["status"], row["warning"]) for row in ran.rows} == {("ok", "")}


@pytest.mark.parametrize(("early", "late", "speed"), [(8, 0, 1.2), (0, 8, 1.2), (12, 12, 0.3)])
def test_walking_at_the_ends_of_a_window_does_not_move_the_point(run, points, early, late, speed):
    leave = b"".join(epoch(NOON + timedelta(seconds=20 + s), **antenna(north=speed * (s + 1))) for s in range(12))
    log = (
        walk(0, 12, speed)
        + stay(0, 20, **antenna())
        + leave
        + stay(4000, 20, **antenna())
        + stay(8000, 20, **antenna())
    )
    run(log, windows=[("P", -early, 19 + late, 2), ("P", 4000, 4019, 2), ("P", 8000, 8019, 2)])
    (row,) = points()
    assert on_the_mark(row) and (row["verdict"], row["warning"]) == ("accepted", "")


@pytest.mark.parametrize(
    "log",
    [
        lambda: stay(0, 15, **antenna()) + stay(20, 20, **antenna(east=5)),
        lambda: walk(40, 40),
        lambda: stay(0, 30, quality=5, **antenna()) + stay(35, 5, **antenna(east=50)),
    ],
    ids=["two marks", "only walking", "fixed only elsewhere"],
)
def test_a_window_that_shows_no_one_place_is_suspect(run, points, log):
    run(log(), "--category", "detail", windows=[("P", 0, 40, 2)])
    assert [(row["verdict"], "Check the times" in row["warning"]) for row in points()] == [("suspect", True)]


def test_position_and_height_are_each_averaged_with_their_own_weights(run, points):
    def loose(second):
        moment = NOON + timedelta(seconds=second)
        sigmas = sentence(f"GNGST,{clock(moment)},1.0,0.1,0.1,0.0,0.2,0.2,0.015")
        return rmc(moment) + gga(moment, **antenna(east=0.2)) + sigmas

    run(b"".join(map(loose, range(20))) + stay(4000, 20, **antenna()), "--pole", 2)
    assert float(points()[0]["e"]) - CENTRE[0] == pytest.approx(0.2 / 101, abs=5e-4)


@pytest.mark.parametrize(
    "wrong",
    [("P", 0, 10, 2), ("P", 30, 49, 2), ("P", 0, 19, 1.8), ("Q", 0, 19, 2)],
    ids=["end", "another mark's time", "pole", "name"],
)
def test_a_corrected_list_replaces_what_it_corrects_and_that_can_be_undone(run, points, rover, wrong):
    log = stay(0, 20, **antenna()) + stay(30, 20, **antenna(east=9)) + stay(4000, 20, **antenna())
    run(log, windows=[wrong, ("P", 4000, 4019, 2)])
    before = points()
    assert "Earlier versions replaced: 1" in run(log, windows=[("P", 0, 19, 2), ("P", 4000, 4019, 2)]).err
    (row,) = after = points()
    assert on_the_mark(row) and (row["occupations"], row["verdict"]) == ("2", "accepted")
    assert rover("job", "undo", "J").code == 0 and points() == before
    assert rover("job", "undo", "J", "--change", 3).code == 0 and points() == after


def test_a_second_list_for_the_same_log_adds_and_a_mend_outlives_a_second_run(run, points, rover):
    run(twice(), windows=[("P", 0, 19, 1.8)])
    rover("job", "mend", "J", "--all", "--pole", 2)
    run(twice(), windows=[("P", 4000, 4019, 2)])
    assert "2 were there already" in run(twice(), windows=[("P", 0, 19, 1.8), ("P", 4000, 4019, 2)]).err
    run(twice(), windows=[("P", 0, 15, 1.8), ("P", 4000, 4019, 2)])
    (row,) = points()
    assert on_the_mark(row) and row["occupations"] == "2"


@pytest.fixture
def fit(rover, file, tmp_path):
    def make(name, shift):
        rover("fit", file(village(lambda e, n: shift + 0 * e), "village.csv"), "-o", tmp_path / f"{name}.json")
        return tmp_path / f"{name}.json"

    return make


def dump(tmp_path):
    with closing(sqlite3.connect(tmp_path / "data/jobs.sqlite3")) as database:
        return list(database.iterdump())


@pytest.mark.parametrize(
    ("log", "options"),
    [
        (b"no log", []),
        (None, ["--height", "chvrf"]),
        (None, ["--points", "missing/points.csv"]),
        (None, ["--report", "missing/report.html"]),
        (None, ["--level", 9]),
    ],
)
def test_a_run_that_fails_changes_nothing(run, fit, tmp_path, monkeypatch, log, options):
    monkeypatch.chdir(tmp_path)
    run(twice(), "--pole", 2, "--height", "ln02", "--fit", fit("first", 0.05))
    before, other = dump(tmp_path), ["--fit", fit("other", 0.14), "--category", "PFP2", "-o", "rows.csv"]
    for job in "J", "New":
        assert run(log or stay(9000, 20, **antenna()), "--height", "ln02", *other, *options, job=job).code == 2
    assert dump(tmp_path) == before and not (tmp_path / "rows.csv").exists()


def test_an_import_that_fails_makes_no_job(rover, file):
    twins = file("name,e,n,h\nA,2642200,1129600,700\nA,2642200,1129600,701\n")
    assert rover("job", "import", "J", twins, "--from", "lv95+ln02").code == 2 and not rover("job", "list").out


def test_a_replaced_fit_stays_on_record_and_comes_back(run, fit, points, rover):
    run(twice(), "--pole", 2, "--height", "ln02", "--fit", fit("first", 0.05))
    before = points()
    run(twice(), "--pole", 2, "--height", "ln02", "--fit", fit("other", 0.14))
    assert float(points()[0]["h"]) - float(before[0]["h"]) == pytest.approx(0.09, abs=2e-4)
    assert all(
        "fit was changed from first to other" in rover(*asked, "J").out for asked in (["report"], ["job", "history"])
    )
    rover("job", "undo", "J")
    assert points() == before


def test_a_change_that_a_later_one_builds_on_is_not_undone(run, rover):
    run(twice(), "--pole", 2)
    for pole in 1.5, 1.6:
        rover("job", "mend", "J", "--all", "--pole", pole)
    assert "Undo that one first" in rover("job", "undo", "J", "--change", 2).err
    assert [rover("job", "undo", "J").code for _ in range(4)] == [0, 0, 0, 2]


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


def test_a_pole_that_nobody_entered_is_unknown_and_zero_is_an_answer(run, points, rover, tmp_path):
    ran = run(twice())
    (row,) = points()
    assert (ran.code, row["verdict"], row["h"], float(row["e"])) == (0, "incomplete", "", pytest.approx(CENTRE[0]))
    assert "No pole length" in row["status"] and "pole not entered, no height" in rover("job", "show", "J").out
    assert {(row["h"], row["status"], row["warning"]) for row in ran.rows} == {("680.4000", "ok", "")}
    assert rover("job", "export", "J").code == run(twice(), "--points", tmp_path / "points.csv").code == 1
    rover("job", "mend", "J", "--occupation", 1, "--pole", 2)
    assert [(row["verdict"], on_the_mark(row)) for row in points()] == [("incomplete", True)]
    assert run(twice(), "--pole", 0, job="Zero").code == 0


@pytest.mark.parametrize("asked", [["job", "mend", "J", "--all"], ["job", "export", "J"], ["report", "J"]])
def test_a_pole_that_the_receiver_compensated_cannot_be_mended(run, rover, asked):
    run(twice(**antenna(pole=0)), "--tilt", "--pole", 2)
    ran = rover(*asked, "--pole", 1.8)
    assert ran.code == 2 and "Correct it in the receiver" in ran.err


def test_undated_logs_across_midnight_are_one_session(rover, file, points):
    for name, minute in ("a", "2359"), ("b", "0001"):
        times = [f"{minute}{second:02}.00" for second in range(20)]
        log = file(b"".join(gga(time, **antenna()) + gst(time) for time in times), name)
        rover("process", log, "--date", "2026-07-02", "--stops", 10, "--pole", 2, "--job", "J")
    (row,) = points()
    assert (row["occupations"], row["verdict"]) == ("2", "incomplete") and "gave no date" in row["warning"]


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


def test_a_pole_of_zero_from_version_1_must_be_confirmed(rover, tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/jobs.sqlite3").write_bytes((SAMPLES / "jobs-1.sqlite3").read_bytes())
    with closing(sqlite3.connect(tmp_path / "data/jobs.sqlite3")) as database, database:
        database.execute("UPDATE occupations SET setup = json_set(setup, '$.pole', 0.0)")
        database.execute("DELETE FROM occupations WHERE purpose = 'check'")
    (row,) = rows_of(rover("job", "export", "Simulated").out)
    assert row["h"] and "Enter the pole to confirm" in row["warning"]
    rover("job", "mend", "Simulated", "--all", "--pole", 0)
    assert [(mended["h"], mended["warning"]) for mended in rover("job", "export", "Simulated").rows] == [(row["h"], "")]


def test_a_second_run_keeps_what_the_first_said_of_the_set_up_unless_it_says_otherwise(run, points):
    log = twice(**antenna(at=1993, pole=2.1))
    run(log, "--pole", 2, "--antenna-offset", 0.1, "--source-epoch", "static")
    assert "2 were there already" in run(log).err and on_the_mark(points()[0])
    run(log, "--antenna-offset", 0)
    assert float(points()[0]["h"]) == pytest.approx(678.5, abs=1e-3)


def test_a_corrected_list_cannot_mend_a_pole_that_the_receiver_compensated(run):
    codes = [run(twice(**antenna(pole=0)), "--tilt", windows=[("P", 0, 19, pole)]).code for pole in (2, 1.7)]
    assert codes == [0, 2]


def test_a_static_fit_questions_a_source_that_was_left_at_its_default(run, fit):
    made = fit("first", 0.05)
    made.write_text(json.dumps(json.loads(made.read_text()) | {"gnss_epoch": "static"}))
    options = "--pole", 2, "--height", "ln02", "--fit", made
    assert "made from static heights" in run(twice(), *options).rows[0]["warning"]
    assert not run(twice(), *options, "--source-epoch", "static").rows[0]["warning"]


def test_a_base_that_is_said_to_be_temporary_needs_no_rtcm_to_be_questioned(run):
    assert "S1: incomplete" in run(twice(), "--pole", 2, "--temporary-base").err


def test_an_occupation_that_was_thrown_out_stays_out(run, rover, points):
    run(twice(), "--pole", 2)
    rover("job", "mend", "J", "--occupation", 2, "--delete")
    run(twice(), "--pole", 2, "--source-epoch", "static")
    assert points()[0]["occupations"] == "1"


@pytest.mark.parametrize(("jump", "verdict"), [(0.0, "accepted"), (0.5, "suspect")])
def test_a_fix_that_comes_back_at_another_height_is_a_doubt(run, points, jump, verdict):
    log = stay(0, 3, **antenna()) + stay(3, 5, quality=5, **antenna()) + stay(8, 20, **antenna(h=678.4 + jump))
    run(log, "--pole", 2, "--category", "detail")
    assert points()[0]["verdict"] == verdict


def test_another_log_of_the_same_name_corrects_nothing(run, points):
    run(stay(0, 20, **antenna()), windows=[("P", 0, 19, 2)])
    run(stay(3000, 20, **antenna(h=678.7)), windows=[("P", 3000, 3019, 2)])
    assert [(row["occupations"], row["verdict"]) for row in points()] == [("2", "rejected")]


def test_a_second_session_settles_which_stay_was_meant(run, points):
    log = stay(0, 8, **antenna(east=5)) + stay(12, 20, **antenna()) + stay(4000, 20, **antenna())
    run(log, windows=[("P", 0, 31, 2), ("P", 4000, 4019, 2)])
    (row,) = points()
    assert on_the_mark(row) and (row["verdict"], row["warning"]) == ("accepted", "")


@pytest.mark.parametrize(("at", "verdict"), [(2030, "accepted"), (2100, "suspect")])
def test_ln02_as_it_will_be_in_a_distant_year_is_not_accepted(run, points, at, verdict):
    run(twice(**antenna(at=at)), "--pole", 2, "--source-epoch", at, "--height", "ln02")
    assert [(row["verdict"], "epoch of the correction" in row["warning"]) for row in points()] == [(verdict, True)]
