"""A pole that is unknown, 0 or compensated. All data is simulated."""

import sqlite3
from contextlib import closing

import pytest

from tests.support.levelling import CENTRE
from tests.support.tables import SAMPLES, rows_of
from tests.support.village_track import antenna, on_the_mark, twice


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


def test_a_corrected_list_cannot_mend_a_pole_that_the_receiver_compensated(run):
    codes = [run(twice(**antenna(pole=0)), "--tilt", windows=[("P", 0, 19, pole)]).code for pole in (2, 1.7)]
    assert codes == [0, 2]
