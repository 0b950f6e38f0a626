version: 1
name: In frost the coil is warmed before the fans start
plant: air-handler
cold: true
start: {sim.outdoor_temp: -25}
always: [sim.supply.temp > 18]
steps:
  - {expect: fans.run, within: 3min}
  - expect: sim.coil.return_temp > 35
  - {at: 15min, expect: abs(sim.supply.temp - 24) < 0.2, for: 5min}
