from playwright.sync_api import expect

from tests.support.baselines import alpine, antex, gps_orbits, zimm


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
