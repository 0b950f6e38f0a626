"""The Plant file page's editor, and the picture on a phone."""

from playwright.sync_api import expect

from support.browser import SERVER_GONE, button, fits, turn_to
from support.live import Live
from support.web import MARKUP

PLANT = f"""version: 1
name: small
tags:
  wanted: {{initial: true, write: operator}}  # {MARKUP}
blocks:
  pump: {{type: structured-text, file: pump.st, block: Pump, inputs: {{demand: wanted}}}}
dashboard: {{picture: p.svg}}
""" + "".join(f"# line {line}\n" for line in range(8, 5000))
PROGRAM = """FUNCTION_BLOCK Pump (* a comment
of two lines *)
VAR_INPUT demand : BOOL; END_VAR
VAR_OUTPUT run : BOOL; END_VAR
  run := demand;
END_FUNCTION_BLOCK
"""
PICTURE = """<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 1200 600">
<rect class="equipment" x="1000" y="200" width="190" height="200" data-block="pump"/></svg>"""


def test_text_is_coloured_and_marked_and_a_phone_shows_the_whole_picture(tmp_path, visit):
    for name, text in (("plant.yaml", PLANT), ("pump.st", PROGRAM), ("p.svg", PICTURE)):
        (tmp_path / name).write_text(text, encoding="utf-8")
    with Live("demo", tmp_path / "plant.yaml", "--data", tmp_path / "data") as live:
        page = visit(live.url)
        page.goto(f"{live.url}/#/plant-file?line=4000")
        page.expected_errors = [*SERVER_GONE, "422"]
        expect(page.locator(".code")).to_contain_text("# line 4000")
        expect(page.locator(".gutter")).to_contain_text("4000")
        assert page.locator(".code > div > div").count() < 60
        page.keyboard.press("Control+Home")
        expect(page.locator(".code .comment").first).to_have_text(f"# {MARKUP}")
        expect(page.locator(".code .keyword")).to_have_text("structured-text")

        page.get_by_label("File", exact=True).select_option("pump.st")
        expect(page.locator(".code .comment")).to_have_text(["(* a comment", "of two lines *)"])
        text = page.get_by_label("Text of pump.st")
        text.evaluate(
            "area => { area.focus(); area.setSelectionRange(...Array(2).fill(area.value.lastIndexOf(';') + 1)) }"
        )
        page.keyboard.press("Enter")
        page.keyboard.type("run := demnad;")
        expect(text).to_have_value(PROGRAM.replace("demand;\n", "demand;\n  run := demnad;\n"))
        page.get_by_label("File", exact=True).select_option("plant.yaml")
        button(page, "Preview").click()
        expect(page.locator(".gutter mark")).to_have_text("6")
        expect(page.locator(".code .mistaken em")).to_contain_text("demnad")
        expect(text).to_be_visible()

        page.set_viewport_size({"width": 390, "height": 800})
        assert fits(page)
        turn_to(page, "Overview")
        pump = page.locator(".picture rect.equipment")
        expect(pump).to_be_in_viewport(ratio=1)
        pump.click()
        expect(page.locator(".picture-frame.enlarged")).to_be_visible()
        expect(pump).to_be_in_viewport(ratio=1)
        expect(page.locator(".drawer")).to_be_hidden()
        pump.click()
        expect(page.locator(".faceplate")).to_contain_text("structured-text")
