# What must not happen, and the conditions in which `heatloop campaign` fails each instrument.

campaign:
  duration: 40min
  after_alarm: 5min
  harms:
    high level: {when: sim.tank.level > high_level, for: 30s, must_be: prevented}
    flow off: {when: abs(sim.flow / flow.setpoint - 1) > 0.035, for: 10min}
  points:
    jet: {then: [{after: 5min, set: {sim.supply_pressure: 130}}, {after: 20min, set: {flow.setpoint: 7.8}}]}
    level:
      start: {flow.strategy: level}
      then: [{after: 5min, set: {sim.supply_pressure: 70}}, {after: 20min, set: {flow.setpoint: 8.3}}]
  events:
    supply surges: {set: {sim.supply_pressure: 600}, guarded_by: ["*"], duration: 5min}
  sizes: {slot.level: [2, 10], jet.range: [100, 300], "%": 20}
