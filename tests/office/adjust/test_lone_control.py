"""A session's translation takes up any error of a single control point. GNSS still says where that point is."""

import numpy as np
import pytest

from tests.support.network_jobs import TRUTH, by_name, results
from tests.support.networks import GNSS_HEADER, level_table, occupations, point_table, stored_job

LONE = {name: place for name, place in TRUTH.items() if name in ("K1", "P1", "P2")}
UP, EAST = np.array([0, 0, 0.3]), np.array([0.4, 0, 0])


def sessions(*rounds):
    """Each is a session's names and its offset."""
    rows = [
        f"S{number},{name},{','.join(map(str, TRUTH[name] + offset))},0.01,0.02"
        for number, (names, offset) in enumerate(rounds)
        for name in names
    ]
    return "\n".join([GNSS_HEADER, *rows, ""])


@pytest.fixture
def warnings(rover, file):
    def adjusted(known, *tables, options=()):
        paths = [file(table, f"{number}.csv") for number, table in enumerate(tables)]
        ran = rover("adjust", *paths, "--known", file(known, "known.csv"), "--from", "lv95+ln02", *options)
        return {name: row["warning"] for name, row in by_name(ran.rows).items()}

    return adjusted


@pytest.mark.parametrize("options", [(), ("--datum", "soft"), ("--datum", "free"), ("--spatial",)])
@pytest.mark.parametrize(("typo", "words"), [(UP, "30 cm in height"), (EAST, "40 cm in position")])
def test_a_mistyped_control_point_is_a_warning_on_all_that_rests_on_it(warnings, options, typo, words):
    found = warnings(point_table(LONE, errors={"K1": typo}), sessions((LONE, 0), (LONE, 0)), options=options)
    assert all(words in found[name] and "K1" in found[name] for name in LONE)


def test_it_reaches_levelled_points_and_spares_a_network_apart(warnings):
    other = "K2", "P3"
    known = point_table({name: TRUTH[name] for name in ("K1", "K2")}, errors={"K1": UP})
    gnss = sessions((LONE, 0), (LONE, 0), (other, 0), (other, 0))
    found = warnings(known, gnss, level_table(TRUTH, [("P1", "P4"), ("P4", "P1")]))
    assert {name for name, text in found.items() if text} == {*LONE, "P4"}


@pytest.mark.parametrize(
    ("names", "offsets"),
    [(LONE, (0.06, 0.06)), (LONE, (0.5, 0)), ((*LONE, "K2"), (0.5, 0.5))],
    ids=["within the sigmas", "one session agrees", "two control points agree"],
)
def test_an_offset_that_is_small_or_explained_is_none(warnings, names, offsets):
    found = warnings(point_table(TRUTH), sessions(*((names, offset) for offset in offsets)))
    assert set(found.values()) == {""}


def test_it_stays_with_a_job_s_result(rover, tmp_path):
    made = occupations(TRUTH, [LONE, LONE], bias=(0, 0, 0))
    stored_job(tmp_path / "data", {}, made)
    (tmp_path / "known.csv").write_text(point_table(LONE, errors={"K1": UP}))
    rover("adjust", "--job", "Net", "--known", tmp_path / "known.csv", "--from", "lv95+ln02", "--apply")
    point = results(rover)["P1"]
    assert float(point["h"]) == pytest.approx(TRUTH["P1"][2] + 0.3, abs=1e-3)
    assert "29 cm in height" in point["warning"]
