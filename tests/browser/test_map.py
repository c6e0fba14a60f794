"""The map by touch, against a mock of the map hosts."""

import io
import json
import math
import re
import subprocess
import zipfile

import imagecodecs
import numpy as np
import pytest
import tifffile
from playwright.sync_api import expect

from rover.formats.catalogue import Words
from tests.support.app import go, out_of_reach, stake_out, tap
from tests.support.browser import PHONE, TABLET
from tests.support.drawings import dxf
from tests.support.map_server import MapServer, lfp1
from tests.support.outside import shared, tool
from tests.support.processes import eventually
from tests.support.sentences import LN02, E, N
from tests.support.tables import rows_of
from tests.support.walker import Walker

PIXELS_TO_THE_METRE = 9
MARKUP = "<img src=x onerror=alert(1)>"


def design(space, _):
    """A quarter circle of 10 m about a point 10 m north of Zimmerwald, and a label that looks like markup."""
    space.add_arc((E, N + 10, 897.5), 10, 270, 360, dxfattribs={"layer": "Kerb"})
    space.add_text(MARKUP, dxfattribs={"insert": (E - 9, N + 6), "layer": "Notes"})


class Day:
    def __init__(self, page, service, walker, language):
        self.page, self.service, self.walker, self.words = page, service, walker, Words(language)
        self.here = 0, 0

    def tap(self, key):
        tap(self.page, self.words(key))
        assert not out_of_reach(self.page), key

    def fill(self, key, text):
        self.page.get_by_label(self.words(key)).last.fill(text)

    def give(self, key, name, content):
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
        self.page.get_by_label(self.words(key)).last.set_input_files(file)

    def shows(self, selector, *parts):
        expect(self.page.locator(selector)).to_contain_text(re.compile(".*".join(map(re.escape, parts))))

    def walk(self, east, north):
        self.walker.stand(self.service, east, north)
        self.here = east, north
        digits = (f"{value:.2f}"[-6:] for value in (E + east + 0.002, N + north + 0.002))
        expect(self.page.locator(".readout")).to_contain_text(re.compile(r"\d.*".join(each[:-1] for each in digits)))

    def pixel_of(self, east, north):
        """The map follows the rover with north up, once it has come to rest."""
        canvas = self.page.locator(".canvases canvas").first
        self.page.evaluate(
            """async (canvas) => { for (let same = 0, before; same < 4; ) {
                await new Promise(requestAnimationFrame);
                const now = canvas.toDataURL("image/jpeg", 0.1) + canvas.style.transform;
                [same, before] = [now === before ? same + 1 : 0, now];
            } }""",
            canvas.element_handle(),
        )
        box = self.page.locator(".canvases").bounding_box()
        right, up = ((value - own) * PIXELS_TO_THE_METRE for value, own in zip((east, north), self.here, strict=True))
        return box["x"] + box["width"] / 2 + right, box["y"] + box["height"] / 2 - up

    def touch(self, east, north):
        self.page.touchscreen.tap(*self.pixel_of(east, north))

    def colour_at(self, east, north):
        x, y = self.pixel_of(east, north)
        return imagecodecs.png_decode(self.page.screenshot(clip={"x": x, "y": y, "width": 1, "height": 1}))[0, 0, :3]

    def measure(self, name, *place):
        if place:
            self.walk(*place)
        expect(self.page.locator(".entry .name input")).to_have_value(name)
        self.page.locator("#measure").tap()
        self.shows("#result", self.words("measure.stored", name=name))
        expect(self.page.locator(".entry .name input")).not_to_have_value(name)  # the page now has the point too

    def choose_code(self, code):
        self.page.locator("#code").tap()
        self.page.locator(".codes").get_by_text(code, exact=True).tap()

    def download(self, label):
        with self.page.expect_download() as download:
            tap(self.page, label)
        return download.value.path().read_bytes()


@pytest.fixture
def day(serve, started, open_app, tmp_path):
    def begin(size=TABLET, language="en"):
        walker, mock = started(Walker()), started(MapServer([lfp1("1166", E, N, LN02)]))
        mock.write_settings(tmp_path / "data")
        service = serve("--source", walker.url, "--pole", 2)
        service.new_job(height="ln02", category="detail")
        page = open_app(service, size=size, locale=f"{language}-CH")
        expect(page.locator("#measure")).to_be_visible()
        return Day(page, service, walker, language), mock

    return begin


