(* What SIN, EXP, LN and their kin are worked out by. WebAssembly has none of them, a call out to the host would be
   slow, and these give the same bits on every machine. Each reduces its argument, and then sums a series. *)

VAR_GLOBAL CONSTANT
  PI : LREAL := 3.141592653589793;
  // A quarter turn and LN(2) are each a sum, so that a whole multiple of the first part is exact.
  QUARTER_1 : LREAL := 1.570796325802803;
  QUARTER_2 : LREAL := 9.92093629470503E-10;
  QUARTER_3 : LREAL := -4.9789962505147994E-17;
  LN2_HIGH : LREAL := 0.6931471806019545;
  LN2_LOW : LREAL := -4.2009150726810846E-11;
  INFINITY : LINT := 16#7FF0_0000_0000_0000;
  NOT_A_NUMBER : LINT := 16#7FF8_0000_0000_0000;
END_VAR

FUNCTION __TWO_TO : LREAL
VAR_INPUT n : LINT; END_VAR
  __TWO_TO := __FROM_BITS(SHL(n + 1023, 52));
END_FUNCTION

FUNCTION __EXP : LREAL
VAR_INPUT x : LREAL; END_VAR
VAR doublings : LINT; rest, sum : LREAL; n : INT; END_VAR
  IF x <> x THEN __EXP := x; RETURN; END_IF;
  x := LIMIT(-800.0, x, 800.0);
  doublings := LREAL_TO_LINT(x / LN2_HIGH);
  rest := (x - doublings * LN2_HIGH) - doublings * LN2_LOW;
  FOR n := 14 TO 1 BY -1 DO sum := rest / n * (1.0 + sum); END_FOR;
  __EXP := (1.0 + sum) * __TWO_TO(doublings / 2) * __TWO_TO(doublings - doublings / 2);
END_FUNCTION

