"""When an occupation has left the place where it was asked for."""

import pytest

from firmware_bridge.messages.fix import Fix, Quality
from rover.survey.gate import Gate
from rover.survey.setup import Setup
from rover.survey.stays import Spot, Stays
from rover.survey.stretch import Stretch
from tests.support.sentences import LAT, LON, H

FIXED, FLOAT, SILENT = Quality.FIXED, Quality.FLOAT, None


@pytest.mark.parametrize(
    ("legs", "left"),
    [
        ([(FIXED, 0, 1), (FIXED, 1.5, 5)], False),
        ([(FLOAT, 0.6, 9), (FIXED, 0, 5)], False),
        ([(FIXED, 0, 2), (FLOAT, 0.5, 9), (FIXED, 0.05, 5)], False),
        ([(FIXED, 0, 1), (FIXED, 5, 5)], True),
        ([(FIXED, 0, 5), (FIXED, 0.5, 5)], True),
        ([(FIXED, 0, 2), (FLOAT, 0, 9), (FIXED, 0.8, 5)], True),
        ([(FIXED, 0, 1), (SILENT, 0, 9), (FIXED, 0.8, 5)], True),
        ([(FLOAT, 0, 9), (FIXED, 2, 5)], True),
    ],
)
def test_legs_of_fix_metres_and_seconds(legs, left):
    stays, spot, context, found = Stays(Gate()), Spot(), Stretch((), Setup(2.0)), []
    for second, (quality, north, _) in enumerate(leg for leg in legs for _ in range(leg[2])):
        if quality:
            spot.see(fix := Fix(second, 20_000, quality, LAT + north / 111_200, LON, H, 0.0))
            stays.offer(fix, context)
            found.append(stays.current and spot.distance_if_left(stays.current))
    assert any(found) == left
