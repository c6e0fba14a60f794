"""NTRIP's requests and replies as bytes, with no I/O.

An HTTP library will not do: "ICY 200 OK" and "SOURCETABLE 200 OK" are not HTTP, and embedded clients send no Host.
"""

import base64
import re
from dataclasses import dataclass
from urllib.parse import quote, unquote, urljoin, urlsplit

from firmware_bridge.errors import LinkError
from firmware_bridge.links.address import NTRIP_PORT, NtripAddress, host_and_port

AGENT = "NTRIP swiss-rover/1"
LONGEST_HEAD = 8192
REDIRECTS = (301, 302, 303, 307, 308)

_DEFAULT_PORTS = {"http": 80, "https": 443, "ntrip": NTRIP_PORT, "ntrips": NTRIP_PORT}
_HEAD_END = re.compile(rb"\r?\n\r?\n")
_STATUS = re.compile(rb"(ICY|SOURCETABLE|HTTP/\d\.\d) +(\d{3})\b")
_REQUEST = re.compile(r"([A-Z]+) +(\S+)(?: +HTTP/(\d\.\d))? *")
_SCHEME_AND_HOST = re.compile(r"^[A-Za-z]+://[^/]*")
_CHUNK_SIZE = re.compile(rb"\s*([0-9a-fA-F]{1,8})[ \t]*(?:;[^\n]*)?\r?\n")
_LONGEST_CHUNK_LINE = 256


def _not_ntrip(what: str) -> LinkError:
    return LinkError("not_ntrip", f"The answer is not NTRIP ({what}). Check the host, the port and the TLS setting.")


def _headers(lines: list[str]) -> dict[str, str]:
    return {name.strip().lower(): value.strip() for name, _, value in (line.partition(":") for line in lines)}


def write_request(address: NtripAddress) -> bytes:
    """An NTRIP 2 request, which an NTRIP 1 caster answers in its own way."""
    lines = [
        f"GET /{quote(address.mountpoint, safe='/+:@!$&()*,;=')} HTTP/1.1",
        f"Host: {host_and_port(address.host, address.port)}",
        "Ntrip-Version: Ntrip/2.0",
        f"User-Agent: {AGENT}",
        "Connection: close",
    ]
    if address.user or address.password:
        lines.append("Authorization: Basic " + base64.b64encode(f"{address.user}:{address.password}".encode()).decode())
    return "\r\n".join([*lines, "", ""]).encode()


def redirected(address: NtripAddress, location: str) -> NtripAddress:
    """The login goes only to the host that it was entered for, and nothing goes from TLS to plain text."""
    try:
        here = f"{'https' if address.tls else 'http'}://{host_and_port(address.host, address.port)}/"
        there = urlsplit(urljoin(here, location))
        host, port, tls = there.hostname, there.port, there.scheme in ("https", "ntrips")
    except ValueError:
        host = None
    if not location or not host or there.scheme not in _DEFAULT_PORTS or (address.tls and not tls):
        raise LinkError(
            "redirect", f"{address.host} refers to an address that is not safe to follow. Ask its operator."
        )
    login = (address.user, address.password) if host == address.host.lower() else ("", "")
    return NtripAddress(host, port or _DEFAULT_PORTS[there.scheme], unquote(there.path.lstrip("/")), *login, tls=tls)


@dataclass(frozen=True)
class Reply:
    status: int
    is_table: bool
    headers: dict[str, str]


