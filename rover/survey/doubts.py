"""A doubt: what qualifies a number, or stands in its place. It travels with the number, and is worded only at the edge.

Each code has its words as `doubt.<code>` in `rover/ui/text`.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from rover.geodesy.outcome import Caution, Reason


class Weight(StrEnum):
    NOTE = "note"
    """Worth knowing. The number is as good as its sigma."""
    WARNING = "warning"
    """The number stands, but may be worse than its sigma."""
    NO_NUMBER = "no_number"


@dataclass(frozen=True, slots=True)
class Doubt:
    code: str
    weight: Weight
    values: Mapping[str, float | str] = field(default_factory=dict, hash=False)

    def as_json(self) -> dict[str, Any]:
        return {"code": self.code, "weight": self.weight.value, "values": dict(self.values)}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Doubt":
        return cls(stored["code"], Weight(stored["weight"]), stored["values"])


def note(code: str, /, **values: float | str) -> Doubt:
    return Doubt(code, Weight.NOTE, values)


def warning(code: str, /, **values: float | str) -> Doubt:
    return Doubt(code, Weight.WARNING, values)


def no_number(code: str, /, **values: float | str) -> Doubt:
    return Doubt(code, Weight.NO_NUMBER, values)


def carried(text: str, weight: Weight = Weight.WARNING) -> Doubt:
    """What a file said of its own number, which goes on in the file's words."""
    return Doubt("carried", weight, {"text": text})


def of_geodesy(outcome: Reason | Caution) -> Doubt:
    return Doubt(outcome.name.lower(), Weight.NO_NUMBER if isinstance(outcome, Reason) else Weight.WARNING)


def weighing(weight: Weight, doubts: Iterable[Doubt]) -> list[Doubt]:
    """Each once, in their order."""
    return list(dict.fromkeys(doubt for doubt in doubts if doubt.weight is weight))
