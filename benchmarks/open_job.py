"""A job of 10 000 points, from tapping Open to seeing its points, against one of 10."""

import statistics
from contextlib import closing

from benchmarks.measuring import scratch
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


def seconds_to_open(browser, count, visits):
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
                page.context.close()
    return statistics.median(runs)


def main():
    with chromium() as browser:
        small, once, twice = (seconds_to_open(browser, *size) for size in ((10, 1), (10_000, 1), (10_000, 2)))
    print(f"10 000 points: {once:.2f} s, or {twice:.2f} s if each was occupied twice; 10 points: {small:.2f} s")


if __name__ == "__main__":
    main()
