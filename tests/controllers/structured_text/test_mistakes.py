"""What is refused, what is warned of, what stops a program, and what any text at all does to the compiler."""

import re
from pathlib import Path

import pytest

from heatloop.core.errors import BlockStopped, InputError
from support.structured_text import Running, block, compiled, fuzz, mistakes

BEFORE = (
    "TYPE Mode : (Off, On); Other : (Off, Spare); Small : INT(0..9); END_TYPE "
    "FUNCTION Twice : INT VAR_INPUT x : INT; END_VAR Twice := 2 * x; END_FUNCTION "
    "FUNCTION Bump : BOOL VAR_IN_OUT x : INT; END_VAR x := x + 1; END_FUNCTION"
)
VARIABLES = (
    "VAR i, zero : INT; d : DINT; r : REAL; lr : LREAL; b : BOOL; s : STRING; t : TIME; m : Mode; w : WORD; "
    "digit : Small; a : ARRAY[1..3] OF INT; delay : TON; loop : PID; END_VAR VAR CONSTANT most : INT := 3; END_VAR"
)


@pytest.mark.parametrize(
    ("marked", "cause"),
    [
        ("i := »dealy.ET;", "did you mean 'delay'"),
        ("i := »r;", "must be an INT, not a REAL; convert it with REAL_TO_INT"),
        ("i := »d + 1;", "DINT_TO_INT"),
        ("i := »40000;", "does not fit an INT"),
        ("digit := »10;", "holds 0 to 9"),
        ("b := »i;", "must be a BOOL"),
        ("t := »5;", "write a time as T#5s"),
        ("t := »T#5;", "not a valid TIME"),
        ("t := »5s;", "T#5s"),
        ("b := »D#2023-02-29 > D#2023-01-01;", "not a valid DATE"),
        ("m := »Spare;", "its values are Off, On"),
        ("i := »Off;", "a value of Mode and of Other"),
        ("b := m »= Spare;", "cannot combine a Mode with an Other"),
        ("s := s »+ 'x';", "CONCAT"),
        ("s := »'100$';", "not closed"),
        ("b := b »AND i;", "a comparison may be missing"),
        ("r := r »MOD 2;", "MOD takes integers"),
        ("i := i »/ 0;", "division by zero"),
        ("i := a[»4];", "outside 1..3"),
        ("i := a[»r];", "an index must be an integer"),
        ("b := w.»16;", "bits 0 to 15"),
        ("»most := 4;", "is a constant"),
        ("delay.»Q := TRUE;", "only TON can write it"),
        ("delay(»PTT := t);", "did you mean 'PT'"),
        ("delay(»Q := b);", "write Q =>"),
        ("delay(IN := b, PT := »500);", "T#5s"),
        ("»TON(IN := b);", "is a type, not a variable"),
        ("b := »delay(IN := b);", "statement of its own"),
        ("b := »delay;", "name one of its outputs"),
        ("i := »Twice(1, 2);", "takes 1 argument, not 2"),
        ("i := »Twice();", "lacks its VAR_INPUT x"),
        ("b := Bump(»3);", "must be a variable"),
        ("b := Bump(»d);", "must be just an INT"),
        ("i := »LIMIT(0, i);", "takes 3 arguments (MN, IN, MX)"),
        ("i := »REAL_TO_IMT(r);", "REAL_TO_INT"),
        ("i »= 1;", "write `:=`"),
        ("i »+= 1;", "x := x + 1"),
        ("i := 1»\nb := TRUE;", "a `;` is missing"),
        ("i := (1 + 2»;", "expected `)`"),
        ("IF i »== 1 THEN i := 2; END_IF;", "write `=`"),
        ("IF i »:= 1 THEN i := 2; END_IF;", "to compare"),
        ("IF »i THEN i := 2; END_IF;", "x <> 0"),
        ("IF »b\ni := 2; END_IF;", "THEN is missing"),
        ("»IF b THEN i := 2;", "has no END_IF"),
        ("IF b THEN i := 2; »ELSEIF b THEN i := 3; END_IF;", "write ELSIF"),
        ("FOR i := 1 TO 2 DO »IF b THEN i := 2; END_FOR;", "no END_IF before the END_FOR"),
        ("»END_WHILE;", "belongs to no open statement"),
        ("»EXIT;", "belongs in a loop"),
        ("FOR »r := 1 TO 2 DO END_FOR;", "must be an integer"),
        ("FOR i := 1 TO 2 BY »0 DO END_FOR;", "never ends"),
        ("CASE i OF 1..3: ; »2: ; END_CASE;", "overlaps"),
        ("CASE i OF »zero: ; END_CASE;", "must be a constant"),
        ("i := »ADR(i);", "pointers and references are not supported"),
        ("i := d»^;", "pointers are not supported"),
        ("»METHOD Start : BOOL END_METHOD", "classes, methods"),
        ("»INITIAL_STEP Start: END_STEP", "SFC"),
        ("»LD b\nST b", "Instruction List"),
        ("»{IF defined(X)} i := 1; {END_IF}", "conditional compilation"),
        ("»(* open", "never closed"),
    ],
)
def test_a_mistake_in_a_statement_is_said_once_with_its_place_and_cause(marked, cause):
    (mistake,) = mistakes(block(VARIABLES, marked.replace("»", ""), BEFORE))
    assert (mistake.line, mistake.column) == (2, marked.index("»") + 1)
    assert cause in mistake.message


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (block("VAR p : POINTER TO INT; END_VAR", "p := 1;"), "POINTER: pointers and references"),
        (block("VAR p : REFERENCE TO INT; END_VAR"), "REFERENCE: pointers and references"),
        (block("VAR p : REF_TO INT; END_VAR"), "REF_TO: pointers and references"),
        (block("EXTENDS Base VAR x : INT; END_VAR", "x := inherited;"), "EXTENDS: classes"),
        ("CLASS Motor VAR x : INT; END_VAR END_CLASS", "CLASS: classes"),
        ("INTERFACE I_Motor END_INTERFACE", "INTERFACE: classes"),
        ('<?xml version="1.0"?><project><FBD/></project>', "graphical languages"),
        (block("VAR x : INTT; END_VAR", "x := 1; x.y := 2;"), "did you mean 'INT'"),
        (block("VAR x : INT; X : BOOL; END_VAR"), "letter case"),
        (block("VAR to : INT; END_VAR"), "which is a keyword"),
        (block("VAR x : INT = 1; END_VAR", "x := 2;"), "follows `:=`"),
        (block("VAR x : INT;", "x := 2;"), "no END_VAR"),
        (block("VAR x : ARRAY[1..2] OF INT := [1, 2, 3]; END_VAR"), "too many values"),
        (block("VAR x : ARRAY[1..2] OF INT := [999999999999(1)]; END_VAR"), "too many values"),
        (block("VAR n : INT := 2; x : ARRAY[1..n] OF INT; END_VAR"), "a constant"),
        (block("VAR CONSTANT x : INT := y; y : INT := x; END_VAR"), "depends on itself"),
        (block("VAR me : Main; END_VAR"), "contains or depends on itself"),
        (block("VAR_EXTERNAL g : INT; END_VAR"), "needs a VAR_GLOBAL"),
        (block("VAR x AT %IX0.0 : INT; END_VAR"), "is one bit"),
        ("FUNCTION_BLOCK Cut VAR x : INT; END_VAR x := 1;", "no END_FUNCTION_BLOCK"),
        ("FUNCTION F : INT F := G(); END_FUNCTION FUNCTION G : INT G := F(); END_FUNCTION", "recursion"),
        (block("VAR x : ARRAY[0..99999, 0..99999] OF LREAL; END_VAR"), "the limit is 4 MiB"),
        (block("VAR x : STRING[99999]; END_VAR"), "16,000"),
        (block("VAR x : INT; END_VAR", f"x := {'(' * 5000}1{')' * 5000};"), "the limit is 50 levels"),
        (block("", "IF TRUE THEN " * 5000), "the limit is 50 levels"),
        (block("VAR x : INT; END_VAR", f"x := {'9' * 9000};"), "too large"),
        (" " * 2**20 + block(""), "1,048,576 characters"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_mistake_in_a_declaration_or_beyond_a_limit(text, cause):
    (mistake,) = mistakes(text)
    assert cause in mistake.message


def test_mistakes_of_every_stage_come_together():
    text = block("VAR i : INT; x : Nothing; END_VAR", "i := ;\ni := 'a';\ni := 1 ? 2;\nIF j THEN\ni := k;\nEND_IF")
    assert [mistake.line for mistake in mistakes(text)] == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("r := lr;", "loses digits"),
        ("i := most * 20000;", "wraps around to -5536"),
        ("b;", "does nothing"),
        ("w := i;", "may change its sign"),
        ("r := -r ** 2.0;", "compilers differ"),
        ('{printf("x");}', "is not run"),
        (f"s := '{'x' * 200}';", "is cut"),
    ],
    ids=range(7),
)
def test_what_is_doubtful_is_said_aloud(body, cause):
    (warning,) = compiled(block(VARIABLES, body, BEFORE)).linked.warnings
    assert warning.line == 2 and cause in warning.message


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("i := 1 / zero;", "2: a division by zero"),
        ("i := 1 MOD zero;", "2: a division by zero"),
        ("r := 1.0 / -r;", "2: a division by zero"),
        ("t := T#1s / zero;", "2: a division by zero"),
        ("\nloop(AUTO := TRUE);", "3: a division by zero, in loop"),
        ("a[zero] := 1;", "2: the index 0 is outside 1..3"),
        ("FOR i := 1 TO 3 DO\na[i + 1] := 1; END_FOR;", "3: the index 4 is outside 1..3"),
        ("i := a[LINT#4294967297 + zero];", "2: the index 4294967297 is outside"),
        ("digit := zero - 1;", "2: the value -1 is outside 0..9"),
        ("i := MUX(zero + 2, 1, 2);", "2: MUX has no input 2"),
        ("i := REAL_TO_INT(SQRT(r - 1.0));", "2: a real that is not a number"),
        ("i := WORD_BCD_TO_INT(w + 10);", "2: a digit of a BCD number"),
        ("WHILE TRUE DO END_WHILE;", "2: this loop does not end"),
        ("REPEAT CONTINUE; UNTIL b END_REPEAT;", "2: this loop does not end"),
        ("FOR i := 1 TO 2 BY zero DO END_FOR;", "2: this loop does not end"),
        ("FOR d := 1 TO 2000000000 DO END_FOR;", "2: this loop does not end"),
        ("WHILE TRUE DO\nFOR i := 1 TO 50 + zero DO s := TO_STRING(SIN(r)); END_FOR; END_WHILE;", "2: this loop"),
        ("FOR i := 1 TO 2 DO\nWHILE NOT b DO d := d + 1; END_WHILE; END_FOR;", "3: this loop"),
    ],
)
def test_a_fault_stops_the_scan_and_gives_its_line(body, cause):
    run = Running(block(VARIABLES + " VAR_OUTPUT went_on : BOOL; END_VAR", body + " went_on := TRUE;", BEFORE))
    with pytest.raises(BlockStopped, match=re.escape(f"test.st:{cause}")):
        run()
    assert run.machine.memory[run.program.outputs[0].address] == 0


def test_calls_that_multiply_without_any_loop_are_stopped_too():
    functions = "".join(f"FUNCTION F{n} : INT F{n} := F{n + 1}() + F{n + 1}(); END_FUNCTION " for n in range(40))
    run = Running(block("VAR i : INT; END_VAR", "i := F0();", functions + "FUNCTION F40 : INT END_FUNCTION"))
    with pytest.raises(BlockStopped, match="20,000,000 operations"):
        run()


def test_too_many_ports_are_refused():
    with pytest.raises(InputError, match="20,000"):
        compiled(block("VAR_OUTPUT x : ARRAY[1..100000] OF INT; END_VAR"))


def test_damaged_programs_are_refused_or_run_but_never_break_the_compiler():
    folder = Path(__file__).parent / "programs"
    outcomes = fuzz([path.read_text(encoding="utf-8") for path in sorted(folder.glob("*.st"))], cases=60, seed=1)
    assert outcomes["refused"] > 20 and outcomes["ran"] > 0
