version: 1
name: The supply follows a change of setpoint, with air leading gas both ways
plant: boiler-house
always:
  - sim.boiler1.excess_air > 1.05 and 10 < boiler1.draught < 50
steps:
  - set: {network.supply_offset: 8}
  - {expect: abs(network.supply_temp - network.supply_setpoint) < 1, wait: 8min, for: 15min}
  - set: {network.supply_offset: -8}
  - {expect: abs(network.supply_temp - network.supply_setpoint) < 1, wait: 8min, for: 15min}
