"""Code lists as CSV: a header, and a row for each code."""

import csv
import io
from collections.abc import Iterable

from rover.formats.columns import as_text, unguarded
from rover.formats.output import size_text
from rover.formats.points.headers import words_of
from rover.formats.points.options import ReadOptions
from rover.formats.points.sheet import label_of
from rover.formats.points.table import read_rows
from rover.geodesy.errors import RoverError
from rover.survey.features.codes import MOST_CODES, Attribute, Code, Kind

LARGEST_CODE_LIST = 2**20

_COLUMNS = {
    "code": ("code", "codice"),
    "label": ("label", "description", "name", "bezeichnung", "beschreibung", "designation", "descrizione"),
    "kind": ("kind", "type", "geometry", "geometrie", "geometria", "art", "typ", "tipo"),
    "colour": ("colour", "color", "farbe", "couleur", "colore"),
    "attributes": ("attributes", "attribute", "attributs", "attributi"),
}
_KINDS: dict[Kind, tuple[str, ...]] = {
    "point": ("", "point", "punkt", "punto"),
    "line": ("line", "linie", "ligne", "linea"),
    "area": ("area", "polygon", "flache", "flaeche", "surface", "superficie"),
}
_NUMBER = "number"


def read_codes(content: bytes) -> list[Code]:
    """One bad row refuses the list."""
    if len(content) > LARGEST_CODE_LIST:
        raise RoverError(f"A code list is at most {size_text(LARGEST_CODE_LIST)}.")
    rows = list(read_rows(io.BytesIO(content), ReadOptions(), [], _judge))
    at = next((at for at, (_, cells) in enumerate(rows) if "code" in map(_role, cells)), len(rows))  # below any title
    line, header = rows[at] if rows[at:] else (1, [])
    codes: dict[str, Code] = {}
    try:
        roles = _roles(header)
        for line, row in rows[at + 1 :]:  # noqa: B007
            cells = [" ".join(label_of(unguarded(cell)).split()) for cell in row]
            is_comment = cells[0].startswith(("# ", "//")) and not any(cells[1:])
            if is_comment or list(map(_role, cells[: len(roles)])) == roles:
                continue
            if any(cells[len(roles) :]):
                raise RoverError("It has more cells than the header. Put a list of attributes in quotes.")
            code = _code(dict(zip(roles, cells, strict=False)))
            if codes.setdefault(code.code, code) != code:
                raise RoverError(f"The code {code.code!r} is there twice.")
    except RoverError as error:
        raise RoverError(f"The code list was not imported. Line {line}: {error}") from None
    if not 0 < len(codes) <= MOST_CODES:
        raise RoverError(f"A code list has 1 to {MOST_CODES} codes.")
    return list(codes.values())


def _role(cell: str) -> str:
    word = "".join(words_of(cell))
    return next((role for role, words in _COLUMNS.items() if word in words), "")


def _judge(rows: list[list[str]]) -> tuple[int, ...]:
    """By the header. With a single column, spaces part nothing."""
    known = [roles for cells in rows if "code" in (roles := set(map(_role, cells)) - {""})]
    return len(known[0]) if known else 0, -sum(len(cells) > len(known[0]) for cells in rows) if known else 0


def _roles(header: list[str]) -> list[str]:
    names = [name.strip() for name in header]
    while names and not names[-1]:
        names.pop()
    roles = list(map(_role, names))
    if "" in roles:
        raise RoverError(f"The column {names[roles.index('')][:40]!r} is none of {', '.join(_COLUMNS)}. Remove it.")
    if "code" not in roles or len(set(roles)) < len(roles):
        raise RoverError(f"The header names the column code, and may name {', '.join(list(_COLUMNS)[1:])}, each once.")
    return roles


def _code(cells: dict[str, str]) -> Code:
    written = cells.get("kind", "")
    kind = next((kind for kind, names in _KINDS.items() if "".join(words_of(written)) in names), None)
    if kind is None:
        raise RoverError(f"{written[:40]!r} is none of point, line and area.")
    attributes = tuple(_attribute(entry) for entry in cells.get("attributes", "").split(",") if entry.strip())
    return Code(cells.get("code", ""), kind, cells.get("colour", "").lower(), attributes, cells.get("label", ""))


def _attribute(entry: str) -> Attribute:
    name, _, values = (part.strip() for part in entry.partition("="))
    if values.lower() == _NUMBER:
        return Attribute(name, is_number=True)
    return Attribute(name, choices=tuple(value.strip() for value in values.split("|") if value.strip()))


def write_codes(codes: Iterable[Code]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";")
    writer.writerow(_COLUMNS)
    for code in codes:
        entries = (f"{a.name}={_NUMBER if a.is_number else '|'.join(a.choices)}".rstrip("=") for a in code.attributes)
        writer.writerow(map(as_text, (code.code, code.label, code.kind, code.colour, ", ".join(entries))))
    return text.getvalue().encode("utf-8-sig")
