version: 1
name: It reaches its growth and crown within 65 min, and tells when the roll has drifted
plant: roll-heater
steps:
  - {set: {chamber.start: true}, wait: 1min, expect: abs(roll.time_left - 57) < 3}
  - {expect: roll.ready, within: 64min}
  - expect: abs(sim.growth - 0.25) < 0.01 and abs(sim.crown - 0.1) < 0.01
  - {remember: {growth: sim.growth, crown: sim.crown}}
  - {expect: alarm.roll.drifted and not roll.ready, within: 3h}
  - expect: abs(max(abs(sim.growth - growth), abs(sim.crown - crown)) - 0.02) < 0.004
