"""The job store's journal, read as what was changed from what to what."""

import json
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from rover.survey.database import Database
from rover.survey.fit import Fit

# What each table's rows are called, and the column that names one.
_SUBJECTS = {
    "jobs": ("job", "name"),
    "occupations": ("occupation", "name"),
    "known_points": ("known", "name"),
    "documents": ("document", "kind"),
}
_NESTED = ("setup", "settings", "details")


@dataclass(frozen=True)
class Edit:
    subject: str
    """job, occupation, known or document."""
    row: int
    name: str
    field: str
    old: str
    new: str


@dataclass(frozen=True)
class Added:
    subject: str
    count: int
    name: str | None
    """If it is only one."""


@dataclass
class Change:
    number: int
    time: float
    action: str
    undoes: int | None
    undone: bool
    undoable: bool
    """Version 1 of the store kept too little to undo its changes; they can be mended back."""
    added: list[Added] = field(default_factory=list)
    edits: list[Edit] = field(default_factory=list)


def history(database: Database, job: int) -> list[Change]:
    """The oldest first."""
    database.require_whole("changes", "journal")
    query = "SELECT id, time, action, undoes, undone, undoable FROM changes WHERE job = ? ORDER BY id"
    changes = {row[0]: Change(*row) for row in database.rows(query, job)}
    for table, (subject, title) in _SUBJECTS.items():
        own = f"journal JOIN {table} ON id = row WHERE tbl = ? AND change IN (SELECT id FROM changes WHERE job = ?)"
        query = f"SELECT change, count(*), min({title}) FROM {own} AND old IS NULL GROUP BY change"
        for number, count, name in database.rows(query, table, job):
            changes[number].added.append(Added(subject, count, name if count == 1 else None))
        query = f"SELECT change, row, {title}, old, new FROM {own} AND old IS NOT NULL ORDER BY journal.rowid"
        for number, edits in database.records(partial(_edits, subject), query, table, job):
            changes[number].edits += edits
    return list(changes.values())


def _edits(subject: str, entry: tuple[Any, ...]) -> tuple[int, list[Edit]]:
    """With the number of their change."""
    number, row, name, *texts = entry
    old, new = map(_fields, texts)
    return number, [
        Edit(subject, row, name, key, _text(key, old.get(key)), _text(key, new.get(key)))
        for key in old | new
        if _text(key, old.get(key)) != _text(key, new.get(key)) or key in ("fit", "content")
        if key in old or new[key]
    ]


def _fields(text: str) -> dict[str, Any]:
    columns: dict[str, Any] = json.loads(text)
    nested = {key: value for name in _NESTED for key, value in json.loads(columns.pop(name, "{}")).items()}
    return nested | columns


def _text(key: str, value: Any) -> str:
    if key == "fit" and str(value).startswith("{"):
        return Fit.from_json(value).name
    if key == "doubts":
        return " ".join(doubt["code"] for doubt in value or ()) or "–"
    if key in ("content", "blob"):
        return "…"
    return str(bool(value)) if key == "deleted" and isinstance(value, int) else "–" if value is None else str(value)
