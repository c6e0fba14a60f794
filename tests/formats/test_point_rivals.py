"""Files that hold a second height, or that describe their heights in other words and places."""

import pytest

from tests.support.point_files import LAT_LON, LHN95, PLACE, TO_LHN95, E, close, heights, known_points

FROM_ETRS89 = "convert", "--from", "etrs89@static", "--to", "lv95+lhn95"


@pytest.mark.parametrize(
    "header", ["Meereshöhe", "Gebrauchshöhe", "POINT_Z", "geomalt", "Grid Elevation", "Altitude du point", "Ortho Ht"]
)
def test_more_names_of_a_height_above_the_sea(rover, file, header):
    ran = rover(*TO_LHN95, file(f"Nr;E;N;{header}\n1;{PLACE};678.4\n"))
    assert (ran.code, heights(ran)) == (0, [close(LHN95)])


@pytest.mark.parametrize("header", ["Ellipsoid Ht", "Ell. Ht.", "Höhe WGS", "Höhe WGS 84", "h ETRS 89"])
def test_an_ellipsoidal_height_goes_before_a_bare_one(rover, file, header):
    ran = rover(*FROM_ETRS89, file(f"Nr;lat;lon;Elevation;{header}\n1;{LAT_LON};678.4;730.966\n"))
    alone = rover(*FROM_ETRS89, file(f"lat;lon;h\n{LAT_LON};730.966\n"))
    assert heights(ran) == heights(alone) == [close(LHN95, 0.1)]


@pytest.mark.parametrize(
    ("command", "content", "right"),
    [
        (TO_LHN95, f"Nr;E;N;h;Kote\n1;{PLACE};730.966;678.4\n", "Kote"),
        (TO_LHN95, f"Nr;E;N;Höhe;Wert\n1;{PLACE};730.966;678.4\n2;{PLACE};;\n3;{PLACE};852.6;800.0\n", "Wert"),
        (TO_LHN95, f"Nr;E;N;h;H\n1;{PLACE};612.0;678.4\n", "H"),
        (TO_LHN95, f"Nr;E;N;alt;neu\n1;{PLACE};678.1;678.4\n", "neu"),
        (TO_LHN95, f"1;{PLACE};730.966;678.400\n", "5"),
        (FROM_ETRS89, "Nr;lat;lon;Altitude;GPS brut\n" + f"1;{LAT_LON};678.4;730.966\n" * 2, "GPS brut"),
        (FROM_ETRS89, f"Nr;lat;lon;h;Z\n1;{LAT_LON};678,400;730,966\n", "Z"),
    ],
)
def test_a_rival_to_a_bare_height_is_a_question(rover, file, command, content, right):
    asked = rover(*command, path := file(content))
    assert (asked.code, asked.out) == (2, "") and right in asked.err and "--column h=" in asked.err
    assert heights(rover(*command, path, "--column", f"h={right}"))[0] == close(LHN95, 0.1)


def test_the_height_after_east_and_north_is_not_taken_for_the_ellipsoidal_one(rover, file):
    asked = rover(*FROM_ETRS89, path := file(f"Nr;E;N;H;lat;lon\n1;{PLACE};678.4;{LAT_LON}\n"))
    assert (asked.code, asked.out) == (2, "") and "--column h=H" in asked.err
    assert heights(rover(*TO_LHN95, path)) == [close(LHN95)]
    assert rover(*FROM_ETRS89, file(f"Nr;lat;lon;h;E;N\n1;{LAT_LON};730.966;{PLACE}\n")).code == 0


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("# Quote ellissoidiche\nNr;E;N;H\n1;{}\n", "ellipsoidal"),
        ("# Ellipsoidhöhen\nNr;E;N;H\n1;{}\n", "ellipsoidal"),
        ("# Projekt 12, EPSG:2056+5729\nNr;E;N;H\n1;{}\n", "LHN95"),
        ("# Höhen im alten Horizont\nNr;E;N;H\n1;{}\n", "alten Horizont"),
        ("Nr;E;N;H\n;m;m;LHN95\n1;{}\n", "LHN95"),
        ("Nr;E;N;Höhe\n;;;ellipsoidisch\n1;{}\n", "ellipsoidal"),
        ("Nr;E;N;H\n;[m];[m];[ft]\n1;{}\n", "[ft]"),
        ("Nr;E;N;H;Höhensystem\n1;{};lokal\n", "lokal"),
        ("Nr;E;N;H;Bezugsrahmen\n1;{};LV03\n", "lv03"),
    ],
)
def test_what_a_file_says_against_the_frame_gives_no_number(rover, file, content, said):
    ran = rover(*TO_LHN95, file(content.format(f"{PLACE};678.4")))
    assert ran.code and not any(heights(ran)) and said in ran.err


@pytest.mark.parametrize("second", [";m;m;LN02", ";[m];[m];m ü. M.", "Nr.;Meter;Meter;Meter"])
def test_a_second_header_row_that_agrees_is_no_point(rover, file, second):
    ran = rover(*TO_LHN95, file(f"Nr;E;N;H;Bezugsrahmen\n{second}\n1;{PLACE};678.4;LV95\n"))
    assert (ran.code, heights(ran)) == (0, [close(LHN95)])


