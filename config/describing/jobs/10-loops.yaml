title: Loops
about: These hold a measurement at its setpoint, and share the result among valves.
examples:
  pid:
    shows: The measurement is 10 K low, so the integral opens the valve by a further 20 % in each integral time.
    blocks: |
      loop: {type: pid, pv: temp, sp: 60, gain: 2, integral_time: 60s, initial: 30}
    steps:
      - {set: {temp: 60}, wait: 5s, gives: {loop.out: 30}}
      - {set: {temp: 50}, wait: 60s, gives: {loop.out: 70}}
  select:
    shows: The loop that asks for the most gets the valve.
    blocks: |
      valve: {type: select, choose: highest, inputs: [for_heat, for_flow]}
    steps:
      - {set: {for_heat: 20, for_flow: 35}, gives: {valve.out: 35}}
  ratio:
    shows: Air follows gas, at ten to one.
    blocks: |
      air: {type: ratio, input: gas, ratio: 10}
    steps:
      - {set: {gas: 0.2}, gives: {air.out: 2}}
  split-range:
    shows: The second valve opens only once the first is wide open.
    blocks: |
      valves: {type: split-range, input: demand}
    steps:
      - {set: {demand: 75}, gives: {valves.first: 100, valves.second: 50}}
  smith-predictor:
    shows: The valve opens by 10 %. The prediction shows the effect long before the analyser can.
    blocks: |
      ahead: {type: smith-predictor, pv: strength, input: valve, gain: 0.5, time_constant: 10s, dead_time: 5min}
    steps:
      - {set: {strength: 58, valve: 40}, gives: {ahead.out: 58}}
      - {set: {valve: 50}, wait: 2min, gives: {ahead.out: 63}}
  estimator:
    shows: It learns how much heat the building takes for each kelvin.
    blocks: |
      building:
        type: estimator
        target: heat
        regressors: {loss: difference}
        coefficients: {loss: {initial: 1, limits: [0, 10]}}
        noise: 0.1
        memory: 1h
    steps:
      - {set: {heat: 60, difference: 20}, wait: 10min, gives: {building.loss: 3}}
  fuzzy:
    shows: Halfway between cold and warm, the valve is half open.
    blocks: |
      heating: {type: fuzzy, rules: heating.fcl, inputs: {temp: room}}
    files:
      heating.fcl: |
        FUNCTION_BLOCK heating
        VAR_INPUT temp : REAL; END_VAR
        VAR_OUTPUT valve : REAL; END_VAR
        FUZZIFY temp TERM cold := (18, 1) (22, 0); TERM warm := (18, 0) (22, 1); END_FUZZIFY
        DEFUZZIFY valve TERM shut := 0; TERM open := 100; METHOD : COGS; DEFAULT := 0; END_DEFUZZIFY
        RULEBLOCK rules
          RULE 1 : IF temp IS cold THEN valve IS open;
          RULE 2 : IF temp IS warm THEN valve IS shut;
        END_RULEBLOCK
        END_FUNCTION_BLOCK
    steps:
      - {set: {room: 20}, gives: {heating.valve: 50}}
