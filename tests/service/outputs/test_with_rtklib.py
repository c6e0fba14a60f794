"""RTKLIB as an independent caster, client and rover."""

import asyncio
import subprocess
import threading
from datetime import date

import numpy as np

from firmware_bridge.links.address import TcpAddress
from firmware_bridge.links.replay import ReplayEndpoint
from firmware_bridge.messages import rtcm
from firmware_bridge.messages.fix import day_number
from firmware_bridge.ntrip.caster import Caster, Upstream
from rover.geodesy.pack import load_pack
from rover.service.outputs.mountpoints import EpochOffer
from rover.survey.source import Source
from tests.support.outside import in_own_network, shared, tool
from tests.support.peers import SerialReceiver, Server
from tests.support.processes import Running, eventually, free_port
from tests.support.sentences import base_message, message
from tests.support.tables import numbers

OBSERVED = day_number(date(2024, 6, 24))
LAT, LON = np.radians([35.1347, 136.9776])
UP = np.array([np.cos(LAT) * np.cos(LON), np.cos(LAT) * np.sin(LON), np.sin(LAT)])
TEST_VELOCITY = 0.002


def str2str(source, target):
    return Running([tool("str2str"), "-in", source, "-out", target], "stream server start", stdin=subprocess.DEVNULL)


@in_own_network
def test_corrections_from_str2str_reach_a_serial_receiver_byte_for_byte(serve, started, tmp_path):
    frames = base_message() + message(1077, bytes(range(256)))

    def broadcast(connection):
        while not base.closed.wait(0.2):
            connection.sendall(frames)

    base, port, receiver = started(Server(broadcast)), free_port(), started(SerialReceiver(tmp_path / "port"))
    service = serve("--source", tmp_path / "port", "--ntrip", f"ntrip://me:pw@127.0.0.1:{port}/BASE")
    for _ in range(2):
        service.link("corrections", "unreachable", 40)
        caster, before = (
            started(str2str(f"tcpcli://127.0.0.1:{base.port}", f"ntripc://me:pw@:{port}/BASE")),
            len(receiver.heard),
        )
        eventually(lambda: len(receiver.heard) > before + 3 * len(frames), 40)  # noqa: B023
        assert bytes(receiver.heard) in frames * 1000

        if not before:
            login = {"host": "127.0.0.1", "port": port, "user": "me", "password": "pw", "mountpoint": "BASE"}
            for change, code in (
                ({"password": "no"}, "login"),
                ({"mountpoint": "NONE"}, "mountpoint"),
                ({}, "receiving"),
            ):
                service.call("PATCH", "settings", json={"corrections": {"caster": login | change}})
                service.link("corrections", code)
        caster.kill()


class OfferInJapan(EpochOffer):
    """Our mountpoints, with a test velocity where the Swiss model has none."""

    def move(self, base, from_epoch, to_epoch):
        return rtcm.Xyz(*(base + UP * TEST_VELOCITY * (to_epoch - from_epoch)))


def test_rtklibs_fixed_rover_moves_by_the_models_shift(started, rover, tmp_path):
    folder = shared("rinex/nagoya_rtcm3")
    original, loop = (folder / "base.rtcm3").read_bytes(), asyncio.new_event_loop()
    threading.Thread(target=loop.run_forever, daemon=True).start()

    def solve_on(mountpoint):
        def chunks():
            yield original

        replay = Upstream(lambda gga: ReplayEndpoint("base", chunks, 100, False), on_demand=True)
        caster = Caster(TcpAddress("127.0.0.1", 0), replay, OfferInJapan(load_pack(), Source, OBSERVED))
        asyncio.run_coroutine_threadsafe(caster.start(), loop).result()
        pulled = tmp_path / f"{mountpoint}.rtcm3"
        client = started(str2str(f"{caster.url}/{mountpoint}", f"file://{pulled}"))
        eventually(lambda: pulled.exists() and pulled.stat().st_size >= len(original), 60)
        client.close()
        asyncio.run_coroutine_threadsafe(caster.stop(), loop).result()
        # The base's position reaches the solution only through the stream: convbin puts message 1005 in the header.
        stated = (
            "--base-from-header",
            "--base-frame",
            "etrs89-xyz",
            "--base-epoch",
            "measurement",
            "--pole",
            0,
            "--base-height",
            0,
        )
        ran = rover(
            "baseline",
            folder / "rover.rtcm3",
            "--base",
            pulled,
            "--nav",
            folder / "nav.rnx.gz",
            "--engine",
            "rnx2rtkp",
            *stated,
        )
        assert ran.rows[0]["fix"] == "fixed"
        return np.array(numbers(ran.rows[0], "x", "y", "z"))

    shift = solve_on("EPOCH_2074") - solve_on("MEASUREMENT")
    loop.call_soon_threadsafe(loop.stop)
    assert np.linalg.norm(shift - UP * TEST_VELOCITY * (2074 - 2024.48)) < 5e-4
