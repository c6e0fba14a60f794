"""Bad input, answered in the app's language."""

import pytest

from rover.formats.catalogue import Words
from tests.support.point_files import LN02, PLACE

expect = pytest.importorskip("playwright.sync_api").expect


def upload(name, content):
    return {"name": name, "mimeType": "text/plain", "buffer": content.encode()}


def test_a_conversions_notes_and_rows(serve, open_app):
    page, words = open_app(serve(), "convert", locale="fr-CH"), Words("fr")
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
