"""The readers of binary positions, makers' sentences, receivers' answers and clients' positions."""

import json
from binascii import crc_hqx
from contextlib import suppress

from firmware_bridge.errors import BridgeError
from firmware_bridge.links.address import NtripAddress
from firmware_bridge.messages import nmea
from firmware_bridge.messages.framer import Framer
from firmware_bridge.messages.joiner import FixJoiner
from firmware_bridge.messages.sky import Sky
from firmware_bridge.ntrip.protocol import redirected
from firmware_bridge.ntrip.uplink import Uplink
from firmware_bridge.receivers import PROFILES
from firmware_bridge.receivers.health import Watch
from tests.fuzz.targets import checksummed, write_out
from tests.support import binary, sentences
from tests.support.ubx import ubx

APART = b"||"


def joined(pieces):
    frames, joiner, watch, sky = Framer().feed(b"".join(pieces)), FixJoiner(today=20_700), Watch(), Sky()
    joiner.on_latest = lambda fix: watch.take_fix(fix, 0.0)
    fixes = joiner.feed(frames) + joiner.finish()
    watch.take_frames(frames, 0.0)
    assert len(watch.health(0.0, joiner.tally).lacking) <= 6
    for frame in frames:
        sky.feed(frame, 0.0)
    json.dumps([vars(satellite) for satellite in sky.satellites(0.0)], allow_nan=False)
    write_out(fixes)
    for fix in fixes:
        nmea.write_gga(fix)


def ubx_messages(data):
    joined([sentences.gga(), *(ubx(body[:2].ljust(2), body[2:8000]) for body in data.split(APART))])


def sbf_blocks(data):
    bodies = (body.ljust(2) + bytes((2 - len(body.ljust(2))) % 4) for body in data[:8000].split(APART))
    checked = (body[:2] + (len(body) + 6).to_bytes(2, "little") + body[2:] for body in bodies)
    joined(b"$@" + crc_hqx(block, 0).to_bytes(2, "little") + block for block in checked)


def makers_sentences(data):
    joined(checksummed(data))


def receivers_answers(data):
    for profile in PROFILES:
        if identity := profile.identify(data):
            assert str(identity).isprintable()
            for command in profile.commands(identity, True):
                command.refused.search(data)


def clients_position(data):
    uplink = Uplink()
    uplink.feed(data[:40])
    uplink.feed(data[40:])
    assert uplink.gga is None or Framer().feed(uplink.gga)


def redirect(data):
    with suppress(BridgeError):
        there = redirected(NtripAddress("here", 2101, "M", "me", "secret"), data.decode("latin-1"))
        assert there.host == "here" or not there.password


SEEDS = {
    ubx_messages: [
        APART.join(frame[2:4] + frame[6:-2] for frame in (binary.nav_pvt(), binary.nav_hpposllh())),
        b"\x01\x35" + bytes((0, 0, 0, 0, 1, 1, 0, 0, 2, 11, 40, 55, 200, 0, 0, 0, 8, 0, 0, 0)),
    ],
    sbf_blocks: [
        APART.join(frame[4:6] + frame[8:] for frame in (binary.pvt_geodetic(), binary.pos_cov_geodetic())),
        APART.join(
            number.to_bytes(2, "little") + binary.pvt_geodetic(lat=2.5e8, lon=3.3e7, h=4.6e6)[8:]
            for number in (4006, 5905, 4001)
        ),
    ],
    makers_sentences: [
        b"GNDTM,999,,0.07,N,0.06,E,-50.7,W84\n"
        b"PTNL,GGK,100000.00,070226,4619.02000000,N,00759.28000000,E,3,14,1.5,EHT732.049,M\n"
        b"GPGGA,100000.00,4619.0212,N,00759.2800,E,4,12,0.6,684.9,M,49.7,M,,\nPQTMEPE,2,0.01,0.01,0.02,0.01,0.02\n"
        b"INS.NAVI,100000.20,46.317,7.988,730.049,0,0,0,0,0,0,0,0,0,0,0,0,0,30.0,1967106"
    ],
    receivers_answers: [
        ubx(b"\x0a\x04", bytes(40) + b"MOD=ZED-F9P".ljust(30, b"\0")) + ubx(b"\x06\x00", b"\3" + bytes(19)),
        b'$R: grc\r\nUSB1>#VERSIONA,79;"UM980","R4.10"*00\r\n$PQTMVERNO,LG290P03AANR01A03S,2024/04/30,10:53:07*18',
    ],
    clients_position: [sentences.gga() + sentences.gns()[:-5]],
    redirect: [b"http://me@there:80/M?x", b"//[::1]:2101/M"],
}
