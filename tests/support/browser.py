"""The system's Chromium, kept off the internet."""

import shutil
from contextlib import contextmanager

TABLET, TABLET_UPRIGHT, PHONE, PHONE_SIDEWAYS = (1180, 820), (820, 1180), (375, 740), (740, 375)

_FLAGS = [
    *("--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"),
    *("--disable-sync", "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
]


def chromium_path():
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=_FLAGS)
        yield browser
        browser.close()


def new_page(browser, size=TABLET, **options):
    options = {"locale": "en-GB", "timezone_id": "Europe/Zurich", "has_touch": True} | options
    return browser.new_context(viewport={"width": size[0], "height": size[1]}, **options).new_page()
