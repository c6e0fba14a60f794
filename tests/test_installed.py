"""Installed away from the checkout, it does the main job."""

import os
import subprocess
import sys

import pytest

from tests.support.outside import ROOT, tool
from tests.support.processes import start_service
from tests.support.sentences import LN02, stay
from tests.support.tables import rows_of


def pip(command, *arguments):
    offline = "--quiet", "--no-deps", "--no-index", "--no-build-isolation"
    subprocess.run([sys.executable, "-m", "pip", command, *offline, *arguments], check=True)


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_installed(tmp_path, started, origin):
    site = tmp_path / "site"
    if origin == "wheel":
        pip("wheel", ROOT, "--wheel-dir", tmp_path)
        pip("install", next(tmp_path.glob("*.whl")), "--target", site)
    elif tool("git") and (ROOT / ".git").exists():
        pip("install", f"git+{ROOT.as_uri()}", "--target", site)
    else:
        pytest.skip("this is not a git checkout")
    assert {path.name for path in site.iterdir() if "-info" not in path.name} == {"bin", "rover", "firmware_bridge"}

    (tmp_path / "log").write_bytes(stay(0, 40))
    environment = {"PYTHONPATH": str(site)}

    def run(*arguments):
        return subprocess.check_output(
            [sys.executable, site / "bin/rover", *arguments], cwd=tmp_path, env=os.environ | environment, text=True
        )

    assert str(site) in run("models", "list")
    rows = rows_of(run("process", "log", "--height", "ln02", "--stops", "30", "--report", "report.html"))
    assert float(rows[0]["h"]) == pytest.approx(LN02, abs=1e-3) and (tmp_path / "report.html").exists()
    demo = started(start_service(command="demo", data_dir=tmp_path / "data", cwd=tmp_path, environment=environment))
    assert (
        demo.fresh_position()["origin"] == "simulated"
        and demo.http.get(f"{demo.url}/js/views/live.js").status_code == 200
    )
