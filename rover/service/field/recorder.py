"""Writes the raw bytes and the settings in force to rotating files, in a thread, so that no disk delays a position."""

import contextlib
import errno
import logging
import os
import queue
import secrets
import shutil
import threading
import time
from pathlib import Path
from typing import BinaryIO

from rover.formats.logs.recording import FIRST_LINE, LARGEST_PAYLOAD, SUFFIX, Kind, RecordedSettings, encode_record

_log = logging.getLogger(__name__)

_PART_BYTES, _PART_SECONDS = 32 * 2**20, 3600.0
# The job store must still be able to save a point when recording has stopped.
_RESERVE = 64 * 2**20
_CHECK_SECONDS = 5.0
_MOST_WAITING = 4096


class Recorder:
    def __init__(self, folder: Path, part_bytes: int = _PART_BYTES, reserve: int = _RESERVE) -> None:
        self.folder, self._part_bytes, self._reserve = folder, part_bytes, reserve
        self.problem: str | None = None
        self._settings = b""
        self._queue: queue.Queue[tuple[Kind, float, bytes, bytes, bool] | None] = queue.Queue(_MOST_WAITING)
        self._overflowed = False
        self._file: BinaryIO | None = None
        self._session, self._part = "", 0
        self._written_settings = b""
        self._opened = self._checked = -_CHECK_SECONDS
        self._thread = threading.Thread(target=self._write_forever, daemon=True)
        self._thread.start()

    def set_settings(self, settings: RecordedSettings) -> None:
        self._settings = settings.encode()

    def record(self, kind: Kind, clock: float, payload: bytes = b"") -> None:
        for start in range(0, len(payload) or 1, LARGEST_PAYLOAD):
            try:
                # The settings travel with each record, so that no lost record can leave old ones in force.
                self._queue.put_nowait(
                    (kind, clock, payload[start : start + LARGEST_PAYLOAD], self._settings, self._overflowed)
                )
                self._overflowed = False
            except queue.Full:
                self._overflowed = True
                self._warn("The disk is too slow: the recording has gaps. Positions go on.")

    def close(self) -> None:
        with contextlib.suppress(queue.Full):
            self._queue.put(None, timeout=5)
        self._thread.join(5)

    def _warn(self, problem: str) -> None:
        if self.problem != problem:
            _log.warning("%s", problem)
        self.problem = problem

    def _write_forever(self) -> None:
        while entry := self._queue.get():
            kind, clock, payload, settings, after_gap = entry
            due = time.monotonic() - self._checked >= _CHECK_SECONDS
            try:
                if after_gap:
                    self._close_file(continued=False)
                if due:
                    self._check_disk()
                if self._file or due or not self.problem or after_gap:
                    self._write(kind, clock, payload, settings)
            except OSError as error:
                self._close_file(continued=False)
                self._warn(
                    f"Recording has stopped ({error.strerror}). Free some space in {self.folder}; positions go on."
                )
        self._close_file(continued=False)

    def _check_disk(self) -> None:
        self._checked = time.monotonic()
        self.folder.mkdir(parents=True, exist_ok=True)
        if shutil.disk_usage(self.folder).free < self._reserve:
            raise OSError(errno.ENOSPC, "the disk is full")
        if self._file:
            os.fsync(self._file.fileno())
        self.problem = None

    def _write(self, kind: Kind, clock: float, payload: bytes, settings: bytes) -> None:
        if self._file and (self._file.tell() >= self._part_bytes or time.monotonic() - self._opened >= _PART_SECONDS):
            self._close_file(continued=True)
        data = b""
        if self._file is None:
            # Names sort in the order of recording, whatever the clock does within a session.
            self._session = (
                self._session or f"{time.strftime('%Y%m%dT%H%M%SZ', time.gmtime(clock))}-{secrets.token_hex(2)}"
            )
            self._part += 1
            self._file = (self.folder / f"{self._session}-{self._part:04}{SUFFIX}").open("xb")
            self._opened, self._written_settings = time.monotonic(), b""
            data = FIRST_LINE + encode_record(Kind.PART, clock, f"{self._session} {self._part}".encode())
        if settings != self._written_settings:
            data += encode_record(Kind.SETTINGS, clock, settings)
            self._written_settings = settings
        self._file.write(data + encode_record(kind, clock, payload))
        self._file.flush()

    def _close_file(self, continued: bool) -> None:
        """A skipped part number tells a reader that bytes are missing."""
        if self._file:
            with contextlib.suppress(OSError):
                self._file.close()
            self._file, self._part = None, self._part + (not continued)
