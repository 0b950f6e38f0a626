{attribute 'qualified_only'}
{attribute 'strict'}
TYPE E_State :
(
	Idle := 0,
	Starting := 10,
	Running,		// 11
	Fault := 16#FF
) UINT := Idle;
END_TYPE

TYPE E_Mode : (Off, Idle, Auto) := Auto; END_TYPE

TYPE ST_Base :
STRUCT
	nId : UDINT := 7;
	sName : STRING(12) := 'pump';
END_STRUCT
END_TYPE

TYPE ST_Pump EXTENDS ST_Base :
STRUCT
	eState : E_State;
	aHours : ARRAY [1..GVL.cPumps] OF LREAL := [GVL.cPumps(1.5)];
	xOn, xOff : BIT;
END_STRUCT
END_TYPE

TYPE U_Real :
UNION
	r : REAL;
	w : ARRAY[0..1] OF WORD;
END_UNION
END_TYPE

VAR_GLOBAL CONSTANT
	cPumps : INT := 3;
	cLast : INT := cPumps * 2 - 1;
	cReady : USINT := 4;
	cTable : ARRAY[0..2] OF ST_Base := [(nId := 1, sName := 'a'), (nId := 2), (sName := 'c')];
END_VAR
VAR_GLOBAL RETAIN PERSISTENT
	gStarts : UDINT;
END_VAR

FUNCTION F_Mean : LREAL
VAR_IN_OUT
	aData : ARRAY[*] OF LREAL;
END_VAR
VAR
	i : DINT;
END_VAR
FOR i := LOWER_BOUND(aData, 1) TO UPPER_BOUND(aData, 1) DO
	F_Mean := F_Mean + aData[i];
END_FOR
F_Mean := F_Mean / (UPPER_BOUND(aData, 1) - LOWER_BOUND(aData, 1) + 1);
END_FUNCTION

FUNCTION F_Next : INT
VAR_STAT
	n : INT := 100;
END_VAR
n := n + 1;
F_Next := n;
END_FUNCTION

FUNCTION F_Clear
VAR_IN_OUT stPump : ST_Pump; END_VAR
stPump.nId := 0;
END_FUNCTION

FUNCTION F_Make : ST_Base
VAR_INPUT nId : UDINT; sName : STRING; END_VAR
F_Make.nId := nId;
F_Make.sName := sName;
END_FUNCTION

FUNCTION_BLOCK PUBLIC FINAL FB_Count
VAR_INPUT
	{attribute 'displaymode':='hex'}
	wStep : WORD := 1;
END_VAR
VAR_OUTPUT
	nTotal : DINT;
END_VAR
VAR
	nCalls : INT;
END_VAR
VAR_TEMP
	nScratch : INT := 5;
END_VAR
nScratch := nScratch + 1;
nCalls := nCalls + 1;
nTotal := nTotal + wStep * nScratch;
END_FUNCTION_BLOCK

PROGRAM PRG_Sub
VAR_INPUT nIn : INT; END_VAR
VAR_OUTPUT nOut : INT; END_VAR
nOut := nIn * 2;
END_PROGRAM