@pytest.mark.parametrize(
    "header", ["KQ 1D", "3D KQ", "Höhenqualität", "Std.Abw. Höhe", "écart-type H", "mfH", "Höhenfehler", "Qualité Z"]
)
def test_more_names_of_a_sigma(rover, file, header):
    (row,) = rover(*TO_LHN95, file(f"Nr;E;N;H;{header}\n1;{PLACE};678.4;0.6\n")).rows
    assert float(row["sigma_h"]) == close(0.6, 0.001)


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Type de solution", "flottant"),
        ("Qualität", "DGPS"),
        ("GNSS Status", "Navigiert"),
        ("Tipo di soluzione", "Autonoma"),
        ("Fix;RTK-Lösungsart", "5;Float"),
    ],
)
def test_more_names_of_a_solution_that_is_not_fixed(rover, file, headers, cells):
    (row,) = rover(*TO_LHN95, file(f"Nr;E;N;H;{headers}\n1;{PLACE};678.4;{cells}\n")).rows
    assert "No fixed solution" in row["warning"] and float(row["sigma_h"]) >= 0.5


@pytest.mark.parametrize("cell", ["-99", "-99.99", "8888", "-888.88", "7777.777"])
def test_more_stand_ins(rover, file, cell):
    (row,) = rover(*TO_LHN95, file(f"Nr;E;N;H\n1;{PLACE};{cell}\n")).rows
    assert (float(row["e"]), row["h"]) == (E, "")


@pytest.mark.parametrize("cell", ["E 2642200 N 1129600", "Y=2642200.0, X=1129600.0", "N: 1129600 / E: 2642200"])
def test_a_cell_may_label_its_two_coordinates(rover, file, cell):
    ran = rover(*TO_LHN95, file(f"Name;Lage;Höhe\na;{cell};678.4\n"))
    assert (float(ran.rows[0]["e"]), heights(ran)) == (E, [close(LHN95)])


def test_a_name_with_its_accent_apart_as_macos_writes_it_is_the_same_name(rover, file, tmp_path):
    path = file(f"Nr;E;N;H\nZu\u0308rich;{PLACE};678.4\n")
    assert rover(*TO_LHN95, path, "-o", tmp_path / "out.koo").code == 0
    for name, given, frame in ("J", path, "lv95+ln02"), ("K", tmp_path / "out.koo", "lv95+lhn95"):
        rover("job", "import", name, given, "--from", frame)
        assert list(known_points(tmp_path, name)) == ["Zürich"]


@pytest.mark.parametrize("header", ["Height (ft)", "Höhe [cm]"])
def test_a_chosen_column_in_another_unit_is_not_taken_for_metres(rover, file, header):
    chosen = *TO_LHN95, file(f"E;N;{header}\n{PLACE};678.4\n"), "--column", f"h={header}"
    ran = rover(*chosen)
    assert (ran.code, ran.out) == (2, "") and header in ran.err
    assert heights(rover(*chosen, "--column", "frame=")) == [close(LHN95)]


def test_a_unit_stays_with_its_header_where_spaces_part_the_cells(rover, file):
    row = f"1 {PLACE.replace(';', ' ')} 678.4"
    assert not any(heights(rover(*TO_LHN95, file(f"Nr E N H [ft]\n{row}\n"))))
    ran = rover(*TO_LHN95, file(f"Nr E [m] N [m] H [m] sigma_h (mm)\n{row} 600\n"))
    assert (heights(ran), float(ran.rows[0]["sigma_h"])) == ([close(LHN95)], close(0.6, 0.001))


def test_a_chosen_sigma_keeps_its_headers_unit(rover, file):
    path = file(f"E;N;H;Fehler [mm]\n{PLACE};678.4;30\n")
    ran = rover("convert", "--from", "lv95+ln02", "--to", "lv95+ln02", path, "--column", "sigma_h=Fehler [mm]")
    assert ran.rows[0]["sigma_h"] == "0.0300"


@pytest.mark.parametrize("header", ["Bemerkung", "note"])
def test_a_remark_that_names_another_height_system_is_a_warning_of_its_row(rover, file, header):
    remarks = "Höhe in LHN95", "aus LHN95 nach LN02 gerechnet", "Bolzen", "", "LN02"
    path = file(f"E;N;H;{header}\n" + "".join(f"{PLACE};678.4;{remark}\n" for remark in remarks))
    ran = rover(*TO_LHN95, path)
    assert heights(ran) == [close(LHN95)] * 5 and [bool(row["warning"]) for row in ran.rows] == [True] + [False] * 4
    assert "LHN95" in ran.rows[0]["warning"] and header in ran.rows[0]["warning"]
    assert not any(row["warning"] for row in rover(*TO_LHN95, path, "--column", "frame=").rows)
    again = rover("convert", "--from", "lv95+lhn95", "--to", "lv95+ln02", file(ran.out, "ours.csv"))
    assert [row["warning"] for row in again.rows] == [row["warning"] for row in ran.rows]


def test_so_is_one_among_many_texts_under_an_unknown_header(rover, file):
    remarks = ["ellipsoidisch", *(f"Stein {number}" for number in range(12))]
    ran = rover(*TO_LHN95, file("E;N;H;Info\n" + "".join(f"{PLACE};678.4;{remark}\n" for remark in remarks)))
    assert [bool(row["warning"]) for row in ran.rows] == [True] + [False] * 12


@pytest.mark.parametrize("head", ["E;N;H_LN02;note", "LN02\nE;N;H;note", "E;N;H;note;Höhensystem"])
def test_a_remark_does_not_count_where_the_file_states_its_system(rover, file, head):
    row = f"{PLACE};678.4;früher LHN95" + ";LN02" * head.endswith("system")
    assert rover(*TO_LHN95, file(f"{head}\n{row}\n")).rows[0]["warning"] == ""
