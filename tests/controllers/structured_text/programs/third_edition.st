// The standard's third edition, in the loose manner of RuSTy: a function as the main program, and few semicolons.
VAR_GLOBAL CONSTANT
    SIZE : DINT := TWICE / 2;
    TWICE : DINT := 16;
    ROOT : LREAL := SQRT(2.0);
    GREETING : STRING := 'hello';
END_VAR

TYPE Point : STRUCT x, y : DINT; END_STRUCT END_TYPE
TYPE Line : STRUCT from_, to_ : Point := (x := 1, y := 2); END_STRUCT END_TYPE
TYPE Flags : BYTE (none := 0, first := 1, second := first * 2, both := first OR second); END_TYPE
TYPE MyInt : INT := 7; END_TYPE
TYPE Row : ARRAY[0..SIZE - 1] OF MyInt; END_TYPE

FUNCTION sorted : Row
VAR_INPUT values : Row; END_VAR
VAR i, j, spare : INT; END_VAR
    FOR i := 0 TO SIZE - 2 DO
        FOR j := 0 TO SIZE - 2 - i DO
            IF values[j] > values[j + 1] THEN
                spare := values[j]; values[j] := values[j + 1]; values[j + 1] := spare;
            END_IF
        END_FOR
    END_FOR
    sorted := values;
END_FUNCTION

FUNCTION total : DINT
VAR_INPUT {ref} values : ARRAY[*] OF INT; END_VAR
VAR i : DINT := LOWER_BOUND(values, 1); END_VAR
    WHILE i <= UPPER_BOUND(values, 1) DO total := total + values[i]; i := i + 1; END_WHILE
END_FUNCTION

FUNCTION moved : Point
VAR_INPUT p : Point; by_ : DINT := 10; END_VAR
VAR l : Line := (to_ := (x := p.x + by_)); END_VAR
    moved := (x := l.to_.x, y := p.y + by_ + l.to_.y - 2);
END_FUNCTION

FUNCTION shout : STRING[10]
VAR_IN_OUT text : STRING; END_VAR
    text := CONCAT(text, '!');
    shout := text;
END_FUNCTION

FUNCTION_BLOCK pair
VAR_INPUT a, b : DINT; END_VAR
VAR_OUTPUT sum : DINT; END_VAR
    sum := (a + b) * 2;
END_FUNCTION_BLOCK

FUNCTION main : DINT
VAR_OUTPUT failed : DINT; END_VAR
VAR
    r : Row := [5, -1, 3, 3(0)];
    copy : Row;
    l : Line;
    p : Point;
    f : Flags := both;
    fb : pair;
    s : STRING[3] := 'ab';
    c : CHAR := 'x';
    u : USINT := 200;
    i : INT := -32768;
    big : ULINT := 18446744073709551615;
    least : LINT := -9223372036854775808;
    n : DINT;
    t : LTIME := LT#1d_2h;
    small : ARRAY[1..3] OF DINT := (1, 2, 3);
END_VAR
    copy := sorted(r);
    Check(1, copy[0] = -1 AND copy[7] = 7 AND r[0] = 5 AND total(r) = 21);
    p := moved(moved(l.to_), 1);
    Check(2, p.x = 12 AND p.y = 13 AND l.from_.y = 2 AND f = 3 AND Flags#second = 2);
    fb(1, 2, n);
    Check(3, n = 6);
    fb(b := -1);
    Check(4, fb.sum = 0 AND shout(s) = 'ab!' AND shout(s) = 'ab!' AND LEN(GREETING) = 5);
    Check(5, c = 'x' AND c > 'a' AND CHAR_TO_BYTE(c) = 120 AND CONCAT(s, c) = 'ab!x');
    Check(6, u + u = 400 AND -i = 32768 AND u > i AND big > 0 AND big / 2 = LINT#9223372036854775807);
    Check(7, least / -1 = least AND least - 1 > 0 AND ABS(ROOT * ROOT - 2) < 1e-15 AND t = T#26h);
    n := 2 ** 10;
    n := n + TO_DINT(3 ** small[2]);
    small := [n, n + 1, 9];
    Check(8, n = 1033 AND small[2] = 1034 AND small[3] = 9 AND - - 3 = +3 AND NOT NOT TRUE);
    n := 0;
    FOR u := 10 TO 0 BY -5 DO n := n + 1; END_FOR
    REPEAT n := n + 10; IF n < 30 THEN CONTINUE; END_IF n := n + 100; UNTIL n > 20 END_REPEAT
    CASE n OF SIZE: n := 1; TWICE + 7, -1: n := 2; 24..99: ELSE n := 3; END_CASE
    Check(9, n = 2);
    failed := first_failure;
END_FUNCTION
