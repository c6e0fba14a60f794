"""Point files as people save them. The points are swisstopo's Zimmerwald and Chrischona."""

from datetime import datetime

import openpyxl
import pytest

from tests.support.tables import numbers

CLEAN = "name,e,n,h\n0012,2602030.740,1191775.030,897.915\nBühl,2617306.920,1268507.870,456.064\n"
EXPECTED = {"0012": (2602030.740, 1191775.030, 897.906), "Bühl": (2617306.920, 1268507.870, 455.915)}
BODY = CLEAN.partition("\n")[2]
SEMICOLONS = CLEAN.replace(",", ";")


def grouped(mark, decimal="."):
    rows = [line.split(",") for line in BODY.splitlines()]
    spell = str.maketrans({",": mark, ".": decimal})
    return "name;e;n;h\n" + "".join(
        ";".join([name, *(f"{float(v):,.3f}".translate(spell) for v in values)]) + "\n" for name, *values in rows
    )


VARIANTS = {
    **{
        encoding: CLEAN.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac_roman", "cp850")
    },
    **{f"ends {end!r}": CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", ",,\n")},
    **{f"separator {mark!r}": CLEAN.replace(",", mark) for mark in (";", "\t", "|", " ", "    ", ", ", " ; ")},
    **{f"thousands {mark!r}": grouped(mark) for mark in ("'", "’", " ", "\xa0", "\u202f", ",")},
    "German": grouped(".", ","),
    "decimal commas": SEMICOLONS.replace(".", ","),
    "quoted decimal commas": "".join(
        '"' + line.replace(".", ",").replace(";", '","') + '"\n' for line in SEMICOLONS.splitlines()
    ),
    "Excel's separator line": "sep=;\n" + SEMICOLONS,
    "titles": "Fixpunkte Gemeinde 2024\nStand: 1.7.2024, Los 3\n\n" + SEMICOLONS,
    "empty rows": SEMICOLONS.replace("\n", "\n\n;;;\n"),
    "units and comments": "name,e,n,h\n,[m],[m],[m]\n# checked\n" + BODY,
    "repeated header": CLEAN.replace("Bühl", "name,e,n,h\nBühl"),
    "no last line end": CLEAN.strip(),
    "DOS end mark": CLEAN + "\x1a",
    "signs and exponents": CLEAN.replace("2602030.740", "+2.60203074E+06").replace("897.915", "897.915 m"),
    "no header": BODY,
    "no header, but a title": "Los 3\n" + BODY.replace(",", " "),
    "no header, north first": "0012;1191775,030;2602030,740;897,915\nBühl;1268507,870;2617306,920;456,064\n",
    **{
        header: header + "\n" + BODY
        for header in (
            *("Punkt,Ost,Nord,Höhe", "Nr,Rechtswert,Hochwert,Kote", "Point,Est,Nord,Altitude", "Punto,Est,Nord,Quota"),
            *(
                "NAME,Y,X,Z",
                "id,X,Y,H",
                "Name,Easting,Northing,Elevation",
                "Nr,E LV95 [m],N LV95 [m],H_LN02",
                "Bez,Koord1,Koord2,Höhe m ü. M.",
            ),
        )
    },
}


@pytest.mark.parametrize("kind", VARIANTS)
def test_each_variant_gives_what_a_clean_file_gives(rover, file, kind):
    ran = rover("convert", "--from", "lv95+ln02", "--to", "lv95+lhn95", file(VARIANTS[kind]))
    assert ran.code == 0, ran.err
    found = {next(iter(row.values())).strip(): numbers(row, "e", "n", "h") for row in ran.rows}
    assert len(ran.rows[0]) == 9
    assert found == {name: pytest.approx(values, abs=1e-3) for name, values in EXPECTED.items()}


@pytest.mark.parametrize(
    ("lat", "lon"),
    [
        ("46°52'37.540562\"N", "7°27'54.983506\"E"),
        ("46 52 37.540562", "7 27 54.983506"),
        ("N 46° 52′ 37,540562″", "O 7° 27′ 54,983506″"),
        ("46:52:37.540562", "7:27:54.983506"),
        ("46°52.62567603'", "7°27.91639177'"),
        ("46,87709460056°", "7,46527319611°"),
    ],
)
@pytest.mark.parametrize("header", ["Breite;Länge;Höhe\n", ""])
def test_angles(rover, file, lat, lon, header):
    (row,) = rover("convert", "--from", "etrs89", "--to", "lv95+ln02", file(f"{header}{lat};{lon};947.149\n")).rows
    assert numbers(row, "e", "n", "h") == pytest.approx((2602030.740, 1191775.030, 897.915), abs=1e-3)


def test_emlids_columns_give_the_height_that_the_frame_names(rover, file):
    emlid = file(
        "Name,Easting,Northing,Elevation,Longitude,Latitude,Ellipsoidal height\n"
        "Z,2602030.740,1191775.030,897.915,7.46527319611,46.87709460056,947.149\n"
    )
    for source in "etrs89", "lv95+ln02":
        assert float(rover("convert", "--from", source, "--to", "lv95+lhn95", emlid).rows[0]["h"]) == pytest.approx(
            897.906, abs=1e-3
        )


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("epoch", "2026.5"),
        ("Epoche", "2026,5"),
        ("Datum", "2.7.2026 12:00"),
        ("date", "2026-07-02T14:00:00+02:00"),
        ("date", "2 juil. 2026 12:00"),
        ("date", "Jul 2, 2026 12:00 PM"),
        ("date", "46205.5"),
    ],
)
def test_an_epoch_or_date_column(rover, file, header, cell):
    (row,) = rover(
        "convert", "--from", "lv95", "--to", "lv95+ln02", file(f"e;n;h;{header}\n2642200;1129600;700;{cell}\n")
    ).rows
    assert row["epoch"] == "2026.5"