PROGRAM MAIN
VAR_OUTPUT failed : DINT; END_VAR
VAR
	stPump : ST_Pump := (nId := 9, eState := E_State.Running);
	stOne, stTwo : ST_Base;
	eMode : E_Mode;
	eLocal : (Up, Down, Parked := -1) := Parked;
	running : BOOL;
	u : U_Real;
	afb : ARRAY[1..cPumps] OF FB_Count := [(wStep := 2), 2((wStep := 3))];
	fbTon : Standard.TON := (PT := T#1S);
	fbCtu : CTU;
	fbRs : RS;
	wStatus : WORD;
	byLow : BYTE;
	dwBig : DWORD;
	i, j, nSum : INT;
	nSmall : SINT := -3;
	nBig : LINT;
	rValue : REAL := 1;
	lrValue : LREAL := REAL#2.5;
	xA, xB : BOOL := 1;
	sText : STRING(20);
	wsText : WSTRING := "Grüße";
	dt : TIME := TIME#1M;
	ltShort : LTIME := LTIME#1500US;
	limit : INT := 5;
	aGrid : ARRAY[1..2] OF ARRAY[1..3] OF INT := [[1, 2, 3], [4, 5, 6]];
END_VAR
(* A comment (* within a comment *) goes on. *)
/* and so does this kind */
{region "enumerations"}
Check(1, stPump.eState = E_State.Running AND TO_INT(stPump.eState) = 11 AND eMode = Auto AND eLocal = Parked);
eMode := Idle;
stPump.eState := Running;
running := stPump.eState = Running;
Check(2, running AND eMode = E_Mode.Idle AND TO_STRING(stPump.eState) = 'Running');
CASE stPump.eState OF
	E_State.Idle, E_State.Fault:
		;
	E_State.Starting..E_State.Running:
		i := stPump.eState;
ELSE
	i := -1;
END_CASE
Check(3, i = 11);
{endregion}

wStatus.0 := TRUE;
wStatus.15 := wStatus.0;
wStatus.cReady := TRUE;
byLow := wStatus.%B0;
dwBig.%W1 := wStatus;
nSmall.7 := FALSE;
Check(4, wStatus = 16#8011 AND byLow = 2#0001_0001 AND dwBig = 16#8011_0000 AND nSmall = 125 AND dwBig.%X31);

nBig := nSmall;
rValue := rValue + nSmall / 2;
lrValue := lrValue * rValue + byLow;
dwBig := byLow + wStatus;
Check(5, nBig = 125 AND rValue = 63 AND lrValue = 174.5 AND dwBig = 32802);

FOR i := 1 TO 10 DO
	IF i MOD 2 = 0 THEN
		CONTINUE;
	END_IF
	nSum := nSum + i;
END_FOR
Check(6, nSum = 25 AND i = 11);

i := j := 4;
xA R= i = 4;
xB S= FALSE;
Check(7, i = 4 AND j = 4 AND NOT xA AND xB);
Check(8, NOT (xA AND_THEN F_Next() > 0) AND (xB OR_ELSE F_Next() > 0) AND F_Next() = 101 AND F_Next() = 102);

FOR i := 1 TO cPumps DO afb[i](); END_FOR
afb[2](wStep := , nTotal => );
afb[3];
Check(9, afb[1].nTotal = 12 AND afb[2].nTotal = 36 AND afb[3].nCalls = 2);

u.r := 1.0;
Check(10, u.w[1] = 16#3F80 AND SIZEOF(u) = 4 AND SIZEOF(stPump.aHours) / SIZEOF(stPump.aHours[1]) = 3);
stPump.aHours[3] := 6;
Check(11, F_Mean(stPump.aHours) = 3 AND stPump.nId = 9 AND stPump.sName = 'pump');
F_Clear(stPump);
stOne := F_Make(3, 'a name that is too long');
stTwo := cTable[1];
Check(12, stPump.nId = 0 AND stOne.sName = 'a name that ' AND stTwo.nId = 2 AND cTable[2].nId = 7);

fbCtu(CU := TRUE, RESET := FALSE, PV := 1);
fbRs(SET := TRUE, RESET1 := FALSE);
fbTon.IN := TRUE;
fbTon();
Check(13, fbCtu.Q AND fbRs.Q1 AND NOT fbTon.Q AND fbTon.PT = T#1000MS);

PRG_Sub(nIn := 21);
GVL.gStarts := gStarts + 1;
Check(14, PRG_Sub.nOut = 42 AND gStarts = 1 AND cLast = 5);

sText := CONCAT(STR1 := 'n=', STR2 := INT_TO_STRING(-12));
Check(15, sText = 'n=-12' AND WLEN(wsText) = 5 AND MID(STR := sText, LEN := 2, POS := 4) = '12');
Check(16, TIME_TO_DINT(dt) = 60_000 AND LTIME_TO_ULINT(ltShort) = 1_500_000 AND TO_TIME(1500) = T#1.5S);
Check(17, LIMIT(0, 9, limit) = 5 AND aGrid[2][1] = 4 AND aGrid[1, 3] = 3 AND EXPT(2, 10) = 1024);
Check(18, TRUNC_INT(-2.7) = -2 AND TO_REAL(i) = 4.0 AND TO_BOOL(2) AND BOOL#1 AND INT#-5 = -5 AND INT#16#FFFF = -1);
Check(19, FLOOR(-2.5) = -3 AND CEIL(2.1) = 3 AND LTRUNC(-2.9) = -2 AND LMOD(-400.5, 360) = -40.5);
afb[1] := afb[2];
FOR eMode := E_Mode.Off TO E_Mode.Auto DO nSum := nSum + 1; END_FOR
Check(20, afb[1].nTotal = 36 AND F_Make(4, 'x').nId = 4 AND nSum = 28 AND FRAC(1.25) = 0.25 AND MODABS(-30, 360) = 330);
failed := first_failure;
END_PROGRAM
