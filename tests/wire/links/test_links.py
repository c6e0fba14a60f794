"""Faults on real sockets, each followed by recovery. The links' waiting times are shortened, and nothing else."""

import asyncio
import ssl
import time

import pytest
import trustme

from firmware_bridge.links import link as link_module
from firmware_bridge.links.address import TcpAddress, parse_ntrip
from firmware_bridge.links.link import Link, Listener
from firmware_bridge.links.serial_port import open_port
from firmware_bridge.links.tcp import TcpEndpoint, connect
from firmware_bridge.messages.framer import Framer
from firmware_bridge.ntrip import client
from tests.support import sentences
from tests.support.peers import MockCaster, Server, TcpReceiver, Terminal, read_until
from tests.support.processes import free_port


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(link_module, "_TICK", 0.05)
    monkeypatch.setattr(link_module, "_STALL", 0.2)
    monkeypatch.setattr(client, "_REPLY_SECONDS", 1.0)
    monkeypatch.setattr(client, "_REFUSAL_PAUSE", 0.05)
    for endpoint in TcpEndpoint, client.NtripEndpoint:
        monkeypatch.setattr(endpoint, "patience", lambda self, got_bytes: 1.0)
        monkeypatch.setattr(endpoint, "first_pause", 0.05)


def drive(endpoint, *steps):
    """Each step is a state or a problem's code to wait for, or something to do. Gives the frames that came."""
    frames = []

    async def run():
        link = Link(endpoint, Listener(frames.extend))
        link.start()
        async with asyncio.timeout(30):
            for step in steps:
                if callable(step):
                    step()
                while isinstance(step, str) and step not in (link.state, link.problem and link.problem.code):
                    await asyncio.sleep(0.005)
        await link.stop()

    asyncio.run(run())
    return frames


def ntrip(address, gga=lambda: sentences.gga()):
    return client.NtripEndpoint(parse_ntrip(address), gga)


def repeat(head, data, caster):
    def behave(connection):
        caster.read_request(connection)
        connection.sendall(head)
        while not caster.closed.wait(0.02):
            connection.sendall(data)

    return behave


@pytest.mark.parametrize(
    ("fault", "code"),
    [
        (lambda caster: lambda connection: None, "closed"),
        (lambda caster: repeat(b"", b"", caster), "no_reply"),
        (lambda caster: repeat(b"ICY 200 OK\r\n" + sentences.message(1077), b"", caster), "stalled"),
        (lambda caster: repeat(b"ICY 200 OK\r\n", b"\x55garbage", caster), "not_rtcm"),
        (lambda caster: repeat(b"\x16\x03garbage\n", b"", caster), "not_ntrip"),
        (lambda caster: repeat(b"HTTP/1.1 200 OK\r\n", b"X-Endless: header\r\n" * 200, caster), "not_ntrip"),
        (lambda caster: repeat(b"SOURCETABLE 200 OK\r\n", b"", caster), "mountpoint"),
        (lambda caster: repeat(b"HTTP/1.1 404 Not Found\r\n\r\n", b"", caster), "mountpoint"),
        (lambda caster: repeat(b"HTTP/1.1 503 Busy\r\n\r\n", b"", caster), "caster_error"),
    ],
)
def test_a_faulty_caster_is_named_and_then_recovered_from(started, fault, code):
    caster = started(MockCaster())
    caster.behave = fault(caster)
    frames = drive(ntrip(caster.address()), code, lambda: setattr(caster, "behave", caster.serve), "receiving")
    assert sentences.base_message() in frames


def test_a_first_401_is_final(started):
    caster = started(MockCaster(login="me:right"))
    drive(ntrip(caster.address(login="me:wrong")), "stopped")
    assert len(caster.requests) == 1


def test_a_401_after_success_gets_a_few_retries(started):
    caster = started(MockCaster(login="me:right"))
    drive(
        ntrip(caster.address(login="me:right")),
        "receiving",
        lambda: setattr(caster, "login", "other"),
        caster.hang_up,
        "stopped",
    )
    assert len(caster.requests) == 1 + 5


