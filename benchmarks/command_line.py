"""`rover --help` against bare Python, and `rover convert` on a million rows against a tenth of them."""

import subprocess
import sys
import timeit

from benchmarks.measuring import run_command, scratch
from tests.support.processes import ROVER


def fastest(command):
    return min(timeit.repeat(lambda: subprocess.run(command, capture_output=True, check=True), number=1, repeat=10))


def convert(folder, count):
    with (folder / "in.csv").open("w") as file:
        file.write("name;e;n;h\n")
        file.writelines(
            f"P{i};{560_000 + i * 0.151:.3f};{140_000 + i % 9973 * 9.7:.3f};{400 + i % 2000}.125\n"
            for i in range(count)
        )
    return run_command(
        [*ROVER, "convert", "--from", "lv03+ln02", "--to", "lv95+chvrf", folder / "in.csv", "-o", folder / "out.csv"]
    )


def main():
    print(f"rover --help: {fastest([*ROVER, '--help']):.2f} s, bare Python {fastest([sys.executable, '-c', '']):.2f} s")
    with scratch() as folder:
        (_, tenth), (seconds, memory) = convert(folder, 10**5), convert(folder, 10**6)
    print(f"A million rows: {seconds:.1f} s and {memory:.0f} MB, {memory / tenth:.2f} times the memory of a tenth")


if __name__ == "__main__":
    main()
