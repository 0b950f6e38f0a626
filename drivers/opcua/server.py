"""An OPC UA server of tags, for the station and for the rig. None of the library's open defaults is left."""

import asyncio
import hmac
import logging
from collections.abc import Awaitable, Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import Any

from asyncua import ua
from asyncua.common.utils import ServiceError
from asyncua.crypto.permission_rules import User, UserRole
from asyncua.server.internal_server import InternalServer
from asyncua.server.internal_session import InternalSession
from asyncua.server.server import Server
from asyncua.ua.attribute_ids import AttributeIds
from asyncua.ua.object_ids import ObjectIds
from asyncua.ua.status_codes import StatusCodes

from ...core.errors import InputError
from ...core.tags import Tag, Value
from .certificates import Identity, TrustList
from .monitoring import Monitoring
from .settings import POLICIES, NodeName
from .values import TYPES, from_node, node_id, to_node

log = logging.getLogger(__name__)
logging.getLogger("asyncua").setLevel(logging.CRITICAL)
Codes, Ids = StatusCodes, ObjectIds
MOST_WRITES_A_CALL = 100
_UNECE = "http://www.opcfoundation.org/UA/units/un/cefact"
_UNIT_CODES = {
    "degC": "CEL", "degF": "FAH", "K": "KEL", "%": "P1", "Pa": "PAL", "kPa": "KPA", "bar": "BAR", "W": "WTT",
    "kW": "KWT", "kWh": "KWH", "MWh": "MWH", "V": "VLT", "A": "AMP", "Hz": "HTZ", "m": "MTR", "m3": "MTQ",
    "m3/s": "MQS", "m3/h": "MQH", "kg": "KGM", "kg/s": "KGS", "t": "TNE", "s": "SEC", "min": "MIN", "h": "HUR",
}  # fmt: skip


@dataclass(frozen=True)
class Variable:
    slot: int
    tag: Tag
    node: NodeName
    writable: bool = False
    scale: float = 1.0
    offset: float = 0.0


@dataclass(frozen=True)
class Access:
    identity: Identity | None = None  # with none, there is no security
    trusted: TrustList | None = None
    mode: str = "sign-and-encrypt"
    passwords: Mapping[str, str] = field(default_factory=dict, repr=False)  # with none, sessions are anonymous
    policies: Sequence[str] = tuple(POLICIES)
    may_write: Callable[[Variable, str | None], bool] = lambda variable, user: True  # of the writable ones


#: Takes the variable, its new value, the user and the peer; gives a status code.
Writer = Callable[[Variable, Value, str | None, str], Awaitable[int]]


class _Doorman:
    def __init__(self, access: Access) -> None:
        self._access = access

    def get_user(
        self, iserver: Any, username: str | None = None, password: Any = None, certificate: bytes | None = None
    ) -> User | None:
        """No one is an administrator, who could write any node."""
        access = self._access
        if access.trusted:
            try:
                access.trusted.check(certificate)  # that of the channel, whose key the client has proved it holds
            except InputError as error:
                log.warning("an OPC UA client was refused: %s", error)
                raise ServiceError(Codes.BadCertificateUntrusted) from None
        if access.passwords or username is not None:
            given = password.encode() if isinstance(password, str) else password or b""
            known = access.passwords.get(username or "")
            if known is None or not hmac.compare_digest(given, known.encode()):
                log.warning("an OPC UA login was refused")
                return None
        return User(UserRole.User, username)


class _Session(InternalSession):
    async def write(self, params: ua.WriteParameters) -> list[ua.StatusCode]:
        """A client's write never touches a node. The node changes when its tag does."""
        server: Any = self.iserver
        if len(params.NodesToWrite) > MOST_WRITES_A_CALL:
            raise ServiceError(Codes.BadTooManyOperations)
        host, port, *_ = self.name or ("?", 0)
        peer = f"{host}:{port}"
        writes = [server.take_write(each, self.user.name, peer) for each in params.NodesToWrite]
        return [ua.StatusCode(code) for code in await asyncio.gather(*writes)]  # together, so that one scan takes all

    async def read(self, params: ua.ReadParameters) -> list[ua.DataValue]:
        server: Any = self.iserver
        results = await super().read(params)
        for place, asked in enumerate(params.NodesToRead):
            if asked.AttributeId == AttributeIds.UserAccessLevel and (level := results[place].Value) and level.Value:
                writable = server.refusal(asked.NodeId, self.user.name) is None
                results[place] = replace(results[place], Value=ua.Variant(3 if writable else 1, ua.VariantType.Byte))
        return results

    async def create_subscription(self, *arguments: Any, **keywords: Any) -> ua.CreateSubscriptionResult:
        server: Any = self.iserver
        made = await super().create_subscription(*arguments, **keywords)
        subscription = self.subscription_service.subscriptions[made.SubscriptionId]
        subscription.monitored_item_srv = Monitoring(subscription, server.tag_of)
        return made


