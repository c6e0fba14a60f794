"""The files that a local fit is made from, and its closing on them."""

import json

import numpy as np
import pytest

from rover import Transformer, load_fit
from rover.geodesy.pack import load_pack
from rover.survey.known_points import in_design_frame
from rover.survey.marks import Marks, Models
from tests.support.levelling import village
from tests.support.point_files import close, heights, known_points
from tests.support.tables import rows_of

POINTS = rows_of(village())
TO_CHVRF = "convert", "--from", "lv95+ln02", "--to", "lv95+chvrf"


def levelling(title="H", more="", cell=""):
    return f"Nr;E;N;{title}{more}\n" + "".join(f"{p['name']};{p['e']};{p['n']};{p['ln02']}{cell}\n" for p in POINTS)


def gnss(frame, title="h", more="", cell=""):
    east, north = (np.array([float(point[axis]) for point in POINTS]) for axis in "en")
    result = Transformer("lv95+chvrf", frame).transform(e=east, n=north, h=700.0)
    rows = (f"{p['name']};{p['e']};{p['n']};{h:.5f}{cell}\n" for p, h in zip(POINTS, result.h, strict=True))
    return f"name;e;n;{title}{more}\n" + "".join(rows)


@pytest.fixture
def made(rover, file, tmp_path):
    def make(levelled, measured, *options):
        ran = rover("fit", file(levelled, "lev.csv"), file(measured, "gnss.csv"), "-o", tmp_path / "fit.json", *options)
        assert ran.code == 0, ran.err
        return tmp_path / "fit.json"

    return make


@pytest.mark.parametrize(
    ("header", "cell"), [("Datum", "02.07.2026"), ("Jahr", "1974"), ("epoch", "2026.5"), ("Epoche", "unbekannt")]
)
def test_a_fit_closes_whatever_date_the_levelling_has(rover, file, tmp_path, made, header, cell):
    dated = levelling(more=f";{header}", cell=f";{cell}")
    fit = made(dated, gnss("lv95+chvrf"))
    ran = rover(*TO_CHVRF, file(dated), "--fit", fit)
    assert heights(ran) == [close(700)] * 25 and cell in ran.rows[0].values()

    rover("job", "import", "J", file(dated), "--from", "lv95+ln02", *(["--column", "epoch="] * (cell == "unbekannt")))
    point = known_points(tmp_path)["P12"]
    mark = Transformer("lv95+chvrf", "etrs89@2026.5").transform(e=[point.e], n=[point.n], h=700.0)
    marks = Marks(mark.lat, mark.lon, mark.h, np.zeros(1), mark.epoch, mark.epoch)
    assert in_design_frame(marks, point, Models(load_pack(), load_fit(fit)))[2] == close(point.h)


@pytest.mark.parametrize(
    ("frame", "more", "cell", "options", "kind"),
    [
        ("lv95+chvrf", "", "", [], "measurement"),
        ("lv95+chvrf", "", "", ["--source-epoch", "static"], "static"),
        ("lv95@1993", "", "", ["--measured-frame", "lv95@static"], "static"),
        ("lv95@1993", ";epoch", ";1993.0", ["--measured-frame", "lv95"], "static"),
        ("lv95@1993", ";Datum", ";2.7.2026", ["--measured-frame", "lv95", "--source-epoch", "static"], "static"),
        ("lv95@2026.5", ";Datum", ";2.7.2026 12:00", ["--measured-frame", "lv95"], "measurement"),
        ("lv95+ln02@1993", "", "", ["--measured-frame", "lv95+ln02"], "static"),
        ("lv95+ln02@2026.5", ";epoch", ";2026.5", ["--measured-frame", "lv95+ln02"], "measurement"),
    ],
)
def test_a_fit_knows_whether_its_gnss_heights_were_static(rover, file, made, frame, more, cell, options, kind):
    fit = made(levelling(), gnss(frame, more=more, cell=cell), *options)
    assert json.loads(fit.read_text())["gnss_epoch"] == kind
    assert heights(rover(*TO_CHVRF, file(levelling()), "--fit", fit)) == [close(700)] * 25
    static = rover("convert", "--from", "lv95@static", "--to", "lv95+ln02", file(gnss("lv95@1993")), "--fit", fit)
    assert ("static" in static.rows[0]["warning"]) == (kind == "measurement")


