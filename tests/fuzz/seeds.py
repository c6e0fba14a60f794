"""Every fuzz target with its seeds, gathered from the `*targets.py` beside this file."""

from importlib import import_module
from pathlib import Path

SEEDS = {
    target: seeds
    for path in sorted(Path(__file__).parent.glob("*targets.py"))
    for target, seeds in import_module(f"tests.fuzz.{path.stem}").SEEDS.items()
}
