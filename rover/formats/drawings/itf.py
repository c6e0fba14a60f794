"""The syntax of an INTERLIS 1 transfer. Its fields have no names: only a model says what they are."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from rover.formats.drawings.builder import Builder, number
from rover.geodesy.errors import RoverError
from rover.survey.geometry import Vertex, bulge_through

_UNDEFINED, _CONTINUED = "@", "\\"
_STRUCTURE = ("MTID", "ETAB", "ETOP", "EMOD", "ELIN", "LATT", "PERI", "EEDG", "EDGE", "FACE", "EFAC")


@dataclass
class Row:
    id: str
    fields: list[str]
    lines: list[list[Vertex]] = field(default_factory=list)

    def __getitem__(self, place: int) -> str:
        """Empty if it is undefined or absent."""
        return self.fields[place] if place < len(self.fields) and self.fields[place] != _UNDEFINED else ""


@dataclass
class Table:
    model: str
    topic: str
    name: str
    rows: list[Row] = field(default_factory=list)


def read_tables(text: str, builder: Builder) -> list[Table]:
    tables: list[Table] = []
    model = topic = ""
    on_arc = None
    for at, (word, *fields) in _statements(text):
        rows = tables[-1].rows if tables else None
        if word == "ENDE":
            return tables
        if word == "MODL":
            model = " ".join(fields)
        elif word == "TOPI":
            topic = " ".join(fields)
        elif word == "TABL":
            builder.spend(features=1)
            tables.append(Table(model, topic, " ".join(fields)))
        elif word == "OBJE" and fields and rows is not None:
            builder.spend(vertices=1)
            rows.append(Row(fields[0], fields[1:]))
        elif word == "STPT" and rows and not on_arc:
            rows[-1].lines.append([_vertex(fields, at)])
        elif word == "ARCP" and rows and rows[-1].lines and not on_arc:
            on_arc = _vertex(fields, at)
        elif word == "LIPT" and rows and rows[-1].lines:
            line, end = rows[-1].lines[-1], _vertex(fields, at)
            if on_arc:
                line[-1], on_arc = line[-1]._replace(bulge=bulge_through(line[-1], on_arc, end)), None
            line.append(end)
        elif word not in _STRUCTURE or on_arc:
            raise RoverError(f"Line {at} is not INTERLIS 1: {word[:20]!r} cannot stand there. Export the file again.")
    raise RoverError("The INTERLIS file is cut short: it does not end with ENDE. Get it again.")


def _statements(text: str) -> Iterator[tuple[int, list[str]]]:
    """From MTID on, since free text comes before it."""
    begun = False
    pending: list[str] = []
    for at, line in enumerate(text.replace("\r\n", "\n").replace("\r", "\n").split("\n"), 1):
        words = [word for word in line.replace("\t", " ").split(" ") if word]
        begun = begun or words[:1] == ["MTID"]
        if not begun or not words:
            continue
        pending += words[1:] if pending and words[0] == "CONT" else words
        if pending[-1] == _CONTINUED:
            pending.pop()
        else:
            yield at, pending
            pending = []


def _vertex(fields: list[str], at: int) -> Vertex:
    if len(fields) not in (2, 3):
        raise RoverError(f"Line {at} does not hold two or three coordinates. Export the file again.")
    e, n, *h = (number(text, f"A coordinate in line {at}") for text in fields)
    return Vertex(e, n, h[0] if h else None)
