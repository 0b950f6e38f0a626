version: 1
name: At 10 % load the supply settles after each upset
plant: substation
start: {sim.outdoor_temp: 15.9}
steps:
  - {expect: abs(sim.exchanger.heat / 37.7 - 1) < 0.15 and abs(sim.secondary.supply_temp - secondary.supply_setpoint) <
       0.2, for: 10min}
  - {name: a step of the curve, set: {secondary.supply_offset: 3}, wait: 4min,
     expect: abs(sim.secondary.supply_temp - secondary.supply_setpoint) < 0.2, for: 15min}
  - {name: twice the pressure, set: {sim.network.head: 200}, wait: 4min,
     expect: abs(sim.secondary.supply_temp - secondary.supply_setpoint) < 0.2, for: 15min}
  - {name: half the flow as well, set: {sim.radiators.flow: 50}, wait: 6min,
     expect: abs(sim.secondary.supply_temp - secondary.supply_setpoint) < 0.2, for: 15min}
