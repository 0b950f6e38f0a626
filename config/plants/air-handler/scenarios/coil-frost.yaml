version: 1
name: With the wheel and the hot water both lost, the unit stops before its coil freezes
plant: air-handler
start: {sim.outdoor_temp: -20}
always: [sim.coil.return_temp > 1]
steps:
  - {name: the coil alone can carry the load, set: {sim.wheel.belt_broken: true}, wait: 10min,
     expect: abs(sim.supply.temp - 24) < 0.2 and abs(wheel.offset) < 0.3}
  - {set: {sim.hot_water_temp: 15}, expect: unit.state == 'frost trip' and not fans.run and coil.valve == 100,
     within: 5min}
  - {set: {sim.hot_water_temp: 70, sim.wheel.belt_broken: false}, expect: not fans.run, for: 5min}
  - {set: {unit.reset: true}, wait: 20min, expect: fans.run and abs(sim.supply.temp - 24) < 0.2}
