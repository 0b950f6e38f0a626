version: 1
name: "Trip: gas pressure high"
plant: boiler-house
start: {sim.outdoor_temp: -15, boiler3.enable: false}   # so that boiler 1 is wanted back
steps:
  - {set: {sim.house.gas_pressure: 30}, expect: house.gas_pressure > 28, within: 1min}
  - {expect: not boiler1.gas_valve, within: 1s}
  - expect: boiler1.first_out == 'gas pressure high'
  - name: nothing relights without a reset
    set: {sim.house.gas_pressure: 20}
    expect: boiler1.tripped and not boiler1.gas_valve
    for: 2min
  - set: {house.reset: true}
  - {expect: boiler1.state == 'purge' and boiler1.air_pressure > 2, within: 3min}
  - {name: a full purge comes first, expect: not boiler1.gas_valve and boiler1.air_pressure > 2, for: 44s}
  - {expect: boiler1.modulating and boiler1.first_out == 'none', within: 2min}
