import base64
import subprocess

import numpy as np
import pytest

from firmware_bridge.messages import rtcm
from firmware_bridge.messages.framer import Framer
from tests.support.outside import tool
from tests.support.peers import MockCaster, Server, ask, read_until
from tests.support.processes import eventually, start_caster
from tests.support.sentences import BRIG, BRIG_VELOCITY, BRIG_XYZ, base_message, gga, message

OBSERVATIONS = message(1077, bytes(range(200)))
STREAM = (
    base_message() + OBSERVATIONS + message(1021) + base_message(antenna_height=1.5) + message(1032) + message(4072)
)
LAT, LON = np.radians([BRIG["lat"], BRIG["lon"]])
UP = np.array([np.cos(LAT) * np.cos(LON), np.cos(LAT) * np.sin(LON), np.sin(LAT)])


def request(mountpoint, *headers):
    return "\r\n".join([f"GET /{mountpoint} HTTP/1.0", "User-Agent: NTRIP test", *headers, "", ""]).encode()


def reply_to(caster, data):
    with ask(caster.port, data) as client:
        return read_until(client, lambda reply: len(reply) > 3 * len(STREAM))


def frames_on(caster, mountpoint):
    reply = reply_to(caster, request(mountpoint))
    assert reply.startswith(b"ICY 200 OK\r\n")
    return Framer().feed(reply)


@pytest.fixture
def caster_on(started):
    def start(frames=STREAM, *options, mountpoint="NEAR", **more):
        upstream = started(MockCaster(frames))
        caster = started(
            start_caster("--upstream", upstream.address(mountpoint), "--date", "2026-07-02", *options, **more)
        )
        caster.upstream = upstream
        return caster

    return start


@pytest.mark.parametrize(
    ("upstream_epoch", "unmoved", "years"),
    [
        ("measurement", "MEASUREMENT", {"REFERENCE": 3.5, "EPOCH_2126.5": 100, "epoch_1993": -33.5}),
        ("reference", "REFERENCE", {"MEASUREMENT": -3.5}),
    ],
)
def test_the_base_moves_along_the_normal_and_all_else_passes(caster_on, upstream_epoch, unmoved, years):
    caster = caster_on(STREAM, "--upstream-epoch", upstream_epoch)
    assert STREAM in b"".join(frames_on(caster, unmoved))
    for mountpoint, moved_by in years.items():
        frames = frames_on(caster, mountpoint)
        base = next(filter(None, map(rtcm.base_position, frames)))
        assert np.subtract(base, BRIG_XYZ) == pytest.approx(
            UP * BRIG_VELOCITY * moved_by, abs=1e-4 + 5e-6 * abs(moved_by)
        )
        assert base_message(base) + OBSERVATIONS + base_message(base, 1.5) + message(4072) in b"".join(frames)
    assert "Message 1021 is withheld" in caster.log and "Message 1032 is withheld" in caster.log
    assert sum(b"/NEAR" in asked for asked in caster.upstream.requests) == 1


def test_a_base_off_the_grid_is_never_passed_off_as_moved(caster_on):
    abroad = base_message((4075580.0, 931854.0, 4801568.0))
    caster = caster_on(abroad * 20)
    assert abroad in frames_on(caster, "MEASUREMENT")
    refusal = reply_to(caster, request("REFERENCE"))
    assert refusal.startswith(b"HTTP/1.1 503") and b"outside the Swiss grids" in refusal and len(refusal) < 512

    network = caster_on(abroad, "--network-rtk")
    assert frames_on(network, "REFERENCE") == []
    eventually(lambda: "outside the Swiss grids" in network.log)


@pytest.mark.parametrize("kind", ["--single-base", "--network-rtk"])
def test_nothing_passes_on_a_moved_mountpoint_before_its_base(caster_on, kind):
    caster = caster_on(OBSERVATIONS * 4, kind)
    with ask(caster.port, request("EPOCH_2100")) as moved:
        assert OBSERVATIONS in frames_on(caster, "MEASUREMENT")
        eventually(lambda: "no 1005 or 1006 has come yet" in caster.log)
        assert moved.recv(9999) == b"ICY 200 OK\r\n\r\n"


def test_each_client_begins_with_a_moved_base_and_hears_of_no_other_epoch(caster_on):
    caster = caster_on(OBSERVATIONS + base_message() + b"".join(map(message, (1300, 1301, 1302))) + OBSERVATIONS)
    with ask(caster.port, request("EPOCH_2100")) as first:
        read_until(first, lambda data: OBSERVATIONS in data)
        numbers = [rtcm.message_number(frame) for frame in frames_on(caster, "EPOCH_2100")]
    assert numbers[0] == 1005 and set(numbers) == {1005, 1077}


