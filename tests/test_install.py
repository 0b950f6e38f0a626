"""The package works away from the checkout. Its dependencies are borrowed from this environment, to save time."""

import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from support import ROOT, outside_program
from support.live import Live


def run(*words, cwd=None):
    result = subprocess.run(list(map(str, words)), cwd=cwd, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_demo_runs(source, tmp_path):
    copy = tmp_path / "copy"
    shutil.copytree(
        ROOT, copy, ignore=shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "node_modules", "build")
    )
    if source == "wheel":
        run(sys.executable, "-m", "build", "--wheel", "--no-isolation", copy)
        target = next((copy / "dist").glob("*.whl"))
    else:
        git = [outside_program("git"), "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        for words in (["init"], ["add", "."], ["commit", "-m", "All"]):
            run(*git, *words, cwd=copy)
        target = f"git+{copy.as_uri()}"

    run(sys.executable, "-m", "venv", "--without-pip", tmp_path / "env")
    python = tmp_path / "env" / "bin" / "python"
    packages = Path(run(python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))").strip())
    # A folder named in a .pth file has its own .pth files ignored, so the editable install stays out of sight.
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    run(python, "-m", "pip", "install", "--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed", target)
    shutil.rmtree(copy)

    assert str(packages) in run(python, "-c", "import heatloop.core; print(heatloop.core.__file__)", cwd=tmp_path)
    with Live("demo", command=[python.with_name("heatloop")], cwd=tmp_path) as live:
        assert abs(live.value("network.supply_temp") - live.value("network.supply_setpoint")) < 2
        assert "<html" in live.client.get("/").text
        assert live.client.get("/plotly.min.js").status_code == 200
