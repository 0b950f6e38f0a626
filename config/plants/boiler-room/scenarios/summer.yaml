version: 1
name: In summer only the hot water is heated
plant: boiler-room
clock: 2024-07-15 10:00
start: {sim.outdoor_temp: 22}
steps:
  - {expect: summer.out and not north.pump_runs and sim.north.valve == 0 and sim.hot_water.temp > 48, for: 1h}
