import json
import math
import struct

import pytest

from tests.support.drawings import dxf
from tests.support.outside import shared
from tests.support.processes import eventually
from tests.support.sentences import LN02, E, N
from tests.support.tables import rows_of
from tests.support.walker import Walker

SURFACE = f"""<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2"><Units><Metric linearUnit="meter"/></Units>
<Surfaces><Surface name="Bed"><Definition surfType="TIN"><Pnts><P id="1">{N} {E} 897</P><P id="2">{N} {E + 10} 898</P>
<P id="3">{N + 10} {E} 897</P></Pnts><Faces><F>1 2 3</F></Faces></Definition></Surface></Surfaces></LandXML>"""


@pytest.fixture
def site(serve, started):
    walker = started(Walker())
    service = serve("--source", walker.url, "--pole", 2)
    assert service.new_job(height="ln02", category="detail") == 1
    return service, walker


def upload(service, key, content, expect=200, **query):
    return service.call("PUT", f"uploads/jobs/1/drawings/{key}", expect, content=content, params={"name": key} | query)


def way(service, key, index=0, **more):
    return service.get("position", job=1, target=json.dumps({"kind": "feature", "key": key, "index": index} | more))[
        "stake"
    ]


def codes(answer):
    return [doubt["code"] for doubt in answer["doubts"]]


def features_of(packed):
    """Each feature's vertices, by the layout that the format documents."""
    count, vertices = struct.unpack_from("<2I", packed, 8)
    for index in range(count):
        _, _, first, many, _, _ = struct.unpack_from("<6I", packed, 24 + 32 * vertices + 24 * index)
        yield [struct.unpack_from("<4d", packed, 24 + 32 * at) for at in range(first, first + many)]


def test_a_drawing_of_one_long_axis_or_one_wide_surface_is_shown_whole(site):
    axis = dxf(lambda space, _: space.add_lwpolyline([(E, N), (E + 500, N + 100), (E + 3000, N + 2500)]))
    wide = SURFACE.replace(f"{E + 10}", f"{E + 3000}").replace(f"{N + 10}", f"{N + 2500}").encode()
    for key, content in ("axis", axis), ("wide", wide):
        assert upload(site[0], key, content)["bounds"] == pytest.approx([E, N, E + 3000, N + 2500], abs=1e-3)


def test_a_design_height_that_damage_has_changed_is_neither_drawn_nor_staked(site, serve, tmp_path):
    service, walker = site
    upload(service, "bed", SURFACE.encode())
    service.call("PATCH", "jobs/1/drawings/bed", json={"height": "ln02"})
    service.measure(1, "1", target={"kind": "feature", "key": "bed", "index": 0})
    service.close()
    store = tmp_path / "data/jobs.sqlite3"
    store.write_bytes(store.read_bytes().replace(struct.pack("<d", 898), struct.pack("<d", 898.125)))
    service = serve("--source", walker.url, "--pole", 2)
    for path in "drawings/bed", "stake-report":
        assert "is damaged" in service.call("GET", f"jobs/1/{path}", 400)["detail"]
    stake = way(service, "bed")
    assert list(stake) == ["error"] and "is damaged" in stake["error"]


def test_an_arc_of_the_real_cadastre_is_staked_to_a_millimetre(site):
    service, walker = site
    about = upload(service, "av", shared("drawings/dm01_so_254900.itf").read_bytes())
    assert {"parcel", "building", "boundary_point", "lfp"} <= {layer["kind"] for layer in about["layers"]}
    # A parcel's boundary as the file has it: LIPT, ARCP, LIPT. Its centre is where the chords' bisectors meet.
    start, on_arc, end = 2611861.902 + 1233831.881j, 2611879.764 + 1233826.450j, 2611897.081 + 1233819.471j
    a, b = on_arc - start, end - start
    centre = start + (abs(a) ** 2 * b - abs(b) ** 2 * a) / (2j * (a.conjugate() * b).imag)
    radius, outward = abs(start - centre), (on_arc - centre) / abs(on_arc - centre)
    arc_length = 2 * radius * math.asin(abs(a) / 2 / radius)
    assert abs((a / b).imag * b) > 0.5  # so far from its chord

    index, segment = next(
        (index, at)
        for index, vertices in enumerate(features_of(service.http.get("jobs/1/drawings/av").content))
        for at in range(len(vertices) - 1)
        if [complex(*vertex[:2]) for vertex in vertices[at : at + 2]] == [start, end]
    )
    pole = on_arc + 1.5 * outward
    walker.stand(service, pole.real - E, pole.imag - N)
    found = way(service, "av", index, segment=segment)
    expected = -1.5 * outward.real, -1.5 * outward.imag, arc_length, -1.5, radius
    assert [found[name] for name in ("d_e", "d_n", "chainage", "offset", "radius")] == pytest.approx(expected, abs=1e-3)
    assert (found["cut"], codes(found)) == (None, ["design_no_height"])
    station = way(service, "av", index, segment=segment, chainage=arc_length, offset=-1.5)
    assert (station["d_e"], station["d_n"]) == pytest.approx((0, 0), abs=1e-3)


