"""AGNES, swipos's deliveries, typed coordinates and several bases."""

import bz2
import io
import zipfile

import numpy as np
import pytest

from rover.geodesy.pack import load_pack
from rover.office.order import Files, Order, Outputs
from rover.office.run import run
from rover.survey.marks import Models
from rover.survey.store import JobStore
from tests.support.baselines import AS_MEASURED, ZIMM, alpine, antex, gps_orbits, miss, order_text, typed, zimm
from tests.support.outside import shared
from tests.support.rinex_files import header_position, minutes, with_header
from tests.support.tables import numbers

STATIC = "--base-frame", "etrs89-xyz@static"


def ten_minutes():
    return minutes(alpine("rover_3km"), 0, 10)


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def test_an_agnes_header_is_the_base_at_the_epoch_static(against_zimm):
    ran = against_zimm(ten_minutes())
    (row,), (given,) = ran.rows, against_zimm(ten_minutes(), *typed(ZIMM), *STATIC).rows
    assert (ran.code, row["warning"], row["epoch_ellipsoid"]) == (0, "", "1993.0") and "AGNES" in ran.err
    assert row["h"] == given["h"] and float(row["sigma_ellipsoid"]) > float(given["sigma_ellipsoid"])


def test_static_is_1993_with_a_wider_sigma_and_lhn95_needs_no_warning(against_zimm):
    static, year = (
        against_zimm(ten_minutes(), *typed(ZIMM), "--base-frame", f"etrs89-xyz@{at}").rows[0] for at in ("static", 1993)
    )
    assert numbers(static, "h") == pytest.approx(numbers(year, "h"), abs=2e-4)
    assert float(static["sigma_h"]) >= float(year["sigma_h"])
    (row,) = against_zimm(ten_minutes(), "--height", "lhn95").rows
    assert row["warning"] == "" and miss(row, "rover_3km") < 0.01


@pytest.mark.parametrize(
    ("position", "words"),
    [
        ((4331300.1600, 567537.0810, 4633133.5100), "18.77 m from swisstopo"),
        ((4331296.8452, 567556.1629, 4633134.1215), "ITRF coordinates given as ETRS89"),
        ((4331297.4160, 567555.6480, 4633133.8010), "0.1 m from swisstopo"),
    ],
)
def test_typed_coordinates_that_contradict_agnes_are_questioned(against_zimm, position, words):
    ran = against_zimm(ten_minutes(), *typed(position), *STATIC, "--job", "J", "--category", "detail")
    assert words in ran.rows[0]["warning"] and "SYNTH: suspect" in ran.err


def test_it_is_the_antenna_that_is_held_against_an_agnes_header(against_zimm):
    foot_of_mast = np.array(ZIMM) * (1 - 2 / 6.37e6)
    assert against_zimm(ten_minutes(), *typed(foot_of_mast), *STATIC, "--base-height", 2).rows[0]["warning"] == ""
    assert "2 m from swisstopo" in against_zimm(ten_minutes(), "--base-height", 2).rows[0]["warning"]


def test_another_header_is_taken_only_when_asked_and_its_doubt_travels(against_zimm):
    private = with_header(zimm(), "OBSERVER / AGENCY", "")
    assert "Where does the base ZIMM stand?" in against_zimm(ten_minutes(), base=private).err
    ran = against_zimm(
        ten_minutes(), "--base-from-header", *AS_MEASURED, "--job", "J", "--category", "detail", base=private
    )
    assert "from its header" in ran.rows[0]["warning"] and "SYNTH: suspect" in ran.err


def test_an_order_as_it_comes_even_in_a_mails_zip(rover, file):
    observations = bz2.compress(b"\xef\xbb\xbf" + zimm().replace(b"\n", b"\r\n"))
    order = {"ZIMM001I00.21o.bz2": observations, "ZIMM001I00.21n": gps_orbits()}
    order["ZIMM001I00.txt"] = order_text("ZIMM001I00.21o", "ZIMM", missing=3)
    ran = rover(
        "baseline", file(ten_minutes(), "rover"), "--base", file(zipped({"order.zip": zipped(order)}), "mail.zip")
    )
    assert ran.code == 0 and miss(ran.rows[0], "rover_3km") < 0.01
    assert "order 77" in ran.err and "3 epochs missing" in ran.err and "left out" not in ran.err


def test_a_virtual_order(against_zimm, file):
    order = zipped({"V001.21o": alpine("vrs"), "V001.txt": order_text("V001.21o", "V001", virtual=True)})
    ran = against_zimm(
        "rover_3km", "--antex", file(antex(**{"TRM29659.00": 0}), "a.atx"), base=file(order, "order.zip")
    )
    (row,) = ran.rows
    assert (row["warning"], row["epoch_ellipsoid"]) == ("", "1993.0") and "virtual station of swipos" in ran.err
    assert miss(row, "rover_3km") < 0.01 < float(row["sigma_ellipsoid"])


def test_a_real_order_without_its_observations_names_the_missing_file(against_zimm):
    ran = against_zimm(ten_minutes(), base=shared("rinex/swipos_order/ETH2260L00.txt"))
    assert ran.code == 2 and "order 3676 (Successful) lacks its file ETH2260L00.20o" in ran.err


@pytest.mark.parametrize("slip", [0.0, 0.2])
def test_two_bases_are_each_computed_compared_and_kept(against_zimm, tmp_path, slip):
    second = np.array(header_position(alpine("dh0_8h"))) * (1 + slip / 6.37e6)
    ran = against_zimm("rover_3km", *typed(second), *STATIC, "--job", "J", base=[zimm(), "dh0_8h"])
    assert [row["base"] for row in ran.rows] == ["ZIMM", "SYNTH"]
    assert ["disagrees" in row["warning"] for row in ran.rows] == [bool(slip)] * 2
    with JobStore(tmp_path / "data") as store:
        kept = store.occupations(store.job_named("J").id)
    assert np.array([made.base for made in kept]) == pytest.approx(np.array([ZIMM, second]), abs=0.01)
    assert [made.sigma_h for made in kept] == pytest.approx(
        [float(row["sigma_ellipsoid"]) for row in ran.rows], abs=1e-4
    )


def test_a_base_of_another_time_takes_no_other_with_it(against_zimm):
    late = header_position(alpine("dh0_11h"))
    ran = against_zimm(ten_minutes(), *typed(late), *STATIC, base=[zimm(), "dh0_11h"])
    assert (ran.code, len(ran.rows)) == (1, 1) and "The base SYNTH has no result" in ran.err


def test_the_report_says_what_was_chosen_and_plots_the_settling(rover, against_zimm):
    for _ in range(2):
        against_zimm("dh450_8h", "--job", "J")
    report = rover("report", "J", "--language", "de").out
    assert report.count("ZIMM → SYNTH") == 1 and report.count("<polyline") == 3
    assert "Die Troposphäre wird geschätzt" in report and "pos1-tropopt=est-ztd" in report


def test_progress_rises_to_the_end(file, tmp_path):
    files = Files(rover=[file(alpine("stop_and_go"), "r")], base=[file(zimm(), "b")], nav=[file(gps_orbits(), "n")])
    run(
        Order(kind="static"),
        files,
        Outputs(rows=tmp_path / "rows.csv"),
        Models(load_pack()),
        tmp_path,
        (heard := []).append,
    )
    assert heard == sorted(heard) and heard[0] < 0.3 and heard[-1] == pytest.approx(1.0)
