import pytest

from heatloop.controllers.blocks.fuzzy import Fuzzy
from heatloop.core.errors import FileMistakes, Refused
from heatloop.core.frames import Command
from heatloop.core.settings import Attachment
from heatloop.runtime.simulation import Simulation
from support import heatloop, make_plant, plant_text
from support.live import Live
from support.plants.fuzzy import HEATER

PLANT = """
tasks: {main: 100ms}
tags:
  room.temp: {initial: 12, write: operator}
blocks:
  heater: {type: fuzzy, rules: heater.fcl, inputs: {temp: room.temp}, transfer_time: 10s}
"""
HALVED = HEATER.replace("100", "50")


def running():
    return Simulation(make_plant(PLANT, {"heater.fcl": HEATER}))


def reload(run, text):
    run.command(Command("reload", "heater.rules", text))
    run.advance(0.1)


def test_outputs_and_rule_strengths_are_tags():
    run = running()
    assert [run[f"heater.{tag}"] for tag in ("power", "rule1", "rule2", "firing")] == pytest.approx([80, 0.8, 0.2, 2])
    assert run.plant.lookup("heater.rule1")[1].description == "IF temp IS cold THEN power IS high"


def test_new_rules_take_over_without_a_bump():
    run = running()
    reload(run, HALVED)
    assert run["heater.power"] == pytest.approx(80) and run["heater.replaced"]
    run.advance(5)
    assert run["heater.power"] == pytest.approx(60)
    run.advance(6)
    assert run["heater.power"] == pytest.approx(40)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HALVED.replace("IS cold", "IS cool"), "heater.fcl:14: rule 1"),
        (HALVED.replace("temp", "heat"), "the input heat is not wired"),
        (HALVED.replace("power", "duty"), "the output power is missing"),
    ],
    ids=["faulty", "input", "output"],
)
def test_faulty_rules_leave_the_old_ones_running(text, message):
    run = running()
    with pytest.raises(Refused, match=message):
        reload(run, text)
    run.advance(20)
    assert run["heater.power"] == pytest.approx(80) and not run["heater.replaced"]


def test_a_plant_file_is_checked_against_its_rules():
    with pytest.raises(FileMistakes, match="unknown input 'tmp'; did you mean 'temp'"):
        make_plant(PLANT.replace("{temp:", "{tmp:"), {"heater.fcl": HEATER})


@pytest.mark.parametrize(("on_disk", "power"), [(HEATER, 40), (HEATER.replace("100", "10"), 8)], ids=["same", "edited"])
def test_a_restart_keeps_reloaded_rules_unless_the_file_was_edited(on_disk, power):
    before, after = (Fuzzy(rules=Attachment("f", text), inputs={"temp": 12.0}) for text in (HEATER, on_disk))
    before.command("rules", Attachment("f", HALVED))
    after.restore(before.save(), lasting_only=True)
    after.step(1)
    assert after.out["power"] == pytest.approx(power)


def test_the_command_evaluates_and_plots(tmp_path):
    (tmp_path / "f.fcl").write_text("(* Нагреватель воздуха *)\n" + HEATER, encoding="cp1251", newline="\r\n")
    (tmp_path / "in.csv").write_text("note;Temp\na;12,5\nb;\nc;30\n", encoding="utf-16")
    result = heatloop("fuzzy", "f.fcl", "--table", "in.csv", "--strengths", "--plot", "f.html", cwd=tmp_path)
    assert result.stdout.splitlines() == ["temp,power,rule1,rule2", "12.5,75,0.75,0.25", ",,,", "30,0,0,1"]
    assert "power against temp" in (tmp_path / "f.html").read_text(encoding="utf-8")


def test_rules_are_sent_to_a_running_plant(tmp_path):
    (tmp_path / "heater.fcl").write_text(HEATER)
    (tmp_path / "plant.yaml").write_text(plant_text(PLANT.replace("10s", "0s")))
    with Live("run", tmp_path / "plant.yaml", "--data", tmp_path / "data") as live:

        def send(content, file="rules"):
            return live.client.put(f"/api/blocks/heater/files/{file}", content=content)

        faulty = send(HEATER.replace("IS cold", "IS cool"))
        assert faulty.status_code == 422 and "heater.fcl:14" in faulty.json()["detail"]
        assert (send(" " * 40_000).status_code, send(HALVED, "other").status_code) == (413, 404)
        assert live.value("heater.power") == pytest.approx(80)
        assert send(HALVED.encode("utf-16")).json()["stored"]
        assert live.value("heater.power") == pytest.approx(40)


def test_undefined_rules_are_bad_and_their_replacement_is_still_saved():
    before, after = (Fuzzy(rules=Attachment("heater.fcl", HEATER), inputs={"temp": -1.0}) for _ in range(2))
    before.command("rules", Attachment("heater.fcl", HEATER.replace("(10, 0) (20, 1)", "FUNCTION min(1, sqrt(x))")))
    before.step(1)
    assert (before.out, before.firing) == ({"power": None}, None)
    after.restore(before.save())
    assert after.replaced


def test_an_output_with_no_value_gives_none_to_a_formula_that_uses_it():
    text = HEATER.replace("power : REAL;", "power : REAL; fan : REAL;").replace(
        "warm THEN power IS low", "warm THEN fan IS on"
    )
    text = text.replace(
        "RULEBLOCK main", "DEFUZZIFY fan TERM on := FUNCTION min(100, power); END_DEFUZZIFY RULEBLOCK main"
    )
    block = Fuzzy(rules=Attachment("heater.fcl", text), inputs={"temp": 25.0})
    block.step(1)
    assert block.out == {"power": None, "fan": None}
