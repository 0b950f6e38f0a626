"""An engineer watches a Structured Text block, sees it stop, and restarts it."""

from playwright.sync_api import expect

from support import plant_text
from support.browser import button, confirm, fits
from support.live import Live

PLANT = """
    tasks: {main: 100ms}
    supervision: {watchdog: 60s}
    tags:
      rooms: {initial: 4, write: operator}
    blocks:
      heat: {type: structured-text, file: heat.st, inputs: {rooms: rooms}}
"""
SOURCE = """FUNCTION_BLOCK Divide
VAR_INPUT parts : INT; END_VAR VAR_OUTPUT share : INT; END_VAR
  share := 100 / parts;
END_FUNCTION_BLOCK
FUNCTION_BLOCK Heat (* <b>bold</b> *)
VAR_INPUT rooms : INT; END_VAR VAR_OUTPUT each : INT; note : STRING := '<b>text</b>'; END_VAR
VAR split : Divide; END_VAR
  split(parts := rooms, share => each);
END_FUNCTION_BLOCK
"""


def test_the_source_is_shown_with_live_values_and_the_line_that_stopped(tmp_path, visit):
    (tmp_path / "plant.yaml").write_text(plant_text(PLANT), encoding="utf-8")
    (tmp_path / "heat.st").write_text(SOURCE, encoding="utf-8")
    with Live("run", tmp_path / "plant.yaml", "--data", tmp_path / "data") as live:
        page = visit(live.url, width=400)
        page.goto(f"{live.url}/#/blocks")
        button(page, "heat").click()
        call = page.locator(".source-line", has_text="split(").locator(".live-value")
        expect(call).to_have_text(["4", "25"])
        live.put("rooms", 5)
        expect(call).to_have_text(["5", "20"])
        assert page.locator(".source b").count() == 0 and fits(page)

        live.put("rooms", 0)
        page.get_by_label("Instance").select_option("Heat.split")
        expect(page.locator(".source-line.stopped")).to_contain_text("100 / parts0;")
        live.put("rooms", 2)
        button(page, "Restart").click()
        confirm(page)
        expect(page.locator(".source-line", has_text="100 /").locator(".live-value")).to_have_text(["50", "2"])
        assert live.client.get("/api/blocks/heat/source", params={"instance": "x"}).status_code == 422
        assert "Traceback" not in live.log and "ask" not in [each["action"] for each in live.get("/api/journal")]
        page.close()  # it would go on asking while the plant stops
