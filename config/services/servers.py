"""The `servers:` section."""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Annotated, Self

from pydantic import Field, model_validator

from ...core.errors import InputError
from ...core.settings import Settings, TagName
from ...core.tags import SIMULATOR_PREFIX, Role, Tag
from ...core.units import Period
from ...drivers.modbus.settings import Order, Register
from ...drivers.mqtt.settings import Broker
from ...drivers.opcua.settings import Policy, Security
from ...drivers.secrets import Secret


class Served(Register):
    tag: TagName
    """What is shown there."""


class ModbusServing(Settings):
    host: str = Field("127.0.0.1", min_length=1)
    """Where it listens. Modbus has no login, so whoever reaches it may use it."""
    port: int = Field(5502, ge=1, le=65535)
    """Its TCP port."""
    unit: int | None = Field(None, ge=0, le=255)
    """Unless given, it answers as any unit."""
    write: Role | None = None
    """The role that every client has. Unless given, the server is read-only."""
    order: Order = "ABCD"
    """Of the bytes on the wire, for entries that give none."""
    map: tuple[Served, ...] | None = None
    """Where each tag is. Unless given, all are laid out in order, and move when tags are added or removed."""

    @model_validator(mode="after")
    def _no_overlaps(self) -> Self:
        owners: dict[Hashable, Served] = {}
        for entry in self.map or ():
            for part in entry.footprint():
                if owners.setdefault(part, entry) is not entry:
                    raise InputError(f"in the `map`, {entry.tag} overlaps {owners[part].tag}")
        return self

    def layout(self, tags: Sequence[Tag]) -> Sequence[Served]:
        """Unless mapped, each tag is a float32, which can say that it is bad. A boolean is a bit as well."""
        if self.map is not None:
            return self.map
        entries: list[Served] = []
        free: Counter[str] = Counter()
        for tag in tags:
            if tag.name.startswith(SIMULATOR_PREFIX) or (tag.kind == "label" and not tag.labels):
                continue
            registers, bits = ("holding", "coil") if tag.write else ("input", "discrete")
            for table, kind, size in [(registers, "float32", 2), (bits, "uint16", 1)][: 1 + (tag.kind == "boolean")]:
                if free[table] + size > 65536:
                    raise InputError(f"there are too many tags for the {table} table; choose some in a `map`")
                keys = {"tag": tag.name, "table": table, "address": free[table], "type": kind}
                entries.append(Served.model_validate(keys))
                free[table] += size
        return entries


class OpcUaUser(Settings):
    password: Secret
    """Where the password is."""
    write: Role | None = None
    """The user's role. Unless given, the user only reads."""


class OpcUaServing(Security):
    host: str = Field("127.0.0.1", min_length=1)
    """Where it listens. For any but loopback, `security` must be stated."""
    port: int = Field(4841, ge=1, le=65535)
    """Its TCP port."""
    security: Policy = "none"  # pyright: ignore[reportGeneralTypeIssues]
    """`basic256sha256` needs `certificate`, `private_key` and `trust`."""
    namespace: str = Field("urn:heatloop:tags", min_length=1)
    """The URI of the tags' namespace. A node's identifier is its tag's name."""
    update: Period = 0.25
    """The shortest time between updates of the nodes."""
    write: Role | None = None
    """The role of anonymous clients. Unless given, they only read."""
    users: dict[str, OpcUaUser] = {}
    """By name. With any, anonymous clients are refused."""

    @model_validator(mode="after")
    def _deliberate(self) -> Self:
        if self.host not in ("127.0.0.1", "::1", "localhost") and "security" not in self.model_fields_set:
            raise InputError("a server that others can reach needs its `security` stated, even if that is `none`")
        if self.users:
            self.check_login()
            if self.write:
                raise InputError("with `users`, give each of them a `write` of their own")
        return self


SparkplugName = Annotated[str, Field(pattern=r"^[^/+#\x00-\x1f]{1,120}$")]


class SparkplugServing(Broker):
    group: SparkplugName = "heatloop"
    """The group that the edge node is in."""
    node: SparkplugName | None = None
    """The edge node's name. Unless given, the plant's."""
    primary_host: SparkplugName | None = None
    """If given, the node is born only while this host application is online."""
    update: Period = 0.5
    """The shortest time between messages with the tags that have changed."""
    write: Role | None = None
    """The role of whoever the broker lets send commands. Unless given, the node is read-only."""


class Servers(Settings):
    modbus: ModbusServing | None = None
    """A Modbus TCP server; `{}` takes the defaults."""
    opcua: OpcUaServing | None = None
    """An OPC UA server; `{}` takes the defaults."""
    sparkplug: SparkplugServing | None = None
    """A Sparkplug B edge node, which publishes the plant to an MQTT broker."""
