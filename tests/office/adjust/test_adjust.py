"""`rover adjust` on simulated files."""

import numpy as np
import pytest

from rover import Transformer
from tests.support.networks import GNSS_HEADER, level_table, point_table, scattered, session_table
from tests.support.tables import numbers, rows_of

TRUTH = scattered(5)
THRICE = [TRUTH] * 3


@pytest.fixture
def adjust(rover, file):
    def run(*tables, known=None, frame="lv95+ln02", options=()):
        paths = [file(table, f"obs{at}.csv") for at, table in enumerate(tables, 1)]
        ran = rover(
            "adjust", *paths, "--known", file(known or point_table(TRUTH), "known.csv"), "--from", frame, *options
        )
        ran.points = {row["name"]: row for row in ran.rows}
        return ran

    return run


def verdicts(ran, verdict):
    return {name for name, row in ran.points.items() if row["verdict"] == verdict}


@pytest.mark.parametrize("datum", ["fixed", "soft", "free"])
@pytest.mark.parametrize("sessions", ["shift", "similarity"])
def test_clean_sessions_give_the_truth_and_no_doubt(adjust, datum, sessions):
    ran = adjust(session_table(TRUTH, THRICE), options=["--datum", datum, "--sessions", sessions])
    assert ran.code == 0 and ran.out.startswith("name,e,n,h,sigma_position,sigma_h,na,nh,verdict,")
    for name, row in ran.points.items():
        assert numbers(row, "e", "n", "h") == pytest.approx(TRUTH[name], abs=2e-5)
        assert (row["verdict"], row["status"], row["warning"], row["frame"]) == ("accepted", "ok", "", "LN02")


def test_sigmas_and_redundancies_are_those_worked_by_hand(adjust, tmp_path):
    ran = adjust(session_table(TRUTH, [["K1", "K2", "P1"]] * 2), options=["--residuals", tmp_path / "v.csv"])
    # In each session P1 is its own value less the mean of two: 1.5 variances, and there are two sessions.
    assert numbers(ran.points["P1"], "sigma_position", "sigma_h") == pytest.approx(
        np.multiply([0.01, 0.02], 0.75**0.5), abs=1e-6
    )
    row = next(
        r
        for r in rows_of((tmp_path / "v.csv").read_text())
        if (r["session"], r["name"], r["kind"]) == ("S1", "P1", "h")
    )
    nabla = 5.145 * 0.02 * 3**0.5
    assert numbers(row, "z", "nabla") == pytest.approx([1 / 3, nabla], abs=2e-6)
    assert float(ran.points["P1"]["nh"]) == pytest.approx(nabla / 2, abs=2e-6)


def test_a_blunder_is_named_with_its_size_and_not_dropped_until_the_user_says_so(adjust):
    table = session_table(TRUTH, THRICE, errors={("S2", "P3"): np.array([0, 0, 0.18])})
    ran = adjust(table)
    assert ran.code == 1 and verdicts(ran, "rejected") == {"P3"} and verdicts(ran, "suspect") == set()
    for text in ran.err, ran.points["P3"]["warning"]:
        assert "H of P3 in session S2 (obs1.csv:17) is probably wrong by +180.0 mm" in text
    assert float(ran.points["P3"]["h"]) == pytest.approx(TRUTH["P3"][2] + 0.06, abs=1e-4)
    for name in "S2/P3", "obs1.csv:17":
        ran = adjust(table, options=["--exclude", name])
        assert ran.code == 0 and float(ran.points["P3"]["h"]) == pytest.approx(TRUTH["P3"][2], abs=1e-4)
    assert "No observation is called 'S9/P3'" in adjust(table, options=["--exclude", "S9/P3"]).err


def test_of_two_occupations_neither_is_blamed_alone(adjust):
    ran = adjust(session_table(TRUTH, [TRUTH] * 2, errors={("S2", "P3"): np.array([0, 0, 0.2])}))
    assert "cannot tell which" in ran.err and "S2/P3 H +200.0 mm" in ran.err and "S1/P3 H -200.0 mm" in ran.err


@pytest.mark.parametrize("datum", ["fixed", "soft", "free"])
def test_a_wrong_control_point_is_named_and_so_are_the_points_that_it_moves(adjust, datum):
    known = point_table(TRUTH, errors={"K2": np.array([0, 0, 0.4])})
    ran = adjust(session_table(TRUTH, THRICE), known=known, options=["--datum", datum])
    assert ran.code == 1 and "The known H of the control point K2 is probably wrong by +400.0 mm" in ran.err
    assert (
        ran.points["K2"]["verdict"] == "rejected"
        and "at K2 moves this point by 100.0 mm" in ran.points["P1"]["warning"]
    )
    ran = adjust(session_table(TRUTH, THRICE), known=known, options=["--datum", datum, "--new", "K2"])
    assert ran.code == 0 and float(ran.points["K2"]["h"]) == pytest.approx(TRUTH["K2"][2], abs=1e-4)


