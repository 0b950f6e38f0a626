version: 1
name: After a trip at −21 °C the standby boiler takes over by itself
plant: boiler-house
start: {sim.outdoor_temp: -21}
always: [not (boiler2.tripped or boiler3.tripped)]
steps:
  - {at: 1min, set: {sim.boiler1.flame_failure: true}}
  - {expect: boiler3.called, within: 3s}
  - {expect: boiler3.modulating, within: 5min}
  - {at: 16min, expect: abs(network.supply_temp - network.supply_setpoint) < 2, for: 30min}
  - expect: boiler1.tripped and not boiler1.gas_valve
