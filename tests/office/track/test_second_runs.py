"""A run that is repeated, corrected, undone or fails. All data is simulated."""

import sqlite3
from contextlib import closing

import pytest

from tests.support.sentences import stay
from tests.support.village_track import antenna, on_the_mark, twice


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


def test_a_second_run_keeps_what_the_first_said_of_the_set_up_unless_it_says_otherwise(run, points):
    log = twice(**antenna(at=1993, pole=2.1))
    run(log, "--pole", 2, "--antenna-offset", 0.1, "--source-epoch", "static")
    assert "2 were there already" in run(log).err and on_the_mark(points()[0])
    run(log, "--antenna-offset", 0)
    assert float(points()[0]["h"]) == pytest.approx(678.5, abs=1e-3)


def test_an_occupation_that_was_thrown_out_stays_out(run, rover, points):
    run(twice(), "--pole", 2)
    rover("job", "mend", "J", "--occupation", 2, "--delete")
    run(twice(), "--pole", 2, "--source-epoch", "static")
    assert points()[0]["occupations"] == "1"


def test_another_log_of_the_same_name_corrects_nothing(run, points):
    run(stay(0, 20, **antenna()), windows=[("P", 0, 19, 2)])
    run(stay(3000, 20, **antenna(h=678.7)), windows=[("P", 3000, 3019, 2)])
    assert [(row["occupations"], row["verdict"]) for row in points()] == [("2", "rejected")]
