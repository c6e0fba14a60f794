import re

import httpx
import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from tests.support import sentences
from tests.support.outside import in_own_network
from tests.support.peers import ask, read_until


def test_foreign_hosts_and_origins_are_refused_websockets_included(serve):
    service = serve("--allow-host", "rover.test")
    stream = f"ws://127.0.0.1:{service.port}/api/v1/stream"
    for headers, status in [
        ({}, 200),
        ({"Host": "localhost"}, 200),
        ({"Host": "rover.test:80", "Origin": "http://rover.test:80"}, 200),
        ({"Host": "evil.test"}, 403),
        ({"Host": "127.0.0.1.evil.test"}, 403),
        ({"Origin": "http://evil.test"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
    ]:
        assert service.http.get("position", headers=headers).status_code == status, headers
    with pytest.raises(InvalidStatus, match="403"):
        connect(stream, origin="http://evil.test", proxy=None)
    with connect(stream, origin=service.url, proxy=None) as own:
        assert "stale" in own.recv(10)


@in_own_network
def test_beyond_loopback_every_route_but_the_apps_files_needs_the_token(serve):
    service = serve("--host", "0.0.0.0", "--device", "tcp://0.0.0.0:0")
    assert "▄" in service.log and service.log.count(service.token) == 1
    bearer = {"Authorization": f"Bearer {service.token}"}
    paths = service.call("GET", "openapi.json", headers=bearer)["paths"]
    assert len(paths) > 25
    with httpx.Client(base_url=service.url, trust_env=False) as stranger:
        for path, methods in (paths | {"/api/v1/openapi.json": ["get"]}).items():
            for method in methods:
                assert (
                    stranger.request(method, re.sub(r"{\w+}", "1", path), params={"token": "wrong"}).status_code == 401
                ), path
        assert [stranger.get(path).status_code for path in ("/", "/js/app.js")] == [200, 200]
        assert stranger.get("/device/v1/time").json() == {"err": 9}
        assert stranger.get("/device/v1/time", params={"token": service.token}).json()["err"] == 0
    stream = f"ws://127.0.0.1:{service.port}/api/v1/stream"
    with pytest.raises(InvalidStatus):
        connect(stream, proxy=None)
    with connect(f"{stream}?token={service.token}", proxy=None) as paired:
        assert "stale" in paired.recv(10)

    lines = [
        sentences.sentence(f"PSRVQ,1,{request}") for request in ("TIM", "KEY,wrong", f"KEY,{service.token}", "TIM")
    ]
    with ask(int(re.search(r"device on tcp://0.0.0.0:(\d+)", service.log)[1]), b"".join(lines)) as device:
        assert re.findall(rb"PSRVA,1,\w+,(\d)", read_until(device, lambda data: data.count(b"\n") == 4)) == [
            b"9",
            b"9",
            b"0",
            b"0",
        ]
    service.close()
    assert serve("--host", "0.0.0.0").token == service.token


def test_no_route_opens_a_path_that_the_caller_names(serve, tmp_path):
    service, log = serve(), tmp_path / "log.nmea"
    log.write_bytes(sentences.epoch())
    answers = {
        service.call("PATCH", "settings", 400, json={"receiver": {"source": str(path)}})["detail"]
        for path in (log, tmp_path / "absent", "/dev/null")
    }
    assert len(answers) == 1
    service.call("PATCH", "settings", 400, json={"receiver": {"source": f"file://{log}"}})
    service.call("PATCH", "settings", 422, json={"service": {"models": str(tmp_path)}})
    with ask(service.port, b"GET /../__init__.py HTTP/1.0\r\n\r\n") as climber:
        assert read_until(climber, lambda data: False).startswith(b"HTTP/1.1 404")
    task = service.call("POST", "office/tasks")["task"]
    service.call("PUT", f"office/tasks/{task}/files", params={"role": "log", "name": str(log)}, content=b"replaced")
    assert log.read_bytes() == sentences.epoch()


def test_a_request_past_the_limit_is_refused_before_it_is_read(serve):
    service = serve()
    for request in "POST /api/v1/convert", "PUT /api/v1/office/tasks/x/files":
        with ask(
            service.port, f"{request} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {2**30}\r\n\r\n".encode()
        ) as sender:
            assert read_until(sender, lambda data: b"}" in data).startswith(b"HTTP/1.1 413")
    unannounced = service.http.post("convert/file?from=lv95&to=lv03", content=(bytes(2**20) for _ in range(17)))
    assert unannounced.status_code == 413
