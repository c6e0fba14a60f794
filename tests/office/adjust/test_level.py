"""`rover level`, against real digital levels' own sums and on made-up files."""

import pytest

from tests.support.digital_levels import DINI, GSI_8
from tests.support.outside import shared
from tests.support.tables import rows_of


def test_a_leica_s_own_sums_and_its_two_inconsistent_lines(rover):
    folder = shared("levelling/leica_dna03")
    ran, expected = rover("level", folder / "test.gsi"), rows_of((folder / "expected.csv").read_text())
    assert ran.code == 1 and ran.out.startswith("from,to,dh,length,setups,status,warning\n")
    for ours, theirs in zip(ran.rows, expected, strict=True):
        assert [ours[key] for key in ("from", "to", "setups")] == [theirs[key] for key in ("from", "to", "setups")]
        if theirs["line"] not in ("8", "11"):
            assert float(ours["dh"]) == pytest.approx(float(theirs["dh_instrument_m"]), abs=5e-5)
            assert float(ours["length"]) == pytest.approx(float(theirs["length_instrument_m"]), abs=0.01)
    assert "test.gsi:256" in ran.rows[7]["warning"] and "0.65 mm" in ran.rows[7]["warning"]
    assert ran.rows[10]["dh"] == "" and "missing before test.gsi:530: 5" in ran.rows[10]["warning"]
    # Lines 17 and 18 both claim to join I and N, and differ by 73 mm.
    assert [at for at, row in enumerate(ran.rows, 1) if row["warning"]] == [8, 11, 17, 18]


def test_a_dini_s_own_sums(rover):
    folder = shared("levelling/trimble_dini")
    # A line that was reopened has a sum for each of its ends. The last counts.
    expected = {(row["file"], row["line"]): row for row in rows_of((folder / "expected.csv").read_text())}
    ran = rover("level", *sorted(folder.glob("*.DAT")))
    assert len(ran.rows) == 9
    for ours, theirs in zip(ran.rows, expected.values(), strict=True):
        assert [ours[key] for key in ("from", "to", "setups")] == [theirs[key] for key in ("from", "to", "setups")]
        assert float(ours["dh"]) == pytest.approx(float(theirs["sh_instrument_m"]), abs=5e-5)
        assert float(ours["length"]) == pytest.approx(float(theirs["db_m"]) + float(theirs["df_m"]), abs=0.05)
    assert [row["warning"][:31] for row in ran.rows if row["warning"]] == ["The loop 21–21 misses by 38.50 "]


def test_a_line_runs_between_its_ends_unless_a_mark_cuts_it(rover, file):
    path = file(GSI_8, "a.gsi")
    assert rover("level", path).out.splitlines()[1:] == ["A,B,-0.250000,80.00,2,ok,"]
    assert rover("level", path, "--mark", "7").out.splitlines()[1:] == [
        "A,7,0.300000,41.00,1,ok,",
        "7,B,-0.550000,39.00,1,ok,",
    ]
    assert "No levelled line passes over Q" in rover("level", path, "--mark", "Q").err
    assert rover("level", file(DINI, "a.dat")).out.splitlines()[1:] == ["A,B,0.300000,41.00,1,ok,"]


@pytest.mark.parametrize(
    ("text", "old", "new", "column", "said"),
    [
        (
            GSI_8,
            "332.06+00012000",
            "332.06+00012010",
            "warning",
            "At a:5 the level’s own height differs from its readings by 1.00 mm",
        ),
        (GSI_8, "332.06+00012000", "332.06+00022000", "status", "by 1000.00 mm"),
        (GSI_8, "110006+00000007", "110006+00000009", "status", "back sight is on 9 but the last fore sight was on 7"),
        (GSI_8, GSI_8.splitlines(True)[3], "", "status", "lacks its back or its fore sight"),
        (GSI_8, "".join(GSI_8.splitlines(True)[6:]), "", "warning", "breaks off at a:6"),
        (DINI, "Sh        0.30000", "Sh        0.31000", "status", "At a:7"),
        (DINI, DINI.splitlines(True)[-1], "", "warning", "breaks off"),
    ],
    ids=range(7),
)
def test_a_file_that_contradicts_itself_says_where(rover, file, text, old, new, column, said):
    ran = rover("level", file(text.replace(old, new), "a"))
    (row,) = ran.rows
    assert said in row[column] and (ran.code, row["dh"] == "") == ((1, True) if column == "status" else (0, False))


@pytest.mark.parametrize(("text", "cut"), [(GSI_8, 20), (DINI, 60)], ids=["gsi", "dini"])
def test_a_record_that_is_cut_short_is_never_read_as_a_smaller_number(rover, file, text, cut):
    ran = rover("level", file(text.rstrip()[: -cut - 48 * (text is GSI_8)], "a"))
    assert (ran.code, ran.out) == (2, "") and "a:8" in ran.err