@pytest.mark.parametrize(("size", "language"), [(TABLET, "en"), (PHONE, "de"), (TABLET, "fr"), (PHONE, "it")])
def test_a_whole_job_on_the_map(day, size, language):
    day, mock = day(size, language)
    page, t = day.page, day.words

    day.tap("layers.title")
    day.give("layers.add_drawing", f"{MARKUP}.dxf", dxf(design))
    day.shows("dialog", MARKUP, t("doubt.design_unstated"))
    page.locator("dialog select").first.select_option("ln02")
    expect(page.locator("dialog .warn")).to_have_count(0)
    assert mock.asked == []
    page.get_by_label(t("layers.online")).tap()
    day.shows("#credit", "© swisstopo")
    day.tap("close")
    page.reload()

    page.locator("#day-check").get_by_text("LFP1 1166").tap()
    day.shows("#result", t("check.agrees", name="LFP1 1166"))
    eventually(lambda: np.allclose(day.colour_at(-6, -3), mock.colour, atol=40))
    assert any("/28/" in path for path in mock.tiles_asked)

    day.choose_code("WATER")
    day.tap("entry.details")
    day.fill("attribute.diameter", "110")
    day.tap("apply")
    day.measure("1", -8, -6)
    day.choose_code("PIT")
    day.measure("2", -4, -10)
    day.measure("3", 0, -10)
    day.measure("4", 0, -7)
    day.tap("line.close")
    page.locator(".entry").get_by_role("button", name=f"{t('code.WATER')} 1").tap()
    day.measure("5", -4, -3)
    day.touch(-8, -6)
    photo = bytes(imagecodecs.png_encode(np.full((30, 4000, 3), 90, np.uint8)))
    day.give("photo.add", "ditch.png", photo)
    day.shows("#toasts", t("photo.stored", name="1"))

    day.tap("construct.title")
    day.fill("construct.from_a", "3")
    day.fill("construct.from_b", "4")
    day.tap("construct.left")
    day.shows("#constructed", "σ 0.022")
    day.tap("save")
    day.shows("#selection", "6", t("verdict.accepted"))
    day.tap("close")

    day.walk(6, -1)
    day.walk(6, 1)  # facing north, and a metre short of the arc's point at 6, 2
    day.touch(6, 2)
    day.shows("#selection", "Kerb", "10.000 m")
    day.tap("nav.stake")
    day.tap("stake.station")
    day.fill("stake.chainage", f"{10 * math.asin(0.6):.4f}")
    day.tap("apply")
    day.walk(5, 0.5)
    day.walk(7.5, 0.5)  # now facing east
    day.shows(
        "#guide", t("stake.back"), "1.50", t("stake.go_left"), "1.50", t("stake.cut"), "0.41", t.frame("897.500 m LN02")
    )
    day.walk(6.01, 2)
    expect(page.locator(".bullseye.hit")).to_be_visible()
    day.measure("7")

    day.tap("tools.title")
    day.tap("export.title")
    (staked,) = rows_of(day.download("CSV").decode())
    assert [float(staked[name]) for name in ("d_e", "d_n", "d_h")] == pytest.approx([0.01, 0, LN02 - 897.5], abs=2e-3)
    plan = {each["properties"]["name"]: each for each in json.loads(day.download("GeoJSON"))["features"]}
    assert (plan["WATER 1"]["properties"]["diameter"], plan["PIT 1"]["geometry"]["type"]) == (110, "Polygon")
    assert plan["6"]["geometry"]["coordinates"] == pytest.approx([E - 8, N - 3], abs=2e-3)
    archive = zipfile.ZipFile(io.BytesIO(day.download(t("export.archive_now"))))
    assert imagecodecs.imread(archive.read(f"photos/{plan['1']['properties']['photos']}.jpg")).shape[1] == 2560
    expect(page.locator("img[src='x']")).to_have_count(0)


