import numpy as np
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rover import RoverError, Transformer
from rover.geodesy.frames import HEIGHTS, POSITION_COLUMNS, parse_frame

BRIG = {"e": 2642200.0, "n": 1129600.0, "h": 700.0}
FRAMES = [f"{p}+{h}" for p in POSITION_COLUMNS for h in HEIGHTS if "xyz" not in p or h == "ellipsoid"]
# Round coordinates lie on the interpolation's seams.
EAST = st.floats(2_560_000, 2_720_000) | st.integers(5120, 5440).map(lambda half_km: half_km * 500.0)
NORTH = st.floats(1_130_000, 1_240_000) | st.integers(2260, 2480).map(lambda half_km: half_km * 500.0)


def columns(result, frame):
    return {name: getattr(result, name) for name in parse_frame(frame).columns}


@given(
    EAST,
    NORTH,
    st.floats(190, 4700),
    st.sampled_from(["lv95", "lv03"]),
    st.sampled_from(HEIGHTS),
    st.sampled_from(FRAMES),
    st.floats(1900, 2100),
)
def test_round_trips_close_to_a_hundredth_of_a_millimetre(e, n, h, position, height, other, epoch):
    start = {"e": e, "n": n, "h": h} if position == "lv95" else {"e": e - 2e6, "n": n - 1e6, "h": h}
    home, away = f"{position}+{height}@2026.5", f"{other}@{epoch}"
    there = Transformer(home, away).transform(**start)
    assert columns(Transformer(away, home).transform(**columns(there, away)), home) == pytest.approx(start, abs=1e-5)


def test_arrays_keep_their_shape_and_agree_with_single_points():
    random = np.random.default_rng(1)
    lat, lon, transformer = (
        random.uniform(46, 47.5, (200, 100)),
        random.uniform(6.5, 10, (200, 100)),
        Transformer("etrs89@2026", "lv95+chvrf"),
    )
    result = transformer.transform(lat=lat, lon=lon, h=1500)
    assert result.h.shape == result.status.shape == result.sigma_h.shape == (200, 100)
    for at in (0, 0), (163, 84), (199, 99):
        one = transformer.transform(lat=lat[at], lon=lon[at], h=1500)
        assert (one.e, one.n, one.h, one.sigma_h) == pytest.approx(
            [getattr(result, name)[at] for name in ("e", "n", "h", "sigma_h")], abs=1e-7
        )
    assert transformer.transform(lat=[], lon=[], h=[]).h.shape == (0,)


def test_geocentric_coordinates_agree_with_proj_all_over_the_world():
    lat, lon = np.meshgrid([-89.9, -33, 0, 46.8, 90], [-180, -179.999, -70, 8.2, 137])
    result = Transformer("etrs89", "etrs89-xyz").transform(lat=lat, lon=lon, h=1234.5)
    expected = pyproj.Transformer.from_crs(4937, 4936).transform(lat, lon, np.full(lat.shape, 1234.5))
    np.testing.assert_allclose([result.x, result.y, result.z], expected, rtol=0, atol=1e-6)
    np.testing.assert_allclose(
        Transformer("etrs89-xyz", "etrs89").transform(x=result.x, y=result.y, z=result.z).lat, lat, atol=1e-10
    )


@pytest.mark.parametrize(
    ("source", "target", "years_moved", "epoch"),
    [
        ("lv95+chvrf@2026", "lv95+chvrf", 4, 2030),
        ("lv95+chvrf", "lv95+chvrf@2000", -30, 2000),
        ("lv95+ln02", "lv95+chvrf", 37, 2030),
        ("lv95+chvrf", "lv95+lhn95", -37, 1993),
        ("lv95@2026", "lv95+ln02", 0, 2026),
        ("lv95+lhn95", "lv95+ln02", 0, 1993),
        ("lv95+lhn95", "lv95+ln02@2026", 0, 1993),
        ("lv95+lhn95@2000", "lv95+ln02@2026", 26, 2026),
        ("lv95@2000", "lv95@2050", 50, 2050),
        ("lv95", "lv95+ln02", 0, None),
    ],
)
def test_when_a_height_moves_in_time(source, target, years_moved, epoch):
    at_rest = Transformer(source.split("@")[0] + "@2020", target.split("@")[0] + "@2020").transform(**BRIG)
    result = Transformer(source, target).transform(**BRIG)
    assert result.h - at_rest.h == pytest.approx(years_moved * 1.41e-3, abs=3e-4)
    assert result.epoch == epoch


