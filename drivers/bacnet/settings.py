"""How a plant file addresses a BACnet device and its objects."""

import re
from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import Annotated, ClassVar, Literal, NamedTuple, Self

from pydantic import AfterValidator, Field, model_validator

from ...core.errors import InputError, quoted, unknown
from ...core.settings import Settings
from ...core.tags import Kind, Tag
from ...core.units import Period, Unit
from ..driver import Address

ANY_INSTANCE = 0x3FFFFF
DEVICE_TYPE = 8
Form = Literal["real", "double", "binary", "state", "integer", "unsigned"]


class ObjectType(NamedTuple):
    name: str
    short: str
    form: Form  # of its present value

    @property
    def is_input(self) -> bool:
        return self.name.endswith("input")


OBJECT_TYPES = {
    0: ObjectType("analog-input", "ai", "real"),
    1: ObjectType("analog-output", "ao", "real"),
    2: ObjectType("analog-value", "av", "real"),
    3: ObjectType("binary-input", "bi", "binary"),
    4: ObjectType("binary-output", "bo", "binary"),
    5: ObjectType("binary-value", "bv", "binary"),
    13: ObjectType("multi-state-input", "msi", "state"),
    14: ObjectType("multi-state-output", "mso", "state"),
    19: ObjectType("multi-state-value", "msv", "state"),
    45: ObjectType("integer-value", "iv", "integer"),
    46: ObjectType("large-analog-value", "lav", "double"),
    48: ObjectType("positive-integer-value", "piv", "unsigned"),
}
_BY_SPELLING = {name.replace("-", ""): code for code, kind in OBJECT_TYPES.items() for name in kind[:2]}


def identifier(type_code: int, instance: int) -> int:
    return type_code << 22 | instance


def parse_object(text: str) -> int:
    """Its 32-bit identifier."""
    if not (match := re.fullmatch(r" *([A-Za-z][A-Za-z_ -]{0,30}?)[:, ]*([0-9]{1,7}) *", text)):
        raise InputError(f'{quoted(text)} is not an object; write it like "analog-input:1"')
    if (code := _BY_SPELLING.get(re.sub(r"[_ -]", "", match[1].lower()).replace("analogue", "analog"))) is None:
        raise InputError(unknown("object type", match[1], (kind.name for kind in OBJECT_TYPES.values())))
    if int(match[2]) >= ANY_INSTANCE:
        raise InputError(f"an object's number is at most {ANY_INSTANCE - 1}")
    return identifier(code, int(match[2]))


def object_name(target: int) -> str:
    return f"{OBJECT_TYPES[target >> 22].name}:{target & ANY_INSTANCE}"


def _station(text: str) -> str:
    if not (re.fullmatch(r"[0-9]{1,3}", text) and int(text) < 255) and not re.fullmatch(r"\w\w(:\w\w){1,6}", text):
        raise InputError("must be an MS/TP station, 0 to 254, or bytes such as 0a:00:00:05:ba:c0")
    bytes.fromhex(text.replace(":", "") * (":" in text))
    return text


class BacnetDevice(Settings):
    host: str = Field(max_length=253, pattern=r"^[A-Za-z0-9_.-]+$")
    """Its name or IPv4 address, or its router's."""
    port: int = Field(47808, ge=1, le=65535)
    """Its UDP port."""
    instance: int = Field(ge=0, le=ANY_INSTANCE)
    """The number of its device object. A device with another is neither read nor written."""
    network: int | None = Field(None, ge=1, le=65534)
    """For a device behind a router: the number of its network."""
    mac: Annotated[str, AfterValidator(_station)] | None = None
    """With `network`: its address there, such as an MS/TP station's number."""
    local_port: int | None = Field(None, ge=1, le=65535)
    """Our own UDP port, for a device that only answers to 47808. Unless given, any free one."""
    poll: Period = 1.0
    """How often it is read."""
    timeout: Period = 2.0
    """How long an answer may take."""
    batch: int = Field(50, ge=1, le=50)
    """The most objects in one request. With 1, ReadPropertyMultiple is not used."""
    cov: bool = False
    """Subscribe to its inputs' changes of value, in place of reading them at every poll."""
    cov_lifetime: Period = Field(300.0, ge=2, le=28800)
    """Of a subscription, which is renewed when half of it has passed."""
    priority: int = Field(16, ge=1, le=16)
    """Of the writes, for its outputs that give none. 1 is the highest."""
    refresh: Period | None = None
    """Unchanged outputs are written again this often."""

    @model_validator(mode="after")
    def _whole_route(self) -> Self:
        if (self.network is None) != (self.mac is None):
            raise InputError("`network` and `mac` go together")
        _check_priority(self.priority)
        return self

    @property
    def route(self) -> tuple[int, bytes] | None:
        if self.network is None or self.mac is None:
            return None
        return self.network, bytes.fromhex(self.mac.replace(":", "")) if ":" in self.mac else bytes([int(self.mac)])


def _check_priority(priority: int | None) -> None:
    if priority == 6:
        raise InputError("`priority` 6 is kept for a device's own minimum on and off times")


class BacnetPoint(Address):
    #: Such an output may have `safe: relinquish`.
    relinquishes: ClassVar[bool] = True

    object: Annotated[str, AfterValidator(lambda text: object_name(parse_object(text)))]
    """Such as `analog-input:1`, `binary-value:3` or `multi-state-output:2`."""
    priority: int | None = Field(None, ge=1, le=16)
    """Of an output's writes. Unless given, the device's."""
    cov: bool | None = None
    """Whether an input is subscribed to. Unless given, as the device says."""
    unit: Unit | None = None
    """What the object's value is really in, where its `units` property is wrong."""

    @cached_property
    def target(self) -> int:
        return parse_object(self.object)

    @cached_property
    def type(self) -> ObjectType:
        return OBJECT_TYPES[self.target >> 22]

    def kind(self) -> Kind | None:
        return None if self.type.form == "state" else "boolean" if self.type.form == "binary" else "number"

    def check_output(self) -> None:
        _check_priority(self.priority)
        if self.type.is_input:
            raise InputError(f"{self.object} is an input of the device; an output needs an output or a value object")

    def check_tag(self, tag: Tag, output: bool) -> None:
        if self.type.form == "state" and tag.kind != "number" and not tag.labels:
            raise InputError("a multi-state object needs a number, or a label with its `labels`, which count from 1")
        if self.type.form == "state" and output and isinstance(tag.safe, float) and (tag.safe < 1 or tag.safe % 1):
            raise InputError("its `safe` value could never be written: states are whole numbers from 1")

    def footprint(self) -> Iterable[Hashable]:
        return [self.target]
