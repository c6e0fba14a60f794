"""The running service, between a simulated receiver and a simulated caster."""

import json
import socket
import stat

import pytest
from websockets.sync.client import connect

from tests.support.peers import MockCaster, SerialReceiver, TcpReceiver
from tests.support.processes import eventually, free_port
from tests.support.sentences import BRIG, LHN95, LN02, E, H, N, base_message, epoch, gga, message, stay

ZIMMERWALD_XYZ = 4331291.111, 567554.822, 4633127.010


def test_position_and_stream(serve, started):
    service = serve("--source", started(TcpReceiver(h=H + 2)).url, "--pole", 2)
    position = service.fresh_position(height="ln02")
    assert (position["e"], position["n"], position["h"]) == pytest.approx((E, N, LN02), abs=1e-3)
    assert (position["label"], position["fix"], position["status"], position["provisional"]) == (
        "897.915 m LN02",
        "fixed",
        "ok",
        False,
    )
    with connect(f"ws://127.0.0.1:{service.port}/api/v1/stream?epoch=measurement", proxy=None) as stream:
        messages = [json.loads(stream.recv(10)) for _ in range(4)]
    assert {message["label"] for message in messages} == {"897.716 m CHVRF2030-prov 2026.5"}
    assert messages[0].keys() == position.keys() and messages[0]["time"] < messages[-1]["time"]
    assert "not an epoch" in service.call("GET", "position?epoch=soon", 400)["detail"]
    assert "stale" in service.get("openapi.json")["components"]["schemas"]["PositionAnswer"]["required"]


def test_a_serial_receiver_that_is_late_then_unplugged_then_back(serve, started, tmp_path):
    caster, port = started(MockCaster(base_message() + message(1077, bytes(range(256))))), tmp_path / "ttyACM0"
    service = serve("--source", f"{port}@115200", "--ntrip", caster.address())
    assert "Plug the receiver in" in service.link("receiver", "port_missing")["message"]
    assert service.get("position")["h"] is None
    for _ in range(2):
        receiver = started(SerialReceiver(port))
        service.fresh_position()
        heard = eventually(lambda: len(receiver.heard) > 1000 and bytes(receiver.heard))  # noqa: B023
        assert heard == (caster.frames * 1000)[: len(heard)]
        receiver.close()
        service.link("receiver", "port_missing")
        eventually(lambda: service.get("position")["stale"])


def test_the_baud_rate_is_found_and_a_wrong_one_is_named(serve, started, tmp_path):
    started(SerialReceiver(tmp_path / "port", baud=38400))
    service = serve("--source", tmp_path / "port", "--baud", 9600)
    assert "baud rate is probably wrong" in service.link("receiver", "wrong_baud")["message"]
    service.call("PATCH", "settings", json={"receiver": {"source": str(tmp_path / "port"), "baud": 0}})
    assert service.link("receiver", "receiving")["baud"] == 38400


def test_a_position_is_stale_within_three_seconds_by_its_own_age(serve, started):
    receiver = started(TcpReceiver(interval=1.0))
    service = serve("--source", receiver.url)
    service.fresh_position()
    receiver.silent, seen = True, []
    eventually(lambda: seen.append(service.get("position")) or seen[-1]["age"] >= 3)
    assert all(position["stale"] == (position["age"] > 2.5) for position in seen if abs(position["age"] - 2.5) > 0.1)
    receiver.silent = False
    service.fresh_position()


def test_a_browser_that_never_reads_delays_no_one(serve, tmp_path):
    (tmp_path / "log").write_bytes(stay(0, 6000))
    service = serve("--source", tmp_path / "log", "--speed", 1500)
    with socket.socket() as dead:
        dead.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        dead.connect(("127.0.0.1", service.port))
        upgrade = "Upgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Version: 13\r\n"
        upgrade += "Sec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ=="
        dead.sendall(f"GET /api/v1/stream HTTP/1.1\r\nHost: localhost\r\n{upgrade}\r\n\r\n".encode())
        assert dead.recv(12) == b"HTTP/1.1 101"
        service.link("receiver", "replay_ended", 60)
    assert service.get("position")["time"] == "2026-07-02T13:39:59.000Z"


