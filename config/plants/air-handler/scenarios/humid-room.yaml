version: 1
name: With a humid room the wheel slows, so that it does not ice
plant: air-handler
start: {sim.outdoor_temp: -20}
always: [sim.wheel.ice < 3, fans.run]
steps:
  - {set: {sim.room_humidity: 40}, wait: 20min,
     expect: sim.exhaust.temp > 0.5 and sim.wheel.ice == 0 and abs(sim.supply.temp - 24) < 0.2, for: 10min}
  - expect: wheel.optimiser.aim == 'held by frost' and sim.exhaust.temp < 1.5
  - name: in drier air the frost point sets the limit, and not 0 °C
    set: {sim.room_humidity: 10}
    wait: 20min
    expect: -9 < sim.exhaust.temp < -7 and sim.wheel.ice == 0
