"""Levelling in CHVRF and over the years, on a simulated valley. No real repeated levelling was to be had."""

import numpy as np
import pytest

from rover import Transformer
from rover.geodesy.gravity import approximate_gravity
from rover.geodesy.pack import load_pack
from rover.geodesy.site import Site
from tests.support import valley
from tests.support.networks import GNSS_HEADER
from tests.support.outside import shared
from tests.support.tables import numbers, rows_of
from tests.support.valley import EPOCH, MARKS, known_table, level_table, place_table, velocity

KINEMATIC = ["--kinematic", "--epoch", EPOCH]


@pytest.fixture
def adjust(rover, file, tmp_path):
    def run(lines, *options, known=None, places=None, frame="lv95+chvrf"):
        files = ["--known", file(known or known_table(), "known.csv"), "--residuals", tmp_path / "v.csv"]
        files += [] if places == "" else ["--places", file(places or place_table(), "places.csv")]
        ran = rover("adjust", file(lines, "lines.csv"), *files, "--from", frame, *options)
        ran.points = {row["name"]: row for row in ran.rows}
        ran.residuals = rows_of((tmp_path / "v.csv").read_text()) if ran.code < 2 else []
        return ran

    return run


def column(rows, name):
    return np.array([float(row[name]) for row in rows])


def test_a_loop_over_a_pass_closes_in_geopotential_numbers_and_not_in_raw_differences(adjust):
    loop = "".join(level_table(campaigns=[EPOCH]).splitlines(True)[:19])
    raw, ran = adjust(loop, frame="lv95+ln02"), adjust(loop)
    assert abs(column(raw.residuals, "v").sum()) > 0.01 and abs(column(ran.residuals, "v").sum()) < 5e-5
    assert column(ran.rows, "h") == pytest.approx([place[2] for place in MARKS.values()], abs=5e-5)
    assert np.abs(column(raw.rows, "h") - column(ran.rows, "h")).max() > 0.03
    climbs = [MARKS[row["name"]][2] - MARKS[row["from"]][2] for row in ran.residuals]
    assert column(ran.residuals, "value") + column(ran.residuals, "gravity_correction") == pytest.approx(
        climbs, abs=2e-5
    )
    assert "Gravity corrected 18 lines" in ran.err and not any(row["warning"] for row in ran.rows)


def test_approximate_gravity_s_error_is_within_the_sigma_which_grows_with_the_climb(adjust):
    lines = level_table(1, [EPOCH])
    measured, ran = adjust(lines), adjust(lines, places=place_table(with_gravity=False))
    errors = column(ran.rows, "h") - [place[2] for place in MARKS.values()]
    assert ran.code == 0 and np.abs(errors).max() > 0.015 and (np.abs(errors) <= 2 * column(ran.rows, "sigma_h")).all()
    assert float(ran.points["M12"]["sigma_h"]) > 5 * float(measured.points["M12"]["sigma_h"])


def test_without_places_the_heights_say_that_gravity_is_missing_and_a_wrong_g_is_refused(adjust):
    assert "without the gravity correction" in adjust(level_table(1, [EPOCH]), places="").points["M9"]["warning"]
    ran = adjust(level_table(1, [EPOCH]), places="name,e,n,g\nM1,2648000,1127000,9.8043\n")
    assert ran.code == 2 and "Gravity at M1 should be near 980" in ran.err


def test_approximate_gravity_against_austria_s_base_network():
    rows = rows_of(shared("models/gravity-stations.csv").read_text("utf-8"))
    lat, lon, h, g = (column(rows, name) for name in ("lat", "lon", "height_m", "g_mgal"))
    plane = Transformer("etrs89", "lv95").transform(lat=lat, lon=lon, h=h + 48)
    ours, sigma = approximate_gravity(
        np.sin(np.radians(lat)), h, Site(load_pack(), None, plane.e, plane.n, h)["bougan"]
    )
    rms = [np.sqrt(np.mean(errors**2)) for errors in ((ours - g)[h < 600], (ours - g)[h >= 600], (ours - g) / sigma)]
    assert rms == pytest.approx([4.7, 20.3, 1.0], abs=0.11)


def test_heights_and_velocities_come_back_within_their_sigmas(adjust):
    exact = adjust(level_table(), *KINEMATIC, known=known_table(moving=True))
    truth = np.array([[place[2], velocity(name)] for name, place in MARKS.items()])
    assert np.array([numbers(row, "h", "velocity") for row in exact.rows]) == pytest.approx(truth, abs=1e-3)
    assert {row["epoch"] for row in exact.rows} == {"2020.0"}
    normalised = []
    for seed in range(30):
        rows = adjust(level_table(seed), *KINEMATIC, known=known_table(moving=True)).rows[1:]
        errors = np.array([numbers(row, "h", "velocity") for row in rows]) - truth[1:]
        normalised += list(errors / [numbers(row, "sigma_h", "sigma_velocity") for row in rows])
    # Neighbours share their errors, so these are worth about a hundred independent ones.
    assert np.sqrt(np.mean(np.square(normalised), axis=0)) == pytest.approx([1, 1], abs=0.17)


