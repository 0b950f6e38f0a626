(* The control blocks that OpenPLC offers from the standard's examples, and CODESYS's LIN_TRAFO. CYCLE counts seconds. *)

FUNCTION_BLOCK HYSTERESIS
VAR_INPUT XIN1, XIN2, EPS : REAL; END_VAR
VAR_OUTPUT Q : BOOL; END_VAR
  Q := SEL(Q, XIN1 > XIN2 + EPS, XIN1 >= XIN2 - EPS);
END_FUNCTION_BLOCK

FUNCTION_BLOCK INTEGRAL
VAR_INPUT RUN, R1 : BOOL; XIN, X0 : REAL; CYCLE : TIME; END_VAR
VAR_OUTPUT Q : BOOL; XOUT : REAL; END_VAR
  IF R1 THEN XOUT := X0; ELSIF RUN THEN XOUT := XOUT + XIN * (TIME_TO_REAL(CYCLE) / 1000.0); END_IF;
  Q := NOT R1;
END_FUNCTION_BLOCK

FUNCTION_BLOCK DERIVATIVE  // The slope of the line that best fits the last four values.
VAR_INPUT RUN : BOOL; XIN : REAL; CYCLE : TIME; END_VAR
VAR_OUTPUT XOUT : REAL; END_VAR
VAR earlier : ARRAY[1..3] OF REAL; END_VAR
  XOUT := SEL(RUN, 0.0, (3.0 * (XIN - earlier[3]) + earlier[1] - earlier[2]) / (TIME_TO_REAL(CYCLE) / 100.0));
  earlier[3] := SEL(RUN, XIN, earlier[2]);
  earlier[2] := SEL(RUN, XIN, earlier[1]);
  earlier[1] := XIN;
END_FUNCTION_BLOCK

FUNCTION_BLOCK PID  // Its error is PV - SP. In manual, the integral is kept where it makes XOUT equal KP * X0.
VAR_INPUT AUTO : BOOL; PV, SP, X0, KP, TR, TD : REAL; CYCLE : TIME; END_VAR
VAR_OUTPUT XOUT : REAL; END_VAR
VAR area : INTEGRAL; slope : DERIVATIVE; END_VAR
  area(RUN := AUTO, R1 := NOT AUTO, XIN := PV - SP, X0 := TR * (X0 - (PV - SP)), CYCLE := CYCLE);
  slope(RUN := AUTO, XIN := PV - SP, CYCLE := CYCLE);
  XOUT := KP * (PV - SP + area.XOUT / TR + slope.XOUT * TD);
END_FUNCTION_BLOCK

FUNCTION_BLOCK RAMP  // From X0 to X1 in the time TR.
VAR_INPUT RUN : BOOL; X0, X1 : REAL; TR, CYCLE : TIME; END_VAR
VAR_OUTPUT BUSY : BOOL; XOUT : REAL; END_VAR
VAR origin : REAL; elapsed : TIME; END_VAR
  BUSY := RUN AND elapsed < TR;
  IF BUSY THEN
    XOUT := origin + (X1 - origin) * TIME_TO_REAL(elapsed) / TIME_TO_REAL(TR);
    elapsed := elapsed + CYCLE;
  ELSIF RUN THEN
    XOUT := X1;
  ELSE
    XOUT := origin := X0;
    elapsed := T#0s;
  END_IF;
END_FUNCTION_BLOCK

FUNCTION_BLOCK LIN_TRAFO  // While ERROR is TRUE, OUT stays as it is.
VAR_INPUT IN, IN_MIN, IN_MAX, OUT_MIN, OUT_MAX : REAL; END_VAR
VAR_OUTPUT OUT : REAL; ERROR : BOOL; END_VAR
  ERROR := IN_MIN = IN_MAX OR IN < MIN(IN_MIN, IN_MAX) OR IN > MAX(IN_MIN, IN_MAX);
  IF NOT ERROR THEN OUT := OUT_MIN + (IN - IN_MIN) * (OUT_MAX - OUT_MIN) / (IN_MAX - IN_MIN); END_IF;
END_FUNCTION_BLOCK
