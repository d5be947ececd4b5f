import importlib.util
import shutil

import pytest

from explorer.report.html.report import report_page


@pytest.fixture(scope="module")
def browser(require):
    chromium = require(shutil.which("chromium"), "chromium")
    require(importlib.util.find_spec("playwright"), "playwright")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def opened(browser, tmp_path):
    """Open a result's page. The test fails if the page logs, throws, opens a dialog or requests anything."""
    pages, events = [], []

    def open_page(result, width=1280, **options):
        path = tmp_path / f"{len(pages)}.html"
        path.write_text(report_page(result), encoding="utf-8")
        page = browser.new_page(viewport={"width": width, "height": 900}, **options)
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda what: events.append(what))
        page.on("request", lambda request: request.url == path.as_uri() or events.append(request.url))
        page.goto(path.as_uri())
        pages.append(page)
        return page

    yield open_page
    for page in pages:
        page.close()
    assert events == []
