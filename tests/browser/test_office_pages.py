import re

import pytest
from playwright.sync_api import expect

from tests.support.outside import in_own_network, shared
from tests.support.sentences import LN02, E, H, N, stay
from tests.support.tables import rows_of


def test_the_converter(serve, open_app):
    page = open_app(serve(), "convert")
    page.get_by_label("To: Height system").select_option("lhn95")
    page.get_by_label("Type or paste points").fill(f"0012 {E} {N} {LN02}\nfar 602030 191775 900")
    page.get_by_role("button", name="Convert").click()
    expect(page.locator("#converted table")).to_contain_text(re.compile(r"0012.*897\.90[56].*look like lv03"))
    page.get_by_label("Format").select_option("koo")
    with page.expect_download() as saved:
        page.get_by_role("button", name="Download").click()
    assert saved.value.path().read_text().startswith("$$PK LV95 LHN95")


def test_dropped_logs_become_rows_points_and_a_report(serve, open_app):
    page = open_app(serve(), "office")
    logs = [
        {"name": f"{start}.nmea", "mimeType": "text/plain", "buffer": stay(start, 40, h=H + 2)} for start in (0, 4000)
    ]
    page.get_by_label("Logs, recordings").set_input_files(logs)
    page.get_by_label("Height system", exact=True).select_option("ln02")
    for label, value in ("Pole [m]", "2"), ("Store points in the job", "Day"), ("Or find stops", "30"):
        page.get_by_label(label).fill(value)
    page.get_by_role("button", name="Process").click()
    expect(page.locator("#office-result progress")).to_be_visible()
    expect(page.locator("#office-result")).to_contain_text("80 of 80 rows converted")
    with page.expect_download() as rows:
        page.get_by_role("button", name="Download positions").click()
    assert float(rows_of(rows.value.path().read_text())[-1]["h"]) == pytest.approx(LN02, abs=1e-3)
    page.locator("#office-result").get_by_role("button", name="Points").click()
    expect(page.locator("#view")).to_contain_text("S1Accepted897.915 m LN02")


def test_a_baseline(serve, open_app):
    page, folder = open_app(serve(), "office"), shared("rinex/zimm_synthetic_rover")
    page.get_by_role("button", name="Static baseline").click()
    for label, name in (
        ("Rover’s obs", "rover_SYNTHETIC.21d.gz"),
        ("Base’s obs", "base.21d.gz"),
        ("Navigation", "nav.21n.gz"),
    ):
        page.get_by_label(label).set_input_files(folder / name)
    page.get_by_label("three coordinates").fill("4331297.3480,567555.6390,4633133.7280")
    page.get_by_role("button", name="Process").click()
    expect(page.locator("#office-result")).to_contain_text("their epoch")
    page.get_by_label("Epoch of the base").select_option("measurement")
    page.get_by_role("button", name="Process").click()
    expect(page.locator("#office-result table")).to_contain_text("2602060.72")


@in_own_network
def test_the_qr_codes_link_pairs_a_tablet(serve, open_app):
    service = serve("--host", "0.0.0.0", command="demo")
    page = open_app(service)
    expect(page.locator("#alarm")).to_contain_text("not paired")
    page.goto(f"{service.url}/#token={service.token}")
    page.reload()
    expect(page.locator("#fix")).to_have_text("RTK fixed")
    assert service.token not in page.url


def test_with_no_receiver_no_alarm_covers_the_office_and_a_drop_zone_stays_under_a_dragged_file(serve, open_app):
    page = open_app(serve(), "office")
    expect(page.locator("body")).to_have_attribute("data-link", "stale")
    expect(page.locator("#alarm p")).to_have_count(0)
    zone = page.locator(".drop:visible").first
    before = zone.bounding_box()
    zone.locator("input").dispatch_event("dragenter")
    assert zone.bounding_box() == before
    expect(zone.locator("input")).to_have_css("pointer-events", "auto")
