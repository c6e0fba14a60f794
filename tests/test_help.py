import re
import subprocess
import sys

import typer

from rover.cli.main import app

COMMANDS = typer.main.get_command(app).commands


def test_every_command_is_under_one_task(rover):
    assert sorted(re.findall(r"^  (\w+)  ", rover("--help").out, re.M)) == sorted(COMMANDS)


def test_every_option_is_under_one_topic(rover):
    shown = rover("serve", "--help").out
    assert re.search(r"Correction source:\n(  .*\n)*  --source-epoch", shown)
    for parameter in COMMANDS["serve"].params:
        assert len(re.findall(rf"^  {parameter.opts[0]} ", shown, re.M)) == 1


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "rover", "--help"]
    loaded = set(re.findall(r"\| +(\w+)", subprocess.run(command, capture_output=True, text=True, check=True).stderr))
    assert "typer" in loaded and not loaded & {"numpy", "scipy", "pyproj", "fastapi", "pydantic", "sqlite3"}
