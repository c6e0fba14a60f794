"""Each of our own parsers as a function of bytes, with seeds. Any exception but our own refusal is a fault."""

import io
import json
from contextlib import suppress
from datetime import UTC
from itertools import pairwise

from firmware_bridge.errors import BridgeError
from firmware_bridge.links.address import parse_address
from firmware_bridge.messages import nmea
from firmware_bridge.messages.corrections import CorrectionMonitor
from firmware_bridge.messages.framer import Framer, is_nmea, is_rtcm
from firmware_bridge.messages.joiner import FixJoiner
from firmware_bridge.messages.sky import Sky
from firmware_bridge.ntrip import protocol, sourcetable
from rover import RoverError
from rover.formats.logs.inputs import Input
from rover.formats.logs.position_csv import PositionWriter
from rover.formats.logs.receiver_log import RecordingReader
from rover.formats.logs.recording import FIRST_LINE, Kind, RecordedSettings, encode_record
from rover.formats.logs.solution import is_solution, read_solution
from rover.formats.logs.summary import Summary
from rover.formats.points.appointments import read_appointments
from rover.formats.points.options import ReadOptions
from rover.formats.points.reader import PointReader
from rover.formats.points.writer import sheet_as_download
from rover.formats.position_record import record_of
from rover.geodesy.frames import parse_frame
from rover.geodesy.manifest import parse_manifest
from rover.geodesy.pack import load_pack
from rover.office.convert import Conversion
from rover.service.field.endpoints import ReplayOptions
from rover.service.field.links import FieldLinks
from rover.service.outputs.device import Device
from rover.service.outputs.device_lines import LineSession
from rover.service.outputs.nmea_out import rewritten, swiss_sentence
from rover.service.settings import Settings
from rover.survey.fit import Fit
from rover.survey.marks import Models
from rover.survey.position import locate
from rover.survey.setup import HeightChoice, Setup
from rover.survey.stretch import Stretch
from tests.support import peers, sentences
from tests.support.tables import SAMPLES

MODELS = Models(load_pack())
DEVICE = Device(FieldLinks(Settings(), MODELS.pack, ReplayOptions(), None), MODELS, HeightChoice)
FRAMES = [parse_frame(text) for text in ("lv95+ln02", "etrs89@2026", "lv03+chvrf", "etrs89-xyz")]


def checksummed(data):
    """A mutated line would never get past its checksum."""
    return [nmea.finish_sentence(line) for line in data.split(b"\n")]


def write_out(fixes):
    if fixes:
        positions = locate(Stretch(fixes, Setup()), HeightChoice(), MODELS)
        PositionWriter(io.BytesIO(), geocentric=True).write(positions)
        json.dumps([record_of(positions, index) for index in range(len(fixes))], allow_nan=False)
        swiss_sentence(positions)


def framer(data):
    whole, pieces, monitor = Framer(), Framer(), CorrectionMonitor()
    frames = whole.feed(data) + whole.finish()
    cuts = pairwise([*range(0, len(data), 1 + len(data) % 13), len(data)])
    assert [frame for start, end in cuts for frame in pieces.feed(data[start:end])] + pieces.finish() == frames
    for frame in [*filter(is_rtcm, frames), sentences.rtcm(data[:1023])]:
        monitor.feed(frame, 0.0)


def nmea_sentences(data):
    joiner, sky, fixes = FixJoiner(backdate=len(data) % 2, first_day=20_000 if len(data) % 3 else None), Sky(), []
    for frame in filter(is_nmea, Framer().feed(b"".join(checksummed(data)))):
        fixes += joiner.feed([frame])
        sky.feed(frame, 0.0)
        rewritten(frame, None)
    json.dumps([vars(satellite) for satellite in sky.satellites(0.0)], allow_nan=False)
    fixes += joiner.finish()
    write_out(fixes)
    for fix in fixes:
        nmea.write_gga(fix)


