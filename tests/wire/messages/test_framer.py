import binascii
import io
import re
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pynmeagps import calc_checksum
from pyrtcm import RTCMReader, calc_crc24q

from firmware_bridge.messages import rtcm
from firmware_bridge.messages.framer import Framer
from tests.support import sentences
from tests.support.outside import SHARED, shared

GGA = sentences.gga().strip()
UBX = bytes.fromhex("b5620a0400000e34")  # the poll for MON-VER, as u-blox documents it
SBF_BODY = bytes.fromhex("a70f1000") + bytes(8)
SBF = b"$@" + binascii.crc_hqx(SBF_BODY, 0).to_bytes(2, "little") + SBF_BODY

FRAMES = st.sampled_from([GGA, sentences.rmc().strip(), UBX, SBF, sentences.rtcm(GGA)]) | st.binary(max_size=60).map(
    sentences.rtcm
)
FALSE_STARTS = [
    b"\xd3",
    b"\xd3\x00\x20",
    b"\xd3\x03\xff",
    b"\xb5\x62\x01\x07\xff\x10",
    b"$@\0\0\0\0\x40\0",
    b"$",
    b"$GNGGA,1",
    b"\r\n",
]
JUNK = st.lists(st.binary(max_size=20) | st.sampled_from(FALSE_STARTS), max_size=3).map(b"".join)


def framed(*pieces):
    framer = Framer()
    return [frame for piece in pieces for frame in framer.feed(piece)] + framer.finish()


@given(st.lists(st.tuples(JUNK, FRAMES), max_size=12), st.lists(st.integers(0, 900), max_size=12))
def test_junk_costs_no_good_frame_however_the_bytes_are_split(parts, cuts):
    stream, expected = b"".join(junk + frame for junk, frame in parts), [frame for _, frame in parts]
    assert framed(stream) == expected
    assert framed(*(stream[a:b] for a, b in pairwise([0, *sorted(cuts), len(stream)]))) == expected
    assert framed(*(bytes([byte]) for byte in stream)) == expected


@pytest.mark.parametrize(
    "around", [(b"", b"\n"), (b"", b"\r"), (b"", b"\r\r\n"), (b"", b""), (b"NMEA,", b",1699400577561\n")]
)
def test_a_sentence_is_given_at_its_checksum_whatever_surrounds_it(around):
    assert Framer().feed((around[0] + GGA + around[1]) * 20) == [GGA] * 20


@pytest.mark.parametrize("count", [1, 50])
def test_damage_is_counted(count):
    framer = Framer()
    assert framer.feed((GGA.replace(b",4,", b",5,") + b"\r\n" + GGA[:30] + GGA + b"\r\n") * count) == [GGA] * count
    assert (framer.damage.bad_sentences, framer.damage.junk_bytes) == (2 * count, (len(GGA) + 30) * count)


def test_an_endless_line_is_not_kept():
    framer = Framer()
    for piece in [b"$GP"] + [b"A" * 1000] * 100:
        framer.feed(piece)
    assert framer.damage.junk_bytes > 98_000
    assert framer.feed(GGA) == [GGA]


def test_a_live_link_can_skip_a_false_start_but_not_a_slow_frame():
    framer, slow = Framer(), sentences.message(1077)
    assert framer.feed(b"\xb5\x62\x01\x07\xff\x10" + GGA) == []
    assert framer.skip_stall() == [GGA]
    assert framer.feed(slow[:10]) + framer.skip_stall() + framer.feed(slow[10:]) == [slow]


@pytest.mark.parametrize("name", sorted(path.name for path in SHARED.glob("logs/*")) or ["absent"])
def test_real_logs_lose_no_frame_that_a_search_at_every_byte_finds(name):
    data = shared(f"logs/{name}").read_bytes()
    expected = [
        m[0]
        for m in re.finditer(rb"\$([A-Z][ -#%-)+-~]{2,})\*([0-9A-F]{2})", data)
        if calc_checksum(m[1].decode()) == m[2].decode()
    ]
    for start in (m.start() for m in re.finditer(rb"\xd3(?=[\0-\3])", data)):
        candidate = data[start : start + 6 + int.from_bytes(data[start + 1 : start + 3], "big")]
        expected += [candidate] if calc_crc24q(candidate) == 0 else []
    assert sorted(frame for frame in framed(data) if not frame.startswith(b"\xb5")) == sorted(expected)


@given(st.tuples(*[st.integers(-64_000_000_000, 64_000_000_000)] * 3), st.none() | st.just(1.2345))
def test_moving_a_base_changes_its_coordinates_and_no_other_field(steps, antenna_height):
    before, position = (
        sentences.base_message(antenna_height=antenna_height),
        rtcm.Xyz(*(step / 10_000 for step in steps)),
    )
    after = rtcm.with_base_position(before, position)
    assert after == sentences.base_message(position, antenna_height)
    decoded = next(iter(RTCMReader(io.BytesIO(after))))[1]
    assert pytest.approx(position, abs=1e-6) == (decoded.DF025, decoded.DF026, decoded.DF027)
    assert rtcm.base_position(after) == position
