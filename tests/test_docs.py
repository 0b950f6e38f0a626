"""The manual's examples run, its links lead somewhere, and its reference is current."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest
from typer.main import get_command

from heatloop.config.describing.reference import reference_pages
from heatloop.config.scenario import load_scenario
from heatloop.runtime.cli import application
from heatloop.runtime.simulation.scenarios import play
from support import ROOT, heatloop, make_plant, outside_program

PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in sorted([ROOT / "README.md", *(ROOT / "docs").rglob("*.md")])
}
SELF_CONTAINED = ["README.md", "docs/tutorial.md", "docs/testing/simulating.md"]


def examples(language, page):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", PAGES[page])


def every(language):
    return [pytest.param(text, id=f"{page}-{n}") for page in PAGES for n, text in enumerate(examples(language, page))]


def commands(text):
    return [shlex.split(line, comments=True)[1:] for line in text.splitlines() if line.startswith("heatloop ")]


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


def test_every_command_and_option_that_is_shown_exists():
    known = get_command(application()).commands
    for page, text in PAGES.items():
        for name, rest in re.findall(r"(?m)^heatloop ([a-z-]+) (.*)", "".join(examples(r"\w*", page))):
            options = {flag for each in getattr(known[name], "commands", {"": known[name]}).values()
                       for option in each.params for flag in option.opts}  # fmt: skip
            assert set(re.findall(r"(?<![\w-])--[a-z-]+", rest)) <= options, (page, name)
        assert "TODO" not in text


@pytest.mark.parametrize("text", [each for each in every("yaml") if each.values[0].startswith("version:")])
def test_whole_files_load_and_scenarios_pass(text, tmp_path):
    if "\nsteps:" in text:
        (tmp_path / "scenario.yaml").write_text(text, encoding="utf-8")
        assert play(load_scenario(tmp_path / "scenario.yaml")).failure == ""
    else:
        assert make_plant(text).tags


@pytest.mark.parametrize("text", every("python"))
def test_python_examples_run(text, tmp_path):
    (tmp_path / "test_example.py").write_text(text, encoding="utf-8")
    runner = ["-m", "pytest", "-q"] if "def test_" in text else []
    result = subprocess.run([sys.executable, *runner, "test_example.py"], cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.parametrize("page", [*SELF_CONTAINED, *(page for page in PAGES if page.startswith("docs/plants/"))])
def test_commands_that_need_no_files_of_the_readers_run(page, tmp_path):
    for words in commands("".join(examples("sh", page))):
        if words[0] in ("new", "check", "simulate"):  # the bundled scenarios and the demo have tests of their own
            result = heatloop(*words, cwd=tmp_path)
            assert result.returncode == 0, result.stderr


def test_systemd_accepts_the_unit(tmp_path):
    unit = (ROOT / "deploy" / "heatloop.service").read_text()
    (tmp_path / "heatloop.service").write_text(unit.replace("/opt/heatloop/bin/heatloop", shutil.which("true")))
    words = [outside_program("systemd-analyze"), "verify", tmp_path / "heatloop.service"]
    result = subprocess.run(words, capture_output=True, text=True)
    assert (result.returncode, "heatloop.service" in result.stderr) == (0, False), result.stderr
