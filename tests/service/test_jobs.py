import json
import random
import socket
import time

import pytest

from tests.support.levelling import tilt, village
from tests.support.peers import Server, TcpReceiver
from tests.support.processes import eventually
from tests.support.sentences import BRIG, LAT, LN02, E, H, N, stay
from tests.support.tables import rows_of


@pytest.fixture
def receiver(started):
    return started(TcpReceiver(interval=0.05, h=H + 2))


@pytest.fixture
def service(serve, receiver):
    return serve("--source", receiver.url, "--pole", 2)


def begin(service, job, name="1", **more):
    service.call("POST", f"jobs/{job}/occupations", json={"request": name, "name": name, **more})
    return lambda: service.get(f"jobs/{job}/occupations/{name}")


def test_measure_twice_mend_delete_and_undo(service, receiver):
    job = service.new_job(height="ln02")
    first = service.measure(job, "P09", code="bolt")
    assert (first["point"]["verdict"], first["point"]["label"]) == ("incomplete", "897.915 m LN02")
    assert first["occupation"]["pack"].startswith("CHVRF2030-prov") and first["occupation"]["setup"]["pole"] == 2
    receiver.ahead, receiver.fix["h"] = 3700, H + 2.3
    second = service.measure(job, "P09")
    assert (second["point"]["verdict"], second["point"]["h"]) == ("rejected", None)

    def change(**values):
        service.call("PATCH", f"jobs/{job}/occupations", json={"ids": [second["occupation"]["id"]], **values})
        return service.get(f"jobs/{job}")

    assert change(deleted=True)["points"][0]["verdict"] == "incomplete"
    content = change(deleted=False, pole=2.3)
    assert (content["points"][0]["verdict"], content["points"][0]["h"], content["next_name"]) == (
        "accepted",
        pytest.approx(LN02, abs=1e-3),
        "P10",
    )


@pytest.mark.parametrize(
    ("bad", "code"),
    [
        ({"quality": 5}, "gate_fix"),
        ({"sigma": 0.2}, "gate_sigma"),
        ({"age": "30"}, "gate_age"),
        ({"separation": None}, "gate_height"),
    ],
)
def test_the_gate_skips_bad_samples_and_says_why(service, receiver, bad, code):
    good, receiver.fix = receiver.fix, bad | {"h": H + 5}
    eventually(lambda: service.get("position")["h_ellipsoid"] != H and service.get("position")["time"])
    state = begin(service, service.new_job(height="ln02"))
    assert eventually(lambda: state()["skipped"] > 8 and state())["waiting"]["code"] == code
    receiver.fix = good
    assert eventually(lambda: state().get("point"))["h"] == pytest.approx(LN02, abs=1e-3)


def test_a_stale_position_is_never_stored(service, receiver):
    service.fresh_position()
    receiver.silent = True
    eventually(lambda: service.get("position")["age"] > 0.3)
    job = service.new_job()
    state = begin(service, job)
    assert eventually(lambda: state()["waiting"])["code"] == "gate_stale" and state()["samples"] == 0
    service.call("POST", f"jobs/{job}/occupations", 409, json={"request": "other", "name": "2"})
    assert service.call("DELETE", "occupation")["state"] == "cancelled"
    assert service.get(f"jobs/{job}")["points"] == []


def test_old_epochs_in_one_burst_make_no_point(serve, started):
    stalled = started(Server(lambda connection: stalled.closed.wait()))
    service = serve("--source", stalled.url)
    state = begin(service, service.new_job(seconds=30))
    eventually(lambda: stalled.connections)[0].sendall(stay(0, 60))
    assert eventually(lambda: state()["samples"] == 59 and state())["state"] == "running"


def test_a_pole_that_moves_starts_the_average_again(service, receiver):
    state = begin(service, service.new_job(seconds=3))
    eventually(lambda: state()["samples"] > 2)
    receiver.fix["lat"] = LAT + 1 / 111_200
    assert eventually(lambda: state().get("point"))["n"] == pytest.approx(N + 1, abs=2e-3)


def test_a_request_repeated_after_a_dropped_connection_stores_one_point(service):
    job, body = service.new_job(), json.dumps({"request": "once", "name": "1"})
    with socket.create_connection(("127.0.0.1", service.port)) as dropped:
        head = f"POST /api/v1/jobs/{job}/occupations HTTP/1.1\r\nHost: localhost\r\n"
        head += f"Content-Type: application/json\r\nContent-Length: {len(body)}"
        dropped.sendall(f"{head}\r\n\r\n{body}".encode())
        eventually(lambda: service.get("position")["occupation"])
    assert {service.measure(job, "1", "once")["occupation"]["id"] for _ in range(3)} == {1}
    assert [point["occupations"] for point in service.get(f"jobs/{job}")["points"]] == [[1]]


def test_a_confirmed_point_survives_sigkill_at_any_moment(serve, started):
    receiver, chance, confirmed = started(TcpReceiver(interval=0.01)), random.Random(4), {}
    for kill in range(21):
        service = serve("--source", receiver.url)
        job = service.new_job(seconds=0.02)
        stored = {point["name"]: point for point in service.get(f"jobs/{job}")["points"]}
        assert {name: stored[name]["h"] for name in confirmed} == confirmed
        assert all(len(point["occupations"]) == 1 for point in stored.values())
        for number in range(chance.randint(1, 3)):
            confirmed[f"{kill}-{number}"] = service.measure(job, f"{kill}-{number}")["point"]["h"]
        if chance.random() < 0.7:  # otherwise straight after a confirmation
            begin(service, job, f"{kill}-last")
            time.sleep(chance.uniform(0, 0.06))
        service.kill()


