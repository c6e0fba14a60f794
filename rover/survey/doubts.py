"""Something to tell the surveyor, as a code and its values, so that it can be worded in any language."""

from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True)
class Finding:
    code: str
    values: dict[str, float | str] = field(default_factory=dict)

    def as_json(self) -> dict[str, object]:
        return {"code": self.code, "values": self.values}
