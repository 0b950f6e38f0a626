"""Named constants, where they stand for a setting's value. In an expression, the compiler looks them up."""

from collections.abc import Iterator, Mapping
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from ...core.tags import Value


def with_constants(data: Any, annotation: Any, constants: Mapping[str, Value]) -> Any:
    """`data`, with values in the place of constants' names wherever its type takes a number or a boolean.

    So a constant that is called `purge` leaves a step, a label or a text of that name alone.
    """
    return _filled(data, [annotation], constants)


def _filled(data: Any, annotations: list[Any], constants: Mapping[str, Value]) -> Any:
    if not _names_one(data, constants):
        return data
    types = [each for annotation in annotations for each in _alternatives(annotation)]
    if isinstance(data, dict):
        return {key: _filled(value, _inner(types, key), constants) for key, value in data.items()}
    if isinstance(data, list):
        return [_filled(value, _inner(types, place), constants) for place, value in enumerate(data)]
    choices = [choice for each in types if get_origin(each) is Literal for choice in get_args(each)]
    takes_a_value = any(each in (float, int, bool) for each in (*types, *map(type, choices)))
    if not takes_a_value or data in choices:
        return data
    value = constants[data]
    return int(value) if isinstance(value, float) and value.is_integer() and float not in types else value


def _names_one(data: Any, constants: Mapping[str, Value]) -> bool:
    if isinstance(data, dict | list):
        return any(_names_one(each, constants) for each in (data.values() if isinstance(data, dict) else data))
    return isinstance(data, str) and data in constants


def _alternatives(annotation: Any) -> Iterator[Any]:
    if get_origin(annotation) is Annotated:
        yield from _alternatives(get_args(annotation)[0])
    elif get_origin(annotation) in (Union, UnionType):
        for member in get_args(annotation):
            yield from _alternatives(member)
    else:
        yield annotation


def _inner(types: list[Any], key: str | int) -> list[Any]:
    """What any of these types allows under a key, or at a place in a list."""
    found = []
    for each in types:
        arguments = get_args(each)
        if isinstance(each, type) and issubclass(each, BaseModel):
            found += [field.annotation for name, field in each.model_fields.items() if key == (field.alias or name)]
        elif get_origin(each) is tuple and isinstance(key, int) and ... not in arguments:
            found += arguments[key : key + 1]
        elif get_origin(each) is not Literal:
            found += arguments[:1] if isinstance(key, int) else arguments[1:]
    return found
