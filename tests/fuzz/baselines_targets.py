"""The readers behind `rover baseline`."""

from contextlib import suppress

from rover import RoverError
from rover.formats.antenna_models import antex_text, read_antenna_models
from rover.formats.rinex import Rinex
from rover.formats.rinex_epochs import split_at_events
from rover.formats.sp3 import PreciseOrbits
from rover.formats.swipos_order import SwiposOrder
from rover.office.baseline.estimates import read_estimates
from rover.office.baseline.signals import common_signals
from tests.support.baselines import SP3, antex, ngs, observations, order_text, record


def rinex(data):
    with suppress(RoverError):
        parsed = Rinex.parse("fuzzed", data)
        assert all(orbit.text for orbit in parsed.orbits)
        for part in split_at_events(parsed).stretches:
            assert part.start <= part.end
            assert split_at_events(Rinex.parse("again", part.for_rtklib())).stretches
            common_signals(part, part, "GEJ"), part.header.position, part.header.agency


def antenna_models(data):
    with suppress(RoverError):
        for model in read_antenna_models("fuzzed", data):
            assert "nan" not in antex_text({"A": {"G01": model.pattern("G01")}})


def sp3(data):
    with suppress(RoverError):
        Rinex.parse("made", PreciseOrbits.parse("fuzzed", data).as_navigation({"G", "E"}))


def swipos_order(data):
    assert SwiposOrder.parse(data).missing_epochs >= 0


def rtklib_rows(data):
    assert all(min(estimate.sigmas) > 0 for estimate in read_estimates(data))


_EVENTS = {1: (2, []), 2: (3, [record("B", "MARKER NAME")])}
SEEDS = {
    rinex: [observations(version, 3, _EVENTS).encode() for version in (2, 3)],
    antenna_models: [antex(MINE=60).encode(), ngs(MINE=60).encode()],
    sp3: [SP3.encode()],
    swipos_order: [order_text("A.21o", "A").encode()],
    rtklib_rows: [b"2138 460800.000 4331297.3 567555.6 4633133.7 1 8 0.003 0.002 0.004 0.001 0.001 0.002 0.00 9.9\n"],
}
