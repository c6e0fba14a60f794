"""What a screen shows or would save follows what another tablet changes meanwhile."""

import re

from playwright.sync_api import expect

from tests.support.app import stake_out, tap
from tests.support.drawings import dxf
from tests.support.peers import MockCaster, TcpReceiver
from tests.support.processes import eventually
from tests.support.sentences import LN02, E, H, N


def import_known(service, h, warning="", name="K", east=0):
    known = f"name,e,n,h,frame,epoch,sigma_h,status,warning\n{name},{E + east},{N},{h},LN02,,0.01,ok,{warning}\n"
    service.call("POST", "jobs/1/known", params={"frame": "lv95+ln02", "replace": True}, content=known)


def touch(page, metres_east):
    box = page.locator(".canvases").bounding_box()
    page.touchscreen.tap(box["x"] + box["width"] / 2 + 9 * metres_east, box["y"] + box["height"] / 2)


def test_the_set_up_page_puts_no_old_antenna_back_and_gives_no_source_another_s_meaning(serve, started, open_app):
    caster = started(MockCaster())
    service = serve("--source", started(TcpReceiver()).url, "--pole", 2, "--ntrip", caster.address("NEAR"))
    service.call("PATCH", "settings", json={"corrections": {"heights": "ln02"}})
    page = open_app(service, "setup")
    expect(page.get_by_label("Mountpoint")).to_have_value("NEAR")

    far = {"host": "127.0.0.1", "port": caster.port, "mountpoint": "FAR"}
    service.call("PATCH", "settings", json={"antenna": {"antenna_offset": 0.13}, "corrections": {"caster": far}})
    expect(page.get_by_label("Antenna offset")).to_have_value("0.13")
    expect(page.get_by_label("Mountpoint")).to_have_value("FAR")
    page.get_by_label("The base is").select_option(label="Temporary")
    tap(page, "Save source")
    expect(page.locator("#toasts")).to_contain_text("Saved")
    said = service.get("settings")["corrections"]
    assert (said["heights"], said["permanent"]) == ("auto", False)


def test_a_result_has_its_design_s_doubt_and_follows_the_job(serve, started, open_app):
    receiver = started(TcpReceiver(h=H + 2))
    service = serve("--source", receiver.url, "--pole", 2)
    service.new_job(height="ln02", category="detail")
    import_known(service, LN02)
    page = open_app(service)
    result = page.locator("#result")
    page.locator("#day-check").get_by_text("Check on K").tap()
    expect(result).to_contain_text("Check on K agrees")
    import_known(service, LN02 - 0.5, "from a float solution")
    expect(result).to_contain_text(re.compile(r"ΔH\s\+0\.50"))
    service.call("PATCH", "jobs/1/occupations", json={"ids": [1], "deleted": True})
    expect(result).to_be_hidden()

    stake_out(page, "K")
    receiver.fix["quality"] = 5
    expect(page.locator("#guide")).to_contain_text(re.compile("Cut.*RTK float"))
    del receiver.fix["quality"]
    page.locator("#measure").tap()
    expect(result).to_contain_text(re.compile(r"ΔH\s\+0\.50.*from a float solution"))
    import_known(service, LN02 + 0.25)
    expect(result).to_contain_text(re.compile(r"ΔH\s−0\.25"))
    expect(result).not_to_contain_text("float")


def test_a_chosen_height_and_a_slope_follow_their_points(serve, started, open_app):
    service = serve("--source", started(TcpReceiver()).url, "--pole", 0)
    service.new_job(height="ln02")
    import_known(service, 895, east=10)
    plan = dxf(lambda space, _: space.add_point((E - 10, N, 896)))
    service.call("PUT", "uploads/jobs/1/drawings/d", params={"name": "plan.dxf"}, content=plan)
    service.call("PATCH", "jobs/1/drawings/d", json={"height": "lhn95"})
    page = open_app(service)
    eventually(lambda: page.evaluate("async () => (await import('./js/map/ground.js')).ground.drawings.size"))
    expect(page.locator("#fix")).to_contain_text("fixed")
    touch(page, -10)
    expect(page.locator("#selection")).to_contain_text("896.000 m LHN95")
    service.call("PATCH", "jobs/1/drawings/d", json={"height": "ln02"})
    expect(page.locator("#selection")).to_contain_text("896.000 m LN02")

    tap(page, "Tools")
    tap(page, "Distance and area")
    touch(page, 10)
    touch(page, -10)
    expect(page.locator("#ruler")).to_contain_text("ΔH+1.000")
    import_known(service, 895.5, east=10)
    expect(page.locator("#ruler")).to_contain_text("ΔH+0.500")
    service.call("PATCH", "jobs/1/drawings/d", json={"height": None})
    expect(page.locator("#ruler")).not_to_contain_text("ΔH")


def test_a_pole_that_a_restart_puts_back_is_an_alarm_until_it_is_confirmed(serve, started, open_app):
    command = "--source", started(TcpReceiver()).url, "--pole", 2
    service = serve(*command)
    page = open_app(service)
    page.locator("#pole").tap()
    page.get_by_label("Pole [m]").fill("1.9")
    tap(page, "Save")
    expect(page.locator("#pole")).to_contain_text("1.900")
    expect(page.locator("#alarm")).to_be_empty()

    service.kill()
    serve(*command, port=service.port)
    expect(page.locator("#alarm")).to_contain_text("The pole is now 2.000 m, not the 1.900 m")
    page.locator("#pole").tap()
    tap(page, "Save")
    expect(page.locator("#alarm")).to_be_empty()
