version: 1
name: A cold start reaches its setpoint with no trip
plant: boiler-house
cold: true
start: {sim.outdoor_temp: -10}
always:
  - not (boiler1.tripped or boiler2.tripped or boiler3.tripped)
  - not boiler1.flame or (10 < boiler1.draught < 50 and fallback(sim.boiler1.excess_air, 2) > 1.02)
steps:
  - {expect: abs(network.supply_temp - network.supply_setpoint) < 2, within: 1h}
  - {at: 90min, expect: abs(network.supply_temp - network.supply_setpoint) < 2, for: 20min}
