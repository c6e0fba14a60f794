import re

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
