import math
from dataclasses import replace

import numpy as np
import pytest

from rover import RoverError, Transformer
from rover.geodesy.pack import load_pack
from rover.survey import rules as rules_module
from rover.survey.averaging import CORRELATION_SECONDS, variance_factor
from rover.survey.evaluation import marks_of
from rover.survey.features.designs import Target, deviation, known_design, shaped
from rover.survey.job_view import next_name
from rover.survey.known_points import check_on, in_design_frame
from rover.survey.marks import Models
from rover.survey.records import KnownPoint
from rover.survey.rules import load_rules
from tests.support.jobs import occupation
from tests.support.sentences import BRIG, BRIG_VELOCITY, LN02, NOON, E, N
from tests.support.tables import reference
from tests.support.verdicts import outcome, point

MODELS, RULES = Models(load_pack()), load_rules()
ZIMMERWALD = KnownPoint("Z", E, N, LN02, "ln02", None, "LN02")


def test_two_equal_occupations_give_the_directives_figures():
    result = point(occupation(up=0.02), occupation(minutes=61, up=-0.02))
    found = result.assessment
    assert (found.verdict, found.due) == ("accepted", None)
    assert result.coordinates == pytest.approx((E, N, LN02), abs=1e-3)
    assert (found.sigma_position, found.sigma_h) == pytest.approx((0.02 / math.sqrt(2), 0.04 / math.sqrt(2)))
    assert found.reliability_h == pytest.approx(4.1 * found.sigma_h)
    assert found.residual_h == pytest.approx(0.04 / (0.04 * math.sqrt(2)), abs=1e-3)


@pytest.mark.parametrize(
    ("second", "verdict", "codes"),
    [
        ({"up": 0.14}, "accepted", ["agree"]),
        ({"up": 0.145}, "suspect", ["height_suspect", "pole_likely"]),
        ({"pole": 1.8}, "rejected", ["height_rejected", "pole_likely", "disagreeing"]),
        ({"north": 0.08}, "suspect", ["position_suspect"]),
        ({"north": 0.5, "up": 0.5}, "rejected", ["position_rejected", "height_rejected", "disagreeing"]),
        ({"minutes": 10}, "incomplete", ["too_soon"]),
        ({"fix": "float"}, "incomplete", ["left_out", "second_due"]),
        ({"baseline": 20_100}, "rejected", ["baseline_long"]),
        ({"base_height_difference": -501}, "accepted", ["agree", "base_height"]),
    ],
)
def test_a_second_occupation(second, verdict, codes):
    assert outcome(occupation(), occupation(**{"minutes": 61} | second)) == (verdict, codes)


def test_the_hour_counts_from_the_first_occupations_end():
    assert point(occupation(), occupation(minutes=10)).assessment.due == NOON.timestamp() + 10 + 3600
    assert outcome(occupation(), occupation(minutes=10), occupation(minutes=61))[0] == "accepted"


def test_occupations_close_in_time_do_not_improve_the_sigma():
    assert point(*(occupation(minutes=minute) for minute in range(9))).assessment.sigma_h == pytest.approx(0.04)


def test_an_early_blunder_is_found_among_many_occupations():
    later = [occupation(minutes=61 * count) for count in range(1, 60)]
    assert outcome(occupation(pole=0), *later)[0] == "rejected"


def test_the_tolerance_level_decides():
    weak = [occupation(minutes=minutes, sigma_h=0.1) for minutes in (0, 61)]
    assert outcome(*weak, level=3) == ("rejected", ["height_precision", "height_reliability"])
    assert outcome(*weak, level=4)[0] == outcome(occupation(), category="detail")[0] == "accepted"
    with pytest.raises(RoverError, match="no tolerance level 5"):
        RULES.tolerance("PFA2", 5)


def test_the_mean_of_occupations_that_disagree_is_withheld():
    wrong_pole = point(occupation(), occupation(minutes=61, pole=1.8))
    assert wrong_pole.coordinates == pytest.approx((E, N, math.nan), abs=1e-3, nan_ok=True)
    assert wrong_pole.failed and math.isnan(wrong_pole.sigma_h)
    assert [own[2] for own in wrong_pole.each] == pytest.approx([LN02, LN02 + 0.2], abs=1e-3)
    assert all(map(math.isnan, point(occupation(), occupation(minutes=61, north=0.5)).coordinates))


def test_points_with_no_fixed_solution_or_no_result_are_rejected():
    assert outcome(occupation(fix="float"))[0] == "rejected"
    assert outcome(occupation(lat=40.0)) == ("rejected", ["off_grid"])


