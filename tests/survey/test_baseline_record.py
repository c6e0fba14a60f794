import json
from dataclasses import replace

from rover.survey.records import JobSettings
from rover.survey.store import JobStore
from tests.support.jobs import occupation
from tests.support.outside import ROOT


def test_the_stored_record_of_version_1_reaches_the_report(rover, tmp_path):
    """Its baseline is a simulated one."""
    stored = json.loads((ROOT / "tests/samples/baseline-1.json").read_text())
    with JobStore(tmp_path / "data") as store:
        job = store.create_job("request", "J", JobSettings())
        store.add(job.id, [replace(occupation(), request=stored["request"], method="static")])
        store.documents.put(job.id, "baseline", stored["request"], 1, stored)
    report = rover("report", "J").out
    assert "a model would leave 89 mm" in report and "pos1-tropopt=est-ztd" in report and "<polyline" in report
