"""Recordings of a simulated receiver, on the day of the Alpine rovers."""

from datetime import UTC, datetime

from rover.formats.logs.recording import FIRST_LINE, Kind, RecordedSettings, encode_record
from rover.survey.setup import HeightChoice

EIGHT = datetime(2021, 1, 1, 8, tzinfo=UTC)


def recording(setup, *records):
    settings = RecordedSettings(setup, HeightChoice(), "", "simulated", "", "").encode()
    records = (Kind.PART, b"session 1"), (Kind.SETTINGS, settings), *records
    cut = ((kind, data[at : at + 60_000]) for kind, data in records for at in range(0, len(data), 60_000))
    return FIRST_LINE + b"".join(encode_record(kind, EIGHT.timestamp(), data) for kind, data in cut)
