"""An operator edits a schedule."""

from playwright.sync_api import expect

from support import plant_text
from support.browser import SERVER_GONE, button, confirm, fits, turn_to
from support.live import Live

PLANT = """
version: 1
name: school
tasks: {main: 100ms}
site: {zone: Europe/Berlin, holidays: DE-BY}
blocks:
  open: {type: schedule, description: Hours, week: {mon-fri: ["06:00-17:30"], sat: ["22:00-02:00"]}, holiday: []}
"""


def test_hours_are_dragged_typed_checked_and_overridden(tmp_path, visit):
    (tmp_path / "school.yaml").write_text(plant_text(PLANT), encoding="utf-8")
    with Live("run", tmp_path / "school.yaml", "--data", tmp_path / "data") as live:
        page = visit(live.url)
        page.expected_errors = SERVER_GONE
        turn_to(page, "Schedules")
        expect(page.get_by_label("Hours, Sat")).to_have_value("22:00-02:00")
        track = page.locator('[data-day="Fri"]').bounding_box()
        page.mouse.move(track["x"] + track["width"] * 13.2 / 24, track["y"] + 10)
        page.mouse.down()
        page.mouse.move(track["x"] + track["width"] * 20 / 24, track["y"] + 10)
        page.mouse.up()
        page.get_by_label("Hours, Holiday").fill("8-12")
        expect(button(page, "Save")).to_be_disabled()
        page.get_by_label("Hours, Holiday").fill("8:00 - 12:00")
        button(page, "Save").click()
        confirm(page)
        assert live.value("open.week") == "mon-thu 06:00-17:30; fri 06:00-13:00; sat 22:00-02:00"
        assert live.value("open.holiday") == "08:00-12:00"
        expect(button(page, "Save")).to_be_disabled()

        button(page, "Add an exception").click()
        page.get_by_label("First day").fill("2030-12-23")
        page.get_by_label("Last day").fill("2031-01-06")
        confirm(page)
        assert live.value("open.exceptions") == "2030-12-23..2031-01-06 off"
        button(page, "Remove 2030-12-23..2031-01-06").click()
        confirm(page)
        assert live.value("open.exceptions") == ""

        button(page, "Override to on").click()
        page.get_by_role("dialog").get_by_role("combobox").select_option("1800")
        confirm(page)
        expect(page.locator(".standing")).to_contain_text("Overridden for 30 min more")
        page.set_viewport_size({"width": 390, "height": 850})
        assert fits(page)
