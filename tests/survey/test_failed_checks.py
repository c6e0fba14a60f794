"""A check that failed stays with the points that were measured in the same way."""

import pytest

from rover import Transformer
from rover.formats.wording import warning_text
from rover.geodesy.pack import load_pack
from rover.survey.job_view import JobView
from rover.survey.records import JobSettings, KnownPoint
from rover.survey.rules import load_rules
from rover.survey.store import JobStore
from tests.support.jobs import occupation


def check(minutes, **more):
    return occupation("K", minutes, purpose="check", **more)


def doubted(folder, made):
    """The verdicts of the points that warn of a failed check."""
    true = occupation()
    mark = Transformer("etrs89", "lv95+lhn95").transform(lat=true.lat, lon=true.lon, h=true.h_reported - 2)
    with JobStore(folder) as store:
        job = store.create_job("job", "Job", JobSettings(category="detail"))
        store.add_known(job.id, [KnownPoint("K", mark.e, mark.n, mark.h, "lhn95", None, "LHN95")])
        store.add(job.id, made)
        view = JobView.load(store, job, load_pack(), load_rules(folder))
    points = view.register().points
    verdicts = {p.name: p.assessment.verdict for p in points if "heck on K failed" in (warning_text(p.doubts) or "")}
    assert all(p.assessment.verdict == "accepted" for p in points if p.name not in verdicts)
    assert all(view.register_of(name).points[0].assessment.verdict == verdicts[name] for name in verdicts)
    return verdicts


@pytest.mark.parametrize(
    ("made", "expected"),
    [
        ([check(0), occupation("A", 5)], {}),
        ([check(0, up=0.5), occupation("A", 5), occupation("B", 9)], {"A": "suspect", "B": "suspect"}),
        ([check(0, north=0.3), occupation("A", 5), check(9, north=0.3)], {"A": "suspect"}),
        (
            [occupation("A", 0), check(5), occupation("B", 9), check(20, up=0.1), occupation("C", 25)],
            {"B": "accepted", "C": "suspect"},
        ),
        ([check(0, up=0.5), occupation("A", 5), check(9), occupation("B", 12)], {"A": "suspect"}),
        ([check(0), occupation("A", 5), check(9, up=0.2), check(11), occupation("B", 15)], {"A": "accepted"}),
        ([check(0, pole=1.5), occupation("A", 5, pole=1.5), occupation("B", 9)], {"A": "suspect"}),
        ([check(0, up=0.5), occupation("A", 24 * 60)], {}),
        ([check(0, up=0.5, fix="float"), occupation("A", 5)], {}),
    ],
    ids=["passed", "height", "position", "closing", "passed-later", "pole-slipped", "other-pole", "next-day", "float"],
)
def test_it_holds_for_that_day_and_set_up_between_those_that_passed(tmp_path, made, expected):
    assert doubted(tmp_path, made) == expected
