"""SIGKILLs of the service at random moments, while it stores points, lines, photos, mends and backups.

After each, a copy of the files that it left is read with plain SQL, so that the next service must itself recover the
store. A kill does not empty the system's cache: this says nothing of a power cut.
"""

import argparse
import hashlib
import json
import random
import shutil
import sqlite3
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from itertools import count
from typing import NamedTuple

import httpx
import psutil

from benchmarks.forked_service import ForkedService
from benchmarks.measuring import scratch
from tests.support.peers import TcpReceiver
from tests.support.sentences import H

KILLS_TO_A_FOLDER, POINTS_TO_A_LINE, MENDED_AT_ONCE = 25, 6, 5
LONGEST_WORK, BACKUP_SECONDS = 0.35, 0.05
SHARE_WHILE_STARTING = 0.1


class Content(NamedTuple):
    points: list[str]
    photos: dict[str, str]
    """Each one's SHA-256."""
    mend: int


def line_of(point):
    return f"L{int(point) // POINTS_TO_A_LINE}"


def content_of(path):
    """Fails on anything half."""
    with closing(sqlite3.connect(path)) as database:

        def rows(query):
            return database.execute(query).fetchall()

        assert rows("PRAGMA integrity_check") == [("ok",)] and not rows("PRAGMA foreign_key_check")
        made = rows("SELECT request, h_reported, note FROM occupations ORDER BY id")
        assert all(abs(h - H) < 1e-3 for _, h, _ in made), "a point has another height"

        lines = rows("SELECT key, content FROM documents WHERE kind = 'line' ORDER BY id")
        members = [(key, member["point"]) for key, text in lines for member in json.loads(text)["members"]]
        assert members == [(line_of(point), point) for point, *_ in made], "a point and its line have parted"

        photos = dict(rows("SELECT key, blob FROM documents WHERE kind = 'photo'"))
        files = [hashlib.sha256(data).hexdigest() for (data,) in rows("SELECT data FROM blobs")]
        assert sorted(files) == sorted(photos.values()), "a photo and its bytes have parted"

        notes = {note for *_, note in made[:MENDED_AT_ONCE]}
        assert len(notes) <= 1, "a mend reached only some of its points"
        journal = "SELECT json_extract(new, '$.note') FROM journal WHERE tbl = 'occupations' AND old IS NOT NULL"
        assert {note for (note,) in rows(f"{journal} ORDER BY rowid DESC LIMIT 1")} == notes - {""}
        assert rows("SELECT count(*) FROM journal WHERE old IS NULL") == [(len(made) + len(lines) + len(photos),)]
    return Content([point for point, *_ in made], photos, int(max(notes, default="") or 0))


class Crew:
    """Three tablets at work in one job. They note what the service has confirmed."""

    def __init__(self, http, chance, tally):
        self._http, self._chance, self._tally, self._numbers = http, chance, tally, count(1)
        self._points, self._photos, self._mend = [], {}, 0
        self._point_numbers, self._photos_sent = count(1), {}
        self.tasks = self.measure, self.photograph, self.mend

    def _call(self, method, path, **options):
        response = self._http.request(method, path, **options)
        assert response.status_code == 200, response.text
        return response

    def begin(self):
        self._call("POST", "jobs", json={"request": "job", "name": "Job", "settings": {"seconds": 0.01}})
        for _ in range(MENDED_AT_ONCE):
            self.measure()

    def measure(self):
        name = str(next(self._point_numbers))
        order = {"request": name, "name": name, "code": "WL", "line": {"key": line_of(name)}}
        answer = self._call("POST", "jobs/1/occupations", json=order).json()
        while answer["state"] != "stored":
            assert answer["state"] in ("running", "saving"), answer
            time.sleep(0.02)
            answer = self._call("GET", f"jobs/1/occupations/{name}").json()
        self._points.append(name)
        self._tally["points in lines"] += 1

    def photograph(self):
        key, size = f"F{next(self._numbers)}", self._chance.randrange(1000, 60_000)
        picture = b"\xff\xd8\xff" + random.Random(key).randbytes(size)
        self._photos_sent[key] = hashlib.sha256(picture).hexdigest()
        self._call("PUT", f"jobs/1/photos/{key}", params={"point": self._points[-1]}, content=picture)
        self._photos[key] = self._photos_sent[key]
        self._tally["photos"] += 1

    def mend(self):
        number = next(self._numbers)
        self._call("PATCH", "jobs/1/occupations", json={"ids": [*range(1, MENDED_AT_ONCE + 1)], "note": str(number)})
        self._mend = number
        self._tally["mends"] += 1

    def check(self, found):
        """What was stored but not yet confirmed must from now on stay too."""
        assert set(self._points) <= set(found.points), "a confirmed point is lost"
        assert self._photos.items() <= found.photos.items() <= self._photos_sent.items(), "a photo is lost or changed"
        assert found.mend >= self._mend, "a confirmed mend is lost"
        self._tally["between storing and confirming"] += found != (self._points, self._photos, self._mend)
        self._points, self._photos, self._mend = found

    def check_the_service(self):
        job = self._call("GET", "jobs/1").json()
        assert [point["name"] for point in job["points"]] == self._points
        assert [member["name"] for line in job["lines"] for member in line["members"]] == self._points
        assert {key for point in job["points"] for key in point.get("photos", ())} == set(self._photos)


