"""Writes a GeoPackage 1.3 with a table each for points, lines and areas. Arcs stay arcs."""

import shutil
import sqlite3
import struct
import tempfile
from collections.abc import Iterable, Sequence
from contextlib import closing
from pathlib import Path
from typing import BinaryIO

from rover.formats.drawings.frames import statement
from rover.formats.drawings.geopackage import quoted
from rover.formats.drawings.model import Area, Export, Line, Point, Reference
from rover.formats.drawings.records import FIELDS, clean, record_of
from rover.formats.drawings.wkb import Kind, to_wkb
from rover.formats.frame_names import EPSG
from rover.geodesy.errors import RoverError

_CATALOGUE = """
PRAGMA application_id = 0x47504B47;
PRAGMA user_version = 10300;
PRAGMA journal_mode = OFF;
PRAGMA synchronous = OFF;
CREATE TABLE gpkg_spatial_ref_sys (
    srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
    organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
CREATE TABLE gpkg_contents (
    table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE, description TEXT DEFAULT '',
    last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
    min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER REFERENCES gpkg_spatial_ref_sys (srs_id));
CREATE TABLE gpkg_geometry_columns (
    table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents (table_name), column_name TEXT NOT NULL,
    geometry_type_name TEXT NOT NULL, srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys (srs_id),
    z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name));
CREATE TABLE gpkg_extensions (
    table_name TEXT, column_name TEXT, extension_name TEXT NOT NULL, definition TEXT NOT NULL, scope TEXT NOT NULL,
    UNIQUE (table_name, column_name, extension_name));
INSERT INTO gpkg_spatial_ref_sys VALUES
    ('Undefined Cartesian', -1, 'NONE', -1, 'undefined', NULL),
    ('Undefined geographic', 0, 'NONE', 0, 'undefined', NULL);
"""
_CURVES_EXTENSION = "http://www.geopackage.org/spec/#extension_geometry_types"
_FIELD_TYPES = {name: "REAL" if name in ("epoch", "sigma_h") else "TEXT" for name in FIELDS}
_HEIGHTS_OPTIONAL = 2
_MOST_COLUMNS = 500


def write_geopackage(export: Export, file: BinaryIO) -> list[str]:
    from pyproj import CRS

    lines, areas = list(export.lines), list(export.areas)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "export.gpkg"
        try:
            with closing(sqlite3.connect(path)) as database:
                database.executescript(_CATALOGUE)
                for code in (4326, EPSG[str(export.reference.position)]):
                    system = CRS.from_epsg(code)
                    row = (system.name, code, code, system.to_wkt("WKT1_GDAL"))
                    database.execute("INSERT INTO gpkg_spatial_ref_sys VALUES (?, ?, 'EPSG', ?, ?, NULL)", row)
                _write_table(database, "points", [Kind.POINT], export.points, export.reference)
                if lines:
                    curved = any(vertex.bulge for line in lines for vertex in line.vertices)
                    kinds = [Kind.COMPOUNDCURVE, Kind.CIRCULARSTRING] if curved else [Kind.LINESTRING]
                    _write_table(database, "lines", kinds, lines, export.reference)
                if areas:
                    curved = any(vertex.bulge for area in areas for ring in area.rings for vertex in ring)
                    kinds = [Kind.CURVEPOLYGON, Kind.COMPOUNDCURVE, Kind.CIRCULARSTRING] if curved else [Kind.POLYGON]
                    _write_table(database, "areas", kinds, areas, export.reference)
                database.commit()
        except sqlite3.Error as error:
            raise RoverError(f"The GeoPackage was not written ({error}). Check the disk of {folder}.") from None
        with path.open("rb") as written:
            shutil.copyfileobj(written, file)
    return []


def _write_table(
    database: sqlite3.Connection,
    table: str,
    kinds: Sequence[Kind],
    features: Iterable[Point | Line | Area],
    reference: Reference,
) -> None:
    """`kinds` are the column's geometry and those within it."""
    code, curved = EPSG[str(reference.position)], len(kinds) > 1
    fields = ", ".join(f"{name} {kind}" for name, kind in _FIELD_TYPES.items())
    database.execute(
        f"CREATE TABLE {table} (fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, geom {kinds[0].name}, {fields})"
    )
    database.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier, description, srs_id) "
        "VALUES (?, 'features', ?, ?, ?)",
        (table, table, clean(statement(reference)), code),
    )
    database.execute(
        "INSERT INTO gpkg_geometry_columns VALUES (?, 'geom', ?, ?, ?, 0)",
        (table, kinds[0].name, code, _HEIGHTS_OPTIONAL),
    )
    for kind in kinds if curved else ():
        row = (table, f"gpkg_geom_{kind.name}", _CURVES_EXTENSION)
        database.execute("INSERT INTO gpkg_extensions VALUES (?, 'geom', ?, ?, 'read-write')", row)
    columns = {(name, kind): name for name, kind in _FIELD_TYPES.items()}
    head = b"GP\0\1" + struct.pack("<i", code)
    for feature in features:
        record = record_of(feature, reference)
        # A whole number may be followed by a fraction, and a text needs a column apart from numbers.
        keys = [(key, "TEXT" if isinstance(value, str) else "REAL") for key, value in record.items()]
        for key in (key for key in keys if key not in columns):
            columns[key] = _add_column(database, table, *key, columns.values())
        values = [value if isinstance(value, str) else float(value) for value in record.values()]
        names = ", ".join(["geom", *(columns[key] for key in keys)])
        database.execute(
            f"INSERT INTO {table} ({names}) VALUES (?{', ?' * len(record)})",
            (head + to_wkb(feature, curved), *values),
        )


def _add_column(database: sqlite3.Connection, table: str, key: str, kind: str, present: Iterable[str]) -> str:
    """Its quoted name, which is numbered if SQL would take it for another's."""
    taken = {name.strip('"').lower() for name in ("fid", "geom", *present)}
    if len(taken) > _MOST_COLUMNS:
        raise RoverError(f"A GeoPackage of ours holds up to {_MOST_COLUMNS} different attributes. Write GeoJSON.")
    names = (quoted(key + f"_{number}" * (number > 1)) for number in range(1, len(taken) + 2))
    name = next(name for name in names if name.strip('"').lower() not in taken)
    database.execute(f"ALTER TABLE {table} ADD COLUMN {name} {kind}")
    return name
