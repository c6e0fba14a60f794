import io
import json
import subprocess
import zipfile
from concurrent.futures import ThreadPoolExecutor

import imagecodecs
import numpy as np
import pytest

from tests.support.map_server import MapServer, lfp1, second_order
from tests.support.outside import tool
from tests.support.processes import eventually, start_service
from tests.support.sentences import LN02, E, N
from tests.support.tables import rows_of
from tests.support.walker import Walker

PHOTO = bytes(imagecodecs.jpeg8_encode(np.full((8, 8, 3), 90, np.uint8)))
PIPE = {"material": "PE", "diameter": 110}


def survey(service, walker):
    """Two lines that are open at once, a manhole with its photo, and its invert."""
    job = service.new_job("Los3", height="ln02", category="detail")
    for name, place, code, line, attributes in [
        ("1", (0, 0), "WATER", {"key": "w"}, PIPE),
        ("2", (0, -9), "PIT", {"key": "p"}, {}),
        ("3", (5, 5), "WATER", {"key": "w", "arc": True}, {}),
        ("4", (4, -9), "PIT", {"key": "p"}, {}),
        ("5", (10, 0), "WATER", {"key": "w"}, {}),
        ("6", (4, -6), "PIT", {"key": "p"}, {}),
        ("7", (2, 2), "MANHOLE", None, {"diameter": 600, "note": "own"}),
    ]:
        walker.stand(service, *place)
        service.measure(job, name, f"r{name}", code=code, line=line, attributes=attributes)
    service.call("PUT", f"jobs/{job}/photos/f1", params={"point": "r7"}, content=PHOTO)
    service.call(
        "PUT", f"jobs/{job}/constructions/c1", json={"name": "7i", "method": "depth", "parents": ["r7"], "rise": -2}
    )
    return job


def content_of(service, job):
    content = service.get(f"jobs/{job}")
    return [[point | {"occupations": None} for point in content["points"]], content["lines"], content["codes"]]


def test_features_survive_a_kill_and_leave_as_a_plan_and_as_an_archive(serve, started, tmp_path):
    walker = started(Walker())
    first = serve("--source", walker.url, "--pole", 2)
    job = survey(first, walker)
    before = content_of(first, job)
    first.call(
        "POST",
        f"jobs/{job}/occupations",
        json={"request": "cut", "name": "8", "code": "GAS", "seconds": 600, "line": {"key": "g"}},
    )
    first.kill()
    service = serve()
    assert content_of(service, job) == before and service.http.get(f"jobs/{job}/photos/f1").content == PHOTO
    water, pit = before[1]
    assert (water["name"], water["attributes"], pit["area"]) == ("WATER 1", PIPE, pytest.approx(6, abs=0.01))

    invert = rows_of(service.http.get(f"jobs/{job}/export").text)[-1]
    assert (invert["name"], float(invert["h"]), invert["status"]) == ("7i", pytest.approx(LN02 - 2, abs=2e-3), "ok")
    assert "2.000 m below 7" in service.http.get(f"jobs/{job}/report").text

    for ending in "dxf", "gpkg", "geojson":
        (path := tmp_path / f"plan.{ending}").write_bytes(service.http.get(f"jobs/{job}/plan?format={ending}").content)
        seen = subprocess.run([tool("ogrinfo"), "-al", "-q", path], capture_output=True, text=True, check=True).stdout
        wanted = (
            ["Layer (String) = WATER", "Layer (String) = MANHOLE"] if ending == "dxf" else ["= PE", "= 600", "= own"]
        )
        assert all(text in seen for text in wanted) and ("CIRCULARSTRING" in seen) == (ending == "gpkg"), seen

    service.call("PATCH", f"jobs/{job}/lines/w", json={"open": False, "note": "ends at the valve"})
    archive = service.http.get(f"jobs/{job}/archive").content
    assert zipfile.ZipFile(io.BytesIO(archive)).read("photos/f1.jpg") == PHOTO
    other = started(start_service(data_dir=tmp_path / "other"))
    other.new_job("Los3")
    copy = other.call("PUT", "uploads/archives", content=archive)["id"]
    assert content_of(other, copy) == content_of(service, job) != before
    assert (other.get(f"jobs/{copy}")["job"]["name"], other.http.get(f"jobs/{copy}/photos/f1").content) == (
        "Los3 (2)",
        PHOTO,
    )
    last = max(change["number"] for change in other.get(f"jobs/{copy}/history"))
    other.call("POST", f"jobs/{copy}/history/{last}/undo")
    assert content_of(other, copy) == before


