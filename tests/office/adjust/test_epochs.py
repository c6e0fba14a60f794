"""Adjusted LN02 and LHN95 heights are at the epoch of what they rest on. Near Brig, 1993 and 2026 are 47 mm apart."""

from dataclasses import replace

import pytest

from rover import Transformer
from rover.survey.store import JobStore
from tests.support.network_jobs import TRUTH, by_name, results
from tests.support.networks import occupations, point_table, session_table, stored_job

TWICE = occupations(TRUTH, [TRUTH, TRUTH])


def in_chvrf(name, frame="lv95+ln02"):
    e, n, h = TRUTH[name]
    return pytest.approx(Transformer(frame, "lv95+chvrf").transform(e=e, n=n, h=h).h, abs=3e-4)


def converted(rover, path, frame="lv95+ln02"):
    return float(by_name(rover("convert", path, "--from", frame, "--to", "lv95+chvrf").rows)["P1"]["h"])


def dated(table, *epochs):
    header, *rows = table.splitlines()
    return "\n".join([f"{header},epoch", *(f"{row},{epochs[at % len(epochs)]}" for at, row in enumerate(rows))])


@pytest.mark.parametrize("frame", ["lv95+ln02", "lv95+lhn95", "lv95+ln02@2020"])
def test_the_rows_convert_as_their_control_points_do(rover, file, tmp_path, frame):
    sessions, known = file(dated(session_table(TRUTH, [TRUTH] * 2), 2026.5), "s.csv"), file(point_table(TRUTH), "k.csv")
    rover("adjust", sessions, "--known", known, "--from", frame, "-o", tmp_path / "out.csv")
    assert converted(rover, tmp_path / "out.csv", frame.partition("@")[0]) == in_chvrf("P1", frame)


@pytest.mark.parametrize(
    ("of_known", "options", "epoch"), [([2010], (), "2010.0"), ([1993, 2026], (), ""), ([2010], ("none",), "2026.5")]
)
def test_whose_epoch_a_new_point_has(rover, file, of_known, options, epoch):
    sessions, known = dated(session_table(TRUTH, [TRUTH] * 2), 2026.5), dated(point_table(TRUTH), *of_known)
    files = file(sessions, "s.csv"), "--known", file(known, "k.csv"), "--from", "lv95+ln02"
    rows = by_name(rover("adjust", *files, "--sessions", *options or ["shift"]).rows)
    assert (rows["P1"]["epoch"], float(rows["K1"]["epoch"])) == (epoch, of_known[0])


@pytest.mark.parametrize("ending", ["csv", "koo"])
def test_a_job_that_rests_on_levelled_heights_no_longer_has_the_day_s_epoch(rover, tmp_path, ending):
    stored_job(tmp_path / "data", TRUTH, TWICE)
    rover("adjust", "--job", "Net", "--apply")
    rover("job", "export", "Net", "-o", tmp_path / f"out.{ending}")
    assert converted(rover, tmp_path / f"out.{ending}") == in_chvrf("P1")
    assert float(results(rover, "--to", "lv95+chvrf")["P1"]["h"]) == in_chvrf("P1")
    sigmas = [float(results(rover, "--to", frame)["P1"]["sigma_h"]) for frame in ("lv95+ln02", "etrs89")]
    assert sigmas[1] ** 2 - sigmas[0] ** 2 >= 2 * 0.0199**2  # HTRANS and the geoid


def test_a_job_with_no_control_point_keeps_the_day_s_epoch(rover, tmp_path):
    stored_job(tmp_path / "data", {}, TWICE)
    before = results(rover, "--to", "lv95+chvrf")["P1"]["h"]
    rover("adjust", "--job", "Net", "--apply", "-o", tmp_path / "out.csv")
    assert converted(rover, tmp_path / "out.csv") == pytest.approx(float(before), abs=3e-4)
    assert results(rover, "--to", "lv95+chvrf")["P1"]["h"] == before


@pytest.mark.parametrize("height", ["ln02", "chvrf"])
def test_a_job_s_known_heights_from_gnss_keep_their_epoch(rover, tmp_path, height):
    job = stored_job(tmp_path / "data", TRUTH, TWICE, height)
    with JobStore(tmp_path / "data") as store:
        store.add_known(job, [replace(known, epoch=2024.0, fit="") for known in store.known_points(job)], True)
    rover("adjust", "--job", "Net", "--apply")
    h = float(results(rover, "--to", "lv95+chvrf")["P1"]["h"])
    assert h == pytest.approx(in_chvrf("P1", "lv95+ln02@2024").expected, abs=5e-3)
