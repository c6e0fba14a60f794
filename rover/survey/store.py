"""Jobs in SQLite. When a method returns, its change is on the disk and on record. Nothing is ever erased."""

import json
import sqlite3
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import asdict, astuple, replace
from pathlib import Path
from typing import Any, Self

from rover.geodesy.errors import NotFoundError, RoverError
from rover.survey import rows
from rover.survey.database import Database, quoted
from rover.survey.documents import Documents
from rover.survey.history import Change, history
from rover.survey.records import (
    InputFile,
    Job,
    JobSettings,
    KnownPoint,
    Occupation,
    TracePoint,
    check_labels,
    check_text,
)
from rover.survey.setup import SETUP_FIELDS

STORE_NAME = "jobs.sqlite3"
ANSWERED_BY_POLE = ("pole_unconfirmed", "window_setup", "pole_contradicted", "height_after_last_epoch")
"""The doubts that end when somebody enters the occupation's pole."""


class JobStore:
    def __init__(self, data_dir: Path) -> None:
        self.path = data_dir / STORE_NAME
        self.database = Database(self.path)
        self.documents = Documents(self.database)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.database.close()

    @property
    def revision(self) -> int:
        """Counts the changes, so that every tablet knows when to look again."""
        return self.database.revision

    def change(self, action: str) -> AbstractContextManager[None]:
        """Makes one change of several: if anything within it fails, nothing is stored, and one undo takes it back."""
        return self.database.change(action)

    def history(self, job_id: int) -> list[Change]:
        return history(self.database, job_id)

    def undo(self, job_id: int, number: int | None = None) -> Change:
        """Gives the change that was undone."""
        undone = self.database.undo(job_id, number)
        return next(change for change in self.history(job_id) if change.number == undone)

    def jobs(self) -> list[Job]:
        """The newest first, deleted ones too."""
        query = "SELECT id, name, settings, fit, created, deleted FROM jobs ORDER BY id DESC"
        return self.database.records(
            lambda row: Job(row[0], row[1], rows.settings_of(row[2]), row[3], row[4], bool(row[5])), query
        )

    def job(self, job_id: int) -> Job:
        for job in self.jobs():
            if job.id == job_id:
                return job
        raise NotFoundError(f"There is no job {job_id}.")

    def job_named(self, name: str) -> Job | None:
        return next((job for job in self.jobs() if job.name == name and not job.deleted), None)

    def create_job(self, request: str, name: str, settings: JobSettings) -> Job:
        with self.change("create"):
            if not self.database.rows("SELECT 1 FROM jobs WHERE request = ?", request):
                self._check_job_name(name, None)
                row = request, name, json.dumps(asdict(settings)), time.time()
                self.database.rows("INSERT INTO jobs (request, name, settings, created) VALUES (?, ?, ?, ?)", *row)
            return self.job(self.database.rows("SELECT id FROM jobs WHERE request = ?", request)[0][0])

    def save_job(self, job: Job) -> None:
        with self.change("settings"):
            if not job.deleted:
                self._check_job_name(job.name, job.id)
            values = {"name": job.name, "settings": json.dumps(asdict(job.settings)), "fit": job.fit}
            self.database.update("jobs", job.id, job.id, values | {"deleted": int(job.deleted)})

    def _check_job_name(self, name: str, own_id: int | None) -> None:
        check_text("job's name", name, required=True)
        if (other := self.job_named(name)) and other.id != own_id:
            raise RoverError(f"There is already a job named {name!r}. Choose another name.")

    def occupations(self, job_id: int, deleted: bool = False) -> list[Occupation]:
        return self._occupations("job = ? AND deleted = ?", job_id, deleted)

    def checks(self, job_id: int) -> list[Occupation]:
        return self._occupations("job = ? AND purpose = 'check' AND NOT deleted", job_id)

    def occupation_for(self, job_id: int, request: str) -> Occupation | None:
        return next(iter(self._occupations("job = ? AND request = ?", job_id, request)), None)

    def _occupations(self, condition: str, *values: object) -> list[Occupation]:
        query = f"SELECT {quoted(rows.OCCUPATION_COLUMNS)} FROM occupations WHERE {condition} ORDER BY id"
        return self.database.records(rows.occupation_of, query, *values)

    def add(
        self,
        job_id: int,
        occupations: Sequence[Occupation],
        trace: Iterable[TracePoint] = (),
        inputs: Iterable[InputFile] = (),
    ) -> int:
        """Gives the number of occupations that were not there before."""
        added, asked = 0, "SELECT 1 FROM occupations WHERE job = ? AND request = ?"
        with self.change("measure"):
            for occupation in occupations:
                check_labels(occupation.name, occupation.code, occupation.note)
                if not self.database.rows(asked, job_id, occupation.request):
                    self.database.insert("occupations", job_id, rows.row_of(occupation))
                    added += 1
            self.database.append("trace", ((job_id, *astuple(point)) for point in trace), 4)
            self.database.append("inputs", ((job_id, *astuple(file)) for file in inputs), 5)
        return added

    def mend(
        self, job_id: int, occupation_ids: Sequence[int], changes: Mapping[str, Any], reference_epoch: float
    ) -> int:
        """Change the name, code, note, deleted mark or any field of the set-up. Gives how many were changed."""
        changed = 0
        with self.change("mend"):
            for occupation_id in occupation_ids:
                found = self._occupations("job = ? AND id = ?", job_id, occupation_id)
                if not found:
                    raise NotFoundError(f"This job has no occupation {occupation_id}.")
                new = mended(found[0], changes, reference_epoch)
                check_labels(new.name, new.code, new.note)
                if new != found[0]:
                    changed += self.database.update("occupations", job_id, new.id, rows.row_of(new))
        return changed

    def known_points(self, job_id: int, deleted: bool = False) -> list[KnownPoint]:
        return self._known_points("job = ? AND deleted = ?", job_id, deleted)

    def known_point(self, job_id: int, known_id: int) -> KnownPoint:
        for point in self._known_points("job = ? AND id = ?", job_id, known_id):
            return point
        raise NotFoundError(f"This job has no known point {known_id}.")

    def _known_points(self, condition: str, *values: object) -> list[KnownPoint]:
        query = f"SELECT {quoted(rows.KNOWN_COLUMNS)} FROM known_points WHERE {condition} ORDER BY id"
        return self.database.records(rows.known_point_of, query, *values)

    def add_known(self, job_id: int, points: Sequence[KnownPoint], replacing: bool = False) -> int:
        """A point that is there already is skipped. One that differs needs `replacing`, and then keeps its id."""
        added = 0
        with self.change("import"):
            present = {point.name: point for point in self.known_points(job_id)}
            for point in points:
                check_labels(point.name, point.code, point.note)
                old = present.get(point.name)
                if old is None:
                    known_id = self.database.insert("known_points", job_id, rows.row_of(point))
                elif replace(point, id=old.id) == old:
                    continue
                elif replacing or replace(point, id=old.id, sigma_h=None, fit=None, doubts=()) == old:
                    self.database.update("known_points", job_id, known_id := old.id, rows.row_of(point))
                else:
                    raise RoverError(
                        f"The job knows {point.name!r} with other values. Choose to replace it, or rename it."
                    )
                present[point.name] = replace(point, id=known_id)
                added += 1
        return added

    def set_known_deleted(self, job_id: int, known_id: int, deleted: bool) -> None:
        name = self.known_point(job_id, known_id).name
        try:
            with self.change("mend"):
                self.database.update("known_points", job_id, known_id, {"deleted": int(deleted)})
        except sqlite3.IntegrityError:
            raise RoverError(f"Another known point is named {name!r} now. Delete that one first.") from None

    def trace(self, job_id: int) -> list[TracePoint]:
        self.database.require_whole("trace")
        query = "SELECT time, h_reported, fix FROM trace WHERE job = ? ORDER BY time"
        return [TracePoint(*row) for row in self.database.rows(query, job_id)]

    def inputs(self, job_id: int) -> list[InputFile]:
        self.database.require_whole("inputs")
        query = "SELECT name, size, sha256, remark FROM inputs WHERE job = ? ORDER BY rowid"
        return [InputFile(*row) for row in self.database.rows(query, job_id)]


def mended(occupation: Occupation, changes: Mapping[str, Any], reference_epoch: float) -> Occupation:
    setup = occupation.setup.mended({key: value for key, value in changes.items() if key in SETUP_FIELDS})
    answered = ANSWERED_BY_POLE if "pole" in changes else ()
    return replace(
        occupation,
        setup=replace(setup, source=setup.source.pinned(reference_epoch)),
        doubts=tuple(doubt for doubt in occupation.doubts if doubt.code not in answered),
        **{key: value for key, value in changes.items() if key not in SETUP_FIELDS},
    )