def test_going_by_ln02_with_its_epoch_equals_the_direct_route():
    ln02 = Transformer("lv95@2026.5", "lv95+ln02").transform(**BRIG)
    onward = Transformer("lv95+ln02", "lv95+chvrf").transform(e=ln02.e, n=ln02.n, h=ln02.h, epoch=ln02.epoch)
    assert onward.h == pytest.approx(Transformer("lv95@2026.5", "lv95+chvrf").transform(**BRIG).h, abs=1e-6)


def test_epochs_point_by_point():
    result = Transformer("lv95+chvrf", "lv95+chvrf").transform(**BRIG, epoch=[2020, np.nan, 26.5], to_epoch=2040)
    assert result.h[0] == pytest.approx(700.0283, abs=2e-4)
    assert list(result.status[1:]) == ["the epoch is missing", "the epoch is not a year from 1500 to 2999.99"]
    assert np.isnan(result.h[1:]).all()


@pytest.mark.parametrize(
    ("source", "target"), [("lv95", "lv95+chvrf"), ("lv95+chvrf", "etrs89"), ("lv95+ln02", "itrf2020")]
)
def test_a_missing_epoch_fails_on_use(source, target):
    transformer = Transformer(source, target)
    with pytest.raises(RoverError, match=r"epoch.*missing.*@2026"):
        transformer.transform(**BRIG)


@pytest.mark.parametrize(
    ("point", "reason"),
    [
        ({"lat": 35.1, "lon": 137.0, "h": 50}, "outside the Swiss grids"),
        ({"lat": -46.95, "lon": -172.56, "h": 50}, "outside the Swiss grids"),
        ({"lat": 7.46, "lon": 46.87, "h": 900}, "outside the Swiss grids"),
        ({"lat": 46.8, "lon": 367.4, "h": 900}, "impossible"),
        ({"lat": float("nan"), "lon": 7.4, "h": 900}, "missing"),
        ({"lat": 46.8, "lon": 7.4, "h": 947_149}, "height is not between"),
        ({"lat": 46.8, "lon": 7.4, "h": float("inf")}, "height is not between"),
    ],
)
@pytest.mark.parametrize("target", ["lv95", "lv95+chvrf"])
def test_a_refusal_has_a_reason_and_no_number(point, reason, target):
    transformer = Transformer("etrs89@2026", target)
    one, many = transformer.transform(**point), transformer.transform(**{k: [v] for k, v in point.items()})
    assert (one.e, one.n, one.h, one.sigma_h, one.label, one.ok) == (None, None, None, None, None, False)
    assert reason in one.status == many.status[0]
    assert np.isnan([many.e, many.n, many.h, many.sigma_h]).all()


def test_points_without_heights_keep_their_position():
    flat = Transformer("etrs89", "lv95").transform(lat=46.87709460056, lon=7.46527319611)
    assert (flat.e, flat.h, flat.ok) == (pytest.approx(2602030.740, abs=0.003), None, True)
    assert "1000 m" in flat.warning
    masked = Transformer("lv95+ln02", "lv03+lhn95").transform(**BRIG | {"h": np.ma.array([700, 0], mask=[0, 1])})
    assert list(masked.status) == ["ok", "the height is missing"]
    assert masked.e[0] == masked.e[1] and np.isnan(masked.h[1])


