"""Fuzzes each parser with atheris for a bounded time: python -m tests.fuzz.parsers [SECONDS [TARGET...]]"""

import subprocess
import sys
import tempfile
from pathlib import Path


def fuzz_one(seconds, name):
    import atheris

    with atheris.instrument_imports(include=["rover", "firmware_bridge"]):
        from tests.fuzz.seeds import SEEDS

    target = next(target for target in SEEDS if target.__name__ == name)
    corpus = Path(tempfile.mkdtemp(prefix=f"rover-fuzz-{name}-"))
    for number, seed in enumerate(SEEDS[target]):
        (corpus / str(number)).write_bytes(seed)
    limits = [
        f"-max_total_time={seconds}",
        "-timeout=5",
        "-rss_limit_mb=600",
        "-max_len=4096",
        f"-artifact_prefix={corpus}/",
    ]
    atheris.Setup([name, str(corpus), *limits], target)
    atheris.Fuzz()


def main(seconds="60", *names):
    from tests.fuzz.seeds import SEEDS

    failed = False
    for name in names or [target.__name__ for target in SEEDS]:
        run = subprocess.run(
            [sys.executable, "-m", __spec__.name, "--one", seconds, name],
            capture_output=True,
            text=True,
            errors="replace",
        )
        print(
            f"{name}: {run.stdout + run.stderr[-600:] if run.returncode else run.stderr.splitlines()[-1]}", flush=True
        )
        failed |= bool(run.returncode)
    sys.exit(failed)


if __name__ == "__main__":
    fuzz_one(*sys.argv[2:]) if sys.argv[1:2] == ["--one"] else main(*sys.argv[1:])
