"""The product, run as a user runs it."""

import os
import re
import socket
import subprocess
import sys
import tempfile
import time

import httpx

ROVER = [sys.executable, "-m", "rover"]


def eventually(check, seconds=20.0):
    """The first true value of `check`. The limit only ends a test that would hang."""
    deadline = time.monotonic() + seconds
    while not (value := check()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.03)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Running:
    def __init__(self, command, ready, environment=None, **options):
        self._log = tempfile.TemporaryFile("a+", encoding="utf-8")  # noqa: SIM115
        self.process = subprocess.Popen(
            list(map(str, command)), stdout=self._log, stderr=self._log, env=os.environ | (environment or {}), **options
        )
        self.ready = eventually(lambda: re.search(ready, self.log) or self.process.poll() is not None, 60)
        assert self.process.poll() is None, self.log

    @property
    def log(self):
        return os.pread(self._log.fileno(), 10**7, 0).decode("utf-8", "replace")

    def kill(self):
        self.process.kill()
        self.process.wait()

    def close(self):
        if self.process.poll() is None:
            self.process.terminate()
            try:
                self.process.wait(15)
            finally:
                self.kill()


class RunningService(Running):
    def __init__(self, command, **options):
        super().__init__(command, r"Open http://[^:]+:(\d+)/(?:#token=(\S+))?\n", **options)
        self.port, self.token = int(self.ready[1]), self.ready[2]
        self.url = f"http://127.0.0.1:{self.port}"
        self.http = httpx.Client(base_url=f"{self.url}/api/v1/", trust_env=False, timeout=60)

    def call(self, method, path, expect=200, **options):
        response = self.http.request(method, path, **options)
        assert response.status_code == expect, response.text
        return response.json()

    def get(self, path, **query):
        return self.call("GET", path, params=query)

    def fresh_position(self, **query):
        return eventually(lambda: (p := self.get("position", **query))["h"] is not None and not p["stale"] and p)

    def link(self, name, code, seconds=20.0):
        """Waits for that link to report that code."""
        return eventually(lambda: (state := self.get("status")[name])["code"] == code and state, seconds)

    def new_job(self, name="Job", **settings):
        return self.call("POST", "jobs", json={"request": name, "name": name, "settings": {"seconds": 0.3} | settings})[
            "id"
        ]

    def measure(self, job, name, request=None, **more):
        request = request or os.urandom(8).hex()
        self.call("POST", f"jobs/{job}/occupations", json={"request": request, "name": name, **more})
        return eventually(
            lambda: (state := self.get(f"jobs/{job}/occupations/{request}"))["state"] == "stored" and state
        )


def start_service(*arguments, data_dir, command="serve", port=0, **options):
    return RunningService([*ROVER, command, "--port", port, "--data-dir", data_dir, *arguments], **options)


def start_caster(*arguments, **options):
    caster = Running([*ROVER, "caster", "--port", 0, *arguments], r"Caster on ntrip://[^:]+:(\d+)/", **options)
    caster.port = int(caster.ready[1])
    return caster
