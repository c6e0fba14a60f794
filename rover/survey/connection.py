"""Opens the job store, also on a full disk, and tells why SQLite failed."""

import shutil
import sqlite3
from contextlib import suppress
from pathlib import Path

from rover.geodesy.errors import RoverError
from rover.survey.backup import backups_of, damaged
from rover.survey.schema import migrate

_LEAST_FREE = 2**20
_ONLY_AFTER_DAMAGE = "decode", "no such column", "unsupported file format"
_NO_SHARED_INDEX = sqlite3.SQLITE_IOERR_SHMOPEN, sqlite3.SQLITE_IOERR_SHMSIZE


def connect(path: Path) -> tuple[sqlite3.Connection, bool]:
    """And whether it holds the store alone: sharing it takes a file, for which a full disk has no room."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if backups_of(path) and path.exists() and not path.stat().st_size:
            raise damaged(path)
        try:
            return _opened(path, "NORMAL"), False
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode not in _NO_SHARED_INDEX:
                raise
            return _opened(path, "EXCLUSIVE"), True
    except (OSError, sqlite3.Error, UnicodeDecodeError) as error:
        if shows_damage(error):
            raise damaged(path) from None
        if is_full(path.parent, error):
            raise RoverError(
                f"The job store {path} cannot be opened, since the disk is full. Free some space; nothing is lost."
            ) from None
        raise RoverError(
            f"The job store {path} cannot be opened ({error}). Check the data folder and the space left there."
        ) from None


def _opened(path: Path, locking: str) -> sqlite3.Connection:
    connection = sqlite3.connect(path, check_same_thread=False, timeout=10, isolation_level=None)
    try:
        connection.execute(f"PRAGMA locking_mode = {locking}")
        migrate(connection, path)
        _configure(connection)
    except BaseException:
        connection.close()
        raise
    return connection


def _configure(connection: sqlite3.Connection) -> None:
    """Damage to the list of tables is left for each query to name, so that the service still gives positions."""
    try:
        # FULL also survives a flat battery, which WAL's usual setting does not.
        connection.executescript("PRAGMA foreign_keys = ON; PRAGMA synchronous = FULL; PRAGMA journal_mode = WAL")
    except sqlite3.DatabaseError as error:
        if not shows_damage(error):
            raise


def shows_damage(error: Exception) -> bool:
    return type(error) is sqlite3.DatabaseError or any(words in str(error) for words in _ONLY_AFTER_DAMAGE)


def has_room(folder: Path) -> bool:
    with suppress(OSError):
        return shutil.disk_usage(folder).free >= _LEAST_FREE
    return True


def is_full(folder: Path, error: Exception) -> bool:
    """SQLite says so only of a page that it cannot write. For its other files, it reports some other failure."""
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    vague = code in (sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_BUSY)
    return code == sqlite3.SQLITE_FULL or (vague and not has_room(folder))
