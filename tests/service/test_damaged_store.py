"""A damaged or lost job store."""

import os
import random
import sqlite3
import struct
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime
from hashlib import sha256

import pytest

from rover import RoverError
from rover.survey import backup
from rover.survey.records import InputFile, JobSettings, KnownPoint, TracePoint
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


def sample_changed_by(statement, tmp_path):
    (tmp_path / "data").mkdir()
    (store := tmp_path / "data/jobs.sqlite3").write_bytes((SAMPLES / "jobs-2.sqlite3").read_bytes())
    assert is_sound(store)
    with closing(sqlite3.connect(store)) as database, database:
        database.execute(statement)
    return store


@pytest.mark.parametrize(
    "change",
    [
        *(f"occupations SET {column} = 'x'" for column in ("start", "sigma_h", "pdop", "samples", "fix")),
        *("occupations SET start = 1e300", "known_points SET h = x'41'", "known_points SET epoch = 'x'"),
    ],
)
def test_a_value_that_damage_gave_another_kind_is_named_and_no_backup_is_made_of_it(rover, tmp_path, change):
    store = sample_changed_by(f"UPDATE {change}", tmp_path)
    ran = rover("report", "Simulated")
    assert ran.code == 2 and "is damaged" in ran.err and not is_sound(store)


@pytest.mark.parametrize("time", ["1e300", "'x'"])
def test_a_change_whose_time_is_damaged_is_named(rover, tmp_path, time):
    sample_changed_by(f"UPDATE changes SET time = {time}", tmp_path)
    ran = rover("job", "history", "Simulated")
    assert ran.code == 2 and "is damaged" in ran.err


@pytest.mark.parametrize("column", ["fix", "name", "pdop"])
def test_a_column_whose_name_is_damaged_is_not_read_as_that_word(rover, tmp_path, column):
    sample_changed_by(f"ALTER TABLE occupations RENAME {column} TO other", tmp_path)
    ran = rover("job", "export", "Simulated")
    assert ran.code == 2 and "is damaged" in ran.err


@pytest.fixture
def full_store(tmp_path):
    """Each kind of row holds a value that stands nowhere else."""
    with JobStore(tmp_path / "data") as store:
        job = store.create_job("r", "Job", JobSettings())
        store.save_job(replace(job, name="Brig"))
        store.add(1, [occupation(h_reported=949.125, pole=1.875)], [TracePoint(0.5, 333.125, "fixed")])
        store.add(1, [occupation("2", pole=1.625)], inputs=[InputFile("monday.nmea", 10, "0" * 64)])
        store.mend(1, [2], {"pole": 2.0}, 2030.0)
        store.add_known(1, [KnownPoint("K", 2_600_000.0, 1_200_000.0, 555.125, "ln02", None, "LN02")])
        store.documents.put(1, "note", "n", 1, {"height": 777.125}, PHOTO)
        store.database.rows("VACUUM")  # so that no old value lies in unused space
    return store.path


def real(number):
    return struct.pack(">d", number)


@pytest.mark.parametrize("find", [bytes.index, bytes.rindex], ids=["first copy", "last copy"])
@pytest.mark.parametrize(
    ("value", "command"),
    [
        pytest.param(real(949.125)[:4], "job export", id="a height"),
        pytest.param(b"1.875", "job export", id="a pole"),
        pytest.param(real(555.125)[:4], "job export", id="a known height"),
        pytest.param(b"777.125", "job export", id="a document"),
        pytest.param(b"1.625", "job undo", id="the pole that an undo would put back"),
        pytest.param(b"1.625", "job history", id="the history"),
        pytest.param(real(333.125)[:4], "report", id="the trace"),
        pytest.param(b"monday", "report", id="an input's name"),
    ],
)
def test_one_changed_bit_is_named_and_goes_into_no_backup_or_archive(rover, full_store, tmp_path, value, command, find):
    content = bytearray(sound := full_store.read_bytes())
    content[find(sound, value) + len(value) - 1] ^= 1
    full_store.write_bytes(content)
    for arguments in (*command.split(), "Brig"), ("job", "archive", "Brig", "-o", tmp_path / "job.zip"):
        ran = rover(*arguments)
        assert ran.code == 2 and "is damaged" in ran.err
    assert not is_sound(full_store) and not (tmp_path / "job.zip").exists()


def test_a_damaged_photo_makes_no_archive_that_could_never_be_opened(rover, full_store, tmp_path):
    archive = "job", "archive", "Brig", "-o"
    assert rover(*archive, tmp_path / "sound.zip").code == 0
    full_store.write_bytes(full_store.read_bytes().replace(PHOTO[10_000:10_004], bytes(4)))
    ran = rover(*archive, tmp_path / "job.zip")
    assert ran.code == 2 and "is damaged" in ran.err


def test_every_column_has_a_second_copy_in_an_index_but_the_files(full_store):
    columns = "SELECT t.name, c.name FROM sqlite_master t, pragma_table_info(t.name) c WHERE t.type = 'table'"
    copied = "SELECT i.tbl_name, c.name FROM sqlite_master i, pragma_index_info(i.name) c WHERE i.type = 'index'"
    with closing(sqlite3.connect(full_store)) as database:
        assert set(database.execute(columns)) - set(database.execute(copied)) == {("blobs", "data")}


@pytest.mark.parametrize("find", [bytes.index, bytes.rindex], ids=["first copy", "last copy"])
@pytest.mark.parametrize("value", [PHOTO[10_000:10_020], sha256(PHOTO).hexdigest().encode()], ids=["bytes", "name"])
def test_no_part_of_a_damaged_file_is_read_as_a_stake_out_reads_its_drawing(full_store, value, find):
    content = bytearray(sound := full_store.read_bytes())
    content[find(sound, value) + 5] ^= 1
    full_store.write_bytes(content)
    with JobStore(full_store.parent) as store, pytest.raises(RoverError, match="is damaged"):
        store.documents.part_of(1, store.documents.get(1, "note", "n", 1), 10_000, 8)


def test_a_damaged_format_number_leads_to_the_backup_too(rover, full_store):
    content = bytearray(full_store.read_bytes())
    content[47] = 99  # the schema format number, in "Database File Format", section 1.3
    full_store.write_bytes(content)
    assert "is damaged" in rover("job", "export", "Brig").err
