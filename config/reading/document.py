"""A YAML file being checked: it gathers every mistake, each with its line."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from ...core.errors import FileMistakes, InputError, Mistake, quoted, unknown
from ...core.tags import Value
from .constants import with_constants
from .network_tables import network_table
from .text import MEBIBYTE, WORKBOOK_MARKS, as_saved, decode, is_code_page, likeliest_encoding, packed, read_bytes
from .yaml_tree import Items, Mapping, Place, parse_yaml

LARGEST_FILE = 4 * MEBIBYTE
Where = tuple[str | int, ...]
Model = TypeVar("Model", bound=BaseModel)


class Document:
    def __init__(
        self, path: Path, text: str | None = None, files: dict[str, str] | None = None, sealed: bool = False
    ) -> None:
        """`text` stands in for the file's content, and `files` for those beside it. If `sealed`, no other is read."""
        self._sealed = sealed
        self.path, self._folder, self.on_disk = path, path.parent, text is None
        self.warnings: list[Mistake] = []
        self.text = self._decoded(read_bytes(path, LARGEST_FILE), path) if text is None else text
        self._given = files or {}
        self.files: dict[str, str] = {}  # those that it names
        self.included: list[str] = []  # those among them that are parts of this one
        self.constants: dict[str, Value] = {}
        self.mistakes: list[Mistake] = []
        self.tree = parse_yaml(self.text, str(path), self.warnings)

    def require_version(self, what: str, newest: int) -> None:
        """Stop at once unless this is a mapping in a version that we can read."""
        if not isinstance(self.tree, Mapping):
            state = "is empty" if self.tree is None else "holds no keys"
            self.report((), f"the file {state}; a {what} starts with `version: {newest}`")
        elif "version" not in self.tree:
            self.report((), f"a {what} needs the line `version: {newest}`")
            self.tree["version"] = newest
            return
        elif str(version := self.tree["version"]).strip() not in (str(newest), f"{newest}.0"):
            self.report(("version",), f"this heatloop reads {what}s of version {newest}, not {quoted(version)}")
        else:
            self.tree["version"] = newest
            return
        self.finish()

    def line(self, where: Where) -> int:
        return self.place(where).line

    def place(self, where: Where) -> Place:
        return self._locate(where)[0]

    def cite(self, place: Place) -> str:
        """For a message. The file is named only where there are several."""
        return f"line {place.line}" + f" of {place.file}" * bool(self.included)

    def _locate(self, where: Where) -> tuple[Place, list[str]]:
        node, place, keys = self.tree, Place(str(self.path), 1), []
        for key in where:
            if isinstance(node, Mapping | Items) and key in node.places:
                place, node = node.places[key], node[key]  # pyright: ignore
                keys.append(str(key + 1) if isinstance(key, int) else key[:70])
        return place, keys

    def report(self, where: Where, message: str) -> None:
        place, keys = self._locate(where)
        self.mistakes.append(Mistake(*place, " > ".join(keys), message))

    def warn(self, where: Where, message: str) -> None:
        """Note what is legal, but surely a slip. The file still loads."""
        place, keys = self._locate(where)
        self.warnings.append(Mistake(*place, " > ".join(keys), message))

    def at(self, *where: str | int) -> "_Reporting":
        """A `with` block that turns an `InputError` into a mistake at this place, and carries on."""
        return _Reporting(self, where)

    def validate(self, model: type[Model], data: Any, where: Where, also: Iterable[str] = ()) -> Model | None:
        """`data` as a `model`, or None with the mistakes noted. `also` are other keys allowed beside its own."""
        if self.constants:
            data = with_constants(data, model, self.constants)
        context = {"read": self.attach, "table": partial(network_table, self.attach_bytes, self._folder)}
        try:
            return model.model_validate({} if data is None else data, context=context)
        except ValidationError as error:
            problems = error.errors(include_url=False)
        places, misspelt = set(), set()
        for problem in sorted(problems, key=lambda problem: problem["type"] != "extra_forbidden"):
            place = (*where, *problem["loc"])
            message = explain(problem, [*_keys_at(model, problem["loc"][:-1]), *also])
            if self.constants and problem["type"] in ("float_parsing", "int_parsing", "bool_parsing"):
                message += f": {unknown('constant', problem['input'], self.constants)}"
            if problem["type"] == "missing":
                # A misspelt key is one mistake, not an unknown key and a missing one.
                if not any(f"did you mean {problem['loc'][-1]!r}" in said for said in misspelt):
                    self.report(place, message)
            elif (found := str(self._locate(place))) not in places:  # a union fails once for each member
                places.add(found)
                misspelt.add(message)
                self.report(place, message)
        return None

    def attach(self, name: str) -> str:
        """The text of a file that this one names."""
        return self._attach(name, self._decoded)

    def _decoded(self, content: bytes, path: Path) -> str:
        text = decode(content, path, encoding := likeliest_encoding(content))
        if is_code_page(encoding):
            line = next(number for number, each in enumerate(text.split("\n"), 1) if not each.isascii())
            guess = f"this is not UTF-8, so it is read as {encoding}; save it as UTF-8 to be sure"
            self.warnings.append(Mistake(str(path), line, "", guess))
        return text

    def attach_bytes(self, name: str, exactly: bool) -> bytes:
        """The same for a table, which is kept as text unless it is a workbook, in a code page or wanted `exactly`."""

        def keep(content: bytes, path: Path) -> str:
            whole = exactly or content.startswith(WORKBOOK_MARKS) or is_code_page(likeliest_encoding(content))
            return packed(content) if whole else decode(content, path)

        return as_saved(self._attach(name, keep))

    def _attach(self, name: str, as_text: Callable[[bytes, Path], str]) -> str:
        relative = path_below(name)
        if name in self._given:
            self.files[name] = self._given[name]
        elif self._sealed:
            raise InputError(f"{quoted(name)} was not sent with the plant file")
        elif name not in self.files:
            path = self._folder / relative
            self.files[name] = as_text(read_bytes(path, LARGEST_FILE), path)
        return self.files[name]

    def finish(self) -> None:
        if self.mistakes:
            raise FileMistakes(self.mistakes)


