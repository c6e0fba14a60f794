import pytest

from firmware_bridge.errors import BridgeError, LinkError
from firmware_bridge.links.address import NtripAddress, SerialAddress, TcpAddress, parse_address
from firmware_bridge.ntrip.protocol import ReplyReader, read_request, write_request
from firmware_bridge.ntrip.sourcetable import nearest_first, read_table
from tests.support.outside import shared
from tests.support.peers import TABLE

CHUNKED = b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n"


@pytest.mark.parametrize("step", [1, 7, 1000])
@pytest.mark.parametrize(
    ("reply", "status", "is_table", "body"),
    [
        (b"ICY 200 OK\r\n\xd3data", 200, False, b"\xd3data"),
        (b"HTTP/1.1 200 OK\nServer: x\n\n\xd3data", 200, False, b"\xd3data"),
        (CHUNKED + b"2\r\n\xd3d\r\n3;x=y\r\nata\r\n0\r\n\r\n", 200, False, b"\xd3data"),
        (b"SOURCETABLE 200 OK\r\nSTR;", 200, True, b"STR;"),
        (b"HTTP/1.1 200 OK\r\nContent-Type: gnss/sourcetable\r\n\r\nSTR;", 200, True, b"STR;"),
        (b"HTTP/1.0 401 Unauthorized\r\n", 401, False, b""),
    ],
)
def test_replies_in_any_pieces(reply, status, is_table, body, step):
    reader = ReplyReader()
    assert b"".join(reader.feed(reply[at : at + step]) for at in range(0, len(reply), step)) == body
    assert (reader.reply.status, reader.reply.is_table) == (status, is_table)


@pytest.mark.parametrize(
    "reply", [b"<html>\n", b"HTTP/1.1 200 OK\r\n" + b"A: b\r\n" * 2000, b"x" * 9000, CHUNKED + b"zz\r\n" * 100]
)
def test_what_is_not_ntrip_is_the_peers_error(reply):
    with pytest.raises(LinkError, match="not NTRIP"):
        ReplyReader().feed(reply)


def test_a_real_chunked_body():
    chunked, plain = (shared(f"logs/ntrip2_{name}").read_bytes() for name in ("chunked.bin", "unchunked.rtcm3"))
    # The plain capture begins 420 bytes earlier, in the middle of a frame.
    assert ReplyReader().feed(CHUNKED + chunked) == plain[420:]


def test_a_real_source_table():
    table = read_table(shared("logs/sapos_sourcetable.txt").read_bytes())
    assert [(entry.needs_position, entry.needs_login, entry.lat) for entry in table] == [(True, True, 52.48)] * 4


def test_nearest_first():
    assert [entry.name for entry in nearest_first(read_table(TABLE), 46.88, 7.46)] == ["NEAR", "FAR", "VRS_LV95LN02"]


def test_our_request():
    request = write_request(NtripAddress("caster.invalid", 2101, "M", "Aladdin", "open sesame"))
    assert b"\r\nUser-Agent: NTRIP " in request
    assert b"\r\nAuthorization: Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ==\r\n" in request  # RFC 7617's example
    assert read_request(request).login == b"Aladdin:open sesame"


@pytest.mark.parametrize(
    ("text", "address"),
    [
        ("COM3", SerialAddress("COM3")),
        ("/dev/ttyACM7@9600", SerialAddress("/dev/ttyACM7", 9600)),
        ("tcp://[::1]:9001", TcpAddress("::1", 9001)),
        ("ntrip://me:p@s/s:w%23@swipos/MSM", NtripAddress("www.swipos.ch", 2101, "MSM", "me", "p@s/s:w#")),
        ("ntrip://caster.invalid:443/M", NtripAddress("caster.invalid", 443, "M", tls=False)),
        ("NTRIPS://caster.invalid/M", NtripAddress("caster.invalid", 2101, "M", tls=True)),
    ],
)
def test_addresses(text, address):
    assert parse_address(text) == address
    assert "p@s" not in f"{address} {address!r}"


@pytest.mark.parametrize(
    "text",
    [
        "http://me:secret@host/M",
        "me:secret@host/M",
        "ntrip://me:secret@host:99999/M",
        "ntrip://me:secret/M",
        "tcp://me:secret@host",
        "x" * 300,
    ],
)
def test_a_bad_address_is_refused_without_its_password(text):
    with pytest.raises(BridgeError) as refusal:
        parse_address(text)
    assert "secret" not in str(refusal.value)
