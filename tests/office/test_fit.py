import re

import numpy as np
import pytest

from rover import Transformer
from tests.support.levelling import CENTRE, tilt, village
from tests.support.sentences import BRIG, epoch


def figure(text, title, name):
    return float(re.search(rf"{title}:.*?{name} ([\d.]+) mm", text)[1])


@pytest.mark.parametrize("method", ["plane", "surface"])
def test_a_fit_takes_its_points_to_their_chvrf_heights_and_never_extrapolates(rover, file, tmp_path, method):
    fit = tmp_path / "village.json"
    ran = rover("fit", file(village()), "-o", fit, "--method", method, "--check", "P7", "--check", "P16")
    assert figure(ran.out, "Leave-one-out", "RMS") == figure(ran.out, "Check points", "maximum") == 0
    assert "semivariance" in ran.out and "<svg" in (tmp_path / "village.json.html").read_text()

    converted = rover(
        "convert",
        "--from",
        "lv95+ln02",
        "--to",
        "lv95+chvrf",
        "--fit",
        fit,
        file(village() + "out,2643200.1,1129600,700,\n"),
    )
    *inside, outside = converted.rows
    assert [float(row["h"]) for row in inside] == pytest.approx([700] * 25, abs=1e-4)
    assert (outside["h"], inside[0]["fit"]) == ("", "village") and "outside the points of the local fit" in outside[
        "status"
    ]


def test_leave_one_out_of_a_constant_has_its_closed_form(rover, file):
    east, north = np.meshgrid(*(middle + np.linspace(-1000, 1000, 5) for middle in CENTRE))
    ran = rover("fit", file(village()), "--method", "constant")
    assert figure(ran.out, "Leave-one-out", "RMS") == pytest.approx(tilt(east, north).std() * 25 / 24 * 1000, abs=0.06)


@pytest.mark.parametrize("method", ["constant", "plane", "surface"])
def test_an_outlier_is_flagged_alone_and_can_be_excluded(rover, file, method):
    points = file(village(blunder=0.2))
    assert "Outliers, still in the fit: P12." in rover("fit", points, "--method", method).out
    assert "Outliers" not in rover("fit", points, "--method", method, "--exclude", "P12").out


def test_gnss_to_local_ln02_takes_out_the_uplift_since_the_levelling(rover, file, tmp_path):
    rover("fit", file(village()), "-o", tmp_path / "fit.json", "--name", "Brig 1")
    (row,) = rover("process", file(epoch(**BRIG), "log.nmea"), "--height", "ln02", "--fit", tmp_path / "fit.json").rows
    expected = Transformer("etrs89@2026.5", "lv95+ln02@1993").transform(**BRIG)
    assert float(row["h"]) == pytest.approx(expected.h + tilt(expected.e, expected.n), abs=1e-4)
    assert (row["fit"], row["epoch"]) == ("Brig 1", "1993.0")


@pytest.mark.parametrize(
    ("lines", "options", "words"),
    [
        (3, [], "3 to 5000 points"),
        (6, [], "one line"),
        (26, ["--check", "X"], "not in both files"),
        (26, ["--measured-frame", "lv95"], "height"),
    ],
)
def test_points_that_make_no_fit(rover, file, lines, options, words):
    ran = rover("fit", file("\n".join(village().splitlines()[:lines])), *options)
    assert ran.code == 2 and words in ran.err


def test_gnss_heights_need_their_epoch(rover, file):
    gnss = file("name,e,n,h\nP0,2641200,1128600,700\n", "gnss.csv")
    assert "need their epoch" in rover("fit", file(village()), gnss, "--measured-frame", "lv95").err
