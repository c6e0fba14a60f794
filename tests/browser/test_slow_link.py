"""What the surveyor does while an answer is still on its way stands."""

import re
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from tests.support.app import go, stake_out, tap
from tests.support.drawings import dxf
from tests.support.peers import TcpReceiver
from tests.support.processes import eventually
from tests.support.sentences import LN02, E, N


@contextmanager
def held_back(page, path):
    """The answers for that path, until the block ends."""
    held, pattern = [], f"**/api/v1/{path}"
    page.route(pattern, lambda route: held.append(route))
    with page.expect_request(pattern):
        yield
    page.unroute(pattern)  # which lets the held requests go on


@pytest.fixture
def service(serve, started):
    service = serve("--source", started(TcpReceiver()).url, "--pole", 0)
    service.new_job("Large", height="ln02")
    service.call("POST", "jobs/1/known", params={"frame": "lv95+ln02"}, content=f"name,e,n,h\nK,{E},{N},{LN02}\n")
    return service


@pytest.fixture
def page(service, open_app):
    page = open_app(service)
    expect(page.locator("#bar .job")).to_have_text("Large")
    return page


def test_a_job_that_is_still_loading_is_not_taken_for_none(page):
    with held_back(page, "jobs/1"):
        page.reload()
        expect(page.locator("#fix")).to_have_text("RTK fixed")
        expect(page.get_by_text(re.compile("New job|No job")).filter(visible=True)).to_have_count(0)
        tap(page, "Tools")
    expect(page.locator("dialog")).to_contain_text("Find a point")


def test_a_drawing_that_is_picked_before_the_maps_have_loaded_is_imported(page):
    plan = dxf(lambda space, _: space.add_line((E, N), (E + 10, N)))
    with held_back(page, "maps"):
        page.reload()
        expect(page.locator("#bar .job")).to_have_text("Large")
        tap(page, "Layers")
        page.get_by_label("Add a drawing").set_input_files({"name": "a.dxf", "mimeType": "text/plain", "buffer": plan})
    expect(page.locator("dialog .source")).to_contain_text("a.dxf")


def test_the_name_and_note_for_the_next_point_outlast_the_loading_of_the_last(service, page):
    with held_back(page, "jobs/1"):
        tap(page, "Measure")
        expect(page.locator("#result")).to_contain_text("1 is stored")
        page.get_by_label("Point", exact=True).fill("Shaft")
        tap(page, "Attributes and note")
        page.get_by_label("Note", exact=True).fill("Rusty lid")
        tap(page, "Apply")
    expect(page.locator("#due")).to_be_visible()
    tap(page, "Measure")
    expect(page.locator("#result")).to_contain_text("Shaft is stored")
    assert [(point["name"], point["note"]) for point in service.get("jobs/1")["points"]] == [
        ("1", ""),
        ("Shaft", "Rusty lid"),
    ]


def test_the_end_of_a_check_does_not_call_the_surveyor_back_from_another_page(page):
    stake_out(page, "K", "Check")
    with held_back(page, "jobs/1"):
        page.locator("#measure").tap()
        expect(page.locator("#result")).to_contain_text("Check on K agrees")
        go(page, "Live")
    eventually(lambda: page.evaluate("async () => (await import('./js/state.js')).state.target === null"))
    assert page.evaluate("location.hash") == "#live"
