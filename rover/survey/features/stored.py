"""A job's features in the store's documents. All have version 1."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from rover.geodesy.errors import NotFoundError
from rover.survey.documents import Document
from rover.survey.features.codes import STARTER_CODES, Attributes, Code, checked_attributes
from rover.survey.features.constructions import Construction
from rover.survey.features.designs import Target
from rover.survey.features.lines import Line, Member
from rover.survey.store import JobStore

_VERSION = 1


@dataclass(frozen=True)
class Features:
    """Of one job. Attributes and what was staked are kept under a point's key."""

    store: JobStore
    job: int

    def _all(self, kind: str) -> dict[str, Any]:
        return {each.key: each.content for each in self.store.documents.of_kind(self.job, kind, _VERSION)}

    def _put(self, kind: str, key: str, content: object, data: bytes | None = None) -> None:
        self.store.documents.put(self.job, kind, key, _VERSION, content, data)

    def document(self, kind: str, key: str) -> Document:
        if found := self.store.documents.get(self.job, kind, key, _VERSION):
            return found
        raise NotFoundError(f"This job has no such {kind}.")

    def codes(self) -> Sequence[Code]:
        own = self._all("codes").get("list")
        return [Code.from_json(code) for code in own] if own else STARTER_CODES

    def code(self, name: str) -> Code | None:
        return next((code for code in self.codes() if code.code == name), None)

    def save_codes(self, codes: Sequence[Code]) -> None:
        """None at all brings the starter list back."""
        self._put("codes", "list", [asdict(code) for code in codes])

    def lines(self) -> dict[str, Line]:
        return {key: Line.from_json(content) for key, content in self._all("line").items()}

    def line(self, key: str) -> Line:
        return Line.from_json(self.document("line", key).content)

    def save_line(self, key: str, line: Line) -> None:
        self._put(
            "line", key, asdict(replace(line, attributes=checked_attributes(line.attributes, self.code(line.code))))
        )

    def extended_line(self, key: str, code: str, member: Member, attributes: Attributes) -> Line:
        """A new key starts a line, with these attributes."""
        lines = self.lines()
        if line := lines.get(key):
            return replace(line, members=(*line.members, member))
        number = 1 + max((line.number for line in lines.values() if line.code == code), default=0)
        listed = self.code(code)
        return Line(code, number, (member,), is_area=bool(listed and listed.kind == "area"), attributes=attributes)

    def attributes(self) -> dict[str, Attributes]:
        return self._all("attributes")

    def save_attributes(self, point: str, attributes: Attributes) -> None:
        self._put("attributes", point, attributes)

    def photos(self) -> dict[str, str]:
        """Each one's point."""
        return {key: content["point"] for key, content in self._all("photo").items()}

    def save_photo(self, key: str, point: str, picture: bytes) -> None:
        self._put("photo", key, {"point": point}, picture)

    def constructions(self) -> dict[str, Construction]:
        return {
            key: Construction(**each | {name: tuple(each[name]) for name in ("parents", "lengths")})
            for key, each in self._all("construction").items()
        }

    def save_construction(self, key: str, construction: Construction) -> None:
        self._put("construction", key, asdict(construction))

    def staked(self) -> dict[str, Target]:
        return {key: Target(**content) for key, content in self._all("staked").items()}

    def save_staked(self, point: str, target: Target) -> None:
        self._put("staked", point, asdict(target))

    def drawings(self) -> dict[str, dict[str, Any]]:
        return self._all("drawing")

    def save_drawing(self, key: str, about: Mapping[str, Any], packed: bytes | None = None) -> None:
        self._put("drawing", key, about, packed)
