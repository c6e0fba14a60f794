from playwright.sync_api import expect

from tests.support.baselines import alpine, antex, gps_orbits, zimm
from tests.support.browser import PHONE
from tests.support.sentences import stay


def upload(name, content):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": content}


def test_stop_and_go_against_agnes_with_antennas_and_an_override(serve, open_app, rover):
    page = open_app(serve(), "office")
    page.get_by_role("button", name="Static baseline").click()
    page.get_by_label("Rover’s obs").set_input_files(upload("day.obs", alpine("stop_and_go")))
    page.get_by_label("Base’s obs").set_input_files([upload("zimm.obs", zimm()), upload("gps.nav", gps_orbits())])
    models = {"base.atx": antex(**{"TRM29659.00": 50}), "rover.atx": antex(MINE=50)}
    page.get_by_label("ANTEX").set_input_files([upload(name, text.encode()) for name, text in models.items()])
    page.get_by_text("Antennas", exact=True).click()
    page.get_by_label("Rover’s antenna").fill("MINE")
    page.get_by_label("Keep these models").check()
    page.get_by_text("RTKLIB’s options").click()
    page.get_by_label("Overrides").fill("pos1-elmask=12; pos2-arthres=4")
    page.get_by_label("Store points in the job").fill("Day")
    page.get_by_role("button", name="Process").click()

    result = page.locator("#office-result")
    expect(result.locator("table")).to_contain_text("102ZIMM2602056.72", timeout=60_000)
    for words in "AGNES station", "MINE NONE, from rover.atx", "pos1-elmask=12 pos2-arthres=4":
        expect(result).to_contain_text(words)
    assert "MINE" in rover("antennas", "list").out


def test_the_page_follows_a_job_and_shows_a_warning_beside_its_number(serve, open_app):
    service = serve()
    service.new_job("Field", height="ln02")
    page = open_app(service, "office", size=PHONE)
    page.get_by_label("Logs, recordings").set_input_files(upload("day.nmea", stay(0, 9)))
    expect(page.locator("datalist option")).to_have_attribute("value", "Field")
    page.get_by_label("Store points in the job").fill("Field")
    expect(page.get_by_label("Height system", exact=True)).to_have_value("ln02")
    page.get_by_role("button", name="Process").click()
    expect(page.get_by_text("Give a list of occupations")).to_be_visible()

    page.get_by_role("button", name="Static baseline").click()
    expect(page.get_by_label("Base: Position")).to_be_hidden()
    page.get_by_label("Rover’s obs").set_input_files(upload("101.obs", alpine("rover_3km")))
    page.get_by_label("Base’s obs").set_input_files([upload("zimm.obs", zimm()), upload("gps.nav", gps_orbits())])
    page.get_by_text("Antennas", exact=True).click()
    page.get_by_label("Rover’s antenna").fill("MINE")
    page.get_by_role("button", name="Process").click()

    result = page.locator("#office-result")
    expect(result.locator("b.warn")).to_contain_text("warnings", timeout=60_000)
    expect(result.locator("table")).to_contain_text("LN02")
    warning = result.locator("table").get_by_text("The antennas may differ")
    warning.scroll_into_view_if_needed()
    box = warning.bounding_box()
    assert box["x"] >= 0 and box["x"] + box["width"] <= PHONE[0]
