"""Ordinary events in the field that could give a plausible wrong height."""

import json
import re

import pytest
from websockets.sync.client import connect

from rover import Transformer
from tests.support.peers import MockCaster, TcpReceiver, ask, read_until
from tests.support.processes import eventually, free_port
from tests.support.sentences import LAT, LN02, LON, E, H, N, base_message, clock, message, place, sentence
from tests.support.tables import rows_of

KNOWN = f"name,e,n,h\nZ,{E},{N},{LN02}\nfar,{E + 900},{N},900\nflat,{E + 0.1},{N},\n"


class AnyCaster(MockCaster):
    """It serves every mountpoint."""

    def read_request(self, connection):
        return re.sub(rb"/\S+", b"/NEAR", super().read_request(connection), count=1)


@pytest.fixture
def receiver(started):
    return started(TcpReceiver(interval=0.05, h=H + 2))


def choose(service, caster, mountpoint, **declared):
    login = {"host": "127.0.0.1", "port": caster.port, "mountpoint": mountpoint}
    service.call("PATCH", "settings", json={"corrections": {"caster": login, **declared}})


def epochs_pass(service, count=5):
    seen = set()
    eventually(lambda: seen.add(service.get("position")["time"]) or len(seen) > count)


def test_an_occupation_whose_surveyor_has_walked_on_fails(serve, receiver):
    service = serve("--source", receiver.url, "--pole", 2)
    job, receiver.fix = service.new_job(), {"h": H + 2, "quality": 5, "sigma": 0.4}
    eventually(lambda: service.get("position")["fix"] == "float")
    service.call("POST", f"jobs/{job}/occupations", json={"request": "a", "name": "1"})
    receiver.fix = {"h": H + 2, "lat": LAT + 50 / 111_200}
    failed = eventually(lambda: (now := service.get(f"jobs/{job}/occupations/a"))["state"] != "running" and now)
    assert failed["state"] == "failed" and "50 m from where" in failed["error"]
    assert not service.get(f"jobs/{job}")["points"] and service.measure(job, "2")["point"]["h"]


def test_a_pole_corrected_during_an_occupation_is_processed_as_it_was_live(serve, receiver, rover, file, tmp_path):
    service = serve("--source", receiver.url, "--pole", 2.2, "--height", "ln02")
    job, start = service.new_job(height="ln02", seconds=1.5), service.fresh_position()["time"]
    service.call("POST", f"jobs/{job}/occupations", json={"request": "a", "name": "1"})
    service.call("PATCH", "settings", json={"antenna": {"pole": 2}})
    live = service.measure(job, "1", "a")
    service.close()
    listed = file(f"name,start,end\n1,{start},{live['occupation']['end']}\n")
    rover("process", tmp_path / "data/recordings", "--occupations", listed, "--height", "ln02", "--job", "Again")
    assert float(rover("job", "export", "Again").rows[0]["h"]) == live["point"]["h"] == pytest.approx(LN02, abs=1e-3)


def test_what_is_said_of_a_source_belongs_to_it_alone(serve, started):
    caster, service = started(AnyCaster()), serve()
    service.call("PATCH", "settings", json={"corrections": {"heights": "ln02"}})
    service.close()
    service = serve("--ntrip", caster.address("VRS_LV95LHN95"))
    assert service.get("status")["source"]["heights"] == "ellipsoidal"
    service.call("PATCH", "settings", json={"corrections": {"epoch": 2010}})
    for mountpoint, epoch in ("NEAR", "measurement"), ("VRS_LV95LHN95", 2010), ("NEAR", "measurement"):
        choose(service, caster, mountpoint)
        assert service.get("status")["source"]["epoch"] == epoch
    service.call("PATCH", "settings", json={"corrections": {"caster": {"host": ""}}})
    assert service.get("status")["source"]["heights"] == "ln02"


def test_no_height_until_the_new_base_has_been_passed_on(serve, started, receiver):
    caster = started(AnyCaster(base_message(virtual=True) + message(1077)))
    service = serve("--source", receiver.url, "--ntrip", caster.address("MEASUREMENT"))
    eventually(lambda: receiver.heard)
    caster.frames = message(1077, b"other source")
    service.close()
    service = serve("--source", receiver.url, "--ntrip", caster.address("EPOCH_2100"))
    eventually(lambda: receiver.heard.count(b"other source") > 45)
    assert [service.get("position")[name] for name in ("h", "notes")] == [None, ["unsettled"]]
    caster.frames = base_message(virtual=True) + message(1077)
    assert service.fresh_position()["status"] == "ok"


def test_no_position_while_the_receiver_still_works_in_the_frame_of_the_source_before(serve, started, receiver):
    caster = started(MockCaster())
    service = serve("--source", receiver.url, "--ntrip", caster.address(), "--source-frame", "itrf2020", "--pole", 2)
    eventually(lambda: receiver.heard)
    choose(service, caster, "DOWN")
    epochs_pass(service)
    assert [service.get("position")[name] for name in ("lat", "e", "h", "notes")] == [None, None, None, ["unsettled"]]


