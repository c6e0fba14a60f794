"""Reads a GeoPackage's feature tables. It is a stranger's database: opened in memory, and its views never run."""

import sqlite3
import struct
from contextlib import closing

from rover.formats.drawings.builder import BROKEN, Builder
from rover.formats.drawings.frames import reference_of_wkt
from rover.formats.drawings.model import LARGEST_DRAWING, Reference
from rover.formats.drawings.records import clean
from rover.formats.drawings.wkb import WkbReader
from rover.geodesy.errors import RoverError

_ENVELOPE_BYTES = (0, 32, 48, 48, 64)
_EMPTY, _EXTENDED = 0x10, 0x20
_MOST_STEPS = 500_000_000
_CATALOGUE = {"gpkg_contents", "gpkg_geometry_columns", "gpkg_spatial_ref_sys"}


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def read_geopackage(content: bytes, builder: Builder) -> None:
    try:
        with closing(sqlite3.connect(":memory:")) as database:
            database.deserialize(content[:18] + b"\1\1" + content[20:])  # memory has no write-ahead log
            database.text_factory = lambda text: text.decode("utf-8", "replace")
            database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, LARGEST_DRAWING)
            database.set_progress_handler(lambda: 1, _MOST_STEPS)
            database.execute("PRAGMA trusted_schema = OFF")
            _read_tables(database, builder)
    except (sqlite3.Error, ValueError, MemoryError) as error:
        raise RoverError(
            f"The GeoPackage is damaged or cut short ({clean(str(error))[:80]}). Export it again."
        ) from None


def _read_tables(database: sqlite3.Connection, builder: Builder) -> None:
    stored = "SELECT lower(name) FROM sqlite_master WHERE type = 'table' AND rootpage > 0"
    tables = {name for (name,) in database.execute(stored)}
    if not tables >= _CATALOGUE:
        raise RoverError("This SQLite file is no GeoPackage with features. Export its layers as a GeoPackage.")
    listed = database.execute(
        "SELECT table_name, column_name, organization, organization_coordsys_id, definition "
        "FROM gpkg_contents LEFT JOIN gpkg_geometry_columns AS g USING (table_name) "
        "LEFT JOIN gpkg_spatial_ref_sys AS s ON s.srs_id = g.srs_id"
    )
    references: dict[Reference, str] = {}
    for table, column, organization, code, definition in listed:
        builder.spend(features=1)
        if column is None or str(table).lower() not in tables:
            builder.leave_out(f"Table {table}")
        elif _read_table(database, str(table), str(column), builder):
            reference = reference_of_wkt(clean(str(definition)), code if str(organization).upper() == "EPSG" else None)
            references.setdefault(Reference() if str(code) in ("0", "-1") else reference, clean(str(table)))
    positions = {reference.position for reference in references}
    with_heights = [reference for reference in references if reference.height_name]
    if len(positions) > 1 or len(with_heights) > 1:
        layers = " and ".join(list(references.values())[:2])
        raise RoverError(f"The layers {layers} are in different frames. Export them in one, or each in its own file.")
    builder.state(next(iter(with_heights or references), Reference()))


def _read_table(database: sqlite3.Connection, table: str, column: str, builder: Builder) -> bool:
    """Whether it has rows. Computed columns are not listed, and so never computed."""
    described = database.execute(
        "SELECT name, pk AND upper(type) = 'INTEGER' FROM pragma_table_info(?)", (table,)
    ).fetchall()
    geometry = [name for name, _ in described if name.lower() == column.lower()]
    if not geometry:
        raise ValueError(f"{table} has no column {column}")
    names = [
        name
        for name, is_key in described
        if name not in geometry and (not is_key or name.lower() not in ("fid", "t_id", "ogc_fid"))
    ]
    found = False
    for blob, *values in database.execute(f"SELECT {', '.join(map(quoted, geometry + names))} FROM {quoted(table)}"):
        found = True
        builder.spend(vertices=1)
        if blob is None or (isinstance(blob, bytes) and blob[3:4] and blob[3] & _EMPTY):
            builder.leave_out(f"{table} (NULL)")
            continue
        labels = builder.labels(dict(zip(names, values, strict=True)), table)
        try:
            if not isinstance(blob, bytes) or blob[:2] != b"GP" or blob[3] & _EXTENDED:
                raise ValueError
            WkbReader(blob, 8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7]).read(labels, builder)
        except (ValueError, IndexError, OverflowError, struct.error):
            builder.count(BROKEN)
    return found
