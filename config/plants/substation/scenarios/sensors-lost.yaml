version: 1
name: Lost sensors leave the supply where it was
plant: substation
always: [abs(sim.secondary.supply_temp - 66.35) < 1]
steps:
  - {set: {sim.outdoor.temp.fault: dropout, sim.secondary.flow.fault: dropout, sim.primary.return_temp.fault: dropout},
     wait: 10min}
  - {set: {sim.secondary.supply_temp.fault: dropout}, wait: 10min, expect: supply.loop.failed and good(primary.valve)}
