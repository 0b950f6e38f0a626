"""The dashboard, as an operator uses it."""

import re

import psutil
import pytest
from playwright.sync_api import expect

from support import free_port, plant_text, wait_until
from support.browser import SERVER_GONE, button, confirm, expect_link, fits, log_in, turn_to
from support.live import Live
from support.web import MARKUP, PLANT, add_users

WIDTHS = {"desktop": 1440, "phone": 390}


@pytest.fixture(scope="module")
def house(tmp_path_factory):
    with Live("demo", "--data", tmp_path_factory.mktemp("house")) as live:
        yield live


@pytest.mark.parametrize(("size", "n"), [("desktop", 1), ("phone", 2)])
def test_a_setpoint_a_trip_a_reset_and_a_trend(house, visit, size, n):
    page = visit(house.url, WIDTHS[size])
    expect(page.locator(f'.picture [data-signal="boiler{n}.state"]')).to_have_text("modulating")
    assert fits(page) and not any("plotly.min" in each for each in page.requested)

    button(page, "Set Differential pressure wanted").click()
    page.get_by_label("New value").fill("999")
    page.keyboard.press("Enter")
    expect(page.get_by_role("dialog")).to_contain_text("It must be from 100 to 320 kPa")
    confirm(page, f"25{n},5")
    expect(page.locator("#toasts")).to_contain_text(f"Applied: Differential pressure wanted → 25{n}.5 kPa")
    assert house.value("network.differential_setpoint") == 250.5 + n

    button(page, "Simulator").click()
    page.get_by_label("Search the disturbances").fill(f"boiler{n}.flame_failure")
    expect(page.locator(".drawer .part").last.locator(".row")).to_have_count(1)
    page.get_by_role("switch", name=f"Boiler {n} flame failure").last.click()
    confirm(page)
    banner = page.get_by_label("Alarm banner")
    expect(banner).to_contain_text(f"Boiler {n} has tripped")
    turn_to(page, "Alarms")
    alarm = page.locator(f'[data-alarm="boiler{n}.trip"]')
    expect(alarm).to_contain_text("Read its first-out cause")
    button(alarm, "Acknowledge").click()
    expect(alarm).to_contain_text("Acknowledged")

    house.put(f"sim.boiler{n}.flame_failure", False)
    turn_to(page, "Overview")
    expect(page.locator(".picture .alarm-frame.high").first).to_be_attached()
    button(page, f"Open boiler{n}.protection").press("Enter")
    expect(page.locator(".verdict")).to_contain_text("First out: flame lost")
    expect(page.locator(".verdict")).to_contain_text("Nothing bars a reset")
    button(page.locator(".drawer"), f"Reset boiler {n}").click()
    confirm(page)
    expect(page.locator(".verdict")).to_contain_text("Not tripped")

    turn_to(page, "Trends")
    page.get_by_label("Add a tag").fill("network.differential_setpoint")
    page.locator(".suggestions button").first.click()
    expect(page.locator(".scatterlayer .trace")).to_have_count(6)  # five pens, and the marks of events
    expect(page.locator(".scatterlayer .point").first).to_be_attached()
    page.locator(".chart").press("ArrowRight")
    pen = page.get_by_role("row").filter(has_text="network.differential_setpoint")
    expect(pen.get_by_role("cell").nth(1)).to_have_text(f"25{n}.5 kPa")
    with page.expect_download() as download:
        button(page, "CSV").click()
    assert f"25{n}.5" in download.value.path().read_text(encoding="utf-8")

    box = page.locator(".chart").bounding_box()
    page.mouse.move(box["x"] + box["width"] * 0.6, box["y"] + 80)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] - 16, box["y"] + 80, steps=3)
    page.mouse.up()
    expect(page).to_have_url(re.compile("start=.*end="))
    period = page.get_by_text("Past:").inner_text()
    page.reload()
    expect(page.get_by_text(period)).to_be_visible()
    expect(pen).to_be_visible()

    page.goto(f"{house.url}/#/tags?only=bad&search=network.return_temp")
    expect(page.get_by_role("main")).to_contain_text("Nothing matches")
    house.put("sim.network.return_temp.fault", "dropout")
    expect(page.get_by_role("main")).to_contain_text("BAD")  # the list follows the plant
    house.put("sim.network.return_temp.fault", "none")
    said = page.evaluate("import('/static/lib/format.js').then(it => [0.5, 90, 150, 10500].map(it.durationText))")
    assert said == ["500 ms", "90 s", "2 min 30 s", "2 h 55 min"]

    for title, words in (("Energy", "Efficiency"), ("Control", "Boiler 1 air flow"), ("System", "Lateness")):
        turn_to(page, title)
        expect(page.get_by_role("main")).to_contain_text(words)
        assert fits(page), title


