"""TRUTH_SEEDS=100 runs so many days instead of the usual few."""

import asyncio
import os

import pytest

from tests.truth.day import Day


@pytest.mark.parametrize("seed", range(int(os.environ.get("TRUTH_SEEDS", 3))))
def test_no_number_looks_better_than_it_is(seed, tmp_path, rover, monkeypatch, record_property):
    day = Day(seed, tmp_path, rover, monkeypatch)
    asyncio.run(day.run(steps=45))
    record_property("judged", dict(day.judged))
    assert day.judged["position"] > 30 and day.judged["recorded"] > 100 and day.judged["occupation stored"], day.judged
