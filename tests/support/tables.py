"""Published and REFRAME-computed points, and CSV in general."""

import csv
import io
from pathlib import Path

import numpy as np

REFERENCE = Path(__file__).parents[1] / "reference"
SAMPLES = Path(__file__).parents[1] / "samples"


def reference(name):
    return np.genfromtxt(REFERENCE / f"{name}.csv", delimiter=",", names=True, dtype=None, encoding="utf-8")


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def numbers(row, *names):
    return [float(row[name]) for name in names]
