from playwright.sync_api import expect

from tests.support.makes import Ublox
from tests.support.processes import eventually


def test_one_button_mends_what_the_health_card_shows(open_app, serve, started, tmp_path):
    receiver = started(Ublox(tmp_path / "receiver"))
    service = serve("--source", f"{receiver.path}@38400")
    page = open_app(service, "setup")
    health = page.locator("#health")
    expect(health).to_contain_text("rounds heights to 10 cm")
    page.get_by_role("button", name="Set up for surveying").click()
    expect(health).to_contain_text("its stream confirms it")
    expect(health).to_contain_text("u-blox ZED-F9P")
    expect(health).not_to_contain_text("rounds heights")

    def choose_tilt(label, kind, compensated):
        page.get_by_role("combobox", name="Tilt compensation").select_option(label=label)
        button = page.get_by_role("button", name="Save antenna").element_handle()
        button.click()
        button.wait_for_element_state("hidden")  # the form is drawn anew from what was stored
        stored = {"tilt_kind": kind, "tilt_compensated": compensated}
        eventually(lambda: stored.items() <= service.get("status")["antenna"].items())

    choose_tilt("The receiver reports the tip", "tip", True)
    choose_tilt("None: I hold the pole plumb", "", False)
