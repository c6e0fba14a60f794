import os
import sys
from dataclasses import dataclass

import pytest
from hypothesis import settings

from rover.cli.main import main
from tests.support.processes import Running, start_service
from tests.support.tables import rows_of

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"A skip fails in CI: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def own_data_folder(tmp_path, monkeypatch):
    """No test may touch the user's jobs, or see the user's passwords."""
    for name in [name for name in os.environ if name.startswith("ROVER_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("ROVER_DATA_DIR", str(tmp_path / "data"))


@dataclass
class Ran:
    code: int
    out: str
    err: str

    @property
    def rows(self):
        return rows_of(self.out)


@pytest.fixture
def rover(capfd, monkeypatch):
    """Runs the command line in this process, which is ten times as fast as starting it."""

    def run(*arguments):
        capfd.readouterr()
        monkeypatch.setattr(sys, "argv", ["rover", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return Ran(stop.value.code or 0, *capfd.readouterr())

    return run


@pytest.fixture
def started():
    """Closes whatever the test hands it."""
    things = []
    yield lambda thing: things.append(thing) or thing
    for thing in reversed(things):
        thing.close()
    for thing in things:
        if isinstance(thing, Running):
            assert "Traceback" not in thing.log


@pytest.fixture
def serve(started, tmp_path):
    return lambda *arguments, **options: started(start_service(*arguments, **{"data_dir": tmp_path / "data"} | options))


@pytest.fixture
def file(tmp_path):
    """Writes text or bytes, and gives the path."""

    def write(content, name="input.csv"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write
