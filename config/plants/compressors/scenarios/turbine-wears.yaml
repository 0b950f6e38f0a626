version: 1
name: A worn turbine is found from its fuel, and given less to do
plant: compressors
always: [sim.surges == 0]
steps:
  - set: {sim.unit1.fuel_health: 0.7}
  - {wait: 6min, expect: abs(unit1.fuel_health - 0.7) < 0.01 and unit1.flow < 150}
