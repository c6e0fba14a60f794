"""Jobs in SQLite. When a method returns, its change is on the disk. Nothing is ever erased, only marked deleted."""

import json
import sqlite3
import threading
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, astuple, fields, replace
from functools import lru_cache
from pathlib import Path
from typing import Any, Self

from rover.geodesy.errors import NotFoundError, RoverError
from rover.survey.gate import Gate
from rover.survey.records import (
    Edit,
    InputFile,
    Job,
    JobSettings,
    KnownPoint,
    Occupation,
    TracePoint,
    check_labels,
    check_text,
)
from rover.survey.schema import migrate
from rover.survey.setup import Setup, parse_epoch_choice, pinned

STORE_NAME = "jobs.sqlite3"

_OCCUPATION = [field.name for field in fields(Occupation)]
_KNOWN = [field.name for field in fields(KnownPoint)]
_SETUP_PLACE = _OCCUPATION.index("setup")
_SETUP_FIELDS = {field.name for field in fields(Setup)}


def _quoted(columns: Iterable[str]) -> str:
    return ", ".join(f'"{column}"' for column in columns)


class JobStore:
    def __init__(self, data_dir: Path) -> None:
        self.path = data_dir / STORE_NAME
        self.revision = 0
        """Counts the changes, so that every tablet knows when to look again."""
        self._lock = threading.RLock()
        try:
            data_dir.mkdir(parents=True, exist_ok=True)
            self._database = sqlite3.connect(self.path, check_same_thread=False, timeout=10)
            migrate(self._database, self.path)
            # FULL also survives a flat battery, which WAL's usual setting does not.
            self._database.executescript(
                "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON"
            )
        except (OSError, sqlite3.Error) as error:
            raise RoverError(f"The job store {self.path} cannot be opened ({error}). Check the data folder.") from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._database.close()

    @contextmanager
    def _change(self) -> Iterator[sqlite3.Connection]:
        with self._lock:
            try:
                with self._database:
                    yield self._database
            except sqlite3.OperationalError as error:
                raise RoverError(f"Nothing was saved ({error}). Check the space left on the disk.") from None
            self.revision += 1

    def _rows(self, query: str, *values: object) -> list[Any]:
        with self._lock:
            return self._database.execute(query, values).fetchall()

    def jobs(self) -> list[Job]:
        """The newest first, deleted ones too."""
        rows = self._rows("SELECT id, name, settings, fit, created, deleted FROM jobs ORDER BY id DESC")
        return [Job(row[0], row[1], _settings(row[2]), row[3], row[4], bool(row[5])) for row in rows]

    def job(self, job_id: int) -> Job:
        for job in self.jobs():
            if job.id == job_id:
                return job
        raise NotFoundError(f"There is no job {job_id}.")

    def job_named(self, name: str) -> Job | None:
        return next((job for job in self.jobs() if job.name == name and not job.deleted), None)

    def create_job(self, request: str, name: str, settings: JobSettings) -> Job:
        with self._change() as database:
            if not self._rows("SELECT 1 FROM jobs WHERE request = ?", request):
                self._check_job_name(name, None)
                row = request, name, json.dumps(asdict(settings)), time.time()
                database.execute("INSERT INTO jobs (request, name, settings, created) VALUES (?, ?, ?, ?)", row)
        return self.job(self._rows("SELECT id FROM jobs WHERE request = ?", request)[0][0])

    def save_job(self, job: Job) -> None:
        with self._change() as database:
            if not job.deleted:
                self._check_job_name(job.name, job.id)
            row = job.name, json.dumps(asdict(job.settings)), job.fit, job.deleted, job.id
            database.execute("UPDATE jobs SET name = ?, settings = ?, fit = ?, deleted = ? WHERE id = ?", row)

    def _check_job_name(self, name: str, own_id: int | None) -> None:
        check_text("job's name", name, required=True)
        if (other := self.job_named(name)) and other.id != own_id:
            raise RoverError(f"There is already a job named {name!r}. Choose another name.")

    def occupations(self, job_id: int, deleted: bool = False) -> list[Occupation]:
        return self._occupations("job = ? AND deleted = ?", job_id, deleted)

    def occupation_for(self, job_id: int, request: str) -> Occupation | None:
        return next(iter(self._occupations("job = ? AND request = ?", job_id, request)), None)

    def _occupations(self, condition: str, *values: object) -> list[Occupation]:
        rows = self._rows(f"SELECT {_quoted(_OCCUPATION)} FROM occupations WHERE {condition} ORDER BY id", *values)
        return [Occupation(*row[:_SETUP_PLACE], _setup(row[_SETUP_PLACE]), *row[_SETUP_PLACE + 1 :]) for row in rows]  # type: ignore[call-arg]

    def add(
        self,
        job_id: int,
        occupations: Sequence[Occupation],
        trace: Iterable[TracePoint] = (),
        inputs: Iterable[InputFile] = (),
    ) -> int:
        """All or nothing. Gives the number of occupations that were not there before."""
        columns = [name for name in _OCCUPATION if name != "id"]
        rows = []
        for occupation in occupations:
            check_labels(occupation.name, occupation.code, occupation.note)
            values = {name: getattr(occupation, name) for name in columns}
            rows.append((job_id, *(values | {"setup": json.dumps(vars(occupation.setup))}).values()))
        insert = f"INSERT INTO occupations (job, {_quoted(columns)}) VALUES (?{', ?' * len(columns)})"
        with self._change() as database:
            added = database.executemany(f"{insert} ON CONFLICT (job, request) DO NOTHING", rows).rowcount
            database.executemany(
                "INSERT OR IGNORE INTO trace VALUES (?, ?, ?, ?)", ((job_id, *astuple(p)) for p in trace)
            )
            database.executemany(
                "INSERT OR IGNORE INTO inputs VALUES (?, ?, ?, ?, ?)", ((job_id, *astuple(f)) for f in inputs)
            )
        return added

    def mend(
        self, job_id: int, occupation_ids: Sequence[int], changes: Mapping[str, Any], reference_epoch: float
    ) -> None:
        """Change the name, code, note, deleted mark or any field of the set-up. The old value is kept as an edit."""
        if "source_epoch" in changes:
            changes = {**changes, "source_epoch": pinned(parse_epoch_choice(changes["source_epoch"]), reference_epoch)}
        with self._change() as database:
            for occupation_id in occupation_ids:
                found = self._occupations("job = ? AND id = ?", job_id, occupation_id)
                if not found:
                    raise NotFoundError(f"This job has no occupation {occupation_id}.")
                old = found[0]
                setup = replace(old.setup, **{key: value for key, value in changes.items() if key in _SETUP_FIELDS})
                new = replace(
                    old, setup=setup, **{key: value for key, value in changes.items() if key not in _SETUP_FIELDS}
                )
                check_labels(new.name, new.code, new.note)
                row = new.name, new.code, new.note, json.dumps(vars(setup)), new.deleted, old.id
                database.execute(
                    "UPDATE occupations SET name = ?, code = ?, note = ?, setup = ?, deleted = ? WHERE id = ?", row
                )
                for key, value in changes.items():
                    before = getattr(old.setup if key in _SETUP_FIELDS else old, key)
                    if before != value:
                        database.execute(
                            "INSERT INTO edits VALUES (?, ?, ?, ?, ?)",
                            (old.id, time.time(), key, str(before), str(value)),
                        )

    def edits(self, job_id: int) -> list[Edit]:
        query = "SELECT edits.* FROM edits JOIN occupations ON id = occupation WHERE job = ? ORDER BY time"
        return [Edit(*row) for row in self._rows(query, job_id)]

    def known_points(self, job_id: int, deleted: bool = False) -> list[KnownPoint]:
        query = f"SELECT {_quoted(_KNOWN)} FROM known_points WHERE job = ? AND deleted = ? ORDER BY id"
        return [KnownPoint(*row) for row in self._rows(query, job_id, deleted)]

    def known_point(self, job_id: int, known_id: int) -> KnownPoint:
        rows = self._rows(f"SELECT {_quoted(_KNOWN)} FROM known_points WHERE job = ? AND id = ?", job_id, known_id)
        if not rows:
            raise NotFoundError(f"This job has no known point {known_id}.")
        return KnownPoint(*rows[0])

    def add_known(self, job_id: int, points: Sequence[KnownPoint], replacing: bool = False) -> int:
        """All or nothing. A point that is there already is skipped; one that differs needs `replacing`."""
        columns = [name for name in _KNOWN if name != "id"]
        insert = f"INSERT INTO known_points (job, {_quoted(columns)}) VALUES (?{', ?' * len(columns)})"
        added = 0
        with self._change() as database:
            present = {point.name: point for point in self.known_points(job_id)}
            for point in points:
                check_labels(point.name, point.code, point.note)
                if old := present.get(point.name):
                    if replace(point, id=old.id) == old:
                        continue
                    if not replacing:
                        raise RoverError(
                            f"The job knows {point.name!r} with other values. Choose to replace it, or rename it."
                        )
                    database.execute("UPDATE known_points SET deleted = 1 WHERE id = ?", (old.id,))
                row = database.execute(insert, (job_id, *(getattr(point, name) for name in columns)))
                present[point.name] = replace(point, id=row.lastrowid or 0)
                added += 1
        return added

    def set_known_deleted(self, job_id: int, known_id: int, deleted: bool) -> None:
        name = self.known_point(job_id, known_id).name
        try:
            with self._change() as database:
                database.execute("UPDATE known_points SET deleted = ? WHERE id = ?", (deleted, known_id))
        except sqlite3.IntegrityError:
            raise RoverError(f"Another known point is named {name!r} now. Delete that one first.") from None

    def trace(self, job_id: int) -> list[TracePoint]:
        return [
            TracePoint(*row)
            for row in self._rows("SELECT time, h_reported, fix FROM trace WHERE job = ? ORDER BY time", job_id)
        ]

    def inputs(self, job_id: int) -> list[InputFile]:
        return [
            InputFile(*row)
            for row in self._rows("SELECT name, size, sha256, remark FROM inputs WHERE job = ? ORDER BY rowid", job_id)
        ]


@lru_cache(maxsize=256)
def _setup(text: str) -> Setup:
    return Setup(**json.loads(text))


def _settings(text: str) -> JobSettings:
    values = json.loads(text)
    return JobSettings(**values | {"gate": Gate(**values["gate"])})
