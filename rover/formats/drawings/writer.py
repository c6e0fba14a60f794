"""Writes a drawing in the format that was asked for, and says what that format could not hold."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import BinaryIO

from rover.formats.drawings import geojson, geopackage_writer, gpx, kml
from rover.formats.drawings.model import Export, Point, Reference
from rover.formats.frame_names import EPSG
from rover.geodesy.errors import RoverError
from rover.survey.geometry import Polyline, flattened

FORMATS = ("dxf", "kml", "gpx", "gpkg", "geojson")
PRESCRIBED_POSITION = {"kml": "etrs89", "gpx": "etrs89"}
"""They say WGS84, which in Switzerland is by custom ETRS89."""

_WITH_ARCS = ("dxf", "gpkg")


def write_drawing(export: Export, format_name: str, file: BinaryIO) -> list[str]:
    reference = export.reference
    _check(reference, format_name)
    counts: Counter[str] = Counter()

    def points() -> Iterator[Point]:
        for point in export.points:
            yield replace(point, h=None) if point.h is not None and math.isnan(point.h) else point

    def writable(lines: tuple[Polyline, ...]) -> tuple[Polyline, ...]:
        missing = {vertex.h is None or math.isnan(vertex.h) for line in lines for vertex in line}
        if True in missing:
            counts["{} of the lines and areas lack a height somewhere, and are written without any."] += (
                False in missing
            )
            lines = tuple(tuple(vertex._replace(h=None) for vertex in line) for line in lines)
        if any(vertex.bulge for line in lines for vertex in line):
            if reference.in_degrees:
                raise RoverError("An arc is no circle in latitude and longitude. Write it in lv95, or as chords.")
            if format_name not in _WITH_ARCS:
                counts["This format has no arcs: in {} of the lines and areas they are chords, within 1 mm."] += 1
                lines = tuple(tuple(flattened(line)) for line in lines)
        return lines

    lines = [replace(line, vertices=writable((line.vertices,))[0]) for line in export.lines]
    areas = [replace(area, rings=writable(area.rings)) for area in export.areas]
    notes = _writer(format_name)(replace(export, points=points(), lines=lines, areas=areas), file)
    if format_name in PRESCRIBED_POSITION and reference.height == "ellipsoid":
        notes.append(
            f"Most programs take a {format_name.upper()} file's heights to be above the sea, and these ellipsoidal "
            "ones are about 50 m greater. Choose a height system such as etrs89+ln02."
        )
    return [remark.format(count) for remark, count in counts.items() if count] + notes


def _check(reference: Reference, format_name: str) -> None:
    if format_name not in FORMATS:
        raise RoverError(f"{format_name!r} is not a format for drawings: choose one of {', '.join(FORMATS)}.")
    positions = {"dxf": ["lv95", "lv03"], **{name: [frame] for name, frame in PRESCRIBED_POSITION.items()}}
    if reference.position not in positions.get(format_name, EPSG):
        possible = " or ".join(positions.get(format_name, EPSG))
        raise RoverError(f"A {format_name.upper()} file holds {possible}, not {reference.position}. Choose that frame.")
    if reference.height == "geopotential" and format_name in positions:
        raise RoverError(f"A {format_name.upper()} file holds heights in metres. Choose such a height system.")


def _writer(format_name: str) -> Callable[[Export, BinaryIO], list[str]]:
    if format_name == "dxf":
        from rover.formats.drawings.dxf_writer import write_dxf  # ezdxf is heavy

        return write_dxf
    return {
        "kml": kml.write_kml,
        "gpx": gpx.write_gpx,
        "gpkg": geopackage_writer.write_geopackage,
        "geojson": geojson.write_geojson,
    }[format_name]
