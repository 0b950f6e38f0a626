version: 1
name: After a 30 % step of the supply the flow is back within 0.5 % in 4 min
plant: slot-regulator
steps:
  - {set: {sim.supply_pressure: 130}, wait: 4min, expect: abs(sim.flow / 8.17 - 1) < 0.005, for: 2min}
  - {set: {sim.supply_pressure: 91}, wait: 4min, expect: abs(sim.flow / 8.17 - 1) < 0.005, for: 2min}
