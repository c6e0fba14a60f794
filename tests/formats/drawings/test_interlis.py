import math
from collections import Counter

import pytest

from rover import RoverError
from rover.formats.catalogue import entries
from rover.formats.drawings.cadastre import KINDS
from rover.survey.geometry import arc_between, signed_area
from tests.support.drawings import DMAV, ITF, E, N, coord, dmav, notes, read
from tests.support.outside import shared


def size(area):
    outline, *holes = (abs(signed_area(ring)) for ring in area.rings)
    return outline - sum(holes)


@pytest.fixture(scope="module")
def kammersrohr():
    return read(shared("drawings/dm01_so_254900.itf").read_bytes())


def test_real_parcels_have_their_registered_areas(kammersrohr):
    parcels = [area for area in kammersrohr.areas if kammersrohr.layers[area.layer].kind == "parcel"]
    assert len({parcel.name for parcel in parcels}) == 34
    assert [round(size(parcel)) for parcel in parcels] == [int(p.attributes["Flaechenmass"]) for p in parcels]


def test_real_land_cover_fills_the_municipality(kammersrohr):
    cover = [area for area in kammersrohr.areas if area.layer in ("Bodenbedeckung", "Gebaeude", "Strasse_Weg")]
    (whole,) = (area for area in kammersrohr.areas if area.layer == "Gemeindegrenze")
    assert len(cover) == 125 and sum(map(size, cover)) == pytest.approx(size(whole), abs=0.5)
    assert notes(kammersrohr).keys() == {"left_out"}


def test_real_points_are_control_and_boundary_points(kammersrohr):
    assert Counter(p.code for p in kammersrohr.points) == {"LFP3": 12, "Grenzpunkt": 417, "Hoheitsgrenzpunkt": 147}
    assert sum(point.h is not None for point in kammersrohr.points) == 12
    assert (kammersrohr.reference.position, kammersrohr.reference.height) == ("lv95", "ln02")


def test_a_real_dmav_parcel_has_its_registered_area():
    (parcel,) = read(shared("drawings/dmav_liegenschaft_CH041201.xtf").read_bytes()).areas
    assert round(size(parcel)) == int(parcel.attributes["Flaechenmass"])


@pytest.mark.parametrize("form", [ITF, ITF.replace("\n", "\r\n"), ITF.encode("utf-16"), ITF[ITF.index("MTID") :]])
def test_control_points_and_a_parcel_within_a_parcel(form):
    drawing = read(form)
    assert [(p.name, p.e, p.h, p.sigma_h, p.warning) for p in drawing.points] == [
        ("4711", E, 541.234, 0.015, None),
        ("4712", E + 20, None, None, None),
    ]
    assert drawing.points[0].attributes["Punktzeichen"] == "Bolzen"
    assert {a.name: size(a) for a in drawing.areas} == pytest.approx({"17": 400 - 25 * math.pi, "18": 25 * math.pi})
    assert arc_between(*drawing.areas[1].rings[0][:2])[:3] == pytest.approx((E + 10, N + 10, 5))
    assert [(text.text, text.rotation) for text in drawing.texts] == [("17", 90)] and not drawing.notes


def test_the_french_model_is_read_like_the_german():
    names = {"LFP3": "PFP3", "GrundstueckPos": "PosImmeuble", "Grundstueck": "Immeuble", "Liegenschaft": "Bien_fonds"}
    french = ITF.replace("DM01AVCH24LV95D", "MD01MOCH24MN95F")
    for german, name in names.items():
        french = french.replace(f"TABL {german}", f"TABL {name}")
    assert read(french) == read(ITF)


@pytest.mark.parametrize("fields", ["1.0 541.234 0 1.5 0", "2 541.234 1.0 0 1.5", "541.234 7", "0.000 1.0 0 1.5 0"])
def test_a_field_out_of_place_is_never_the_height(fields):
    point = read(ITF.replace("541.234 1.0 0 1.5 0 2 1", fields)).points[0]
    assert (point.e, point.h) == (E, None)


@pytest.mark.parametrize("text", [ITF.replace("1.5 0 2 1", "1.5 1 2 1"), DMAV.replace(">true<", ">false<")])
def test_an_unreliable_height_says_so(text):
    assert "not reliable" in read(text).points[0].warning


