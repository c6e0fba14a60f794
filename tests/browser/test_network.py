"""A job's network on the tablet, on a simulated job."""

from playwright.sync_api import expect

from rover.survey.store import JobStore
from tests.support.app import out_of_reach, tap
from tests.support.networks import occupations, scattered, stored_job

TRUTH = scattered(5, size=400)


def test_the_weakest_point_the_advice_and_the_result(serve, open_app, tmp_path):
    job = stored_job(tmp_path / "data", TRUTH, occupations(TRUTH, [TRUTH, [name for name in TRUTH if name != "P3"]]))
    page = open_app(serve(), "map")
    expect(page.locator("header").first).to_contain_text("Net")
    tap(page, "Tools")
    tap(page, "Network")
    panel = page.locator("#network")
    for text in "Weakest point: P3", "NA ∞", "Occupy P3 once more":
        expect(panel).to_contain_text(text)
    assert out_of_reach(page) == []

    tap(page, "Use as result")
    expect(panel).to_contain_text("results are adjusted coordinates")
    with JobStore(tmp_path / "data") as store:
        store.add(job, occupations(TRUTH, [[], [], ["P3"]]))
    expect(panel).to_contain_text("has changed since it was adjusted")
    expect(panel).not_to_contain_text("∞")
    with page.expect_download() as download:
        tap(page, "Report")
    assert "SIMULATED" in download.value.path().read_text("utf-8")
    tap(page, "All points")
    expect(page.locator("dialog tr")).to_have_count(10)
    page.keyboard.press("Escape")
    tap(page, "Back to means")
    expect(panel).not_to_contain_text("has changed")
