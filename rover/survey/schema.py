"""The job store's tables, and how an older store is brought up to date."""

import sqlite3
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from rover.geodesy.errors import RoverError

APPLICATION_ID = int.from_bytes(b"SRVR", "big")

MIGRATIONS = (
    """
    CREATE TABLE jobs (
        id INTEGER PRIMARY KEY, request TEXT NOT NULL UNIQUE, name TEXT NOT NULL, settings TEXT NOT NULL, fit TEXT,
        created REAL NOT NULL, deleted INTEGER NOT NULL DEFAULT 0
    );
    CREATE TABLE occupations (
        id INTEGER PRIMARY KEY, job INTEGER NOT NULL REFERENCES jobs, request TEXT NOT NULL, name TEXT NOT NULL,
        start REAL NOT NULL, "end" REAL NOT NULL, lat REAL NOT NULL, lon REAL NOT NULL, h_reported REAL NOT NULL,
        sigma_position REAL NOT NULL, sigma_h REAL NOT NULL, samples INTEGER NOT NULL, skipped INTEGER NOT NULL,
        fix TEXT NOT NULL, setup TEXT NOT NULL, pack TEXT NOT NULL, origin TEXT NOT NULL, purpose TEXT NOT NULL,
        code TEXT NOT NULL, note TEXT NOT NULL, pdop REAL, satellites INTEGER, baseline REAL,
        base_height_difference REAL, deleted INTEGER NOT NULL DEFAULT 0, UNIQUE (job, request)
    );
    CREATE TABLE edits (
        occupation INTEGER NOT NULL REFERENCES occupations, time REAL NOT NULL, field TEXT NOT NULL,
        old TEXT NOT NULL, new TEXT NOT NULL
    );
    CREATE TABLE known_points (
        id INTEGER PRIMARY KEY, job INTEGER NOT NULL REFERENCES jobs, name TEXT NOT NULL, e REAL NOT NULL,
        n REAL NOT NULL, h REAL, height TEXT NOT NULL, epoch REAL, frame TEXT NOT NULL, code TEXT NOT NULL,
        note TEXT NOT NULL, deleted INTEGER NOT NULL DEFAULT 0
    );
    CREATE UNIQUE INDEX known_names ON known_points (job, name) WHERE NOT deleted;
    CREATE TABLE inputs (
        job INTEGER NOT NULL REFERENCES jobs, name TEXT NOT NULL, size INTEGER NOT NULL, sha256 TEXT NOT NULL,
        remark TEXT NOT NULL, UNIQUE (job, sha256, remark)
    );
    CREATE TABLE trace (
        job INTEGER NOT NULL REFERENCES jobs, time REAL NOT NULL, h_reported REAL, fix TEXT NOT NULL,
        PRIMARY KEY (job, time)
    ) WITHOUT ROWID;
    """,
    """
    ALTER TABLE occupations ADD details TEXT NOT NULL DEFAULT '{}';
    ALTER TABLE known_points ADD details TEXT NOT NULL DEFAULT '{}';
    CREATE TABLE changes (
        id INTEGER PRIMARY KEY, job INTEGER NOT NULL REFERENCES jobs, time REAL NOT NULL, action TEXT NOT NULL,
        undoes INTEGER, undone INTEGER NOT NULL DEFAULT 0, undoable INTEGER NOT NULL DEFAULT 1
    );
    CREATE TABLE journal (
        change INTEGER NOT NULL REFERENCES changes, tbl TEXT NOT NULL, row INTEGER NOT NULL, old TEXT, new TEXT NOT NULL
    );
    CREATE INDEX journal_by_change ON journal (change);
    CREATE TABLE documents (
        id INTEGER PRIMARY KEY, job INTEGER NOT NULL REFERENCES jobs, kind TEXT NOT NULL, key TEXT NOT NULL,
        version INTEGER NOT NULL, content TEXT NOT NULL, blob TEXT, deleted INTEGER NOT NULL DEFAULT 0,
        UNIQUE (job, kind, key)
    );
    CREATE TABLE blobs (
        job INTEGER NOT NULL REFERENCES jobs, sha256 TEXT NOT NULL, data BLOB NOT NULL, UNIQUE (job, sha256)
    );

    UPDATE occupations SET details = '{"method": "static"}' WHERE request LIKE 'static %';
    -- Version 1 stored 0 where nobody had entered a pole.
    UPDATE occupations SET details = '{"doubts": [{"code": "pole_unconfirmed", "weight": "warning", "values": {}}]}'
    WHERE json_extract(setup, '$.pole') = 0 AND NOT json_extract(setup, '$.tilt_compensated') AND details = '{}'
        AND id NOT IN (SELECT occupation FROM edits WHERE field = 'pole');
    INSERT INTO changes (id, job, time, action, undoable)
        SELECT edits.rowid, job, time, 'mend', 0 FROM edits JOIN occupations ON id = occupation;
    INSERT INTO journal
        SELECT rowid, 'occupations', occupation, json_object(field, old), json_object(field, new) FROM edits;
    DROP TABLE edits;
    """,
    """
    -- No query needs these. Each is a copy of its table, against which the integrity check finds a changed digit.
    CREATE INDEX jobs_copy ON jobs (id, request, name, settings, fit, created, deleted);
    CREATE INDEX occupations_copy ON occupations (
        id, job, request, name, start, "end", lat, lon, h_reported, sigma_position, sigma_h, samples, skipped, fix,
        setup, pack, origin, purpose, code, note, pdop, satellites, baseline, base_height_difference, deleted, details
    );
    CREATE INDEX known_points_copy ON known_points (
        id, job, name, e, n, h, height, epoch, frame, code, note, deleted, details
    );
    CREATE INDEX documents_copy ON documents (id, job, kind, key, version, content, blob, deleted);
    CREATE INDEX changes_copy ON changes (id, job, time, action, undoes, undone, undoable);
    CREATE INDEX journal_copy ON journal (row, tbl, change, old, new);
    CREATE INDEX inputs_copy ON inputs (sha256, job, name, size, remark);
    CREATE INDEX trace_copy ON trace (time, job, h_reported, fix);
    """,
)
"""The script at index n takes a store from version n to n + 1. Append; never edit one that was released."""


def migrate(database: sqlite3.Connection, path: Path, migrations: Sequence[str] = MIGRATIONS) -> None:
    """All steps are one transaction, and the store is first copied to a file that names its old version."""
    (version,) = database.execute("PRAGMA user_version").fetchone()
    (application,) = database.execute("PRAGMA application_id").fetchone()
    if application != APPLICATION_ID and database.execute("SELECT 1 FROM sqlite_master").fetchone():
        raise RoverError(f"{path} is another program's database. Choose another data folder.")
    if version > len(migrations):
        raise RoverError(f"{path} was written by a newer swiss-rover (version {version}). Update this one.")
    if version == len(migrations):
        return
    if version:
        with closing(sqlite3.connect(path.with_name(f"{path.name}.v{version}.backup"))) as backup:
            database.backup(backup)
    steps = "".join(migrations[version:])
    marks = f"PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {len(migrations)};"
    try:
        database.executescript(f"BEGIN IMMEDIATE; {steps} {marks} COMMIT;")
    except sqlite3.Error:
        database.rollback()
        raise
