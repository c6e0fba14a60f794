"""A network's tables know the headers that point files know, and their own."""

import io

import pytest

from rover import RoverError
from rover.formats.network.given import read_given
from rover.formats.network.reader import read_measurements
from rover.formats.points.options import ReadOptions
from rover.geodesy.frames import Frame
from tests.support.point_files import PLACE


def observed(text):
    return read_measurements(io.BytesIO(text.encode()), "table", ReadOptions(), [], (), "ln02")


def control(text):
    return read_given(io.BytesIO(text.encode()), "known", Frame("lv95", "ln02"), "CHVRF", ReadOptions(), [])


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("sigma_h", "0.03"),
        ("Höhengenauigkeit [cm]", "3"),
        ("Elevation RMS", "0.03"),
        ("HoeheGen", "3"),
        ("σH (mm)", "30"),
    ],
)
def test_a_heights_sigma_has_the_same_headers_everywhere(header, cell):
    (placed,) = control(f"name;e;n;h;{header}\nA;{PLACE};678.4;{cell}\n")
    (unplaced,) = control(f"name;h;{header}\nA;678.4;{cell}\n")
    (in_session,) = observed(f"session;name;h;{header}\n1;A;678.4;{cell}\n").observations
    assert [placed.sigma_h, unplaced.sigma_h, in_session.sigma] == pytest.approx([0.03] * 3)


def test_a_number_goes_before_an_id_and_a_warning_is_kept_in_any_language():
    (point,) = control("id;Nummer;Höhe;Warnung\n7;A;678.4;schief\n")
    assert point.name == "A" and "schief" in str(point.doubts)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("from;to;dh;length;sigma", "1.5;1200;0.002"),
        ("Von;Nach;Δh in m;Länge in km;σ Δh [mm]", "1.5;1.2;2"),
        ("de;à;dénivelée (mètres);longueur (km);sigma (cm)", "1.5;1.2;0.2"),
        ("start;end;dH [dm];distance (meters);sd", "15;1200;0.002"),
    ],
)
def test_a_levellings_headers_with_their_units(header, row):
    (line,) = observed(f"{header}\nA;B;{row}\n").lines
    assert (line.start, line.end, line.dh, line.length, line.sigma) == pytest.approx(("A", "B", 1.5, 1200, 0.002))


@pytest.mark.parametrize(
    ("header", "cell"),
    [("velocity", "1.2"), ("velocity [mm]", "1.2"), ("Geschwindigkeit [mm/a]", "1.2"), ("rate (m/yr)", "0.0012")],
)
def test_a_velocity_is_in_millimetres_a_year_unless_its_header_says_otherwise(header, cell):
    (point,) = control(f"name;h;{header}\nA;678.4;{cell}\n")
    assert point.velocity == pytest.approx(0.0012)


def test_each_comment_is_held_against_the_frame():
    with pytest.raises(RoverError, match="says its height is LHN95"):
        control("name;h\n# LN02\nA;678.4\n# LHN95\nB;678.6\n")


def test_a_benchmarks_stand_in_is_no_height():
    with pytest.raises(RoverError, match="no Swiss height"):
        control("name;h\nA;-99\n")
    assert [[doubt.code for doubt in point.doubts] for point in control("name;h\nA;0\nB;678.4\n")] == [
        ["zero_height"],
        [],
    ]


@pytest.mark.parametrize("separator", ["\t", ", "])
def test_a_title_with_spaces_does_not_make_them_the_separator(separator):
    text = "Höhen in LN02\nname;sigma_h [mm];h;epoch\nA;3;678.4;2020.5\n".replace(";", separator)
    assert [(point.h, point.sigma_h, point.epoch) for point in control(text)] == [(678.4, 0.003, 2020.5)]


@pytest.mark.parametrize(
    "text", ["from to dh length setups\nA B 1200 12\n", "from to line length dh sigma\nA B 90 1.5 0.002\n"]
)
def test_where_spaces_part_the_cells_a_short_row_is_not_guessed_at(text):
    with pytest.raises(RoverError, match=r"table:2 .*fewer cells"):
        observed(text)


@pytest.mark.parametrize(
    "text",
    [
        "from to dh [mm] length (km)\nA B 1500 1.2\n",
        "from\tto\tDatum der Reparatur\tdh\tlength\nA\tB\t2020\t1.5\t1200\n",
    ],
)
def test_a_header_of_several_words_stays_whole(text):
    assert [(line.dh, line.length) for line in observed(text).lines] == [(1.5, 1200)]


def test_a_row_among_spaces_may_lack_a_remark_or_have_dashes():
    lines = observed("from to dh length setups remark\nA B 1.5 1200 12\nB C 2.5 - 12 wet\n").lines
    assert [(line.dh, line.setups) for line in lines] == [(1.5, 12), (2.5, 12)]
