"""Finding out who a request comes from, and whether it may come from there."""

import ipaddress
import logging
from pathlib import Path
from urllib.parse import urlsplit

from starlette.requests import HTTPConnection

from .....core.errors import InputError
from ..serving import Serving, is_loopback
from .callers import LOCAL, Caller, Denied
from .sessions import Sessions
from .throttle import Throttle
from .users import Users

log = logging.getLogger(__name__)
_PROXY_HEADERS = ("forwarded", "x-forwarded-for", "x-real-ip")


class Door:
    def __init__(self, data: Path, serving: Serving) -> None:
        self.users, self.sessions, self.throttle = Users(data), Sessions(data), Throttle()
        self._names = serving.host_names()
        self._fault = ""

    def identify(self, connection: HTTPConnection) -> Caller:
        try:
            users, self._fault = self.users.all(), ""
        except InputError as error:
            if self._fault != str(error):
                self._fault = str(error)
                log.error("no one is let in: %s", error)
            raise Denied(503, "the list of users cannot be read; see the runtime's log") from None
        headers, host = connection.headers, _host_name(connection)
        if not (is_loopback(host) or (users and (host in self._names or _is_address(host)))):
            raise Denied(400, "this server does not answer to that host name; see --allow-host")
        _refuse_other_sites(connection)
        if not users:
            if not is_loopback(address_of(connection)) or any(header in headers for header in _PROXY_HEADERS):
                raise Denied(403, "with no users, only this machine is served; add one with `heatloop user add`")
            return LOCAL
        scheme, _, token = headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer":
            return self.users.bearer_of(token.strip())
        return self.sessions.holder_of(connection.cookies.get(cookie_name(connection), ""), users)


def address_of(connection: HTTPConnection) -> str:
    return connection.client.host if connection.client else ""


def cookie_name(connection: HTTPConnection) -> str:
    """A browser shares cookies among a host's ports, and one machine may run several plants."""
    return f"heatloop-{(connection.scope.get('server') or ('', 0))[1]}"


def _host_name(connection: HTTPConnection) -> str:
    try:
        return (urlsplit(f"//{connection.headers.get('host', '')}").hostname or "").rstrip(".")
    except ValueError:
        return ""


def _is_address(host: str) -> bool:
    """Another site can point its name at us, but not an address."""
    try:
        ipaddress.ip_address(host)
    except ValueError:
        return False
    return True


def _refuse_other_sites(connection: HTTPConnection) -> None:
    headers, scope = connection.headers, connection.scope
    schemes = ("https",) if scope["scheme"] in ("https", "wss") else ("http", "https")  # a proxy may add the TLS
    own = [f"{scheme}://{headers['host']}".lower() for scheme in schemes]
    foreign = "origin" in headers and headers["origin"].lower() not in own
    followed_link = scope["path"] == "/" and headers.get("sec-fetch-dest") == "document"
    if foreign or (headers.get("sec-fetch-site") in ("cross-site", "same-site") and not followed_link):
        raise Denied(403, "another site's page may not use this server")
