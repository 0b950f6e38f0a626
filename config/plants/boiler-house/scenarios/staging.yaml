version: 1
name: A second boiler comes in as the load rises, and the one with more hours leaves as it falls
plant: boiler-house
start: {sim.outdoor_temp: 12}
steps:
  - expect: house.staging.stage == 1 and boiler1.gas_valve
  - set: {sim.outdoor_temp: 2}
  - {expect: house.staging.stage == 1, for: 10min}
  - {expect: house.firing == 2, within: 25min}
  - set: {sim.outdoor_temp: 14}
  - {expect: house.staging.stage == 2, for: 10min}
  - {expect: not boiler1.gas_valve, within: 40min}
  - expect: boiler2.modulating and not (boiler1.tripped or boiler2.tripped)
