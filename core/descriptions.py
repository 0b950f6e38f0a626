"""A model's keys are described by the docstrings under them.

Reading those takes twice as long as making the model, so it waits until someone asks for a schema or a reference.
"""

import ast
import inspect
import sys
from functools import cache
from itertools import pairwise
from typing import Any

from pydantic import BaseModel


def descriptions_of(model: type[BaseModel]) -> dict[str, str]:
    """By the name of each field; empty where it has none."""
    found = {}
    for name, field in model.model_fields.items():
        owner = next((each for each in model.__mro__ if name in inspect.get_annotations(each)), model)
        found[name] = field.description or _docstrings_in(owner.__module__).get((owner.__name__, name), "")
    return found


def add_descriptions(schema: dict[str, Any], model: type[BaseModel]) -> None:
    """For a model's `json_schema_extra`."""
    properties = schema.get("properties", {})
    for name, text in descriptions_of(model).items():
        if text and (key := model.model_fields[name].alias or name) in properties:
            properties[key]["description"] = text


@cache
def _docstrings_in(module: str) -> dict[tuple[str, str], str]:
    """By class and attribute."""
    try:
        tree = ast.parse(inspect.getsource(sys.modules[module]))
    except (KeyError, OSError, SyntaxError, TypeError):  # typed at a prompt, or edited since
        return {}
    found = {}
    for owner in (node for node in ast.walk(tree) if isinstance(node, ast.ClassDef)):
        for statements in pairwise(owner.body):
            match statements:
                case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(value=ast.Constant(value=str(text))):
                    found[owner.name, name] = inspect.cleandoc(text)
    return found
