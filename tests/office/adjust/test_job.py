"""`rover adjust --job`, on simulated jobs."""

import json
from dataclasses import replace

import numpy as np
import pytest

from rover.office.adjust.advice import best_occupation, weakest, weakness
from rover.office.adjust.field import job_network
from rover.survey.network.sessions import sessions_of
from rover.survey.store import JobStore
from tests.support.jobs import occupation
from tests.support.network_jobs import TRUTH, by_name, results, view_of
from tests.support.networks import level_table, occupations, stored_job
from tests.support.tables import SAMPLES, numbers, rows_of

TWICE = occupations(TRUTH, [TRUTH, TRUTH])


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "data"


def test_known_points_take_the_source_s_bias_out_and_nothing_is_stored(rover, folder):
    stored_job(folder, TRUTH, TWICE)
    before, ran = results(rover), rover("adjust", "--job", "Net")
    assert ran.code == 0 and len(ran.rows) == 8
    for row in ran.rows:
        assert numbers(row, "e", "n", "h") == pytest.approx(TRUTH[row["name"]], abs=1e-4)
        assert (row["verdict"], row["warning"]) == ("accepted", "")
    assert float(before["P1"]["h"]) == pytest.approx(TRUTH["P1"][2] + 0.055, abs=2e-4) and results(rover) == before


def test_the_result_is_applied_on_record_goes_stale_and_comes_back(rover, folder):
    job = stored_job(folder, TRUTH, TWICE)
    means = results(rover)
    assert rover("adjust", "--job", "Net", "--apply").code == 0
    adjusted = results(rover)
    assert numbers(adjusted["P1"], "e", "n", "h") == pytest.approx(TRUTH["P1"], abs=2e-4)
    assert float(adjusted["P1"]["sigma_h"]) == pytest.approx(0.04 * (1.25 / 2) ** 0.5, abs=1e-4)
    assert "adjustment" in rover("job", "history", "Net").out
    assert "Adjusted onto known heights in LN02" in results(rover, "--to", "lv95+chvrf")["P1"]["warning"]

    with JobStore(folder) as store:
        store.add(job, occupations(TRUTH, [[], [], ["P2"]]))
    stale = results(rover)["P1"]
    assert stale["h"] == means["P1"]["h"] and "changed since its adjustment" in stale["warning"]
    rover("job", "undo", "Net")
    assert results(rover) == adjusted
    assert rover("adjust", "--job", "Net", "--withdraw").code == 0 and results(rover) == means


@pytest.mark.parametrize(
    ("change", "stale"),
    [({"note": "bolt"}, False), ({"name": "P9"}, True), ({"deleted": True}, True), ({"pole": 2.01}, True)],
)
def test_what_makes_it_stale(rover, folder, change, stale):
    job = stored_job(folder, TRUTH, TWICE)
    rover("adjust", "--job", "Net", "--apply")
    with JobStore(folder) as store:
        store.mend(job, [store.occupations(job)[-1].id], change, 2030.0)
    assert ("changed since" in results(rover)["P1"]["warning"]) == stale


@pytest.mark.parametrize(("name", "epoch"), [("adjustment-1.json", "2026.5002"), ("adjustment-1-dated.json", "1993.0")])
def test_the_sample_of_a_stored_adjustment_is_still_current(rover, folder, name, epoch):
    sample = json.loads((SAMPLES / name).read_text())
    job = stored_job(folder, TRUTH, [occupation(**values) for values in sample["occupations"]])
    with JobStore(folder) as store:
        store.documents.put(job, "adjustment", "adjustment", 1, sample["document"])
    point = results(rover)["P1"]
    assert numbers(point, "e", "n", "h") == pytest.approx(TRUTH["P1"], abs=2e-4) and point["epoch"] == epoch


def test_a_blunder_is_named_and_never_becomes_the_result(rover, folder):
    stored_job(folder, TRUTH, occupations(TRUTH, [TRUTH] * 3, {(1, "P2"): np.array([0, 0, 0.3])}))
    before, ran = results(rover), rover("adjust", "--job", "Net", "--apply")
    assert ran.code == 1 and "H of P2 in session 2" in ran.err and "+300.0 mm" in ran.err and results(rover) == before
    assert rover("adjust", "--job", "Net", "--apply", "--exclude", "2/P2").code == 0
    assert float(results(rover)["P2"]["h"]) == pytest.approx(TRUTH["P2"][2], abs=2e-4)


def test_without_a_known_point_the_result_rests_on_the_source_and_says_so(rover, folder):
    stored_job(folder, TRUTH, occupations(TRUTH, [["P1", "P2", "P3"]] * 2))
    ran = rover("adjust", "--job", "Net")
    assert ran.code == 0 and "rests on the correction source alone" in ran.err
    assert float(ran.rows[0]["h"]) == pytest.approx(TRUTH["P1"][2] + 0.055, abs=2e-4)


