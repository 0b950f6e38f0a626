"""The server that takes the export. Each write is tried once: the history is the queue."""

import os
import re
from pathlib import Path
from typing import Any

from .....config.services.history import Export


class Undelivered(Exception):
    def __init__(self, message: str, status: int = 0) -> None:
        super().__init__(message)
        self.status = status  # of HTTP; 0 without an answer


class Server:
    def __init__(self, settings: Export, plant_folder: Path) -> None:
        self._settings = settings
        self._authority = settings.ca_file and str(plant_folder / settings.ca_file)
        self._token = os.environ.get(settings.token_env, "").strip()
        self._client: Any = None
        self._writer: Any = None

    def write(self, lines: list[str]) -> None:
        from influxdb_client.client.exceptions import InfluxDBError
        from urllib3.exceptions import HTTPError

        settings = self._settings
        try:
            if not self._writer:
                self._connect()
            self._writer.write(settings.bucket, settings.org, "\n".join(lines).encode())
        except InfluxDBError as error:
            status = getattr(error, "status", 0) or 0
            said = " ".join(str(error.message or getattr(error, "reason", "")).split())
            said = (said.replace(self._token, "…") if self._token else said)[:300]
            if status in (401, 403):
                said += f"; check the token in {settings.token_env}" + ", which is not set" * (not self._token)
            raise Undelivered(f"{settings.url} answers {status}: {said}", status) from None
        except (HTTPError, OSError, ValueError, AttributeError) as error:  # the last two: an answer it cannot parse
            cause = getattr(error.__cause__, "strerror", None) or str(error)[:300]
            raise Undelivered(f"{settings.url} cannot be reached: {cause}") from None

    def _connect(self) -> None:
        from influxdb_client.client.influxdb_client import InfluxDBClient
        from influxdb_client.client.write_api import SYNCHRONOUS

        settings = self._settings
        if not re.fullmatch(r"[ -~]*", self._token):
            raise Undelivered(f"{settings.token_env} holds characters that a token cannot have")
        self._client = InfluxDBClient(
            settings.url,
            self._token,
            timeout=round(settings.timeout * 1000),
            enable_gzip=True,
            org=settings.org,
            ssl_ca_cert=self._authority,
        )
        self._writer = self._client.write_api(SYNCHRONOUS)

    def close(self) -> None:
        if self._client:
            self._client.close()
        self._client = self._writer = None
