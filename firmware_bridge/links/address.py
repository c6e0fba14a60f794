"""Where bytes come from or go to, as users write it."""

import ipaddress
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias
from urllib.parse import quote, unquote

from firmware_bridge.errors import BridgeError

NTRIP_PORT = 2101
SWIPOS_HOST = "www.swipos.ch"
# According to Pix4D's ntrip-catalog.
SWIPOS_TLS_HOST, SWIPOS_TLS_PORT = "ntrip.swipos.ch", 4101
GPSD_PORT = 2947

_HOST_PORT = re.compile(r"(?:\[(?P<v6>[0-9a-fA-F:.]+)\]|(?P<name>[\w.-]{1,253}))(?::(?P<port>\d{1,5}))?", re.ASCII)
_MOUNTPOINT = re.compile(r"[!-~]{0,100}")
_WINDOWS_PORT = re.compile(r"(?:\\\\\.\\)?COM\d+", re.IGNORECASE)


@dataclass(frozen=True)
class SerialAddress:
    port: str
    baud: int | None = None

    def __str__(self) -> str:
        return self.port


@dataclass(frozen=True)
class TcpAddress:
    host: str
    port: int

    def __str__(self) -> str:
        return f"tcp://{host_and_port(self.host, self.port)}"


@dataclass(frozen=True)
class UdpAddress:
    host: str
    port: int

    def __str__(self) -> str:
        return f"udp://{host_and_port(self.host, self.port)}"


@dataclass(frozen=True)
class GpsdAddress:
    host: str
    port: int = GPSD_PORT
    device: str = ""
    """For a gpsd that has several receivers."""

    def __str__(self) -> str:
        return f"gpsd://{host_and_port(self.host, self.port)}{self.device}"


@dataclass(frozen=True)
class NtripAddress:
    host: str
    port: int = NTRIP_PORT
    mountpoint: str = ""
    user: str = ""
    password: str = field(default="", repr=False)
    tls: bool = False

    def __str__(self) -> str:
        """Without the password: this is the form for logs, errors and answers."""
        return self._url(quote(self.user, safe=""))

    def with_password_as_url(self) -> str:
        password = f":{quote(self.password, safe='')}" if self.password else ""
        return self._url(quote(self.user, safe="") + password)

    def _url(self, login: str) -> str:
        scheme, place = "ntrips" if self.tls else "ntrip", host_and_port(self.host, self.port)
        return f"{scheme}://{login}{'@' if login else ''}{place}/{quote(self.mountpoint, safe='')}"


Address: TypeAlias = SerialAddress | TcpAddress | UdpAddress | GpsdAddress | NtripAddress | Path


def host_and_port(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def parse_address(text: str) -> Address:
    """A serial port (with an optional @baud), a tcp://, udp://, gpsd:// or ntrip[s]:// address, or a file."""
    scheme, is_url, rest = text.strip().partition("://")
    if is_url and scheme.lower() == "tcp":
        return TcpAddress(*_host_and_port(rest.rstrip("/"), None, "tcp://host:port"))
    if is_url and scheme.lower() == "udp":
        place = "0.0.0.0" * rest.startswith(":") + rest.rstrip("/")
        return UdpAddress(*_host_and_port(place, None, "udp://address:port, with an address of this computer"))
    if is_url and scheme.lower() == "gpsd":
        place, _, device = rest.partition("/")
        host, number = _host_and_port(place or "localhost", GPSD_PORT, "gpsd://host:port")
        return GpsdAddress(host, number, device and f"/{device}")
    if is_url and not scheme.lower().startswith(("ntrip", "http")):
        raise BridgeError("An address begins with tcp://, udp://, gpsd://, ntrip:// or ntrips://.")
    if is_url or re.search(r":[^\\/].*@", text):
        return parse_ntrip(text)
    port, _, baud = text.rpartition("@") if re.search(r"@\d{1,8}$", text, re.ASCII) else (text, "", "")
    if _WINDOWS_PORT.fullmatch(port):  # by its name alone: Windows refuses a look at a port that is open
        return SerialAddress(port, int(baud) if baud else None)
    try:
        named_as_port = port.startswith("/dev/") and not Path(port).is_file()
        is_serial = Path(port).is_char_device() or named_as_port or (baud and not Path(text).exists())
    except OSError as error:
        raise BridgeError(f"{text[:80]} cannot be a port or a file ({error.strerror}).") from None
    return SerialAddress(port, int(baud) if baud else None) if is_serial else Path(text)


def parse_ntrip(text: str) -> NtripAddress:
    """The errors do not quote the text, which may hold a password. The host "swipos" stands for swisstopo's caster."""
    form = "ntrip://user:password@host:port/MOUNTPOINT, or ntrips://... for TLS"
    scheme, _, rest = text.strip().partition("://")
    if scheme.lower() not in ("ntrip", "ntrips"):
        raise BridgeError(f"A caster's address is written {form}.")
    # Split at the last @, so that a password may hold @, / and : as they are.
    login, _, location = rest.rpartition("@")
    place, _, mountpoint = location.partition("/")
    tls = scheme.lower() == "ntrips"
    host, port = _host_and_port(place, SWIPOS_TLS_PORT if tls and place.lower() == "swipos" else NTRIP_PORT, form)
    user, _, password = login.partition(":")
    mountpoint = unquote(mountpoint.rstrip("/"))
    if not _MOUNTPOINT.fullmatch(mountpoint):
        raise BridgeError("A mountpoint's name has up to 100 plain characters and no space.")
    if not login.isprintable():
        raise BridgeError("The user name or password holds a character that cannot be sent.")
    if host.lower() == "swipos":
        host = SWIPOS_TLS_HOST if tls else SWIPOS_HOST
    return NtripAddress(host, port, mountpoint, unquote(user), unquote(password), tls)


def _host_and_port(text: str, default_port: int | None, form: str) -> tuple[str, int]:
    parts = _HOST_PORT.fullmatch(text)
    port = int(parts["port"]) if parts and parts["port"] else default_port
    if not parts or port is None or port > 65535:
        raise BridgeError(f"The host or port cannot be read. Write {form}.")
    return parts["v6"] or parts["name"], port
