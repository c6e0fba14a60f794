"""The correction source in force: what it means, and whether the receiver has taken it up."""

import contextlib
import json
import math
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from firmware_bridge.links.link import Endpoint
from firmware_bridge.messages import rtcm
from firmware_bridge.ntrip.client import NtripEndpoint
from firmware_bridge.ntrip.sourcetable import Mountpoint
from rover.formats.output import write_atomically
from rover.geodesy.errors import RoverError
from rover.service.settings import source_name
from rover.survey.setup import Unsettled
from rover.survey.source import Basis, Claims, Source, source_of

HELD_NAME, _HELD_VERSION = "last-source.json", 1

# A receiver goes on with old corrections for a minute unless it says otherwise, and needs a moment with a new base.
_OLD_CORRECTIONS_LAST, _NEW_BASE_TAKES = 60.0, 3.0
_UNREAD_BASE_TAKES = 35.0
_AGE_SLACK = 5.0
_SAME_BASE = 0.5


def source_at(endpoint: Endpoint | None, user: Claims, name: str = "") -> tuple[Source, dict[str, Basis]]:
    """`name` is that of a source that is no caster, such as a radio."""
    if not isinstance(endpoint, NtripEndpoint):
        return source_of(name, "", {}, user)
    address, table = endpoint.address, dict[str, Any]()
    for entry in endpoint.table:
        own = entry.name.upper() == address.mountpoint.upper()
        # All mountpoints of our caster share one upstream, and not every EPOCH_<year> can be listed.
        table |= {key: value for key, value in _stated(entry).items() if own or key != "epoch"}
    return source_of(source_name(address), address.mountpoint, table, user)


def remarks_of(source: Source, epoch: str) -> str:
    """What our caster's source table states of a mountpoint, for `_stated` to read."""
    remarks = [f"epoch={epoch}", f"heights={source.heights}"]
    remarks += [f"frame={source.frame}"] if source.frame not in (None, "etrs89") else []
    remarks += ["origin=static"] if source.epoch == "static" or source.from_static else []
    return " ".join(remarks + (["base=permanent"] if source.permanent else []))


def _stated(entry: Mountpoint) -> Claims:
    claims: dict[str, Any] = {}
    for key in "epoch", "heights", "frame":
        if value := entry.stated(key):
            with contextlib.suppress(RoverError):
                claims[key] = getattr(Source(**{key: value}), key)  # type: ignore[arg-type]
    claims |= {"from_static": True} if entry.stated("origin") == "static" else {}
    return claims | ({"permanent": True} if entry.stated("base") == "permanent" else {})


class Handover:
    """A receiver keeps its base until it gets the next 1005 or 1006, so until then it works in the old source."""

    def __init__(self, memory: Path | None, now: float) -> None:
        """`memory` keeps the last base and its source, since the receiver also outlasts a restart of ours."""
        self._memory, (self._remembered, self._base) = memory, _remembered(memory)
        self._held, self._current = self._remembered, Source()
        self._old_until = now + _OLD_CORRECTIONS_LAST
        self._mixing = False
        self._settles: float | None = None

    def choose(self, source: Source, declared: bool) -> None:
        """`declared` says that the user has only corrected what the source that is already in use means."""
        if declared and self._held == self._current:
            self._held = source
        elif source.meaning != self._current.meaning and self._held is not None:
            if self._settles is not None:  # the base that was passed on is now the old one
                self._held = self._current
            self._mixing, self._settles = False, None
        self._current = source

    @property
    def base(self) -> rtcm.Xyz | None:
        """The physical base that the receiver still holds from the current source."""
        return self._base if self._remembered == self._current else None

    def forwarded(self, frames: Sequence[bytes], base: rtcm.Xyz | None, now: float) -> None:
        """`base` is the physical one of these corrections."""
        has_base = any(rtcm.message_number(frame) in rtcm.BASE_MESSAGES for frame in frames)
        self._passed_on(has_base, base, now, _NEW_BASE_TAKES)

    def forwarded_unread(self, now: float) -> None:
        """In a format that we cannot read, the base is only sure to have come after a while."""
        self._passed_on(True, None, now, _UNREAD_BASE_TAKES)

    def _passed_on(self, has_base: bool, base: rtcm.Xyz | None, now: float, takes: float) -> None:
        if self._held is None or self._held.meaning == self._current.meaning:
            self._held = self._current
        elif has_base and self._settles is None:
            self._settles = now + takes
        else:
            self._mixing = True
        self._old_until = now + _OLD_CORRECTIONS_LAST
        if has_base and (self._remembered != self._current or _has_moved(self._base, base)):
            self._remember(self._current, base)

    def unsettled(self, now: float, age: float | None) -> Unsettled:
        """`age` is that of the corrections which the receiver is using, if it says."""
        if self._settles is not None and now >= self._settles:
            self._held, self._mixing, self._settles = self._current, False, None
        held, current = self._held and self._held.meaning, self._current.meaning
        since_last = now - self._old_until + _OLD_CORRECTIONS_LAST
        uses_old = now < self._old_until or (age is not None and age >= since_last - _AGE_SLACK)
        if held in (None, current) or not (uses_old or self._mixing):
            return ""
        assert held is not None
        return (
            "height"
            if held.frame == current.frame and not (held.is_itrf and held.epoch != current.epoch)
            else "position"
        )

    def _remember(self, source: Source, base: rtcm.Xyz | None) -> None:
        self._remembered, self._base = source, base
        values = {"format_version": _HELD_VERSION, **asdict(source), "base": base}
        if self._memory:
            with contextlib.suppress(RoverError):  # positions go on when the disk is full
                write_atomically(self._memory, json.dumps(values).encode())


def _has_moved(before: rtcm.Xyz | None, now: rtcm.Xyz | None) -> bool:
    """A base that is still surveying itself in shifts a little each time, which is not worth a write."""
    return math.dist(before, now) > _SAME_BASE if before and now else before != now


def _remembered(path: Path | None) -> tuple[Source | None, rtcm.Xyz | None]:
    try:
        values = json.loads(path.read_bytes()) if path else {}
        version, base = values.pop("format_version"), values.pop("base", None)
        if version == _HELD_VERSION:
            return Source(**values), rtcm.Xyz(*map(float, base)) if base else None
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RoverError):
        pass
    return None, None
