"""Records as rows of the job store. A field that has no column lives in `details`, and needs only a default."""

import json
from dataclasses import fields
from functools import lru_cache
from typing import Any

from firmware_bridge.messages.rtcm import Xyz
from rover.survey.doubts import Doubt
from rover.survey.gate import Gate
from rover.survey.records import JobSettings, KnownPoint, Occupation
from rover.survey.setup import Setup


def _columns(record: type) -> list[str]:
    names = [field.name for field in fields(record)]
    return [*names[: names.index("deleted") + 1], "details"]


OCCUPATION_COLUMNS, KNOWN_COLUMNS = _columns(Occupation), _columns(KnownPoint)
_SETUP = OCCUPATION_COLUMNS.index("setup")


def row_of(record: Occupation | KnownPoint) -> dict[str, object]:
    """Without its id."""
    columns = OCCUPATION_COLUMNS if isinstance(record, Occupation) else KNOWN_COLUMNS
    row, details = {}, {}
    for field in fields(record):
        value = getattr(record, field.name)
        if field.name in columns:
            row[field.name] = json.dumps(value.flat()) if isinstance(value, Setup) else value
        elif value != field.default:
            details[field.name] = [doubt.as_json() for doubt in value] if field.name == "doubts" else value
    del row["id"]
    return row | {"deleted": int(record.deleted), "details": json.dumps(details)}


def occupation_of(row: tuple[Any, ...]) -> Occupation:
    values: tuple[Any, ...] = (*row[:_SETUP], _setup(row[_SETUP]), *row[_SETUP + 1 : -1])
    return Occupation(*values, **_details(row[-1]))


def known_point_of(row: tuple[Any, ...]) -> KnownPoint:
    return KnownPoint(*row[:-1], **_details(row[-1]))


def settings_of(text: str) -> JobSettings:
    values = json.loads(text)
    return JobSettings(**values | {"gate": Gate(**values["gate"])})


@lru_cache(maxsize=256)
def _setup(text: str) -> Setup:
    return Setup().changed(json.loads(text))


@lru_cache(maxsize=256)
def _details(text: str) -> dict[str, Any]:
    details: dict[str, Any] = json.loads(text)
    if "doubts" in details:
        details["doubts"] = tuple(map(Doubt.from_json, details["doubts"]))
    if "base" in details:
        details["base"] = Xyz(*details["base"])
    return details
