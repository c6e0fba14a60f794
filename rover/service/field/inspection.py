"""One visit to a receiver without the service: who it is, how it is, and on request its set-up."""

import asyncio
import time
from pathlib import Path
from typing import Any

from firmware_bridge.links.address import Address
from firmware_bridge.links.attendant import Attendant, Report
from firmware_bridge.links.link import Endpoint, Link, Listener
from firmware_bridge.links.serial_port import BAUD_RATES
from firmware_bridge.messages.framer import Framer
from firmware_bridge.messages.joiner import FixJoiner
from firmware_bridge.receivers import PROFILES
from firmware_bridge.receivers.health import Health, Watch
from rover.formats.logs.inputs import open_inputs
from rover.formats.logs.recording import Kind, is_recording, read_records
from rover.formats.logs.summary import Summary
from rover.formats.receiver_card import card_of
from rover.geodesy.errors import RoverError
from rover.service.field.endpoints import ReplayOptions, endpoint_for
from rover.service.field.live import Live
from rover.survey.setup import Setup

# Seconds of the stream that a card is made of: two epochs of a slow receiver, or until it shows that it is silent.
_LISTEN, _LISTEN_TO_SILENCE = 2.5, 6.0
_LOG_BYTES = 2**20


def inspect(address: Address, configure: bool, raw: bool = False) -> dict[str, Any]:
    endpoint = endpoint_for(address, ReplayOptions(), lambda: None)
    if configure and not endpoint.writable:
        raise RoverError(f"{endpoint.name} takes no commands. Name the receiver's own port, or its tcp:// address.")
    health, report = _of_log(address) if isinstance(address, Path) else asyncio.run(_visit(endpoint, configure, raw))
    if configure and not (report and report.identity):
        raise RoverError(
            f"{endpoint.name} answers as none of u-blox, Septentrio, Unicore and Quectel, so nothing was changed. "
            "`rover receiver identify` shows what to turn on with its maker's software."
        )
    return card_of(health, Setup(), report)


async def _visit(endpoint: Endpoint, configure: bool, raw: bool) -> tuple[Health, Report | None]:
    live, connections = Live(), list[float]()

    def connected() -> None:
        live.restart()
        connections.append(time.monotonic())

    link = Link(endpoint, Listener(lambda frames: live.feed(frames, time.time()), on_connect=connected))
    attendant = Attendant(link, live.health, configure, raw) if endpoint.writable else None

    def is_over() -> bool:
        state, since = attendant.report.state if attendant else "unknown", connections[-1] if connections else None
        searching = endpoint.searching and len(connections) <= len(BAUD_RATES)
        if link.problem and not (link.problem.code in ("wrong_baud", "silent") and (searching or link.connected)):
            raise link.problem
        if len(connections) > len(BAUD_RATES) or since is None or not link.connected:
            return _gave_up(link, len(connections) > len(BAUD_RATES))
        waited = time.monotonic() - since
        if state == "unknown" and link.last_frame is None:
            return _gave_up(link, not searching and waited > _LISTEN_TO_SILENCE)
        return state == "done" or (state in ("identified", "unknown") and waited > _LISTEN)

    link.start()
    try:
        while not is_over():
            await asyncio.sleep(0.05)
        return live.health(), attendant.report if attendant else None
    finally:
        await link.stop()


def _gave_up(link: Link, it_is_time: bool) -> bool:
    if it_is_time:
        raise RoverError(
            f"{link.endpoint.name} sends nothing that can be read, and answers no question. "
            "Check the port, the cable, the baud rate and that the receiver is on."
        )
    return False


def _of_log(path: Path) -> tuple[Health, Report]:
    """By its beginning. A log names its receiver only if it holds the answer to such a question."""
    data = b""
    for source in open_inputs(path):
        chunks = source.chunks
        if is_recording(source.head):
            chunks = (r.payload for r in read_records(chunks, Summary(source.name)) if r.kind is Kind.RECEIVER)
        while len(data) < _LOG_BYTES and (chunk := next(chunks, None)) is not None:
            data += chunk
    framer, joiner, watch = Framer(), FixJoiner(today=int(time.time() // 86_400)), Watch()
    frames = framer.feed(data) + framer.finish()
    if not frames:
        why = "Its sentences have no checksum." if framer.damage.unchecked_sentences else "It is no receiver's log."
        raise RoverError(f"Nothing in {path.name} can be read. {why}")
    watch.take_frames(frames, 0.0)
    for fix in joiner.feed(frames) + joiner.finish():
        watch.take_fix(fix, 0.0)
    identity = next(filter(None, (profile.identify(data) for profile in PROFILES)), None)
    return watch.health(0.0, joiner.tally), Report("identified" if identity else "unknown", identity)
