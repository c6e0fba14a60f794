import pytest

from tests.support.browser import chromium, chromium_path, new_page
from tests.support.processes import eventually

# Until then the page still shifts, and a tap may land beside its button.
_IS_SETTLED = """async () => {
    const { state } = await import("./js/state.js");
    return state.unpaired || (state.link !== "lost" && state.job !== undefined);
}"""


@pytest.fixture(scope="module")
def browser():
    if not chromium_path():
        pytest.skip("Chromium is not installed")
    with chromium() as running:
        from playwright.sync_api import expect

        expect.set_options(timeout=20_000)
        yield running


@pytest.fixture
def open_app(browser):
    """Fails the test on a script's error, a missing text, or a request to anywhere but the service."""
    pages, faults = [], []

    def open_page(service, route="", **options):
        page = new_page(browser, **options)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on(
            "console",
            lambda line: faults.append(line.text) if "No text" in line.text or "Policy" in line.text else None,
        )
        page.on("request", lambda request: service.url in request.url or faults.append(request.url))
        page.goto(f"{service.url}/#{route}")
        pages.append(page)
        eventually(lambda: page.evaluate(_IS_SETTLED))
        return page

    yield open_page
    for page in pages:
        page.context.close()
    assert faults == []
