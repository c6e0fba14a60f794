"""A job of 10 000 points, from tapping Open to seeing its points, against one of 10."""

import statistics
from contextlib import closing

from benchmarks.measuring import megabytes, scratch
from rover.survey.records import JobSettings
from rover.survey.store import JobStore
from tests.support.browser import chromium, new_page
from tests.support.jobs import occupation
from tests.support.processes import start_service

OPEN_AND_LIST = """async (button) => {
    const start = performance.now();
    button.click();
    location.hash = "points";
    while (!document.querySelector(".list .item")) await new Promise(requestAnimationFrame);
    return (performance.now() - start) / 1000;
}"""


def opening(browser, count, visits):
    """Seconds, and the service's MB afterwards."""
    with scratch() as folder:
        with JobStore(folder) as store:
            made = [
                occupation(f"P{n}", 61 * visit + n / 1000, north=n / 10)
                for visit in range(visits)
                for n in range(count)
            ]
            store.add(store.create_job("large", "Large", JobSettings()).id, made)
            store.create_job("empty", "Empty", JobSettings())
        runs = []
        for _ in range(5):  # a new service each time, so that nothing is warm
            with closing(start_service(data_dir=folder)) as service:
                page = new_page(browser)
                page.goto(f"{service.url}/#jobs")
                page.get_by_text("In use").wait_for()
                runs.append(page.get_by_role("button", name="Open", exact=True).evaluate(OPEN_AND_LIST))
                assert f"P{count - 1}" in page.inner_text(".list")
                memory = megabytes(service.process)
                page.context.close()
    return statistics.median(runs), memory


def main():
    with chromium() as browser:
        for count, visits in (10, 1), (10_000, 1), (10_000, 2):
            seconds, memory = opening(browser, count, visits)
            print(f"{count} points, {count * visits} occupations: {seconds:.2f} s, {memory:.0f} MB")


if __name__ == "__main__":
    main()
