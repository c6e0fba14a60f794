"""A static session is judged by its sigma and its duration, and RTK by the directive's 20 km."""

import math
from dataclasses import replace

import pytest

from rover.survey.doubts import note
from rover.survey.methods import CHECKED
from tests.support.jobs import occupation
from tests.support.verdicts import outcome, point


def static(at=0.0, lasting=60, sigma=0.012, km=35, up=0.0, doubts=(CHECKED,)):
    made = occupation(minutes=at, up=up)
    shape = {"baseline": km * 1000.0, "base_height_difference": 1200.0, "samples": 2 * lasting}
    sigmas = {"sigma_position": 0.005, "sigma_h": sigma}
    return replace(made, end=made.start + 60 * lasting - 30, method="static", doubts=doubts, **shape, **sigmas)


def test_two_long_sessions_are_accepted_at_35_km_with_their_own_sigma():
    found = point(static(), static(at=180)).assessment
    assert found.verdict == "accepted" and not {"baseline_long", "base_height"} & {d.code for d in found.findings}
    assert found.sigma_h == pytest.approx(math.hypot(0.012, 0.005) / math.sqrt(2))


def test_a_difference_that_rtk_would_allow_is_not_allowed_here():
    assert "height_rejected" in outcome(static(), static(at=180, up=0.08))[1]


def test_too_wide_a_sigma_is_rejected():
    assert "height_precision" in outcome(static(sigma=0.09), static(at=180, sigma=0.09))[1]


@pytest.mark.parametrize(
    ("lasting", "km", "verdict"), [(15, 35, "rejected"), (23, 35, "accepted"), (2, 15, "accepted")]
)
def test_a_session_too_short_for_its_distance_counts_as_rtk(lasting, km, verdict):
    found, codes = outcome(static(lasting=lasting, km=km), category="detail")
    assert (found, "static_short" in codes) == (verdict, verdict == "rejected")


def test_a_baseline_of_the_first_release_keeps_the_limits_of_rtk():
    assert "baseline_long" in outcome(static(sigma=0.001, doubts=()), category="detail")[1]


def test_a_point_that_was_computed_again_drops_its_wrong_rtk_fix():
    wrong, second = occupation(up=0.3), occupation(minutes=180)
    assert outcome(wrong, second)[0] == "rejected"
    verdict, codes = outcome(wrong, static(doubts=(CHECKED, note("computed_again"))), second)
    assert verdict == "accepted" and "superseded" in codes
    assert outcome(wrong, static(), second)[0] == "rejected"
