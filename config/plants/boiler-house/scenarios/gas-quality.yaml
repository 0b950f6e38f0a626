version: 1
name: The O₂ trim and the CO override follow a change in the gas
plant: boiler-house
start: {sim.outdoor_temp: -21}
steps:
  - set: {sim.gas_quality: 1.05}
  - {expect: abs(sim.boiler1.excess_air - boiler1.excess_air.out) < 0.012, wait: 5min, for: 3min}
  - name: an O₂ probe that reads high cannot starve the flame
    set: {sim.boiler1.oxygen.fault: offset, sim.boiler1.oxygen.fault_size: 3}
    wait: 8min
    expect: boiler1.air_trim.out == boiler1.co_override.out and sim.boiler1.excess_air > 1.04 and boiler1.co < 300
    for: 2min
