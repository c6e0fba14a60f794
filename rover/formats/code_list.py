"""Code lists as CSV: a header, and a row for each code."""

import codecs
import csv
import io
import re
from collections.abc import Iterable

from rover.formats.output import size_text
from rover.geodesy.errors import RoverError
from rover.survey.features.codes import MOST_CODES, Attribute, Code, Kind

LARGEST_CODE_LIST = 2**20

_COLUMNS = {
    "code": ("code", "codice"),
    "label": ("label", "description", "name", "bezeichnung", "beschreibung", "désignation", "descrizione"),
    "kind": ("kind", "type", "geometry", "art", "typ", "tipo"),
    "colour": ("colour", "color", "farbe", "couleur", "colore"),
    "attributes": ("attributes", "attribute", "attributs", "attributi"),
}
_KINDS: dict[Kind, tuple[str, ...]] = {
    "point": ("", "point", "punkt", "punto"),
    "line": ("line", "linie", "ligne", "linea"),
    "area": ("area", "polygon", "fläche", "surface", "superficie"),
}
_NUMBER = "number"
_HEADER = re.compile(r'^(?:.*[;,\t])?[ "]*(?:code|codice)[ "]*(?:[;,\t\r]|$)', re.IGNORECASE | re.MULTILINE)


def read_codes(content: bytes) -> list[Code]:
    """One bad row refuses the list."""
    if len(content) > LARGEST_CODE_LIST:
        raise RoverError(f"A code list is at most {size_text(LARGEST_CODE_LIST)}.")
    text = _decoded(content)
    header = _HEADER.search(text)  # a title may stand above it
    skipped, text = (text.count("\n", 0, header.start()), text[header.start() :]) if header else (0, "")
    separator = max(";\t,", key=text.partition("\n")[0].count)
    rows = csv.reader(io.StringIO(text, newline=""), delimiter=separator, strict=True)
    codes: dict[str, Code] = {}
    try:
        roles = _roles(next(rows, []))
        for row in rows:
            cells = [" ".join(cell.split()) for cell in row]
            if any(cells[len(roles) :]):
                raise RoverError("It has more cells than the header. Put a list of attributes in quotes.")
            if any(cells):
                code = _code(dict(zip(roles, cells, strict=False)))
                if codes.setdefault(code.code, code) != code:
                    raise RoverError(f"The code {code.code!r} is there twice.")
    except (csv.Error, RoverError) as error:
        raise RoverError(f"The code list was not imported. Line {skipped + max(rows.line_num, 1)}: {error}") from None
    if not 0 < len(codes) <= MOST_CODES:
        raise RoverError(f"A code list has 1 to {MOST_CODES} codes.")
    return list(codes.values())


def _decoded(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", "replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        if not content.decode("utf-8", "ignore").isascii():
            raise RoverError("The code list mixes two encodings. Save it again as UTF-8.") from None
        return content.decode("cp1252", "replace")


def _roles(header: list[str]) -> list[str]:
    names = [name.strip().lower() for name in header]
    while names and not names[-1]:
        names.pop()
    roles = [next((role for role, known in _COLUMNS.items() if name in known), "") for name in names]
    if "" in roles:
        raise RoverError(f"The column {names[roles.index('')][:40]!r} is none of {', '.join(_COLUMNS)}. Remove it.")
    if "code" not in roles or len(set(roles)) < len(roles):
        raise RoverError(f"The header names the column code, and may name {', '.join(list(_COLUMNS)[1:])}, each once.")
    return roles


def _code(cells: dict[str, str]) -> Code:
    written = cells.get("kind", "")
    kind = next((kind for kind, names in _KINDS.items() if written.lower() in names), None)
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
        writer.writerow([code.code, code.label, code.kind, code.colour, ", ".join(entries)])
    return text.getvalue().encode("utf-8-sig")
