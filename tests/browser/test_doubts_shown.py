"""No screen shows a doubtful height as a plain one, and no form keeps a value that would move it."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.app import go, stake_out, tap
from tests.support.browser import PHONE
from tests.support.peers import MockCaster, TcpReceiver
from tests.support.sentences import LN02, E, H, N, base_message
from tests.support.tables import rows_of


def test_all_heights_say_which_are_at_the_source_s_epoch_and_the_list_of_points_too(serve, started, open_app):
    service = serve("--source", started(TcpReceiver()).url, "--source-epoch", 2035)
    page = open_app(service, "live", size=PHONE)
    tap(page, "All heights and explanation")
    ln02 = page.locator("dialog .item", has_text="LN02")
    expect(ln02).to_contain_text("at the epoch of the correction source")
    expect(page.locator("dialog")).to_contain_text("this is the antenna’s height")
    tap(page, "Close")

    page.locator("#fix").tap()
    page.locator("#pole").tap()
    page.locator("dialog").get_by_label("Pole [m]").fill("1.8")
    tap(page, "Save")
    expect(page.locator("#view").get_by_label("Pole [m]")).to_have_value("1.800")

    service.measure(service.new_job(height="ln02", category="detail"), "A")
    go(page, "Points")
    expect(page.locator("#view .item")).to_contain_text(re.compile("source’s epoch.*Accepted"))


def test_a_failed_check_stands_beside_the_cut_and_the_job_s_epoch_stays_out_of_ln02(serve, started, open_app):
    service = serve("--source", started(TcpReceiver(h=H + 0.2)).url, "--pole", 0)
    job = service.new_job(height="chvrf", epoch=2900, category="detail")
    service.call("POST", "jobs/1/known", params={"frame": "lv95+ln02"}, content=f"name,e,n,h\nK,{E},{N},{LN02}\n")
    service.measure(job, "K", purpose="check")
    service.measure(job, "A")
    page = open_app(service)
    stake_out(page, "K")
    expect(page.locator("#guide")).to_contain_text(re.compile("Cut.*The last check failed"))

    for name in "Tools", "Export", "Point list and report …":
        tap(page, name)
    page.get_by_label("To: Height system").select_option("ln02")
    expect(page.get_by_label("At the epoch of each measurement")).to_be_hidden()
    with page.expect_download() as saved:
        page.locator("dialog .primary").first.tap()
    (row,) = rows_of(saved.value.path().read_text("utf-8-sig"))
    assert float(row["h"]) == pytest.approx(LN02 + 0.2, abs=1e-3)


def test_a_base_is_declared_temporary_and_later_permanent(serve, started, open_app):
    receiver, caster = started(TcpReceiver()), started(MockCaster(base_message((4_331_300, 567_900, 4_633_100))))
    service = serve("--source", receiver.url, "--pole", 0, "--ntrip", caster.address())
    job, page = service.new_job(), open_app(service, "setup")
    expect(page.locator("#base")).to_contain_text("1005")
    page.get_by_label("The base is").select_option(label="Temporary")
    tap(page, "Save source")
    expect(page.locator("#toasts")).to_contain_text("Saved")
    service.measure(job, "A")
    receiver.ahead = 3700
    service.measure(job, "A")
    go(page, "Points")
    page.locator("#view .item").tap()
    expect(page.locator("dialog")).to_contain_text("needs a second one")
    tap(page, "The base is a permanent station")
    expect(page.locator("dialog")).to_contain_text("The occupations agree")
