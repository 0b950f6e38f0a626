version: 1
name: With no bubbler the jet controls alone, and with neither the supply shuts
plant: slot-regulator
steps:
  - {set: {sim.slot.level.fault: dropout, sim.supply_pressure: 104}, wait: 6min,
     expect: abs(sim.flow / 8.17 - 1) < 0.005}
  - {set: {sim.jet.range.fault: dropout}, expect: supply.valve == 0 and not supply.shutoff, within: 4s}
  - {wait: 1min}
  - {set: {sim.slot.level.fault: none}, wait: 6min, expect: abs(sim.flow / 8.17 - 1) < 0.005}
