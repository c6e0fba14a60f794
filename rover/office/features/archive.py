"""A whole job as one zip file: its rows and history as JSON, and its photos and drawings as files."""

import hashlib
import json
import secrets
import sqlite3
import tempfile
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import closing
from itertools import count
from pathlib import Path
from typing import Any, BinaryIO

from rover.formats.output import size_text
from rover.geodesy.errors import RoverError
from rover.geodesy.pack import ModelPack
from rover.survey.database import Database, quoted
from rover.survey.features.sheet import FieldSheet
from rover.survey.features.stored import Features
from rover.survey.job_view import JobView
from rover.survey.records import LONGEST_NAME
from rover.survey.rules import Rules
from rover.survey.schema import MIGRATIONS, migrate
from rover.survey.store import STORE_NAME, JobStore

FORMAT_VERSION = 1
LARGEST_ARCHIVE = 512 * 2**20

_LARGEST_UNPACKED, _LARGEST_MEMBER = 2**30, 128 * 2**20
_ROWS = "job.json"
# In the order in which they refer to each other.
_TABLES = ("jobs", "occupations", "known_points", "documents", "inputs", "trace", "changes", "journal")
_JOURNALLED = _TABLES[:4]
_OF_JOB = {"jobs": "id = ?", "journal": "change IN (SELECT id FROM changes WHERE job = ?)"}
_ENDINGS = {b"\xff\xd8": "jpg", b"\x89P": "png"}
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, sqlite3.Error, EOFError, RuntimeError),
    *(LookupError, TypeError, ValueError, AttributeError, ArithmeticError),
)


def _columns(database: Database, table: str) -> list[str]:
    return [name for (name,) in database.rows("SELECT name FROM pragma_table_info(?)", table)]


def _rows_of(database: Database, table: str, job: int) -> Iterator[dict[str, Any]]:
    columns = _columns(database, table)
    order = "time" if table == "trace" else "rowid"
    query = f"SELECT {quoted(columns)} FROM {table} WHERE {_OF_JOB.get(table, 'job = ?')} ORDER BY {order}"
    return (dict(zip(columns, row, strict=True)) for row in database.rows(query, job))


def write_archive(store: JobStore, job: int, file: BinaryIO) -> None:
    database = store.database
    database.require_whole(*_TABLES, "blobs")
    with store.change("archive"):  # nothing is written, but nobody else writes between two tables either
        tables = {table: list(_rows_of(database, table, job)) for table in _TABLES}
        digests = [digest for (digest,) in database.rows("SELECT sha256 FROM blobs WHERE job = ?", job)]
    owners = {row["blob"]: f"{row['kind']}s/{row['key']}" for row in tables["documents"] if row["key"].isalnum()}
    files = {}
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for digest in digests:
            data = database.read_blob(job, digest)
            ending = _ENDINGS.get(data[:2], "bin")
            files[digest] = f"{owners.get(digest, f'files/{digest}')}.{ending}"
            archive.writestr(files[digest], data, None if ending == "bin" else zipfile.ZIP_STORED)
        content = {"format_version": FORMAT_VERSION, "store_version": len(MIGRATIONS), "tables": tables, "files": files}
        archive.writestr(_ROWS, json.dumps(content))


def open_archive(source: Path | BinaryIO, store: JobStore, pack: ModelPack, rules: Rules) -> int:
    """Gives the new job's id. It is first unpacked into a store of its own, and must work there."""
    with tempfile.TemporaryDirectory(dir=store.path.parent, prefix="archive-") as scratch:
        try:
            _unpack(source, Path(scratch) / STORE_NAME)
            with JobStore(Path(scratch)) as unpacked:
                (job,) = unpacked.jobs()
                _try_out(unpacked, job.id, pack, rules)
                return _copy(unpacked.database, job.id, store)
        except _DAMAGE:
            raise RoverError("This is no job archive of swiss-rover, or a damaged one. Nothing was changed.") from None


