"""Against a listing of swisstopo's LTOP, and through its files."""

import math
import re
from collections import defaultdict

import numpy as np
import pytest

from rover.adjustment.observations import GON, PLAN
from rover.adjustment.quality import qualities
from rover.adjustment.sights import ZenithAngle
from rover.formats.network.mes import write_mes
from rover.formats.points.options import ReadOptions
from rover.geodesy.pack import load_pack
from rover.office.adjust.files import read_files
from rover.office.adjust.given import height_frame, read_points
from rover.office.adjust.network import adjust_network
from rover.survey.network.settings import Settings
from rover.survey.rules import load_rules
from tests.support.gama import gama_network, published
from tests.support.networks import level_table, mes_line, point_table, scattered, session_table, sighted
from tests.support.outside import shared
from tests.support.tables import numbers, rows_of

NEW = ("2000", "2001", "2002", "2003", "2004")
ELLIPSE_95, INTERVAL_95 = 2.45, 1.96


def printed(value, like):
    """With as many decimals as LTOP's text."""
    return "INFINI" if math.isinf(value) else f"{value:.{len(like.partition('.')[2])}f}" + "." * like.endswith(".")


@pytest.fixture
def listing():
    return shared("adjustment/ltop_listing/resultat_demo.prn").read_text("latin-1")


@pytest.fixture
def planned():
    folder, pack = shared("adjustment/ltop_listing"), load_pack()
    frame = height_frame("lv95+ln02", pack)
    found = read_files([folder / "mesures.mes"], ReadOptions(), (), [])
    known = read_points(folder / "coordonnees.coo", frame, pack, ReadOptions(), [])
    return adjust_network(found, known, [], frame, Settings(planned=True, released=NEW), load_rules(), pack)


def test_the_listing_s_points_and_observations_come_out_to_their_printed_digits(rover, listing, tmp_path):
    folder, released = shared("adjustment/ltop_listing"), [word for name in NEW for word in ("--new", name)]
    ran = rover(
        "adjust", folder / "mesures.mes", "--known", folder / "coordonnees.coo", "--from", "lv95+ln02",
        "--residuals", tmp_path / "v.csv", *released,
    )  # fmt: skip
    assert ran.code == 0 and "56 observations, 40 redundant" in ran.err and "28 observations, 23 redundant" in ran.err
    rows = {row["name"]: row for row in ran.rows}
    assert not any(row["h"] for row in ran.rows) and "pre-analysis" in rows["2001"]["status"]
    assert [rows[name]["verdict"] for name in NEW] == ["incomplete", *["accepted"] * 4]
    table = listing[listing.index("FIABILITE EXTERNE") :]
    for name in NEW:
        cells = re.search(rf"^  {name} (.*)", table, re.M)[1].split()
        theirs = [*cells[:4], *cells[-4:]]
        factors = {"na": 1e3, "nb": 1e3, "na_bearing": 1, "nh": 1e3, "sigma_position": 1e3 * ELLIPSE_95}
        factors |= {"sigma_minor": 1e3 * ELLIPSE_95, "sigma_bearing": 1, "sigma_h": 1e3 * INTERVAL_95}
        assert [printed(float(rows[name][column]) * f, "0.00") for column, f in factors.items()] == theirs

    # LTOP lists a station's directions before its distances, and all heights last.
    ours, blocks = rows_of((tmp_path / "v.csv").read_text()), defaultdict(list)
    stations = [n for n, line in enumerate((folder / "mesures.mes").read_text().splitlines(), 1) if line[:2] == "ST"]
    for row in ours:
        station = max(n for n in stations if n < int(row["origin"].rpartition(":")[2]))
        blocks[row["kind"] == "dh", station, row["kind"] == "distance"].append(row)
    theirs = re.findall(r"^ +\d+  (\d{4}) .* \d+\.0 +(\d+\.) +(\d+|INFINI) ", listing, re.M)
    assert len(theirs) == 84
    for row, (target, z, nabla) in zip((row for key in sorted(blocks) for row in blocks[key]), theirs, strict=True):
        size = float(row["nabla"]) * (1e4 if row["unit"] == "gon" else 1e3)
        assert (row["name"], printed(float(row["z"]) * 100, z), printed(size, nabla)) == (target, z, nabla)


def test_the_listing_s_pair_of_points_and_its_groups(planned):
    final = planned.analyses["plan"].final
    (pair,) = qualities(final, PLAN, [("2002", "2003")], 3.5)
    assert [round(axis * 1e3 * ELLIPSE_95, 2) for axis in pair.sigma[:2]] == [1.64, 1.36]
    assert [round(axis * 1e3, 1) for axis in pair.reliability[:2]] == [3.8, 3.4]
    assert [round(axes.bearing / GON, 1) for axes in (pair.sigma, pair.reliability)] == [48.0, 302.8]
    assert {group.name: round(group.redundancy, 3) for group in final.groups()} == {
        "directions": 15.554,
        "distances": 24.446,
    }


