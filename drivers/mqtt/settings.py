"""How a plant file addresses a broker and its topics."""

import contextlib
import ipaddress
from collections.abc import Hashable, Iterable
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from ...core.errors import InputError, quoted
from ...core.settings import Settings
from ...core.tags import Kind, Tag
from ...core.units import Period
from ..driver import Address
from ..secrets import Secret


def _topic(text: str) -> str:
    if not (text and text.isprintable() and len(text) <= 1000) or set(text) & {"+", "#"}:
        raise InputError(f"{quoted(text)} is not one topic, such as school/room1; it cannot hold + or #")
    return text


Topic = Annotated[str, AfterValidator(_topic)]
JsonPath = Annotated[str, Field(min_length=1, max_length=200)]
Word = Annotated[str, BeforeValidator(lambda word: str(word).lower() if isinstance(word, bool) else word)]


def _is_loopback(host: str) -> bool:
    with contextlib.suppress(ValueError):
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    return False


class Broker(Settings):
    host: str = Field(max_length=253, pattern=r"^[A-Za-z0-9_.:%-]+$")
    """The broker's name or IP address."""
    port: int = Field(1883, ge=1, le=65535)
    """Its TCP port; with TLS, 8883 by default."""
    tls: bool = False
    """Encrypt the link, and check the broker's certificate and name. `trust` or a `certificate` turns it on."""
    trust: str | None = None
    """The file of the authority that signed the broker's certificate, PEM or DER. Unless given, the system's own."""
    certificate: str | None = None
    """The PEM file of our own certificate, for a broker that asks for one."""
    private_key: str | None = None
    """The PEM file of its key."""
    private_key_password: Secret | None = None
    """If that file is encrypted."""
    user: str | None = None
    """Unless given, the client is anonymous."""
    password: Secret | None = None
    """Where the user's password is."""
    plain_login: bool = False
    """Allows a password without TLS to another machine, where anyone on the network could learn it."""
    client_id: str | None = Field(None, min_length=1, max_length=200)
    """For a broker that wants a certain one. Two clients with the same one push each other out."""
    timeout: Period = 3.0
    """How long an answer may take."""

    @model_validator(mode="before")
    @classmethod
    def _implied(cls, keys: Any) -> Any:
        if isinstance(keys, dict) and keys.get("tls", keys.get("trust") or keys.get("certificate")):
            return {"tls": True, "port": 8883} | keys
        return keys

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if not self.tls and (self.trust or self.certificate):
            raise InputError("with `tls: false` certificates would not be checked")
        if bool(self.certificate) != bool(self.private_key):
            raise InputError("`certificate` and `private_key` go together")
        if self.password and not self.user:
            raise InputError("a `password` needs its `user`")
        if self.password and not (self.tls or self.plain_login or _is_loopback(self.host)):
            raise InputError("a login without TLS exposes its password; add `tls: true`, or `plain_login: true`")
        return self


class MqttDevice(Broker):
    poll: Period = 1.0
    """How often the broker is asked whether it is there."""
    stale_after: Period = 3600.0
    """How long a message stands, for its inputs that do not say."""
    refresh: Period | None = None
    """Unchanged outputs are published again this often."""
    status_topic: Topic | None = None
    """It holds `online` while heatloop is connected, and otherwise `offline`, which the broker itself sends."""


class MqttPoint(Address):
    topic: Topic
    """Such as `school/room1`."""
    path: JsonPath | None = None
    """The value's place in a JSON payload, such as `temperature` or `sensors.0.value`. Unless given, the whole."""
    scale: float = 1.0
    """The value is the payload's number × `scale` + `offset`."""
    offset: float = 0.0
    """In the tag's unit."""
    words: tuple[Word, Word] | None = None
    """What stands for false and for true, such as `[closed, open]`."""
    stale_after: Period | None = None
    """An input is bad when its last message is this old. Unless given, as the device says."""
    time_path: JsonPath | None = None
    """The place of the reading's own time: ISO 8601 with a zone, or seconds or milliseconds since 1970."""
    accept_retained: bool = False
    """Take a retained message as new, though its age is unknown. It suits a setting, and not a measurement."""
    partial: bool = False
    """A JSON message that lacks the `path` is about something else, and leaves the input as it is."""
    availability: Topic | None = None
    """A topic on which the sender says `offline`, which makes the input bad at once."""
    retain: bool = True
    """The broker keeps an output's last value for a receiver that starts later. A heartbeat is never kept."""

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if abs(self.scale) < 1e-30:
            raise InputError("`scale` cannot be zero")
        if self.words and self.words[0].lower() == self.words[1].lower():
            raise InputError("the two `words` must differ")
        if (self.time_path or self.partial) and not self.path:
            raise InputError("`time_path` and `partial` are for a JSON payload, and need a `path`")
        return self

    def kind(self) -> Kind | None:
        return "boolean" if self.words else None

    def check_output(self) -> None:
        for_inputs = ("stale_after", "time_path", "accept_retained", "partial", "availability")
        if given := [key for key in for_inputs if key in self.model_fields_set]:
            raise InputError(f"`{given[0]}` is for an input")
        if self.topic.startswith("$"):
            raise InputError("a topic that starts with $ is the broker's own")

    def check_tag(self, tag: Tag, output: bool) -> None:
        if tag.kind != "number" and (self.scale != 1 or self.offset):
            raise InputError(f"a {tag.kind} has no `scale` or `offset`")
        if not output and "retain" in self.model_fields_set:
            raise InputError("`retain` is for an output; an input has `accept_retained`")

    def footprint(self) -> Iterable[Hashable]:
        return [(self.topic, self.path)]
