"""Uploaded files and their processing, which runs in a process of its own so that it never delays the receiver."""

import json
import multiprocessing
import re
import secrets
import shutil
import tempfile
from collections.abc import AsyncIterator
from dataclasses import dataclass, field
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any, Literal, TypeAlias

import anyio

from rover.formats.output import size_text
from rover.geodesy.errors import NotFoundError, RoverError
from rover.geodesy.pack import ModelPack
from rover.office.order import Order
from rover.service.access import LARGEST_UPLOAD
from rover.service.office_order import OUTCOME_NAME, PROGRESS_NAME, ROWS_NAME, run_order
from rover.survey.store import JobStore

Role: TypeAlias = Literal["log", "list", "rover", "base", "nav", "antex"]

_MOST_TASKS, _MOST_FILES = 4, 500


@dataclass
class _Task:
    folder: Path
    files: dict[str, list[Path]] = field(default_factory=dict)
    size: int = 0
    process: BaseProcess | None = None
    outcome: dict[str, Any] | None = None

    def discard(self) -> None:
        if self.process:
            self.process.kill()
            self.process.join()
        shutil.rmtree(self.folder, ignore_errors=True)


class OfficeTasks:
    """Only the last few tasks are kept; what matters of them is in the job store."""

    def __init__(self, store: JobStore, pack: ModelPack) -> None:
        self._store, self._pack = store, pack
        self._tasks: dict[str, _Task] = {}

    def close(self) -> None:
        while self._tasks:
            self._tasks.popitem()[1].discard()

    def create(self) -> str:
        if len(self._tasks) >= _MOST_TASKS:
            idle = next(
                (key for key, task in self._tasks.items() if not (task.process and task.process.is_alive())), None
            )
            if idle is None:
                raise RoverError("Several sets of files are being processed. Wait for one to finish.")
            self._tasks.pop(idle).discard()
        key = secrets.token_hex(8)
        self._tasks[key] = _Task(Path(tempfile.mkdtemp(prefix="rover-office-")))
        return key

    def _task(self, key: str) -> _Task:
        if key not in self._tasks:
            raise NotFoundError("These files are no longer here. Upload them again.")
        return self._tasks[key]

    async def receive(self, key: str, role: Role, name: str, chunks: AsyncIterator[bytes]) -> None:
        task = self._task(key)
        if task.process or sum(map(len, task.files.values())) >= _MOST_FILES:
            raise RoverError(f"Files are added before the start, and at most {_MOST_FILES}. Pack them in a zip.")
        # The caller's name is only a label for messages: it cannot leave this new folder, nor name a Windows device.
        label = re.sub(r"[^\w.+-]", "_", name, flags=re.ASCII).strip(".")[-100:]
        label = f"_{label}" if re.match(r"(con|prn|aux|nul|com\d|lpt\d|)(\.|$)", label, re.IGNORECASE) else label
        try:
            path = Path(tempfile.mkdtemp(dir=task.folder)) / label
            async with await anyio.open_file(path, "xb") as file:
                async for chunk in chunks:
                    task.size += len(chunk)
                    if task.size > LARGEST_UPLOAD:
                        raise RoverError(
                            f"The files are larger than {size_text(LARGEST_UPLOAD)}. Use the command line."
                        )
                    await file.write(chunk)
        except OSError as error:
            raise RoverError(f"{label} could not be kept ({error.strerror}). Check the space on the disk.") from None
        task.files.setdefault(role, []).append(path)

    def start(self, key: str, order: Order) -> None:
        task = self._task(key)
        if task.process is None:
            arguments = order, task.files, task.folder, self._store.path.parent, self._pack.folder
            task.process = multiprocessing.get_context("spawn").Process(target=run_order, args=arguments, daemon=True)
            task.process.start()

    def state(self, key: str) -> dict[str, Any]:
        task = self._task(key)
        if task.process is None or task.process.is_alive():
            progress = task.folder / PROGRESS_NAME
            done = progress.stat().st_size / 100 if progress.exists() else 0.0
            return {"state": "running" if task.process else "waiting", "progress": done, "lines": []}
        if task.outcome is None:
            path = task.folder / OUTCOME_NAME
            crashed = {"state": "failed", "lines": ["The processing stopped unexpectedly. See the service's log."]}
            task.outcome = json.loads(path.read_bytes()) if path.exists() else crashed
        return {"progress": 1.0, **task.outcome}

    def rows(self, key: str) -> Path:
        if self.state(key)["state"] != "done":
            raise NotFoundError("There is no result yet.")
        return self._task(key).folder / ROWS_NAME
