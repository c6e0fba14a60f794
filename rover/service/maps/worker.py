"""Uploads go to the disk, and heavy work on them to a process of its own, so that neither delays a position."""

import asyncio
import contextlib
import multiprocessing
import os
import tempfile
from collections.abc import AsyncIterator, Callable
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, TypeVar

import anyio

from rover.formats.output import size_text
from rover.geodesy.errors import RoverError

_Result = TypeVar("_Result")
_LONGEST_WORK = 900.0


@contextlib.asynccontextmanager
async def uploaded(chunks: AsyncIterator[bytes], largest: int, folder: Path) -> AsyncIterator[Path]:
    """The file, in a new folder that is removed afterwards. Not in /tmp, which on a small computer is memory."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix="upload-", dir=folder) as scratch:
            path, size = Path(scratch) / "upload", 0
            async with await anyio.open_file(path, "xb") as file:
                async for chunk in chunks:
                    if (size := size + len(chunk)) > largest:
                        raise RoverError(f"The file is larger than {size_text(largest)}. Cut it down to the site.")
                    await file.write(chunk)
            yield path
    except OSError as error:
        raise RoverError(f"The file could not be kept ({error.strerror}). Check the space on the disk.") from None


def _work(answer: Connection, function: Callable[..., object], arguments: tuple[Any, ...]) -> None:
    if hasattr(os, "nice"):
        os.nice(19)
    try:
        answer.send((function(*arguments), None))
    except RoverError as error:
        answer.send((None, str(error)))


class Worker:
    """One piece of work at a time, since each may take some hundred megabytes."""

    def __init__(self) -> None:
        self._turn = asyncio.Lock()

    async def run(self, function: Callable[..., _Result], *arguments: object) -> _Result:
        context = multiprocessing.get_context("spawn")
        async with self._turn:
            ours, theirs = context.Pipe(duplex=False)
            process = context.Process(target=_work, args=(theirs, function, arguments), daemon=True)
            with ours:
                with theirs:
                    await asyncio.to_thread(process.start)
                try:
                    result: _Result
                    result, problem = await asyncio.wait_for(asyncio.to_thread(ours.recv), _LONGEST_WORK)
                except (EOFError, TimeoutError):
                    raise RoverError("The file could not be worked through. Try a smaller part of it.") from None
                finally:
                    process.kill()
                    await asyncio.to_thread(process.join)
        if problem is not None:
            raise RoverError(problem)
        return result
