"""The readers of drawings. Whatever is read must be finite, and fit to be written again."""

import json
import math
import struct
from contextlib import suppress

from rover import RoverError
from rover.formats.drawings import dm01, dxf
from rover.formats.drawings.builder import Builder
from rover.formats.drawings.model import Export, Reference
from rover.formats.drawings.wkb import WkbReader, to_wkb
from tests.support import drawings as made
from tests.support.drawings import read, simulated_job, written


def check(drawing):
    lines = [line.vertices for line in drawing.lines] + [ring for area in drawing.areas for ring in area.rings]
    places = [(point.e, point.n, point.h) for point in drawing.points] + [place for line in lines for place in line]
    assert all(value is None or math.isfinite(value) for place in places for value in place)
    assert all(place[2] != 0 for place in places)
    export = Export(Reference("lv95"), drawing.points[:9], drawing.lines[:3], drawing.areas[:3])
    json.loads(written(export, "geojson")[0], parse_constant=int)


def drawing_file(data):
    with suppress(RoverError):
        check(read(data))


def interlis_1(data):
    with suppress(RoverError):
        dm01.read_itf(data, builder := Builder())
        check(builder.finish())


def interlis_2(data):
    drawing_file(made.dmav("@").encode().replace(b"@", data))


def landxml(data):
    drawing_file(made.landxml("@").encode().replace(b"@", data))


def dxf_entities(data):
    with suppress(RoverError):
        dxf.read_dxf(b"0\nSECTION\n2\n" + data + b"0\nENDSEC\n0\nEOF\n", builder := Builder())
        check(builder.finish())


def well_known_binary(data):
    with suppress(RoverError, ValueError, OverflowError, struct.error):
        WkbReader(data, 0).read({"name": "", "layer": ""}, builder := Builder())
        check(builder.finish())


def geopackage(data):
    """A database is too large for the fuzzer's inputs, so they are written over a part of one."""
    at = int.from_bytes(data[:2]) % len(_GEOPACKAGE)
    drawing_file(_GEOPACKAGE[:at] + data[2:] + _GEOPACKAGE[at + len(data[2:]) :])


def _between(text, start, end):
    return text[text.index(start) : text.index(end)].encode()


def _tags(text):
    return "\n".join(text.split()).encode() + b"\n"


_GEOPACKAGE = written(simulated_job("gpkg"), "gpkg")[0]
_AT = _GEOPACKAGE.index("Zürich".encode()) - 60
_JOB = simulated_job("gpkg")
SEEDS = {
    drawing_file: [
        *(written(simulated_job(name), name)[0] for name in ("kml", "gpx", "geojson")),
        made.zipped(kml=made.kml("<Placemark><Point><coordinates>7,46,500</coordinates></Point></Placemark>")),
    ],
    interlis_1: [made.ITF.encode()],
    interlis_2: [_between(made.DMAV, "<LFP3", "</Topic>")],
    landxml: [
        _between(made.ALIGNMENT, "<Alignments>", "</LandXML>"),
        _between(made.SURFACE, "<Surfaces>", "</LandXML>"),
        b'<CgPoints><CgPoint name="a">0 0 5</CgPoint></CgPoints><Parcel><CoordGeom>'
        b'<Spiral length="10" radiusStart="INF" '
        b'radiusEnd="1000" rot="ccw"><Start pntRef="a"/><PI>0 6</PI><End>0.0167 10</End></Spiral><Curve rot="cw">'
        b"<Start>0 10</Start><Center>0 5</Center><End>0 0</End></Curve></CoordGeom></Parcel>",
    ],
    dxf_entities: [
        _tags(
            "BLOCKS 0 BLOCK 2 b 10 0 20 0 0 ARC 10 0 20 0 40 9 50 0 51 200 0 ENDBLK 0 ENDSEC 0 SECTION 2 ENTITIES "
            "0 INSERT 2 b 10 5 20 5 30 7 41 2 50 30 70 2 44 5 "
            "0 POINT 8 01131 10 1 20 2 30 3 1001 SWISS_ROVER 1000 frame=LN02 "
            "0 TEXT 8 01139 10 1 20 2 40 1 1 a 0 POLYLINE 66 1 70 1 0 VERTEX 10 0 20 0 42 1 "
            "0 VERTEX 10 4 20 0 0 SEQEND "
            "0 3DFACE 10 0 20 0 30 1 11 1 21 0 31 1 12 0 22 1 32 1 13 0 23 1 33 1 0 ELLIPSE 10 0 20 0 11 1 21 0 40 0.5"
        )
    ],
    well_known_binary: [to_wkb(_JOB.lines[0], True), to_wkb(_JOB.areas[0], True), to_wkb(_JOB.points[0], False)],
    geopackage: [_AT.to_bytes(2) + _GEOPACKAGE[_AT : _AT + 200]],
}
