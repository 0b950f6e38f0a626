version: 1
name: Overspeed, a bad flow reading and surge each trip their own unit
plant: compressors
steps:
  - {set: {sim.unit1.runaway: 0.25}, expect: unit1.trips.first_out == 'overspeed', within: 20s}
  - {set: {sim.unit2.flow.fault: dropout}, expect: unit2.trips.tripped and unit2.recycle == 100, within: 4s}
  - {wait: 10s, expect: sim.surges == 0}
  - {set: {sim.unit3.runaway: -0.3}, expect: unit3.trips.tripped and sim.surges == 1, within: 30s}
  - {wait: 10s, expect: sim.surges == 1 and unit4.run and unit5.run and not unit1.run}
