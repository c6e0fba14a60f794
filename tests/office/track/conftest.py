from datetime import timedelta

import pytest

from tests.support.levelling import village
from tests.support.sentences import NOON


@pytest.fixture
def run(rover, file):
    def process(log, *options, windows=None, job="J", name="day.nmea"):
        lines = [
            f"{point},{NOON + timedelta(seconds=start):%F %T},{NOON + timedelta(seconds=end):%F %T},{pole}"
            for point, start, end, pole in windows or ()
        ]
        finding = ["--occupations", file("\n".join(["name,start,end,pole", *lines]))] if windows else ["--stops", 10]
        return rover("process", file(log, name), *finding, "--job", job, *options)

    return process


@pytest.fixture
def points(rover):
    return lambda *options: rover("job", "export", "J", *options).rows


@pytest.fixture
def fit(rover, file, tmp_path):
    def make(name, shift):
        rover("fit", file(village(lambda e, n: shift + 0 * e), "village.csv"), "-o", tmp_path / f"{name}.json")
        return tmp_path / f"{name}.json"

    return make
