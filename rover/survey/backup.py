"""Copies of the job store, and putting one back."""

import math
import os
import shutil
import sqlite3
from contextlib import closing, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from rover.geodesy.errors import DamagedStoreError, RoverError
from rover.survey.soundness import is_sound

# The store must still be able to save a point afterwards.
_RESERVE = 64 * 2**20
_NAME = "jobs-%Y%m%dT%H%M%SZ.sqlite3"
_DAY_IN_NAME = slice(5, 13)


def backups_of(store: Path) -> list[Path]:
    """The newest first. A copy that the user has named otherwise is none of them, and is never pruned."""
    return sorted(store.with_name("backups").glob("jobs-????????T??????Z.sqlite3"), reverse=True)


def back_up(store: Path) -> None:
    """On a connection of its own, so that no point waits for it. A damaged store never displaces a sound copy."""
    folder = store.with_name("backups")
    partial = folder / "partial"
    try:
        folder.mkdir(exist_ok=True)
        partial.unlink(missing_ok=True)
        if shutil.disk_usage(folder).free < store.stat().st_size + _RESERVE:
            raise RoverError("No backup of the jobs was made, since the disk is nearly full. Free some space.")
        with closing(sqlite3.connect(store)) as source, closing(sqlite3.connect(partial)) as copy:
            source.backup(copy)
            copy.execute("PRAGMA journal_mode = DELETE")
        if not is_sound(partial):
            raise damaged(store)
        partial.replace(folder / _next_name(backups_of(store)))
        _prune(backups_of(store))
    except (OSError, sqlite3.OperationalError) as error:
        raise RoverError(f"No backup of the jobs was made ({error}). Check the disk.") from None
    except sqlite3.DatabaseError:
        raise damaged(store) from None
    finally:
        if folder.is_dir():
            partial.unlink(missing_ok=True)


def _next_name(backups: list[Path]) -> str:
    """It sorts last even if the clock has gone back, as that of a computer with no battery does."""
    moment = _now()
    for path in backups:
        with suppress(ValueError):
            moment = max(moment, datetime.strptime(path.name, _NAME).replace(tzinfo=UTC) + timedelta(seconds=1))
    return moment.strftime(_NAME)


def _prune(backups: list[Path]) -> None:
    """Keeps the newest, the last of the day before, and the largest: a store only grows, unless it was lost."""
    newest = backups[0]
    earlier = [path for path in backups if path.name[_DAY_IN_NAME] != newest.name[_DAY_IN_NAME]]
    for path in set(backups) - {newest, *earlier[:1], max(backups, key=lambda path: path.stat().st_size)}:
        path.unlink()


def restore(store: Path, chosen: Path | None) -> tuple[Path, Path | None]:
    """Gives the backup that was put back, and where the store that it replaces now lies."""
    backup = next(filter(is_sound, [chosen] if chosen else backups_of(store)), None)
    if backup is None:
        raise RoverError(f"There is no sound backup of the jobs at {chosen or store.with_name('backups')}.")
    partial = store.with_name(f"{store.name}.restoring")
    aside = store.with_name(f"{store.name}.replaced-{_now():%Y%m%dT%H%M%SZ}")
    try:
        _copy(backup, partial)
        for ending in "-wal", "-shm", "":
            if (old := store.with_name(store.name + ending)).exists():
                old.rename(aside.with_name(aside.name + ending))
        partial.rename(store)
    finally:
        partial.unlink(missing_ok=True)
    return backup, aside if aside.exists() else None


def _copy(backup: Path, target: Path) -> None:
    try:
        with backup.open("rb") as source, target.open("wb") as copy:
            shutil.copyfileobj(source, copy)
            copy.flush()
            os.fsync(copy.fileno())
    except OSError as error:
        megabytes = math.ceil(backup.stat().st_size / 1e6)
        raise RoverError(
            f"Nothing was restored ({error.strerror}). It needs {megabytes} MB of free space in {target.parent}."
        ) from None


def damaged(store: Path) -> DamagedStoreError:
    if backups_of(store):
        return DamagedStoreError(f"The job store {store} is damaged. Stop the service, and run `rover job restore`.")
    return DamagedStoreError(f"The job store {store} is damaged, and has no backup. Move it away to begin a new one.")


def _now() -> datetime:
    return datetime.now(UTC)
