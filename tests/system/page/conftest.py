"""Real Chromium, whose own time zone is far from the plant's."""

import re
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from tests.support.browser import DESKTOP, chromium
from tests.support.page import MARKUP, open_site, plant_with

# Chromium logs every answer that is not 2xx, and every connection that fails.
REFUSAL = re.compile(r"status of 4(01|04|22)|ERR_CONNECTION|ERR_EMPTY_RESPONSE")

expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def visit(browser):
    """Opens a site's page. The test fails if that logs an error or asks any other host."""
    complaints = []

    def note_console(message):
        if message.type == "error" and not REFUSAL.search(message.text):
            complaints.append(message.text)

    def open_page(site, route="", device=DESKTOP, **options):
        context = browser.new_context(**device, timezone_id="Pacific/Auckland", **options)
        contexts.callback(context.close)
        context.set_default_timeout(60_000)
        page, origin = context.new_page(), f"{site.url}/"
        page.on("console", note_console)
        page.on("pageerror", lambda error: complaints.append(error.stack))
        page.on(
            "request", lambda r: r.url.startswith((origin, "data:")) or complaints.append(r.url)
        )
        page.goto(origin + route)
        return page

    with ExitStack() as contexts:
        yield open_page
    assert complaints == []


@pytest.fixture
def site(tmp_path):
    """r1 is half a day old, and r2 is empty. It is 21:01 on Monday 2 March at the plant."""
    with open_site(tmp_path, plant_with(["r2", "r1"], name=MARKUP), simulated=True) as site:
        site.run_batch(0.5)
        yield site
