version: 1
name: With no flow the valve shuts, and control resumes with the flow
plant: substation
steps:
  - {set: {sim.pump.failure: true}, expect: sim.primary.flow == 0, within: 1min, for: 10min}
  - {set: {sim.pump.failure: false}, wait: 10min,
     expect: abs(sim.secondary.supply_temp - secondary.supply_setpoint) < 1, for: 10min}
