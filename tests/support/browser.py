"""What a person does on a page of the dashboard."""

from playwright.sync_api import expect

from .web import PASSWORD

SERVER_GONE = ["ERR_CONNECTION_REFUSED", "ERR_CONNECTION_RESET", "ERR_EMPTY_RESPONSE", "WebSocket connection to"]


def button(within, name):
    return within.get_by_role("button", name=name, exact=True)


def turn_to(page, title):
    page.get_by_role("navigation").get_by_role("link", name=title).click()


def confirm(page, value=None, verb="Confirm"):
    if value is not None:
        page.get_by_label("New value").fill(value)
    button(page.get_by_role("dialog"), verb).click()
    expect(page.get_by_role("dialog")).to_have_count(0)


def expect_link(page, state):
    expect(page.locator("body")).to_have_attribute("data-link", state)


def fits(page):
    return page.evaluate(
        "[document.documentElement, document.querySelector('main')].every(e => e.scrollWidth <= e.clientWidth)"
    )


def log_in(page, name):
    page.get_by_label("Name").fill(name)
    page.get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")
    expect_link(page, "live")
