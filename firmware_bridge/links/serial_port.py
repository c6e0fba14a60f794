"""Serial ports. pyserial blocks, and Windows cannot poll a port, so each direction has a thread."""

import asyncio
import contextlib
import errno
import threading
import time
from collections import deque

import serial
from serial.tools import list_ports

from firmware_bridge.errors import LinkError
from firmware_bridge.links.address import SerialAddress
from firmware_bridge.links.link import Connection, Endpoint
from firmware_bridge.links.usb import UsbDevice

BAUD_RATES = (115200, 38400, 9600, 460800, 230400, 57600, 19200, 921600, 4800)

_LONGEST_WAIT = 2.0
_MOST_WAITING_BYTES = 32_768
_MOST_UNREAD_PIECES = 4096
# Long enough for two sentences of a receiver at 1 Hz.
_PROBE_SECONDS = 1.6
_TWINS_SECONDS = 1.0


def available_ports() -> dict[str, str]:
    """Each port's description, by its name."""
    return {
        port.device: "Bluetooth" if _is_bluetooth(port.device) and port.description == "n/a" else port.description
        for port in sorted(list_ports.comports())
    }


def _is_bluetooth(name: str) -> bool:
    """Linux names them so. On Windows and macOS they look like any other port."""
    return "rfcomm" in name


def _missing(name: str, otherwise: str) -> LinkError:
    if _is_bluetooth(name):
        remedy = "Switch the receiver on, keep it near, and close any other app that is connected to it."
        return LinkError("bluetooth", f"{name} has no Bluetooth connection. {remedy}")
    return LinkError("port_missing", otherwise)


class SerialConnection(Connection):
    def __init__(self, port: serial.Serial) -> None:
        self._port, self._loop = port, asyncio.get_running_loop()
        self._unread: deque[bytes] = deque(maxlen=_MOST_UNREAD_PIECES)
        self._readable = asyncio.Event()
        self._waiting: deque[tuple[float, bytes]] = deque()
        self._writable = threading.Condition()
        self._open = True
        self._writer = threading.Thread(target=self._write_forever, daemon=True)
        self._writer.start()
        threading.Thread(target=self._read_forever, daemon=True).start()

    @property
    def is_open(self) -> bool:
        return self._open

    async def read(self) -> bytes:
        while self._open and not self._unread:
            self._readable.clear()
            await self._readable.wait()
        return b"".join(self._unread.popleft() for _ in range(len(self._unread)))

    def write(self, data: bytes) -> bool:
        with self._writable:
            self._forget_old()
            if not self._open or sum(len(piece) for _, piece in self._waiting) > _MOST_WAITING_BYTES:
                return False
            self._waiting.append((time.monotonic(), data))
            self._writable.notify()
        return True

    def close(self) -> None:
        with self._writable:
            if self._open:
                self._open = False
                with contextlib.suppress(OSError):
                    self._port.cancel_read()
                    self._port.cancel_write()
            self._writable.notify()

    def _forget_old(self) -> None:
        while self._waiting and time.monotonic() - self._waiting[0][0] > _LONGEST_WAIT:
            self._waiting.popleft()

    def _read_forever(self) -> None:
        with contextlib.suppress(OSError, RuntimeError):  # unplugged, or the event loop has ended
            while self._open:
                if data := self._port.read(self._port.in_waiting or 1):
                    self._unread.append(data + self._port.read(self._port.in_waiting))
                    self._loop.call_soon_threadsafe(self._readable.set)
        self.close()
        self._writer.join()
        with contextlib.suppress(Exception):  # termios has its own error for a port that is gone
            self._port.reset_output_buffer()  # or closing would wait for a stuck peer
        with contextlib.suppress(OSError):
            self._port.close()
        with contextlib.suppress(RuntimeError):
            self._loop.call_soon_threadsafe(self._readable.set)

    def _write_forever(self) -> None:
        with contextlib.suppress(OSError):
            while self._open:
                with self._writable:
                    self._writable.wait_for(lambda: self._waiting or not self._open)
                    self._forget_old()
                    data = self._waiting.popleft()[1] if self._waiting and self._open else b""
                self._write_or_flush(data)
        self.close()

    def _write_or_flush(self, data: bytes) -> None:
        try:
            self._port.write(data)
        except serial.SerialTimeoutException:
            with contextlib.suppress(Exception):
                self._port.reset_output_buffer()  # nobody reads: what the driver holds is old by now


async def open_port(name: str, baud: int) -> SerialConnection:
    try:
        # Exclusive, because two readers of one port each get half of the bytes.
        port = await asyncio.to_thread(
            serial.Serial, name, baud, timeout=1.0, write_timeout=_LONGEST_WAIT, exclusive=True
        )
    except Exception as error:  # pyserial lets through OSError, ValueError and termios.error
        code = getattr(error, "errno", None)
        if code == errno.EACCES:
            remedy = "On Linux, add your user to the group dialout and log in again."
            raise LinkError("port_denied", f"{name} may not be opened. {remedy}") from None
        if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):
            raise LinkError("port_busy", f"{name} is in use. Close the other program that holds it.") from None
        raise _missing(name, f"{name} is not there. Plug the receiver in, or choose another port.") from None
    return SerialConnection(port)


class SerialEndpoint(Endpoint):
    """With no baud rate given, tries the usual ones until valid frames come."""

    def __init__(self, address: SerialAddress) -> None:
        self.name = address.port
        # Over Bluetooth the rate means nothing, and each try would cost a new connection.
        self._rates = deque([address.baud or BAUD_RATES[0]] if address.baud or _is_bluetooth(self.name) else BAUD_RATES)
        self._found = False
        self._device = UsbDevice()
        self._watching: asyncio.Task[None] | None = None

    @property
    def searching(self) -> bool:
        return len(self._rates) > 1 and not self._found

    @property
    def baud(self) -> int:
        return self._rates[0]

    async def open(self) -> Connection:
        self.name = await asyncio.to_thread(self._device.find, self.name)
        connection = await open_port(self.name, self.baud)
        self._watching = asyncio.create_task(self._watch_for_twins(connection))
        return connection

    async def _watch_for_twins(self, connection: SerialConnection) -> None:
        while connection.is_open and self._device.may_have_twins:
            await asyncio.to_thread(self._device.find, self.name)
            await asyncio.sleep(_TWINS_SECONDS)

    def on_frames(self) -> None:
        self._found = True

    def patience(self, got_bytes: bool) -> float:
        return (
            _PROBE_SECONDS
            if got_bytes and not (self._found or _is_bluetooth(self.name))
            else super().patience(got_bytes)
        )

    def silence(self, got_bytes: bool) -> LinkError:
        tried, searching = self.baud, len(self._rates) > 1
        if not self._found:
            self._rates.rotate(-1)
        self._found = self._found and not got_bytes
        if not got_bytes or _is_bluetooth(self.name):
            problem = super().silence(got_bytes)
            problem.retry_after = 0.1 if self.searching else None
            return problem
        remedy = "Trying the other rates." if searching else "Set the receiver's rate, or leave it to be found."
        message = f"{self.name} sends bytes but no valid frame at {tried} baud: the baud rate is probably wrong."
        return LinkError("wrong_baud", f"{message} {remedy}", retry_after=0.1)

    def closed(self) -> LinkError:
        return _missing(self.name, f"{self.name} has gone. Check the cable; it reconnects by itself.")
