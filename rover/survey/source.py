"""What a correction source's coordinates mean. The stream does not say, so its name, its table or the user must."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias, get_args

from rover.geodesy.epochs import LHN95_EPOCH, checked_epoch
from rover.geodesy.errors import RoverError

SourceEpoch: TypeAlias = Literal["measurement", "reference", "static"] | float
SourceHeights: TypeAlias = Literal["ellipsoidal", "ln02"]
SourceFrame: TypeAlias = Literal["etrs89", "itrf2020", "itrf2014"]
Basis: TypeAlias = Literal["default", "name", "table", "user"]
Claims: TypeAlias = Mapping[str, Any]
"""Some of a Source's fields."""

# According to Pix4D's ntrip-catalog, swipos applies HTRANS on the mountpoints that are named for LN02.
_BY_NAME: tuple[tuple[str, Claims], ...] = (
    ("LV95|MN95|LHN95|RAN95|LN02|NF02|LF02", {"epoch": "static"}),
    ("LN02|NF02|LF02", {"heights": "ln02"}),
    ("GISGEO|VRS", {"permanent": True}),
    ("LV03|MN03", {"frame": "lv03"}),
    ("ITRF_?(20)?14|IGS14", {"frame": "itrf2014"}),
    ("ITRF_?2020|ITRF_?20(?![0-9])|IGS20", {"frame": "itrf2020"}),
)


def parse_source_epoch(text: str | float) -> SourceEpoch:
    word: Any = str(text).strip().lower()
    try:
        epoch: SourceEpoch = word if word in ("measurement", "reference", "static") else checked_epoch(word)
    except RoverError:
        raise RoverError(
            f"{text!r} is not an epoch: write measurement, static, reference, or a year such as 2026.5."
        ) from None
    return epoch


@dataclass(frozen=True)
class Source:
    name: str = ""
    """The caster and mountpoint. Empty where the receiver gets its corrections by itself."""
    epoch: SourceEpoch = "measurement"
    """Of the base's coordinates, and so of every RTK position."""
    heights: SourceHeights = "ellipsoidal"
    """ln02 for a service that applies HTRANS on its side."""
    frame: SourceFrame | Literal["lv03"] | None = None
    """Undeclared, positions count as ETRS89 and PPP solutions are refused. lv03 is always refused."""
    from_static: bool = False
    """Its base was moved to `epoch` from static coordinates, and keeps their uncertain epoch."""
    permanent: bool | None = None
    """Whether its base is a permanent station, which both occupations of a point may use. None if nobody has said."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "epoch", parse_source_epoch(self.epoch))
        if self.heights not in get_args(SourceHeights):
            raise RoverError(f"The source's heights are ellipsoidal or ln02, not {self.heights!r}.")
        if self.frame not in (None, "lv03", *get_args(SourceFrame)):
            raise RoverError(f"The source's frame is etrs89, itrf2020 or itrf2014, not {self.frame!r}.")
        if self.epoch == "static" and self.is_itrf:
            raise RoverError("ITRF coordinates drift by 2.5 cm a year, and are never static. State the source's epoch.")

    @property
    def is_itrf(self) -> bool:
        return self.frame in ("itrf2020", "itrf2014")

    @property
    def meaning(self) -> "Source":
        """Two sources that are equal in this give the same coordinates."""
        return replace(self, name="", frame=self.frame or "etrs89", permanent=None)

    def pinned(self, reference_epoch: float) -> "Source":
        """What is stored names the year, since "reference" would mean another one under a later model pack."""
        return replace(self, epoch=reference_epoch) if self.epoch == "reference" else self

    def year(self, reference_epoch: float) -> float | None:
        """None for the epoch of the measurement."""
        if isinstance(self.epoch, float):
            return self.epoch
        return {"reference": reference_epoch, "static": LHN95_EPOCH}.get(self.epoch)


def epoch_of_mountpoint(name: str) -> SourceEpoch | None:
    """MEASUREMENT, REFERENCE and EPOCH_<year> name their epoch."""
    found = re.fullmatch(r"(MEASUREMENT|REFERENCE)|EPOCH_(\d{4}(?:\.\d{1,4})?)", name.upper(), re.ASCII)
    try:
        return parse_source_epoch(found[1] or found[2]) if found else None
    except RoverError:
        return None


def claims_of_name(mountpoint: str) -> Claims:
    claims = {key: v for pattern, said in _BY_NAME if re.search(pattern, mountpoint.upper()) for key, v in said.items()}
    if claims.get("frame") == "lv03":
        claims["epoch"] = "static"
    return claims | ({"epoch": epoch} if (epoch := epoch_of_mountpoint(mountpoint)) else {})


def source_of(name: str, mountpoint: str, table: Claims, user: Claims) -> tuple[Source, dict[str, Basis]]:
    """And on whose word each field rests: the user's outranks the source table's, and that outranks the name."""
    ranked: tuple[tuple[Basis, Claims], ...] = ("name", claims_of_name(mountpoint)), ("table", table), ("user", user)
    values = {key: value for _, claims in ranked for key, value in claims.items()}
    bases = {key: basis for basis, claims in ranked for key in claims}
    if str(values.get("frame")).startswith("itrf") and values.get("epoch") == "static" and bases["epoch"] != "user":
        del values["epoch"], bases["epoch"]
    return Source(name, **values), bases