class _Core(InternalServer):
    take_write: Callable[[ua.WriteValue, str | None, str], Awaitable[int]]
    refusal: Callable[[ua.NodeId, str | None], int | None]
    tag_of: Callable[[ua.NodeId], Tag | None]

    def create_session(self, name: str, user: User | None = None, external: bool = False) -> InternalSession:
        kind = _Session if external else InternalSession
        return kind(self, self.aspace, self.subscription_service, name, user or User(), external)

    def lookup_external_session(self, auth_token: ua.NodeId) -> None:
        """A session is never taken up on another connection: the library hands it over before it checks the login."""


class TagServer:
    def __init__(self, title: str, variables: Sequence[Variable], access: Access, write: Writer) -> None:
        """Of several variables with one node, the first is served."""
        self._title, self._variables, self._access, self._write = title, variables, access, write
        self._core = _Core(_Doorman(access))  # pyright: ignore[reportArgumentType]
        self._core.take_write, self._core.refusal = self._take_write, self._refusal
        self._core.tag_of = lambda node: self._nodes[node].tag if node in self._nodes else None
        self._server = Server(self._core)
        self._nodes: dict[ua.NodeId, Variable] = {}
        self._shown: dict[ua.NodeId, tuple[Value | None, bool]] = {}

    async def build(self) -> None:
        server, access = self._server, self._access
        await server.init()
        server.set_server_name(self._title)
        await server.set_application_uri(access.identity.uri if access.identity else "urn:heatloop:server")
        self._core.allow_remote_admin = False
        server.set_identity_tokens([ua.UserNameIdentityToken if access.passwords else ua.AnonymousIdentityToken])
        policies = [ua.SecurityPolicyType.NoSecurity]
        if access.identity:
            await server.load_certificate(access.identity.certificate, "der")
            await server.load_private_key(access.identity.private_key, format="der")
            modes = ["SignAndEncrypt"] + ["Sign"] * (access.mode == "sign")
            policies = [ua.SecurityPolicyType[f"{POLICIES[name]}_{mode}"] for name in access.policies for mode in modes]
        server.set_security_policy(policies)
        limit = _standard(Ids.Server_ServerCapabilities_OperationLimits_MaxNodesPerWrite)
        await server.write_attribute_value(limit, ua.DataValue(ua.Variant(MOST_WRITES_A_CALL, ua.VariantType.UInt32)))
        await self._add_variables()

    async def listen(self, host: str, port: int, behind_proxy: bool = False) -> int:
        """Returns the port that it listens on, which behind a proxy is any free one on loopback."""
        self._server.set_endpoint(f"opc.tcp://{f'[{host}]' if ':' in host else host}:{port}")
        if behind_proxy:
            self._server.socket_address = ("127.0.0.1", 0)
            self._server.set_match_discovery_client_ip(False)
        await self._server.start()
        assert self._server.bserver
        return self._server.bserver.port

    async def close(self) -> None:
        if self._server.bserver:
            await self._server.stop()

    @property
    def clients(self) -> int:
        return len(self._server.bserver.clients) if self._server.bserver else 0

    async def _add_variables(self) -> None:
        server = self._server
        uris = [each.node.namespace for each in self._variables if isinstance(each.node.namespace, str)]
        indexes = [each.node.namespace for each in self._variables if isinstance(each.node.namespace, int)]
        for spare in range(2, min(max(indexes, default=0), 100) + 1):
            await server.register_namespace(f"urn:heatloop:namespace{spare}")
        for uri in dict.fromkeys(uris):
            await server.register_namespace(uri)
        namespaces, own = await server.get_namespace_array(), await server.register_namespace("urn:heatloop:tree")
        parents = {"": server.nodes.objects}
        for variable in self._variables:
            node = node_id(variable.node, namespaces)
            assert node
            self._nodes.setdefault(node, variable)
        for node, variable in sorted(self._nodes.items(), key=lambda each: each[1].tag.name):
            if node in self._core.aspace:
                raise InputError(f"the node of {variable.tag.name} is one of the standard's own")
            *branches, leaf = variable.tag.name.split(".")
            path = ""
            for branch in branches:
                above, path = path, f"{path}{branch}."
                if path not in parents:
                    name = ua.QualifiedName(branch, node.NamespaceIndex)
                    parents[path] = await parents[above].add_folder(ua.NodeId(path, own), name)  # pyright: ignore
            await self._add_variable(variable, node, parents[path].nodeid, leaf, own)

    async def _add_variable(self, variable: Variable, node: ua.NodeId, parent: ua.NodeId, name: str, own: int) -> None:
        tag = variable.tag
        attributes: Any = ua.VariableAttributes(DisplayName=ua.LocalizedText(name))
        attributes.Description = ua.LocalizedText(tag.description or tag.name)
        attributes.DataType, attributes.ValueRank = _standard(TYPES[tag.kind].value), ua.ValueRank.Scalar
        attributes.AccessLevel = attributes.UserAccessLevel = 3 if variable.writable else 1
        attributes.WriteMask = attributes.UserWriteMask = 0
        properties = _properties(tag) if (variable.scale, variable.offset) == (1, 0) else {}
        kind = Ids.AnalogItemType if "EURange" in properties else Ids.BaseDataVariableType
        item = ua.AddNodesItem(
            ParentNodeId=parent,  # pyright: ignore[reportArgumentType]
            ReferenceTypeId=_standard(Ids.Organizes),
            RequestedNewNodeId=node,  # pyright: ignore[reportArgumentType]
            BrowseName=ua.QualifiedName(name, node.NamespaceIndex),
            NodeClass=ua.NodeClass.Variable,
            NodeAttributes=attributes,
            TypeDefinition=_standard(kind),
        )
        (result,) = await self._core.isession.add_nodes([item])
        result.StatusCode.check()
        for title, value in properties.items():
            place = ua.NodeId(f"{tag.name}#{title}", own)  # pyright: ignore[reportArgumentType]
            await self._server.get_node(node).add_property(place, ua.QualifiedName(title, 0), value)

    async def show(self, values: Any, uncertain: Collection[int] = (), stamp: float | None = None) -> None:
        """Bring the nodes up to `values`, which are by slot."""
        moment = datetime.fromtimestamp(stamp, UTC) if stamp else datetime.now(UTC)
        for node, variable in self._nodes.items():
            value, doubted = state = values[variable.slot], variable.slot in uncertain
            if self._shown.get(node) == state:
                continue
            self._shown[node], tag = state, variable.tag
            code = Codes.Bad if value is None else Codes.Uncertain if doubted else Codes.Good
            variant = ua.Variant()
            if value is not None:
                variant = to_node(value, tag, TYPES[tag.kind], variable.scale, variable.offset)
            reading = ua.DataValue(variant, ua.StatusCode(code), moment, moment)  # pyright: ignore
            await self._server.write_attribute_value(node, reading)

    def _refusal(self, node: ua.NodeId, user: str | None) -> int | None:
        """Why this user cannot write that node."""
        variable = self._nodes.get(node)
        if variable is None and node not in self._core.aspace:
            return Codes.BadNodeIdUnknown
        if variable is None or not variable.writable:
            return Codes.BadNotWritable
        return None if self._access.may_write(variable, user) else Codes.BadUserAccessDenied

    async def _take_write(self, write: ua.WriteValue, user: str | None, peer: str) -> int:
        if refusal := self._refusal(write.NodeId, user):
            return refusal
        if write.AttributeId != AttributeIds.Value:
            return Codes.BadNotWritable
        variable = self._nodes[write.NodeId]
        if write.IndexRange or (write.Value.StatusCode and not write.Value.StatusCode.is_good()):
            return Codes.BadWriteNotSupported
        raw = write.Value.Value.Value if write.Value.Value else None
        value = from_node(raw, variable.tag, variable.scale, variable.offset)
        if value is None or (isinstance(raw, bool) and variable.tag.kind != "boolean"):
            return Codes.BadTypeMismatch
        return await self._write(variable, value, user, peer)


def by_name(tags: Iterable[tuple[int, Tag]], namespace: str, writable: Collection[int]) -> list[Variable]:
    return [Variable(slot, tag, NodeName(namespace, tag.name), slot in writable) for slot, tag in tags]


def _standard(number: int) -> Any:
    return ua.NodeId(number)  # pyright: ignore[reportArgumentType]


def _properties(tag: Tag) -> dict[str, Any]:
    properties: dict[str, Any] = {}
    if tag.range:
        properties["EURange"] = properties["InstrumentRange"] = ua.Range(*tag.range)  # pyright: ignore[reportArgumentType]
    if tag.unit:
        code = _UNIT_CODES.get(tag.unit)
        unit: Any = ua.EUInformation(DisplayName=ua.LocalizedText(tag.unit), Description=ua.LocalizedText(tag.unit))
        unit.NamespaceUri, unit.UnitId = _UNECE, int.from_bytes(code.encode(), "big") if code else -1
        properties["EngineeringUnits"] = unit
    if tag.labels:
        properties["Labels"] = list(tag.labels)
    return properties
