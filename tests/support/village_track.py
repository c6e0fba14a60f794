"""A simulated rover and its base, in the village of `levelling`."""

from datetime import timedelta

import pytest

from rover import Transformer
from tests.support.levelling import CENTRE
from tests.support.sentences import NOON, base_message, epoch, stay
from tests.support.tables import numbers

TRUTH = (*CENTRE, 678.4)


def antenna(east=0.0, north=0.0, pole=2.0, h=678.4, at=2026.5, frame="etrs89", centre=CENTRE):
    found = Transformer("lv95+chvrf", f"{frame}@{at}").transform(e=centre[0] + east, n=centre[1] + north, h=h + pole)
    return {"lat": found.lat, "lon": found.lon, "h": found.h}


def walk(end, seconds, speed=1.2):
    return b"".join(
        epoch(NOON + timedelta(seconds=end - left), **antenna(east=-speed * left)) for left in range(seconds, 0, -1)
    )


def base(north=1000.0):
    found = Transformer("lv95+chvrf", "etrs89-xyz@2026.5").transform(e=CENTRE[0], n=CENTRE[1] + north, h=700)
    return base_message((found.x, found.y, found.z))


def twice(**fix):
    return stay(0, 20, **fix or antenna()) + stay(4000, 20, **fix or antenna())


def on_the_mark(row):
    return numbers(row, "e", "n", "h") == pytest.approx(TRUTH, abs=2e-3)