def _unpack(source: Path | BinaryIO, target: Path) -> None:
    """Into the tables that its writer had, so that the store's own migrations bring it up to date."""
    with zipfile.ZipFile(source) as archive, closing(sqlite3.connect(target)) as database:
        sizes = [member.file_size for member in archive.infolist()]
        if sum(sizes) > _LARGEST_UNPACKED or max(sizes) > _LARGEST_MEMBER:
            raise RoverError(
                f"The archive unpacks to more than {size_text(_LARGEST_UNPACKED)}, or a part is too large."
            )
        content = json.loads(archive.read(_ROWS))
        if content["format_version"] > FORMAT_VERSION or content["store_version"] > len(MIGRATIONS):
            raise RoverError("This archive was written by a newer swiss-rover. Update this one.")
        migrate(database, target, MIGRATIONS[: content["store_version"]])
        with database:
            for table in _TABLES:
                columns = [name for (name,) in database.execute("SELECT name FROM pragma_table_info(?)", (table,))]
                rows = ([row[name] for name in columns] for row in content["tables"][table])
                database.executemany(f"INSERT INTO {table} VALUES ({', '.join('?' * len(columns))})", rows)
            for digest, name in content["files"].items():
                if hashlib.sha256(data := archive.read(name)).hexdigest() != digest:
                    raise ValueError
                database.execute("INSERT INTO blobs SELECT id, ?, ? FROM jobs", (digest, data))
        lost = "SELECT 1 FROM documents WHERE blob IS NOT NULL AND blob NOT IN (SELECT sha256 FROM blobs)"
        if database.execute(lost).fetchone() or database.execute("PRAGMA foreign_key_check").fetchone():
            raise ValueError


def _try_out(store: JobStore, job: int, pack: ModelPack, rules: Rules) -> None:
    features = Features(store, job)
    sheet = FieldSheet(JobView.load(store, store.job(job), pack, rules), features)
    for part in sheet.lines, sheet.staked, sheet.view.checks, features.codes, features.photos:
        part()
    store.history(job)
    for about in features.drawings().values():
        if (
            not {"name", "layers", "bounds", "heights", "notes", "stated", "height", "frame", "epoch", "fit"}
            <= about.keys()
        ):
            raise ValueError
    # An undo writes what the journal names.
    allowed = {table: set(_columns(store.database, table)) - {"id", "job"} for table in _JOURNALLED}
    steps = "SELECT tbl, old, new FROM journal JOIN changes ON id = change WHERE undoable"
    for table, old, new in store.database.rows(steps):
        if not json.loads(old or "{}").keys() | json.loads(new).keys() <= allowed[table]:
            raise ValueError


def _copy(source: Database, job: int, store: JobStore) -> int:
    target = store.database
    ids: dict[str, dict[int, int]] = {table: {} for table in _TABLES}
    with store.change("archive"):
        for table in _TABLES:
            for row in _rows_of(source, table, job):
                old_id = row.pop("id", None)
                row |= _as_new_job(row["name"], store) if table == "jobs" else _renumbered(row, ids)
                insert = f"INSERT INTO {table} ({quoted(row)}) VALUES ({', '.join('?' * len(row))})"
                target.rows(insert, *row.values())
                if old_id is not None:
                    ids[table][old_id] = target.rows("SELECT last_insert_rowid()")[0][0]
        for (row_id,) in source.rows("SELECT rowid FROM blobs"):
            (blob,) = source.rows("SELECT sha256, data FROM blobs WHERE rowid = ?", row_id)
            target.append("blobs", [(ids["jobs"][job], *blob)], 3)
    return ids["jobs"][job]


def _as_new_job(name: str, store: JobStore) -> dict[str, object]:
    names = (name if number == 1 else f"{name[: LONGEST_NAME - 8]} ({number})" for number in count(1))
    free = next(each for each in names if not store.job_named(each))
    return {"name": free, "request": f"archive {secrets.token_hex(8)}", "deleted": 0}


def _renumbered(row: Mapping[str, Any], ids: Mapping[str, Mapping[int, int]]) -> dict[str, int]:
    refers_to = {"job": "jobs", "change": "changes", "undoes": "changes", "row": row.get("tbl", "")}
    return {column: ids[table][row[column]] for column, table in refers_to.items() if row.get(column) is not None}
