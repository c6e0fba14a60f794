"""An adjustment between other commands: their files as its control points, and its results as their input."""

from dataclasses import replace

import pytest

from rover.survey.store import JobStore
from tests.support.network_jobs import TRUTH, by_name, results
from tests.support.networks import occupations, point_table, stored_job

IN_LN02 = "--from", "lv95+ln02"


@pytest.fixture
def measured(tmp_path):
    """Its GNSS heights are 55 mm above the levelled ones."""
    stored_job(tmp_path / "data", {}, [replace(o, purpose="measure") for o in occupations(TRUTH, [TRUTH, TRUTH])])


@pytest.fixture
def fit(rover, file, tmp_path):
    corners = [(2_639_000 + 3000 * (at % 2), 1_129_000 + 3000 * (at // 2)) for at in range(4)]
    both = "name,e,n,ln02,chvrf\n" + "".join(f"C{at},{e},{n},700.06,700\n" for at, (e, n) in enumerate(corners))
    rover("fit", file(both, "both.csv"), "-o", tmp_path / "village.json")
    return tmp_path / "village.json"


def give_job(fit):
    with JobStore(fit.parent / "data") as store:
        store.save_job(replace(store.job_named("Net"), fit=fit.read_text()))


def test_control_points_may_be_a_geopackage(rover, file, tmp_path):
    rover("convert", file(point_table(TRUTH)), *IN_LN02, "--to", "lv95+ln02", "-o", tmp_path / "known.gpkg")
    lines = file("from,to,dh,length\nK1,A,1.5,100\n", "lines.csv")
    assert by_name(rover("adjust", lines, "--known", tmp_path / "known.gpkg", *IN_LN02).rows)["A"]["h"] == "701.50000"


def test_the_rows_of_a_fitted_job_name_its_fit(rover, tmp_path, measured, fit):
    give_job(fit)
    rover("adjust", "--job", "Net", "-o", tmp_path / "out.csv")
    converting = "convert", tmp_path / "out.csv", *IN_LN02, "--to", "lv95+chvrf"
    assert "in the local fit 'village'" in rover(*converting).err
    h = by_name(rover(*converting, "--fit", fit).rows)["P1"]["h"]
    assert float(h) == pytest.approx(float(results(rover, "--to", "lv95+chvrf")["P1"]["h"]), abs=3e-4)


@pytest.mark.parametrize("imported", [False, True])
@pytest.mark.parametrize("levelled", [False, True])
def test_control_heights_from_htrans_alone_are_doubted_in_a_fitted_job(rover, file, measured, fit, imported, levelled):
    earlier = ("adjust", "--job", "Net", "--known", file(point_table(TRUTH))) if levelled else ("job", "export", "Net")
    known = file(rover(*earlier).out, "known.csv")
    give_job(fit)
    if imported:
        rover("job", "import", "Net", known, *IN_LN02)
    rows = by_name(rover("adjust", "--job", "Net", "--new", "P1", *() if imported else ("--known", known)).rows)
    assert ("HTRANS alone" in rows["K1"]["warning"], bool(rows["P1"]["warning"])) == (not levelled, not levelled)


@pytest.mark.parametrize("frame", [None, "lv95+ln02", "lv95+chvrf"])
def test_heights_that_were_adjusted_onto_the_levelled_ones_make_no_fit(rover, file, tmp_path, measured, frame):
    known = file(point_table(TRUTH), "known.csv")
    rover("adjust", "--job", "Net", "--known", known, "--apply", "-o", tmp_path / "gnss.csv")
    if frame:
        rover("job", "export", "Net", "--to", frame, "-o", tmp_path / "gnss.csv")
    ran = rover("fit", known, tmp_path / "gnss.csv", "--measured-frame", frame or "lv95+ln02")
    assert ran.code == 2 and "--withdraw" in ran.err
