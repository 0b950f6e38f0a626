import contextlib
import os
import subprocess
from pathlib import Path

import pytest

from support import outside_program

HERE = Path(__file__).parent


@pytest.fixture(scope="session")
def node():
    """`with node(script, *arguments) as (process, await_line):`"""
    program = outside_program("node")
    if not (HERE / "node_modules" / "node-opcua").exists():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("node-opcua is missing: run `npm ci` in tests/interop")

    @contextlib.contextmanager
    def start(script, *arguments):
        words = [program, HERE / script, *map(str, arguments)]
        with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1) as process:
            try:
                yield process, lambda word: next(line for line in process.stdout if line.startswith(word))[len(word) :]
            finally:
                process.kill()

    return start
