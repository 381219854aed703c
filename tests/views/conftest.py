import shutil

import pytest


@pytest.fixture(scope="session")
def browser():
    """Headless Chromium: the one on PATH, or else Playwright's own."""
    playwright = pytest.importorskip("playwright.sync_api")
    with playwright.sync_playwright() as driver:
        names = ("chromium", "chromium-browser", "google-chrome", driver.chromium.executable_path)
        if program := next(filter(None, map(shutil.which, names)), None):
            chromium = driver.chromium.launch(executable_path=program)
            yield chromium
            chromium.close()
            return
    pytest.skip("no Chromium: install it, or run 'playwright install chromium'")


@pytest.fixture
def page(browser):
    """A fresh tab. ``page.errors`` and ``page.requests`` list what it logged and asked for."""
    context = browser.new_context(viewport={"width": 1100, "height": 900})
    context.set_default_timeout(120_000)
    tab = context.new_page()
    tab.errors, tab.requests = [], []
    tab.on("console", lambda line: line.type == "error" and tab.errors.append(line.text))
    tab.on("pageerror", lambda error: tab.errors.append(str(error)))
    tab.on("request", lambda request: tab.requests.append(request.url))
    yield tab
    context.close()
