"""How a static baseline was computed and how it settled, kept in the job beside its occupation for the report."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from rover.survey.doubts import Doubt
from rover.survey.records import Occupation
from rover.survey.store import JobStore

_KIND, _VERSION = "baseline", 1


class Settling(NamedTuple):
    """The solution after so many seconds, in metres from the result."""

    seconds: float
    east: float
    north: float
    up: float
    fixed: bool


@dataclass(frozen=True)
class BaselineRecord:
    request: str
    """Its occupation's."""
    base: str
    engine: str
    reasons: list[Doubt]
    options: Mapping[str, str]
    """RTKLIB's, where they were chosen or overridden."""
    settling: list[Settling]

    def as_json(self) -> dict[str, Any]:
        reasons = [doubt.as_json() for doubt in self.reasons]
        return vars(self) | {"reasons": reasons, "settling": [list(point) for point in self.settling]}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "BaselineRecord":
        reasons, settling = map(Doubt.from_json, stored["reasons"]), (Settling(*row) for row in stored["settling"])
        return cls(stored["request"], stored["base"], stored["engine"], [*reasons], stored["options"], [*settling])


def store_records(store: JobStore, job_id: int, records: Iterable[BaselineRecord]) -> None:
    for record in records:
        store.documents.put(job_id, _KIND, record.request, _VERSION, record.as_json())


def records_of(store: JobStore, job_id: int) -> list[tuple[Occupation, BaselineRecord]]:
    """Of the occupations that the job still has. One that replaced another has a word added to its request."""
    records = {
        doc.key: BaselineRecord.from_json(doc.content) for doc in store.documents.of_kind(job_id, _KIND, _VERSION)
    }
    return [
        (made, record)
        for made in store.occupations(job_id)
        if (record := records.get(made.request) or records.get(made.request.rpartition(" ")[0]))
    ]
