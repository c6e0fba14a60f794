"""A job of 50 points: how long the service takes to answer with its network, weakest point and advice."""

import statistics
import time
from contextlib import closing

from benchmarks.measuring import scratch
from tests.support.networks import occupations, scattered, stored_job
from tests.support.processes import start_service


def seconds_to_answer(count):
    """The first time, which loads the adjustment's libraries, and after that."""
    truth = scattered(count - 4)
    with scratch() as folder:
        job = stored_job(folder, truth, occupations(truth, [truth, list(truth)[:-1]]))
        with closing(start_service(data_dir=folder)) as service:
            service.get(f"jobs/{job}")
            runs = []
            for _ in range(6):
                start = time.perf_counter()
                answer = service.get(f"jobs/{job}/network")
                runs.append(time.perf_counter() - start)
    assert len(answer["points"]) == count and answer["advice"]["name"] == list(truth)[-1]
    return runs[0], statistics.median(runs[1:])


def main():
    for count in 50, 100:
        print("{} points: {:.2f} s the first time, then {:.2f} s".format(count, *seconds_to_answer(count)))


if __name__ == "__main__":
    main()
