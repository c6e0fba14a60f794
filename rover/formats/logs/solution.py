"""RTKLIB's .pos and Emlid's .LLH files: degrees, DMS or XYZ; GPST or UTC; calendar or week time."""

import re
from collections.abc import Iterator
from datetime import date
from functools import lru_cache

from firmware_bridge.messages.fix import DAY, Fix, Quality, day_number
from firmware_bridge.messages.gps_time import GPS_START, WEEK, utc_of_gps
from firmware_bridge.messages.rtcm import Xyz
from rover.formats.logs.inputs import Input, lines_of
from rover.formats.logs.summary import Summary
from rover.geodesy.errors import RoverError
from rover.survey.baseline import geocentric, local_sigmas
from rover.survey.doubts import warning
from rover.survey.position import place
from rover.survey.setup import Setup
from rover.survey.stretch import Stretch

_ROW = re.compile(
    rb"^ *(?:\d{4}/\d\d/\d\d[ ,;\t]+\d\d:\d\d:\d\d|\d{3,4}[ ,;\t]+\d+\.\d+)[\d.]*(?:[ ,;\t]+-?[\d.]+){4}", re.M
)
_COLUMN_TITLES = re.compile(rb"%\s*(GPST|UTC|JST)\b.*(latitude\(deg\)|latitude\(d'|x-ecef|e-baseline)")
_ROVERS_ANTENNA = re.compile(rb"% antenna1 *:.*[ (](-?\d{1,3}\.\d+)\)")
_FORMS = {b"latitude(deg)": "degrees", b"latitude(d'": "dms", b"x-ecef": "xyz", b"e-baseline": "baseline"}
_QUALITY = dict(
    enumerate(
        (
            *(Quality.NONE, Quality.FIXED, Quality.FLOAT, Quality.DIFFERENTIAL),
            *(Quality.DIFFERENTIAL, Quality.SINGLE, Quality.PPP, Quality.ESTIMATED),
        )
    )
)
_SEPARATORS = bytes.maketrans(b",;", b"  ")
_JST_AHEAD = 9 * 3600


class UnusableSolutionError(RoverError):
    """The header shows that the rows would be misread."""


def is_solution(head: bytes) -> bool:
    start = head[:8192].removeprefix(b"\xef\xbb\xbf").replace(b"\r", b"\n")
    return bool(_ROW.search(start) or _COLUMN_TITLES.search(start))


