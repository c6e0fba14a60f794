"""The manual's `console` and `pycon` examples are run. Its `sh` ones need a receiver or a network, and are parsed."""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from rover.cli.main import app
from rover.service.settings import SettingsFile
from tests.support.outside import ROOT

PAGES = {path.name: path for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))}


def blocks(page, kind):
    return re.findall(rf"^```{kind}\n(.*?)^```", PAGES[page].read_text("utf-8").replace("\\\n", ""), re.M | re.S)


def pages_with(kind):
    return [page for page in PAGES if blocks(page, kind)]


@pytest.mark.parametrize("page", pages_with("console"))
def test_commands_print_what_the_manual_shows(page, tmp_path):
    folder = shutil.copytree(ROOT / "docs/examples", tmp_path / "examples")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.M)[1:]:
        command, _, shown = example.partition("\n")
        done = subprocess.run(
            command,
            shell=True,
            cwd=folder,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        assert done.returncode == (": rejected," in shown), done.stdout
        assert doctest.OutputChecker().check_output(shown, done.stdout, doctest.ELLIPSIS), f"{command}\n{done.stdout}"


@pytest.mark.parametrize("page", pages_with("pycon"))
def test_python_examples(page):
    examples = doctest.DocTestParser().get_doctest("".join(blocks(page, "pycon")), {}, page, page, 0)
    result = doctest.DocTestRunner().run(examples)
    assert result.attempted and not result.failed


def test_the_other_commands_use_options_that_exist():
    texts = [block for page in PAGES for block in blocks(page, "sh")] + [
        (ROOT / "docs/swiss-rover.service").read_text()
    ]
    lines = [line for text in texts for line in re.findall(r"(?:^|bin/)rover (.*)", text, re.M)]
    assert len(lines) > 10
    for line in lines:
        command, words = typer.main.get_command(app), shlex.split(line, comments=True)
        while hasattr(command, "commands"):
            command = command.commands[words.pop(0)]
        command.make_context("rover", words)  # raises for an unknown or missing option


def test_the_settings_example_is_valid(tmp_path):
    (tmp_path / "settings.toml").write_text(blocks("field-guide.md", "toml")[0], "utf-8")
    assert SettingsFile(tmp_path / "settings.toml", {}).current.antenna.pole == 2


def test_links_lead_somewhere():
    links = [(path, link) for path in PAGES.values() for link in re.findall(r"\]\(([^)]+)\)", path.read_text("utf-8"))]
    assert len(links) > 20
    for path, link in links:
        name, _, anchor = link.partition("#")
        target = path.parent / name if name else path
        assert target.exists(), link
        assert not anchor or anchor in [
            re.sub(r"[^\w -]", "", h).lower().replace(" ", "-")
            for h in re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
        ], link
