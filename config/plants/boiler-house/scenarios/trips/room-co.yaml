version: 1
name: "Trip: room CO"
plant: boiler-house
start: {sim.outdoor_temp: -15, boiler3.enable: false}   # so that boiler 1 is wanted back
steps:
  - {set: {sim.room.co: 50}, expect: room.co >= 50, within: 1min}
  - {expect: not boiler1.gas_valve and not boiler2.gas_valve and not house.main_gas_valve, within: 1s}
  - expect: boiler1.first_out == 'room CO'
  - name: nothing relights without a reset
    set: {sim.room.co: 0}
    expect: boiler1.tripped and not boiler1.gas_valve and not house.main_gas_valve
    for: 2min
  - set: {house.reset: true}
  - {expect: boiler1.state == 'purge' and boiler1.air_pressure > 2, within: 3min}
  - {name: a full purge comes first, expect: not boiler1.gas_valve and boiler1.air_pressure > 2, for: 44s}
  - {expect: boiler1.modulating and boiler1.first_out == 'none', within: 2min}
