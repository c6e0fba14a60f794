"""UBX and SBF, held to gpsd's decoder and to the parsers of pyubx2 and pysbf2."""

import json
import math
import subprocess
from datetime import UTC, datetime, timedelta
from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Transformer
from pysbf2 import SBFReader
from pyubx2 import UBXReader

from firmware_bridge.messages.framer import Framer
from firmware_bridge.messages.joiner import FixJoiner
from firmware_bridge.messages.sky import Sky
from tests.support.binary import nav_hpposllh, nav_pvt, pos_cov_geodetic, pvt_geodetic
from tests.support.outside import shared, tool
from tests.support.sentences import LAT, LON, NOON, H, gga, gst, sentence
from tests.support.streams import join
from tests.support.ubx import ubx


def place(fix):
    return fix.lat, fix.lon, fix.altitude + fix.separation


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("receivers/f9p_hpposllh.log", 29),
        ("receivers/f9p_rtk_float.log", 10),
        ("receivers/x20p_nav.ubx", 2),
        ("logs/ublox_f9r_ubx_nmea_rtcm.log", 30),
    ],
)
def test_real_ubx_agrees_with_gpsdecode(name, count):
    log = shared(name).read_bytes()
    positions = [frame for frame in Framer().feed(log) if frame[:4] in (b"\xb5\x62\x01\x07", b"\xb5\x62\x01\x14")]
    decoded = subprocess.run([tool("gpsdecode"), "-j"], input=b"".join(positions), capture_output=True, check=True)
    reports = [json.loads(line) for line in decoded.stdout.splitlines()]
    theirs = {report["time"]: report for report in reports if report["class"] == "TPV"}
    fixes = join(log)
    compared = [(fix, theirs[fix.time]) for fix in fixes if fix.time in theirs]
    assert len(fixes) == count and len(compared) >= count - 1
    for fix, report in compared:
        assert (fix.lat, fix.lon) == pytest.approx((report["lat"], report["lon"]), abs=6e-8)
        assert place(fix)[2] == pytest.approx(report["altHAE"], abs=1e-3)


@given(st.floats(-89, 89), st.floats(-179, 179), st.floats(-400, 9000), st.floats(0.005, 50))
def test_ubx_agrees_with_pyubx2(lat, lon, h, sigma):
    frames = nav_pvt(NOON, lat, lon, h, sigma), nav_hpposllh(NOON, lat, lon, h, sigma)
    for count in 1, 2:
        (fix,), theirs = join(*frames[:count]), UBXReader.parse(frames[count - 1])
        expected = theirs.lat, theirs.lon, theirs.height / 1000, theirs.vAcc / 1000
        assert (*place(fix), fix.sigma_h) == pytest.approx(expected, abs=1e-10, rel=0)
    assert (fix.quality, fix.satellites, fix.pdop, fix.time) == ("fixed", 24, 1.3, "2026-07-02T12:00:00.000Z")


def test_real_geodetic_sbf_agrees_with_pysbf2():
    log = shared("receivers/x5_pvtgeodetic.sbf").read_bytes()
    (fix,), (position, covariance) = join(log), map(SBFReader.parse, Framer().feed(log)[:2])
    assert place(fix) == pytest.approx(
        (math.degrees(position.Latitude), math.degrees(position.Longitude), position.Height), abs=1e-10
    )
    variances = covariance.Cov_latlat, covariance.Cov_lonlon, covariance.Cov_hgthgt
    assert (fix.sigma_n**2, fix.sigma_e**2, fix.sigma_h**2) == pytest.approx(variances)
    assert (fix.time, fix.quality, fix.satellites) == ("2025-05-23T14:07:09.000Z", "differential", 36)


def test_real_cartesian_sbf_agrees_with_proj_and_with_its_own_accuracy():
    log = shared("receivers/sbfdata.sbf").read_bytes()
    blocks = [block for block in map(SBFReader.parse, Framer().feed(log)) if block.identity == "PVTCartesian"]
    geodetic = Transformer.from_crs(4978, 4979)
    for fix, block in zip(join(log), blocks, strict=True):
        lat, lon, h = geodetic.transform(block.X, block.Y, block.Z)
        assert place(fix)[:2] == pytest.approx((lat, lon), abs=1e-9) and place(fix)[2] == pytest.approx(h, abs=1e-4)
        twice = 2 * math.hypot(fix.sigma_e, fix.sigma_n), 2 * fix.sigma_h
        assert twice == pytest.approx((block.HAccuracy, block.VAccuracy), abs=0.011)


