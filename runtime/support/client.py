"""A small JSON client. It follows no redirect and uses no proxy, so a token goes only to the address given."""

import contextlib
import http.client
import json
import os
import ssl
from typing import Any
from urllib.parse import quote, urlsplit

from ...core.errors import InputError, Refused, quoted
from ...core.tags import Value

TOKEN_VARIABLE = "HEATLOOP_TOKEN"
_PATIENCE = 60.0  # s; longer than a station waits for control


class Unreachable(Exception):
    """The plant does not answer, or not as heatloop would."""


def token_from_environment() -> str:
    return os.environ.get(TOKEN_VARIABLE, "").strip()


class Client:
    def __init__(self, address: str, token: str = "") -> None:
        try:
            parts = urlsplit(address)
            kind = {"http": http.client.HTTPConnection, "https": http.client.HTTPSConnection}[parts.scheme]
            if not parts.hostname or parts.username:
                raise ValueError
            self._connection = kind(parts.hostname, parts.port, timeout=_PATIENCE)
        except (KeyError, ValueError, http.client.InvalidURL):
            raise InputError(f"{quoted(address)} is not an address like http://127.0.0.1:8000") from None
        if not (token.isascii() and token.isprintable()):
            raise InputError(f"{TOKEN_VARIABLE} does not hold a token")
        self.address, self._prefix = address, parts.path.rstrip("/")
        self._headers = {"Content-Type": "application/json"} | ({"Authorization": f"Bearer {token}"} if token else {})

    def get(self, path: str) -> Any:
        return self.ask("GET", path)

    def write(self, name: str, value: Value) -> None:
        self.ask("PUT", f"/api/tags/{quote(name)}", {"value": value})

    def close(self) -> None:
        self._connection.close()

    def await_hang_up(self) -> None:
        """Waits, asking nothing, until the server closes the connection."""
        with contextlib.suppress(OSError):
            if self._connection.sock:
                self._connection.sock.recv(1)
        self.close()

    def ask(self, method: str, path: str, content: object = None) -> Any:
        body = None if content is None else json.dumps(content)
        try:
            if method != "GET":
                self.close()  # a write is never sent twice, so it must not meet a connection that has gone stale
            try:
                status, reply = self._exchange(method, path, body)
            except ConnectionError:
                if method != "GET":
                    raise
                self.close()
                status, reply = self._exchange(method, path, body)
        except ssl.SSLCertVerificationError as error:
            self.close()
            advice = "to trust one of your own, such as dashboard-certificate.pem, put its path in SSL_CERT_FILE"
            raise Unreachable(
                f"{self.address} has an untrusted certificate ({error.verify_message}); {advice}"
            ) from None
        except (OSError, http.client.HTTPException) as error:
            self.close()
            raise Unreachable(f"{self.address} does not answer: {error}") from None
        if status == 401:
            raise Unreachable(f"{self.address} wants an API token; put a valid one in {TOKEN_VARIABLE}")
        try:
            answer = json.loads(reply)
        except ValueError:
            answer = None
        if isinstance(answer, dict | list) and status in (200, 507):  # 507 is applied, though not stored
            return answer
        if isinstance(answer, dict) and 400 <= status < 500 and (method, status) != ("GET", 404):
            raise Refused(str(answer.get("detail")))
        raise Unreachable(f"{self.address} answers {method} {path} with {status}, not as heatloop would")

    def _exchange(self, method: str, path: str, body: str | None) -> tuple[int, bytes]:
        self._connection.request(method, self._prefix + path, body, self._headers)
        response = self._connection.getresponse()
        return response.status, response.read()
