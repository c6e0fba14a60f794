import asyncio
import ssl
import time
from contextlib import closing
from datetime import UTC, datetime
from unittest.mock import ANY

import imagecodecs
import pytest
import trustme
from pydantic import ValidationError

from rover.geodesy.errors import NotFoundError
from rover.service.maps import hosts
from rover.service.maps.cache import Cache
from rover.service.maps.control_points import control_points_near
from rover.service.maps.hosts import UnavailableError
from rover.service.maps.maps import Maps
from rover.service.maps.settings import MapSettings
from tests.support.map_server import MapServer, lfp1, second_order

BERN = "cadastre", 28, 7031, 5859


@pytest.fixture
def mock(started):
    return started(MapServer())


@pytest.fixture
def run(mock, tmp_path):
    """Each call is a service that starts anew on the same data folder."""

    def run(work, enabled=True):
        async def session():
            maps = Maps(tmp_path, lambda: MapSettings(enabled=enabled, tiles=mock.url, api=mock.url))
            try:
                return await work(maps)
            finally:
                maps.close()

        return asyncio.run(session())

    return run


def bern(maps):
    return maps.tiles.tile(*BERN)


def colour(tile):
    return tuple(imagecodecs.png_decode(tile)[0, 0])


def test_nothing_is_asked_until_the_maps_are_turned_on(mock, run):
    assert not MapSettings().enabled
    for work in bern, lambda maps: control_points_near(maps.hosts, 2_600_000, 1_200_000):
        with pytest.raises(UnavailableError, match="turned off"):
            run(work, enabled=False)
    assert mock.asked == []


def test_a_tile_is_fetched_once_and_serves_with_no_internet(mock, run):
    assert colour(run(bern)) == colour(run(bern)) == mock.colour
    assert mock.tiles_asked == ["/1.0.0/ch.kantone.cadastralwebmap-farbe/default/current/2056/28/7031/5859.png"]
    mock.close()
    assert colour(run(bern)) == mock.colour
    with pytest.raises(UnavailableError, match="does not answer"):
        run(lambda maps: maps.tiles.tile("photo", 22, 281, 234))


def test_a_renewed_map_replaces_the_kept_tile(mock, run):
    run(bern)
    mock.colour, mock.renewed = (1, 2, 3), datetime.now(UTC).isoformat()

    async def until_renewed(maps):
        deadline = time.monotonic() + 20
        while colour(await bern(maps)) != (1, 2, 3):
            assert time.monotonic() < deadline

    run(until_renewed)
    assert len(mock.tiles_asked) == 2


@pytest.mark.parametrize("tile", [("map", 24, 0, 0), ("map", 28, 0, 0), ("x", 20, 0, 0), ("map", 14, 3, 0)])
def test_a_tile_that_cannot_exist_is_not_asked_for(mock, run, tile):
    with pytest.raises(NotFoundError):
        run(lambda maps: maps.tiles.tile(*tile))
    assert mock.asked == []


def test_a_redirect_or_a_proxy_leads_to_no_other_host(mock, run, started, monkeypatch):
    other = started(MapServer())
    monkeypatch.setenv("http_proxy", other.url)
    mock.answer = 302, {"Location": f"{other.url}/1.0.0/x/default/current/2056/1/1/1.png"}, b""
    with pytest.raises(UnavailableError, match="302"):
        run(bern)
    assert other.asked == []


@pytest.mark.parametrize("body", [b"<html>Log in to the hotel</html>", b"\xff\xd8\xff" + bytes(3 * 2**20)], ids=len)
def test_what_is_no_tile_is_not_kept(mock, run, body):
    mock.answer = 200, {}, body
    with pytest.raises(UnavailableError):
        run(bern)
    mock.answer = None
    assert colour(run(bern)) == mock.colour


