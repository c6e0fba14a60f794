"""What a column's header says about its content, in four languages."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from rover.formats.frame_names import heights_in_header, position_called
from rover.formats.points import vocabulary as known

PAIRS = {("e", "n"): "lv95", ("lat", "lon"): "etrs89", ("x", "y"): None}
"""The roles that place a point, and the frame that they suggest."""

_IN_A_NETWORK: dict[str | None, str] = {"y": "e", "x": "n", "z": "h", "date": "epoch"}
_SIGNS = str.maketrans(
    {"φ": "phi", "λ": "lambda", "σ": " sigma ", "±": " sigma ", "º": " "} | dict.fromkeys("Δ∆δ", " delta ")
)
_WITH_FRAME = re.compile(r"\b([enxyhz])(lv95|lv03|ln02|lhn95|95|03|02)\b")
_SPACED_FRAME = re.compile(r"\b(wgs|etrs|etrf|itrf|grs|chtrs|lv|mn) (\d+)\b")
_COMPOUND = re.compile(r"\b([enxy])(koord\w*|coord\w*)|\b(koord|coord)([enxy])\b")


@dataclass(frozen=True)
class Header:
    role: str | None
    system: str | None = None
    """The height system that it names: ours, "physical" (any above the sea), "foreign", or "ellipsoid" (either
    one), "bessel" or "grs80"."""
    position: str | None = None
    """The position frame that it names: lv95, lv03 or global."""
    scale: float = 1.0
    """Metres in its unit. With another, a column is no coordinate by its header."""
    is_weak: bool = False
    """Any other header of its role goes before it, as Nummer before id."""


def words_of(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:100]).translate(_SIGNS)
    letters = "".join(c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", letters.lower())


def names_a_pair(headers: Sequence[Header]) -> bool:
    roles = {header.role for header in headers}
    return any(roles >= set(pair) for pair in PAIRS)


def read_headers(names: Sequence[str]) -> list[Header]:
    """Some headers can only be understood beside the others."""
    words = [words_of(name) for name in names]
    # Photogrammetry's X_est and Y_est are estimates. Only one axis could be the French for east.
    estimates = sum(len(entry) == 2 and entry[0] in "xyz" and entry[1] == "est" for entry in words) > 1
    headers = [Header(None) if estimates and entry[1:] == ["est"] else _of_words(tuple(entry)) for entry in words]
    if ["neu"] in words:  # then "alt" is the German for old
        headers = [Header(None) if entry == ["alt"] else header for entry, header in zip(words, headers, strict=True)]
    if names_a_pair(headers):
        return headers
    # In site_east, site_north and site_height, the first word says only what the table is about.
    shared = [word for word, count in Counter(entry[0] for entry in words if len(entry) > 1).items() if count > 1]
    readings = [
        [
            _of_words(tuple(entry[1:] or ["name"])) if entry[:1] == [subject] else header
            for entry, header in zip(words, headers, strict=True)
        ]
        for subject in shared[:10]
        if subject not in known.NO_SUBJECT and subject not in known.ACCURACY
    ]
    fitting = list(filter(names_a_pair, readings))
    return fitting[0] if len(fitting) == 1 else headers


def read_header(text: str) -> Header:
    return _of_words(tuple(words_of(text)))


def read_network_header(text: str) -> Header:
    """For the tables of an adjustment, whose x is always north. Velocities are in millimetres unless it says."""
    words = words_of(text)
    bare, scale = _without_unit(words[:-1] if words[1:] and words[-1] in known.NETWORK_UNITS else words)
    if role := known.NETWORK_ROLE_OF_WORD.get("".join(bare)):
        return Header(role, scale=scale or (0.001 if role.endswith("velocity") else 1.0))
    header = read_header(text)
    return replace(header, role=_IN_A_NETWORK.get(header.role, header.role))


def _without_unit(words: Sequence[str]) -> tuple[list[str], float | None]:
    scale = next((known.UNITS[word] for word in words[1:] if word in known.UNITS), None)
    return [word for at, word in enumerate(words) if not (at and (word in known.UNITS or word == "in"))], scale


@lru_cache(maxsize=1024)
def _of_words(given: tuple[str, ...]) -> Header:
    bare, scale = _without_unit(given)
    joined = "".join(bare)
    if joined in known.POLE or (len(bare) > 1 and {*bare} & known.POLE_PARTS and {*bare} <= known.POLE_PHRASE):
        return Header("pole", scale=scale or 1.0)
    if sigma := _sigma(bare, scale):
        return sigma
    if scale and scale != 1:
        return Header(None, scale=scale)
    if role := known.ROLE_OF_WORD.get(joined):
        return Header(role, is_weak=joined in known.WEAK)
    return _of_phrase(" ".join(given))


def _sigma(words: list[str], scale: float | None) -> Header | None:
    if "".join(words) in known.SIGMA_IN_CENTIMETRES:
        return Header("sigma_h", scale=scale or 0.01)
    if "".join(words) in known.SIGMA or (len(words) == 2 and words[0] in ("s", "m") and words[1] in ("h", "z")):
        return Header("sigma_h", scale=scale or 1.0, is_weak=words != ["sigma", "h"])
    unframed = heights_in_header(" ".join(words))[1].split()
    rest = {word for word in unframed if not _position(word)} - known.ACCURACY - known.FILLERS
    rest -= {"type"} if "ecart" in words else set()
    if not known.ACCURACY.intersection(words) or not rest:
        return None
    # The H in "H RMS" is as often horizontal.
    is_vertical = rest <= known.VERTICAL or rest == {"x", "y", "z"} or (rest == {"h"} and {"gen", "sigma"} & {*words})
    return Header("sigma_h", scale=scale or 1.0, is_weak=True) if is_vertical else None


def _of_phrase(phrase: str) -> Header:
    phrase = _COMPOUND.sub(lambda found: f"{found[1] or found[4]} koord", phrase)
    words = _WITH_FRAME.sub(_axis_and_frame, _SPACED_FRAME.sub(r"\1\2", phrase)).split()
    if "alt" in words[1:] and known.ROLE_OF_WORD.get(words[0]) == "h":  # in "Höhe alt", it is the German for old
        return Header(None)
    if any(known.ROLE_OF_WORD.get(word) in ("h", "z") for word in words):
        words = [word for word in words if word not in known.POINT]
    systems, rest = heights_in_header(" ".join(words))
    if len(systems) > 1:  # their difference, perhaps
        return Header(None)
    system = systems.pop() if systems else None
    position = next(filter(None, map(_position, reversed(words))), None)
    roles = [known.ROLE_OF_WORD.get(word) for word in rest.split() if not (word in known.FILLERS or _position(word))]
    # In "Y (Ost)" and "Z / Höhe", the word outranks the letter.
    different = set(roles) - {"x", "y", "z"} if len(set(roles)) == 2 and None not in roles else set(roles)
    role = different.pop() if len(different) == 1 else "h" if system and not roles else None
    role = "h" if role == "z" and system else role
    if role == "h" and position == "global" and system in (None, "ellipsoid"):
        system = "grs80"
    return Header(role, system, position)


def _position(word: str) -> str | None:
    position = position_called(word)
    return position if position in ("lv95", "lv03") else "global" if position or word in known.GLOBAL else None


def _axis_and_frame(found: re.Match[str]) -> str:
    """swisstopo's e95, y03, h02 and h95."""
    axis, frame = found.groups()
    years = {"02": "ln02", "95": "lhn95", "03": "lv03"} if axis in "hz" else {"95": "lv95", "03": "lv03"}
    # Beside x95 and y95, z95 belongs to LV95 and says nothing of its height system.
    return f"{axis} {'lv95' if found[0] == 'z95' else years.get(frame, frame)}"
