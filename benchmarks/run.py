"""Run the benchmarks that are named, or all but the long ones. Exits with 1 if a target is missed."""

import os
import sys
from importlib import import_module
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
# These run only when they are named.
LONG = (
    "absorber_strategies",
    "boiler_weather",
    "boiler_year",
    "campaigns",
    "endurance",
    "leak_faults",
    "leak_rings",
    "school_winter",
    "wheel_season",
)


def main(names):
    sys.path.insert(0, str(HERE.parent / "tests"))  # for `support`
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    paths = [path for path in sorted(HERE.glob("*/*.py")) if "\ndef measure(" in path.read_text(encoding="utf-8")]
    known = {path.stem: f"{path.parent.name}.{path.stem}" for path in paths}
    if unknown := set(names) - set(known):
        sys.exit(f"unknown benchmark {unknown.pop()}; choose from {', '.join(known)}")
    missed = False
    for name in names or [name for name in known if name not in LONG]:
        module = import_module(known[name])
        print(f"\n{name}: {module.__doc__.splitlines()[0]}", flush=True)
        try:
            for figure in module.measure():
                print(f"  {figure}", flush=True)
                missed |= figure.missed
        except pytest.skip.Exception as reason:
            print(f"  skipped: {reason}")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