FUNCTION __LN : LREAL
VAR_INPUT x : LREAL; END_VAR
VAR doublings : LINT; ratio, sum : LREAL; n : INT; END_VAR
  IF x = 0.0 THEN __LN := -__FROM_BITS(INFINITY); RETURN; END_IF;
  IF NOT (x > 0.0) THEN __LN := __FROM_BITS(NOT_A_NUMBER); RETURN; END_IF;
  IF __BITS(x) = INFINITY THEN __LN := x; RETURN; END_IF;
  IF x < 1.0E-300 THEN x := x * __TWO_TO(100); doublings := -100; END_IF;
  doublings := doublings + SHR(__BITS(x), 52) - 1023;
  x := __FROM_BITS(__BITS(x) AND 16#F_FFFF_FFFF_FFFF OR __BITS(1.0));
  IF x > SQRT(2.0) THEN x := x / 2.0; doublings := doublings + 1; END_IF;
  ratio := (x - 1.0) / (x + 1.0);
  FOR n := 23 TO 3 BY -2 DO sum := ratio * ratio * (1.0 / n + sum); END_FOR;
  __LN := doublings * LN2_HIGH + (2.0 * ratio + (2.0 * ratio * sum + doublings * LN2_LOW));
END_FUNCTION

FUNCTION __LOG : LREAL
VAR_INPUT x : LREAL; END_VAR
VAR whole : LREAL; END_VAR
  __LOG := __LN(x) / LN(10.0);
  whole := __NEAREST(__LOG);  // so that TRUNC(LOG(1000.0)) is 3
  IF ABS(__LOG - whole) < 1.0E-13 AND_THEN __POWER(10.0, whole) = x THEN __LOG := whole; END_IF;
END_FUNCTION

FUNCTION __POWER : LREAL
VAR_INPUT x, y : LREAL; END_VAR
VAR rest : LINT; square : LREAL; END_VAR
  IF y = __NEAREST(y) AND ABS(y) <= 64.0 THEN  // by squaring, which is exact wherever the result can be
    __POWER := 1.0;
    square := x;
    rest := LREAL_TO_LINT(ABS(y));
    WHILE rest > 0 DO
      IF rest.0 THEN __POWER := __POWER * square; END_IF;
      square := square * square;
      rest := SHR(rest, 1);
    END_WHILE;
    IF y < 0.0 THEN __POWER := SEL(__POWER = 0.0, 1.0 / __POWER, __FROM_BITS(INFINITY)); END_IF;
  ELSIF y = 0.5 THEN
    __POWER := SQRT(x);
  ELSIF x < 0.0 AND y = __NEAREST(y) THEN
    __POWER := __EXP(y * __LN(-x)) * SEL(y / 2.0 = __NEAREST(y / 2.0), -1.0, 1.0);
  ELSE
    __POWER := __EXP(y * __LN(x));
  END_IF;
END_FUNCTION

FUNCTION __WAVE : LREAL  // The sine of x plus some quarter turns.
VAR_INPUT x : LREAL; quarters : LINT; END_VAR
VAR turns, sum : LREAL; n : INT; END_VAR
  IF NOT (ABS(x) < 1.0E15) THEN __WAVE := __FROM_BITS(NOT_A_NUMBER); RETURN; END_IF;
  turns := __NEAREST(x / (PI / 2.0));
  quarters := quarters + LREAL_TO_LINT(turns);
  x := ((x - turns * QUARTER_1) - turns * QUARTER_2) - turns * QUARTER_3;
  FOR n := SEL(quarters.0, 19, 18) TO 2 BY -2 DO sum := -x * x / (n * (n - 1)) * (1.0 + sum); END_FOR;
  __WAVE := SEL(quarters.0, x + x * sum, 1.0 + sum) * SEL(quarters.1, 1.0, -1.0);
END_FUNCTION

FUNCTION __SIN : LREAL
VAR_INPUT x : LREAL; END_VAR
  __SIN := __WAVE(x, 0);
END_FUNCTION

FUNCTION __COS : LREAL
VAR_INPUT x : LREAL; END_VAR
  __COS := __WAVE(x, 1);
END_FUNCTION

FUNCTION __TAN : LREAL
VAR_INPUT x : LREAL; END_VAR
  __TAN := __WAVE(x, 0) / __WAVE(x, 1);
END_FUNCTION

FUNCTION __ATAN2 : LREAL
VAR_INPUT y, x : LREAL; END_VAR
VAR ratio, angle, sum : LREAL; n : INT; END_VAR
  IF x <> 0.0 OR y <> 0.0 THEN ratio := MIN(ABS(x), ABS(y)) / MAX(ABS(x), ABS(y)); END_IF;
  IF ratio > 0.4143 THEN angle := PI / 4.0; ratio := (ratio - 1.0) / (ratio + 1.0); END_IF;
  FOR n := 43 TO 3 BY -2 DO sum := -ratio * ratio * (1.0 / n + sum); END_FOR;
  angle := angle + (ratio + ratio * sum);
  IF ABS(y) > ABS(x) THEN angle := PI / 2.0 - angle; END_IF;
  IF x < 0.0 THEN angle := PI - angle; END_IF;
  __ATAN2 := SEL(y < 0.0, angle, -angle);
END_FUNCTION

FUNCTION __ATAN : LREAL
VAR_INPUT x : LREAL; END_VAR
  __ATAN := __ATAN2(x, 1.0);
END_FUNCTION

FUNCTION __ASIN : LREAL
VAR_INPUT x : LREAL; END_VAR
  __ASIN := __ATAN2(x, SQRT((1.0 - x) * (1.0 + x)));
END_FUNCTION

FUNCTION __ACOS : LREAL
VAR_INPUT x : LREAL; END_VAR
  __ACOS := __ATAN2(SQRT((1.0 - x) * (1.0 + x)), x);
END_FUNCTION

FUNCTION __TO_BCD : ULINT
VAR_INPUT number : ULINT; END_VAR
VAR n : INT; END_VAR
  FOR n := 0 TO 60 BY 4 DO
    __TO_BCD := __TO_BCD OR SHL(number MOD 10, n);
    number := number / 10;
  END_FOR;
END_FUNCTION

FUNCTION __FROM_BCD : ULINT
VAR_INPUT digits : ULINT; END_VAR
VAR n : INT; END_VAR
  FOR n := 60 TO 0 BY -4 DO
    IF (SHR(digits, n) AND 15) > 9 THEN __REFUSE('a digit of a BCD number is above 9'); END_IF;
    __FROM_BCD := __FROM_BCD * 10 + (SHR(digits, n) AND 15);
  END_FOR;
END_FUNCTION

(* These are TwinCAT's. *)

FUNCTION LTRUNC : LREAL
VAR_INPUT lr_in : LREAL; END_VAR
  LTRUNC := SEL(lr_in < 0.0, FLOOR(lr_in), CEIL(lr_in));
END_FUNCTION

FUNCTION FLOOR : LREAL
VAR_INPUT lr_in : LREAL; END_VAR
  FLOOR := __NEAREST(lr_in) - SEL(__NEAREST(lr_in) > lr_in, 0.0, 1.0);
END_FUNCTION

FUNCTION CEIL : LREAL
VAR_INPUT lr_in : LREAL; END_VAR
  CEIL := -FLOOR(-lr_in) + 0.0;
END_FUNCTION

FUNCTION FRAC : LREAL
VAR_INPUT lr_in : LREAL; END_VAR
  FRAC := lr_in - LTRUNC(lr_in);
END_FUNCTION

FUNCTION LMOD : LREAL  // It has the sign of the value.
VAR_INPUT lr_Value, lr_Arg : LREAL; END_VAR
  LMOD := lr_Value - lr_Arg * LTRUNC(lr_Value / lr_Arg);
END_FUNCTION

FUNCTION MODABS : LREAL  // It is never negative.
VAR_INPUT lr_val, lr_mod : LREAL; END_VAR
  MODABS := lr_val - ABS(lr_mod) * FLOOR(lr_val / ABS(lr_mod));
END_FUNCTION