def test_uplift_between_occupations_is_no_residual():
    brig = {"lat": BRIG["lat"], "lon": BRIG["lon"]}
    later = occupation(minutes=50 * 525_960, up=50 * BRIG_VELOCITY, **brig)
    assert point(occupation(**brig), later).assessment.residual_h < 0.02


def test_the_users_own_table_of_rules(tmp_path):
    text = rules_module._TABLE.read_text(encoding="utf-8")
    (tmp_path / "tolerances.toml").write_text(text.replace("= 3600", "= 1800"))
    assert load_rules(tmp_path).seconds_between_occupations == 1800
    (tmp_path / "tolerances.toml").write_text(text.replace("suspect_above", "suspect"))
    with pytest.raises(RoverError, match="suspect_above"):
        load_rules(tmp_path)


@pytest.mark.parametrize("seconds", [10, 300, 3000])
def test_the_sigma_of_a_mean_equals_the_sum_of_its_covariances(seconds):
    times = np.linspace(0, seconds, 1500)
    assert variance_factor(seconds) == pytest.approx(
        np.exp(-abs(times - times[:, None]) / CORRELATION_SECONDS).mean(), rel=2e-3
    )


def test_a_check_names_the_likely_cause():
    def causes(known, **made):
        check = check_on(known, occupation(**made), MODELS, RULES)
        return check.agrees, [(finding.code, finding.values) for finding in check.findings]

    assert causes(ZIMMERWALD) == (True, [("check_agrees", {})])
    assert causes(ZIMMERWALD, pole=1.7) == (False, [("cause_pole", {"pole": "1.700", "needed": "2.000"})])
    assert causes(ZIMMERWALD, up=-2.0)[1][0][0] == "cause_tilt"
    assert causes(ZIMMERWALD, north=0.4) == (False, [("cause_position", {})])
    assert causes(replace(ZIMMERWALD, h=None)) == (True, [("check_position_only", {})])
    itrf = Transformer("lv95+ln02@2026.5", "itrf2020").transform(e=E, n=N, h=LN02)
    assert causes(ZIMMERWALD, lat=itrf.lat, lon=itrf.lon) == (False, [("cause_itrf", {})])

    far = reference("control-points")[-1]
    generoso, there = (
        KnownPoint("G", far["e"], far["n"], far["ln02"], "ln02", None, "LN02"),
        {"lat": far["lat"], "lon": far["lon"]},
    )
    assert ("cause_system", {"frame": "LHN95"}) in causes(
        replace(generoso, h=far["lhn95"]), h_reported=far["h_etrs89"] + 2, **there
    )[1]
    assert ("cause_shifted", {}) in causes(
        generoso, h_reported=far["h_etrs89"] + 2 + far["ln02"] - far["lhn95"], **there
    )[1]


def stake(marks, start, end, models):
    design = shaped(*known_design(start, end), Target("known", start.name))
    return deviation(design, *in_design_frame(marks, design.datum, models))


def test_staking_out_a_point_and_a_line():
    here = marks_of([occupation()], MODELS)
    start, end = replace(ZIMMERWALD, e=E - 3, n=N - 10, h=LN02 - 1), replace(ZIMMERWALD, e=E - 3, n=N + 30, h=LN02 + 1)
    to_point, to_line = stake(here, start, None, MODELS), stake(here, start, end, MODELS)
    assert (to_point.d_e, to_point.d_n, to_point.cut) == pytest.approx((-3, -10, 1), abs=1e-3)
    assert (to_line.aim.chainage, to_line.aim.offset, to_line.cut, to_line.d_n) == pytest.approx(
        (10, 3, 0.5, 0), abs=1e-3
    )
    assert math.isnan(stake(here, start, replace(end, height="lhn95", frame="LHN95"), MODELS).cut)


def test_cut_and_fill_are_in_the_designs_own_epoch_and_frame():
    here = marks_of([occupation(lat=BRIG["lat"], lon=BRIG["lon"])], MODELS)
    design = KnownPoint("D", 2642200, 1129600, 890.0, "chvrf", 2030.0, "CHVRF2030-prov")
    cuts = [stake(here, replace(design, epoch=epoch), None, MODELS).cut for epoch in (2030.0, 2000.0)]
    assert cuts[0] - cuts[1] == pytest.approx(30 * BRIG_VELOCITY, abs=3e-4)
    assert math.isnan(stake(here, replace(design, frame="CHVRF2035"), None, MODELS).cut)


@pytest.mark.parametrize(
    ("last", "following"), [("0", "1"), ("P009", "P011"), ("12a", "13a"), ("Wall", "Wall2"), ("3.99", "3.100")]
)
def test_names_count_up_past_those_that_are_taken(last, following):
    assert next_name(last, {"P010"}) == following
