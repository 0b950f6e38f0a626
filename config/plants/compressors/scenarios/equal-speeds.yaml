version: 1
name: The baseline runs all five at one speed, and recycles what they cannot turn down
plant: compressors
start: {station.strategy: equal, sim.demand: 450}
always: [sim.surges == 0]
steps:
  - {wait: 3min, expect: abs(sim.station.fuel / 11163 - 1) < 0.003 and unit1.recycle > 5}
  - {set: {sim.demand: 750}, wait: 8min, expect: abs(sim.station.fuel / 13958 - 1) < 0.003 and unit1.recycle == 0}