def test_a_fit_from_another_pack_warns_in_every_row(rover, file, made):
    fit = json.loads(made(levelling(), gnss("lv95+chvrf")).read_text())
    rows = rover(*TO_CHVRF, file(levelling()), "--fit", file(json.dumps(fit | {"pack": "other"}), "old.json")).rows
    assert ["another model pack" in row["warning"] for row in rows] == [True] * 25


@pytest.mark.parametrize(("offset", "doubted"), [(0.2, False), (2.0, True), (-50.0, True)])
def test_a_fit_that_takes_up_a_pole_or_the_geoid_warns_in_every_row(rover, file, tmp_path, offset, doubted):
    both = "".join(f"{p['name']},{p['e']},{p['n']},{p['ln02']},{700 + offset}\n" for p in POINTS)
    made = rover("fit", file("name,e,n,ln02,chvrf\n" + both), "-o", tmp_path / "fit.json")
    page = (tmp_path / "fit.json.html").read_text()
    rows = rover(*TO_CHVRF, file(levelling()), "--fit", tmp_path / "fit.json").rows
    assert {"by over 35 cm" in text for text in (made.out, page, *(row["warning"] for row in rows))} == {doubted}


@pytest.mark.parametrize(
    ("titles", "options"),
    [
        (("Wert", "h"), ["--column", "h=Wert"]),
        (("Wert", "Wert"), ["--column", "h=Wert"]),
        (("A", "B"), ["--levelled-column", "h=A", "--measured-column", "h=B"]),
    ],
)
def test_the_columns_can_be_named(rover, file, made, titles, options):
    files = levelling(titles[0]), gnss("lv95+chvrf", titles[1])
    assert "--column h=" in rover("fit", file(files[0], "a.csv"), file(files[1], "b.csv")).err
    assert heights(rover(*TO_CHVRF, file(levelling()), "--fit", made(*files, *options))) == [close(700)] * 25


def test_a_fit_from_drawings(rover, file, tmp_path):
    for text, frame, name in (levelling(), "lv95+ln02", "lev.dxf"), (gnss("lv95+chvrf"), "lv95+chvrf", "gnss.gpkg"):
        rover("convert", "--from", frame, "--to", frame, file(text), "-o", tmp_path / name)
    assert rover("fit", tmp_path / "lev.dxf", tmp_path / "gnss.gpkg", "-o", tmp_path / "fit.json").code == 0
    assert heights(rover(*TO_CHVRF, file(levelling()), "--fit", tmp_path / "fit.json")) == [close(700)] * 25


@pytest.mark.parametrize(("header", "cell"), [("verdict", "rejected"), ("fix", "float")])
def test_a_rejected_point_stays_out_of_a_fit(rover, file, made, header, cell):
    measured = gnss("lv95+chvrf", more=f";{header}", cell=";").replace(";\nP4;", f";{cell}\nP4;")
    ran = rover("fit", file(levelling(), "a.csv"), file(measured, "b.csv"))
    assert ran.code == 2 and "--exclude P3" in ran.err
    assert len(json.loads(made(levelling(), measured, "--exclude", "P3").read_text())["points"]) == 24


def test_heights_that_went_through_a_fit_make_no_other(rover, file):
    fitted = gnss("lv95+ln02", more=";fit", cell=";old")
    ran = rover("fit", file(levelling(), "a.csv"), file(fitted, "b.csv"), "--measured-frame", "lv95+ln02")
    assert ran.code == 2 and "local fit 'old'" in ran.err


def test_undated_gnss_heights_in_ln02_get_one_note_and_no_warning_for_each_point(rover, file):
    files = file(levelling(), "lev.csv"), file(gnss("lv95+ln02"), "gnss.csv")
    said = rover("fit", *files, "--measured-frame", "lv95+ln02").err
    assert "count as static" in said and "has a warning" not in said
