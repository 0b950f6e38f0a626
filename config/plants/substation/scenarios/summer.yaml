version: 1
name: The heating stops in summer, and starts again
plant: substation
start: {sim.outdoor_temp: 22}
steps:
  - {expect: primary.valve == 0 and not secondary.pump and meter.heat == 0, for: 10min}
  - {set: {sim.outdoor_temp: 8}, wait: 40min,
     expect: secondary.pump and abs(sim.secondary.supply_temp - secondary.supply_setpoint) < 1, for: 10min}
