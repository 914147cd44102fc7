"""Visits to the overview in headless Chromium."""

from contextlib import contextmanager
from pathlib import Path

import pytest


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
