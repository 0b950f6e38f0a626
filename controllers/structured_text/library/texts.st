(* What the conversions to and from STRING are worked out by. Times and dates come as nanoseconds. *)

VAR_GLOBAL CONSTANT
  SECOND : LINT := 1_000_000_000;
  DAY : LINT := 86_400 * SECOND;
  UNIT_NAMES : ARRAY[1..7] OF STRING[2] := ['d', 'h', 'm', 's', 'ms', 'us', 'ns'];
  UNIT_SIZES : ARRAY[1..7] OF LINT := [DAY, 3600 * SECOND, 60 * SECOND, SECOND, 1_000_000, 1000, 1];
END_VAR

TYPE T_MaxString : STRING[255]; END_TYPE  // TwinCAT's

FUNCTION __DIGITS : STRING[20]
VAR_INPUT number : ULINT; least : DINT; END_VAR
  WHILE number > 0 OR LEN(__DIGITS) < least DO
    __DIGITS := CONCAT(TO_CHAR(48 + number MOD 10), __DIGITS);
    number := number / 10;
  END_WHILE;
END_FUNCTION

FUNCTION __INTEGER_TEXT : STRING[20]
VAR_INPUT number : LINT; END_VAR
  __INTEGER_TEXT := CONCAT(SEL(number < 0, '', '-'), __DIGITS(TO_ULINT(ABS(number)), 1));
END_FUNCTION

FUNCTION __SCALED : LREAL  // x times a power of ten, which may itself be beyond an LREAL
VAR_INPUT x : LREAL; decades : DINT; END_VAR
  WHILE decades > 22 DO x := x * 1.0E22; decades := decades - 22; END_WHILE;
  WHILE decades < -22 DO x := x / 1.0E22; decades := decades + 22; END_WHILE;
  __SCALED := SEL(decades < 0, x * __POWER(10.0, decades), x / __POWER(10.0, -decades));
END_FUNCTION

FUNCTION __REAL_TEXT : STRING[30]
VAR_INPUT x : LREAL; precision : DINT; END_VAR
VAR decade, point : DINT; digits : STRING[30]; exponent : STRING[6]; END_VAR
  IF x <> x THEN __REAL_TEXT := 'NaN'; RETURN; END_IF;
  IF x = 0.0 THEN __REAL_TEXT := '0.0'; RETURN; END_IF;
  IF x - x <> 0.0 THEN __REAL_TEXT := SEL(x < 0.0, 'Infinity', '-Infinity'); RETURN; END_IF;
  decade := TRUNC(__LOG(ABS(x)) + 399.9) - 400;  // never too high
  WHILE __NEAREST(__SCALED(ABS(x), precision - 1 - decade)) >= __POWER(10.0, precision) DO
    decade := decade + 1;
  END_WHILE;
  digits := __DIGITS(TO_ULINT(__SCALED(ABS(x), precision - 1 - decade)), 1);
  point := 1;
  IF decade < -4 OR decade >= precision THEN
    exponent := CONCAT('e', __INTEGER_TEXT(decade));
  ELSIF decade < 0 THEN
    digits := CONCAT(LEFT('0000', -decade), digits);
  ELSE
    point := decade + 1;
  END_IF;
  digits := CONCAT(digits, '0');
  WHILE LEN(digits) > point + 1 AND RIGHT(digits, 1) = '0' DO digits := LEFT(digits, LEN(digits) - 1); END_WHILE;
  __REAL_TEXT := CONCAT(SEL(x < 0.0, '', '-'), INSERT(digits, '.', point), exponent);
END_FUNCTION

FUNCTION __TIME_TEXT : STRING[50]
VAR_INPUT time : LINT; END_VAR
VAR n : INT; END_VAR
  __TIME_TEXT := SEL(time = 0, SEL(time < 0, 'T#', 'T#-'), 'T#0ms');
  FOR n := 1 TO 7 DO
    IF time / UNIT_SIZES[n] <> 0 THEN
      __TIME_TEXT := CONCAT(__TIME_TEXT, __INTEGER_TEXT(ABS(time / UNIT_SIZES[n])), UNIT_NAMES[n]);
    END_IF;
    time := time MOD UNIT_SIZES[n];
  END_FOR;
