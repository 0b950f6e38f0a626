"""A live heatloop in processes of its own."""

import contextlib
import re
import subprocess
import tempfile
from pathlib import Path

import httpx
import psutil

from . import COMMAND, wait_until


class Live:
    """`with Live("demo", plant, "--data", folder) as live:` serves on a free port, and ends with the block."""

    def __init__(self, *arguments, command=COMMAND, **options):
        self._folder = tempfile.TemporaryDirectory()
        self._log = Path(self._folder.name, "log")
        with self._log.open("w") as log:
            words = [*command, *map(str, arguments), *(() if "--port" in arguments else ("--port", "0"))]
            self.process = subprocess.Popen(words, stdout=log, stderr=log, **options)
        self._children = []
        self.client = None

    def __enter__(self):
        try:
            wait_until(lambda: "is running at" in self.log or self.process.poll() is not None, 120)
            assert self.process.poll() is None, self.log
            self.url = re.search(r"https?://\S+", self.log)[0]
            self.client = httpx.Client(base_url=self.url, timeout=30, trust_env=False)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, _kind=None, error=None, _traceback=None):
        if error:
            error.add_note(f"The end of its log:\n{self.log[-3000:]}")
        if self.client:
            self.client.close()
        if self.process.poll() is None:
            self.stop()
        self._folder.cleanup()

    @property
    def log(self):
        return self._log.read_text(encoding="utf-8")

    def get(self, path, **query):
        return self.client.get(path, params=query).raise_for_status().json()

    def value(self, tag):
        return self.get(f"/api/tags/{tag}")["value"]

    def put(self, tag, value):
        return self.client.put(f"/api/tags/{tag}", json={"value": value})

    def alarms(self):
        return {alarm["name"]: alarm for alarm in self.get("/api/alarms")}

    def station(self):
        return psutil.Process(wait_until(lambda: self.get("/api/health").get("station", {}).get("pid")))

    def stop(self, how=subprocess.Popen.terminate):
        """Returns the exit code, once the station has gone too."""
        children = psutil.Process(self.process.pid).children(recursive=True)
        how(self.process)
        try:
            code = self.process.wait(60)
            wait_until(lambda: not any(map(_alive, children)), 30)
            return code
        finally:
            self.process.kill()
            for child in filter(_alive, children):
                child.kill()

    def kill(self):
        return self.stop(subprocess.Popen.kill)


def _alive(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False
