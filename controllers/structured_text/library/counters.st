(* Counters of rising edges. They count past PV, up to their type's highest value, and down to zero.
   This text is read once more for each other integer type, with the type and its highest value replaced. *)

FUNCTION_BLOCK CTU
VAR_INPUT CU : BOOL R_EDGE; R : BOOL; PV : INT; END_VAR
VAR_OUTPUT Q : BOOL; CV : INT; END_VAR
  IF R THEN CV := 0; ELSIF CU AND CV < 32767 THEN CV := CV + 1; END_IF;
  Q := CV >= PV;
END_FUNCTION_BLOCK

FUNCTION_BLOCK CTD
VAR_INPUT CD : BOOL R_EDGE; LD : BOOL; PV : INT; END_VAR
VAR_OUTPUT Q : BOOL; CV : INT; END_VAR
  IF LD THEN CV := PV; ELSIF CD AND CV > 0 THEN CV := CV - 1; END_IF;
  Q := CV <= 0;
END_FUNCTION_BLOCK

FUNCTION_BLOCK CTUD
VAR_INPUT CU, CD : BOOL R_EDGE; R, LD : BOOL; PV : INT; END_VAR
VAR_OUTPUT QU, QD : BOOL; CV : INT; END_VAR
  IF R THEN CV := 0;
  ELSIF LD THEN CV := PV;
  ELSIF CU AND NOT CD AND CV < 32767 THEN CV := CV + 1;
  ELSIF CD AND NOT CU AND CV > 0 THEN CV := CV - 1;
  END_IF;
  QU := CV >= PV;
  QD := CV <= 0;
END_FUNCTION_BLOCK
