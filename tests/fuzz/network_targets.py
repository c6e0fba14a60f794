"""The readers of levelling and of networks, through to the adjustment."""

import io
from contextlib import suppress

from rover import RoverError
from rover.formats.network.reader import read_measurements
from rover.formats.network.writer import point_rows, residual_rows
from rover.formats.points.options import ReadOptions
from rover.geodesy.pack import load_pack
from rover.office.adjust.level import check_levelling, levelling_summary
from rover.office.adjust.network import adjust_network
from rover.survey.network.settings import GivenPoint, HeightFrame, Settings
from rover.survey.rules import load_rules
from tests.support.digital_levels import DINI, GSI_8
from tests.support.networks import level_table, scattered, session_table, sighted

TRUTH = scattered(1, size=300)
KNOWN, RULES = [GivenPoint(name, *map(float, TRUTH[name])) for name in ("K1", "K2")], load_rules()


def levelling(data):
    with suppress(RoverError):
        found = read_measurements(io.BytesIO(data), "fuzz", ReadOptions(), [], ["7"], None)
        levelling_summary(check_levelling(found.lines, "precise"))


def network(data):
    with suppress(RoverError):
        found = read_measurements(io.BytesIO(data), "fuzz", ReadOptions(), [], (), "ln02")
        adjustment = adjust_network(found, KNOWN, [], HeightFrame("ln02", "LN02"), Settings(), RULES, load_pack())
        list(point_rows(adjustment)), list(residual_rows(adjustment))


SEEDS = {
    levelling: [text.encode() for text in (GSI_8, DINI, level_table(TRUTH, [("K1", "P1"), ("P1", "K1")]))],
    network: [
        session_table(TRUTH, [["K1", "P1"]]).encode(),
        "\n".join(["$$ME", *sighted(TRUTH, "K1", ["K2", "P1"])]).encode(),
    ],
}
