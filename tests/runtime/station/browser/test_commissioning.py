"""Tuning a loop and changing the plant file, as an engineer does it."""

import numpy as np
from playwright.sync_api import expect

from heatloop.config.loader import STARTER
from support import wait_until
from support.browser import SERVER_GONE, button, confirm, expect_link, fits, log_in, turn_to
from support.live import Live
from support.web import MARKUP, add_users, bearer

LOOP, DETUNED = "heater.loop", (0.3, 90)


def gains(live):
    return live.value(f"{LOOP}.gain"), live.value(f"{LOOP}.integral_time")


def follow(live, seconds):
    """The true temperature over so much of the plant's time, however fast the machine lets that pass."""
    times, temperatures = [], []

    def long_enough():
        times.append(live.get("/api/health")["time"])
        temperatures.append(live.value("sim.heater.temp"))
        return times[-1] - times[0] >= seconds

    wait_until(long_enough, 240)
    return np.interp(np.arange(seconds), np.array(times) - times[0], temperatures)


def error_after_step(live):
    """K·s, over 150 s from a setpoint 2 K above where the temperature stands."""
    setpoint = live.value("heater.temp") + 2
    live.put(f"{LOOP}.setpoint", setpoint).raise_for_status()
    return np.abs(follow(live, 150) - setpoint).sum()


def test_a_detuned_loop_is_retuned(visit, tmp_path):
    with Live("demo", "--data", tmp_path, "--speed", 40) as live:
        detuned = dict(zip(("gain", "integral_time"), DETUNED, strict=True))
        live.client.post(f"/api/loops/{LOOP}/apply", json=detuned).raise_for_status()
        before = error_after_step(live)

        page = visit(live.url)
        turn_to(page, "Loops")
        page.get_by_role("link", name=f"Tune {LOOP}").click()
        expect(button(page, "Apply the gains")).to_be_disabled()
        plan = {"Output change": "10", "Longest time": "five", "Stop below": "15", "Stop above": "28"}
        for label, text in plan.items():
            page.get_by_label(label).fill(text)
        button(page, "Start the test").click()
        expect(page.get_by_role("main")).to_contain_text("Longest time: type a number")
        page.get_by_label("Longest time").fill("240")
        page.keyboard.press("Enter")
        expect(page.get_by_role("dialog")).to_contain_text("15 to 28 °C")
        confirm(page, verb="Start")
        expect(page.locator(".record .legend")).to_contain_text("Model", timeout=240_000)
        expect(page.locator(".previews .legend")).to_have_text(["PresentProposed"] * 2)

        def proposed(label):
            return page.locator(".comparison tr").filter(has=page.get_by_text(label, exact=True)).locator("td").last

        usual = proposed("Gain").inner_text()
        assert float(proposed("Peak sensitivity").inner_text()) <= 1.7
        page.get_by_label("From fast to robust").press("End")
        expect(proposed("Gain")).not_to_have_text(usual)
        assert float(proposed("Gain").inner_text()) < float(usual)
        page.get_by_label("From fast to robust").fill("0.5")
        expect(proposed("Gain")).to_have_text(usual)
        assert gains(live) == DETUNED

        button(page, "Apply the gains").click()
        confirm(page, verb="Apply")
        expect(page.get_by_role("main")).to_contain_text("running on the proposed gains")
        assert gains(live)[0] == float(usual)
        follow(live, 100)
        after = error_after_step(live)
        print(f"error before {before:.0f} K·s, after {after:.0f} K·s")
        assert before > 180 and after < before / 2

        button(page, "Undo").click()
        confirm(page, verb="Undo")
        wait_until(lambda: gains(live) == DETUNED)
        page.set_viewport_size({"width": 390, "height": 850})
        wait_until(lambda: fits(page))
        page.goto("about:blank")


