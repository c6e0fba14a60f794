"""Which column is which: the height is right, or there is none."""

import io
import json
import random
from datetime import UTC

import pytest

from rover import RoverError
from rover.formats.points.appointments import read_appointments
from rover.formats.points.options import ReadOptions
from rover.formats.points.reader import PointReader
from rover.geodesy.frames import parse_frame
from tests.support.outside import ROOT
from tests.support.point_files import LAT_LON, LHN95, LN02, PLACE, TO_LHN95, E, N, close, heights, known_points

HEIGHT_HEADERS = [
    *("h", "Z", "Höhe", "Kote [m]", "Altitude", "Quota", "Elevation", "hoehe_geom_m", "HoeheGeom", "Ortho. Height"),
    *("H02", "H_LN02", "HLN02", "Höhe m ü. M.", "height_masl", "Altitude (NF02)", "Quota s.l.m.", "Z-Koordinate"),
]
DECOYS = [
    *(
        "Lagegenauigkeit",
        "GKSCE",
        "Wert",
        "Tiefe",
        "dH",
        "ΔH",
        "sH",
        "Höhendifferenz",
        "Geoid height",
        "Antenna height",
    ),
    *("Base elevation", "Z_error", "H_LHN95", "H95", "Ellip. Height", "h_etrs89", "Height (ft)", "Höhe [cm]", "H RMS"),
    *("Gebäudehöhe", "Baujahr", "Code", "Elevation RMS", "Elevation mask", "H_EGM2008", "h_input", "Höhe alt", ""),
]
AXES = [("E", "N"), ("Y", "X"), ("x", "y"), ("e95", "n95"), ("Ost", "Nord"), ("GKODE", "GKODN"), ("K1", "K2")]


def shuffled_table(seed):
    """Its text, its true heights, and whether a header names them."""
    rng = random.Random(seed)
    count = rng.randint(1, 6)
    true = [rng.choice([round(rng.uniform(200, 4000), 3)] * 4 + [None]) for _ in range(count)]
    axes = [
        (name, [f"{at + rng.uniform(0, 900):.3f}" for _ in true])
        for name, at in zip(rng.choice(AXES), (E, N), strict=True)
    ]
    groups = [axes] if axes[0][0] == "K1" else [[axis] for axis in axes]
    kind = rng.choice(["named", "named", "renamed", "absent"])
    if kind != "absent":
        title = rng.choice(HEIGHT_HEADERS) if kind == "named" else rng.choice(["Niveau_Achse", "val", "col7"])
        groups.append([(title, [rng.choice(["", "-9999", "?"]) if h is None else f"{h:.3f}" for h in true])])
    groups += [
        [(name, [f"{rng.uniform(40, 4000):.3f}" for _ in true])] for name in rng.sample(DECOYS, rng.randint(0, 4))
    ]
    groups.append([(rng.choice(["Nr", "Stein"]), [str(rng.randint(200, 4000)) for _ in true])])
    rng.shuffle(groups)
    columns = [[name, *cells] for group in groups for name, cells in group]
    separator = rng.choice(";,\t|")
    text = "".join(separator.join(row) + "\n" for row in zip(*columns, strict=True))
    return (text.replace(".", ",") if separator == ";" and seed % 2 else text), true, kind == "named"


def test_among_shuffled_renamed_and_decoy_columns_the_height_is_right_or_there_is_none():
    named = 0
    for seed in range(500):
        text, true, is_named = shuffled_table(seed)
        try:
            reader = PointReader(io.BytesIO(text.encode()), parse_frame("lv95+ln02"), "CHVRF2030-prov", ReadOptions())
            (batch,) = reader.batches()
            found = [None if h != h else h for h in batch.numbers["h"].tolist()] if "h" in batch.numbers else None
        except RoverError:
            found = None
        assert found == (true if is_named else None), text
        named += is_named
    assert named > 200


