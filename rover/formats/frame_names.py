"""What files call height systems and frames. Every reader asks here, so that all know the same names."""

import re
from typing import NamedTuple

ABOVE_THE_GEOID = "above the geoid"
"""All that some files say."""
WGS84 = "wgs84"
"""What KML, GPX and plain GeoJSON say. It is no frame of ours: the user states what it means."""
PHYSICAL, FOREIGN = "physical", "foreign"
EPSG = {
    "lv95": 2056,
    "lv03": 21781,
    "etrs89": 4258,
    "etrs89-xyz": 4936,
    "itrf2014": 9000,
    "itrf2014-xyz": 7789,
    "itrf2020": 9990,
    "itrf2020-xyz": 9988,
}
"""The code that we write for each position."""


class Height(NamedTuple):
    name: str
    """Its proper name, or the file's own for a CHVRF, an ellipsoid or a foreign system."""
    system: str
    """As in `Frame.height`, or PHYSICAL for any above the sea, or FOREIGN."""


def _word(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z0-9])(?:{pattern})(?![a-z0-9])", re.IGNORECASE)


_HOEHE, _UE = "h(?:ö|oe?)hen?", "(?:ü|ue?)"
_LHN95, _LHN95_NORMAL = Height("LHN95", "lhn95"), Height("LHN95 normal", "lhn95-normal")
_ELLIPSOIDAL, _ABOVE_THE_SEA = Height("ellipsoidal", "ellipsoid"), Height(ABOVE_THE_GEOID, PHYSICAL)
# In this order, each taking its words out of the text.
_HEIGHTS = {
    Height("LN02", "ln02"): _word(r"(?:LN|NF|LF)[ _-]?02|Landesnivellement 1902|EPSG\W+5728"),
    _LHN95_NORMAL: _word("LH9N"),
    _LHN95: _word(rf"(?:LHN|RAN)[ _-]?95|LH95|Landes{_HOEHE}netz 1995|EPSG\W+5729"),
    _ELLIPSOIDAL: _word(
        rf"ellipsoid(?:al|ische?n?)? *(?:{_HOEHE}|heights?)|ellip?s?so[iï]d(?:al|ales?|isch|ic[aoi]|iche|ali)"
    ),
    _ABOVE_THE_SEA: _word(
        rf"{ABOVE_THE_GEOID}|orth?om[eé]tri\w+|(?:Meeres|Gebrauchs|Landes){_HOEHE}|(?:m ?)?{_UE}ber Meer"
        rf"|m\.? ?{_UE}\.? ?M|{_UE}[. ]+M|(?:m\.? ?)?s[. ]*l[. ]*m|m[. ]*s[. ]+m|(?:m\.? ?)?a[. ]*(?:m[. ]*)?s[. ]*l"
        r"|MSL|(?:above )?(?:mean )?sea level|EPSG\W+5714"
    ),
}
_CHVRF = _word(r"CHVRF(?:[\w.-]*\w)?(?: zero-tide| geopotential)?")
_FOREIGN = _word(
    r"EGM ?(?:96|2008|08)|DHHN ?\d+|NHN|NGF|IGN ?69|EVRF ?\d+|NAVD ?88|EPSG\W+(?:57\d\d|3855|7837)"
    r"|alte[nr] Horizont|ancien horizon|vecchio orizzonte"
)
_COMMONEST = re.compile(r"[nf][ _-]?02|n[ _-]?95|chvrf|elli[ps]|egm|ü[. ]*m|s[. ]*m\.|msl|orthom")
_NORMAL = _word(f"normal(?:es?|i|{_HOEHE})?")
# Within a longer text, an ellipsoid may be that of the positions.
_ONE_ELLIPSOID = re.compile(r"(?:Bessel|ETRS89|ITRF\d{4}|GRS80|WGS84) ellipsoid", re.IGNORECASE)
_ANY_ELLIPSOID = re.compile(r"(?:\w+ )?(?:ellipso[iï]de?|ellissoide)|ell\.|HAE", re.IGNORECASE)
# Only a header makes these a height's. Elsewhere MSM is a kind of corrections, and Bessel the positions' ellipsoid.
_IN_A_HEADER = {
    "ln02": _word("5728"),
    "lhn95": _word("5729"),
    "bessel": _word("bessel"),
    "ellipsoid": _word(r"ellip\w*|elliss\w*|h?ell|hae"),
    PHYSICAL: _word(r"orth?om\w*|ortho?|m ?sm|s m"),
}
_ENDINGS = {
    "ln02": "ln02",
    "lhn95": "lhn95",
    "lhn95 normal": "lhn95-normal",
    " ellipsoid": "ellipsoid",
    " tide": "chvrf-zero-tide",
    " geopotential": "geopotential",
}

