"""Codes: what a point is, whether such points make a line or an area, and what is noted about them."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, get_args

from rover.geodesy.errors import RoverError
from rover.survey.records import check_text

Kind: TypeAlias = Literal["point", "line", "area"]
Attributes: TypeAlias = Mapping[str, str | float]

MOST_CODES, MOST_ATTRIBUTES = 2000, 30
_LONGEST_VALUE = 500


@dataclass(frozen=True)
class Attribute:
    name: str
    is_number: bool = False
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Code:
    code: str
    kind: Kind = "point"
    colour: str = ""
    """As #rrggbb."""
    attributes: tuple[Attribute, ...] = ()
    label: str = ""
    """The starter list has none: its words are the texts `code.<code>`."""

    def __post_init__(self) -> None:
        check_text("code", self.code, required=True)
        check_text("label", self.label)
        if self.kind not in get_args(Kind) or not re.fullmatch(r"(#[0-9a-f]{6})?", self.colour):
            raise RoverError("A code is a point, a line or an area, and its colour is written as #0a4fb5.")
        names = [attribute.name for attribute in self.attributes]
        if len(set(names)) < len(names) or len(names) > MOST_ATTRIBUTES:
            raise RoverError(f"A code has up to {MOST_ATTRIBUTES} attributes, each named differently.")
        for attribute in self.attributes:
            for text in attribute.name, *attribute.choices:
                check_text("attribute", text, required=True)

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Code":
        attributes = (Attribute(a["name"], a["is_number"], tuple(a["choices"])) for a in stored["attributes"])
        return cls(**{**stored, "attributes": tuple(attributes)})


def checked_attributes(given: Attributes, code: Code | None) -> dict[str, str | float]:
    """Without the empty ones. An attribute that the code does not list is kept: the list may have changed."""
    if len(given) > MOST_ATTRIBUTES:
        raise RoverError(f"A point or line has up to {MOST_ATTRIBUTES} attributes.")
    numbers = {attribute.name for attribute in code.attributes if attribute.is_number} if code else set()
    filled = {name: value for name, value in given.items() if value != ""}
    for name, value in filled.items():
        check_text("attribute's name", name, required=True)
        check_text(f"attribute {name}", str(value), _LONGEST_VALUE)
        if name in numbers if isinstance(value, str) else not math.isfinite(value):
            raise RoverError(f"The attribute {name} is a number.")
    return filled


def _one_of(name: str, *choices: str) -> Attribute:
    return Attribute(name, choices=choices)


_DIAMETER = Attribute("diameter", is_number=True)
_LEVEL = _one_of("level", "top", "axis", "invert")
_PIPE = _one_of("material", "PE", "PVC", "PP", "cast_iron", "steel", "concrete", "stoneware"), _DIAMETER, _LEVEL
_DUCT = Attribute("ducts", is_number=True), _DIAMETER, _LEVEL

STARTER_CODES = (
    Code("WATER", "line", "#1565e0", _PIPE),
    Code("SEWER", "line", "#8e24aa", _PIPE),
    Code("GAS", "line", "#c79100", _PIPE),
    Code("POWER", "line", "#e02424", _DUCT),
    Code("TELECOM", "line", "#149447", _DUCT),
    Code("HEAT", "line", "#ef6c00", _PIPE),
    Code("MANHOLE", "point", "#8e24aa", (_DIAMETER, _one_of("level", "cover", "invert"))),
    Code("VALVE", "point", "#1565e0"),
    Code("HYDRANT", "point", "#1565e0", (Attribute("number"),)),
    Code("MAST", "point", "#e02424"),
    Code("GROUND", "point", "#8d6e4f"),
    Code("TOP", "line", "#8d6e4f"),
    Code("TOE", "line", "#6b8e23"),
    Code("ROAD", "line", "#607080"),
    Code("WALL", "line", "#795548"),
    Code("FENCE", "line", "#00897b"),
    Code("TREE", "point", "#149447", (Attribute("species"),)),
    Code("BOUNDARY", "point", "#d81b60", (_one_of("mark", "stone", "bolt", "cross", "peg"),)),
    Code("BUILDING", "area", "#d84315"),
    Code("PIT", "area", "#c79100"),
)