class _Layout:
    """What the header has said so far. With no header, as in .LLH, it is GPS time and ellipsoidal heights."""

    def __init__(self) -> None:
        self.time_system: bytes | None = None
        self.form: str | None = None
        self.base: Xyz | None = None
        self.antenna_height = 0.0
        """RTKLIB has taken it off the rover's heights."""

    def read_comment(self, line: bytes) -> None:
        if titles := _COLUMN_TITLES.match(line):
            self.time_system, self.form = titles[1], _FORMS[titles[2]]
        if self.form == "baseline":
            raise UnusableSolutionError("it holds baselines, not positions. Have RTKLIB write lat/lon/height or x/y/z.")
        if re.search(rb"height=\w+/geodetic", line):
            raise UnusableSolutionError("it has heights above RTKLIB's own geoid. Have it write ellipsoidal heights.")
        if re.search(rb"height=(?!WGS84)", line):
            raise UnusableSolutionError("it is in a local datum. Have RTKLIB write WGS84.")
        if antenna := _ROVERS_ANTENNA.match(line):
            self.antenna_height = float(antenna[1])
        if line.startswith(b"% ref pos"):
            fields = line.partition(b":")[2].translate(_SEPARATORS).split()
            try:
                fix = Fix()
                _read_place(_form_of(fields), fields, fix)
                self.base = geocentric(fix.lat or 0.0, fix.lon or 0.0, fix.altitude or 0.0)
            except (ValueError, IndexError):
                self.base = None

    def stretch(self, fixes: list[Fix], setup: Setup, name: str) -> Stretch:
        if not self.antenna_height or setup.pole == 0:
            return Stretch(fixes, setup, name, self.base)
        taken = f"{self.antenna_height:.3f}"
        if setup.pole:
            raise UnusableSolutionError(f"RTKLIB has already taken an antenna height of {taken} m off. Give --pole 0.")
        # A list of occupations may still bring a pole.
        return Stretch(fixes, setup, name, self.base, doubts=(warning("antenna_height_taken", height=taken),))

    def read_row(self, line: bytes) -> Fix:
        day_text, time_text, *fields = line.translate(_SEPARATORS).split()
        if b"/" in day_text:
            hour, minute, second = (float(part) for part in time_text.split(b":"))
            if not (0 <= hour < 24 and 0 <= minute < 60 and 0 <= second < 61):
                raise ValueError
            seconds = _day(day_text) * DAY + hour * 3600 + minute * 60 + second
        elif 0 <= float(time_text) <= WEEK and 0 <= int(day_text) < 10_000:
            seconds = GPS_START + int(day_text) * WEEK + float(time_text)
        else:
            raise ValueError
        if self.time_system != b"UTC":
            seconds = seconds - _JST_AHEAD if self.time_system == b"JST" else utc_of_gps(seconds)

        fix = Fix(round(seconds % DAY, 3), int(seconds // DAY))
        form = self.form or _form_of(fields)
        quality, satellites, *rest = fields[7 if form == "dms" else 3 :]
        fix.quality, fix.satellites = _QUALITY[int(quality)], int(satellites)
        # A row that is cut short may have lost digits of its last number, so the full set is required.
        *sigmas, fix.correction_age, _ratio = numbers = [float(field) for field in rest[:8]]
        if len(numbers) < 8 or not all(abs(number) < 1e6 for number in numbers) or min(sigmas[:3]) < 0:
            raise ValueError
        _read_place(form, fields, fix)
        if form == "xyz":
            sigmas = local_sigmas(fix.lat or 0.0, fix.lon or 0.0, sigmas)
        fix.sigma_n, fix.sigma_e, fix.sigma_h = (sigma or None for sigma in sigmas[:3])
        return fix


@lru_cache(maxsize=4)
def _day(text: bytes) -> int:
    year, month, day = (int(part) for part in text.split(b"/"))
    if not 1980 <= year < 2200:
        raise ValueError
    return day_number(date(year, month, day))


def _form_of(fields: list[bytes]) -> str:
    if b"." not in fields[0] + fields[1]:
        return "dms"
    return "xyz" if max(abs(float(fields[0])), abs(float(fields[1])), abs(float(fields[2]))) > 1e6 else "degrees"


def _read_place(form: str, fields: list[bytes], fix: Fix) -> None:
    if form == "xyz":
        place(fix, Xyz(*(float(field) for field in fields[:3])))
        return
    if form == "dms":
        lat, lon, h = _dms(fields[:3]), _dms(fields[3:6]), float(fields[6])
    else:
        lat, lon, h = (float(field) for field in fields[:3])
    if not (abs(lat) <= 90 and abs(lon) <= 180 and abs(h) < 1e6):
        raise ValueError
    fix.lat, fix.lon, fix.altitude, fix.separation = lat, lon, h, 0.0


def _dms(fields: list[bytes]) -> float:
    degrees, minutes, seconds = int(fields[0]), int(fields[1]), float(fields[2])
    if not (0 <= minutes < 60 and 0 <= seconds <= 60):
        raise ValueError
    return (abs(degrees) + minutes / 60 + seconds / 3600) * (-1 if fields[0].startswith(b"-") else 1)


def read_solution(source: Input, setup: Setup, summary: Summary) -> Iterator[Stretch]:
    summary.kind = "RTKLIB solution"
    layout = _Layout()
    for lines in lines_of(source.chunks):
        fixes: list[Fix] = []
        for raw in lines:
            line = raw.removeprefix(b"\xef\xbb\xbf").strip()
            if line.startswith(b"%"):
                if fixes:  # another file's header follows, perhaps with another base
                    yield layout.stretch(fixes, setup, source.name)
                    fixes = []
                layout = _Layout() if line.startswith(b"% program") else layout
                layout.read_comment(line)
            elif line:
                try:
                    fixes.append(layout.read_row(line))
                except (ValueError, IndexError, KeyError, OverflowError):
                    summary.skipped["lines that are not a whole solution"] += 1
        yield layout.stretch(fixes, setup, source.name)
    if layout.time_system is None:
        summary.notes.append("it has no header, so its times were taken as GPS time and its heights as ellipsoidal")
