"""Logs and solutions in their rarer forms. All are simulated."""

import io
import zipfile

import pytest

from rover.formats.logs.reader import TrackReader
from tests.support.sentences import BRIG, LAT, LN02, LON, H, stay

ROW = f"2026/07/02 12:00:18.000 {LAT} {LON} {H} 1 12 0.0050 0.0040 0.0110 0.0 0.0 0.0 1.00 9.9\n"


def solution(*header):
    lines = "program   : RTKPOST", *header, " GPST latitude(deg) longitude(deg)"
    return "".join(f"% {line}\n" for line in lines) + ROW


def antennas(rover_up):
    return (f"antenna{at}  : {'':21} ( 0.0000  0.0000 {up:7.4f})" for at, up in ((1, rover_up), (2, 1.5)))


def test_an_antenna_height_that_rtklib_took_off_is_not_taken_off_again(rover, file):
    process = "process", file(solution(*antennas(2.0))), "--height", "ln02"
    twice = rover(*process, "--pole", "2")
    assert twice.code and not twice.rows and "--pole 0" in twice.err
    (unsaid,), (said,) = rover(*process).rows, rover(*process, "--pole", "0").rows
    assert "2.000 m" in unsaid["warning"] and said["warning"] == ""
    assert [float(row["h"]) for row in (unsaid, said)] == pytest.approx([LN02] * 2, abs=1e-3)
    (plain,) = rover("process", file(solution(*antennas(0.0))), "--height", "ln02", "--pole", "2").rows
    assert (float(plain["h"]), plain["warning"]) == (pytest.approx(LN02 - 2, abs=1e-3), "")


def test_each_of_two_joined_solutions_has_only_its_own_header(file):
    joined = file(solution(f"ref pos   : {LAT} {LON} {H}", *antennas(2.0)) + solution())
    first, second = TrackReader({}, None, "").read([joined], lambda done: None)
    assert first.base and first.doubts and (second.base, second.doubts) == (None, ())


@pytest.mark.parametrize("method", [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_a_damaged_member_of_a_zip_costs_no_other(rover, file, method):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", method) as archive:
        archive.writestr("a.nmea", stay(0, 50, **BRIG))
        archive.writestr("b.nmea", stay(100, 3, **BRIG))
    content = packed.getvalue()
    ran = rover("process", file(content[:60] + b"\xff" * 40 + content[100:], "logs.zip"))
    assert len(ran.rows) == 3 and "damaged" in ran.err


def test_a_log_that_begins_within_a_frame_is_not_taken_for_utf_16(rover, file):
    log = stay(0, 3, **BRIG)
    for content in b"\xff\xfe" + log, log.decode().encode("utf-16"):
        assert len(rover("process", file(content)).rows) == 3
