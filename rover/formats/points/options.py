"""What a user can say about a file where its content leaves a doubt, and the limits on its size."""

import re
from dataclasses import dataclass, field

from rover.geodesy.errors import RoverError

LARGEST_FILE = 2 * 2**30
LARGEST_IN_MEMORY = 256 * 2**20
"""For GeoJSON, and for xlsx once unpacked."""
LONGEST_LINE = 65_536

ROLES = (
    *("name", "e", "n", "lat", "lon", "x", "y", "z", "h", "epoch", "sigma_h", "code", "note", "type"),
    *("frame", "fit", "fix", "status", "warning", "verdict"),
)
LIST_ROLES = ("name", "start", "end", "pole", "date", "code", "note")
"""In a list of occupations."""
_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


@dataclass(frozen=True)
class ReadOptions:
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    sheet: str | None = None
    columns: dict[str, str] = field(default_factory=dict)
    """By role: a header, a number from 1, or nothing to say that there is no such column."""
    layers: tuple[str, ...] = ()
    """Of a drawing. With none, all are read."""
    offset: tuple[float, float] | None = None
    """Added to east and north, for a file that leaves out their leading digits."""

    def __post_init__(self) -> None:
        if self.separator is not None:
            object.__setattr__(self, "separator", _SEPARATOR_NAMES.get(self.separator, self.separator))
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n'):
            raise RoverError("--separator is one character, or tab or space.")
        if self.decimal not in (None, ".", ","):
            raise RoverError("--decimal is . or ,")
        if self.date_order not in (None, "dmy", "mdy"):
            raise RoverError("--date-order is dmy or mdy.")
        if unknown := [role for role in self.columns if role not in ROLES + LIST_ROLES]:
            raise RoverError(f"--column takes ROLE=HEADER with a role out of {', '.join(ROLES)}, not {unknown[0]!r}.")


def parse_offset(text: str | None) -> tuple[float, float] | None:
    if not text:
        return None
    parts = re.fullmatch(r" *(\d{1,7}(?:\.\d+)?) *[,/ ] *(\d{1,7}(?:\.\d+)?) *", text.replace("'", ""), re.ASCII)
    if not parts:
        raise RoverError("--offset takes the metres to add to east and north, as in 2600000,1100000.")
    return float(parts[1]), float(parts[2])
