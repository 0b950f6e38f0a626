version: 1
name: The exhaust steps to 550 °C, and recovery carries on
plant: thermosiphon
start: {sim.exhaust_temp: 400}
always: [sim.pipe.vapour_temp < 350, sim.pipe.heat < 2800]
steps:
  - {name: all the gas is used, expect: exhaust.bypass == 0, for: 1min}
  - {set: {sim.exhaust_temp: 550}, wait: 10min, expect: abs(sim.pipe.vapour_temp - 335) < 1 and bank.heat > 145,
     for: 5min}