def test_a_replay_is_labelled_never_dated_by_the_clock_and_goes_stale(serve, tmp_path):
    (tmp_path / "log").write_bytes(b"".join(gga(f"12000{second}.00") for second in range(6)))
    service = serve("--source", tmp_path / "log", "--speed", 10)
    service.link("receiver", "replay_ended")
    position = eventually(lambda: (p := service.get("position"))["stale"] and p)
    assert (position["origin"], position["h"], position["notes"]) == ("replay", None, ["no_date"])
    service.close()
    looping = serve("--source", tmp_path / "log", "--speed", 50, "--loop", "--date", "2026-07-02")
    eventually(lambda: looping.fresh_position()["time"].endswith("05.000Z"))
    eventually(lambda: not looping.fresh_position()["time"].endswith("05.000Z"))


def test_what_the_corrections_say(serve, started):
    antenna = message(1008, b"\x07\x05TRM57\x00\x00")
    caster = started(MockCaster(base_message(ZIMMERWALD_XYZ, antenna_height=0.25) + antenna))
    service = serve("--source", started(TcpReceiver(h=H + 30)).url, "--ntrip", caster.address())
    base = eventually(
        lambda: (b := service.get("status")["base"]) and b["baseline"] and b["messages"][0]["interval"] and b
    )
    assert (base["station"], base["antenna"], base["antenna_height"], base["baseline"], base["height_difference"]) == (
        7,
        "TRM57",
        0.25,
        30,
        30,
    )
    assert [entry["type"] for entry in base["messages"]] == [1006, 1008]
    assert base["position"]["e"] == pytest.approx(E, abs=2e-3)
    eventually(lambda: service.get("status")["corrections"]["connected_seconds"] >= 1)
    service.call("PATCH", "settings", json={"corrections": {"enabled": False}})
    assert service.get("status")["corrections"]["state"] == "off"
    eventually(lambda: all(connection.fileno() < 0 for connection in caster.connections))


@pytest.mark.parametrize(
    ("stream", "fix"), [(base_message(ZIMMERWALD_XYZ), "base"), (epoch(), "fixed")], ids=["RTCM", "NMEA"]
)
def test_ntrip_as_the_source(serve, started, stream, fix):
    service = serve("--source", started(MockCaster(stream)).address())
    position = eventually(lambda: (p := service.get("position", height="lhn95"))["h"] and p)
    assert (position["fix"], position["h"]) == (fix, pytest.approx(LHN95, abs=2e-3))


def test_a_wrong_password_is_mended_in_the_app_and_never_shown(serve, started, tmp_path):
    caster = started(MockCaster(login="me:r1ght-secret"))
    service = serve("--source", started(TcpReceiver()).url, "--ntrip", caster.address(login="me:wr0ng-secret"))
    assert service.link("corrections", "login")["state"] == "stopped"
    login = {"host": "127.0.0.1", "port": caster.port, "user": "me", "mountpoint": "NEAR"}
    answers = [
        service.get("status"),
        service.call("PATCH", "settings", json={"corrections": {"caster": login | {"password": "r1ght-secret"}}}),
    ]
    service.link("corrections", "receiving")
    answers += [
        service.call("PATCH", "settings", 422, json={"corrections": {"caster": {"password": "r1ght-secret"}}}),
        service.get("settings"),
    ]
    service.close()
    assert "secret" not in json.dumps(answers) + service.log
    holders = [path for path in (tmp_path / "data").rglob("*") if path.is_file() and b"secret" in path.read_bytes()]
    assert [(path.name, stat.S_IMODE(path.stat().st_mode)) for path in holders] == [("settings.toml", 0o600)]

    again, other = serve(), started(MockCaster())
    again.link("corrections", "receiving")
    again.call("POST", "mountpoints", json=login | {"port": other.port})
    assert b"Basic bWU6\r\n" in other.requests[0]  # "me:" and no password


def test_a_password_from_the_environment_is_not_saved(serve, started, tmp_path):
    caster = started(MockCaster(login="me:env-secret"))
    service = serve("--ntrip", caster.address(login="me"), environment={"ROVER_NTRIP_PASSWORD": "env-secret"})
    service.link("corrections", "receiving")
    service.call("PATCH", "settings", json={"corrections": {"epoch": "reference"}})
    assert "secret" not in (tmp_path / "data/settings.toml").read_text()


