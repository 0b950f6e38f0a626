"""The manual's examples run, its links lead somewhere, and its reference is current."""

import contextlib
import pkgutil
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from typer.main import get_command
from typer.testing import CliRunner

from heatloop.config import load_plant
from heatloop.config.describing.reference import reference_pages
from heatloop.config.loader import BUNDLED_PLANTS
from heatloop.config.scenario import find_scenarios, load_scenario
from heatloop.runtime.cli import application
from heatloop.runtime.testing.scenarios import play
from support import ROOT, free_port, make_plant, outside_program, wait_until
from support.live import Live

PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in sorted([ROOT / "README.md", *(ROOT / "docs").rglob("*.md")])
}
GUIDES = ["docs/tutorial.md", "docs/commissioning/structured-text.md"]
GUIDES += [page for page in PAGES if page.endswith("/README.md")]
SAMPLERS = ["README.md", "docs/testing/simulating.md", *(page for page in PAGES if page.startswith("docs/plants/"))]
APPLICATION = application()
CLAIMS = {  # what the guides say that a command prints
    "probe": [r"int16 +450 "],
    "tune": [r"gain 0\.8, time constant 30 s, dead time 3 s", r"\(proposed\) +4\.(29|3)"],
    "change": ["gain 2 → 4.3", "Applied"],
}


def examples(language, page):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", PAGES[page])


def every(language):
    """Those outside the guides, whose examples rest on each other, and the blocks', which have their own test."""
    pages = [page for page in PAGES if page not in (*GUIDES, "docs/reference/blocks.md")]
    return [pytest.param(text, id=f"{page}-{n}") for page in pages for n, text in enumerate(examples(language, page))]


def commands(text):
    return [shlex.split(line, comments=True)[1:] for line in text.splitlines() if line.startswith("heatloop ")]


def invoke(words):
    return CliRunner().invoke(APPLICATION, words, catch_exceptions=False)


def test_the_reference_is_current():
    assert {name: PAGES[f"docs/reference/{name}"] for name in reference_pages()} == reference_pages(), "run `make docs`"


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page]):
        path = (ROOT / page).parent / target if target else ROOT / page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings], target


def test_the_readme_leads_to_every_page():
    assert [page for page in PAGES if page != "README.md" and f"({page})" not in PAGES["README.md"]] == []


@pytest.mark.parametrize("page", PAGES)
def test_every_command_and_option_that_is_shown_exists(page):
    known = get_command(APPLICATION).commands
    for name, rest in re.findall(r"(?m)^heatloop ([a-z-]+)(.*)", "".join(examples(r"\w*", page))):
        options = {flag for each in getattr(known[name], "commands", {"": known[name]}).values()
                   for option in each.params for flag in option.opts + option.secondary_opts}  # fmt: skip
        assert set(re.findall(r"(?<![\w-])--[a-z-]+", rest)) <= options, name
    assert "TODO" not in PAGES[page]


@pytest.mark.parametrize("text", [each for each in every("yaml") if each.values[0].startswith("version:")])
def test_whole_files_load_and_scenarios_pass(text, tmp_path):
    if "\nsteps:" in text:
        (tmp_path / "scenario.yaml").write_text(text, encoding="utf-8")
        assert play(load_scenario(tmp_path / "scenario.yaml")).failure == ""
    else:
        assert make_plant(text).tags


@pytest.mark.parametrize("text", every("python"))
def test_python_examples_run(text, tmp_path):
    if "def test_" not in text:
        exec(text, {"__name__": "example"})
        return
    (tmp_path / "test_example.py").write_text(text, encoding="utf-8")
    result = subprocess.run([sys.executable, "-m", "pytest", "-q"], cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.parametrize("page", SAMPLERS)
def test_commands_on_the_bundled_plants_run_when_cut_short(page, tmp_path, monkeypatch):
    """The demo, the campaigns and the bundled scenarios have tests of their own, so here only their names are tried."""
    monkeypatch.chdir(tmp_path)
    text = re.sub(r"--for \w+", "--cold --for 2s", re.sub(r"@\w+", "@1s", "".join(examples("sh", page))))
    for words in commands(text):
        if words[0] == "demo":
            assert load_plant(words[1]).simulator
        elif words[0] == "campaign":
            assert load_plant(words[1]).settings.campaign
        elif words[0] == "test":
            assert find_scenarios(words[1])
        else:
            assert invoke(words).exit_code == 0, words


@pytest.mark.parametrize("page", GUIDES)
def test_a_guide_can_be_followed(page, tmp_path, monkeypatch):
    """Saves each file and types each `sh` line, on free ports."""
    monkeypatch.chdir(tmp_path)
    text, live = PAGES[page].replace("5020", str(free_port())), None
    with contextlib.ExitStack() as running:
        for name, block in re.findall(r"(?ms)(?:as `(\S+)`:\n\n```\w+|^```sh)\n(.*?)^```", text):
            if name:
                Path(name).write_text(block, encoding="utf-8")
                continue
            for line in block.splitlines():
                program, *words = shlex.split(line, comments=True)
                if program != "heatloop":
                    subprocess.run(line, shell=True, check=True)
                elif words[0] in ("demo", "rig", "run"):
                    live = running.enter_context(Live(*words))
                    if words[0] != "rig":
                        wait_for_history(live)
                else:
                    if words[0] in ("change", "write-back", "rollback"):
                        words += ["--on", live.url, *["--yes"] * (words[0] != "rollback")]
                    result = invoke(words)
                    assert result.exit_code == int("exits with 1" in line), result.output
                    for claim in CLAIMS.get(words[0], ()):
                        assert re.search(claim, result.stdout), result.stdout


def wait_for_history(live):
    wait_until(lambda: live.get("/api/history", tag="system.interrupted")["time"])


def test_systemd_accepts_the_unit(tmp_path):
    unit = (ROOT / "deploy" / "heatloop.service").read_text()
    (tmp_path / "heatloop.service").write_text(unit.replace("/opt/heatloop/bin/heatloop", shutil.which("true")))
    words = [outside_program("systemd-analyze"), "verify", tmp_path / "heatloop.service"]
    result = subprocess.run(words, capture_output=True, text=True)
    assert (result.returncode, "heatloop.service" in result.stderr) == (0, False), result.stderr


def test_every_name_that_is_promised_can_be_imported():
    rows = re.findall(r"(?m)^\| `(heatloop[\w.]*)` \| (.*) \|$", PAGES["docs/reference/python.md"])
    promised = {f"{module}:{name}" for module, names in rows for name in re.findall(r"`(\w+)`", names)}
    assert "heatloop.runtime.history.queries:read_tags" in promised
    assert all(map(pkgutil.resolve_name, promised))
    for module, names in re.findall(r"(?m)^from (heatloop\S*) import (.*)", "".join(PAGES.values())):
        assert {f"{module}:{name}" for name in names.split(", ")} <= promised


def test_no_line_of_a_bundled_plant_is_over_120_characters():
    files = [path for path in BUNDLED_PLANTS.rglob("*") if path.is_file()]
    assert files
    assert [path for path in files if max(map(len, path.read_text(encoding="utf-8").splitlines())) > 120] == []
