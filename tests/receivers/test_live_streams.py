"""The service on streams of all kinds. Every peer is a mock or a program of our own starting, on loopback."""

import contextlib
import os
import socket
import subprocess
from datetime import timedelta
from pathlib import Path

import pytest

from rover.service.field.correction_source import Handover
from rover.survey.setup import Setup
from rover.survey.source import Source
from tests.support import binary, sentences
from tests.support.outside import in_own_network, shared, tool
from tests.support.peers import MockCaster, Server, TcpReceiver, Terminal
from tests.support.processes import eventually, free_port
from tests.support.sentences import LAT, LN02, LON, NOON, H, base_message, gga, gst, rmc, sentence, stay
from tests.support.streams import live_on

LOGS = Path(__file__).parents[1] / "wire" / "logs"


class Sender(Server):
    """Sends what `write` gives for each tenth of a second from noon on."""

    def __init__(self, write):
        self.write, self._count = write, 0
        super().__init__(self._talk)

    def _talk(self, connection):
        while not self.closed.wait(0.1):
            self._count += 1
            connection.sendall(self.write(NOON + timedelta(seconds=self._count / 10)))


@pytest.mark.parametrize("name", ["01", "02", "03", "04", "05", "07", "08", "12", "14", "15", "17", "25", "real"])
def test_live_equals_the_processed_log(rover, name):
    path = shared("logs/ch_happy_monch2_rtkfix.nmea") if name == "real" else next(LOGS.glob(f"{name}_*"))
    records, _, _ = live_on(path.read_bytes(), Setup(tilt_compensated=True))
    rows = rover("process", path, "--height", "ln02", "--tilt").rows
    assert len(records) >= len(rows) - 2
    for record, row in zip(records, rows, strict=False):
        numbers = ("e", "n", "h", "sigma_h")
        assert [record[key] for key in numbers] == [float(row[key]) if row[key] else None for key in numbers]
        assert (record["time"], record["status"], record["warning"] or "") == (
            row["time"],
            row["status"],
            row["warning"],
        )


def coarse(moment):
    return sentence(f"GNGGA,{sentences.clock(moment)},4652.62568,N,00727.91639,E,4,12,0.6,899.1,M,48.0,M,0.4,0000")


def ggk(moment):
    return sentence(f"PTNL,GGK,{sentences.clock(moment)},070226,{sentences.place(LAT, LON)},3,14,1.5,EHT{H},M")


def leaning(moment):
    tip = sentence(f"INS.NAVI,{sentences.clock(moment)},{LAT},{LON},{H},{'0,' * 14}1967106")
    return (
        gga(moment, LAT + 5e-6, h=H + 1.9)
        + tip
        + sentence(rmc(moment).decode()[1:-5].replace(sentences.place(LAT, LON), sentences.place(LAT + 5e-6, LON)))
        + gst(moment)
    )


@pytest.mark.parametrize(
    "write",
    [
        lambda moment: binary.nav_pvt(moment) + binary.nav_hpposllh(moment),
        lambda moment: coarse(moment) + binary.nav_pvt(moment) + binary.nav_hpposllh(moment),
        lambda moment: binary.nav_pvt(moment) + binary.nav_hpposllh(moment) + coarse(moment),
        lambda moment: binary.pvt_geodetic(moment) + binary.pos_cov_geodetic(moment),
        lambda moment: ggk(moment) + gst(moment),
        lambda moment: sentence("GP" + gga(moment, h=H + 3, quality=1).decode()[3:-5]) + sentences.epoch(moment),
        leaning,
    ],
)
def test_nmea_out_has_one_gga_for_each_instant_from_its_best_form(write):
    data = b"".join(write(NOON + timedelta(seconds=second)) for second in range(4))
    _, parsed, sent = live_on(data, Setup(tilt_compensated=True))
    later = [message for message in parsed if message.time.second]
    for kind in "GGA", "RMC", "GST":
        assert [message.time.second for message in later if message.msgID == kind] == [1, 2, 3]
    assert [message.lat for message in later if message.msgID != "GST"] == pytest.approx([LAT] * 6, abs=2e-9)
    for message in (message for message in later if message.msgID == "GGA"):
        assert (message.alt, message.alt + message.sep, message.quality) == pytest.approx((LN02, H, 4), abs=1e-3)
    assert b"".join(sent).count(b"PSRVH") == 4 and not any(b"GGK" in piece or b"NAVI" in piece for piece in sent)


def test_a_gst_that_comes_after_its_gga_does_not_make_the_sigma_flicker():
    moments = [NOON + timedelta(seconds=second) for second in range(4)]
    _, _, sent = live_on(b"".join(sentences.epoch(moment, sigma=0.9) for moment in moments), Setup(0))
    own = [piece.partition(b"PSRVH")[2].split(b",") for piece in sent if b"PSRVH" in piece]
    assert [float(fields[5]) for fields in own[1:]] == pytest.approx([0.9] * 3, abs=0.001)


def test_a_live_doubt_is_stored_with_the_point_and_is_in_the_processed_recording(serve, started, rover, tmp_path):
    receiver = started(Sender(lambda moment: rmc(moment) + coarse(moment) + gst(moment)))
    service = serve("--source", receiver.url, "--pole", 2)
    position, job = service.fresh_position(), service.new_job()
    service.measure(job, "A")
    service.close()
    row = rover("process", tmp_path / "data" / "recordings").rows[-1]
    assert (float(row["h"]), float(row["sigma_h"]), row["warning"]) == tuple(
        map(position.get, ("h", "sigma_h", "warning"))
    )
    (point,) = rover("job", "export", "Job").rows
    assert "rounds heights" in point["warning"] and float(point["sigma_h"]) > 0.04


