"""How a plant file addresses an OPC UA server."""

import base64
import re
import uuid
from collections.abc import Hashable, Iterable
from typing import Annotated, Literal, NamedTuple, Self
from urllib.parse import unquote, urlsplit

from pydantic import AfterValidator, BeforeValidator, model_validator

from ...core.errors import InputError, quoted
from ...core.settings import Settings
from ...core.units import Period
from ..driver import Address
from ..secrets import Secret

_NODE = re.compile(r"(?:nsu=(?P<uri>[^;]+);|ns=(?P<index>\d{1,5});)?(?P<form>[isgb])=(?P<identifier>.+)", re.DOTALL)


class NodeName(NamedTuple):
    namespace: str | int  # a URI, or an index
    identifier: int | str | uuid.UUID | bytes


def parse_node(text: str) -> NodeName:
    try:
        if (match := _NODE.fullmatch(text)) and int(match["index"] or 0) < 65536:
            read = {"i": int, "s": str, "g": uuid.UUID, "b": lambda code: base64.b64decode(code, validate=True)}
            identifier = read[match["form"]](match["identifier"])
            if not isinstance(identifier, int) or 0 <= identifier < 2**32:
                return NodeName(unquote(match["uri"]) if match["uri"] else int(match["index"] or 0), identifier)
    except ValueError:
        pass
    raise InputError(f'{quoted(text)} is not a node; write it like "nsu=urn:example:plc;s=Level" or "ns=2;i=7"')


def _node(text: str) -> str:
    parse_node(text)
    return text


def _url(text: str) -> str:
    if "@" in text:
        raise InputError("a login does not belong in the address; give `user` and `password`")
    try:
        url = urlsplit(text)
        if url.scheme == "opc.tcp" and url.hostname:
            return text if url.port else url._replace(netloc=f"{url.netloc.rstrip(':')}:4840").geturl()
    except ValueError:
        pass
    raise InputError(f"{quoted(text)} is not an address like opc.tcp://127.0.0.1:4840")


#: Each security policy, as the library spells it.
POLICIES = {name.lower(): name for name in ("Basic256Sha256", "Aes128Sha256RsaOaep", "Aes256Sha256RsaPss")}
Policy = Annotated[
    Literal["none", "basic256sha256", "aes128sha256rsaoaep", "aes256sha256rsapss"],
    BeforeValidator(lambda name: re.sub("[-_]", "", str(name).lower())),
]


class Security(Settings):
    security: Policy
    """Any but `none` needs `certificate`, `private_key` and `trust`."""
    mode: Literal["sign-and-encrypt", "sign"] = "sign-and-encrypt"
    """With `sign`, messages cannot be altered, but can be read."""
    certificate: str | None = None
    """The file of our own certificate, PEM or DER."""
    private_key: str | None = None
    """The file of its key."""
    private_key_password: Secret | None = None
    """If that file is encrypted."""
    trust: str | None = None
    """The certificate of the other side or of an authority, or a folder of such, with any revocation lists."""
    plain_login: bool = False
    """Allows a login with `security: none`, where anyone on the network could learn the password."""

    @model_validator(mode="after")
    def _has_its_files(self) -> Self:
        given = [bool(self.certificate), bool(self.private_key), bool(self.trust)]
        if self.security == "none" and any(given):
            raise InputError("with `security: none` certificates would not be checked; give `basic256sha256`")
        if self.security != "none" and not all(given):
            raise InputError(
                "needs `certificate`, `private_key` and `trust`; `heatloop certificate` makes the first two"
            )
        return self

    def check_login(self) -> None:
        if self.security == "none" and not self.plain_login:
            raise InputError("a login with `security: none` exposes its password; add security, or `plain_login: true`")


class OpcUaDevice(Security):
    url: Annotated[str, AfterValidator(_url)]
    """Such as `opc.tcp://127.0.0.1:4840`."""
    poll: Period = 0.25
    """How often the server samples and publishes, and how often it is asked whether it is running."""
    timeout: Period = 2.0
    """How long an answer may take. Inputs are bad after this and two polls without one."""
    refresh: Period | None = None
    """Unchanged outputs are written again this often."""
    user: str | None = None
    """Unless given, the session is anonymous."""
    password: Secret | None = None
    """Where the user's password is."""

    @model_validator(mode="after")
    def _whole_login(self) -> Self:
        if bool(self.user) != bool(self.password):
            raise InputError("`user` and `password` go together")
        if self.user:
            self.check_login()
        return self


class OpcUaPoint(Address):
    node: Annotated[str, AfterValidator(_node)]
    """Such as `nsu=urn:example:plc;s=Level`. An index, as in `ns=2;i=7`, may change when the server restarts."""
    scale: float = 1.0
    """The value is the node's number × `scale` + `offset`."""
    offset: float = 0.0
    """In the tag's unit."""

    @model_validator(mode="after")
    def _invertible(self) -> Self:
        if not self.scale:
            raise InputError("`scale` cannot be zero")
        return self

    def footprint(self) -> Iterable[Hashable]:
        return [parse_node(self.node)]
