version: 1
name: On Saturday night the cylinder is kept above 60 °C for half an hour
plant: boiler-room
clock: 2024-07-20 21:55
start: {sim.outdoor_temp: 20, sim.hot_water.draw: 0}
always: [sim.hot_water.temp < 71, not north.pump_runs]
steps:
  - {expect: hot_cycle.due.out and boiler1.flame, within: 10min}
  - {expect: not hot_cycle.due.out, within: 80min}
  - {expect: sim.hot_water.hot_time > 30}
