import json
import zipfile

import pytest

from rover.geodesy.errors import RoverError
from rover.geodesy.pack import load_pack
from rover.office.features.archive import open_archive, write_archive
from rover.office.features.targets import Designs
from rover.survey.features.stored import Features
from rover.survey.rules import load_rules
from rover.survey.store import JobStore
from tests.support.outside import ROOT
from tests.support.sentences import LN02, E, N

SAMPLE = ROOT / "tests/samples/archive-1.zip"
PACK = load_pack(None)


@pytest.fixture
def store(tmp_path):
    with JobStore(tmp_path / "data") as store:
        yield store


def opened(path, store):
    return open_archive(path, store, PACK, load_rules(store.path.parent))


def test_the_first_archive_opens_with_every_kind_of_document(store):
    features = Features(store, opened(SAMPLE, store))
    designs = Designs(features, PACK, load_rules(store.path.parent))
    sheet = designs.sheet
    first, second, invert = sheet.register.points
    assert invert.coordinates == pytest.approx((E, N, LN02 - 2), abs=2e-3)
    assert (sheet.attributes(first), sheet.photos(first)) == ({"DN": 600}, ["f1"])
    assert [(line.name, len(traced.vertices)) for line, traced in sheet.lines().values()] == [("WL 1", 2)]
    assert [code.code for code in features.codes()] == ["WL", "S"]
    ((point, target),) = sheet.staked()
    design = designs.of(target)
    assert (point, design.datum.frame, design.shape.aim(E, N + 4).h) == (second, "LN02", pytest.approx(897.4))


def test_the_release_s_jobs_travel_whole(store, tmp_path, file):
    file((ROOT / "tests/samples/jobs-1.sqlite3").read_bytes(), "old/jobs.sqlite3")
    with JobStore(tmp_path / "old") as old, (tmp_path / "job.zip").open("wb") as archive:
        job = next(job.id for job in old.jobs() if old.occupations(job.id))
        write_archive(old, job, archive)
        archive.close()
        opened(tmp_path / "job.zip", store)
        copy = opened(tmp_path / "job.zip", store)

        def all_of(store, job):
            made = [*store.occupations(job), *store.occupations(job, deleted=True)]
            edits = [
                (edit.name, edit.field, edit.old, edit.new) for change in store.history(job) for edit in change.edits
            ]
            known = [(point.name, point.e, point.h, point.frame) for point in store.known_points(job)]
            return [(o.request, o.h_reported, o.setup) for o in made], known, edits, store.trace(job), store.inputs(job)

        assert all_of(store, copy) == all_of(old, job) and store.occupations(copy)


def first(content, table, **wanted):
    return next(row for row in content["tables"][table] if wanted.items() <= row.items())


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda content, files: content.update(store_version=99), "newer"),
        (lambda content, files: files.pop("photos/f1.jpg"), "damaged"),
        (lambda content, files: files.update({"photos/f1.jpg": b"\xff\xd8\xff other"}), "damaged"),
        (lambda content, files: content["files"].clear(), "damaged"),
        (lambda content, files: content["tables"].pop("occupations"), "damaged"),
        (lambda content, files: first(content, "occupations").update(lat="north"), "damaged"),
        (lambda content, files: first(content, "documents", kind="line").update(content="{}"), "damaged"),
        (lambda content, files: first(content, "documents", kind="line").update(version=2), "newer"),
        (lambda content, files: first(content, "journal").update(new='{"job": 1}'), "damaged"),
        (lambda content, files: first(content, "journal").update(row=999), "damaged"),
    ],
)
def test_a_damaged_archive_changes_nothing(store, tmp_path, damage, message):
    with zipfile.ZipFile(SAMPLE) as sample:
        files = {name: sample.read(name) for name in sample.namelist()}
    damage(content := json.loads(files["job.json"]), files)
    with zipfile.ZipFile(tmp_path / "bad.zip", "w") as bad:
        for name, data in (files | {"job.json": json.dumps(content)}).items():
            bad.writestr(name, data)
    with pytest.raises(RoverError, match=message):
        opened(tmp_path / "bad.zip", store)
    assert store.jobs() == [] and not list(store.path.parent.glob("archive-*"))
