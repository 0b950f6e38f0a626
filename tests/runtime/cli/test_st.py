"""`heatloop st`."""

import pytest
from typer.testing import CliRunner

from heatloop.core.errors import InputError
from heatloop.runtime.cli import application
from support.structured_text import block

APPLICATION = application()
ECHO = block(
    "VAR_INPUT m : Mode; on : BOOL; x : REAL; big : ULINT; t : TIME; s : STRING; d : DT; k : INT := 7; END_VAR "
    "VAR_OUTPUT text : STRING; later : DT; clock : TIME; END_VAR",
    "text := CONCAT(s, TO_STRING(big)); later := d + t; clock := TIME();",
    "TYPE Mode : (Off, Auto); END_TYPE",
)
SHARE = block("VAR_INPUT a, b : INT; END_VAR VAR_OUTPUT q : INT; END_VAR", "q := a / b;")


@pytest.fixture
def st(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(source, table=None, *words):
        (tmp_path / "a.st").write_bytes(source if isinstance(source, bytes) else source.encode())
        (tmp_path / "in.csv").write_text(table or "", encoding="utf-8")
        words = ["st", "a.st", *["--table", "in.csv"] * (table is not None), *words]
        return CliRunner().invoke(APPLICATION, words, catch_exceptions=False)

    return run


def test_it_lists_the_ports(st):
    assert st(SHARE).stdout.endswith("Main has:\n  inputs: a (INT), b (INT)\n  outputs: q (INT)\n")


def test_a_library_is_checked_though_none_of_it_can_run_alone(st):
    assert "no mistakes. Main cannot run" in st(block("VAR_IN_OUT x : ARRAY[*] OF INT; END_VAR")).stdout
    assert "no mistakes, and no block" in st("TYPE Mode : (Off, On); END_TYPE").stdout


def test_every_kind_of_value_goes_in_and_comes_out(st):
    table = """M;ON;x;big;t;s;d
auto;TRUE;1,5;18446744073709551615;T#1h;=a;2024-01-31 23:30:00
Mode#Off;0;-2;16#FF;0,5;b;DT#2024-02-01-00:00:00
1;1;;1;1;c;86400
"""
    assert st(ECHO, table, "--period", "2s").stdout.splitlines() == [
        "m,on,x,big,t,s,d,k,text,later,clock",
        "Auto,1,1.5,18446744073709551615,3600000,'=a,2024-01-31T23:30:00,7,'=a18446744073709551615,2024-02-01T00:30:00,0",
        "Off,0,-2.0,255,0.5,b,2024-02-01T00:00:00,7,b255,2024-02-01T00:00:00.0005,2000",
        "Auto,1,,1,1,c,1970-01-02T00:00:00,7,,,",
    ]


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("a,bb\n1,2\n", "in.csv:1: unknown column 'b'"),
        ("a,b\n1,2\n1,40000\n", "in.csv:3: '40000' in column 'b' does not fit the type INT"),
        ("a,b\n-,-\n1,2\n", "in.csv:2: this looks like a row of units"),
        ("a,b\n1,2.5\n", "in.csv:2: '2.5'"),
        ("a,b\n1,2\n1,two\n", "in.csv:3: 'two'"),
    ],
)
def test_a_table_that_does_not_fit_is_refused_with_its_line(st, table, cause):
    with pytest.raises(InputError, match=cause):
        st(SHARE, table)


def test_a_fault_ends_the_table_and_exits_with_1(st):
    result = st(SHARE, "a,b\n6,3\n1,0\n2,2\n")
    assert (result.exit_code, result.stdout) == (1, "a,b,q\n6,3,2\n")
    assert result.stderr == "a.st:2: a division by zero. It stopped in scan 2, on line 3 of in.csv\n"


def test_the_last_function_block_runs_unless_the_table_is_for_the_program(st):
    source = f"""{SHARE} PROGRAM Whole VAR level AT %IW0 : INT; half AT %QW0 : INT; share : Main; END_VAR
        share(a := level, b := 2, q => half); END_PROGRAM"""
    assert st(source, "a,b\n6,3\n").stdout == "a,b,q\n6,3,2\n"
    assert st(source, "level\n8\n").stdout == st(source, "level\n8\n", "--block", "whole").stdout == "level,half\n8,4\n"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_as_an_editor_on_windows_saves_it(st, encoding):
    source = SHARE.replace("q :=", "(* Größe für den Rücklauf *) q :=").replace("\n", "\r\n")
    assert st(source.encode(encoding), "a,b\n6,3\n").stdout == "a,b,q\n6,3,2\n"
