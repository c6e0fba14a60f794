"""What no command may write: over a job store or a model pack, or CSV under another format's name."""

import shutil

import pytest

from rover.survey.store import JobStore
from tests.support.outside import ROOT

EXAMPLES = ROOT / "docs/examples"
LEVEL = "level", EXAMPLES / "simulated-valley-levelling.csv"
ADJUST = "adjust", EXAMPLES / "simulated-sessions.csv", "--datum", "free", "--from", "lv95+ln02"


@pytest.mark.parametrize(
    "command",
    [
        ("convert", EXAMPLES / "simulated-control.csv", "--from", "lv95+ln02", "--to", "lv95+chvrf"),
        ("fit", EXAMPLES / "simulated-levelling.csv"),
        ("process", EXAMPLES / "simulated-day.nmea"),
        ("models", "export-proj"),
        LEVEL,
        (*ADJUST, "--report", "report.html"),
    ],
    ids=lambda command: command[0],
)
def test_no_output_replaces_a_job_store_in_any_folder(rover, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    with JobStore(tmp_path / "other") as store:
        path = store.path
    before = path.read_bytes()
    ran = rover(*command, *["-o"] * (command[0] != "models"), path)
    assert (ran.code, path.read_bytes()) == (2, before) and "holds jobs" in ran.err
    assert not (tmp_path / "report.html").exists()


@pytest.mark.parametrize(
    ("command", "name"),
    [
        (("convert", EXAMPLES / "simulated-control.csv", "--from", "lv95+ln02", "--to", "lv95"), "uplift-rates.csv"),
        (("fit", EXAMPLES / "simulated-levelling.csv"), "manifest.json"),
        (("site", "--centre", "2642200,1129600", "--heights", "600,800"), "manifest.json"),
        (LEVEL, "uplift-rates.csv"),
    ],
    ids=["convert", "fit", "site", "level"],
)
def test_no_output_replaces_a_file_of_a_model_pack(rover, tmp_path, command, name):
    for each in "manifest.json", "uplift-rates.csv":
        shutil.copy(ROOT / "grids/pack" / each, tmp_path)
    before = (tmp_path / name).read_bytes()
    ran = rover(*command, "-o", tmp_path / name)
    assert (ran.code, (tmp_path / name).read_bytes()) == (2, before) and "model pack" in ran.err
    assert 2 not in [rover(*command, "-o", tmp_path / f"other-{name}").code for _ in range(2)]


@pytest.mark.parametrize(
    "command",
    [
        (*ADJUST, "--residuals"),
        (*ADJUST, "--report"),
        ("process", EXAMPLES / "simulated-day.nmea", "--pole", 2, "--stops", 5, "--points"),
        ("process", EXAMPLES / "simulated-day.nmea", "--pole", 2, "--stops", 5, "--report"),
        ("fit", EXAMPLES / "simulated-levelling.csv", "-o"),
    ],
)
def test_a_dash_is_never_a_file_s_name(rover, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    ran = rover(*command, "-")
    assert ran.code == 2 and "standard output" in ran.err and not list(tmp_path.glob("-*"))


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ((*LEVEL, "-o"), "a.xlsx"),
        ((*ADJUST, "-o"), "a.shp"),
        ((*ADJUST, "-o"), "a.GPX"),
        ((*ADJUST, "--residuals"), "a.xlsx"),
    ],
)
def test_a_table_is_not_written_under_another_format_s_name(rover, tmp_path, command, name):
    ran = rover(*command, tmp_path / name)
    assert ran.code == 2 and "as CSV" in ran.err and not (tmp_path / name).exists()


@pytest.mark.parametrize(
    "command",
    [
        (*ADJUST, "--residuals", "first", "-o", "/dev/full"),
        ("fit", EXAMPLES / "simulated-levelling.csv", "-o", "first"),
    ],
)
def test_one_output_that_fails_leaves_the_others_as_they_were(rover, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "first").write_text("earlier")
    (tmp_path / "first.html").mkdir()
    assert (rover(*command).code, (tmp_path / "first").read_text()) == (2, "earlier")
