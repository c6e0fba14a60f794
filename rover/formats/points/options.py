"""What a user can say about a file where its content leaves a doubt, and the limits on its size."""

from dataclasses import dataclass, field

from rover.geodesy.errors import RoverError

LARGEST_FILE = 2 * 2**30
LARGEST_IN_MEMORY = 256 * 2**20
"""For GeoJSON, and for xlsx once unpacked."""
LONGEST_LINE = 65_536

ROLES = ("name", "e", "n", "lat", "lon", "x", "y", "z", "h", "epoch", "sigma_h", "frame", "code", "note")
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

    def __post_init__(self) -> None:
        if self.separator is not None:
            object.__setattr__(self, "separator", _SEPARATOR_NAMES.get(self.separator, self.separator))
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n'):
            raise RoverError("--separator is one character, or tab or space.")
        if self.decimal not in (None, ".", ","):
            raise RoverError("--decimal is . or ,")
        if self.date_order not in (None, "dmy", "mdy"):
            raise RoverError("--date-order is dmy or mdy.")
        if unknown := [role for role in self.columns if role not in ROLES]:
            raise RoverError(f"--column takes ROLE=HEADER with a role out of {', '.join(ROLES)}, not {unknown[0]!r}.")
