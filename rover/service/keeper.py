"""Looks after the data folder while the service runs: its lock, other programs' changes, and the backup."""

import asyncio
import contextlib
import logging
import math
import time
from pathlib import Path

import filelock

from rover.geodesy.errors import RoverError
from rover.survey.backup import back_up
from rover.survey.store import JobStore

_log = logging.getLogger(__name__)

_WATCH_SECONDS, _BACKUP_SECONDS = 0.25, 300.0
# So that the tablet's warning goes soon after space was freed.
_RETRY_SECONDS = 20.0


def lock_folder(data_dir: Path) -> filelock.BaseFileLock:
    """Two services would each write their own idea of the settings over the other's."""
    lock = filelock.FileLock(data_dir / "service.lock", blocking=False)
    try:
        data_dir.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except filelock.Timeout:
        raise RoverError(
            f"A `rover serve` is already using {data_dir}. Stop it first, or use another --data-dir."
        ) from None
    return lock


class Keeper:
    def __init__(self, store: JobStore) -> None:
        self._store = store
        self.problem: str | None = None
        self._backed_up, self._last_tried = -1, -math.inf
        self._backing_up = asyncio.Lock()
        self._tasks: list[asyncio.Task[None]] = []

    def start(self) -> None:
        self._tasks = [asyncio.create_task(self._watch()), asyncio.create_task(self._keep_backing_up())]

    async def stop(self) -> None:
        """The day's last points go into the backup too."""
        async with self._backing_up:
            for task in self._tasks:
                task.cancel()
        await self._back_up()

    async def _watch(self) -> None:
        """A command, or the office page's worker, may change a job while a tablet works with it."""
        while True:
            await asyncio.sleep(_WATCH_SECONDS)
            with contextlib.suppress(RoverError):
                await asyncio.to_thread(self._store.database.notice_others)

    async def _keep_backing_up(self) -> None:
        while True:
            if time.monotonic() - self._last_tried >= (_RETRY_SECONDS if self.problem else _BACKUP_SECONDS):
                await self._back_up()
            await asyncio.sleep(_WATCH_SECONDS)

    async def _back_up(self) -> None:
        revision = self._store.revision
        if revision == self._backed_up:
            return
        async with self._backing_up:
            try:
                if await asyncio.to_thread(self._store.jobs):
                    self._last_tried = time.monotonic()
                    await asyncio.to_thread(back_up, self._store.path)
                self._backed_up, self.problem = revision, None
            except RoverError as error:
                if str(error) != self.problem:
                    _log.warning("%s", error)
                self._last_tried, self.problem = time.monotonic(), str(error)