def test_what_cannot_be_stored_is_refused_before_anyone_waits(serve, started):
    walker = started(Walker())
    service = serve("--source", walker.url, "--pole", 2)
    job = service.new_job(category="detail")
    for name, east in ("a", 0), ("b", 5):
        walker.stand(service, east, 0)
        service.measure(job, name, name)
    built = {"name": "c", "method": "distances", "parents": ["a", "b"], "lengths": [3, 4]}
    service.call("PUT", f"jobs/{job}/constructions/c", json=built)
    before = content_of(service, job)
    for method, path, body, message in [
        ("PUT", "constructions/d", built, "already a point"),
        ("PUT", "constructions/d", built | {"name": "d", "lengths": [1, 1]}, "do not fix a point"),
        ("PUT", "constructions/c", built | {"parents": ["a", "c"]}, "deleted or has no position"),
        ("PUT", "constructions/a", built | {"name": "d"}, "belongs to a measured point"),
        ("POST", "occupations", {"request": "x", "name": "c"}, "constructed point"),
        ("POST", "occupations", {"request": "x", "name": "x", "line": {"key": "l"}}, "code is empty"),
        (
            "POST",
            "occupations",
            {"request": "x", "name": "x", "code": "GAS", "attributes": {"diameter": "wide"}},
            "number",
        ),
        (
            "POST",
            "occupations",
            {"request": "x", "name": "x", "target": {"kind": "known", "key": "K"}},
            "no known point",
        ),
        ("PUT", "attributes", {"point": "x", "attributes": {}}, "no such point"),
        ("PUT", "photos/f?point=a", b"<svg onload='x'/>", "JPEG or PNG"),
        ("PUT", "photos/f?point=a", PHOTO + bytes(8 * 2**20), "at most 8 MiB"),
        ("PUT", "codes", b"code;kind\nA;curve", "Line 2"),
    ]:
        content = body if isinstance(body, bytes) else json.dumps(body)
        answer = service.http.request(
            method, f"jobs/{job}/{path}", content=content, headers={"Content-Type": "application/json"}
        )
        assert answer.status_code in (400, 404) and message in answer.text, answer.text
    assert content_of(service, job) == before

    service.call("PUT", f"jobs/{job}/codes", content=b"code;kind\nWL;line")
    following = service.new_job("Next")
    assert [code["code"] for code in service.get(f"jobs/{following}")["codes"]] == ["WL"]
    service.call("DELETE", f"jobs/{following}/codes")
    assert "WATER;Wasser;line" in service.http.get(f"jobs/{following}/codes?language=de").text


def test_official_points_are_checked_on_and_a_hanging_host_delays_nothing(serve, started, tmp_path):
    walker = started(Walker())
    mock = started(MapServer([lfp1("1", E, N, LN02), second_order("hfp2", "2", E + 2, N, LN02 - 0.3)]))
    mock.write_settings(tmp_path / "data")
    service = serve("--source", walker.url, "--pole", 2)
    job, place = service.new_job(), {"e": E, "n": N}
    service.call("GET", "maps/control-points", 400, params=place)
    for body in {"enabled": True, "tiles": mock.url}, {"maps": {"tiles": mock.url}}:
        service.call(*(("PATCH", "settings") if "maps" in body else ("PUT", "maps")), 422, json=body)
    assert mock.asked == []

    service.call("PUT", "maps", json={"enabled": True})
    for name in "LFP1 1", "HFP2 2":
        service.call("POST", f"jobs/{job}/control-points", json=place | {"name": name})
    mock.flowing.clear()
    with ThreadPoolExecutor(50) as pool:
        tiles = [pool.submit(service.http.get, f"maps/tiles/photo/22/281/{row}") for row in range(50)]
        eventually(lambda: mock.tiles_asked)
        on_lfp, on_hfp = (service.measure(job, name, purpose="check")["check"] for name in ("LFP1 1", "HFP2 2"))
        assert not any(tile.done() for tile in tiles)
        mock.flowing.set()
    assert {tile.result().headers["content-type"] for tile in tiles} == {"image/jpeg"}
    assert (on_lfp["agrees"], on_lfp["d_h"]) == (True, pytest.approx(0, abs=2e-3))
    # A levelling point's coordinates are rough, so it is its height that fails.
    assert not on_hfp["agrees"] and "cause_pole" in [finding["code"] for finding in on_hfp["findings"]]
