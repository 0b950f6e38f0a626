version: 1
name: "Trip: water flow low"
plant: boiler-house
start: {sim.outdoor_temp: -15, boiler3.enable: false}   # so that boiler 1 is wanted back
steps:
  - {set: {sim.boiler1.water_valve.fault: offset, sim.boiler1.water_valve.fault_size: -100},
     expect: boiler1.water_flow < 22, within: 1min}
  - {expect: not boiler1.gas_valve, within: 3s}   # with its filter of 2 s
  - expect: boiler1.first_out == 'water flow low'
  - name: nothing relights without a reset
    set: {sim.boiler1.water_valve.fault: none}
    expect: boiler1.tripped and not boiler1.gas_valve
    for: 2min
  - set: {house.reset: true}
  - {expect: boiler1.state == 'purge' and boiler1.air_pressure > 2, within: 3min}
  - {name: a full purge comes first, expect: not boiler1.gas_valve and boiler1.air_pressure > 2, for: 44s}
  - {expect: boiler1.modulating and boiler1.first_out == 'none', within: 2min}
