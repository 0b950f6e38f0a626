version: 1
name: The model cuts the water before the analyser sees that the yield has fallen
plant: absorber
start: {absorber.strategy: model}
always: [abs(sim.acid.strength - 58) < 0.3]
steps:
  - remember: {before: water.setpoint}
  - {set: {sim.no_yield: 0.92}, expect: water.setpoint < before - 0.14, within: 3min}
  - {wait: 1h, expect: abs(sim.acid.strength - 58) < 0.06}
