version: 1
name: With no clock the building is kept warm, and an alarm says why
plant: boiler-room
clock: 1970-01-01 00:00
steps:
  - {expect: alarm(system.clock) and north.setpoint.out == 21 and hot_water.target.out == 55, for: 10min}
