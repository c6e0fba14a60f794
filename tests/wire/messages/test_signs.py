"""What a stream shows about itself: its resolution, datum, date, talkers and tilt."""

from datetime import date, timedelta
from itertools import permutations

import pytest

from firmware_bridge.messages.fix import day_number
from firmware_bridge.messages.framer import Framer
from firmware_bridge.messages.joiner import FixJoiner
from tests.support.binary import nav_hpposllh, nav_pvt
from tests.support.outside import shared
from tests.support.sentences import LAT, LON, NOON, H, clock, epoch, gga, gst, rmc, sentence, stay
from tests.support.streams import join

JULY_2 = day_number(date(2026, 7, 2))


def as_first_seen(pieces, look):
    """What a live reader sees of each epoch at the moment that it becomes the latest."""
    joiner, seen = FixJoiner(), []
    joiner.on_latest = lambda fix: seen.append(look(fix))
    joiner.feed(Framer().feed(b"".join(pieces)))
    return seen


def at(seconds):
    return NOON + timedelta(seconds=seconds)


def rounded_gga(moment=NOON, minutes="62568", altitude="899.1", separation="48.0"):
    return sentence(f"GNGGA,{clock(moment)},4652.{minutes},N,00727.{minutes},E,4,12,0.6,{altitude},M,{separation},M,,")


def by_talker(talker, line):
    return sentence(talker + line.decode()[3:-5])


def navi(moment, h=H - 2, lat=LAT, status=1967106):
    return sentence(f"INS.NAVI,{clock(moment)},{lat:.10f},{LON:.10f},{h:.4f},{'0,' * 14}{status}")


@pytest.mark.parametrize(
    ("fields", "position", "height"),
    [
        ({}, 0.0185, 0.1),
        ({"minutes": "6257", "altitude": "899", "separation": "48.021"}, 0.185, 1.0),
        ({"minutes": "6256760", "altitude": "899.149"}, 0.000185, 0.1),
        ({"minutes": "6256760", "altitude": "947.149", "separation": "0.0"}, 0.000185, 0.001),
    ],
)
def test_the_last_digits_give_the_steps(fields, position, height):
    form = join(rounded_gga(**fields))[0].form
    assert (form.step_position, form.step_h) == pytest.approx((position, height), rel=0.01)


def test_dropped_zeros_are_not_coarseness_but_a_lasting_change_is_at_once():
    def steps(altitudes):
        lines = (rounded_gga(at(n), "6256761", altitude, "48.021") for n, altitude in enumerate(altitudes))
        return [fix.form.step_h for fix in join(*lines)]

    assert steps(["899.149", "899.15", "899.151", "899.2", "899.199"])[2:] == [0.001] * 3
    assert steps(["899.1", "899.149", "899.1", "899.1", "899.1"])[-1] == 0.1
    assert steps(["899.149"] * 40 + ["899.1"] * 40 + ["899.149"]) == [0.001] * 40 + [0.1] * 40 + [0.001]


@pytest.mark.parametrize(
    ("body", "datum"),
    [
        ("999,,0.0745,N,0.0614,E,-50.7,W84", "999"),
        ("CHE,,0.0,N,0.0,E,0.0,W84", "CHE"),
        ("W84,,0.0,N,0.0,E,1.5,W84", "W84"),
        ("W84,,0.0,N,0.0,E,0.0,W84", None),
        ("W84,,,,,,,W84", None),
    ],
)
def test_a_datum_that_is_named_late_holds_from_a_logs_start(body, datum):
    assert {fix.signs.datum for fix in join(stay(0, 9), sentence(f"GPDTM,{body}"), stay(9, 9))} == {datum}


def test_a_datum_ends_when_the_receiver_goes_back():
    moved, plain = sentence("GNDTM,999,,0.07,N,0.06,E,-50.7,W84"), sentence("GNDTM,W84,,0.0,N,0.0,E,0.0,W84")
    assert [fix.signs.datum for fix in join(moved, stay(0, 2), plain, stay(2, 2))] == ["999", "999", None, None]