def test_known_points_check_and_stake_out(service):
    job = service.new_job()
    file = f"Nr;Y;X;Höhe\n0012;602'030,680;191'775,030;{LN02}\nB;602030,680;191795,030;899,915\n"
    file = (file + "flat;602040;191780;\n").encode("cp1252")
    assert service.call("POST", f"jobs/{job}/known?frame=lv03%2Bln02", content=file)["added"] == 3
    zimmerwald, _, flat = service.get(f"jobs/{job}")["known"]
    assert (zimmerwald["name"], zimmerwald["e"], zimmerwald["label"], flat["h"]) == (
        "0012",
        pytest.approx(E, abs=1e-3),
        "897.915 m LN02",
        None,
    )
    assert service.measure(job, "0012", purpose="check")["check"]["agrees"]
    way = service.fresh_position(job=job, stake=2)["stake"]
    assert (way["d_n"], way["cut"], way["design"]) == (
        pytest.approx(20, abs=2e-3),
        pytest.approx(-2, abs=1e-3),
        "899.915 m LN02",
    )
    assert service.fresh_position(job=job, stake=3)["stake"]["cut"] is None
    refusal = service.call(
        "POST",
        f"jobs/{job}/known?frame=lv95%2Bln02",
        400,
        content=b"name,e,n,h\nC,2600000,1200000,500\nD,600000,200000,500",
    )
    assert "line 3" in refusal["detail"] and len(service.get(f"jobs/{job}")["known"]) == 3


def test_known_chvrf_heights_keep_their_own_epochs(service):
    job = service.new_job()
    service.call(
        "POST",
        f"jobs/{job}/known?frame=lv95%2Bchvrf",
        content=b"name,e,n,h,epoch\nA,2642200,1129600,700,2000\nB,2642200,1129610,700,",
    )
    assert [point["label"] for point in service.get(f"jobs/{job}")["known"]] == [
        "700.000 m CHVRF2030-prov 2000.0",
        "700.000 m CHVRF2030-prov 2030.0",
    ]


def test_a_job_with_a_local_fit_gives_local_ln02_and_names_it(service, receiver, rover, tmp_path):
    (tmp_path / "village.csv").write_text(village())
    rover("fit", tmp_path / "village.csv", "-o", tmp_path / "brig.json")
    job, receiver.fix = service.new_job(height="ln02"), BRIG
    assert service.call("PUT", f"jobs/{job}/fit", content=(tmp_path / "brig.json").read_bytes())["fit"] == "brig"
    local = service.fresh_position(height="ln02", job=job)
    point, plain = service.measure(job, "1")["point"], service.fresh_position(height="ln02")
    assert (point["h"], point["fit"], local["fit"]) == (local["h"], "brig", "brig")
    assert point["h"] - plain["h"] == pytest.approx(tilt(point["e"], point["n"]) - 33.5 * 1.41e-3, abs=5e-4)
    service.call("PUT", f"jobs/{job}/fit", 400, content=b"{}")


def test_downloads_in_any_frame_keep_text_as_text(service):
    job = service.call("POST", "jobs", json={"request": "z", "name": "Zürich/1", "settings": {"seconds": 0.2}})["id"]
    service.measure(job, "=cmd|'/C calc'!A0", note="<script>alert(1)</script>", code="@SUM(1)")
    download = service.http.get(f"jobs/{job}/export", params={"frame": "lv03+ln02"})
    (row,) = rows_of(download.text)
    assert (row["name"][:2], row["code"][:2], row["frame"], float(row["e"])) == (
        "'=",
        "'@",
        "LN02",
        pytest.approx(602030.680, abs=1e-3),
    )
    assert download.headers["content-disposition"].endswith("Z%C3%BCrich_1_LN02.csv")
    (feature,) = service.get(f"jobs/{job}/export", frame="etrs89", format="geojson")["features"]
    assert feature["geometry"]["coordinates"][1:] == pytest.approx([LAT, H])
    assert service.http.get(f"jobs/{job}/export", params={"format": "xtf"}).content[:2] == b"PK"
    page = service.http.get(f"jobs/{job}/report").text
    assert "<script>" not in page and "&lt;script&gt;" in page


def test_bad_requests_get_a_message(serve):
    service = serve()
    service.new_job()
    for method, path, body, status, words in [
        ("GET", "jobs/99", None, 404, "no job 99"),
        ("POST", "jobs", {"request": "x", "name": "Job"}, 400, "already a job"),
        ("POST", "jobs", {"request": "x", "name": "B", "settings": {"level": 9}}, 400, "tolerance level"),
        ("POST", "jobs/1/occupations", {"request": "x", "name": " "}, 400, "name is empty"),
        ("POST", "jobs/1/occupations", {"request": "x", "name": "1", "purpose": "check"}, 400, "no known point"),
        ("PATCH", "jobs/1/occupations", {"ids": [7], "pole": 2}, 404, "no occupation 7"),
    ]:
        assert words in service.call(method, path, status, json=body)["detail"]