def test_curvature_refraction_and_scale_give_the_listing_s_vertical_angles(planned, listing):
    theirs = re.findall(r" (-?\d+\.\d{5}) +1\.5000 1\.6000", listing)
    ours = [100 - o.value / GON for o in planned.measured if isinstance(o, ZenithAngle)]
    assert len(ours) == 28 and ours == pytest.approx(list(map(float, theirs)), abs=1.5e-5)


def test_sessions_and_levelling_of_a_real_file_are_read():
    found = read_files([shared("adjustment/ltop_sessions/C_reseau_barrage_modif.mes")], ReadOptions(), (), [])
    groups = [o.group for o in found.observations]
    assert [groups.count(name) for name in ("gnss", "levelling", "distances", "directions")] == [36, 2, 44, 119]
    assert {(o.session, o.sigma) for o in found.observations if o.group == "gnss" and o.axis == "h"} == {
        (name, 0.003) for name in "012"
    }


MOUNTAINS = {
    "K1": (2_720_000, 1_078_000, 300.0),
    "K2": (2_724_500, 1_078_600, 1400.0),
    "P1": (2_722_000, 1_081_500, 2100.0),
    "P2": (2_722_500, 1_076_000, 650.0),
}
PLUMBS = {"K1": (-3.1, 40, -25), "K2": (-3.0, 55, 10), "P1": (-2.8, -30, 35), "P2": (-3.2, 20, 60)}


def koo(names, plumbs, rounded=()):
    lines = ["$$PK"]
    for name in names:
        e, n, h = np.add(MOUNTAINS[name], 3 * (name in rounded))
        extra = "      {:8.4f}      {:6.1f}{:6.1f}".format(*np.take(plumbs[name], [0, 2, 1])) if plumbs else ""
        lines.append(f"{name:<32}{e:12.4f}{n:12.4f}    {h:10.4f}{extra}")
    return "\n".join(lines)


@pytest.mark.parametrize("options", [[], ["--spatial"]])
@pytest.mark.parametrize("plumbs", [None, PLUMBS])
def test_long_steep_sights_far_from_bern_are_reduced_to_the_truth(rover, file, tmp_path, plumbs, options):
    lines = [line for name in MOUNTAINS for line in sighted(MOUNTAINS, name, MOUNTAINS.keys() - {name}, plumbs=plumbs)]
    places = ["--places", file(koo(["P1", "P2"], plumbs, ["P1", "P2"]), "p.koo")] if plumbs else []
    common = ["--known", file(koo(["K1", "K2"], plumbs), "k.koo"), "--from", "lv95+lhn95", *options]
    ran = rover(
        "adjust", file("\n".join(["$$ME", *lines]), "a.mes"), *common, *places, "--residuals", tmp_path / "v.csv"
    )
    assert ran.code == 0, ran.err
    for row in ran.rows:
        assert numbers(row, "e", "n", "h") == pytest.approx(MOUNTAINS[row["name"]], abs=1.2e-3)
    # Our earth is a sphere, which over 5.5 km is 4 mm off in a one-way height difference.
    for row in rows_of((tmp_path / "v.csv").read_text()):
        assert abs(float(row["v"])) < {"gon": 1e-4 if row["kind"] == "zenith" else 2e-5, "m": 5e-3}[row["unit"]], row


def test_what_we_write_for_ltop_gives_the_same_adjustment(rover, file, tmp_path):
    truth = scattered(3, size=600)
    files = [
        file(session_table(truth, [truth, truth], noise=0.5), "gnss.csv"),
        file(level_table(truth, [("K1", "P1"), ("P1", "P2"), ("P2", "K2")]), "levelling.csv"),
        file("\n".join(["$$ME", *sighted(truth, "P1", ["K1", "P2", "P3"])]), "sights.mes"),
    ]
    first = rover(
        "adjust", *files, "--known", file(point_table(truth)), "--from", "lv95+ln02", "--mes", tmp_path / "out.mes"
    )
    released = [word for name in ("P1", "P2", "P3") for word in ("--new", name)]
    again = rover("adjust", tmp_path / "out.mes", "--known", tmp_path / "out.koo", "--from", "lv95+ln02", *released)
    assert (first.code, again.code) == (0, 0) and len(first.rows) == 7
    for ours, theirs in zip(first.rows, again.rows, strict=True):
        columns = "e", "n", "h", "sigma_position", "sigma_h", "na", "nh"
        assert numbers(ours, *columns) == pytest.approx(numbers(theirs, *columns), abs=5e-5)
    line = next(line for line in (tmp_path / "out.mes").read_text().splitlines() if line.startswith("LHK1"))
    assert (float(line[24:36]), float(line[36:42])) == (float(rows_of(files[0].read_text())[0]["h"]), 20)


