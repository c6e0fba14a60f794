"""Casters that redirect or mislabel, and clients that write loosely. All are mocks on loopback."""

import asyncio
import base64

import pytest
from pynmeagps import NMEAReader

from firmware_bridge.errors import LinkError
from firmware_bridge.links.address import NtripAddress, TcpAddress, parse_ntrip
from firmware_bridge.ntrip.caster import Caster, Upstream
from firmware_bridge.ntrip.client import NtripEndpoint, fetch_table
from firmware_bridge.ntrip.protocol import read_request, redirected
from firmware_bridge.ntrip.uplink import Uplink
from tests.support import sentences
from tests.support.peers import TABLE, MockCaster

GGA = b"$GPGGA,120000.00,4652.6257,N,00727.9164,E,1,10,1.0,899.1,M,48.0,M,,"


def answering(started, reply):
    caster = started(MockCaster())
    caster.behave = lambda connection: connection.sendall(caster.read_request(connection)[:0] + reply)
    return caster


def first_bytes(url):
    async def run():
        stream = await NtripEndpoint(parse_ntrip(url)).open()
        try:
            return await stream.read()
        finally:
            stream.close()

    return asyncio.run(run())


@pytest.mark.parametrize("status", [301, 302, 307])
@pytest.mark.parametrize(("host", "login_goes"), [("127.0.0.1", True), ("localhost", False)])
def test_a_redirect_is_followed_and_the_password_stays_with_its_host(started, status, host, login_goes):
    target = started(MockCaster())
    moved = answering(
        started, f"HTTP/1.1 {status} Moved\r\nLocation: http://{host}:{target.port}/NEAR\r\n\r\n".encode()
    )
    assert first_bytes(moved.address("OLD", "me:secret")).startswith(sentences.base_message())
    assert (base64.b64encode(b"me:secret") in target.requests[0]) == login_goes


def test_another_host_that_wants_the_login_is_named(started):
    target = started(MockCaster(login="me:secret"))
    moved = answering(started, b"HTTP/1.0 302 Found\r\nLocation: ntrip://localhost:%d/NEAR\r\n\r\n" % target.port)
    with pytest.raises(LinkError, match="refers to localhost, which wants the login"):
        first_bytes(moved.address("OLD", "me:secret"))


def test_a_circle_of_redirects_ends(started):
    circle = answering(started, b"HTTP/1.1 302 Found\r\nLocation: /AGAIN\r\n\r\n")
    with pytest.raises(LinkError, match="on and on"):
        first_bytes(circle.address())
    assert len(circle.requests) == 4


@pytest.mark.parametrize("location", ["http://localhost/M", "ftp://localhost/M", "", "https://localhost:port/"])
def test_a_redirect_never_leaves_tls_or_ntrip(location):
    with pytest.raises(LinkError):
        redirected(NtripAddress("localhost", 443, "M", "me", "secret", tls=True), location)


@pytest.mark.parametrize("head", [b"HTTP/1.1 200 OK\r\nContent-Type: text/plain\r\n\r\n", b"ICY 200 OK\r\n"])
def test_a_source_table_is_known_by_its_content(started, head):
    caster = answering(started, head + TABLE)
    assert [entry.name for entry in asyncio.run(fetch_table(parse_ntrip(caster.address())))][:2] == ["FAR", "NEAR"]
    with pytest.raises(LinkError, match="has no mountpoint"):
        first_bytes(caster.address("GONE"))


def test_an_absolute_uri_names_its_mountpoint():
    assert read_request(b"GET http://localhost:2101/REFERENCE HTTP/1.1\r\n\r\n").mountpoint == "REFERENCE"


@pytest.mark.parametrize(
    "rest",
    [
        b"\r\n" + GGA + b"\r\n",
        b"\r\n" + GGA,
        b"\r\n" + sentences.sentence("GPGGA,,4652.6257,N,00727.9164,E,,,,,,,,,"),
        b"\r\n$GPGGA,120000,4652.6257,N,00727.9164,E,1\n",
        GGA + b"\r\n\r\n",
        b"Ntrip-GGA: " + GGA + b"\r\n\r\n",
    ],
)
def test_a_loose_gga_goes_on_well_formed(rest):
    uplink = Uplink()
    for byte in read_request(b"GET /VRS HTTP/1.0\r\n" + rest).rest:
        uplink.feed(bytes([byte]))
    read = NMEAReader.parse(uplink.gga)
    assert (read.lat, read.lon, read.quality) == (pytest.approx(46.877095), pytest.approx(7.465273), 1)


@pytest.mark.parametrize("line", [GGA + b"*00", GGA.replace(b",1,10", b",0,10"), b"$GPGGA,,0000.0,N,00000.0,E,1"])
def test_a_damaged_or_empty_gga_is_not_passed_on(line):
    uplink = Uplink()
    uplink.feed(line + b"\r\n")
    assert uplink.gga is None


def test_a_refused_login_is_tried_once_and_then_answered_503(started):
    network = started(MockCaster(login="me:right"))
    upstream = Upstream(lambda gga: NtripEndpoint(parse_ntrip(network.address(login="me:wrong")), gga), per_client=True)
    caster = Caster(TcpAddress("127.0.0.1", 0), upstream, type("Offer", (), {"mover": lambda self, name: None})())

    async def ask():
        reader, writer = await asyncio.open_connection("127.0.0.1", caster.outlet.address.port)
        writer.write(b"GET /MEASUREMENT HTTP/1.0\r\n\r\n")
        answer = await reader.read()
        writer.close()
        return answer

    async def run():
        await caster.start()
        await asyncio.gather(ask(), ask(), ask())
        answer = await ask()
        await caster.stop()
        return answer

    answer = asyncio.run(run())
    assert answer.startswith(b"HTTP/1.1 503") and b"refuses the login" in answer and len(network.requests) == 1
