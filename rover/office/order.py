"""What an office run is asked to do. `rover process`, `rover baseline` and the app's Office page all fill this."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from datetime import UTC, date, tzinfo
from pathlib import Path
from typing import Any, ClassVar, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from firmware_bridge.messages.fix import day_number
from rover.formats.catalogue import Words
from rover.formats.points.options import ReadOptions
from rover.geodesy.errors import RoverError
from rover.survey.records import Occupation
from rover.survey.setup import SETUP_FIELDS, HeightChoice, Setup
from rover.survey.source import source_of
from rover.survey.track import Appointment


@dataclass(frozen=True, kw_only=True)
class Order:
    """It names no file, so that it may come over HTTP. What is None is left to a recording, a job or a header."""

    __pydantic_config__: ClassVar[Any] = {"extra": "forbid", "allow_inf_nan": False}

    kind: Literal["logs", "static", "kinematic"] = "logs"
    height: str | None = None
    epoch: str | None = None
    day: date | None = None

    pole: float | None = None
    antenna_offset: float | None = None
    tilt_compensated: bool | None = None
    tilt_kind: str | None = None
    altitude_is_ellipsoidal: bool | None = None
    altitude_is_sea_level: bool | None = None
    source_epoch: str | None = None
    source_heights: str | None = None
    source_frame: str | None = None
    source_permanent: bool | None = None
    mountpoint: str | None = None

    job: str | None = None
    """The name of the job that takes the occupations; it is made if need be."""
    keep_job_settings: bool = False
    """The height and the epoch are for the rows, and for a job only if it is new."""
    category: str | None = None
    level: int | None = None
    stops: float | None = None
    time_zone: str = "UTC"
    language: str = "en"
    list_options: ReadOptions = field(default_factory=ReadOptions)
    """For reading the list of occupations."""

    name: str | None = None
    base_position: tuple[float, ...] | None = None
    """Three coordinates for each base that is given any."""
    base_from_header: bool = False
    base_frame: str | None = None
    base_epoch: str | None = None
    base_height: float | None = None
    antenna: str | None = None
    base_antenna: str | None = None
    keep_antex: bool = False
    """The antenna files go into the data folder, once the run has succeeded."""
    engine: str | None = None
    rtklib: tuple[str, ...] = ()
    """RTKLIB's options to override, as KEY=VALUE."""

    def __post_init__(self) -> None:
        """A slip is refused now rather than after the work."""
        Words(self.language)
        HeightChoice().overridden(self.height, self.epoch)
        Setup().changed(self.setup)
        self.zone()
        if self.stops is not None and not self.stops > 0:
            raise RoverError("--stops takes the least length of a stop in seconds, such as 30.")
        if len(self.base_position or ()) % 3:
            raise RoverError("A base's position is three coordinates, and several bases have three each.")
        if self.day and not 1980 <= self.day.year < 2200:
            raise RoverError(f"{self.day} is not a day on which GNSS can have measured.")

    @classmethod
    def of(cls, options: Mapping[str, Any], **more: Any) -> Self:
        """From a command's parameters, by their names."""
        names = {own.name for own in fields(cls)}
        return cls(**{name: value for name, value in options.items() if name in names} | more)

    @property
    def first_day(self) -> int | None:
        return day_number(self.day) if self.day else None

    @property
    def base_positions(self) -> list[tuple[float, ...]]:
        numbers = self.base_position or ()
        return [numbers[start : start + 3] for start in range(0, len(numbers), 3)]

    @property
    def setup(self) -> dict[str, Any]:
        """The fields of the set-up that the user gave. A mountpoint stands for a whole source."""
        given = {name: value for name, value in vars(self).items() if name in SETUP_FIELDS and value is not None}
        if self.mountpoint is None:
            return given
        stated = {name.removeprefix("source_"): value for name, value in given.items() if name.startswith("source_")}
        source, _ = source_of(self.mountpoint, self.mountpoint, {}, stated)
        return given | {f"source_{name}": value for name, value in vars(source).items()}

    def zone(self) -> tzinfo:
        try:
            return UTC if self.time_zone.upper() == "UTC" else ZoneInfo(self.time_zone)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise RoverError(f"{self.time_zone!r} is not a time zone. Write UTC or Europe/Zurich.") from None


@dataclass(frozen=True, kw_only=True)
class Files:
    """An order's inputs."""

    logs: Sequence[Path] = ()
    occupations: Path | None = None
    rover: Sequence[Path] = ()
    base: Sequence[Path] = ()
    nav: Sequence[Path] = ()
    antex: Sequence[Path] = ()
    fit: Path | None = None

    def all(self) -> list[Path]:
        single = [path for path in (self.occupations, self.fit) if path]
        return [*self.logs, *self.rover, *self.base, *self.nav, *self.antex, *single]


@dataclass(frozen=True, kw_only=True)
class Wanted:
    """The stays that a static baseline knows of beforehand."""

    listed: Sequence[Appointment] | None = None
    in_job: Sequence[Occupation] = ()
    doubtful: Sequence[Occupation] = ()
    """Those of the job's that a recording is to compute again."""


@dataclass(frozen=True, kw_only=True)
class Outputs:
    rows: Path | None = None
    """None for standard output."""
    points: Path | None = None
    report: Path | None = None