@pytest.mark.parametrize("places", [None, ""])
def test_movement_is_tested_and_only_the_sinking_mark_is_local(adjust, tmp_path, places):
    ran = adjust(level_table(1), *KINEMATIC, "--report", tmp_path / "r.html", places=places, frame="lv95+chvrf")
    assert [name for name, row in ran.points.items() if row["movement"] == "local"] == [valley.SINKING]
    assert "against its neighbours" in ran.points[valley.SINKING]["warning"]
    assert [ran.points[name]["movement"] for name in ("M1", "M2", "M10")] == ["", "insignificant", "significant"]
    assert numbers(ran.points["M1"], "velocity", "sigma_velocity") == [0, 0]
    assert 'id="velocities"' in (tmp_path / "r.html").read_text("utf-8")


def test_a_free_datum_has_no_net_translation_and_no_net_velocity(adjust):
    names = ["M1", "M5", "M12"]
    known = "name,h\n" + "".join(
        f"{name},{MARKS[name][2] + error}\n" for name, error in zip(names, (0.003, 0, 0.006), strict=True)
    )
    ran = adjust(level_table(), *KINEMATIC, "--datum", "free", known=known)
    mean = np.mean([velocity(name) for name in names])
    assert column(ran.rows, "h") == pytest.approx([place[2] + 0.003 for place in MARKS.values()], abs=1e-4)
    assert column(ran.rows, "velocity") == pytest.approx([velocity(name) - mean for name in MARKS], abs=2e-3)


def test_a_control_point_that_moves_is_named(adjust):
    known = "name,h,velocity\n" + "".join(
        f"{n},{MARKS[n][2]},{valley.land_velocity(MARKS[n])}\n" for n in ("M1", "M5", "M7", "M12")
    )
    ran = adjust(level_table(), *KINEMATIC, known=known)
    assert ran.code == 1 and "dH/dt of the control point M7 is probably wrong by +2.50 mm/yr" in ran.err


def test_a_point_seen_once_gets_no_velocity_and_its_height_says_how_it_was_carried(adjust):
    then = MARKS["M12"][2] + 2 + velocity("M12") / 1000 * (1985.5 - EPOCH)
    lines = level_table() + "M12,Once,2.0,100,1985.5\nOnce,M12,-2.0,100,1985.5\n"
    places = place_table() + "Once,{:.0f},{:.0f},\n".format(*MARKS["M12"][:2] + 30)
    row = adjust(lines, *KINEMATIC, known=known_table(moving=True), places=places).points["Once"]
    assert (row["velocity"], row["sigma_velocity"]) == ("", "") and "Measured only in 1985.5" in row["warning"]
    assert abs(float(row["h"]) - MARKS["M12"][2] - 2) < float(row["sigma_h"]) < abs(float(row["h"]) - then)


def test_gnss_sessions_join_with_their_epochs(adjust, file):
    rows = [f"{GNSS_HEADER},epoch"]
    for epoch, shift in (2000, 0.1), (2000.2, 0.0), (2025, -0.3), (2025.1, 0.2):
        for name, place, rate in ("M1", MARKS["M1"], velocity("M1")), ("G", MARKS["M9"] + 50, 3.0):
            rows.append(f"S{epoch},{name},,,{place[2] + shift + rate / 1000 * (epoch - EPOCH):.6f},,0.01,{epoch}")
    row = adjust(level_table(), file("\n".join(rows), "gnss.csv"), *KINEMATIC, known=known_table(moving=True)).points[
        "G"
    ]
    assert numbers(row, "h", "velocity") == pytest.approx([MARKS["M9"][2] + 50, 3.0], abs=1e-3)


def test_a_file_without_epochs_must_be_dated(adjust, file):
    def undated(epoch):
        return level_table(campaigns=[epoch]).replace(",epoch", "").replace(f",{epoch}\n", "\n")

    old = file(undated(1985.5), "old.csv")
    assert "lines.csv:2 has no epoch" in adjust(undated(2025.5), old, *KINEMATIC).err
    ran = adjust(undated(2025.5), old, *KINEMATIC, "--campaign", "old.csv=1985.5", "--campaign", "lines.csv=2025.5")
    assert float(ran.points["M7"]["velocity"]) == pytest.approx(velocity("M7") - velocity("M1"), abs=2e-3)
    assert "No point was measured in two campaigns" in adjust(level_table(campaigns=[EPOCH]), *KINEMATIC).err