@pytest.mark.parametrize(("grade", "limit"), [("precise", 0.002), ("technical", 0.012)])
def test_forward_against_back(rover, file, grade, limit):
    def run(difference):
        return rover(
            "level", file(f"from,to,dh,length,setups\nA,B,1,4000,16\nB,A,{-1 - difference},4000,16\n"), "--grade", grade
        )

    assert (run(limit * 0.98).code, run(limit * 0.98).rows[0]["warning"]) == (0, "")
    assert run(limit * 1.02).code == 1 and "level it again" in run(limit * 1.02).rows[1]["warning"]
    assert f"{limit * 0.8 * 1000 / 4:.2f} mm for a kilometre" in run(limit * 0.8).err


def test_a_loop_that_fails_blames_only_lines_that_no_other_loop_vouches_for(rover, file):
    ran = rover(
        "level", file("from,to,dh,length\nA,B,1,1000\nB,C,1,1000\nA,C,2.001,500\nC,D,1,1500\nD,A,-3.0075,2000\n")
    )
    assert ran.code == 1 and [bool(row["warning"]) for row in ran.rows] == [False, False, False, True, True]
    assert "misses by 6.50 mm and 6.00 mm is allowed" in ran.rows[3]["warning"]


def test_campaigns_of_different_years_are_not_held_against_each_other(rover, file):
    ran = rover("level", file("from,to,dh,length,epoch\nA,B,1,1000,1990\nA,B,1.02,1000,2020\n"))
    assert ran.code == 0 and [float(row["epoch"]) for row in ran.rows] == [1990, 2020]


def test_a_line_that_climbs_more_than_its_length_is_asked_about_kilometres(rover, file):
    lines = file("from,to,dh,length,sigma\nK,A,35.2,1.2,\nK,B,35.2,1200,\nK,shaft,-35.2,5,0.001\n")
    assert ["in km" in row["warning"] for row in rover("level", lines).rows] == [True, False, False]
    points = rover("adjust", lines, "--known", file("name,h\nK,500\n", "known.csv"), "--from", "lv95+ln02").rows
    assert [row["name"] for row in points if "in km" in row["warning"]] == ["A"]


@pytest.mark.parametrize(
    ("table", "asked"),
    [
        ("length\nK,A,0.3,1.2\nA,B,-0.1,4.8", "AB"),
        ("length\nK,A,35,1.2\nA,B,-0.1,24.8", "AB"),
        ("length,setups\nK,A,0.3,12.4,140\nA,B,-0.1,0.9,12", "AB"),
        ("length\nK,A,0.3,1200\nA,B,-0.1,0.8", "B"),
        ("length [km]\nK,A,0.3,1.2\nA,B,-0.1,4.8", ""),
        ("length\nK,A,0.3,6\nA,B,-0.1,42", ""),
        ("length,setups\nK,A,0.3,6,1\nA,B,-0.1,8,1", ""),
    ],
)
def test_lengths_too_short_for_metres_are_asked_about_kilometres(rover, file, table, asked):
    rows = rover("level", file(f"from,to,dh,{table}\n")).rows
    assert "".join(row["to"] for row in rows if "in km" in row["warning"]) == asked


def test_runs_that_disagree_warn_the_adjusted_points_until_one_is_left_out(rover, file, tmp_path):
    """3 mm over 4 km is within the adjustment's own test, but 2 mm is allowed."""
    lines = file("from,to,dh,length,setups\nK,A,1,4000,16\nA,K,-1.003,4000,16\nA,B,1,900,9\nK,C,1,900,9\n", "a.csv")
    known = "--known", file("name,h\nK,500\n", "known.csv"), "--from", "lv95+ln02"
    raw = {row["name"]: row["warning"] for row in rover("adjust", lines, *known).rows}
    assert raw["A"].count("differ by 3.00 mm") == 1 and "K/A" in raw["B"] and "K/A" not in raw["C"] and not raw["K"]
    rover("level", lines, "-o", tmp_path / "checked.csv")
    assert {row["name"]: row["warning"] for row in rover("adjust", tmp_path / "checked.csv", *known).rows} == raw
    assert "differ by" not in rover("adjust", lines, *known, "--exclude", "a.csv:3").out


@pytest.mark.parametrize(
    ("table", "refused"),
    [
        ("# dh in mm\nfrom,to,dh,length\nA,B,234.5,1200", True),
        ("Dénivelées en cm\nfrom,to,dh,length\nA,B,23.45,1200", True),
        ("from,to,dh,length,Einheit\nA,B,234.5,1200,mm", True),
        ("# dh in mm\nfrom,to,dh [mm],length\nA,B,234.5,1200", False),
        ("Limit 3 mm\nfrom,to,dh,length,unit\nA,B,0.2345,1200,m", False),
    ],
)
def test_a_unit_that_only_a_title_or_a_cell_names_is_not_passed_over(rover, file, table, refused):
    ran = rover("level", file(table))
    assert ("into the header" in ran.err, [row["dh"] for row in ran.rows]) == (refused, ["0.234500"] * (not refused))
