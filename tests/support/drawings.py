"""Small drawings, made for the tests."""

import io
import zipfile

import ezdxf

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


def dxf(draw, version="R2010", units=6, binary=False):
    """`draw` gets the model space and the document."""
    document = ezdxf.new(version, units=units)
    draw(document.modelspace(), document)
    stream = io.BytesIO() if binary else io.StringIO()
    document.write(stream, "bin" if binary else "asc")
    return stream.getvalue() if binary else document.encode(stream.getvalue())


def zipped(**members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for ending, content in members.items():
            archive.writestr(zipfile.ZipInfo(f"doc.{ending}"), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def landxml(body, units='<Metric linearUnit="meter"/>'):
    return f'<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2"><Units>{units}</Units>{body}</LandXML>'


def kml(body):
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>Site</name>{body}</Document></kml>'


def coord(e, n):
    return f"<geom:coord><geom:c1>{E + e}</geom:c1><geom:c2>{N + n}</geom:c2></geom:coord>"


def dmav(body):
    return (
        '<ili:transfer xmlns:ili="http://www.interlis.ch/xtf/2.4/INTERLIS" xmlns:geom="http://www.interlis.ch/geometry/1.0">'
        "<ili:headersection><ili:models><ili:model>DMAV_Grundstuecke_V1_0</ili:model></ili:models></ili:headersection>"
        f'<ili:datasection><Topic ili:bid="1">{body}</Topic></ili:datasection></ili:transfer>'
    )


# A square parcel of 20 m with a round one of radius 5 m inside it, and two control points.
ITF = """SCNT
Simulated
////
MTID INTERLIS1
MODL DM01AVCH24LV95D
TOPI FixpunkteKategorie3
TABL LFP3
OBJE 1 9 XX01 4711 2600000.000 1200000.000 \\
CONT 541.234 1.0 0 1.5 0 2 1
OBJE 2 9 XX01 4712 2600020.000 1200000.000 @ 1.0 0 @ @ 0 1
ETAB
ETOP
TOPI Liegenschaften
TABL Grundstueck
OBJE 3 9 XX01 17 CH1 0 0 0 @
OBJE 4 9 XX01 18 CH2 0 0 0 @
ETAB
TABL GrundstueckPos
OBJE 5 3 2600002.000 1200002.000 0.0 1 2 1
ETAB
TABL Liegenschaft_Geometrie
OBJE 6 @
STPT 2600000.000 1200000.000
LIPT 2600020.000 1200000.000
LIPT 2600020.000 1200020.000
ELIN
OBJE 7 @
STPT 2600000.000 1200000.000
LIPT 2600000.000 1200020.000
LIPT 2600020.000 1200020.000
ELIN
OBJE 8 @
STPT 2600005.000 1200010.000
ARCP 2600010.000 1200015.000
LIPT 2600015.000 1200010.000
ARCP 2600013.000 1200006.000
LIPT 2600005.000 1200010.000
ELIN
ETAB
TABL Liegenschaft
OBJE 10 3 @ 2600002.000 1200002.000 321
OBJE 11 4 @ 2600010.000 1200010.000 79
ETAB
ETOP
EMOD
ENDE
"""
DMAV = dmav(
    f'<LFP3 ili:tid="1"><Nummer>4711</Nummer><Geometrie>{coord(0, 0)}</Geometrie>'
    "<Hoehengeometrie>541.234</Hoehengeometrie><Hoehengenauigkeit>0.015</Hoehengenauigkeit>"
    "<IstHoehenzuverlaessig>true</IstHoehenzuverlaessig>"
    f"<Textposition><Textposition><Position>{coord(1, 1)}</Position></Textposition></Textposition></LFP3>"
    '<Grundstueck ili:tid="2"><Nummer>17</Nummer></Grundstueck>'
    f'<Liegenschaft ili:tid="3"><Geometrie><geom:surface><geom:exterior><geom:polyline>{coord(0, 0)}<geom:arc>'
    f"<geom:a1>{E + 5}</geom:a1><geom:a2>{N - 5}</geom:a2><geom:c1>{E + 10}</geom:c1><geom:c2>{N}</geom:c2></geom:arc>"
    f'{coord(0, 0)}</geom:polyline></geom:exterior></geom:surface></Geometrie><Grundstueck ili:ref="2"/></Liegenschaft>'
)
# 200 m due east, up at 2 % and down at 2 %.
ALIGNMENT = landxml(
    '<Alignments><Alignment name="axis" staStart="1000"><CoordGeom>'
    "<Line><Start>1200000 2600000</Start><End>1200000 2600200</End></Line></CoordGeom><Profile><ProfAlign>"
    '<PVI>1000 500</PVI><ParaCurve length="80">1100 502</ParaCurve><PVI>1200 500</PVI>'
    "</ProfAlign></Profile></Alignment></Alignments>"
)
SURFACE = landxml(
    '<Surfaces><Surface name="pit"><Definition><Pnts><P id="1">1200000 2600000 500</P><P id="2">1200000 2600010 501</P>'
    '<P id="3">1200010 2600000 502</P><P id="7">1200010 2600010 503</P></Pnts>'
    '<Faces><F>1 2 3</F><F i="1">2 7 3</F></Faces></Definition></Surface></Surfaces>'
)