def test_nmea_out_is_in_one_frame(serve, started):
    itrf = Transformer("etrs89@2026.5", "itrf2020").transform(lat=LAT, lon=LON, h=H)

    class Talker(TcpReceiver):
        def epoch(self):
            rmc, gga, gst = super().epoch().splitlines(keepends=True)
            time, here = clock(gga.split(b",")[1].decode()), place(itrf.lat, itrf.lon)
            rmc = sentence(f"GNRMC,{time},A,{here},0.0,,020726,,,R,V")
            return (
                rmc
                + gga
                + sentence(f"GNGNS,{time},{here},RR,18,0.7,1,1,1,1")
                + sentence(f"GNGLL,{here},{time},A")
                + gst
            )

    port, source = free_port(), started(Talker(lat=itrf.lat, lon=itrf.lon, h=itrf.h)).url
    serve("--source", source, "--source-frame", "itrf2020", "--nmea-out", f"tcp://127.0.0.1:{port}").fresh_position()
    with ask(port, b"") as client:
        lines = read_until(client, lambda data: data.count(b"GST") > 2).decode()
    places = re.findall(r"\$GN(GGA|GNS|RMC|GLL),.*?46([\d.]+),N,007([\d.]+),E", lines)
    assert {kind for kind, *_ in places} == {"GGA", "GNS", "RMC", "GLL"}
    assert all(
        (46 + float(lat) / 60, 7 + float(lon) / 60) == pytest.approx((LAT, LON), abs=2e-8) for _, lat, lon in places
    )


def test_a_design_replaced_by_a_command_reaches_a_tablet_that_is_staking_it(serve, receiver, rover, file):
    service = serve("--source", receiver.url, "--pole", 2)
    rover("job", "import", "J", file(KNOWN), "--from", "lv95+ln02")
    with connect(f"ws://127.0.0.1:{service.port}/api/v1/stream?job=1&stake=1", proxy=None, max_queue=None) as stream:

        def cut_is(metres):
            cut = json.loads(stream.recv(10)).get("stake", {}).get("cut")
            return cut == pytest.approx(metres, abs=1e-3)

        eventually(lambda: cut_is(0))
        rover("job", "import", "J", file(KNOWN.replace(str(LN02), str(LN02 - 0.5))), "--from", "lv95+ln02", "--replace")
        eventually(lambda: cut_is(0.5))


def test_one_service_for_a_data_folder(serve, rover):
    service = serve()
    ran = rover("serve", "--port", free_port())
    assert ran.code == 2 and "already using" in ran.err
    service.kill()
    assert serve().get("status")


def test_htrans_applied_twice_fails_a_check_even_where_it_is_small(serve, started):
    lucerne = {"e": 2_666_000.0, "n": 1_211_500.0, "h": 436.0}
    true = Transformer("lv95+ln02", "etrs89").transform(**lucerne)
    shift = lucerne["h"] - Transformer("lv95+ln02", "lv95+lhn95").transform(**lucerne).h
    assert 0.039 < abs(shift) < 0.1
    service = serve("--source", started(TcpReceiver(lat=true.lat, lon=true.lon, h=true.h + shift)).url, "--pole", 0)
    job = service.new_job()
    service.call("POST", f"jobs/{job}/known?frame=lv95%2Bln02", content="name,e,n,h\nL,{e},{n},{h}".format(**lucerne))
    check = service.measure(job, "L", purpose="check")["check"]
    assert (check["agrees"], check["findings"][0]["code"]) == (False, "cause_shifted")


def test_a_check_is_due_each_day_and_after_each_change_of_source(serve, started, receiver):
    caster = started(AnyCaster(base_message(virtual=True)))
    service = serve("--source", receiver.url, "--pole", 2, "--ntrip", caster.address("ONE"))
    job = service.new_job()
    service.call("POST", f"jobs/{job}/known?frame=lv95%2Bln02", content=KNOWN)
    service.fresh_position()

    def due():
        epochs_pass(service, 2)
        return service.get(f"jobs/{job}/day-check")["due"]

    assert (due(), service.get(f"jobs/{job}/day-check")["known"]["name"]) == ("day", "Z")
    assert "No check on a known point has passed" in service.http.get(f"jobs/{job}/report").text
    service.measure(job, "Z", purpose="check")
    assert due() is None and re.search(
        "Last check passed</th><td>Z, 2026-07-02", service.http.get(f"jobs/{job}/report").text
    )
    for mountpoint in "TWO", "ONE":
        choose(service, caster, mountpoint)
        assert due() == "source"
    receiver.fix["h"] += 0.2
    epochs_pass(service)
    service.measure(job, "Z", purpose="check")
    assert due() == "failed"
    receiver.ahead = 86_400
    assert due() == "day"


def test_the_demo_raises_no_doubt(serve):
    demo = serve(command="demo")
    eventually(lambda: demo.get("position")["fix"] == "fixed")
    assert demo.get("position")["doubts"] == []
    job = demo.new_job()
    demo.measure(job, "1")
    demo.call("POST", "demo", json={"skip_an_hour": True})
    epochs_pass(demo, 2)
    demo.measure(job, "1")
    (row,) = rows_of(demo.http.get(f"jobs/{job}/export").text)
    assert (row["verdict"], row["status"], row["warning"]) == ("accepted", "ok", "")