def test_https_trusts_only_a_known_certificate_for_that_name(started, tmp_path, monkeypatch):
    def fetched(name):
        context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        authority.issue_cert(name).configure_cert(context)
        url = started(MapServer(tls=context)).url.replace("http://127.0.0.1", "https://localhost")
        with closing(Maps(tmp_path, lambda: MapSettings(enabled=True, tiles=url, api=url))) as maps:
            return asyncio.run(bern(maps))

    authority, trusting = trustme.CA(), ssl.create_default_context()
    with pytest.raises(UnavailableError):
        fetched("localhost")
    authority.configure_trust(trusting)
    monkeypatch.setattr(hosts, "_tls", lambda: trusting)
    with pytest.raises(UnavailableError):
        fetched("another.example")
    assert colour(fetched("localhost")) == (200, 230, 200)


def test_a_damaged_cache_starts_anew_and_a_full_one_drops_its_oldest(tmp_path):
    (tmp_path / "cache").write_bytes(b"not a database" * 100)
    cache = Cache(tmp_path / "cache", largest=1_000_000)
    for index in range(300):
        cache.put(str(index), bytes(10_000))
    assert cache.get("0") is None and cache.get("299").content == bytes(10_000)
    cache.close()
    assert (tmp_path / "cache").stat().st_size < 1_100_000


@pytest.mark.parametrize("late", [lambda cache: cache.get("tile"), lambda cache: cache.put("news", b"")])
def test_a_thread_that_comes_after_the_stop_does_not_lock_the_next_start_out(tmp_path, late):
    stopped = Cache(tmp_path / "cache")
    stopped.put("tile", b"kept")
    stopped.close()
    late(stopped)
    with closing(Cache(tmp_path / "cache")) as cache:
        assert cache.get("tile") == (b"kept", ANY)


def test_a_cache_with_damage_past_its_head_keeps_tiles_again(tmp_path):
    cache = Cache(tmp_path / "cache")
    cache.put("old", bytes(10_000))
    cache.close()
    whole = (tmp_path / "cache").read_bytes()
    (tmp_path / "cache").write_bytes(whole[:4096].ljust(len(whole), b"x"))
    cache = Cache(tmp_path / "cache")
    assert cache.get("old") is None
    cache.put("new", b"tile")
    assert cache.get("new").content == b"tile"
    cache.close()


@pytest.mark.parametrize("address", ["ftp://127.0.0.1", "127.0.0.1", "http://a:b@127.0.0.1", "http://127.0.0.1:x"])
def test_a_host_is_a_plain_web_address(address):
    with pytest.raises(ValidationError):
        MapSettings(tiles=address)


def test_control_points_come_nearest_first_with_only_the_heights_that_they_have(mock, run):
    mock.points = [
        lfp1("1166701", 2_600_900.123, 1_200_000.5, 571.234),
        lfp1("gone", 2_600_000, 1_200_000, 500, status="zerstört"),
        lfp1("old frame", 600_000, 200_000, 500),
        second_order("lfp2", "77", "2'600'010.250", " 1200020.5", None),
        second_order("hfp2", "77", 2_600_100, 1_200_000, "540.111"),
        second_order("hfp2", "77", 2_600_200, 1_200_000, 0),
        {"properties": None},
        7,
    ]

    def near(maps):
        return control_points_near(maps.hosts, 2_600_012.345, 1_200_000)

    found = run(near)
    assert [(point.name, point.e, point.n, point.h) for point in found] == [
        ("LFP2 77", 2_600_010.25, 1_200_020.5, None),
        ("HFP2 77", 2_600_100, 1_200_000, 540.111),
        ("HFP2 77/2", 2_600_200, 1_200_000, None),
        ("LFP1 1166701", 2_600_900.123, 1_200_000.5, 571.234),
    ]
    assert {(point.height, point.frame) for point in found} == {("ln02", "LN02")}
    assert "geometry=2598000,1198000,2603000,1203000&" in mock.asked[0]
    mock.close()
    assert run(near) == found
    assert run(lambda maps: control_points_near(maps.hosts, 2_599_990, 1_200_000)) == found


def test_control_points_are_read_page_by_page(mock, run):
    mock.points = [lfp1(str(index), 2_600_000 + index, 1_200_000, 500) for index in range(450)]
    assert len(run(lambda maps: control_points_near(maps.hosts, 2_600_000, 1_200_000))) == 450
