"""A file's format by its content, since names lie and uploads have none."""

import re
import zipfile
from typing import BinaryIO

from rover.geodesy.errors import RoverError

BINARY_DXF = b"AutoCAD Binary DXF"

_HEAD = 65_536
_AS_GEOPACKAGE = "Export it as a GeoPackage, for instance from QGIS."
_AS_DXF = "Export it as DXF."
_AS_POINTS = "Export its points as CSV."
_RASTER = "It is a picture or a raster, and holds no points."
_NOT_READ = {
    rb"\0\0\x27\x0a": ("a Shapefile", _AS_GEOPACKAGE),
    rb"AC10\d\d\0": ("a DWG drawing", _AS_DXF),
    rb"[\x08\xc8]\x09\xfe\x02": ("a DGN drawing", _AS_DXF),
    rb"ISO-10303-21;": ("an IFC or STEP model", "Export it as DXF or LandXML."),
    rb"LASF[\0-\xff]{20}\x01": ("a LAS point cloud", _AS_POINTS),
    rb"ASTM-E57": ("an E57 point cloud", _AS_POINTS),
    rb"fgb\x03": ("a FlatGeobuf file", _AS_GEOPACKAGE),
    rb"%PDF-": ("a PDF document", "Ask for the drawing as DXF."),
    rb"II[*+]\0|MM\0[*+]": ("a TIFF image", _RASTER),
    rb"\x89PNG|\xff\xd8\xff": ("an image", _RASTER),
    rb"(TRANSFER \w+;|INTERLIS 2\.\d;)": ("an INTERLIS model", "Give its data, the ITF or XTF file."),
}
_XML_ROOTS = {"kml": "kml", "gpx": "gpx", "landxml": "landxml", "transfer": "xtf"}
_XML_NOT_READ = {
    "featurecollection": ("GML", _AS_GEOPACKAGE),
    "citymodel": ("CityGML", _AS_DXF),
    "osm": ("an OpenStreetMap extract", _AS_GEOPACKAGE),
    "jobfile": ("a Trimble JobXML file", "Export it as LandXML or CSV."),
    "svg": ("an SVG picture", "Ask for the drawing as DXF."),
}
_IN_ZIP = {
    ".shp": ("a zipped Shapefile", _AS_GEOPACKAGE),
    ".gdbtable": ("a zipped file geodatabase", _AS_GEOPACKAGE),
    **dict.fromkeys(
        (".dxf", ".dwg", ".itf", ".xtf", ".gpkg", ".gpx", ".geojson"), ("a zip archive", "Unpack it first.")
    ),
}
_XML_PROLOGUE = re.compile(r"(?:\s++|<\?.*?\?>|<!--.*?-->)*+<(!DOCTYPE\s+)?(?:[\w.-]+:)?([\w.-]+)[\s/>\[]", re.DOTALL)


def recognise(file: BinaryIO) -> str | None:
    """None for what is no drawing, such as a table. A format that we know and do not read is refused by its name."""
    file.seek(0)
    head = file.read(_HEAD)
    try:
        return _of_archive(file) if head.startswith(b"PK\3\4") else _of_head(head)
    finally:
        file.seek(0)


def marked_encoding(content: bytes) -> str:
    """By the byte-order mark, and UTF-8 without one."""
    return "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"


def _refusal(what: str, advice: str) -> RoverError:
    return RoverError(f"This is {what}, which swiss-rover does not read. {advice}")


def _of_archive(file: BinaryIO) -> str | None:
    try:
        with zipfile.ZipFile(file) as archive:
            endings = {"." + name.lower().rpartition(".")[2] for name in archive.namelist()}
    except (zipfile.BadZipFile, ValueError, OSError, NotImplementedError):
        return None
    if ".kml" in endings:
        return "kmz"
    for ending in (ending for ending in _IN_ZIP if ending in endings):
        raise _refusal(*_IN_ZIP[ending])
    return None


def _of_head(head: bytes) -> str | None:
    if head.startswith(b"SQLite format 3\0"):
        return "gpkg"
    if head.startswith(BINARY_DXF):
        return "dxf"
    for mark, known in _NOT_READ.items():
        if re.match(mark, head):
            raise _refusal(*known)
    text = head.decode(marked_encoding(head), "replace").lstrip().replace("\r\n", "\n").replace("\r", "\n")
    if re.match(r"(?: *+999 *\n.*\n)*+ *+0 *\nSECTION *\n", text):
        return "dxf"
    if re.match(r"SCNT[ \t]*\n|MTID\b.*\n\s*+MODL ", text):
        return "itf"
    if re.match(r'\{\s*"', text):
        return "geojson"
    if root := _XML_PROLOGUE.match(text):
        if root[2].lower() in _XML_ROOTS:
            return _XML_ROOTS[root[2].lower()]
        if text.startswith("<?xml") or root[2].lower() in _XML_NOT_READ:
            unknown = (f"XML that begins with <{root[2][:40]}>", "Export it as LandXML, DXF or CSV.")
            raise _refusal(*_XML_NOT_READ.get(root[2].lower(), unknown))
    return None
