"""Headless Chromium, for the tests of the report's pages."""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright


@pytest.fixture(scope="module")
def browser():
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    if not program:
        pytest.skip("needs Chromium on PATH, or its path in CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def visit(browser):
    """Opens a page. On leaving, there must have been no error and no use of the network."""

    @contextmanager
    def visit(file, width=1280, query="", touch=False):
        viewport = {"width": width, "height": 900}
        context = browser.new_context(viewport=viewport, has_touch=touch, offline=True)
        page = context.new_page()
        faults = []
        page.on("console", lambda m: m.type in ("error", "warning") and faults.append(m.text))
        page.on("pageerror", faults.append)
        page.on("requestfailed", lambda request: faults.append(request.url))
        local = "file:", "data:", "blob:"
        page.on("request", lambda r: r.url.startswith(local) or faults.append(r.url))
        page.goto(Path(file).as_uri() + query)
        yield page
        context.close()
        assert faults == []

    return visit