def test_an_open_boundary_is_shown_as_lines():
    drawing = read(ITF.replace("LIPT 2600020.000 1200020.000\nELIN\nOBJE 8", "ELIN\nOBJE 8"))
    assert [area.name for area in drawing.areas] == ["18"] and len(drawing.lines) == 3
    assert notes(drawing) == {"open_areas": "1"}


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (ITF[:-20], "cut short|Line"),
        (ITF.replace("ENDE\n", ""), "cut short"),
        (ITF.replace("LIPT 2600015.000", "LIPT 26000l5.000"), "line 35"),
        (ITF.replace("LIPT 2600015.000 1200010.000\n", ""), "Line 35"),
        (ITF.replace("ENDE\n", ITF[ITF.index("MODL") :]), "twice"),
    ],
)
def test_a_damaged_transfer_is_refused(text, complaint):
    with pytest.raises(RoverError, match=complaint):
        read(text)


def test_dmav_gives_points_parcels_and_lettering():
    drawing = read(DMAV)
    assert [(p.name, p.code, p.e, p.n, p.h, p.sigma_h) for p in drawing.points] == [
        ("4711", "LFP3", E, N, 541.234, 0.015)
    ]
    assert [(area.name, size(area)) for area in drawing.areas] == [("17", pytest.approx(12.5 * math.pi))]
    assert [text.text for text in drawing.texts] == ["4711"] and not drawing.notes
    assert (drawing.reference.height, drawing.layers["Liegenschaft"].kind) == ("ln02", "parcel")


def test_dmav_tells_the_valid_from_the_past_and_the_planned():
    def point(name, *links):
        roles = "".join(f'<{role} ili:ref="{change}"/>' for role, change in links)
        return f"<Grenzpunkt><Nummer>{name}</Nummer><Geometrie>{coord(0, 0)}</Geometrie>{roles}</Grenzpunkt>"

    drawing = read(
        dmav(
            '<GSNachfuehrung ili:tid="done"><Grundbucheintrag>2020-01-01T00:00:00</Grundbucheintrag></GSNachfuehrung>'
            '<GSNachfuehrung ili:tid="open"/>'
            + point("gone", ("Entstehung", "done"), ("Untergang", "done"))
            + point("going", ("Entstehung", "done"), ("Untergang", "open"))
            + point("planned", ("Entstehung", "open"))
        )
    )
    assert [(p.name, drawing.layers[p.layer].visible) for p in drawing.points] == [("going", True), ("planned", False)]
    assert "1 × Grenzpunkt (Untergang)" in notes(drawing)["left_out"]


def test_any_model_of_interlis_2_3_gives_its_geometry():
    drawing = read(
        '<TRANSFER xmlns="http://www.interlis.ch/INTERLIS2.3"><HEADERSECTION><MODELS>'
        '<MODEL NAME="Pipes_LV95"/></MODELS>'
        '</HEADERSECTION><DATASECTION><Pipes_LV95.Net BID="1"><Pipes_LV95.Net.Pipe TID="1">'
        "<Name>W1</Name><Way><POLYLINE>"
        "<COORD><C1>2600000</C1><C2>1200000</C2><C3>500</C3></COORD>"
        "<ARC><C1>2600010</C1><C2>1200000</C2><C3>0</C3><A1>2600005</A1><A2>1200005</A2></ARC>"
        "</POLYLINE></Way></Pipes_LV95.Net.Pipe></Pipes_LV95.Net></DATASECTION></TRANSFER>"
    )
    (line,) = drawing.lines
    assert (line.layer, line.name, drawing.reference.position, drawing.reference.height) == ("Pipe", "W1", "lv95", None)
    assert line.vertices == ((E, N, 500, pytest.approx(-1)), (E + 10, N, None, 0))


@pytest.mark.parametrize(("height", "name"), [("chvrf@2040", "CHVRF2030-prov"), ("lhn95-normal", "LHN95 normal")])
def test_our_own_transfer_comes_back(rover, file, tmp_path, height, name):
    given = file("name,code,e,n,h,sigma_h\nA,HY,2600000,1200000,500,0.02\nB,,2600001,1200000,,\n")
    rover("convert", "--from", f"lv95+{height}", "--to", f"lv95+{height}", given, "-o", tmp_path / "out.xtf")
    drawing = read((tmp_path / "out.xtf").read_bytes())
    assert [(p.name, p.code, p.h, p.sigma_h) for p in drawing.points] == [("A", "HY", 500, 0.02), ("B", "", None, None)]
    assert (drawing.reference.height, drawing.reference.height_name) == (height.partition("@")[0], name)
    assert "@" not in height or drawing.points[0].epoch == 2040


def test_every_kind_of_layer_has_its_words():
    assert {f"layer.{kind}" for kind in KINDS} <= entries().keys()
