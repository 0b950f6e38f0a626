"""One session with an OPC UA server, within that server's limits."""

import asyncio
import contextlib
import logging
from collections.abc import AsyncIterator, Awaitable, Callable, Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from asyncua import ua
from asyncua.client.client import Client
from asyncua.crypto import security_policies
from asyncua.ua.attribute_ids import AttributeIds
from asyncua.ua.object_ids import ObjectIds
from asyncua.ua.status_codes import StatusCodes

from ...core.errors import InputError
from ..failures import system_cause
from .certificates import TrustList, identity_of
from .settings import POLICIES, OpcUaDevice, parse_node
from .values import node_id

# What matters of its failures is told once, in our own words. Its debug log would show passwords.
logging.getLogger("asyncua").setLevel(logging.CRITICAL)
FAILURES = (OSError, ua.UaError, InputError)
NO_NAMESPACE = "the server has no such namespace"
_MOST_NODES_A_CALL = 500
_SESSION_LIFE = 30_000  # ms for which a server keeps a session that we have abandoned
_LIMITS = {
    "read": ObjectIds.Server_ServerCapabilities_OperationLimits_MaxNodesPerRead,
    "write": ObjectIds.Server_ServerCapabilities_OperationLimits_MaxNodesPerWrite,
    "monitor": ObjectIds.Server_ServerCapabilities_OperationLimits_MaxMonitoredItemsPerCall,
}
_TOO_MUCH = (StatusCodes.BadTooManyOperations, StatusCodes.BadRequestTooLarge, StatusCodes.BadResponseTooLarge)
_LOGIN_REFUSED = ("BadUserAccessDenied", "BadIdentityTokenRejected", "BadIdentityTokenInvalid")
_SESSION_GONE = ("BadSession", "BadSecureChannel", "BadConnection", "BadShutdown", "BadServerHalted", "BadTcp")


class LoginRefused(ua.UaError):
    pass


def name_of(code: int) -> str:
    """Without the low bits, which tell of limits and overflows."""
    return ua.StatusCode(code & 0xFFFF0000).name  # pyright: ignore[reportArgumentType]


def is_service_fault(error: BaseException) -> bool:
    """The server has refused one call, and the session stands."""
    return isinstance(error, ua.UaStatusCodeError) and not name_of(error.code).startswith(_SESSION_GONE)


def cause_of(error: BaseException) -> str:
    if isinstance(error, ua.UaStatusCodeError):
        return name_of(error.code)
    if str(error).startswith("No matching endpoints"):
        return "the server does not offer this `security`"
    if cause := system_cause(error):
        return cause
    return "no answer in time" if isinstance(error, TimeoutError) else str(error) or type(error).__name__


class Session:
    def __init__(self, client: Client) -> None:
        self.client, self.services = client, client.uaclient
        self.namespaces: list[str] = []
        self._limits = dict.fromkeys(_LIMITS, _MOST_NODES_A_CALL)

    async def prepare(self) -> None:
        for service, node in _LIMITS.items():
            if isinstance(limit := await self.standard_value(node), int) and limit > 0:
                self._limits[service] = min(limit, _MOST_NODES_A_CALL)
        self.namespaces = await self.standard_value(ObjectIds.Server_NamespaceArray) or []

    def find(self, points: Mapping[int, Any], slots: Sequence[int]) -> dict[int, ua.NodeId]:
        """The nodes of those slots whose namespace the server has."""
        found = {slot: node_id(parse_node(points[slot].node), self.namespaces) for slot in slots}
        return {slot: node for slot, node in found.items() if node is not None}

    async def standard_value(self, node: int) -> Any:
        (found,) = await self.read([ua.NodeId(node)])  # pyright: ignore[reportArgumentType]
        return found.Value.Value if found.Value else None

    async def read(
        self, nodes: Sequence[ua.NodeId], attribute: AttributeIds = AttributeIds.Value
    ) -> list[ua.DataValue]:
        def ask(part: Sequence[ua.NodeId]) -> Awaitable[list[ua.DataValue]]:
            wanted = [ua.ReadValueId(NodeId=node, AttributeId=attribute) for node in part]  # pyright: ignore
            return self.services.read(ua.ReadParameters(NodesToRead=wanted))

        return await self.in_parts("read", nodes, ask)

    async def in_parts(
        self, service: str, items: Sequence[Any], ask: Callable[[Sequence[Any]], Awaitable[list[Any]]]
    ) -> list[Any]:
        """One result for each item. A limit that the server has not declared is found by halving."""
        results: list[Any] = []
        while part := items[len(results) : len(results) + self._limits[service]]:
            try:
                answers = await ask(part)
            except ua.UaStatusCodeError as error:
                if error.code not in _TOO_MUCH or len(part) == 1:
                    raise
                self._limits[service] = len(part) // 2
                continue
            if len(answers or ()) != len(part):
                raise ConnectionError(f"the server gave {len(answers or ())} results for {len(part)} nodes")
            results += answers
        return results


