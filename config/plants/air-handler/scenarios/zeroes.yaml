version: 1
name: Zero prices, equal temperatures and no air each give a sensible speed
plant: air-handler
steps:
  - {set: {price.electricity: 0}, expect: wheel.speed == 1, for: 2min}
  - {set: {price.electricity: 1, price.gas: 0}, wait: 10min,
     expect: wheel.speed == 0 and abs(sim.supply.temp - 24) < 0.2}
  - {set: {price.gas: 3, sim.outdoor_temp: 22}, wait: 10min,
     expect: wheel.speed == 0 and abs(sim.supply.temp - 24) < 0.2, for: 5min}
  - {set: {sim.outdoor_temp: 10, sim.air_flow: 0}, wait: 2min, expect: wheel.speed == 0 and coil.valve == 0, for: 5min}
