"""Fixtures that open pages in Chromium."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.waiting import PATIENCE


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    assert program, "these tests need Chromium on PATH"
    expect.set_options(timeout=1000 * PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=program, args=["--disable-gpu", "--disable-quic"]
        )


@pytest.fixture
def show(browser):
    """`show(file)` opens a page offline. An error, a dialog or any request fails the test.

    Further arguments describe the device, as Playwright's `new_context` takes them.
    """
    contexts, faults = [], []

    def open_page(file, ready="body[data-ready]", **device):
        desktop = {"viewport": {"width": 1300, "height": 800}}
        contexts.append(context := browser.new_context(offline=True, **desktop | device))
        context.set_default_timeout(1000 * PATIENCE)
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("console", lambda line: line.type in ("error", "warning") and faults.append(line))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda asked: asked.url == file.as_uri() or faults.append(asked.url))
        page.goto(file.as_uri())
        page.wait_for_selector(ready)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []
