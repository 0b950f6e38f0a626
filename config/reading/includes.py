"""`include`: a plant's files are read into one tree, in which every key still knows its file and line."""

from pathlib import PurePosixPath
from typing import Any

from ...core.errors import FileMistakes, InputError, Mistake, quoted
from .document import Document, Where, path_below
from .text import MEBIBYTE
from .yaml_tree import MOST_VALUES, Items, Mapping, Place, count_values, parse_yaml

MOST_INCLUDED = 100
LARGEST_WHOLE = 16 * MEBIBYTE
_TOP_FILE_ONLY = ("version", "name")


def read_includes(document: Document) -> None:
    """Add what the included files hold to the document's tree: each file's own entries, then those that it includes."""
    if "include" in document.tree:
        _Reader(document).follow(document.tree, [document.path.name])
        document.finish()  # with a file missing, every use of its tags would be a mistake too


def combine(document: Document, target: Mapping, key: str, value: Any, place: Place, where: Where) -> None:
    """Give `target`, which stands at `where`, a key from another file."""
    where, present = (*where, key), target.get(key)
    if key not in target:
        target.put(key, value, place)
    elif _may_be_shared(where) and isinstance(present, Mapping | None) and isinstance(value, Mapping | None):
        joined = target[key] = Mapping() if present is None else present.copy()  # an alias may stand for it too
        for inner in value or ():
            combine(document, joined, inner, value[inner], value.places[inner], where)  # pyright: ignore
    else:
        message = f"{quoted(key)} is already given on {document.cite(target.places[key])}"
        document.mistakes.append(Mistake(*place, " > ".join(map(str, where[:-1])), message))


def _may_be_shared(where: Where) -> bool:
    """Several files may add to a section, to a tag or to a template. Any other entry stands whole in one."""
    if where[0] == "templates":
        return len(where) <= 2 or _may_be_shared(where[2:])
    return len(where) == 1 or (len(where) == 2 and where[0] == "tags")


class _Reader:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._values, self._characters = count_values(document.tree), len(document.text)
        self._named: dict[str, Place] = {}

    def follow(self, tree: Mapping, chain: list[str]) -> None:
        """`chain` are the files that lead to this tree, its own last."""
        names = tree.pop("include", None)
        if isinstance(names, Items):
            listed = zip(names, names.places.values(), strict=True)
        else:
            listed = [] if names is None else [(names, tree.places["include"])]
        tree.places.pop("include", None)
        for written, place in listed:
            try:
                self._include(written, place, chain)
            except FileMistakes as error:
                self._document.mistakes += error.mistakes
            except InputError as error:
                self._document.mistakes.append(Mistake(*place, "include", str(error)))

    def _include(self, written: Any, place: Place, chain: list[str]) -> None:
        document = self._document
        if not isinstance(written, str) or not written.strip():
            raise InputError(f"must be a list of files, like [io.yaml, alarms.yaml], not {quoted(written)}")
        name = str(PurePosixPath(chain[-1]).parent / path_below(written.strip()))
        if name in chain:
            raise InputError(f"a circle of includes: {' → '.join([*chain[chain.index(name) :], name])}")
        if name in self._named:
            raise InputError(f"{name} is already included on {document.cite(self._named[name])}")
        if len(self._named) >= MOST_INCLUDED:
            raise InputError(f"too many files are included; the limit is {MOST_INCLUDED}")
        self._named[name] = place
        if (tree := self._read(name)) is None:
            return
        for key, value in tree.items():
            if key in _TOP_FILE_ONLY:
                message = f"an included file has no `{key}`; it belongs in {chain[0]} alone"
                document.mistakes.append(Mistake(*tree.places[key], key, message))
            elif key != "include":
                combine(document, document.tree, key, value, tree.places[key], ())
        self.follow(tree, [*chain, name])

    def _read(self, name: str) -> Mapping | None:
        document = self._document
        if self._characters <= LARGEST_WHOLE and self._values <= MOST_VALUES:
            text, path = document.attach(name), str(document.path.parent / name)
            document.included.append(name)
            self._characters += len(text)
            tree = parse_yaml(text, path, document.warnings) if self._characters <= LARGEST_WHOLE else None
            if not isinstance(tree, Mapping | None):
                raise FileMistakes([Mistake(path, 1, "", "an included file holds sections, such as `tags:`")])
            self._values += count_values(tree)
            if self._characters <= LARGEST_WHOLE and self._values <= MOST_VALUES:
                return tree
        limits = f"{LARGEST_WHOLE // MEBIBYTE} MiB and {MOST_VALUES:,} values"
        raise InputError(f"the files are too large together; the limit is {limits}")