def test_a_change_and_its_rollback(visit, tmp_path):
    path, original = tmp_path / "plant.yaml", STARTER.read_text(encoding="utf-8")
    path.write_text(original, encoding="utf-8")
    tokens = add_users(tmp_path / "data")
    with Live("demo", path, "--data", tmp_path / "data") as live:
        live.client.headers.update(bearer(tokens["engineer"]))
        page = visit(live.url)
        page.expected_errors += [*SERVER_GONE, "status of 422"]
        log_in(page, "operator")
        expect(page.get_by_role("link", name="Plant file")).to_have_count(0)
        turn_to(page, "Control")
        page.get_by_role("main").get_by_role("button", name="tank.loop").first.click()
        page.get_by_role("link", name="Health and guided tuning").click()
        expect(button(page, "Start the test")).to_be_disabled()
        button(page, "Log out").click()
        log_in(page, "engineer")
        turn_to(page, "Plant file")
        text, result, apply = (
            page.get_by_label("Text of plant.yaml"),
            page.locator(".result"),
            button(page, "Apply the change"),
        )
        expect(text).to_have_value(original)

        def upload(content, encoding="utf-8"):
            file = {"name": "edited.yaml", "mimeType": "text/plain", "buffer": content.encode(encoding)}
            page.locator("input[type=file]").set_input_files(file)

        upload(original.replace("pv: tank.temp", "pv: tank.tmp"))
        expect(result).to_contain_text("did you mean 'tank.temp'")
        result.get_by_role("button", name="Line").click()
        assert "pv: tank.tmp" in text.evaluate("area => area.value.slice(area.selectionStart, area.selectionEnd)")
        expect(apply).to_be_disabled()
        upload(original.replace("100ms}\n\n", "50ms}\n\n").replace("\n", "\r\n"), "utf-16")
        expect(result).to_contain_text("needs a restart")
        expect(apply).to_be_disabled()

        live.put("tank.loop.gain", 3.5).raise_for_status()
        button(page, "Take tuned gains").click()
        confirm(page, verb="Discard")
        expect(result).to_contain_text("gain 2 → 3.5")
        expect(apply).to_be_enabled()
        text.press("Control+End")
        page.keyboard.insert_text(f"  '{MARKUP}': [tank.temp]\n")
        expect(apply).to_be_disabled()  # the preview was of other text
        edited = text.input_value()
        page.reload()
        expect(text).to_have_value(edited)
        expect_link(page, "live")
        button(page, "Preview").click()
        expect(result).to_contain_text("2 differences")
        assert path.read_text(encoding="utf-8") == original

        apply.click()
        confirm(page, verb="Apply")
        expect(page.get_by_role("main")).to_contain_text("The change is applied. This is the version that runs.")
        assert path.read_text(encoding="utf-8") == edited and "# A stand-in for the tank" in edited
        assert MARKUP in live.get("/api/plant")["trends"]

        expect_link(page, "live")
        text.fill(edited + "# mine\n")
        theirs = edited.replace("gain: 3.5", "gain: 4")
        live.client.put("/api/plant/file", json={"text": theirs}).raise_for_status()
        expect(page.get_by_role("main")).to_contain_text("The plant was changed after these edits began")
        expect_link(page, "live")
        button(page, "Preview").click()
        apply.click()
        button(page.get_by_role("dialog"), "Apply").click()
        expect(page.locator("dialog input:invalid")).to_have_count(1)  # not until the engineer owns to it
        confirm(page, verb="Cancel")
        assert path.read_text(encoding="utf-8") == theirs
        button(page, "Discard edits").click()
        confirm(page, verb="Discard")

        button(page, "Roll back").click()
        expect(page.get_by_role("dialog")).to_contain_text("gain 4 → 3.5")
        confirm(page, verb="Roll back")
        expect(page.get_by_role("main")).to_contain_text("is rolled back. This is the version that runs.")
        expect(text).to_have_value(edited)
        assert path.read_text(encoding="utf-8") == edited
