"""Real time-series servers of our own, with every listener on loopback."""

import contextlib
import json
import os
import subprocess

import httpx

from . import free_port, outside_program, wait_until


class Historian:
    """It runs inside `with`, and can be entered again, on the same port and with the same data."""

    def __init__(self, folder):
        self.folder, self.port = folder, free_port()
        self.url = f"http://127.0.0.1:{self.port}"

    def __enter__(self):
        words, variables = self.command()
        quiet = subprocess.DEVNULL
        self._process = subprocess.Popen(words, env=os.environ | variables, stdout=quiet, stderr=quiet)
        self.client = httpx.Client(base_url=self.url, trust_env=False, timeout=30)
        try:
            wait_until(self._answers)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.client.close()
        self._process.terminate()
        self._process.wait(60)

    def _answers(self):
        assert self._process.poll() is None
        with contextlib.suppress(httpx.TransportError):
            return self.client.get("/ping").is_success
        return False


class VictoriaMetrics(Historian):
    def command(self):
        flags = [f"-httpListenAddr=127.0.0.1:{self.port}", f"-storageDataPath={self.folder}", "-retentionPeriod=100y"]
        return [outside_program("victoria-metrics"), *flags, "-memory.allowedBytes=64MB"], {}

    def points(self, selector):
        """Each as its millisecond and its value. After a late scan, two may share a millisecond."""
        self.client.get("/internal/force_flush")
        lines = self.client.get("/api/v1/export", params={"match[]": selector}).raise_for_status().text.splitlines()
        series = map(json.loads, lines)
        return [point for each in series for point in zip(each["timestamps"], each["values"], strict=True)]


class InfluxDB1(Historian):
    def command(self):
        self.folder.mkdir(exist_ok=True)
        (self.folder / "influxdb.conf").write_text(
            f'reporting-enabled = false\nreporting-disabled = true\nbind-address = "127.0.0.1:{free_port()}"\n'
            f'[meta]\ndir = "{self.folder}/meta"\n[data]\ndir = "{self.folder}/data"\nwal-dir = "{self.folder}/wal"\n'
            f'[monitor]\nstore-enabled = false\n[http]\nbind-address = "127.0.0.1:{self.port}"\n'
        )
        return [outside_program("influxd"), "run", "-config", self.folder / "influxdb.conf"], {}

    def query(self, text):
        answer = self.client.post("/query", params={"db": "plant", "epoch": "ms", "q": text}).raise_for_status()
        series = answer.json()["results"][0].get("series", [])
        return [dict(zip(each["columns"], row, strict=True)) for each in series for row in each["values"]]
