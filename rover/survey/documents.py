"""What else a job holds, such as a line, a photo or an adjustment: versioned JSON, and perhaps bytes."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any

from rover.geodesy.errors import NotFoundError, RoverError
from rover.survey.database import Database


@dataclass(frozen=True)
class Document:
    kind: str
    key: str
    version: int
    content: Any
    blob: str | None
    """The SHA-256 of its bytes."""


def _document_of(row: tuple[Any, ...]) -> Document:
    kind, key, version, text, blob = row
    return Document(kind, key, version, json.loads(text), blob)


class Documents:
    def __init__(self, database: Database) -> None:
        self._database = database

    def of_kind(self, job_id: int, kind: str, newest_version: int) -> list[Document]:
        """In the order of their making, without their bytes. A version above the reader's own is refused."""
        return self._read(newest_version, "job = ? AND kind = ?", job_id, kind)

    def get(self, job_id: int, kind: str, key: str, newest_version: int) -> Document | None:
        return next(iter(self._read(newest_version, "job = ? AND kind = ? AND key = ?", job_id, kind, key)), None)

    def _read(self, newest_version: int, condition: str, *values: object) -> list[Document]:
        query = f"SELECT kind, key, version, content, blob FROM documents WHERE {condition} AND NOT deleted ORDER BY id"
        found = self._database.records(_document_of, query, *values)
        if newer := [document.kind for document in found if document.version > newest_version]:
            raise RoverError(f"This job's {newer[0]} was saved by a newer swiss-rover. Update this one.")
        return found

    def bytes_of(self, job_id: int, document: Document) -> bytes:
        return self.part_of(job_id, document, 0, -1)

    def part_of(self, job_id: int, document: Document, start: int, size: int) -> bytes:
        """Empty past the end."""
        if document.blob is None:
            raise NotFoundError(f"This {document.kind} has no file.")
        return self._database.read_blob(job_id, document.blob, start, size)

    def put(self, job_id: int, kind: str, key: str, version: int, content: Any, data: bytes | None = None) -> None:
        """Without `data`, a document keeps the bytes that it has."""
        values: dict[str, object] = {"version": version, "content": json.dumps(content, allow_nan=False), "deleted": 0}
        with self._database.change(kind):
            if data is not None:
                values["blob"] = hashlib.sha256(data).hexdigest()
                self._database.append("blobs", [(job_id, values["blob"], data)], 3)
            if row := self._row(job_id, kind, key):
                self._database.update("documents", job_id, row, values)
            else:
                self._database.insert("documents", job_id, {"kind": kind, "key": key, **values})

    def set_deleted(self, job_id: int, kind: str, key: str, deleted: bool = True) -> None:
        with self._database.change(kind):
            if not (row := self._row(job_id, kind, key)):
                raise NotFoundError(f"This job has no such {kind}.")
            self._database.update("documents", job_id, row, {"deleted": int(deleted)})

    def _row(self, job_id: int, kind: str, key: str) -> int | None:
        rows = self._database.rows("SELECT id FROM documents WHERE job = ? AND kind = ? AND key = ?", job_id, kind, key)
        return rows[0][0] if rows else None
