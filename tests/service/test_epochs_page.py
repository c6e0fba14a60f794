"""What the Epochs page is told. Near Brig the ground rises by 1.4 mm a year."""

import pytest

from tests.support.peers import MockCaster, TcpReceiver
from tests.support.processes import eventually, free_port


def heights(service):
    def whole():
        answer = service.get("epochs/rover")
        return all(entry.get("h") for entry in answer["mountpoints"]) and answer

    answer = eventually(whole)
    return answer["shows"], {entry["name"]: entry for entry in answer["mountpoints"]}


def rise(entries):
    return entries["EPOCH_2100"]["h_ellipsoid"] - entries["EPOCH_2000"]["h_ellipsoid"]


def clients(service):
    return service.get("status")["caster"]["clients"]


def test_the_demo_runs_a_rover_on_each_mountpoint_only_while_somebody_looks(serve):
    demo = serve(command="demo")
    eventually(lambda: clients(demo) == {"MEASUREMENT": 1})
    shows, entries = heights(demo)
    assert shows == "rovers" and clients(demo) == dict.fromkeys(entries, 1) | {"MEASUREMENT": 2}
    assert rise(entries) == pytest.approx(0.141, abs=2e-3)  # in what the receivers themselves report
    assert entries["EPOCH_2100"]["h"] - entries["EPOCH_2000"]["h"] == pytest.approx(rise(entries), abs=2e-4)
    assert {(entry["fix"], entry["warning"]) for entry in entries.values()} == {("fixed", None)}
    eventually(lambda: clients(demo) == {"MEASUREMENT": 1})


def test_elsewhere_it_shows_each_stream_s_base_and_no_number_once_that_is_old(serve, started):
    upstream = started(MockCaster())
    options = "--ntrip", upstream.address("NEAR"), "--caster-port", free_port()
    service = serve(*options, environment={"ROVER_CASTER_LOGIN": "me:secret"})
    shows, entries = heights(service)
    assert shows == "bases" and rise(entries) == pytest.approx(0.141, abs=3e-3)
    assert {(entry["fix"], entry["warning"]) for entry in entries.values()} == {("base", None)}
    upstream.close()
    eventually(lambda: not any(entry.get("h") for entry in service.get("epochs/rover")["mountpoints"]))


def test_a_network_s_account_is_never_used_for_the_page(serve, started):
    upstream, receiver = started(MockCaster()), started(TcpReceiver())
    options = "--ntrip", upstream.address("VRS_LV95LN02"), "--caster-port", free_port()
    service = serve("--source", receiver.url, "--pole", 2, *options)
    assert heights(service)[0] == "model" and not clients(service)