def test_the_real_cadastre_is_drawn_and_its_layers_can_be_hidden(day):
    day, _ = day()
    day.tap("layers.title")
    day.give("layers.add_drawing", "av.itf", shared("drawings/dm01_so_254900.itf").read_bytes())
    day.page.get_by_text(re.compile(r"Layers \(\d+\)")).tap()
    day.tap("close")
    west, south, east, north = day.service.get("jobs/1")["drawings"][0]["bounds"]
    assert west < 2611879 < east < west + 5000 and south < 1233826 < north < south + 5000  # the village, not the canton
    on_arc = 2611879.764 - E, 1233826.450 - N
    day.walk(on_arc[0] - 5, on_arc[1] - 12)
    day.page.reload()
    eventually(lambda: min(day.colour_at(on_arc[0], on_arc[1] + step / 9).max() for step in (-1, 0, 1)) < 130)
    day.touch(*on_arc)
    day.shows("#selection", "This arc", "Radius", "212.")
    day.tap("close")
    day.tap("layers.title")
    day.page.get_by_text(re.compile(r"Layers \(\d+\)")).tap()
    for switch in day.page.locator("dialog details input[type=checkbox]:checked").element_handles():
        switch.tap()
    day.tap("close")
    day.touch(*on_arc)
    day.shows("#selection", "Place on the map")


def test_with_no_internet_a_geotiff_shows_and_the_map_turns_with_the_walk(day, tmp_path):
    day, mock = day()
    pixels = np.full((200, 200, 3), (255, 0, 0), np.uint8)
    pixels[:, 100:] = 0, 0, 255
    tifffile.imwrite(tmp_path / "plain.tif", pixels)
    corners = map(str, (E - 30, N + 30, E + 30, N - 30))
    command = [tool("gdal_translate"), "-q", "-a_srs", "EPSG:2056", "-a_ullr", *corners, "plain.tif", "site.tif"]
    subprocess.run(command, cwd=tmp_path, check=True)
    mock.close()
    day.tap("layers.title")
    day.page.get_by_label("swisstopo’s maps").tap()
    day.give("layers.add_picture", "site.tif", (tmp_path / "site.tif").read_bytes())
    day.shows("dialog", "No control points", "site.tif")
    day.page.reload()
    day.shows("#credit", "Map out of reach")
    eventually(
        lambda: [day.colour_at(east, 15).argmax() for east in (-2, 2)] == [0, 2] and day.colour_at(2, 15)[2] > 200
    )
    day.tap("map.heading_up")
    day.walk(-3, 0)
    day.walk(0, 0)  # east is up, so the blue half is above the rover
    eventually(lambda: [day.colour_at(-15, north).argmax() for north in (-2, 2)] == [0, 2])
    day.measure("1")


def test_staking_goes_on_to_the_nearest_point_with_tones_and_outlives_a_reload(day):
    day, _ = day()
    page = day.page
    known = f"name,e,n,h\nA,{E},{N + 2},897\nFar,{E + 40},{N},897\nB,{E + 3},{N + 6},897.5\n"
    day.service.call("POST", "jobs/1/known", params={"frame": "lv95+ln02"}, content=known)
    page.evaluate(
        """() => { window.pitches = []; const start = OscillatorNode.prototype.start;
            OscillatorNode.prototype.start = function (at) { pitches.push(this.frequency.value); start.call(this, at) }
        }"""
    )
    page.locator("#day-check").get_by_text(re.compile("Check on A")).wait_for()
    stake_out(page, "A")
    page.wait_for_function("() => pitches.some((pitch) => pitch < 600)")
    day.walk(0, 2)
    page.wait_for_function("() => pitches.at(-1) > 1500")
    day.walker.fix["quality"] = 5
    day.shows("#fix", "float")
    expect(page.locator(".bullseye:not(.hit)")).to_be_visible()
    del day.walker.fix["quality"]
    day.measure("A")
    day.shows("#target", "B")
    page.reload()
    day.shows("#guide", "4.00", "3.00")
    day.tap("stake.stop")

    day.tap("tools.title")
    day.tap("ruler.title")
    day.touch(0, 2)
    day.touch(3, 6)
    day.shows("#ruler", "A → B", "5.00", "Slope", "%", "40.9")
    day.touch(40, 0)
    day.shows("#ruler", "Area", "83.0")
    go(page, "Points")
    page.get_by_role("button", name="A Accepted").tap()
    expect(page.locator("dialog")).to_contain_text("Occupation 1")
