version: 1
name: The wheel settles on its best speed in each weather
plant: air-handler
start: {sim.outdoor_temp: 10, sim.room_temp: 26}
steps:
  - {expect: abs(sim.wheel.speed - 0.1047) < 0.005 and abs(sim.supply.temp - 24) < 0.2, for: 5min}
  - {set: {sim.outdoor_temp: 10, sim.room_temp: 22}, wait: 15min,
     expect: abs(sim.wheel.speed - 0.3382) < 0.005 and abs(sim.supply.temp - 24) < 0.2, for: 5min}
  - {set: {sim.outdoor_temp: -20, sim.room_temp: 22}, wait: 15min,
     expect: abs(sim.wheel.speed - 0.4012) < 0.005 and abs(sim.supply.temp - 24) < 0.2, for: 5min}
  - {set: {sim.outdoor_temp: 23, sim.room_temp: 22}, wait: 15min,
     expect: abs(sim.wheel.speed - 0) < 0.005 and abs(sim.supply.temp - 24) < 0.2, for: 5min}
