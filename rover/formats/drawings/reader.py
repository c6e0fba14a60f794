"""Reads a drawing in whichever format it is."""

from collections.abc import Callable
from typing import BinaryIO

from rover.formats.drawings import geojson, geopackage, gpx, kml, landxml, xtf
from rover.formats.drawings.builder import Builder
from rover.formats.drawings.model import LARGEST_DRAWING, Drawing
from rover.formats.drawings.recognition import recognise
from rover.formats.output import size_text
from rover.geodesy.errors import RoverError


def read_drawing(file: BinaryIO) -> Drawing:
    format_name = recognise(file)
    if format_name is None:
        raise RoverError("This is no drawing. Give DXF, INTERLIS, LandXML, GeoPackage, GeoJSON, KML or GPX.")
    if file.seek(0, 2) > LARGEST_DRAWING:
        raise RoverError(f"A drawing may have up to {size_text(LARGEST_DRAWING)}. Export only the site.")
    file.seek(0)
    builder = Builder()
    _reader(format_name)(file.read(), builder)
    return builder.finish()


def _reader(format_name: str) -> Callable[[bytes, Builder], None]:
    # ezdxf and shapely are heavy, so they wait for a file that needs them.
    if format_name == "dxf":
        from rover.formats.drawings.dxf import read_dxf

        return read_dxf
    if format_name == "itf":
        from rover.formats.drawings.dm01 import read_itf

        return read_itf
    return {
        "xtf": xtf.read_xtf,
        "kml": kml.read_kml,
        "kmz": kml.read_kmz,
        "gpx": gpx.read_gpx,
        "landxml": landxml.read_landxml,
        "gpkg": geopackage.read_geopackage,
        "geojson": geojson.read_geojson,
    }[format_name]
