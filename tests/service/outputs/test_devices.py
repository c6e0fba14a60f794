import json
import os
import re
import subprocess

import pytest
from pynmeagps import NMEAReader

from rover.service.outputs.nmea_out import rewritten
from tests.support.outside import tool
from tests.support.peers import TcpReceiver, Terminal, ask, read_until
from tests.support.processes import eventually
from tests.support.sentences import LAT, LN02, LON, E, H, N, gga, gns, sentence


def port_of(service, kind):
    return int(re.search(rf"{kind} on tcp://127.0.0.1:(\d+)", service.log)[1])


def listen(port):
    with ask(port, b"") as program:
        return read_until(program, lambda data: data.count(b"PSRVH") > 5)


def test_gpsd_reads_the_swiss_height_from_our_nmea(serve, started, tmp_path):
    receiver, cable = started(TcpReceiver(h=H + 2)), started(Terminal(tmp_path / "out"))
    service = serve(
        "--source",
        receiver.url,
        "--pole",
        2,
        "--height",
        "ln02",
        "--nmea-out",
        "tcp://127.0.0.1:0",
        "--nmea-out",
        cable.path,
    )
    data = listen(port_of(service, "nmea"))
    reports = map(json.loads, subprocess.check_output([tool("gpsdecode")], input=data).splitlines())
    last = [report for report in reports if "altMSL" in report][-1]
    assert (last["altMSL"], last["altHAE"], last["lat"]) == pytest.approx((LN02, H, LAT), abs=1e-3)
    own = re.search(rb"\$PSRVH,([^*]*)", data)[1].decode().split(",")
    assert [float(value) for value in own[1:4]] == pytest.approx([E, N, LN02], abs=1e-3) and own[5:] == [
        "LN02",
        "2026.5",
        "fixed",
        "0",
    ]
    assert b"$GNRMC" in data and b"$GNGST" in data
    eventually(lambda: re.search(rb"GGA.*,897\.91\d\d,M,49\.23", cable.read()))

    receiver.fix = {"lat": 40.0}
    eventually(lambda: service.get("position")["h"] is None)
    abroad = listen(port_of(service, "nmea"))
    parsed = NMEAReader.parse(re.search(rb"\$GNGGA.*\n", abroad)[0])
    assert (parsed.alt, parsed.sep, parsed.lat) == ("", "", 40.0) and b",,,,,LN02,,fixed,5*" in abroad


@pytest.mark.parametrize("original", [gga(), gns()])
def test_a_sentence_with_no_valid_height_loses_the_receivers_own(original):
    parsed = NMEAReader.parse(rewritten(original.strip(), None))
    assert (parsed.alt, parsed.sep, parsed.numSV) == ("", "", 18)


def test_http_answers_are_small_and_flat_even_for_http_1_0_with_no_host(serve, started):
    receiver = started(TcpReceiver())
    service = serve("--source", receiver.url, "--height", "ln02")
    service.fresh_position()

    def request(path, body=b""):
        head = f"{'POST' if body else 'GET'} /device/v1/{path} HTTP/1.0\r\nContent-Length: {len(body)}\r\n\r\n"
        with ask(service.port, head.encode() + body) as device:
            reply = read_until(device, lambda data: False)
        answer = json.loads(reply.partition(b"\r\n\r\n")[2])
        assert len(reply) < 512 and not any(isinstance(value, dict | list) for value in answer.values())
        return answer

    point = f"convert?lat={LAT}&lon={LON}&h={H}"
    for answer in request("position"), request(point), request("gga?pole=2", gga(h=H + 2)), request("gga", gns()):
        assert (answer["err"], answer["e"], answer["h"], answer["frame"]) == (
            0,
            pytest.approx(E, abs=1e-3),
            pytest.approx(LN02, abs=1e-3),
            "LN02",
        )
    assert (request("time")["epoch"], request("time")["source"], request("status")["fix"]) == (2026.5, "gnss", "fixed")
    errors = {
        3: request("gga", gga(quality=0)),
        4: request("gga", gga(separation=None)),
        5: request("convert?lat=40&lon=7&h=500"),
        6: request(f"{point}&height=chvrf"),
        7: request(f"{point}&hieght=lhn95"),
        8: request("gga", gga().replace(b",18,", b",19,")),
    }
    receiver.silent = True
    errors[2] = eventually(lambda: (answer := request("position"))["err"] and answer)
    assert errors == {code: {"err": code} for code in errors}


@pytest.mark.parametrize("wire", ["tcp", "serial"])
def test_the_same_requests_as_lines(serve, started, tmp_path, wire):
    cable = started(Terminal(tmp_path / "device"))
    service = serve("--device", "tcp://127.0.0.1:0", "--device", f"{cable.path}@9600")
    eventually(lambda: service.get("status")["outputs"][1]["clients"])
    exchange = [
        (sentence("PSRVQ,1,POS"), r"POS,1,{9}"),
        (
            sentence(f"PSRVQ,1,CNV,{LAT},{LON},{H},,ln02"),
            r"CNV,0,2602030\.74\d*,1191775\.03\d*,897\.91\d+,[\d.]+,LN02,,0",
        ),
        (sentence("PSRVQ,1,OPT,lhn95,,2.0"), r"OPT,0"),
        (gga(h=H + 2), r"GGA,0,[\d.]+,[\d.]+,897\.906\d*,[\d.]+,LHN95,[\d.]+,0,fixed,.+Z"),
        (sentence("PSRVQ,1,OPT,egm96"), r"OPT,7"),
        (gga(), r"GGA,7,{9}"),
        (sentence("PSRVQ,1,STA"), r"STA,0,off,off,none,,,live,CHVRF2030-prov,2030\.0"),
        (b"$PSRVQ,1,POS*00\r\n", r"ERR,8"),
        (sentence("PSRVQ,2,POS"), r"ERR,7"),
        (b"x" * 2000 + b"\n", r"ERR,7"),
    ]
    requests, replies = b"".join(line for line, _ in exchange), bytearray()
    if wire == "tcp":
        with ask(port_of(service, "device"), requests) as device:
            replies += read_until(device, lambda data: data.count(b"\n") == len(exchange))
    else:
        os.write(cable.master, requests)
        eventually(lambda: replies.extend(cable.read()) or replies.count(b"\n") == len(exchange))
    for reply, (_, pattern) in zip(bytes(replies).splitlines(keepends=True), exchange, strict=True):
        body = reply[1:-5].decode()
        assert reply == sentence(body) and re.fullmatch(f"PSRVA,1,{pattern}", body)
