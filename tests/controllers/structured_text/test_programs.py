"""Whole programs in the manners of other compilers, and the conformance cases."""

import csv
from pathlib import Path

import pytest

from heatloop.config.tables import TableOptions
from heatloop.controllers.structured_text.limits import OPERATIONS_A_SCAN
from heatloop.controllers.structured_text.model.types import LREAL, REAL
from heatloop.runtime.testing.program_table import run_table
from support import outside_data
from support.structured_text import Running, compiled

PROGRAMS = Path(__file__).parent / "programs"


@pytest.mark.parametrize(
    ("name", "main"),
    [("codesys", None), ("old_library", None), ("second_edition", None), ("third_edition", "main")],
)
def test_a_program_passes_its_own_checks(name, main):
    text, check = ((PROGRAMS / f"{each}.st").read_text(encoding="utf-8") for each in (name, "check"))
    assert Running(text + check, main)()["failed"] == 0
    assert Running(text.replace("Check(2, ", "Check(2, FALSE AND ") + check, main)()["failed"] == 2


def test_the_conformance_cases():
    cases = sorted(outside_data("st").glob("*.st"))
    assert cases
    for case in cases:
        program, table = compiled(case.read_text(encoding="utf-8")), case.with_suffix(".csv")
        header, *rows = csv.reader(run_table(program, table, TableOptions(), 0.1, OPERATIONS_A_SCAN))
        wanted_header, *wanted = csv.reader(table.read_text(encoding="utf-8").splitlines())
        assert (header, program.linked.warnings) == (wanted_header, [])
        tolerances = [{REAL: 1e-5, LREAL: 1e-12}.get(port.type) for port in (*program.inputs, *program.outputs)]
        for row, expected in zip(rows, wanted, strict=True):
            for cell, right, within in zip(row, expected, tolerances, strict=True):
                close = within and float(cell) == pytest.approx(float(right), rel=within, abs=within)
                assert cell == right or close, (case.name, row, expected)
