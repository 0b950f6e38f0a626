(* Read with each of the other programs. Their output `failed` is the number of the first check that did not hold. *)
VAR_GLOBAL first_failure, checks_made : DINT; END_VAR

FUNCTION Check : BOOL
VAR_INPUT number : DINT; holds : BOOL; END_VAR
  checks_made := checks_made + 1;
  IF NOT holds AND first_failure = 0 THEN first_failure := number; END_IF;
END_FUNCTION