def test_occupations_that_follow_closely_do_not_check_each_other(rover, folder):
    made = occupations(TRUTH, [["K1", "K2", "P1", "P1", "P2", "P2"]])
    made[-1].h_reported += 0.5
    stored_job(folder, TRUTH, made)
    ran = rover("adjust", "--job", "Net")
    rows = by_name(ran.rows)
    assert (rows["P1"]["nh"], rows["P1"]["verdict"], rows["P2"]["h"]) == ("inf", "incomplete", "")
    assert ran.code == 1 and "differ by 50 cm" in ran.err


def test_a_float_solution_or_a_missing_pole_gives_no_height(rover, folder):
    made = [
        replace(o, fix="float")
        if o.name == "P1"
        else replace(o, setup=replace(o.setup, pole=None))
        if o.name == "P2"
        else o
        for o in TWICE
    ]
    stored_job(folder, TRUTH, made)
    ran = rover("adjust", "--job", "Net")
    rows = by_name(ran.rows)
    assert ran.code == 1 and [bool(rows[name][axis]) for name in ("P1", "P2") for axis in "eh"] == [
        False,
        False,
        True,
        False,
    ]
    assert "pole" in rows["P2"]["status"]


def test_levelling_joins_a_job_and_known_heights_are_brought_into_its_frame(rover, folder, file):
    stored_job(folder, TRUTH, TWICE, height="chvrf")
    lines = file(level_table(TRUTH, [("K1", "P1"), ("P1", "K2")]))
    row = by_name(rover("adjust", lines, "--job", "Net", "--from", "lv95+ln02").rows)["P1"]
    assert float(row["sigma_h"]) < 0.001 and row["frame"] == "LN02"
    rows = by_name(rover("adjust", "--job", "Net").rows)
    assert "converted from LN02" in rows["K1"]["warning"] and "rests on the control point" in rows["P1"]["warning"]


def test_sessions_follow_sources_pauses_and_returns():
    def grouped(*made):
        return ["".join(visit[0].name for visit in session) for session in sessions_of(made, 3600)]

    morning, later = ([occupation(name, start + at * 20) for at, name in enumerate("ABCD")] for start in (0, 70))
    assert grouped(*morning, *later) == ["ABCD", "ABCD"]
    assert grouped(*morning, occupation("A", 300)) == ["ABCDA"]
    assert grouped(*morning, occupation("E", 61, setup={"source_name": "other"})) == ["ABCD", "E"]
    assert grouped(*(replace(o, method="static") for o in (*morning, *later))) == ["ABCDABCD"]


@pytest.mark.parametrize(
    ("rounds", "worst", "advised"),
    [
        ([TRUTH, [name for name in TRUTH if name != "P3"]], "P3", "P3"),
        ([["K1", "P1", "P2", "P3"], ["P1", "P2", "P3"]], None, "K1"),
        ([["K1", "K2", "P1", "P2", "P3"], ["K1", "K2", "P1", "P2", "P3", "P4"], ["P2", "P3", "P4"]], None, None),
    ],
)
def test_the_advice_is_what_trying_every_occupation_would_choose(folder, rounds, worst, advised):
    stored_job(folder, TRUTH, made := occupations(TRUTH, rounds))
    view = view_of(folder)
    network = job_network(view)
    advice, tried = best_occupation(network, view), {}
    for name in {o.name for o in made}:
        (further,) = occupations(TRUTH, [[]] * len(rounds) + [[name]])
        tried[name] = job_network(view_of(folder, [*made, further])).adjustment.points
    scores = {name: sum(weakness(point, view.rules) ** 8 for point in points) for name, points in tried.items()}
    assert scores[advice.name] == pytest.approx(min(scores.values()))
    after = next(point for point in tried[advice.name] if point.name == weakest(network).name)
    assert advice.reliability == pytest.approx({part: after.reliability(part) for part in ("plan", "height")})
    assert worst in (None, weakest(network).name) and advised in (None, advice.name)


def test_a_job_s_observations_go_to_ltop(rover, folder, tmp_path):
    stored_job(folder, TRUTH, TWICE)
    ours = rover("adjust", "--job", "Net", "--mes", tmp_path / "net.mes", "--residuals", tmp_path / "v.csv")
    released = [word for name in TRUTH if name[0] == "P" for word in ("--new", name)]
    again = rover("adjust", tmp_path / "net.mes", "--known", tmp_path / "net.koo", "--from", "lv95+ln02", *released)
    assert [numbers(row, "h", "nh") for row in again.rows] == [
        pytest.approx(numbers(row, "h", "nh"), abs=2e-5) for row in ours.rows
    ]
    assert {row["session"] for row in rows_of((tmp_path / "v.csv").read_text())} == {"1", "2"}


def test_one_stay_solved_against_two_bases_does_not_check_itself(rover, folder):
    stay = replace(occupations(TRUTH, [["P1"]])[0], method="static")
    bases = (4_331_000.0, 567_000.0, 4_633_000.0), (4_341_000.0, 567_000.0, 4_623_000.0)
    stored_job(folder, TRUTH, [replace(stay, request=str(at), base=base) for at, base in enumerate(bases)])
    (row,) = rover("adjust", "--job", "Net").rows
    assert (row["nh"], row["verdict"]) == ("inf", "incomplete")
