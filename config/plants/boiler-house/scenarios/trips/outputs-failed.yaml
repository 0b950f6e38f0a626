version: 1
name: "Trip: outputs failed"
plant: boiler-house
start: {sim.outdoor_temp: -15, boiler3.enable: false}   # so that boiler 1 is wanted back
steps:
  - {set: {system.device.boiler1.failed: true}}
  - {expect: not boiler1.gas_valve, within: 2s}
  - expect: boiler1.first_out == 'outputs failed'
  - name: nothing relights without a reset
    set: {system.device.boiler1.failed: false}
    expect: boiler1.tripped and not boiler1.gas_valve
    for: 2min
  - set: {house.reset: true}
  - {expect: boiler1.state == 'purge' and boiler1.air_pressure > 2, within: 3min}
  - {name: a full purge comes first, expect: not boiler1.gas_valve and boiler1.air_pressure > 2, for: 44s}
  - {expect: boiler1.modulating and boiler1.first_out == 'none', within: 2min}