def test_one_good_frame_does_not_reset_the_back_off(started, monkeypatch):
    caster, pauses, sleep = started(MockCaster()), [], asyncio.sleep
    caster.behave = lambda connection: connection.sendall(
        caster.read_request(connection)[:0] + b"ICY 200 OK\r\n" + caster.frames
    )
    endpoint = ntrip(caster.address("UNKNOWN"), lambda: None)
    endpoint.first_pause = 1.0

    async def noted(seconds):
        pauses.extend([seconds] if seconds > 0.5 else [])
        caster.behave = caster.serve if len(pauses) >= 7 else caster.behave
        await sleep(min(seconds, 0.005))

    monkeypatch.setattr(asyncio, "sleep", noted)
    drive(endpoint, "mountpoint")  # refused only once the caster behaves again
    assert all(0.8 * full <= pause <= full for pause, full in zip(pauses[:7], [1, 2, 4, 8, 16, 30, 30], strict=True))


def test_a_network_gets_its_gga_once_there_is_one(started):
    caster, position = started(MockCaster()), []
    endpoint = ntrip(caster.address("VRS_LV95LN02"), lambda: position[0] if position else None)
    drive(endpoint, "needs_position", lambda: position.append(sentences.gga()), "receiving")
    assert caster.uploads[-1] == sentences.gga()


def test_tls_is_verified(started, tmp_path, monkeypatch):
    authority, context = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    caster = started(MockCaster(tls=context))

    def trust():
        assert not caster.requests
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))

    assert drive(ntrip(caster.address().replace("ntrip:", "ntrips:")), "certificate", trust, "receiving")


def test_a_tcp_receiver_that_is_absent_and_then_falls_silent(started):
    port, receivers = free_port(), []

    def hush(silent):
        return lambda: setattr(receivers[0], "silent", silent)

    steps = (
        "unreachable",
        lambda: receivers.append(started(TcpReceiver(port))),
        "receiving",
        hush(True),
        "silent",
        hush(False),
        "receiving",
    )
    drive(TcpEndpoint(TcpAddress("127.0.0.1", port)), *steps)
    assert len(receivers[0].connections) >= 2


def test_a_false_start_does_not_hold_positions_back(started):
    server = started(
        Server(lambda connection: (connection.sendall(b"\xb5\x62\1\7\xff\x10" + sentences.gga()), server.closed.wait()))
    )
    assert drive(TcpEndpoint(TcpAddress("127.0.0.1", server.port)), "receiving") == [sentences.gga().strip()]


def test_corrections_for_a_tcp_receiver_that_does_not_read_are_dropped_whole(started):
    frame, received = sentences.message(1077, bytes(900)), []
    server = started(Server(lambda connection: server.closed.wait()))

    async def flood():
        connection = await connect("127.0.0.1", server.port)
        taken = sum(connection.write(frame) for _ in range(20_000))
        await asyncio.sleep(0.1)
        received.append(
            await asyncio.to_thread(read_until, server.connections[0], lambda data: len(data) >= taken * len(frame))
        )
        connection.close()
        return taken

    taken = asyncio.run(flood())
    assert taken < 1000 and received == [frame * taken]


def test_corrections_for_a_stuck_serial_port_are_dropped_when_old(started, tmp_path):
    terminal = started(Terminal(tmp_path / "port"))
    old, new = sentences.message(1077, bytes(900)), sentences.message(1087)

    async def flood():
        connection = await open_port(str(terminal.path), 115200)
        for _ in range(400):
            connection.write(old)
            await asyncio.sleep(0.001)
        await asyncio.sleep(2.2)
        connection.write(new)
        data, deadline = b"", time.monotonic() + 20
        while new not in data and time.monotonic() < deadline:
            data += terminal.read()
        connection.close()
        return Framer().feed(data + bytes(1100))

    frames = asyncio.run(flood())
    assert frames[-1] == new and len(frames) < 20
