version: 1
name: A crown that no band can give is reported before the start
plant: roll-heater
steps:
  - {wait: 2min, expect: not alarm.roll.out_of_reach}
  - {set: {roll.crown_setpoint: 0.15}, expect: alarm.roll.out_of_reach, within: 2min}
