"""A disk that takes no more. A limit on the size of files stands in for it, since mounting one needs privileges."""

import asyncio
import resource
import shutil
from contextlib import closing, contextmanager
from types import SimpleNamespace

import psutil
import pytest

from rover import RoverError
from rover.service import keeper
from rover.service.maps.cache import Cache
from rover.survey import backup
from rover.survey.records import JobSettings
from rover.survey.store import JobStore
from tests.support.map_server import MapServer
from tests.support.peers import TcpReceiver
from tests.support.processes import eventually
from tests.support.tables import SAMPLES

PHOTO = b"\xff\xd8\xff" + bytes(100_000)
KNOWN = {"params": {"frame": "lv95+ln02"}, "content": b"name,e,n,h\nK,2600000,1200000,500\n"}


@contextmanager
def no_room(pid=None, beyond=0):
    process = psutil.Process(pid)
    before = process.rlimit(resource.RLIMIT_FSIZE)
    process.rlimit(resource.RLIMIT_FSIZE, (beyond, before[1]))
    try:
        yield
    finally:
        process.rlimit(resource.RLIMIT_FSIZE, before)


@pytest.fixture
def free_space(monkeypatch):
    """What the system says of it."""
    usage = SimpleNamespace(free=0)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    return usage


def test_the_service_refuses_in_plain_words_and_goes_on_once_there_is_room(serve, started, tmp_path):
    started(MapServer()).write_settings(tmp_path / "data")
    service = serve("--source", started(TcpReceiver()).url, "--pole", 2)
    service.call("PUT", "maps", json={"enabled": True})
    service.measure(service.new_job(), "1", "first")
    changes = [
        ("PUT", "jobs/1/photos/p?point=first", {"content": PHOTO}),
        ("POST", "jobs/1/known", KNOWN),
        ("PATCH", "settings", {"json": {"antenna": {"pole": 1.8}}}),
    ]
    with no_room(service.process.pid):
        service.call("POST", "jobs/1/occupations", json={"request": "second", "name": "2"})
        failed = eventually(lambda: (state := service.get("jobs/1/occupations/second"))["state"] == "failed" and state)
        assert failed["unsaved"] and "Nothing was saved" in failed["error"]
        for method, path, options in changes:
            assert "disk" in service.call(method, path, 400, **options)["detail"]
        assert service.get("settings")["antenna"]["pole"] == 2 and service.fresh_position()
        for path in "jobs/1/export", "maps/tiles/map/20/5/5":
            assert service.http.get(path).status_code == 200
    assert service.measure(1, "2", "second")["occupation"]["samples"] == failed["samples"]
    for method, path, options in changes:
        service.call(method, path, **options)
    service.kill()
    service = serve()
    job = service.get("jobs/1")
    assert [point["name"] for point in job["points"] + job["known"]] == ["1", "2", "K"]
    assert service.http.get("jobs/1/photos/p").content == PHOTO


@pytest.mark.parametrize("ending", ["close", "kill"])
def test_the_service_starts_on_a_full_disk_and_shares_its_jobs_again_once_there_is_room(
    serve, started, tmp_path, ending
):
    options = "--source", started(TcpReceiver()).url, "--pole", 2
    before = serve(*options)
    before.measure(before.new_job(), "1")
    getattr(before, ending)()
    room = resource.getrlimit(resource.RLIMIT_FSIZE)
    service = serve(*options, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4000, room[1])))
    assert service.fresh_position() and [point["name"] for point in service.get("jobs/1")["points"]] == ["1"]
    assert "Nothing was saved" in service.call("POST", "jobs/1/known", 400, **KNOWN)["detail"]
    resource.prlimit(service.process.pid, resource.RLIMIT_FSIZE, room)
    service.measure(1, "2")
    with JobStore(tmp_path / "data") as beside:
        assert [occupation.name for occupation in beside.occupations(1)] == ["1", "2"]
        beside.create_job("r", "From the office", JobSettings())
    assert service.get("jobs")["jobs"][0]["name"] == "From the office"


def test_a_folder_that_cannot_be_made_is_a_message_too(serve, tmp_path):
    service = serve()
    service.new_job()
    (tmp_path / "data/maps").touch()
    assert "uploads cannot be used (Not a directory)" in service.call("GET", "jobs/1/plan", 400)["detail"]


def test_the_kept_tiles_are_still_there_on_a_full_disk(tmp_path):
    with closing(Cache(tmp_path / "cache")) as cache:
        cache.put("tile", PHOTO)
    with no_room(), closing(Cache(tmp_path / "cache")) as cache:
        cache.put("another", PHOTO)
        kept = cache.get("tile"), cache.get("another")
    assert kept[0].content == PHOTO and kept[1] is None


def test_a_new_store_that_cannot_be_made_blames_the_full_disk(tmp_path, free_space):
    with no_room(), pytest.raises(RoverError, match="cannot be opened, since the disk is full"):
        JobStore(tmp_path)
    with JobStore(tmp_path) as store:
        assert store.create_job("r", "Job", JobSettings())


def test_a_watch_that_comes_after_the_stop_does_not_open_the_store_again(tmp_path):
    with JobStore(tmp_path) as store:
        store.create_job("r", "Job", JobSettings())
    with no_room(beyond=4000):
        store = JobStore(tmp_path)
    store.database.close()
    store.database.notice_others()
    assert not [file for file in psutil.Process().open_files() if file.path.startswith(str(tmp_path))]


def test_a_migration_with_no_room_for_its_backup_changes_nothing(tmp_path, free_space):
    old = (SAMPLES / "jobs-1.sqlite3").read_bytes()
    (tmp_path / "jobs.sqlite3").write_bytes(old)
    with no_room(beyond=len(old) // 2), pytest.raises(RoverError, match="the disk is full"):
        JobStore(tmp_path)
    assert (tmp_path / "jobs.sqlite3").read_bytes() == old
    with JobStore(tmp_path) as store:
        assert store.job_named("Simulated")
    assert backup.is_sound(tmp_path / "jobs.sqlite3.v1.backup")


def test_a_restore_with_no_room_changes_nothing(tmp_path):
    with JobStore(tmp_path) as store:
        backup.back_up(store.path)
        store.create_job("r", "Job", JobSettings())
    before = sorted(tmp_path.iterdir()), store.path.read_bytes()
    with no_room(), pytest.raises(RoverError, match=r"Nothing was restored .* needs 1 MB"):
        backup.restore(store.path, None)
    assert (sorted(tmp_path.iterdir()), store.path.read_bytes()) == before


def test_a_missed_backup_is_made_up_for_when_there_is_room(tmp_path, free_space, monkeypatch):
    async def day(keeping):
        keeping.start()
        assert "nearly full" in await asyncio.to_thread(eventually, lambda: keeping.problem)
        free_space.free = 2**40
        await asyncio.to_thread(eventually, lambda: keeping.problem is None)
        assert backup.backups_of(store.path)
        await keeping.stop()

    monkeypatch.setattr(keeper, "_RETRY_SECONDS", 0.0)
    with JobStore(tmp_path) as store:
        store.create_job("r", "Job", JobSettings())
        asyncio.run(day(keeper.Keeper(store)))
