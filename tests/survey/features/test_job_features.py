import math
from dataclasses import replace

import pytest

from rover.geodesy.frames import parse_frame
from rover.geodesy.transformer import Transformer
from rover.office.features.targets import Designs
from rover.survey.features.designs import Target
from rover.survey.rules import load_rules
from rover.survey.store import JobStore
from tests.support.sentences import LN02, E, N
from tests.support.site import PACK, Site


@pytest.fixture
def site(tmp_path):
    with JobStore(tmp_path) as store:
        site = Site(store, load_rules(tmp_path))
        site.measure("A", 0, 0)
        site.measure("B", 5, 0)
        yield site


def codes(thing):
    return [doubt.code for doubt in thing.doubts]


def test_constructed_points_follow_a_parent_that_is_mended_or_renamed(site):
    site.build("D", "depth", "c", rise=-1.5)  # stored before its own parent
    site.build("C", "distances", "ab", 3, 4, left=True, rise=0.25)
    assert site.point("D").coordinates == pytest.approx((E + 1.8, N + 2.4, LN02 - 1.25), abs=2e-3)
    assert site.point("D").sigma_h == pytest.approx(math.hypot(site.point("A").sigma_h, 0.01, 0.01))
    assert (site.point("D").assessment.verdict, codes(site.point("D"))) == ("accepted", ["built_depth"])
    site.mend("a", pole=2.3, name="A9")
    assert site.point("D").coordinates[2] == pytest.approx(LN02 - 1.55, abs=2e-3)
    assert site.point("C").doubts[0].values["a"] == "A9"


@pytest.mark.parametrize("frame", ["lv03+lhn95", "etrs89+ln02", "etrs89-xyz", "lv95", "lv95+geopotential", "itrf2020"])
def test_a_constructed_point_is_the_same_point_in_every_frame(site, frame):
    site.build("C", "offset", "ab", 8, -6, rise=-3.0)
    site.measure(
        "Twin", *(value - origin for value, origin in zip(site.point("C").coordinates, (E, N), strict=False)), up=-3
    )
    tolerances = [1e-8, 1e-8, 1e-3] if "lat" in parse_frame(frame).columns else [1e-3] * 3
    built, measured = (site.point(name, frame).coordinates for name in ("C", "Twin"))
    assert all(abs(a - b) <= limit for a, b, limit in zip(built, measured, tolerances, strict=True))


def test_with_no_taped_height_there_is_none_in_any_frame(site):
    site.build("C", "offset", "ab", 2, 1)
    site.build("D", "depth", "c", rise=-1.0)
    for name in "CD":
        assert "built_no_height" in codes(site.point(name)) and math.isnan(site.point(name).coordinates[2])
        lat, lon, h = site.point(name, "etrs89").coordinates
        back = Transformer("etrs89", "lv95").transform(lat=lat, lon=lon, h=947.0)
        assert (back.e, back.n, h) == pytest.approx((E + 2, N - 1, math.nan), abs=2e-3, nan_ok=True)
        assert all(map(math.isnan, site.point(name, "etrs89-xyz").coordinates))


def test_a_parent_s_doubts_go_with_the_point(site):
    site.measure("F", 0, 5, fix="float")
    site.measure("G", 5, 5, pole=None)
    site.build("C", "offset", "af", 2, 1, rise=0.0)
    site.build("D", "depth", "g", rise=-1.0)
    site.build("E", "offset", "ag", 2, 1, rise=0.0)
    assert site.point("C").assessment.verdict == "rejected" and "not_fixed" in codes(site.point("C"))
    assert math.isnan(site.point("D").coordinates[2]) and "pole_unknown" in codes(site.point("D"))
    assert site.point("E").coordinates[2] == pytest.approx(LN02, abs=2e-3)
    assert {doubt.weight for doubt in site.point("E").doubts} == {"note", "warning"}


def test_a_weak_orphaned_or_circular_construction_says_so(site):
    site.build("W", "offset", "ab", 60, 0)
    site.build("X", "depth", "y", rise=-1.0)
    site.build("Y", "depth", "x", rise=-1.0)
    assert site.point("W").assessment.verdict == "suspect" and "built_weak" in codes(site.point("W"))
    site.mend("b", deleted=True)
    for name in "WXY":
        for frame in None, "etrs89":
            point = site.point(name, frame)
            assert point.failed and "built_no_parent" in codes(point) and math.isnan(point.coordinates[0])


def test_a_key_passes_to_the_same_mark_measured_again_but_not_to_another_of_that_name(site):
    site.build("D", "depth", "b", rise=-1.0)
    site.mend("b", deleted=True)
    site.measure("B", 9, 9, key="elsewhere")
    assert "built_no_parent" in codes(site.point("D"))
    site.mend("elsewhere", deleted=True)
    site.measure("B", 5.02, 0, key="again")
    assert site.point("D").coordinates[0] == pytest.approx(E + 5.02, abs=1e-3)


def test_names_count_on_past_constructed_and_staked_points(site):
    site.measure("7", 1, 1, minutes=1)
    site.measure("G12", 2, 2, minutes=2)
    site.build("8", "depth", "a", rise=-1.0)
    assert (site.view.next_name(), site.view.next_name(["G12"])) == ("G13", "9")
    assert replace(site.view, constructions={}).next_name(["G12"]) == "8"


def test_an_area_with_an_arc_has_the_area_of_its_half_circle(site):
    site.measure("C", 2.5 + 2.5 * 0.6, 2.5 * 0.8)
    traced = site.trace("b", "C", "a", is_area=True)
    assert traced.area == pytest.approx(math.pi * 2.5**2 / 2, abs=5e-3) and traced.doubts == []
    assert site.trace("b", "c", "a").area is None


def test_a_line_says_what_it_skips_and_an_outline_that_crosses_has_no_area(site):
    site.measure("C", 0, 5)
    site.measure("D", 5, 5, fix="float")
    crossed = site.trace(*"abcd", closed=True)
    assert (crossed.area, codes(crossed)) == (None, ["line_doubtful", "line_crosses_itself"])
    assert site.trace(*"abdc", closed=True).area == pytest.approx(25, abs=0.01)
    site.mend("d", deleted=True)
    skipping = site.trace(*"abdc")
    assert ([point.name for point in skipping.points], codes(skipping)) == (["A", "B", "C"], ["line_gap"])


def test_the_way_to_a_point_that_had_no_pole_says_why_it_has_no_height(site):
    site.measure("G", 5, 5, pole=None)
    design = Designs(site.features, PACK, site.rules).of(Target("point", "g"))
    assert [doubt.code for doubt in design.datum.doubts] == ["pole_unknown"]
