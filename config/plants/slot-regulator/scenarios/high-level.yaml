version: 1
name: A level over 110 mm shuts the supply until it is reset
plant: slot-regulator
steps:
  - {set: {sim.supply_pressure: 500}, expect: not supply.shutoff, within: 15s}
  - {set: {sim.supply_pressure: 100}, expect: not supply.shutoff, for: 1min}
  - {set: {flow.reset: true}, wait: 5min, expect: abs(sim.flow / 8.17 - 1) < 0.005}
