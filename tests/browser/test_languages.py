"""No English in another language, even in the answer to bad input."""

import re

import pytest

from rover.formats.catalogue import Words
from tests.support.app import tap
from tests.support.browser import PHONE
from tests.support.drawings import dxf
from tests.support.peers import TcpReceiver
from tests.support.point_files import LN02, PLACE
from tests.support.sentences import E, N

expect = pytest.importorskip("playwright.sync_api").expect


def upload(name, content):
    return {"name": name, "mimeType": "text/plain", "buffer": content.encode()}


def test_a_conversions_notes_and_rows(serve, open_app):
    page, words = open_app(serve(), "convert", locale="fr-CH"), Words("fr")
    expect(page.locator("#fix")).to_have_text(words("bar.stale"))
    expect(page.locator("#alarm")).to_be_empty()
    page.get_by_label(words("convert.typed")).fill(f"name;E;N;H\nA;{PLACE};{LN02}\nB;{PLACE};abc\n")
    page.get_by_role("button", name=words("convert.run"), exact=True).click()
    expect(page.locator("#converted pre")).to_contain_text("Points convertis : 1 sur 2.")
    expect(page.locator("#converted table")).to_contain_text("ligne 3 : L’altitude manque")


def test_a_failed_office_run(serve, open_app):
    page, words = open_app(serve(), "office", locale="de-CH"), Words("de")
    page.locator("input[type=file]").first.set_input_files(upload("notes.txt", "no log at all\n"))
    page.get_by_role("button", name=words("office.run"), exact=True).click()
    expect(page.locator("#office-result")).to_contain_text("Es wurde keine Position gefunden.")


def test_a_refused_set_up(serve, open_app):
    page, words = open_app(serve(), "setup", locale="it-CH"), Words("it")
    page.get_by_label(words("setup.port"), exact=True).first.select_option("other")
    page.get_by_label(words("setup.address")).first.fill("nonsense")
    page.get_by_role("button", name=words("setup.use_receiver")).click()
    expect(page.locator("#toasts")).to_contain_text("Scegliere una porta seriale dall’elenco")


def test_english_stays_when_the_translation_does_not_come(serve, open_app):
    page, words = open_app(serve(), "convert", locale="fr-CH"), Words("fr")
    page.route("**/translations", lambda route: route.abort())
    page.get_by_label(words("convert.typed")).fill("name;E;N;H\n")
    page.get_by_role("button", name=words("convert.run"), exact=True).click()
    expect(page.locator("#toasts")).to_contain_text("The file has a header but no points.")


def test_a_heights_explanation_and_a_jobs_words_on_a_phone(serve, started, open_app):
    service, words = serve("--source", started(TcpReceiver()).url, "--pole", 2), Words("fr")
    service.measure(service.new_job(category="detail"), "A")
    page = open_app(service, "live", locale="fr-CH", size=PHONE)
    tap(page, words("live.all"))
    shift = page.locator("dialog dd").first
    expect(shift).to_contain_text("mm")
    assert shift.bounding_box()["width"] > 80
    expect(page.locator("dialog details")).to_contain_text("canne")
    assert not re.findall(r"\b(?:separation|pole|offset|geoid|epoch|yr|input|velocity)\b", page.text_content("dialog"))

    page.goto(f"{service.url}/#points")
    page.locator("#view .item").tap()
    expect(page.locator("dialog")).to_contain_text("en direct")
    page.goto(f"{service.url}/#jobs")
    expect(page.locator("#view .item")).to_contain_text(words("category.detail"))

    page.goto(f"{service.url}/#map")
    tap(page, words("layers.title"))
    page.get_by_label(words("layers.add_drawing")).set_input_files(upload("notes.dxf", "no drawing"))
    expect(page.locator("dialog .problem")).to_contain_text("dessin")
    line = dxf(lambda space, _: space.add_line((E, N), (E + 9, N))).decode()
    page.get_by_label(words("layers.add_drawing")).set_input_files(upload("line.dxf", line))
    expect(page.locator("dialog .source")).to_contain_text("line.dxf")
    expect(page.locator("dialog .problem")).to_be_hidden()