def test_a_free_station_and_an_intersection_need_no_places(rover, file):
    truth = scattered(2, size=400)
    lines = sighted(truth, "P1", ["K1", "K2", "K3"])
    for station, other in ("K1", "K2"), ("K2", "K1"):
        lines += [line for line in sighted(truth, station, [other, "P2"]) if not line.startswith("DS")]
    ran = rover(
        "adjust", file("\n".join(["$$ME", *lines]), "a.mes"), "--known", file(point_table(truth)), "--from", "lv95+ln02"
    )
    for row in ran.rows:
        assert numbers(row, "e", "n", "h") == pytest.approx(truth[row["name"]], abs=2e-4)
    assert len(ran.rows) == 5


def test_a_rough_place_never_reduces_a_sight_into_a_height(rover, file):
    truth = scattered(1, size=400)
    lines = [line for line in sighted(truth, "K1", ["K2", "P1"]) if not line.startswith("DSP1")]
    rough = file(point_table(truth, "P", {"P1": 9.0}), "places.csv")
    ran = rover(
        "adjust",
        file("\n".join(["$$ME", *lines]), "a.mes"),
        "--known",
        file(point_table(truth)),
        "--places",
        rough,
        "--from",
        "lv95+ln02",
    )
    row = ran.rows[-1]
    assert (ran.code, row["name"], row["e"], row["h"]) == (1, "P1", "", "") and "was not used" in row["warning"]


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        (mes_line("XX", "B", 1), "not supported"),
        (mes_line("LY", "B", 1), "must follow a line that starts SL"),
        (mes_line("DS", "B", -3), "above 0"),
        (mes_line("RI", "A", 3), "cannot sight itself"),
        (mes_line("ZD", "B", 200), "not the angle"),
        ("DHB                  -1234.56789", "columns 25 to 36"),
        ("DHB\t1.0", "tab"),
        (mes_line("DH", "B", 2.5), "needs a sigma or a length"),
    ],
)
def test_a_bad_line_is_named(rover, file, line, complaint):
    ran = rover(
        "adjust", file(f"$$ME\nSTA\n{line}\n", "a.mes"), "--known", file("name,h\nA,500\n"), "--from", "lv95+ln02"
    )
    assert (ran.code, ran.out) == (2, "") and "a.mes:3" in ran.err and complaint in ran.err


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [("DSP2", "DSP2", "The distance from P1 to P2"), ("S2,K2,264", "S2,K2,265", "E of K2 in session S2")],
)
def test_a_slip_of_hundreds_of_metres_is_named_alone(rover, file, old, new, named):
    truth = scattered(3, size=600)
    lines = sighted(truth, "P1", ["K1", "K2", "P2", "P3"])
    lines = [
        mes_line("DS", "P2", float(line[24:36]) + 400, 2, target=1.8) if line.startswith(old) else line
        for line in lines
    ]
    files = file("\n".join(["$$ME", *lines]), "a.mes"), file(session_table(truth, [truth] * 3).replace(old, new))
    ran = rover(
        "adjust",
        *files,
        "--known",
        file(point_table(truth), "k.csv"),
        "--from",
        "lv95+ln02",
        "--sessions",
        "similarity",
    )
    findings = [line for line in ran.err.splitlines() if line.startswith(("Rejected", "Suspect"))]
    assert (
        ran.code == 1
        and named in findings[0]
        and not [line for line in findings[1:] if "zenith" not in line and "height" not in line]
    )


def test_the_textbook_networks_that_a_mes_file_can_hold_have_their_published_coordinates(rover, file):
    def table(network, unknowns):
        names = dict.fromkeys(unknown.owner for unknown in unknowns)
        rows = (",".join([name, *(str(network.start.get((axis, name), "")) for axis in "enh")]) for name in names)
        return "\n".join(["name,e,n,h", *rows])

    adjusted = 0
    for path in sorted(shared("adjustment/textbook").glob("[12]D/*.gkf")):
        network = gama_network(path)
        if any(o.group == "control" or getattr(o, "setup", "") == "north" for o in network.observations):
            continue
        given = [unknown for unknown in (*network.held, *network.datum) if unknown.kind != "orientation"]
        rough = [unknown for unknown in network.start if unknown.kind != "orientation"]
        ran = rover(
            "adjust", file(write_mes(network.observations, ""), "a.mes"), "--from", "local",
            "--known", file(table(network, given), "k.csv"), "--places", file(table(network, rough), "p.csv"),
            "--datum", "free" if network.datum else "fixed",
        )  # fmt: skip
        assert ran.code < 2, (path.name, ran.err)
        rows, adjusted = {row["name"]: row for row in ran.rows}, adjusted + 1
        for (axis, name), (value, _) in published(path.with_suffix(".adj")).items():
            assert float(rows[name][axis]) == pytest.approx(value, abs=1e-4), (path.name, ran.err)
    assert adjusted == 27
