"""A job's plan and archive, from the command line."""

import json
import subprocess

import pytest

from rover.survey.features.lines import Line, Member
from rover.survey.rules import load_rules
from rover.survey.store import JobStore
from tests.support.outside import tool
from tests.support.sentences import LHN95, LN02, E, N
from tests.support.site import Site


@pytest.fixture
def site(tmp_path):
    with JobStore(tmp_path / "data") as store:
        site = Site(store, load_rules(tmp_path))
        site.measure("A", 0, 0, code="WATER")
        site.measure("B", 5, 0, code="WATER")
        site.features.save_line("w", Line("WATER", 1, (Member("a"), Member("b")), attributes={"diameter": 110}))
        yield site


def features(ran):
    return {each["properties"]["name"]: each for each in json.loads(ran.out)["features"]}


@pytest.mark.parametrize("ending", ["dxf", "gpkg", "geojson"])
def test_gdal_finds_the_line_and_its_attribute(rover, site, tmp_path, ending):
    path = tmp_path / f"plan.{ending}"
    assert rover("job", "export", "Site", "-o", path).code == 0
    seen = subprocess.check_output([tool("ogrinfo"), "-al", "-q", path], text=True)
    assert "LINESTRING Z" in seen and ("diameter=110" in path.read_text() if ending == "dxf" else "= 110" in seen)


@pytest.mark.parametrize(
    ("options", "start"),
    [
        ((), [E, N, LN02]),
        (("--pole", 1.5), [E, N, LN02 + 0.5]),
        (("--to", "lv95+lhn95"), [E, N, LHN95]),
    ],
)
def test_a_line_is_recomputed_with_its_points(rover, site, options, start):
    plan = features(rover("job", "export", "Site", "--format", "geojson", *options))
    assert plan["WATER 1"]["geometry"]["coordinates"][0] == pytest.approx(start, abs=2e-3)
    assert plan["A"]["geometry"]["coordinates"] == pytest.approx(start, abs=2e-3)
    assert {"time", "occupations", "verdict", "reason", "origin", "frame", "sigma_h"} <= plan["A"]["properties"].keys()


def test_in_degrees_it_says_that_the_lines_are_left_out(rover, site):
    ran = rover("job", "export", "Site", "--format", "geojson", "--to", "etrs89+ln02")
    assert features(ran).keys() == {"A", "B"} and "lines and attributes are left out" in ran.err


def test_a_line_that_lacks_a_height_does_not_call_itself_ok(rover, site, tmp_path):
    site.build("C", "offset", "ab", 2, 1)
    site.trace("a", "b", "c")
    wall = features(rover("job", "export", "Site", "--format", "geojson"))["WALL 1"]
    assert "its point C has none" in wall["properties"]["status"] and "sigma_h" not in wall["properties"]
    ran = rover("job", "export", "Site", "-o", tmp_path / "plan.dxf")
    assert ran.code == 1 and "its point C has none" in (tmp_path / "plan.dxf").read_text()


def test_an_archive_opens_whole_elsewhere_and_never_replaces_a_job(rover, site, tmp_path, file):
    archive, elsewhere = tmp_path / "site.zip", ("--data-dir", tmp_path / "other")
    assert "rover job archive" in rover("job", "export", "Site", "-o", archive).err
    assert rover("job", "archive", "Site", "-o", archive).code == 0
    assert "'Site'" in rover("job", "open", archive, *elsewhere).err
    assert "'Site (2)'" in rover("job", "open", archive, *elsewhere).err
    plan = "job", "export", "Site", "--format", "geojson"
    assert rover(*plan, *elsewhere).out == rover(*plan).out

    damaged = rover("job", "open", file(archive.read_bytes()[:-30], "cut.zip"), *elsewhere)
    assert damaged.code == 2 and "damaged" in damaged.err
    assert len(rover("job", "list", *elsewhere).out.splitlines()) == 2
    assert rover("job", "archive", "Site", "-o", site.store.path).code == 2
