"""A list of occupations with a second length beside the pole."""

import pytest

from tests.support.outside import ROOT

LOG = ROOT / "docs/examples/simulated-day.nmea"


def listed(file, header, cell):
    return file(f"name,start,end,pole,{header}\n101,2026-07-02 12:00:00,2026-07-02 12:00:30,1.9,{cell}\n", "list.csv")


@pytest.mark.parametrize("header", ["offset", "Antenna offset (m)", "Höhenversatz", "Décalage", "Phase centre"])
def test_an_offset_is_not_left_out_of_the_height_unasked(rover, file, header):
    path = listed(file, header, "0.1")
    ran = rover("process", LOG, "--occupations", path)
    assert ran.code == 2 and "--antenna-offset" in ran.err
    confirmed = rover("process", LOG, "--occupations", path, "--column", "pole=pole", "--antenna-offset", "0.1")
    assert "678.40" in confirmed.err or "678.39" in confirmed.err


@pytest.mark.parametrize(("header", "cell"), [("offset", "0.000"), ("UTC offset", "2"), ("offset", "left")])
def test_what_cannot_change_the_height_is_no_question(rover, file, header, cell):
    assert rover("process", LOG, "--occupations", listed(file, header, cell)).code == 0
