"""`rover serve`, forked from a process that has imported it, for a study that starts it a thousand times."""

import multiprocessing
import os
import re
import sys

from rover.cli.main import main
from rover.service import keeper
from tests.support.processes import eventually

_PROCESSES = multiprocessing.get_context("forkserver")
_PROCESSES.set_forkserver_preload(
    [
        *(__name__, "httpx", "rover.cli.hosting", "uvicorn.protocols.http.auto", "uvicorn.protocols.websockets.auto"),
        "anyio._backends._asyncio",
    ]
)


def _serve(arguments, log, backup_seconds):
    os.dup2(os.open(log, os.O_WRONLY), sys.stderr.fileno())
    keeper._WATCH_SECONDS = keeper._BACKUP_SECONDS = backup_seconds
    sys.argv = ["rover", "serve", *map(str, arguments)]
    main()


class ForkedService:
    def __init__(self, *arguments, data_dir, backup_seconds):
        self._log = data_dir / "service.log"
        self._log.write_text("")
        arguments = "--port", 0, "--data-dir", data_dir, *arguments
        self._process = _PROCESSES.Process(target=_serve, args=(arguments, self._log, backup_seconds), daemon=True)
        self._process.start()

    def url(self):
        """Waits until it listens."""
        found = eventually(lambda: re.search(r"Open (\S+)\n", self._log.read_text()) or self._process.exitcode, 120)
        assert self._process.is_alive(), self._log.read_text()
        return found[1]

    def close(self):
        """By SIGKILL."""
        was_alive = self._process.is_alive()
        self._process.kill()
        self._process.join()
        self._process.close()
        assert was_alive and "Traceback" not in self._log.read_text(), self._log.read_text()
