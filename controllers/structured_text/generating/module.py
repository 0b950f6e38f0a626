"""A whole program as a WebAssembly module. It imports nothing, and exports its `memory` and its `scan`."""

import re
from typing import Any, NamedTuple

from ..checking.linking import Linked
from ..model.tree import Unit
from ..model.types import aligned
from . import strings
from .expressions import Written
from .layout import ALLOWANCE, DETAIL, FAULT, Layout
from .statements import FunctionWriter

_PAGE = 65536  # bytes
_LOOPS_AROUND_A_CALL = 3  # as a rule, at the most
_GRACES = 50  # in the operations that a scan allows
_STRING_CALLS = re.compile("call (?:" + "|".join(map(re.escape, re.findall(r"\(func (\S+)", strings.HELPERS))) + ")")
_CORE = f"""
(global $fuel (mut i64) (i64.const 0))
(global $grace (mut i64) (i64.const 0))
(func (export "scan") (drop (call $scan)))
(func $allowance (result i64) (i64.load (i32.const {ALLOWANCE})))
(func $stop (param $site i32) (param $detail i64)
  (i32.store (i32.const {FAULT}) (local.get $site))
  (i64.store (i32.const {DETAIL}) (local.get $detail)))
"""


class Module(NamedTuple):
    text: str
    layout: Layout
    machine_code: dict[Any, Any]  # kept here by whatever runs it


def generate(program: Linked) -> Module:
    layout, written, functions = Layout(program.state.size), dict[Unit, Written](), []
    levels = dict.fromkeys(program.units, -1)  # of calls, below what the entry calls
    for unit in program.units:
        for callee in unit.calls:
            levels[callee] = max(levels[callee], levels[unit] + 1)
    for unit in reversed(program.units):
        name, sites = f"$unit{len(written)}", len(layout.sites)
        writer = FunctionWriter(unit, layout, written, max(levels[unit], 0) * _LOOPS_AROUND_A_CALL)
        text, cost = writer.function(name)
        may_stop = len(layout.sites) > sites or any(written[callee].may_stop for callee in unit.calls)
        written[unit] = Written(name, cost, may_stop, len(writer.code))
        functions.append(text)

    scan = FunctionWriter(program.entry, layout, written, 0)
    scan.emit("call $allowance", "global.set $fuel", "global.get $fuel", f"i64.const {_GRACES}", "i64.div_u")
    scan.emit("global.set $grace")
    scan.spend(written[program.entry].cost, program.entry.at, "its calls cannot all be made")
    scan.emit(f"call {written[program.entry].name}")
    code = "\n".join([*functions, "(func $scan (result i32)", *scan.code, ")"])
    pages = aligned(layout.size, _PAGE) // _PAGE
    helpers = strings.HELPERS if _STRING_CALLS.search(code) else ""
    return Module(f'(module (memory (export "memory") {pages} {pages}) {_CORE} {helpers} {code})', layout, {})
