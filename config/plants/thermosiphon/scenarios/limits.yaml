version: 1
name: With cold water the heat limit holds the pipes, and with little water its temperature does
plant: thermosiphon
start: {sim.exhaust_temp: 550, sim.water_temp: 5, sim.water_flow: 2}
always: [sim.pipe.vapour_temp < 350, sim.pipe.heat < 2800]
steps:
  - {expect: abs(sim.pipe.heat - 2600) < 30 and pipe.vapour_temp < 320, for: 5min}
  - {set: {sim.water_flow: 0.35}, wait: 40min, expect: abs(water.outlet_temp - 85) < 2 and not bank.protection.tripped,
     for: 5min}
