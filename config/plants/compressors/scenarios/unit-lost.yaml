version: 1
name: A lost unit is replaced at once, and no other surges
plant: compressors
start: {sim.demand: 600}
always: [sim.surges == 0]
steps:
  - {set: {sim.unit1.failure: true}, expect: unit4.run and unit1.recycle == 100 and alarm.unit1.fault, within: 6s}
  - {expect: unit4.on_line, within: 11min}
  - {wait: 12min, expect: abs(sim.station.pressure - 7.2) < 0.05}