def test_a_drawing_s_heights_count_only_once_their_system_is_stated(site):
    service, walker = site

    def draw(space, _):
        space.add_line((E, N, 897), (E + 10, N, 898), {"layer": "+Kerb"})
        space.add_point((E + 1, N + 1, 0))
        space.add_line((0, 0), (297, 0))

    about = upload(service, "d", dxf(draw))
    assert (about["system"], about["heights"], about["notes"][-1]["code"]) == (None, [897, 898], "design_outside")
    walker.stand(service, 4, -1)
    unstated = way(service, "d")
    assert (unstated["cut"], unstated["design"], codes(unstated)) == (None, None, ["design_unstated"])
    stored = service.measure(1, "1", target={"kind": "feature", "key": "d", "chainage": 4, "offset": 0.9})
    assert (stored["staked"]["d_n"], stored["staked"]["d_h"]) == (pytest.approx(-0.1, abs=1e-3), None)

    service.call("PATCH", "jobs/1/drawings/d", json={"height": "lhn95"})
    assert way(service, "d")["cut"] == pytest.approx(897.906 - 897.4, abs=2e-3)
    service.call("PATCH", "jobs/1/drawings/d", json={"height": "ln02"})
    stated = way(service, "d")
    assert (stated["cut"], stated["design"], codes(stated)) == (
        pytest.approx(LN02 - 897.4, abs=2e-3),
        "897.400 m LN02",
        [],
    )
    assert (way(service, "d", 1)["cut"], codes(way(service, "d", 1))) == (None, ["design_no_height"])
    assert "runs from" in way(service, "d", chainage=11)["error"] and "no such" in way(service, "d", 2)["error"]

    (row,) = rows_of(service.http.get("jobs/1/stake-report", params={"format": "csv"}).text)
    numbers = [float(row[name]) for name in ("design_n", "d_e", "d_n", "d_h", "chainage", "offset")]
    assert numbers == pytest.approx([N - 0.9, 0, -0.1, LN02 - 897.4, 4, 1], abs=2e-3)
    assert (row["design"], row["frame"], row["status"], row["warning"]) == ("'+Kerb", "LN02", "ok", "")
    assert "Rapport d’implantation" in service.http.get("jobs/1/stake-report", params={"language": "fr"}).text
    service.call("PATCH", "jobs/1/features/drawing/d", json={"deleted": True})
    assert "design is deleted" in service.http.get("jobs/1/stake-report").text


def test_cut_and_fill_against_a_surface_needs_the_surface_and_the_pole(site):
    service, walker = site
    upload(service, "s", SURFACE)
    service.call("PATCH", "jobs/1/drawings/s", json={"height": "ln02"})
    walker.stand(service, 3, 3, up=-1)
    assert way(service, "s")["cut"] == pytest.approx(LN02 - 1 - 897.3, abs=2e-3)
    walker.stand(service, 8, 8)
    assert (way(service, "s")["cut"], codes(way(service, "s"))) == (None, ["design_no_height"])
    walker.stand(service, 3, 3)
    service.call("PATCH", "settings", json={"antenna": {"pole": None}})
    assert eventually(lambda: (found := way(service, "s"))["cut"] is None and codes(found)) == ["pole_unknown"]


def test_heights_from_a_building_s_zero_are_doubted(site):
    service, walker = site
    upload(service, "d", dxf(lambda space, _: [space.add_point((E, N, h)) for h in (2.5, 897)]))
    service.call("PATCH", "jobs/1/drawings/d", json={"height": "ln02"})
    walker.stand(service, 0, 0)
    assert [codes(way(service, "d", index)) for index in (0, 1)] == [["design_low"], []]


def test_a_drawing_that_cannot_be_placed_changes_nothing(site, tmp_path):
    service, _ = site
    old_frame = dxf(lambda space, _: space.add_point((602030.68, 191775.06)))
    assert "looks like LV03" in upload(service, "x", old_frame, 400)["detail"]
    assert upload(service, "x", b"neither fish nor fowl", 400)["detail"]
    assert service.get("jobs/1")["drawings"] == [] and not list((tmp_path / "data/maps/uploads").iterdir())
    assert upload(service, "x", old_frame, position="lv03")["bounds"][:2] == pytest.approx([E, N], abs=0.05)