END_FUNCTION

FUNCTION __DAYS : LINT  // From the start of 1970 to the start of a month.
VAR_INPUT year, month : LINT; END_VAR
  IF month < 3 THEN year := year - 1; month := month + 12; END_IF;  // so that a leap day ends its year
  __DAYS := 365 * year + year / 4 - year / 100 + year / 400 + (153 * (month - 3) + 2) / 5 - 719_468;
END_FUNCTION

FUNCTION __DT_TEXT : STRING[30]
VAR_INPUT moment : LINT; END_VAR
VAR days, year, month, clock : LINT; END_VAR
  clock := (moment MOD DAY + DAY) MOD DAY;
  days := (moment - clock) / DAY;
  year := 1971 + days / 365;
  WHILE __DAYS(year, 1) > days DO year := year - 1; END_WHILE;
  month := 12;
  WHILE __DAYS(year, month) > days DO month := month - 1; END_WHILE;
  __DT_TEXT := CONCAT('DT#', __INTEGER_TEXT(year), '-', __DIGITS(TO_ULINT(month), 2), '-',
    __DIGITS(TO_ULINT(days - __DAYS(year, month) + 1), 2), '-', __DIGITS(TO_ULINT(clock / SECOND / 3600), 2), ':',
    __DIGITS(TO_ULINT(clock / SECOND / 60 MOD 60), 2), ':', __DIGITS(TO_ULINT(clock / SECOND MOD 60), 2));
  IF clock MOD SECOND >= 1_000_000 THEN
    __DT_TEXT := CONCAT(__DT_TEXT, '.', __DIGITS(TO_ULINT(clock MOD SECOND / 1_000_000), 3));
  END_IF;
END_FUNCTION

FUNCTION __DATE_TEXT : STRING[12]
VAR_INPUT moment : LINT; END_VAR
  __DATE_TEXT := CONCAT('D#', MID(__DT_TEXT(moment), 10, 4));
END_FUNCTION

FUNCTION __TOD_TEXT : STRING[16]
VAR_INPUT moment : LINT; END_VAR
  __TOD_TEXT := CONCAT('TOD#', MID(__DT_TEXT(moment), 12, 15));
END_FUNCTION

(* Reading. As in a PLC, it stops at the first character that does not belong, and a text with no number gives 0. *)

FUNCTION __TAKE : BOOL  // Step over the next character, if it is one of these.
VAR_IN_OUT CONSTANT text, these : STRING; END_VAR
VAR_IN_OUT place : DINT; END_VAR
  __TAKE := FIND(these, MID(text, 1, place)) > 0;
  IF __TAKE THEN place := place + 1; END_IF;
END_FUNCTION

FUNCTION __TAKE_SIGN : INT
VAR_IN_OUT CONSTANT text : STRING; END_VAR
VAR_IN_OUT place : DINT; END_VAR
  WHILE __TAKE(text, ' $T+', place) DO END_WHILE;
  __TAKE_SIGN := SEL(__TAKE(text, '-', place), 1, -1);
END_FUNCTION

FUNCTION __TAKE_WHOLE : LINT
VAR_IN_OUT CONSTANT text : STRING; END_VAR
VAR_IN_OUT place : DINT; END_VAR
VAR_INPUT base : LINT := 10; END_VAR
VAR digit : LINT; END_VAR
  WHILE place <= LEN(text) DO
    digit := MAX(FIND('0123456789abcdef', MID(text, 1, place)), FIND('0123456789ABCDEF', MID(text, 1, place))) - 1;
    IF digit >= 0 AND digit < base THEN __TAKE_WHOLE := __TAKE_WHOLE * base + digit;
    ELSIF MID(text, 1, place) <> '_' THEN RETURN;
    END_IF;
    place := place + 1;
  END_WHILE;
END_FUNCTION