@pytest.mark.parametrize(
    ("options", "day", "rollover"),
    [
        ({"first_day": JULY_2}, "2026-07-02", "mended_by_user"),
        ({"today": JULY_2 + 100}, "2006-11-16", "suspected"),
        ({"today": JULY_2 + 100, "first_day": JULY_2 - 7168}, "2006-11-16", None),
        ({"today": JULY_2 - 100}, "2006-11-16", None),
    ],
)
@pytest.mark.parametrize("write", [epoch, nav_pvt])
def test_a_logs_date_that_is_1024_weeks_early(options, day, rollover, write):
    fixes = join(*(write(at(second) - timedelta(weeks=1024)) for second in range(5)), **options)
    assert {(fix.time[:10], fix.signs.rollover) for fix in fixes} == {(day, rollover)}


@pytest.mark.parametrize("weeks", [-1024, 1024])
def test_a_set_clock_mends_a_live_date(weeks):
    joiner = FixJoiner()
    joiner.clock = NOON.timestamp()
    joiner.feed(Framer().feed(epoch(NOON + timedelta(weeks=weeks))))
    assert (joiner.latest.time[:10], joiner.latest.signs.rollover) == ("2026-07-02", "mended_by_clock")


def two_solutions(moment):
    single = by_talker("GP", gga(moment, h=H + 2.5, quality=1)), by_talker("GP", gst(moment, 3.0))
    return [*single, gga(moment), gst(moment, 0.012)]


@pytest.mark.parametrize("order", list(permutations(range(4))))
def test_of_two_talkers_the_better_counts_with_its_own_sigma(order):
    pieces = [two_solutions(at(second))[place] for second in range(4) for place in order]
    fixes = join(*pieces)
    assert [(fix.quality, fix.altitude) for fix in fixes] == [("fixed", pytest.approx(H - 48))] * 4
    assert [fix.sigma_h for fix in fixes[1:]] == [0.012] * 3 and fixes[0].sigma_h in (0.012, None)
    assert as_first_seen(pieces, lambda fix: fix.quality)[1:] == ["fixed"] * 3


def test_two_fixed_positions_that_differ_are_a_sign_and_two_that_agree_are_not():
    assert join(gga(), by_talker("GP", gga(h=H + 0.5)))[0].signs.discord == 0.5
    assert join(rounded_gga(), by_talker("GP", gga(lon=7 + 27.625683 / 60)))[0].signs.discord == 0


def test_live_an_epoch_waits_for_the_form_that_won_the_last_but_not_for_ever():
    pieces = [nav_pvt(at(n)) + nav_hpposllh(at(n)) * (n < 3) for n in range(6)]
    names = as_first_seen(pieces, lambda fix: fix.form.name)
    assert names == ["NAV-PVT", "NAV-HPPOSLLH", "NAV-HPPOSLLH", "NAV-PVT", "NAV-PVT", "NAV-PVT"]


def test_the_last_sigma_stands_until_the_next_but_not_for_long_or_for_another_kind_of_fix():
    pieces = [epoch(at(0), 0.9), gga(at(1)), gga(at(2)), gga(at(9)), epoch(at(10)), gga(at(11), quality=5)]
    assert as_first_seen(pieces, lambda fix: fix.sigma_h) == [None, 0.9, 0.9, None, None, None]
    assert [fix.sigma_h for fix in join(*pieces)] == [0.9, 0.9, 0.9, None, 0.015, None]


def test_quectels_own_sentence_stands_in_for_gst():
    (fix,) = join(gga(), sentence("PQTMEPE,2,0.010,0.020,0.030,0.022,0.037"))
    assert (fix.sigma_n, fix.sigma_e, fix.sigma_h) == (0.01, 0.02, 0.03)


@pytest.mark.parametrize(
    ("stated", "pdop"),
    [({"GP": 9.5, "GA": 0.0}, 9.5), ({"GP": 1.3, "GL": 8.4}, 1.3), ({"GP": 1.1, "GN": 7.0}, 7.0), ({"GP": 0.0}, None)],
)
@pytest.mark.parametrize("direction", [1, -1])
def test_the_pdop_is_the_solutions(stated, pdop, direction):
    lines = [sentence(f"{talker}GSA,A,3,02,05,,,,,,,,,,,{value},0.6,1.0") for talker, value in stated.items()]
    assert [fix.pdop for fix in join(gga(), *lines[::direction], gga(at(1)))] == [pdop] * 2


def test_a_zda_with_its_own_time_dates_the_epochs_and_is_no_epoch():
    joiner = FixJoiner(backdate=True)
    lines = gga("235959.00"), sentence("GPZDA,235959.03,02,07,2026,,"), gga("000000.00")
    joiner.feed(Framer().feed(b"".join(lines)))
    assert [fix.time[:10] for fix in joiner.finish()] == ["2026-07-02", "2026-07-03"]
    assert joiner.tally.without_position == 0