COARSE = sentence("GNGGA,120000.00,4652.62568,N,00727.91639,E,4,12,0.6,899.1,M,48.0,M,0.4,0000")


@pytest.mark.parametrize(
    "order", list(permutations([COARSE, nav_pvt(nano=-400_000), nav_hpposllh(h=H + 0.0003), gst()]))
)
def test_the_finest_form_of_an_instant_counts_once(order):
    (fix,) = join(*order)
    assert place(fix) == pytest.approx((LAT, LON, H + 0.0003), abs=1e-9)
    assert (fix.form.name, fix.quality, fix.correction_age, fix.sigma_h) == ("NAV-HPPOSLLH", "fixed", 0.4, 0.015)


def test_finer_digits_also_serve_a_gga_but_never_another_place_or_alone():
    assert [fix.form.name for fix in join(COARSE, nav_hpposllh())] == ["NAV-HPPOSLLH"]
    assert [fix.form.name for fix in join(nav_pvt(), nav_hpposllh(h=H + 1))] == ["NAV-PVT"]
    assert [fix.form.name for fix in join(nav_pvt(), nav_hpposllh(invalid=1))] == ["NAV-PVT"]
    assert join(nav_hpposllh()) == []


@pytest.mark.parametrize(
    ("frame", "quality"),
    [
        (nav_pvt(flags=0b0100_0011), "float"),
        (nav_pvt(flags=0b11), "differential"),
        (nav_pvt(flags=0b01), "single"),
        (nav_pvt(flags=0b1000_0010), "none"),
        (nav_pvt(kind=1), "estimated"),
        (nav_pvt(kind=5), "manual"),
        (pvt_geodetic(), "fixed"),
        (pvt_geodetic(mode=5), "float"),
        (pvt_geodetic(mode=3), "manual"),
        (pvt_geodetic(mode=7), "differential"),
        (pvt_geodetic(mode=10), "ppp"),
        (pvt_geodetic(mode=0, error=1), "none"),
    ],
)
def test_each_kind_of_solution_keeps_its_name(frame, quality):
    (fix,) = join(frame)
    assert (fix.quality, fix.lat is None) == (quality, quality == "none")


def test_ppp_is_ppp_even_where_gga_calls_it_fixed():
    assert [fix.quality for fix in join(gga(), pvt_geodetic(mode=10))] == ["ppp"]


def test_sbf_takes_its_covariance_over_its_accuracy_and_names_a_users_datum():
    (fix,) = join(pvt_geodetic(datum=250), pos_cov_geodetic())
    assert (fix.sigma_n, fix.sigma_e, fix.sigma_h) == pytest.approx((0.006, 0.005, 0.012))
    assert (fix.signs.datum, fix.correction_age, fix.time) == ("SBF 250", 1.2, "2026-07-02T12:00:00.000Z")


@pytest.mark.parametrize("write", [nav_pvt, pvt_geodetic, lambda moment: nav_hpposllh(moment) + nav_pvt(moment)])
def test_midnight_and_the_weeks_end(write):
    start = datetime(2026, 7, 4, 23, 59, 41, 500_000, UTC)
    moments = [start + timedelta(seconds=step / 2) for step in range(40)]
    fixes = join(*map(write, moments))
    assert [fix.seconds for fix in fixes] == [moment.timestamp() for moment in moments]
    assert len({fix.form.name for fix in fixes}) == 1


def test_a_date_that_the_receiver_does_not_vouch_for_is_not_taken():
    assert join(nav_pvt(valid=0b010))[0].day is None


def test_a_real_sky_from_nav_sat_has_the_satellites_that_the_solution_counts():
    log, sky = shared("receivers/f9p_rtk_float.log").read_bytes(), Sky()
    for frame in Framer().feed(log):
        sky.feed(frame, 0.0)
    assert sum(satellite.used for satellite in sky.satellites(0.0)) == join(log)[-1].satellites


def test_a_short_message_is_malformed():
    joiner = FixJoiner()
    joiner.feed([ubx(b"\x01\x07", bytes(20))])
    assert (joiner.finish(), joiner.tally.malformed) == ([], 1)
