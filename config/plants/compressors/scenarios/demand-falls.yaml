version: 1
name: As the demand falls the worst units stop, and the fuel is the least
plant: compressors
always: [sim.surges == 0, abs(sim.station.pressure - 7.2) < 0.07]
steps:
  - expect: abs(sim.station.fuel / 13810 - 1) < 0.003 and abs(unit1.flow - 184) < 2 and abs(unit4.flow - 106) < 2
  - {set: {sim.demand: 600}, wait: 8min, expect: abs(sim.station.fuel / 10407 - 1) < 0.003 and not unit4.run}
  - {set: {sim.demand: 450}, wait: 8min, expect: abs(sim.station.fuel / 7526 - 1) < 0.003 and station.units == 3}
