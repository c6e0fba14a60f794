"""A live height and a cut carry what speaks against them, in the answer itself."""

import json

import pytest

from tests.support.peers import MockCaster, TcpReceiver
from tests.support.processes import eventually
from tests.support.sentences import LN02, E, H, N


def import_known(service):
    service.call("POST", "jobs/1/known", params={"frame": "lv95+ln02"}, content=f"name,e,n,h\nK,{E},{N},{LN02}\n")


def codes(answer):
    return [doubt["code"] for doubt in answer["doubts"] if doubt["weight"] != "note"]


def test_a_failed_check_stays_with_the_live_height_and_cut_until_one_passes(serve, started):
    caster = started(MockCaster())
    service = serve("--source", started(TcpReceiver(h=H + 2)).url, "--pole", 1.8, "--ntrip", caster.address())
    job = service.new_job(height="ln02")
    import_known(service)

    def doubts_with(pole, mountpoint="NEAR"):
        login = {"host": "127.0.0.1", "port": caster.port, "mountpoint": mountpoint}
        service.call("PATCH", "settings", json={"antenna": {"pole": pole}, "corrections": {"caster": login}})
        before = service.get("position")["time"]
        eventually(lambda: service.get("position")["time"] != before)
        position = service.fresh_position(job=job, stake=1)
        assert position["stake"]["cut"] == pytest.approx(2 - pole, abs=1e-3)
        assert codes(position) == codes(position["stake"])
        assert ("The last check failed" in (position["warning"] or "")) == bool(codes(position))
        return codes(position)

    assert doubts_with(1.8) == []
    service.measure(job, "K", purpose="check")
    assert doubts_with(1.8) == ["last_check_failed"]
    assert doubts_with(1.8, "FAR") == []
    assert doubts_with(1.8) == doubts_with(2.0) == ["last_check_failed"]
    service.measure(job, "K", purpose="check")
    assert doubts_with(2.0) == []
    assert doubts_with(1.8) == ["last_check_failed"]


def test_the_way_to_a_second_occupation_keeps_the_first_one_s_warning(serve, started):
    receiver = started(TcpReceiver(h=H + 0.2))
    service = serve("--source", receiver.url, "--pole", 0)
    job = service.new_job(height="ln02")
    import_known(service)
    service.measure(job, "A", request="a")
    way = {"job": job, "target": json.dumps({"kind": "point", "key": "a"})}
    assert codes(service.get("position", **way)["stake"]) == []
    service.measure(job, "K", purpose="check")
    receiver.fix["h"] = H
    eventually(lambda: service.get("position")["h_ellipsoid"] < H + 0.1)
    service.measure(job, "K", purpose="check")
    stake = service.get("position", **way)["stake"]
    assert (stake["cut"], codes(stake)) == (pytest.approx(-0.2, abs=1e-3), ["check_failed_later"])
