"""What one base means for a point: its uplift, and whether both occupations may use it. All data is simulated."""

import pytest

from firmware_bridge.messages.rtcm import Xyz
from rover import Transformer
from rover.geodesy.pack import load_pack
from rover.survey.fit import Fit, FitPoint
from rover.survey.source import source_of
from tests.support.jobs import occupation
from tests.support.sentences import E, N
from tests.support.verdicts import point

BRIG = {"e": 2_642_200, "n": 1_129_600}
BASE = Xyz(4_331_000.0, 568_000.0, 4_633_000.0)


@pytest.mark.parametrize("source", [{"source_epoch": "static"}, {"source_epoch": 1993.0, "source_from_static": True}])
def test_a_static_base_gives_the_published_height_though_the_mark_rose_faster(source):
    near = BRIG | {"n": BRIG["n"] + 19_000}
    rise = Transformer("lv95+chvrf@1993", "lv95+chvrf@2026.5")
    faster = rise.transform(**BRIG, h=0).h - rise.transform(**near, h=0).h
    published = Transformer("lv95+ln02", "etrs89").transform(**BRIG, h=678.4)
    base = Transformer("lv95+ln02", "etrs89-xyz").transform(**near, h=700)
    seen = {"lat": published.lat, "lon": published.lon, "h_reported": published.h + faster + 2}
    found = point(occupation(setup=source, base=Xyz(base.x, base.y, base.z), **seen))
    assert abs(faster) > 0.005 and found.coordinates[2] == pytest.approx(678.4, abs=2e-4)


@pytest.mark.parametrize(
    ("name", "said", "verdict", "questioned"),
    [
        ("", {"epoch": "static"}, "incomplete", True),
        ("/dev/ttyUSB1", {}, "incomplete", True),
        ("COM4", {"epoch": "static"}, "incomplete", True),
        ("tcp://192.168.1.20:2102", {}, "incomplete", True),
        ("/dev/ttyUSB1", {"permanent": True}, "accepted", False),
        ("caster:2101/BASE", {}, "accepted", True),
        ("caster:2101/BASE_LV95", {}, "accepted", True),
        ("caster:2101/BASE", {"permanent": False}, "incomplete", True),
        ("caster:2101/MSM_GISGEO_LV95LHN95", {}, "accepted", False),
    ],
)
def test_one_base_is_questioned_unless_it_is_known_to_be_permanent(name, said, verdict, questioned):
    source, _ = source_of(name, name.partition("2101/")[2], {}, said)
    setup = {f"source_{key}": value for key, value in vars(source).items()}
    found = point(*(occupation(minutes=minutes, setup=setup, base=BASE) for minutes in (0, 61))).assessment
    assert (found.verdict, any(doubt.code.startswith("one_base") for doubt in found.findings)) == (verdict, questioned)


@pytest.mark.parametrize(("gnss_epoch", "warned"), [("measurement", True), ("static", False)])
def test_a_static_base_that_our_caster_moved_is_still_static_to_a_fit(gnss_epoch, warned):
    corners = [FitPoint(str(east), E + east, N + north, 0.01) for east, north in ((-99, -99), (99, -99), (0, 99))]
    fit = Fit("village", "constant", 0.005, load_pack().identity, tuple(corners), gnss_epoch)
    found = point(occupation(setup={"source_epoch": 2030.0, "source_from_static": True}), fit=fit)
    assert any(doubt.code == "fit_not_static" for doubt in found.doubts) == warned
