"""Recognition by content, and what no reader accepts."""

import io

import pytest

from rover import RoverError
from rover.formats.drawings.recognition import recognise
from tests.support.drawings import ALIGNMENT, DMAV, ITF, SURFACE, kml, read, zipped

XML = {"kml": kml(""), "gpx": "<gpx></gpx>", "landxml": ALIGNMENT, "xtf": DMAV}


@pytest.mark.parametrize("name", XML)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "iso-8859-1"])
def test_xml_is_known_by_its_root(name, encoding):
    declared = "utf-8" if "utf" in encoding else encoding
    content = f'<?xml version="1.0" encoding="{declared}"?>\n<!-- <é> -->\n{XML[name]}'.encode(encoding)
    file = io.BytesIO(content)
    assert recognise(file) == name and file.tell() == 0
    assert read(content).points == read(XML[name]).points


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"name,e,n\n",
        b"0\n1\n",
        b"AC1015,2600000,1200000\n",
        b"<1> 2600000 1200000\n",
        b"MTID;e;n\n",
        b"II 1 2\n",
        zipped(xml=""),
    ],
)
def test_a_table_is_no_drawing(content):
    assert recognise(io.BytesIO(content)) is None


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b"\0\0\x27\x0a" + bytes(96), "a Shapefile"),
        (zipped(shp="", dbf=""), "zipped Shapefile"),
        (zipped(itf=ITF), "Unpack"),
        (b"AC1032" + bytes(9), "DWG"),
        (b"ISO-10303-21;\nHEADER;", "IFC"),
        (b"LASF" + bytes(20) + b"\1\4", "LAS"),
        (b"%PDF-1.7", "PDF"),
        (b"II*\0", "TIFF"),
        (b"INTERLIS 2.4;\n", "INTERLIS model"),
        (b'<ogr:FeatureCollection xmlns:ogr="x">', "GML"),
        (b'<?xml version="1.0"?><Other/>', "<Other>"),
    ],
)
def test_a_format_that_we_do_not_read_is_named(content, name):
    with pytest.raises(RoverError, match=name):
        recognise(io.BytesIO(content))


@pytest.mark.parametrize("name", [*XML, "kmz"])
@pytest.mark.parametrize("external", [False, True])
def test_no_entity_is_expanded(name, external, file):
    text = XML.get(name, XML["kml"])
    entity = f'SYSTEM "{file("text", "entity.txt").as_uri()}"' if external else '"text"'
    root = text[1:].replace(">", " ").split()[0]
    text = f"<!DOCTYPE {root} [<!ENTITY a {entity}>]>" + text.replace(">", ">&a;", 1)
    with pytest.raises(RoverError, match="document type"):
        read(zipped(kml=text) if name == "kmz" else text)


@pytest.mark.parametrize(
    ("limit", "value", "content"),
    [
        ("reader.LARGEST_DRAWING", 100, ITF),
        ("kml.LARGEST_DRAWING", 5000, zipped(kml=kml(" " * 9000))),
        ("builder.MOST_FEATURES", 3, ITF),
        ("builder.MOST_VERTICES", 5, ALIGNMENT),
        ("xml_tree.MOST_ELEMENTS", 5, SURFACE),
        ("xml_tree.DEEPEST_NESTING", 64, kml("<Folder>" * 2000 + "</Folder>" * 2000)),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_limit_is_stated_when_it_is_met(monkeypatch, limit, value, content):
    monkeypatch.setattr(f"rover.formats.drawings.{limit}", value)
    with pytest.raises(RoverError, match="Export only the site"):
        read(content)
