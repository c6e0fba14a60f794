"""Reads and writes the sentences that carry position, time and sigma.

pynmeagps is too slow for a day's log, takes "nan" for a number and writes only 2 cm; a test holds this module to it.
Readers take a sentence's fields, raise ValueError or IndexError for a malformed one, and then change nothing.
"""

from datetime import date
from functools import lru_cache

from firmware_bridge.messages.checksums import nmea_checksum
from firmware_bridge.messages.fix import DAY, METRES_PER_DEGREE, Fix, Form, Quality, Sigmas, day_number

GGA_ALTITUDE, GGA_SEPARATION = 9, 11
GNS_ALTITUDE, GNS_SEPARATION = 9, 10

_GGA_QUALITY = {
    b"": Quality.NONE,
    b"0": Quality.NONE,
    b"1": Quality.SINGLE,
    b"2": Quality.DIFFERENTIAL,
    b"3": Quality.PPP,  # by the standard the military signal, which no surveyor has
    b"4": Quality.FIXED,
    b"5": Quality.FLOAT,
    b"6": Quality.ESTIMATED,
    b"7": Quality.MANUAL,
    b"8": Quality.SIMULATOR,
    b"9": Quality.DIFFERENTIAL,  # SBAS
}
_GGA_DIGIT = {quality: digit.decode() for digit, quality in reversed(_GGA_QUALITY.items()) if digit}
# GNS has one letter for each constellation; the best stands for the fix.
_GNS_MODES = (
    (b"R", Quality.FIXED),
    (b"F", Quality.FLOAT),
    (b"P", Quality.PPP),
    (b"D", Quality.DIFFERENTIAL),
    (b"A", Quality.SINGLE),
    (b"E", Quality.ESTIMATED),
    (b"M", Quality.MANUAL),
    (b"S", Quality.SIMULATOR),
)
_NORTH_SOUTH, _EAST_WEST = {b"N": 1.0, b"S": -1.0}, {b"E": 1.0, b"W": -1.0}
_MINUTE_STARTS = {b"%02d%02d" % divmod(minute, 60): minute * 60.0 for minute in range(DAY // 60)}
_SHAPE = bytes.maketrans(b"123456789", b"0" * 9)
_NO_FIX = Quality.NONE
_METRES = (b"M", b"", b"m")
# Metres. The geoid is 45 to 55 m up in Switzerland, and receivers' tables of it are crude.
_SWISS_SEPARATIONS = 35.0, 65.0
# A receiver with no almanac counts from 1980, when GPS began.
_FIRST_REAL_YEAR = 1990


class UnitError(ValueError):
    """Heights in feet, of which there are two kinds."""


def fields_of(sentence: bytes) -> list[bytes]:
    return sentence[:-3].split(b",")


def sentence_type(sentence: bytes) -> bytes:
    """b"GGA" for any talker's GGA. $GNGGAH (a second antenna) and $PGRMC (Garmin's) keep their whole address."""
    if sentence[6:7] == b"," and sentence[1:2] != b"P" and sentence[1:6].isalpha():
        return sentence[3:6]
    return sentence[1:-3].partition(b",")[0]


def read_time(text: bytes) -> float:
    start, second = _MINUTE_STARTS.get(text[:4]), float(text[4:])
    if start is None or not 0 <= second < (60 if start != DAY - 60 else 61) or text[6:7] not in b"." or len(text) < 6:
        raise ValueError("not a time of day as hhmmss")
    return start + second


def read_position(fields: list[bytes], fix: Fix, quality: Quality, separation_text: bytes, age_text: bytes) -> None:
    """From the first ten fields, in GGA's order."""
    address, _, lat_text, north, lon_text, east, _, count_text, hdop_text, altitude_text = fields[:10]
    # All but the position's own digits changes seldom, and is read once.
    satellites, hdop, age, separation, form = _circumstances(
        address, count_text, hdop_text, age_text, separation_text, len(lat_text), altitude_text.translate(_SHAPE)
    )
    if lat_text and lon_text and quality is not _NO_FIX:
        lat, lon = float(lat_text), float(lon_text)
        lat_minutes, lon_minutes = lat % 100.0, lon % 100.0
        altitude = float(altitude_text) if altitude_text else None
        # Some writers round up to 60 minutes. Each test is one that NaN fails.
        if not (0.0 <= lat <= 9000.0 and 0.0 <= lon <= 18000.0 and lat_minutes <= 60.0 and lon_minutes <= 60.0):
            raise ValueError("not a position")
        if not -1e5 < (altitude or 0.0) < 1e6:
            raise ValueError("not a height")
        if north not in _NORTH_SOUTH or east not in _EAST_WEST:
            raise ValueError("no hemisphere")
        fix.lat = ((lat - lat_minutes) / 100.0 + lat_minutes / 60.0) * _NORTH_SOUTH[north]
        fix.lon = ((lon - lon_minutes) / 100.0 + lon_minutes / 60.0) * _EAST_WEST[east]
        fix.quality, fix.altitude, fix.separation = quality, altitude, separation
    else:
        fix.quality, fix.lat, fix.lon, fix.altitude, fix.separation = _NO_FIX, None, None, None, None
    fix.satellites, fix.hdop, fix.correction_age, fix.form = satellites, hdop, age, form


@lru_cache(maxsize=4096)
def _circumstances(
    address: bytes, count: bytes, dop: bytes, seconds: bytes, separation_text: bytes, lat_length: int, altitude: bytes
) -> tuple[int | None, float | None, float | None, float | None, Form]:
    """`altitude` is only the shape of that field."""
    satellites = int(count) if count else None
    hdop, age, separation = (float(text) if text else None for text in (dop, seconds, separation_text))
    if not (0 <= (hdop or 0.0) < 1e5 and 0 <= (age or 0.0) < 1e6 and 0 <= (satellites or 0) < 1000):
        raise ValueError("not a number")
    if not -200.0 < (separation or 0.0) < 200.0:
        raise ValueError("not a separation")
    steps = _step(altitude), _step(separation_text) if separation else 0.0
    foreign = bool(separation) and not _SWISS_SEPARATIONS[0] <= (separation or 0.0) <= _SWISS_SEPARATIONS[1]
    form = _form(address, max(lat_length - len("ddmm."), 0), *steps, separation == 0, foreign)
    return satellites, hdop, age, separation, form


def _step(number: bytes) -> float:
    return 10.0 ** -len(number.partition(b".")[2]) if number else 0.0


@lru_cache(maxsize=256)  # forms are compared by identity
def _form(
    address: bytes, of_minutes: int, step_altitude: float, step_separation: float, zero: bool, foreign: bool
) -> Form:
    position, name = METRES_PER_DEGREE / 60 * 10.0**-of_minutes, address[3:].decode()
    is_ggk = name == "GGK"
    return Form(name, position, step_altitude, step_separation, is_ggk, address[1:3], zero and not is_ggk, foreign)


def read_gga(fields: list[bytes], fix: Fix) -> None:
    quality, count = _GGA_QUALITY.get(fields[6]), len(fields)
    if quality is None or count > 16 or fields[10] not in _METRES or fields[12] not in _METRES:
        in_feet = {unit.upper() for unit in fields[10:13:2]} & {b"F", b"FT"}
        raise UnitError if in_feet else ValueError("not a GGA in metres")
    read_position(fields, fix, quality, fields[GGA_SEPARATION], fields[13] if count > 13 else b"")


def read_gns(fields: list[bytes], fix: Fix) -> None:
    if len(fields) > 15 or fields[6].strip(b"NAPDFREMS"):
        raise ValueError("not a GNS")
    quality = next((quality for letter, quality in _GNS_MODES if letter in fields[6]), Quality.NONE)
    read_position(fields, fix, quality, fields[GNS_SEPARATION], fields[11])


@lru_cache(maxsize=1024)
def read_sigmas(*texts: bytes) -> Sigmas | None:
    """From three fields. A sigma of 0 is a receiver's way of not knowing."""
    north, east, up = sigmas = [float(text or 0) for text in texts]
    if not all(0 <= sigma < 1e8 for sigma in sigmas):
        raise ValueError("not a sigma")
    return (north or None, east or None, up or None) if any(sigmas) else None


def read_gsa(fields: list[bytes]) -> tuple[bool, float] | None:
    """Whether the fix is two-dimensional, and its PDOP; None for a constellation that is not in use, or has none."""
    if fields[2] not in (b"2", b"3") or not fields[15]:
        return None
    pdop = float(fields[15])
    if not 0 <= pdop < 1e5:
        raise ValueError("not a PDOP")
    return (fields[2] == b"2", pdop) if pdop else None


def read_dtm(fields: list[bytes]) -> str | None:
    """The datum's code, unless it is the one that GNSS itself gives."""
    code, offsets = fields[1].strip().upper(), (float(text or 0) for text in fields[3:8:2])
    return None if code in (b"W84", b"WGS84", b"") and not any(offsets) else code[:8].decode() or "999"


@lru_cache(maxsize=4)
def read_ddmmyy(text: bytes) -> int | None:
    if len(text) != 6:
        raise ValueError("not ddmmyy")
    year = int(text[4:])
    return _day(year + (1900 if year >= 80 else 2000), int(text[2:4]), int(text[:2]))


def read_zda_day(fields: list[bytes]) -> int | None:
    return _day(int(fields[4][:5]), int(fields[3][:3]), int(fields[2][:3])) if all(fields[2:5]) and fields[4] else None


def _day(year: int, month: int, day: int) -> int | None:
    return day_number(date(year, month, day)) if _FIRST_REAL_YEAR <= year < 2200 else None


def write_sentence(*fields: str) -> bytes:
    """With its checksum and line end. The first field is the address, without $."""
    return finish_sentence(",".join(fields).encode("ascii"))


def finish_sentence(body: bytes) -> bytes:
    return b"$%s*%02X\r\n" % (body, nmea_checksum(body))


def time_field(second_of_day: float) -> str:
    centiseconds = round(second_of_day * 100)
    minute = min(centiseconds // 6000, DAY // 60 - 1)
    return f"{minute // 60:02}{minute % 60:02}{(centiseconds - minute * 6000) / 100:05.2f}"


def position_fields(lat: float, lon: float) -> tuple[str, str, str, str]:
    return _angle(lat, 2), "S" if lat < 0 else "N", _angle(lon, 3), "W" if lon < 0 else "E"


def _angle(degrees: float, digits: int) -> str:
    """Eight decimals of a minute, rounded as a whole so that 60 minutes cannot appear."""
    whole, minutes = divmod(round(abs(degrees) * 60 * 10**8), 60 * 10**8)
    return f"{whole:0{digits}}{minutes // 10**8:02}.{minutes % 10**8:08}"


def number_field(value: float | None, decimals: int) -> str:
    return "" if value is None else f"{value:.{decimals}f}"


def write_gga(fix: Fix) -> bytes | None:
    """None for a fix with no position: a network must never be sent 0°N 0°E."""
    if fix.lat is None or fix.lon is None or fix.quality is None or (abs(fix.lat) < 1e-6 and abs(fix.lon) < 1e-6):
        return None
    return write_sentence(
        "GPGGA",
        time_field(fix.second_of_day or 0.0),
        *position_fields(fix.lat, fix.lon),
        _GGA_DIGIT.get(fix.quality, "1"),
        "" if fix.satellites is None else f"{fix.satellites:02}",
        number_field(fix.hdop, 1),
        *(number_field(fix.altitude, 4), "M", number_field(fix.separation, 4), "M"),
        number_field(fix.correction_age, 1),
        "",
    )


def with_heights(sentence: bytes, altitude: float | None, separation: float | None) -> bytes:
    """A GGA or GNS with these two fields replaced and every other as it was."""
    fields = fields_of(sentence[1:])
    places = (GGA_ALTITUDE, GGA_SEPARATION) if sentence_type(sentence) == b"GGA" else (GNS_ALTITUDE, GNS_SEPARATION)
    for place, value in zip(places, (altitude, separation), strict=True):
        if place < len(fields):
            fields[place] = number_field(value, 4).encode()
    return finish_sentence(b",".join(fields))
