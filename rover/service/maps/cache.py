"""What the map hosts have answered, kept for the days with no internet."""

import contextlib
import sqlite3
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from rover.survey.connection import shows_damage

LARGEST_CACHE = 2**30
_DROPPED_AT_ONCE = 50


class Kept(NamedTuple):
    content: bytes
    fetched: float


class Cache:
    """All of it can be fetched again, so on a full disk nothing is added, and a damaged file starts anew."""

    def __init__(self, path: Path, largest: int = LARGEST_CACHE) -> None:
        self._path, self._largest = path, largest
        self._lock = threading.RLock()
        self._opened: sqlite3.Connection | None = None
        self._closed = False

    @contextlib.contextmanager
    def _tolerating_faults(self) -> Iterator[None]:
        with self._lock, contextlib.suppress(OSError):
            try:
                yield
            except sqlite3.Error as error:
                if shows_damage(error):
                    self._disconnect()
                    self._path.unlink()

    def _database(self) -> sqlite3.Connection:
        if self._closed:
            raise sqlite3.ProgrammingError  # as a closed connection does
        self._opened = self._opened or _open(self._path)
        return self._opened

    def get(self, address: str) -> Kept | None:
        with self._tolerating_faults():
            query = "SELECT content, fetched FROM answers WHERE address = ?"
            row = self._database().execute(query, (address,)).fetchone()
            return Kept(*row) if row else None
        return None

    def put(self, address: str, content: bytes) -> None:
        with self._tolerating_faults(), self._database() as database:
            database.execute("REPLACE INTO answers VALUES (?, ?, ?)", (address, time.time(), content))
            used = "SELECT (page_count - freelist_count) * page_size"
            used += " FROM pragma_page_count, pragma_freelist_count, pragma_page_size"
            if database.execute(used).fetchone()[0] > self._largest:
                oldest = "SELECT rowid FROM answers WHERE address != ? ORDER BY rowid LIMIT ?"
                database.execute(f"DELETE FROM answers WHERE rowid IN ({oldest})", (address, _DROPPED_AT_ONCE))

    def close(self) -> None:
        """For good: a cancelled task's thread may still come, and would hold the file against the next start."""
        with self._lock:
            self._closed = True
            self._disconnect()

    def _disconnect(self) -> None:
        if self._opened:
            self._opened.close()
        self._opened = None


def _open(path: Path) -> sqlite3.Connection:
    """It is held alone, since sharing it would take a file for which a full disk has no room."""
    path.parent.mkdir(parents=True, exist_ok=True)
    database = sqlite3.connect(path, check_same_thread=False)
    try:
        database.executescript(
            "PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL;"
            "PRAGMA synchronous = NORMAL; PRAGMA cache_size = -500;"
            "CREATE TABLE IF NOT EXISTS answers (address TEXT PRIMARY KEY, fetched REAL, content BLOB)"
        )
    except sqlite3.Error:
        database.close()
        raise
    return database
