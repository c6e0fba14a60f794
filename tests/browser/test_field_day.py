import re
import signal

import pytest
from playwright.sync_api import expect

from tests.support.app import go, out_of_reach, stake_out, tap
from tests.support.browser import PHONE, PHONE_SIDEWAYS, TABLET, TABLET_UPRIGHT
from tests.support.outside import shared
from tests.support.peers import MockCaster, TcpReceiver
from tests.support.sentences import LAT, LN02, E, H, N, base_message
from tests.support.tables import rows_of

ROUTES = "map", "live", "points", "more", "setup", "jobs", "epochs", "convert", "office"


def test_a_whole_job(serve, started, open_app):
    receiver, caster = started(TcpReceiver(h=H + 2.1)), started(MockCaster(base_message(virtual=True), "me:secret"))
    page = open_app(serve())
    expect(page.locator("#alarm")).to_contain_text("No receiver is chosen")

    page.locator("#fix").click()
    page.get_by_label("Serial port").select_option("other")
    page.get_by_role("textbox", name="Address").fill(receiver.url)
    tap(page, "Use receiver")
    page.get_by_label("Pole [m]").fill("2,0")
    page.get_by_label("Antenna offset").fill("0.1")
    tap(page, "Save antenna")
    tap(page, "swipos")
    expect(page.get_by_label("Caster")).to_have_value("www.swipos.ch")
    for label, value in ("Caster", "127.0.0.1"), ("Port", str(caster.port)), ("User", "me"), ("Password", "secret"):
        page.get_by_label(label, exact=True).fill(value)
    tap(page, "Show list")
    page.locator("dialog .item").first.click()
    expect(page.get_by_role("textbox", name="Mountpoint")).to_have_value("NEAR")
    tap(page, "Connect")
    expect(page.locator("#corrections-state")).to_contain_text("Receiving from")
    expect(page.locator("#base")).to_contain_text("1005")

    go(page, "Map")
    tap(page, "New job")
    page.get_by_label("Job name").fill("Los 3")
    expect(page.get_by_label("Height system")).to_have_value("ln02")
    page.get_by_label("Averaging time").fill("0.5")
    tap(page, "Save")
    expect(page.locator("dialog")).to_have_count(0)
    expect(page.locator("#height")).to_have_text("897.915 m LN02")
    page.get_by_label("Point", exact=True).fill("<b>101")
    tap(page, "Measure")
    expect(page.locator("#result")).to_contain_text(re.compile("<b>101 is stored.*Needs a second occupation"))
    expect(page.get_by_label("Point", exact=True)).to_have_value("<b>102")
    expect(page.locator("#due")).to_contain_text("in 60 min")
    receiver.ahead = 3700
    page.locator("#due").get_by_text("Due now").click()
    page.locator("dialog .item").click()
    tap(page, "Measure again")
    expect(page.locator("#result")).to_contain_text("The occupations agree")

    tap(page, "Tools")
    tap(page, "Import known points")
    known = f"Nr;Y;X;H\nZ;{E};{N};{LN02}\nB;{E + 3};{N + 4};{LN02 - 0.5}\n"
    page.locator("dialog input[type=file]").set_input_files(
        {"name": "k.csv", "mimeType": "text/csv", "buffer": known.encode()}
    )
    tap(page, "Import")
    stake_out(page, "Z", "Check")
    receiver.fix["h"] += 0.3
    expect(page.locator("#guide")).to_contain_text("Cut▼0.300 m")
    tap(page, "Check on this point")
    expect(page.locator("#result")).to_contain_text(
        re.compile("Check on Z fails.*2.000 m is entered, and 2.300 m would fit")
    )
    receiver.fix["h"] -= 0.3
    stake_out(page, "B")
    expect(page.locator("#guide")).to_contain_text(
        re.compile(r"Go north↑4.00 m.*Go east→3.00 m.*Cut▼0.500 m.*897.415 m LN02")
    )
    stake_out(page, "B", "Line to …")
    page.locator("dialog .item").first.click()
    receiver.fix["lat"] = LAT + 1 / 111_184
    expect(page.locator("#guide")).to_contain_text(re.compile(r"Along 4.200 m.*Right of the line 0.600 m"))

    go(page, "Points")
    page.get_by_role("button", name="<b>101").click()
    tap(page, "Delete point")
    expect(page.locator("#view")).to_contain_text("Nothing here yet")
    tap(page, "Undo")
    expect(page.locator("#view")).to_contain_text("Accepted")
    tap(page, "Export")
    tap(page, "Point list and report …")
    with page.expect_download() as points:
        tap(page, "Download points")
    (row,) = rows_of(points.value.path().read_text())
    assert (row["name"], row["occupations"], row["frame"], float(row["h"])) == (
        "<b>101",
        "2",
        "LN02",
        pytest.approx(LN02, abs=1e-3),
    )
    with page.expect_download() as report:
        tap(page, "Download report")
    assert "Coordinate register" in report.value.path().read_text()


