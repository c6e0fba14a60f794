import gzip
import zipfile
from collections import Counter

import pytest

from tests.support.outside import SHARED, shared
from tests.support.sentences import BRIG, LAT, LN02, LON, H, base_message, epoch, gga, stay
from tests.support.tables import numbers

REAL_LOG = "logs/ch_happy_monch2_rtkfix.nmea"
# Counted with grep: the GGA sentences or solution rows, or 1 for a stream that has only a base.
EPOCHS = {
    "android_pixel6_prefixed.nmea": 48,
    "ch_fixposition_mixed.bin": 1,
    "ch_happy_monch2_rtkfix.nmea": 13,
    "oxts_empty_sep.log": 40,
    "rtklib_kinematic.pos": 4521,
    "septentrio_polarx2_2d.log": 5,
    "trimble_rtk.log": 122,
    "ublox_f9r_ubx_nmea_rtcm.log": 30,
    **dict.fromkeys(
        ("igs_all_types.rtcm3", "ntrip2_chunked.bin", "ntrip2_unchunked.rtcm3", "orgn_base_1006_1033.rtcm3"), 1
    ),
}


@pytest.mark.parametrize(
    ("options", "h"),
    [(["--height", "lhn95"], 1144.3242), (["--height", "ln02"], 1144.2146), (["--epoch", "measurement"], 1143.9997)],
)
def test_the_real_log_from_airolo(rover, options, h):
    ran = rover("process", shared(REAL_LOG), *options)
    assert (ran.code, ran.rows[0]["time"], ran.rows[0]["fix"]) == (0, "2023-07-24T15:34:12.000Z", "fixed")
    assert numbers(ran.rows[0], "e", "n", "h") == pytest.approx((2689649.9104, 1153621.0031, h), abs=1.1e-4)


@pytest.mark.parametrize("name", sorted(path.name for path in SHARED.glob("logs/*")) or ["absent"])
def test_every_real_log_gives_all_its_epochs_and_numbers_only_in_switzerland(rover, name):
    ran = rover("process", shared(f"logs/{name}"))
    assert len(ran.rows) == EPOCHS.get(name, 0) and f"{name} (" in ran.err
    assert ran.code == (0 if name.startswith("ch_") else 1 if ran.rows else 2)
    if not name.startswith("ch_"):
        assert all(row["e"] == row["h"] == "" and "outside the Swiss grids" in row["status"] for row in ran.rows)


def test_a_log_with_no_date_needs_one(rover, file):
    log = file(gga(h=H + 2))
    undated = rover("process", log)
    assert (undated.code, undated.rows[0]["h"]) == (1, "") and "--date" in undated.err
    (row,) = rover("process", log, "--date", "2026-07-02", "--pole", 2, "--height", "NF02").rows
    assert (row["frame"], row["epoch"], float(row["h"])) == ("LN02", "2026.5", pytest.approx(LN02, abs=1e-3))


def test_a_mountpoints_name_presets_the_source_and_an_option_overrides_it(rover, file):
    def height(*options):
        return rover("process", file(epoch(**BRIG)), *options).rows[0]["h"]

    assert (
        height("--height", "ln02", "--mountpoint", "MSM_GISGEO_LV95LN02")
        == height("--height", "lhn95")
        != height("--height", "ln02")
    )
    assert height("--mountpoint", "REFERENCE") == height("--epoch", "measurement") != height()
    assert height("--mountpoint", "REFERENCE", "--source-epoch", "measurement") == height()


def test_our_own_rows_convert_from_either_height_to_the_same_result(rover, file):
    rows = file(rover("process", file(epoch(**BRIG), "log")).out)
    results = [
        float(rover("convert", "--from", source, "--to", "lv95+chvrf@2000", rows).rows[0]["h"])
        for source in ("etrs89", "lv95+chvrf")
    ]
    assert results[0] == pytest.approx(results[1], abs=1.1e-4)


def test_rows_are_not_written_under_another_formats_name(rover, file, tmp_path):
    ran = rover("process", file(stay(0, 3)), "-o", tmp_path / "day.koo")
    assert ran.code == 2 and "--points" in ran.err and not (tmp_path / "day.koo").exists()


def test_corrections_alone_give_their_base(rover, file):
    (row,) = rover("process", file(base_message() * 3), "--date", "2026-07-02", "--pole", 2).rows
    assert (row["fix"], row["status"]) == ("base", "ok")
    assert row["h"] == rover("process", file(base_message()), "--date", "2026-07-02").rows[0]["h"]
    assert [row["fix"] for row in rover("process", file(base_message() + epoch())).rows] == ["fixed"]