def test_the_grids_extension_is_a_warning():
    result = Transformer("lv95", "lv95+ln02").transform(e=[2_470_000, 2_490_000], n=1_150_000, h=900)
    assert result.ok.all()
    assert "10 cm" in result.warning[0] and result.warning[1] is None


def test_sigma_combines_what_the_route_passes_through():
    def sigma(source, target, **more):
        return Transformer(source, target).transform(**BRIG | more).sigma_h

    assert sigma("lv95", "lv95+lhn95", sigma_h=0.015) == pytest.approx(0.025)
    assert sigma("lv95+lhn95", "lv95+ln02") == pytest.approx(0.02)
    assert sigma("lv95+lhn95", "lv95+ln02", h=1650) == pytest.approx(0.06)
    assert sigma("lv95", "lv95+ln02", h=3000) == pytest.approx(np.hypot(0.02, 0.10))
    assert sigma("lv95+chvrf@1990", "lv95+chvrf") == pytest.approx(0.01)


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("MN95+NF02", "lv95+ln02"),
        ("CHTRS95+RAN95@2026.50", "etrs89+lhn95@2026.5"),
        ("EPSG:21781+5728", "lv03+ln02"),
        ("lv95+ellipsoid", "lv95"),
    ],
)
def test_other_names_of_a_frame(text, same):
    assert str(parse_frame(text)) == same


@pytest.mark.parametrize("code", [2056, 21781, 4258, 4937, 4936, 4151, 4933, 4932, 9000, 7912, 7789, 9990, 9989, 9988])
def test_epsg_codes_mean_what_the_registry_says(code):
    crs, frame = pyproj.CRS(code), parse_frame(f"EPSG:{code}")
    assert frame.datum in crs.name.lower().replace("chtrs95", "etrs89").replace("chtrf95", "etrs89")
    assert frame.is_geocentric == crs.is_geocentric


@pytest.mark.parametrize(
    "text", ["", "lv96", "lv95+", "lv95+egm96", "lv95@26.5", "lv95@nan", "lv95@", "etrs89-xyz+ln02", "wgs84"]
)
def test_a_bad_frame_fails_at_once(text):
    with pytest.raises(RoverError):
        Transformer(text, "lv95")


@pytest.mark.parametrize(
    "arguments",
    [{}, {"lat": 46, "lon": 7, "h": 1}, BRIG | {"e": "east"}, BRIG | {"e": [1, 2], "n": [1, 2, 3]}, {"e": 1, "n": 2}],
)
def test_bad_arguments_are_our_error(arguments):
    with pytest.raises(RoverError):
        Transformer("lv95", "lv95+ln02").transform(**arguments)


def test_the_explanation_shows_swisstopos_intermediate_values():
    steps = Transformer("etrs89@2030", "lv95+chvrf").explain(lat=46.87709460056, lon=7.46527319611, h=947.149)
    values = {(step.key, quantity.name): quantity.value for step in steps for quantity in step.quantities}
    # "Formules et constantes", 7.1, Zimmerwald.
    published = {
        ("etrs89", "X"): 4331291.111,
        ("ch1903plus", "Z"): 4632721.664,
        ("bessel", "h_Bessel"): 897.361,
        ("lhn95", "H"): 897.906,
    }
    assert {key: values[key] for key in published} == pytest.approx(published, abs=1e-3)
    assert steps[-1].formula == "897.716 m CHVRF2030-prov 2030.0"


@pytest.mark.parametrize("source", HEIGHTS)
@pytest.mark.parametrize("target", HEIGHTS)
def test_every_route_is_explained_with_the_result_it_gives(source, target):
    transformer = Transformer(f"lv95+{source}@2000", f"etrs89+{target}@2020")
    steps = transformer.explain(**BRIG)
    assert steps[-1].formula == transformer.transform(**BRIG).label
    shown = {quantity.name: quantity.value for step in steps if step.key == "epoch" for quantity in step.quantities}
    assert shown["v · (t2 - t1)"] == pytest.approx(20 * 1.41e-3, abs=2e-4)
