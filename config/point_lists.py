"""Tags from a device's register map, read from the table in which its maker gives it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from pydantic import ValidationError

from ..core.errors import InputError, Mistake, quoted, unknown
from ..drivers import Address
from .catalogue import DRIVERS
from .reading.document import Document, explain
from .reading.yaml_tree import Mapping, Place
from .sections import PointList

if TYPE_CHECKING:
    from .tables import Table

SKIP = "skip"
_TAG_COLUMNS = ("name", "description", "unit", "low", "high", "divisor")
_NUMBERS = ("address", "reference", "bit", "scale", "offset", "divisor", "low", "high")
_MAY_BE_NONE, _NONE = ("unit", "low", "high", "bit"), ("-", "--", "---", "–", "—", "/", "n/a", "none")
_BOOLEAN_TYPES = ("bool", "boolean", "bit", "coil", "binary", "digital")
_TYPE = re.compile(r"(?P<kind>u|uint|s|i|int|sint|f|float)_?(?P<bits>8|16|32|64)(?P<big_endian>be)?")
_TYPE_NAMES = {"word": "uint16", "dword": "uint32", "dint": "int32", "udint": "uint32", "real": "float32"}
_TYPE_NAMES |= {"float": "float32", "double": "float64", "lreal": "float64"}
Keys = dict[str, Any]


def listed_tags(document: Document, devices: dict[str, Any], tags: dict[str, Any]) -> dict[str, Any]:
    """The `tags:` section with the lists' tags added. Keys written there take the place of a list's."""
    lists = document.tree.get("point_lists")
    if not isinstance(lists, dict):
        return tags
    listed: dict[str, Keys] = {}
    mistakes = len(document.mistakes)
    for name, keys in lists.items():
        where = ("point_lists", name)
        with document.at(*where):
            if entry := document.validate(PointList, keys, where):
                found = _tags_of(document, entry, name, _point_keys(entry, devices))
                if twice := found.keys() & listed.keys():
                    raise InputError(f"another list also has {min(twice)}; give one a `prefix`")
                listed |= found
                _locate(document, found, document.place(where))
    if len(document.mistakes) > mistakes:
        document.finish()  # every use of the missing tags would be a mistake too
    for name, keys in tags.items():
        if name in listed and isinstance(keys, dict | None):
            keys = keys or {}
            turned = ("input",) if "output" in keys else ()
            keys = {key: value for key, value in listed[name].items() if key not in turned} | keys
        listed[name] = keys
    return listed


def _locate(document: Document, tags: dict[str, Keys], place: Place) -> None:
    """So that a later mistake in one of these tags points at its list."""
    section = document.tree.get("tags")
    if not isinstance(section, Mapping):
        document.tree.put("tags", section := Mapping(), place)
    for name in tags.keys() - section.keys():
        section.put(name, None, place)


def _point_keys(entry: PointList, devices: dict[str, Any]) -> type[Address]:
    if not isinstance(device := devices.get(entry.device), dict):
        raise InputError(unknown("device", entry.device, devices))
    point = DRIVERS.find(device.get("driver")).Point
    known = [*_TAG_COLUMNS, *(key for key in point.model_fields if key != "device")]
    for key in (*entry.columns, *entry.defaults, *entry.values):
        if key not in known:
            raise InputError(unknown("key", key, known))
    if "name" not in entry.columns:
        raise InputError("`columns` needs `name`, the column that names each point")
    return point


def _tags_of(document: Document, entry: PointList, list_name: str, point: type[Address]) -> dict[str, Keys]:
    table, path = _read(document, entry), str(document.path.parent / entry.file)
    prefix = list_name if entry.prefix is None else entry.prefix
    rows = [(line, cells) for line, cells in _rows(table, entry) if SKIP not in cells.values()]
    repeats = Counter(_slug(cells.get("name", "")) for _, cells in rows)
    tags: dict[str, Keys] = {}
    for line, cells in rows:
        name = _slug(cells.get("name", ""))
        if repeats[name] > 1 or not name:  # told apart by place, which does not change with the order of the rows
            place = [cells[key] for key in ("table", "address", "reference", "bit", "node") if key in cells]
            name = _slug(" ".join(map(str, [name, *place])))
        full_name = f"{prefix}.{name}" if prefix else name
        if entry.only is not None and name not in entry.only and name not in entry.outputs:
            continue
        try:
            if full_name in tags:
                raise InputError("this row repeats an earlier one")
            tags[full_name] = _tag(cells, entry, point, "output" if name in entry.outputs else "input")
        except InputError as error:
            document.mistakes.append(Mistake(path, line, name, str(error)))
            tags[full_name] = {}
    for note in table.notes:
        document.warnings.append(Mistake(path, note.line, "", _as_keys(note.text)))
    names = [name.removeprefix(f"{prefix}.") for name in tags]
    for name in {*(entry.only or ()), *entry.outputs}.difference(names):
        raise InputError(unknown("point", name, repeats))
    return tags


def _read(document: Document, entry: PointList) -> "Table":
    from .tables import TableOptions, read_table

    options = TableOptions.model_validate(entry.model_dump(include=set(TableOptions.model_fields)))
    content, path = document.attach_bytes(entry.file, bool(entry.encoding)), document.path.parent / entry.file
    try:
        return read_table(path, list(entry.columns.values()), options, numeric=False, content=content, aloud=False)
    except InputError as error:
        raise InputError(_as_keys(str(error))) from None


def _as_keys(message: str) -> str:
    """Here the reader's options are keys of the list."""
    return re.sub(r"give --(\w+)", r"give `\1`", message)