@pytest.mark.parametrize(
    "content",
    [
        "site;site_height_masl;site_lv95_east;site_lv95_north;site_wgs84_lat;site_wgs84_lon\n"
        f"AAA;678.4;{PLACE};{LAT_LON}\n",
        f"Nr;E95;N95;Lagegenauigkeit;Höhe\n1;{PLACE};2.5;678.400\n",
        f"NUMMER;E95;N95;H95;H02\n101;{PLACE};678.650;678.400\n",
        f"Point Id;Easting;Northing;Ellip. Height;Ortho. Height\n1;{PLACE};680.1;678.400\n",
        f"e;n;Höhe;Höhe müM\n{PLACE};120;678.4\n",
        '# CoordinateSystem: PROJCS["CH1903+ / LV95",GEOGCS["CH1903+"]]\n'
        "#Label,X/Easting,Y/Northing,Z/Altitude,Accuracy_X/Y/Z_(m),Z_error,X_est,Y_est,Z_est\n"
        "target 1,2642200.000,1129600.000,678.400,0.005,0.003,2642200.001,1129600.002,678.403\n"
        "#Total error,,,,,0.003,,,\n",
        "name;koordinate;hoehe\na;2642200.0 / 1129600.0;678.4\n",
        "name;Lage;hoehe\na;2'642'200, 1'129'600;678.4\n",
        'WKT,name\n"POINT Z (2642200 1129600 678.4)",a\n',
        "id;geom;Höhe\n1;POINT M (2642200 1129600 912);678.4\n",
        "id\tthe_geom\n1\tPOINT(2642200 1129600 678.4)\n",
        "Punkt Nr  Y           X           Höhe ü. M.\n101       2642200.000 1129600.000 678.400\n",
    ],
)
def test_a_height_that_its_header_names_is_found(rover, file, content):
    ran = rover(*TO_LHN95, file(content))
    assert (ran.code, heights(ran), ran.rows[0]["warning"]) == (0, [close(LHN95)], "")
    assert (float(ran.rows[0]["e"]), float(ran.rows[0]["n"])) == (E, N)


@pytest.mark.parametrize(
    ("content", "asked"),
    [
        (f"EGID;GDEKT;GKODE;GKODN;GKSCE\n1;VS;{PLACE};678.4\n", "GKSCE"),
        (f"Bez;Koord1;Koord2;Wert\n1;{PLACE};678.4\n", "Wert"),
        (f"Bez;K1;K2;2024\n1;{PLACE};678.4\n", "2024"),
        (f"Bez;K1;K2;Wert;\nA;;;;\n1;{PLACE};678.4;x\n", "Wert"),
        (f"1;{PLACE};{LAT_LON};678.4\n", "6"),
        (f"1;{PLACE};901;678.4\n", "5"),
    ],
)
def test_a_number_that_only_follows_the_coordinates_is_a_question(rover, file, tmp_path, content, asked):
    path = file(content)
    for command in TO_LHN95, ("job", "import", "J", "--from", "lv95+ln02"):
        ran = rover(*command, path)
        assert (ran.code, ran.out) == (2, "") and asked in ran.err and "--column h=" in ran.err
    assert known_points(tmp_path) is None
    assert heights(rover(*TO_LHN95, path, "--column", f"h={asked}"))[-1] == close(LHN95)


@pytest.mark.parametrize("header", ["", "Nr  Y           X           H       Code\n"])
@pytest.mark.parametrize(
    "row",
    [
        "102 2642200.000 1129600.000         12",
        "102 2642200.000 1129600.000         812.5",
        "102 2642200.000 1129600.000 12",
        "102 2642200.000 1129600.000 812",
    ],
)
def test_a_blank_between_spaces_does_not_move_the_code_into_the_height(rover, file, header, row):
    full = "101 2642200.000 1129600.000 678.400 150\n"
    ran = rover(*TO_LHN95, file(f"{header}{full}{row}\n103 2642200.000 1129600.000 678.400\n"))
    assert (ran.code, heights(ran), ran.rows[1]["e"]) == (1, [close(LHN95), None, close(LHN95)], "2642200.0000")


def test_a_blank_height_far_into_a_file_and_one_that_is_blank_throughout(rover, file):
    full, blank = "101 2642200.000 1129600.000  678.400 Bolzen\n", "102 2642200.000 1129600.000          812.500 m\n"
    assert heights(rover(*TO_LHN95, file(full * 300 + blank)))[-2:] == [close(LHN95), None]
    header = "Nr  Y           X            H       Code\n"
    assert heights(rover(*TO_LHN95, file(header + blank.removesuffix(" m\n")))) == [None]


@pytest.mark.parametrize(
    "cell", ["-----", "-9999", "-99999", "?", "-999", "-999.99", "9999", "9999.999", "-32768", "k.A."]
)
def test_a_stand_in_leaves_a_position_and_no_height(rover, file, tmp_path, cell):
    path = file(f"1;{PLACE};678.400\n2;{PLACE};{cell}\n")
    ran = rover(*TO_LHN95, path)
    assert (ran.code, heights(ran), ran.rows[1]["e"]) == (1, [close(LHN95), None], "2642200.0000")
    assert "1 have no height: 2" in rover("job", "import", "J", path, "--from", "lv95+ln02").err
    assert [(point.e, point.h) for point in known_points(tmp_path).values()] == [(E, LN02), (E, None)]


