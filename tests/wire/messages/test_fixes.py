from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pynmeagps import NMEAReader

from firmware_bridge.messages import nmea
from firmware_bridge.messages.fix import Fix, Quality, day_number
from firmware_bridge.messages.joiner import FixJoiner
from firmware_bridge.messages.sky import Sky
from tests.support.sentences import NOON, gga, gns, gst, rmc, sentence
from tests.support.streams import join


def decimal(low, high, places):
    return st.floats(low, high).map(f"{{:.{places}f}}".format)


@given(
    st.times(),
    st.tuples(st.integers(0, 89), decimal(10, 59.99, 7), st.sampled_from("NS")),
    st.tuples(st.integers(0, 179), decimal(10, 59.99, 7), st.sampled_from("EW")),
    st.tuples(decimal(-400, 9000, 3), decimal(-110, 110, 3), decimal(0.001, 99, 3)),
    st.dates(date(1995, 1, 1), date(2068, 1, 1)),
    st.booleans(),
)
def test_our_decoder_agrees_with_pynmeagps(time, lat, lon, heights, day, as_gns):
    clock, place = f"{time:%H%M%S}.{time.microsecond // 10_000:02}", "{:02}{},{},{:03}{},{}".format(*lat, *lon)
    middle = "GNS,{},{},RR,12,0.8,{},{},1.5,7" if as_gns else "GGA,{},{},4,12,0.8,{},M,{},M,1.5,7"
    lines = (
        sentence("GN" + middle.format(clock, place, *heights[:2])),
        rmc(clock, f"{day:%d%m%y}"),
        gst(clock, float(heights[2])),
    )
    position, dated, sigmas = map(NMEAReader.parse, lines)
    (fix,) = join(*lines)
    theirs = (
        position.lat,
        position.lon,
        position.alt,
        position.sep,
        position.numSV,
        position.HDOP,
        position.diffAge,
        sigmas.stdAlt,
    )
    assert (
        fix.lat,
        fix.lon,
        fix.altitude,
        fix.separation,
        fix.satellites,
        fix.hdop,
        fix.correction_age,
        fix.sigma_h,
    ) == pytest.approx(theirs, abs=1e-9)
    assert fix.time == f"{dated.date}T{position.time.isoformat('milliseconds')}Z"


@given(st.permutations([gga(), gst(sigma=0.033), rmc()]))
def test_an_epochs_sentences_join_in_any_order(lines):
    (fix,) = join(*lines)
    assert (fix.time, fix.sigma_h, fix.quality) == ("2026-07-02T12:00:00.000Z", 0.033, "fixed")


def test_a_gst_belongs_to_its_own_time_even_when_late():
    fixes = join(gga("120000.00"), gga("120001.00"), gst("120000", 0.02), gga("120002.00"))
    assert [fix.sigma_h for fix in fixes] == [0.02, None, None]


def test_live_it_publishes_on_the_position_and_again_on_the_gst():
    joiner = FixJoiner()
    joiner.feed([gga().strip()])
    before = joiner.updates
    assert joiner.latest.lat and joiner.latest.sigma_h is None
    joiner.feed([gst().strip()])
    assert joiner.updates > before and joiner.latest.sigma_h == 0.015


@pytest.mark.parametrize(
    "middle",
    [
        [gga("000000.00"), rmc("000000.00", "010127")],
        [rmc("000000.00", "010127"), gga("000000.00")],
        [gga("000000.00"), rmc("235959.00", "311226")],
        [sentence("GPZDA,000000.00,01,01,2027,00,00"), gga("000000.00")],
        [gga("000000.00")],
    ],
)
def test_midnight_rolls_over_exactly_once(middle):
    fixes = join(rmc("235958.00", "311226"), gga("235958.00"), gga("235959.00"), *middle, gga("000001.00"))
    assert [fix.time[:19] for fix in fixes] == [
        "2026-12-31T23:59:58",
        "2026-12-31T23:59:59",
        "2027-01-01T00:00:00",
        "2027-01-01T00:00:01",
    ]


def test_second_60():
    fixes = join(rmc("235959.00", "311216"), gga("235960.00"), gga("000000.00"))
    assert [fix.time for fix in fixes] == ["2016-12-31T23:59:60.000Z", "2017-01-01T00:00:00.000Z"]


def test_a_late_date_reaches_back_across_midnight():
    fixes = join(*(gga(f"23595{second}.00") for second in range(10)), gga("000000.00"), rmc("000000.00", "020726"))
    assert [fix.time[:10] for fix in fixes] == ["2026-07-01"] * 10 + ["2026-07-02"]


