version: 1
name: The heating starts early enough for the rooms and the water to be warm when the school opens
plant: boiler-room
clock: 2024-01-15 04:00
start: {sim.outdoor_temp: -8}
steps:
  - {expect: north.start.warming_up and not occupied.out, within: 1h}
  - {at: 3h 30min, expect: occupied.out and abs(sim.north.room_temp - 21) < 1 and sim.hot_water.temp > 50, for: 15min}
