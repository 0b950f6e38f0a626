"""Finding out who a request comes from, and whether it may come from there."""

import ipaddress
import logging
import re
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
_FOREIGN = "another site's page may not use this server"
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
        return self.sessions.holder_of(session_cookie(connection), users)


def address_of(connection: HTTPConnection) -> str:
    return connection.client.host if connection.client else ""


def cookie_name(connection: HTTPConnection) -> str:
    """A browser shares cookies among a host's ports and paths, behind each of which there may be another plant."""
    port = re.search(r":(\d{1,5})$", connection.headers.get("host", ""))
    prefix = re.findall(r"[A-Za-z0-9]+", connection.headers.get("x-forwarded-prefix", "")[:100])
    return "-".join([f"heatloop-{port[1]}" if port else _listening_name(connection), *prefix])


def _listening_name(connection: HTTPConnection) -> str:
    return f"heatloop-{(connection.scope.get('server') or ('', 0))[1]}"


def session_cookie(connection: HTTPConnection) -> str:
    """A log-in from an earlier release has the listening port in its name, however the plant is reached."""
    return connection.cookies.get(cookie_name(connection)) or connection.cookies.get(_listening_name(connection), "")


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
    own = [_without_usual_port(f"{scheme}://{headers['host']}") for scheme in schemes]
    if "origin" in headers and _without_usual_port(headers["origin"]) not in own:
        seen = f"it is at {headers['origin'][:100]}, but asked for {headers['host'][:100]}"
        raise Denied(403, f"{_FOREIGN}: {seen}. A proxy must pass `Host` on as the browser sent it, with its port")
    followed_link = scope["path"] == "/" and headers.get("sec-fetch-dest") == "document"
    if headers.get("sec-fetch-site") in ("cross-site", "same-site") and not followed_link:
        raise Denied(403, _FOREIGN)


def _without_usual_port(origin: str) -> str:
    return origin.lower().removesuffix(":443" if origin.lower().startswith("https:") else ":80")
