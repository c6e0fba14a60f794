"""Frames as users write them: position[+height][@epoch]."""

import re
from dataclasses import dataclass

from rover.geodesy.epochs import LHN95_EPOCH, checked_epoch, format_epoch
from rover.geodesy.errors import RoverError

_GEOGRAPHIC, _GEOCENTRIC, _PROJECTED = ("lat", "lon", "h"), ("x", "y", "z"), ("e", "n", "h")

POSITION_COLUMNS = {
    "etrs89": _GEOGRAPHIC,
    "etrs89-xyz": _GEOCENTRIC,
    "lv95": _PROJECTED,
    "lv03": _PROJECTED,
    "itrf2020": _GEOGRAPHIC,
    "itrf2020-xyz": _GEOCENTRIC,
    "itrf2014": _GEOGRAPHIC,
    "itrf2014-xyz": _GEOCENTRIC,
}
SWISS_RANGES = {
    "lv95": ((2_400_000, 2_900_000), (1_000_000, 1_400_000)),
    "lv03": ((400_000, 900_000), (20_000, 399_999)),
    "etrs89": ((45, 49), (4.5, 11.5)),
    "etrs89-xyz": ((4_100_000, 4_500_000), (350_000, 900_000), (4_450_000, 4_800_000)),
}
"""Of each axis, with a wide margin. They tell frames apart, and say nothing of where the models reach."""
CHVRF_HEIGHTS = ("chvrf", "chvrf-zero-tide", "geopotential")
HEIGHTS = ("ellipsoid", *CHVRF_HEIGHTS, "lhn95", "lhn95-normal", "ln02")
FITTED_LN02 = "ln02-fitted"

_POSITION_ALIASES = {
    "chtrs95": "etrs89",
    "chtrs95-xyz": "etrs89-xyz",
    "mn95": "lv95",
    "mn03": "lv03",
    "epsg:2056": "lv95",
    "epsg:21781": "lv03",
    **dict.fromkeys(("epsg:4258", "epsg:4937", "epsg:4151", "epsg:4933"), "etrs89"),
    **dict.fromkeys(("epsg:4936", "epsg:4932"), "etrs89-xyz"),
    **dict.fromkeys(("epsg:9000", "epsg:7912"), "itrf2014"),
    **dict.fromkeys(("epsg:9990", "epsg:9989"), "itrf2020"),
    "epsg:7789": "itrf2014-xyz",
    "epsg:9988": "itrf2020-xyz",
}
_HEIGHT_ALIASES = {
    "ran95": "lhn95",
    "ran95-normal": "lhn95-normal",
    "nf02": "ln02",
    "lf02": "ln02",
    **dict.fromkeys(("epsg:5728", "5728"), "ln02"),
    **dict.fromkeys(("epsg:5729", "5729"), "lhn95"),
}


@dataclass(frozen=True)
class Frame:
    position: str
    height: str = "ellipsoid"
    epoch: float | None = None
    static: bool = False
    """Written @static: the epoch counts as 1993.0, but is not known well."""
    fit: str | None = None
    """The local fit that its LN02 heights are in. That makes it a frame of its own, the levelled one."""

    @property
    def system(self) -> str:
        """The height system, with fitted LN02 apart from HTRANS's."""
        return self.height if self.fit is None else FITTED_LN02

    @property
    def columns(self) -> tuple[str, str, str]:
        return POSITION_COLUMNS[self.position]

    @property
    def is_projected(self) -> bool:
        return self.columns is _PROJECTED

    @property
    def is_geocentric(self) -> bool:
        return self.columns is _GEOCENTRIC

    @property
    def is_itrf(self) -> bool:
        return self.position.startswith("itrf")

    @property
    def datum(self) -> str:
        return self.position.removesuffix("-xyz")

    def height_name(self, chvrf_name: str) -> str:
        """The proper name of the height frame, given the model pack's name for CHVRF."""
        return {
            "ellipsoid": "Bessel ellipsoid" if self.is_projected else f"{self.datum.upper()} ellipsoid",
            "chvrf": chvrf_name,
            "chvrf-zero-tide": f"{chvrf_name} zero-tide",
            "geopotential": f"{chvrf_name} geopotential",
            "lhn95": "LHN95",
            "lhn95-normal": "LHN95 normal",
            "ln02": "LN02",
        }[self.height]

    def __str__(self) -> str:
        height = "" if self.height == "ellipsoid" else f"+{self.height}"
        epoch = "@static" if self.static else "" if self.epoch is None else f"@{format_epoch(self.epoch)}"
        return self.position + height + epoch


def parse_height(text: str) -> str:
    name = text.strip().lower()
    name = _HEIGHT_ALIASES.get(name, name)
    if name not in HEIGHTS:
        raise RoverError(f"{text!r} is not a height system: choose one of {', '.join(HEIGHTS)}.")
    return name


def parse_frame(text: str) -> Frame:
    # A space stands for the + that a URL's query turned into one.
    parts = re.fullmatch(r"([^+@ ]*) *(?:\+?([^@]+))?(?:@(.*))?", text.strip().lower(), re.DOTALL)
    assert parts  # the pattern fits any text
    position, height, epoch = parts.groups()
    position = _POSITION_ALIASES.get(position.strip(), position.strip())
    if position not in POSITION_COLUMNS:
        hint = ""
        if position in ("wgs84", "epsg:4326", "epsg:4979"):
            hint = " WGS84 can mean etrs89 (RTK in Switzerland) or itrf2020 (PPP), which lie about 1 m apart."
        raise RoverError(
            f"{text!r} is not a frame: write position[+height][@epoch], such as lv95+ln02, "
            f"with a position out of {', '.join(POSITION_COLUMNS)}.{hint}"
        )
    static = epoch is not None and epoch.strip() == "static"
    frame = Frame(
        position,
        "ellipsoid" if height is None else parse_height(height),
        LHN95_EPOCH if static else None if epoch is None else checked_epoch(epoch),
        static,
    )
    if static and frame.is_itrf:
        raise RoverError(f"{text!r}: ITRF coordinates drift by 2.5 cm a year, and are never static. Name their year.")
    if frame.is_geocentric and frame.height != "ellipsoid":
        raise RoverError(f"{text!r}: geocentric x, y, z carry no separate height. Use {frame.datum}+{frame.height}.")
    return frame


def height_label(h: float, height: str, name: str, epoch: float | None) -> str:
    """A height in its full notation, such as "1239.943 m CHVRF2030-prov 2030.0"."""
    label = f"{h:.4f} gpu {name}" if height == "geopotential" else f"{h:.3f} m {name}"
    return f"{label} {format_epoch(epoch, 2)}" if height in CHVRF_HEIGHTS and epoch is not None else label


def looks_swiss(position: str, first: float, second: float) -> bool:
    (low, high), (second_low, second_high), *_ = SWISS_RANGES[position]
    return low <= first <= high and second_low <= second <= second_high
