"""Types for the settings that blocks, drivers and simulators take from a plant file."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict, field_validator
from pydantic_core import core_schema

from .descriptions import add_descriptions
from .errors import InputError, quoted
from .tags import Kind, Value


class Settings(BaseModel):
    """A group of keys. An unknown key, NaN or infinity is refused."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        json_schema_extra=add_descriptions,
        coerce_numbers_to_str=True,
    )

    @field_validator("*", mode="wrap")
    @classmethod
    def _no_boolean_for_a_number(cls, given: Any, validate: Callable[[Any], Any]) -> Any:
        value = validate(given)
        if isinstance(given, bool) and type(value) in (int, float):
            raise InputError(f"must be a number, not {str(given).lower()}")
        return value


@dataclass(frozen=True)
class Attachment:
    """A text file beside the plant file. The loader reads it, so that blocks do no I/O."""

    name: str
    text: str

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: Any) -> core_schema.CoreSchema:
        def attach(name: object, info: core_schema.ValidationInfo) -> "Attachment":
            if isinstance(name, cls):
                return name
            if not isinstance(name, str) or not info.context:
                raise InputError(f"must be the name of a file beside the plant file, not {quoted(name)}")
            return cls(name, info.context["read"](name))

        return core_schema.with_info_plain_validator_function(attach, json_schema_input_schema=core_schema.str_schema())


class TagName(str):
    """The name of a tag, in a section that only refers to tags. The loader checks that there is one."""

    __slots__ = ()

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_after_validator_function(cls, core_schema.str_schema())


class Formula:
    """An expression anywhere among a block's parameters. `read()` gives its value now, or None if bad."""

    kind: ClassVar[Kind | None] = None
    unit: ClassVar[str] = ""  # checked, if a subclass names one

    def __init__(self, text: str) -> None:
        self.text = text
        self.read: Callable[[], Any] = _unbound

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Formula) and other.text == self.text

    def __hash__(self) -> int:
        return hash(self.text)

    def __repr__(self) -> str:
        return self.text

    @classmethod
    def _from_yaml(cls, text: object) -> Self:
        if isinstance(text, cls):
            return text
        if not isinstance(text, Value | int):
            raise InputError(f"must be a tag, a value or an expression, not {quoted(text)}")
        return cls(str(text).lower() if isinstance(text, bool) else str(text))

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: Any) -> core_schema.CoreSchema:
        scalars = [core_schema.str_schema(), core_schema.float_schema(), core_schema.bool_schema()]
        return core_schema.no_info_plain_validator_function(
            cls._from_yaml, json_schema_input_schema=core_schema.union_schema([*scalars])
        )


class Condition(Formula):
    """A formula that must be true or false."""

    kind = "boolean"


class Quantity(Formula):
    """A formula that must be a number."""

    kind = "number"


def _unbound() -> None:
    """Until it is wired, a formula is bad."""
