"""The job store's rows. Each change is one transaction, is written to a journal, and can be undone."""

import json
import sqlite3
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from rover.geodesy.errors import NotFoundError, RoverError
from rover.survey.backup import damaged
from rover.survey.connection import connect, has_room, is_full, shows_damage
from rover.survey.soundness import HOLDING_RESULTS, UNREADABLE, blob_is_whole, is_whole

_Record = TypeVar("_Record")


@dataclass
class _Open:
    action: str
    undoes: int | None
    numbers: dict[int, int] = field(default_factory=dict)
    """The change's number in each job that it has touched."""


def quoted(columns: Iterable[str]) -> str:
    # In double quotes, SQLite would take a column that damage has renamed for a text.
    return ", ".join(f"`{column}`" for column in columns)


class Database:
    """Rows of journalled tables have an `id` and a `deleted` mark. Nothing is ever erased."""

    def __init__(self, path: Path) -> None:
        self.revision, self.path = 0, path
        self._lock = threading.RLock()
        self._open: _Open | None = None
        self._closed = False
        self._whole: set[str] = set()
        self._whole_blobs: set[int] = set()
        self._connection, self._alone = connect(path)
        self._others = self.rows("PRAGMA data_version")

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._connection.close()

    def notice_others(self) -> None:
        """Counts a revision if another process has changed the store, and lets others in again after a full disk."""
        with self._lock:
            if self._closed:
                return
            if self._alone and has_room(self.path.parent):
                self._connection.close()
                self._connection, self._alone = connect(self.path)
            before, self._others = self._others, self.rows("PRAGMA data_version")
            self.revision += before != self._others

    @contextmanager
    def change(self, action: str, undoes: int | None = None) -> Iterator[None]:
        """All or nothing, and one step of the history. A change within another is part of that one."""
        with self._lock:
            if self._open:
                yield
                return
            self._open = _Open(action, undoes)
            try:
                self._connection.execute("BEGIN IMMEDIATE")
                yield
                self._connection.commit()
            except sqlite3.DatabaseError as error:
                raise self._explained(error) from None
            finally:
                self._open = None
                self._connection.rollback()
            self.revision += 1

    def rows(self, query: str, *values: object) -> list[Any]:
        with self._lock:
            try:
                return self._connection.execute(query, values).fetchall()
            except sqlite3.DatabaseError as error:
                raise self._explained(error) from None

    def _explained(self, error: sqlite3.DatabaseError) -> Exception:
        if shows_damage(error):
            return damaged(self.path)
        if not isinstance(error, sqlite3.OperationalError):
            return error
        if not self._open:
            return RoverError(f"The job store {self.path} cannot be read ({error}). Check the disk.")
        if is_full(self.path.parent, error):
            return RoverError("Nothing was saved, since the disk is full. Free some space, and try again.")
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            return RoverError("Nothing was saved, since another program is changing the jobs. Try again.")
        return RoverError(f"Nothing was saved ({error}). Check the disk and the space left on it.")

    def require_whole(self, *tables: str) -> None:
        """SQLite reads past a row that is lost, and past damage within a value. Each table is checked once."""
        with self._lock:
            for table in tables:
                if table not in self._whole and not is_whole(self.rows, table):
                    raise damaged(self.path)
                self._whole.add(table)

    def records(self, decode: Callable[[Any], _Record], query: str, *values: object) -> list[_Record]:
        self.require_whole(*HOLDING_RESULTS)
        found = self.rows(query, *values)
        try:
            return list(map(decode, found))
        except UNREADABLE:
            raise damaged(self.path) from None

    def read_blob(self, job: int, sha256: str, start: int = 0, size: int = -1) -> bytes:
        """Empty past the end. All of it is checked once, before any part is given."""
        with self._lock:
            found = self.rows("SELECT rowid FROM blobs WHERE job = ? AND sha256 = ?", job, sha256)
            if not found:
                raise damaged(self.path)
            row = found[0][0]
            try:
                if row not in self._whole_blobs and not blob_is_whole(self._connection, row):
                    raise damaged(self.path)
                self._whole_blobs.add(row)
                with self._connection.blobopen("blobs", "data", row, readonly=True) as blob:
                    blob.seek(min(start, len(blob)))
                    return blob.read(size)
            except sqlite3.DatabaseError as error:
                raise self._explained(error) from None

    def append(self, table: str, rows: Iterable[tuple[object, ...]], width: int) -> None:
        """To a table that only grows and holds no result, so that it needs no journal."""
        self._connection.executemany(f"INSERT OR IGNORE INTO {table} VALUES ({', '.join('?' * width)})", rows)

    def insert(self, table: str, job: int, values: Mapping[str, object]) -> int:
        marks = ", ?" * len(values)
        query = f"INSERT INTO {table} (job, {quoted(values)}) VALUES (?{marks})"
        row = self._connection.execute(query, (job, *values.values())).lastrowid or 0
        self._note(table, job, row, None, {"deleted": int(bool(values.get("deleted")))})
        return row

    def update(self, table: str, job: int, row: int, values: Mapping[str, object]) -> bool:
        """Whether anything differed."""
        held = self._held(table, row, values)
        new = {name: value for name, value in values.items() if value != held[name]}
        if new:
            assignments = ", ".join(f'"{name}" = ?' for name in new)
            self._connection.execute(f"UPDATE {table} SET {assignments} WHERE id = ?", (*new.values(), row))
            self._note(table, job, row, {name: held[name] for name in new}, new)
        return bool(new)

    def undo(self, job: int, number: int | None) -> int:
        """The newest change that still stands, unless one is named. Undoing an undo does that change again."""
        self.require_whole("changes", "journal")
        query = "SELECT id, undoes, undone FROM changes WHERE job = ? AND undoable"
        changes = {row[0]: row[1:] for row in self.rows(query, job)}
        standing = (found for found, (undoes, undone) in changes.items() if not (undoes or undone))
        number = number or max(standing, default=0)
        if number not in changes or changes[number][1]:
            raise NotFoundError(
                "There is no such change to undo. One that an earlier release made can only be mended back."
            )
        query = "SELECT tbl, row, old, new FROM journal WHERE change = ? ORDER BY rowid DESC"
        steps = self.records(lambda row: (*row[:2], row[2] and json.loads(row[2]), json.loads(row[3])), query, number)
        with self.change("undo", number):
            for table, row, old, new in steps:
                if self._held(table, row, new) != new:
                    raise RoverError(f"A later change builds on change {number}. Undo that one first.")
                try:
                    self.update(table, job, row, {"deleted": 1} if old is None else old)
                except sqlite3.IntegrityError:
                    raise RoverError("Its name has been given again since. Delete or rename that one first.") from None
            undone: int | None = number
            while undone:
                self._connection.execute("UPDATE changes SET undone = NOT undone WHERE id = ?", (undone,))
                undone = changes[undone][0]
        return number

    def _held(self, table: str, row: int, columns: Iterable[str]) -> dict[str, object]:
        (values,) = self.rows(f"SELECT {quoted(columns)} FROM {table} WHERE id = ?", row)
        return dict(zip(columns, values, strict=True))

    def _note(self, table: str, job: int, row: int, old: object, new: object) -> None:
        change = self._open
        assert change is not None  # nothing is written outside a change
        if job not in change.numbers:
            query = "INSERT INTO changes (job, time, action, undoes) VALUES (?, ?, ?, ?)"
            inserted = self._connection.execute(query, (job, time.time(), change.action, change.undoes))
            change.numbers[job] = inserted.lastrowid or 0
        entry = change.numbers[job], table, row, old and json.dumps(old), json.dumps(new)
        self._connection.execute("INSERT INTO journal VALUES (?, ?, ?, ?, ?)", entry)