# An INTERLIS model's name runs its words together, as in DM01AVCH24LV95D.
_PLANES = {
    "lv95": re.compile(rf"(?:LV|MN)_?95|{_word(r'[LM][VN][ -]?95|CH ?1903 ?[+]|2056').pattern}", re.IGNORECASE),
    "lv03": re.compile(rf"(?:LV|MN)_?03|{_word(r'[LM][VN][ -]?03|21781').pattern}", re.IGNORECASE),
}
_DATUMS = {
    "etrs89": _word(r"ETRS[ _]?89|CHTR[SF] ?\d+|ETRF ?\d+|EPSG\W+(?:4258|493[2367]|4151)"),
    "itrf2014": _word(r"(?:ITRF|IGS|IGb) ?(?:20)?14|EPSG\W+(?:9000|7912|7789)"),
    "itrf2020": _word(r"(?:ITRF|IGS|IGb) ?(?:20)?20|EPSG\W+(?:99(?:88|89|90))"),
    "an older ITRF": _word(r"ITRF ?(?:9\d|200[058]|0[058])"),
}
_BESSEL_DEGREES = _word(r"EPSG\W+(?:4149|4150)")
_WGS84 = _word(r"WGS[ _-]?84")
_COMPOUND = re.compile(r"(EPSG\W+\d{4,5})\s*\+\s*(?=\d{4})", re.IGNORECASE)


def heights_named(text: str, chvrf_name: str = "CHVRF") -> list[Height]:
    """The most exact names that the text gives. A model pack may have any name for its CHVRF."""
    text = _with_codes(text).strip()
    if _ONE_ELLIPSOID.fullmatch(text) or text.removesuffix(" zero-tide").removesuffix(" geopotential") == chvrf_name:
        return [Height(text, _system_of(text))]
    named = [_ELLIPSOIDAL] if _ANY_ELLIPSOID.fullmatch(text) else []
    named += [height for height in _take_heights(text)[0] if height not in named]
    return [height for height in named if height.system != PHYSICAL] or named


def heights_in_header(phrase: str) -> tuple[set[str], str]:
    """The most exact systems that a header names, among which "bessel" may be, and its other words."""
    named, phrase = _take_heights(phrase)
    systems = {height.system for height in named}
    for system, pattern in _IN_A_HEADER.items():
        phrase, count = pattern.subn(" ", phrase)
        systems |= {system} if count else set()
    return systems - {PHYSICAL, "ellipsoid"} or systems, phrase


def _take_heights(text: str) -> tuple[list[Height], str]:
    named, text = [Height(name, _system_of(name)) for name in _CHVRF.findall(text)], _CHVRF.sub(" ", text)
    for height, pattern in _HEIGHTS.items():
        text, count = pattern.subn(" ", text)
        named += [height] if count else []
    if _LHN95 in named and _NORMAL.search(text):
        named, text = [_LHN95_NORMAL if height == _LHN95 else height for height in named], _NORMAL.sub(" ", text)
    named += [Height(name, FOREIGN) for name in _FOREIGN.findall(text)]
    return named, _FOREIGN.sub(" ", text)


def can_mean(height: Height, expected: str) -> bool:
    """`expected` is a proper name. A CHVRF or an ellipsoid is one of several, which only that tells apart."""
    name, system = _letters(height.name), _system_of(expected)
    if height.system == PHYSICAL:
        return system != "ellipsoid"
    if name in ("grs80 ellipsoid", "wgs84 ellipsoid"):
        return system == "ellipsoid" and not expected.startswith("Bessel")
    return name == _letters(expected) or (name in ("chvrf", _ELLIPSOIDAL.name) and height.system == system)


def other_heights(text: str, expected: str, chvrf_name: str = "CHVRF") -> str | None:
    """Those that the text names, unless one of them can be the expected one: a title may name several."""
    named = heights_named(text, chvrf_name)
    if not named or any(can_mean(height, expected) for height in named):
        return None
    return " or ".join(height.name for height in named)


def may_name_heights(text: str) -> bool:
    """A quick look for the commonest names, where a million remarks have to be gone through."""
    return bool(_COMMONEST.search(text.lower()))


def is_local(text: str) -> bool:
    return bool(re.fullmatch(r"lo[ck]ale?", text, re.IGNORECASE))


def planes_named(text: str) -> list[str]:
    return [name for name, pattern in _PLANES.items() if pattern.search(text)]


def datums_named(text: str) -> list[str]:
    text = _with_codes(text)
    is_on_bessel = _BESSEL_DEGREES.search(text) and not planes_named(text)
    datums = [name for name, pattern in _DATUMS.items() if pattern.search(text)]
    return [*datums, "CH1903 on Bessel's ellipsoid"] if is_on_bessel else datums


def position_called(name: str) -> str | None:
    """The plane or the datum with just this name. ETRS89 / UTM is none of ours."""
    known = {**_PLANES, **_DATUMS, WGS84: _WGS84}
    return next((position for position, pattern in known.items() if pattern.fullmatch(name.strip())), None)


def _system_of(proper_name: str) -> str:
    return next((system for ending, system in _ENDINGS.items() if _letters(proper_name).endswith(ending)), "chvrf")


def _letters(name: str) -> str:
    """An INTERLIS model's name cannot keep a frame's dots and hyphens."""
    return re.sub(r"[\W_]+", " ", name).casefold()


def _with_codes(text: str) -> str:
    """EPSG:2056+5728, and a bare 5728, with each code spelled out."""
    if re.fullmatch(r"\s*(EPSG\W*)?\d{4,5}(\s*\+\s*\d{4})?\s*", text, re.IGNORECASE):
        return " ".join(f"EPSG:{code}" for code in re.findall(r"\d+", text))
    return _COMPOUND.sub(r"\1 EPSG:", text)
