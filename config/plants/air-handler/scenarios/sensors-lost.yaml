version: 1
name: Without its temperatures the wheel takes a speed that is safe from frost
plant: air-handler
start: {sim.outdoor_temp: -20}
always: [fans.run]
steps:
  - {set: {sim.wheel.temp.fault: dropout, sim.supply.flow.fault: dropout},
     expect: abs(sim.wheel.speed - 0.4012) < 0.005 and abs(sim.supply.temp - 24) < 0.2, for: 5min}
  - {set: {sim.wheel.temp.fault: none, sim.outdoor.temp.fault: dropout}, wait: 10min,
     expect: wheel.speed == 0.03 and abs(sim.supply.temp - 24) < 0.2}
  - expect: sim.exhaust.temp > 0
