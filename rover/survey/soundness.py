"""Whether a file is a whole job store. SQLite checks its own structure, but not what the values hold."""

import hashlib
import json
import sqlite3
from collections.abc import Callable, Iterable
from contextlib import closing
from pathlib import Path
from typing import Any, TypeAlias

from firmware_bridge.messages.fix import Quality
from rover.geodesy.errors import RoverError
from rover.survey.rows import settings_of
from rover.survey.setup import Setup

_Query: TypeAlias = Callable[[str], Iterable[Any]]

UNREADABLE = ValueError, TypeError, LookupError, AttributeError, RoverError
"""What decoding a damaged value may raise."""
_JSON_COLUMNS = {
    *(("occupations", "details"), ("known_points", "details")),
    *(("documents", "content"), ("journal", "old"), ("journal", "new")),
}
_CHUNK = 2**18
# Not the files, which have their SHA-256 and would take long.
HOLDING_RESULTS = "jobs", "occupations", "known_points", "documents"
_CHECKED_BY_KIND = *HOLDING_RESULTS, "changes"
_LAST_TIME = 1e11
"""In seconds from 1970, either way. Only damage gives more."""
_IMPOSSIBLE = {
    "fix": f"fix NOT IN ({', '.join(repr(quality.value) for quality in Quality)})",
    **{name: f'abs("{name}") >= {_LAST_TIME}' for name in ("start", "end", "time")},
}


def is_whole(rows: _Query, table: str) -> bool:
    """The integrity check compares each row with its copy in an index."""
    matches = list(rows(f"PRAGMA integrity_check({table})")) == [("ok",)]
    return matches and (table not in _CHECKED_BY_KIND or _has_values_of_their_kinds(rows, table))


def _has_values_of_their_kinds(rows: _Query, table: str) -> bool:
    """Damage from before version 3 has no copy to differ from. One changed byte turns a number into a text."""
    columns = dict(rows(f"SELECT name, type FROM pragma_table_info('{table}')"))
    wrong = [f"typeof(\"{name}\") IN ('text', 'blob')" for name, kind in columns.items() if kind != "TEXT"]
    wrong += [clause for name, clause in _IMPOSSIBLE.items() if name in columns]
    return not (wrong and list(rows(f"SELECT 1 FROM {table} WHERE {' OR '.join(wrong)} LIMIT 1")))


def is_sound(path: Path) -> bool:
    """A store of any version."""
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as database:
            query = "SELECT t.name, c.name FROM sqlite_master t, pragma_table_info(t.name) c WHERE t.type = 'table'"
            columns = set(database.execute(query))
            if ("jobs", "settings") not in columns or list(database.execute("PRAGMA integrity_check")) != [("ok",)]:
                return False
            if not all(_has_values_of_their_kinds(database.execute, table) for table in _CHECKED_BY_KIND):
                return False
            for table, column in _JSON_COLUMNS & columns:
                _parse_unusual(database, table, column)
            for (text,) in database.execute("SELECT settings FROM jobs"):
                settings_of(text)
            for (text,) in database.execute("SELECT DISTINCT setup FROM occupations"):
                Setup().changed(json.loads(text))
            blobs = list(database.execute("SELECT rowid FROM blobs")) if ("blobs", "data") in columns else []
            return all(blob_is_whole(database, row) for (row,) in blobs)
    except (sqlite3.Error, *UNREADABLE):
        return False


def _parse_unusual(database: sqlite3.Connection, table: str, column: str) -> None:
    """SQLite sifts them, since Python would hold up the positions. It refuses NaN, so Python has the last word."""
    unusual = f"NOT json_valid({column}) OR {column} GLOB '*[^ -~]*'"
    for (text,) in database.execute(f"SELECT {column} FROM {table} WHERE {column} IS NOT NULL AND ({unusual})"):
        json.loads(text)


def blob_is_whole(database: sqlite3.Connection, row: int) -> bool:
    expected = database.execute("SELECT sha256 FROM blobs WHERE rowid = ?", (row,)).fetchone()
    found = hashlib.sha256()
    with database.blobopen("blobs", "data", row, readonly=True) as blob:
        while chunk := blob.read(_CHUNK):
            found.update(chunk)
    return bool(expected == (found.hexdigest(),))
