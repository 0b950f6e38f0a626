title: Programs
about: This runs logic that is written as it would be for a PLC.
examples:
  structured-text:
    shows: The pump runs on for a minute after the demand has gone.
    blocks: |
      pump: {type: structured-text, file: pump.st, inputs: {demand: heating}}
    files:
      pump.st: |
        FUNCTION_BLOCK RunOn
        VAR_INPUT demand : BOOL; END_VAR
        VAR_OUTPUT run : BOOL; END_VAR
        VAR delay : TOF; END_VAR
          delay(IN := demand, PT := T#1m, Q => run);
        END_FUNCTION_BLOCK
    steps:
      - {set: {heating: true}, gives: {pump.run: true}}
      - {set: {heating: false}, wait: 50s, gives: {pump.run: true}}
      - {wait: 15s, gives: {pump.run: false}}