def test_a_folder_of_gzip_zip_and_other_files_by_content(rover, file, tmp_path):
    file(stay(0, 3), "day/a.txt")
    file(gzip.compress(stay(10, 3)), "day/b")
    file(stay(20, 3).decode().encode("utf-16"), "day/c.log")
    file("the weather was fine", "day/notes.nmea")
    with zipfile.ZipFile(tmp_path / "day/d.dat", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("../inner.gz", gzip.compress(stay(30, 3)))
    for _ in range(2):  # the second run finds its own output in the folder
        ran = rover("process", tmp_path / "day", "-o", tmp_path / "day/out.csv")
        assert (ran.code, ran.out) == (0, "") and "notes.nmea (not a log)" in ran.err
    assert [line[17:19] for line in (tmp_path / "day/out.csv").read_text().splitlines()[1::3]] == [
        "00",
        "10",
        "20",
        "30",
    ]
    assert rover("process", tmp_path / "day", "-o", tmp_path / "day/a.txt").code == 2


def test_a_corrupt_and_cut_off_log_gives_its_good_epochs_and_counts_the_rest(rover, file):
    ran = rover(
        "process",
        file(stay(0, 5) + stay(5, 2).replace(b",4,18,", b",4,17,") + b"\xd3\x03\xff\0" + stay(7, 3) + gga()[:40]),
    )
    assert len(ran.rows) == 8
    assert (
        "3 sentences that are cut off or fail their checksum" in ran.err
        and "2 instants with a time but no GGA" in ran.err
    )
    packed = gzip.compress(stay(0, 2000))
    cut = rover("process", file(packed[: len(packed) // 2]))
    assert 900 < len(cut.rows) < 1100 and "cut off or damaged" in cut.err


@pytest.mark.parametrize("kind", ["zip", "gzip"])
def test_a_bomb_is_refused(rover, file, tmp_path, kind):
    path = file(gzip.compress(bytes(2**26)))
    if kind == "zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("zeros", bytes(2**26))
    ran = rover("process", path, "-o", tmp_path / "out.csv")
    assert ran.code == 2 and "unpacks to more than" in ran.err and not (tmp_path / "out.csv").exists()


TAIL = "1 12 0.0050 0.0040 0.0110 0.0 0.0 0.0 1.00 9.9"
DEGREES = f"{LAT} {LON} {H}"


@pytest.mark.parametrize(
    "content",
    [
        f"%  GPST latitude(deg) longitude(deg)\n2026/07/02 12:00:18.000 {DEGREES} {TAIL}\n",
        f"%  UTC latitude(deg) longitude(deg)\r\n2026/07/02 12:00:00.000 {DEGREES} {TAIL}\r\n",
        f"%  GPST latitude(d'\") longitude(d'\")\n2425 388818.000 46 52 37.54056 7 27 54.98351 {H} {TAIL}\n",
        f"%  GPST x-ecef(m)\n2425 388818.000 4331291.111 567554.822 4633127.010 {TAIL}\n",
        f"2026/07/02 12:00:18.000 {DEGREES} {TAIL}\n",
        f"2026/07/02 12:00:18.000 {DEGREES} {TAIL}".replace(" ", ","),
    ],
)
def test_solutions_in_every_form(rover, file, content):
    (row,) = rover("process", file(content), "--height", "ln02").rows
    assert (row["time"], row["fix"], float(row["h"])) == (
        "2026-07-02T12:00:00.000Z",
        "fixed",
        pytest.approx(LN02, abs=1.5e-3),
    )


def test_rtklibs_three_forms_of_one_solution_agree(rover):
    llh, *others = (
        rover("process", shared(f"rinex/wettzell_wtzz_wtzr/debian_{form}.pos")).rows for form in ("llh", "dms", "xyz")
    )
    assert (len(llh), llh[0]["time"]) == (120, "2020-06-24T23:59:42.000Z")
    for rows in others:
        assert [numbers(row, "lat", "lon") for row in rows] == [
            pytest.approx(numbers(row, "lat", "lon"), abs=4e-9) for row in llh
        ]
        assert [float(row["h_ellipsoid"]) for row in rows] == pytest.approx(
            [float(row["h_ellipsoid"]) for row in llh], abs=2e-4
        )


def test_solutions_that_would_be_misread(rover, file):
    row = f"2026/07/02 12:00:18.000 {DEGREES} {TAIL}\n"
    assert "own geoid" in rover("process", file(f"% (lat/lon/height=WGS84/geodetic,Q=1:fix)\n{row}")).err
    cut = rover("process", file(row + row[:55]))
    assert len(cut.rows) == 1 and "1 lines that are not a whole solution" in cut.err
    ppp = file(row.replace(" 1 12 ", " 6 12 "))
    assert Counter(
        row["h"] == "" for flags in ([], ["--source-frame", "itrf2020"]) for row in rover("process", ppp, *flags).rows
    ) == {True: 1, False: 1}