@dataclass(slots=True)
class _Reporting:
    document: Document
    where: Where

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        if isinstance(error, InputError):
            self.document.report(self.where, str(error))
        return isinstance(error, InputError)


def path_below(name: str) -> PurePosixPath:
    """The path of a file that a plant file names, which may not lead out of its folder."""
    relative = PurePosixPath(name.replace("\\", "/"))
    if relative.is_absolute() or ".." in relative.parts or ":" in name or "\0" in name:
        raise InputError(f"{quoted(name)} must be in this file's folder, or below it")
    return relative


def explain(problem: ErrorDetails, keys: Iterable[str] = ()) -> str:
    """One of pydantic's complaints, in the words of someone editing a file."""
    key = problem["loc"][-1] if problem["loc"] else ""
    match problem["type"]:
        case "extra_forbidden":
            comma = problem["input"] is None and "; if a comma cut a value short, put the value in quotes"
            return unknown("key", key, keys) + (comma or "")
        case "missing":
            return f"`{key}` is missing" if isinstance(key, str) else "the list is too short"
        case "value_error":
            return str(problem.get("ctx", {})["error"])
        case "model_type" | "dict_type" | "model_attributes_type":
            return f"must be a mapping of keys to values, not {quoted(problem['input'])}"
        case "list_type" | "tuple_type":
            return f"must be a list, like [a, b], not {quoted(problem['input'])}"
    message = problem["msg"].replace("Input should", "must").split(", unable to")[0]
    return f"{message[0].lower()}{message[1:]}, not {quoted(problem['input'])}"


def _keys_at(annotation: Any, location: Where) -> list[str]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        fields = {field.alias or name: field for name, field in annotation.model_fields.items()}
        for place, key in enumerate(location):
            if key in fields:
                return _keys_at(fields[str(key)].annotation, location[place + 1 :])
        return list(fields)
    return [key for inner in get_args(annotation) for key in _keys_at(inner, location)]
