version: 1
name: "Trip: flow not proved"
plant: boiler-house
start: {sim.outdoor_temp: -15, boiler3.enable: false}   # so that boiler 1 is wanted back
steps:
  - {set: {boiler1.enable: false}, expect: boiler1.state == 'off', within: 6min}
  - wait: 70s
  - {set: {boiler1.enable: true, sim.boiler1.water_valve.fault: stuck}, expect: not boiler1.gas_valve, for: 3min}
  - expect: boiler1.first_out == 'flow not proved'
  - name: nothing relights without a reset
    set: {sim.boiler1.water_valve.fault: none}
    expect: boiler1.tripped and not boiler1.gas_valve
    for: 2min
  - set: {house.reset: true}
  - {expect: boiler1.state == 'purge' and boiler1.air_pressure > 2, within: 3min}
  - {name: a full purge comes first, expect: not boiler1.gas_valve and boiler1.air_pressure > 2, for: 44s}
  - {expect: boiler1.modulating and boiler1.first_out == 'none', within: 2min}
