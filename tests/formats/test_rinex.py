"""The readers of observations, orbits, antennas and orders, on simulated text."""

import bz2
import gzip
import io
import re
import zipfile
from datetime import UTC, datetime

import ncompress
import pytest

from rover import RoverError
from rover.formats.antenna_models import AntennaName, read_antenna_models
from rover.formats.logs.unpacking import unpacked
from rover.formats.rinex import Rinex
from rover.formats.rinex_epochs import split_at_events
from rover.formats.sp3 import PreciseOrbits
from rover.formats.swipos_order import SwiposOrder
from tests.support.baselines import SP3, antex, ngs, observations, record
from tests.support.outside import shared

DELTA = "ANTENNA: DELTA H/E/N"


def split(text):
    return split_at_events(Rinex.parse("simulated", text.encode()))


@pytest.mark.parametrize("version", [2, 3])
def test_events_cut_the_file_and_amend_its_header(version):
    events = {
        1: (4, [record("just a remark", "COMMENT")]),
        2: (2, []),
        3: (3, [record("Grübli", "MARKER NAME"), record("        1.8000", DELTA)]),
        4: (4, [record("        2.0000", DELTA)]),
        5: (3, []),
    }
    parts = split(observations(version, 6, events)).stretches
    assert [(p.header.marker, p.header.antenna_delta[0], p.moving, len(p.epochs)) for p in parts] == [
        ("A", 0.1, False, 2),
        ("A", 0.1, True, 1),
        ("Grübli", 1.8, False, 1),
        ("Grübli", 2.0, False, 1),
        ("", 2.0, False, 1),
    ]
    assert parts[0].start == datetime(2021, 1, 1, 8, tzinfo=UTC).timestamp()
    assert sum(parts[2].phases(parts[2].epochs[0])["G13"].values()) == 2 * 130_000_003


def test_a_height_just_before_the_antenna_moves_on_is_kept_as_a_possible_correction():
    event = ">" + " " * 30 + "4  1\n" + record("        1.8000", DELTA)
    for flag, expected in (2, 1.8), (3, None):
        text = observations(3, 2, {1: (flag, [])})
        at = text.index(">" + " " * 30)
        assert split(text[:at] + event + text[at:]).stretches[0].height_afterwards == expected


@pytest.mark.parametrize("version", [2, 3])
def test_a_cut_off_epoch_is_counted_and_spoils_no_other(version):
    found = split(observations(version, 3)[:-9])
    assert (len(found.stretches[0].epochs), found.broken_epochs) == (2, 1)
    assert split(observations(version, 3).rstrip()).broken_epochs == 0


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        ("        1.8000", [1.8, 0, 0]),
        ("         .2840         .0000         .0000", [0.284, 0, 0]),
        ("1.8 0.1 0.2", [1.8, 0.1, 0.2]),
        ("        1,8000", [1.8, 0, 0]),
        ("", None),
        ("                      0.0000        0.0000", None),
        ("           nan", None),
    ],
)
def test_an_antenna_height_is_read_or_unknown(entry, expected):
    text = observations(3, 1).replace(record("        0.1000", DELTA), record(entry, DELTA))
    assert Rinex.parse("simulated", text.encode()).header.antenna_delta == expected


def zipped(content):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("inner", content)
    return buffer.getvalue()


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, ncompress.compress, zipped, lambda c: zipped(zipped(c))])
def test_any_packing_comes_off_and_a_bomb_is_refused(file, pack):
    content = observations(3, 2).encode()
    assert [inner.content for inner in unpacked(file(pack(b"\xef\xbb\xbf" + content)))] == [content]
    with pytest.raises(RoverError, match="unpacks to more"):
        list(unpacked(file(pack(bytes(34 * 2**20)))))


@pytest.mark.parametrize("text", [antex(**{"MINE DOME": 61.5}), ngs(**{"MINE            DOME": 61.5})])
def test_both_formats_of_antennas_and_l5_takes_l2s_pattern(text):
    (model,) = read_antenna_models("simulated", text.encode())
    assert model.name == AntennaName.parse("mine dome") and model.pattern("G05").offset == (0, 0, 61.5)