def _rows(table: "Table", entry: PointList) -> Iterator[tuple[int, Keys]]:
    """Each row by our keys, with the list's `values` and `defaults` applied."""
    from .tables.headers import fold
    from .tables.numbers import decimal_shown, parse_number
    from .tables.radix import whole_numbers

    columns = {key: table.texts(column) for key, column in entry.columns.items()}
    meanings = {key: {fold(cell): to for cell, to in values.items()} for key, values in entry.values.items()}
    places = {
        key: whole_numbers(table, entry.columns[key], entry.radix, meanings.get(key, ()))
        for key in columns.keys() & {"address", "reference"}
    }
    numbers = [cell for key in _NUMBERS for cell in columns.get(key, ())]
    decimal = entry.decimal or decimal_shown(numbers) or ("comma" if table.delimiter == ";" else "point")
    for row, line in enumerate(table.lines):
        cells = dict(entry.defaults)
        for key, texts in columns.items():
            cell: Any = texts[row]
            if key in meanings and fold(cell) in meanings[key]:
                cell = meanings[key][fold(cell)]
            elif key in places and places[key][row] is not None:
                cell = places[key][row]
            elif key in _MAY_BE_NONE and cell.lower() in _NONE:
                cell = ""
            elif key in _NUMBERS and re.fullmatch(r"0[xX][\da-fA-F]+", cell):
                cell = int(cell, 16)
            elif key in _NUMBERS and not cell.isdigit() and (number := parse_number(cell, decimal)) is not None:
                cell = cell if number != number else number
            if key == "table" and cell != SKIP:
                cell = _table_named(str(cell))
            if cell != "" or (key == "type" and key not in cells):
                cells[key] = cell
        filled = {key for key, texts in columns.items() if texts[row]}
        units = row == 0 and "name" not in filled and not any(re.search(r"\d", texts[0]) for texts in columns.values())
        if filled - {"name", "description"} and not units:  # nor a heading
            yield line, cells


def _tag(cells: Keys, entry: PointList, point: type[Address], direction: str) -> Keys:
    keys: Keys = {key: cell for key, cell in cells.items() if key not in _TAG_COLUMNS}
    keys["device"] = entry.device
    if isinstance(reference := keys.get("reference"), float) and reference.is_integer():
        keys["reference"] = int(reference)
    in_bits = keys.get("table") in ("coil", "discrete") or re.fullmatch(
        r"[01]\d{4,5}", str(reference).partition(".")[0]
    )
    boolean = bool(in_bits) or "bit" in keys or str(keys.get("type")).lower() in _BOOLEAN_TYPES
    if boolean:  # a map gives every row a unit, limits and a factor, whether or not they mean anything
        keys = {key: cell for key, cell in keys.items() if key not in ("type", "scale", "offset")}
        cells = {key: cells[key] for key in ("name", "description") if key in cells}
    else:
        if keys.get("type") == "":
            raise InputError(f'its type is empty; give one under `defaults`, or `values: {{type: {{"": {SKIP}}}}}`')
        if "type" in keys:
            keys |= _type_named(str(keys["type"]), keys.get("order"))
        for key in entry.columns.keys() & {"scale", "divisor"} - cells.keys():
            raise InputError(f"its {key} is empty; if that means 1, say so with `defaults: {{{key}: 1}}`")
    if "divisor" in cells:
        if not (divisor := _number(cells, "divisor")):
            raise InputError("the divisor cannot be zero")
        keys["scale"] = (_number(cells, "scale") if "scale" in cells else 1) / divisor
    try:
        point.model_validate(keys)
    except ValidationError as error:
        problem = error.errors()[0]
        raise InputError(" ".join([*map(str, problem["loc"][:1]), explain(problem)])) from None
    tag = {"description": cells.get("description", cells.get("name", "")), "unit": cells.get("unit", "")}
    if "low" in cells and "high" in cells and (low := _number(cells, "low")) != (high := _number(cells, "high")):
        tag["range"] = [low, high]
    return tag | {direction: keys} | ({"kind": "boolean"} if boolean else {})


def _number(cells: Keys, key: str) -> float:
    try:
        return float(cells[key])
    except ValueError:
        raise InputError(f"{key} must be a number, not {quoted(cells[key])}") from None


def _slug(title: object) -> str:
    return "_".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFC", str(title)).lower()))[:90].rstrip("_")


def _table_named(cell: str) -> str:
    """`MODBUS_INPUT_REGISTER` and `Discrete input` say which they are. A bare 3 or 4 could be either."""
    words = {word.rstrip("s") for word in _slug(cell).split("_")}
    if "input" in words and "register" not in words and words != {"input"} and "discrete" not in words:
        return cell  # "Input status" is the discrete table, and "analog input" is not
    found = [table for table in ("discrete", "coil", "holding", "input") if table in words]
    return found[0] if len(found) == 1 or found == ["discrete", "input"] else cell


def _type_named(cell: str, order: str | None) -> Keys:
    name = cell.lower().replace(" ", "")
    if name in _TYPE_NAMES:
        return {"type": _TYPE_NAMES[name]}
    if not (match := _TYPE.fullmatch(name)):
        raise InputError(f'unknown type {quoted(cell)}; under `values: type:` say what it means, or "{SKIP}"')
    kind = {"u": "uint", "f": "float"}.get(match["kind"][0], "int")
    return {"type": kind + match["bits"]} | ({"order": order or "ABCD"} if match["big_endian"] else {})
