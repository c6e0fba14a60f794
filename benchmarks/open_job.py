"""A job of 10 000 points, from loading the page to seeing its list, against one of 10."""

import statistics
import time
from contextlib import closing

from benchmarks.measuring import scratch
from rover.survey.records import JobSettings
from rover.survey.store import JobStore
from tests.support.browser import chromium, new_page
from tests.support.jobs import occupation
from tests.support.processes import start_service


def seconds_to_open(browser, count, visits):
    with scratch() as folder:
        with JobStore(folder) as store:
            made = [
                occupation(f"P{n}", 61 * visit + n / 1000, north=n / 10)
                for visit in range(visits)
                for n in range(count)
            ]
            store.add(store.create_job("large", "Large", JobSettings()).id, made)
        runs = []
        for _ in range(5):  # a new service each time, so that nothing is warm
            with closing(start_service(data_dir=folder)) as service:
                service.get("status")
                page, start = new_page(browser), time.perf_counter()
                page.goto(f"{service.url}/#points")
                page.wait_for_function("() => document.querySelector('.list .item')", polling=10)
                runs.append(time.perf_counter() - start)
                assert f"P{count - 1}" in page.inner_text(".list")
                page.context.close()
    return statistics.median(runs)


def main():
    with chromium() as browser:
        small, once, twice = (seconds_to_open(browser, *size) for size in ((10, 1), (10_000, 1), (10_000, 2)))
    print(f"10 000 points: {once:.2f} s, or {twice:.2f} s if each was occupied twice; 10 points: {small:.2f} s")


if __name__ == "__main__":
    main()