def test_the_real_log_shows_its_known_values_at_either_epoch(serve, open_app):
    # So slow that the first epoch stays on the screen.
    page = open_app(serve("--source", shared("logs/ch_happy_monch2_rtkfix.nmea"), "--speed", 0.001), "live")
    expect(page.locator("#height")).to_contain_text("m CHVRF2030-prov 2030.0")
    expect(page.locator("#view")).to_contain_text(
        re.compile(r"2\s689\s649.910.*1\s153\s621.003.*Provisional frame.*σ 0.026 m")
    )
    expect(page.locator("#alarm")).to_contain_text("REPLAY")
    tap(page, "Measurement")
    expect(page.locator("#height")).to_have_text("1144.000 m CHVRF2030-prov 2023.56")
    tap(page, "Year")
    page.locator("dialog input").fill("2050")
    tap(page, "Apply")
    expect(page.locator("#height")).to_contain_text("2050.0")
    tap(page, "LN02")
    expect(page.locator("#view")).to_contain_text(re.compile("1144.215 m LN02.*Official height today"))
    tap(page, "All heights and explanation")
    expect(page.locator("dialog")).to_contain_text(re.compile(r"1144.324\sm.*norm_ln02"))


def test_stale_and_lost_are_unmistakable_and_the_page_recovers(serve, started, open_app):
    receiver = started(TcpReceiver())
    service = serve("--source", receiver.url)
    page = open_app(service)

    def shows(chip, struck):
        expect(page.locator("#fix")).to_have_text(chip)
        expect(page.locator("#height .figure")).to_have_css(
            "text-decoration-line", "line-through" if struck else "none"
        )

    shows("RTK fixed", False)
    receiver.silent = True
    shows("STALE", True)
    receiver.silent = False
    shows("RTK fixed", False)
    service.process.send_signal(signal.SIGSTOP)  # the connection stays open, and says nothing
    shows("OFFLINE", True)
    service.kill()
    serve("--source", receiver.url, port=service.port)
    shows("RTK fixed", False)


def test_an_occupation_that_a_crash_cut_short_is_called_lost(serve, started, open_app):
    receiver = started(TcpReceiver())
    service = serve("--source", receiver.url, "--pole", 2)
    service.new_job(seconds=600)
    page = open_app(service)
    # Until the page has the answer and follows the occupation, it would only ask the next service again.
    with page.expect_request(re.compile("/occupations/.")):
        tap(page, "Measure")
    expect(page.locator("#view")).to_contain_text("Measuring 1")
    service.kill()
    serve("--source", receiver.url, port=service.port)
    expect(page.locator("#result")).to_contain_text("1 was NOT stored")


def test_two_tablets_see_the_same_job_each_in_its_language(serve, started, open_app):
    service = serve("--source", started(TcpReceiver()).url)
    service.new_job(height="ln02")
    first, second = open_app(service), open_app(service, "points", locale="fr-CH")
    tap(first, "Measure")
    first.get_by_role("dialog", name="How long is the pole?").get_by_label("Pole [m]").fill("0")
    tap(first, "Save")
    expect(second.locator("#view")).to_contain_text("Incomplet897.915 m NF02")


def test_the_demo_s_day_begins_with_a_check_on_a_simulated_control_point(serve, open_app):
    page = open_app(serve(command="demo"))
    expect(page.locator("#alarm")).to_contain_text("SIMULATED")
    expect(page.locator("#credit")).to_have_text("Simulated village")
    expect(page.locator("#scale")).to_have_text("10 m")
    tap(page, "Zoom out")
    expect(page.locator("#scale")).to_have_text("20 m")
    page.locator("#day-check").get_by_text("Check on LFP2 SIM-1").click()
    tap(page, "Walk there (simulated)")
    expect(page.locator(".bullseye.hit")).to_be_visible()
    tap(page, "Check on this point")
    expect(page.locator("#result")).to_contain_text("Check on LFP2 SIM-1 agrees")
    expect(page.locator("#day-check")).to_have_count(0)
    expect(page.locator(".work p.warn:visible")).to_have_count(0)
    page.goto(page.url.replace("#map", "#epochs"))
    expect(page.locator("#mountpoints")).to_contain_text(re.compile(r"EPOCH_1993.*MEASUREMENT.*EPOCH_2100"))
    expect(page.locator("#view")).to_contain_text(re.compile(r"Simulated rovers.*RTK fixed.*\+1.4\d mm a year"))


@pytest.mark.parametrize(
    ("size", "locale"), [(TABLET, "en"), (TABLET_UPRIGHT, "fr"), (PHONE, "de"), (PHONE_SIDEWAYS, "it")]
)
def test_every_screen_fits_and_can_be_touched_with_gloves(serve, open_app, size, locale):
    page = open_app(serve(command="demo"), size=size, locale=locale, color_scheme="dark")
    for route in ROUTES:
        page.evaluate("route => { document.querySelector('#view').replaceChildren(); location.hash = route }", route)
        if route == "map":
            page.reload()
        expect(page.locator("#view > *")).to_be_visible()
        expect(page.locator("#bar .job")).to_contain_text("Brig")
        assert not out_of_reach(page), route
