"""A damaged or lost job store."""

import os

import pytest

from rover import RoverError
from rover.survey import backup
from rover.survey.records import JobSettings
from rover.survey.store import JobStore
from tests.support.jobs import occupation
from tests.support.peers import TcpReceiver
from tests.support.processes import eventually


def scribble(path):
    content = path.read_bytes()
    path.write_bytes(content[:4096] + b"\xff" * (len(content) - 4096))


@pytest.mark.parametrize("damage", [scribble, lambda path: path.write_bytes(b"x" * 9000), lambda p: os.truncate(p, 0)])
def test_a_damaged_store_is_named_and_restored_from_the_services_backup(serve, started, rover, tmp_path, damage):
    service = serve("--source", started(TcpReceiver()).url, "--pole", 2)
    service.measure(service.new_job(), "1")
    assert "Stop it first" in rover("job", "restore").err
    service.close()
    before = rover("job", "export", "Job").rows
    damage(store := tmp_path / "data/jobs.sqlite3")
    damaged = store.read_bytes()
    ran = rover("job", "export", "Job")
    assert ran.code == 2 and "is damaged" in ran.err and "rover job restore" in ran.err
    assert rover("job", "restore").code == 0 and rover("job", "export", "Job").rows == before != []
    assert damaged in [path.read_bytes() for path in store.parent.glob("*.replaced-*")]


def test_positions_go_on_beside_a_damaged_store_and_the_tablet_is_told(serve, started, tmp_path):
    with JobStore(tmp_path / "data") as store:
        store.create_job("r", "Job", JobSettings())
    scribble(store.path)
    service = serve("--source", started(TcpReceiver()).url)
    assert "is damaged" in eventually(lambda: service.fresh_position()["store_problem"])
    assert "is damaged" in service.call("GET", "jobs", 400)["detail"] and not backup.backups_of(store.path)


def test_a_lost_store_does_not_push_its_backup_out(tmp_path, monkeypatch):
    stamps = (f"20260702T12000{second}Z" for second in range(9))
    monkeypatch.setattr(backup, "_now", lambda: next(stamps))
    for points in 500, 1, 1, 1:
        (tmp_path / "jobs.sqlite3").unlink(missing_ok=True)
        with JobStore(tmp_path) as store:
            store.add(store.create_job("r", "Job", JobSettings()).id, [occupation(str(n)) for n in range(points)])
            backup.back_up(store.path)
    _, full = backup.backups_of(store.path)
    backup.restore(store.path, full)
    with JobStore(tmp_path) as store:
        assert len(store.occupations(1)) == 500


def test_with_no_backup_nothing_is_replaced(tmp_path):
    with JobStore(tmp_path) as store, pytest.raises(RoverError, match="no sound backup"):
        backup.restore(store.path, None)
    assert store.path.exists()