def test_a_change_of_mountpoint_changes_the_preset_and_withholds_the_height_meanwhile(serve, started):
    caster = started(MockCaster())
    service = serve("--source", started(TcpReceiver(**BRIG)).url, "--ntrip", caster.address(), "--source-epoch", 2000)
    service.link("corrections", "receiving")
    lhn95 = service.fresh_position(height="lhn95")["h"]
    login = {"host": "127.0.0.1", "port": caster.port, "mountpoint": "VRS_LV95LN02"}
    assert [entry["name"] for entry in service.call("POST", "mountpoints", json=login)] == [
        "NEAR",
        "VRS_LV95LN02",
        "FAR",
    ]
    service.call("PATCH", "settings", json={"corrections": {"caster": login}})
    assert service.get("status")["source"] == {
        "epoch": "static",
        "epoch_from": "name",
        "heights": "ln02",
        "heights_from": "name",
    }
    eventually(lambda: service.get("position")["notes"] == ["unsettled"])
    assert service.fresh_position(height="ln02")["h"] == lhn95
    assert b"GGA" in caster.uploads[0]


def test_the_recording_reproduces_the_live_results_exactly(serve, started, rover, tmp_path):
    receiver, caster = started(TcpReceiver(**BRIG)), started(MockCaster())
    service = serve(
        "--source",
        receiver.url,
        "--ntrip",
        caster.address(),
        "--pole",
        2,
        "--source-epoch",
        "reference",
        "--epoch",
        2050,
    )
    live = {}

    def watch(count):
        with connect(f"ws://127.0.0.1:{service.port}/api/v1/stream", proxy=None) as stream:
            goal = len(live) + count
            while len(live) < goal:
                position = json.loads(stream.recv(10))
                live.update({position["time"]: position} if position["time"] else {})

    watch(5)
    service.call("PATCH", "settings", json={"antenna": {"pole": 1.5}, "corrections": {"heights": "ln02"}})
    receiver.hang_up()
    watch(8)
    service.close()
    ran = rover("process", tmp_path / "data/recordings")
    rows = {row["time"]: row for row in ran.rows}
    assert len({position["h"] for position in live.values()}) == 2
    for moment, position in live.items():
        assert all(
            type(position[name])(rows[moment][name]) == position[name]
            for name in ("lat", "lon", "h_ellipsoid", "e", "n", "h", "frame", "epoch", "sigma_h", "fix")
        )
    assert caster.frames in next((tmp_path / "data/recordings").iterdir()).read_bytes()

    replay = serve("--source", tmp_path / "data/recordings", "--speed", 100, "--epoch", 2050)
    replay.link("receiver", "replay_ended")
    assert replay.get("position")["h"] == position["h"]


def test_when_the_disk_fails_there_is_a_warning_and_positions_go_on(serve, started, tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/recordings").write_text("in the way")
    service = serve("--source", started(TcpReceiver()).url)
    eventually(lambda: service.get("status")["recording"]["state"] == "stopped")
    first = service.fresh_position()["time"]
    eventually(lambda: service.fresh_position()["time"] > first)
    (tmp_path / "data/recordings").unlink()
    eventually(lambda: service.get("status")["recording"]["state"] == "recording")


def test_flags_override_the_file_and_are_not_saved(serve, tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/settings.toml").write_text("[antenna]\npole = 1.8\nantenna_offset = 0.1\n")
    service = serve("--pole", 2.5)
    antenna = service.call("PATCH", "settings", json={"antenna": {"tilt_compensated": True}})["antenna"]
    assert (antenna["pole"], antenna["antenna_offset"]) == (2.5, 0.1)
    assert "pole = 1.8" in (tmp_path / "data/settings.toml").read_text()


@pytest.mark.parametrize(
    ("options", "settings", "words"),
    [
        (["--source", "no-such.log"], "", "no serial port"),
        (["--pole", -1], "", "antenna.pole"),
        (["--ntrip", "ntrip://127.0.0.1"], "", "lacks its mountpoint"),
        (["--nmea-out", "out.txt"], "", "cannot be an output"),
        (["--caster-port", 0], "", "--caster-upstream"),
        ([], "[antenna]\npoel = 2", "antenna.poel"),
        ([], "pole = = 2", "TOML"),
        ([], "format_version = 99", "newer"),
    ],
)
def test_a_service_that_cannot_start_says_why(rover, tmp_path, options, settings, words):
    (tmp_path / "settings.toml").write_text(settings)
    ran = rover("serve", "--port", free_port(), "--settings", tmp_path / "settings.toml", *options)
    assert ran.code == 2 and words in ran.err


def test_a_port_in_use(rover):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "Choose another port" in rover("serve", "--port", taken.getsockname()[1]).err