def test_why_no_position_comes_is_named_truly(serve, started):
    receiver = started(Sender(lambda moment: rmc(moment) + gga()))
    service = serve("--source", receiver.url)
    service.link("receiver", "time_stands_still")
    receiver.write = lambda moment: sentence(gga(moment).decode()[1:-5].replace(",M,", ",F,"))
    receiver.hang_up()
    service.link("receiver", "in_feet")
    receiver.write = lambda moment: rmc(moment) + gga(moment)[:-5] + b"\r\n"
    receiver.hang_up()
    service.link("receiver", "no_checksum")


def test_a_udp_receiver_with_corrections_from_a_radio_and_then_in_another_format_by_tcp(serve, started, tmp_path):
    port, radio, heard = free_port(), started(Terminal(tmp_path / "radio")), bytearray()
    service = serve("--source", f"udp://127.0.0.1:{port}", "--corrections", f"{radio.path}@9600", "--pole", 0)
    with socket.socket(type=socket.SOCK_DGRAM) as phone:
        phone.bind(("127.0.0.1", 0))
        phone.settimeout(0.1)
        seconds = iter(range(10_000))

        def hears(wanted):
            phone.sendto(binary.nav_pvt(NOON + timedelta(seconds=next(seconds))), ("127.0.0.1", port))
            os.write(radio.master, b"noise" + sentences.message(1077))
            with contextlib.suppress(TimeoutError):
                heard.extend(phone.recv(2000))
            return wanted in heard

        eventually(lambda: hears(sentences.message(1077)))
        assert b"noise" not in heard and service.get("position", height="ln02")["h"] == pytest.approx(LN02, abs=1e-3)
        other = started(Sender(lambda moment: b"\x02CMR\x03"))
        changed = service.call("PATCH", "settings", json={"corrections": {"address": other.url, "pass_through": True}})
        eventually(lambda: hears(b"\x02CMR\x03"))
    assert changed["corrections"]["address"] == service.link("corrections", "receiving")["name"] == other.url
    service.call("PATCH", "settings", expect=400, json={"corrections": {"address": str(tmp_path)}})


@pytest.mark.parametrize("before", ["near", "replay"])
def test_a_network_gets_only_the_real_receivers_position(serve, started, file, before):
    caster, receiver = started(MockCaster()), started(TcpReceiver(quality=0))
    first = ["--near", "47.5,9.0"] if before == "near" else ["--source", file(sentences.stay(0, 2, lat=47.5), "a.nmea")]
    service = serve("--ntrip", caster.address("VRS_LV95LN02"), *first)
    assert eventually(lambda: caster.uploads)[0].split(b",")[2:7:4] == [b"4730.00000000", b"1"]
    service.call("PATCH", "settings", json={"receiver": {"source": receiver.url}})
    eventually(lambda: len(caster.requests) == 2 and service.get("position")["time"])
    receiver.fix = {}
    assert eventually(lambda: caster.uploads[1:])[0].split(b",")[2].startswith(b"4652.62")


@in_own_network
def test_gpsd_as_the_source_gives_its_receivers_finest_form(serve, started):
    receiver, port = started(Sender(lambda at: binary.nav_pvt(at) + binary.nav_hpposllh(at, h=H + 0.0004))), free_port()
    gpsd = subprocess.Popen([tool("gpsd"), "-N", "-b", "-S", str(port), receiver.url], stderr=subprocess.DEVNULL)
    try:
        service = serve("--source", f"gpsd://127.0.0.1:{port}", "--pole", 0)
        position = eventually(lambda: (found := service.fresh_position())["h_ellipsoid"] == H + 0.0004 and found)
        assert (position["fix"], position["warning"]) == ("fixed", None)
        service.call("PUT", "receiver/set-up", expect=400, json={})
    finally:
        gpsd.terminate()
        gpsd.wait()


def test_a_network_that_is_itself_the_source_still_gets_the_position_that_was_given(serve, started):
    caster = started(MockCaster())
    service = serve("--source", caster.address("VRS_LV95LN02"), "--near", "47.5,9.0")
    assert eventually(lambda: service.get("position")["fix"] == "base") and b",4730.0" in caster.uploads[0]


def test_nmea_out_calls_a_position_that_it_has_emptied_void():
    gll = sentence("GNGLL,4652.62568,N,00727.91639,E,120001.00,A,D")
    _, parsed, _ = live_on(stay(0, 2) + gll, Setup(2, unsettled="position"))
    assert {(message.lat, message.status) for message in parsed if message.msgID in ("RMC", "GLL")} == {("", "V")}


@pytest.mark.parametrize(("age", "unsettled"), [(None, ""), (1.0, ""), (89.0, "position")])
def test_a_receiver_that_keeps_old_corrections_beyond_a_minute_stays_unsettled(age, unsettled):
    handover = Handover(None, 0.0)
    handover.choose(Source("global", frame="itrf2020"), declared=False)
    handover.forwarded([base_message()], None, 0.0)
    handover.choose(Source("down"), declared=False)
    assert handover.unsettled(90.0, age) == unsettled
