"""The Logic page, Why and the call-out's test button, as a person uses them."""

from playwright.sync_api import expect

from support.browser import SERVER_GONE, button, confirm, fits, turn_to
from support.callout import Webhook
from support.live import Live
from support.web import MARKUP

PLANT = f"""
    tasks: {{main: 100ms}}
    supervision: {{watchdog: 60s}}
    devices: {{d: {{driver: modbus-tcp, host: 127.0.0.1}}}}
    tags:
      tank.temp: {{input: {{device: d, table: holding, address: 0}}}}
      tank.enable: {{description: '{MARKUP}', initial: true, write: operator}}
    blocks:
      tank.call: {{type: expression, value: tank.enable and tank.temp < 60}}
      tank.loop: {{type: pid, pv: 5, sp: 60, gain: 10, track: not tank.call.out, track_value: 0}}
    alarms:
      tank.open: {{when: tank.loop.out > 90, text: '{MARKUP}'}}
"""


def test_from_a_search_along_the_wires_to_why_and_the_file(visit, plant_file, tmp_path):
    hook = Webhook()
    plant = plant_file(f"{PLANT}    callout: {{ann: {{to: '{hook.url}/ann', priority: critical}}}}")
    with hook, Live("demo", plant, "--data", tmp_path / "data", "--callout") as live:
        page = visit(live.url)
        turn_to(page, "Logic")
        page.get_by_label("Find a tag, block or unit").fill("tank loop")
        page.locator(".place[href$='block%3Atank.loop']").click()
        loop = page.locator("[data-node='block:tank.loop']")
        expect(loop).to_contain_text("tracking")
        expect(page.locator(".wires [data-state=bad]")).to_have_count(1)
        expect(page.locator("[data-node='alarm:tank.open']")).to_contain_text(MARKUP)

        button(page, "Show 2 nodes before tank.call").click()
        expect(page.locator("[data-node='tag:tank.temp']")).to_contain_text("BAD")
        boxes = [page.locator(f"[data-node$=':tank.{name}']").bounding_box() for name in ("temp", "call", "loop")]
        assert sorted(boxes, key=lambda box: box["x"]) == boxes
        button(page, "Zoom out").click()
        assert loop.bounding_box()["width"] < boxes[2]["width"]

        live.put("tank.enable", False).raise_for_status()
        force = {"value": 1, "reason": MARKUP, "duration": 600}
        live.client.put("/api/forces/tank.temp", json=force).raise_for_status()
        button(loop, "Why tank.loop.out").click()
        expect(page.locator(".why li")).to_contain_text(["tracking", "tank.enable is false", "local set it to false"])

        page.get_by_role("link", name="Draw this chain").click()
        expect(page.locator(".node")).to_have_count(3)
        page.get_by_role("button", name="Show 1 node before tank.call").click()
        button(page, "Why tank.temp").click()
        expect(page.locator(".why li")).to_contain_text(f"it is forced ({MARKUP}), by local at 20")
        assert page.evaluate("window.ran") is None
        button(page, "Close").click()
        page.set_viewport_size({"width": 390, "height": 800})
        assert fits(page)
        button(page, "tank.call in the plant file").click()
        page.wait_for_url("**/plant-file?line=10")

        turn_to(page, "Alarms")
        button(page, "Send a test").click()
        confirm(page, verb="Send")
        assert "test (simulation): Test" in hook.titles("/ann")
        page.expected_errors += SERVER_GONE
