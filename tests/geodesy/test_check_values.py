"""Against swisstopo's published points and REFRAME's own results."""

from itertools import permutations

import numpy as np
import pytest
from numpy.testing import assert_allclose

from rover import Transformer
from tests.support.tables import reference

# Each frame's columns in the reference tables.
FRAMES = {
    "etrs89": {"lat": "lat", "lon": "lon", "h": "h_etrs89"},
    "etrs89+ln02": {"lat": "lat", "lon": "lon", "h": "ln02"},
    "lv95": {"e": "e", "n": "n", "h": "h_bessel"},
    "lv95+lhn95": {"e": "e", "n": "n", "h": "lhn95"},
    "lv95+ln02": {"e": "e", "n": "n", "h": "ln02"},
    "lv03+ln02": {"e": "e_lv03", "n": "n_lv03", "h": "ln02"},
}
METRES = {"lat": 111_200, "lon": 76_000}


@pytest.mark.parametrize(("source", "target"), list(permutations(FRAMES, 2)))
@pytest.mark.parametrize(("table", "across", "up"), [("control-points", 1e-3, 1e-3), ("reframe-vectors", 1e-4, 3e-4)])
def test_every_column_both_ways(table, across, up, source, target):
    points = reference(table)
    result = Transformer(source, target).transform(**{name: points[column] for name, column in FRAMES[source].items()})
    for name, column in FRAMES[target].items():
        assert_allclose(
            getattr(result, name), points[column], rtol=0, atol=up if name == "h" else across / METRES.get(name, 1)
        )


@pytest.mark.parametrize("height", ["lhn95", "ln02"])
def test_seams_equal_reframe_as_arrays_and_one_by_one(height):
    points, transformer = reference("reframe-seams"), Transformer("lv95", f"lv95+{height}")
    together = transformer.transform(e=points["e"], n=points["n"], h=points["h_bessel"]).h
    alone = [transformer.transform(e=p["e"], n=p["n"], h=p["h_bessel"]).h for p in points]
    assert_allclose([together, alone], [points[height]] * 2, rtol=0, atol=3e-4)


def test_normal_heights_and_the_datum_offset():
    points = reference("reframe-vectors")
    given = {"e": points["e"], "n": points["n"], "h": points["h_bessel"]}
    assert_allclose(
        Transformer("lv95", "lv95+lhn95-normal").transform(**given).h, points["lhn95_normal"], rtol=0, atol=3e-4
    )
    chvrf = Transformer("lv95@2026", "lv95+chvrf@2026").transform(**given)
    assert_allclose(chvrf.h, points["lhn95_normal"] - 0.103, rtol=0, atol=3e-4)


def test_zimmerwald_by_two_independent_routes():
    place = {"e": 2602030.740, "n": 1191775.030}
    levelled = Transformer("lv95+geopotential@1993", "lv95+chvrf@1993").transform(**place, h=880.3459)
    by_grids = Transformer("lv95+lhn95", "lv95+chvrf@1993").transform(**place, h=897.9063)
    assert (levelled.h, by_grids.h) == pytest.approx((897.7156, 897.7160), abs=5e-5)


def test_the_drafts_worked_example_of_a_geopotential_number():
    place = {"lat": 46.929883, "lon": 7.5}
    assert Transformer("etrs89+geopotential", "etrs89+chvrf").transform(**place, h=1037.6342).h == pytest.approx(
        1058.12880, abs=5e-6
    )
    back = Transformer("etrs89+chvrf", "etrs89+geopotential").transform(**place, h=1058.12880)
    assert back.label == "1037.6342 gpu CHVRF2030-prov geopotential 2030.0"


def test_zero_tide():
    # At 46°: s = 0.517450, and 0.09940 - 0.152860 - 0.000112 = -0.053572 m.
    assert Transformer("etrs89+chvrf", "etrs89+chvrf-zero-tide").transform(lat=46, lon=8, h=500).h == pytest.approx(
        500.053572, abs=2e-6
    )


@pytest.mark.parametrize(
    ("e", "n", "mm_a_year"),
    [
        (2602030.74, 1191775.03, 0.13),
        (2759400, 1191000, 1.15),
        (2642200, 1129600, 1.41),
        (2690000, 1284000, -0.37),
        (2634800, 1241200, 0.0),
    ],
)
def test_velocities(e, n, mm_a_year):
    moved = Transformer("lv95+chvrf@2000", "lv95+chvrf@2100").transform(e=e, n=n, h=1000)
    assert (moved.h - 1000) * 10 == pytest.approx(mm_a_year, abs=0.005)
    assert moved.sigma_h >= 0.025 - 1e-9


@pytest.mark.parametrize("frame", ["itrf2014-xyz", "itrf2020-xyz"])
def test_zimm_from_itrf(frame):
    xyz = {"x": 4331296.8452, "y": 567556.1629, "z": 4633134.1215}
    result = Transformer(f"{frame}@2020.862", "lv95").transform(**xyz)
    assert np.linalg.norm([result.e - 2602030.740, result.n - 1191775.030, result.h - 906.550]) < 0.02
    back = Transformer("lv95", f"{frame}@2020.862").transform(e=result.e, n=result.n, h=result.h)
    assert (back.x, back.y, back.z, back.epoch) == pytest.approx((*xyz.values(), 2020.862), abs=1e-5)
