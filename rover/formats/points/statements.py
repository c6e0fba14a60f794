"""What a text in a file says of its frame, and whether the frame that the user gave goes against it."""

import re
from functools import lru_cache

from rover.geodesy.frames import Frame

ABOVE_THE_GEOID = "above the geoid"
"""All that some files say."""


def _word(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z0-9])(?:{pattern})(?![a-z0-9])", re.IGNORECASE)


_ELLIPSOIDAL = "ellipsoidal"
_HEIGHTS = {
    "LN02": _word(r"(?:LN|NF|LF)[ _-]?02|Landesnivellement 1902|EPSG\W+5728"),
    "LHN95 normal": _word(r"(?:LHN|RAN)[ _-]?95[ _-]normal|LH9N"),
    "LHN95": _word(r"(?:LHN|RAN)[ _-]?95(?![ _-]normal)|LH95|Landesh(?:ö|oe?)hennetz 1995|EPSG\W+5729"),
    _ELLIPSOIDAL: _word(
        r"ellipsoid(?:al|ische?n?)? +(?:h(?:ö|oe)hen?|heights?)|ellipsoidh(?:ö|oe)hen?"
        r"|ellip?s?so[iï]d(?:al|ales?|isch|ica|iche|ali)"
    ),
    ABOVE_THE_GEOID: _word(r"above the geoid|orthometri\w+|m\.? ?ü\.? ?M|m\.? ?a\.?s\.?l|MSL"),
}
_FOREIGN_HEIGHTS = _word(
    r"EGM ?(?:96|2008|08)|DHHN ?\d+|NGF|IGN ?69|EVRF ?\d+|NAVD ?88|EPSG\W+(?:5773|3855|7837|5720)"
    r"|alte[nr] Horizont|ancien horizon|vecchio orizzonte"
)
_CHVRF = _word(r"CHVRF(?:[\w-]*\w)?(?: zero-tide| geopotential)?")
_OUR_ELLIPSOID = re.compile(r"\w+ ellipsoid", re.IGNORECASE)
_DATUMS = {
    "etrs89": _word(r"ETRS ?89|CHTR[SF] ?\d+|ETRF ?\d+|EPSG\W+(?:4258|493[2367]|4151)"),
    "itrf2014": _word(r"(?:ITRF|IGS|IGb) ?(?:20)?14|EPSG\W+(?:9000|7912|7789)"),
    "itrf2020": _word(r"(?:ITRF|IGS|IGb) ?(?:20)?20|EPSG\W+(?:99(?:88|89|90))"),
    "an older ITRF": _word(r"ITRF ?(?:9\d|200[058]|0[058])"),
}
_BESSEL_DEGREES = _word(r"EPSG\W+(?:4149|4150)")
_PLANES = {"lv95": _word(r"[LM][VN] ?95|CH ?1903 ?\+|2056"), "lv03": _word(r"[LM][VN] ?03|21781")}
_COMPOUND = re.compile(r"(EPSG\W+\d{4,5})\s*\+\s*(?=\d{4})", re.IGNORECASE)
_LOCAL = re.compile(r"lo[ck]al[e]?", re.IGNORECASE)


def _with_codes(text: str) -> str:
    """EPSG:2056+5728, and a bare 5728, with each code spelled out."""
    is_codes = re.fullmatch(r"\s*(EPSG\W*)?\d{4,5}(\s*\+\s*\d{4})?\s*", text, re.IGNORECASE)
    if is_codes:
        return " ".join(f"EPSG:{code}" for code in re.findall(r"\d+", text))
    return _COMPOUND.sub(r"\1 EPSG:", text)


def heights_named(text: str, chvrf_name: str) -> list[str]:
    """The most exact names that the text gives."""
    text = _with_codes(text).strip()
    if _OUR_ELLIPSOID.fullmatch(text) or (text.startswith(chvrf_name) and text.count(" ") < 2):
        return [text]
    names = [name for name, pattern in _HEIGHTS.items() if pattern.search(text)]
    names += [*_CHVRF.findall(text), *_FOREIGN_HEIGHTS.findall(text)]
    return [name for name in names if name != ABOVE_THE_GEOID] or names


@lru_cache(maxsize=256)
def contradiction(text: str, frame: Frame, chvrf_name: str, of_height: bool) -> str | None:
    """A text that names several frames, as a title may, is only contradicted by one that is none of them."""
    datums = [name for name, pattern in _DATUMS.items() if pattern.search(_with_codes(text))]
    if _BESSEL_DEGREES.search(_with_codes(text)) and not _planes_named(text):
        datums.append("CH1903 on Bessel's ellipsoid")
    heights, expected = heights_named(text, chvrf_name), frame.height_name(chvrf_name)
    if of_height and heights and not any(_can_mean(name, frame, expected) for name in heights):
        return f"the file says its height is {' or '.join(heights)} and not {expected}"
    if datums and not frame.is_projected and frame.datum not in datums:
        return f"the file says its position is in {' or '.join(datums)} and not {frame.datum}"
    return None


def other_system(cell: str, frame: Frame) -> str | None:
    """For a column that is known to name the frame. Elsewhere, these words may tell of a point's past."""
    if _LOCAL.fullmatch(cell):
        return f"the file says its frame is {cell} and not {frame}"
    if frame.is_projected and (planes := _planes_named(cell)) and frame.position not in planes:
        return f"the file says its position is in {planes[0]} and not {frame.position}"
    return None


def _planes_named(text: str) -> list[str]:
    return [name for name, pattern in _PLANES.items() if pattern.search(text)]


def _can_mean(name: str, frame: Frame, expected: str) -> bool:
    if name in (_ELLIPSOIDAL, ABOVE_THE_GEOID):
        return (name == _ELLIPSOIDAL) == (frame.height == "ellipsoid")
    if name.upper() in ("GRS80 ELLIPSOID", "WGS84 ELLIPSOID"):
        return frame.height == "ellipsoid" and not frame.is_projected
    return name.upper() == expected.upper() or (name.upper() == "CHVRF" and frame.height == "chvrf")
