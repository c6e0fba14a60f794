import pytest

from tests.support.browser import PHONE
from tests.support.point_files import LN02, PLACE

expect = pytest.importorskip("playwright.sync_api").expect


def test_an_import_shows_its_columns_and_place_and_a_tap_changes_a_role(serve, open_app):
    service = serve()
    job = service.call("POST", "jobs", json={"request": "a", "name": "J"})["id"]
    page = open_app(service, "jobs", size=PHONE)
    page.locator(".item").first.click()
    page.goto(f"{service.url}/#points")
    page.get_by_role("button", name="Import known points").click()
    content = f"id;<b>Stein;E;N;Wert;Tiefe\n1;A7;{PLACE};{LN02};120\n2;A8;2642300;1129650;680.1;130\n"
    page.locator("dialog input[type=file]").set_input_files(
        {"name": "k.csv", "mimeType": "text/csv", "buffer": content.encode()}
    )
    preview = page.locator("#preview")
    expect(preview).to_contain_text("'Wert' or 'Tiefe' might")
    expect(preview.get_by_label("E", exact=True)).to_have_value("e")

    preview.get_by_role("button", name="None: positions alone").click()
    expect(preview).to_contain_text("HeightsNone")
    preview.get_by_label("Wert").select_option("h")
    expect(preview).to_contain_text("678.400 … 680.100 m LN02")
    preview.get_by_label("<b>Stein").select_option("name")
    expect(preview.get_by_label("id", exact=True)).to_have_value("")
    expect(preview).to_contain_text("from Brig")
    expect(preview.locator("circle.dot")).to_have_count(2)
    assert service.get(f"jobs/{job}")["known"] == []

    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.locator("#toasts")).to_contain_text("2 of 2")
    assert [(point["name"], point["h"]) for point in service.get(f"jobs/{job}")["known"]] == [
        ("A7", LN02),
        ("A8", 680.1),
    ]
