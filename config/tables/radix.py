"""Whole numbers that may be hexadecimal, such as the addresses in a register map."""

import re
from collections.abc import Container

from ...core.errors import quoted
from .headers import fold, radix_in
from .table import Table

_MARKED = re.compile(r"(?:0x|16#|&h|\$|h')\s?([\da-f]+)|([\da-f]+)\s?(?:h|hex|\(h\))", re.IGNORECASE)
_BARE = re.compile(r"[\da-f]+", re.IGNORECASE)


def whole_numbers(table: Table, column: str, radix: str | None, others: Container[str] = ()) -> list[int | None]:
    """The hexadecimal cells' values, and None for the rest. `others` are folded cells that are no numbers.

    The radix is one for the whole column: 0100 beside 01E2 is not a hundred.
    """
    cells = ["" if fold(cell) in others else cell for cell in table.texts(column)]
    place = table.place(column)
    radix = radix or radix_in(f"{table.columns[place]} {table.units[place]}")
    marked = [_MARKED.fullmatch(cell) for cell in cells]
    bare = [row for row, cell in enumerate(cells) if _BARE.fullmatch(cell) and re.search(r"\d", cell)]
    advice = "give `radix: hex` or `radix: decimal`"
    if radix == "hex":
        for row, cell in enumerate(cells):
            if re.fullmatch(r"[\d.,]+E\+\d+", cell, re.IGNORECASE):
                raise table.error(row, f"{quoted(cell)} was hex until a spreadsheet took its E for an exponent")
    elif lettered := [row for row in bare if not cells[row].isdigit()]:
        looks = f"{quoted(cells[lettered[0]])} in column {quoted(column)} looks like hex"
        raise table.error(lettered[0], f"{looks}; if the whole column is, give `radix: hex`")
    elif not radix:
        # A reference has five digits or six, and a coil's starts with a zero.
        padded = [row for row in bare if len(cells[row]) == 4 and cells[row].startswith("0") and int(cells[row]) > 9]
        mixed = any(marked)
        if doubtful := padded or [row for row in bare if mixed and int(cells[row]) > 9]:
            taken = f"{quoted(cells[doubtful[0]])} in column {quoted(column)} is taken as decimal, not as hex"
            table.say(table.lines[doubtful[0]], f"{taken}; {advice}", True)
    return [
        int(match[1] or match[2], 16) if match else int(cell, 16) if radix == "hex" and _BARE.fullmatch(cell) else None
        for cell, match in zip(cells, marked, strict=True)
    ]
