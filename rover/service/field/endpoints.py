"""From an address to the thing that connects to it."""

from collections.abc import Callable, Generator
from dataclasses import dataclass
from pathlib import Path

from firmware_bridge.errors import LinkError
from firmware_bridge.links.address import Address, GpsdAddress, NtripAddress, SerialAddress, TcpAddress, UdpAddress
from firmware_bridge.links.gpsd import GpsdEndpoint
from firmware_bridge.links.link import Endpoint
from firmware_bridge.links.replay import ReplayEndpoint
from firmware_bridge.links.serial_port import SerialEndpoint
from firmware_bridge.links.tcp import TcpEndpoint
from firmware_bridge.links.udp import UdpEndpoint
from firmware_bridge.ntrip.client import NtripEndpoint
from rover.formats.logs.inputs import list_files, open_inputs
from rover.formats.logs.recording import Kind, RecordedSettings, is_recording, read_records
from rover.formats.logs.summary import Summary
from rover.geodesy.errors import RoverError

_PIECE = 4096


@dataclass(frozen=True)
class ReplayOptions:
    speed: float = 1.0
    loop: bool = False
    first_day: int | None = None

    def __post_init__(self) -> None:
        if not 0 < self.speed <= 1e9:
            raise RoverError("--speed is a factor above 0, such as 10.")


def endpoint_for(
    address: Address,
    replay: ReplayOptions,
    gga: Callable[[], bytes | None],
    on_recorded: Callable[[RecordedSettings | None], None] = lambda settings: None,
) -> Endpoint:
    if isinstance(address, SerialAddress):
        return SerialEndpoint(address)
    if isinstance(address, TcpAddress):
        return TcpEndpoint(address)
    if isinstance(address, UdpAddress):
        return UdpEndpoint(address)
    if isinstance(address, GpsdAddress):
        return GpsdEndpoint(address)
    if isinstance(address, NtripAddress):
        if not address.mountpoint:
            raise RoverError(f"{address} lacks its mountpoint. `rover mountpoints` lists them.")
        return NtripEndpoint(address, gga)
    if not address.exists():
        raise RoverError(
            f"{address} is no serial port, no address such as tcp://host:port, and no log. Check the name."
        )
    files = list_files([address])
    return ReplayEndpoint(address.name, lambda: _replayed(files, on_recorded), replay.speed, replay.loop)


def _replayed(
    files: list[Path], on_recorded: Callable[[RecordedSettings | None], None]
) -> Generator[bytes, None, None]:
    try:
        for source in (source for path in files for source in open_inputs(path)):
            if not is_recording(source.head):
                on_recorded(None)
                yield from (chunk[at : at + _PIECE] for chunk in source.chunks for at in range(0, len(chunk), _PIECE))
                continue
            for record in read_records(source.chunks, Summary(source.name)):
                if record.kind is Kind.SETTINGS:
                    on_recorded(RecordedSettings.decode(record.payload))
                elif record.kind is Kind.RECEIVER:
                    yield record.payload
    except RoverError as error:
        raise LinkError("replay_failed", str(error), final=True) from None
