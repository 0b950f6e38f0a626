import pytest
from playwright.sync_api import expect, sync_playwright

from support import outside_program

PATIENCE = 60_000  # ms, for a busy machine
expect.set_options(timeout=PATIENCE)


# Playwright keeps an event loop running in this thread, so it must be gone before any other module's tests.
@pytest.fixture(scope="module")
def browser():
    program = outside_program("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def visit(browser):
    """Opens a page. The test fails on any error in its console, and on any request to another address."""
    pages, faults = [], []

    def open_page(url, width=1440):
        page = browser.new_page(
            viewport={"width": width, "height": 850}, reduced_motion="reduce", timezone_id="Asia/Kolkata"
        )
        page.set_default_timeout(PATIENCE)
        page.expected_errors = []

        def heard(message):
            if message.type == "error" and not any(words in message.text for words in page.expected_errors):
                faults.append(message.text)

        page.on("console", heard)
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.requested = []
        page.on("request", lambda request: page.requested.append(request.url))
        page.on("websocket", lambda socket: page.requested.append(socket.url.replace("ws", "http", 1)))
        pages.append((page, url))
        page.goto(url)
        return page

    yield open_page
    for page, url in pages:
        page.context.close()
        assert [each for each in page.requested if not each.removeprefix("blob:").startswith(url)] == []
    assert faults == []
