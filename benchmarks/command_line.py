"""`rover --help` against bare Python."""

import subprocess
import sys
import timeit

from tests.support.processes import ROVER


def fastest(command):
    return min(timeit.repeat(lambda: subprocess.run(command, capture_output=True, check=True), number=1, repeat=10))


def main():
    print(f"rover --help: {fastest([*ROVER, '--help']):.2f} s, bare Python {fastest([sys.executable, '-c', '']):.2f} s")


if __name__ == "__main__":
    main()
