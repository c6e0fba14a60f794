"""UDP, gpsd, twin USB receivers and what counts as a sign of life, all on loopback and pseudo-terminals."""

import asyncio
import socket
from types import SimpleNamespace

import pytest

from firmware_bridge.errors import BridgeError
from firmware_bridge.links import address, serial_port, tcp, usb
from firmware_bridge.links import link as link_module
from firmware_bridge.links.address import GpsdAddress, SerialAddress, TcpAddress, UdpAddress, parse_address
from firmware_bridge.links.link import Expect, Link, Listener
from firmware_bridge.links.replay import _pieces
from firmware_bridge.links.serial_port import SerialEndpoint
from firmware_bridge.links.tcp import TcpEndpoint
from firmware_bridge.links.udp import UdpEndpoint
from tests.support import binary, sentences
from tests.support.peers import SerialReceiver, Server
from tests.support.processes import free_port


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(link_module, "_TICK", 0.05)
    monkeypatch.setattr(serial_port, "_TWINS_SECONDS", 0.02)
    monkeypatch.setattr(TcpEndpoint, "patience", lambda self, got_bytes: 0.5)


async def until(condition):
    async with asyncio.timeout(20):
        while not condition():
            await asyncio.sleep(0.005)


def first_outcome(endpoint, expect=Expect.FRAMES):
    async def run():
        link = Link(endpoint, Listener(lambda frames: None), expect)
        link.start()
        await until(lambda: link.problem or link.state == "receiving")
        await link.stop()
        return link.problem.code if link.problem else "receiving"

    return asyncio.run(run())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("udp://:10110", UdpAddress("0.0.0.0", 10110)),
        ("UDP://127.0.0.1:5/", UdpAddress("127.0.0.1", 5)),
        ("gpsd://", GpsdAddress("localhost", 2947)),
        ("gpsd://pi:3000/dev/ttyACM0", GpsdAddress("pi", 3000, "/dev/ttyACM0")),
        ("ntrips://swipos/M", address.NtripAddress("ntrip.swipos.ch", 4101, "M", tls=True)),
        ("ntrip://swipos/M", address.NtripAddress("www.swipos.ch", 2101, "M")),
    ],
)
def test_addresses_are_only_read_here(text, expected):
    assert parse_address(text) == expected == parse_address(str(expected))


def test_an_unknown_scheme_lists_the_known_ones():
    with pytest.raises(BridgeError, match="udp://"):
        parse_address("bluetooth://receiver")


def test_a_windows_port_is_known_by_its_name_alone(monkeypatch):
    monkeypatch.setattr(address, "Path", None)
    assert parse_address("COM3@9600") == SerialAddress("COM3", 9600)


def test_with_no_authorities_of_the_system_certifis_are_trusted(monkeypatch, tmp_path):
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "none"))
    monkeypatch.setenv("SSL_CERT_DIR", str(tmp_path))
    assert tcp.tls_context().cert_store_stats()["x509_ca"] > 0


def test_udp_keeps_to_its_first_sender_and_answers_it():
    port, frames = free_port(), []

    async def run(first, second):
        link = Link(UdpEndpoint(UdpAddress("127.0.0.1", port)), Listener(frames.extend))
        link.start()
        await until(lambda: link.connected)
        for sender, data in (first, sentences.gga()[:30]), (second, sentences.rmc()), (first, sentences.gga()[30:]):
            sender.sendto(data, ("127.0.0.1", port))
        await until(lambda: frames)
        link.write(sentences.message(1077))
        await link.stop()

    with socket.socket(type=socket.SOCK_DGRAM) as first, socket.socket(type=socket.SOCK_DGRAM) as second:
        first.bind(("127.0.0.1", 0))
        second.bind(("127.0.0.2", 0))
        asyncio.run(run(first, second))
        assert (frames, first.recv(2000)) == ([sentences.gga().strip()], sentences.message(1077))
        assert first_outcome(UdpEndpoint(UdpAddress(*first.getsockname()))) == "cannot_listen"


def test_udp_tells_a_second_sender_from_one_that_changes_its_port():
    steady, restless = (UdpEndpoint(UdpAddress("127.0.0.1", 1)) for _ in range(2))
    assert [steady._is_ours("127.0.0.1", port) for port in (5, 5, 6, 5)] == [True, True, False, True]
    assert all(restless._is_ours("127.0.0.1", port) for port in (5, 6, 7))
    assert not steady._is_ours("127.0.0.2", 5) and steady.silence(False).code == "other_sender"


@pytest.mark.parametrize(
    ("data", "expect", "outcome"),
    [
        (sentences.rtcm(b""), Expect.CORRECTIONS, "no_corrections"),
        (binary.nav_pvt(), Expect.CORRECTIONS, "no_corrections"),
        (sentences.message(1029), Expect.CORRECTIONS, "no_corrections"),
        (sentences.message(1077), Expect.CORRECTIONS, "receiving"),
        (b"\x02\x00\x93CMR\x03", Expect.BYTES, "receiving"),
        (b"\r\n", Expect.BYTES, "garbage"),
        (sentences.gga()[:-5] + b"\r\n", Expect.FRAMES, "no_checksum"),
    ],
)
def test_only_what_is_of_use_counts_as_receiving(started, data, expect, outcome):
    def repeat(connection):
        while not server.closed.wait(0.02):
            connection.sendall(data)

    server = started(Server(repeat))
    assert first_outcome(TcpEndpoint(TcpAddress("127.0.0.1", server.port)), expect) == outcome


def test_a_bluetooth_port_has_no_rate_to_find_and_its_own_remedy(tmp_path):
    endpoint = SerialEndpoint(SerialAddress(str(tmp_path / "rfcomm0")))
    assert not endpoint.searching and first_outcome(endpoint) == "bluetooth"


@pytest.mark.parametrize("twin_comes_later", [False, True])
def test_a_replugged_receiver_is_followed_and_its_twin_never(started, tmp_path, monkeypatch, twin_comes_later):
    looks = []

    def ports():
        looks.append([path for path in tmp_path.iterdir() if path.is_symlink()])
        return [SimpleNamespace(device=str(path), vid=0x1546, pid=0x1A9, serial_number=None) for path in looks[-1]]

    async def run():
        ours = started(SerialReceiver(tmp_path / "acm0"))
        link = Link(SerialEndpoint(SerialAddress(str(tmp_path / "acm0"))), Listener(lambda frames: None))
        link.start()
        await until(lambda: link.state == "receiving" or not twin_comes_later)
        started(SerialReceiver(tmp_path / "acm1"))
        await until(lambda: link.state == "receiving" and len(looks[-1]) == 2)
        ours.close()
        await until(lambda: link.problem and "is not there" in str(link.problem))
        started(SerialReceiver(tmp_path / "acm2"))
        await until(lambda: link.state == "receiving")
        await link.stop()
        return link.endpoint.name

    monkeypatch.setattr(usb.list_ports, "comports", ports)
    assert asyncio.run(run()) == str(tmp_path / "acm2")


@pytest.mark.parametrize("write", [binary.nav_pvt, binary.pvt_geodetic])
def test_a_binary_log_is_replayed_at_its_own_pace(write):
    log = b"".join(write(sentences.NOON.replace(second=second)) for second in (0, 1, 3))
    assert [gap for gap, _ in _pieces(iter([log]))] == [0, 1, 2]
