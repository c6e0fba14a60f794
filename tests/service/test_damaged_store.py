"""A damaged or lost job store."""

import os
import random
import sqlite3
from contextlib import closing
from datetime import UTC, datetime

import pytest

from rover import RoverError
from rover.survey import backup
from rover.survey.records import JobSettings
from rover.survey.soundness import is_sound
from rover.survey.store import JobStore
from tests.support.jobs import occupation
from tests.support.peers import TcpReceiver
from tests.support.processes import eventually
from tests.support.tables import SAMPLES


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


def test_a_lost_store_does_not_push_its_backup_out(tmp_path):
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


PHOTO, NOTE = random.Random(1).randbytes(20_000), "a long note " * 2000


@pytest.mark.parametrize("junk", [bytes(512), b"\xff" * 512], ids=["zeros", "ones"])
@pytest.mark.parametrize("within", [PHOTO[10_000:10_020], NOTE[:3000].encode()], ids=["photo", "text"])
def test_damage_within_a_value_does_not_push_the_sound_backup_out(tmp_path, within, junk):
    with JobStore(tmp_path) as store:
        store.documents.put(store.create_job("r", "Job", JobSettings()).id, "photo", "p", 1, NOTE, PHOTO)
    backup.back_up(store.path)
    content = store.path.read_bytes()
    at = (content.rindex(within) // 512 + 1) * 512
    at += 512 * (at % 4096 == 0)  # a page begins with a pointer, whose loss SQLite would notice
    store.path.write_bytes(content[:at] + junk + content[at + 512 :])
    with pytest.raises(RoverError, match="is damaged"):
        backup.back_up(store.path)
    backup.restore(store.path, None)
    with JobStore(tmp_path) as store:
        photo = store.documents.get(1, "photo", "p", 1)
        assert (photo.content, store.documents.bytes_of(1, photo)) == (NOTE, PHOTO)


@pytest.mark.parametrize(
    ("sound", "broken"),
    [
        (b'"pole": 2.0', b'"pole"\0\0\0\0\0'),
        (b'"pole": 2.0', b'"pnle": 2.0'),
        (b'"ellipsoidal"', b'"ellipsoid!l"'),
        (b'"gate"', b'"gatd"'),
        (b"second visit", b"second visiu"),
    ],
    ids=["no JSON", "another key", "another value", "a job's settings", "a row that its index no longer finds"],
)
def test_damage_that_sqlite_reads_past_is_named_by_commands_and_backups(rover, tmp_path, sound, broken):
    with JobStore(tmp_path / "data") as store:
        store.add(store.create_job("r", "Job", JobSettings()).id, [occupation(), occupation(request="second visit")])
    store.path.write_bytes(store.path.read_bytes().replace(sound, broken, 1))
    for command in "export", "history":
        ran = rover("job", command, "Job")
        assert ran.code == 2 and "is damaged" in ran.err
    assert not backup.is_sound(store.path)


def test_a_photo_on_a_damaged_page_names_the_damage(tmp_path):
    with JobStore(tmp_path) as store:
        store.documents.put(store.create_job("r", "Job", JobSettings()).id, "photo", "p", 1, {}, PHOTO)
    content = store.path.read_bytes()
    at = content.index(PHOTO[10_000:10_020]) // 4096 * 4096
    store.path.write_bytes(content[:at] + b"\xff" * 4096 + content[at + 4096 :])
    with JobStore(tmp_path) as store, pytest.raises(RoverError, match="is damaged"):
        store.documents.bytes_of(1, store.documents.get(1, "photo", "p", 1))


def test_the_last_backup_is_restored_though_the_clock_went_back(tmp_path, monkeypatch):
    with JobStore(tmp_path) as store:
        store.create_job("r", "Job", JobSettings())
        for hour in 12, 11, 10:
            monkeypatch.setattr(backup, "_now", lambda hour=hour: datetime(2026, 7, 2, hour, tzinfo=UTC))
            store.add(1, [occupation(str(hour))])
            backup.back_up(store.path)
    backup.restore(store.path, None)
    with JobStore(tmp_path) as store:
        assert [made.name for made in store.occupations(1)] == ["12", "11", "10"]


def test_the_users_own_copies_among_the_backups_are_left_alone(tmp_path):
    with JobStore(tmp_path) as store:
        store.create_job("r", "Job", JobSettings())
    (tmp_path / "backups").mkdir()
    own = [tmp_path / f"backups/jobs-{name}.sqlite3" for name in ("april", "may", "june")]
    for path in own:
        path.write_bytes(store.path.read_bytes())
    backup.back_up(store.path)
    assert all(path.exists() for path in own) and backup.restore(store.path, None)[0] not in own


def test_a_store_of_the_first_version_can_be_restored(tmp_path):
    backup.restore(tmp_path / "jobs.sqlite3", SAMPLES / "jobs-1.sqlite3")
    with JobStore(tmp_path) as store:
        assert len(store.occupations(store.job_named("Simulated").id)) == 3


@pytest.mark.parametrize(
    "change",
    [
        *(f"occupations SET {column} = 'x'" for column in ("start", "sigma_h", "pdop", "samples", "fix")),
        *("occupations SET start = 1e300", "known_points SET h = x'41'", "known_points SET epoch = 'x'"),
    ],
)
def test_a_value_that_damage_gave_another_kind_is_named_and_no_backup_is_made_of_it(rover, tmp_path, change):
    (tmp_path / "data").mkdir()
    (store := tmp_path / "data/jobs.sqlite3").write_bytes((SAMPLES / "jobs-2.sqlite3").read_bytes())
    assert is_sound(store)
    with closing(sqlite3.connect(store)) as database, database:
        database.execute(f"UPDATE {change}")
    ran = rover("report", "Simulated")
    assert ran.code == 2 and "is damaged" in ran.err and not is_sound(store)


@pytest.mark.parametrize("time", ["1e300", "'x'"])
def test_a_change_whose_time_is_damaged_is_named(rover, tmp_path, time):
    (tmp_path / "data").mkdir()
    (store := tmp_path / "data/jobs.sqlite3").write_bytes((SAMPLES / "jobs-2.sqlite3").read_bytes())
    with closing(sqlite3.connect(store)) as database, database:
        database.execute(f"UPDATE changes SET time = {time}")
    ran = rover("job", "history", "Simulated")
    assert ran.code == 2 and "is damaged" in ran.err


@pytest.mark.parametrize("column", ["fix", "name", "pdop"])
def test_a_column_whose_name_is_damaged_is_not_read_as_that_word(rover, tmp_path, column):
    (tmp_path / "data").mkdir()
    (store := tmp_path / "data/jobs.sqlite3").write_bytes((SAMPLES / "jobs-2.sqlite3").read_bytes())
    with closing(sqlite3.connect(store)) as database, database:
        database.execute(f"ALTER TABLE occupations RENAME {column} TO other")
    ran = rover("job", "export", "Simulated")
    assert ran.code == 2 and "is damaged" in ran.err