@pytest.mark.parametrize(
    ("code", "quality"), [(0, "none"), (2, "float"), (3, "fixed"), (4, "differential"), (7, "fixed"), (14, "ppp")]
)
def test_ggk_has_its_own_qualities_and_puts_the_month_first(code, quality):
    (fix,) = join(sentence(f"PTNL,GGK,100000.00,070226,4619.02000000,N,00759.28000000,E,{code},14,1.5,EHT732.049,M"))
    assert fix.quality == quality
    if code:
        assert (fix.time[:10], fix.altitude, fix.pdop, fix.form.ellipsoidal) == ("2026-07-02", 732.049, 1.5, True)


def test_a_real_trimbles_ggk_alone_equals_its_gga():
    lines = shared("receivers/trimble_r1_ggk.nmea").read_bytes().splitlines(keepends=True)
    from_ggk, from_gga = (join(*(line for line in lines if name in line)) for name in (b"GGK", b"GGA"))
    assert len(join(*lines)) == len(from_ggk) == 316
    for one, other in zip(from_ggk, from_gga, strict=True):
        assert (one.lat, one.quality) == (other.lat, other.quality)
        assert one.altitude == pytest.approx(other.altitude + other.separation, abs=0.0011)


def test_a_tip_between_the_epochs_is_interpolated_and_live_waits_for_it():
    pieces = [navi(at(-0.6), 900)]
    for second in range(3):
        pieces += [gga(at(second)), navi(at(second - 0.1), 900 + second), navi(at(second + 0.3), 900.4 + second)]
    expected = pytest.approx([900.1, 901.1, 902.1])
    assert [fix.tip.h for fix in join(*pieces)] == expected == as_first_seen(pieces, lambda fix: fix.tip.h)


@pytest.mark.parametrize("bad", [{"status": 1}, {"lat": 0.0, "status": 1026}])
def test_a_tip_that_is_not_ready_is_none_and_the_stream_still_shows_its_kind(bad):
    fixes = join(stay(0, 5), *(gga(at(second)) + navi(at(second), **bad) for second in range(5, 9)))
    assert {(fix.tip, fix.signs.tip_apart) for fix in fixes} == {(None, True)}


def test_a_short_tilt_sentence_is_malformed():
    assert join(gga(), sentence("INS.NAVI,120000.00,46.8"))[0].tip is None


def test_the_real_tilt_logs():
    tips = [fix.tip.h for fix in join(shared("logs/ch_happy_monch2_rtkfix.nmea").read_bytes())]
    assert len(tips) == 13 and tips == pytest.approx([1194.435] * 13, abs=0.02)
    unready = join(shared("receivers/happy_tilt_ins_navi.nmea").read_bytes())
    assert {(fix.tip, fix.signs.tip_apart) for fix in unready} == {(None, True)}


@pytest.mark.parametrize(
    ("heights", "jumps"),
    [
        ([0, 0, 2, 2, 0, 0], [0, 0, 2, 2, 0, 0]),
        ([0, 0, 1, 2, 3, 3], [0, 0, 1, 0, 0, 0]),
        ([0, 0, 0.3, 0.3, 30, 30], [0] * 6),
    ],
)
def test_a_jump_is_sudden_and_of_a_poles_length(heights, jumps):
    assert [
        sum(jump.rise for jump in fix.signs.jumps)
        for fix in join(*(gga(at(n), h=H + h) for n, h in enumerate(heights)))
    ] == jumps


def test_another_mark_or_a_later_time_is_no_jump():
    assert not join(stay(0, 2), stay(2, 1, h=H + 2, lat=LAT + 1e-4))[-1].signs.jumps
    assert not join(stay(0, 2), stay(600, 1, h=H + 2))[-1].signs.jumps


def test_feet_and_missing_checksums_are_counted_as_such():
    joiner, framer = FixJoiner(), Framer()
    joiner.feed(framer.feed(sentence(gga().decode()[1:-5].replace(",M,", ",F,")) + rmc()[:-5] + b"\r\n" + gga()[:30]))
    framer.finish()
    assert (joiner.tally.in_feet, framer.damage.unchecked_sentences, framer.damage.bad_sentences) == (1, 1, 2)