@pytest.mark.parametrize("size", WIDTHS)
def test_a_lost_server_is_unmistakable_and_the_page_recovers(visit, plant_file, tmp_path, size):
    """The plant scans once a minute, so that nothing on the page changes while all is well."""
    slow = "tasks: {main: 60s}\ntags: {level: {description: %s, initial: 5, write: operator}}"
    words = ("--data", tmp_path / "data", "--port", free_port())
    with Live("demo", plant_file(slow % "Level"), *words) as live:
        page = visit(live.url, WIDTHS[size])
        page.expected_errors = SERVER_GONE
        expect(page.locator(".reading")).to_have_text("5")
        for process, warning in (
            (live.station(), "Connection lost"),
            (psutil.Process(live.process.pid), "not scanning"),
        ):
            process.suspend()
            try:
                expect(page.get_by_role("alert")).to_contain_text(warning)
                expect(page.locator(".reading")).to_have_css("text-decoration-line", "line-through")
            finally:
                process.resume()
            expect_link(page, "live")
    expect_link(page, "lost")
    button(page, "Set Level").click()
    page.keyboard.press("Enter")
    expect(page.get_by_role("dialog")).to_contain_text("Not sent")
    with Live("demo", plant_file(slow % "Depth"), *words):
        expect(button(page, "Set Depth")).to_be_visible()
        expect_link(page, "live")
        page.close()


def test_log_in_roles_forcing_and_markup_as_text(visit, tmp_path):
    picture = """<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 99 30" onload="window.ran=1">
        <script>window.ran=1</script><image href="/static/x"/><text y="20" data-value="fixed"/></svg>"""
    (tmp_path / "p.svg").write_text(picture)
    (tmp_path / "plant.yaml").write_text(plant_text(PLANT) + "dashboard: {picture: p.svg}")
    add_users(tmp_path / "data")
    with Live("demo", tmp_path / "plant.yaml", "--data", tmp_path / "data") as live:
        page = visit(live.url)
        log_in(page, "viewer")
        expect(button(page, f"Set {MARKUP}")).to_be_disabled()
        button(page, "Log out").click()
        log_in(page, "engineer")
        button(page, f"Set {MARKUP}").click()
        confirm(page, "88")
        expect(page.get_by_label("Alarm banner")).to_contain_text(MARKUP)
        turn_to(page, "Alarms")
        button(page, "Shelve").click()
        confirm(page, verb="Shelve")
        expect(page.locator('[data-alarm="hot"]')).to_contain_text("Shelved until")

        turn_to(page, "Tags")
        button(page, "Force fixed").click()
        page.get_by_label("Reason").fill(MARKUP)
        confirm(page, "7", "Force")
        turn_to(page, "Overview")
        expect(page.locator(".picture text")).to_have_text("7 [F]")

        turn_to(page, "Control")
        button(page, "loop").click()
        button(page, "Manual").click()
        confirm(page)
        button(page, "Set loop: output").click()
        confirm(page, "12")
        page.get_by_text("All ports and parameters").click()
        expect(page.locator('.drawer [data-signal="loop.manual_out"]')).to_have_text("12?")  # it rests on a force

        turn_to(page, "Journal")
        expect(page.get_by_role("row").filter(has_text="60 → 88")).to_contain_text("engineer")
        expect(page.get_by_role("main")).to_contain_text(MARKUP)
        page.goto(f"{live.url}/#/trends?tag=wanted")
        expect(page.get_by_role("table")).to_contain_text(MARKUP)
        wait_until(lambda: page.locator(".scatterlayer .point").count())
        assert page.evaluate("[window.ran, document.querySelectorAll('main img, main script').length]") == [None, 0]
        page.close()
