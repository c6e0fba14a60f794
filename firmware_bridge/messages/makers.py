"""Makers' own sentences: Trimble's GGK, Happy's tilt sentence and Quectel's sigmas. They fail as nmea's readers do."""

from firmware_bridge.messages import nmea
from firmware_bridge.messages.fix import Fix, Quality, Sigmas, Tip

# From Trimble's receiver help. 6 to 9 are a network's, 10 is OmniSTAR, 14 RTX, and 15 bridges a gap in the corrections.
_GGK_QUALITY = {
    0: Quality.NONE,
    1: Quality.SINGLE,
    **dict.fromkeys((2, 6, 8, 12, 15), Quality.FLOAT),
    **dict.fromkeys((3, 7, 9), Quality.FIXED),
    **dict.fromkeys((4, 5, 11, 13), Quality.DIFFERENTIAL),
    **dict.fromkeys((10, 14), Quality.PPP),
}
_GGK_WITHOUT_HEIGHT = (8, 9)
_GOOD_TILT = (b"1026", b"1967106")


def read_ggk(fields: list[bytes]) -> tuple[Fix, int | None]:
    """A position, and its day."""
    _, _, time, date, *place, code_text, satellites, dop, height, unit = fields[:13]
    code, fix = int(code_text or 0), Fix(nmea.read_time(time) if time else None)
    if code not in _GGK_QUALITY or (height and not height.startswith(b"EHT")):
        raise ValueError("not a GGK with an ellipsoidal height")
    if unit not in (b"M", b""):
        raise nmea.UnitError
    altitude = b"" if code in _GGK_WITHOUT_HEIGHT else height[3:]
    nmea.read_position([b"$--GGK", time, *place, b"", satellites, dop, altitude], fix, _GGK_QUALITY[code], b"0", b"")
    fix.pdop, fix.hdop = fix.hdop or None, None
    return fix, nmea.read_ddmmyy(date[2:4] + date[:2] + date[4:]) if date and code else None


def read_navi(fields: list[bytes]) -> tuple[float, Tip | None]:
    """The second of day, and the pole's tip if the tilt sensor has settled."""
    second, tip = nmea.read_time(fields[1]), Tip(float(fields[2]), float(fields[3]), float(fields[4]))
    is_a_place = 0 < abs(tip.lat) <= 90 and 0 < abs(tip.lon) <= 180 and -1e3 < tip.h < 1e5
    return second, tip if is_a_place and fields[19] in _GOOD_TILT else None


def read_epe(fields: list[bytes]) -> Sigmas | None:
    return nmea.read_sigmas(fields[2], fields[3], fields[4])
