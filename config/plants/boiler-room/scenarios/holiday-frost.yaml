version: 1
name: On a frosty holiday the rooms are set back and the water keeps moving, until the caretaker overrides it
plant: boiler-room
clock: 2024-12-25 09:00
start: {sim.outdoor_temp: -5}
steps:
  - {expect: not occupied.out and north.setpoint.out == 15 and north.pump_runs, for: 10min}
  - {set: {occupied.override_for: 1800, occupied.override: "on"}, expect: north.setpoint.out == 21, for: 29min}
  - {expect: north.setpoint.out == 15, within: 2min}