def test_points_that_nothing_ties_are_named_and_the_others_keep_their_numbers(adjust):
    ran = adjust(session_table(TRUTH, [["K1", "K2", "P1"], ["K1", "K2", "P1", "P2"], ["P4", "P5"], ["P4", "P5"]]))
    assert ran.code == 1 and "undetermined: P4 P5" in ran.err
    assert not any(ran.points["P4"][column] for column in ("e", "n", "h", "sigma_h", "nh"))
    assert "do not determine its height" in ran.points["P4"]["status"]
    assert [ran.points[name]["verdict"] for name in ("P1", "P2")] == ["accepted", "incomplete"]
    assert ran.points["P2"]["nh"] == "inf" and "nothing checks" in ran.points["P2"]["warning"]
    assert numbers(ran.points["P2"], "e", "n", "h") == pytest.approx(TRUTH["P2"], abs=1e-4)


def test_sigmas_that_are_too_good_put_a_warning_on_every_new_point(adjust):
    ran = adjust(session_table(TRUTH, THRICE * 2, noise=1.7))
    assert "scatter" in ran.points["P1"]["warning"] and "scatter" not in ran.points["K1"]["warning"]


LOOP = [("K1", "P1"), ("P1", "P2"), ("P2", "K1"), ("P2", "P3"), ("P3", "P1"), ("P3", "K1")]


def test_levelling_needs_only_known_heights_and_a_levelled_pfa_has_its_own_limit(adjust):
    known = f"Punkt;Höhe\nK1;{TRUTH['K1'][2]:.3f}\n".replace(".", ",")
    ran = adjust(level_table(TRUTH, LOOP), known=known, options=["--category", "PFA2"])
    assert ran.code == 0 and "rest on K1 alone" in ran.err
    assert [ran.points["P3"][column] for column in ("e", "sigma_position", "status")] == ["", "", "ok"]
    assert float(ran.points["P3"]["h"]) == pytest.approx(TRUTH["P3"][2], abs=2e-5)
    ran = adjust(level_table(TRUTH, LOOP), known=known, options=["--category", "PFA2", "--grade", "technical"])
    assert ran.code == 1 and "above 1.5 cm" in ran.out


def test_a_line_that_is_wrong_is_named(adjust):
    ran = adjust(level_table(TRUTH, LOOP, {("P2", "P3"): 0.03}))
    assert ran.code == 1 and "from P2 to P3 (obs1.csv:5) is probably wrong by +30.0 mm" in ran.err


def test_the_doubts_of_the_input_reach_the_points(adjust):
    lines = (
        "from,to,dh,length,status,warning\nK1,P1,1,100,ok,the staff leant\nK1,P1,1,100,ok,\nP1,P2,,100,records lost,\n"
    )
    ran = adjust(lines, known="name,h,warning\nK1,500,the bolt is loose\n")
    assert ran.code == 1 and "records lost" in ran.err and ran.points["P2"]["h"] == ""
    assert all(text in ran.points["P1"]["warning"] for text in ("the staff leant", "rests on the control point K1"))


def test_heights_of_another_epoch_are_moved_to_that_of_the_result(adjust):
    e, n, h = TRUTH["K1"]
    then = Transformer("lv95+chvrf@2030", "lv95+chvrf@1990").transform(e=e, n=n, h=h).h
    ran = adjust(
        session_table(TRUTH, [["K1", "P1"]] * 2),
        known=f"name,e,n,h,epoch\nK1,{e},{n},{then},1990\n",
        frame="lv95+chvrf",
    )
    assert abs(then - h) > 0.01 and float(ran.points["P1"]["h"]) == pytest.approx(TRUTH["P1"][2], abs=1e-4)
    assert float(ran.points["P1"]["epoch"]) == 2030


