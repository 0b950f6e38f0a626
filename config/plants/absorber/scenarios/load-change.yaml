version: 1
name: The acid keeps its strength as the load swings by 30 %
plant: absorber
start: {sim.load: 1.15}
always: [ammonia.ratio < 11, abs(sim.acid.strength - 58) < 0.35, abs(column.pressure - 716) < 10]
steps:
  - {set: {sim.load: 0.85}, wait: 1h, expect: abs(sim.acid.strength - 58) < 0.1}
