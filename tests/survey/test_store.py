import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

from rover import RoverError
from rover.survey.records import JobSettings, KnownPoint
from rover.survey.schema import MIGRATIONS, migrate
from rover.survey.store import JobStore
from tests.support.jobs import occupation

KNOWN = KnownPoint("K", 2_600_000.0, 1_200_000.0, 500.0, "ln02", None, "LN02")


@pytest.fixture
def store(tmp_path):
    with JobStore(tmp_path) as store:
        store.add(store.create_job("r", "Job", JobSettings()).id, [occupation()])
        yield store


def test_what_is_asked_twice_is_stored_once(store):
    assert store.create_job("r", "Job", JobSettings()).id == 1
    assert store.add(1, [occupation(), occupation("2")]) == 1
    assert store.occupations(1) == [replace(occupation(), id=1), replace(occupation("2"), id=2)]


def test_mending_keeps_the_old_value_and_deleting_can_be_undone(store):
    store.mend(1, [1], {"pole": 1.8, "deleted": True}, 2030.0)
    assert store.occupations(1) == []
    store.mend(1, [1], {"deleted": False}, 2030.0)
    assert store.occupations(1)[0].setup.pole == 1.8
    assert [(edit.old, edit.new) for change in store.history(1) for edit in change.edits if edit.field == "pole"] == [
        ("2.0", "1.8")
    ]


@pytest.mark.parametrize(
    ("ids", "changes"),
    [([1, 99], {"pole": 1.0}), ([1], {"pole": -1.0}), ([1], {"name": " "}), ([1], {"note": "\ud800"})],
)
def test_a_bad_change_changes_nothing(store, ids, changes):
    with pytest.raises(RoverError):
        store.mend(1, ids, changes, 2030.0)
    assert store.occupations(1) == [replace(occupation(), id=1)] and len(store.history(1)) == 1


def test_a_known_point_is_replaced_only_when_asked_and_the_old_one_is_kept(store):
    assert [store.add_known(1, [KNOWN]) for _ in range(2)] == [1, 0]
    with pytest.raises(RoverError, match="other values"):
        store.add_known(1, [replace(KNOWN, name="new"), replace(KNOWN, h=501.0)])
    assert len(store.known_points(1)) == 1
    store.add_known(1, [replace(KNOWN, h=501.0)], replacing=True)
    assert store.known_points(1) == [replace(KNOWN, h=501.0, id=1)]
    store.undo(1)
    assert store.known_points(1) == [replace(KNOWN, id=1)]


def test_a_migration_keeps_the_points_and_a_backup_and_is_all_or_nothing(store):
    with closing(sqlite3.connect(store.path)) as database:
        with pytest.raises(sqlite3.Error):
            migrate(database, store.path, (*MIGRATIONS, "DELETE FROM occupations; SELECT nonsense;"))
        migrate(database, store.path, (*MIGRATIONS, "ALTER TABLE occupations ADD weather TEXT DEFAULT 'fine';"))
        assert database.execute("SELECT name, weather FROM occupations").fetchall() == [("1", "fine")]
    with closing(sqlite3.connect(f"{store.path}.v{len(MIGRATIONS)}.backup")) as backup:
        assert backup.execute("SELECT count(*) FROM occupations").fetchone() == (1,)
    with pytest.raises(RoverError, match="newer swiss-rover"):
        JobStore(store.path.parent)


def test_a_file_that_is_no_store_is_left_alone(tmp_path):
    (tmp_path / "jobs.sqlite3").write_bytes(b"not a database" * 100)
    with pytest.raises(RoverError, match="is damaged, and has no backup"):
        JobStore(tmp_path)
    assert (tmp_path / "jobs.sqlite3").read_bytes() == b"not a database" * 100


def test_a_full_disk_says_that_nothing_was_saved(store):
    store.database.rows("PRAGMA max_page_count = 1")
    with pytest.raises(RoverError, match="Nothing was saved"):
        store.add(1, [occupation(str(number)) for number in range(500)])
    assert len(store.occupations(1)) == 1
