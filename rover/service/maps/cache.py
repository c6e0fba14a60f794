"""What the map hosts have answered, kept for the days with no internet."""

import contextlib
import sqlite3
import threading
import time
from pathlib import Path
from typing import NamedTuple

LARGEST_CACHE = 2**30
_DROPPED_AT_ONCE = 50


class Kept(NamedTuple):
    content: bytes
    fetched: float


class Cache:
    """All of it can be fetched again, so a full disk or a damaged file only means a miss."""

    def __init__(self, path: Path, largest: int = LARGEST_CACHE) -> None:
        self._path, self._largest = path, largest
        self._lock = threading.Lock()
        self._opened: sqlite3.Connection | None = None

    def _database(self) -> sqlite3.Connection:
        if self._opened is None:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            try:
                self._opened = _open(self._path)
            except sqlite3.DatabaseError:
                self._path.unlink()
                self._opened = _open(self._path)
        return self._opened

    def get(self, address: str) -> Kept | None:
        with self._lock, contextlib.suppress(OSError, sqlite3.Error):
            query = "SELECT content, fetched FROM answers WHERE address = ?"
            row = self._database().execute(query, (address,)).fetchone()
            return Kept(*row) if row else None
        return None

    def put(self, address: str, content: bytes) -> None:
        with self._lock, contextlib.suppress(OSError, sqlite3.Error), self._database() as database:
            database.execute("REPLACE INTO answers VALUES (?, ?, ?)", (address, time.time(), content))
            used = "SELECT (page_count - freelist_count) * page_size"
            used += " FROM pragma_page_count, pragma_freelist_count, pragma_page_size"
            if database.execute(used).fetchone()[0] > self._largest:
                oldest = "SELECT rowid FROM answers WHERE address != ? ORDER BY rowid LIMIT ?"
                database.execute(f"DELETE FROM answers WHERE rowid IN ({oldest})", (address, _DROPPED_AT_ONCE))

    def close(self) -> None:
        with self._lock:
            if self._opened:
                self._opened.close()


def _open(path: Path) -> sqlite3.Connection:
    database = sqlite3.connect(path, check_same_thread=False)
    try:
        database.executescript(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA cache_size = -500;"
            "CREATE TABLE IF NOT EXISTS answers (address TEXT PRIMARY KEY, fetched REAL, content BLOB)"
        )
    except sqlite3.Error:
        database.close()
        raise
    return database
