version: 1
name: "Trip: water pressure high"
plant: boiler-house
start: {sim.outdoor_temp: -15, boiler3.enable: false}   # so that boiler 1 is wanted back
steps:
  - {set: {sim.network.supply_pressure.fault: offset, sim.network.supply_pressure.fault_size: 600},
     expect: network.supply_pressure > 1100, within: 1min}
  - {expect: not boiler1.gas_valve, within: 1s}
  - expect: boiler1.first_out == 'water pressure high'
  - name: nothing relights without a reset
    set: {sim.network.supply_pressure.fault: none}
    expect: boiler1.tripped and not boiler1.gas_valve
    for: 2min
  - set: {house.reset: true}
  - {expect: boiler1.state == 'purge' and boiler1.air_pressure > 2, within: 3min}
  - {name: a full purge comes first, expect: not boiler1.gas_valve and boiler1.air_pressure > 2, for: 44s}
  - {expect: boiler1.modulating and boiler1.first_out == 'none', within: 2min}