FUNCTION __TAKE_DECIMAL : LREAL
VAR_IN_OUT CONSTANT text : STRING; END_VAR
VAR_IN_OUT place : DINT; END_VAR
VAR decades : DINT; past_point : BOOL; END_VAR
  WHILE TRUE DO
    IF __TAKE(text, '0123456789', place) THEN
      __TAKE_DECIMAL := __TAKE_DECIMAL * 10.0 + (__CODE(text, place - 1) - 48);
      decades := decades - TO_DINT(past_point);
    ELSIF NOT past_point AND_THEN __TAKE(text, '.', place) THEN past_point := TRUE;
    ELSIF NOT __TAKE(text, '_', place) THEN EXIT;
    END_IF;
  END_WHILE;
  IF __TAKE(text, 'eE', place) THEN
    decades := decades + __TAKE_SIGN(text, place) * TO_DINT(LIMIT(0, __TAKE_WHOLE(text, place), 999));
  END_IF;
  __TAKE_DECIMAL := __SCALED(__TAKE_DECIMAL, decades);
END_FUNCTION

FUNCTION __READ_BOOL : BOOL
VAR_INPUT text : STRING; END_VAR
  __READ_BOOL := text = 'TRUE' OR text = 'true' OR text = 'True' OR text = '1';
END_FUNCTION

FUNCTION __READ_INTEGER : LINT
VAR_INPUT text : STRING; END_VAR
VAR place : DINT := 1; sign : INT; END_VAR
  sign := __TAKE_SIGN(text, place);
  __READ_INTEGER := __TAKE_WHOLE(text, place);
  IF __TAKE(text, '#', place) THEN __READ_INTEGER := __TAKE_WHOLE(text, place, __READ_INTEGER); END_IF;
  __READ_INTEGER := sign * __READ_INTEGER;
END_FUNCTION

FUNCTION __READ_REAL : LREAL
VAR_INPUT text : STRING; END_VAR
VAR place : DINT := 1; END_VAR
  __READ_REAL := __TAKE_SIGN(text, place) * __TAKE_DECIMAL(text, place);
END_FUNCTION

FUNCTION __READ_TIME : TIME
VAR_INPUT text : STRING; END_VAR
VAR place : DINT := FIND(text, '#') + 1; sign, n : INT; count : LREAL; unit : STRING[3]; END_VAR
  sign := __TAKE_SIGN(text, place);
  REPEAT
    count := __TAKE_DECIMAL(text, place);
    unit := '';
    WHILE __TAKE(text, 'dhmsunDHMSUN', place) DO
      unit := CONCAT(unit, TO_CHAR(__CODE(text, place - 1) OR 32));
    END_WHILE;
    FOR n := 1 TO 7 DO
      IF unit = UNIT_NAMES[n] THEN __READ_TIME := __READ_TIME + TO_LTIME(sign * count * UNIT_SIZES[n]); END_IF;
    END_FOR;
  UNTIL unit = '' END_REPEAT;
END_FUNCTION

FUNCTION __READ_TOD : TOD
VAR_INPUT text : STRING; END_VAR
VAR place : DINT := FIND(text, '#') + 1; seconds : LREAL; END_VAR
  seconds := 3600 * __TAKE_WHOLE(text, place);
  IF __TAKE(text, ':', place) THEN seconds := seconds + 60 * __TAKE_WHOLE(text, place); END_IF;
  IF __TAKE(text, ':', place) THEN seconds := seconds + __TAKE_DECIMAL(text, place); END_IF;
  __READ_TOD := TO_LTOD(seconds * SECOND);
END_FUNCTION

FUNCTION __READ_DT : DT
VAR_INPUT text : STRING; END_VAR
VAR place : DINT := FIND(text, '#') + 1; parts : ARRAY[1..3] OF LINT; n : INT; END_VAR
  FOR n := 1 TO 3 DO
    parts[n] := __TAKE_WHOLE(text, place);
    IF parts[n] = 0 THEN RETURN; END_IF;
    __TAKE(text, '- T', place);
  END_FOR;
  __READ_DT := TO_LDT((__DAYS(parts[1], parts[2]) + parts[3] - 1) * DAY) + TO_TIME(__READ_TOD(MID(text, 30, place)));
END_FUNCTION