@pytest.mark.parametrize(
    ("row", "words", "option"),
    [
        ("2642200.0;1129600.0;1,234;2020", ["line 3", "'1,234'", "--decimal"], ["--decimal", "."]),
        ("2642200.0;1129600.0;1234.0;01/02/2024", ["line 3", "'01/02/2024'", "--date-order"], ["--date-order", "dmy"]),
    ],
)
def test_what_is_truly_ambiguous_names_line_cause_and_option(rover, file, row, words, option):
    command = (
        "convert",
        "--from",
        "lv95+ln02",
        "--to",
        "lv03+ln02",
        file(f"e;n;h;epoch\n2642200.0;1129600.0;700.25;2020\n{row}\n"),
    )
    ran = rover(*command)
    assert (ran.code, ran.rows[0]["status"], ran.rows[1]["h"]) == (1, "ok", "")
    assert all(word in ran.err and word in ran.rows[1]["status"] for word in words)
    assert rover(*command, *option).rows[1]["h"] == "1234.0000"


@pytest.mark.parametrize(
    ("content", "code", "words"),
    [
        ("e,n,h\n602030.68,191775.03,897.9\n", 1, "look like lv03"),
        ("P,602030.68,191775.03,897.9\n", 2, "look like lv03"),
        ("lat,lon,h\n46.8,7.4,900\n", 2, "look like etrs89"),
        ("e,n,h\n1191775.03,2602030.74,897.9\n", 1, "look swapped"),
        ("e,n,h\n2602030,740,1191775,030,897,915\n", 1, "6 cells"),
        ("e,n,h\n2602030.74,1191775.03,8g7.9\n", 1, "line 2: h '8g7.9' is not a number"),
        ("e,n,h\n2602030.74,1191775.03,1e999\n", 1, "not a number"),
        ("P1,26O2030.74,1191775.03,897.9\nP2,2602030.74,1191775.03,897.9\n", 1, "line 1"),
        ("e,n,h,frame\n2602030.74,1191775.03,897.9,LHN95\n", 1, "says its height is LHN95"),
        ("e,n,H_LHN95\n2602030.74,1191775.03,897.9\n", 2, "--column h="),
        ("e,n,Höhe,Kote\n2602030.74,1191775.03,897.9,898\n", 2, "could be the height"),
        (
            'name,e,n,h\n"P,2602030.74,1191775.03,897.9\nQ,2602030.74,1191775.03,897.9\n',
            2,
            "Line 2 opens a quotation mark",
        ),
        ("name,e,n,h\nBühl Süd Höhe,2602030.74,1191775.03,897.9\n".encode() + b"\xe9", 2, "mixes UTF-8"),
        ("", 2, "empty"),
        ("e,n,h\n", 2, "no points"),
        ("x" * 100_000, 2, "longer than"),
        (bytes(range(256)), 2, "binary"),
        (b"PK\x03\x04 cut off", 2, "xlsx"),
        ('{"type": "FeatureCollection", "features": [1]}', 2, "GeoJSON"),
    ],
)
def test_what_cannot_be_read_says_why_and_gives_no_number(rover, file, content, code, words):
    ran = rover("convert", "--from", "lv95+ln02", "--to", "lv95+chvrf", file(content))
    assert (ran.code, words in ran.err) == (code, True), ran.err
    assert ran.rows[0]["h"] == "" if code == 1 else ran.out == ""


def test_a_workbook(rover, tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["Fixpunkte"],
        [],
        ["Nr", "Y", "X", "Höhe", "Datum"],
        [12, 2602030.74, 1191775.03, 897.915, datetime.fromisoformat("2026-07-02T12:00")],
    ):
        book.active.append(row)
    book.active["A4"].number_format = "0000"
    book.create_sheet("Cover", 0).append(["Los 3"])
    book.save(tmp_path / "points.xlsx")
    (row,) = rover("convert", "--from", "lv95+ln02", "--to", "lv95+lhn95", tmp_path / "points.xlsx").rows
    assert (row["Nr"], row["Datum"][:10], float(row["h"])) == ("0012", "2026-07-02", pytest.approx(897.906, abs=1e-3))


def test_a_late_byte_decides_the_encoding(rover, file):
    content = "name,e,n,remark\n" + f"P,2602030.74,1191775.03,{'x' * 2000}\n" * 600 + "Bühl,2602030.74,1191775.03,\n"
    ran = rover("convert", "--from", "lv95", "--to", "lv03", file(content.encode("cp1252")))
    assert ran.rows[-1]["name"] == "Bühl" and "Windows-1252" in ran.err