def ntrip_client(data):
    with suppress(BridgeError):
        reader = protocol.ReplyReader()
        body = reader.feed(data[: len(data) // 2]) + reader.feed(data[len(data) // 2 :])
        sourcetable.nearest_first(sourcetable.read_table(body), 46.0, 8.0)


def ntrip_caster(data):
    with suppress(BridgeError):
        protocol.read_request(data)


def device_lines(data):
    replies = LineSession(DEVICE, None if len(data) % 5 else "a-token-to-guess").feed(
        b"".join(checksummed(data)) + data + b"\n"
    )
    assert len(Framer().feed(replies)) == replies.count(b"\n") and b"nan" not in replies


def point_file(data):
    with suppress(RoverError):
        reader = PointReader(io.BytesIO(data[1:]), FRAMES[sum(data[:1]) % 4], MODELS.pack.name, ReadOptions())
        format_name = ("csv", "geojson", "koo", "gsi", "xtf")[sum(data[:1]) // 4 % 5]
        sheet_as_download(Conversion(reader, parse_frame("lv95+lhn95"), MODELS, explained=1).sheet, format_name)


def occupation_list(data):
    with suppress(RoverError):
        read_appointments(io.BytesIO(data), UTC, 20_000 if len(data) % 2 else None, [])


def solution(data):
    is_solution(data)
    with suppress(RoverError):
        for stretch in read_solution(Input("pos", data, iter([data]), []), Setup(), Summary("pos")):
            write_out(stretch.fixes)


def recording(data):
    content = (
        FIRST_LINE
        + encode_record(Kind.SETTINGS, 0.0, data[:60_000])
        + encode_record(Kind.RECEIVER, 2e9, sentences.epoch())
        + data
    )
    with suppress(RoverError):
        reader = RecordingReader({}, None, "")
        for stretch in [*reader.read(Input("r", content, iter([content]), []), Summary("r")), *reader.finish()]:
            locate(stretch, stretch.choice, MODELS)


def manifest(data):
    with suppress(RoverError):
        parse_manifest(data)


def fit_file(data):
    with suppress(RoverError):
        fit = Fit.from_json(data)
        fit.correction(*fit.places.T)


def names(data):
    text = data.decode("utf-8", "replace")
    with suppress(RoverError):
        parse_frame(text)
    with suppress(BridgeError):
        str(parse_address(text))


def bodies(*lines):
    return b"\n".join(line[1:-5] for line in b"".join(lines).splitlines(keepends=True))


_ROW = b" 1 12 0.005 0.004 0.011 0.0 0.0 0.0 1.00 9.9\n"
SEEDS = {
    framer: [
        sentences.epoch() + sentences.base_message() + bytes.fromhex("b5620a0400000e34"),
        sentences.base_message()[3:-3],
    ],
    nmea_sentences: [
        bodies(sentences.epoch(), sentences.gns("235960.5"))
        + b"\nGPZDA,000000.00,01,01,2027,,\nGPGSV,1,1,01,04,62,054,44,8\nGNGSA,A,3,04,,,,,,,,,,,,1.5,0.9,1.2,1"
    ],
    ntrip_client: [
        b"SOURCETABLE 200 OK\r\n" + peers.TABLE,
        b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n3\r\nabc\r\n0\r\n",
    ],
    ntrip_caster: [
        b"GET /REFERENCE HTTP/1.1\r\nNtrip-Version: Ntrip/2.0\r\nAuthorization: Basic YTpi\r\nNtrip-GGA: $GP\r\n\r\n"
    ],
    device_lines: [
        b"PSRVQ,1,CNV,46.8,7.4,900,2026,chvrf,2050\nPSRVQ,1,OPT,ln02,,2,reference,ln02\nPSRVQ,1,KEY,x\n"
        + bodies(sentences.gga())
    ],
    point_file: [
        b"\0Titel\nNr;Y;X;H\xf6he;Datum;sigma_h\n01;2'600'000,5;1200000,25;500;1.7.2026 12:00+02:00;0,02\n",
        b"\1P 46\xb052'37.5\"N 7:27:54.9 947.1\n",
        b"\4$$PK\n** height frame: LN02; epoch: 1993.0\n"
        + b"P".ljust(32)
        + b"2602030.74001191775.0300      897.9150LN02\n",
        b"\x08*110003+00000000000000P2 81..16+0000026422000000 82..16+0000011296000000 83..16+0000000007000000\n",
        b'\x0c{"type":"Feature","geometry":{"type":"Point","coordinates":[2600000,1200000,500]},"properties":{"name":"a"}}',
    ],
    occupation_list: [b"name;start;end;pole;date\n1;12:00;2026-07-02T12:01:00Z;2,0;2 Jul 2026\n"],
    solution: [
        b"% ref pos : 46 52 37.5 7 27 54.9 947\n%  UTC latitude(deg)\n2026/07/02 12:00:18.000 46.8 7.4 947.1" + _ROW,
        b"2425 388818.000 4331291.111 567554.822 4633127.010" + _ROW + b"2425 388818.0 46 52 37.5 7 27 54.9 947" + _ROW,
    ],
    recording: [RecordedSettings(Setup(2.0), HeightChoice(), "pack", "live", "", "").encode()],
    manifest: [(MODELS.pack.folder / "manifest.json").read_bytes()],
    fit_file: [(SAMPLES / "fit-1.json").read_bytes()],
    names: [b"EPSG:2056+5728@2026.5", b"ntrips://me:pw@[::1]:2101/M", b"/dev/ttyACM0@9600"],
}
