import json

import pytest

from tests.support.processes import eventually, start_service
from tests.support.sentences import BRIG_VELOCITY, LAT, LN02, LON, E, H, N, stay
from tests.support.tables import rows_of

BRIG = {"e": 2642200, "n": 1129600, "h": 700}


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    running = start_service(data_dir=tmp_path_factory.mktemp("data"))
    yield running
    running.close()


def test_a_height_at_another_epoch(service):
    one = service.get("epoch", **BRIG, epoch=2000)
    assert (one["h"], one["epoch"], one["frame"]) == (
        pytest.approx(700 + 30 * BRIG_VELOCITY, abs=2e-4),
        2030.0,
        "CHVRF2030-prov",
    )
    points = [
        BRIG | {"epoch": 2000},
        BRIG | {"epoch": 2000, "to_epoch": 2030},
        BRIG | {"e": 0, "epoch": 2000, "name": "far"},
    ]
    same, own, far = service.call("POST", "epoch", json={"points": points, "to_epoch": 2000})["points"]
    assert (same["h"], own["h"], far["h"], far["status"]) == (700, one["h"], None, "outside the Swiss grids")
    assert "epoch" in service.call("GET", "epoch", 422, params=BRIG)["detail"]


def test_any_pair_of_frames(service):
    one = service.call("GET", f"convert?from=etrs89&to=lv95+ln02&lat={LAT}&lon={LON}&h={H}")
    assert (one["e"], one["n"], one["h"]) == pytest.approx((E, N, LN02), abs=1e-3)
    body = {"from": "lv95+ln02", "to": "etrs89", "points": [{"e": E, "n": N, "h": LN02}, {"e": E, "n": N}]}
    back, flat = service.call("POST", "convert", json=body)["points"]
    assert (back["lat"], back["h"], flat["h"]) == (pytest.approx(LAT, abs=1e-8), pytest.approx(H, abs=1e-3), None)
    assert "epoch" in service.call("POST", "convert", 400, json=body | {"from": "lv95+chvrf"})["detail"]


def test_a_file(service):
    response = service.http.post(
        "convert/file",
        params={"from": "lv95+ln02", "to": "etrs89", "columns": "h=Wert"},
        content=f"Y;X;Wert\n{E};{N};{LN02}",
    )
    assert float(rows_of(response.text)[0]["h"]) == pytest.approx(H, abs=1e-3)
    assert "1 of 1 points converted." in json.loads(response.headers["rover-notes"])


@pytest.mark.parametrize(("content", "state"), [(stay(0, 40), "done"), (b"nothing", "failed")], ids=["log", "junk"])
def test_an_office_task(service, content, state):
    task = f"office/tasks/{service.call('POST', 'office/tasks')['task']}"
    service.call("PUT", f"{task}/files?role=log&name=day.nmea", content=content)
    service.call("POST", f"{task}/start", json={"height": "ln02", "job": "Day", "stops": 30, "pole": 0})
    outcome = eventually(lambda: (now := service.get(task))["state"] != "running" and now, 60)
    assert outcome["state"] == state and any("day.nmea" in line for line in outcome["lines"])
    if state == "done":
        assert len(rows_of(service.http.get(f"{task}/rows").text)) == 40
        assert service.get(f"jobs/{outcome['job']}")["points"][0]["label"] == "897.915 m LN02"
