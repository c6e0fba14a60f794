"""What was released keeps working. The samples are simulated, were written by their version, and are never edited."""

import inspect
import json
import shutil
import tomllib

import pytest
import typer

import rover as package
from rover.cli.main import app
from rover.geodesy.pack import bundled_folder
from rover.service.outputs.device import Error
from rover.service.settings import SettingsFile
from rover.survey.rules import load_rules
from rover.survey.store import JobStore
from tests.support.levelling import CENTRE
from tests.support.peers import TcpReceiver
from tests.support.processes import eventually
from tests.support.sentences import LAT, LN02, LON, H
from tests.support.tables import SAMPLES


def test_a_job_store_of_version_1_opens_whole(rover, tmp_path):
    (tmp_path / "data").mkdir()
    shutil.copy(SAMPLES / "jobs-1.sqlite3", tmp_path / "data/jobs.sqlite3")
    (row,) = rover("job", "export", "Simulated").rows
    assert (row["name"], row["code"], row["note"], row["verdict"], float(row["h"])) == (
        "0012",
        "bolt",
        "Bühl",
        "accepted",
        pytest.approx(LN02, abs=1e-3),
    )
    assert "agree with the known point" in rover("report", "Simulated").out
    with JobStore(tmp_path / "data") as store:
        assert (
            [made.name for made in store.occupations(1, deleted=True)] == ["gone"]
            and store.trace(1)
            and store.history(1)
        )
        assert "simulated village" in store.job(2).fit


@pytest.mark.parametrize("version", [2, 3])
def test_a_later_job_store_opens_whole_and_its_last_change_is_undone(rover, tmp_path, version):
    (tmp_path / "data").mkdir()
    shutil.copy(SAMPLES / f"jobs-{version}.sqlite3", tmp_path / "data/jobs.sqlite3")
    assert rover("job", "export", "Simulated").rows[0]["verdict"] == "rejected"
    assert "pole was changed from 2.0 to 1.5" in rover("job", "undo", "Simulated").err
    (row,) = rover("job", "export", "Simulated").rows
    assert (row["note"], row["verdict"], row["epoch"]) == ("Bühl", "accepted", "1993.0")
    assert float(row["h"]) == pytest.approx(LN02, abs=1e-3)
    with JobStore(tmp_path / "data") as store:
        assert [(point.sigma_h, len(point.doubts)) for point in store.known_points(1)] == [(0.005, 0), (0.03, 1)]
        assert all(made.base and made.setup.source.name.endswith("/NEAR") for made in store.occupations(1))


@pytest.mark.parametrize("version", [1, 2])
def test_settings_open_whole(tmp_path, version):
    sample = SAMPLES / f"settings-{version}.toml"
    read = json.loads(SettingsFile(shutil.copy(sample, tmp_path / "settings.toml"), {}).current.model_dump_json())

    def holds(whole, part):
        return all(holds(whole[k], v) for k, v in part.items()) if isinstance(part, dict) else whole == part

    assert holds(read | {"format_version": version}, tomllib.loads(sample.read_text()))


def test_the_last_source_of_version_1_is_still_waited_for(serve, started, tmp_path):
    (tmp_path / "data").mkdir()
    shutil.copy(SAMPLES / "last-source-1.json", tmp_path / "data/last-source.json")
    service = serve("--source", started(TcpReceiver()).url)
    assert eventually(lambda: (now := service.get("position"))["time"] and now)["notes"] == ["unsettled"]


def test_tolerances_of_version_1_open_whole(tmp_path):
    shutil.copy(SAMPLES / "tolerances-1.toml", tmp_path / "tolerances.toml")
    assert load_rules(tmp_path).tolerance("PFA2", 4).height == 0.05


@pytest.mark.parametrize("version", [1, 2])
def test_a_recording_opens_whole(rover, version):
    ran = rover("process", sample := SAMPLES / f"recording-{version}.rover")
    assert len(ran.rows) == sample.read_bytes().count(b"GGA") > 5
    assert all(float(row["h"]) == pytest.approx(LN02, abs=1e-3) for row in ran.rows)


def test_a_fit_of_version_1_opens_whole(rover, tmp_path):
    (tmp_path / "in.csv").write_text("e,n,h\n{},{},700".format(*CENTRE))
    convert = "convert", "--from", "lv95+chvrf", "--to", "lv95+ln02", tmp_path / "in.csv"
    fitted, plain = rover(*convert, "--fit", SAMPLES / "fit-1.json").rows[0], rover(*convert).rows[0]
    assert float(fitted["h"]) - float(plain["h"]) == pytest.approx(0.05, abs=1.1e-4)
    route = package.Transformer("lv95+chvrf", "lv95+ln02", fit=package.load_fit(SAMPLES / "fit-1.json"))
    assert route.transform(e=CENTRE[0], n=CENTRE[1], h=700).h == pytest.approx(float(fitted["h"]), abs=1e-4)


def test_a_fit_of_version_2_opens_whole():
    fit = package.load_fit(SAMPLES / "fit-2.json")
    assert (fit.gnss_epoch, fit.points) == ("static", package.load_fit(SAMPLES / "fit-1.json").points)


def test_a_model_pack_of_version_1_opens_whole(tmp_path):
    # The sample leaves out its copy of the national grids, for their size.
    shutil.copytree(SAMPLES / "pack-1", shutil.copytree(bundled_folder(), tmp_path / "pack"), dirs_exist_ok=True)
    result = package.Transformer("etrs89@2030", "lv95+chvrf", models=tmp_path / "pack").transform(lat=LAT, lon=LON, h=H)
    assert result.label == "897.533 m MADEUP2040-prov 2040.0"  # 897.361 + 0.152 + 0.020


def test_a_site_model_keeps_the_layout_of_version_1(rover, tmp_path):
    rover("site", "--centre", "2642200,1129600", "--radius", 100, "--heights", "600,1200", "-o", tmp_path / "site")
    released, written = (
        json.loads(path.read_bytes()) for path in (SAMPLES / "site-model-1.json", tmp_path / "site.json")
    )
    assert released["format_version"] == written["format_version"]
    assert {name: type(written.get(name)) for name in released} == {name: type(v) for name, v in released.items()}


def commands(group, path):
    for name, command in group.commands.items():
        yield from (
            f"{path} {name} {flag}"
            for parameter in command.params
            for flag in (*parameter.opts, *parameter.secondary_opts)
        )
        yield from commands(command, f"{path} {name}") if hasattr(command, "commands") else [f"{path} {name}"]


def public_surface(service):
    yield from commands(typer.main.get_command(app), "rover")
    yield from (f"python {name}" for name in package.__all__ if getattr(package, name))
    for method in package.Transformer.__init__, package.Transformer.transform, package.Transformer.explain:
        yield from (f"python {method.__qualname__} {name}" for name in inspect.signature(method).parameters)
    yield from (f"device {error.name} {error.value}" for error in Error)
    for path, methods in service.get("openapi.json")["paths"].items():
        for method, operation in methods.items():
            names = ["", *(parameter["name"] for parameter in operation.get("parameters", ()))]
            yield from (f"{method} {path} {name}".strip() for name in names if "public" in operation["tags"])


def test_the_released_interface_is_still_there(serve):
    released = {line for path in SAMPLES.glob("interface-*.txt") for line in path.read_text().splitlines()}
    assert len(released) > 200 and not released - set(public_surface(serve()))