@pytest.mark.parametrize("cell", ["0", "-1", "46.3"])
def test_a_height_below_all_ground_has_a_warning(rover, file, cell):
    assert "stand-in" in rover(*TO_LHN95, file(f"e;n;h\n{PLACE};{cell}\n")).rows[0]["warning"]


@pytest.mark.parametrize("cell", ["6784OO", "678400"])
def test_a_slip_in_a_height_keeps_the_position_but_stops_an_import(rover, file, cell):
    path = file(f"name;e;n;h\n1;{PLACE};{cell}\n")
    (row,) = rover(*TO_LHN95, path).rows
    assert (row["e"], row["h"]) == ("2642200.0000", "")
    assert "Nothing was imported. On line 2" in rover("job", "import", "J", path, "--from", "lv95+ln02").err


@pytest.mark.parametrize("header", ["Datum", "date", "Jahr"])
@pytest.mark.parametrize("system", ["ln02", "lhn95", "chvrf"])
def test_a_date_does_not_move_a_height_above_the_sea(rover, file, header, system):
    command = "convert", "--from", f"lv95+{system}", "--to", "lv95+chvrf@2050"
    (undated,) = heights(rover(*command, file(f"E;N;H\n{PLACE};678.4\n")))
    dates = ["2026" if header == "Jahr" else "02.07.2026", "", "unbekannt"]
    path = file(f"E;N;H;{header}\n" + "".join(f"{PLACE};678.4;{date}\n" for date in dates))
    ran = rover(*command, path)
    assert (ran.code, heights(ran), [row[header] for row in ran.rows]) == (0, [undated] * 3, dates)
    assert f"--column epoch={header}" in ran.err
    assert heights(rover(*command, path, "--column", f"epoch={header}"))[0] != close(undated, 0.004)


def test_an_unreadable_date_costs_an_ellipsoidal_height_only_where_it_is_needed(rover, file):
    path = file(f"lat;lon;h;Datum\n{LAT_LON};730.966;02.07.2026\n{LAT_LON};730.966;unbekannt\n")
    assert None not in heights(rover("convert", "--from", "etrs89", "--to", "lv95+ln02", path))
    dated, undated = rover("convert", "--from", "etrs89", "--to", "lv95+chvrf", path).rows
    assert (undated["e"], undated["h"]) == (dated["e"], "") and "'unbekannt' is not a date" in undated["status"]


@pytest.mark.parametrize("empty", [31, 5000])
@pytest.mark.parametrize("header", ["id;xkoordinaten;ykoordinaten", "id;K1;K2"])
def test_coordinates_may_begin_late(rover, file, tmp_path, header, empty):
    path = file(f"{header}\n" + "".join(f"{number};;\n" for number in range(empty)) + f"last;{PLACE}\n")
    ran = rover("convert", "--from", "lv95", "--to", "lv95", path)
    assert (len(ran.rows), ran.rows[-1]["e"], ran.rows[-1]["n"]) == (empty + 1, "2642200.0000", "1129600.0000")
    assert f"{empty} rows have no coordinates" in rover("job", "import", "J", path, "--from", "lv95+ln02").err
    assert list(known_points(tmp_path)) == ["last"]


def koo(*names):
    return "$$PK\n" + "".join(f"{name:<32}2642200.00001129600.0000      678.4000LN02\n" for name in names)


def feature(**members):
    return json.dumps({"type": "Feature", "geometry": {"type": "Point", "coordinates": [E, N, LN02]}, **members})


GSI = "*110001+0000000000000101 81..10+0000002642200000 82..10+0000001129600000 83..10+{:0>16}"


@pytest.mark.parametrize(
    ("content", "names"),
    [
        (koo("4711      1", "4711      2"), ["4711 1", "4711 2"]),
        (koo("1289.0456.120"), ["1289.0456.120"]),
        (f"id;Nummer;E;N;H\n1;4711;{PLACE};678.4\n", ["4711"]),
        (f"fid;name;Punktnummer;E;N;H\n1;;4711;{PLACE};678.4\n", ["4711"]),
        (feature(id="P7", properties={}), ["P7"]),
        (feature(id=3, properties={"name": "P7"}), ["P7"]),
        (f"name;e;n;h\n'=1+1;{PLACE};678.4\n", ["=1+1"]),
    ],
)
@pytest.mark.parametrize("ending", ["csv", "koo", "gsi", "geojson"])
def test_a_point_keeps_its_identity_through_a_conversion(rover, file, tmp_path, content, names, ending):
    assert rover(*TO_LHN95, file(content), "-o", tmp_path / f"out.{ending}").code == 0
    assert rover("job", "import", "J", tmp_path / f"out.{ending}", "--from", "lv95+lhn95").code == 0
    assert list(known_points(tmp_path)) == names