@pytest.mark.parametrize(
    ("table", "known", "frame", "complaint"),
    [
        (
            f"{GNSS_HEADER}\n1,K1,2640000,1130000,7OO,0.01,0.02",
            None,
            "lv95+ln02",
            "obs1.csv:2: h '7OO' is not a number",
        ),
        (f"{GNSS_HEADER}\n1,K1,2640000,1130000,700,0.01,0", None, "lv95+ln02", "must be above 0"),
        (f"{GNSS_HEADER}\n1,K1,2640000,1130000,700,0.01,", None, "lv95+ln02", "sigma_h is empty"),
        (f"{GNSS_HEADER}\n1,K1,2640000,,700,0.01,0.02", None, "lv95+ln02", "a coordinate is missing"),
        (f"{GNSS_HEADER},frame\n1,K1,2640000,1130000,700,0.01,0.02,LHN95", None, "lv95+ln02", "LHN95, not LN02"),
        ("from,to,dh\nK1,P1,1.5", None, "lv95+ln02", "needs a sigma or a length"),
        ("from,to,dh,length\nK1,P1,1,5,100", None, "lv95+ln02", "more cells than the header"),
        ("from,to,dh,length\nK1,P1,1.5,100", None, "lv95", "follow the geoid"),
        ("from,to,dh,length\nK1,P1,1.5,100", None, "etrs89", "adjusted in lv95"),
        ("from,to,dh,length\nK1,P1,1.5,100", "name,h\nK1,5\nK1,6", "lv95+ln02", "K1 twice"),
        ("from,to,dh,length\nK1,P1,1.5,100", "name,H LHN95\nK1,5", "lv95+ln02", "not heights in ln02"),
        ("a,b\n1,2", None, "lv95+ln02", "nor a table headed"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(adjust, tmp_path, table, known, frame, complaint):
    ran = adjust(table, known=known, frame=frame, options=["--residuals", tmp_path / "v.csv"])
    assert (ran.code, ran.out) == (2, "") and complaint in ran.err and not (tmp_path / "v.csv").exists()


def test_a_file_given_twice_does_not_confirm_itself_and_no_input_is_overwritten(adjust, tmp_path):
    table = session_table(TRUTH, [TRUTH])
    assert "would seem to confirm it" in adjust(table, table).err
    assert "also an input" in adjust(table, options=["--residuals", tmp_path / "known.csv"]).err


def test_units_in_a_header_are_heeded(adjust):
    ran = adjust("von;nach;dH [mm];Länge (km)\nK1;P1;1500;4\nP1;K1;-1500;4\n", known="name,h\nK1,500\n")
    assert numbers(ran.points["P1"], "h", "sigma_h") == pytest.approx([501.5, 0.001 * 2**0.5], abs=1e-6)


def test_coordinates_outside_lv95_say_so_unless_the_grid_is_local(adjust):
    local = {name: place - (2_640_000, 1_130_000, 0) for name, place in TRUTH.items()}
    table, known = session_table(local, THRICE), point_table(local)
    assert "outside LV95" in adjust(table, known=known).points["P1"]["warning"]
    assert adjust(table, known=known, frame="local").points["P1"]["warning"] == ""


def test_names_that_almost_match_and_levelling_of_many_years_are_pointed_out(adjust):
    ran = adjust("from,to,dh,length\nrp 1,A,1,100\nA,rp 1,-1,100\n", known="name,h\nRP1,500\n")
    assert ran.code == 1 and "different points: rp 1 / RP1" in ran.err and "No known point is in the network" in ran.err
    ran = adjust("from,to,dh,length,epoch\nK1,A,1,100,1990\nA,K1,-1,100,2020\n")
    assert "as if nothing had moved" in ran.points["A"]["warning"]


def test_a_repeated_row_does_not_confirm_itself(adjust):
    table = session_table(TRUTH, [TRUTH])
    assert "obs1.csv:11 repeats obs1.csv:10" in adjust(table + table.splitlines(True)[-1]).err


@pytest.mark.parametrize("mark", ".,")
def test_a_local_coordinate_with_three_decimals_is_not_taken_for_thousands(adjust, mark):
    def spelt(text):
        return text.replace(",", ";").replace(".", mark)

    table = spelt(f"{GNSS_HEADER}\n1,K,100.250,785.061,5.000,0.01,0.02\n1,P,120.250,885.061,6.000,0.01,0.02\n")
    ran = adjust(table, known=spelt("name,e,n,h\nK,200.250,785.061,5.000\n"), frame="local")
    assert numbers(ran.points["P"], "e", "n", "h") == pytest.approx([220.25, 885.061, 6])


@pytest.mark.parametrize("known", ["Marke,alt,neu\nK1,400,500\n", "Marke,e,n,alt,neu\nK1,2640000,1130000,400,500\n"])
def test_the_known_points_columns_can_be_named(adjust, known):
    lines, named = "from,to,dh,length\nK1,A,1,100\n", ["--column", "name=Marke", "--column"]
    assert float(adjust(lines, known=known, options=[*named, "h=neu"]).points["A"]["h"]) == 501
    assert adjust(lines, known=known, options=[*named, "h=Kote"]).code == 2
