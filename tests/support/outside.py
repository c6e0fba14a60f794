"""What some tests need from outside the project. Without it they skip, except in CI."""

import functools
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SHARED = ROOT.parent / "shared" / "data"


def shared(name):
    """Other people's files, which are read in place and never copied into the project."""
    if not (SHARED / name).exists():
        pytest.skip(f"{name} is not in the folder of outside data")
    return SHARED / name


def tool(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


def own_network():
    """What to put before a command so that it runs where loopback is the only interface."""
    unshare = [tool("unshare"), "-n" if os.geteuid() == 0 else "-rn"]
    if subprocess.run([*unshare, tool("ip"), "link", "set", "lo", "up"]).returncode:
        pytest.skip("network namespaces are not allowed here")
    return [*unshare, "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]


def in_own_network(test):
    """Runs the test again where loopback is the only interface, for servers that listen on all of them."""

    @functools.wraps(test)
    def wrapper(*arguments, **fixtures):
        if os.environ.get("TEST_IN_OWN_NETWORK"):
            return test(*arguments, **fixtures)
        node = os.environ["PYTEST_CURRENT_TEST"].rpartition(" ")[0]
        command = [*own_network(), sys.executable, "-m", "pytest", "-q", node]
        environment = {key: value for key, value in os.environ.items() if not key.startswith("PYTEST_")}
        done = subprocess.run(
            command, cwd=ROOT, env=environment | {"TEST_IN_OWN_NETWORK": "1"}, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
        if "1 skipped" in done.stdout:
            pytest.skip(done.stdout)
        return None

    return wrapper
