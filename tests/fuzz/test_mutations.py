"""A quick, seeded taste of what `make fuzz` does at length."""

import random

import pytest

from tests.fuzz.seeds import SEEDS

NASTY = [b"nan", b"inf", b"-1", b"1e999", b"9" * 40, b"\0", b"\xff", b'"', b",", b"\n", b"", b"null", b"[]"]


@pytest.mark.parametrize("target", SEEDS, ids=lambda target: target.__name__)
def test_mutated_input_is_read_or_refused(target):
    chance = random.Random(1)
    for seed in SEEDS[target]:
        for _ in range(150):
            at = chance.randrange(len(seed))
            mutated = seed[:at] + chance.choice(NASTY) + seed[at + chance.randrange(6) :]
            try:
                target(mutated)
            except Exception as error:
                pytest.fail(f"{mutated!r} raised {error!r}")
