"""From a simulated day's log to checked points and the report."""

import hashlib
import re
from datetime import timedelta

import pytest

from rover.formats.catalogue import LANGUAGES
from tests.support.sentences import LAT, LN02, NOON, H, base_message, epoch, stay
from tests.support.tables import rows_of

# Name, minutes after noon, metres north of Zimmerwald, the pole on the list, and the fix. The true pole is 2 m.
VISITS = [
    ("good", 0, 0, 2.0, 4),
    ("pole", 2, 20, 2.0, 4),
    ("hasty", 4, 40, 2.0, 4),
    ("trees", 6, 60, 2.0, 5),
    ("hasty", 15, 40, 2.0, 4),
    ("good", 70, 0, 2.0, 4),
    ("pole", 72, 20, 1.8, 4),
]


@pytest.fixture
def log(file):
    def visit(minutes, north, quality):
        walk = b"".join(
            epoch(NOON + timedelta(minutes=minutes, seconds=-s), lat=LAT + (north - s) / 111_200)
            for s in range(9, 0, -1)
        )
        return walk + stay(minutes * 60, 41, lat=LAT + north / 111_200, h=H + 2, quality=quality)

    return file(b"".join(visit(minutes, north, quality) for _, minutes, north, _, quality in VISITS), "day.nmea")


@pytest.fixture
def processed(rover, file, log, tmp_path):
    lines = [
        f"{name};{14 + at // 60}:{at % 60:02}:05;{14 + at // 60}:{at % 60:02}:35;{pole}".replace(".", ",")
        for name, at, _, pole, _ in VISITS
    ]
    listed = (
        "--occupations",
        file("Punkt;Start;Ende;Stab\n" + "\n".join(lines)),
        "--time-zone",
        "Europe/Zurich",
        "--date",
        "2026-07-02",
    )
    return lambda: rover(
        "process", log, *listed, "--job", "Day", "--height", "ln02", "--report", tmp_path / "report.html"
    )


def verdicts(rover, *options):
    return {row["name"]: row for row in rover("job", "export", "Day", *options).rows}


def test_a_wrong_pole_and_a_hasty_second_occupation_are_caught_and_named(rover, processed):
    ran, points = processed(), verdicts(rover)
    assert {name: row["verdict"] for name, row in points.items()} == {
        "good": "accepted",
        "pole": "rejected",
        "hasty": "incomplete",
        "trees": "rejected",
    }
    assert re.search(r"pole: rejected, no height.*differ by 20 cm.*wrong pole length", ran.err)
    assert re.search(r"hasty: incomplete.*after only 10 min", ran.err)
    assert float(points["good"]["h"]) == pytest.approx(LN02, abs=1e-3)


def test_processing_twice_stores_once_and_a_pole_can_be_mended(rover, processed):
    processed()
    assert "7 were there already" in processed().err
    wrong = re.search(r"occupation (\d+): .* pole 1.800", rover("job", "show", "Day").out)[1]
    assert rover("job", "mend", "Day", "--occupation", wrong, "--pole", 2).code == 0
    assert verdicts(rover)["pole"]["verdict"] == "accepted"
    assert "pole was changed from 1.8 to 2.0" in rover("report", "Day").out


def test_a_job_is_recomputed_in_another_frame_epoch_or_pole_without_being_changed(rover, processed):
    processed()
    assert float(verdicts(rover, "--to", "etrs89")["good"]["h"]) == pytest.approx(H, abs=1e-4)
    assert float(verdicts(rover, "--pole", 1.5)["good"]["h"]) == pytest.approx(LN02 + 0.5, abs=1e-3)
    assert [
        verdicts(rover, "--to", "lv95+chvrf", "--epoch", at)["good"]["epoch"] for at in ("measurement", "2050")
    ] == ["2026.5001", "2050.0"]
    assert float(verdicts(rover)["good"]["h"]) == pytest.approx(LN02, abs=1e-3)


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_report_stands_alone_in_each_language(rover, processed, log, language):
    processed()
    page = rover("report", "Day", "--language", language).out
    assert re.findall(r'<h2 id="(\w+)"', page) == [
        "register",
        "checks",
        "protocol",
        "sessions",
        "plan",
        "plots",
        "models",
    ]
    assert hashlib.sha256(log.read_bytes()).hexdigest() in page and f"{LN02}" in page
    assert {"fr": "NF02", "it": "LF02"}.get(language, "LN02") + " [m]" in page
    assert not re.search(r"src=|href=|url\(|<script", page)


def test_stops_are_found_and_a_return_gets_the_same_name(rover, log, tmp_path):
    rover("process", log, "--stops", 30, "--pole", 2, "--height", "ln02", "--points", tmp_path / "points.csv")
    points = rows_of((tmp_path / "points.csv").read_text())
    assert [(row["name"], row["occupations"], row["verdict"]) for row in points] == [
        ("S1", "2", "accepted"),
        ("S2", "2", "accepted"),
        ("S3", "2", "incomplete"),
    ]
    assert float(points[0]["h"]) == pytest.approx(LN02, abs=1e-3)
    assert not (tmp_path / "data/jobs.sqlite3").exists()


def test_a_distant_base_in_the_log_is_caught_unless_it_is_virtual(rover, file):
    assert "km away" in rover("process", file(base_message() + stay(0, 40)), "--stops", 30).err
    assert "km away" not in rover("process", file(base_message(virtual=True) + stay(0, 40)), "--stops", 30).err


@pytest.mark.parametrize(
    ("row", "code", "words"),
    [
        ("1,2026-07-02 14:00,2026-07-02 14:01,2", 1, "Are the times UTC?"),
        ("1,2026-07-02 11:59:50,2026-07-02 12:00:30,2", 0, "antenna moved"),
        ("1,46205.5,46205.5003,2", 0, "1: incomplete"),
        ("1,02/07/2026 12:00,02/07/2026 12:00:30,2", 0, "1: incomplete"),
        ("1,2026-07-02 12:00,2026-07-02 12:00:30,", 2, "or 0 for none"),
        ("1,12:00,12:01,2", 2, "Line 2"),
        ("1,2026-07-02 12:01,2026-07-02 12:00,2", 2, "ends before it starts"),
        ("1,2026-07-02 12:00,2026-07-02 12:01,200", 2, "in metres"),
    ],
)
def test_slips_in_the_list(rover, file, log, row, code, words):
    ran = rover("process", log, "--occupations", file(f"name,start,end,pole\n{row}\n"))
    assert (ran.code, words in ran.err) == (code, True), ran.err
