"""Small drawings, made for the tests."""

import io

from rover.formats.drawings.model import Area, Export, Line, Point, Reference
from rover.formats.drawings.reader import read_drawing
from rover.formats.drawings.writer import write_drawing
from rover.survey.geometry import Vertex

E, N = 2_600_000.0, 1_200_000.0


def read(content):
    return read_drawing(io.BytesIO(content.encode() if isinstance(content, str) else content))


def notes(drawing):
    return {remark.code.removeprefix("drawing_"): next(iter(remark.values.values())) for remark in drawing.notes}


def written(export, format_name):
    file = io.BytesIO()
    remarks = write_drawing(export, format_name, file)
    return file.getvalue(), remarks


def simulated_job(format_name, **reference):
    """In degrees and without arcs for the formats that prescribe it."""
    in_degrees = format_name in ("kml", "gpx")
    e, n, metre, bulge = (7.4386, 46.9511, 1e-5, 0.0) if in_degrees else (E, N, 1.0, 1.0)

    def at(east, north, h=None, bulge=0.0):
        return Vertex(round(e + east * metre, 9), round(n + north * metre, 9), h, bulge)

    stated = {"height": "chvrf", "height_name": "CHVRF2030-prov", "epoch": 2030.0} | reference
    attributes = {"depth": 1.25, "status": "in use", "note": '<b>&"é"</b> 5% = ^J\nsecond line'}
    points = [
        Point(*at(0, 0, 541.2345)[:3], name="Zürich 1", code="HY", sigma_h=0.012, status="ok", attributes=attributes),
        Point(*at(9, 4, 543.5)[:3], name="007", code="a/b", epoch=2026.5, status="ok", warning="rejected; float only"),
        Point(*at(3, 8)[:3], name="P3", status="outside the geoid"),
    ]
    line = Line((at(0, 0, 541.0, bulge), at(10, 0, 541.0), at(10, 5, 541.0)), name="kerb", code="RS")
    outline, hole = ((at(a, a), at(b, a), at(b, b), at(a, b), at(a, a)) for a, b in ((20, 30), (22, 24)))
    area = Area((outline, hole[::-1]), name="yard", code="PL")
    return Export(Reference("etrs89" if in_degrees else "lv95", **stated), points, [line], [area], "Simulated")