def test_a_network_gets_each_clients_own_gga_on_its_own_connection(caster_on):
    caster = caster_on(mountpoint="VRS_LV95LN02")
    in_header = request("REFERENCE", f"Ntrip-GGA: {gga(lat=46.5).decode().strip()}")
    with ask(caster.port, in_header) as first, ask(caster.port, request("MEASUREMENT") + gga(lat=47.25)) as second:
        assert all(OBSERVATIONS in read_until(client, lambda data: OBSERVATIONS in data) for client in (first, second))
    assert sorted(upload.split(b",")[2] for upload in caster.upstream.uploads) == [b"4630.00000000", b"4715.00000000"]
    eventually(lambda: all(connection.fileno() < 0 for connection in caster.upstream.connections))
    assert b"epoch=2030.0 heights=ln02" in reply_to(caster, request(""))


def test_curl_reads_ntrip_2(caster_on, rover):
    caster = caster_on()

    def curl(path):
        options = ["-si", "--noproxy", "*", "-m", "1.5", "-H", "Ntrip-Version: Ntrip/2.0", "-A", "NTRIP curl"]
        return subprocess.run(
            [tool("curl"), *options, f"http://127.0.0.1:{caster.port}/{path}"], capture_output=True
        ).stdout

    head, _, body = curl("MEASUREMENT").partition(b"\r\n\r\n")
    assert b"chunked" in head and len(head) < 512 and len(body) > len(STREAM) and body in STREAM * 100
    assert b"gnss/sourcetable" in curl("") and curl("EPOCH_12").startswith(b"HTTP/1.1 404")
    assert reply_to(caster, request("OTHER")).startswith(b"SOURCETABLE 200 OK")
    assert rover("mountpoints", f"ntrip://127.0.0.1:{caster.port}").out.startswith("MEASUREMENT\tRTCM 3\tbase")


def test_credentials(caster_on, rover):
    assert (
        "give it a user and a password" in rover("caster", "--upstream", "tcp://127.0.0.1:1", "--host", "0.0.0.0").err
    )
    caster = caster_on(environment={"ROVER_CASTER_LOGIN": "me:secret"})
    replies = [
        reply_to(caster, request("REFERENCE", f"Authorization: Basic {base64.b64encode(login).decode()}"))
        for login in (b"me:wrong", b"me:secret")
    ]
    assert [reply[:10] for reply in replies] == [b"HTTP/1.1 4", b"ICY 200 OK"]


def test_limits_on_headers_and_clients(caster_on):
    caster = caster_on(STREAM, "--max-clients", 2)
    assert reply_to(caster, request("REFERENCE", "X: " + "x" * 9000)).startswith(b"HTTP/1.1 431")
    assert reply_to(caster, b"\x16\x03\x01 hello\r\n\r\n").startswith(b"HTTP/1.1 400")
    with ask(caster.port, request("REFERENCE")) as first, ask(caster.port, request("REFERENCE")) as second:
        assert first.recv(3) == second.recv(3) == b"ICY"
        assert reply_to(caster, request("REFERENCE")).startswith(b"HTTP/1.1 503")
    eventually(lambda: reply_to(caster, request("REFERENCE")).startswith(b"ICY"))


def test_a_slow_client_is_dropped_and_the_others_lose_nothing(started):
    base = started(Server(lambda connection: base.closed.wait()))
    caster, burst = started(start_caster("--upstream", base.url)), message(1077, bytes(1000)) * 16
    with ask(caster.port, request("MEASUREMENT")) as slow, ask(caster.port, request("MEASUREMENT")) as quick:
        assert slow.recv(99) == quick.recv(99) == b"ICY 200 OK\r\n\r\n"
        for _ in range(1000):
            eventually(lambda: base.connections)[0].sendall(burst)
            assert read_until(quick, lambda data: len(data) >= len(burst)) == burst
            if "does not keep up" in caster.log:
                return
    pytest.fail("the slow client was never dropped")


def test_our_client_gets_the_same_reference_height_on_every_mountpoint(serve, started, tmp_path):
    hub = serve("--caster-port", 0, "--caster-upstream", started(MockCaster()).address())
    address, heights = hub.get("status")["caster"]["address"], {}
    for mountpoint in "MEASUREMENT", "REFERENCE", "EPOCH_2100", "EPOCH_2077":
        client = serve("--source", f"{address}/{mountpoint}", data_dir=tmp_path / "client")
        heights[mountpoint] = client.fresh_position()
        assert client.get("status")["source"]["epoch_from"] == ("name" if "2077" in mountpoint else "table")
        client.close()
    assert [position["h"] for position in heights.values()] == pytest.approx(
        [heights["MEASUREMENT"]["h"]] * 4, abs=2.1e-4
    )
    assert heights["EPOCH_2100"]["h_ellipsoid"] - heights["REFERENCE"]["h_ellipsoid"] == pytest.approx(
        70 * BRIG_VELOCITY, abs=5e-4
    )