def test_relative_calibrations_are_refused():
    for text in antex(MINE=1).replace("\nA ", "\nR "), ngs(**{"AOAD/M_T": 110}):
        with pytest.raises(RoverError, match="relative"):
            read_antenna_models("simulated", text.encode())


def test_a_real_antex_entry_and_a_real_order():
    folder = shared("rinex/swipos_order")
    content = (folder / "TRM59800.00_NONE.atx").read_bytes()
    (model,) = read_antenna_models("real", content)
    offsets = next(line for line in content.splitlines() if b"NORTH / EAST / UP" in line)
    assert model.pattern("G01").offset == tuple(map(float, offsets.split()[:3]))
    order = SwiposOrder.parse((folder / "ETH2260L00.txt").read_bytes())
    assert (order.station, order.virtual, order.whole) == ("ETH2", False, True) and order.describes(
        "a.zip/ETH2260L00.20d"
    )


def test_sp3_gives_its_clocks_as_navigation_data():
    sp3 = PreciseOrbits.parse("simulated", SP3.encode())
    assert sp3.systems == {"G", "E"}
    (orbit,) = Rinex.parse("made", sp3.as_navigation({"E"})).orbits
    assert (orbit.system, orbit.time) == ("E", datetime(2021, 1, 1, 8, tzinfo=UTC).timestamp())
    assert float(orbit.text[23:42]) == pytest.approx(-200e-6)


@pytest.mark.parametrize(
    "date", ["9" * 40 + " 1 1 8 15 0.0", "2021 1 1 8 15 " + "9" * 40, "2021 13 1 8 15 0.0", "9999 12 31 23 59 60.0"]
)
def test_an_sp3_epoch_with_an_impossible_date_gives_no_clock_to_another(date):
    broken = f"*  {date}\nPG09  10000.000000  20000.000000  14000.000000    300.000000\nEOF"
    sp3 = PreciseOrbits.parse("simulated", SP3.replace("EOF", broken).encode())
    assert len(sp3.times) == 1
    assert [satellite for _, satellite, _ in sp3.clocks] == ["G01", "E02"]


@pytest.mark.parametrize("version", [2, 3])
def test_a_no_break_space_is_no_observation_type(version):
    sound = observations(version, 1).encode()
    typed = re.sub(rb"(L2C?)  ", b"\\1 \xa0", sound, count=1)
    assert typed != sound
    (stretch,), (expected,) = (split_at_events(Rinex.parse("simulated", text)).stretches for text in (typed, sound))
    assert stretch.header.observation_types == expected.header.observation_types
    assert stretch.phases(stretch.epochs[0]) == expected.phases(expected.epochs[0])


def test_blank_lines_within_an_epoch_of_rinex_3_cost_no_satellite():
    sound = observations(3, 2).encode()
    spaced = sound.replace(b"\nG05", b"\n\nG05")
    (stretch,), (expected,) = (split_at_events(Rinex.parse("simulated", text)).stretches for text in (spaced, sound))
    assert stretch.epochs == expected.epochs


@pytest.mark.parametrize("typed", [" 1  0.0000000  00 1", " 1  0.000  0 13", " 1  0.000000000  0 13"])
def test_an_epoch_of_rinex_2_whose_columns_are_off_counts_as_broken(typed):
    text = observations(2, 3).replace(" 1  0.0000000  0 13", typed)
    split = split_at_events(Rinex.parse("simulated", text.encode()))
    (stretch,) = split.stretches
    assert (split.broken_epochs, [len(stretch.phases(epoch)) for epoch in stretch.epochs]) == (1, [13, 13])


def test_a_comment_does_not_end_the_header():
    first, rest = observations(3, 1).split("\n", 1)
    text = f"{first}\n{record('EDITED UP TO END OF HEADER', 'COMMENT')}{rest}"
    assert Rinex.parse("simulated", text.encode()).header.antenna_delta == [0.1, 0, 0]
