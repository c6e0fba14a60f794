import pytest

from rover.formats.logs.recording import Kind, RecordedSettings
from rover.service.field.recorder import Recorder
from rover.survey.setup import HeightChoice, Setup
from tests.support.sentences import LN02, NOON, H, stay


def record(folder, **limits):
    recorder, data = Recorder(folder, **limits), stay(0, 100, h=H + 2)
    recorder.set_settings(RecordedSettings(Setup(pole=2.0), HeightChoice("ln02"), "a pack", "live", "", ""))
    for start in range(0, len(data), 100):
        recorder.record(Kind.RECEIVER, NOON.timestamp(), data[start : start + 100])
    recorder.close()
    return recorder


def test_rotated_files_read_as_one_and_each_stands_alone(rover, tmp_path):
    record(tmp_path / "r", part_bytes=3000)
    parts, ran = sorted((tmp_path / "r").iterdir()), rover("process", tmp_path / "r")
    assert len(parts) > 5 and "skipped" not in ran.err and "model pack a pack" in ran.err
    assert [float(row["h"]) for row in ran.rows] == pytest.approx([LN02] * 100, abs=1e-3)
    assert float(rover("process", parts[3], "--pole", 1).rows[1]["h"]) == pytest.approx(LN02 + 1, abs=1e-3)


def test_a_damaged_recording_gives_the_rest(rover, tmp_path):
    record(tmp_path / "r")
    (path,) = (tmp_path / "r").iterdir()
    data = path.read_bytes()
    path.write_bytes(data[:5000] + bytes(300) + data[5300:-30])
    ran = rover("process", path)
    assert 96 <= len(ran.rows) < 100 and "damaged or cut-off records" in ran.err


def test_heights_are_not_guessed_when_the_recorded_settings_are_lost(rover, tmp_path):
    record(tmp_path / "r")
    (path,) = (tmp_path / "r").iterdir()
    path.write_bytes(path.read_bytes().replace(b'"pole": 2.0', b'"pole": 3.0'))
    ran = rover("process", path)
    assert (ran.code, ran.out) == (2, "") and "recorded settings are lost" in ran.err


def test_recording_stops_before_the_disk_is_full(tmp_path):
    assert "the disk is full" in record(tmp_path / "r", reserve=2**62).problem
    assert not list((tmp_path / "r").iterdir())