class Connector:
    def __init__(self, device: OpcUaDevice, folder: Path) -> None:
        """Raises `InputError` if a certificate or a secret is missing."""
        self._device, self._folder = device, folder
        self._identity = identity_of(device, folder)
        self._trusted = TrustList(folder / device.trust) if device.trust else None
        self.password()

    def password(self) -> str:
        return self._device.password.reveal(self._folder) if self._device.password else ""

    @contextlib.asynccontextmanager
    async def session(self, on_failure: Callable[[Exception], object] = lambda error: None) -> AsyncIterator[Session]:
        """`on_failure` is told before the session is closed, which can take a while on a dead link."""
        device = self._device
        # The library's own probe allows as long for an answer as it waits between probes, so it is kept out of the way.
        client = Client(device.url, timeout=device.timeout, watchdog_intervall=3600)
        client.name = client.description = "heatloop"
        client.application_uri = self._identity.uri if self._identity else "urn:heatloop:client"
        client.session_timeout = max(_SESSION_LIFE, round(3000 * device.poll))
        connected = False
        try:
            await self._secure(client)
            await self._log_in(client)
            connected, session = True, Session(client)
            await session.prepare()
            yield session
        except Exception as error:
            on_failure(error)
            raise
        finally:
            protocol = client.uaclient.protocol
            try:
                with contextlib.suppress(Exception):
                    async with asyncio.timeout(min(device.timeout, 0.5)):
                        if connected:
                            await client.disconnect()
            finally:
                # The library does not close a socket if it was interrupted while opening it.
                if protocol and protocol.transport:
                    protocol.transport.abort()

    async def _log_in(self, client: Client) -> None:
        if user := self._device.user:
            client.set_user(user)
            client.set_password(self.password())
        try:
            await client.connect()
        except ua.UaStatusCodeError as error:
            if user and cause_of(error) in _LOGIN_REFUSED:
                raise LoginRefused(cause_of(error)) from None
            raise

    async def _secure(self, client: Client) -> None:
        if not (self._identity and self._trusted):
            return
        device, ours = self._device, self._identity
        mode = ua.MessageSecurityMode.Sign if device.mode == "sign" else ua.MessageSecurityMode.SignAndEncrypt
        policy = getattr(security_policies, f"SecurityPolicy{POLICIES[device.security]}")
        endpoints = await client.connect_and_get_server_endpoints()
        offered = [each for each in endpoints if (each.SecurityMode, each.SecurityPolicyUri) == (mode, policy.URI)]
        if not offered:
            others = {ascii(str(each.SecurityPolicyUri).rpartition("#")[2][:40]) for each in endpoints[:20]}
            wanted = f"{POLICIES[device.security]} with {device.mode}"
            raise InputError(f"the server does not offer {wanted}; its policies are {', '.join(sorted(others))}")
        theirs = self._trusted.check(offered[0].ServerCertificate, urlsplit(device.url).hostname)
        await client.set_security(policy, ours.certificate, ours.private_key, None, theirs, mode, ours.issuers)