class ReplyReader:
    """Takes a caster's bytes and gives the body's. `reply` is set once the head is whole."""

    def __init__(self) -> None:
        self.reply: Reply | None = None
        self.ended = False
        self._held = b""
        self._chunked = False
        self._left_of_chunk = 0

    def feed(self, data: bytes) -> bytes:
        self._held += data
        if self.reply is None:
            self._read_head()
        if self.reply is None or self.ended:
            return b""
        if self._chunked:
            return self._unchunk()
        body, self._held = self._held, b""
        return body

    def _read_head(self) -> None:
        line, has_line, rest = self._held.partition(b"\n")
        status = _STATUS.match(line)
        if has_line and not status:
            if b"bad password" not in line.lower():
                raise _not_ntrip("no status line")
            self.reply = Reply(401, False, {})
        elif has_line and status and (status[1][:4] != b"HTTP" or int(status[2]) not in (200, *REDIRECTS)):
            # NTRIP 1 often ends its head after one line, and a refusal's headers do not matter.
            self.reply, self._held = Reply(int(status[2]), status[1] == b"SOURCETABLE", {}), rest
        elif has_line and status and (end := _HEAD_END.search(self._held, 0, LONGEST_HEAD)):
            headers = _headers(self._held[: end.start()].decode("latin-1").split("\n")[1:])
            self.reply = Reply(int(status[2]), "sourcetable" in headers.get("content-type", "").lower(), headers)
            self._chunked = "chunked" in headers.get("transfer-encoding", "").lower()
            self._held = self._held[end.end() :]
        elif len(self._held) > LONGEST_HEAD:
            raise _not_ntrip("its header does not end")

    def _unchunk(self) -> bytes:
        body, held, at = bytearray(), self._held, 0
        while at < len(held) and not self.ended:
            if self._left_of_chunk:
                part = held[at : at + self._left_of_chunk]
                body += part
                at, self._left_of_chunk = at + len(part), self._left_of_chunk - len(part)
            elif size := _CHUNK_SIZE.match(held, at, at + _LONGEST_CHUNK_LINE):
                at, self._left_of_chunk = size.end(), int(size[1], 16)
                self.ended = self._left_of_chunk == 0
            elif len(held) - at >= _LONGEST_CHUNK_LINE:
                raise _not_ntrip("a broken chunk")
            else:
                break
        self._held = b"" if self.ended else held[at:]
        return bytes(body)


@dataclass(frozen=True)
class Request:
    method: str
    mountpoint: str
    version_2: bool
    """Only such a client can take HTTP's headers and chunks."""
    login: bytes
    """user:password"""
    rest: bytes
    """What followed the head, and the GGA from its header."""


def read_request(data: bytes) -> Request | None:
    """None while the head is incomplete."""
    end = _HEAD_END.search(data, 0, LONGEST_HEAD)
    if not end:
        if len(data) >= LONGEST_HEAD:
            raise LinkError("header_too_long", f"The request's header is longer than {LONGEST_HEAD} bytes.")
        return None
    first, *lines = data[: end.start()].decode("latin-1").split("\n")
    parts = _REQUEST.fullmatch(first.rstrip("\r"))
    if not parts:
        raise LinkError("bad_request", "This is an NTRIP caster, and that is not an NTRIP request.")
    headers = _headers(lines)
    positions = [headers.get("ntrip-gga", ""), *(line for line in lines if line.lstrip().startswith("$"))]
    scheme, _, encoded = headers.get("authorization", "").partition(" ")
    try:
        login = base64.b64decode(encoded) if scheme.lower() == "basic" else b""
    except ValueError:
        login = b""
    return Request(
        method=parts[1],
        mountpoint=unquote(_SCHEME_AND_HOST.sub("", parts[2]).partition("?")[0]).strip("/"),
        version_2="2.0" in headers.get("ntrip-version", "") and parts[3] == "1.1",
        login=login,
        rest="".join(f"{line}\n" for line in positions if line).encode("latin-1") + data[end.end() :],
    )


def _head(status_line: str, *headers: str) -> bytes:
    return "\r\n".join([status_line, f"Server: {AGENT}", *headers, "Connection: close", "", ""]).encode()


def stream_reply(version_2: bool) -> bytes:
    if not version_2:
        return b"ICY 200 OK\r\n\r\n"
    headers = "Ntrip-Version: Ntrip/2.0", "Content-Type: gnss/data", "Transfer-Encoding: chunked"
    return _head("HTTP/1.1 200 OK", *headers, "Cache-Control: no-store")


def table_reply(table: bytes, version_2: bool) -> bytes:
    length = f"Content-Length: {len(table)}"
    if version_2:
        return _head("HTTP/1.1 200 OK", "Ntrip-Version: Ntrip/2.0", "Content-Type: gnss/sourcetable", length) + table
    return _head("SOURCETABLE 200 OK", "Content-Type: text/plain", length) + table


def refusal(status: str, reason: str) -> bytes:
    """Short, since embedded clients read at most 512 bytes of it."""
    body = reason[:300].encode("ascii", "replace") + b"\r\n"
    challenge = ['WWW-Authenticate: Basic realm="swiss-rover"'] if status.startswith("401") else []
    return _head(f"HTTP/1.1 {status}", *challenge, "Content-Type: text/plain", f"Content-Length: {len(body)}") + body


def chunk(data: bytes) -> bytes:
    return b"%X\r\n%s\r\n" % (len(data), data)
