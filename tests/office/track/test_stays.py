"""Which epochs of a window or a stop make the point. All data is simulated."""

from datetime import timedelta

import pytest

from tests.support.levelling import CENTRE
from tests.support.sentences import NOON, clock, epoch, gga, gst, rmc, sentence, stay
from tests.support.village_track import antenna, on_the_mark, twice, walk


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


def test_undated_logs_across_midnight_are_one_session(rover, file, points):
    for name, minute in ("a", "2359"), ("b", "0001"):
        times = [f"{minute}{second:02}.00" for second in range(20)]
        log = file(b"".join(gga(time, **antenna()) + gst(time) for time in times), name)
        rover("process", log, "--date", "2026-07-02", "--stops", 10, "--pole", 2, "--job", "J")
    (row,) = points()
    assert (row["occupations"], row["verdict"]) == ("2", "incomplete") and "gave no date" in row["warning"]


@pytest.mark.parametrize(("jump", "verdict"), [(0.0, "accepted"), (0.5, "suspect")])
def test_a_fix_that_comes_back_at_another_height_is_a_doubt(run, points, jump, verdict):
    log = stay(0, 3, **antenna()) + stay(3, 5, quality=5, **antenna()) + stay(8, 20, **antenna(h=678.4 + jump))
    run(log, "--pole", 2, "--category", "detail")
    assert points()[0]["verdict"] == verdict


def test_a_second_session_settles_which_stay_was_meant(run, points):
    log = stay(0, 8, **antenna(east=5)) + stay(12, 20, **antenna()) + stay(4000, 20, **antenna())
    run(log, windows=[("P", 0, 31, 2), ("P", 4000, 4019, 2)])
    (row,) = points()
    assert on_the_mark(row) and (row["verdict"], row["warning"]) == ("accepted", "")
