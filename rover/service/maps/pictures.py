"""The user's own maps and orthophotos, cut into tiles. Each is one SQLite file, and every job can show it."""

import contextlib
import json
import re
import sqlite3
from pathlib import Path
from typing import Any

from rover.geodesy.errors import NotFoundError

FORMAT_VERSION = 1
LARGEST_PICTURE = 512 * 2**20
SCHEMA = f"""
    PRAGMA user_version = {FORMAT_VERSION};
    CREATE TABLE about (json TEXT NOT NULL);
    CREATE TABLE tiles (level INTEGER, col INTEGER, row INTEGER, content BLOB NOT NULL, PRIMARY KEY (level, col, row));
"""


class Pictures:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def path(self, key: str) -> Path:
        if not re.fullmatch(r"[0-9a-z]{1,32}", key):
            raise NotFoundError("There is no such picture.")
        return self.folder / f"{key}.tiles"

    def _value(self, key: str, query: str, *values: int) -> Any:
        address = f"{self.path(key).resolve().as_uri()}?mode=ro"
        with contextlib.suppress(sqlite3.Error), contextlib.closing(sqlite3.connect(address, uri=True)) as database:
            (version,) = database.execute("PRAGMA user_version").fetchone()
            if version == FORMAT_VERSION and (row := database.execute(query, values).fetchone()):
                return row[0]
        raise NotFoundError("There is no such picture, or it shows nothing here.")

    def about(self, key: str) -> dict[str, Any]:
        """Its key, name, bounds and levels."""
        return {**json.loads(self._value(key, "SELECT json FROM about")), "key": key}

    def all(self) -> list[dict[str, Any]]:
        found = []
        for path in self.folder.glob("*.tiles"):
            with contextlib.suppress(NotFoundError):
                found.append(self.about(path.stem))
        return sorted(found, key=lambda about: about["name"])

    def tile(self, key: str, level: int, column: int, row: int) -> bytes:
        query = "SELECT content FROM tiles WHERE level = ? AND col = ? AND row = ?"
        return bytes(self._value(key, query, level, column, row))

    def remove(self, key: str) -> None:
        self.path(key).unlink(missing_ok=True)
