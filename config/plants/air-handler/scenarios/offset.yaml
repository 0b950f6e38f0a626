version: 1
name: An unknown Δ of 1.5 K is learned, and the wheel slows to suit
plant: air-handler
start: {sim.outdoor_temp: 10, sim.room_temp: 26}
steps:
  - {set: {sim.fan_heat: 1.5}, wait: 30min, expect: abs(wheel.offset - 1.5) < 0.05, for: 10min}
  - expect: abs(sim.wheel.speed - 0.0765) < 0.005 and abs(sim.supply.temp - 24) < 0.2 and coil.heat < 0.3
