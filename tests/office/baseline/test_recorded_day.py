"""A simulated field day, computed again from its recording."""

from dataclasses import replace

import pytest

from rover.formats.logs.recording import Kind
from rover.survey.records import JobSettings
from rover.survey.setup import Setup
from rover.survey.store import JobStore
from tests.support.baselines import ZIMM_HEIGHT, alpine
from tests.support.jobs import occupation
from tests.support.recordings import EIGHT, recording
from tests.support.sentences import NOON, stay
from tests.support.ubx import rawx_of

PLACE = {"lat": 46.8501107, "lon": 7.4652732}
SINCE = (EIGHT - NOON).total_seconds()


@pytest.fixture
def day(file, tmp_path):
    """The pole stood on F, which was measured live into the job J, and later 111 m further north."""
    further = PLACE | {"lat": PLACE["lat"] + 0.001}
    sentences = stay(SINCE + 60, 60, h=ZIMM_HEIGHT, **PLACE) + stay(SINCE + 1900, 60, h=ZIMM_HEIGHT, **further)
    raw = b"".join(rawx_of(alpine("rover_3km").decode()))
    live = occupation("F", (SINCE + 80) / 60, h_reported=ZIMM_HEIGHT, **PLACE)
    with JobStore(tmp_path / "data") as store:
        job = store.create_job("j", "J", JobSettings(category="detail"))
        store.add(job.id, [replace(live, end=live.start + 30)])
    return file(recording(Setup(pole=2.0), (Kind.RECEIVER, sentences), (Kind.RECEIVER, raw)), "day.rover")


def test_a_day_with_nothing_doubtful_says_how_to_pick_a_point(against_zimm, day):
    ran = against_zimm(day, "--job", "J")
    assert (ran.code, ran.out) == (0, "") and "--name" in ran.err and "0 of 0" not in ran.err


def test_a_misspelt_job_is_named_and_not_made(rover, against_zimm, day):
    ran = against_zimm(day, "--job", "Jay")
    assert ran.code == 2 and "no job with occupations in its time" in ran.err and "Jay" not in rover("job", "list").out


def test_an_antenna_that_nobody_named_is_asked_for(against_zimm, day):
    ran = against_zimm(day, "--job", "J", "--name", "F")
    assert "The rover’s files name no antenna" in ran.err and "antenna ?" not in ran.err


@pytest.mark.parametrize("mend", [("--pole", 1.95), ("--name", "G"), ("--delete",)])
def test_what_was_measured_live_is_not_stored_again(rover, day, mend):
    rover("job", "mend", "J", "--occupation", 1, *mend)
    before = rover("job", "export", "J").rows
    ran = rover("process", day, "--job", "J", "--stops", 30)
    *same, found = rover("job", "export", "J").rows
    assert same == before and found["time"] == "2021-01-01T08:31:40.000Z" and "1 were measured live" in ran.err


def test_the_job_shows_which_occupation_counts(rover, against_zimm, day):
    against_zimm(day, "--job", "J", "--name", "F", "--antenna", "TRM29659.00")
    lines = rover("job", "show", "J").out.splitlines()[1:]
    assert sorted(line.rpartition(" m")[2] for line in lines) == [", does not count", ", static from ZIMM"]


@pytest.mark.parametrize("command", ["process", "adjust"])
def test_no_output_replaces_the_job_store(rover, day, tmp_path, command):
    inputs = (day, "--stops", 30) if command == "process" else ()
    ran = rover(command, *inputs, "--job", "J", "--report", tmp_path / "data/jobs.sqlite3")
    assert ran.code == 2 and "F: accepted" in rover("job", "show", "J").out
