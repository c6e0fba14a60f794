"""What a new user meets before the first point."""

import re

from playwright.sync_api import expect

from tests.support.app import out_of_reach, tap
from tests.support.browser import PHONE
from tests.support.drawings import dxf
from tests.support.makes import Ublox
from tests.support.map_server import MapServer, lfp1
from tests.support.peers import TcpReceiver
from tests.support.sentences import LN02, E, N


def test_from_a_factory_receiver_to_the_day_s_check_without_leaving_the_map(serve, started, open_app, tmp_path):
    receiver, mock = started(Ublox(tmp_path / "receiver")), started(MapServer([lfp1("1166", E, N, LN02)]))
    mock.write_settings(tmp_path / "data")
    service = serve("--source", f"{receiver.path}@38400", "--pole", 0)
    service.new_job("Yesterday", category="detail", operator="A")
    page = open_app(service, size=PHONE)
    page.locator("#set-up").tap()
    expect(page.locator("#set-up")).to_be_hidden()
    expect(page.locator(".readout")).not_to_contain_text("rounds")

    page.locator("#bar .job").tap()
    tap(page, "New job")
    expect(page.get_by_label("Category")).to_contain_text("PFP3 (each point twice)")
    assert not out_of_reach(page)
    tap(page, "Save")
    expect(page.locator("#bar .job")).to_have_text(re.compile(r"20\d\d-\d\d-\d\d"))
    settings = service.get("jobs")["jobs"][0]["settings"]
    assert [settings[key] for key in ("height", "category", "operator")] == ["ln02", "detail", "A"]

    page.goto(f"{service.url}/#map")
    page.locator("#day-check").tap()
    assert mock.asked == []
    tap(page, "Turn on swisstopo’s maps and control points")
    page.locator("#day-check").get_by_text("LFP1 1166").tap()
    expect(page.locator("#result")).to_contain_text("Check on LFP1 1166 agrees")

    tap(page, "Layers")
    town = dxf(lambda space, _: space.add_line((E - 900, N - 900), (E + 900, N + 900)))
    page.get_by_label("Add a drawing").set_input_files({"name": "town.dxf", "mimeType": "text/plain", "buffer": town})
    expect(page.locator("dialog .source")).to_contain_text("town.dxf")
    expect(page.locator("dialog progress")).to_have_count(0)
    tap(page, "Close")
    expect(page.locator("dialog")).to_have_count(0)
    page.evaluate("new Promise((painted) => requestAnimationFrame(() => requestAnimationFrame(painted)))")
    expect(page.locator("#scale")).to_have_text("10 m")
    expect(page.get_by_role("button", name="Follow the rover")).to_have_attribute("aria-pressed", "true")


def test_no_pole_is_said_on_the_map_and_gives_no_slope_nor_do_two_fits(serve, started, open_app):
    service = serve("--source", started(TcpReceiver()).url)
    service.new_job(height="ln02")
    for name, east, fit in ("K", 10, "Upper"), ("L", -10, "Lower"):
        known = f"name,e,n,h,frame,epoch,sigma_h,status,warning,fit\n{name},{E + east},{N},895,LN02,,0.02,ok,,{fit}\n"
        service.call("POST", "jobs/1/known", params={"frame": "lv95+ln02"}, content=known)
    page = open_app(service, size=PHONE)
    expect(page.locator(".readout .why")).to_be_visible()
    expect(page.locator(".readout")).to_contain_text(re.compile("LN02.*this is the antenna’s height"))

    tap(page, "Tools")
    tap(page, "Distance and area")
    page.locator("#tool .chip").first.tap()
    box = page.locator(".canvases").bounding_box()
    page.touchscreen.tap(box["x"] + box["width"] / 2 + 90, box["y"] + box["height"] / 2)
    expect(page.locator("#ruler")).to_contain_text(re.compile("Pole → K.*10.00.*No pole length"))
    expect(page.locator("#ruler")).not_to_contain_text("ΔH")
    box = page.locator(".canvases").bounding_box()
    page.touchscreen.tap(box["x"] + box["width"] / 2 - 90, box["y"] + box["height"] / 2)
    expect(page.locator("#ruler")).to_contain_text(re.compile("K → L.*Upper.*Lower"))
    expect(page.locator("#ruler")).not_to_contain_text("ΔH")