def until_killed(task):
    with suppress(httpx.TransportError):
        while True:
            task()


def check_what_is_left(folder, crew, tally):
    with scratch() as copy:
        for path in folder.glob("jobs.sqlite3*"):
            shutil.copy(path, copy)
        found = content_of(copy / "jobs.sqlite3")
    crew.check(found)
    for backup in folder.glob("backups/jobs-*.sqlite3"):
        kept = content_of(backup)
        assert kept.points == found.points[: len(kept.points)] and kept.photos.items() <= found.photos.items()
        tally["backups read"] += 1
    tally["during a backup"] += (folder / "backups/partial").exists()


def kill_in_one_folder(kills, receiver, http, chance, tally):
    crew = Crew(http, chance, tally)
    with scratch() as folder, ThreadPoolExecutor() as tablets:

        def start():
            options = "--source", receiver.url, "--pole", 2
            return closing(ForkedService(*options, data_dir=folder, backup_seconds=BACKUP_SECONDS))

        def connect(service):
            began = time.monotonic()
            http.base_url = f"{service.url()}api/v1/"
            return time.monotonic() - began

        with start() as service:
            start_seconds = connect(service)
            crew.begin()
        for _ in range(kills):
            work = []
            with start() as service:
                if chance.random() < SHARE_WHILE_STARTING:
                    time.sleep(chance.uniform(0, start_seconds))
                    tally["while starting"] += 1
                else:
                    start_seconds = connect(service)
                    crew.check_the_service()
                    work = [tablets.submit(until_killed, task) for task in crew.tasks]
                    time.sleep(chance.uniform(0, LONGEST_WORK))
            for each in work:
                each.result()
            check_what_is_left(folder, crew, tally)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=1000)
    kills, chance, tally = parser.parse_args().kills, random.Random(18), Counter()
    with closing(TcpReceiver(interval=0.02)) as receiver, httpx.Client(trust_env=False, timeout=120) as http:
        for done in range(0, kills, KILLS_TO_A_FOLDER):
            kill_in_one_folder(min(KILLS_TO_A_FOLDER, kills - done), receiver, http, chance, tally)
            print(f"{min(done + KILLS_TO_A_FOLDER, kills)} kills", end="\r", flush=True)

    def told(*names):
        return ", ".join(f"{tally[name]} {name}" for name in names)

    print(f"{kills} kills: {told('while starting', 'during a backup', 'between storing and confirming')}")
    print(f"Nothing lost and nothing half: {told('points in lines', 'photos', 'mends', 'backups read')}")
    family = psutil.Process(), *psutil.Process().children()
    print(f"{sum(sum(process.cpu_times()[:4]) for process in family) / 60:.1f} minutes of a core")


if __name__ == "__main__":
    main()