def test_a_given_date_serves_only_a_log_that_has_none():
    def dated(*lines):
        return [
            fix.time[:10]
            for fix in join(*lines, joiner=FixJoiner(first_day=day_number(date(2020, 2, 28)), backdate=True))
        ]

    assert dated(gga("235959.00"), gga("000000.00")) == ["2020-02-28", "2020-02-29"]
    assert dated(gga(), rmc()) == ["2026-07-02"]


def test_the_date_of_a_receiver_with_no_fix_is_not_believed():
    assert join(rmc(status="V"), sentence("GPZDA,120000.00,06,01,1980,,"), gga())[0].day is None


@pytest.mark.parametrize(("clock", "day"), [(NOON.timestamp(), "2026-07-02"), (1000.0, None)])
def test_a_live_stream_with_no_date_takes_a_clock_that_is_set(clock, day):
    joiner = FixJoiner()
    joiner.clock = clock
    last = join(*(gga(f"12000{second}.00") for second in range(4)), joiner=joiner)[-1]
    assert (last.time and last.time[:10], last.dated_by_clock) == (day, bool(day))


@pytest.mark.parametrize(
    ("mode", "quality"), [("RRNN", "fixed"), ("NFA", "float"), ("AN", "single"), ("DD", "differential"), ("NN", "none")]
)
def test_gns_has_a_letter_for_each_constellation(mode, quality):
    assert join(gns(mode=mode))[0].quality == quality


def test_gga_outranks_gns_and_a_repeat_is_counted():
    joiner = FixJoiner()
    (fix,) = join(gns(mode="AA"), gga(), gns(mode="AA"), gga(quality=1), joiner=joiner)
    assert (fix.quality, joiner.tally.repeated) == ("fixed", 1)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("899.1490", "nan"),
        ("899.1490", "inf"),
        (",N,", ",,"),
        ("4652.", "4672."),
        ("4652.", "-4652."),
        (",M,", ",F,"),
        ("120000", "250000"),
        (",4,", ",X,"),
        (",48.0000,M,1.0,0001", ""),
    ],
)
def test_a_malformed_field_gives_no_fix_and_is_counted(old, new):
    joiner = FixJoiner()
    assert join(sentence(gga().decode()[1:-5].replace(old, new)), joiner=joiner) == []
    assert joiner.tally.malformed == 1


@pytest.mark.parametrize("address", ["GNGGAH", "PXGGA"])
def test_a_second_antenna_or_a_makers_own_sentence_is_no_gga(address):
    assert join(sentence(gga().decode()[1:-5].replace("GNGGA", address))) == []


def test_an_empty_separation_is_none_and_zero_is_zero():
    assert [join(gga(separation=value))[0].separation for value in (None, 0.0)] == [None, 0.0]


def test_a_cold_receiver_says_that_it_has_no_fix():
    assert [(fix.quality, fix.time) for fix in join(sentence("GPGGA,,,,,,0,00,99.99,,,,,,") * 2)] == [
        ("none", None)
    ] * 2


@given(st.floats(-89, 89) | st.just(46.99999999999), st.floats(1, 179))
def test_what_we_write_is_exact_and_never_has_60_minutes(lat, lon):
    written = nmea.write_gga(Fix(43200.0, None, Quality.FIXED, lat, lon, 500.0, 48.0))
    read = NMEAReader.parse(written)
    assert (read.lat, read.lon) == pytest.approx((lat, lon), abs=2e-10)
    assert written.split(b",")[2][2:4] < b"60"


def test_a_network_is_never_sent_null_island():
    assert nmea.write_gga(Fix(0.0, None, Quality.SINGLE, 0.0, 0.0)) is None


def test_the_sky_keeps_each_satellites_best_signal_and_forgets_old_ones():
    sky = Sky()
    for body in (
        "GPGSV,1,1,02,04,62,054,37,06,61,275,47,1",
        "GPGSV,1,1,01,04,62,054,44,8",
        "GNGSA,A,3,04,,,,,,,,,,,,1.5,0.9,1.2,1",
    ):
        sky.feed(sentence(body).strip(), 0.0)
    assert [(s.system, s.number, s.azimuth, s.strength, s.used) for s in sky.satellites(1.0)] == [
        ("GPS", 4, 54, 44, True),
        ("GPS", 6, 275, 47, False),
    ]
    assert sky.satellites(60.0) == []