def test_ltops_type_and_gsis_remarks_return_to_their_places(rover, file):
    assert rover(*TO_LHN95, file(koo("4711      2")), "--format", "koo").out.splitlines()[-1][:14] == "4711      2   "
    remarks = "71....+000000000000BOLZ 72....+0000000000000D12"
    path = file(f"{GSI.format('-----')}\n{GSI.format(678400)} {remarks}\n")
    ran = rover(*TO_LHN95, path)
    assert (heights(ran), ran.rows[0]["e"], ran.rows[1]["word 72"]) == ([None, close(LHN95)], "2642200.0000", "D12")
    assert remarks in rover(*TO_LHN95, path, "--format", "gsi").out


def test_gsi_8_asks_for_its_leading_digits(rover, file):
    path = file("110001+00000101 81..00+42200000 82..00+29600000 83..00+00678400 71....+0000BOLZ \r\n")
    asked = rover(*TO_LHN95, path)
    assert asked.code == 2 and "GSI-8" in asked.err and "--offset" in asked.err
    (row,) = rover(*TO_LHN95, path, "--offset", "2600000,1100000").rows
    assert (row["name"], row["code"], float(row["e"]), float(row["h"])) == ("101", "BOLZ", E, close(LHN95))


def test_what_a_format_or_a_job_cannot_hold_is_named(rover, file):
    path = file(f"Stein;nbident;leer;e;n;h\nA;XX01;;{PLACE};678.4\n")
    for format_name in "koo", "gsi":
        assert "left out: Stein, nbident, sigma_h." in rover(*TO_LHN95, path, "--format", format_name).err
    said = rover("job", "import", "J", path, "--from", "lv95+ln02").err
    assert "columns: Stein, nbident." in said and "--column name=" in said


def test_two_points_of_one_name_do_not_replace_each_other(rover, file, tmp_path):
    path = file(f"name;e;n;h\nA;{PLACE};678.4\nA;{PLACE};679.4\n")
    assert "Lines 2 and 3" in rover("job", "import", "J", path, "--from", "lv95+ln02", "--replace").err
    assert known_points(tmp_path) is None


def test_csv_guards_text_once_and_leaves_numbers(rover, file, tmp_path):
    path = file(f"name;e;n;h;=2+2;dh\n=1+1;{PLACE};678.4;@SUM(A1);-0.25\n")
    for _ in range(2):
        (row,) = (ran := rover("convert", "--from", "lv95+ln02", "--to", "lv95+ln02", path)).rows
        assert (row["name"], row["'=2+2"], row["dh"]) == ("'=1+1", "'@SUM(A1)", "-0.25")
        path = file(ran.out)


def appointments(header, pole):
    text = f"{header}\n101,2026-07-02 14:00:00.0 UTC+02:00,2026-07-02 14:00:30.0 UTC+02:00,{pole}\n"
    return read_appointments(io.BytesIO(text.encode()), UTC, None, [])


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("name,start,end,Antenna height (m)", "2.000"),
        ("Name,Averaging start,Averaging end,Antenna height,Antenna height units", "2.000,m"),
        ("Nr,von,bis,Antennenhöhe [cm]", "200"),
        ("Point,début,fin,Hauteur d’antenne", "2"),
        ("name,start,end,Ant. Ht,Ant. Ht unit", "2000,mm"),
        ("name,start,end,pole_length_m", "2"),
        ("Punto,inizio,fine,Altezza asta", "2"),
        ("Nr,von,bis,Lotstock", "2"),
    ],
)
def test_a_list_of_occupations_names_its_pole_in_many_ways(header, cells):
    (stay,) = appointments(header, cells)
    assert (stay.name, stay.start, stay.end - stay.start, stay.pole) == ("101", 1782993600, 30, pytest.approx(2))


@pytest.mark.parametrize("columns", ["Instr.-H. schräg", "hi", "Jalon no", "pole,Antenna height"])
def test_a_column_that_may_be_the_pole_is_a_question(columns):
    with pytest.raises(RoverError, match="pole length"):
        appointments(f"name,start,end,{columns}", "2.0")


def test_the_simulated_day_with_an_antenna_height_column(rover, file, tmp_path):
    stays = [f"A1,2026-07-02 {time}:00,2026-07-02 {time}:30,2.000\n" for time in ("12:00", "13:10")]
    listed, log = (
        file("name,start,end,Antenna height (m)\n" + "".join(stays)),
        ROOT / "docs/examples/simulated-day.nmea",
    )
    rover("process", log, "--occupations", listed, "--job", "J", "-o", tmp_path / "rows.csv")
    assert heights(rover("job", "export", "J")) == [close(678.406, 1e-3)]
