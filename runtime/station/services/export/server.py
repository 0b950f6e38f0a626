"""The server that takes the export. Each write is tried once: the history is the queue."""

import os
import re
import time
from email.utils import parsedate_to_datetime
from pathlib import Path
from typing import Any

from .....config.services.history import Export

_STORED = 204
_LONGEST_RETRY_AFTER = 3600.0  # s


class Undelivered(Exception):
    def __init__(self, message: str, status: int = 0, retry_after: float = 0.0) -> None:
        super().__init__(message)
        self.status = status  # of HTTP; 0 without an answer
        self.retry_after = retry_after  # s for which the server asks to be left alone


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
            _, status, _ = self._writer.post_write_with_http_info(
                settings.org,
                settings.bucket,
                "\n".join(lines).encode(),
                precision="ns",
                content_type="text/plain; charset=utf-8",
            )
        except InfluxDBError as error:
            status = getattr(error, "status", 0) or 0
            said = " ".join(str(error.message or getattr(error, "reason", "")).split())
            said = (said.replace(self._token, "…") if self._token else said)[:300]
            if status in (401, 403):
                said += f"; check the token in {settings.token_env}" + ", which is not set" * (not self._token)
            raise Undelivered(f"{settings.url} answers {status}: {said}", status, _delay(error.retry_after)) from None
        except (HTTPError, OSError, ValueError, AttributeError) as error:  # the last two: an answer it cannot parse
            cause = getattr(error.__cause__, "strerror", None) or str(error)[:300]
            raise Undelivered(f"{settings.url} cannot be reached: {cause}") from None
        if status != _STORED:
            hint = "a proxy's log-in page may be in the way, or the address may be wrong"
            raise Undelivered(f"{settings.url} answers {status}, where {_STORED} means stored; {hint}", status)

    def _connect(self) -> None:
        from influxdb_client.client.influxdb_client import InfluxDBClient
        from influxdb_client.service.write_service import WriteService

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
        self._writer = WriteService(self._client.api_client)  # its `write_api` takes any 2xx for success

    def close(self) -> None:
        if self._client:
            self._client.close()
        self._client = self._writer = None


def _delay(retry_after: str | None) -> float:
    """The header is a number of seconds, or a date."""
    text = (retry_after or "0").strip()
    try:
        seconds = int(text) if text.isdecimal() else parsedate_to_datetime(text).timestamp() - time.time()
    except (ValueError, OverflowError):
        return 0.0
    return min(max(seconds, 0.0), _LONGEST_RETRY_AFTER)
